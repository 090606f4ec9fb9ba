//! Writes values as JSON.

use super::Value;
use std::fmt::{self, Write};

/// One step of a path into a value.
#[derive(Clone, Copy, Debug)]
pub enum Segment<'a> {
    Key(&'a str),
    Index(usize),
}

impl Segment<'_> {
    pub fn dotted(path: &[Self]) -> String {
        path.iter().map(ToString::to_string).collect::<Vec<_>>().join(".")
    }
}

impl fmt::Display for Segment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => f.write_str(key),
            Self::Index(index) => index.fmt(f),
        }
    }
}

/// Writes the JSON of a value. For each part that JSON cannot carry it asks `opaque`, which
/// answers with text for that place, or with nothing to leave a member out.
pub struct Writer<'a, 'f> {
    out: String,
    path: Vec<Segment<'a>>,
    is_set_aside: fn(&Value) -> bool,
    opaque: &'f mut dyn FnMut(&'a Value, &[Segment<'a>]) -> Option<String>,
}

impl<'a, 'f> Writer<'a, 'f> {
    pub fn write(
        value: &'a Value,
        opaque: &'f mut dyn FnMut(&'a Value, &[Segment<'a>]) -> Option<String>,
    ) -> String {
        Self::setting_aside(value, |_| false, opaque)
    }

    /// Also treats as opaque the lists and objects that pass a test.
    pub fn setting_aside(
        value: &'a Value,
        is_set_aside: fn(&Value) -> bool,
        opaque: &'f mut dyn FnMut(&'a Value, &[Segment<'a>]) -> Option<String>,
    ) -> String {
        let out = String::with_capacity(value.shape().bytes * 9 / 8 + 16);
        let mut writer = Self { out, path: Vec::new(), is_set_aside, opaque };
        if !writer.value(value) {
            writer.out.push_str("null");
        }
        writer.out
    }

    /// False if nothing was written.
    fn value(&mut self, value: &'a Value) -> bool {
        match value {
            Value::Null => self.out.push_str("null"),
            Value::Bool(flag) => self.out.push_str(if *flag { "true" } else { "false" }),
            Value::Number(number) => self.number(*number),
            Value::String(text) => quote_into(&mut self.out, text),
            Value::Json(text) => self.out.push_str(text),
            Value::List(list) if !(self.is_set_aside)(value) => self.list(list),
            Value::Object(_) if !(self.is_set_aside)(value) => self.object(value),
            _ => match (self.opaque)(value, &self.path) {
                Some(text) => self.out.push_str(&text),
                None => return false,
            },
        }
        true
    }

    fn number(&mut self, number: f64) {
        if number.fract() == 0.0 && number.abs() < 1e18 {
            let _ = write!(self.out, "{}", number as i64);
        } else {
            self.out.push_str(&serde_json::to_string(&number).unwrap_or_default());
        }
    }

    fn child(&mut self, segment: Segment<'a>, value: &'a Value) -> bool {
        self.path.push(segment);
        let written = self.value(value);
        self.path.pop();
        written
    }

    fn list(&mut self, items: &'a [Value]) {
        self.out.push('[');
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push(',');
            }
            if !self.child(Segment::Index(index), item) {
                self.out.push_str("null");
            }
        }
        self.out.push(']');
    }

    fn object(&mut self, object: &'a Value) {
        self.out.push('{');
        let start = self.out.len();
        for (key, value) in object.entries() {
            let before = self.out.len();
            if before > start {
                self.out.push(',');
            }
            quote_into(&mut self.out, key);
            self.out.push(':');
            if !self.child(Segment::Key(key), value) {
                self.out.truncate(before);
            }
        }
        self.out.push('}');
    }
}

impl Value {
    /// The JSON of this value, without the parts that only the host can read.
    pub fn to_json(&self) -> String {
        Writer::write(self, &mut |part, _| part.stand_in())
    }

    /// What is serialised for one of the engine's own values. It never shows a section's props,
    /// which may hold an app's state.
    pub fn stand_in(&self) -> Option<String> {
        match self {
            Self::Failed(_) => Some("null".into()),
            Self::Secret(_) => Some("{}".into()),
            Self::Section(section) => {
                Some(format!(r#"{{"metadata":{{"component":{}}}}}"#, quote(&section.key)))
            }
            _ => None,
        }
    }
}

pub fn quote(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    quote_into(&mut out, text);
    out
}

pub fn quote_into(out: &mut String, text: &str) {
    out.push('"');
    let mut rest = text;
    while let Some(at) = next_to_escape(rest.as_bytes()) {
        out.push_str(&rest[..at]);
        match rest.as_bytes()[at] {
            b'"' => out.push_str("\\\""),
            b'\\' => out.push_str("\\\\"),
            b'\n' => out.push_str("\\n"),
            control => drop(write!(out, "\\u{control:04x}")),
        }
        rest = &rest[at + 1..];
    }
    out.push_str(rest);
    out.push('"');
}

/// Every reply's HTML passes through here, so it looks at eight bytes at a time.
fn next_to_escape(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    let below = |word: u64, bound: u64| word.wrapping_sub(ONES * bound) & !word & (ONES << 7);
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = below(word, 0x20) | equal(b'"') | equal(b'\\');
        if found != 0 {
            return Some(index * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    let in_tail = tail.iter().position(|&byte| byte < 0x20 || byte == b'"' || byte == b'\\');
    in_tail.map(|at| words.len() * 8 + at)
}
