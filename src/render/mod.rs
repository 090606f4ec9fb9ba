//! Drawing resolved sections: the failure boundary, links, the document and its cache.

mod card;
mod document;
mod draw;
pub mod escape;
mod head;
mod href;
pub mod link;
mod section;

pub use document::{Document, Dress, failure_document};
pub use draw::{Canvas, Frame};
pub use section::{Artist, Section};

/// JSON that is safe inside a `<script>` element.
pub fn script_json(json: &str) -> String {
    json.replace('<', "\\u003c").replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029")
}
