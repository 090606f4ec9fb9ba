//! The scripts that the engine puts in a document's head.

use crate::failure::Result;
use crate::markup::{Clue, Markup, script_json};
use crate::resolve::Resolver;
use crate::settings::{Build, Settings};
use crate::value::{Value, object, quote};
use askama::Template;

/// The version of htmx that the build carries, and where it is served.
const BUNDLED_VERSION: &str = "1.9.12";
const BUNDLED_AT: &str = "/_vitrine/npm";

#[derive(Template)]
#[template(path = "render/events.html")]
struct Events {
    page: String,
    features: String,
}

/// `window.DECO.events`, through which sites send analytics.
pub fn events(settings: &Settings, page: &Value) -> String {
    let features = object! {
        "bypassDecoImageOptimization": settings.bypasses_image_optimization,
        "cdnHost": settings.cdn_host.as_deref().map_or(Value::Undefined, Value::from),
    };
    let (page, features) = (script_json(&page.to_json()), script_json(&features.to_json()));
    Events { page, features }.render().unwrap_or_default()
}

#[derive(Template)]
#[template(path = "render/controls.html")]
struct Controls {
    live: String,
    origins: String,
}

/// `window.LIVE`, and the listener through which an admin installs its editor in a framed page.
pub fn controls(resolver: &Resolver, page: &Value) -> String {
    let settings = resolver.runtime().settings();
    let site = object! {"id": 0_usize, "name": settings.site_name.as_str()};
    let live = object! {"page": page.clone(), "site": site, "flags": resolver.choices.as_value(&resolver.record)};
    let origins = Value::list(settings.admin_origins.iter().map(|origin| origin.as_str().into()));
    let (live, origins) = (script_json(&live.to_json()), script_json(&origins.to_json()));
    Controls { live, origins }.render().unwrap_or_default()
}

#[derive(Template)]
#[template(path = "render/htmx.html")]
struct Htmx<'a> {
    cdn: &'a str,
    version: &'a str,
    extensions: Vec<&'a str>,
    enabled: String,
}

/// htmx as its app is set up. Without a `cdn`, it is the copy that the build carries.
pub fn htmx(state: &Value, cdn: Option<&str>) -> Result<String> {
    let cdn = cdn.unwrap_or(BUNDLED_AT);
    let listed = state.get("extensions").items().iter().filter_map(Value::as_str);
    let extensions: Vec<&str> =
        ["head-support"].into_iter().chain(listed.filter(|name| *name != "head-support")).collect();
    let enabled = script_json(&quote(&extensions.join(",")));
    let version = state.get("version").as_str().unwrap_or(BUNDLED_VERSION);
    Ok(Htmx { cdn, version, extensions, enabled }.render()?)
}

/// htmx, for a document that uses it and does not load it. A section previewed alone has no global
/// sections, and a Fresh site has no htmx at all.
pub(super) fn missing_htmx(resolver: &Resolver, head: &[&str], body: &Markup) -> Result<String> {
    let loads_htmx = |tags: &&str| Clue::LoadsHtmx.texts().iter().any(|name| tags.contains(name));
    if !body.has(Clue::UsesHtmx) || head.iter().any(loads_htmx) || body.has(Clue::LoadsHtmx) {
        return Ok(String::new());
    }
    let state = resolver.content.apps.state("htmx");
    let is_bundled = state.get("version").as_str().is_none_or(|version| version == BUNDLED_VERSION);
    htmx(state, state.get("cdn").as_str().filter(|_| !is_bundled))
}

#[derive(Template)]
#[template(source = r#"<script type="module" src="{{ url }}"></script>"#, ext = "html")]
struct Partials<'a> {
    url: &'a str,
}

/// The script that follows Fresh's partials. The browser's side is worker/browser.
pub(super) fn partials(build: &Build) -> Result<String> {
    Ok(Partials { url: &build.partials }.render()?)
}
