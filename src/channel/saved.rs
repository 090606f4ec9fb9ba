//! A socket's watches and draft in its object's storage, from where they return after hibernation.
//! A socket that has neither writes nothing.

use super::Socket;
use super::session::{Session, Watch};
use crate::cache::Footprint;
use crate::decofile::{Block, Draft};
use crate::failure::Result;
use crate::store::{ensure_format, row};
use crate::{limits, value};
use hashbrown::HashMap;

const MIGRATIONS: &[&str] = &["CREATE TABLE saved (
    kind TEXT NOT NULL, name TEXT NOT NULL, part INTEGER NOT NULL, bytes BLOB NOT NULL,
    PRIMARY KEY (kind, name, part))"];

pub const WATCH: &str = "watch";
pub const READS: &str = "reads";
/// A block, or `null` for one that the draft deletes.
pub const DRAFT: &str = "draft";

/// `None` removes.
pub fn write(socket: &dyn Socket, kind: &str, name: &str, text: Option<&str>) -> Result<()> {
    let sql = socket.sql();
    if !socket.has_saved() {
        ensure_format(&*sql, MIGRATIONS)?;
        socket.mark_saved();
    }
    sql.run("DELETE FROM saved WHERE kind = ? AND name = ?", row![kind, name])?;
    for (part, bytes) in (0..).zip(text.unwrap_or_default().as_bytes().chunks(limits::ROW_BYTES)) {
        sql.run("INSERT INTO saved VALUES (?, ?, ?, ?)", row![kind, name, part, bytes])?;
    }
    Ok(())
}

pub fn restore(socket: &dyn Socket) -> Result<Session> {
    let session = Session::new(socket.opening()?);
    if !socket.has_saved() {
        return Ok(session);
    }
    let sql = socket.sql();
    ensure_format(&*sql, MIGRATIONS)?;
    let texts = |kind: &str| -> Result<HashMap<String, String>> {
        let mut joined = HashMap::<String, Vec<u8>>::new();
        sql.each(
            "SELECT name, bytes FROM saved WHERE kind = ? ORDER BY name, part",
            row![kind],
            &mut |row| {
                joined.entry(row[0].text().into()).or_default().extend_from_slice(row[1].bytes());
            },
        )?;
        Ok(joined
            .into_iter()
            .map(|(name, bytes)| (name, String::from_utf8(bytes).unwrap_or_default()))
            .collect())
    };
    let block =
        |(id, text): (String, String)| (id.into(), (text != "null").then(|| Block::new(text)));
    session.draft.replace(Draft::of(texts(DRAFT)?.into_iter().map(block).collect()).into());
    let reads = texts(READS)?;
    for (key, message) in texts(WATCH)? {
        // With no reads saved, its first render ended in a trap, which it would repeat at every publish.
        let Some(reads) = reads.get(&key) else { continue };
        // Reads that cannot be understood only cost one push too many.
        let reads = value::parse(reads).ok().and_then(|stored| Footprint::from_value(&stored));
        session.watches.borrow_mut().insert(key, Watch::new(message, reads));
    }
    Ok(session)
}
