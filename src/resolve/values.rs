//! Values that stand for work still to do.

use super::{Resolver, Resolving};
use crate::decofile::Chain;
use crate::value::{Native, PART_BYTES, Shape, Value};
use std::rc::Rc;

/// A value that is resolved only when asked for, from where it stands in the decofile.
pub struct Deferred {
    pub raw: Value,
    pub chain: Chain,
}

impl Deferred {
    pub fn of(raw: &Value, chain: Chain) -> Value {
        Value::from_native(Self { raw: raw.clone(), chain })
    }
}

impl Native for Deferred {
    /// It takes memory, but has no JSON.
    fn shape(&self) -> Shape {
        let raw = self.raw.shape();
        Shape { parts: raw.weight() / PART_BYTES, is_opaque: raw.is_opaque, ..Shape::EMPTY }
    }

    fn is_identical(&self, other: &Value) -> bool {
        let is_same = |other: &Self| self.chain == other.chain && self.raw.is_identical(&other.raw);
        other.native().is_some_and(is_same)
    }
}

/// The rest of a block's work, which middleware runs as `ctx.next`.
pub struct Continuation(pub Box<dyn Fn(Rc<Resolver>) -> Resolving<'static>>);

impl Continuation {
    pub fn of(rest: impl Fn(Rc<Resolver>) -> Resolving<'static> + 'static) -> Value {
        Value::from_native(Self(Box::new(rest)))
    }
}

impl Native for Continuation {}
