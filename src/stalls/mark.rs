//! The note of the running call, laid out for another process to read. Numbers are little-endian.
//!
//! | Bytes | Hold |
//! | --- | --- |
//! | 0 to 16 | A tag that the command chose, by which it finds the mark in this process's memory |
//! | 16 to 24 | The time |
//! | 24 to 40 | The call, and its URL if that matters. `refusals` reads them back |
//! | 40 to 44 | The call's id |
//! | 44 to 48 | The length of the rest, which is zero if nothing runs |
//! | From 48 | The module's key, a newline, and the block's id |

use super::Entry;
use crate::platform::Platform;

const BYTES: usize = 512;
const LABEL: usize = 48;
const NAME_BYTES: usize = 230;

pub struct Mark {
    bytes: Box<[u8; BYTES]>,
    /// For systems that do not let the command read this memory.
    printed: Option<Vec<u8>>,
}

impl Mark {
    /// The setting is the tag in hex, or `print`.
    pub fn new(setting: &str) -> Option<Self> {
        let mut bytes = Box::new([0; BYTES]);
        if setting == "print" {
            return Some(Self { bytes, printed: Some(Vec::new()) });
        }
        // In place, so that no other copy of the tag is left to be found.
        hex::decode_to_slice(setting, &mut bytes[..16]).ok()?;
        Some(Self { bytes, printed: None })
    }

    pub fn set(&mut self, entry: Option<&Entry>, platform: &dyn Platform) {
        let end = entry.map_or(LABEL, |entry| self.describe(entry));
        self.bytes[44..LABEL].copy_from_slice(&((end - LABEL) as u32).to_le_bytes());
        // Nothing in this process reads it, which must not make the stores look dead.
        let written = &std::hint::black_box(&self.bytes)[..end];
        if let Some(printed) = self.printed.as_mut().filter(|printed| **printed != written) {
            *printed = written.into();
            platform.log(&["vitrine-mark ", &hex::encode(written)].concat());
        }
    }

    /// Gives where the label ends.
    fn describe(&mut self, entry: &Entry) -> usize {
        let url = if entry.identity.is_of_request { entry.url } else { 0 };
        self.bytes[16..24].copy_from_slice(&entry.time.to_le_bytes());
        self.bytes[24..32].copy_from_slice(&entry.identity.call.to_le_bytes());
        self.bytes[32..40].copy_from_slice(&url.to_le_bytes());
        self.bytes[40..44].copy_from_slice(&entry.id.to_le_bytes());
        let names = [&*entry.module, "\n", entry.block.as_deref().unwrap_or_default()];
        names.iter().fold(LABEL, |start, name| {
            let length = name.len().min(NAME_BYTES);
            self.bytes[start..start + length].copy_from_slice(&name.as_bytes()[..length]);
            start + length
        })
    }
}
