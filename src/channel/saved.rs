//! A socket's watches and draft as they are saved. They return from there after hibernation, or in
//! another build. A socket that has neither saves nothing.

use super::Socket;
use super::session::{Session, Watch};
use crate::cache::Footprint;
use crate::decofile::{Block, Draft};
use crate::failure::Result;
use crate::value;
use hashbrown::HashMap;

pub const WATCH: &str = "watch";
pub const READS: &str = "reads";
/// A block, or `null` for one that the draft deletes.
pub const DRAFT: &str = "draft";

/// A watch's reads hold only for the build that drew it.
pub fn text_of(reads: &Footprint, build: &str) -> String {
    [build, &reads.content_as_value().to_json()].concat()
}

pub fn restore(socket: &dyn Socket, build: &str) -> Result<Session> {
    let session = Session::new(socket.opening()?);
    let mut saved = socket.saved()?;
    let mut take = |wanted: &str| -> HashMap<String, String> {
        let of_kind = saved.extract_if(.., |[kind, ..]| kind == wanted);
        of_kind.map(|[_, name, text]| (name, text)).collect()
    };
    let block =
        |(id, text): (String, String)| (id.into(), (text != "null").then(|| Block::new(text)));
    session.draft.replace(Draft::of(take(DRAFT).into_iter().map(block).collect()).into());
    let reads = take(READS);
    for (key, message) in take(WATCH) {
        // With no reads saved, its first render ended in a trap, which it would repeat at every publish.
        let Some(reads) = reads.get(&key) else { continue };
        // A watch whose reads cannot be used is drawn again.
        let stored = reads.strip_prefix(build).and_then(|json| value::parse(json).ok());
        let reads = stored.and_then(|stored| Footprint::from_value(&stored));
        session.watches.borrow_mut().insert(key, Watch::new(message, reads));
    }
    Ok(session)
}
