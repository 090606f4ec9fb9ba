//! Unpublished blocks, laid over a snapshot for one render or one socket.

use super::twins::Spellings;
use super::{Block, Changes, Snapshot};
use crate::digest::Digest;
use crate::failure::Result;
use crate::limits;
use crate::value::{self, Text};
use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

/// What an entry takes besides its id and its text.
const ENTRY_BYTES: usize = 256;

#[derive(Clone, Default)]
pub struct Draft {
    blocks: Changes,
    /// Whether published blocks that it does not mention are gone, as with `__decofile`.
    pub replaces: bool,
    /// Set if it is Studio's. Section fetches can then have it too.
    pub pointer: Option<Text>,
    bytes: usize,
    digest: OnceCell<Digest>,
    spellings: OnceCell<Spellings>,
}

fn size_of(id: &str, block: Option<&Rc<Block>>) -> usize {
    ENTRY_BYTES + id.len() + block.map_or(0, |block| block.text().len())
}

impl Draft {
    /// What the draft says of a block: nothing, that it is gone, or its content.
    pub fn get(&self, id: &str) -> Option<Option<&Rc<Block>>> {
        self.blocks.get(id).map(Option::as_ref).or(self.replaces.then_some(None))
    }

    /// The unpublished twin that takes a published block's place, unless the draft changes that
    /// block itself.
    pub(super) fn twin_for(&self, id: &str, published: &Snapshot) -> Option<&Rc<Block>> {
        let block = |id: &str| self.blocks.get(id)?.as_ref();
        let is_new = |other: &str| block(other).is_some() && published.get(other).is_none();
        let twin = self.spellings.get_or_init(|| Spellings::of(self.ids())).other(id, is_new)?;
        let held = published.get(id)?.digest();
        let is_left = !self.blocks.contains_key(id) || block(id)?.digest() == held;
        block(&twin).filter(|_| is_left)
    }

    /// Whether any of it is a block that names a module or another block.
    pub fn has_references(&self) -> bool {
        self.blocks.values().flatten().any(|block| block.resolve_type().is_some())
    }

    pub fn of(blocks: Changes) -> Self {
        let bytes = blocks.iter().map(|(id, block)| size_of(id, block.as_ref())).sum();
        Self { blocks, bytes, ..Self::default() }
    }

    /// `json` is a map of all the blocks that there are to be.
    pub fn whole(json: &str, published: &Snapshot) -> Result<Self> {
        Ok(Self { replaces: true, ..Self::of(published.read_changes(json, false)?) })
    }

    pub fn pointed_to_by(self, pointer: Text) -> Self {
        Self { pointer: Some(pointer), ..self }
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = &Text> {
        self.blocks.keys()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The size of the entries that these changes replace.
    pub fn bytes_under(&self, changes: &Self) -> usize {
        let held = |id: &Text| Some(size_of(id, self.blocks.get(id)?.as_ref()));
        changes.ids().filter_map(held).sum()
    }

    /// What a copy takes, which shares the blocks.
    pub fn bytes_of_copy(&self) -> usize {
        self.blocks.len() * value::PART_BYTES
    }

    pub fn apply(&mut self, changes: Self) {
        self.bytes = self.bytes - self.bytes_under(&changes) + changes.bytes;
        self.blocks.extend(changes.blocks);
        self.digest.take();
        self.spellings.take();
    }

    pub fn digest(&self) -> Digest {
        let part = |(id, block): (&Text, &Option<Rc<Block>>)| {
            [id.as_bytes(), block.as_ref().map(|b| b.digest()).unwrap_or_default().as_ref()]
                .concat()
        };
        *self.digest.get_or_init(|| {
            Digest::of_parts(self.blocks.iter().map(part).chain([vec![self.replaces.into()]]))
        })
    }
}

/// An editor sends the same `__decofile` with every preview, so the last few are kept parsed.
#[derive(Default)]
pub struct RecentDrafts(RefCell<VecDeque<(Digest, Rc<Draft>)>>);

impl RecentDrafts {
    const KEPT: usize = 2;

    /// `json` is the text of a map of blocks, or of a string that holds one.
    pub fn read(&self, json: &str, published: &Snapshot) -> Result<Rc<Draft>> {
        let digest = Digest::of(json);
        if let Some((_, draft)) = self.0.borrow().iter().find(|(known, _)| *known == digest) {
            return Ok(draft.clone());
        }
        // Before reading another, since two large ones would not fit beside its text.
        self.0.borrow_mut().retain(|(_, draft)| draft.bytes + json.len() <= limits::DRAFT.max);
        let in_string = json.starts_with('"').then(|| value::parse_within(json, limits::BODY));
        let inner = in_string.transpose()?.unwrap_or_default();
        let draft = Rc::new(Draft::whole(inner.as_str().unwrap_or(json), published)?);
        let mut recent = self.0.borrow_mut();
        recent.truncate(Self::KEPT - 1);
        recent.push_front((digest, draft.clone()));
        Ok(draft)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_draft_is_parsed_once() {
        let (recent, published) = (RecentDrafts::default(), Snapshot::default());
        let read = |json| recent.read(json, &published).unwrap();
        let first = read(r#"{"a":{"n":1}}"#);
        assert!(!Rc::ptr_eq(&first, &read(r#"{"a":{"n":2}}"#)));
        assert!(Rc::ptr_eq(&first, &read(r#"{"a":{"n":1}}"#)));
    }
}
