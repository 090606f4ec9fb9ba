//! Who refers to whom, for publishing safely.

use super::{Changes, Snapshot};
use crate::value::{Segment, Text, Value, object};

/// More than this would help nobody, and a decofile can hold millions.
const LISTED: usize = 1000;
const PATH_BYTES: usize = 1024;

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
        let dangles = |name: &Text| {
            (is_written || is_deleted(name)) && after.get(name).is_none() && !is_module(name)
        };
        if found.len() == LISTED
            || !(is_written || deletes_any)
            || !block.names().iter().any(dangles)
        {
            continue;
        }
        block.peek().visit_references(&mut |node, path| {
            if let Some(to) = node.resolve_type().filter(|to| found.len() < LISTED && dangles(to)) {
                let mut path = Segment::dotted(path);
                path.truncate(path.floor_char_boundary(PATH_BYTES));
                path.shrink_to_fit();
                found.push(Referrer { block: id.clone(), path, to: to.clone() });
            }
        });
    }
    found
}
