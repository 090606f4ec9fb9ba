use crate::fake_site::{BOX, DEVICE, ECHO, LINKED, LOADER, THROWS};
use crate::harness::{Harness, Reply, block, named};
use serde_json::{Value as Json, json};

fn page(sections: &[Json]) -> Json {
    block("website/pages/Page.tsx", json!({"path": "/", "sections": sections}))
}

fn linked(label: &str) -> Json {
    block(LINKED, json!({"label": label}))
}

/// A reply, and how many of the site's sections were drawn for it.
fn drawing(site: &Harness, ask: impl FnOnce() -> Reply) -> (Reply, usize) {
    site.site.draws.set(0);
    (ask(), site.site.draws.get())
}

#[test]
fn an_edit_to_one_section_draws_one_section_however_it_arrives() {
    let sections = |label| [linked("a"), linked(label), named("Saved"), named("Saved")];
    let blocks = |label| json!({"Home": page(&sections(label)), "Saved": linked("saved")});
    type Way<'a> = &'a dyn Fn(&Harness, &'static str) -> Reply;
    let ways: [Way; 3] = [
        &|site, label| site.preview("Home", &json!({"sections": sections(label)})),
        &|site, label| site.preview("Home", &json!({"__decofile": blocks(label)})),
        &|site, label| {
            site.publish(&blocks(label));
            site.get("/")
        },
    ];
    for edit in ways {
        let site = Harness::new(&blocks("published"));
        assert_eq!(drawing(&site, || edit(&site, "first")).1, 4);
        let (reply, draws) = drawing(&site, || edit(&site, "later"));
        assert_eq!((draws, reply.reused_sections()), (1, 3));
        assert!(reply.visible().contains("later") && !reply.visible().contains("first"));
    }
}

#[test]
fn one_live_loader_or_one_failure_leaves_the_rest_cached() {
    let live = block(ECHO, json!({"v": block(LOADER, json!({}))}));
    // The fake loader gives plain values, which can be compared.
    for (odd, reused) in [(live, 3), (named("Gone"), 2), (named(THROWS), 2)] {
        let unlinked = |n| block(ECHO, json!({"n": n}));
        let site = Harness::new(&json!({"Home": page(&[unlinked(1), odd, unlinked(2)])}));
        let [first, second] = ["/?first", "/?second"].map(|path| site.get(path));
        assert_eq!((second.reused_sections(), second.text), (reused, first.text));
    }
}

#[test]
fn an_edit_within_a_parent_draws_the_parent_and_that_child() {
    let site = Harness::new(&json!({}));
    let edit = |label| {
        let parent = block(BOX, json!({"sections": [linked("a"), linked(label)]}));
        site.preview("website/pages/Page.tsx", &json!({"sections": [parent, linked("c")]}))
    };
    edit("first");
    assert_eq!(drawing(&site, || edit("later")).1, 2);
}

#[test]
fn a_reused_section_brings_its_reads_and_its_head() {
    let site = Harness::new(&json!({"Home": page(&[named(DEVICE)])}));
    let visit = |path, agent| site.send(path, &format!("user-agent:{agent}"), None);
    visit("/?first", "iPhone");
    let [phone, desktop] = [visit("/?second", "iPhone"), visit("/?second", "Firefox")];
    assert_eq!((phone.reused_sections(), desktop.reused_sections()), (1, 0));
    assert!(phone.text.contains(r#"<meta name="mobile">"#) && desktop.visible() == "desktop");
    assert!(phone.headers.get("vary").unwrap().contains("user-agent"));
}

#[test]
fn no_document_outlives_the_sections_in_it() {
    let site = Harness::new(&json!({"Home": page(&[named(ECHO)])}));
    site.get("/?first");
    site.wait(59_000.0);
    assert_eq!(site.get("/?second").reused_sections(), 1);
    site.wait(1000.0);
    assert_eq!(drawing(&site, || site.get("/?second")).1, 1);
}

#[test]
fn typing_in_one_block_does_not_push_the_others_out_of_the_cache() {
    let echo = block(ECHO, json!({}));
    let site = Harness::new(&json!({"Quiet": echo, "Edited": echo}));
    let preview = |id, turn: usize| {
        site.preview(id, &json!({"text": format!("{turn}{}", "x".repeat(200_000))})).is_cached()
    };
    assert_eq!([0, 0].map(|turn| preview("Quiet", turn)), [false, true]);
    assert!(!(0..40).any(|turn| preview("Edited", turn)));
    assert!(preview("Quiet", 0));
    assert_eq!([39, 39, 40, 40].map(|turn| preview("Edited", turn)), [false, true, false, true]);
}
