//! The engine on Cloudflare Workers. This is the only code that knows `worker` and `js-sys`; its
//! other half is worker/bridge.

mod bridge;
mod callbacks;
mod channel;
mod code;
mod copies;
mod html;
mod platform;
mod response;
mod site;
mod sql;
mod stalls;
mod store;
mod task;
#[cfg(test)]
mod tests;
mod wire;

use crate::engine::Engine;
use crate::failure::Failure;
use crate::handle::Handle;
use crate::http::{self, Response};
use crate::request::{Headers, KnownUrls, Request};
use crate::settings::Build;
use crate::value::{self};
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;

#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

thread_local! {
    static ENGINE: RefCell<Option<(Rc<Engine>, Rc<platform::Workers>)>> = const { RefCell::new(None) };
    static URLS: KnownUrls = KnownUrls::default();
}

fn engine() -> Rc<Engine> {
    ENGINE.with_borrow(|held| held.as_ref().expect("`configure` comes first").0.clone())
}

/// Called before the first event, and again whenever the Worker's bindings change.
#[wasm_bindgen]
pub fn configure(env: worker::Env, build: &str) {
    if let Some((engine, platform)) = ENGINE.with_borrow(Clone::clone) {
        platform.env.replace(env);
        return engine.runtime.reread_settings();
    }
    // A panic is reported with the section that it costs, so the hook need not log it again.
    std::panic::set_hook(Box::new(|_| {}));
    let platform = Rc::new(platform::Workers { env: env.into() });
    let build = Build::read(&value::parse(build).expect("the bundler writes it as JSON"));
    ENGINE.set(Some((
        Engine::new(platform.clone(), Rc::new(site::Site::default()), build),
        platform,
    )));
}

/// Gives a response, or the number of a task that will.
#[wasm_bindgen]
pub fn fetch(source: JsValue, method: String, url: &str, headers: &str) -> JsValue {
    let url = match URLS.with(|known| known.get(url, || url.parse())) {
        Ok(url) => url,
        Err(error) => {
            return response::to_js(&Response::from(Failure::bad_message(format!("URL: {error}"))));
        }
    };
    let headers = Rc::new(Headers::from_lines(headers));
    let source = Some(Handle::new(source));
    let request = Request { method: method.into(), source, ..Request::get(url, headers) };
    task::start(async move { response::to_js(&http::respond(engine(), request).await) })
}
