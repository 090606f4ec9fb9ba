use crate::failure::Failure;
use crate::preview::Previewed;
use crate::render::{Document, failure_document};
use crate::settings::Build;
use crate::value;
use crate::value::Value;
use std::rc::Rc;

/// One frame: `before`, the document as a JSON string if there is one, and `after`. It stays in pieces so
/// that a cached document is not copied for each reply.
pub struct Reply {
    pub before: String,
    pub document: Option<Rc<Document>>,
    pub after: String,
    /// Whether the document came from the cache, and so is likely to be sent again.
    pub is_cached: bool,
    /// The key, as JSON, of the message that this answers; absent for a push.
    pub answers: Option<String>,
}

impl Reply {
    fn short(key: &str, rest: &str) -> Self {
        let before = ["{\"key\":", key, rest].concat();
        Self {
            before,
            document: None,
            after: "}".into(),
            is_cached: false,
            answers: Some(key.into()),
        }
    }

    pub(super) fn pushed_if(mut self, is_push: bool) -> Self {
        if is_push {
            self.after.insert_str(self.after.len() - 1, ",\"pushed\":true");
            self.answers = None;
        }
        self
    }

    pub(super) fn ok(key: &str) -> Self {
        Self::short(key, ",\"ok\":true")
    }

    pub(super) fn superseded(key: &str) -> Self {
        Self::short(key, ",\"superseded\":true")
    }

    pub fn refusal(key: &str, failure: &Failure) -> Self {
        Self::short(
            key,
            &format!(",\"html\":{}{}", card(failure), errors(std::slice::from_ref(failure))),
        )
    }

    pub(super) fn rendered(key: &str, previewed: &Previewed) -> Self {
        let card = previewed.document.as_ref().err().map(card).unwrap_or_default();
        Self {
            before: ["{\"key\":", key, ",\"html\":", &card].concat(),
            document: previewed.document.clone().ok(),
            after: end_of(previewed),
            is_cached: previewed.resolver().is_none(),
            answers: Some(key.into()),
        }
    }

    pub(super) fn in_parts(key: &str, previewed: &Previewed, parts: &str, build: &Build) -> Self {
        let [id, script] = [&build.id, &build.partials].map(|text| value::quote(text));
        let members = format!(",\"parts\":{parts},\"build\":{id},\"script\":{script}");
        Self { after: end_of(previewed), ..Self::short(key, &members) }
    }

    pub fn to_text(&self) -> String {
        let html =
            self.document.as_ref().map(|document| value::quote(&document.markup.to_string()));
        [&*self.before, html.as_deref().unwrap_or_default(), &self.after].concat()
    }
}

/// All that follows the document.
fn end_of(previewed: &Previewed) -> String {
    let (failures, sampled) = match &previewed.document {
        Ok(document) => (&document.failures[..], &document.sampled[..]),
        Err(answer) => (std::slice::from_ref(answer), &[][..]),
    };
    let samples = match sampled {
        [] => String::new(),
        _ => format!(",\"samples\":{}", Value::list(sampled.iter().map(Value::from)).to_json()),
    };
    let revision = previewed.content.snapshot.revision();
    [",\"revision\":\"", revision, "\"", &errors(failures), &samples, "}"].concat()
}

fn card(failure: &Failure) -> String {
    value::quote(&failure_document(failure))
}

fn errors(failures: &[Failure]) -> String {
    let json = |failure: &Failure| Value::from(failure).to_json();
    match failures {
        [] => String::new(),
        [only] => format!(",\"error\":{}", json(only)),
        [first, ..] => {
            let all: Vec<String> = failures.iter().map(json).collect();
            format!(",\"error\":{},\"errors\":[{}]", json(first), all.join(","))
        }
    }
}
