use super::Block;
use super::twins::Spellings;
use crate::digest::Digest;
use crate::failure::Result;
use crate::limits;
use crate::value::{self, Compact, Text};
use hashbrown::HashMap;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// New content by block id. `None` deletes.
pub type Changes = BTreeMap<Text, Option<Rc<Block>>>;

/// One whole version of the decofile. Versions share the blocks that they have in common.
pub struct Snapshot {
    blocks: BTreeMap<Text, Rc<Block>>,
    revision: Text,
    /// The same blocks. A render looks up several ids for each section, and comparing them is slow.
    index: OnceCell<HashMap<Text, Rc<Block>>>,
    spellings: OnceCell<Spellings>,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self::new(BTreeMap::new())
    }
}

impl Snapshot {
    fn new(blocks: BTreeMap<Text, Rc<Block>>) -> Self {
        let digests: Vec<Digest> = blocks.values().map(|block| block.digest()).collect();
        let parts =
            blocks.keys().zip(&digests).flat_map(|(id, digest)| [id.as_bytes(), digest.as_ref()]);
        let revision = Digest::of_parts(parts).to_string().into();
        Self { revision, blocks, index: OnceCell::new(), spellings: OnceCell::new() }
    }

    /// A digest of the content, however it was arrived at.
    pub fn revision(&self) -> &Text {
        &self.revision
    }

    pub fn get(&self, id: &str) -> Option<&Rc<Block>> {
        let index = || self.iter().map(|(id, block)| (id.clone(), block.clone())).collect();
        self.index.get_or_init(index).get(id)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Text, &Rc<Block>)> {
        self.blocks.iter()
    }

    pub(super) fn spellings(&self) -> &Spellings {
        self.spellings.get_or_init(|| Spellings::of(self.blocks.keys()))
    }

    /// The size of [`Self::to_json`], but for escapes in ids.
    pub fn bytes(&self) -> usize {
        1 + self.iter().map(|(id, block)| id.len() + block.text().len() + 4).sum::<usize>()
    }

    /// Every block, as if each were new.
    pub fn as_changes(&self) -> Changes {
        self.iter().map(|(id, block)| (id.clone(), Some(block.clone()))).collect()
    }

    pub fn apply(&self, changes: &Changes) -> Self {
        let mut blocks = self.blocks.clone();
        for (id, change) in changes {
            match change {
                Some(block) => blocks.insert(id.clone(), block.clone()),
                None => blocks.remove(id),
            };
        }
        Self::new(blocks)
    }

    /// Reads a JSON map of blocks, in which null deletes. A block that is past a limit is
    /// refused if `strict`, and otherwise fails alone when it is used.
    pub fn read_changes(&self, json: &str, strict: bool) -> Result<Changes> {
        value::with_lone_surrogates_mended(json, |json| {
            let mut changes = Changes::new();
            for (id, text) in value::members(json)? {
                let compact = Compact::of(text);
                if strict {
                    let fits = limits::JSON_NESTING
                        .check(compact.depth)
                        .and(limits::PARSED_CONTENT.check(compact.weight))
                        .and(limits::BLOCK_ID.check(id.len()));
                    fits.map_err(|failure| failure.context(&format!("block \"{id}\"")))?;
                }
                let block = (text != "null").then(|| Block::reusing(self.get(&id), compact.text));
                changes.insert(id, block);
            }
            Ok(changes)
        })
    }

    /// Drops the changes that change nothing. If `whole`, blocks that go unmentioned are deleted.
    pub fn narrow(&self, changes: &Changes, whole: bool) -> Changes {
        let differs = |id: &Text, block: &Option<Rc<Block>>| {
            self.get(id).map(|held| held.digest()) != block.as_ref().map(|block| block.digest())
        };
        let changed = changes.iter().filter(|(id, block)| differs(id, block));
        let left_out = self.blocks.keys().filter(|id| whole && !changes.contains_key(*id));
        let deleted = left_out.map(|id| (id.clone(), None));
        changed.map(|(id, block)| (id.clone(), block.clone())).chain(deleted).collect()
    }

    pub fn to_json(&self) -> String {
        let mut json = String::with_capacity(self.bytes() + 64);
        json.push('{');
        for (index, (id, block)) in self.iter().enumerate() {
            json.push_str(if index == 0 { "" } else { "," });
            value::quote_into(&mut json, id);
            json.extend([":", block.text()]);
        }
        json + "}"
    }
}
