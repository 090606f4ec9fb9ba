//! The scripts that make sections interactive.

use crate::failure::Result;
use crate::render::script_json;
use crate::resolve::Render;
use crate::sections::{Context, Section};
use crate::value::{Value, quote};
use askama::Template;
use memchr::memmem;
use serde::Deserialize;

/// The version that the build carries, and where it is served.
const BUNDLED_VERSION: &str = "1.9.12";
const BUNDLED_AT: &str = "/_vitrine/npm";

#[derive(Deserialize, Template)]
#[template(source = "", ext = "html")]
pub struct Htmx {}

impl Section for Htmx {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        let state = context.render.content.apps.state("htmx");
        context.head(scripts(state, state.get("cdn").as_str().unwrap_or(BUNDLED_AT))?);
        Ok(())
    }
}

#[derive(Template)]
#[template(path = "sections/builtin/htmx.html")]
struct Scripts<'a> {
    cdn: &'a str,
    version: &'a str,
    extensions: Vec<&'a str>,
    enabled: String,
}

fn scripts(state: &Value, cdn: &str) -> Result<String> {
    let listed = state.get("extensions").items().iter().filter_map(Value::as_str);
    let extensions: Vec<&str> =
        ["head-support"].into_iter().chain(listed.filter(|name| *name != "head-support")).collect();
    let enabled = script_json(&quote(&extensions.join(",")));
    let version = state.get("version").as_str().unwrap_or(BUNDLED_VERSION);
    Ok(Scripts { cdn, version, extensions, enabled }.render()?)
}

/// htmx, for a document that uses it and does not load it. A section previewed alone has no global
/// sections, and a Fresh site has no htmx at all.
pub fn script_needed(render: &Render, head: &str, body: &str) -> Result<String> {
    let has = |html: &str, text: &str| memmem::find(html.as_bytes(), text.as_bytes()).is_some();
    let loads_htmx =
        |html| ["htmx.org", "htmx.min.js", "htmx.js"].iter().any(|name| has(html, name));
    if !has(body, " hx-") || loads_htmx(head) || loads_htmx(body) {
        return Ok(String::new());
    }
    let state = render.content.apps.state("htmx");
    let is_bundled = state.get("version").as_str().is_none_or(|version| version == BUNDLED_VERSION);
    scripts(state, state.get("cdn").as_str().filter(|_| !is_bundled).unwrap_or(BUNDLED_AT))
}
