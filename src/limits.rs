//! Every limit that the engine enforces. docs/limits.md explains them.

use crate::failure::{Code, Failure};
use std::cell::Cell;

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

/// How much of a limit some work has used.
#[derive(Default)]
pub(crate) struct Meter(Cell<usize>);

impl Meter {
    pub fn add(&self, amount: usize, limit: Limit) -> Result<(), Failure> {
        self.0.update(|used| used.saturating_add(amount));
        limit.check(self.0.get())
    }
}

pub const DECOFILE: Limit = Limit::bytes("the decofile's size", 24 * MB);
pub const BLOCKS: Limit = Limit::count("the number of blocks or members", 50_000);
pub const BLOCK_ID: Limit = Limit::bytes("the length of a block's id", KB);
pub const JSON_NESTING: Limit = Limit::count("JSON nesting", 128);
/// Small values take many times their text: `value::weight` has the measure.
pub const PARSED_INPUT: Limit = Limit::bytes("the memory that parsing this input takes", 8 * MB);
/// The same for one saved block, and for what site code and the build hand over.
pub const PARSED_CONTENT: Limit = Limit::bytes("the memory that parsing this value takes", 24 * MB);
pub const PARSED_SCHEMAS: Limit =
    Limit::bytes("the memory that parsing the schemas takes", 64 * MB);
pub const CALLER_REFERENCES: Limit = Limit::count("the number of references in props", 10_000);
/// Ids, cookies and failures repeat the path to a reference.
pub const REFERENCE_PATH: Limit = Limit::bytes("the length of the path to a reference", KB);
pub const MESSAGE_KEY: Limit = Limit::bytes("the size of a message's key", 64 * KB);
pub const MESSAGE_URL: Limit = Limit::bytes("the length of a message's URL", MB);
pub const LOGIN_BODY: Limit = Limit::bytes("the request body's size", 64 * KB);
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
pub const BATCH_GROUPS: Limit = Limit::count("the number of groups in a batch", 5000);
pub const BATCH_RESULTS: Limit = Limit::bytes("the size of a batch's results", 8 * MB);
pub const FORM_PARTS: Limit = Limit::count("the number of parts in a multipart body", 10_000);
pub const FIELD_NAME: Limit = Limit::bytes("the length of a field's name", 16 * KB);
pub const FORM_INDEX: Limit = Limit::count("a list index in a form", 10_000);
pub const PATTERN: Limit = Limit::bytes("the pattern's length", 4 * KB);
/// Worst-case steps of one pattern, and of all that a render tries.
pub const PATTERN_STEPS: Limit = Limit::count("the pattern's worst-case work", 200_000_000);

pub const BUILD_MANIFEST: Limit = Limit::bytes("the manifest's size", 2 * MB);
pub const BUILD_PART: Limit = Limit::bytes("the size of a build's part", ROW_BYTES);
pub const BUILD_PARTS: Limit = Limit::count("the number of a build's parts", 20_000);
pub const BUILD_INFO: Limit = Limit::bytes("the size of a build's table of files", 8 * MB);
pub const BUILDS_KEPT: i64 = 20;
/// The parts of pushed builds that an isolate keeps in memory.
pub const BUILD_FILES_BYTES: usize = 8 * MB;

pub const RENDERS_RUNNING: usize = 64;
pub const RENDERS_WAITING: usize = 2048;
/// The messages that run or wait on one socket, with the earlier drafts that they still hold.
pub const MESSAGES_BYTES: usize = 16 * MB;
pub const WATCHES: Limit = Limit::count("the number of watches on this socket", 2048);
pub const WATCHED_BYTES: Limit = Limit::bytes("the size of this socket's watches", 4 * MB);
/// The lists of the blocks that a socket's watches read.
pub const WATCHED_READS_BYTES: usize = 4 * MB;
pub const DRAFT: Limit = Limit::bytes("the size of this socket's draft", 12 * MB);
pub const STUDIO_DRAFT: Limit = Limit::bytes("the draft's size", 12 * MB);
/// It has to fit in a cookie.
pub const DRAFT_POINTER: Limit = Limit::bytes("the length of a draft's pointer", 2 * KB);

/// What all the requests in an isolate may hold at once, as bodies and as parsed input.
pub const BODIES_BYTES: usize = 16 * MB;
pub const PARSED_INPUTS_BYTES: usize = 8 * MB;
/// The same for whole decofiles on their way in or out.
pub const DECOFILES_BYTES: usize = 24 * MB;
/// More matchers than this are still decided, but no longer stick.
pub const STICKY_COOKIES: usize = 64;

pub const RENDER_TIME_MS: f64 = 10_000.0;
/// How long site code may run in a preview without reaching I/O. Elsewhere it has the render's time.
pub const PREVIEW_SPIN_MS: f64 = 2000.0;
pub const RELOAD_WAIT_MS: f64 = 120_000.0;
pub const REVISIONS_KEPT: i64 = 50;
/// A Durable Object's row holds 2 MB.
pub const ROW_BYTES: usize = MB;

pub const RENDER_CACHE_BYTES: usize = 12 * MB;
pub const SECTION_CACHE_BYTES: usize = 12 * MB;
/// The largest result of an uncached loader that is compared with the last, to spare a draw.
pub const COMPARED_RESULT_BYTES: usize = 64 * KB;
pub const RENDER_CACHE_MS: f64 = 60_000.0;
pub const LOADER_CACHE_BYTES: usize = 8 * MB;
pub const ROUTE_CACHE_BYTES: usize = 24 * MB;
/// Saved blocks beyond this are parsed again when next used.
pub const PARSED_BLOCKS_BYTES: usize = 16 * MB;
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
