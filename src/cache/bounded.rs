use super::{Admitted, Keeper, Record, Viewpoint};
use hashlink::LinkedHashMap;
use std::cell::{Cell, RefCell};
use std::hash::Hash;
use std::rc::Rc;

/// How many results one key keeps, for different devices, drafts and cookies.
const VARIANTS: usize = 8;
/// How many of a section's may be ones that were never used, as an editor's typing leaves them.
const UNUSED_VARIANTS: usize = 3;
const ENTRY_OVERHEAD: usize = 256;

pub struct Cached<T> {
    pub value: T,
    pub admitted: Admitted,
    pub expires: f64,
    bytes: usize,
    is_used: Cell<bool>,
}

impl<T> Cached<T> {
    fn serves(&self, from: Viewpoint, now: f64) -> bool {
        now < self.expires && self.admitted.footprint.holds(from)
    }
}

/// A least-recently-used cache, bounded in bytes, whose entries vary by what they read.
pub struct Cache<T, K: ?Sized = str> {
    keeper: Keeper,
    capacity: usize,
    state: RefCell<State<T, K>>,
}

struct State<T, K: ?Sized> {
    /// The variants of each key, oldest first.
    entries: LinkedHashMap<Box<K>, Vec<Rc<Cached<T>>>>,
    bytes: usize,
}

fn cost<T>(variants: &[Rc<Cached<T>>]) -> usize {
    variants.iter().map(|entry| entry.bytes).sum()
}

impl<T, K: Hash + Eq + ?Sized> Cache<T, K> {
    pub fn new(keeper: Keeper, capacity: usize) -> Self {
        let state = State { entries: LinkedHashMap::new(), bytes: 0 };
        Self { keeper, capacity, state: state.into() }
    }

    /// The newest entry that serves, among those that pass a test. Its questions are still to ask.
    pub fn find(
        &self,
        key: &K,
        from: Viewpoint,
        now: f64,
        is_wanted: impl Fn(&Cached<T>) -> bool,
    ) -> Option<Rc<Cached<T>>> {
        let mut state = self.state.borrow_mut();
        let mut variants = state.entries.to_back(key)?.iter().rev();
        let found = variants.find(|entry| is_wanted(entry) && entry.serves(from, now))?;
        found.is_used.set(true);
        Some(found.clone())
    }

    /// The entries that serve if their questions get the same answers, newest first.
    pub fn candidates(&self, key: &K, from: Viewpoint, now: f64) -> Vec<Rc<Cached<T>>> {
        let mut state = self.state.borrow_mut();
        let variants = state.entries.to_back(key).into_iter().flat_map(|all| all.iter().rev());
        variants.filter(|entry| entry.serves(from, now)).cloned().collect()
    }

    /// The size above which an entry is not kept.
    pub fn largest(&self) -> usize {
        if self.keeper.has_many() { self.capacity / 4 } else { self.capacity }
    }

    /// An entry for a result of this size, if the record of its making allows one; else the result.
    pub fn admit(
        &self,
        (value, bytes): (T, usize),
        record: &Record,
        from: Viewpoint,
        expires: f64,
    ) -> Result<Rc<Cached<T>>, T> {
        let Some(admitted) = record.admit(self.keeper, from) else { return Err(value) };
        let questions = admitted.questions.iter().map(|asked| asked.bytes() + ENTRY_OVERHEAD);
        let bytes = bytes + admitted.footprint.bytes() + questions.sum::<usize>() + ENTRY_OVERHEAD;
        Ok(Rc::new(Cached { value, admitted, expires, bytes, is_used: false.into() }))
    }

    pub fn insert(&self, key: impl Into<Box<K>>, entry: Rc<Cached<T>>, from: Viewpoint) {
        let key = key.into();
        let key_bytes = size_of_val(&*key);
        if key_bytes + entry.bytes > self.largest() {
            return;
        }
        let State { entries, bytes } = &mut *self.state.borrow_mut();
        let variants = entries.entry(key).or_insert_with(|| {
            *bytes += key_bytes;
            Vec::with_capacity(1)
        });
        *bytes -= cost(variants);
        variants.retain(|earlier| !self.is_outdated(&earlier.admitted, &entry.admitted, from));
        variants.push(entry);
        if matches!(self.keeper, Keeper::Sections) {
            let mut unused = (0..variants.len()).rev().filter(|at| !variants[*at].is_used.get());
            unused.nth(UNUSED_VARIANTS).map(|at| variants.remove(at));
        }
        while variants.len() > VARIANTS || key_bytes + cost(variants) > self.capacity {
            variants.remove(0);
        }
        *bytes += cost(variants);
        while *bytes > self.capacity
            && let Some((key, variants)) = entries.pop_front()
        {
            *bytes -= size_of_val(&*key) + cost(&variants);
        }
    }

    fn is_outdated(&self, earlier: &Admitted, later: &Admitted, from: Viewpoint) -> bool {
        let has_same_answers = || {
            earlier.questions.len() == later.questions.len()
                && earlier.questions.iter().zip(&later.questions).all(|(a, b)| a.has_answer_of(b))
        };
        match self.keeper {
            // Those of one key differ in their props too.
            Keeper::Sections => false,
            // A document of other content may be a draft's, which is still in use.
            keeper if !keeper.has_many() && !earlier.footprint.content_holds(from) => true,
            _ => has_same_answers() && earlier.footprint.holds(from),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cache::{AppsStamp, Hazard};
    use crate::decofile::{Snapshot, View};
    use crate::request::Request;

    #[test]
    fn the_oldest_entries_make_room_and_neither_a_giant_nor_a_private_one_is_kept() {
        let (cache, record) = (Cache::<()>::new(Keeper::Documents, 10_000), Record::default());
        let (snapshot, apps) = (Snapshot::default(), AppsStamp::default());
        let request = Request::get("http://a/".parse().unwrap(), Rc::default());
        let from = Viewpoint::new(View { snapshot: &snapshot, draft: None }, &apps, &request);
        let entry = |bytes| cache.admit(((), bytes), &record, from, 1.0);
        for key in 0..100 {
            cache.insert(key.to_string(), entry(1000).unwrap(), from);
        }
        cache.insert("giant", entry(5000).unwrap(), from);
        record.flag(Hazard::Private);
        assert!(entry(1).is_err());
        let state = cache.state.borrow();
        let keys: Vec<&str> = state.entries.keys().map(|key| &**key).collect();
        assert_eq!(keys, ["93", "94", "95", "96", "97", "98", "99"]);
        assert!(state.bytes <= 10_000);
    }
}
