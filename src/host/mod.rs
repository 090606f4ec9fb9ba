//! The site's own modules, which run behind a [`Host`]. `edge` implements it on Workers.

mod module;
mod operation;
mod runtime;
mod scope;

pub use module::{CachePolicy, Exports, Module};
pub use operation::Operation;
pub use runtime::Runtime;
pub use scope::Scope;

use crate::failure::{Code, Result};
use crate::handle::Handle;
use crate::markup::Fragment;
use crate::task::Task;
use crate::value::Value;
use std::rc::Rc;

/// What to draw with Preact.
pub enum Drawing<'a> {
    /// An export of a module, as the content of a section.
    Export { module: &'a Handle, name: &'static str, props: &'a Value, id: &'a str },
    /// An element, or a `{Component, props}` that site code made.
    Element(&'a Value),
}

/// The outcome of a call, which is often known at once.
pub enum Called {
    Done(Result<Value>),
    Pending(Task<Result<Value>>),
}

/// Runs the site's modules.
pub trait Host {
    /// What site code throws becomes a failure with the given code.
    fn call(&self, scope: &Scope, operation: Operation, args: &Value, code: Code) -> Called;
    fn draw(&self, scope: &Scope, drawing: Drawing<'_>) -> Result<Rc<dyn Fragment>>;
}
