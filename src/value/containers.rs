//! Immutable containers that keep their order and know their shape.

use super::{RESOLVE_TYPE, Shape, Text, UNDEFINED, Value, same_text};
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use std::cell::OnceCell;
use std::ops::Deref;

/// Up to this many keys, comparing each pair is quicker than hashing.
const SMALL: usize = 16;
/// Up to this many, looking at each is quicker than an index.
const SCANNED: usize = 64;
/// What a child costs besides its own text.
const PUNCTUATION: usize = 4;

fn shape_of<'a>(children: impl Iterator<Item = (&'a str, &'a Value)>) -> Shape {
    children.fold(Shape { depth: 1, ..Shape::EMPTY }, |whole, (key, child)| {
        let part = child.shape();
        Shape {
            bytes: whole.bytes.saturating_add(part.bytes).saturating_add(key.len() + PUNCTUATION),
            parts: whole
                .parts
                .saturating_add(part.parts)
                .saturating_add(2 - usize::from(key.is_empty())),
            depth: whole.depth.max(part.depth + 1),
            has_natives: whole.has_natives || part.has_natives,
            is_opaque: whole.is_opaque || part.is_opaque,
            has_references: whole.has_references || part.has_references || key == RESOLVE_TYPE,
            has_unread_parts: whole.has_unread_parts || part.has_unread_parts,
            ..Shape::EMPTY
        }
    })
}

/// What the shapes of two containers tell of whether they are identical, if they tell.
fn identical_by_shape(a: &Shape, b: &Shape) -> Option<bool> {
    if a.is_opaque || (a.bytes, a.parts, a.is_data) != (b.bytes, b.parts, b.is_data) {
        return Some(false);
    }
    std::ptr::eq(a, b).then_some(true)
}

pub struct List {
    items: Box<[Value]>,
    shape: Shape,
}

impl List {
    pub(super) fn saved_if(mut self, is_saved: bool) -> Self {
        self.shape.is_saved = is_saved;
        self
    }

    pub(super) fn into_data(mut self) -> Self {
        self.shape = self.shape.of_data();
        self
    }

    pub fn new(items: Vec<Value>) -> Self {
        let shape = shape_of(items.iter().map(|item| ("", item)));
        Self { items: items.into(), shape }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub(super) fn is_identical(&self, other: &Self) -> bool {
        identical_by_shape(&self.shape, &other.shape).unwrap_or_else(|| {
            self.len() == other.len() && self.iter().zip(&**other).all(|(a, b)| a.is_identical(b))
        })
    }
}

impl Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.items
    }
}

pub struct Object {
    entries: Box<[(Text, Value)]>,
    /// The places of a wide object's entries in the order of their keys, once one is looked up.
    by_key: OnceCell<Box<[usize]>>,
    shape: Shape,
}

impl Object {
    pub(super) fn saved_if(mut self, is_saved: bool) -> Self {
        self.shape.is_saved = is_saved;
        self
    }

    pub(super) fn into_data(mut self) -> Self {
        self.shape = self.shape.of_data();
        self
    }

    /// A repeated key keeps its first place and its last value, as in JavaScript.
    pub fn new(mut entries: Vec<(Text, Value)>) -> Self {
        let repeats = |at: usize| entries[..at].iter().any(|(key, _)| *key == entries[at].0);
        if entries.len() > SMALL || (1..entries.len()).any(repeats) {
            entries = without_repeats(entries);
        }
        Self::of_distinct(entries)
    }

    /// For entries whose keys are known to differ.
    pub fn of_distinct(entries: Vec<(Text, Value)>) -> Self {
        let shape = shape_of(entries.iter().map(|(key, value)| (&**key, value)));
        Self { entries: entries.into(), by_key: OnceCell::new(), shape }
    }

    pub fn get(&self, wanted: &str) -> &Value {
        let entries = &self.entries;
        let place = if entries.len() <= SCANNED {
            entries.iter().position(|(key, _)| &**key == wanted)
        } else {
            let by_key = self.by_key.get_or_init(|| {
                let mut places: Box<[usize]> = (0..entries.len()).collect();
                places.sort_unstable_by_key(|place| &entries[*place].0);
                places
            });
            by_key
                .binary_search_by_key(&wanted, |place| &entries[*place].0)
                .ok()
                .map(|at| by_key[at])
        };
        place.map_or(UNDEFINED, |place| &entries[place].1)
    }

    pub fn entries(&self) -> &[(Text, Value)] {
        &self.entries
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub(super) fn is_identical(&self, other: &Self) -> bool {
        identical_by_shape(&self.shape, &other.shape).unwrap_or_else(|| {
            let mut pairs = self.entries.iter().zip(&other.entries);
            self.entries.len() == other.entries.len()
                && pairs.all(|(a, b)| same_text(&a.0, &b.0) && a.1.is_identical(&b.1))
        })
    }

    pub(super) fn same_members(&self, other: &Self) -> bool {
        let mut pairs = self.entries.iter().zip(&other.entries);
        self.entries.len() == other.entries.len()
            && pairs.all(|((key, value), (other_key, other_value))| {
                value == if key == other_key { other_value } else { other.get(key) }
            })
    }
}

fn without_repeats(entries: Vec<(Text, Value)>) -> Vec<(Text, Value)> {
    let mut places = HashMap::<Text, usize>::with_capacity(entries.len());
    let mut unique = Vec::<(Text, Value)>::with_capacity(entries.len());
    for (key, value) in entries {
        match places.entry(key.clone()) {
            Entry::Occupied(place) => unique[*place.get()].1 = value,
            Entry::Vacant(place) => {
                place.insert(unique.len());
                unique.push((key, value));
            }
        }
    }
    unique
}
