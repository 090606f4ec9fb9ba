//! A Channel object's storage.

use crate::failure::Result;
use crate::limits;
use crate::store::{Sql, ensure_format, row};

const MIGRATIONS: &[&str] = &["CREATE TABLE saved (
    kind TEXT NOT NULL, name TEXT NOT NULL, part INTEGER NOT NULL, bytes BLOB NOT NULL,
    PRIMARY KEY (kind, name, part))"];

/// A kind, a name and a text.
pub type Saved = [String; 3];

/// Comes before the first write.
pub fn prepare(sql: &dyn Sql) -> Result<()> {
    ensure_format(sql, MIGRATIONS)
}

/// `None` removes.
pub fn write(sql: &dyn Sql, kind: &str, name: &str, text: Option<&str>) -> Result<()> {
    sql.run("DELETE FROM saved WHERE kind = ? AND name = ?", row![kind, name])?;
    for (part, bytes) in (0..).zip(text.unwrap_or_default().as_bytes().chunks(limits::ROW_BYTES)) {
        sql.run("INSERT INTO saved VALUES (?, ?, ?, ?)", row![kind, name, part, bytes])?;
    }
    Ok(())
}

pub fn read(sql: &dyn Sql) -> Result<Vec<Saved>> {
    prepare(sql)?;
    let mut joined = Vec::<(String, String, Vec<u8>)>::new();
    let query = "SELECT kind, name, part, bytes FROM saved ORDER BY kind, name, part";
    sql.each(query, row![], &mut |row| match joined.last_mut() {
        Some((.., bytes)) if row[2].integer() > 0 => bytes.extend_from_slice(row[3].bytes()),
        _ => joined.push((row[0].text().into(), row[1].text().into(), row[3].bytes().into())),
    })?;
    let saved = |(kind, name, bytes)| [kind, name, String::from_utf8(bytes).unwrap_or_default()];
    Ok(joined.into_iter().map(saved).collect())
}
