//! Caching by what was used. Work records the [`Facet`]s that it read; a result is reused only for
//! a request to which each of them looks the same. The render cache, the loader cache, `Vary` and
//! watches all rest on this one record.

mod bounded;
mod usage;

pub use bounded::{Cache, Cached};
pub use usage::{Facet, Footprint, Sharing, Usage, Viewpoint};
