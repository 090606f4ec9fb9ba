//! Escaping for every template. It writes what askama's own escaper does, but in runs, since that
//! one goes byte by byte and was most of the cost of a Rust section.

use crate::runs::{self, is};
use std::fmt::{self, Write};

#[derive(Clone, Copy, Default)]
pub struct Html;

pub fn escape_into(out: &mut impl Write, mut rest: &str) -> fmt::Result {
    let is_special = |block| {
        is(block, b'"') | is(block, b'&') | is(block, b'\'') | is(block, b'<') | is(block, b'>')
    };
    while let Some(at) = runs::find(rest, is_special) {
        out.write_str(&rest[..at])?;
        out.write_str(match rest.as_bytes()[at] {
            b'"' => "&#34;",
            b'&' => "&#38;",
            b'\'' => "&#39;",
            b'<' => "&#60;",
            _ => "&#62;",
        })?;
        rest = &rest[at + 1..];
    }
    out.write_str(rest)
}

impl askama::filters::Escaper for Html {
    fn write_escaped_str<W: Write>(&self, mut out: W, text: &str) -> fmt::Result {
        escape_into(&mut out, text)
    }
}
