//! The routes. docs/protocol.md describes them.

mod access;
mod catalog;
mod cors;
mod decofile;
mod documents;
mod fetch;
mod files;
mod invoke;
mod library;
mod login;
mod mcp;
mod meta;
mod pages;
mod token;

use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits::{self, Limit};
use crate::preview;
use crate::render::link;
use crate::request::{Request, Response};
use crate::value::{Value, object};
use access::Right;
use futures_util::FutureExt;
use std::{panic::AssertUnwindSafe, rc::Rc};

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
        let mut response = if request.method == "OPTIONS" {
            cors::preflight(&request, origin.is_some())
        } else {
            let outcome = AssertUnwindSafe(self.route(route, request)).catch_unwind().await;
            outcome
                .unwrap_or_else(|panic| Err(Failure::from_panic(panic)))
                .unwrap_or_else(Response::from)
        };
        cors::finish(&mut response, origin, route);
        response
    }

    async fn route(self: &Rc<Self>, route: Route, mut request: Request) -> Result<Response> {
        let right = match self.admit(route, &mut request).await {
            Ok(right) => right,
            Err(refusal) => return Ok(refusal),
        };
        match route {
            Route::Fetch => self.fetch_section(request).await,
            Route::Health => Ok(Box::pin(self.health()).await),
            Route::Socket => Ok(Response::new(101, crate::request::Body::Socket(request.into()))),
            Route::Preview => Box::pin(self.preview_over_http(request)).await,
            Route::Invoke => Box::pin(self.invoke(request)).await,
            Route::Meta => Box::pin(self.meta(request)).await,
            Route::Catalog => Box::pin(self.catalog(request, right)).await,
            Route::Library => self.library(),
            Route::Login => Box::pin(self.login(request)).await,
            Route::Mcp => Box::pin(self.mcp(request)).await,
            Route::ReadDecofile => Box::pin(self.read_decofile(request)).await,
            Route::WriteDecofile => Box::pin(self.write_decofile(request)).await,
            Route::Site => Box::pin(self.site(request)).await,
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

    async fn read_body(&self, request: &Request, limit: Limit, max: usize) -> Result<Vec<u8>> {
        let Some(source) = request.source.as_ref().filter(|_| !request.is_safe()) else {
            return Ok(Vec::new());
        };
        let body = self.platform.read_body(source, max).await;
        body.map_err(
            |failure| if failure.code == Code::TooLarge { limit.exceeded() } else { failure },
        )
    }

    async fn with_body(&self, mut request: Request) -> Result<Request> {
        if !request.is_safe() {
            request.body = Some(
                Box::pin(self.read_body(&request, limits::BODY, limits::BODY.max)).await?.into(),
            );
        }
        Ok(request)
    }
}
