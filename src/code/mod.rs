//! Pushed builds, which docs/live-code.md describes. The [`Ledger`] of them runs in the Store
//! object. Each isolate of a Worker that accepts them is a [`Shell`].

mod client;
mod files;
mod follower;
mod ledger;
mod manifest;
mod shell;
mod trial;
mod wire;

pub use ledger::Ledger;
pub use manifest::Manifest;
pub use shell::Shell;
pub use trial::{Objection, Report};

use crate::failure::Result;
use crate::handle::Handle;
use crate::platform::StoreAddress;
use crate::task::Task;

/// Stands for the shell's own build, where a pushed one has its id.
pub const DEPLOYED: &str = "deployed";

/// What a shell needs of the platform. worker/shell implements it.
pub trait Loader {
    /// One exchange with the ledger, in the format of `wire`. An overloaded object fails with `busy`.
    fn call_ledger(&self, store: &StoreAddress, message: &[u8]) -> Task<Result<Vec<u8>>>;
    /// The first 128 bits of SHA-256, in hex.
    fn hash(&self, bytes: &[u8]) -> Task<Result<String>>;
    /// Starts a stored build where no visitor reaches it, and gives the JSON of its [`Report`].
    fn try_build(&self, build: &str, origin: &str) -> Task<Result<String>>;
    /// A response that streams a file of any kept build.
    fn open_file(&self, name: &str) -> Task<Result<Handle>>;
}
