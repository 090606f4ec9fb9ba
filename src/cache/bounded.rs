use super::{Admitted, Keeper, Question, Record, Viewpoint};
use hashlink::LinkedHashMap;
use std::{cell::RefCell, rc::Rc};

/// How many results one key keeps, for different devices, drafts and cookies.
const VARIANTS: usize = 8;
const ENTRY_OVERHEAD: usize = 256;

pub struct Cached<T> {
    pub value: T,
    pub admitted: Admitted,
    expires: f64,
    bytes: usize,
}

/// A least-recently-used cache, bounded in bytes, whose entries vary by what they read.
pub struct Cache<T> {
    keeper: Keeper,
    capacity: usize,
    state: RefCell<State<T>>,
}

struct State<T> {
    entries: LinkedHashMap<Box<str>, Vec<Rc<Cached<T>>>>,
    bytes: usize,
}

fn cost<T>(key: &str, variants: &[Rc<Cached<T>>]) -> usize {
    key.len() + variants.iter().map(|entry| entry.bytes).sum::<usize>()
}

impl<T> Cached<T> {
    fn serves(&self, from: Viewpoint, now: f64) -> bool {
        now < self.expires && self.admitted.footprint.holds(from)
    }
}

impl<T> Cache<T> {
    pub fn new(keeper: Keeper, capacity: usize) -> Self {
        let state = State { entries: LinkedHashMap::new(), bytes: 0 };
        Self { keeper, capacity, state: state.into() }
    }

    /// The newest entry that serves, of a keeper that asks no questions.
    pub fn get(&self, key: &str, from: Viewpoint, now: f64) -> Option<Rc<Cached<T>>> {
        let mut state = self.state.borrow_mut();
        let mut variants = state.entries.to_back(key)?.iter().rev();
        variants
            .find(|entry| entry.admitted.questions.is_empty() && entry.serves(from, now))
            .cloned()
    }

    /// The entries that serve if their questions get the same answers, newest first.
    pub fn candidates(&self, key: &str, from: Viewpoint, now: f64) -> Vec<Rc<Cached<T>>> {
        let mut state = self.state.borrow_mut();
        let variants = state.entries.to_back(key).into_iter().flat_map(|all| all.iter().rev());
        variants.filter(|entry| entry.serves(from, now)).cloned().collect()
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
        let questions: usize = admitted.questions.iter().map(size_of_question).sum();
        let bytes = bytes + admitted.footprint.bytes() + questions + ENTRY_OVERHEAD;
        Ok(Rc::new(Cached { value, admitted, expires, bytes }))
    }

    pub fn insert(&self, key: &str, entry: Rc<Cached<T>>, from: Viewpoint) {
        // Documents and loaders' results are many, and no one of them may push out all the others.
        let is_one_of_many = matches!(self.keeper, Keeper::Documents | Keeper::Loaders);
        if key.len() + entry.bytes > self.capacity / if is_one_of_many { 4 } else { 1 } {
            return;
        }
        let state = &mut *self.state.borrow_mut();
        let earlier = state.entries.remove(key);
        state.bytes -= earlier.as_ref().map_or(0, |variants| cost(key, variants));
        let mut variants = earlier.unwrap_or_default();
        variants.retain(|earlier| {
            // A document of other content may be a draft's, which is still in use.
            let is_current = is_one_of_many || earlier.admitted.footprint.content_holds(from);
            is_current && !have_same_conditions(&earlier.admitted, &entry.admitted)
        });
        variants.push(entry);
        while variants.len() > VARIANTS || cost(key, &variants) > self.capacity {
            variants.remove(0);
        }
        state.bytes += cost(key, &variants);
        state.entries.insert(key.into(), variants);
        while state.bytes > self.capacity
            && let Some((key, variants)) = state.entries.pop_front()
        {
            state.bytes -= cost(&key, &variants);
        }
    }
}

fn size_of_question(question: &Question) -> usize {
    ENTRY_OVERHEAD
        + match question {
            Question::Verdict(matcher, _) => matcher.bytes(),
            Question::Surrounding(_, text) | Question::LoaderKey(text) => text.len(),
        }
}

fn have_same_conditions(a: &Admitted, b: &Admitted) -> bool {
    let is_same = |pair: (&Question, &Question)| match pair {
        (Question::Verdict(_, a), Question::Verdict(_, b)) => a == b,
        (Question::Surrounding(_, a), Question::Surrounding(_, b)) => a == b,
        (Question::LoaderKey(_), Question::LoaderKey(_)) => true,
        _ => false,
    };
    a.footprint == b.footprint
        && a.questions.len() == b.questions.len()
        && a.questions.iter().zip(&b.questions).all(is_same)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cache::Hazard;
    use crate::request::Request;
    use crate::resolve::Content;

    #[test]
    fn the_oldest_entries_make_room_and_neither_a_giant_nor_a_private_one_is_kept() {
        let (cache, record) = (Cache::new(Keeper::Documents, 10_000), Record::default());
        let content = Content::of(Rc::default(), Rc::default());
        let request = Request::get("http://a/".parse().unwrap(), Rc::default());
        let from = Viewpoint::new(&content, &request);
        let entry = |bytes| cache.admit(((), bytes), &record, from, 1.0);
        for key in 0..100 {
            cache.insert(&key.to_string(), entry(1000).unwrap(), from);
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
