//! URLs that were worked out lately. Parsing two took an eighth of the time of a cached fetch.

use hashbrown::DefaultHashBuilder;
use std::cell::RefCell;
use std::hash::BuildHasher;
use url::Url;

const SLOTS: usize = 128;
const LONGEST_BYTES: usize = 2048;

/// By the text that each was made from. One takes the place of another with the same slot.
pub struct KnownUrls {
    slots: RefCell<Vec<Option<(String, Url)>>>,
    hasher: DefaultHashBuilder,
}

impl Default for KnownUrls {
    fn default() -> Self {
        Self { slots: vec![None; SLOTS].into(), hasher: Default::default() }
    }
}

impl KnownUrls {
    /// `make` must depend on the text alone.
    pub fn get<E>(&self, text: &str, make: impl FnOnce() -> Result<Url, E>) -> Result<Url, E> {
        if text.len() > LONGEST_BYTES {
            return make();
        }
        let slot = self.hasher.hash_one(text) as usize % SLOTS;
        if let Some((known, url)) = &self.slots.borrow()[slot]
            && known == text
        {
            return Ok(url.clone());
        }
        let url = make()?;
        self.slots.borrow_mut()[slot] = Some((text.into(), url.clone()));
        Ok(url)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_text_gets_its_own_url_though_slots_are_shared() {
        let known = KnownUrls::default();
        for text in (0..SLOTS * 4).map(|number| format!("http://a/{number}")) {
            assert_eq!(known.get(&text, || text.parse()).unwrap().as_str(), text);
            assert_eq!(known.get(&text, || Err(())).unwrap().as_str(), text);
        }
    }
}
