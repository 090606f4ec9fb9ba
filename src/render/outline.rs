//! Where a document's outermost sections lie, so that an edit can be sent as the few that changed.

use super::Frame;
use crate::decofile::Chain;
use crate::markup::Markup;
use memchr::memmem;
use std::ops::Range;
use std::rc::Rc;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// More sections than this are left within the last part.
const SECTIONS: usize = 1000;
/// How many may be missing from a document before the search gives up, since each costs a full pass.
const MISSES: usize = 16;

/// A section that no other holds, as it was drawn.
pub(super) struct Outermost {
    pub frame: Rc<Frame>,
    pub markup: Markup,
}

/// A section, or what lies around sections.
pub struct Part {
    pub bytes: Range<usize>,
    /// Of its text, and of its place in the decofile.
    pub hash: u64,
    /// Its id, and the way to it.
    pub section: Option<(String, Chain)>,
}

/// The sections are found by their text, since a layout draws them within its own.
pub(super) fn of(document: &Markup, sections: &[Outermost]) -> Vec<Part> {
    let html = document.to_bytes();
    let (mut parts, mut done, mut misses) = (Vec::new(), 0, 0);
    let around = |bytes: Range<usize>| {
        (!bytes.is_empty()).then(|| Part {
            hash: xxh3_64(&html[bytes.clone()]),
            bytes,
            section: None,
        })
    };
    for Outermost { frame, markup } in sections.iter().take(SECTIONS) {
        let own = markup.to_bytes();
        let rest = &html[done..];
        let found = if rest.starts_with(&own) { Some(0) } else { memmem::find(rest, &own) };
        match found.filter(|_| !own.is_empty()) {
            Some(gap) => {
                parts.extend(around(done..done + gap));
                let chain = &frame.section.chain;
                let place = xxh3_64(chain.to_wire().to_json().as_bytes());
                let bytes = done + gap..done + gap + own.len();
                done = bytes.end;
                let section = Some((frame.id().into(), chain.clone()));
                parts.push(Part { bytes, hash: xxh3_64_with_seed(&own, place), section });
            }
            None if misses == MISSES => break,
            None => misses += 1,
        }
    }
    parts.extend(around(done..html.len()));
    parts
}
