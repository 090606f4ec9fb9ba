use crate::failure::Failure;
use crate::limits::RESOLVED_VALUE;
use crate::resolve::{At, Chain, Module};
use crate::sections::Registered;
use crate::value::{Shape, Text, Value};
use std::{cell::Cell, rc::Rc};

/// What even an empty section counts for, which bounds how many a few shared blocks can make.
const LEAST_BYTES: usize = 1024;

/// Who draws a section's content.
#[derive(Clone)]
pub enum Artist {
    Site {
        module: Rc<Module>,
        export: &'static str,
    },
    Rust(Registered),
    /// The props are an element that site code made.
    Element,
    /// The props are JSON text to show.
    Json,
    /// The props are sections.
    Group,
}

/// A section whose props are resolved, ready to draw.
pub struct Section {
    pub key: Text,
    pub chain: Chain,
    /// As it stands in the decofile, for links back to it.
    pub raw: Value,
    /// Its props before its own loader replaced them, which `LoadingFallback` gets.
    pub given: Value,
    pub props: Value,
    pub artist: Artist,
    /// Pages have no wrapper, unless they fail.
    pub is_page: bool,
    pub failure: Option<Failure>,
    /// How often it has been drawn, which tells its copies' ids apart.
    pub(super) drawn: Cell<usize>,
}

impl Section {
    pub fn new(key: &Text, at: &At, raw: &Value, artist: Artist, is_page: bool) -> Self {
        Self {
            key: key.clone(),
            chain: at.chain.clone(),
            raw: raw.clone(),
            given: Value::Undefined,
            props: Value::Undefined,
            artist,
            is_page,
            failure: None,
            drawn: Cell::new(0),
        }
    }

    pub fn failed(key: &Text, at: &At, failure: Failure) -> Self {
        let failure = Some(at.chain.place(failure));
        Self { failure, ..Self::new(key, at, &Value::Undefined, Artist::Group, false) }
    }

    /// Sections side by side, with no wrapper.
    pub fn group(at: &At, sections: Value) -> Self {
        Self {
            props: sections,
            ..Self::new(&Text::default(), at, &Value::Undefined, Artist::Group, true)
        }
    }

    /// How much it adds to the value that holds it.
    pub fn shape(&self) -> Shape {
        let mut shape = Shape { is_saved: false, ..self.props.shape() };
        shape.bytes = match &self.failure {
            // Blocks that multiplied one section too often would multiply its card as well. At this
            // weight a parent can hold one such card, but fails in turn if it holds two.
            Some(failure) if failure.same_cause(&RESOLVED_VALUE.exceeded()) => {
                RESOLVED_VALUE.max / 2 + 1
            }
            _ if self.is_page => shape.bytes.min(RESOLVED_VALUE.max / 2),
            _ => shape.bytes.saturating_add(LEAST_BYTES),
        };
        shape
    }

    /// The module and export that draw it in another state, such as `LoadingFallback`.
    pub fn alternative(&self, export: &'static str) -> Option<Artist> {
        let Artist::Site { module, .. } = &self.artist else { return None };
        module.loaded()?.has(export).then(|| Artist::Site { module: module.clone(), export })
    }
}

impl From<Section> for Value {
    fn from(section: Section) -> Self {
        Self::Section(Rc::new(section))
    }
}
