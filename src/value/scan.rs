//! What one pass over JSON text tells, without parsing it.

use std::borrow::Cow;

/// What a value or a key takes once parsed, here or in JavaScript, besides its text.
pub const PART_BYTES: usize = 48;

/// About how much memory parsing this would take. It need not be valid.
pub fn weight(json: &str) -> usize {
    scan(json, |_| {}).weight
}

/// JSON without white space between its tokens, so that layout does not change a digest.
pub struct Compact<'a> {
    pub text: Cow<'a, str>,
    pub depth: usize,
    pub weight: usize,
}

impl<'a> Compact<'a> {
    /// `json` must be valid.
    pub fn of(json: &'a str) -> Self {
        let (mut compact, mut copied) = (String::new(), 0);
        let Scanned { depth, weight } = scan(json, |space| {
            if copied == 0 {
                compact.reserve_exact(json.len());
            }
            compact.push_str(&json[copied..space]);
            copied = space + 1;
        });
        let text = if copied == 0 { json.into() } else { (compact + &json[copied..]).into() };
        Self { text, depth, weight }
    }
}

struct Scanned {
    depth: usize,
    weight: usize,
}

fn scan(json: &str, mut at_space: impl FnMut(usize)) -> Scanned {
    let (bytes, mut at) = (json.as_bytes(), 0);
    let (mut depth, mut deepest, mut parts, mut text) = (0_usize, 0, 0_usize, 0);
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'"' => {
                let end = end_of_string(bytes, at);
                (text, at) = (text + end - at, end);
            }
            b'[' | b'{' => (depth, deepest, parts) = (depth + 1, deepest.max(depth + 1), parts + 1),
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' | b':' => parts += 1,
            b' ' | b'\t' | b'\r' | b'\n' => at_space(at),
            _ => {}
        }
        at += 1;
    }
    Scanned { depth: deepest, weight: parts.saturating_mul(PART_BYTES).saturating_add(text) }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compacting_leaves_strings_alone() {
        let compact = Compact::of("{ \"a b\" :\r\n[ \"[ \\\" \\\\\", 1 ] }");
        assert_eq!((&*compact.text, compact.depth), (r#"{"a b":["[ \" \\",1]}"#, 2));
    }

    #[test]
    fn small_values_weigh_far_more_than_their_text_and_space_weighs_nothing() {
        assert_eq!(weight("[0,0,0]"), 3 * PART_BYTES);
        assert_eq!(weight(r#"  "a,b:[c"  "#), 7);
    }
}
