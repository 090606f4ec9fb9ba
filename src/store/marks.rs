//! How far each outside source of content has been followed, so that none undoes a later edit.

use crate::limits;
use crate::value::{Value, object};

/// No time in seconds is this large.
const FINER_FROM: f64 = 1e11;
const DAY_SECONDS: f64 = 86_400.0;
/// KV can serve a value for a minute or more after it was replaced.
const KV_STALE_MS: f64 = 300_000.0;
const KV_REVISIONS_KEPT: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    /// The operator's latest timestamp, in seconds.
    pub timestamp: Option<f64>,
    /// The last bundled decofile that was published, and when it was built.
    pub bundled: String,
    pub bundled_at: f64,
    /// The sequences at which the content was a bundle's, newest first.
    pub deploys: Vec<i64>,
    pub kv_revision: String,
    /// The revisions that KV held before, and when each was replaced.
    kv_earlier: Vec<(String, f64)>,
}

/// Reads milliseconds, microseconds and nanoseconds too.
pub fn in_seconds(mut time: f64) -> f64 {
    while time >= FINER_FROM && time.is_finite() {
        time /= 1000.0;
    }
    time
}

impl Marks {
    /// Moves on to a reload's timestamp, and says whether that reload is due.
    pub fn advance_to(&mut self, timestamp: f64, now_ms: f64) -> bool {
        let days_ahead = |time: f64| (time - now_ms / 1000.0) / DAY_SECONDS;
        self.timestamp.replace(timestamp).is_none_or(|held| {
            let same_precision = if timestamp.fract() == 0.0 { held.floor() } else { held };
            // A timestamp from a wrong clock must not hold up those from right ones.
            same_precision <= timestamp
                || days_ahead(held) > 1.0 && days_ahead(timestamp).abs() <= 1.0
        })
    }

    pub fn note_deploy(&mut self, sequence: i64) {
        self.deploys.retain(|earlier| *earlier != sequence);
        self.deploys.truncate(limits::REVISIONS_KEPT as usize);
        self.deploys.insert(0, sequence);
    }

    /// Whether a read of KV that gives this revision may be a stale one. KV's revisions have no
    /// order, so going back to one is believed only once no cache can still hold it.
    pub fn is_stale_in_kv(&self, revision: &str, now: f64) -> bool {
        self.kv_earlier
            .iter()
            .any(|(earlier, replaced)| earlier == revision && now < replaced + KV_STALE_MS)
    }

    /// Moves on to a revision that was read from KV, and says whether it is due.
    pub fn advance_to_kv(&mut self, revision: &str, now: f64) -> bool {
        if self.kv_revision == revision || self.is_stale_in_kv(revision, now) {
            return false;
        }
        let replaced = std::mem::replace(&mut self.kv_revision, revision.into());
        self.kv_earlier.retain(|(_, replaced)| now < replaced + KV_STALE_MS);
        self.kv_earlier.truncate(KV_REVISIONS_KEPT - 1);
        self.kv_earlier.insert(0, (replaced, now));
        true
    }

    pub(super) fn read(json: &Value) -> Self {
        let earlier = |entry: &Value| (entry.text("0").into(), entry.number("1"));
        Self {
            timestamp: json.get("timestamp").as_number().map(in_seconds),
            bundled: json.text("bundled").into(),
            bundled_at: json.number("bundled_at"),
            deploys: json
                .get("deploys")
                .items()
                .iter()
                .filter_map(|it| Some(it.as_number()? as i64))
                .collect(),
            kv_revision: json.text("kv_revision").into(),
            kv_earlier: json.get("kv_earlier").items().iter().map(earlier).collect(),
        }
    }

    pub(super) fn to_value(&self) -> Value {
        let earlier = |(revision, time): &(String, f64)| {
            Value::list([revision.as_str().into(), (*time).into()])
        };
        object! {
            "timestamp": self.timestamp,
            "bundled": &*self.bundled,
            "bundled_at": self.bundled_at,
            "deploys": Value::list(self.deploys.iter().map(|sequence| (*sequence as f64).into())),
            "kv_revision": &*self.kv_revision,
            "kv_earlier": Value::list(self.kv_earlier.iter().map(earlier)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: f64 = 1_750_000_000.0;

    fn is_due(held: f64, next: f64) -> bool {
        Marks::read(&object! {"timestamp": held}).advance_to(in_seconds(next), NOW * 1000.0)
    }

    #[test]
    fn no_timestamp_holds_up_those_of_the_present() {
        for held in [NOW * 1e3 + 999.0, NOW * 1e6, NOW * 1e9, 9_999_999_999.0] {
            assert!(is_due(held, NOW), "{held}");
            assert!(!is_due(held, NOW - 2.0 * DAY_SECONDS), "{held}");
        }
        assert!(!is_due(NOW * 1e3 + 500.0, NOW * 1e3 + 400.0));
        assert!(!is_due(NOW + 60.0, NOW));
    }

    #[test]
    fn kv_goes_back_only_once_the_read_cannot_be_stale() {
        let mut marks = Marks::default();
        assert!(marks.advance_to_kv("a", 0.0) && marks.advance_to_kv("b", 10.0));
        marks = Marks::read(&marks.to_value());
        assert!(!marks.advance_to_kv("a", KV_STALE_MS) && !marks.advance_to_kv("b", KV_STALE_MS));
        assert!(marks.advance_to_kv("a", KV_STALE_MS + 10.0));
    }
}
