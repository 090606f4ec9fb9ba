use crate::fake_platform::Sqlite;
use crate::harness::{Harness, START};
use serde_json::{Map, Value as Json, json};
use vitrine::internals::{Cell, Ledger, Sql};
use vitrine::limits::ROW_BYTES;

/// Forty blocks of 100 KB, and two that take whole rows and more.
fn large(fill: &str) -> Json {
    let block = |bytes: usize| Json::from(fill.repeat((bytes - 2) / fill.len()));
    let small =
        (0..40).map(|index| (format!("b{index}"), json!({"n": index, "text": block(100_000)})));
    let big = [("rows", 2 * ROW_BYTES), ("more", 2 * ROW_BYTES + 999)];
    let big = big.map(|(id, bytes)| (id.to_owned(), block(bytes)));
    small
        .chain(big)
        .chain([("site".into(), json!({"__resolveType": "x"}))])
        .collect::<Map<_, _>>()
        .into()
}

fn pulled_by_cold_isolate(bundled: &Json, writer: &Harness) -> Vec<usize> {
    let cold = Harness::with(bundled, &[], writer.platform.store.clone());
    assert!(cold.get("/.decofile").text == writer.get("/.decofile").text);
    cold.platform.store_replies.take()
}

#[test]
fn a_cold_isolate_pulls_only_what_differs_from_its_bundle() {
    let bundled = large("a");
    let writer = Harness::with(&bundled, &[], Sqlite::new());
    for edits in [1, 60] {
        for edit in 0..edits {
            writer.publish(&json!({"blocks": {"b0": {"edit": edit}, "b1": null}}));
        }
        let pulled: usize = pulled_by_cold_isolate(&bundled, &writer).iter().sum();
        assert!(pulled < 5000, "{pulled} bytes after {edits} edits");
    }
}

#[test]
fn a_large_pull_comes_in_small_replies() {
    let writer = Harness::with(&large("a"), &[], Sqlite::new());
    writer.publish(&large("é"));
    let replies = pulled_by_cold_isolate(&large("a"), &writer);
    assert!(replies.iter().sum::<usize>() > 8_000_000);
    assert!(replies.iter().all(|bytes| *bytes < 2 * ROW_BYTES + 1000), "{replies:?}");
}

#[test]
fn an_isolate_of_the_first_release_is_still_sent_whole_blocks() {
    let writer = Harness::new(&json!({"A": {"n": 1}}));
    writer.get("/health");
    let mut pull = [br#"{"pull":{"sequence":0,"revision":""}}"#.to_vec()].into_iter();
    let reply =
        Ledger::open(&*writer.platform.store).unwrap().handle(&mut pull, START).unwrap().reply;
    assert!(reply.ends_with(b"\n\"A\"\t{\"n\":1}\n"));
}

#[test]
fn a_visitor_waits_on_the_store_only_past_the_freshness_that_is_set() {
    for (variables, checks) in [(&[][..], 1), (&[("VITRINE_FRESHNESS_MS", "60000")], 0)] {
        let site = Harness::with(&json!({}), variables, Sqlite::new());
        site.get("/");
        site.platform.store_replies.take();
        site.wait(20_000.0);
        site.get("/");
        assert_eq!(site.platform.store_replies.take().len(), checks);
    }
}

#[test]
fn channels_are_told_in_batches_with_growing_pauses_and_an_overloaded_one_only_once() {
    let site = Harness::new(&json!({}));
    site.get("/health");
    let open = (0..450).map(|index| format!("open-{index:03}"));
    for channel in open.chain(["broken", "gone", "overloaded"].map(String::from)) {
        site.platform
            .store
            .run("INSERT INTO subscribers VALUES (?)", vec![Cell::Text(channel)])
            .unwrap();
    }
    let (mut after, mut batches) = (Some(String::new()), Vec::new());
    while let Some(channel) = after {
        after = site.notify(channel);
        batches.push(site.platform.told.take());
    }
    assert_eq!(batches.iter().map(Vec::len).collect::<Vec<_>>(), [203, 200, 53]);
    let retried = batches[0].iter().filter(|(channel, _)| channel == "broken");
    assert_eq!(
        retried.map(|(_, time)| time - START).collect::<Vec<_>>(),
        [0.0, 100.0, 1100.0, 6100.0]
    );
    let logs = site.platform.logs.take();
    assert!(logs.len() == 2 && logs[0].contains("broken") && logs[1].contains("overloaded"));
    let left = site.platform.store.run("SELECT count(*) FROM subscribers", vec![]).unwrap();
    assert_eq!(left[0][0].integer(), 452);
}
