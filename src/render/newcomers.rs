//! Keeps documents that are asked for once from pushing out those that are asked for again.
//!
//! An editor who types, or links that each have a query of their own, make a stream of documents of
//! one block. Once it has had its share of the cache with no hit, each must be seen twice to be kept.

use crate::limits;
use crate::resolve::ResolvedSection;
use hashbrown::DefaultHashBuilder;
use std::cell::Cell;
use std::hash::BuildHasher;

const SHARE_BYTES: usize = limits::RENDER_CACHE_BYTES / 4;
const SLOTS: usize = 1024;

/// A hash of what a document shows, whatever its props and its URL.
pub type Family = u64;

/// Both tables are indexed by a hash, and forget what another takes the place of.
pub struct Newcomers {
    /// What each family has put in the cache since its last hit.
    unused_bytes: Vec<Cell<(Family, usize)>>,
    refused_keys: Vec<Cell<u64>>,
    hasher: DefaultHashBuilder,
}

impl Default for Newcomers {
    fn default() -> Self {
        Self {
            unused_bytes: vec![Cell::default(); SLOTS],
            refused_keys: vec![Cell::default(); SLOTS],
            hasher: Default::default(),
        }
    }
}

fn slot<T>(table: &[T], hash: u64) -> &T {
    &table[hash as usize % SLOTS]
}

impl Newcomers {
    pub fn family_of(&self, root: Option<&ResolvedSection>) -> Family {
        self.hasher.hash_one(root.map(|root| (root.chain.hash(), root.chain.block())))
    }

    /// A document that is refused has a place the next time.
    pub fn has_place(&self, family: Family, key: &str) -> bool {
        if self.unused_by(family) < SHARE_BYTES {
            return true;
        }
        let hash = self.hasher.hash_one(key);
        slot(&self.refused_keys, hash).replace(hash) == hash
    }

    pub fn note_kept(&self, family: Family, bytes: usize) {
        let unused = self.unused_by(family).saturating_add(bytes);
        slot(&self.unused_bytes, family).set((family, unused));
    }

    pub fn note_hit(&self, family: Family) {
        slot(&self.unused_bytes, family).set((family, 0));
    }

    fn unused_by(&self, family: Family) -> usize {
        let (holder, bytes) = slot(&self.unused_bytes, family).get();
        if holder == family { bytes } else { 0 }
    }
}
