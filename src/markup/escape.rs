//! Escaping for every template. It writes what askama's own escaper does, but in runs, since that
//! one goes byte by byte and was most of the cost of a Rust section.

use std::fmt::{self, Write};

#[derive(Clone, Copy, Default)]
pub struct Html;

/// One bit for each of `"&'<>`, all of which are below 64.
const SPECIAL: u64 = 1 << b'"' | 1 << b'&' | 1 << b'\'' | 1 << b'<' | 1 << b'>';

pub fn escape_into(out: &mut impl Write, text: &str) -> fmt::Result {
    let (bytes, mut written, mut at) = (text.as_bytes(), 0, 0);
    while at < bytes.len() {
        let byte = bytes[at];
        at += 1;
        if byte < 64 && SPECIAL >> byte & 1 == 1 {
            out.write_str(&text[written..at - 1])?;
            out.write_str(match byte {
                b'"' => "&#34;",
                b'&' => "&#38;",
                b'\'' => "&#39;",
                b'<' => "&#60;",
                _ => "&#62;",
            })?;
            written = at;
        }
    }
    out.write_str(&text[written..])
}

impl askama::filters::Escaper for Html {
    fn write_escaped_str<W: Write>(&self, mut out: W, text: &str) -> fmt::Result {
        escape_into(&mut out, text)
    }
}
