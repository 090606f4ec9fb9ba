//! What worker/bridge/host.ts offers.

use js_sys::{Array, JsString, Promise};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = vitrineHost)]
extern "C" {
    pub fn wake(task: u32);
    pub fn background(task: u32);
    pub fn log(line: &str);
    pub fn release(bytes: &js_sys::Uint8Array);

    /// Work that can be called off: a timer or a request.
    pub type Cancellable;
    pub fn sleep(ms: f64) -> Cancellable;
    pub fn request(method: &str, url: &str, headers: &str, body: &[u8]) -> Cancellable;

    #[wasm_bindgen(catch, js_name = testPattern)]
    pub fn test_pattern(pattern: &str, input: &str) -> Result<bool, JsValue>;
    #[wasm_bindgen(catch, js_name = matchRoute)]
    pub fn match_route(template: &str, url: &str, is_path: bool)
    -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(js_name = parseMultipart)]
    pub fn parse_multipart(kind: &str, body: &[u8], max_text: usize) -> Promise;
    #[wasm_bindgen(js_name = verifyRs256)]
    pub fn verify_rs256(jwk: &str, signed: &[u8], signature: &[u8]) -> Promise;
    #[wasm_bindgen(js_name = readBody)]
    pub fn read_body(request: &JsValue, max: usize) -> Promise;
    #[wasm_bindgen(js_name = readPiece)]
    pub fn read_piece(request: &JsValue) -> Promise;
    #[wasm_bindgen(js_name = skipBody)]
    pub fn skip_body(request: &JsValue, max: usize) -> Promise;
    #[wasm_bindgen(js_name = openAsset)]
    pub fn open_asset(name: &str) -> Promise;
    #[wasm_bindgen(js_name = callStore)]
    pub fn call_store(name: &str, location: Option<&str>, message: &js_sys::Uint8Array) -> Promise;
    #[wasm_bindgen(js_name = tellChannel)]
    pub fn tell_channel(id: &str) -> Promise;

    #[wasm_bindgen(js_name = respond)]
    pub fn respond(status: u16, headers: &str, body: &JsValue) -> JsValue;
    #[wasm_bindgen(js_name = respond)]
    pub fn respond_with_bytes(status: u16, headers: &str, body: &[u8]) -> JsValue;
    pub fn prepare(headers: &str, body: &[u8]) -> JsValue;
    #[wasm_bindgen(js_name = respondPrepared)]
    pub fn respond_prepared(prepared: &JsValue) -> JsValue;
    pub fn relay(status: u16, headers: &str, response: &JsValue) -> JsValue;
    #[wasm_bindgen(js_name = eventStream)]
    pub fn event_stream(scope: &JsValue, events: &JsValue, lease: u32) -> JsValue;
    #[wasm_bindgen(js_name = openSocket)]
    pub fn open_socket(url: &str, headers: &str) -> JsValue;

    #[wasm_bindgen(js_name = newScope)]
    pub fn new_scope(render: u32, spin_ms: f64, is_steady: bool) -> JsValue;
    #[wasm_bindgen(catch)]
    pub fn operate(
        scope: &JsValue,
        operation: &JsValue,
        args: &JsValue,
    ) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = drawExport)]
    pub fn draw_export(
        scope: &JsValue,
        module: &JsValue,
        name: &JsValue,
        props: &JsValue,
        id: &str,
    ) -> Result<JsString, JsValue>;
    #[wasm_bindgen(catch, js_name = drawElement)]
    pub fn draw_element(scope: &JsValue, element: &JsValue) -> Result<JsString, JsValue>;

    /// Sets aside what fills the next hole, for `decode`.
    pub fn stage(thing: &JsValue);
    pub fn decode(scope: &JsValue, json: &str, holes: &str) -> JsValue;
    pub fn parse(json: &str) -> JsValue;
    /// The text, with a string that has been staged put in at each of the places.
    pub fn join(text: &str, places: &[u32], as_json: bool) -> JsValue;
    pub fn test(pattern: &js_sys::RegExp, text: &JsString) -> bool;
    #[wasm_bindgen(js_name = byteLength)]
    pub fn byte_length(html: &JsString) -> usize;
    /// `[json, holes]`.
    #[wasm_bindgen(catch)]
    pub fn encode(value: &JsValue) -> Result<Array, JsValue>;
    /// Zero for anything that the engine did not make.
    #[wasm_bindgen(js_name = nativeId)]
    pub fn native_id(value: &JsValue) -> f64;
    /// `[message, stack, status or code, location, response]`.
    #[wasm_bindgen(js_name = describeError)]
    pub fn describe_error(error: &JsValue) -> Array;
}

#[wasm_bindgen]
extern "C" {
    /// A `Uint8Array` that holds a message to the Store.
    pub type Lines;
    #[wasm_bindgen(method, js_name = indexOf)]
    pub fn index_of(this: &Lines, byte: u8, from: u32) -> i32;

    #[wasm_bindgen(method, getter)]
    pub fn done(this: &Cancellable) -> Promise;
    #[wasm_bindgen(method)]
    pub fn cancel(this: &Cancellable);

    /// `SocketPort` of worker/bridge/socket-port.ts.
    pub type Port;
    #[wasm_bindgen(method)]
    pub fn owe(this: &Port, key: &str);
    #[wasm_bindgen(method)]
    pub fn send(this: &Port, answers: &JsValue, before: &str, document: &JsValue, after: &str);
    #[wasm_bindgen(method, getter)]
    pub fn end(this: &Port) -> End;

    /// Its `SocketEnd`. A Channel object's has a `state` and is marked; a line's saves by itself.
    pub type End;
    #[wasm_bindgen(method)]
    pub fn opening(this: &End) -> Array;
    #[wasm_bindgen(method, getter)]
    pub fn state(this: &End) -> Option<worker::worker_sys::DurableObjectState>;
    #[wasm_bindgen(method, js_name = hasSaved)]
    pub fn has_saved(this: &End) -> bool;
    #[wasm_bindgen(method, js_name = markSaved)]
    pub fn mark_saved(this: &End);
    #[wasm_bindgen(method)]
    pub fn save(this: &End, kind: &str, name: &str, text: Option<&str>);
    #[wasm_bindgen(method, js_name = allSaved)]
    pub fn all_saved(this: &End) -> Array;
}
