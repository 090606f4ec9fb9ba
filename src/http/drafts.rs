//! `?__draft=`: Studio browses the site as one of its drafts has it. docs/studio.md has the rules.

use super::access::Admitted;
use super::{Body, Response, Route, files, sandbox};
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::handle::Handle;
use crate::render::link::DRAFT as PARAMETER;
use crate::request::{Request, percent_decode, percent_encode};
use crate::studio::{self, Sources};
use crate::value::Value;

const COOKIE: &str = "__deco_draft";
/// Studio frames the site from another origin.
const COOKIE_RULES: &str = "Path=/; HttpOnly; Secure; SameSite=None; Partitioned";
const COOKIE_SECONDS: u32 = 30 * 60;
const LEAVE: &str = "off";
/// Some caches go by these rather than by `Cache-Control`, and middleware may have set them.
const CDN_POLICIES: [&str; 3] =
    ["cdn-cache-control", "cloudflare-cdn-cache-control", "surrogate-control"];
const SITE_BLOCKS: [&str; 2] = ["site", "Site"];

/// What a request that asked for a draft adds to its response, whether or not it got one.
pub(super) struct Drafting {
    cookie: Option<String>,
    policy: Option<String>,
}

pub(super) fn is_mentioned(request: &Request) -> bool {
    request.cookie(COOKIE).is_some() || request.query(PARAMETER).is_some()
}

/// Gives the request its draft. The pointer may hold a token, so site code does not get to see it.
pub(super) async fn enter(
    engine: &Engine,
    route: Route,
    request: &mut Request,
    admitted: Admitted,
) -> Result<Option<Drafting>> {
    if !route.is_for_visitors() {
        request.remove_cookie(COOKIE);
        return Ok(None);
    }
    if files::file_at(&engine.runtime, request).is_some() || request.method == "OPTIONS" {
        hide_pointer(request);
        return Ok(None);
    }
    let published = engine.replica.snapshot().await?;
    if !is_preview_host(engine, request) {
        return Ok(None);
    }
    let given = request.query(PARAMETER).map(String::from);
    let pointer = given.clone().or_else(|| in_cookie(request, admitted));
    hide_pointer(request);

    let settings = engine.runtime.settings();
    let report = |failure: &Failure| engine.runtime.log(&failure.clone().context(PARAMETER), None);
    let sources = Sources { listed: &settings.draft_sources, is_local: request.is_local() };
    let allowed = pointer.filter(|pointer| pointer != LEAVE).and_then(|pointer| {
        Some((studio::url_of(&pointer, sources).inspect_err(report).ok()?, pointer))
    });
    if let Some((url, pointer)) = allowed.clone() {
        let draft = engine.studio_drafts.get(pointer.into(), url, published).await;
        request.draft = draft.inspect_err(report).ok().map(Handle::new);
    }
    // A fetch's link may be older than the cookie.
    if route != Route::Site {
        return Ok(Some(Drafting { cookie: None, policy: None }));
    }
    let cookie = match given {
        Some(given) if given == LEAVE => Some(cookie("", 0)),
        Some(given) if allowed.is_some() && !sandbox::keeps_draft_apart(request, admitted) => {
            Some(cookie(&given, COOKIE_SECONDS))
        }
        _ => None,
    };
    let policy = request.draft.as_ref().map(|_| sandbox::of_draft(&settings, request, admitted));
    Ok(Some(Drafting { cookie, policy }))
}

fn hide_pointer(request: &mut Request) {
    request.remove_query(PARAMETER);
    request.remove_cookie(COOKIE);
}

/// What a script fetches is not sandboxed, and may go into the library or a preview.
fn in_cookie(request: &Request, admitted: Admitted) -> Option<String> {
    if admitted.is_signed_in && request.header("sec-fetch-dest") == Some("empty") {
        return None;
    }
    percent_decode(request.cookie(COOKIE)?).ok().map(Into::into)
}

fn cookie(pointer: &str, seconds: u32) -> String {
    format!("{COOKIE}={}; Max-Age={seconds}; {COOKIE_RULES}", percent_encode(pointer))
}

impl Drafting {
    pub fn finish(self, response: Response) -> Response {
        let mut response = response.uncached().with("x-robots-tag", "noindex, nofollow");
        if matches!(response.body, Body::Host(_)) {
            // An empty one removes its name.
            CDN_POLICIES.into_iter().for_each(|name| response.headers.set(name, ""));
        }
        if let Some(cookie) = self.cookie {
            response.headers.append("set-cookie", cookie);
        }
        if let Some(policy) = self.policy {
            response.headers.append("content-security-policy", policy);
        }
        response
    }
}

/// Whether the site has opened this host, with its port, to drafts.
pub(super) fn is_preview_host(engine: &Engine, request: &Request) -> bool {
    let host = &request.url[url::Position::BeforeHost..url::Position::AfterPort];
    let is_it = |listed: &str| listed.trim().eq_ignore_ascii_case(host);
    let settings = engine.runtime.settings();
    if !settings.preview_hosts.is_empty() {
        return settings.preview_hosts.iter().any(|listed| is_it(listed));
    }
    let Some(published) = engine.replica.last_snapshot() else { return false };
    let site = SITE_BLOCKS.iter().find_map(|id| published.get(id)?.value().ok());
    site.is_some_and(|site| {
        site.get("previewHosts").items().iter().filter_map(Value::as_str).any(is_it)
    })
}
