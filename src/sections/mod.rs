//! Sections written in Rust. Each is a struct of typed props beside its askama template.

mod builtin;
mod context;
mod props;
mod starter;

pub use context::Context;
pub use props::{Link, Sections};

use crate::failure::Result;
use crate::handle::Handle;
use crate::markup::Markup;
use crate::render::{Draw, Frame, Renderer};
use crate::resolve::{PropsResolver, RustSection};
use crate::value::Value;
use builtin::{deferred, fault, htmx, lazy, page, seo};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use std::cell::RefCell;
use std::rc::Rc;

/// A section of the starter set. Its struct may borrow from its props, which is why this is no function.
macro_rules! starter {
    ($name:ident) => {
        offered::<starter::$name>(
            concat!("vitrine/sections/", stringify!($name), ".tsx"),
            |props, renderer, frame, out| {
                let context = Context::new(renderer, frame);
                starter::draw(context.read::<starter::$name>(props)?, &context, out)
            },
        )
    };
}

/// The engine's own sections. A new one takes a line here.
fn own() -> [RustSection; 19] {
    [
        starter!(Hero),
        starter!(Faq),
        starter!(ProductShelf),
        starter!(CampaignTimer),
        starter!(Counter),
        starter!(Columns),
        starter!(Footer),
        RustSection {
            is_page: true,
            ..built_in("website/pages/Page.tsx", Some(page::resolve), page::draw)
        },
        built_in("$live/sections/PageInclude.tsx", None, page::draw_included),
        built_in("$live/sections/EmptySection.tsx", None, |_, _, _, _| Ok(())),
        built_in("$live/sections/Slot.tsx", None, |_, _, _, _| Ok(())),
        built_in("website/sections/Rendering/Lazy.tsx", Some(lazy::resolve), lazy::draw),
        built_in("website/sections/Rendering/SingleDeferred.tsx", Some(lazy::resolve), lazy::draw),
        built_in(
            "website/sections/Rendering/Deferred.tsx",
            Some(deferred::resolve),
            deferred::draw,
        ),
        built_in("htmx/sections/Deferred.tsx", Some(deferred::resolve_htmx), deferred::draw),
        built_in("website/sections/Seo/Seo.tsx", Some(seo::resolve), draw::<seo::Seo>),
        built_in("website/sections/Seo/SeoV2.tsx", Some(seo::resolve_v2), draw::<seo::Seo>),
        built_in("htmx/sections/htmx.tsx", None, htmx::draw),
        built_in("vitrine/sections/Fault.tsx", None, draw::<fault::Fault>),
    ]
}

thread_local! {
    static ADDED: RefCell<Vec<Rc<RustSection>>> = const { RefCell::new(Vec::new()) };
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
    ADDED.with_borrow_mut(|added| {
        if added.iter().all(|known| known.key != key) {
            added.push(offered::<S>(key, draw::<S>).into());
        }
    });
}

/// In the order in which an editor is offered them.
pub(crate) fn all() -> Vec<Rc<RustSection>> {
    ADDED.with_borrow(|added| own().map(Rc::new).iter().chain(added).cloned().collect())
}

/// Whether an editor is offered it.
pub(crate) fn is_offered(section: &RustSection) -> bool {
    section.schema.is_some() || ["website/", "htmx/"].iter().any(|app| section.key.starts_with(app))
}

fn built_in(key: &'static str, resolve_props: Option<PropsResolver>, draw: Draw) -> RustSection {
    RustSection { key, is_page: false, resolve_props, schema: None, draw: Handle::new(draw) }
}

fn offered<S: JsonSchema>(key: &'static str, draw: Draw) -> RustSection {
    RustSection { schema: Some(schema::<S>), ..built_in(key, None, draw) }
}

fn draw<S: Section>(
    props: &Value,
    renderer: Renderer,
    frame: &Frame,
    out: &mut Markup,
) -> Result<()> {
    let context = Context::new(renderer, frame);
    let mut section: S = context.read(props)?;
    section.prepare(&context)?;
    Ok(section.render_into(out.buffer())?)
}

fn schema<S: JsonSchema>() -> String {
    let settings = SchemaSettings::draft07().with(|settings| {
        settings.inline_subschemas = true;
        settings.meta_schema = None;
    });
    settings.into_generator().into_root_schema_for::<S>().as_value().to_string()
}
