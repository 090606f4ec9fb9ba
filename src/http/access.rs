//! Who may do what. docs/access.md has the table.

use super::{Response, Route, login, token};
use crate::digest::same_secret;
use crate::host::Runtime;
use crate::request::{Request, base64_decode, percent_decode};
use crate::resolve::Clearance;
use crate::settings::Settings;
use std::rc::Rc;

pub const SESSION_COOKIE: &str = "vitrine_session";
const SUBPROTOCOLS: &str = "sec-websocket-protocol";
const SUBPROTOCOL: &str = "vitrine";
/// Followed by the token, in base64url.
const TOKEN_SUBPROTOCOL: &str = "vitrine.token.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Right {
    Nothing,
    Read,
    Write,
}

/// Why a token gives no right.
pub enum Rejection {
    Unknown,
    /// It is signed by a trusted key, but its claims do not hold.
    Claims(&'static str),
}

/// A caller that may use its route.
#[derive(Clone, Copy)]
pub struct Admitted {
    pub right: Right,
    pub clearance: Clearance,
    /// Its browser holds the session cookie, whether or not that is still valid, or needs none to write.
    pub is_signed_in: bool,
}

#[derive(Clone, Copy)]
enum Place {
    Header,
    Query,
    Cookie,
    /// Browsers cannot set a socket's headers, except for this one, and logs record URLs.
    Subprotocol,
}

impl Place {
    fn token_in(self, request: &Request) -> Option<String> {
        match self {
            Self::Header => request.header("authorization").map(|header| token_in(header).into()),
            Self::Query => request.query("token").map(Into::into),
            Self::Cookie => percent_decode(request.cookie(SESSION_COOKIE)?).ok().map(Into::into),
            Self::Subprotocol => {
                let encoded =
                    subprotocols(request).find_map(|it| it.strip_prefix(TOKEN_SUBPROTOCOL));
                String::from_utf8(base64_decode(encoded?)?).ok()
            }
        }
    }

    /// For a token that is ours. The other two places are cleared whatever they hold.
    fn take_from(self, request: &mut Request) {
        match self {
            Self::Header => Rc::make_mut(&mut request.headers).remove("authorization"),
            Self::Query => request.remove_query("token"),
            Self::Cookie | Self::Subprotocol => {}
        }
    }
}

/// Our credentials are then taken out of the request, so that site code, links and caches never
/// see them.
pub(super) async fn admit(
    runtime: &Runtime,
    route: Route,
    request: &mut Request,
) -> Result<Admitted, Response> {
    let settings = runtime.settings();
    let needed = route.needs(settings.public_previews);
    let right = match route {
        _ if route.is_for_visitors() => right_beyond_need(runtime, request).await,
        Route::Preview | Route::Socket => {
            Box::pin(authorize(runtime, route, needed, request)).await?
        }
        _ if needed == Right::Nothing => Right::Nothing,
        _ => Box::pin(authorize(runtime, route, needed, request)).await?,
    };
    if route == Route::Socket || Place::Subprotocol.token_in(request).is_some() {
        let is_ours = subprotocols(request).any(|offered| offered == SUBPROTOCOL);
        let headers = Rc::make_mut(&mut request.headers);
        headers.remove(SUBPROTOCOLS);
        if is_ours {
            headers.set(SUBPROTOCOLS, SUBPROTOCOL);
        }
    }
    let is_signed_in = request.remove_cookie(SESSION_COOKIE) || writes_freely(&settings, request);
    let clearance = match right {
        _ if settings.are_previews_open() => Clearance::Open,
        Right::Nothing => Clearance::Visitor,
        Right::Read | Right::Write => Clearance::Editor,
    };
    Ok(Admitted { right, clearance, is_signed_in })
}

/// On a route that is open to all, a token only lets the links of previews reach what they
/// show. Another site's link does not get the use of the cookie.
async fn right_beyond_need(runtime: &Runtime, request: &mut Request) -> Right {
    let mut right = Right::Nothing;
    for place in [Place::Header, Place::Query, Place::Cookie] {
        let Some(token) = place.token_in(request) else { continue };
        let Ok(given) = Box::pin(right_of(runtime, &token)).await else { continue };
        place.take_from(request);
        let is_cross_site = request.header("sec-fetch-site") == Some("cross-site");
        match place {
            Place::Cookie if is_cross_site => {}
            // A URL is what caches keep a reply by.
            Place::Query => {}
            _ => right = right.max(given),
        }
    }
    right
}

async fn authorize(
    runtime: &Runtime,
    route: Route,
    needed: Right,
    request: &mut Request,
) -> Result<Right, Response> {
    let settings = runtime.settings();
    if matches!(route, Route::Socket | Route::WriteDecofile | Route::Mcp) {
        check_origin(runtime, request)?;
    }
    let mut right = match settings.is_dev {
        true if writes_freely(&settings, request) => Right::Write,
        true => Right::Read,
        false => Right::Nothing,
    };
    let mut rejection = None;
    for place in [Place::Header, Place::Query, Place::Cookie, Place::Subprotocol] {
        let Some(token) = place.token_in(request) else { continue };
        match right_of(runtime, &token).await {
            Ok(given) => right = right.max(given),
            Err(cause) => {
                rejection.get_or_insert(cause);
                continue;
            }
        }
        place.take_from(request);
    }
    if right >= needed {
        return Ok(right);
    }
    let can_write = settings.write_token.is_some() || !settings.trusted_keys.is_empty();
    let has_token = right > Right::Nothing && !settings.is_dev;
    Err(match rejection {
        _ if needed == Right::Write && !can_write => unauthorized(
            "writes are off: set DECO_RELEASE_RELOAD_TOKEN, or trust a key in DECO_ADMIN_PUBLIC_KEY",
        ),
        Some(Rejection::Claims(cause)) => Response::refusal(403, "forbidden", cause),
        _ if has_token => Response::refusal(403, "forbidden", "this token may read, but not write"),
        _ if route == Route::Library => login::login_page(runtime, 401, request.url.path(), None),
        Some(Rejection::Unknown) => unauthorized("the token is not valid"),
        None if needed == Right::Write => {
            unauthorized("writing needs the token in DECO_RELEASE_RELOAD_TOKEN")
        }
        None => {
            unauthorized("this needs the token in VITRINE_TOKEN; a browser signs in at /live/login")
        }
    })
}

/// Under `dev --write`. Another host's name can be made to lead here, and its pages with it.
fn writes_freely(settings: &Settings, request: &Request) -> bool {
    settings.writes_files && request.is_local()
}

pub(super) async fn right_of(runtime: &Runtime, token: &str) -> Result<Right, Rejection> {
    let settings = runtime.settings();
    let is =
        |secret: &Option<String>| secret.as_ref().is_some_and(|secret| same_secret(secret, token));
    if is(&settings.write_token) | is(&settings.command_token) {
        return Ok(Right::Write);
    }
    if is(&settings.read_token) {
        return Ok(Right::Read);
    }
    token::right_of_signed(runtime, token).await
}

/// The one check for pushing code. No right that another token gives has any part in it.
pub(super) fn admit_to_code(runtime: &Runtime, request: &Request) -> Result<(), Response> {
    check_origin(runtime, request)?;
    let settings = runtime.settings();
    let others = [&settings.read_token, &settings.write_token, &settings.command_token];
    let given = Place::Header.token_in(request);
    let cause = match &settings.code_token {
        None => "pushing code is off: set VITRINE_CODE_TOKEN",
        Some(token) if !given.is_some_and(|given| same_secret(token, &given)) => {
            "this needs the token in VITRINE_CODE_TOKEN, in the Authorization header"
        }
        Some(_) if others.contains(&&settings.code_token) => {
            "pushing code is off: VITRINE_CODE_TOKEN must differ from the other tokens"
        }
        Some(_) => return Ok(()),
    };
    // By this, `push --code` tells that the server accepts code.
    Err(unauthorized(cause).with("www-authenticate", "Bearer realm=\"vitrine-code\""))
}

/// A browser names the page behind a socket or a write, and sends our cookie whatever it is.
pub(super) fn check_origin(runtime: &Runtime, request: &Request) -> Result<(), Response> {
    let Some(origin) = request.header("origin") else { return Ok(()) };
    // By host alone, since a proxy in front may have ended TLS.
    let host_of = |origin: &'_ str| origin.split_once("://").map(|(_, host)| host.to_owned());
    if host_of(origin) == host_of(request.origin()) || runtime.settings().is_admin_origin(origin) {
        return Ok(());
    }
    let message = format!("the origin {origin} is not allowed; add it to ADMIN_DOMAINS");
    Err(Response::refusal(403, "forbidden", &message))
}

/// The operator writes `Token`, others `Bearer`, and deco's successor no scheme at all.
fn token_in(header: &str) -> &str {
    header.trim().split_once(' ').map_or(header, |(_, token)| token).trim()
}

fn subprotocols(request: &Request) -> impl Iterator<Item = &str> {
    request.header(SUBPROTOCOLS).unwrap_or_default().split(',').map(str::trim)
}

fn unauthorized(message: &str) -> Response {
    Response::refusal(401, "unauthorized", message).with("www-authenticate", "Bearer")
}
