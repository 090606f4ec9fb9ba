//! Runs futures, each from a promise loop of its own on the JavaScript side.
//!
//! With one shared queue, a request that wakes another's future would run it in the wrong I/O
//! context. Here a wake only resolves a promise that the owner made, and the runtime resumes that
//! in the owner's context. Work that never waits also finishes without making any promise.

use super::bridge;
use crate::failure::Result;
use futures_util::future::LocalBoxFuture;
use hashbrown::HashMap;
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use wasm_bindgen::prelude::*;

type Work = LocalBoxFuture<'static, JsValue>;

thread_local! {
    /// A task's place is empty while it is being polled, which site code can do re-entrantly.
    static TASKS: RefCell<HashMap<u32, Option<Work>>> = RefCell::default();
    static LAST_ID: Cell<u32> = const { Cell::new(0) };
}

pub fn next_id() -> u32 {
    LAST_ID.set(LAST_ID.get().wrapping_add(1));
    LAST_ID.get()
}

struct TaskWaker(u32);

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        if TASKS.with_borrow(|tasks| tasks.contains_key(&self.0)) {
            bridge::wake(self.0);
        }
    }
}

/// Gives the outcome, which must not be a number, or the number of the task to [`poll`] for it.
pub fn start(work: impl Future<Output = JsValue> + 'static) -> JsValue {
    let id = next_id();
    TASKS.with_borrow_mut(|tasks| tasks.insert(id, None));
    advance(id, Box::pin(work))
}

#[wasm_bindgen]
pub fn poll(id: u32) -> JsValue {
    let work = TASKS.with_borrow_mut(|tasks| tasks.get_mut(&id)?.take());
    work.map_or(JsValue::UNDEFINED, |work| advance(id, work))
}

fn advance(id: u32, mut work: Work) -> JsValue {
    let waker = Waker::from(Arc::new(TaskWaker(id)));
    match work.as_mut().poll(&mut Context::from_waker(&waker)) {
        Poll::Ready(outcome) => {
            TASKS.with_borrow_mut(|tasks| tasks.remove(&id));
            outcome
        }
        Poll::Pending => {
            TASKS.with_borrow_mut(|tasks| tasks.insert(id, Some(work)));
            id.into()
        }
    }
}

/// Starts work that the current event must stay alive for.
pub fn spawn(work: impl Future<Output = ()> + 'static) {
    let started = start(async move {
        work.await;
        JsValue::UNDEFINED
    });
    if !started.is_undefined() {
        bridge::background(started.as_f64().unwrap_or_default() as u32);
    }
}

/// A failure as an `Error` to give back, since whatever the engine throws counts as a trap.
pub fn or_error(outcome: Result<JsValue>) -> JsValue {
    outcome.unwrap_or_else(|failure| js_sys::Error::new(&failure.message).into())
}
