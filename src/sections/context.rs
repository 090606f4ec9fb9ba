use crate::cache::Hazard;
use crate::decofile::StepKind;
use crate::failure::{Code, Failure, Result};
use crate::markup::Markup;
use crate::render::{Frame, Renderer};
use crate::request::Device;
use crate::resolve::Component;
use crate::value::{Value, typed};
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;
use typed_arena::Arena;

/// What a Rust section can ask while it is drawn. Each answer is recorded, so caching stays right.
pub struct Context<'a> {
    pub(crate) renderer: Renderer<'a>,
    pub(crate) frame: &'a Frame,
    /// Loaders' results, copied from the host for the props to borrow from.
    opened: OnceCell<Arena<Value>>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(renderer: Renderer<'a>, frame: &'a Frame) -> Self {
        Self { renderer, frame, opened: OnceCell::new() }
    }

    /// The `id` of the section's wrapper.
    pub fn id(&self) -> &str {
        self.frame.id()
    }

    /// A link that draws this section again with some props changed, like `useSection`.
    pub fn link(&self, props: &impl Serialize) -> Result<String> {
        let json = serde_json::to_string(props);
        let json = json.map_err(|error| Failure::new(Code::RenderFailed, error.to_string()))?;
        self.renderer.link(self.frame, &json, None)
    }

    /// Adds markup to the document's head, once however often it is added.
    pub fn head(&self, html: impl Into<String>) {
        self.renderer.add_to_head(html.into(), None);
    }

    pub fn device(&self) -> Device {
        self.renderer.resolver.request().device()
    }

    /// Unix milliseconds. A section that reads the clock is drawn afresh each time.
    pub fn now(&self) -> f64 {
        self.renderer.resolver.record.flag(Hazard::NoCache);
        self.renderer.resolver.runtime().platform.now()
    }

    /// Unix milliseconds of a date as the admin writes it.
    pub fn parse_date(&self, text: &str) -> Option<f64> {
        self.renderer.resolver.runtime().platform.parse_date(text)
    }

    pub(crate) fn read<'p, T: Deserialize<'p>>(&'p self, props: &'p Value) -> Result<T> {
        typed::read(props, self).map_err(|mismatch| self.placed(&mismatch))
    }

    fn placed(&self, mismatch: &typed::Mismatch) -> Failure {
        let start = self.frame.section.chain.clone();
        let chain = mismatch.path().fold(start, |chain, prop| chain.then(StepKind::Prop, prop));
        chain.place(mismatch.failure.clone())
    }
}

impl typed::Surroundings for Context<'_> {
    fn open(&self, value: &Value) -> &Value {
        self.opened.get_or_init(Arena::new).alloc(self.renderer.resolver.scope.open(value))
    }

    fn render_sections(&self, value: &Value) -> Result<String> {
        let mut markup = Markup::default();
        self.renderer.draw_all(value, &mut markup).map(|()| markup.to_string())
    }

    /// deco's own sections have no schema here, and sites have saved whatever those accepted.
    fn is_lenient(&self) -> bool {
        matches!(&self.frame.section.component, Component::Rust(own) if own.schema.is_none())
    }
}
