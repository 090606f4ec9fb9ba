//! Messages between an isolate and the Store: a line of JSON, then a line for each changed block,
//! `<id as JSON> TAB <compact JSON>`, in which nothing after the tab deletes. Compact JSON holds
//! no raw tab or newline, so blocks cross without being parsed or escaped.

use crate::decofile::Changes;
use crate::failure::{Code, Failure, Result};
use crate::value::{self, Text, Value, object};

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

/// How far each outside source of content has been followed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    /// The operator's latest timestamp.
    pub timestamp: Option<f64>,
    /// The last bundled decofile that was published, and when it was built.
    pub bundled: String,
    pub bundled_at: f64,
    pub kv_revision: String,
}

pub enum Command {
    /// What has changed since this revision.
    Pull {
        sequence: i64,
        revision: String,
    },
    Commit {
        base: i64,
        revision: String,
        source: String,
        marks: Marks,
    },
    History,
    /// What would take the head back to this revision.
    Restore {
        revision: String,
    },
    /// Tell this Channel object of every commit, until it is gone.
    Subscribe {
        channel: String,
    },
}

#[derive(Default)]
pub struct Reply {
    pub head: Head,
    /// The commit's base is not the head, or the revision to restore is not kept.
    pub refused: bool,
    /// The blocks are the whole decofile, not changes to it.
    pub whole: bool,
    /// `{revision, sequence, time, source}` for each that is kept, newest first.
    pub revisions: Value,
}

// These are written out, since serde's derives for them would be a fortieth of the module.

impl Marks {
    fn read(json: &Value) -> Self {
        Self {
            timestamp: json.get("timestamp").as_number(),
            bundled: json.text("bundled").into(),
            bundled_at: json.number("bundled_at"),
            kv_revision: json.text("kv_revision").into(),
        }
    }

    fn to_value(&self) -> Value {
        object! {
            "timestamp": self.timestamp,
            "bundled": &*self.bundled,
            "bundled_at": self.bundled_at,
            "kv_revision": &*self.kv_revision,
        }
    }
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
        let revision = fields.text("revision").into();
        Ok(match &**name {
            "pull" => Self::Pull { sequence: fields.number("sequence") as i64, revision },
            "commit" => Self::Commit {
                base: fields.number("base") as i64,
                revision,
                source: fields.text("source").into(),
                marks: Marks::read(fields.get("marks")),
            },
            "history" => Self::History,
            "restore" => Self::Restore { revision },
            "subscribe" => Self::Subscribe { channel: fields.text("channel").into() },
            _ => return Err(garbled()),
        })
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Pull { sequence, revision } => {
                object! {"pull": object! {"sequence": *sequence as f64, "revision": &**revision}}
            }
            Self::Commit { base, revision, source, marks } => object! {"commit": object! {
                "base": *base as f64,
                "revision": &**revision,
                "source": &**source,
                "marks": marks.to_value(),
            }},
            Self::History => object! {"history": Value::Null},
            Self::Restore { revision } => object! {"restore": object! {"revision": &**revision}},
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

fn garbled() -> Failure {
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

pub fn encode(command: &Command, changes: &Changes) -> Vec<u8> {
    let texts = || changes.iter().map(|(id, block)| (id, block.as_ref().map_or("", |b| b.text())));
    let mut message =
        header(&command.to_value(), texts().map(|(id, text)| id.len() * 2 + text.len() + 4).sum());
    for (id, text) in texts() {
        start_block(&mut message, id);
        message.extend_from_slice(text.as_bytes());
        message.push(b'\n');
    }
    message
}

pub type Lines<'a> = Vec<(Text, Option<&'a str>)>;

pub fn decode(message: &[u8]) -> Result<(Value, Lines<'_>)> {
    let text = str::from_utf8(message).ok().and_then(|text| text.strip_suffix('\n'));
    let mut lines = text.ok_or_else(garbled)?.split('\n');
    let header = lines.next().and_then(|line| value::parse(line).ok()).ok_or_else(garbled)?;
    let blocks = lines.map(|line| {
        let (id, text) = line.split_once('\t')?;
        Some((value::parse(id).ok()?.as_text()?.clone(), (!text.is_empty()).then_some(text)))
    });
    Ok((header, blocks.collect::<Option<_>>().ok_or_else(garbled)?))
}
