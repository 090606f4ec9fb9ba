use crate::fake_site::{BOX, CACHED, ECHO, FAILS, LOADER};
use crate::harness::{Harness, START, block, named};
use serde_json::{Map, Value as Json, json};

fn page(sections: Json) -> Json {
    block("website/pages/Page.tsx", json!({"path": "/", "sections": sections}))
}

#[test]
fn loaders_run_together_and_a_saved_one_runs_once() {
    let site =
        Harness::new(&json!({"Slow": block(LOADER, json!({"ms": 300})), "Alias": named("Slow")}));
    let inline = block(LOADER, json!({"ms": 300}));
    let reply = site.preview(ECHO, &json!({"a": named("Slow"), "b": named("Alias"), "c": inline}));
    assert_eq!(reply.visible(), r#"{"a":{"ms":300},"b":{"ms":300},"c":{"ms":300}}"#);
    assert_eq!((site.site.loader_runs.get(), site.platform.now.get() - START), (2, 300.0));
}

#[test]
fn a_cycle_entered_from_both_sides_at_once_is_reported_not_awaited() {
    // The rule waits, so both blocks are under way before either reaches the other.
    let late = |next| {
        let rule =
            block("website/matchers/always.ts", json!({"after": block(LOADER, json!({"ms": 5}))}));
        block(
            "website/flags/multivariate.ts",
            json!({"variants": [{"rule": rule, "value": named(next)}]}),
        )
    };
    let reply = Harness::new(&json!({"A": late("B"), "B": late("A")}))
        .preview(ECHO, &json!({"a": named("A"), "b": named("B")}));
    assert_eq!(reply.errors(), ["cycle"]);
    assert!(
        ["A → B → A", "B → A → B"].iter().any(|path| reply.visible().contains(path)),
        "{}",
        reply.visible()
    );
}

#[test]
fn a_card_names_the_block_and_the_prop() {
    let site =
        Harness::new(&json!({"Header": block(ECHO, json!({"logo": {"src": named("Gone")}}))}));
    assert_eq!(
        site.preview("Header", &json!({})).body(),
        include_str!("dangling_card.html").trim_end()
    );
}

#[test]
fn a_mistyped_prop_of_a_rust_section_is_placed() {
    let props =
        json!({"questions": [{"question": "q", "answer": "a"}, {"question": 7, "answer": "a"}]});
    let reply = Harness::new(&json!({"Faq": block("vitrine/sections/Faq.tsx", props)}))
        .preview("Faq", &json!({}));
    assert_eq!(reply.errors(), ["render_failed"]);
    assert!(
        reply.visible().ends_with("expected a stringIn block Faq at questions.1.question"),
        "{}",
        reply.visible()
    );
}

#[test]
fn forty_blocks_that_each_refer_twice_to_the_next_cost_one_section() {
    for wrap in [|pair: Json| pair, |pair| block(BOX, json!({"sections": pair}))] {
        let link = |index: usize| {
            (
                format!("b{index}"),
                wrap(json!([named(&format!("b{}", index + 1)), named(&format!("b{}", index + 1))])),
            )
        };
        let mut blocks: Map<String, Json> = (0..40).map(link).collect();
        blocks.insert("b40".into(), named(ECHO));
        let sections = json!([named("b0"), named("b0"), block(ECHO, json!({"after": true}))]);
        blocks.insert("Home".into(), page(sections));
        let reply = Harness::new(&blocks.into()).get("/");
        assert_eq!(reply.errors(), ["too_large"; 2]);
        assert!(reply.visible().ends_with(r#"{"after":true}"#));
    }
}

#[test]
fn a_loader_that_never_answers_times_out_alone() {
    let shelf = block(
        "vitrine/sections/ProductShelf.tsx",
        json!({"products": block(LOADER, json!({"ms": 1e9}))}),
    );
    let site = Harness::new(&json!({"Home": page(json!([shelf, block(ECHO, json!({"n": 1}))]))}));
    let reply = site.get("/");
    assert_eq!((reply.errors(), site.platform.now.get() - START), (vec!["timeout"], 10_000.0));
    assert!(reply.visible().ends_with(r#"{"n":1}"#));
}

#[test]
fn a_failed_loader_that_nobody_reads_shows_nothing_but_keeps_the_page_private() {
    let reply =
        Harness::new(&json!({"Home": page(json!([block(ECHO, json!({"v": named(FAILS)}))]))}))
            .get("/");
    assert_eq!((&*reply.visible(), reply.errors().len()), (r#"{"v":null}"#, 0));
    assert!(reply.headers.get("cache-control").unwrap().starts_with("no-store"));
}

#[test]
fn a_stale_result_is_served_while_a_new_one_is_fetched() {
    let data = block(CACHED, json!({"ms": 100}));
    let site = Harness::new(&json!({"Home": page(json!([block(ECHO, json!({"data": data}))]))}));
    let visit = || {
        let (before, reply) = (site.platform.now.get(), site.get("/"));
        (reply.is_cached(), site.site.loader_runs.get(), site.platform.now.get() - before)
    };
    assert_eq!([visit(), visit()], [(false, 1, 100.0), (true, 1, 0.0)]);
    site.wait(61_000.0);
    assert_eq!(visit(), (false, 2, 0.0));
}

#[test]
fn a_document_is_kept_for_a_minute_and_through_publishes_that_miss_it() {
    let site = Harness::new(&json!({"A": block(ECHO, json!({"n": 1})), "B": named(ECHO)}));
    let is_cached = || site.get("/live/previews/A").is_cached();
    assert!(!is_cached() && is_cached());
    site.publish(&json!({"blocks": {"B": null}}));
    assert!(is_cached());
    site.publish(&json!({"blocks": {"A": block(ECHO, json!({"n": 2}))}}));
    assert!(!is_cached() && is_cached());
    site.wait(60_000.0);
    assert!(!is_cached());
}
