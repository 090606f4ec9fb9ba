//! Reads frames. Props stay text, so a cached preview is answered without parsing them.

use crate::failure::{Failure, Result};
use crate::{limits, value};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use std::borrow::Cow;

const NO_KEY: &str = "null";

pub enum Message<'a> {
    Render(Asked<'a>),
    Unwatch,
    Draft { blocks: &'a str, reset: bool },
}

pub struct Asked<'a> {
    pub url: Cow<'a, str>,
    /// As JSON.
    pub props: Option<Cow<'a, str>>,
    pub watch: bool,
    /// A watch whose replies are to come in parts.
    pub in_parts: bool,
}

/// Each field stays raw, so that a wrong one still leaves the key to answer under.
#[derive(Deserialize)]
struct Fields<'a> {
    #[serde(borrow)]
    key: Option<&'a RawValue>,
    #[serde(rename = "type")]
    kind: Option<&'a RawValue>,
    url: Option<&'a RawValue>,
    props: Option<&'a RawValue>,
    watch: Option<&'a RawValue>,
    parts: Option<&'a RawValue>,
    blocks: Option<&'a RawValue>,
    reset: Option<&'a RawValue>,
}

/// The text of each message in a frame.
pub fn split(frame: &[u8]) -> Result<Vec<&str>> {
    limits::FRAME.check(frame.len())?;
    let text = str::from_utf8(frame).map_err(|_| Failure::bad_message("the frame is not UTF-8"))?;
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if !text.starts_with('[') {
        return Ok(vec![text]);
    }
    // Counted first, as values that take no room.
    let counted: Vec<IgnoredAny> = serde_json::from_str(text).map_err(invalid)?;
    limits::FRAME_MESSAGES.check(counted.len())?;
    let messages: Vec<&RawValue> = serde_json::from_str(text).map_err(invalid)?;
    if messages.is_empty() {
        return Err(Failure::bad_message("the frame holds no message"));
    }
    Ok(messages.into_iter().map(RawValue::get).collect())
}

fn invalid(error: serde_json::Error) -> Failure {
    Failure::bad_message(format!("invalid JSON: {error}"))
}

/// A message's key as JSON, and what it asks.
pub fn read(text: &str) -> (Cow<'_, str>, Result<Message<'_>>) {
    if !text.starts_with('{') {
        return (NO_KEY.into(), Err(Failure::bad_message("a message must be a JSON object")));
    }
    match serde_json::from_str::<Fields>(text) {
        Ok(fields) => {
            let key = fields.key.map_or(NO_KEY, RawValue::get);
            match limits::MESSAGE_KEY.check(key.len()) {
                Ok(()) => (canonical(key), interpret(&fields)),
                Err(failure) => (NO_KEY.into(), Err(failure)),
            }
        }
        Err(error) => (NO_KEY.into(), Err(invalid(error))),
    }
}

/// Keys name watches, so two spellings of one must be the same.
fn canonical(key: &str) -> Cow<'_, str> {
    if !key.contains('\\') && !key.starts_with(['{', '[']) {
        return key.into();
    }
    value::parse(key).map_or(key.into(), |parsed| parsed.to_json().into())
}

fn interpret<'a>(fields: &Fields<'a>) -> Result<Message<'a>> {
    let is_true = |field: Option<&RawValue>| field.is_some_and(|raw| raw.get() == "true");
    match fields.kind.map(RawValue::get) {
        None | Some("\"render\"") => {
            let url = fields.url.and_then(|raw| string_in(raw.get()));
            let url = url.ok_or_else(|| Failure::bad_message("`url` is required, as a string"))?;
            limits::MESSAGE_URL.check(url.len())?;
            let props = fields.props.map(|raw| string_in(raw.get()).unwrap_or(raw.get().into()));
            let watch = is_true(fields.watch);
            let in_parts = watch && is_true(fields.parts);
            Ok(Message::Render(Asked { url, props, watch, in_parts }))
        }
        Some("\"unwatch\"") => Ok(Message::Unwatch),
        Some("\"draft\"") => Ok(Message::Draft {
            blocks: fields.blocks.map_or("{}", RawValue::get),
            reset: is_true(fields.reset),
        }),
        Some(other) => {
            Err(Failure::bad_message(format!("unknown type {other}; expected unwatch or draft")))
        }
    }
}

fn string_in(json: &str) -> Option<Cow<'_, str>> {
    let inner = json.strip_prefix('"')?.strip_suffix('"')?;
    if !inner.contains('\\') {
        return Some(inner.into());
    }
    let read = |json: &str| serde_json::from_str::<String>(json).map_err(invalid);
    value::with_lone_surrogates_mended(json, read).ok().map(Cow::Owned)
}

/// The key of a frame that is too large to parse, if it comes first, as clients write it.
pub fn key_at_start(frame: &[u8]) -> String {
    let start = String::from_utf8_lossy(&frame[..frame.len().min(1024)]);
    let after = ["{", "\"key\"", ":"]
        .iter()
        .try_fold(&*start, |rest, token| rest.trim_start().strip_prefix(token));
    let key = after.and_then(|rest| {
        serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>().next()?.ok()
    });
    key.map_or(NO_KEY, RawValue::get).into()
}

/// The key, as JSON, of each message that a frame is owed a reply for.
pub fn keys_in(frame: &[u8]) -> Vec<String> {
    let keys = split(frame)
        .map(|messages| messages.into_iter().map(|text| read(text).0.into_owned()).collect());
    keys.unwrap_or_else(|_| vec![key_at_start(frame)])
}
