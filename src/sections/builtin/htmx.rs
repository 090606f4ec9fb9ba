use crate::failure::Result;
use crate::markup::Markup;
use crate::render::{Frame, Renderer, scripts};
use crate::value::Value;

pub fn draw(_: &Value, renderer: Renderer, _: &Frame, _: &mut Markup) -> Result<()> {
    let state = renderer.resolver.content.apps.state("htmx");
    renderer.add_to_head(scripts::htmx(state, state.get("cdn").as_str())?, None);
    Ok(())
}
