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

    /// Says whether to keep it, and counts it against its family's share.
    pub fn take_place(&self, family: Family, key: &str, bytes: usize) -> bool {
        let unused = slot(&self.unused_bytes, family);
        let (holder, held) = unused.get();
        let held = if holder == family { held } else { 0 };
        if held < SHARE_BYTES {
            unused.set((family, held + bytes));
            return true;
        }
        let hash = self.hasher.hash_one(key);
        slot(&self.refused_keys, hash).replace(hash) == hash
    }

    pub fn note_hit(&self, family: Family) {
        slot(&self.unused_bytes, family).set((family, 0));
    }
}
