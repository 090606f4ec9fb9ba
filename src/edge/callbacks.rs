//! What the bridge calls while site code runs. An outcome is `[true, value]` or `[false, failure]`,
//! and undefined once the render has ended.

use super::site::{Scope, render_by_id};
use super::{task, wire};
use crate::failure::Result;
use crate::resolve::{Callback, Render};
use crate::value::{Value, object};
use js_sys::{Array, Uint8Array};
use std::rc::Rc;
use wasm_bindgen::prelude::*;

fn outcome(render: &Rc<Render>, result: Result<Value>) -> JsValue {
    let is_ok = result.is_ok();
    Array::of2(&is_ok.into(), &Scope::of(render).to_js(&result.unwrap_or_else(Value::Failed)))
        .into()
}

fn start(render: u32, position: f64, callback: impl FnOnce() -> Result<Callback>) -> JsValue {
    let Some(render) = render_by_id(render) else { return JsValue::UNDEFINED };
    let (callback, from) = (callback(), wire::native(position).unwrap_or_default());
    task::start(async move {
        let answer = async { render.clone().answer_callback(callback?, &from).await };
        outcome(&render, answer.await)
    })
}

#[wasm_bindgen(js_name = getBlock)]
pub fn get_block(render: u32, position: f64, resolvable: JsValue) -> JsValue {
    start(render, position, || wire::opened(&resolvable).map(Callback::Get))
}

#[wasm_bindgen]
pub fn invoke(
    render: u32,
    position: f64,
    key: String,
    props: JsValue,
    select: Vec<String>,
) -> JsValue {
    start(render, position, || Ok(Callback::Invoke { key, props: wire::from_js(props), select }))
}

#[wasm_bindgen]
pub fn force(render: u32, position: f64, native: f64) -> JsValue {
    start(render, position, || Ok(Callback::Force(wire::native(native).unwrap_or_default())))
}

#[wasm_bindgen]
pub fn observe(render: u32, position: f64, what: &str) -> JsValue {
    let Some(render) = render_by_id(render) else { return JsValue::UNDEFINED };
    Scope::of(&render).to_js(&render.observe(what, &wire::native(position).unwrap_or_default()))
}

#[wasm_bindgen(js_name = requestBody)]
pub fn request_body(render: u32) -> Option<Uint8Array> {
    render_by_id(render)?.visit.to_be_watched().1.map(Uint8Array::from)
}

/// A section's `props` or `metadata`. Native zero is the section being drawn.
#[wasm_bindgen(js_name = readSection)]
pub fn read_section(render: u32, native: f64, part: &str) -> JsValue {
    let Some(render) = render_by_id(render) else { return JsValue::UNDEFINED };
    let section = match wire::native(native) {
        Some(Value::Section(section)) => Some(section),
        _ => render.canvas.frame().map(|frame| frame.section.clone()),
    };
    let value = section.map(|section| match part {
        "props" if section.props.is_nullish() => Value::empty_object(),
        "props" => section.props.clone(),
        _ => object! {"component": section.key.clone(), "resolveChain": section.chain.to_value()},
    });
    Scope::of(&render).to_js(&value.unwrap_or_default())
}

/// Draws a section that a TSX parent was given. Without props, it has its own.
#[wasm_bindgen(js_name = drawSection)]
pub fn draw_section(render: u32, native: f64, props: JsValue) -> Option<String> {
    let (render, Value::Section(section)) = (render_by_id(render)?, wire::native(native)?) else {
        return None;
    };
    let props = if props.is_undefined() { section.props.clone() } else { wire::from_js(props) };
    Some(render.draw(&section, &props))
}

#[wasm_bindgen(js_name = addToHead)]
pub fn add_to_head(render: u32, html: String, key: Option<String>) {
    if let Some(render) = render_by_id(render) {
        render.canvas.add_to_head_as(key, html);
    }
}

#[wasm_bindgen(js_name = setLanguage)]
pub fn set_language(render: u32, language: String) {
    if let Some(render) = render_by_id(render) {
        render.canvas.language.replace(Some(language));
    }
}

#[wasm_bindgen(js_name = drawDocument)]
pub fn draw_document(render: u32, element: JsValue) -> JsValue {
    let Some(render) = render_by_id(render) else { return JsValue::UNDEFINED };
    outcome(&render, render.document_around(&wire::from_js(element)).map(Value::from))
}

#[wasm_bindgen]
pub fn link(render: u32, props: &str, href: Option<String>) -> JsValue {
    let Some(render) = render_by_id(render) else { return JsValue::UNDEFINED };
    let Some(frame) = render.canvas.frame() else { return JsValue::UNDEFINED };
    match render.link(&frame, props, href.as_deref()) {
        Ok(link) => link.into(),
        Err(failure) => outcome(&render, Err(failure)),
    }
}
