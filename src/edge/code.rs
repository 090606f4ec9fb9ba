//! The events of a Worker that accepts pushed builds. A failure comes back as an `Error`.

use super::platform::{from_object, read_all, settled};
use super::{engine, task};
use crate::code::{Loader, Shell};
use crate::failure::{Code, Result};
use crate::handle::Handle;
use crate::http;
use crate::platform::StoreAddress;
use crate::task::Task;
use crate::value::Text;
use js_sys::{Array, Promise, Uint8Array};
use std::rc::Rc;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// `ShellPort` of worker/shell/port.ts.
    pub type ShellPort;
    #[wasm_bindgen(method, js_name = callLedger)]
    fn ledger(this: &ShellPort, name: &str, location: Option<&str>, message: Uint8Array)
    -> Promise;
    #[wasm_bindgen(method)]
    fn sha256(this: &ShellPort, bytes: Uint8Array) -> Promise;
    #[wasm_bindgen(method, js_name = tryBuild)]
    fn trial(this: &ShellPort, build: &str, origin: &str) -> Promise;
    #[wasm_bindgen(method, js_name = openFile)]
    fn file(this: &ShellPort, name: &str) -> Promise;
}

fn text_of(promise: Promise) -> Task<Result<String>> {
    Box::pin(async move {
        Ok(settled(promise, Code::ModuleFailed).await?.as_string().unwrap_or_default())
    })
}

impl Loader for ShellPort {
    fn call_ledger(&self, store: &StoreAddress, message: &[u8]) -> Task<Result<Vec<u8>>> {
        let call = self.ledger(&store.name, store.location.as_deref(), message.into());
        Box::pin(async move {
            read_all(&from_object(call).await?, usize::MAX, Code::LoaderFailed).await
        })
    }

    fn hash(&self, bytes: &[u8]) -> Task<Result<String>> {
        text_of(self.sha256(bytes.into()))
    }

    fn try_build(&self, build: &str, origin: &str) -> Task<Result<String>> {
        text_of(self.trial(build, origin))
    }

    fn open_file(&self, name: &str) -> Task<Result<Handle>> {
        let opening = self.file(name);
        Box::pin(async move { settled(opening, Code::Busy).await.map(Handle::new) })
    }
}

/// Makes this engine a shell. The others here come after it.
#[wasm_bindgen(js_name = codeOpen)]
pub fn code_open(port: ShellPort) {
    let engine = engine();
    let shell = Shell::new(engine.runtime.clone(), engine.replica.clone(), Box::new(port));
    let _ = engine.shell.set(shell.into());
}

fn start(work: impl AsyncFnOnce(&Shell) -> Result<JsValue> + 'static) -> JsValue {
    let shell: Rc<Shell> = engine().shell.get().expect("`codeOpen` comes first").clone();
    task::start(async move { task::or_error(work(&shell).await) })
}

fn id_or_null(build: Option<Text>) -> JsValue {
    build.map_or(JsValue::NULL, |id| (*id).into())
}

#[wasm_bindgen(js_name = codeRunning)]
pub fn code_running(is_news: bool) -> JsValue {
    start(async move |shell| shell.running(is_news).await.map(id_or_null))
}

#[wasm_bindgen(js_name = codeFor)]
pub fn code_for(path: String, is_upgrade: bool) -> JsValue {
    start(async move |shell| http::build_for(shell, &path, is_upgrade).await.map(id_or_null))
}

/// Gives JSON.
#[wasm_bindgen(js_name = codeRecipe)]
pub fn code_recipe(build: String) -> JsValue {
    start(async move |shell| Ok(shell.recipe(&build).await?.to_json().into()))
}

/// Gives `[bytes, whether they are the file's last]`.
#[wasm_bindgen(js_name = codePart)]
pub fn code_part(file: String, place: u32) -> JsValue {
    start(async move |shell| {
        let part = shell.part(&file, place).await?;
        Ok(Array::of2(&Uint8Array::from(&part.bytes[..]), &part.is_last.into()).into())
    })
}

/// In a pushed build, which is no shell: the JSON of its report.
#[wasm_bindgen(js_name = codeReport)]
pub fn code_report(origin: &str) -> JsValue {
    let report = http::report(engine(), origin);
    task::start(async move { report.await.to_json().into() })
}
