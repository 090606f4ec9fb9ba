//! Makes decofiles at random: sections, data, flags and aliases that refer to one another.

use crate::fake_site::{BOX, CACHED, DEVICE, ECHO, FAILS, LINKED, LOADER, THROWS};
use crate::harness::{block, named};
use fastrand::Rng;
use serde_json::{Map, Value as Json, json};

pub const BLOCKS: usize = 6;

pub struct RandomSite {
    pub rng: Rng,
    /// Whether it may hold cycles, dangling references and code that throws.
    pub is_wild: bool,
}

impl RandomSite {
    pub fn new(seed: u64, is_wild: bool) -> Self {
        Self { rng: Rng::with_seed(seed), is_wild }
    }

    /// Saved sections `s0…`, saved data `d0…`, and the page `Home`.
    pub fn decofile(&mut self) -> Json {
        let ids = (0..BLOCKS)
            .flat_map(|index| [format!("s{index}"), format!("d{index}")])
            .chain(["Home".into()]);
        ids.map(|id| (id.clone(), self.content_for(&id))).collect::<Map<_, _>>().into()
    }

    pub fn any_id(&mut self) -> String {
        match self.rng.usize(0..7) {
            0 => "Home".into(),
            kind => format!("{}{}", if kind > 3 { "s" } else { "d" }, self.rng.usize(0..BLOCKS)),
        }
    }

    pub fn content_for(&mut self, id: &str) -> Json {
        let after = id[1..].parse::<usize>().map_or(0, |index| index + 1);
        match &id[..1] {
            "s" => self.section(after, 0),
            "d" => json!({"data": self.data(after, 0)}),
            _ => block(
                "website/pages/Page.tsx",
                json!({"path": "/", "sections": self.sections(0, 0)}),
            ),
        }
    }

    pub fn sections(&mut self, after: usize, depth: usize) -> Vec<Json> {
        (0..self.rng.usize(1..5 - depth.min(2))).map(|_| self.section(after, depth + 1)).collect()
    }

    /// A tame block refers only to later ones, so it has no cycle.
    fn reference(&mut self, prefix: &str, after: usize) -> Option<Json> {
        let range = if self.is_wild { 0..BLOCKS + 1 } else { after..BLOCKS };
        (!range.is_empty()).then(|| named(&format!("{prefix}{}", self.rng.usize(range))))
    }

    fn section(&mut self, after: usize, depth: usize) -> Json {
        match self.rng.usize(0..if depth > 2 { 4 } else { 9 }) {
            0 | 1 => self.reference("s", after).unwrap_or_else(|| named(ECHO)),
            2 => block(ECHO, json!({"v": self.data(0, depth + 1)})),
            3 if self.rng.u8(..3) == 0 => named(DEVICE),
            4 => block(BOX, json!({"sections": self.sections(after, depth)})),
            5 => block(
                "vitrine/sections/Columns.tsx",
                json!({"sections": self.sections(after, depth)}),
            ),
            6 => self.flag(|site| site.section(after, depth + 1)),
            7 if self.is_wild => named(THROWS),
            _ => block(LINKED, json!({"label": self.rng.u32(..), "v": self.data(0, depth + 1)})),
        }
    }

    fn data(&mut self, after: usize, depth: usize) -> Json {
        match self.rng.usize(0..if depth > 3 { 3 } else { 8 }) {
            0 | 1 => self.reference("d", after).unwrap_or(Json::Null),
            3 => self.flag(|site| site.data(after, depth + 1)),
            4 => block(CACHED, json!({"ms": self.rng.u8(..9), "v": self.data(after, depth + 1)})),
            5 if self.rng.bool() => {
                block(LOADER, json!({"ms": self.rng.u8(..9), "v": self.data(after, depth + 1)}))
            }
            6 if self.is_wild => named(FAILS),
            _ => self.rng.u16(..).into(),
        }
    }

    fn flag(&mut self, mut value: impl FnMut(&mut Self) -> Json) -> Json {
        let rule = match self.rng.usize(0..3) {
            0 => block("website/matchers/device.ts", json!({"mobile": true})),
            1 => block("website/matchers/cookie.ts", json!({"name": "vip", "value": "1"})),
            _ => block("website/matchers/userAgent.ts", json!({"includes": "Firefox"})),
        };
        let variants = json!([{"rule": rule, "value": value(self)}, {"rule": named("website/matchers/always.ts"), "value": value(self)}]);
        block("website/flags/multivariate.ts", json!({"variants": variants}))
    }

    pub fn headers(&mut self) -> String {
        let agent = self.rng.choice(["iPhone Mobile", "Firefox", "Chrome"]).unwrap();
        format!("user-agent:{agent}\ncookie:vip={}", self.rng.u8(0..2))
    }

    /// Text that is hard on HTML, JSON, URLs and headers.
    pub fn awkward_text(&mut self) -> String {
        let pieces = [
            "<",
            ">",
            "&",
            "\"",
            "'",
            "\\",
            "</script>",
            "<!--",
            "%2",
            "+",
            "#",
            "\n",
            "\0",
            "\u{2028}",
            "é",
            "😀",
            "a",
            "&amp;",
        ];
        (0..self.rng.usize(1..24)).map(|_| self.rng.choice(pieces).unwrap()).collect()
    }
}
