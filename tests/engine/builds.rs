//! The ledger of pushed builds, over spans of time that no test on workerd could wait out.

use crate::fake_platform::Sqlite;
use serde_json::{Value as Json, json};
use vitrine::internals::{BuildLedger, Manifest, Sql};

const HOUR: f64 = 3_600_000.0;

fn ask(sql: &Sqlite, now: f64, command: Json, bytes: &[u8]) -> Json {
    let message = [command.to_string().as_bytes(), b"\n", bytes].concat();
    let reply = BuildLedger::open(sql, now).unwrap().handle(&message).unwrap().reply;
    serde_json::from_slice(reply.split(|byte| *byte == b'\n').next().unwrap()).unwrap()
}

fn hash(number: u32) -> String {
    format!("{number:032x}")
}

/// Uploads and stages a build with a part of its own and one that all share.
fn stage(sql: &Sqlite, now: f64, number: u32) -> String {
    let (own, shared) = (hash(number), hash(0));
    let files = json!({&own: [&own], &shared: [&shared]});
    let manifest = json!({"worker": own, "engine": shared, "info": shared, "files": files});
    let manifest = manifest.to_string().into_bytes();
    for part in ask(sql, now, json!({"missing": null}), &manifest).as_array().unwrap() {
        ask(sql, now, json!({"keep": part}), b"code");
    }
    assert_eq!(ask(sql, now, json!({"stage": null}), &manifest), json!([]));
    Manifest::read(&manifest).unwrap().id
}

fn run(sql: &Sqlite, now: f64, build: &str) -> Json {
    ask(sql, now, json!({"run": {"deployment": "a", "deployedAt": 1, "build": build}}), &[])
}

fn count(sql: &Sqlite, table: &str) -> i64 {
    sql.run(&format!("SELECT count(*) FROM {table}"), Vec::new()).unwrap()[0][0].integer()
}

#[test]
fn storage_holds_the_kept_builds_and_no_more() {
    let sql = Sqlite::new();
    let first = stage(&sql, 0.0, 1);
    run(&sql, 0.0, &first);
    for number in 2..=50 {
        let now = f64::from(number) * HOUR;
        run(&sql, now, &stage(&sql, now, number));
        // A build that is rolled back to counts as recent.
        assert_eq!(run(&sql, now, &first)["build"], first);
    }
    assert_eq!(["builds", "build_files", "build_parts"].map(|it| count(&sql, it)), [20, 40, 21]);
}

#[test]
fn a_push_that_is_under_way_survives_others_and_an_abandoned_one_does_not() {
    let sql = Sqlite::new();
    let abandoned = stage(&sql, 0.0, 1);
    let slow = stage(&sql, 0.9 * HOUR, 2);
    ask(&sql, 0.9 * HOUR, json!({"keep": hash(9)}), b"of a push that is still uploading");
    run(&sql, 1.1 * HOUR, &stage(&sql, 1.1 * HOUR, 3));
    assert_eq!(ask(&sql, 1.1 * HOUR, json!({"list": null}), &[]).as_array().unwrap().len(), 1);
    assert_eq!(run(&sql, 1.2 * HOUR, &abandoned), Json::Null);
    assert_eq!(run(&sql, 1.2 * HOUR, &slow)["build"], slow);
    assert_eq!(count(&sql, "build_parts"), 4);

    ask(&sql, 3.0 * HOUR, json!({"discard": slow}), &[]);
    assert_eq!([count(&sql, "builds"), count(&sql, "build_parts")], [2, 3]);
}
