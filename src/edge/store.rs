//! The events of the Store object.

use super::bridge::Lines;
use super::sql::Sqlite;
use super::{engine, task};
use crate::code;
use crate::failure::Result;
use crate::store::{self, Handled, Ledger};
use js_sys::{Array, Date, Uint8Array};
use wasm_bindgen::prelude::*;
use worker::worker_sys::DurableObjectState;

/// One command. Gives `[reply, whether the content changed]`, or the cause of a failure.
#[wasm_bindgen(js_name = storeHandle)]
pub fn store_handle(state: DurableObjectState, message: Uint8Array) -> JsValue {
    let (sql, mut start) = (Sqlite::of(state), 0);
    let mut lines = std::iter::from_fn(|| {
        let end = u32::try_from(message.unchecked_ref::<Lines>().index_of(b'\n', start)).ok()?;
        Some(message.subarray(std::mem::replace(&mut start, end + 1), end).to_vec())
    });
    to_js(Ledger::open(&sql).and_then(|ledger| ledger.handle(&mut lines, Date::now())))
}

/// The same for the ledger of builds.
#[wasm_bindgen(js_name = storeHandleCode)]
pub fn store_handle_code(state: DurableObjectState, message: &[u8]) -> JsValue {
    let sql = Sqlite::of(state);
    to_js(code::Ledger::open(&sql, Date::now()).and_then(|ledger| ledger.handle(message)))
}

fn to_js(handled: Result<Handled>) -> JsValue {
    match handled {
        Ok(handled) => {
            Array::of2(&Uint8Array::from(&handled.reply[..]), &handled.has_changed.into()).into()
        }
        Err(failure) => failure.message.as_str().into(),
    }
}

/// Tells a batch of Channels of a publish. Gives where to go on from, or null.
#[wasm_bindgen(js_name = storeNotify)]
pub fn store_notify(state: DurableObjectState, after: String) -> JsValue {
    task::start(async move {
        let (engine, sql) = (engine(), Sqlite::of(state));
        let next = async { store::notify(&engine.runtime, &Ledger::open(&sql)?, &after).await };
        let next = next.await.inspect_err(|failure| engine.runtime.log(failure, None));
        next.ok().flatten().map_or(JsValue::NULL, Into::into)
    })
}
