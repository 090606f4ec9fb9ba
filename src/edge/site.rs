//! Runs the site's modules, through worker/bridge/operations.ts.

use super::html::Held;
use super::wire::{self, Loans};
use super::{bridge, task};
use crate::failure::{Code, Result};
use crate::handle::Handle;
use crate::host::{Called, Drawing, Host, Operation, Scope};
use crate::markup::Fragment;
use crate::resolve::Resolver;
use crate::value::Value;
use hashbrown::HashMap;
use js_sys::Promise;
use std::any::Any;
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

thread_local! {
    /// The renders that site code may call back into, for as long as something keeps them alive.
    static OWNERS: RefCell<HashMap<u32, Weak<dyn Any>>> = RefCell::default();
}

pub fn resolver_by_id(id: u32) -> Option<Rc<Resolver>> {
    OWNERS.with_borrow(|owners| owners.get(&id)?.upgrade())?.downcast().ok()
}

/// A scope's counterpart in JavaScript.
pub struct Counterpart {
    id: u32,
    pub js: JsValue,
    loans: Loans,
}

impl Counterpart {
    pub fn of(scope: &Scope) -> &Self {
        let handle = scope.counterpart.get_or_init(|| {
            let id = task::next_id();
            OWNERS.with_borrow_mut(|owners| owners.insert(id, scope.owner.clone()));
            Handle::new(Self {
                id,
                js: bridge::new_scope(id, scope.spin_ms, scope.is_steady),
                loans: Loans::default(),
            })
        });
        handle.get().expect("a scope's counterpart is made here")
    }

    pub fn to_js(&self, value: &Value) -> JsValue {
        wire::to_js(value, &self.js, &self.loans)
    }
}

impl Drop for Counterpart {
    fn drop(&mut self) {
        OWNERS.with_borrow_mut(|owners| owners.remove(&self.id));
    }
}

/// Names cross once, and are then passed as the strings that JavaScript already has.
#[derive(Default)]
pub struct Site {
    operations: RefCell<HashMap<Operation, Rc<JsValue>>>,
    exports: RefCell<HashMap<&'static str, Rc<JsValue>>>,
}

impl Host for Site {
    fn call(&self, scope: &Scope, operation: Operation, args: &Value, code: Code) -> Called {
        let counterpart = Counterpart::of(scope);
        let read = move |outcome: Result<JsValue, JsValue>| match outcome {
            Err(error) => Err(wire::failure_of(&error, code)),
            Ok(value) if operation.is_opened() => wire::opened(&value),
            Ok(value) => Ok(wire::from_js(value)),
        };
        let spelled = || Rc::new(format!("{operation:?}").into());
        let name = self.operations.borrow_mut().entry(operation).or_insert_with(spelled).clone();
        match bridge::operate(&counterpart.js, &name, &counterpart.to_js(args)) {
            Ok(promise) if operation != Operation::Open && promise.is_instance_of::<Promise>() => {
                let settling = JsFuture::from(promise.unchecked_into::<Promise>());
                Called::Pending(Box::pin(async move { read(settling.await) }))
            }
            outcome => Called::Done(read(outcome)),
        }
    }

    fn draw(&self, scope: &Scope, drawing: Drawing<'_>) -> Result<Rc<dyn Fragment>> {
        let counterpart = Counterpart::of(scope);
        let drawn = match drawing {
            Drawing::Export { module, name, props, id } => {
                let name = self
                    .exports
                    .borrow_mut()
                    .entry(name)
                    .or_insert_with(|| Rc::new(name.into()))
                    .clone();
                bridge::draw_export(
                    &counterpart.js,
                    wire::js_of(module),
                    &name,
                    &counterpart.to_js(props),
                    id,
                )
            }
            Drawing::Element(element) => {
                bridge::draw_element(&counterpart.js, &counterpart.to_js(element))
            }
        };
        drawn.map(Held::of).map_err(|error| wire::failure_of(&error, Code::RenderFailed))
    }
}
