//! `/.decofile/revisions`: the kept revisions, and the content of each.

use super::Response;
use super::saved_block::{no_route, saved_block};
use crate::decofile::Snapshot;
use crate::engine::Engine;
use crate::failure::Result;
use crate::request::Request;
use crate::value::object;
use crate::{limits, store};

/// `rest` is the path after `revisions`.
pub(super) async fn respond(engine: &Engine, request: &Request, rest: &str) -> Result<Response> {
    if rest.is_empty() {
        let with_changes = request.query("changes").as_deref() == Some("true");
        let revisions = engine.replica.history(with_changes).await?;
        return Ok(Response::json(200, &object! {"revisions": revisions}).uncached());
    }
    let rest = rest.strip_prefix('/').ok_or_else(|| no_route(request))?;
    let (revision, within) = rest.split_once('/').unwrap_or((rest, ""));
    let platform = &*engine.runtime.platform;
    let _room = engine.replica.decofiles.take(platform, limits::DECOFILES_BYTES).await?;
    let then = Snapshot::default().apply(&store::content_of(&engine.replica, revision).await?);
    let json = match within {
        "" => then.to_json(),
        _ => saved_block(&then, within, request)?.text().into(),
    };
    Ok(Response::json_text(200, json).uncached())
}
