//! Reads a [`Value`] into a Rust type, which may borrow its text, naming the prop that does not fit.

use super::{Text, Value};
use crate::failure::{Code, Failure, Result};
use serde::de::{self, Deserialize, DeserializeSeed, IntoDeserializer, Visitor};
use std::fmt;

/// The newtype name by which a field asks for its sections, rendered.
pub const SECTIONS: &str = "$vitrine::sections";

/// What reading needs from the render that it serves.
pub trait Surroundings {
    /// The value that a handle stands for, kept for as long as what is read from it.
    fn open(&self, value: &Value) -> &Value;
    fn render_sections(&self, value: &Value) -> Result<String>;
    /// Whether a prop of another type is taken as JavaScript would take it, rather than refused.
    fn is_lenient(&self) -> bool;
}

/// A value where text is expected.
pub fn as_text(value: &Value) -> Text {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(_) | Value::Bool(true) => value.to_json().into(),
        _ => Text::default(),
    }
}

pub struct Mismatch {
    pub failure: Failure,
    /// Innermost first.
    path: Vec<String>,
}

impl Mismatch {
    pub fn path(&self) -> impl Iterator<Item = &str> {
        self.path.iter().rev().map(String::as_str)
    }

    fn within(mut self, key: impl ToString) -> Self {
        self.path.push(key.to_string());
        self
    }
}

pub fn read<'a, T: Deserialize<'a>>(
    value: &'a Value,
    around: &'a dyn Surroundings,
) -> Result<T, Mismatch> {
    T::deserialize(Reader { value, around })
}

impl From<Failure> for Mismatch {
    fn from(failure: Failure) -> Self {
        Self { failure, path: Vec::new() }
    }
}

impl de::Error for Mismatch {
    fn custom<M: fmt::Display>(message: M) -> Self {
        Failure::new(Code::RenderFailed, message.to_string()).into()
    }

    /// Whether a field borrows is no concern of whoever reads the card.
    fn invalid_type(found: de::Unexpected, expected: &dyn de::Expected) -> Self {
        let expected = expected.to_string().replace("borrowed ", "");
        de::Error::custom(de::value::Error::invalid_type(found, &&*expected))
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failure.fmt(f)
    }
}

impl fmt::Debug for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failure.fmt(f)
    }
}

impl std::error::Error for Mismatch {}

#[derive(Clone, Copy)]
struct Reader<'a> {
    value: &'a Value,
    around: &'a dyn Surroundings,
}

impl Reader<'_> {
    fn may_convert(&self) -> bool {
        self.around.is_lenient() && !matches!(self.value, Value::Failed(_))
    }
}

impl<'de> de::Deserializer<'de> for Reader<'de> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        let around = self.around;
        let is_closed = matches!(self.value, Value::Handle(_) | Value::Json(_));
        let value = if is_closed { around.open(self.value) } else { self.value };
        match value {
            Value::Undefined | Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Number(n) if n.fract() == 0.0 && n.abs() < 9e15 => visitor.visit_i64(*n as i64),
            Value::Number(number) => visitor.visit_f64(*number),
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::List(list) => visitor.visit_seq(Items { rest: list.iter().enumerate(), around }),
            Value::Object(object) => {
                visitor.visit_map(Fields { rest: object.entries().iter(), current: None, around })
            }
            Value::Failed(failure) => Err(failure.clone().into()),
            _ => Err(de::Error::invalid_type(de::Unexpected::Other("a block"), &visitor)),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.may_convert() {
            return visitor.visit_bool(self.value.is_truthy());
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.may_convert() {
            return visitor.visit_str(&as_text(self.around.open(self.value)));
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        let has_fields = matches!(self.value, Value::Object(_) | Value::Handle(_) | Value::Json(_));
        if !has_fields && self.may_convert() {
            return visitor.visit_map(Fields {
                rest: [].iter(),
                current: None,
                around: self.around,
            });
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.value.is_nullish() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        if name != SECTIONS {
            return visitor.visit_newtype_struct(self);
        }
        visitor.visit_string(self.around.render_sections(self.value)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.value.as_str() {
            Some(name) => visitor.visit_enum(name.into_deserializer()),
            None => self.deserialize_any(visitor),
        }
    }

    /// A prop that the type lacks is never read, so a failed loader there does no harm.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str bytes byte_buf unit
        unit_struct seq tuple tuple_struct map identifier
    }
}

struct Items<'a> {
    rest: std::iter::Enumerate<std::slice::Iter<'a, Value>>,
    around: &'a dyn Surroundings,
}

impl<'de> de::SeqAccess<'de> for Items<'de> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        // A flag with no matching variant leaves an undefined item.
        let next = self.rest.find(|(_, item)| !matches!(item, Value::Undefined));
        let Some((index, value)) = next else { return Ok(None) };
        let item = seed.deserialize(Reader { value, around: self.around });
        item.map(Some).map_err(|mismatch| mismatch.within(index))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

struct Fields<'a> {
    rest: std::slice::Iter<'a, (Text, Value)>,
    current: Option<&'a (Text, Value)>,
    around: &'a dyn Surroundings,
}

impl<'de> de::MapAccess<'de> for Fields<'de> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        // The admin saves a cleared field as null, which means the same as leaving it out.
        self.current = self.rest.find(|(_, value)| !value.is_nullish());
        self.current.map(|(key, _)| seed.deserialize((**key).into_deserializer())).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mismatch> {
        let (key, value) = self.current.expect("serde reads a key before its value");
        seed.deserialize(Reader { value, around: self.around }).map_err(|error| error.within(key))
    }
}
