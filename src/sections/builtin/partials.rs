//! Fresh's partials, as far as the server takes part. The browser's side is worker/browser.

use crate::failure::Result;
use crate::resolve::Render;
use askama::Template;
use memchr::memmem;

/// Whether Lazy and Deferred are fetched as partials, rather than by htmx.
pub fn are_used(render: &Render) -> bool {
    render.content.apps.framework() == "fresh"
}

/// A section's link, as `usePartialSection` has it.
pub fn link_from(section_link: &str) -> String {
    format!("{section_link}&fresh-partial=true&partialMode=replace")
}

#[derive(Template)]
#[template(source = r#"<script type="module" src="{{ url }}"></script>"#, ext = "html")]
struct Script<'a> {
    url: &'a str,
}

/// The script that follows partials, for a body that has a trigger. htmx drops the head of what it
/// fetches, so a body that uses htmx needs the script for the triggers that may yet come.
pub fn script_needed(render: &Render, body: &str) -> Result<String> {
    let has = |attribute: &&str| memmem::find(body.as_bytes(), attribute.as_bytes()).is_some();
    if ![" f-partial=", " f-client-nav", " hx-"].iter().any(has) {
        return Ok(String::new());
    }
    Ok(Script { url: &render.engine.build.partials }.render()?)
}
