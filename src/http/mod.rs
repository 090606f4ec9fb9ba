//! The routes. docs/protocol.md describes them.

mod access;
mod body;
mod catalog;
mod code;
mod cors;
mod decofile;
mod documents;
mod drafts;
mod fetch;
mod files;
mod fresh;
mod history;
mod invoke;
mod library;
mod login;
mod mcp;
mod mcp_tools;
mod meta;
mod page_json;
mod pages;
mod patience;
mod publish_body;
mod response;
mod sandbox;
mod saved_block;
mod token;

pub use code::{build_for, report};
pub use response::{Body, Response};

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::render::link;
use crate::request::Request;
use crate::task::within;
use crate::value::{Value, object};
use crate::{limits, preview};
use access::{Admitted, Right};
use futures_util::FutureExt;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

/// How long a reply waits for the rest of a body that nobody wants.
const SKIP_MS: f64 = 2000.0;

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Health,
    Preview,
    Socket,
    Fetch,
    Invoke,
    Meta,
    Catalog,
    Library,
    Login,
    Mcp,
    ReadDecofile,
    WriteDecofile,
    Site,
}

impl Route {
    fn of(request: &Request) -> Self {
        let path = request.url.path();
        let is_within = |prefix| {
            path.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let is_upgrade =
            || request.header("upgrade").is_some_and(|to| to.eq_ignore_ascii_case("websocket"));
        match path {
            link::ROUTE => Self::Fetch,
            "/health" | "/deco/_liveness" => Self::Health,
            "/live/_meta" | "/deco/meta" => Self::Meta,
            "/live/catalog" => Self::Catalog,
            "/live/login" => Self::Login,
            "/mcp" => Self::Mcp,
            _ if preview::block_in(path).is_some() => {
                if is_upgrade() {
                    Self::Socket
                } else {
                    Self::Preview
                }
            }
            _ if is_within("/live/invoke") || is_within("/deco/invoke") => Self::Invoke,
            _ if is_within("/live/library") => Self::Library,
            _ if is_within("/.decofile") || path == "/live/release" => {
                if request.is_safe() && !path.ends_with("/.decofile/reload") {
                    Self::ReadDecofile
                } else {
                    Self::WriteDecofile
                }
            }
            _ => Self::Site,
        }
    }

    /// Whether visitors use it. The site's middleware goes around these, and no others.
    fn is_for_visitors(self) -> bool {
        matches!(self, Self::Site | Self::Fetch | Self::Invoke)
    }

    /// The access table.
    fn needs(self, public_previews: bool) -> Right {
        match self {
            Self::Health | Self::Fetch | Self::Invoke | Self::Meta | Self::Login | Self::Site => {
                Right::Nothing
            }
            Self::Preview | Self::Socket if public_previews => Right::Nothing,
            Self::Preview
            | Self::Socket
            | Self::Library
            | Self::Catalog
            | Self::Mcp
            | Self::ReadDecofile => Right::Read,
            Self::WriteDecofile => Right::Write,
        }
    }
}

pub async fn respond(engine: Rc<Engine>, request: Request) -> Response {
    let route = Route::of(&request);
    let origin = cors::allowed_origin(&engine.runtime, &request, route).map(str::to_owned);
    let body = request.source.clone().filter(|_| !request.is_safe());
    let mut response = contained(admit_and_run(&engine, route, request)).await;
    // A client that is still sending would not see its refusal.
    if let Some(body) = body.filter(|_| response.status >= 400) {
        let skipping = engine.runtime.platform.skip_body(&body, limits::BODY.max * 4);
        Box::pin(within(&*engine.runtime.platform, SKIP_MS, skipping)).await;
    }
    cors::finish(&mut response, origin, route);
    response
}

async fn admit_and_run(
    engine: &Rc<Engine>,
    route: Route,
    mut request: Request,
) -> Result<Response> {
    if let Some(shell) = engine.shell.get()
        && let Some(response) = code::respond(engine, shell, &request).await?
    {
        return Ok(response);
    }
    let is_wrapped = engine.runtime.build.has_routes && route.is_for_visitors();
    if request.method == "OPTIONS" && !is_wrapped {
        return Ok(cors::preflight(&engine.runtime, &request, route));
    }
    if route == Route::Site
        && let Some(redirect) = fresh::slash_redirect(&engine.runtime, &request.url)
    {
        return Ok(redirect);
    }
    let admitted = match access::admit(&engine.runtime, route, &mut request).await {
        Ok(admitted) => admitted,
        Err(refusal) => return Ok(refusal),
    };
    let drafting = match drafts::is_mentioned(&request) {
        true => Box::pin(drafts::enter(engine, route, &mut request, admitted)).await?,
        false => None,
    };
    let outcome = match is_wrapped {
        true => Box::pin(fresh::respond(engine, route, request, admitted)).await,
        false => run(engine, route, request, admitted).await,
    };
    match drafting {
        Some(drafting) => Ok(drafting.finish(outcome.unwrap_or_else(Response::from))),
        None => outcome,
    }
}

/// As if the site had no routes or middleware of its own.
async fn answer(
    engine: &Rc<Engine>,
    route: Route,
    request: Request,
    admitted: Admitted,
) -> Response {
    if request.method == "OPTIONS" {
        return cors::preflight(&engine.runtime, &request, route);
    }
    contained(run(engine, route, request, admitted)).await
}

async fn run(
    engine: &Rc<Engine>,
    route: Route,
    request: Request,
    admitted: Admitted,
) -> Result<Response> {
    match route {
        Route::Fetch => fetch::respond(engine, request, admitted.clearance).await,
        Route::Health => Ok(Box::pin(health(engine)).await),
        Route::Socket => Ok(Response::new(101, Body::Socket(request.into()))),
        Route::Preview => Box::pin(documents::preview_over_http(engine, request, admitted)).await,
        Route::Invoke => Box::pin(invoke::respond(engine, request, admitted.clearance)).await,
        Route::Meta => Box::pin(meta::respond(engine, request)).await,
        Route::Catalog => Box::pin(catalog::respond(engine, request, admitted.right)).await,
        Route::Library => library::respond(&engine.runtime),
        Route::Login => Box::pin(login::respond(engine, request)).await,
        Route::Mcp => Box::pin(mcp::respond(engine, request)).await,
        Route::ReadDecofile => Box::pin(decofile::read(engine, request)).await,
        Route::WriteDecofile => Box::pin(decofile::write(engine, request)).await,
        Route::Site => Box::pin(pages::respond(engine, request, admitted.clearance)).await,
    }
}

async fn health(engine: &Rc<Engine>) -> Response {
    let loaded = engine.replica.snapshot().await;
    let detail: Value =
        loaded.as_ref().map_or_else(|failure| failure.message.as_str().into(), |_| "loaded".into());
    let check = object! {"name": "decofile", "healthy": loaded.is_ok(), "detail": detail};
    Response::json(
        if loaded.is_ok() { 200 } else { 503 },
        &object! {"checks": Value::list([check])},
    )
    .uncached()
}

async fn contained(work: impl Future<Output = Result<Response>>) -> Response {
    let outcome = AssertUnwindSafe(work).catch_unwind().await;
    outcome.unwrap_or_else(|panic| Err(Failure::from_panic(panic))).unwrap_or_else(Response::from)
}
