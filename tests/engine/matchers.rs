use crate::fake_site::ECHO;
use crate::harness::{Harness, Reply, block, named};
use serde_json::{Value as Json, json};

fn site_with(rule: Json) -> Harness {
    let variants = json!([{"rule": named("Rule"), "value": true}, {"rule": named("website/matchers/always.ts"), "value": false}]);
    let flag = block("website/flags/multivariate.ts", json!({"variants": variants}));
    Harness::new(&json!({"Rule": rule, "Shown": block(ECHO, json!({"v": flag}))}))
}

fn verdict(reply: &Reply) -> bool {
    serde_json::from_str::<Json>(&reply.visible()).unwrap_or_else(|_| panic!("{}", reply.visible()))
        ["v"]
        == true
}

fn matches(name: &str, props: Json, path: &str, headers: &str) -> bool {
    let site = site_with(block(&format!("website/matchers/{name}.ts"), props));
    verdict(&site.send(&format!("/live/previews/Shown?pathTemplate=/&path={path}"), headers, None))
}

#[test]
fn cron_matches_the_current_minute() {
    for (cron, expected) in [
        ("30 12 * * *", true),
        ("* 9-17 * * WED", true),
        ("*/7 * * * *", false),
        ("* * * * 0,6", false),
        ("", false),
    ] {
        assert_eq!(matches("cron", json!({"cron": cron}), "/", ""), expected, "{cron}");
    }
}

#[test]
fn dates_are_exclusive_and_never_cached() {
    let site =
        site_with(block("website/matchers/date.ts", json!({"start": "2025-01-15T12:30:20Z"})));
    assert!(!verdict(&site.get("/live/previews/Shown")));
    site.wait(1.0);
    assert!(verdict(&site.get("/live/previews/Shown")));
}

#[test]
fn locations_exclude_first_and_measure_in_metres() {
    let visitor =
        "cf-ipcity:São Paulo\ncf-ipcountry:BR\ncf-iplatitude:-23.55\ncf-iplongitude:-46.63";
    let is_in = |props| matches("location", props, "/", visitor);
    assert!(is_in(json!({"includeLocations": [{"city": "São Paulo", "country": "BR"}]})));
    assert!(!is_in(
        json!({"includeLocations": [{"country": "BR"}], "excludeLocations": [{"city": "São Paulo"}]})
    ));
    assert!(is_in(json!({"includeLocations": [{}], "excludeLocations": [{}]})));
    // Rio de Janeiro is about 361 km away.
    assert!(is_in(json!({"includeLocations": [{"coordinates": "-22.91,-43.17,365000"}]})));
    assert!(!is_in(json!({"includeLocations": [{"coordinates": "-22.91,-43.17,355000"}]})));
}

#[test]
fn an_empty_pathname_is_false_even_when_negated() {
    let case = |pathname, negate| json!({"case": {"type": "Template", "pathname": pathname, "negate": negate}});
    assert!(matches("pathname", case("/p/:slug", false), "/p/shoe", ""));
    assert!(matches("pathname", case("/p/:slug", true), "/p/shoe/red", ""));
    assert!(!matches("pathname", case("", true), "/", ""));
}

#[test]
fn a_pattern_that_would_backtrack_for_years_is_answered() {
    let agent = format!("user-agent:{}!", "a".repeat(5000));
    assert!(!matches("userAgent", json!({"match": "^(a+)+$"}), "/", &agent));
}

#[test]
fn older_names_mean_the_same_matchers() {
    let site = site_with(block("$live/matchers/MatchDevice.ts", json!({"devices": ["tablet"]})));
    assert!(verdict(&site.get("/live/previews/Shown?deviceHint=tablet")));
    assert!(!verdict(&site.get("/live/previews/Shown")));
}

#[test]
fn a_draw_sticks_and_an_override_beats_it() {
    let site = site_with(block("website/matchers/random.ts", json!({"traffic": 0.6})));
    let first = site.get("/live/previews/Shown");
    let cookies = first.headers.iter().filter(|(name, _)| *name == "set-cookie");
    let cookies: Vec<&str> = cookies.map(|(_, cookie)| cookie.split(';').next().unwrap()).collect();
    assert!(
        verdict(&first)
            && cookies[0].ends_with("_0.6=UnVsZQ==@1")
            && cookies[1].starts_with("deco_segment=")
    );

    site.platform.draw.set(0.9);
    let header = format!("cookie:{}", cookies.join("; "));
    let again = site.send("/live/previews/Shown", &header, None);
    assert!(verdict(&again) && again.headers.get("set-cookie").is_none());
    let forced = site.send("/live/previews/Shown?x-deco-matchers-override=Rule=0", &header, None);
    assert!(!verdict(&forced) && forced.headers.get("set-cookie").unwrap().contains("@0;"));
}
