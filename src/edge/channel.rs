//! The events of a Channel object.

use super::bridge::{End, Port};
use super::html::{self, Form};
use super::sql::Sqlite;
use super::{engine, task, wire};
use crate::channel::table::{self, Saved};
use crate::channel::{self, Channel, Reply, Sessions, Socket};
use crate::failure::{Code, Failure, Result};
use crate::handle::Handle;
use crate::limits;
use crate::request::{Headers, Request};
use js_sys::{Array, JsString, Uint8Array};
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;

const KEY_WITHIN: u32 = 1024;

thread_local! {
    static SESSIONS: Rc<Sessions> = Rc::default();
}

fn open(socket: Rc<Connection>) -> Result<Channel> {
    Channel::open(engine(), SESSIONS.with(Rc::clone), socket)
}

struct Connection {
    id: String,
    port: Port,
    /// The key of the message being taken. Most are answered at once, and the port need not hear of it.
    taking: RefCell<Option<String>>,
}

impl Connection {
    fn new(id: String, port: Port) -> Rc<Self> {
        Rc::new(Self { id, port, taking: RefCell::default() })
    }

    fn begin_taking(&self, key: Option<&str>) {
        if let Some(unanswered) = self.taking.replace(key.map(Into::into)) {
            self.port.owe(&unanswered);
        }
    }
}

impl Socket for Connection {
    fn id(&self) -> &str {
        &self.id
    }

    fn opening(&self) -> Result<Request> {
        let opening = self.port.end().opening();
        let [url, headers] = [0, 1].map(|index| opening.get(index).as_string().unwrap_or_default());
        let url = url
            .parse()
            .map_err(|_| Failure::new(Code::Busy, "the socket has lost its request; reconnect"))?;
        Ok(Request::get(url, Rc::new(Headers::from_lines(&headers))))
    }

    fn owe(&self, key: &str) {
        self.begin_taking(Some(key));
    }

    fn send(&self, reply: &Reply) {
        let answers = reply.answers.as_ref();
        let is_at_once = self.taking.borrow_mut().take_if(|key| Some(&*key) == answers).is_some();
        let answers = match answers {
            _ if is_at_once => JsValue::TRUE,
            late => late.map_or(JsValue::FALSE, JsValue::from),
        };
        let (before, after) = (&reply.before, &reply.after);
        let Some(document) = &reply.document else {
            return self.port.send(&answers, before, &JsValue::UNDEFINED, after);
        };
        if !reply.is_cached {
            return self.port.send(
                &answers,
                "",
                &html::join(before, &document.markup, after, Form::Json),
                "",
            );
        }
        let quote = || Handle::new(html::join("", &document.markup, "", Form::KeptJson));
        self.port.send(
            &answers,
            before,
            wire::js_of(document.for_sockets.get_or_init(quote)),
            after,
        );
    }

    fn save(&self, kind: &str, name: &str, text: Option<&str>) -> Result<()> {
        save(&self.port.end(), kind, name, text)
    }

    fn saved(&self) -> Result<Vec<Saved>> {
        saved(&self.port.end())
    }
}

/// A pushed build has no storage, and leaves the keeping to its end of the line.
fn save(end: &End, kind: &str, name: &str, text: Option<&str>) -> Result<()> {
    let Some(sql) = end.state().map(Sqlite::of) else {
        end.save(kind, name, text);
        return Ok(());
    };
    if !end.has_saved() {
        table::prepare(&sql)?;
        end.mark_saved();
    }
    table::write(&sql, kind, name, text)
}

fn saved(end: &End) -> Result<Vec<Saved>> {
    match end.state() {
        Some(_) if !end.has_saved() => Ok(Vec::new()),
        Some(state) => table::read(&Sqlite::of(state)),
        None => {
            let texts = |row: JsValue| {
                let row: Array = row.unchecked_into();
                [0, 1, 2].map(|index| row.get(index).as_string().unwrap_or_default())
            };
            Ok(end.all_saved().iter().map(texts).collect())
        }
    }
}

/// For the shell, on behalf of a pushed build. Gives an error if it fails.
#[wasm_bindgen(js_name = channelSave)]
pub fn channel_save(end: End, kind: &str, name: &str, text: Option<String>) -> JsValue {
    task::or_error(save(&end, kind, name, text.as_deref()).map(|()| JsValue::NULL))
}

#[wasm_bindgen(js_name = channelSaved)]
pub fn channel_saved(end: End) -> JsValue {
    let row = |texts: &Saved| texts.iter().map(JsValue::from).collect::<Array>();
    task::or_error(saved(&end).map(|all| all.iter().map(row).collect::<Array>().into()))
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
    let socket = Connection::new(id, port);
    let (bytes, is_whole) = bytes_of(frame);
    match open(socket.clone()) {
        Ok(channel) if is_whole => channel.receive(&bytes),
        Ok(channel) => channel.refuse(&bytes, &limits::FRAME.exceeded()),
        Err(failure) => channel::keys_in(&bytes)
            .iter()
            .for_each(|key| socket.send(&Reply::refusal(key, &failure))),
    }
    socket.begin_taking(None);
}

#[wasm_bindgen(js_name = channelPublished)]
pub fn channel_published(id: String, port: Port) {
    match open(Connection::new(id, port)) {
        Ok(channel) => task::spawn(async move { channel::published(&channel).await }),
        Err(failure) => engine().runtime.log(&failure, None),
    }
}

#[wasm_bindgen(js_name = channelClose)]
pub fn channel_close(id: &str) {
    SESSIONS.with(|sessions| sessions.forget(id));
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
