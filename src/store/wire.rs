//! Messages between an isolate and the Store: a line of JSON, then a line for each changed block,
//! `<id as JSON> TAB <compact JSON>`, in which nothing after the tab deletes. Compact JSON holds
//! no raw tab or newline, so blocks cross without being parsed or escaped.

use crate::decofile::Changes;
use crate::failure::{Code, Failure, Result};
use crate::value::{self, Text};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// The state of the Store, apart from its blocks.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Head {
    /// Counts commits. A commit names the one that it builds on.
    pub version: i64,
    /// Counts the commits that changed content.
    pub sequence: i64,
    pub revision: String,
    pub marks: Marks,
}

/// How far each outside source of content has been followed.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Marks {
    /// The operator's latest timestamp.
    pub timestamp: Option<f64>,
    /// The last bundled decofile that was published, and when it was built.
    pub bundled: String,
    pub bundled_at: f64,
    pub kv_revision: String,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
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

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Reply {
    pub head: Head,
    /// The commit's base is not the head, or the revision to restore is not kept.
    pub refused: bool,
    /// The blocks are the whole decofile, not changes to it.
    pub whole: bool,
    pub revisions: Vec<Revision>,
}

#[derive(Deserialize, Serialize)]
pub struct Revision {
    pub revision: String,
    pub sequence: i64,
    pub time: i64,
    pub source: String,
}

pub fn header(header: &impl Serialize, room: usize) -> Vec<u8> {
    let mut message = serde_json::to_vec(header).expect("headers are plain data");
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
        header(command, texts().map(|(id, text)| id.len() * 2 + text.len() + 4).sum());
    for (id, text) in texts() {
        start_block(&mut message, id);
        message.extend_from_slice(text.as_bytes());
        message.push(b'\n');
    }
    message
}

pub type Lines<'a> = Vec<(Text, Option<&'a str>)>;

pub fn decode<H: DeserializeOwned>(message: &[u8]) -> Result<(H, Lines<'_>)> {
    let garbled = || Failure::new(Code::Busy, "a message to or from the store was garbled");
    let text = str::from_utf8(message).ok().and_then(|text| text.strip_suffix('\n'));
    let mut lines = text.ok_or_else(garbled)?.split('\n');
    let header =
        lines.next().and_then(|line| serde_json::from_str(line).ok()).ok_or_else(garbled)?;
    let blocks = lines.map(|line| {
        let (id, text) = line.split_once('\t')?;
        Some((value::parse(id).ok()?.as_text()?.clone(), (!text.is_empty()).then_some(text)))
    });
    Ok((header, blocks.collect::<Option<_>>().ok_or_else(garbled)?))
}
