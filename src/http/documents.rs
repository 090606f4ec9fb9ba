//! Documents as responses, and previews over HTTP.

use super::access::Admitted;
use super::{Body, Response, body, sandbox};
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::preview;
use crate::preview::{Preview, Target};
use crate::render::Document;
use crate::request::Request;
use crate::resolve::Resolver;
use std::rc::Rc;

pub(super) async fn preview_over_http(
    engine: &Engine,
    request: Request,
    admitted: Admitted,
) -> Result<Response> {
    let policy = sandbox::of_preview(&engine.runtime.settings(), &request, admitted);
    let request = body::with_body(engine, request).await?;
    let props = if request.is_safe() { None } else { Some(request.body_text()?) };
    let target = &Target::new(Request::get(request.url.clone(), request.headers.clone()));
    let preview = Preview { target, props, draft: None, is_message: false, is_outlined: false };
    let previewed = preview::render(engine, preview, engine.runtime.platform.now()).await?;
    let response = match previewed.document.clone() {
        Ok(document) => document_response(&request, document, None, previewed.resolver()),
        Err(failure) => answered(failure, previewed.resolver()),
    };
    Ok(response
        .with("x-deco-revision", &**previewed.content.snapshot.revision())
        .with("content-security-policy", policy))
}

/// `policy` is the `Cache-Control` to send if the document turns out to be public. `resolver`
/// is absent for one from the cache.
pub(super) fn document_response(
    request: &Request,
    document: Rc<Document>,
    policy: Option<&str>,
    resolver: Option<&Rc<Resolver>>,
) -> Response {
    let status = document.status.unwrap_or(200);
    let whole = || Response::html(status, Body::Document(document.clone()));
    let is_withheld =
        document.headers.get("cache-control").is_some_and(|own| !own.contains("public"));
    let shared = document.vary.as_deref().zip(policy);
    let mut response = match shared.filter(|_| status == 200 && request.is_safe() && !is_withheld) {
        Some((vary, policy)) => {
            let mut response =
                Response::tagged(request, document.tag(), whole).with("cache-control", policy);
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
    let timing = match resolver {
        Some(resolver) => {
            let ms = (resolver.runtime().now() - resolver.scope.started) as u64;
            match document.reused_sections {
                0 => format!("render;dur={ms}"),
                count => format!("render;dur={ms}, reused;desc={count}"),
            }
        }
        None => "cache;desc=hit".into(),
    };
    response.headers.append("server-timing", timing);
    if !document.sampled.is_empty() {
        response.headers.append("x-vitrine-samples", document.sampled.len().to_string());
    }
    response.is_cached = resolver.is_none();
    response
}

/// A response that site code threw, with the cookies that were set before it did.
pub fn answered(failure: Failure, resolver: Option<&Rc<Resolver>>) -> Response {
    let mut response = Response::from(failure).uncached();
    if let Some(resolver) = resolver {
        response.headers.extend(&resolver.response_parts().1);
    }
    response
}
