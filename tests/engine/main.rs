//! The whole engine on the host, with a fake platform and a site whose modules are written in Rust.
#![cfg(not(target_arch = "wasm32"))]

mod builds;
mod envelopes;
mod fake_platform;
mod fake_site;
mod harness;
mod layers;
mod matchers;
mod properties;
mod random_site;
mod resolver;
mod section_cache;
mod store;
mod studio;
