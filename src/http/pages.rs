//! Everything else: static files, then the site's routes.

use super::documents::answered;
use super::{Body, Response, body, cors, documents, drafts, files, page_json};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::render::{self, Document, DocumentKind};
use crate::request::Request;
use crate::resolve::routes::{Handling, Matched};
use crate::resolve::{Clearance, Deferred, Options, Resolver, Route, routes, walk};
use crate::settings::Settings;
use crate::value::Value;
use percent_encoding::{CONTROLS, utf8_percent_encode};
use std::rc::Rc;

pub(super) async fn respond(
    engine: &Engine,
    request: Request,
    clearance: Clearance,
) -> Result<Response> {
    if let Some(file) = files::static_file(&engine.runtime, &request).await? {
        return Ok(file);
    }
    let now = engine.runtime.platform.now();
    let content = engine.content(&request, now).await?;
    let routing =
        Resolver::new(&engine.resolving, content, request.clone(), Options::of_caller(clearance));
    let routes = routes::routes(&routing).await;
    // A page that was drawn by deco may still ask for Fresh's scripts.
    let found = routes.find(&*engine.runtime.platform, &request.url);
    let found = found.filter(|_| !request.url.path().starts_with("/_frsh/"));
    let Some(Matched { handler, template, params }) = found else {
        let body = Body::Text(format!("No page is at {}", request.url.path()));
        return Ok(Response::new(404, body)
            .with("content-type", "text/plain; charset=utf-8")
            .uncached());
    };
    let (raw, place) = match handler.native() {
        Some(Deferred { raw, chain }) => (raw, chain.resolver_id()),
        None => (&handler, String::new()),
    };
    let is_plain_visit = request.is_safe() && routing.content.draft.is_none();
    let key = (is_plain_visit && !raw.shape().has_unread_parts).then(|| {
        let (url, way) = (request.url.as_str(), routing.record.outline());
        render::document_key(&["page", url, &template, &raw.to_json(), &place, &way])
    });
    let policy = cache_policy(routing.content.apps.website().get("caching"));
    let kept = key.as_ref().and_then(|key| engine.drawing.document(key, routing.viewpoint(), now));
    let may_be_drafted = drafts::is_preview_host(engine, &request);
    let mut response = match kept {
        Some(entry) => {
            documents::document_response(&request, entry.value.clone(), Some(&policy), None)
        }
        None => {
            let request = body::with_body(engine, request).await?;
            let route = Route::new(template, params).among(routes);
            let options = Options { route, clearance, ..Options::default() };
            let resolver = routing.after_routing(request.clone(), options);
            run_route(engine, &request, &resolver, &handler, key, &policy).await
        }
    };
    if matches!(response.body, Body::Document(_)) || response.status == 304 {
        response
            .headers
            .append("content-security-policy", cors::frame_ancestors(&engine.runtime.settings()));
    }
    if may_be_drafted {
        // A browser that has kept what is published must not show it within a draft.
        response.vary("cookie");
    }
    Ok(response)
}

async fn run_route(
    engine: &Engine,
    request: &Request,
    resolver: &Rc<Resolver>,
    handler: &Value,
    key: Option<String>,
    policy: &str,
) -> Response {
    // Site code answers for its own caching, but cannot know what chose its route.
    let way = resolver.record.vary();
    let finished = |mut response: Response, vary: Option<String>| {
        response.headers.extend(&resolver.response_parts().1);
        match vary.filter(|_| response.headers.get("set-cookie").is_none()) {
            Some(vary) if vary.is_empty() => response,
            Some(vary) => {
                response.vary(&vary);
                response
            }
            None => response.uncached(),
        }
    };
    let drawn = match routes::handle(resolver, handler).await {
        Ok(Handling::Page(page)) if request.query("asJson").is_some() => {
            return finished(
                page_json::respond(resolver, &page).unwrap_or_else(Response::from),
                None,
            );
        }
        Ok(Handling::Page(page)) => {
            render::document(resolver, &engine.drawing, page, DocumentKind::Whole, key).await
        }
        Ok(Handling::Redirect(props)) => {
            return finished(redirect(&props, resolver), resolver.record.vary());
        }
        Ok(Handling::Response(Value::Handle(response))) => {
            return finished(Response::from_host(response), way);
        }
        Ok(Handling::Response(_)) => {
            Err(Failure::new(Code::LoaderFailed, "the handler gave no response"))
        }
        Err(failure) => Err(failure),
    };
    match drawn {
        Ok(document) => {
            documents::document_response(request, document, Some(policy), Some(resolver))
        }
        Err(failure) => failed_route(engine, request, resolver, failure).await,
    }
}

async fn failed_route(
    engine: &Engine,
    request: &Request,
    resolver: &Rc<Resolver>,
    failure: Failure,
) -> Response {
    let status = failure.answer.as_ref().map_or(failure.code.status(), |answer| answer.status);
    if failure.answer.is_none() {
        resolver.report(&failure, false);
    }
    if status >= 400
        && let Some(document) = error_page(resolver, &engine.drawing).await
    {
        return Response {
            status,
            ..documents::document_response(request, document, None, Some(resolver))
        };
    }
    answered(told(&engine.runtime.settings(), failure), Some(resolver))
}

/// Visitors are not told causes, which can name the site's suppliers.
pub fn told(settings: &Settings, failure: Failure) -> Failure {
    if failure.answer.is_some() || settings.is_dev {
        return failure;
    }
    Failure::new(failure.code, "this page failed; the log has the cause")
}

/// The website app's `errorPage`.
async fn error_page(failed: &Rc<Resolver>, caches: &render::Caches) -> Option<Rc<Document>> {
    let page =
        Some(failed.content.apps.website().get("errorPage")).filter(|page| !page.is_nullish())?;
    let resolver = failed.aside(Options::of_caller(failed.options.clearance));
    let root = walk::force(&resolver, page, &resolver.start()).await.ok()?;
    render::document(&resolver, caches, root, DocumentKind::Whole, None).await.ok()
}

/// A publish shows at once, unless the website app's `caching` says that pages may be kept.
fn cache_policy(caching: &Value) -> String {
    let directive = |entry: &Value| {
        let name = entry
            .get("name")
            .as_str()
            .filter(|name| ["max-age", "stale-while-revalidate"].contains(name))?;
        Some(format!(", {name}={}", entry.get("value").as_number()? as u32))
    };
    let directives: String =
        caching.get("directives").items().iter().filter_map(directive).collect();
    let is_on = caching.get("enabled").is_truthy() && !directives.is_empty();
    format!("public{}", if is_on { &directives } else { ", max-age=0, must-revalidate" })
}

fn redirect(props: &Value, resolver: &Resolver) -> Response {
    let to = props.get("to").as_str().unwrap_or("/");
    let (to, fragment) = to.split_at(to.find('#').unwrap_or(to.len()));
    let mut pieces = to.split(':');
    let mut location = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_at(
            piece.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(piece.len()),
        );
        match resolver
            .options
            .route
            .params(&resolver.record)
            .iter()
            .find(|(param, _)| param == name)
        {
            Some((_, value)) => location.extend([value, rest]),
            None => location.extend([":", piece]),
        }
    }
    // A parameter must not turn a path on this site into the address of another.
    if location.starts_with("//") && !to.starts_with("//") {
        location = format!("/{}", location.trim_start_matches('/'));
    }
    let query = resolver.request().url().query().filter(|query| !query.is_empty());
    if let Some(query) = query.filter(|_| !props.get("discardQueryParameters").is_truthy()) {
        location.extend([if location.contains('?') { "&" } else { "?" }, query]);
    }
    let status = if props.get("type").as_str() == Some("permanent") { 301 } else { 307 };
    Response::empty(status)
        .with("location", utf8_percent_encode(&(location + fragment), CONTROLS).to_string())
}
