//! The routes. docs/protocol.md describes them.

mod access;
mod body;
mod catalog;
mod cors;
mod decofile;
mod documents;
mod fetch;
mod files;
mod fresh;
mod invoke;
mod library;
mod login;
mod mcp;
mod mcp_tools;
mod meta;
mod page_json;
mod pages;
mod publish_body;
mod sandbox;
mod token;

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::flight::within;
use crate::limits;
use crate::preview;
use crate::render::link;
use crate::request::{Request, Response};
use crate::value::{Value, object};
use access::{Admitted, Right};
use futures_util::FutureExt;
use std::{panic::AssertUnwindSafe, rc::Rc};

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

impl Engine {
    pub async fn respond(self: Rc<Self>, request: Request) -> Response {
        let route = Route::of(&request);
        let origin = self.allowed_origin(&request, route).map(str::to_owned);
        let body = request.source.clone().filter(|_| !request.is_safe());
        let mut response = contained(self.route(route, request)).await;
        // A client that is still sending would not see its refusal.
        if let Some(body) = body.filter(|_| response.status >= 400) {
            let skipping = self.platform.skip_body(&body, limits::BODY.max * 4);
            Box::pin(within(&*self.platform, SKIP_MS, skipping)).await;
        }
        cors::finish(&mut response, origin, route);
        response
    }

    async fn route(self: &Rc<Self>, route: Route, mut request: Request) -> Result<Response> {
        let is_wrapped = self.build.has_routes && route.is_for_visitors();
        if request.method == "OPTIONS" && !is_wrapped {
            return Ok(self.preflight(&request, route));
        }
        if route == Route::Site
            && let Some(redirect) = self.slash_redirect(&request.url)
        {
            return Ok(redirect);
        }
        let admitted = match self.admit(route, &mut request).await {
            Ok(admitted) => admitted,
            Err(refusal) => return Ok(refusal),
        };
        if is_wrapped {
            return Box::pin(self.through_fresh(route, request, admitted)).await;
        }
        self.run(route, request, admitted).await
    }

    /// As if the site had no routes or middleware of its own.
    async fn answer(
        self: &Rc<Self>,
        route: Route,
        request: Request,
        admitted: Admitted,
    ) -> Response {
        if request.method == "OPTIONS" {
            return self.preflight(&request, route);
        }
        contained(self.run(route, request, admitted)).await
    }

    async fn run(
        self: &Rc<Self>,
        route: Route,
        request: Request,
        admitted: Admitted,
    ) -> Result<Response> {
        match route {
            Route::Fetch => self.fetch_section(request, admitted.clearance).await,
            Route::Health => Ok(Box::pin(self.health()).await),
            Route::Socket => Ok(Response::new(101, crate::request::Body::Socket(request.into()))),
            Route::Preview => Box::pin(self.preview_over_http(request, admitted)).await,
            Route::Invoke => Box::pin(self.invoke(request, admitted.clearance)).await,
            Route::Meta => Box::pin(self.meta(request)).await,
            Route::Catalog => Box::pin(self.catalog(request, admitted.right)).await,
            Route::Library => self.library(),
            Route::Login => Box::pin(self.login(request)).await,
            Route::Mcp => Box::pin(self.mcp(request)).await,
            Route::ReadDecofile => Box::pin(self.read_decofile(request)).await,
            Route::WriteDecofile => Box::pin(self.write_decofile(request)).await,
            Route::Site => Box::pin(self.site(request, admitted.clearance)).await,
        }
    }

    async fn health(self: &Rc<Self>) -> Response {
        let loaded = self.snapshot().await;
        let detail: Value = loaded
            .as_ref()
            .map_or_else(|failure| failure.message.as_str().into(), |_| "loaded".into());
        let check = object! {"name": "decofile", "healthy": loaded.is_ok(), "detail": detail};
        Response::json(
            if loaded.is_ok() { 200 } else { 503 },
            &object! {"checks": Value::list([check])},
        )
        .uncached()
    }
}

async fn contained(work: impl Future<Output = Result<Response>>) -> Response {
    let outcome = AssertUnwindSafe(work).catch_unwind().await;
    outcome.unwrap_or_else(|panic| Err(Failure::from_panic(panic))).unwrap_or_else(Response::from)
}
