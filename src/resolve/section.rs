//! A section whose props are resolved: what resolving hands to drawing.

use super::{Position, Resolver, Resolving};
use crate::decofile::{Chain, Kind};
use crate::failure::Failure;
use crate::handle::Handle;
use crate::host::Module;
use crate::limits::RESOLVED_VALUE;
use crate::value::{Native, Shape, Text, Value, object, quote, same_text};
use std::cell::Cell;
use std::rc::Rc;

/// What even an empty section counts for, which bounds how many a few shared blocks can make.
const LEAST_BYTES: usize = 1024;

pub type PropsResolver = for<'a> fn(&'a Rc<Resolver>, &'a Value, &'a Position) -> Resolving<'a>;

pub struct RustSection {
    pub key: &'static str,
    pub is_page: bool,
    /// For a built-in that resolves its props in its own way.
    pub resolve_props: Option<PropsResolver>,
    /// The JSON Schema of its props. Those of deco's own sections come with the build.
    pub schema: Option<fn() -> String>,
    /// A `render::Draw`.
    pub draw: Handle,
}

/// What draws a section's content.
#[derive(Clone)]
pub enum Component {
    Site {
        module: Rc<Module>,
        export: &'static str,
    },
    Rust(Rc<RustSection>),
    /// The props are an element that site code made.
    Element,
    /// The props are JSON text to show.
    Json,
    /// The props are sections.
    Group,
}

impl Component {
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Site { module, export }, Self::Site { module: other, export: its }) => {
                same_text(&module.key, &other.key) && export == its
            }
            (Self::Rust(a), Self::Rust(b)) => Rc::ptr_eq(a, b),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

pub struct ResolvedSection {
    pub key: Text,
    pub chain: Chain,
    /// As it stands in the decofile, for links back to it.
    pub raw: Value,
    /// Its props before its own loader replaced them, which `LoadingFallback` gets.
    pub given: Value,
    pub props: Value,
    pub component: Component,
    /// Pages have no wrapper, unless they fail.
    pub is_page: bool,
    /// Its own loader or action has run, so it is drawn afresh whatever that gave.
    pub is_live: bool,
    pub failure: Option<Failure>,
    /// How often it has been drawn, which tells its copies' ids apart.
    pub drawn: Cell<usize>,
}

impl ResolvedSection {
    pub fn new(key: &Text, chain: &Chain, raw: &Value, component: Component) -> Self {
        Self {
            key: key.clone(),
            chain: chain.clone(),
            raw: raw.clone(),
            given: Value::Undefined,
            props: Value::Undefined,
            is_page: match &component {
                Component::Site { module, .. } => module.kind == Kind::Page,
                Component::Rust(section) => section.is_page,
                _ => false,
            },
            component,
            is_live: false,
            failure: None,
            drawn: Cell::new(0),
        }
    }

    pub fn failed(key: &Text, chain: &Chain, failure: Failure) -> Self {
        let failure = Some(chain.place(failure));
        Self { failure, ..Self::new(key, chain, &Value::Undefined, Component::Group) }
    }

    /// Sections side by side, with no wrapper.
    pub fn group(sections: Value) -> Self {
        let empty =
            Self::new(&Text::default(), &Chain::default(), &Value::Undefined, Component::Group);
        Self { props: sections, is_page: true, ..empty }
    }

    pub fn is(value: &Value) -> bool {
        value.native::<Self>().is_some()
    }

    pub fn has_failed(value: &Value) -> bool {
        value.native::<Self>().is_some_and(|section| section.failure.is_some())
    }

    /// The module and export that draw it in another state, such as `LoadingFallback`.
    pub fn alternative(&self, export: &'static str) -> Option<Component> {
        let Component::Site { module, .. } = &self.component else { return None };
        module.loaded()?.has(export).then(|| Component::Site { module: module.clone(), export })
    }

    /// As site code sees it.
    pub fn metadata(&self) -> Value {
        object! {"component": self.key.clone(), "resolveChain": self.chain.to_value()}
    }

    /// Whether it is drawn from the very same things.
    pub fn is_same(&self, other: &Self) -> bool {
        let has_same_given = || {
            self.given.is(&self.props) && other.given.is(&other.props)
                || self.given.is_identical(&other.given)
        };
        self.props.is_identical(&other.props)
            && same_text(&self.key, &other.key)
            && self.component.is_same(&other.component)
            && self.is_page == other.is_page
            && self.chain == other.chain
            && self.raw.is_identical(&other.raw)
            && has_same_given()
    }
}

impl Native for ResolvedSection {
    fn shape(&self) -> Shape {
        let mut shape = self.props.shape();
        shape.is_opaque |= self.is_live
            || self.failure.is_some()
            || self.raw.shape().is_opaque
            || self.given.shape().is_opaque;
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

    /// It never shows the props, which may hold an app's state.
    fn stand_in(&self) -> Option<String> {
        Some(format!(r#"{{"metadata":{{"component":{}}}}}"#, quote(&self.key)))
    }

    fn is_identical(&self, other: &Value) -> bool {
        other.native().is_some_and(|other| self.is_same(other))
    }
}

impl From<ResolvedSection> for Value {
    fn from(section: ResolvedSection) -> Self {
        Self::from_native(section)
    }
}
