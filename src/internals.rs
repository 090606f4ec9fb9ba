//! What the tests and the fuzzers reach. None of it is stable.

pub use crate::channel::{Reply, keys_in};
pub use crate::code::{Ledger as BuildLedger, Manifest};
pub use crate::decofile::{Chain, Snapshot, envelope};
pub use crate::engine::Engine;
pub use crate::handle::Handle;
pub use crate::host::{Called, Drawing, Host, Operation, Scope};
pub use crate::http::{Body, Response, respond};
pub use crate::markup::{Clue, Fragment, Markup};
pub use crate::platform::{Fetched, Params, Platform, StoreAddress};
pub use crate::render::Renderer;
pub use crate::request::{Headers, Request, base64_encode, form, percent_encode};
pub use crate::resolve::Resolver;
pub use crate::settings::Build;
pub use crate::store::{Cell, Ledger, Sql, notify};
pub use crate::task::{Clock, Task};
pub use crate::value::{Value, escape_as_ascii, parse, quote};
