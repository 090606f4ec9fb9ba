//! An engine with a section of its own.

mod quote;

use wasm_bindgen::prelude::*;

#[wasm_bindgen(start)]
fn register_sections() {
    vitrine::register::<quote::Quote>("custom/sections/Quote.tsx");
}
