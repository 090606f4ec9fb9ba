//! Unpublished blocks, laid over a snapshot for one render or one socket.

use super::{Block, Changes, Snapshot};
use crate::digest::Digest;
use crate::failure::Result;
use crate::limits;
use crate::value::{self, Text, Value};
use std::{cell::RefCell, collections::VecDeque, rc::Rc};

#[derive(Default)]
pub struct Draft {
    pub blocks: Changes,
    /// Whether published blocks that it does not mention are gone, as with `__decofile`.
    pub replaces: bool,
}

impl Draft {
    /// What the draft says of a block: nothing, that it is gone, or its content.
    pub fn get(&self, id: &str) -> Option<Option<&Rc<Block>>> {
        self.blocks.get(id).map(Option::as_ref).or(self.replaces.then_some(None))
    }

    pub fn with(&self, changes: &Changes) -> Result<Self> {
        let mut blocks = self.blocks.clone();
        blocks.extend(changes.iter().map(|(id, block)| (id.clone(), block.clone())));
        let draft = Self { blocks, replaces: self.replaces };
        limits::DECOFILE.check(draft.bytes()).map(|()| draft)
    }

    pub fn bytes(&self) -> usize {
        let size = |(id, block): (&Text, &Option<Rc<Block>>)| {
            id.len() + block.as_ref().map_or(0, |block| block.text().len())
        };
        self.blocks.iter().map(size).sum()
    }

    pub fn digest(&self) -> Digest {
        let part = |(id, block): (&Text, &Option<Rc<Block>>)| {
            [id.as_bytes(), block.as_ref().map(|b| b.digest()).unwrap_or_default().as_ref()]
                .concat()
        };
        Digest::of_parts(self.blocks.iter().map(part))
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
        let inner = if json.starts_with('"') { value::parse(json)? } else { Value::Undefined };
        let blocks = published.read_changes(inner.as_str().unwrap_or(json), false)?;
        let draft = Rc::new(Draft { blocks, replaces: true });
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
