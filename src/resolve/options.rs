use super::routes::Routes;
use crate::cache::{Record, Surrounding};
use crate::platform::Params;
use crate::value::Value;
use std::borrow::Cow;

/// Whether a caller may see what only previews show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Clearance {
    #[default]
    Visitor,
    /// It may, by a token. What it is shown for that must reach nobody else.
    Editor,
    /// Everyone who can get this reply may.
    Open,
}

/// Why a render is being made, and what the request says beyond its URL.
#[derive(Default)]
pub struct Options {
    pub is_preview: bool,
    /// A loader that fails gives a sample.
    pub uses_samples: bool,
    /// The document is to say where its sections lie.
    pub is_outlined: bool,
    pub clearance: Clearance,
    pub route: Route,
    pub render_salt: Option<String>,
    /// Keeps the loader results that a caller's props shaped apart from those that pages use.
    pub cache_space: Cow<'static, str>,
}

impl Options {
    pub fn of_caller(clearance: Clearance) -> Self {
        Self { clearance, ..Self::default() }
    }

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
        record.note_surrounding(&Surrounding::Route, || Some(self.look()));
        self.template.as_deref().unwrap_or("/*")
    }

    pub fn params(&self, record: &Record) -> &Params {
        record.note_surrounding(&Surrounding::Route, || Some(self.look()));
        &self.params
    }

    pub(super) fn look(&self) -> Value {
        let params = self.params.iter().flat_map(|(name, text)| [&**name, text]);
        Value::list([self.template.as_deref().into()].into_iter().chain(params.map(Value::from)))
    }
}
