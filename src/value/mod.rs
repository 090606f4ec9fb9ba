//! JSON, plus what JSON cannot carry. Raw blocks and resolved values share this type, so the parts
//! of a block that need no resolving are shared rather than copied.

mod containers;
mod parse;
mod scan;
mod select;
pub mod typed;
mod write;

pub use containers::{List, Object};
pub use parse::{
    Members, member, members, parse, parse_saved, parse_within, with_lone_surrogates_mended,
};
pub use scan::{Compact, PART_BYTES, weight};
pub use select::select;
pub use write::{Segment, Writer, quote, quote_into};

use crate::failure::{Failure, Result};
use crate::render::Section;
use crate::resolve::{At, Deferred, Matcher};
use futures_util::future::LocalBoxFuture;
use std::{any::Any, fmt, rc::Rc};

pub type Text = Rc<str>;

/// The key that makes an object a reference to a block.
pub const RESOLVE_TYPE: &str = "__resolveType";

/// Something that belongs to the host, which the engine only holds and hands back.
#[derive(Clone)]
pub struct Handle(pub Rc<dyn Any>);

impl Handle {
    pub fn new(thing: impl Any) -> Self {
        Self(Rc::new(thing))
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.downcast_ref()
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Handle")
    }
}

/// The rest of a block's work, which an app's middleware runs as `ctx.next`.
pub type Continuation =
    Rc<dyn Fn(Rc<crate::resolve::Render>) -> LocalBoxFuture<'static, Result<Value>>>;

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
    Section(Rc<Section>),
    Deferred(Rc<Deferred>),
    Matcher(Rc<Matcher>),
    /// Site code reads it with `get()`. It is never serialised.
    Secret(Option<Text>),
    /// A failed loader's value: null when serialised, an error when read.
    Failed(Failure),
    /// Where a block runs, so that its `ctx` can call back from there.
    Position(Rc<At>),
    Continuation(Continuation),
}

/// What is known of a whole tree without walking it.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// Roughly its size as JSON, with shared parts counted each time.
    pub bytes: usize,
    pub depth: usize,
    pub has_references: bool,
    /// A list or an object exactly as a saved block has it, which every render shares.
    pub is_saved: bool,
    /// It is or holds something that only the host can read, or JSON that is still text.
    pub has_unread_parts: bool,
    /// It looks like a reference or holds one, but is only data. See [`Value::as_data`].
    pub is_data: bool,
}

impl Shape {
    fn of_data(self) -> Self {
        Self { has_references: false, is_data: true, ..self }
    }
}

impl Value {
    pub fn shape(&self) -> Shape {
        match self {
            Self::List(list) => list.shape(),
            Self::Object(object) => object.shape(),
            Self::Section(section) => section.shape(),
            Self::String(text) => Shape { bytes: text.len(), ..Shape::default() },
            Self::Json(text) => {
                Shape { bytes: text.len(), has_unread_parts: true, ..Shape::default() }
            }
            Self::Handle(_) => Shape { has_unread_parts: true, ..Shape::default() },
            Self::Failed(_) => Shape { has_references: true, ..Shape::default() },
            _ => Shape::default(),
        }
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
        Self::object(self.entries().iter().filter(|(key, _)| !keys.contains(&&**key)).cloned())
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

/// In order, and each once. Every use of a sort or a B-tree adds kilobytes to the module, so all
/// who need no more than this share it.
pub fn sorted(mut texts: Vec<&str>) -> Vec<&str> {
    texts.sort_unstable();
    texts.dedup();
    texts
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

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// Builds an object from `"key": value` pairs whose values convert into [`Value`].
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::value::Value::from_pairs(vec![$(($key, $crate::value::Value::from($value))),*])
    };
}
pub(crate) use object;

impl Value {
    /// Not generic, so that each use of [`object!`] adds little code.
    pub(crate) fn from_pairs(pairs: Vec<(&'static str, Value)>) -> Self {
        Self::object(pairs)
    }
}
