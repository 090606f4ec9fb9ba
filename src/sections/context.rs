use crate::cache::Hazard;
use crate::failure::{Code, Failure, Result};
use crate::render::{Artist, Frame};
use crate::request::Device;
use crate::resolve::{Render, StepKind};
use crate::value::{Value, typed};
use serde::{Serialize, de::DeserializeOwned};
use std::rc::Rc;

/// What a Rust section can ask while it is drawn. Each answer is recorded, so caching stays right.
pub struct Context<'a> {
    pub(crate) render: &'a Rc<Render>,
    pub(crate) frame: &'a Frame,
}

impl<'a> Context<'a> {
    pub(crate) fn new(render: &'a Rc<Render>, frame: &'a Frame) -> Self {
        Self { render, frame }
    }

    /// The `id` of the section's wrapper.
    pub fn id(&self) -> &str {
        &self.frame.id
    }

    /// A link that draws this section again with some props changed, like `useSection`.
    pub fn link(&self, props: &impl Serialize) -> Result<String> {
        let json = serde_json::to_string(props);
        let json = json.map_err(|error| Failure::new(Code::RenderFailed, error.to_string()))?;
        self.render.link(self.frame, &json, None)
    }

    /// Adds markup to the document's head, once however often it is added.
    pub fn head(&self, html: impl Into<String>) {
        self.render.canvas.add_to_head(html.into());
    }

    pub fn device(&self) -> Device {
        self.render.request().device()
    }

    /// Unix milliseconds. A section that reads the clock is drawn afresh each time.
    pub fn now(&self) -> f64 {
        self.render.record.flag(Hazard::NoCache);
        self.render.engine.platform.now()
    }

    /// Unix milliseconds of a date as the admin writes it.
    pub fn parse_date(&self, text: &str) -> Option<f64> {
        self.render.engine.platform.parse_date(text)
    }

    pub(crate) fn read<T: DeserializeOwned>(&self, props: &Value) -> Result<T> {
        typed::read(props, self).map_err(|mismatch| self.placed(&mismatch))
    }

    fn placed(&self, mismatch: &typed::Mismatch) -> Failure {
        let start = self.frame.section.chain.clone();
        let chain = mismatch.path().fold(start, |chain, prop| chain.then(StepKind::Prop, prop));
        chain.place(mismatch.failure.clone())
    }
}

impl typed::Surroundings for Context<'_> {
    fn open(&self, value: &Value) -> Value {
        self.render.open(value)
    }

    fn render_sections(&self, value: &Value) -> Result<String> {
        self.render.draw_all(value)
    }

    /// deco's own sections have no schema here, and sites have saved whatever those accepted.
    fn is_lenient(&self) -> bool {
        matches!(self.frame.section.artist, Artist::Rust(own) if own.schema.is_none())
    }
}
