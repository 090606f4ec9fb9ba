//! HTML that stays in JavaScript, and joining it with the engine's own.

use super::bridge;
use crate::markup::{Clue, Fragment, Markup};
use crate::value::escape_as_ascii;
use js_sys::{JsString, RegExp};
use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use wasm_bindgen::JsValue;

thread_local! {
    static FINDERS: [RegExp; Clue::ALL.len()] =
        Clue::ALL.map(|clue| RegExp::new(&clue.texts().join("|").replace('.', "\\."), ""));
}

pub struct Held {
    html: JsString,
    bytes: usize,
    clues: [OnceCell<bool>; Clue::ALL.len()],
    text: OnceCell<String>,
    /// The inside of its JSON string, made when it goes over a socket for the second time.
    json: OnceCell<Box<str>>,
    was_sent: Cell<bool>,
}

impl Held {
    pub fn of(html: JsString) -> Rc<dyn Fragment> {
        let (clues, text, json, was_sent) = Default::default();
        Rc::new(Self { bytes: bridge::byte_length(&html), html, clues, text, json, was_sent })
    }

    fn split(&self, text: &str, past: usize) -> Option<(String, Rc<dyn Fragment>)> {
        let at = u32::try_from(self.html.index_of(text, 0)).ok()? + past as u32;
        Some((self.html.slice(0, at).into(), Self::of(self.html.slice(at, self.html.length()))))
    }

    fn to_json(&self) -> Box<str> {
        let mut json = String::with_capacity(self.bytes * 9 / 8);
        escape_as_ascii(&mut json, &String::from(&self.html));
        json.into()
    }
}

impl Fragment for Held {
    fn length(&self) -> usize {
        self.bytes
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| (&self.html).into())
    }

    fn has(&self, clue: Clue) -> bool {
        let find = || FINDERS.with(|finders| bridge::test(&finders[clue as usize], &self.html));
        *self.clues[clue as usize].get_or_init(find)
    }

    fn starts_with(&self, text: &str) -> bool {
        self.html.starts_with(text, 0)
    }

    fn split_before(&self, text: &str) -> Option<(String, Rc<dyn Fragment>)> {
        self.split(text, 0)
    }

    fn split_after(&self, text: &str) -> Option<(String, Rc<dyn Fragment>)> {
        self.split(text, utf16_length(text))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Html,
    /// A JSON string, quotes and all.
    Json,
    /// The same, to be sent many times.
    KeptJson,
}

/// One string: `before`, the markup, and `after`.
pub fn join(before: &str, markup: &Markup, after: &str, form: Form) -> JsValue {
    let quote = if form == Form::Html { "" } else { "\"" };
    let mut text =
        String::with_capacity(before.len() + markup.own_length() * 5 / 4 + after.len() + 2);
    let (mut places, mut counted, mut units) = (Vec::new(), 0, 0);
    text.extend([before, quote]);
    for (own, fragment) in markup.pieces() {
        match form {
            Form::Html => text.push_str(own),
            Form::Json | Form::KeptJson => escape_as_ascii(&mut text, own),
        }
        let Some(held) = fragment.and_then(|held| (&**held as &dyn Any).downcast_ref::<Held>())
        else {
            continue;
        };
        match form {
            Form::KeptJson if held.json.get().is_none() => text.push_str(&held.to_json()),
            Form::Json | Form::KeptJson if held.was_sent.replace(true) => {
                text.push_str(held.json.get_or_init(|| held.to_json()));
            }
            _ => {
                units += utf16_length(&text[std::mem::replace(&mut counted, text.len())..]);
                places.push(units as u32);
                bridge::stage(&held.html);
            }
        }
    }
    text.extend([quote, after]);
    bridge::join(&text, &places, form != Form::Html)
}

fn utf16_length(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().map(char::len_utf16).sum() }
}
