//! deco's own sections, under deco's keys. Those that hold other sections write them straight to
//! the document.

pub mod deferred;
pub mod fault;
pub mod htmx;
pub mod lazy;
pub mod page;
pub mod seo;

use crate::decofile::StepKind;
use crate::failure::Result;
use crate::markup::Markup;
use crate::render::{Frame, Renderer};
use crate::value::Value;

/// Draws the sections in one prop, which a failure then names.
fn draw_prop(
    props: &Value,
    name: &str,
    renderer: Renderer,
    frame: &Frame,
    out: &mut Markup,
) -> Result<()> {
    let placed = |failure| frame.section.chain.then(StepKind::Prop, name).place(failure);
    renderer.draw_all(props.get(name), out).map_err(placed)
}
