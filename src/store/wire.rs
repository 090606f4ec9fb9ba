//! Messages between an isolate and the Store: a line of JSON, then a line for each changed block,
//! `<id as JSON> TAB <compact JSON>`, in which nothing after the tab deletes. Compact JSON holds
//! no raw tab or newline, so blocks cross without being parsed or escaped.
//!
//! A reply to a command that says `listed` may give `#<digest> <length>` in place of a block, which
//! the isolate then asks for if it lacks it. Isolates of the first release do not say so.

use super::Marks;
use crate::decofile::Changes;
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::value::{self, Text, Value, object};
use std::borrow::Cow;

/// The state of the Store, apart from its blocks.
#[derive(Clone, Debug, Default)]
pub struct Head {
    /// Counts commits. A commit names the one that it builds on.
    pub version: i64,
    /// Counts the commits that changed content.
    pub sequence: i64,
    pub revision: String,
    pub marks: Marks,
}

pub enum Command {
    /// What has changed since this revision.
    Pull {
        sequence: i64,
        revision: String,
        listed: bool,
    },
    /// The next megabyte or so of these blocks, joined, from this row of the first. They follow the
    /// reply's first line as they are.
    Contents {
        digests: Vec<String>,
        first_row: i64,
    },
    Commit {
        base: i64,
        revision: String,
        source: String,
        marks: Marks,
    },
    History {
        with_changes: bool,
    },
    /// What would take the head back to this revision.
    Restore {
        revision: String,
        listed: bool,
    },
    /// Tell this Channel object of every commit, until it is gone.
    Subscribe {
        channel: String,
    },
}

#[derive(Default)]
pub struct Reply {
    pub head: Head,
    /// The commit's base is not the head, or the revision or the contents are not kept.
    pub refused: bool,
    /// The blocks are the whole decofile, not changes to it.
    pub whole: bool,
    /// As `history` lists them.
    pub revisions: Value,
}

impl Head {
    pub fn read(json: &Value) -> Self {
        Self {
            version: json.number("version") as i64,
            sequence: json.number("sequence") as i64,
            revision: json.text("revision").into(),
            marks: Marks::read(json.get("marks")),
        }
    }

    pub fn to_value(&self) -> Value {
        object! {
            "version": self.version as f64,
            "sequence": self.sequence as f64,
            "revision": &*self.revision,
            "marks": self.marks.to_value(),
        }
    }
}

impl Command {
    pub fn read(json: &Value) -> Result<Self> {
        let [(name, fields)] = json.entries() else { return Err(garbled()) };
        let (revision, listed) = (fields.text("revision").into(), fields.get("listed").is_truthy());
        Ok(match &**name {
            "pull" => Self::Pull { sequence: fields.number("sequence") as i64, revision, listed },
            "contents" => Self::Contents {
                digests: fields.text("digests").split(' ').map(Into::into).collect(),
                first_row: fields.number("first_row") as i64,
            },
            "commit" => Self::Commit {
                base: fields.number("base") as i64,
                revision,
                source: fields.text("source").into(),
                marks: Marks::read(fields.get("marks")),
            },
            "history" => Self::History { with_changes: fields.get("changes").is_truthy() },
            "restore" => Self::Restore { revision, listed },
            "subscribe" => Self::Subscribe { channel: fields.text("channel").into() },
            _ => return Err(garbled()),
        })
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Pull { sequence, revision, listed } => object! {"pull": object! {
                "sequence": *sequence as f64,
                "revision": &**revision,
                "listed": *listed,
            }},
            Self::Contents { digests, first_row } => object! {"contents": object! {
                "digests": digests.join(" "),
                "first_row": *first_row as f64,
            }},
            Self::Commit { base, revision, source, marks } => object! {"commit": object! {
                "base": *base as f64,
                "revision": &**revision,
                "source": &**source,
                "marks": marks.to_value(),
            }},
            Self::History { with_changes } => {
                object! {"history": object! {"changes": *with_changes}}
            }
            Self::Restore { revision, listed } => {
                object! {"restore": object! {"revision": &**revision, "listed": *listed}}
            }
            Self::Subscribe { channel } => object! {"subscribe": object! {"channel": &**channel}},
        }
    }
}

impl Reply {
    pub fn read(json: &Value) -> Self {
        Self {
            head: Head::read(json.get("head")),
            refused: json.get("refused").is_truthy(),
            whole: json.get("whole").is_truthy(),
            revisions: json.get("revisions").clone(),
        }
    }

    pub fn to_value(&self) -> Value {
        object! {
            "head": self.head.to_value(),
            "refused": self.refused,
            "whole": self.whole,
            "revisions": self.revisions.clone(),
        }
    }
}

pub fn garbled() -> Failure {
    Failure::new(Code::Busy, "a message to or from the store was garbled")
}

pub fn header(header: &Value, room: usize) -> Vec<u8> {
    let mut message = header.to_json().into_bytes();
    message.reserve_exact(room + 1);
    message.push(b'\n');
    message
}

pub fn start_block(message: &mut Vec<u8>, id: &str) {
    message.extend_from_slice(value::quote(id).as_bytes());
    message.push(b'\t');
}

/// The parts of a command's message. They borrow the blocks, which can be megabytes.
pub fn encode<'a>(command: &Command, changes: &'a Changes) -> Vec<Cow<'a, [u8]>> {
    let mut parts = vec![command.to_value().to_json().into_bytes().into()];
    for (id, block) in changes {
        parts.push(["\n", &value::quote(id), "\t"].concat().into_bytes().into());
        parts.extend(block.as_ref().map(|block| block.text().as_bytes().into()));
    }
    parts.push(b"\n".into());
    parts
}

/// A message's first line, and the rest.
pub fn split(message: &[u8]) -> Result<(Value, &[u8])> {
    let end = memchr::memchr(b'\n', message).ok_or_else(garbled)?;
    Ok((read_header(&message[..end])?, &message[end + 1..]))
}

pub fn read_header(line: &[u8]) -> Result<Value> {
    str::from_utf8(line).ok().and_then(|line| value::parse(line).ok()).ok_or_else(garbled)
}

pub enum Entry<'a> {
    Deleted,
    Text(&'a str),
    Listed(Digest, usize),
}

pub fn read_block(line: &[u8]) -> Result<(Text, Entry<'_>)> {
    let read = || {
        let (id, text) = str::from_utf8(line).ok()?.split_once('\t')?;
        let entry = match text.strip_prefix('#').and_then(|listed| listed.split_once(' ')) {
            Some((digest, length)) => {
                Entry::Listed(Digest::from_hex(digest)?, length.parse().ok()?)
            }
            None if text.is_empty() => Entry::Deleted,
            None => Entry::Text(text),
        };
        Some((value::parse(id).ok()?.as_text()?.clone(), entry))
    };
    read().ok_or_else(garbled)
}
