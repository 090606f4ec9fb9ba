//! The `href` in a link: the page's URL without what would only split caches.

use crate::resolve::samples;
use std::collections::BTreeMap;
use url::Url;

const TRACKING: &[&str] = &[
    "_ga",
    "_gl",
    "_hsenc",
    "_hsmi",
    "_ke",
    "adgroupid",
    "age-verified",
    "ao_noptimize",
    "campaignid",
    "ck_subscriber_id",
    "cn-reloaded",
    "dclid",
    "epik",
    "fb_action_ids",
    "fb_action_types",
    "fb_source",
    "fbclid",
    "fresh-partial",
    "gclid",
    "mc_cid",
    "mc_eid",
    "mkt_tok",
    "msclkid",
    "ref",
    "ttclid",
    "usqp",
    "yclid",
];
const TRACKING_PREFIXES: [&str; 3] = ["utm_", "gad_", "dgen_"];
/// A preview's own parameters, which mean nothing to the page that it simulates.
const OF_PREVIEWS: [&str; 3] = ["props", "__globals", samples::PARAMETER];

pub fn stable(page: &Url, is_preview: bool) -> Url {
    let mut url = page.clone();
    url.set_fragment(None);
    if page.query().is_some() {
        let is_dropped = |name: &str| {
            TRACKING.contains(&name)
                || TRACKING_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
                || is_preview && OF_PREVIEWS.contains(&name)
        };
        let pairs: Vec<_> = page.query_pairs().filter(|(name, _)| !is_dropped(name)).collect();
        let mut by_name = BTreeMap::<&str, Vec<&str>>::new();
        for (name, value) in &pairs {
            by_name.entry(name).or_default().push(value);
        }
        url.set_query(None);
        for (name, values) in by_name {
            url.query_pairs_mut().extend_pairs(values.iter().map(|value| (name, value)));
        }
    }
    url
}
