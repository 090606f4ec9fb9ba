//! Which other sites may call and frame this one.

use super::{Response, Route};
use crate::host::Runtime;
use crate::request::Request;
use crate::settings::Settings;

pub const LOCAL_FRAMERS: &str = "localhost:* 127.0.0.1:* http://localhost:* http://127.0.0.1:*";
const DECO_FRAMERS: &str = "https://deco.cx https://www.deco.cx https://*.deco.studio";

/// The request's origin, if it may read the response.
pub(super) fn allowed_origin<'a>(
    runtime: &Runtime,
    request: &'a Request,
    route: Route,
) -> Option<&'a str> {
    let origin = request.header("origin")?;
    let settings = runtime.settings();
    // Where anyone may preview, so may a sandboxed preview fetch what anyone could.
    let is_from_preview = origin == "null" && settings.public_previews && !settings.is_dev;
    // The schemas are public, and any admin reads them without credentials.
    let is_public =
        route == Route::Meta || is_from_preview && matches!(route, Route::Fetch | Route::Invoke);
    settings.is_admin_origin(origin).then_some(origin).or(is_public.then_some("*"))
}

/// OPTIONS never reaches a block.
pub(super) fn preflight(runtime: &Runtime, request: &Request, route: Route) -> Response {
    if allowed_origin(runtime, request, route).is_none() {
        return Response::empty(204);
    }
    let asked = request.header("access-control-request-headers");
    Response::empty(204)
        .with("access-control-allow-methods", "GET, POST, OPTIONS")
        .with("access-control-allow-headers", asked.unwrap_or("content-type, if-none-match"))
        .with("access-control-max-age", "600")
}

pub fn frame_ancestors(settings: &Settings) -> String {
    let admins = settings.admin_origins.join(" ");
    format!("frame-ancestors 'self' {LOCAL_FRAMERS} {DECO_FRAMERS} {admins}")
}

/// Only those who may also send the site a write.
pub fn trusted_frame_ancestors(settings: &Settings) -> String {
    format!("frame-ancestors 'self' {}", settings.admin_origins.join(" "))
}

pub fn finish(response: &mut Response, origin: Option<String>, route: Route) {
    if route == Route::Socket && response.status == 101 {
        return;
    }
    let is_shared =
        response.headers.get("cache-control").is_some_and(|policy| !policy.starts_with("no-store"));
    if origin.is_some() || is_shared {
        response.vary("origin");
    }
    let Some(origin) = origin else { return };
    if origin != "*" {
        response.headers.set("access-control-allow-credentials", "true");
    }
    response.headers.set("access-control-allow-origin", origin);
    response.headers.set("access-control-expose-headers", "ETag, Server-Timing, HX-Redirect");
}
