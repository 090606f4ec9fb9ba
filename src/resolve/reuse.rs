//! Finding, among kept results, one that this request would have made itself.

use super::{At, Render};
use crate::cache::{Cached, Question, Record};
use crate::host::Operation;
use crate::value::{Text, Value, Writer, quote};
use hashbrown::HashMap;
use std::rc::Rc;

/// How far a fingerprint looks into what JSON cannot hold.
const FINGERPRINT_DEPTH: usize = 8;

impl Render {
    /// The first whose questions get the same answers now. Using it is noted as making it would be.
    pub(super) async fn first_that_serves<T>(
        self: &Rc<Self>,
        candidates: impl IntoIterator<Item = Rc<Cached<T>>>,
        at: &At,
    ) -> Option<Rc<Cached<T>>> {
        // Entries that agree so far ask the same next, and a matcher that draws must draw once.
        let mut verdicts = HashMap::new();
        'candidates: for entry in candidates {
            for (turn, question) in entry.admitted.questions.iter().enumerate() {
                let holds = match question {
                    Question::Verdict(matcher, then) => {
                        let asked = (turn, matcher.id());
                        if !verdicts.contains_key(&asked) {
                            verdicts.insert(asked.clone(), self.ask(matcher, at).await.ok());
                        }
                        verdicts[&asked] == Some(*then)
                    }
                    Question::Surrounding(name, then) => {
                        let now = self.look_at(name);
                        at.record.note_surrounding(name, || now.clone());
                        now.as_ref() == Some(then)
                    }
                    Question::LoaderKey(_) => true,
                };
                if !holds {
                    continue 'candidates;
                }
            }
            for question in &entry.admitted.questions {
                if let Question::LoaderKey(key) = question {
                    self.note_loader_key(key.clone(), &at.record);
                }
            }
            at.record.reuse(&entry.admitted.footprint);
            return Some(entry);
        }
        None
    }

    pub(super) fn note_loader_key(&self, key: Text, record: &Record) {
        record.note_loader_key(&key);
        self.loader_keys.borrow_mut().insert(key);
    }

    /// How something that surrounds a cached loader looks now; `None` if that cannot be told.
    pub(super) fn look_at(self: &Rc<Self>, name: &str) -> Option<Text> {
        match name {
            "flags" => Some(self.choices.look()),
            "route" => Some(self.occasion.route.look()),
            _ => self.call_now(Operation::Look, [name.into()]).ok()?.as_text().cloned(),
        }
    }

    /// Text that differs whenever the value does. A function has none: it could hold anything.
    pub(super) fn fingerprint(self: &Rc<Self>, value: &Value) -> Option<String> {
        self.fingerprint_to(FINGERPRINT_DEPTH, value)
    }

    fn fingerprint_to(self: &Rc<Self>, depth: usize, value: &Value) -> Option<String> {
        let within = |name: &str, inner: &Value| {
            Some(format!("<{}{}>", quote(name), self.fingerprint_to(depth.checked_sub(1)?, inner)?))
        };
        let of_part = |part: &Value| match part {
            Value::Undefined => Some("<>".into()),
            Value::Handle(_) => match self.call_now(Operation::Freeze, [part.clone()]).ok()? {
                Value::String(json) => Some(json.to_string()),
                _ => {
                    within("", &Some(self.open(part)).filter(|it| !matches!(it, Value::Handle(_)))?)
                }
            },
            Value::Secret(secret) => within("secret", &secret.clone().into()),
            Value::Failed(failure) => within("failed", &failure.message.as_str().into()),
            Value::Deferred(deferred) => within(&deferred.chain.resolver_id(), &deferred.raw),
            Value::Matcher(matcher) => within(&matcher.id(), matcher.props()),
            Value::Section(section) => within(&section.key, &section.props),
            _ => None,
        };
        let mut is_whole = true;
        let text = Writer::write(value, &mut |part, _| {
            let text = is_whole.then(|| of_part(part)).flatten();
            is_whole = text.is_some();
            text
        });
        is_whole.then_some(text)
    }
}
