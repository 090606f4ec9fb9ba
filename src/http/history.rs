//! `/.decofile/revisions`: the kept revisions, and the content of each.

use super::Response;
use crate::decofile::{Block, Snapshot};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::request::{Request, percent_decode};
use crate::value::object;
use crate::{limits, store};

/// `rest` is the path after `revisions`.
pub(super) async fn respond(engine: &Engine, request: &Request, rest: &str) -> Result<Response> {
    if rest.is_empty() {
        let mut revisions = engine.replica.history().await?;
        if request.query("changes").as_deref() != Some("true") {
            revisions = revisions.map_children(|it| it.without(&["changes", "replaced"]));
        }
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

/// The block that `blocks/<id>` names.
pub(super) fn saved_block<'a>(
    snapshot: &'a Snapshot,
    path: &str,
    request: &Request,
) -> Result<&'a Block> {
    let id = percent_decode(path.strip_prefix("blocks/").ok_or_else(|| no_route(request))?)?;
    let missing = || Failure::new(Code::NotFound, format!("there is no block \"{id}\""));
    snapshot.get(&id).map(|block| &**block).ok_or_else(missing)
}

pub(super) fn no_route(request: &Request) -> Failure {
    Failure::new(Code::NotFound, format!("there is no route {}", request.url.path()))
}
