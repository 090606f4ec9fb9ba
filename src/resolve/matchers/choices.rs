//! How the matchers of one request came out, and the cookies that keep it so.

use super::sticky;
use crate::cache::{Reader, Record, Surrounding};
use crate::limits;
use crate::request::Headers;
use crate::value::{Value, object};
use percent_encoding::{CONTROLS, utf8_percent_encode};
use std::cell::RefCell;
use std::collections::BTreeMap;

#[derive(Clone)]
pub(super) struct Decision {
    pub value: bool,
    /// A matcher that is a saved block of its own.
    pub is_segment: bool,
    pub is_sticky: bool,
}

#[derive(Clone, Default)]
pub struct Choices {
    /// By matcher id.
    decisions: RefCell<BTreeMap<String, Decision>>,
    /// Those that the engine sets. Site code's are on its `ctx.response`.
    cookies: RefCell<Vec<String>>,
}

impl Choices {
    pub(super) fn decide(&self, id: String, decision: Decision) {
        self.decisions.borrow_mut().insert(id, decision);
    }

    /// A sticky matcher draws once, however many flags share it.
    pub(super) fn drawn(&self, id: &str) -> Option<bool> {
        self.decisions.borrow().get(id).filter(|made| made.is_sticky).map(|made| made.value)
    }

    pub fn set_cookie(&self, cookie: String) {
        let mut cookies = self.cookies.borrow_mut();
        if cookies.len() < limits::STICKY_COOKIES {
            cookies.push(cookie);
        }
    }

    /// `ctx.flags`.
    pub fn as_value(&self, record: &Record) -> Value {
        record.note_surrounding(&Surrounding::Flags, || Some(self.listed()));
        self.listed()
    }

    pub(in crate::resolve) fn listed(&self) -> Value {
        Value::list(self.decisions.borrow().iter().map(|(id, decision)| {
            object! {"name": id.as_str(), "value": decision.value, "isSegment": decision.is_segment}
        }))
    }

    /// The cookies to set, and with `?__d` the decisions themselves.
    pub fn headers(&self, request: Reader) -> Headers {
        let decisions = self.decisions.borrow();
        let drawn = decisions.iter().filter(|(_, made)| made.is_sticky && made.is_segment);
        let segments = sticky::segment_cookie(drawn.map(|(id, made)| (&**id, made.value)), request);
        let mut headers = Headers::default();
        for cookie in self.cookies.borrow().iter().chain(&segments) {
            headers.append("set-cookie", cookie);
        }
        if !decisions.is_empty() && request.is_debugged() {
            let listed = decisions.iter().take(limits::STICKY_COOKIES);
            for (id, made) in listed {
                let id = utf8_percent_encode(id, CONTROLS);
                headers.append("x-deco-matchers", format!("{id}={}", u8::from(made.value)));
            }
        }
        headers
    }
}
