//! Sections written in Rust. Each is a struct of typed props beside its askama template.

mod builtin;
mod context;
mod props;
mod starter;

pub(crate) use builtin::lazy::until_fetched;
pub(crate) use builtin::{controls_script, events_script, globals, htmx, partials};
pub use context::Context;
pub use props::{Link, Sections};

use crate::failure::Result;
use crate::resolve::{At, Render, Resolving};
use crate::value::Value;
use builtin::{deferred, fault, lazy, page, seo};
use schemars::{JsonSchema, generate::SchemaSettings};
use serde::de::DeserializeOwned;
use std::{cell::RefCell, rc::Rc};

/// The engine's own sections. A new one takes a line here.
const OWN: &[Registered] = &[
    section::<starter::Hero>("vitrine/sections/Hero.tsx"),
    section::<starter::Faq>("vitrine/sections/Faq.tsx"),
    section::<starter::ProductShelf>("vitrine/sections/ProductShelf.tsx"),
    section::<starter::CampaignTimer>("vitrine/sections/CampaignTimer.tsx"),
    section::<starter::Counter>("vitrine/sections/Counter.tsx"),
    section::<starter::Columns>("vitrine/sections/Columns.tsx"),
    section::<starter::Footer>("vitrine/sections/Footer.tsx"),
    Registered {
        is_page: true,
        ..built_in::<page::Page>("website/pages/Page.tsx", Some(page::prepare))
    },
    built_in::<page::PageInclude>("$live/sections/PageInclude.tsx", None),
    built_in::<page::Empty>("$live/sections/EmptySection.tsx", None),
    built_in::<page::Empty>("$live/sections/Slot.tsx", None),
    built_in::<lazy::Lazy>("website/sections/Rendering/Lazy.tsx", Some(lazy::prepare)),
    built_in::<lazy::Lazy>("website/sections/Rendering/SingleDeferred.tsx", Some(lazy::prepare)),
    built_in::<deferred::Deferred>(
        "website/sections/Rendering/Deferred.tsx",
        Some(deferred::prepare),
    ),
    built_in::<deferred::Deferred>("htmx/sections/Deferred.tsx", Some(deferred::prepare_htmx)),
    built_in::<seo::Seo>("website/sections/Seo/Seo.tsx", Some(seo::prepare)),
    built_in::<seo::Seo>("website/sections/Seo/SeoV2.tsx", Some(seo::prepare_v2)),
    built_in::<htmx::Htmx>("htmx/sections/htmx.tsx", None),
    built_in::<fault::Fault>("vitrine/sections/Fault.tsx", None),
];

thread_local! {
    static ADDED: RefCell<Vec<Registered>> = const { RefCell::new(Vec::new()) };
}

/// A section: its props are read into `Self`, which is then rendered as a template.
///
/// ```
/// use vitrine::Section;
///
/// /// A line of text.
/// #[derive(serde::Deserialize, schemars::JsonSchema, askama::Template)]
/// #[template(source = "<p>{{ text }}</p>", ext = "html")]
/// struct Notice {
///     text: String,
/// }
///
/// impl Section for Notice {}
///
/// vitrine::register::<Notice>("acme/sections/Notice.tsx");
/// ```
pub trait Section: DeserializeOwned + askama::Template {
    /// Runs between reading the props and rendering: the place to make links and add to the head.
    fn prepare(&mut self, _context: &Context) -> Result<()> {
        Ok(())
    }
}

/// Adds a section to the engine. Call it from a `#[wasm_bindgen(start)]` function.
pub fn register<S: Section + JsonSchema>(key: &'static str) {
    ADDED.with_borrow_mut(|added| added.push(section::<S>(key)));
}

/// Resolves a built-in's props in its own way.
type Prepare = for<'a> fn(&'a Rc<Render>, &'a Value, &'a At) -> Resolving<'a>;

#[derive(Clone, Copy)]
pub struct Registered {
    pub key: &'static str,
    pub is_page: bool,
    pub prepare: Option<Prepare>,
    pub draw: fn(&Value, &Context) -> Result<String>,
    /// The JSON Schema of its props. Those of deco's own sections come with the build.
    pub schema: Option<fn() -> String>,
}

const fn built_in<S: Section>(key: &'static str, prepare: Option<Prepare>) -> Registered {
    Registered { key, is_page: false, prepare, draw: draw::<S>, schema: None }
}

const fn section<S: Section + JsonSchema>(key: &'static str) -> Registered {
    Registered { schema: Some(schema::<S>), ..built_in::<S>(key, None) }
}

fn draw<S: Section>(props: &Value, context: &Context) -> Result<String> {
    let mut section: S = context.read(props)?;
    section.prepare(context)?;
    Ok(section.render()?)
}

fn schema<S: JsonSchema>() -> String {
    let settings = SchemaSettings::draft07().with(|settings| {
        settings.inline_subschemas = true;
        settings.meta_schema = None;
    });
    settings.into_generator().into_root_schema_for::<S>().as_value().to_string()
}

pub(crate) fn find(key: &str) -> Option<Registered> {
    let named = |all: &[Registered]| all.iter().find(|section| section.key == key).copied();
    ADDED.with_borrow(|added| named(added)).or_else(|| named(OWN))
}

/// The sections to offer an editor.
pub(crate) fn offered() -> Vec<Registered> {
    let is_offered = |section: &&Registered| {
        section.schema.is_some()
            || ["website/", "htmx/"].iter().any(|app| section.key.starts_with(app))
    };
    ADDED.with_borrow(|added| OWN.iter().chain(added).filter(is_offered).copied().collect())
}
