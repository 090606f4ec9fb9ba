use super::partials;
use crate::failure::Result;
use crate::render::{self, Frame};
use crate::resolve::{At, Place, Render, Resolving};
use crate::sections::{Context, Section, Sections};
use crate::value::{Value, object};
use askama::Template;
use serde::Deserialize;
use std::rc::Rc;

/// Shows its section's `LoadingFallback`, and fetches the section when it scrolls into view.
#[derive(Default, Deserialize, Template)]
#[serde(default)]
#[template(path = "sections/builtin/lazy.html")]
pub struct Lazy {
    section: Sections,
    waits: bool,
    #[serde(skip)]
    link: String,
    #[serde(skip)]
    is_partial: bool,
    #[serde(skip)]
    fallback: Option<String>,
}

/// Bots and editors get everything at once.
pub fn is_forced(render: &Render, at: &At) -> bool {
    let request = render.read(at);
    request.is_bot() || request.query("__decoFBT").first().is_some_and(|time| time == "0")
}

/// Where a built-in's deferred sections stand.
pub fn deferred_prop(at: &At, name: &str) -> At {
    let mut inside = at.prop(name).deferred().expecting(Place::Section);
    inside.within_section = true;
    inside
}

pub fn prepare<'a>(render: &'a Rc<Render>, raw: &'a Value, at: &'a At) -> Resolving<'a> {
    Box::pin(async move {
        let loading = render.resolve(raw.get("loading"), at.prop("loading")).await?;
        let waits = loading.as_str() != Some("eager") && !is_forced(render, at);
        let mut inside = deferred_prop(at, "section");
        inside.is_placeholder |= waits;
        let section = render.resolve(raw.get("section"), inside).await?;
        // A section that is already known to be broken says so now, and nothing needs no fetch.
        let is_broken = matches!(&section, Value::Section(section) if section.failure.is_some());
        Ok(if waits && !is_broken && !section.is_nullish() {
            object! {"placeholder": section, "waits": true}
        } else {
            object! {"section": section}
        })
    })
}

impl Section for Lazy {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        if self.waits {
            let placeholder = context.frame.section.props.get("placeholder").flattened();
            let section = match placeholder.first() {
                Some(Value::Section(section)) => Some(&**section),
                _ => None,
            };
            *self =
                Self::waiting(context.render, context.frame, r#"{"loading":"eager"}"#, section)?;
        }
        Ok(())
    }
}

impl Lazy {
    fn waiting(
        render: &Rc<Render>,
        frame: &Frame,
        fetched_with: &str,
        section: Option<&render::Section>,
    ) -> Result<Self> {
        let (link, is_partial) =
            (render.link(frame, fetched_with, None)?, partials::are_used(render));
        // It sees no loader's data, so if it cannot do without, the plain box serves.
        let fallback = section.and_then(|section| {
            render.guarded(&section.alternative("LoadingFallback")?, &section.given, frame).ok()
        });
        let link = if is_partial { partials::link_from(&link) } else { link };
        Ok(Self { section: Sections::default(), waits: true, link, is_partial, fallback })
    }
}

/// What stands for the section being drawn, whose loaders missed the page's first byte.
pub fn until_fetched(render: &Rc<Render>, frame: &Frame) -> Result<String> {
    Ok(Lazy::waiting(render, frame, "{}", Some(&frame.section))?.render()?)
}
