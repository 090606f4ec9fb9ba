use super::partials;
use crate::failure::Result;
use crate::render::{self, Artist};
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
            self.link = context.render.link(context.frame, r#"{"loading":"eager"}"#, None)?;
            self.is_partial = partials::are_used(context.render);
            if self.is_partial {
                self.link = partials::link_from(&self.link);
            }
            let placeholder = context.frame.section.props.get("placeholder").flattened();
            self.fallback =
                placeholder.first().and_then(loading_fallback).and_then(|(artist, section)| {
                    // It sees no loader's data, so if it cannot do without, the plain box serves.
                    context.render.guarded(&artist, &section.given, context.frame).ok()
                });
        }
        Ok(())
    }
}

fn loading_fallback(placeholder: &Value) -> Option<(Artist, &render::Section)> {
    let Value::Section(section) = placeholder else { return None };
    Some((section.alternative("LoadingFallback")?, section))
}
