use crate::digest::Digest;
use crate::failure::Result;
use crate::value::{self, RESOLVE_TYPE, Segment, Text, Value};
use std::{borrow::Cow, cell::OnceCell, rc::Rc};

/// One saved block. It stays text until first used, and what is learnt of it lives and dies with
/// its content, so nothing goes stale when an id gets new content.
pub struct Block {
    text: Box<str>,
    digest: Digest,
    head: OnceCell<Head>,
    value: OnceCell<Result<Value>>,
    references: OnceCell<Vec<Reference>>,
}

/// What routing and installing apps need of every block, without keeping it parsed.
#[derive(Default)]
struct Head {
    resolve_type: Option<Text>,
    path: Option<Text>,
}

pub struct Reference {
    pub to: Text,
    pub path: String,
}

/// JSON without white space between its tokens, so that layout does not change a digest.
pub struct Compact<'a> {
    pub text: Cow<'a, str>,
    pub depth: usize,
}

impl<'a> Compact<'a> {
    /// `json` must be valid.
    pub fn of(json: &'a str) -> Self {
        let bytes = json.as_bytes();
        let (mut compact, mut copied, mut at) = (String::new(), 0, 0);
        let (mut depth, mut deepest) = (0_usize, 0);
        while let Some(byte) = bytes.get(at) {
            match byte {
                b'"' => at = end_of_string(bytes, at),
                b'[' | b'{' => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
                b']' | b'}' => depth = depth.saturating_sub(1),
                b' ' | b'\t' | b'\r' | b'\n' => {
                    compact.push_str(&json[copied..at]);
                    copied = at + 1;
                }
                _ => {}
            }
            at += 1;
        }
        let text = if copied == 0 { json.into() } else { (compact + &json[copied..]).into() };
        Self { text, depth: deepest }
    }
}

fn end_of_string(bytes: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    while let Some(found) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        at += found;
        if bytes[at] == b'"' {
            return at;
        }
        at += 2;
    }
    bytes.len()
}

impl Block {
    /// `compact` must be valid JSON as [`Compact`] leaves it.
    pub fn new(compact: &str) -> Rc<Self> {
        let (head, value, references) = Default::default();
        Rc::new(Self { text: compact.into(), digest: Digest::of(compact), head, value, references })
    }

    /// Reuses `known` if its content is the same, along with all that was learnt of it.
    pub fn reusing(known: Option<&Rc<Self>>, compact: &str) -> Rc<Self> {
        known.filter(|known| known.text() == compact).map_or_else(|| Self::new(compact), Rc::clone)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn digest(&self) -> Digest {
        self.digest
    }

    pub fn value(&self) -> Result<Value> {
        self.value.get_or_init(|| value::parse_saved(&self.text)).clone()
    }

    /// The value, for one look: it is not kept unless a render has already used it.
    pub fn peek(&self) -> Value {
        let parsed = self.value.get().cloned().unwrap_or_else(|| value::parse(&self.text));
        parsed.unwrap_or_default()
    }

    pub fn resolve_type(&self) -> Option<&Text> {
        self.head().resolve_type.as_ref()
    }

    /// A page's `path`.
    pub fn path(&self) -> Option<&Text> {
        self.head().path.as_ref()
    }

    pub fn references(&self) -> &[Reference] {
        self.references.get_or_init(|| {
            let mut references = Vec::new();
            self.peek().visit_references(&mut |node, path| {
                let to = node.resolve_type().cloned().unwrap_or_default();
                references.push(Reference { to, path: Segment::dotted(path) });
            });
            references
        })
    }

    fn head(&self) -> &Head {
        self.head.get_or_init(|| {
            let members = value::members(&self.text).unwrap_or_default();
            let text_of = |name: &str| {
                let (_, json) = members.iter().rfind(|(key, _)| &**key == name)?;
                let text = json.starts_with('"').then(|| value::parse(json).ok())??;
                text.as_text().filter(|text| !text.is_empty()).cloned()
            };
            Head { resolve_type: text_of(RESOLVE_TYPE), path: text_of("path") }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compacting_leaves_strings_alone() {
        let compact = Compact::of("{ \"a b\" :\r\n[ \"[ \\\" \\\\\", 1 ] }");
        assert_eq!((&*compact.text, compact.depth), (r#"{"a b":["[ \" \\",1]}"#, 2));
    }
}
