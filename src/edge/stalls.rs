//! What worker/bridge/marks.ts calls, to keep the mark on the call that is running.

use super::engine;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = runningCall)]
pub fn running_call() -> Option<u32> {
    engine().runtime.stalls.as_ref()?.running_id()
}

/// False if the call has ended.
#[wasm_bindgen(js_name = resumeCall)]
pub fn resume_call(id: u32) -> bool {
    engine().runtime.stalls.as_ref().is_some_and(|stalls| stalls.resume(id))
}
