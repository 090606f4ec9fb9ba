//! One door for reads, and one for caches.
//!
//! A render reaches its request only through a [`Reader`], which notes each read in a [`Record`].
//! [`Record::admit`] alone decides whether a result may be kept, and gives the [`Footprint`] that a
//! later request must match to reuse it. Every [`Cache`], `Vary` and the watches rest on that.

mod bounded;
mod conditions;
mod facet;
mod footprint;
mod reader;
mod record;

pub use bounded::{Cache, Cached};
pub use conditions::{Admitted, Hazard, Keeper, Question, Surrounding};
pub use facet::Facet;
pub use footprint::{AppsStamp, Footprint, Viewpoint};
pub use reader::{Reader, Visit};
pub use record::Record;
