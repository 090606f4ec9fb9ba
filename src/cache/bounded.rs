use super::{Footprint, Viewpoint};
use hashlink::LinkedHashMap;
use std::{cell::RefCell, rc::Rc};

/// How many results one key keeps, for different devices, drafts and cookies.
const VARIANTS: usize = 8;
/// No result may take more than this share of the cache.
const LARGEST_SHARE: usize = 4;
const ENTRY_OVERHEAD: usize = 256;

pub struct Cached<T> {
    pub value: T,
    pub footprint: Footprint,
    pub expires: f64,
    /// The size of the value.
    pub bytes: usize,
}

/// A least-recently-used cache, bounded in bytes, whose entries vary by their footprints.
pub struct Cache<T> {
    capacity: usize,
    state: RefCell<State<T>>,
}

struct State<T> {
    entries: LinkedHashMap<Box<str>, Vec<Rc<Cached<T>>>>,
    bytes: usize,
}

fn cost<T>(key: &str, variants: &[Rc<Cached<T>>]) -> usize {
    let each = variants.iter().map(|entry| entry.bytes + entry.footprint.bytes() + ENTRY_OVERHEAD);
    key.len() + each.sum::<usize>()
}

impl<T> Cache<T> {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, state: RefCell::new(State { entries: LinkedHashMap::new(), bytes: 0 }) }
    }

    pub fn get(&self, key: &str, from: Viewpoint, now: f64) -> Option<Rc<Cached<T>>> {
        let mut state = self.state.borrow_mut();
        let mut variants = state.entries.to_back(key)?.iter().rev();
        variants.find(|entry| now < entry.expires && entry.footprint.holds(from)).cloned()
    }

    pub fn insert(&self, key: &str, entry: Rc<Cached<T>>) {
        if key.len() + entry.bytes > self.capacity / LARGEST_SHARE {
            return;
        }
        let state = &mut *self.state.borrow_mut();
        let earlier = state.entries.remove(key);
        state.bytes -= earlier.as_ref().map_or(0, |variants| cost(key, variants));
        let mut variants = earlier.unwrap_or_default();
        variants.retain(|earlier| earlier.footprint != entry.footprint);
        if variants.len() == VARIANTS {
            variants.remove(0);
        }
        variants.push(entry);
        state.bytes += cost(key, &variants);
        state.entries.insert(key.into(), variants);
        while state.bytes > self.capacity
            && let Some((key, variants)) = state.entries.pop_front()
        {
            state.bytes -= cost(&key, &variants);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_entries_make_room_and_a_giant_is_not_kept() {
        let cache = Cache::new(10_000);
        let entry =
            |bytes| Cached { value: (), footprint: Footprint::default(), expires: 1.0, bytes };
        for key in 0..100 {
            cache.insert(&key.to_string(), entry(1000).into());
        }
        cache.insert("giant", entry(5000).into());
        let state = cache.state.borrow();
        let keys: Vec<&str> = state.entries.keys().map(|key| &**key).collect();
        assert_eq!(keys, ["93", "94", "95", "96", "97", "98", "99"]);
        assert!(state.bytes <= 10_000);
    }
}
