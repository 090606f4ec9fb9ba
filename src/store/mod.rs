//! The durable decofile. The [`Ledger`] runs in the Store object; each isolate has a [`Replica`].

mod kv;
mod ledger;
mod publish;
mod replica;
mod sql;
mod wire;

pub use ledger::Ledger;
pub use publish::{Outcome, Publish, Published};
pub use replica::Replica;
pub use sql::{Cell, Sql};
pub(crate) use sql::{ensure_format, row};
