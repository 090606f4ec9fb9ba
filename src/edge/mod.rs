//! The engine on Cloudflare Workers. This is the only code that knows `worker` and `js-sys`; its
//! other half is worker/bridge.

mod bridge;
mod callbacks;
mod channel;
mod copies;
mod platform;
mod response;
mod site;
mod sql;
mod task;
#[cfg(test)]
mod tests;
mod wire;

use crate::engine::Engine;
use crate::failure::Failure;
use crate::request::{Headers, Request, Response};
use crate::settings::Build;
use crate::store::Ledger;
use crate::value::{self, Handle};
use js_sys::{Array, Uint8Array};
use std::{cell::RefCell, rc::Rc};
use wasm_bindgen::prelude::*;
use worker::worker_sys::DurableObjectState;

#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

thread_local! {
    static ENGINE: RefCell<Option<(Rc<Engine>, Rc<platform::Workers>)>> = const { RefCell::new(None) };
}

fn engine() -> Rc<Engine> {
    ENGINE.with_borrow(|held| held.as_ref().expect("`configure` comes first").0.clone())
}

/// Called before the first event, and again whenever the Worker's bindings change.
#[wasm_bindgen]
pub fn configure(env: worker::Env, build: &str) {
    if let Some((engine, platform)) = ENGINE.with_borrow(Clone::clone) {
        platform.env.replace(env);
        return engine.reread_settings();
    }
    // A panic is reported with the section that it costs, so the hook need not log it again.
    std::panic::set_hook(Box::new(|_| {}));
    let platform = Rc::new(platform::Workers { env: env.into() });
    let build = Build::read(&value::parse(build).expect("the bundler writes it as JSON"));
    ENGINE.set(Some((Engine::new(platform.clone(), Rc::new(site::Site), build), platform)));
}

/// Gives a response, or the number of a task that will.
#[wasm_bindgen]
pub fn fetch(source: JsValue, method: String, url: &str, headers: &str) -> JsValue {
    let url = match url.parse() {
        Ok(url) => url,
        Err(error) => {
            return response::to_js(Response::from(Failure::bad_message(format!("URL: {error}"))));
        }
    };
    let headers = Rc::new(Headers::from_lines(headers));
    let request = Request {
        method: method.into(),
        url,
        headers,
        source: Some(Handle::new(source)),
        body: None,
    };
    task::start(async move { response::to_js(engine().respond(request).await) })
}

/// One command for the Store object. Gives `[reply, channels to notify]`, or the cause of a failure.
#[wasm_bindgen(js_name = storeHandle)]
pub fn store_handle(state: DurableObjectState, message: Vec<u8>) -> JsValue {
    let sql = sql::Sqlite::of(state);
    let handled =
        Ledger::open(&sql).and_then(|ledger| ledger.handle(&message, js_sys::Date::now()));
    drop(message);
    match handled {
        Ok(handled) => {
            let channels: Array = handled.to_notify.iter().map(JsValue::from).collect();
            Array::of2(&Uint8Array::from(&handled.reply[..]), &channels).into()
        }
        Err(failure) => failure.message.as_str().into(),
    }
}

#[wasm_bindgen(js_name = storeUnsubscribe)]
pub fn store_unsubscribe(state: DurableObjectState, channel: &str) {
    let sql = sql::Sqlite::of(state);
    if let Err(failure) = Ledger::open(&sql).and_then(|ledger| ledger.unsubscribe(channel)) {
        engine().log(&failure, None);
    }
}
