//! The library's page. Its script, from worker/library, does the rest.

use crate::engine::Engine;
use crate::failure::Result;
use crate::request::{Body, Response};
use askama::Template;

#[derive(Template)]
#[template(path = "http/library.html")]
struct Library<'a> {
    site: &'a str,
}

impl Engine {
    pub(super) fn library(&self) -> Result<Response> {
        let html = Library { site: &self.settings().site_name }.render()?;
        Ok(Response::html(200, Body::Text(html))
            .uncached()
            .with("content-security-policy", super::cors::frame_ancestors(&self.settings())))
    }
}
