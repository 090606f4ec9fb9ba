//! The Store object's tables of builds. docs/storage.md describes the format.

use super::{Manifest, wire};
use crate::failure::Result;
use crate::limits;
use crate::store::{Cell, Handled, Sql, ensure_format_in, row};
use crate::value::{self, Value, object};
use std::collections::BTreeSet;

const MIGRATIONS: &[&str] = &["
    CREATE TABLE code_head (
        version INTEGER NOT NULL, deployment TEXT NOT NULL, deployed_at INTEGER NOT NULL, build TEXT NOT NULL);
    INSERT INTO code_head VALUES (1, '', 0, '');
    CREATE TABLE builds (id TEXT PRIMARY KEY, turn INTEGER, time INTEGER NOT NULL, description TEXT NOT NULL);
    CREATE TABLE build_files (
        build TEXT NOT NULL, file TEXT NOT NULL, place INTEGER NOT NULL, part TEXT NOT NULL,
        PRIMARY KEY (build, file, place));
    CREATE INDEX build_files_by_file ON build_files (file, place);
    CREATE INDEX build_files_by_part ON build_files (part);
    CREATE TABLE build_scripts (
        build TEXT NOT NULL, path TEXT NOT NULL, file TEXT NOT NULL, type TEXT NOT NULL,
        PRIMARY KEY (build, path));
    CREATE TABLE build_parts (digest TEXT PRIMARY KEY, time INTEGER NOT NULL, bytes BLOB NOT NULL)"];

/// For this long, what no kept build uses may belong to a push that is under way.
const PUSH_MS: i64 = 3_600_000;

/// The caller runs each [`Ledger::handle`] in one transaction, and rolls it back on a failure.
/// Every command can be repeated safely.
pub struct Ledger<'a> {
    sql: &'a dyn Sql,
    now: i64,
}

impl<'a> Ledger<'a> {
    pub fn open(sql: &'a dyn Sql, now: f64) -> Result<Self> {
        ensure_format_in(sql, "code_format", MIGRATIONS)?;
        Ok(Self { sql, now: now as i64 })
    }

    /// A reply of null says that the build or the file is not kept.
    pub fn handle(&self, message: &[u8]) -> Result<Handled> {
        let wire::Message { header, bytes } = wire::decode(message)?;
        let [(command, argument)] = header.entries() else { return Err(wire::garbled()) };
        let name = argument.as_str().unwrap_or_default();
        let reply = match &**command {
            "read" => return self.read(argument.text("file"), argument.number("place") as i64),
            "head" => self.head(argument)?,
            "list" => self.list()?,
            "missing" => self.missing(&Manifest::read(bytes)?)?,
            "keep" => self.keep_part(name, bytes)?,
            "stage" => self.stage(&Manifest::read(bytes)?)?,
            "describe" => self.describe(name)?,
            "discard" => self.discard(name)?,
            "run" => self.run(argument)?,
            _ => return Err(wire::garbled()),
        };
        let has_changed = &**command == "run" && !reply.is_nullish();
        Ok(Handled { reply: wire::encode(&reply, &[]), has_changed })
    }

    /// The head's version, and the build that a shell of this deploy runs; empty for its own.
    /// A later deploy takes over here.
    fn running_for(&self, shell: &Value) -> Result<(i64, String)> {
        let query = "SELECT version, deployment, deployed_at, build FROM code_head";
        let head = self.sql.run(query, row![])?.pop().ok_or_else(wire::garbled)?;
        if head[1].text() == shell.text("deployment") {
            Ok((head[0].integer(), head[3].text().into()))
        } else if shell.number("deployedAt") as i64 > head[2].integer() {
            Ok((self.set_head(shell, "")?, String::new()))
        } else {
            Ok((head[0].integer(), String::new()))
        }
    }

    fn set_head(&self, shell: &Value, build: &str) -> Result<i64> {
        let update = "UPDATE code_head SET version = version + 1, deployment = ?, deployed_at = ?,
                      build = ? RETURNING version";
        let cells = row![shell.text("deployment"), shell.number("deployedAt") as i64, build];
        Ok(self.sql.run(update, cells)?.pop().ok_or_else(wire::garbled)?[0].integer())
    }

    /// Only the version, if the shell holds it already.
    fn head(&self, shell: &Value) -> Result<Value> {
        let (version, build) = self.running_for(shell)?;
        let head = object! {"version": version as f64};
        if version == shell.number("version") as i64 {
            return Ok(head);
        }
        let query = "SELECT path, file, type, max(build = ?) FROM build_scripts
                     WHERE build IN (SELECT id FROM builds WHERE turn IS NOT NULL) GROUP BY path";
        let script = |row: &Vec<Cell>| {
            object! {
                "path": row[0].text(),
                "file": row[1].text(),
                "type": row[2].text(),
                "isRunning": row[3].integer() == 1,
            }
        };
        let scripts = Value::list(self.sql.run(query, row![&*build])?.iter().map(script));
        Ok(head.with("build", build).with("scripts", scripts))
    }

    fn list(&self) -> Result<Value> {
        let query = "SELECT id, time, (SELECT sum(length(bytes)) FROM build_files
                         JOIN build_parts ON digest = part WHERE build = id)
                     FROM builds WHERE turn IS NOT NULL ORDER BY turn DESC";
        let build = |row: &Vec<Cell>| {
            object! {
                "id": row[0].text(),
                "time": row[1].integer() as f64,
                "bytes": row[2].integer() as f64,
            }
        };
        Ok(Value::list(self.sql.run(query, row![])?.iter().map(build)))
    }

    fn missing(&self, manifest: &Manifest) -> Result<Value> {
        let mut missing = Vec::new();
        for hash in manifest.parts().map(|(.., hash)| hash).collect::<BTreeSet<_>>() {
            if self.sql.run("SELECT 1 FROM build_parts WHERE digest = ?", row![hash])?.is_empty() {
                missing.push(hash.into());
            }
        }
        Ok(Value::list(missing))
    }

    fn keep_part(&self, hash: &str, bytes: &[u8]) -> Result<Value> {
        let insert = "INSERT OR IGNORE INTO build_parts VALUES (?, ?, ?)";
        self.sql.run(insert, row![hash, self.now, bytes])?;
        Ok(true.into())
    }

    /// Records a build so that it can be tried, if it is whole. Gives the parts that it lacks.
    fn stage(&self, manifest: &Manifest) -> Result<Value> {
        let (sql, id, missing) = (self.sql, &*manifest.id, self.missing(manifest)?);
        if !missing.items().is_empty() {
            return Ok(missing);
        }
        let insert = "INSERT INTO builds VALUES (?1, NULL, ?2, ?3)
                      ON CONFLICT (id) DO UPDATE SET time = ?2";
        sql.run(insert, row![id, self.now, &*manifest.description().to_json()])?;
        for (file, place, hash) in manifest.parts() {
            let insert = "INSERT OR IGNORE INTO build_files VALUES (?, ?, ?, ?)";
            sql.run(insert, row![id, file, place, hash])?;
        }
        for (path, file, kind) in manifest.scripts() {
            let insert = "INSERT OR IGNORE INTO build_scripts VALUES (?, ?, ?, ?)";
            sql.run(insert, row![id, path, file, kind])?;
        }
        Ok(missing)
    }

    fn describe(&self, build: &str) -> Result<Value> {
        let row = self.sql.run("SELECT description FROM builds WHERE id = ?", row![build])?.pop();
        row.map_or(Ok(Value::Null), |row| value::parse(row[0].text()))
    }

    /// A build that has run before stays.
    fn discard(&self, build: &str) -> Result<Value> {
        self.sql.run("DELETE FROM builds WHERE id = ? AND turn IS NULL", row![build])?;
        self.sweep()?;
        Ok(true.into())
    }

    /// Gives the new head, with the build that ran before.
    fn run(&self, shell: &Value) -> Result<Value> {
        let build = shell.text("build");
        let promote = "UPDATE builds SET turn = (SELECT coalesce(max(turn), 0) + 1 FROM builds)
                       WHERE id = ? RETURNING id";
        if !build.is_empty() && self.sql.run(promote, row![build])?.is_empty() {
            return Ok(Value::Null);
        }
        let (_, previous) = self.running_for(shell)?;
        self.set_head(shell, build)?;
        self.sweep()?;
        Ok(self.head(shell)?.with("previous", previous))
    }

    fn sweep(&self) -> Result<()> {
        let (sql, abandoned) = (self.sql, self.now - PUSH_MS);
        let unkept = "DELETE FROM builds WHERE (turn IS NULL AND time < ?) OR id IN (
            SELECT id FROM builds WHERE turn IS NOT NULL ORDER BY turn DESC LIMIT -1 OFFSET ?)";
        sql.run(unkept, row![abandoned, limits::BUILDS_KEPT])?;
        sql.run("DELETE FROM build_files WHERE build NOT IN (SELECT id FROM builds)", row![])?;
        sql.run("DELETE FROM build_scripts WHERE build NOT IN (SELECT id FROM builds)", row![])?;
        let unused = "DELETE FROM build_parts WHERE time < ?
                      AND NOT EXISTS (SELECT 1 FROM build_files WHERE part = digest)";
        sql.run(unused, row![abandoned]).map(drop)
    }

    /// One part of a file, and whether it is the last.
    fn read(&self, file: &str, place: i64) -> Result<Handled> {
        let query =
            "SELECT bytes, EXISTS (SELECT 1 FROM build_files WHERE file = ?1 AND place > ?2)
                     FROM build_files JOIN build_parts ON digest = part
                     WHERE file = ?1 AND place = ?2 LIMIT 1";
        let reply = match self.sql.run(query, row![file, place])?.pop() {
            Some(row) => wire::encode(&object! {"isLast": row[1].integer() == 0}, row[0].bytes()),
            None => wire::encode(&Value::Null, &[]),
        };
        Ok(Handled { reply, has_changed: false })
    }
}
