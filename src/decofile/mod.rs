//! The decofile: saved blocks by id, as immutable snapshots and the changes between them.

mod block;
mod chain;
mod draft;
pub mod envelope;
mod kind;
pub mod references;
mod snapshot;
pub mod twins;
mod view;

pub use block::{Block, Leads, Plan};
pub use chain::{Address, Chain, StepKind};
pub use draft::{Draft, RecentDrafts};
pub use kind::Kind;
pub use snapshot::{Changes, Snapshot};
pub use view::{Found, View};
