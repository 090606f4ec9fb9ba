//! Signing a browser in. The cookie holds the token itself, so it ends when the token does.

use super::access::{Rejection, SESSION_COOKIE};
use crate::engine::Engine;
use crate::failure::Result;
use crate::limits;
use crate::request::{Body, Request, Response, percent_encode};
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

impl Engine {
    pub(super) fn login_page(&self, status: u16, next: &str, problem: Option<&str>) -> Response {
        let html =
            Login { site: &self.settings().site_name, next, problem }.render().unwrap_or_default();
        Response::html(status, Body::Text(html))
            .uncached()
            .with("content-security-policy", "frame-ancestors 'self'")
    }

    pub(super) async fn login(&self, request: Request) -> Result<Response> {
        if request.is_safe() {
            return Ok(self.login_page(200, own_path(request.query("next").as_deref()), None));
        }
        if let Err(refusal) = self.check_origin(&request) {
            return Ok(refusal);
        }
        let limit = limits::LOGIN_BODY;
        let body = self.read_body(&request, limit, limit.max, &self.bodies).await?;
        let field = |wanted| {
            form_urlencoded::parse(&body.bytes)
                .find(|(name, _)| name == wanted)
                .map(|(_, text)| text)
        };
        let (token, next) = (field("token").unwrap_or_default(), field("next"));
        let next = own_path(next.as_deref());
        Ok(match self.right_of(token.trim()).await {
            Err(Rejection::Unknown) => self.login_page(401, next, Some("That token is not valid.")),
            Err(Rejection::Claims(cause)) => self.login_page(403, next, Some(cause)),
            Ok(_) => {
                let secure = if request.url.scheme() == "https" { "; Secure" } else { "" };
                let attributes =
                    format!("Path=/; HttpOnly; SameSite=Lax; Max-Age={SESSION_SECONDS}{secure}");
                let cookie =
                    format!("{SESSION_COOKIE}={}; {attributes}", percent_encode(token.trim()));
                Response::empty(303).with("location", next).with("set-cookie", cookie).uncached()
            }
        })
    }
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
