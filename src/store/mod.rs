//! The durable decofile. The [`Ledger`] runs in the Store object; each isolate has a [`Replica`].

mod client;
mod history;
mod kv;
mod ledger;
mod marks;
mod notify;
mod publish;
mod replica;
mod sql;
mod wire;

pub use client::call_patiently;
pub use ledger::{Handled, Ledger};
pub use marks::{Marks, in_seconds};
pub use notify::notify;
pub use publish::{Outcome, Publish, Published, content_of, publish, publish_at};
pub use replica::Replica;
pub use sql::{Cell, Sql};
pub(crate) use sql::{ensure_format, ensure_format_in, row};

use crate::failure::{Code, Result};
use crate::platform::Platform;

/// Calls a Durable Object, and again after each delay. The platform says `busy` of one that is
/// overloaded, which retrying would worsen.
async fn with_retries<T>(
    platform: &dyn Platform,
    delays_ms: &[f64],
    attempt: impl AsyncFn() -> Result<T>,
) -> Result<T> {
    for delay in delays_ms {
        match attempt().await {
            Err(failure) if failure.code != Code::Busy => {
                platform.sleep(delay * (0.5 + platform.random())).await;
            }
            outcome => return outcome,
        }
    }
    attempt().await
}
