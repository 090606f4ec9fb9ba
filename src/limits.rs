//! Every limit that the engine enforces. docs/limits.md explains them.

use crate::failure::{Code, Failure};

const KB: usize = 1024;
const MB: usize = 1024 * KB;

/// A bound on a size or a count, which knows how to say that it was passed.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub max: usize,
    what: &'static str,
    unit: Unit,
}

#[derive(Clone, Copy, Debug)]
enum Unit {
    Bytes,
    Count,
}

impl Limit {
    const fn bytes(what: &'static str, max: usize) -> Self {
        Self { max, what, unit: Unit::Bytes }
    }

    const fn count(what: &'static str, max: usize) -> Self {
        Self { max, what, unit: Unit::Count }
    }

    pub fn check(&self, amount: usize) -> Result<(), Failure> {
        if amount > self.max { Err(self.exceeded()) } else { Ok(()) }
    }

    #[cold]
    pub fn exceeded(&self) -> Failure {
        let max = match self.unit {
            Unit::Bytes if self.max >= MB => format!("{} MB", self.max / MB),
            Unit::Bytes => format!("{} KB", self.max / KB),
            Unit::Count => self.max.to_string(),
        };
        Failure::new(Code::TooLarge, format!("{} is over the limit of {max}", self.what))
    }
}

pub const DECOFILE: Limit = Limit::bytes("the decofile's size", 24 * MB);
pub const BLOCK_ID: Limit = Limit::bytes("the length of a block's id", KB);
pub const JSON_NESTING: Limit = Limit::count("JSON nesting", 128);
pub const FRAME: Limit = Limit::bytes("the socket frame's size", 16 * MB);
pub const FRAME_MESSAGES: Limit = Limit::count("the number of messages in a frame", 4096);
pub const BODY: Limit = Limit::bytes("the request body's size", 16 * MB);
pub const LINK: Limit = Limit::bytes("the length of this section's link", 15 * KB);
pub const SECTION_HTML: Limit = Limit::bytes("the section's HTML", 8 * MB);
pub const DOCUMENT_HTML: Limit = Limit::bytes("the page's HTML", 16 * MB);

pub const RESOLVER_STEPS: Limit = Limit::count("the number of resolver steps", 100_000);
/// Keeps recursion through blocks, `ctx.invoke` and nested sections within the stack.
pub const RESOLVER_DEPTH: Limit = Limit::count("the depth of references", 400);
/// Calls of `ctx.invoke` and `ctx.get` that one block leads to. Recursion that branches would spend
/// the whole render's steps long before it ran deep.
pub const SITE_CALLS: Limit = Limit::count("the number of calls that one block leads to", 5000);
pub const SECTIONS_DRAWN: Limit = Limit::count("the number of sections within one section", 25_000);
pub const SECTION_DEPTH: Limit = Limit::count("the depth of nested sections", 48);
/// Blocks are shared, so a few of them can describe a value that no memory could hold.
pub const RESOLVED_VALUE: Limit = Limit::bytes("the resolved value's size", 24 * MB);
pub const BATCH_CALLS: Limit = Limit::count("the number of calls in a batch", 1000);
pub const FORM_INDEX: Limit = Limit::count("a list index in a form", 10_000);
pub const PATTERN: Limit = Limit::bytes("the pattern's length", 4 * KB);
/// Worst-case steps of a pattern that has to run on a backtracking engine.
pub const PATTERN_STEPS: Limit = Limit::count("the pattern's worst-case work", 200_000_000);

pub const RENDERS_RUNNING: usize = 64;
pub const RENDERS_WAITING: usize = 2048;
pub const WAITING_BYTES: usize = 32 * MB;
pub const WATCHES: Limit = Limit::count("the number of watches on this socket", 2048);
pub const WATCHED_BYTES: Limit = Limit::bytes("the size of this socket's watches", 16 * MB);

pub const RENDER_TIME_MS: f64 = 10_000.0;
pub const RELOAD_WAIT_MS: f64 = 120_000.0;
pub const REVISIONS_KEPT: i64 = 50;
/// A Durable Object's row holds 2 MB.
pub const ROW_BYTES: usize = MB;

pub const RENDER_CACHE_BYTES: usize = 8 * MB;
pub const RENDER_CACHE_MS: f64 = 60_000.0;
pub const LOADER_CACHE_BYTES: usize = 8 * MB;
/// Sessions beyond this leave memory, and are read from storage when next used.
pub const IDLE_SESSION_BYTES: usize = 16 * MB;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_admits_its_maximum_and_names_itself_beyond() {
        assert!(BODY.check(16 * MB).is_ok());
        let failure = BODY.check(16 * MB + 1).unwrap_err();
        assert_eq!(failure.code, Code::TooLarge);
        assert_eq!(failure.message, "the request body's size is over the limit of 16 MB");
    }
}
