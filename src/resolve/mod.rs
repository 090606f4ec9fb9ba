//! The resolver: turns raw blocks into values, by following each `__resolveType`.
//!
//! A [`Resolver`] is the state of one render, and [`walk`] is the algorithm. Each kind of block has
//! a module of functions beside them.

pub mod app_cache;
pub mod apps;
mod builtins;
pub mod callbacks;
pub mod confine;
mod constant;
mod content;
mod environment;
pub mod exposure;
mod extensions;
mod failures;
mod fingerprint;
mod flags;
pub mod invoke;
pub mod keys;
mod loader_cache;
mod loaders;
pub mod matchers;
mod memo;
mod options;
mod position;
pub mod preview;
mod resolver;
pub mod reuse;
mod route_index;
pub mod routes;
pub mod samples;
mod secrets;
mod section;
pub mod sections;
mod upstream;
mod values;
pub mod walk;

pub use confine::Source;
pub use content::{Content, Implementation};
pub use environment::Environment;
pub use exposure::Exposure;
pub use failures::Sampled;
pub use invoke::Caller;
pub use matchers::Matcher;
pub use options::{Clearance, Options, Route};
pub use position::{Place, Position};
pub use resolver::Resolver;
pub use section::{Component, PropsResolver, ResolvedSection, RustSection};
pub use values::{Continuation, Deferred};
pub use walk::Resolving;
