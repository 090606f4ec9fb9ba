//! Who refers to whom, for publishing safely.

use super::{Changes, Snapshot};
use crate::value::{Text, Value, object};

pub struct Referrer {
    pub block: Text,
    pub path: String,
    pub to: Text,
}

impl Referrer {
    pub fn to_value(&self) -> Value {
        object! {"block": self.block.clone(), "path": self.path.as_str(), "to": self.to.clone()}
    }
}

/// The references that a publish leaves leading nowhere: those to the blocks that it deletes, and
/// those in the blocks that it writes. `is_module` vouches for a name that is no saved block.
pub fn left_dangling(
    after: &Snapshot,
    changes: &Changes,
    is_module: &dyn Fn(&str) -> bool,
) -> Vec<Referrer> {
    let is_deleted = |id: &str| matches!(changes.get(id), Some(None));
    let deletes_any = changes.values().any(Option::is_none);
    let mut found = Vec::new();
    for (id, block) in after.iter() {
        let is_written = changes.contains_key(id);
        let references = if is_written || deletes_any { block.references() } else { &[] };
        for reference in references.iter().filter(|each| is_written || is_deleted(&each.to)) {
            if after.get(&reference.to).is_none() && !is_module(&reference.to) {
                let (path, to) = (reference.path.clone(), reference.to.clone());
                found.push(Referrer { block: id.clone(), path, to });
            }
        }
    }
    found
}
