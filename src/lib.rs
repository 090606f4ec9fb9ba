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

mod cache;
pub mod channel;
pub mod decofile;
mod digest;
#[cfg(target_arch = "wasm32")]
mod edge;
mod engine;
mod failure;
mod flight;
pub mod host;
mod http;
pub mod limits;
mod preview;
pub mod render;
pub mod request;
pub mod resolve;
mod sections;
pub mod settings;
pub mod store;
pub mod value;

pub use engine::Engine;
pub use failure::{Code, Failure, Result};
pub use request::Device;
pub use sections::{Context, Link, Section, Sections, register};
