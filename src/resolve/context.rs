//! The state of one render, from the first block resolved to the last byte drawn.

use super::chain::Chain;
use super::matchers::Choices;
use super::routes::Routes;
use super::{At, Clearance, Content};
use crate::cache::{Hazard, Reader, Record, Viewpoint, Visit};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::host::{Called, Operation, Params, Task};
use crate::limits::{self, Limit};
use crate::render::Canvas;
use crate::request::{Headers, Request};
use crate::value::{self, Handle, Text, Value, Writer};
use futures_util::FutureExt;
use futures_util::future::{Either, Shared, select};
use std::cell::{Cell, OnceCell, RefCell};
use std::{collections::BTreeSet, pin::pin, rc::Rc};

/// However long its fetches queue for a connection, a render ends within this many time limits.
const MOST_TIME_LIMITS: f64 = 6.0;
/// More failures than this are still shown in their places, but not listed.
const FAILURES_KEPT: usize = 50;

/// Why a render is being made, and what the request says beyond its URL.
#[derive(Default)]
pub struct Occasion {
    pub is_preview: bool,
    pub clearance: Clearance,
    pub route: Route,
    pub render_salt: Option<String>,
    /// Keeps the loader results that a caller's props shaped apart from those that pages use.
    pub cache_space: String,
}

impl Occasion {
    pub fn of_preview() -> Self {
        let cache_space = "preview".into();
        Self { is_preview: true, clearance: Clearance::Open, cache_space, ..Self::default() }
    }
}

/// The template that the request's path fits, and its parameters. Reading them takes a record.
#[derive(Default)]
pub struct Route {
    template: Option<String>,
    params: Params,
    /// All the routes among which it was found.
    pub(super) among: Option<Routes>,
}

impl Route {
    pub fn new(template: String, params: Params) -> Self {
        Self { template: Some(template), params, among: None }
    }

    pub fn among(self, routes: Routes) -> Self {
        Self { among: Some(routes), ..self }
    }

    pub fn template(&self, record: &Record) -> &str {
        record.note_surrounding("route", || Some(self.look()));
        self.template.as_deref().unwrap_or("/*")
    }

    pub fn params(&self, record: &Record) -> &Params {
        record.note_surrounding("route", || Some(self.look()));
        &self.params
    }

    pub(super) fn look(&self) -> Text {
        format!("{:?}{:?}", self.template, self.params).into()
    }
}

/// How much of a limit one render has used.
#[derive(Default)]
pub struct Meter(Cell<usize>);

impl Meter {
    pub fn add(&self, amount: usize, limit: Limit) -> Result<()> {
        self.0.update(|used| used.saturating_add(amount));
        limit.check(self.0.get())
    }
}

#[derive(Default)]
pub struct Meters {
    steps: Meter,
    pub pattern_steps: Meter,
    /// The references in a caller's props and drafts, and what those drafts weigh.
    pub references: Meter,
    pub drafts: Meter,
}

pub struct Render {
    pub engine: Rc<Engine>,
    pub content: Content,
    /// The request as site code sees it: for a preview or a fetch, that of the simulated page.
    pub visit: Rc<Visit>,
    pub occasion: Occasion,
    pub record: Rc<Record>,
    pub choices: Rc<Choices>,
    pub canvas: Canvas,
    /// The host's own state for this render, made on its first call.
    pub scope: OnceCell<Handle>,
    /// The `cacheKey` of each cached loader that ran, which links must vary by.
    pub loader_keys: RefCell<BTreeSet<Text>>,
    /// The drafted blocks that it has read, as confined.
    pub drafted: RefCell<hashbrown::HashMap<Text, Value>>,
    /// How many runs of cached loaders it has started.
    pub runs: Cell<usize>,
    pub meters: Meters,
    pub was_offline: Cell<bool>,
    /// An app has put `PAGE_CACHE_ALLOWED_KEY` in the bag.
    pub is_cache_allowed: Cell<bool>,
    /// Whether site code has reached for `ctx.response`.
    pub has_site_response: Cell<bool>,
    pub started: f64,
    failures: RefCell<Vec<Failure>>,
    deadline: RefCell<Option<Shared<Task<()>>>>,
}

impl Render {
    pub fn new(
        engine: Rc<Engine>,
        content: Content,
        request: Request,
        occasion: Occasion,
    ) -> Rc<Self> {
        let (record, mut choices) = (Record::using(&content.apps), Choices::default());
        if let Some(personal) = &content.personal {
            record.inherit(&personal.record, None);
            choices = (*personal.choices).clone();
        }
        Self::of_visit(
            engine,
            content,
            Visit::new(request).into(),
            choices.into(),
            occasion,
            record,
        )
    }

    pub(super) fn of_visit(
        engine: Rc<Engine>,
        content: Content,
        visit: Rc<Visit>,
        choices: Rc<Choices>,
        occasion: Occasion,
        record: Record,
    ) -> Rc<Self> {
        Rc::new(Self {
            started: engine.platform.now(),
            engine,
            content,
            visit,
            occasion,
            record: record.into(),
            choices,
            canvas: Canvas::default(),
            scope: OnceCell::new(),
            loader_keys: RefCell::default(),
            drafted: RefCell::default(),
            runs: Cell::new(0),
            meters: Meters::default(),
            was_offline: Cell::new(false),
            is_cache_allowed: Cell::new(false),
            has_site_response: Cell::new(false),
            failures: RefCell::default(),
            deadline: RefCell::default(),
        })
    }

    /// Another stage of the same request, which shares the matchers' decisions and their cookies.
    pub fn next_stage(&self, occasion: Occasion) -> Rc<Self> {
        self.beside(self.choices.clone(), occasion)
    }

    /// The render of the route that this one found, for the same request once its body is read.
    pub fn after_routing(&self, request: Request, occasion: Occasion) -> Rc<Self> {
        let (engine, content, choices) =
            (self.engine.clone(), self.content.clone(), self.choices.clone());
        let record = Record::using(&content.apps);
        record.follow_route(&self.record);
        Self::of_visit(engine, content, Visit::new(request).into(), choices, occasion, record)
    }

    /// Work on the side, whose decisions and cookies do not become the request's.
    pub fn aside(&self, occasion: Occasion) -> Rc<Self> {
        self.beside(Rc::new((*self.choices).clone()), occasion)
    }

    fn beside(&self, choices: Rc<Choices>, occasion: Occasion) -> Rc<Self> {
        let (engine, content, visit) =
            (self.engine.clone(), self.content.clone(), self.visit.clone());
        let record = Record::using(&content.apps);
        Self::of_visit(engine, content, visit, choices, occasion, record)
    }

    pub fn start(&self) -> At {
        At::new(Chain::default(), self.record.clone())
    }

    /// The request, for work at this position.
    pub fn read<'a>(&'a self, at: &'a At) -> Reader<'a> {
        self.visit.reader(&at.record)
    }

    /// The request, for work that belongs to the render as a whole, such as drawing.
    pub fn request(&self) -> Reader<'_> {
        self.visit.reader(&self.record)
    }

    pub fn viewpoint(&self) -> Viewpoint<'_> {
        self.visit.viewpoint(&self.content)
    }

    pub fn step(&self) -> Result<()> {
        self.steps(1)
    }

    pub fn steps(&self, count: usize) -> Result<()> {
        self.meters.steps.add(count, limits::RESOLVER_STEPS)
    }

    /// Notes a failure for the reply and the log. One that shows goes ahead of any that a section
    /// put up with.
    pub fn report(&self, failure: &Failure, is_shown: bool) {
        if self.canvas.is_muted() {
            return;
        }
        // A module can be missing only because its app is about to be installed again.
        if !failure.code.is_lasting() || self.content.apps.retry_at.is_some() {
            self.record.flag(Hazard::NoStore);
        }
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
    fn clock(self: &Rc<Self>, allowed: f64) -> Shared<Task<()>> {
        let (render, platform, started) =
            (Rc::downgrade(self), self.engine.platform.clone(), self.started);
        let clock: Task<()> = Box::pin(async move {
            let mut ends = started + allowed;
            loop {
                platform.sleep((ends - platform.now()).max(0.0)).await;
                let queued =
                    render.upgrade().and_then(|it| it.call_now(Operation::Queued, []).ok());
                let from = queued.and_then(|time| time.as_number()).unwrap_or(started);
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
        let mut headers = self.choices.headers(self.request());
        if !self.has_site_response.get() {
            return (None, headers);
        }
        let set = self.call_now(Operation::Response, []).unwrap_or_default();
        headers.extend(&Headers::from_lines(set.text("headers")));
        let status = set.get("status").as_number().filter(|status| (200.0..600.0).contains(status));
        (status.map(|status| status as u16), headers)
    }
}
