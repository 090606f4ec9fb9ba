//! The Store object's tables. docs/storage.md describes the format.

use super::sql::{Cell, Sql, ensure_format, row};
use super::wire::{self, Command, Head, Lines, Reply};
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::value::{self, Value, object};

const MIGRATIONS: &[&str] = &["
    CREATE TABLE head (json TEXT NOT NULL);
    INSERT INTO head VALUES ('{}');
    CREATE TABLE revisions (
        sequence INTEGER PRIMARY KEY, revision TEXT NOT NULL, time INTEGER NOT NULL, source TEXT NOT NULL);
    CREATE TABLE entries (
        id TEXT NOT NULL, since INTEGER NOT NULL, until INTEGER, digest TEXT NOT NULL,
        PRIMARY KEY (id, since));
    CREATE INDEX entries_by_since ON entries (since);
    CREATE INDEX entries_by_until ON entries (until) WHERE until IS NOT NULL;
    CREATE INDEX entries_by_digest ON entries (digest);
    CREATE TABLE contents (
        digest TEXT NOT NULL, part INTEGER NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (digest, part));
    CREATE TABLE subscribers (channel TEXT PRIMARY KEY)"];

/// Each block that differs between revision ?1 and a later one, with its digest as of ?2, if any.
const TOUCHED_SINCE: &str = "
    SELECT touched.id, (SELECT digest FROM entries WHERE id = touched.id
                        AND since <= ?2 AND (until IS NULL OR until > ?2))
    FROM (SELECT id FROM entries WHERE since > ?1 UNION SELECT id FROM entries WHERE until > ?1) touched";

/// The caller runs each [`Ledger::handle`] in one transaction, and rolls it back on a failure.
pub struct Ledger<'a> {
    sql: &'a dyn Sql,
}

pub struct Handled {
    pub reply: Vec<u8>,
    /// The Channel objects to tell of a change, once it is durable.
    pub to_notify: Vec<String>,
}

impl<'a> Ledger<'a> {
    pub fn open(sql: &'a dyn Sql) -> Result<Self> {
        ensure_format(sql, MIGRATIONS)?;
        Ok(Self { sql })
    }

    pub fn handle(&self, message: &[u8], now: f64) -> Result<Handled> {
        let (command, blocks) = wire::decode(message)?;
        let mut reply = Reply { head: self.head()?, ..Reply::default() };
        let (mut entries, mut to_notify) = (Vec::new(), Vec::new());
        let latest = reply.head.sequence;
        match Command::read(&command)? {
            Command::Pull { sequence, revision } => {
                let known = "SELECT 1 FROM revisions WHERE sequence = ? AND revision = ?";
                reply.whole = self.sql.run(known, row![sequence, &*revision])?.is_empty();
                if reply.whole {
                    entries = self
                        .sql
                        .run("SELECT id, digest FROM entries WHERE until IS NULL", row![])?;
                } else if sequence < latest {
                    entries = self.sql.run(TOUCHED_SINCE, row![sequence, latest])?;
                }
            }
            Command::Commit { base, .. } if base != reply.head.version => reply.refused = true,
            Command::Commit { revision, source, marks, .. } => {
                let mut head = Head { version: reply.head.version + 1, marks, ..reply.head };
                if revision != head.revision {
                    (head.sequence, head.revision) = (latest + 1, revision);
                    self.add_revision(&head, &source, now, &blocks)?;
                    let subscribers = self.sql.run("SELECT channel FROM subscribers", row![])?;
                    to_notify = subscribers.iter().map(|row| row[0].text().into()).collect();
                }
                let json = head.to_value().to_json();
                self.sql.run("UPDATE head SET json = ?", row![&*json])?;
                reply.head = head;
            }
            Command::History => reply.revisions = self.history()?,
            Command::Restore { revision } => {
                match self.history()?.items().iter().find(|kept| kept.text("revision") == revision)
                {
                    Some(kept) => {
                        let then = kept.number("sequence") as i64;
                        entries = self.sql.run(TOUCHED_SINCE, row![then, then])?;
                    }
                    None => reply.refused = true,
                }
            }
            Command::Subscribe { channel } => {
                self.sql.run("INSERT OR IGNORE INTO subscribers VALUES (?)", row![&*channel])?;
            }
        }
        Ok(Handled { reply: self.encode(&reply, &entries)?, to_notify })
    }

    pub fn unsubscribe(&self, channel: &str) -> Result<()> {
        self.sql.run("DELETE FROM subscribers WHERE channel = ?", row![channel]).map(drop)
    }

    fn head(&self) -> Result<Head> {
        let rows = self.sql.run("SELECT json FROM head", row![])?;
        let head = rows
            .first()
            .and_then(|row| value::parse(row[0].text()).ok())
            .map(|json| Head::read(&json));
        head.ok_or_else(|| Failure::new(Code::Busy, "the store's head is unreadable"))
    }

    fn history(&self) -> Result<Value> {
        let query = "SELECT revision, sequence, time, source FROM revisions ORDER BY sequence DESC";
        let revision = |row: &Vec<Cell>| {
            object! {
                "revision": row[0].text(),
                "sequence": row[1].integer() as f64,
                "time": row[2].integer() as f64,
                "source": row[3].text(),
            }
        };
        Ok(Value::list(self.sql.run(query, row![])?.iter().map(revision)))
    }

    fn add_revision(&self, head: &Head, source: &str, now: f64, blocks: &Lines) -> Result<()> {
        let (sql, sequence) = (self.sql, head.sequence);
        let revision = row![sequence, &*head.revision, now as i64, source];
        sql.run("INSERT INTO revisions VALUES (?, ?, ?, ?)", revision)?;
        for (id, text) in blocks {
            sql.run(
                "UPDATE entries SET until = ? WHERE id = ? AND until IS NULL",
                row![sequence, &**id],
            )?;
            let Some(text) = text else { continue };
            let digest = Digest::of(text).to_string();
            sql.run("INSERT INTO entries VALUES (?, ?, NULL, ?)", row![&**id, sequence, &*digest])?;
            for (part, bytes) in (0..).zip(text.as_bytes().chunks(limits::ROW_BYTES)) {
                sql.run(
                    "INSERT OR IGNORE INTO contents VALUES (?, ?, ?)",
                    row![&*digest, part, bytes],
                )?;
            }
        }
        self.forget_before(sequence - limits::REVISIONS_KEPT + 1)
    }

    fn forget_before(&self, oldest: i64) -> Result<()> {
        self.sql.run("DELETE FROM revisions WHERE sequence < ?", row![oldest])?;
        let unused = "DELETE FROM contents WHERE digest = ?1
                      AND NOT EXISTS (SELECT 1 FROM entries WHERE digest = ?1)";
        for row in
            self.sql.run("DELETE FROM entries WHERE until <= ? RETURNING digest", row![oldest])?
        {
            self.sql.run(unused, row)?;
        }
        Ok(())
    }

    /// `entries` are rows of an id and a digest, which is null for a deleted block.
    fn encode(&self, reply: &Reply, entries: &[Vec<Cell>]) -> Result<Vec<u8>> {
        // Measured first, since growing a buffer of megabytes leaves holes in Wasm's memory.
        let mut room = 0;
        for entry in entries {
            let size = "SELECT sum(length(bytes)) FROM contents WHERE digest = ?";
            let rows = self.sql.run(size, row![entry[1].text()])?;
            room += rows[0][0].integer() as usize + entry[0].text().len() * 2 + 4;
        }
        let mut message = wire::header(&reply.to_value(), room);
        for entry in entries {
            wire::start_block(&mut message, entry[0].text());
            let parts = "SELECT bytes FROM contents WHERE digest = ? ORDER BY part";
            self.sql.each(parts, row![entry[1].text()], &mut |part| {
                message.extend_from_slice(part[0].bytes());
            })?;
            message.push(b'\n');
        }
        Ok(message)
    }
}
