//! Runs the site's modules, through worker/bridge/operations.ts.

use super::wire::{self, Loans};
use super::{bridge, task};
use crate::failure::{Code, Result};
use crate::host::{Called, Drawing, Host, Operation};
use crate::limits;
use crate::resolve::Render;
use crate::value::{Handle, Value};
use hashbrown::HashMap;
use js_sys::Promise;
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

thread_local! {
    /// The renders that site code may call back into, for as long as something keeps them alive.
    static RENDERS: RefCell<HashMap<u32, Weak<Render>>> = RefCell::default();
}

pub fn render_by_id(id: u32) -> Option<Rc<Render>> {
    RENDERS.with_borrow(|renders| renders.get(&id)?.upgrade())
}

/// One render's counterpart in JavaScript.
pub struct Scope {
    id: u32,
    pub js: JsValue,
    loans: Loans,
}

impl Scope {
    pub fn of(render: &Rc<Render>) -> &Self {
        let handle = render.scope.get_or_init(|| {
            let id = task::next_id();
            RENDERS.with_borrow_mut(|renders| renders.insert(id, Rc::downgrade(render)));
            Handle::new(Self { id, js: bridge::new_scope(id), loans: Loans::default() })
        });
        handle.get().expect("a render's scope is made here")
    }

    pub fn to_js(&self, value: &Value) -> JsValue {
        wire::to_js(value, &self.js, &self.loans)
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        RENDERS.with_borrow_mut(|renders| renders.remove(&self.id));
    }
}

pub struct Site;

impl Host for Site {
    fn call(&self, render: &Rc<Render>, operation: Operation, args: &Value, code: Code) -> Called {
        use Operation::*;
        let scope = Scope::of(render);
        let read = move |outcome: Result<JsValue, JsValue>| match outcome {
            Err(error) => Err(wire::failure_of(&error, code)),
            Ok(value)
                if matches!(
                    operation,
                    SiteModules
                        | Load
                        | Install
                        | BeforeResolve
                        | Open
                        | Response
                        | RouteFiles
                        | Serve
                        | ServeError
                        | ShareState
                ) =>
            {
                wire::opened(&value)
            }
            Ok(value) => Ok(wire::from_js(value)),
        };
        match bridge::operate(&scope.js, operation as u8, &scope.to_js(args)) {
            Ok(promise) if operation != Open && promise.is_instance_of::<Promise>() => {
                let settling = JsFuture::from(promise.unchecked_into::<Promise>());
                Called::Pending(Box::pin(async move { read(settling.await) }))
            }
            outcome => Called::Done(read(outcome)),
        }
    }

    fn response(&self, response: crate::request::Response) -> Value {
        Handle::new(super::response::to_js(response)).into()
    }

    fn draw(&self, render: &Rc<Render>, drawing: Drawing<'_>) -> Result<String> {
        let scope = Scope::of(render);
        let drawn = match drawing {
            Drawing::Export { module, name, props, frame } => bridge::draw_export(
                &scope.js,
                wire::js_of(module),
                name,
                &scope.to_js(props),
                &frame.id,
            ),
            Drawing::Element(element) => bridge::draw_element(&scope.js, &scope.to_js(element)),
        };
        let html = drawn.map_err(|error| wire::failure_of(&error, Code::RenderFailed))?;
        // Before it is copied in, since Wasm's memory never shrinks.
        if html.length() as usize > limits::DOCUMENT_HTML.max {
            return Err(limits::SECTION_HTML.exceeded());
        }
        Ok(html.into())
    }
}
