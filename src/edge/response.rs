use super::site::Counterpart;
use super::{bridge, task, wire};
use crate::failure::Code;
use crate::handle::Handle;
use crate::http::{Body, Response};
use crate::resolve::Resolver;
use hashlink::LinkedHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;

thread_local! {
    /// The renders whose event streams are still open, oldest first.
    static STREAMING: RefCell<LinkedHashMap<u32, Rc<Resolver>>> = RefCell::default();
}

/// The platform can drop a stream without a word. Past this many, the oldest loses its `ctx`.
const STREAMS_HELD: usize = 1024;

pub fn to_js(response: &Response) -> JsValue {
    let (status, headers) = (response.status, response.headers.to_lines());
    match &response.body {
        Body::Empty => bridge::respond(status, &headers, &JsValue::NULL),
        Body::Text(text) => bridge::respond_with_bytes(status, &headers, text.as_bytes()),
        Body::Document(document) if status == 200 && response.is_cached => {
            let prepare = || {
                Handle::new((
                    headers.clone(),
                    bridge::prepare(&headers, &document.markup.to_bytes()),
                ))
            };
            match document.for_http.get_or_init(prepare).get::<(String, JsValue)>() {
                Some((made_with, prepared)) if *made_with == headers => {
                    bridge::respond_prepared(prepared)
                }
                _ => bridge::respond_with_bytes(status, &headers, &document.markup.to_bytes()),
            }
        }
        Body::Document(document) => {
            bridge::respond_with_bytes(status, &headers, &document.markup.to_bytes())
        }
        Body::Host(made) => bridge::relay(status, &headers, wire::js_of(made)),
        Body::Socket(request) => {
            bridge::open_socket(request.url.as_str(), &request.headers.to_lines())
        }
        Body::Events(events, resolver) => {
            let lease = task::next_id();
            resolver.scope.stop_clock();
            let evicted = STREAMING.with_borrow_mut(|held| {
                held.insert(lease, resolver.clone());
                (held.len() > STREAMS_HELD).then(|| held.pop_front())
            });
            drop(evicted);
            let stream = bridge::event_stream(
                &Counterpart::of(&resolver.scope).js,
                wire::js_of(events),
                lease,
            );
            bridge::respond(status, &headers, &stream)
        }
    }
}

#[wasm_bindgen(js_name = endStream)]
pub fn end_stream(lease: u32, error: &JsValue) {
    let resolver = STREAMING.with_borrow_mut(|held| held.remove(&lease));
    if let Some(resolver) = resolver.filter(|_| !error.is_undefined()) {
        resolver.report(&wire::failure_of(error, Code::LoaderFailed), false);
    }
}
