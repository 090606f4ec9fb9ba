//! Making values.

use super::{Object, Text, Value};
use crate::failure::Failure;
use crate::handle::Handle;
use std::rc::Rc;

/// Builds an object from `"key": value` pairs whose values convert into [`Value`].
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::value::Value::object([$(($key, $crate::value::Value::from($value))),*])
    };
}
pub(crate) use object;

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(Rc::new(object))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::String(text.into())
    }
}

impl From<Text> for Value {
    fn from(text: Text) -> Self {
        Self::String(text)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        Self::Number(number as f64)
    }
}

impl From<Handle> for Value {
    fn from(handle: Handle) -> Self {
        Self::Handle(handle)
    }
}

/// As a socket's reply and the log have it.
impl From<&Failure> for Value {
    fn from(failure: &Failure) -> Self {
        let or_absent = |text: Option<&str>| text.map_or(Value::Undefined, Value::from);
        object! {
            "code": failure.code.as_str(),
            "message": failure.message.as_str(),
            "block": or_absent(failure.block.as_deref()),
            "path": or_absent(failure.path.as_deref()),
            "offline": if failure.offline { true.into() } else { Value::Undefined },
        }
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
