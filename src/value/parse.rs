//! Reads JSON text, whole or one level at a time.

use super::{List, Object, PART_BYTES, Text, Value, weight};
use crate::failure::{Code, Failure, Result};
use crate::limits::{self, Limit};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;
use std::rc::Rc;

/// Reads what a caller sent.
pub fn parse(text: &str) -> Result<Value> {
    parse_within(text, limits::PARSED_INPUT)
}

pub fn parse_within(text: &str, limit: Limit) -> Result<Value> {
    parse_as(text, limit, false)
}

pub fn parse_saved(text: &str) -> Result<Value> {
    parse_as(text, limits::PARSED_CONTENT, true)
}

fn parse_as(text: &str, limit: Limit, is_saved: bool) -> Result<Value> {
    if text.len() > limit.max / PART_BYTES {
        limit.check(weight(text))?;
    }
    with_lone_surrogates_mended(text, |text| {
        let mut reader = serde_json::Deserializer::from_str(text);
        reader.disable_recursion_limit();
        let value = Nested { depth: 0, is_saved }.deserialize(&mut reader).map_err(invalid)?;
        reader.end().map_err(invalid)?;
        Ok(value)
    })
}

/// An object's members, each still as its text.
pub type Members<'a> = Vec<(Text, &'a str)>;

/// Splits an object without parsing its values, which costs no memory for them.
pub fn members(text: &str) -> Result<Members<'_>> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let members = reader.deserialize_map(MemberTexts).map_err(invalid)?;
    reader.end().map_err(invalid)?;
    Ok(members)
}

/// The text of one member of an object, of which the last counts.
pub fn member<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    serde_json::Deserializer::from_str(text).deserialize_map(MemberText(name)).ok()?
}

fn invalid(error: serde_json::Error) -> Failure {
    let cause = error.to_string();
    let passed = [limits::JSON_NESTING, limits::BLOCKS].map(|limit| limit.exceeded());
    let passed = passed.into_iter().find(|limit| cause.starts_with(&limit.message));
    passed.unwrap_or_else(|| Failure::bad_message(format!("invalid JSON: {cause}")))
}

/// JavaScript writes half of a cut emoji as a lone surrogate escape, which UTF-8 cannot hold. If
/// reading fails and there is one, this reads again with U+FFFD in its place.
pub fn with_lone_surrogates_mended<T>(text: &str, read: impl Fn(&str) -> Result<T>) -> Result<T> {
    read(text).or_else(|failure| {
        let mended = (failure.code == Code::BadMessage).then(|| mend(text)).flatten();
        mended.map_or(Err(failure), |mended| read(&mended))
    })
}

fn mend(text: &str) -> Option<String> {
    let unit_at = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    let mut mended: Option<String> = None;
    let mut at = 0;
    while let Some(found) = text.as_bytes().get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        at += found;
        match (unit_at(at), unit_at(at + 6)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => at += 12,
            (Some(0xD800..0xE000), _) => {
                mended.get_or_insert_with(|| text.into()).replace_range(at..at + 6, "\\ufffd");
                at += 6;
            }
            _ => at += 2,
        }
    }
    mended
}

#[derive(Clone, Copy)]
struct Nested {
    depth: usize,
    is_saved: bool,
}

impl Nested {
    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        limits::JSON_NESTING.check(self.depth + 1).map_err(E::custom)?;
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Nested {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Nested {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut reader: A) -> Result<Value, A::Error> {
        let inner = self.deeper()?;
        let mut items = Vec::new();
        while let Some(item) = reader.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Value::List(Rc::new(List::new(items).saved_if(self.is_saved))))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut reader: A) -> Result<Value, A::Error> {
        let inner = self.deeper()?;
        let mut entries = Vec::new();
        while let Some(Key(key)) = reader.next_key()? {
            entries.push((key, reader.next_value_seed(inner)?));
        }
        Ok(Object::new(entries).saved_if(self.is_saved).into())
    }
}

/// Reads a key with one allocation, where serde's `Rc<str>` makes two.
struct Key(Text);

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        match reader.deserialize_str(Nested { depth: 0, is_saved: false })? {
            Value::String(text) => Ok(Self(text)),
            _ => Err(de::Error::custom("a key must be a string")),
        }
    }
}

struct MemberText<'a>(&'a str);

impl<'de> Visitor<'de> for MemberText<'_> {
    type Value = Option<&'de str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut reader: A) -> Result<Self::Value, A::Error> {
        let mut found = None;
        while let Some((Key(key), value)) = reader.next_entry::<Key, &RawValue>()? {
            found = if *key == *self.0 { Some(value.get()) } else { found };
        }
        Ok(found)
    }
}

struct MemberTexts;

impl<'de> Visitor<'de> for MemberTexts {
    type Value = Members<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut reader: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some((Key(key), value)) = reader.next_entry::<Key, &RawValue>()? {
            members.push((key, value.get()));
            // A delta may delete every block and write as many new ones.
            limits::BLOCKS.check(members.len().div_ceil(2)).map_err(de::Error::custom)?;
        }
        Ok(members)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_order_and_the_last_repeat_wins() {
        assert_eq!(parse(r#"{"b":1,"a":2,"b":3}"#).unwrap().to_json(), r#"{"b":3,"a":2}"#);
    }

    #[test]
    fn nesting_is_allowed_up_to_the_limit() {
        let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
        assert_eq!(parse(&nested(128)).unwrap().shape().depth, 128);
        assert_eq!(parse(&nested(129)).unwrap_err().code, Code::TooLarge);
    }

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let value = parse(r#""\ud83d \ud83d\ude00 \\ud83d \ude00""#).unwrap();
        assert_eq!(value.as_str(), Some("\u{fffd} 😀 \\ud83d \u{fffd}"));
    }
}
