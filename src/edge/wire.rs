//! Values between Rust and JavaScript. Plain data crosses as one string of JSON; each part that
//! JSON cannot carry is a hole in it, listed beside. worker/bridge/{decode,encode}.ts are the other end.

use super::{bridge, copies, response};
use crate::failure::{Answer, Code, Failure, Result};
use crate::handle::Handle;
use crate::http::Response;
use crate::limits;
use crate::resolve::{Deferred, Position, ResolvedSection};
use crate::value::{self, Segment, Value, Writer};
use hashbrown::HashMap;
use js_sys::Array;
use std::cell::{Cell, RefCell};
use wasm_bindgen::prelude::*;

/// The key of the object that marks a hole in JSON from JavaScript.
const HOLE: &str = "\0";

thread_local! {
    /// The engine's own values that JavaScript holds stand-ins for.
    static NATIVES: RefCell<HashMap<u64, Value>> = RefCell::default();
    static LAST_NATIVE: Cell<u64> = const { Cell::new(0) };
}

/// The values lent to JavaScript for one render. Its stand-ins go dead when this is dropped, so
/// nothing waits for a garbage collector to free Rust's memory.
#[derive(Default)]
pub struct Loans(RefCell<Vec<u64>>);

impl Loans {
    fn lend(&self, value: &Value) -> JsValue {
        let id = LAST_NATIVE.get() + 1;
        LAST_NATIVE.set(id);
        NATIVES.with_borrow_mut(|natives| natives.insert(id, value.clone()));
        self.0.borrow_mut().push(id);
        (id as f64).into()
    }
}

impl Drop for Loans {
    fn drop(&mut self) {
        for id in self.0.take() {
            drop(NATIVES.with_borrow_mut(|natives| natives.remove(&id)));
        }
    }
}

pub fn native(id: f64) -> Option<Value> {
    NATIVES.with_borrow(|natives| natives.get(&(id as u64)).cloned())
}

pub fn js_of(handle: &Handle) -> &JsValue {
    handle.get().expect("every handle that crosses was made here")
}

/// `HoleKind` of decode.ts.
#[derive(Clone, Copy)]
enum Hole {
    Host,
    Section,
    Function,
    Secret,
    Failed,
    Position,
    /// To be filled with a clone of what is staged.
    Copy,
}

pub fn to_js(value: &Value, scope: &JsValue, loans: &Loans) -> JsValue {
    match value {
        Value::Undefined => return JsValue::UNDEFINED,
        Value::Handle(handle) => return js_of(handle).clone(),
        Value::String(text) => return (**text).into(),
        _ => {}
    }
    let mut holes = String::new();
    let json = Writer::setting_aside(value, copies::is_worth_copying, &mut |part, path| {
        let with_loan = |detail: JsValue| Array::of2(&loans.lend(part), &detail).into();
        let (kind, thing) = match part {
            Value::Undefined if matches!(path.last(), Some(Segment::Key(_))) => return None,
            Value::Handle(handle) => (Hole::Host, js_of(handle).clone()),
            Value::List(_) | Value::Object(_) => (Hole::Copy, copies::copy_of(part)),
            Value::Native(_) if ResolvedSection::is(part) => (Hole::Section, loans.lend(part)),
            Value::Native(_) if part.native::<Position>().is_some() => {
                (Hole::Position, loans.lend(part))
            }
            Value::Native(_) => match (part.native::<Response>(), part.native::<Deferred>()) {
                (Some(made), _) => (Hole::Host, response::to_js(made)),
                (_, Some(Deferred { raw, .. })) => {
                    let name = raw.resolve_type().map_or(JsValue::NULL, |name| (**name).into());
                    (Hole::Function, with_loan(name))
                }
                // A matcher, or the rest of a block's work.
                _ => (Hole::Function, with_loan(JsValue::UNDEFINED)),
            },
            Value::Secret(secret) => {
                (Hole::Secret, with_loan(secret.as_deref().map_or(JsValue::NULL, Into::into)))
            }
            Value::Failed(failure) => (Hole::Failed, with_loan(thrown_for(failure))),
            _ => (Hole::Host, JsValue::UNDEFINED),
        };
        bridge::stage(&thing);
        write_hole(&mut holes, kind, path);
        Some("null".into())
    });
    bridge::decode(scope, &json, &holes)
}

/// `,[kind,...path]`.
fn write_hole(holes: &mut String, kind: Hole, path: &[Segment]) {
    holes.push_str(",[");
    holes.push(char::from(b'0' + kind as u8));
    for segment in path {
        holes.push(',');
        match segment {
            Segment::Key(key) => value::quote_into(holes, key),
            Segment::Index(index) => holes.push_str(&index.to_string()),
        }
    }
    holes.push(']');
}

/// What site code threw, or else the message for a new error.
fn thrown_for(failure: &Failure) -> JsValue {
    failure
        .thrown
        .as_ref()
        .map_or_else(|| failure.message.as_str().into(), |thrown| js_of(thrown).clone())
}

/// A value as it is: objects stay in JavaScript, behind a handle.
pub fn from_js(value: JsValue) -> Value {
    if value.is_undefined() {
        return Value::Undefined;
    }
    if value.is_object() || value.is_function() {
        return native(bridge::native_id(&value)).unwrap_or_else(|| Handle::new(value).into());
    }
    (value.as_string().map(Value::from))
        .or_else(|| value.as_f64().map(Value::from))
        .or_else(|| value.as_bool().map(Value::from))
        .unwrap_or(Value::Null)
}

/// A value with its plain objects and lists copied into Rust.
pub fn opened(value: &JsValue) -> Result<Value> {
    let encoded = bridge::encode(value).map_err(|error| failure_of(&error, Code::LoaderFailed))?;
    let parsed = value::parse_within(
        &encoded.get(0).as_string().unwrap_or_default(),
        limits::PARSED_CONTENT,
    )?;
    let holes: Array = encoded.get(1).unchecked_into();
    Ok(if holes.length() == 0 { parsed } else { filled(&parsed, &holes) })
}

fn filled(value: &Value, holes: &Array) -> Value {
    match value.as_object().and_then(|object| object.get(HOLE).as_number()) {
        Some(index) => from_js(holes.get(index as u32)),
        None => value.map_children(|child| filled(child, holes)),
    }
}

/// What site code threw, as a failure. One of our own that it let through keeps its code and place.
pub fn failure_of(error: &JsValue, code: Code) -> Failure {
    if let Some(Value::Failed(own)) = native(bridge::native_id(error)) {
        return own;
    }
    let described = bridge::describe_error(error);
    let failure = match described.get(2).as_f64() {
        Some(status) => Failure::answered(Answer {
            status: status as u16,
            location: described.get(3).as_string(),
            response: Handle::new(described.get(4)),
        }),
        None => {
            let named = described.get(2).as_string();
            let is_named = |own: &Code| named.as_deref() == Some(own.as_str());
            let code = [Code::TooLarge, Code::Timeout].into_iter().find(is_named).unwrap_or(code);
            Failure::new(code, described.get(0).as_string().unwrap_or_default())
        }
    };
    failure.with(|detail| {
        detail.stack = described.get(1).as_string();
        detail.thrown = Some(Handle::new(error.clone()));
    })
}
