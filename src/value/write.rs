//! Writes values as JSON.

use super::Value;
use crate::runs::{self, is, is_below};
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

pub fn quote(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    quote_into(&mut out, text);
    out
}

pub fn quote_into(out: &mut String, text: &str) {
    out.push('"');
    escape::<false>(out, text);
    out.push('"');
}

/// The inside of a JSON string. Between Wasm, JavaScript and a socket, ASCII is only copied, while
/// other text is converted at twenty times the cost. So a few accents are better written as escapes.
pub fn escape_as_ascii(out: &mut String, text: &str) {
    const FEW_ONE_IN: usize = 16;
    if runs::count_beyond_ascii(text) * FEW_ONE_IN <= text.len() {
        escape::<true>(out, text);
    } else {
        escape::<false>(out, text);
    }
}

fn escape<const AS_ASCII: bool>(out: &mut String, mut rest: &str) {
    let needs_escape = |block| {
        let in_json = is_below(block, b' ') | is(block, b'"') | is(block, b'\\');
        if AS_ASCII { in_json | !is_below(block, 0x80) } else { in_json }
    };
    while let Some(at) = runs::find(rest, needs_escape) {
        runs::push_start(out, rest, at);
        let mut characters = rest[at..].chars();
        match characters.next().unwrap_or_default() {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            other => {
                for unit in other.encode_utf16(&mut [0; 2]) {
                    let digit = |shift: u16| b"0123456789abcdef"[usize::from(*unit >> shift & 15)];
                    out.push_str("\\u");
                    out.extend([12, 8, 4, 0].map(|shift| char::from(digit(shift))));
                }
            }
        }
        rest = characters.as_str();
    }
    out.push_str(rest);
}
