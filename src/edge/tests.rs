//! The parts of the edge that need a real Wasm instance, run by wasm-bindgen-test.

use super::{task, wire};
use crate::failure::{Code, Failure};
use crate::value::{self, Value};
use futures_channel::oneshot;
use js_sys::{Array, Function, Object, Reflect};
use wasm_bindgen::prelude::*;
use wasm_bindgen_test::wasm_bindgen_test;

/// Installs a host that records what the engine asks of it, and gives the record.
fn recording_host() -> Array {
    let install = "const calls = [];
        globalThis.vitrineHost = {
          wake: (task) => calls.push(task),
          nativeId: (value) => value.native ?? 0,
          stage: (thing) => calls.push(thing),
          decode: (_, json, holes) => `[${json}${holes}]`,
        };
        return calls;";
    Function::new_no_args(install).call0(&JsValue::NULL).unwrap().unchecked_into()
}

#[wasm_bindgen_test]
fn a_panic_unwinds_and_the_instance_goes_on() {
    let panic = std::panic::catch_unwind(|| panic!("on purpose")).unwrap_err();
    let failure = Failure::from_panic(panic);
    assert_eq!((failure.code, &*failure.message), (Code::RenderFailed, "Rust panic: on purpose"));
}

#[wasm_bindgen_test]
fn work_that_never_waits_needs_no_task() {
    assert_eq!(task::start(async { "done".into() }), "done");
}

#[wasm_bindgen_test]
fn a_waiting_task_runs_only_when_its_owner_polls_it() {
    let wakes = recording_host();
    let (sender, receiver) = oneshot::channel::<&str>();
    let started = task::start(async { receiver.await.unwrap().into() });
    let id = started.as_f64().unwrap() as u32;
    sender.send("late").unwrap();
    assert_eq!(wakes.to_vec(), [started]);
    assert_eq!(task::poll(id), "late");
    assert!(task::poll(id).is_undefined());
}

#[wasm_bindgen_test]
fn a_secret_crosses_beside_the_json_and_is_withdrawn_with_its_render() {
    let staged = recording_host();
    let loans = wire::Loans::default();
    let props =
        value::parse(r#"{"a":[1]}"#).unwrap().with("token", Value::Secret(Some("hush".into())));
    let crossed = wire::to_js(&props, &JsValue::NULL, &loans);
    assert_eq!(crossed, r#"[{"a":[1],"token":null},[3,"token"]]"#);

    let stand_in = Object::new();
    Reflect::set(&stand_in, &"native".into(), &Array::from(&staged.get(0)).get(0)).unwrap();
    assert!(
        matches!(wire::from_js(stand_in.clone().into()), Value::Secret(Some(secret)) if &*secret == "hush")
    );
    drop(loans);
    assert!(matches!(wire::from_js(stand_in.into()), Value::Handle(_)));
}
