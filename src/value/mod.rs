//! JSON, plus what JSON cannot carry. Raw blocks and resolved values share this type, so the parts
//! of a block that need no resolving are shared rather than copied.

mod containers;
mod convert;
mod native;
mod parse;
mod scan;
mod select;
pub mod typed;
mod write;

pub use containers::{List, Object};
pub(crate) use convert::object;
pub use native::Native;
pub use parse::{
    Members, member, members, parse, parse_saved, parse_within, with_lone_surrogates_mended,
};
pub use scan::{Compact, PART_BYTES, weight};
pub use select::select;
pub use write::{Segment, Writer, escape_as_ascii, quote, quote_into};

use crate::failure::{Failure, Result};
use crate::handle::Handle;
use std::any::Any;
use std::fmt;
use std::rc::Rc;

pub type Text = Rc<str>;

/// The key that makes an object a reference to a block.
pub const RESOLVE_TYPE: &str = "__resolveType";

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    String(Text),
    List(Rc<List>),
    Object(Rc<Object>),
    /// JSON that nobody has had to parse yet: a cached loader result.
    Json(Text),
    Handle(Handle),
    /// One of the engine's own, such as a section.
    Native(Rc<dyn Native>),
    /// Site code reads it with `get()`. It is never serialised.
    Secret(Option<Text>),
    /// A failed loader's value: null when serialised, an error when read.
    Failed(Failure),
}

/// What is known of a whole tree without walking it.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Roughly its size as JSON, with shared parts counted each time.
    pub bytes: usize,
    /// How many values and keys it holds, counted likewise.
    pub parts: usize,
    pub depth: usize,
    pub has_natives: bool,
    /// It is or holds something that cannot be compared with another, such as a handle.
    pub is_opaque: bool,
    pub has_references: bool,
    /// A list or an object exactly as a saved block has it, which every render shares.
    pub is_saved: bool,
    /// It is or holds something that only the host can read, or JSON that is still text.
    pub has_unread_parts: bool,
    /// It looks like a reference or holds one, but is only data. See [`Value::as_data`].
    pub is_data: bool,
}

impl Shape {
    pub const OPAQUE: Self = Self { is_opaque: true, ..Self::EMPTY };
    pub const EMPTY: Self = Self {
        bytes: 0,
        parts: 0,
        depth: 0,
        has_natives: false,
        is_opaque: false,
        has_references: false,
        is_saved: false,
        has_unread_parts: false,
        is_data: false,
    };

    /// About how much memory the tree takes.
    pub fn weight(self) -> usize {
        self.bytes.saturating_add(self.parts.saturating_mul(PART_BYTES))
    }

    fn of_data(self) -> Self {
        Self { has_references: false, is_data: true, ..self }
    }
}

impl Value {
    pub fn shape(&self) -> Shape {
        match self {
            Self::List(list) => list.shape(),
            Self::Object(object) => object.shape(),
            Self::Native(native) => Shape { has_natives: true, is_saved: false, ..native.shape() },
            Self::String(text) => Shape { bytes: text.len(), ..Shape::EMPTY },
            Self::Json(text) => Shape { bytes: text.len(), has_unread_parts: true, ..Shape::EMPTY },
            Self::Handle(_) => Shape { has_unread_parts: true, ..Shape::OPAQUE },
            Self::Failed(_) => Shape { has_references: true, ..Shape::OPAQUE },
            _ => Shape::EMPTY,
        }
    }

    pub fn from_native(native: impl Native) -> Self {
        Self::Native(Rc::new(native))
    }

    pub fn native<T: Native>(&self) -> Option<&T> {
        let Self::Native(native) = self else { return None };
        (&**native as &dyn Any).downcast_ref()
    }

    pub fn shared_native<T: Native>(&self) -> Option<Rc<T>> {
        let Self::Native(native) = self else { return None };
        (native.clone() as Rc<dyn Any>).downcast().ok()
    }

    pub fn has_references(&self) -> bool {
        self.shape().has_references
    }

    /// The same JSON, in which the resolver follows no `__resolveType`.
    pub fn as_data(&self) -> Self {
        match self {
            _ if !self.has_references() => self.clone(),
            Self::List(items) => {
                Self::List(List::new(items.iter().map(Self::as_data).collect()).into_data().into())
            }
            Self::Object(object) => {
                let member = |(key, value): &(Text, Value)| (key.clone(), value.as_data());
                Object::new(object.entries().iter().map(member).collect()).into_data().into()
            }
            other => other.clone(),
        }
    }

    /// An object's member or a list's item; undefined if there is none.
    pub fn get(&self, key: &str) -> &Value {
        match self {
            Self::Object(object) => object.get(key),
            Self::List(list) => {
                key.parse().ok().and_then(|index: usize| list.get(index)).unwrap_or(UNDEFINED)
            }
            _ => UNDEFINED,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        self.as_text().map(|text| &**text)
    }

    pub fn as_text(&self) -> Option<&Text> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// A member's text; empty if it has none.
    pub fn text(&self, key: &str) -> &str {
        self.get(key).as_str().unwrap_or_default()
    }

    /// A member's number; zero if it has none.
    pub fn number(&self, key: &str) -> f64 {
        self.get(key).as_number().unwrap_or_default()
    }

    pub fn as_object(&self) -> Option<&Rc<Object>> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }

    /// A list's items; nothing for any other value.
    pub fn items(&self) -> &[Value] {
        if let Self::List(list) = self { list } else { &[] }
    }

    /// An object's members; nothing for any other value.
    pub fn entries(&self) -> &[(Text, Value)] {
        if let Self::Object(object) = self { object.entries() } else { &[] }
    }

    /// The block that this value refers to.
    pub fn resolve_type(&self) -> Option<&Text> {
        let object = self.as_object().filter(|object| object.shape().has_references)?;
        object.get(RESOLVE_TYPE).as_text().filter(|key| !key.is_empty())
    }

    pub fn is_nullish(&self) -> bool {
        matches!(self, Self::Undefined | Self::Null)
    }

    /// As JavaScript has it.
    pub fn is_truthy(&self) -> bool {
        match self {
            Self::Undefined | Self::Null => false,
            Self::Bool(flag) => *flag,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::String(text) => !text.is_empty(),
            _ => true,
        }
    }

    pub fn object<K: Into<Text>>(entries: impl IntoIterator<Item = (K, Value)>) -> Self {
        Object::new(entries.into_iter().map(|(key, value)| (key.into(), value)).collect()).into()
    }

    pub fn list(items: impl IntoIterator<Item = Value>) -> Self {
        Self::List(Rc::new(List::new(items.into_iter().collect())))
    }

    pub fn empty_object() -> Self {
        Object::new(Vec::new()).into()
    }

    pub fn reference(key: impl Into<Text>) -> Self {
        Self::object([(RESOLVE_TYPE, Self::String(key.into()))])
    }

    /// `{...self, ...overrides}`.
    pub fn merged(&self, overrides: &Value) -> Self {
        Self::object(self.entries().iter().chain(overrides.entries()).cloned())
    }

    /// `{...self, [key]: value}`.
    pub fn with(&self, key: &str, value: impl Into<Value>) -> Self {
        Self::object(self.entries().iter().cloned().chain([(key.into(), value.into())]))
    }

    pub fn without(&self, keys: &[&str]) -> Self {
        let mut kept = Vec::with_capacity(self.entries().len().saturating_sub(keys.len()));
        kept.extend(self.entries().iter().filter(|(key, _)| !keys.contains(&&**key)).cloned());
        Object::of_distinct(kept).into()
    }

    /// The values within any nesting of lists, but for null and undefined.
    pub fn flattened(&self) -> Vec<Value> {
        match self {
            Self::List(items) => items.iter().flat_map(Self::flattened).collect(),
            Self::Undefined | Self::Null => Vec::new(),
            other => vec![other.clone()],
        }
    }

    /// Rebuilds a list or an object with each child changed.
    pub fn try_map_children(
        &self,
        mut change: impl FnMut(&Value) -> Result<Value>,
    ) -> Result<Self> {
        match self {
            Self::List(list) => list.iter().map(change).collect::<Result<Vec<_>>>().map(Self::list),
            Self::Object(object) => {
                let changed =
                    object.entries().iter().map(|(key, value)| Ok((key.clone(), change(value)?)));
                changed.collect::<Result<Vec<_>>>().map(Self::object)
            }
            other => Ok(other.clone()),
        }
    }

    pub fn map_children(&self, mut change: impl FnMut(&Value) -> Value) -> Self {
        self.try_map_children(|child| Ok(change(child))).unwrap_or_default()
    }

    /// Whether both are the very same object, not merely equal.
    pub fn is(&self, other: &Value) -> bool {
        self.as_object().zip(other.as_object()).is_some_and(|(a, b)| Rc::ptr_eq(a, b))
    }

    /// Whether no code could tell them apart. Unlike equality, this minds the order of keys.
    pub fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Undefined, Self::Undefined) | (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a.to_bits() == b.to_bits(),
            (Self::String(a), Self::String(b)) | (Self::Json(a), Self::Json(b)) => same_text(a, b),
            (Self::Secret(a), Self::Secret(b)) => a == b,
            (Self::List(a), Self::List(b)) => a.is_identical(b),
            (Self::Object(a), Self::Object(b)) => a.is_identical(b),
            (Self::Native(a), Self::Native(_)) => a.is_identical(other),
            _ => false,
        }
    }

    /// The JSON of this value, without the parts that only the host can read.
    pub fn to_json(&self) -> String {
        Writer::write(self, &mut |part, _| part.stand_in())
    }

    /// What is serialised for a value that is not JSON.
    pub fn stand_in(&self) -> Option<String> {
        match self {
            Self::Failed(_) => Some("null".into()),
            Self::Secret(_) => Some("{}".into()),
            Self::Native(native) => native.stand_in(),
            _ => None,
        }
    }

    /// Visits each object that has a `__resolveType`, outermost first, with the path to it.
    pub fn visit_references<'a>(&'a self, visit: &mut dyn FnMut(&'a Value, &[Segment<'a>])) {
        self.visit_from(&mut Vec::new(), visit);
    }

    fn visit_from<'a>(
        &'a self,
        path: &mut Vec<Segment<'a>>,
        visit: &mut dyn FnMut(&'a Value, &[Segment<'a>]),
    ) {
        if self.resolve_type().is_some() {
            visit(self, path);
        }
        let members = self.entries().iter().map(|(key, value)| (Segment::Key(key), value));
        let items = self.items().iter().enumerate().map(|(at, item)| (Segment::Index(at), item));
        for (segment, child) in members.chain(items).filter(|(_, child)| child.has_references()) {
            path.push(segment);
            child.visit_from(path, visit);
            path.pop();
        }
    }
}

/// Text that comes from one saved block is shared, and need not be read.
pub fn same_text(a: &Text, b: &Text) -> bool {
    Rc::ptr_eq(a, b) || a == b
}

pub const UNDEFINED: &Value = &Value::Undefined;

/// JSON is equal by content, in any key order. The rest is never equal, as NaN is not.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Undefined, Self::Undefined) | (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::String(a), Self::String(b)) => a == b,
            (Self::List(a), Self::List(b)) => Rc::ptr_eq(a, b) || a[..] == b[..],
            (Self::Object(a), Self::Object(b)) => Rc::ptr_eq(a, b) || a.same_members(b),
            _ => false,
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_json())
    }
}
