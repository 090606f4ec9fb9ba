//! Drawing resolved sections: the failure boundary, links, documents, and the caches of both.

mod anchor;
mod card;
mod document;
mod frame;
mod head;
mod href;
mod likeness;
pub mod link;
mod newcomers;
mod outline;
mod renderer;
pub mod scripts;
mod section_cache;
mod shell;
pub mod trigger;

pub use anchor::{locate, pass};
pub use document::{
    Caches, Document, DocumentKind, PLAIN_KEY_BYTES, document, document_around, document_key,
};
pub use frame::Frame;
pub use outline::Part;
pub use renderer::{Draw, Renderer};
pub use shell::failure_document;
