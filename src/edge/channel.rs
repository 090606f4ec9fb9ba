//! The events of a Channel object.

use super::bridge::Port;
use super::{engine, sql::Sqlite, task, wire};
use crate::channel::{self, Channel, Reply, Socket};
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::request::{Headers, Request};
use crate::store::Sql;
use crate::value::Handle;
use js_sys::{JsString, Uint8Array};
use std::rc::Rc;
use wasm_bindgen::prelude::*;

/// Below this, copying a document out of Wasm costs less than keeping it on both sides.
const KEPT_FROM_BYTES: usize = 2048;
const KEY_WITHIN: u32 = 1024;

struct Connection {
    id: String,
    port: Port,
}

impl Socket for Connection {
    fn id(&self) -> &str {
        &self.id
    }

    fn opening(&self) -> Result<Request> {
        let opening = self.port.opening();
        let [url, headers] = [0, 1].map(|index| opening.get(index).as_string().unwrap_or_default());
        let url = url
            .parse()
            .map_err(|_| Failure::new(Code::Busy, "the socket has lost its request; reconnect"))?;
        Ok(Request::get(url, Rc::new(Headers::from_lines(&headers))))
    }

    fn owe(&self, key: &str) {
        self.port.owe(key);
    }

    fn send(&self, reply: &Reply) {
        let answers = reply.answers.as_deref();
        match reply
            .document
            .as_ref()
            .filter(|document| reply.is_cached && document.text.len() >= KEPT_FROM_BYTES)
        {
            Some(document) => {
                let text =
                    document.encoded.get_or_init(|| Handle::new(JsValue::from(&document.text)));
                self.port.send_parts(answers, &reply.before, wire::js_of(text), &reply.after);
            }
            None => self.port.send(answers, &reply.to_text()),
        }
    }

    fn sql(&self) -> Rc<dyn Sql> {
        Rc::new(Sqlite::of(self.port.state()))
    }

    fn has_saved(&self) -> bool {
        self.port.has_saved()
    }

    fn mark_saved(&self) {
        self.port.mark_saved();
    }
}

/// The bytes of a frame, and whether they are all of it. One over the limit is not copied in.
fn bytes_of(frame: &JsValue) -> (Vec<u8>, bool) {
    let fits = |length: u32| length as usize <= limits::FRAME.max;
    match frame.dyn_ref::<JsString>() {
        Some(text) if fits(text.length()) => (String::from(text).into_bytes(), true),
        Some(text) => (String::from(text.slice(0, KEY_WITHIN)).into_bytes(), false),
        None => {
            let bytes = Uint8Array::new(frame);
            if fits(bytes.length()) {
                (bytes.to_vec(), true)
            } else {
                (bytes.subarray(0, KEY_WITHIN).to_vec(), false)
            }
        }
    }
}

#[wasm_bindgen(js_name = channelReceive)]
pub fn channel_receive(id: String, port: Port, frame: &JsValue) {
    let socket = Rc::new(Connection { id, port });
    let (bytes, is_whole) = bytes_of(frame);
    match Channel::open(engine(), socket.clone()) {
        Ok(channel) if is_whole => channel.receive(&bytes),
        Ok(channel) => channel.refuse(&bytes, &limits::FRAME.exceeded()),
        Err(failure) => channel::keys_in(&bytes)
            .iter()
            .for_each(|key| socket.send(&Reply::refusal(key, &failure))),
    }
}

#[wasm_bindgen(js_name = channelPublished)]
pub fn channel_published(id: String, port: Port) {
    match Channel::open(engine(), Rc::new(Connection { id, port })) {
        Ok(channel) => task::spawn(async move { channel.published().await }),
        Err(failure) => engine().log(&failure, None),
    }
}

#[wasm_bindgen(js_name = channelClose)]
pub fn channel_close(id: &str) {
    Channel::close(&engine(), id);
}

/// The keys of a frame's messages, for the bridge to answer those that a trap cut off.
#[wasm_bindgen(js_name = channelKeys)]
pub fn channel_keys(frame: &JsValue) -> Vec<String> {
    channel::keys_in(&bytes_of(frame).0)
}

/// The reply to a message that was under way when the engine trapped.
#[wasm_bindgen(js_name = channelApology)]
pub fn channel_apology(key: &str, cause: &str) -> String {
    Reply::refusal(key, &Failure::new(Code::RenderFailed, cause)).to_text()
}
