//! Signing a browser in. The cookie holds the token itself, so it ends when the token does.

use super::access::{Rejection, SESSION_COOKIE};
use super::{Body, Response, access, body};
use crate::engine::Engine;
use crate::failure::Result;
use crate::host::Runtime;
use crate::limits;
use crate::request::{Request, percent_encode};
use askama::Template;

const DEFAULT_NEXT: &str = "/live/library";
const SESSION_SECONDS: u32 = 7 * 24 * 3600;

#[derive(Template)]
#[template(path = "http/login.html")]
struct Login<'a> {
    site: &'a str,
    next: &'a str,
    problem: Option<&'a str>,
}

pub(super) fn login_page(
    runtime: &Runtime,
    status: u16,
    next: &str,
    problem: Option<&str>,
) -> Response {
    let html =
        Login { site: &runtime.settings().site_name, next, problem }.render().unwrap_or_default();
    Response::html(status, Body::Text(html))
        .uncached()
        .with("content-security-policy", "frame-ancestors 'engine'")
}

pub(super) async fn respond(engine: &Engine, request: Request) -> Result<Response> {
    if request.is_safe() {
        return Ok(login_page(
            &engine.runtime,
            200,
            own_path(request.query("next").as_deref()),
            None,
        ));
    }
    if let Err(refusal) = access::check_origin(&engine.runtime, &request) {
        return Ok(refusal);
    }
    let limit = limits::LOGIN_BODY;
    let body = body::read_body(engine, &request, limit, limit.max, &engine.bodies).await?;
    let field = |wanted| {
        form_urlencoded::parse(&body.bytes).find(|(name, _)| name == wanted).map(|(_, text)| text)
    };
    let (token, next) = (field("token").unwrap_or_default(), field("next"));
    let next = own_path(next.as_deref());
    Ok(match access::right_of(&engine.runtime, token.trim()).await {
        Err(Rejection::Unknown) => {
            login_page(&engine.runtime, 401, next, Some("That token is not valid."))
        }
        Err(Rejection::Claims(cause)) => login_page(&engine.runtime, 403, next, Some(cause)),
        Ok(_) => {
            let secure = if request.url.scheme() == "https" { "; Secure" } else { "" };
            let attributes =
                format!("Path=/; HttpOnly; SameSite=Lax; Max-Age={SESSION_SECONDS}{secure}");
            let cookie = format!("{SESSION_COOKIE}={}; {attributes}", percent_encode(token.trim()));
            Response::empty(303).with("location", next).with("set-cookie", cookie).uncached()
        }
    })
}

/// Signing in never leads to another site.
fn own_path(next: Option<&str>) -> &str {
    let is_own = |path: &&str| {
        path.starts_with('/')
            && !path.starts_with("//")
            && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
    };
    next.filter(is_own).unwrap_or(DEFAULT_NEXT)
}
