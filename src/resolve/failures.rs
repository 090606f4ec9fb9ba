use crate::failure::Failure;
use std::cell::{Cell, RefCell};

/// More failures than this are still shown in their places, but not listed.
const KEPT: usize = 50;

/// The failures of one render, each once. The first that shows goes ahead of any that a section
/// put up with.
#[derive(Default)]
pub struct Failures {
    list: RefCell<Vec<Failure>>,
    has_shown_one: Cell<bool>,
    are_muted: Cell<bool>,
    was_offline: Cell<bool>,
}

impl Failures {
    /// Says whether it is news.
    pub(super) fn add(&self, failure: &Failure, is_shown: bool) -> bool {
        let mut list = self.list.borrow_mut();
        let is_new = list.len() < KEPT && !list.iter().any(|known| known.same_as(failure));
        if is_shown && !self.has_shown_one.replace(true) {
            list.retain(|known| !known.same_as(failure));
            list.insert(0, failure.clone());
        } else if is_new {
            list.push(failure.clone());
        }
        is_new
    }

    pub fn list(&self) -> Vec<Failure> {
        let offline = self.was_offline.get();
        let marked = |failure: &Failure| failure.clone().with(|detail| detail.offline = offline);
        self.list.borrow().iter().map(marked).collect()
    }

    /// Whether trying again later may do better.
    pub fn may_pass(&self) -> bool {
        self.list.borrow().iter().any(|failure| failure.code.is_transient())
    }

    /// For work whose failures are nobody's concern.
    pub fn mute(&self) {
        self.are_muted.set(true);
    }

    pub fn are_muted(&self) -> bool {
        self.are_muted.get()
    }

    /// A `fetch` was refused because the Worker runs offline.
    pub(super) fn note_offline(&self) {
        self.was_offline.set(true);
    }
}
