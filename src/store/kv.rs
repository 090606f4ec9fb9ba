//! Follows the keys that deco's operator writes to KV, by publishing what they hold.

use super::{Marks, Publish, Replica, publish};
use crate::decofile::envelope;
use crate::failure::Result;
use crate::limits;
use crate::platform::Platform;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

const CHECK_EVERY_MS: f64 = 10_000.0;

#[derive(Default)]
pub(super) struct KvFollower {
    checked_at: Cell<f64>,
    /// The revision that KV gave this isolate the last time.
    announced: Rc<RefCell<String>>,
}

impl KvFollower {
    pub fn follow(&self, replica: &Rc<Replica>) {
        let (runtime, now) = (&replica.runtime, replica.runtime.now());
        let Some(deployment) = runtime.settings().kv_deployment.clone() else { return };
        if now - self.checked_at.get() < CHECK_EVERY_MS {
            return;
        }
        self.checked_at.set(now);
        let (replica, announced) = (replica.clone(), self.announced.clone());
        runtime.platform.spawn(Box::pin(async move {
            if let Err(failure) = publish_from_kv(&replica, &announced, deployment).await {
                replica.runtime.log(&failure.context("following DECO_KV"), None);
            }
        }));
    }
}

async fn publish_from_kv(
    replica: &Replica,
    last_announced: &RefCell<String>,
    mut deployment: String,
) -> Result<()> {
    let platform = &*replica.runtime.platform;
    if deployment.is_empty() {
        deployment = kv_text(platform, "index:live").await?.unwrap_or_default();
    }
    let announced = kv_text(platform, &format!("index:revision:{deployment}")).await?;
    let Some(revision) = announced else { return Ok(()) };
    let (head, snapshot) = replica.held();
    let now = platform.now();
    // An isolate that has just been given a stale revision may next be given one in between.
    let earlier = last_announced.replace(revision.clone());
    let lags = head.marks.is_stale_in_kv(&earlier, now) && !earlier.is_empty();
    if lags && head.marks.kv_revision != revision {
        last_announced.replace(earlier);
        return Ok(());
    }
    if !head.marks.clone().advance_to_kv(&revision, now) {
        return Ok(());
    }
    let _room = replica.decofiles.take(platform, limits::DECOFILES_BYTES).await?;
    let stored = platform.read_kv(&format!("decofile:{deployment}")).await?;
    let Some(bytes) = stored else { return Ok(()) };
    let json = envelope::open(bytes, false)?;
    // KV's keys spread independently, so the decofile may lag behind its revision. Marking
    // what was really read makes the next check read again.
    let read = djb2(&json);
    let advance = |marks: &mut Marks| marks.advance_to_kv(&read, now);
    if !advance(&mut head.marks.clone()) {
        return Ok(());
    }
    let publish = Publish::whole(snapshot.read_changes(&json, false)?, "kv");
    drop((json, snapshot));
    publish::publish_marked(replica, publish, &advance).await.map(drop)
}

async fn kv_text(platform: &dyn Platform, key: &str) -> Result<Option<String>> {
    let bytes = platform.read_kv(key).await?;
    Ok(bytes.map(|bytes| String::from_utf8_lossy(&bytes).trim().trim_matches('"').into()))
}

/// The operator's revision of a decofile: DJB2 of its UTF-16 units, in base 36.
fn djb2(json: &str) -> String {
    let step = |hash: u32, unit: u16| hash.wrapping_mul(33).wrapping_add(unit.into());
    let hash = json.encode_utf16().fold(5381, step);
    let rests = std::iter::successors(Some(hash), |rest| (*rest >= 36).then_some(rest / 36));
    let digits: Vec<char> = rests.filter_map(|rest| char::from_digit(rest % 36, 36)).collect();
    digits.iter().rev().collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn revisions_are_in_base_36() {
        assert_eq!(super::djb2(""), "45h");
        assert_eq!(u32::from_str_radix(&super::djb2("{}"), 36), Ok((5381 * 33 + 123) * 33 + 125));
    }
}
