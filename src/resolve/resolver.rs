//! The state of one render, from the first block resolved to the last byte drawn.

use super::failures::Failures;
use super::matchers::Choices;
use super::reuse::LoaderKeys;
use super::{Content, Environment, Options, Position};
use crate::cache::{Hazard, Reader, Record, Viewpoint, Visit};
use crate::failure::{Failure, Result};
use crate::handle::Handle;
use crate::host::{Operation, Runtime, Scope};
use crate::limits::{self, Meter};
use crate::request::{Headers, Request};
use crate::value::{Text, Value};
use hashbrown::HashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

#[derive(Default)]
pub(super) struct Meters {
    steps: Meter,
    pub pattern_steps: Meter,
    /// The references in a caller's props and drafts, and what those drafts weigh.
    pub references: Meter,
    pub drafts: Meter,
}

pub struct Resolver {
    pub env: Rc<Environment>,
    pub scope: Rc<Scope>,
    pub content: Content,
    /// The request as site code sees it: for a preview or a fetch, that of the simulated page.
    pub visit: Rc<Visit>,
    pub options: Options,
    pub record: Rc<Record>,
    pub choices: Rc<Choices>,
    pub failures: Failures,
    pub loader_keys: LoaderKeys,
    /// The renderer's state, which lasts as long, since site code may draw at any time.
    pub drawing: OnceCell<Handle>,
    /// An app has put `PAGE_CACHE_ALLOWED_KEY` in the bag.
    pub is_cache_allowed: Cell<bool>,
    /// Whether site code has reached for `ctx.response`.
    pub(super) has_site_response: Cell<bool>,
    /// The module that a preview shows, which the chain leaves out.
    pub(super) previewed: OnceCell<Text>,
    /// The drafted blocks that it has read, as confined.
    pub(super) drafted: RefCell<HashMap<Text, Value>>,
    /// How many runs of cached loaders it has started.
    pub(super) runs: Cell<usize>,
    pub(super) meters: Meters,
}

impl Resolver {
    pub fn new(
        env: &Rc<Environment>,
        content: Content,
        request: Request,
        options: Options,
    ) -> Rc<Self> {
        let personal = content.personal.clone();
        let choices = personal.as_ref().map(|made| (*made.choices).clone()).unwrap_or_default();
        let resolver =
            Self::of_visit(env, content, Visit::new(request).into(), choices.into(), options);
        if let Some(personal) = personal {
            resolver.record.inherit(&personal.record, None);
        }
        resolver
    }

    pub(super) fn of_visit(
        env: &Rc<Environment>,
        content: Content,
        visit: Rc<Visit>,
        choices: Rc<Choices>,
        options: Options,
    ) -> Rc<Self> {
        Rc::new_cyclic(|this: &Weak<Self>| Self {
            env: env.clone(),
            scope: Scope::new(
                env.runtime.clone(),
                this.clone(),
                options.is_preview,
                options.is_outlined,
                visit.to_be_marked(),
            ),
            record: Record::using(&content.apps.stamp).into(),
            content,
            visit,
            options,
            choices,
            failures: Failures::default(),
            loader_keys: LoaderKeys::default(),
            drawing: OnceCell::new(),
            is_cache_allowed: Cell::new(false),
            has_site_response: Cell::new(false),
            previewed: OnceCell::new(),
            drafted: RefCell::default(),
            runs: Cell::new(0),
            meters: Meters::default(),
        })
    }

    /// Another stage of the same request, which shares the matchers' decisions and their cookies.
    pub fn next_stage(&self, options: Options) -> Rc<Self> {
        self.beside(self.visit.clone(), self.choices.clone(), options)
    }

    /// That of the route that this one found, for the same request once its body is read.
    pub fn after_routing(&self, request: Request, options: Options) -> Rc<Self> {
        let next = self.beside(Visit::new(request).into(), self.choices.clone(), options);
        next.record.follow_route(&self.record);
        next
    }

    /// Work on the side, whose decisions and cookies do not become the request's.
    pub fn aside(&self, options: Options) -> Rc<Self> {
        self.beside(self.visit.clone(), Rc::new((*self.choices).clone()), options)
    }

    fn beside(&self, visit: Rc<Visit>, choices: Rc<Choices>, options: Options) -> Rc<Self> {
        Self::of_visit(&self.env, self.content.clone(), visit, choices, options)
    }

    pub fn runtime(&self) -> &Runtime {
        &self.env.runtime
    }

    pub fn start(&self) -> Position {
        Position::new(self.record.clone())
    }

    /// The request, for work at this position.
    pub fn read<'a>(&'a self, at: &'a Position) -> Reader<'a> {
        self.visit.reader(&at.record)
    }

    /// The request, for work that belongs to the render as a whole, such as drawing.
    pub fn request(&self) -> Reader<'_> {
        self.visit.reader(&self.record)
    }

    pub fn viewpoint(&self) -> Viewpoint<'_> {
        self.visit.viewpoint(self.content.view(), &self.content.apps.stamp)
    }

    pub fn step(&self) -> Result<()> {
        self.steps(1)
    }

    pub fn steps(&self, count: usize) -> Result<()> {
        self.meters.steps.add(count, limits::RESOLVER_STEPS)
    }

    /// Notes a failure for the reply, the log and the caches.
    pub fn report(&self, failure: &Failure, is_shown: bool) {
        if self.failures.are_muted() {
            return;
        }
        // A module can be missing only because its app is about to be installed again.
        if !failure.code.is_lasting() || self.content.apps.retry_at.is_some() {
            self.record.flag(Hazard::NoStore);
        }
        if self.failures.add(failure, is_shown) {
            self.runtime().log(failure, Some(self.content.snapshot.revision()));
        }
    }

    /// The status and headers that the engine and site code have set on the response.
    pub fn response_parts(&self) -> (Option<u16>, Headers) {
        let mut headers = self.choices.headers(self.request());
        if !self.has_site_response.get() {
            return (None, headers);
        }
        let set = self.scope.call_now(Operation::Response, []).unwrap_or_default();
        let (status, lines) = set.as_str().and_then(|set| set.split_once('\n')).unwrap_or_default();
        headers.extend(&Headers::from_lines(lines));
        let status = status.parse().ok().filter(|status: &f64| (200.0..600.0).contains(status));
        (status.map(|status| status as u16), headers)
    }
}
