//! Vitrine renders the sections of a deco CMS site on Cloudflare Workers.
//!
//! ```text
//! request or frame -> access -> snapshot (+ draft) -> resolve -> render -> document -> reply
//! ```
//!
//! A Worker's requests enter at [`Engine::respond`], and a socket's frames at
//! [`channel::Channel::receive`]. The site's own modules run behind [`host::Host`]. Only `edge`
//! knows the platform, so everything else builds and is tested on any machine.
//!
//! To add sections of your own, depend on this crate, implement [`Section`] and [`register`] them.
//! That is the crate's whole interface: the hidden modules are public only for its tests.

// askama.toml names the escaper by a path that must also hold in this crate's doc tests.
extern crate self as vitrine;

mod allowance;
#[doc(hidden)]
pub mod cache;
#[doc(hidden)]
pub mod channel;
#[doc(hidden)]
pub mod decofile;
mod digest;
#[cfg(target_arch = "wasm32")]
mod edge;
mod engine;
mod failure;
mod flight;
mod fresh;
#[doc(hidden)]
pub mod host;
mod http;
pub mod limits;
mod preview;
#[doc(hidden)]
pub mod render;
#[doc(hidden)]
pub mod request;
#[doc(hidden)]
pub mod resolve;
mod sections;
#[doc(hidden)]
pub mod settings;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub mod value;

#[doc(hidden)]
pub use engine::Engine;
pub use failure::{Code, Failure, Result};
pub use request::Device;
pub use sections::{Context, Link, Section, Sections, register};
