//! Resolves each saved block once per render, however many places refer to it at the same time.

use super::{Matcher, Place, Position};
use crate::cache::Record;
use crate::decofile::{Found, Kind};
use crate::failure::Result;
use crate::value::{Text, Value};
use futures_channel::oneshot;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use std::cell::RefCell;
use std::rc::Rc;

/// A block's id, and the rules that change what it resolves to.
pub type Key = (Text, Place, bool, bool);

pub fn key(id: &Text, found: &Found, at: &Position) -> Key {
    // A loader gives the same wherever it stands, so that it runs once.
    let is_loader = found.block.kind().is_some_and(Kind::is_invocable);
    (id.clone(), if is_loader { Place::Value } else { at.place }, at.is_placeholder, at.falls_back)
}

struct Slot {
    id: Text,
    outcome: Option<Result<Value>>,
    waiters: Vec<oneshot::Sender<Result<Value>>>,
    /// The slots that this one needs.
    needs: Vec<usize>,
}

#[derive(Default)]
pub struct Memo {
    blocks: RefCell<(HashMap<Key, usize>, Vec<Slot>)>,
    /// By address. The matcher is held too, so that no other takes its address.
    verdicts: RefCell<HashMap<*const Matcher, (Rc<Matcher>, Verdict)>>,
}

/// A matcher's answer, and what it read to give it.
pub type Verdict = (bool, Rc<Record>);

pub enum Turn {
    /// Resolve it, and [`Memo::settle`] this slot.
    Resolve(usize),
    Known(Result<Value>),
    Wait(oneshot::Receiver<Result<Value>>),
    /// Waiting would never end: these blocks, entered from different sides, need each other.
    Cycle(Vec<Text>),
}

impl Memo {
    /// `work` grows by the references that were looked at.
    pub fn turn(&self, key: Key, owner: Option<usize>, work: &mut usize) -> Turn {
        let (places, slots) = &mut *self.blocks.borrow_mut();
        let (id, fresh) = (key.0.clone(), slots.len());
        let index = *places.entry(key).or_insert(fresh);
        if index == fresh {
            slots.push(Slot { id, outcome: None, waiters: Vec::new(), needs: Vec::new() });
        } else if let Some(outcome) = &slots[index].outcome {
            return Turn::Known(outcome.clone());
        } else if let Some(owner) = owner {
            let (path, visited) = path_between(slots, index, owner);
            *work += visited;
            if let Some(path) = path {
                return Turn::Cycle(path);
            }
        }
        if let Some(owner) = owner {
            slots[owner].needs.push(index);
        }
        if index == fresh {
            return Turn::Resolve(index);
        }
        let (sender, receiver) = oneshot::channel();
        slots[index].waiters.push(sender);
        Turn::Wait(receiver)
    }

    /// The value that a block has come to, or else what `resolve` makes of it with no other's help.
    pub fn at_once(&self, key: Key, resolve: impl FnOnce() -> Option<Value>) -> Option<Value> {
        let (places, slots) = &mut *self.blocks.borrow_mut();
        match places.entry(key) {
            Entry::Occupied(place) => slots[*place.get()].outcome.clone()?.ok(),
            Entry::Vacant(place) => {
                let (id, value) = (place.key().0.clone(), resolve()?);
                place.insert(slots.len());
                let outcome = Some(Ok(value.clone()));
                slots.push(Slot { id, outcome, waiters: Vec::new(), needs: Vec::new() });
                Some(value)
            }
        }
    }

    pub fn verdict(&self, matcher: &Rc<Matcher>) -> Option<Verdict> {
        self.verdicts.borrow().get(&Rc::as_ptr(matcher)).map(|(_, verdict)| verdict.clone())
    }

    pub fn remember(&self, matcher: &Rc<Matcher>, verdict: Verdict) {
        self.verdicts.borrow_mut().insert(Rc::as_ptr(matcher), (matcher.clone(), verdict));
    }

    pub fn settle(&self, index: usize, outcome: &Result<Value>) {
        let slot = &mut self.blocks.borrow_mut().1[index];
        slot.outcome = Some(outcome.clone());
        for waiter in slot.waiters.drain(..) {
            let _ = waiter.send(outcome.clone());
        }
    }
}

/// The ids along a line of unsettled slots from `start` to `goal`, and the work of looking.
fn path_between(slots: &[Slot], start: usize, goal: usize) -> (Option<Vec<Text>>, usize) {
    let mut came_from = HashMap::<_, _>::from([(start, None)]);
    let (mut open, mut work) = (vec![start], 0);
    while let Some(index) = open.pop() {
        if index == goal {
            let back = std::iter::successors(Some(goal), |index| came_from[index]);
            let ids: Vec<Text> = back.map(|index| slots[index].id.clone()).collect();
            return (Some(ids.into_iter().rev().collect()), work);
        }
        work += slots[index].needs.len();
        for &next in slots[index].needs.iter().filter(|&&next| slots[next].outcome.is_none()) {
            came_from.entry(next).or_insert_with(|| {
                open.push(next);
                Some(index)
            });
        }
    }
    (None, work)
}
