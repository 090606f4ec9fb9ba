//! Waiting: with a time limit, for work that several requests need, and for memory.

mod allowance;
mod flight;

pub use allowance::{Allowance, FREE_BYTES, LEASE_MS, Lease};
pub use flight::Flights;

use futures_util::future::{Either, LocalBoxFuture, poll_immediate, select};
use std::pin::pin;

pub type Task<T> = LocalBoxFuture<'static, T>;

pub trait Clock {
    /// Unix milliseconds. On Workers it stands still between I/O.
    fn now(&self) -> f64;
    /// Dropping the task cancels its timer.
    fn sleep(&self, ms: f64) -> Task<()>;
    /// Starts work now, and keeps the current event alive until it ends.
    fn spawn(&self, work: Task<()>);
}

/// `None` if the time runs out first.
pub async fn within<T>(clock: &dyn Clock, ms: f64, work: impl Future<Output = T>) -> Option<T> {
    let mut work = pin!(work);
    if let Some(outcome) = poll_immediate(&mut work).await {
        return Some(outcome);
    }
    match select(work, clock.sleep(ms)).await {
        Either::Left((outcome, _)) => Some(outcome),
        Either::Right(_) => None,
    }
}
