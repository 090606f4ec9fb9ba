//! deco's own sections, under deco's keys.

pub mod deferred;
pub mod fault;
pub mod htmx;
pub mod lazy;
pub mod page;
pub mod partials;
pub mod seo;

pub use page::{controls_script, events_script, globals};
