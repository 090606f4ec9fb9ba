//! The library's page. Its script, from worker/library, does the rest.

use super::{Body, Response};
use crate::failure::Result;
use crate::host::Runtime;
use askama::Template;

#[derive(Template)]
#[template(path = "http/library.html")]
struct Library<'a> {
    site: &'a str,
}

pub(super) fn respond(runtime: &Runtime) -> Result<Response> {
    let html = Library { site: &runtime.settings().site_name }.render()?;
    Ok(Response::html(200, Body::Text(html))
        .uncached()
        .with("content-security-policy", super::cors::frame_ancestors(&runtime.settings())))
}
