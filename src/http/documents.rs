//! Documents as responses, and previews over HTTP.

use super::{access::Admitted, sandbox};
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::preview::Preview;
use crate::render::Document;
use crate::request::{Body, Request, Response};
use crate::resolve::Render;
use std::rc::Rc;

impl Engine {
    pub(super) async fn preview_over_http(
        self: &Rc<Self>,
        request: Request,
        admitted: Admitted,
    ) -> Result<Response> {
        let policy = sandbox::of_preview(&self.settings(), &request, admitted);
        let request = self.with_body(request).await?;
        let props = if request.is_safe() { None } else { Some(request.body_text()?) };
        let as_get = Request::get(request.url.clone(), request.headers.clone());
        let preview = Preview { request: as_get, props, draft: None, is_message: false };
        let previewed = self.preview(preview, self.platform.now()).await?;
        let response = match previewed.document {
            Ok(document) => {
                self.document_response(&request, document, None, previewed.render.as_deref())
            }
            Err(failure) => answered(failure, previewed.render.as_ref()),
        };
        Ok(response
            .with("x-deco-revision", &**previewed.content.snapshot.revision())
            .with("content-security-policy", policy))
    }

    /// `policy` is the `Cache-Control` to send if the document turns out to be public. `render`
    /// is absent for one from the cache.
    pub(super) fn document_response(
        &self,
        request: &Request,
        document: Rc<Document>,
        policy: Option<&str>,
        render: Option<&Render>,
    ) -> Response {
        let status = document.status.unwrap_or(200);
        let whole = || Response::html(status, Body::Document(document.clone()));
        let is_withheld =
            document.headers.get("cache-control").is_some_and(|own| !own.contains("public"));
        let shared = document.vary.as_deref().zip(policy);
        let mut response =
            match shared.filter(|_| status == 200 && request.is_safe() && !is_withheld) {
                Some((vary, policy)) => {
                    let mut response = Response::tagged(request, document.tag(), whole)
                        .with("cache-control", policy);
                    response.headers.extend(&document.headers);
                    if !vary.is_empty() {
                        response.vary(vary);
                    }
                    response
                }
                None => {
                    let mut response = whole();
                    response.headers.extend(&document.headers);
                    response.uncached()
                }
            };
        let timing = match render {
            Some(render) => format!("render;dur={}", (self.platform.now() - render.started) as u64),
            None => "cache;desc=hit".into(),
        };
        response.headers.append("server-timing", timing);
        response.is_cached = render.is_none();
        response
    }
}

/// A response that site code threw, with the cookies that were set before it did.
pub fn answered(failure: Failure, render: Option<&Rc<Render>>) -> Response {
    let mut response = Response::from(failure).uncached();
    if let Some(render) = render {
        response.headers.extend(&render.response_parts().1);
    }
    response
}
