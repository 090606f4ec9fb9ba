//! One render's calls into site code, and the time that they have.

use super::{Called, Drawing, Operation, Runtime};
use crate::decofile::Chain;
use crate::failure::{Code, Failure, Result};
use crate::handle::Handle;
use crate::limits;
use crate::markup::Fragment;
use crate::stalls::{self, Call, Running};
use crate::task::Task;
use crate::value::{self, Text, Value, Writer};
use futures_util::FutureExt;
use futures_util::future::{Either, Shared, select};
use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::pin::pin;
use std::rc::{Rc, Weak};

/// However long its fetches queue for a connection, a render ends within this many time limits.
const MOST_TIME_LIMITS: f64 = 6.0;

pub struct Scope {
    pub runtime: Rc<Runtime>,
    pub started: f64,
    /// How long site code may run without reaching I/O.
    pub spin_ms: f64,
    /// Components get the same random numbers each time that they are drawn.
    pub is_steady: bool,
    /// What answers when site code calls back.
    pub owner: Weak<dyn Any>,
    /// The host's own state for this render, made on its first call.
    pub counterpart: OnceCell<Handle>,
    /// The hash of the request's URL, if calls are marked.
    url: u64,
    this: Weak<Self>,
    deadline: RefCell<Option<Shared<Task<()>>>>,
}

impl Scope {
    pub fn new(
        runtime: Rc<Runtime>,
        owner: Weak<dyn Any>,
        is_preview: bool,
        is_steady: bool,
        url: &str,
    ) -> Rc<Self> {
        let allowed = runtime.settings().render_time_ms;
        Rc::new_cyclic(|this| Self {
            started: runtime.now(),
            spin_ms: if is_preview { allowed.min(limits::PREVIEW_SPIN_MS) } else { allowed },
            url: runtime.stalls.as_ref().map_or(0, |_| stalls::hash_of(url)),
            is_steady,
            runtime,
            owner,
            counterpart: OnceCell::new(),
            this: this.clone(),
            deadline: RefCell::default(),
        })
    }

    /// Goes before a call into a module, and is held until that ends. See `stalls`.
    pub fn enter(
        &self,
        module: &Text,
        part: &str,
        props: &Value,
        at: &Chain,
    ) -> Result<Option<Running>> {
        let Some(stalls) = &self.runtime.stalls else { return Ok(None) };
        stalls
            .enter(&Call { module, part, props: Some(props), block: at.block() }, self.url)
            .map(Some)
    }

    /// The same for site code that is not known as a module's.
    fn enter_unnamed(&self, what: Option<&str>) -> Result<Option<Running>> {
        let (Some(stalls), Some(what)) = (&self.runtime.stalls, what) else { return Ok(None) };
        let call = Call { module: &what.into(), part: "", props: None, block: None };
        stalls.enter(&call, self.url).map(Some)
    }

    pub fn draw(&self, drawing: Drawing<'_>) -> Result<Rc<dyn Fragment>> {
        let is_element = matches!(drawing, Drawing::Element(_));
        let _running = self.enter_unnamed(is_element.then_some("a layout or an element"))?;
        self.runtime.host.draw(self, drawing)
    }

    /// The call counts as running for as long as the first of these is held.
    fn start(
        &self,
        operation: Operation,
        args: &Value,
        code: Code,
    ) -> Result<(Option<Running>, Called)> {
        let running = self.enter_unnamed(operation.unnamed_code())?;
        Ok((running, self.runtime.host.call(self, operation, args, code)))
    }

    /// A call outside the render's time, which a slow loader may have used up.
    pub async fn call_untimed<const N: usize>(
        &self,
        operation: Operation,
        args: [Value; N],
        code: Code,
    ) -> Result<Value> {
        let (_running, called) = self.start(operation, &Value::list(args), code)?;
        match called {
            Called::Done(outcome) => outcome,
            Called::Pending(work) => work.await,
        }
    }

    /// Waits for work until the render's deadline. The timer is set only once something has to wait.
    pub async fn in_time<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let allowed = self.runtime.settings().render_time_ms;
        let deadline =
            self.deadline.borrow_mut().get_or_insert_with(|| self.clock(allowed)).clone();
        match select(pin!(work), deadline).await {
            Either::Left((outcome, _)) => outcome,
            Either::Right(_) => {
                let _ = self.call_now(Operation::Abort, []);
                Err(Failure::new(Code::Timeout, format!("no answer within {allowed} ms")))
            }
        }
    }

    /// Runs out at the time limit. Workers give an event six connections, and a render is not
    /// timed for as long as its fetches move up the queue for one.
    fn clock(&self, allowed: f64) -> Shared<Task<()>> {
        let (scope, platform, started) =
            (self.this.clone(), self.runtime.platform.clone(), self.started);
        let clock: Task<()> = Box::pin(async move {
            let mut ends = started + allowed;
            loop {
                platform.sleep((ends - platform.now()).max(0.0)).await;
                let held_up =
                    scope.upgrade().and_then(|it| it.call_now(Operation::HeldUp, []).ok());
                let from = held_up.and_then(|time| time.as_number()).unwrap_or(started);
                let extended = (from + allowed).min(started + allowed * MOST_TIME_LIMITS);
                if extended <= ends {
                    return;
                }
                ends = extended;
            }
        });
        clock.shared()
    }

    /// Lifts the deadline, for a reply that streams for as long as its caller listens.
    pub fn stop_clock(&self) {
        let never: Task<()> = Box::pin(std::future::pending());
        self.deadline.replace(Some(never.shared()));
    }

    pub async fn call<const N: usize>(
        &self,
        operation: Operation,
        args: [Value; N],
        code: Code,
    ) -> Result<Value> {
        let (_running, called) = self.start(operation, &Value::list(args), code)?;
        match called {
            Called::Done(outcome) => outcome,
            Called::Pending(work) => self.in_time(work).await,
        }
    }

    /// For the operations that never wait.
    pub fn call_now<const N: usize>(
        &self,
        operation: Operation,
        args: [Value; N],
    ) -> Result<Value> {
        match self.runtime.host.call(self, operation, &Value::list(args), Code::LoaderFailed) {
            Called::Done(outcome) => outcome,
            Called::Pending(_) => {
                Err(Failure::new(Code::LoaderFailed, "expected a value, not a promise"))
            }
        }
    }

    /// The value with the objects and lists of the host made readable, at any depth.
    pub fn open(&self, value: &Value) -> Value {
        match value {
            _ if !value.shape().has_unread_parts || value.shape().is_data => value.clone(),
            Value::Handle(_) => {
                self.call_now(Operation::Open, [value.clone()]).unwrap_or_else(Value::Failed)
            }
            Value::Json(text) => {
                value::parse_within(text, limits::PARSED_CONTENT).unwrap_or_else(Value::Failed)
            }
            _ => value.map_children(|child| self.open(child)),
        }
    }

    /// What a handle holds, as [`Operation::Classify`] names it; undefined for any other value.
    pub fn form_of(&self, value: &Value) -> Result<Value> {
        match value {
            Value::Handle(_) => self.call_now(Operation::Classify, [value.clone()]),
            _ => Ok(Value::Undefined),
        }
    }

    /// `JSON.stringify`, including the parts that the host holds.
    pub fn stringify(&self, value: &Value) -> Result<String> {
        let mut failure = None;
        let json = Writer::write(value, &mut |part, _| match part {
            Value::Handle(_) => match self.call_now(Operation::Stringify, [part.clone()]) {
                Ok(text) => text.as_str().map(Into::into),
                Err(cause) => failure.replace(cause).and(None),
            },
            _ => part.stand_in(),
        });
        failure.map_or(Ok(json), Err)
    }
}
