//! Paths below a decofile, whether the latest or an earlier revision.

use crate::decofile::{Block, Snapshot};
use crate::failure::{Code, Failure, Result};
use crate::request::{Request, percent_decode};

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
