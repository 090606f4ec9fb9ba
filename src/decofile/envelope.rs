//! Gets a decofile's JSON out of the forms in which it travels.

use crate::failure::{Failure, Result};
use crate::limits;
use crate::request::base64_decode;
use serde::de::IgnoredAny;
use std::io::Read;

/// Room for the operator's `{timestamp, source, decofile}` around a decofile at its limit.
pub const MAX_BYTES: usize = limits::DECOFILE.max + 4096;

/// Reads JSON in UTF-8 or UTF-16, Brotli of it, or base64 of that Brotli (`decofile.bin`).
/// Brotli has no signature, so `declared_brotli` settles what its first bytes cannot.
pub fn open(bytes: Vec<u8>, declared_brotli: bool) -> Result<String> {
    let bytes = into_utf8(bytes);
    if bytes.trim_ascii().is_empty() {
        return Err(Failure::bad_message("the body is empty; expected JSON"));
    }
    let is_text = str::from_utf8(&bytes).is_ok();
    // `null` and `1234` are base64 as well.
    let looks_like_json = bytes.trim_ascii_start().starts_with(b"{")
        || str::from_utf8(&bytes)
            .is_ok_and(|text| serde_json::from_str::<IgnoredAny>(text).is_ok());
    let packed = match () {
        () if looks_like_json && !declared_brotli => {
            // Brotli can begin with a brace too, but is then never valid text.
            return if is_text {
                text_of(bytes)
            } else {
                inflate(&bytes).or_else(|_| text_of(bytes))
            };
        }
        () if is_text && !declared_brotli => base64_decode(&bytes),
        () => None,
    };
    match packed {
        Some(packed) => {
            drop(bytes);
            inflate(&packed)
        }
        None => match inflate(&bytes) {
            // Text that is no base64 was most likely meant as JSON, whose parser says what is wrong.
            Err(_) if is_text && !declared_brotli => text_of(bytes),
            inflated => inflated,
        },
    }
}

/// Reads JSON that is not compressed.
pub fn plain(bytes: Vec<u8>) -> Result<String> {
    text_of(into_utf8(bytes))
}

fn inflate(packed: &[u8]) -> Result<String> {
    let mut reader = brotli_decompressor::Decompressor::new(packed, 4096);
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 64 * 1024]);
    loop {
        let length = reader.read(&mut chunk).map_err(|_| {
            Failure::bad_message("invalid Brotli: the body is neither JSON nor whole Brotli of it")
        })?;
        if length == 0 {
            return text_of(into_utf8(bytes));
        }
        if bytes.len() + length > MAX_BYTES {
            return Err(limits::DECOFILE.exceeded().context("decompressing"));
        }
        // Doubling would overshoot the limit by megabytes that Wasm never gives back.
        if bytes.capacity() < bytes.len() + length {
            bytes.reserve_exact(length.max(bytes.len() / 4));
        }
        bytes.extend_from_slice(&chunk[..length]);
    }
}

/// Drops a byte-order mark, and converts the UTF-16 that one announces.
fn into_utf8(mut bytes: Vec<u8>) -> Vec<u8> {
    let unit_of = match bytes[..] {
        [0xEF, 0xBB, 0xBF, ..] => {
            bytes.drain(..3);
            return bytes;
        }
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => return bytes,
    };
    let characters = || {
        let units = bytes[2..].as_chunks().0.iter().copied().map(unit_of);
        char::decode_utf16(units).map(|read| read.unwrap_or(char::REPLACEMENT_CHARACTER))
    };
    let mut text = String::with_capacity(characters().map(char::len_utf8).sum());
    text.extend(characters());
    text.into_bytes()
}

fn text_of(bytes: Vec<u8>) -> Result<String> {
    String::from_utf8(bytes).map_err(|error| {
        let at = error.utf8_error().valid_up_to();
        Failure::bad_message(format!("the JSON is not UTF-8 at byte {at}; save it as UTF-8"))
    })
}
