//! Props from queries and forms, whose names are dot paths.

use super::{base64_decode, percent_decode};
use crate::failure::{Failure, Result};
use crate::limits;
use crate::value::{PART_BYTES, Value};
use hashlink::LinkedHashMap;
use memchr::memmem;
use std::borrow::Cow;

/// What each step of a field's name takes, in the tree that is built and in the value made of it.
const STEP_BYTES: usize = 4 * PART_BYTES;

#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    /// In a query, `a.0` is a key and only `a[0]` is an index.
    AreKeys,
    /// In a form body, both are indexes.
    AreIndexes,
}

/// The JSON in a `props` or `body` parameter: plain, or base64 of its percent-encoding.
pub fn json_parameter(text: &str) -> Result<Cow<'_, str>> {
    if text.trim_start().starts_with(['{', '[']) || text.is_empty() {
        return Ok(text.into());
    }
    // A `+` that the caller did not escape arrives as a space.
    let bytes = base64_decode(text.replace(' ', "+"));
    let decoded = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
    let decoded = decoded.ok_or_else(|| Failure::bad_message("neither JSON nor base64 of it"))?;
    Ok(if decoded.starts_with('%') { percent_decode(&decoded)?.into_owned() } else { decoded }
        .into())
}

/// The most that parsing a form's body can take. Files count for their text.
pub fn worst_weight(body: &[u8]) -> usize {
    let steps = body.iter().filter(|byte| b"&.[%\n".contains(byte)).count() + 1;
    steps.saturating_mul(STEP_BYTES).saturating_add(body.len()).min(limits::PARSED_INPUT.max)
}

/// Counts a multipart body's parts, before the platform makes an object of each.
pub fn check_parts(body: &[u8]) -> Result<()> {
    const HEADER: &[u8] = b"content-disposition";
    let is_header = |colon: &usize| {
        colon
            .checked_sub(HEADER.len())
            .is_some_and(|at| body[at..*colon].eq_ignore_ascii_case(HEADER))
    };
    limits::FORM_PARTS.check(memchr::memchr_iter(b':', body).filter(is_header).count())
}

/// A multipart body in which each `\.` in a field's name will survive parsing. Browsers send a
/// backslash as it is, but the platform reads it as quoting the next character.
pub fn with_dots_kept_escaped<'a>(content_type: &str, body: &'a [u8]) -> Cow<'a, [u8]> {
    let boundary = content_type.split(';').find_map(|part| part.trim().strip_prefix("boundary="));
    let opener = format!("--{}\r\n", boundary.unwrap_or_default().trim_matches('"'));
    let (mut escaped, mut copied) = (Vec::new(), 0);
    let mut from = 0;
    while let Some(found) = memmem::find(&body[from..], opener.as_bytes()) {
        let start = from + found;
        let Some(length) = memmem::find(&body[start..], b"\r\n\r\n") else { break };
        for at in memmem::find_iter(&body[start..start + length], b"\\.").map(|at| start + at) {
            if body[at - 1] != b'\\' {
                if copied == 0 {
                    escaped.reserve_exact(body.len() + limits::FORM_PARTS.max);
                }
                escaped.extend_from_slice(&body[copied..=at]);
                copied = at;
            }
        }
        from = start + length;
    }
    if copied == 0 {
        return body.into();
    }
    escaped.extend_from_slice(&body[copied..]);
    escaped.into()
}

/// Builds props from named fields. Of two fields for one place, the later wins.
pub fn nest<N: AsRef<str>>(
    fields: impl IntoIterator<Item = (N, Value)>,
    numbers: Numbers,
) -> Result<Value> {
    let mut root = Node::Members(LinkedHashMap::new());
    let (mut gaps, mut weight) = (0, 0);
    for (name, value) in fields {
        let name = name.as_ref();
        limits::FIELD_NAME.check(name.len())?;
        let steps = steps(name, numbers);
        limits::JSON_NESTING.check(steps.len())?;
        weight += steps.len() * STEP_BYTES + name.len() + value.shape().bytes;
        limits::PARSED_INPUT.check(weight)?;
        let mut node = &mut root;
        for step in steps {
            node = node.child(step, &mut gaps)?;
        }
        *node = Node::Leaf(value);
    }
    Ok(root.into_value())
}

enum Step {
    Key(String),
    Index(usize),
}

fn steps(name: &str, numbers: Numbers) -> Vec<Step> {
    let mut pieces = vec![String::new()];
    let mut characters = name.chars().peekable();
    while let Some(character) = characters.next() {
        let is_escape = character == '\\' && characters.next_if_eq(&'.').is_some();
        match pieces.last_mut() {
            Some(piece) if is_escape => piece.push('.'),
            Some(piece) if character != '.' => piece.push(character),
            _ => pieces.push(String::new()),
        }
    }
    let mut steps = Vec::new();
    for piece in &pieces {
        let (key, indexes) = without_brackets(piece);
        let index = index_in(key).filter(|_| numbers == Numbers::AreIndexes && !steps.is_empty());
        steps.push(index.map_or_else(|| Step::Key(key.into()), Step::Index));
        steps.extend(indexes.into_iter().rev().map(Step::Index));
    }
    steps
}

/// Splits `a[1][2]` into `a` and its indexes, last first.
fn without_brackets(mut piece: &str) -> (&str, Vec<usize>) {
    let mut indexes = Vec::new();
    while let Some((before, digits)) = piece.strip_suffix(']').and_then(|p| p.rsplit_once('['))
        && let Some(index) = index_in(digits)
    {
        indexes.push(index);
        piece = before;
    }
    (piece, indexes)
}

fn index_in(digits: &str) -> Option<usize> {
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(usize::MAX))
}

enum Node {
    Leaf(Value),
    Items(Vec<Node>),
    Members(LinkedHashMap<String, Node>),
}

impl Node {
    const EMPTY: Self = Self::Leaf(Value::Null);

    /// `gaps` counts the list places that no field filled, since each takes memory for free.
    fn child(&mut self, step: Step, gaps: &mut usize) -> Result<&mut Self> {
        match (&step, &*self) {
            (Step::Index(_), Self::Leaf(_)) => *self = Self::Items(Vec::new()),
            (Step::Key(_), Self::Leaf(_) | Self::Items(_)) => {
                *self = Self::Members(LinkedHashMap::new())
            }
            _ => {}
        }
        match (step, self) {
            (Step::Index(index), Self::Items(items)) => {
                *gaps = gaps.saturating_add(index.saturating_sub(items.len()));
                limits::FORM_INDEX.check(*gaps)?;
                items.resize_with(items.len().max(index + 1), || Self::EMPTY);
                Ok(&mut items[index])
            }
            (step, Self::Members(members)) => {
                let key = match step {
                    Step::Key(key) => key,
                    Step::Index(index) => index.to_string(),
                };
                // `entry` would move a repeated key to the end.
                if !members.contains_key(&key) {
                    members.insert(key.clone(), Self::EMPTY);
                }
                Ok(&mut members[&key])
            }
            _ => unreachable!("the node was just made to fit the step"),
        }
    }

    fn into_value(self) -> Value {
        match self {
            Self::Leaf(value) => value,
            Self::Items(items) => Value::list(items.into_iter().map(Self::into_value)),
            Self::Members(members) => {
                Value::object(members.into_iter().map(|(key, node)| (key, node.into_value())))
            }
        }
    }
}

/// Whether a parameter steers a preview, under a name that no section gives to a prop.
pub fn only_steers(name: &str) -> bool {
    ["deviceHint", "x-deco-matchers-override", "__decoFBT", "__globals", "__samples", "__cb", "__d"]
        .contains(&name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nested(query: &str, numbers: Numbers) -> Result<String> {
        let fields = form_urlencoded::parse(query.as_bytes());
        nest(fields.map(|(name, value)| (name, Value::from(&*value))), numbers).map(|v| v.to_json())
    }

    #[test]
    fn numbers_are_indexes_in_forms_and_keys_in_queries() {
        let query = r"a.0.b=x&c[1]=y&d\.e=z";
        let form = r#"{"a":[{"b":"x"}],"c":[null,"y"],"d.e":"z"}"#;
        assert_eq!(nested(query, Numbers::AreIndexes).unwrap(), form);
        assert!(nested(query, Numbers::AreKeys).unwrap().starts_with(r#"{"a":{"0":{"b":"x"}}"#));
    }

    #[test]
    fn a_huge_index_is_refused_rather_than_allocated() {
        assert!(nested("a.10000=x", Numbers::AreIndexes).is_ok());
        assert!(nested("a.10001=x", Numbers::AreIndexes).is_err());
        assert!(nested("a.99999999999999999999=x", Numbers::AreIndexes).is_err());
        assert!(nested("a.6000=x&b.6000=x", Numbers::AreIndexes).is_err());
    }
}
