//! The site's static files.

use super::Response;
use crate::failure::Result;
use crate::handle::Handle;
use crate::host::Runtime;
use crate::request::{Request, percent_decode};
use crate::settings::StaticFile;
use crate::task::Task;

/// With its decoded path.
pub(super) fn file_at<'a>(
    runtime: &'a Runtime,
    request: &Request,
) -> Option<(&'a str, &'a StaticFile)> {
    let path = percent_decode(request.url.path()).ok().filter(|_| request.is_safe())?;
    runtime.build.files.get_key_value(&*path).map(|(path, file)| (&**path, file))
}

pub(super) async fn static_file(runtime: &Runtime, request: &Request) -> Result<Option<Response>> {
    let Some((_, file)) = file_at(runtime, request) else { return Ok(None) };
    serve(runtime, request, file, |name| runtime.platform.open_asset(name)).await.map(Some)
}

pub(super) async fn serve(
    runtime: &Runtime,
    request: &Request,
    file: &StaticFile,
    open: impl FnOnce(&str) -> Task<Result<Handle>>,
) -> Result<Response> {
    let is_held = request.names_tag("if-none-match", &file.asset);
    let asset = if is_held { None } else { Some(open(&file.asset).await?) };
    let response = Response::tagged(request, &file.asset, || {
        asset.map_or(Response::empty(304), Response::from_host)
    });
    // `asset()` puts the build's id in the URL, so that URL's content never changes.
    let is_versioned = request.url.query().is_some_and(|query| query.contains(&runtime.build.id));
    let policy = if is_versioned || file.is_named_by_content {
        "public, max-age=31536000, immutable"
    } else {
        "public, max-age=0, must-revalidate"
    };
    let mut response =
        response.with("content-type", &file.content_type).with("cache-control", policy);
    // A sandboxed preview has an origin of its own, and needs this for modules and fonts.
    if request.header("origin") == Some("null") {
        response.headers.set("access-control-allow-origin", "*");
    }
    Ok(response.with("x-content-type-options", "nosniff"))
}
