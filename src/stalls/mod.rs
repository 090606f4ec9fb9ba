//! Site code that no guard can stop, such as a regular expression. Under `dev` and `serve` the
//! engine marks which call is running. The command reads the mark of a workerd that it has to end,
//! and hands it to the next, which refuses that call. cli/runtime/supervisor is the other half.

mod identity;
mod mark;
mod refusals;

use crate::failure::Result;
use crate::platform::Platform;
use crate::value::{Text, Value};
use identity::{Identities, Identity};
use mark::Mark;
use refusals::Refusals;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub use identity::hash_of;

/// What the bridge observes for every call, or whatever the request.
const SAME_FOR_ALL: [&str; 6] = ["run", "request", "response", "revision", "framework", "effect"];

/// Site code that is about to run.
pub struct Call<'a> {
    /// A module's key, or what else to call it.
    pub module: &'a Text,
    /// Which part of it, such as an export.
    pub part: &'a str,
    /// Absent for code that every request passes through, which is only ever refused at one URL.
    pub props: Option<&'a Value>,
    pub block: Option<&'a Text>,
}

struct Entry {
    id: u32,
    identity: Identity,
    /// The hash of the request's URL.
    url: u64,
    module: Text,
    block: Option<Text>,
    /// When it was last entered or resumed.
    time: f64,
}

pub struct Stalls {
    platform: Rc<dyn Platform>,
    identities: Identities,
    refusals: Refusals,
    /// The module of the last call that was refused, and why.
    refused: Cell<Option<(Text, String)>>,
    mark: RefCell<Mark>,
    /// The calls that have not ended. The last is the one that ran last.
    entries: RefCell<Vec<Entry>>,
    last_id: Cell<u32>,
}

/// Ends its call when dropped.
pub struct Running {
    stalls: Rc<Stalls>,
    id: u32,
}

impl Stalls {
    /// None unless a command is watching.
    pub fn new(platform: &Rc<dyn Platform>, build_id: &str) -> Option<Rc<Self>> {
        Some(Rc::new(Self {
            mark: Mark::new(&platform.variable("VITRINE_MARKS")?)?.into(),
            refusals: Refusals::read(&platform.variable("VITRINE_STALLS").unwrap_or_default()),
            refused: Cell::default(),
            identities: Identities::new(build_id),
            platform: platform.clone(),
            entries: RefCell::default(),
            last_id: Cell::new(0),
        }))
    }

    /// Marks a call as running, unless it ended an earlier workerd.
    pub fn enter(self: &Rc<Self>, call: &Call, url: u64) -> Result<Running> {
        let (identity, time) = (self.identities.of(call, url), self.platform.now());
        self.refusals.check(call.module, identity.call, url, time).inspect_err(|failure| {
            self.refused.set(Some((call.module.clone(), failure.message.clone())));
        })?;
        let id = self.last_id.get().wrapping_add(1);
        self.last_id.set(id);
        let (module, block) = (call.module.clone(), call.block.cloned());
        self.change(|entries| entries.push(Entry { id, identity, url, module, block, time }));
        Ok(Running { stalls: self.clone(), id })
    }

    pub fn take_refused(&self) -> Option<(Text, String)> {
        self.refused.take()
    }

    /// A call goes on after waiting. False if it has ended.
    pub fn resume(&self, id: u32) -> bool {
        let Some(place) = self.place_of(id) else { return false };
        self.change(|entries| {
            entries[place].time = self.platform.now();
            entries[place..].rotate_left(1);
        });
        true
    }

    pub fn running_id(&self) -> Option<u32> {
        self.entries.borrow().last().map(|entry| entry.id)
    }

    /// If the running call has read its request, another request may well get through.
    pub fn observe(&self, what: &str) {
        let is_news = self.entries.borrow().last().is_some_and(|it| !it.identity.is_of_request);
        if is_news && !SAME_FOR_ALL.contains(&what) {
            self.change(|entries| {
                entries.last_mut().into_iter().for_each(|last| last.identity.is_of_request = true)
            });
        }
    }

    fn place_of(&self, id: u32) -> Option<usize> {
        self.entries.borrow().iter().rposition(|entry| entry.id == id)
    }

    fn change(&self, change: impl FnOnce(&mut Vec<Entry>)) {
        let mut entries = self.entries.borrow_mut();
        change(&mut entries);
        self.mark.borrow_mut().set(entries.last(), &*self.platform);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(place) = self.stalls.place_of(self.id) {
            self.stalls.change(|entries| drop(entries.remove(place)));
        }
    }
}
