//! The state of one render, from the first block resolved to the last byte drawn.

use super::chain::Chain;
use super::matchers::Decision;
use super::{At, Content};
use crate::cache::{Sharing, Usage, Viewpoint};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::host::{Called, Operation, Params, Task};
use crate::limits;
use crate::render::Canvas;
use crate::request::{Headers, Request};
use crate::value::{Handle, Value, Writer};
use futures_util::FutureExt;
use futures_util::future::{Either, Shared, select};
use hashbrown::HashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::{pin::pin, rc::Rc};

/// More failures than this are still shown in their places, but not listed.
const FAILURES_KEPT: usize = 50;

/// Why a render is being made, and what the request says beyond its URL.
#[derive(Default)]
pub struct Occasion {
    pub is_preview: bool,
    pub path_template: Option<String>,
    pub params: Params,
    pub render_salt: Option<String>,
    /// Keeps the loader results that a caller's props shaped apart from those that pages use.
    pub cache_space: String,
    /// A section with the caller's overrides, and the saved section that it came from.
    pub overridden: Option<(Value, Value)>,
}

pub struct Render {
    pub engine: Rc<Engine>,
    pub content: Content,
    /// The request as site code sees it: for a preview or a fetch, that of the simulated page.
    pub request: Request,
    pub occasion: Occasion,
    pub usage: Rc<Usage>,
    pub canvas: Canvas,
    /// The host's own state for this render, made on its first call.
    pub scope: OnceCell<Handle>,
    /// Cookies that the engine sets. Those of site code are in the scope.
    pub headers: RefCell<Headers>,
    /// By matcher id.
    pub decisions: RefCell<HashMap<String, Decision>>,
    /// The `cacheKey` of each cached loader that ran, which links must vary by.
    pub loader_keys: RefCell<Vec<String>>,
    pub was_offline: Cell<bool>,
    /// Whether site code has reached for `ctx.response`.
    pub has_site_response: Cell<bool>,
    pub started: f64,
    failures: RefCell<Vec<Failure>>,
    steps: Cell<usize>,
    deadline: RefCell<Option<Shared<Task<()>>>>,
}

impl Render {
    pub fn new(
        engine: Rc<Engine>,
        content: Content,
        request: Request,
        occasion: Occasion,
    ) -> Rc<Self> {
        Rc::new(Self {
            started: engine.platform.now(),
            engine,
            content,
            request,
            occasion,
            usage: Rc::default(),
            canvas: Canvas::default(),
            scope: OnceCell::new(),
            headers: RefCell::default(),
            decisions: RefCell::default(),
            loader_keys: RefCell::default(),
            was_offline: Cell::new(false),
            has_site_response: Cell::new(false),
            failures: RefCell::default(),
            steps: Cell::new(0),
            deadline: RefCell::default(),
        })
    }

    /// Takes over the matchers' decisions and cookies from an earlier stage of the same request.
    pub fn continue_from(&self, earlier: &Self) {
        self.decisions.swap(&earlier.decisions);
        self.headers.swap(&earlier.headers);
    }

    pub fn start(&self) -> At {
        At::new(Chain::default(), self.usage.clone())
    }

    pub fn viewpoint(&self) -> Viewpoint<'_> {
        Viewpoint { content: &self.content, request: &self.request }
    }

    pub fn step(&self) -> Result<()> {
        self.steps.set(self.steps.get() + 1);
        limits::RESOLVER_STEPS.check(self.steps.get())
    }

    /// Notes a failure for the reply and the log. One that shows goes ahead of any that a section
    /// put up with.
    pub fn report(&self, failure: &Failure, is_shown: bool) {
        if self.canvas.is_muted() {
            return;
        }
        self.usage.restrict(Sharing::Private);
        let mut failures = self.failures.borrow_mut();
        let is_known = failures.iter().any(|known| known.same_as(failure));
        if !is_known && failures.len() < FAILURES_KEPT {
            self.engine.log(failure, Some(self.content.snapshot.revision()));
            failures.push(failure.clone());
        }
        if is_shown && !self.canvas.has_shown_failure.replace(true) {
            failures.retain(|known| !known.same_as(failure));
            failures.insert(0, failure.clone());
        }
    }

    pub fn failures(&self) -> Vec<Failure> {
        let offline = self.was_offline.get();
        let marked = |failure: &Failure| failure.clone().with(|detail| detail.offline = offline);
        self.failures.borrow().iter().map(marked).collect()
    }

    /// Waits for work until the render's deadline. The timer is set only once something has to wait.
    pub async fn in_time<T>(self: &Rc<Self>, work: impl Future<Output = Result<T>>) -> Result<T> {
        let allowed = self.engine.settings().render_time_ms;
        let deadline = self
            .deadline
            .borrow_mut()
            .get_or_insert_with(|| {
                let left = self.started + allowed - self.engine.platform.now();
                self.engine.platform.sleep(left.max(0.0)).shared()
            })
            .clone();
        match select(pin!(work), deadline).await {
            Either::Left((outcome, _)) => outcome,
            Either::Right(_) => {
                let _ = self.call_now(Operation::Abort, []);
                Err(Failure::new(Code::Timeout, format!("no answer within {allowed} ms")))
            }
        }
    }

    /// Lifts the deadline, for a reply that streams for as long as its caller listens.
    pub fn stop_clock(&self) {
        let never: Task<()> = Box::pin(std::future::pending());
        self.deadline.replace(Some(never.shared()));
    }

    pub async fn call<const N: usize>(
        self: &Rc<Self>,
        operation: Operation,
        args: [Value; N],
        code: Code,
    ) -> Result<Value> {
        self.call_with(operation, Value::list(args), code).await
    }

    pub async fn call_with(
        self: &Rc<Self>,
        operation: Operation,
        args: Value,
        code: Code,
    ) -> Result<Value> {
        match self.engine.host.call(self, operation, &args, code) {
            Called::Done(outcome) => outcome,
            Called::Pending(work) => self.in_time(work).await,
        }
    }

    /// For the operations that never wait.
    pub fn call_now<const N: usize>(
        self: &Rc<Self>,
        operation: Operation,
        args: [Value; N],
    ) -> Result<Value> {
        match self.engine.host.call(self, operation, &Value::list(args), Code::LoaderFailed) {
            Called::Done(outcome) => outcome,
            Called::Pending(_) => {
                Err(Failure::new(Code::LoaderFailed, "expected a value, not a promise"))
            }
        }
    }

    /// The value with the objects and lists of the host made readable, at any depth.
    pub fn open(self: &Rc<Self>, value: &Value) -> Value {
        match value {
            Value::Handle(_) => {
                self.call_now(Operation::Open, [value.clone()]).unwrap_or_else(Value::Failed)
            }
            Value::Json(text) => crate::value::parse(text).unwrap_or_else(Value::Failed),
            _ => value.map_children(|child| self.open(child)),
        }
    }

    /// What a handle holds, as [`Operation::Classify`] names it; undefined for any other value.
    pub fn form_of(self: &Rc<Self>, value: &Value) -> Result<Value> {
        match value {
            Value::Handle(_) => self.call_now(Operation::Classify, [value.clone()]),
            _ => Ok(Value::Undefined),
        }
    }

    /// `JSON.stringify`, including the parts that the host holds.
    pub fn stringify(self: &Rc<Self>, value: &Value) -> Result<String> {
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

    /// The status and headers that the engine and site code have set on the response.
    pub fn response_parts(self: &Rc<Self>) -> (Option<u16>, Headers) {
        let mut headers = self.headers.borrow().clone();
        self.write_segment_cookie(&mut headers);
        if !self.has_site_response.get() {
            return (None, headers);
        }
        let set = self.call_now(Operation::Response, []).unwrap_or_default();
        headers.extend(&Headers::from_lines(set.text("headers")));
        let status = set.get("status").as_number().filter(|status| (200.0..600.0).contains(status));
        (status.map(|status| status as u16), headers)
    }
}
