//! Shows its section's `LoadingFallback`, and fetches the section when it scrolls into view.

use super::draw_prop;
use crate::failure::Result;
use crate::markup::Markup;
use crate::render::{Frame, Renderer, trigger};
use crate::resolve::{Place, Position, ResolvedSection, Resolver, Resolving, walk};
use crate::value::{Value, object};
use std::rc::Rc;

/// Bots and editors get everything at once.
pub fn is_forced(resolver: &Resolver, at: &Position) -> bool {
    let request = resolver.read(at);
    request.is_bot() || request.query("__decoFBT").first().is_some_and(|time| time == "0")
}

/// Where a built-in's deferred sections stand.
pub fn deferred_prop(at: &Position, name: &str) -> Position {
    let mut inside = at.prop(name).deferred().expecting(Place::Section);
    inside.within_section = true;
    inside
}

pub fn resolve<'a>(resolver: &'a Rc<Resolver>, raw: &'a Value, at: &'a Position) -> Resolving<'a> {
    Box::pin(async move {
        let loading = walk::resolve(resolver, raw.get("loading"), at.prop("loading")).await?;
        let waits = loading.as_str() != Some("eager") && !is_forced(resolver, at);
        let mut inside = deferred_prop(at, "section");
        inside.is_placeholder |= waits;
        let section = walk::resolve(resolver, raw.get("section"), inside).await?;
        // A section that is already known to be broken says so now, and nothing needs no fetch.
        let is_broken = ResolvedSection::has_failed(&section);
        Ok(if waits && !is_broken && !section.is_nullish() {
            object! {"placeholder": section}
        } else {
            object! {"section": section}
        })
    })
}

pub fn draw(props: &Value, renderer: Renderer, frame: &Frame, out: &mut Markup) -> Result<()> {
    // A TSX parent may pass any props, but has no say in what is awaited.
    let placeholder = frame.section.props.get("placeholder");
    if placeholder.is_nullish() {
        return draw_prop(props, "section", renderer, frame, out);
    }
    let awaited = placeholder.flattened();
    let awaited = awaited.first().and_then(Value::native);
    trigger::placeholder(renderer, frame, r#"{"loading":"eager"}"#, awaited, out)
}
