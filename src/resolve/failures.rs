use crate::failure::Failure;
use crate::value::{Text, Value};
use std::cell::{Cell, RefCell};

/// More failures than this are still shown in their places, but not listed.
const KEPT: usize = 50;

/// A loader's failure, for which a sample stands in.
#[derive(Clone)]
pub struct Sampled {
    module: Text,
    failure: Failure,
}

impl From<&Sampled> for Value {
    fn from(Sampled { module, failure }: &Sampled) -> Self {
        Self::from(failure).with("module", module.clone())
    }
}

/// The failures of one render, each once. The first that shows goes ahead of any that a section
/// put up with.
#[derive(Default)]
pub struct Failures {
    list: RefCell<Vec<Failure>>,
    sampled: RefCell<Vec<Sampled>>,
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

    pub(super) fn add_sampled(&self, module: &Text, failure: Failure) {
        let mut list = self.sampled.borrow_mut();
        if list.len() < KEPT && !list.iter().any(|known| known.failure.same_as(&failure)) {
            list.push(Sampled { module: module.clone(), failure });
        }
    }

    pub fn list(&self) -> Vec<Failure> {
        self.list.borrow().iter().map(|failure| self.marked(failure)).collect()
    }

    pub fn sampled(&self) -> Vec<Sampled> {
        let marked = |it: &Sampled| Sampled { failure: self.marked(&it.failure), ..it.clone() };
        self.sampled.borrow().iter().map(marked).collect()
    }

    fn marked(&self, failure: &Failure) -> Failure {
        failure.clone().with(|detail| detail.offline = self.was_offline.get())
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
