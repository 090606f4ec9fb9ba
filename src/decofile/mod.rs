//! The decofile: saved blocks by id, as immutable snapshots and the changes between them.

mod block;
mod draft;
pub mod envelope;
pub mod references;
mod snapshot;

pub use block::{Block, Leads};
pub use draft::{Draft, RecentDrafts};
pub use snapshot::{Changes, Snapshot, changes_of};
