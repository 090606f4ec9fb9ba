use super::site::Scope;
use super::{bridge, task, wire};
use crate::request::{Body, Response};
use crate::resolve::Render;
use std::{cell::RefCell, collections::BTreeMap, rc::Rc};
use wasm_bindgen::prelude::*;

thread_local! {
    /// The renders whose event streams are still open, oldest first.
    static STREAMING: RefCell<BTreeMap<u32, Rc<Render>>> = const { RefCell::new(BTreeMap::new()) };
}

/// The platform can drop a stream without a word. Past this many, the oldest loses its `ctx`.
const STREAMS_HELD: usize = 1024;

pub fn to_js(response: Response) -> JsValue {
    let (status, headers) = (response.status, response.headers.to_lines());
    match &response.body {
        Body::Empty => bridge::respond(status, &headers, &JsValue::NULL),
        Body::Text(text) => bridge::respond_with_bytes(status, &headers, text.as_bytes()),
        Body::Document(document) => {
            bridge::respond_with_bytes(status, &headers, document.text.as_bytes())
        }
        Body::Host(made) => bridge::relay(status, &headers, wire::js_of(made)),
        Body::Socket(request) => {
            bridge::open_socket(request.url.as_str(), &request.headers.to_lines())
        }
        Body::Events(events, render) => {
            let lease = task::next_id();
            render.stop_clock();
            let evicted = STREAMING.with_borrow_mut(|held| {
                held.insert(lease, render.clone());
                (held.len() > STREAMS_HELD).then(|| held.pop_first())
            });
            drop(evicted);
            let stream = bridge::event_stream(&Scope::of(render).js, wire::js_of(events), lease);
            bridge::respond(status, &headers, &stream)
        }
    }
}

#[wasm_bindgen(js_name = endStream)]
pub fn end_stream(lease: u32, error: &JsValue) {
    let render = STREAMING.with_borrow_mut(|held| held.remove(&lease));
    if let Some(render) = render.filter(|_| !error.is_undefined()) {
        render.report(&wire::failure_of(error, crate::Code::LoaderFailed), false);
    }
}
