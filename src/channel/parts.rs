//! A document as a list of parts, in which those that its watch was last sent are only numbers.

use crate::decofile::Address;
use crate::render::{Document, Part};
use crate::value::{Value, escape_as_ascii, object, quote};
use hashbrown::HashMap;

/// The hash of each part of a watch's last reply.
#[derive(Default)]
pub struct SentParts(Vec<u64>);

impl SentParts {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// The JSON of the next reply's parts, which become the last.
    pub fn advance_to(&mut self, document: &Document) -> String {
        let known: HashMap<u64, usize> = self.0.iter().copied().zip(0..).collect();
        let (html, mut json) = (document.markup.to_string(), String::from("["));
        for (index, part) in document.outline.iter().enumerate() {
            json.push_str(if index == 0 { "" } else { "," });
            match known.get(&part.hash) {
                Some(place) => json.push_str(itoa::Buffer::new().format(*place)),
                None => spell_out(part, &html[part.bytes.clone()], &mut json),
            }
        }
        self.0 = document.outline.iter().map(|part| part.hash).collect();
        json + "]"
    }
}

fn spell_out(part: &Part, html: &str, json: &mut String) {
    json.push_str("{\"html\":\"");
    escape_as_ascii(json, html);
    json.push('"');
    if let Some((id, chain)) = &part.section {
        let place = |at: Address| object! {"block": at.block.cloned(), "path": at.props.join(".")};
        let trail = Value::list(chain.trail().into_iter().map(place));
        json.extend([",\"id\":", &quote(id), ",\"at\":", &trail.to_json()]);
    }
    json.push('}');
}
