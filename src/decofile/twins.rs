//! Ids that differ only by percent-encoding. Editors have saved one page under both spellings.

use super::{Changes, Snapshot};
use crate::request::percent_decode;
use crate::value::{Text, Value, object};
use hashbrown::HashMap;
use std::borrow::Cow;

/// File names add one round of encoding to an id's own. Each round is a pass over the id.
const ROUNDS: usize = 3;
/// One id has countless spellings, and every look-up of a block may try them.
const TRIED: usize = 8;
const LISTED: usize = 100;

fn decoded(id: &str) -> Cow<'_, str> {
    if !id.contains('%') {
        return id.into();
    }
    (0..ROUNDS).fold(id.into(), |id, _| match percent_decode(&id) {
        Ok(Cow::Owned(plainer)) => plainer.into(),
        _ => id,
    })
}

/// Those of some ids that hold an escape, by what they decode to.
#[derive(Clone)]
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

    /// Another spelling of this id that passes a test: the plain one, or one of these.
    pub fn other(&self, id: &str, is_wanted: impl Fn(&str) -> bool) -> Option<Text> {
        let (plain, is_twin) = (decoded(id), |other: &str| other != id && is_wanted(other));
        if is_twin(&plain) {
            return Some((*plain).into());
        }
        self.0.get(&*plain)?.iter().take(TRIED).find(|other| is_twin(other)).cloned()
    }
}

fn twin_of(id: &str, snapshot: &Snapshot) -> Option<Text> {
    snapshot.spellings().other(id, |other| snapshot.get(other).is_some())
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
    use crate::decofile::{Draft, View};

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
        let drafted = |json, is_whole| {
            let overlay = Draft::of(held.read_changes(json, true).unwrap());
            let draft = if is_whole { Draft::whole(json, &held).unwrap() } else { overlay };
            let found = View { snapshot: &held, draft: Some(&draft) }.find("a b");
            found.map(|found| found.block.text().to_owned()).unwrap_or_default()
        };
        assert_eq!(drafted(r#"{"a%20b":2}"#, false), "2");
        assert_eq!(drafted(r#"{"a%20b":null}"#, false), "1");
        assert_eq!(drafted(r#"{"a%20b":2,"a b":null}"#, false), "");
        assert_eq!(drafted(r#"{"a%20b":2}"#, true), "2");
        assert_eq!(drafted(r#"{"a%20b":2,"a b":1}"#, true), "2");
        assert_eq!(drafted(r#"{"a%20b":2,"a b":3}"#, true), "3");
    }
}
