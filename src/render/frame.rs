use super::anchor::Anchor;
use crate::failure::{Code, Result};
use crate::markup::Markup;
use crate::resolve::ResolvedSection;
use std::cell::OnceCell;
use std::rc::Rc;

/// A section while it is being drawn.
pub struct Frame {
    pub section: Rc<ResolvedSection>,
    /// Tells apart the copies of one section.
    pub(super) salt: String,
    /// What the links from this section to its own page have after their props.
    pub(super) link_end: OnceCell<Option<String>>,
    pub(super) anchor: OnceCell<Result<Anchor>>,
    id: OnceCell<String>,
}

impl Frame {
    pub(super) fn new(section: Rc<ResolvedSection>, salt: String) -> Self {
        Self {
            section,
            salt,
            link_end: OnceCell::new(),
            anchor: OnceCell::new(),
            id: OnceCell::new(),
        }
    }

    pub fn id(&self) -> &str {
        self.id.get_or_init(|| {
            [itoa::Buffer::new().format(self.section.chain.hash()), "-", &self.salt].concat()
        })
    }

    pub(super) fn open_wrapper(&self, error: Option<Code>, out: &mut Markup) {
        let chain = &self.section.chain;
        out.push("<section");
        let mut attribute = |start, value: &str| {
            out.push(start);
            out.push_escaped(value);
            out.push("\"");
        };
        attribute(" id=\"", self.id());
        attribute(" data-manifest-key=\"", &self.section.key);
        if chain.starts_in_preview_props() {
            attribute(" data-resolve-chain=\"", &chain.to_json());
        }
        if let Some(code) = error {
            attribute(" data-error=\"", code.as_str());
        }
        out.push(">");
    }
}
