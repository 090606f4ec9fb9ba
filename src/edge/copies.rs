//! JavaScript's own copies of the larger parts of saved blocks. Cloning one there costs a fraction
//! of writing it as JSON and parsing that, which is most of the work of passing a section its props.

use super::bridge;
use crate::value::Value;
use hashlink::LinkedHashMap;
use std::cell::RefCell;
use wasm_bindgen::JsValue;

const WORTH_FROM_BYTES: usize = 400;
const CAPACITY_BYTES: usize = 2 * 1024 * 1024;

#[derive(Default)]
struct Copies {
    /// By address, oldest first. The value is held too, so that no other takes its address.
    held: LinkedHashMap<usize, (Value, JsValue)>,
    bytes: usize,
}

thread_local! {
    static COPIES: RefCell<Copies> = RefCell::default();
}

pub fn is_worth_copying(value: &Value) -> bool {
    let shape = value.shape();
    shape.is_saved && (WORTH_FROM_BYTES..CAPACITY_BYTES / 4).contains(&shape.bytes)
}

pub fn copy_of(value: &Value) -> JsValue {
    let address = match value {
        Value::List(list) => std::rc::Rc::as_ptr(list).addr(),
        _ => value.as_object().map_or(0, |object| std::rc::Rc::as_ptr(object).addr()),
    };
    COPIES.with_borrow_mut(|copies| {
        if let Some((_, copy)) = copies.held.to_back(&address) {
            return copy.clone();
        }
        let copy = bridge::parse(&value.to_json());
        copies.held.insert(address, (value.clone(), copy.clone()));
        copies.bytes += value.shape().bytes;
        while copies.bytes > CAPACITY_BYTES
            && let Some((_, (oldest, _))) = copies.held.pop_front()
        {
            copies.bytes -= oldest.shape().bytes;
        }
        copy
    })
}
