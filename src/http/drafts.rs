//! `?__draft=`: Studio browses the site as one of its drafts has it. docs/protocol.md has the rules.

use super::access::Admitted;
use super::{Response, Route, files, sandbox};
use crate::engine::Engine;
use crate::failure::Result;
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
const SITE_BLOCKS: [&str; 2] = ["site", "Site"];

/// What a request that asked for a draft adds to its response, whether or not it got one.
pub(super) struct Drafting {
    cookie: Option<String>,
    policy: Option<String>,
}

pub(super) fn is_asked_for(engine: &Engine, route: Route, request: &Request) -> bool {
    route.is_for_visitors()
        && (request.cookie(COOKIE).is_some() || request.query(PARAMETER).is_some())
        && request.method != "OPTIONS"
        && files::file_at(&engine.runtime, request).is_none()
}

/// Gives the request its draft. The pointer may hold a token, so site code does not get to see it.
pub(super) async fn enter(
    engine: &Engine,
    route: Route,
    request: &mut Request,
    admitted: Admitted,
) -> Result<Option<Drafting>> {
    let published = engine.replica.snapshot().await?;
    if !is_preview_host(engine, request) {
        return Ok(None);
    }
    let given = request.query(PARAMETER).map(String::from);
    let held = || Some(percent_decode(request.cookie(COOKIE)?).ok()?.into_owned());
    let pointer = given.clone().or_else(held).filter(|pointer| pointer != LEAVE);
    request.remove_query(PARAMETER);
    request.remove_cookie(COOKIE);

    let settings = engine.runtime.settings();
    let sources = Sources { listed: &settings.draft_sources, is_local: request.is_local() };
    let mut followed = None;
    if let Some(pointer) = pointer.as_deref() {
        let draft = async {
            let url = studio::url_of(pointer, sources)?;
            followed = Some(pointer);
            engine.studio_drafts.get(pointer.into(), url, published).await
        };
        match draft.await {
            Ok(draft) => request.draft = Some(Handle::new(draft)),
            Err(failure) => engine.runtime.log(&failure.context(PARAMETER), None),
        }
    }
    // A fetch's link may be older than the cookie.
    let cookie = given.filter(|_| route == Route::Site).and_then(|given| match followed {
        Some(pointer) => Some(cookie(pointer, COOKIE_SECONDS)),
        None => (given == LEAVE).then(|| cookie("", 0)),
    });
    let is_drafted_page = route == Route::Site && request.draft.is_some();
    let policy = is_drafted_page.then(|| sandbox::of_draft(&settings, request, admitted));
    Ok(Some(Drafting { cookie, policy }))
}

fn cookie(pointer: &str, seconds: u32) -> String {
    format!("{COOKIE}={}; Max-Age={seconds}; {COOKIE_RULES}", percent_encode(pointer))
}

impl Drafting {
    pub fn finish(self, response: Response) -> Response {
        let mut response = response.uncached().with("x-robots-tag", "noindex, nofollow");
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
