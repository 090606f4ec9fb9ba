//! Finding, among kept results, one that this request would have made itself.

use super::{Matcher, Position, Resolver, confine, matchers};
use crate::cache::{Cached, Hazard, Question, Record, Surrounding};
use crate::digest::Digest;
use crate::host::Operation;
use crate::value::{Text, Value};
use hashbrown::HashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// The `cacheKey` of each cached loader that a render has run, which its links must vary by.
#[derive(Default)]
pub struct LoaderKeys {
    keys: RefCell<BTreeSet<Text>>,
    digest: RefCell<Option<Text>>,
}

impl LoaderKeys {
    pub(super) fn add(&self, key: Text, record: &Record) {
        record.note_loader_key(&key);
        if self.keys.borrow_mut().insert(key) {
            self.digest.take();
        }
    }

    pub(super) fn joined(&self) -> String {
        Vec::from_iter(self.keys.borrow().iter().cloned()).join(",")
    }

    /// Loaders have all ended by the time that sections are drawn, so this is seldom made twice.
    pub fn digest(&self) -> Text {
        let make = || {
            let keys = self.keys.borrow();
            let digest =
                (!keys.is_empty()).then(|| Digest::of_parts(keys.iter().map(|key| &**key)));
            digest.unwrap_or_default().to_string().into()
        };
        self.digest.borrow_mut().get_or_insert_with(make).clone()
    }
}

/// The first whose questions get the same answers now. Using it is noted as making it would be.
pub(super) async fn first_that_serves<T>(
    resolver: &Rc<Resolver>,
    candidates: impl IntoIterator<Item = Rc<Cached<T>>>,
    at: &Position,
) -> Option<Rc<Cached<T>>> {
    // Entries that agree so far ask the same next, and a matcher that draws must draw once.
    let mut verdicts = HashMap::new();
    'candidates: for entry in candidates {
        for (turn, question) in entry.admitted.questions.iter().enumerate() {
            let holds = match question {
                Question::Verdict(matcher, then) => {
                    let asked = (turn, matcher.native().map(Matcher::id));
                    if !verdicts.contains_key(&asked) {
                        verdicts
                            .insert(asked.clone(), matchers::ask(resolver, matcher, at).await.ok());
                    }
                    verdicts[&asked] == Some(*then)
                }
                Question::Surrounding(what, then) => still_looks(resolver, what, then, &at.record),
                Question::LoaderKey(_) => true,
            };
            if !holds {
                continue 'candidates;
            }
        }
        for question in &entry.admitted.questions {
            if let Question::LoaderKey(key) = question {
                resolver.loader_keys.add(key.clone(), &at.record);
            }
        }
        at.record.reuse(&entry.admitted.footprint);
        return Some(entry);
    }
    None
}

pub fn note_surrounding(resolver: &Resolver, what: &Surrounding, record: &Record) {
    record.note_surrounding(what, || look_at(resolver, what));
}

pub fn still_looks(resolver: &Resolver, what: &Surrounding, then: &Value, record: &Record) -> bool {
    let now = look_at(resolver, what);
    record.note_surrounding(what, || now.clone());
    now.is_some_and(|now| now.is_identical(then))
}

/// Work that has changed its surroundings is not kept, since reusing it would not change them.
pub fn flag_changes(resolver: &Resolver, record: &Record) {
    let has_changed = |question: &Question| match question {
        // Site code cannot change these, but by asking flags, which are asked again.
        Question::Surrounding(what @ (Surrounding::Edits | Surrounding::Bag(_)), then) => {
            !look_at(resolver, what).is_some_and(|now| now.is_identical(then))
        }
        _ => false,
    };
    if record.questions().iter().any(has_changed) {
        record.flag(Hazard::Effect);
    }
}

/// How it looks now; `None` if that cannot be told.
fn look_at(resolver: &Resolver, what: &Surrounding) -> Option<Value> {
    let in_host = |name: &str| {
        let json = resolver.scope.call_now(Operation::Look, [name.into()]).ok()?;
        json.as_text().is_some().then_some(json)
    };
    match what {
        Surrounding::Flags => Some(resolver.choices.listed()),
        Surrounding::Route => Some(resolver.options.route.look()),
        Surrounding::LoaderKeys => Some(resolver.loader_keys.digest().into()),
        Surrounding::Published(chain) => {
            let address = chain.address();
            let is_withheld =
                address.block.is_some_and(|block| confine::is_withheld(resolver, block));
            Some(Value::list([
                resolver.content.view().for_fetches().reference_at(&address).into(),
                is_withheld.into(),
            ]))
        }
        Surrounding::Edits => in_host("edits"),
        Surrounding::Bag(name) => in_host(name),
    }
}
