//! What the bridge calls while site code runs. An outcome is `[true, value]` or `[false, failure]`,
//! and undefined once the render has ended.

use super::html::{self, Form};
use super::site::{Counterpart, resolver_by_id};
use super::{task, wire};
use crate::failure::Result;
use crate::handle::Handle;
use crate::render::{self, Renderer};
use crate::resolve::Resolver;
use crate::resolve::callbacks::{self, Callback};
use crate::value::Value;
use js_sys::{Array, Uint8Array};
use std::rc::Rc;
use wasm_bindgen::prelude::*;

/// Undefined if the render has ended.
fn within(render: u32, answer: impl FnOnce(&Rc<Resolver>) -> JsValue) -> JsValue {
    resolver_by_id(render).map_or(JsValue::UNDEFINED, |resolver| answer(&resolver))
}

fn drawing(render: u32, work: impl FnOnce(Renderer)) {
    if let Some(resolver) = resolver_by_id(render) {
        work(Renderer::of(&resolver));
    }
}

fn to_js(resolver: &Resolver, value: &Value) -> JsValue {
    Counterpart::of(&resolver.scope).to_js(value)
}

fn outcome(resolver: &Resolver, result: Result<Value>) -> JsValue {
    let is_ok = result.is_ok();
    Array::of2(&is_ok.into(), &to_js(resolver, &result.unwrap_or_else(Value::Failed))).into()
}

fn start(render: u32, position: f64, callback: impl FnOnce() -> Result<Callback>) -> JsValue {
    let Some(resolver) = resolver_by_id(render) else { return JsValue::UNDEFINED };
    let (callback, from) = (callback(), wire::native(position).unwrap_or_default());
    task::start(async move {
        let answer = async { callbacks::answer(&resolver, callback?, &from).await };
        outcome(&resolver, answer.await)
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
    let from = wire::native(position).unwrap_or_default();
    within(render, |resolver| {
        resolver.runtime().stalls.iter().for_each(|stalls| stalls.observe(what));
        to_js(resolver, &callbacks::observe(resolver, what, &from))
    })
}

#[wasm_bindgen(js_name = requestBody)]
pub fn request_body(render: u32) -> Option<Uint8Array> {
    resolver_by_id(render)?.visit.to_be_watched().1.map(Uint8Array::from)
}

/// A section's `props` or `metadata`. Native zero is the section being drawn.
#[wasm_bindgen(js_name = readSection)]
pub fn read_section(render: u32, native: f64, part: &str) -> JsValue {
    within(render, |resolver| {
        let given = wire::native(native).and_then(|value| value.shared_native());
        let section = given.or_else(|| Some(Renderer::of(resolver).frame()?.section.clone()));
        let value = section.map(|section| match part {
            "props" if section.props.is_nullish() => Value::empty_object(),
            "props" => section.props.clone(),
            _ => section.metadata(),
        });
        to_js(resolver, &value.unwrap_or_default())
    })
}

/// Draws a section that a TSX parent was given. Without props, it has its own.
#[wasm_bindgen(js_name = drawSection)]
pub fn draw_section(render: u32, native: f64, props: JsValue, contexts: String) -> JsValue {
    let Some(section) = wire::native(native).and_then(|value| value.shared_native()) else {
        return JsValue::UNDEFINED;
    };
    let props = (!props.is_undefined()).then(|| wire::from_js(props));
    within(render, |resolver| {
        let markup = Renderer::of(resolver).draw_child(&section, props.as_ref(), contexts);
        html::join("", &markup, "", Form::Html)
    })
}

#[wasm_bindgen(js_name = addToHead)]
pub fn add_to_head(render: u32, html: &str, key: Option<String>) {
    drawing(render, |renderer| renderer.add_to_head(html, key.map(Into::into)));
}

#[wasm_bindgen(js_name = addIslandClaim)]
pub fn add_island_claim(render: u32, claim: JsValue) {
    drawing(render, |renderer| renderer.add_island_claim(Handle::new(claim).into()));
}

#[wasm_bindgen(js_name = noteEarlyHint)]
pub fn note_early_hint(render: u32, hint: &str) {
    drawing(render, |renderer| renderer.note_early_hint(hint));
}

#[wasm_bindgen(js_name = setLanguage)]
pub fn set_language(render: u32, language: String) {
    drawing(render, |renderer| renderer.set_language(language));
}

#[wasm_bindgen(js_name = drawDocument)]
pub fn draw_document(render: u32, element: JsValue) -> JsValue {
    within(render, |resolver| {
        let markup = render::document_around(Renderer::of(resolver), &wire::from_js(element));
        outcome(
            resolver,
            markup.map(|markup| Handle::new(html::join("", &markup, "", Form::Html)).into()),
        )
    })
}

#[wasm_bindgen]
pub fn link(render: u32, props: &str, href: Option<String>) -> JsValue {
    within(render, |resolver| {
        let renderer = Renderer::of(resolver);
        match renderer.frame().map(|frame| renderer.link(&frame, props, href.as_deref())) {
            Some(Ok(link)) => link.into(),
            Some(Err(failure)) => outcome(resolver, Err(failure)),
            None => JsValue::UNDEFINED,
        }
    })
}
