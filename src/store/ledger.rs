//! The Store object's tables. docs/storage.md describes the format.

use super::history;
use super::sql::{Cell, Sql, ensure_format, row};
use super::wire::{self, Command, Entry, Head, Reply};
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::value;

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

/// About the most that one reply holds of blocks.
const REPLY_BYTES: usize = limits::ROW_BYTES;

/// The caller runs each [`Ledger::handle`] in one transaction, and rolls it back on a failure.
pub struct Ledger<'a> {
    sql: &'a dyn Sql,
}

pub struct Handled {
    pub reply: Vec<u8>,
    /// Whether to tell the subscribers, once it is durable.
    pub has_changed: bool,
}

impl<'a> Ledger<'a> {
    pub fn open(sql: &'a dyn Sql) -> Result<Self> {
        ensure_format(sql, MIGRATIONS)?;
        Ok(Self { sql })
    }

    /// Takes a message line by line, so that it never holds more than one block of it.
    pub fn handle(&self, lines: &mut dyn Iterator<Item = Vec<u8>>, now: f64) -> Result<Handled> {
        let command = Command::read(&wire::read_header(&lines.next().unwrap_or_default())?)?;
        let mut reply = Reply { head: self.head()?, ..Reply::default() };
        let (mut entries, mut has_changed) = (Vec::new(), false);
        let latest = reply.head.sequence;
        let may_list = matches!(
            command,
            Command::Pull { listed: true, .. } | Command::Restore { listed: true, .. }
        );
        match command {
            // A revision is a digest of its content, so any sequence that had it will do.
            Command::Pull { revision, .. } => match self.sequence_of(&revision)? {
                Some(known) if known == latest => {}
                Some(known) => entries = self.sql.run(TOUCHED_SINCE, row![known, latest])?,
                None => {
                    reply.whole = true;
                    entries = self
                        .sql
                        .run("SELECT id, digest FROM entries WHERE until IS NULL", row![])?;
                }
            },
            Command::Contents { digests, first_row } => {
                return Ok(Handled {
                    reply: self.contents(reply, &digests, first_row)?,
                    has_changed,
                });
            }
            Command::Commit { base, .. } if base != reply.head.version => reply.refused = true,
            Command::Commit { revision, source, marks, .. } => {
                let mut head = Head { version: reply.head.version + 1, marks, ..reply.head };
                if revision != head.revision {
                    (head.sequence, head.revision) = (latest + 1, revision);
                    self.add_revision(&head, &source, now, lines)?;
                    has_changed = true;
                }
                if source == history::DEPLOY {
                    head.marks.note_deploy(head.sequence);
                }
                let json = head.to_value().to_json();
                self.sql.run("UPDATE head SET json = ?", row![&*json])?;
                reply.head = head;
            }
            Command::History { with_changes: false } => reply.revisions = history::list(self.sql)?,
            Command::History { with_changes: true } => {
                reply.revisions = history::with_changes(self.sql, &reply.head.marks.deploys)?
            }
            Command::Restore { revision, .. } => match self.sequence_of(&revision)? {
                Some(then) => entries = self.sql.run(TOUCHED_SINCE, row![then, then])?,
                None => reply.refused = true,
            },
            Command::Subscribe { channel } => {
                self.sql.run("INSERT OR IGNORE INTO subscribers VALUES (?)", row![&*channel])?;
            }
        }
        Ok(Handled { reply: self.encode(&reply, &entries, may_list)?, has_changed })
    }

    /// Up to `count` of the Channel objects to tell of a change, in order.
    pub fn subscribers_after(&self, channel: &str, count: usize) -> Result<Vec<String>> {
        let query = "SELECT channel FROM subscribers WHERE channel > ? ORDER BY channel LIMIT ?";
        let rows = self.sql.run(query, row![channel, count as i64])?;
        Ok(rows.iter().map(|row| row[0].text().into()).collect())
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

    fn sequence_of(&self, revision: &str) -> Result<Option<i64>> {
        let query =
            "SELECT sequence FROM revisions WHERE revision = ? ORDER BY sequence DESC LIMIT 1";
        Ok(self.sql.run(query, row![revision])?.first().map(|row| row[0].integer()))
    }

    fn add_revision(
        &self,
        head: &Head,
        source: &str,
        now: f64,
        lines: &mut dyn Iterator<Item = Vec<u8>>,
    ) -> Result<()> {
        let (sql, sequence) = (self.sql, head.sequence);
        let revision = row![sequence, &*head.revision, now as i64, source];
        sql.run("INSERT INTO revisions VALUES (?, ?, ?, ?)", revision)?;
        for line in lines {
            let (id, entry) = wire::read_block(&line)?;
            sql.run(
                "UPDATE entries SET until = ? WHERE id = ? AND until IS NULL",
                row![sequence, &*id],
            )?;
            let Entry::Text(text) = entry else { continue };
            let digest = Digest::of(text).to_string();
            sql.run("INSERT INTO entries VALUES (?, ?, NULL, ?)", row![&*id, sequence, &*digest])?;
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
    fn encode(&self, reply: &Reply, entries: &[Vec<Cell>], may_list: bool) -> Result<Vec<u8>> {
        let length_of = |entry: &Vec<Cell>| {
            let query = "SELECT sum(length(bytes)) FROM contents WHERE digest = ?";
            Ok(self.sql.run(query, row![entry[1].text()])?[0][0].integer() as usize)
        };
        let lengths = entries.iter().map(length_of).collect::<Result<Vec<_>>>()?;
        // A reply waits in the Store's memory for as long as its reader takes.
        let total: usize = lengths.iter().sum();
        let is_listed = may_list && (reply.whole || total > REPLY_BYTES);
        // Measured first, since growing a buffer of megabytes leaves holes in Wasm's memory.
        let lines: usize = entries.iter().map(|entry| entry[0].text().len() + 48).sum();
        let mut message =
            wire::header(&reply.to_value(), lines + if is_listed { 0 } else { total });
        for (entry, length) in entries.iter().zip(lengths) {
            let digest = entry[1].text();
            wire::start_block(&mut message, entry[0].text());
            if is_listed && !digest.is_empty() {
                message.extend_from_slice(format!("#{digest} {length}").as_bytes());
            } else {
                let parts = "SELECT bytes FROM contents WHERE digest = ? ORDER BY part";
                self.sql.each(parts, row![digest], &mut |part| {
                    message.extend_from_slice(part[0].bytes())
                })?;
            }
            message.push(b'\n');
        }
        Ok(message)
    }

    fn contents(&self, reply: Reply, digests: &[String], mut row: i64) -> Result<Vec<u8>> {
        let mut message = wire::header(&reply.to_value(), REPLY_BYTES + limits::ROW_BYTES);
        for digest in digests {
            loop {
                let query = "SELECT bytes FROM contents WHERE digest = ? AND part = ?";
                let part = self.sql.run(query, row![&**digest, row])?.pop();
                let bytes = part.as_ref().map_or(&[][..], |part| part[0].bytes());
                if bytes.is_empty() && row == 0 {
                    return Ok(wire::header(&Reply { refused: true, ..reply }.to_value(), 0));
                }
                message.extend_from_slice(bytes);
                if message.len() >= REPLY_BYTES {
                    return Ok(message);
                }
                if bytes.len() < limits::ROW_BYTES {
                    break;
                }
                row += 1;
            }
            row = 0;
        }
        Ok(message)
    }
}
