//! Rules that hold for any decofile. Each case is seeded, and a failure names its seed.

use crate::fake_platform::Sqlite;
use crate::fake_site::{ECHO, LINKED};
use crate::harness::{Harness, Reply, block, named};
use crate::random_site::{BLOCKS, RandomSite};
use askama::filters::{Html, escape};
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use vitrine::internals::{Markup, escape_as_ascii, parse, quote};

const SEEDS: std::ops::Range<u64> = 0..60;

#[test]
fn resolving_ends_however_blocks_refer_to_each_other() {
    let mut codes = BTreeSet::new();
    for seed in SEEDS {
        let blocks = RandomSite::new(seed, true).decofile();
        let site = Harness::new(&blocks);
        for id in blocks.as_object().unwrap().keys() {
            let reply = site.preview(id, &json!({}));
            assert_eq!(reply.status, 200, "seed {seed}, {id}");
            codes.extend(reply.errors().into_iter().map(String::from));
        }
    }
    assert_eq!(Vec::from_iter(codes), ["cycle", "dangling", "render_failed"]);
}

fn reaches(blocks: &Json, node: &Json, target: &str) -> bool {
    match node {
        Json::Array(items) => items.iter().any(|item| reaches(blocks, item, target)),
        Json::Object(members) => {
            let name = node["__resolveType"].as_str().unwrap_or_default();
            name == target
                || reaches(blocks, &blocks[name], target)
                || members.values().any(|member| reaches(blocks, member, target))
        }
        _ => false,
    }
}

#[test]
fn a_broken_block_changes_only_the_sections_that_reach_it() {
    let (mut spared, mut hit) = (0, 0);
    for seed in SEEDS {
        let mut random = RandomSite::new(seed, false);
        let mut blocks = random.decofile();
        // Each saved section is followed by a marker, at which the page is cut.
        let marker = block(ECHO, json!({"cut": "here"}));
        let sections: Vec<Json> =
            (0..BLOCKS).flat_map(|index| [named(&format!("s{index}")), marker.clone()]).collect();
        blocks["Home"]["sections"] = sections.into();
        let site = Harness::new(&blocks);
        let parts = || {
            site.get("/").visible().split(r#"{"cut":"here"}"#).map(String::from).collect::<Vec<_>>()
        };
        let before = parts();
        let broken = std::iter::repeat_with(|| random.any_id()).find(|id| id != "Home").unwrap();
        site.publish(&json!({"blocks": {&broken: random.rng.choice([Json::Null, named(&broken), named("site/loaders/gone.ts")]).unwrap()}}));
        let after = parts();
        assert_eq!(after.len(), BLOCKS + 1, "seed {seed}");
        for index in 0..BLOCKS {
            if reaches(&blocks, &named(&format!("s{index}")), &broken) {
                hit += usize::from(before[index] != after[index]);
            } else {
                assert_eq!(before[index], after[index], "seed {seed}, s{index}");
                spared += 1;
            }
        }
    }
    assert!(spared > 100 && hit > 30, "{spared} spared, {hit} hit");
}

#[test]
fn deltas_come_to_the_same_as_a_whole_publish_in_every_isolate() {
    for seed in 0..12 {
        let mut random = RandomSite::new(seed, true);
        let (mut model, store) = (random.decofile(), Sqlite::new());
        let (writer, follower) =
            (Harness::with(&model, &[], store.clone()), Harness::with(&model, &[], store));
        let mut history = Vec::new();
        // More than are kept, so that the follower sometimes needs changes that were pruned.
        for step in 0..70 {
            let id = random.any_id();
            let content =
                if random.rng.u8(0..4) == 0 { Json::Null } else { random.content_for(&id) };
            let published = writer.publish(&json!({"blocks": {&id: content}}));
            model[&id] = content;
            model.as_object_mut().unwrap().retain(|_, block| !block.is_null());
            history.push((
                serde_json::from_str::<Json>(&published.text).unwrap()["revision"].clone(),
                model.clone(),
            ));
            if step == 0 || random.rng.u64(0..=seed * 8) == 0 {
                assert_eq!(
                    follower.get("/.decofile").text,
                    writer.get("/.decofile").text,
                    "seed {seed}"
                );
            }
        }
        let whole = Harness::new(&json!({}));
        whole.publish(&model);
        let [by_deltas, at_once] = [&follower, &whole].map(|site| site.get("/.decofile"));
        assert_eq!(serde_json::from_str::<Json>(&by_deltas.text).unwrap(), model, "seed {seed}");
        assert_eq!(by_deltas.headers.get("etag"), at_once.headers.get("etag"), "seed {seed}");

        let (revision, content) = &history[random.rng.usize(30..70)];
        follower.send(
            "/.decofile/rollback",
            "authorization:Bearer write",
            Some(json!({"revision": revision}).to_string()),
        );
        assert_eq!(
            serde_json::from_str::<Json>(&writer.get("/.decofile").text).unwrap(),
            *content,
            "seed {seed}"
        );
    }
}

#[test]
fn cached_and_uncached_output_agree() {
    let (mut hits, mut reused) = (0, 0);
    for seed in SEEDS {
        let mut random = RandomSite::new(seed, seed % 4 == 0);
        let mut blocks = random.decofile();
        let sites = [&[][..], &[("VITRINE_CACHES", "off")]]
            .map(|variables| Harness::with(&blocks, variables, Sqlite::new()));
        let (mut draft, mut link) = (blocks.clone(), "/".to_owned());
        let mut edited =
            [blocks["Home"]["sections"].as_array().unwrap().clone(), random.sections(0, 0)]
                .concat();
        for step in 0..160 {
            let (id, headers) = (random.any_id(), random.headers());
            let (path, body) = match random.rng.usize(0..16) {
                0 => {
                    blocks[&id] = random.content_for(&id);
                    sites.iter().for_each(|site| {
                        drop(site.publish(&json!({"blocks": {&id: blocks[&id]}})))
                    });
                    continue;
                }
                1 => {
                    draft = blocks.clone();
                    draft[&id] = random.content_for(&id);
                    continue;
                }
                2..6 => {
                    (format!("/live/previews/{id}"), Some(json!({"__decofile": draft}).to_string()))
                }
                6..8 => ("/".into(), None),
                10..13 => {
                    // As an editor sends a page: whole, with one section changed, moved or repeated.
                    let (at, from) =
                        (random.rng.usize(..edited.len()), random.rng.usize(..edited.len()));
                    edited[at] = if random.rng.bool() {
                        edited[from].clone()
                    } else {
                        random.sections(0, 0).remove(0)
                    };
                    ("/live/previews/Home".into(), Some(json!({"sections": edited}).to_string()))
                }
                8..10 => (link.clone(), None),
                _ => (format!("/live/previews/{id}"), None),
            };
            let [cached, uncached] =
                sites.each_ref().map(|site| site.send(&path, &headers, body.clone()));
            let seen = |reply: &Reply| {
                (
                    reply.status,
                    reply.text.clone(),
                    ["cache-control", "vary", "etag"]
                        .map(|name| reply.headers.get(name).map(String::from)),
                )
            };
            assert_eq!(seen(&cached), seen(&uncached), "seed {seed}, step {step}, {path}");
            assert!(!uncached.is_cached() && uncached.reused_sections() == 0);
            reused += cached.reused_sections();
            hits += usize::from(cached.is_cached());
            if path == "/" {
                link = cached.attributes("href").first().map_or(link, |href| (*href).into());
            }
        }
    }
    assert!(hits > 1000, "only {hits} replies came from the cache");
    assert!(reused > 1000, "only {reused} sections came from their cache");
}

/// Each link in a document, with the props of the section that made it.
fn links(reply: &Reply) -> Vec<(String, Json)> {
    let read = |rest: &str| {
        let (link, after) = rest.split_once("\"></a>").unwrap();
        let json = after.split('<').next().unwrap().replace("&#34;", "\"");
        (link.to_owned(), serde_json::from_str(&json).unwrap())
    };
    reply.body().split("<a href=\"").skip(1).map(read).collect()
}

#[test]
fn a_link_leads_to_its_own_section_or_nowhere() {
    let (mut followed, mut moved, mut gone) = (0, 0, 0);
    for seed in SEEDS {
        let mut random = RandomSite::new(seed, false);
        let (blocks, headers) = (random.decofile(), random.headers());
        let site = Harness::new(&blocks);
        let (mut draft, id) = (blocks.clone(), random.any_id());
        draft[&id] = random.content_for(&id);
        let inline = json!({"sections": random.sections(0, 0)});
        let page = site.send("/", &headers, None);
        let previews = [
            ("Home", json!({})),
            ("Home", json!({"__decofile": draft})),
            ("website/pages/Page.tsx", inline),
        ];
        let previews = previews.map(|(name, props)| {
            site.send(&format!("/live/previews/{name}"), &headers, Some(props.to_string()))
        });
        for (link, mut props) in previews.iter().chain([&page]).flat_map(links) {
            props["clicked"] = true.into();
            let first = links(&site.send(&link, &headers, None)).remove(0);
            assert_eq!(first.1, props, "seed {seed}, {link}");
            assert_eq!(
                links(&site.send(&first.0, &headers, None))[0].1,
                props,
                "seed {seed}, second click"
            );
            followed += 1;
        }

        let mut sections =
            [random.sections(0, 0), blocks["Home"]["sections"].as_array().unwrap()[1..].into()]
                .concat();
        random.rng.shuffle(&mut sections);
        site.publish(&json!({"blocks": {"Home": block("website/pages/Page.tsx", json!({"sections": sections}))}}));
        for (link, props) in links(&page) {
            let reply = site.send(&link, &headers, None);
            if reply.status == 404 {
                gone += 1;
            } else {
                assert_eq!(links(&reply)[0].1["label"], props["label"], "seed {seed}, {link}");
                moved += 1;
            }
        }
    }
    assert!(
        followed > 300 && moved > 30 && gone > 10,
        "{followed} followed, {moved} moved, {gone} gone"
    );
}

#[test]
fn a_character_is_escaped_wherever_it_stands_in_a_text_of_any_length() {
    for special in ['"', '\\', '\n', '\0', '&', '\'', '<', '>', '\x7f', 'é', '🛒'] {
        for (before, after) in (0..70).flat_map(|before| (0..40).map(move |after| (before, after)))
        {
            let text = format!("{}{special}{}ç\"", "a".repeat(before), "b".repeat(after));
            assert_eq!(quote(&text), Json::from(&*text).to_string());

            let mut json = String::with_capacity(before * after);
            escape_as_ascii(&mut json, &text);
            assert_eq!(serde_json::from_str::<String>(&format!("\"{json}\"")).unwrap(), text);
            assert!(json.is_ascii() || text.len() < 96, "{json}");

            let mut html = Markup::default();
            html.push_escaped(&text);
            assert_eq!(html.to_string(), escape(&text, Html).unwrap().to_string());
        }
    }
}

#[test]
fn text_stays_text() {
    let site = Harness::new(&json!({}));
    let tags = |reply: &Reply| (reply.text.matches('<').count(), reply.text.matches('"').count());
    let pages = |text: &str| {
        let seo = json!({"favicon": text, "themeColor": text, "canonical": text});
        let hero =
            json!({"title": text, "image": text, "actions": [{"label": text, "href": text}]});
        [
            site.preview("vitrine/sections/Hero.tsx", &hero),
            site.preview("website/sections/Seo/Seo.tsx", &seo),
            site.preview(&format!("x{text}"), &json!({})),
        ]
    };
    let plain = pages("plain");
    for seed in 0..300 {
        let text = RandomSite::new(seed, false).awkward_text();
        assert_eq!(quote(&text), Json::from(&*text).to_string(), "seed {seed}");
        assert_eq!(parse(&quote(&text)).unwrap().as_str(), Some(&*text), "seed {seed}");
        for (awkward, plain) in pages(&text).iter().zip(&plain) {
            assert_eq!(tags(awkward), tags(plain), "seed {seed}: {}", awkward.text);
            assert!(
                awkward.visible().contains(&text) || !plain.visible().contains("plain"),
                "seed {seed}"
            );
        }
        let link = site.preview(LINKED, &json!({"label": text})).attributes("href")[0].to_owned();
        assert_eq!(
            serde_json::from_str::<Json>(&site.get(&link).visible()).unwrap()["label"],
            text,
            "seed {seed}"
        );
    }
}
