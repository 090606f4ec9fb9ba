use crate::failure::{Code, Failure, Result};
use crate::host::Runtime;
use crate::resolve::Resolver;
use crate::value::Value;
use futures_util::future::{Either, select};
use std::cell::Cell;
use std::pin::pin;
use std::rc::Rc;

/// The time that site code has. What it wraps has a limit of its own, and must not use this up.
#[derive(Clone)]
pub struct Patience {
    runtime: Rc<Runtime>,
    ends: Rc<Cell<f64>>,
}

impl Patience {
    pub fn of(resolver: &Resolver) -> Self {
        let patience = Self { runtime: resolver.env.runtime.clone(), ends: Rc::default() };
        patience.renew();
        patience
    }

    fn renew(&self) {
        self.ends.set(self.runtime.platform.now() + self.runtime.settings().render_time_ms);
    }

    pub async fn excusing<T>(&self, work: impl Future<Output = T>) -> T {
        self.ends.set(f64::MAX);
        let outcome = Box::pin(work).await;
        self.renew();
        outcome
    }

    pub async fn waiting_for(&self, work: impl Future<Output = Result<Value>>) -> Result<Value> {
        let (platform, allowed) = (&self.runtime.platform, self.runtime.settings().render_time_ms);
        let mut work = pin!(work);
        while platform.now() < self.ends.get() {
            let left = (self.ends.get() - platform.now()).min(allowed);
            if let Either::Left((outcome, _)) = select(&mut work, platform.sleep(left)).await {
                return outcome;
            }
        }
        Err(Failure::new(Code::Timeout, format!("no answer within {allowed} ms")))
    }
}
