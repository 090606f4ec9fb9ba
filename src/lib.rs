//! Vitrine renders the sections of a deco CMS site on Cloudflare Workers.
//!
//! To add sections of your own, depend on this crate, implement [`Section`] and [`register`] them.
//! That is its whole interface.
//!
//! Inside, a Worker's requests enter at `http::respond`, and a socket's frames at
//! `channel::Channel::receive`. Only `edge` knows the platform, so everything else builds and is
//! tested on any machine.

// Off Wasm there is no edge, so much goes unused. The Wasm build finds what is really dead.
#![cfg_attr(not(target_arch = "wasm32"), allow(dead_code, unused_imports))]

// askama.toml names the escaper by a path that must also hold in this crate's doc tests.
extern crate self as vitrine;

// The layers, from the bottom. A module imports only from the groups above its own in this list.
mod digest;
mod handle;
mod runs;

mod failure;

pub mod limits;

mod task;
mod value;

mod markup;
mod request;

mod decofile;
mod platform;

mod cache;
mod pattern;
mod settings;
mod stalls;

mod host;

mod fresh;
mod resolve;
mod store;
mod studio;

mod code;
mod render;

mod sections;

mod engine;

mod preview;

mod channel;
mod http;

#[cfg(target_arch = "wasm32")]
mod edge;
#[cfg(feature = "internals")]
pub mod internals;

pub use failure::{Code, Failure, Result};
#[doc(hidden)]
pub use markup::escape::Html as HtmlEscaper;
pub use request::Device;
pub use sections::{Context, Link, Section, Sections, register};
