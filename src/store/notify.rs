//! The Store tells the Channels that have watches of each publish.

use super::Ledger;
use crate::failure::{Code, Failure, Result};
use crate::host::Runtime;
use crate::platform::Platform;
use crate::task::within;
use futures_util::future::join_all;

/// With its retries, a batch stays under the 1,000 calls that one event may make.
const BATCH: usize = 200;
const RETRY_DELAYS_MS: [f64; 3] = [100.0, 1000.0, 5000.0];
const PATIENCE_MS: f64 = 10_000.0;

/// Tells one batch of the subscribers that sort after `after`. If more remain, gives the last,
/// from which another event must go on.
pub async fn notify(runtime: &Runtime, ledger: &Ledger<'_>, after: &str) -> Result<Option<String>> {
    let mut channels = ledger.subscribers_after(after, BATCH + 1)?;
    let has_more = channels.len() > BATCH;
    channels.truncate(BATCH);
    join_all(channels.iter().map(|channel| async move {
        let told = tell(&*runtime.platform, channel).await;
        let outcome =
            told.and_then(|is_open| if is_open { Ok(()) } else { ledger.unsubscribe(channel) });
        if let Err(failure) = outcome {
            runtime.log(&failure.context(&format!("telling socket {channel} of a publish")), None);
        }
    }))
    .await;
    Ok(channels.pop().filter(|_| has_more))
}

async fn tell(platform: &dyn Platform, channel: &str) -> Result<bool> {
    let attempt = async || {
        let told = within(platform, PATIENCE_MS, platform.tell_channel(channel)).await;
        told.unwrap_or_else(|| Err(Failure::new(Code::Busy, "it did not answer")))
    };
    super::with_retries(platform, &RETRY_DELAYS_MS, attempt).await
}
