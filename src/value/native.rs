use super::{Shape, Value};
use std::any::Any;

/// A value that a higher layer puts among JSON. Site code gets a stand-in for it.
pub trait Native: Any {
    /// What it adds to the value that holds it.
    fn shape(&self) -> Shape {
        Shape::OPAQUE
    }

    /// Its JSON. Without one it is left out, as a function is.
    fn stand_in(&self) -> Option<String> {
        None
    }

    /// See [`Value::is_identical`].
    fn is_identical(&self, _other: &Value) -> bool {
        false
    }
}
