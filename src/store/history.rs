//! The kept revisions, with what each changed.

use super::sql::{Cell, Sql, row};
use crate::failure::Result;
use crate::value::{Value, object};

/// The source of a revision that a bundle made.
pub const DEPLOY: &str = "deploy";
/// How many of its blocks a revision names.
const LISTED: i64 = 100;

/// Up to ?2 blocks that sequence ?1 touched: the id, whether it was there before and after, and
/// how many there are in all.
const TOUCHED: &str = "
    SELECT id, max(until IS ?1), max(since = ?1), count(*) OVER ()
    FROM entries WHERE since = ?1 OR until = ?1 GROUP BY id ORDER BY id LIMIT ?2";

/// Those of them that had been changed since sequence ?3.
const REPLACED: &str = "
    SELECT id FROM (SELECT DISTINCT id FROM entries WHERE since = ?1 OR until = ?1) touched
    WHERE (SELECT digest FROM entries WHERE id = touched.id AND until = ?1) IS NOT
          (SELECT digest FROM entries WHERE id = touched.id AND since <= ?3 AND until > ?3)
    ORDER BY id LIMIT ?2";

/// Newest first.
pub(super) fn list(sql: &dyn Sql) -> Result<Value> {
    let query = "SELECT revision, sequence, time, source FROM revisions ORDER BY sequence DESC";
    let describe = |row: &Vec<Cell>| {
        object! {
            "revision": row[0].text(),
            "sequence": row[1].integer() as f64,
            "time": row[2].integer() as f64,
            "source": row[3].text(),
        }
    };
    Ok(Value::list(sql.run(query, row![])?.iter().map(describe)))
}

/// `deploys` are the sequences at which the content was a bundle's.
pub(super) fn with_changes(sql: &dyn Sql, deploys: &[i64]) -> Result<Value> {
    let revisions = list(sql)?;
    let sequence_of = |revision: &Value| revision.number("sequence") as i64;
    let is_deploy = |revision: &&Value| revision.text("source") == DEPLOY;
    let oldest = revisions.items().last().map_or(0, sequence_of);
    // The first release noted no deploys but those that changed something.
    let listed = revisions.items().iter().filter(is_deploy).map(sequence_of);
    let deploys: Vec<i64> = listed.chain(deploys.iter().copied()).collect();
    let describe = |revision: &Value| {
        let sequence = sequence_of(revision);
        // What the oldest one replaced has been deleted.
        let is_known = sequence > oldest || sequence == 1;
        let changes = if is_known { changes(sql, sequence)? } else { Value::Null };
        let described = revision.with("changes", changes);
        if !is_deploy(&revision) {
            return Ok(described);
        }
        let earlier = deploys.iter().copied().filter(|deploy| *deploy < sequence).max();
        let since = earlier.unwrap_or(oldest.min(sequence - 1));
        let replaced =
            if is_known { sql.run(REPLACED, row![sequence, LISTED, since])? } else { Vec::new() };
        Ok(described.with("replaced", Value::list(replaced.iter().map(|row| row[0].text().into()))))
    };
    revisions.items().iter().map(describe).collect::<Result<Vec<_>>>().map(Value::list)
}

fn changes(sql: &dyn Sql, sequence: i64) -> Result<Value> {
    let rows = sql.run(TOUCHED, row![sequence, LISTED])?;
    let ids = |was_there: bool, is_there: bool| {
        let alike = rows
            .iter()
            .filter(|row| (row[1].integer() > 0, row[2].integer() > 0) == (was_there, is_there));
        Value::list(alike.map(|row| row[0].text().into()))
    };
    let count = rows.first().map_or(0, |row| row[3].integer());
    Ok(object! {
        "count": count as f64,
        "added": ids(false, true),
        "changed": ids(true, true),
        "deleted": ids(true, false),
    })
}

/// A line for the log, if the deploy that made this revision overwrote what editors had published.
pub(super) fn warning(history: &Value, revision: &str) -> Option<Value> {
    let is_it = |pair: &&[Value]| pair[0].text("revision") == revision;
    let [deploy, before] = history.items().windows(2).find(is_it)? else { return None };
    let (blocks, before) = (deploy.get("replaced"), before.text("revision"));
    let names: Vec<String> = blocks.items().iter().map(Value::to_json).collect();
    let message = format!(
        "this deploy replaced what had been published in {}{}. To get it back, restore it in the \
         library's history, or run: vitrine pull SITE --url URL --revision {before} --only ID",
        names.join(", "),
        if names.len() as i64 == LISTED { ", and perhaps more" } else { "" }
    );
    let line = object! {
        "level": "warn",
        "code": "replaced",
        "message": message,
        "blocks": blocks.clone(),
        "revision": before,
    };
    (!names.is_empty()).then_some(line)
}
