use std::any::Any;
use std::rc::Rc;

/// HTML that the host drew, and holds.
pub trait Fragment: Any {
    /// In bytes of UTF-8, or nearly.
    fn length(&self) -> usize;
    /// Copied from the host when first asked for.
    fn text(&self) -> &str;
    fn has(&self, clue: Clue) -> bool;
    fn starts_with(&self, text: &str) -> bool;
    /// A copy of what comes before the first such text, and the rest.
    fn split_before(&self, text: &str) -> Option<(String, Rc<dyn Fragment>)>;
    fn split_after(&self, text: &str) -> Option<(String, Rc<dyn Fragment>)>;
}

/// What is looked for in a body, to know which scripts it needs.
#[derive(Clone, Copy)]
pub enum Clue {
    /// It fetches sections, by htmx or as partials.
    Fetches,
    UsesHtmx,
    LoadsHtmx,
}

impl Clue {
    pub const ALL: [Self; 3] = [Self::Fetches, Self::UsesHtmx, Self::LoadsHtmx];

    /// Any one of these shows it.
    pub fn texts(self) -> &'static [&'static str] {
        match self {
            Self::Fetches => &[" hx-", " f-partial=", " f-client-nav"],
            Self::UsesHtmx => &[" hx-"],
            Self::LoadsHtmx => &["htmx.org", "htmx.min.js", "htmx.js"],
        }
    }
}
