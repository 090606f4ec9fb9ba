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

/// Newest first. `deploys` are the sequences at which the content was a bundle's.
pub(super) fn list(sql: &dyn Sql, deploys: &[i64]) -> Result<Value> {
    let query = "SELECT revision, sequence, time, source FROM revisions ORDER BY sequence DESC";
    let rows = sql.run(query, row![])?;
    let oldest = rows.last().map_or(0, |row| row[1].integer());
    // The first release noted no deploys but those that changed something.
    let of_deploys = rows.iter().filter(|row| row[3].text() == DEPLOY).map(|row| row[1].integer());
    let deploys: Vec<i64> = of_deploys.chain(deploys.iter().copied()).collect();
    let describe = |row: &Vec<Cell>| {
        let (sequence, source) = (row[1].integer(), row[3].text());
        // What the oldest one replaced has been deleted.
        let is_known = sequence > oldest || sequence == 1;
        let revision = object! {
            "revision": row[0].text(),
            "sequence": sequence as f64,
            "time": row[2].integer() as f64,
            "source": source,
            "changes": if is_known { changes(sql, sequence)? } else { Value::Null },
        };
        if source != DEPLOY {
            return Ok(revision);
        }
        let earlier = deploys.iter().copied().filter(|deploy| *deploy < sequence).max();
        let replaced = match is_known {
            true => sql.run(
                REPLACED,
                row![sequence, LISTED, earlier.unwrap_or(oldest.min(sequence - 1))],
            )?,
            false => Vec::new(),
        };
        Ok(revision.with("replaced", Value::list(replaced.iter().map(|row| row[0].text().into()))))
    };
    rows.iter().map(describe).collect::<Result<Vec<_>>>().map(Value::list)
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
    Ok(
        object! {"count": count as f64, "added": ids(false, true), "changed": ids(true, true), "deleted": ids(true, false)},
    )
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
