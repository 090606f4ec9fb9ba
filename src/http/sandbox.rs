//! Whoever writes a link chooses its props, and sections print props as HTML. So a document that a
//! link describes must not run on the site's origin, where an editor's cookie would let it publish.

use super::access::{Admitted, Right};
use super::cors;
use crate::request::Request;
use crate::request::form::only_steers;
use crate::settings::Settings;

/// For a section fetch, of which htmx only reads the markup.
pub const WITHOUT_SCRIPTS: &str = "sandbox";
/// Its scripts run, on an origin of their own that has no cookies and that writes refuse.
pub const APART: &str =
    "sandbox allow-scripts allow-forms allow-popups allow-modals allow-downloads";

/// The `Content-Security-Policy` of a preview.
pub fn of_preview(settings: &Settings, request: &Request, admitted: Admitted) -> String {
    let has_props =
        !request.is_safe() || request.url.query_pairs().any(|(name, _)| !only_steers(&name));
    let anyone = cors::frame_ancestors(settings);
    if !has_props || is_opened_by_hand(request, admitted) {
        return anyone;
    }
    // The browser itself then checks that the frame is the site's or an admin's.
    if request.header("sec-fetch-dest") == Some("iframe") && !is_from_stranger(settings, request) {
        return cors::trusted_frame_ancestors(settings);
    }
    format!("{anyone}; {APART}")
}

/// Whether a draft could misuse a session. A frame is safe, since only trusted pages may hold it.
pub fn keeps_draft_apart(request: &Request, admitted: Admitted) -> bool {
    // Another site's form is sent without our cookie, so its browser may be signed in all the same.
    let is_posted = !request.is_safe() && request.header("sec-fetch-site") == Some("cross-site");
    (admitted.is_signed_in || is_posted) && request.header("sec-fetch-dest") != Some("iframe")
}

/// That of a page as Studio has drafted it. Its sections need the site's origin, to be fetched.
pub fn of_draft(settings: &Settings, request: &Request, admitted: Admitted) -> String {
    if keeps_draft_apart(request, admitted) {
        return APART.into();
    }
    let trusted = cors::trusted_frame_ancestors(settings);
    if request.is_local() { [&trusted, cors::LOCAL_FRAMERS].join(" ") } else { trusted }
}

/// By someone who may preview, in a browser that holds no cookie to misuse.
fn is_opened_by_hand(request: &Request, admitted: Admitted) -> bool {
    matches!(request.header("sec-fetch-site"), Some("none" | "same-origin"))
        && admitted.right >= Right::Read
        && !admitted.is_signed_in
}

fn is_from_stranger(settings: &Settings, request: &Request) -> bool {
    let referrer = request.header("referer").and_then(|url| url::Url::parse(url).ok());
    request.header("sec-fetch-site") != Some("same-origin")
        && referrer
            .is_some_and(|url| !settings.is_admin_origin(&url.origin().ascii_serialization()))
}
