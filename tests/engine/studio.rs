//! Studio's drafts, where time decides.

use crate::fake_platform::Sqlite;
use crate::harness::{Harness, Reply, block, named};
use serde_json::{Value as Json, json};

fn decofile(title: &str) -> Json {
    let sections = [block("vitrine/sections/Hero.tsx", json!({"title": title}))];
    json!({
        "site": block("site/apps/site.ts", json!({"routes": [named("website/loaders/pages.ts")]})),
        "Home": block("website/pages/Page.tsx", json!({"path": "/", "sections": sections})),
    })
}

/// What `count` editors see, who each open a draft of their own at once, and the log.
fn open_together(count: usize, source_ms: f64) -> (Vec<String>, String) {
    let hosts = [("DECO_ALLOWED_PREVIEW_HOSTS", "shop.test")];
    let site = Harness::with(&decofile("published"), &hosts, Sqlite::new());
    site.platform.draft_source.replace((source_ms, decofile("drafted").to_string()));
    let paths = (0..count).map(|editor| format!("/?__draft=api.decocms.com/{editor}@1"));
    let shown = |reply: &Reply| reply.visible().trim().into();
    (site.get_together(paths).iter().map(shown).collect(), site.platform.logs.take().concat())
}

#[test]
fn the_wait_for_a_turn_does_not_count_against_the_source() {
    assert_eq!(open_together(5, 4000.0), (vec!["drafted".into(); 5], String::new()));
}

#[test]
fn a_source_that_is_late_and_a_queue_that_is_long_are_told_apart() {
    let (shown, log) = open_together(1, 5001.0);
    assert_eq!(shown, ["published"]);
    assert!(log.contains("no answer within 5000 ms"), "{log}");

    let (shown, log) = open_together(7, 4000.0);
    assert_eq!(shown.iter().filter(|title| *title == "published").count(), 1);
    assert!(log.contains("other drafts take all the room"), "{log}");
}
