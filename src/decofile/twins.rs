//! Ids that differ only by percent-encoding. Editors have saved one page under both spellings.

use super::{Changes, Snapshot};
use crate::request::percent_decode;
use crate::value::{Text, Value, object};
use hashbrown::HashMap;
use std::borrow::Cow;

/// File names add one round of encoding to an id's own. Each round is a pass over the id.
const ROUNDS: usize = 3;
const LISTED: usize = 100;

fn decoded(id: &str) -> Cow<'_, str> {
    (0..ROUNDS).fold(id.into(), |id, _| match percent_decode(&id) {
        Ok(Cow::Owned(plainer)) => plainer.into(),
        _ => id,
    })
}

/// The ids of a snapshot that hold an escape, by what they decode to.
pub(super) struct Spellings(HashMap<Text, Vec<Text>>);

impl Spellings {
    pub fn of<'a>(ids: impl Iterator<Item = &'a Text>) -> Self {
        let mut spellings = HashMap::<Text, Vec<Text>>::new();
        for id in ids {
            if let Cow::Owned(plain) = decoded(id) {
                spellings.entry(plain.into()).or_default().push(id.clone());
            }
        }
        Self(spellings)
    }
}

/// Another block of the snapshot whose id is this one, spelt otherwise.
fn twin_of(id: &str, snapshot: &Snapshot) -> Option<Text> {
    let plain = decoded(id);
    if plain != id && snapshot.get(&plain).is_some() {
        return Some((*plain).into());
    }
    snapshot.spellings().0.get(&*plain)?.iter().find(|other| &***other != id).cloned()
}

/// A draft's blocks, in which each unpublished twin also takes its published sibling's place,
/// unless the draft changes that itself. A `whole` draft may repeat what is published.
pub fn replacing(mut draft: Changes, published: &Snapshot, whole: bool) -> Changes {
    let is_left = |twin: &Text| match draft.get(twin) {
        Some(Some(own)) if whole => {
            published.get(twin).is_some_and(|it| it.digest() == own.digest())
        }
        given => given.is_none(),
    };
    let new = draft.iter().filter(|(id, _)| published.get(id).is_none());
    let replaced: Changes = new
        .filter_map(|(id, block)| Some((twin_of(id, published).filter(is_left)?, block.clone())))
        .collect();
    draft.extend(replaced);
    draft
}

pub struct Twin {
    id: Text,
    of: Text,
}

impl Twin {
    pub fn to_value(&self) -> Value {
        object! {"id": self.id.clone(), "of": self.of.clone()}
    }

    /// It has the members of the warnings about references, which clients print.
    pub fn to_warning(&self) -> Value {
        let Self { id, of } = self;
        let message = format!(
            "\"{id}\" and \"{of}\" differ only by percent-encoding, and both are now saved; delete one"
        );
        object! {"block": id.clone(), "path": "", "to": of.clone(), "code": "twin", "message": message}
    }
}

/// The blocks that a publish has written beside a twin.
pub fn written(after: &Snapshot, changes: &Changes) -> Vec<Twin> {
    let ids = changes.iter().filter(|(_, block)| block.is_some()).map(|(id, _)| id);
    ids.filter_map(|id| Some(Twin { id: id.clone(), of: twin_of(id, after)? }))
        .take(LISTED)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn snapshot(json: &str) -> Snapshot {
        let empty = Snapshot::default();
        empty.apply(&empty.read_changes(json, true).unwrap())
    }

    #[test]
    fn a_twin_is_found_from_either_side_but_a_stray_percent_is_only_itself() {
        let held = snapshot(r#"{"a (x)":{},"b%20%C3%A9":{},"50%":{}}"#);
        let twin = |id| twin_of(id, &held).map(|twin| twin.to_string());
        assert_eq!(twin("a%20(x)").as_deref(), Some("a (x)"));
        assert_eq!(twin("a%2520%28x%29").as_deref(), Some("a (x)"));
        assert_eq!(twin("b é").as_deref(), Some("b%20%C3%A9"));
        assert_eq!(twin("b %c3%a9").as_deref(), Some("b%20%C3%A9"));
        assert_eq!(
            [twin("a (x)"), twin("b%20%C3%A9"), twin("50%"), twin("a+(x)")],
            [const { None }; 4]
        );
    }

    #[test]
    fn a_twin_replaces_only_a_block_that_the_draft_leaves_alone() {
        let held = snapshot(r#"{"a b":1}"#);
        let drafted = |json, whole| {
            let draft = replacing(held.read_changes(json, true).unwrap(), &held, whole);
            draft["a b"].as_ref().map(|block| block.text().to_owned())
        };
        assert_eq!(drafted(r#"{"a%20b":2}"#, false).as_deref(), Some("2"));
        assert_eq!(drafted(r#"{"a%20b":null}"#, false), None);
        assert_eq!(drafted(r#"{"a%20b":2,"a b":1}"#, true).as_deref(), Some("2"));
        assert_eq!(drafted(r#"{"a%20b":2,"a b":3}"#, true).as_deref(), Some("3"));
    }
}
