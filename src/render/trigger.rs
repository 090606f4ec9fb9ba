//! The element that fetches a section later, by htmx or as one of Fresh's partials.

use super::{Frame, Renderer};
use crate::failure::Result;
use crate::markup::Markup;
use crate::resolve::{ResolvedSection, Resolver};
use askama::Template;

pub enum Trigger<'a> {
    /// `amount` is a delay in milliseconds or, for `visible`, a margin in pixels.
    Partial {
        on: &'a str,
        amount: Option<u32>,
    },
    Htmx {
        on: &'a str,
        style: Option<&'a str>,
    },
}

#[derive(Template)]
#[template(path = "render/trigger.html")]
struct Opening<'a> {
    trigger: Trigger<'a>,
    link: &'a str,
}

/// Whether Lazy and Deferred are fetched as partials, rather than by htmx.
pub fn are_partials_used(resolver: &Resolver) -> bool {
    resolver.content.apps.framework() == "fresh"
}

/// Opens a `div` that fetches the frame's section with these props (as JSON).
pub fn open(
    renderer: Renderer,
    frame: &Frame,
    props: &str,
    trigger: Trigger,
    out: &mut Markup,
) -> Result<()> {
    let mut link = renderer.link(frame, props, None)?;
    if matches!(trigger, Trigger::Partial { .. }) {
        // As `usePartialSection` has it.
        link += "&fresh-partial=true&partialMode=replace";
    }
    Ok(Opening { trigger, link: &link }.render_into(out.buffer())?)
}

/// Shows the `LoadingFallback` of `awaited`, and fetches the frame's section when it comes into view.
pub fn placeholder(
    renderer: Renderer,
    frame: &Frame,
    props: &str,
    awaited: Option<&ResolvedSection>,
    out: &mut Markup,
) -> Result<()> {
    let trigger = match are_partials_used(renderer.resolver) {
        true => Trigger::Partial { on: "visible", amount: None },
        false => Trigger::Htmx { on: "intersect once threshold:0.0", style: None },
    };
    open(renderer, frame, props, trigger, out)?;
    // It sees no loader's data, so if it cannot do without, the plain box serves.
    let fallback = awaited.and_then(|section| {
        renderer.guarded(&section.alternative("LoadingFallback")?, &section.given, frame, out).ok()
    });
    if fallback.is_none() {
        out.push(r#"<div style="height:50vh"></div>"#);
    }
    out.push("</div>");
    Ok(())
}
