use super::{bridge, task, wire};
use crate::failure::{Code, Failure, Result};
use crate::handle::Handle;
use crate::limits::{self, Limit};
use crate::platform::{Fetched, Params, Platform, StoreAddress};
use crate::request::Headers;
use crate::task::{Clock, Task};
use crate::value::Value;
use js_sys::{Array, Date, Math, Promise, Reflect, Uint8Array};
use std::borrow::Cow;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

pub struct Workers {
    pub env: RefCell<worker::Env>,
}

/// Calls its work off when dropped.
struct Guard(bridge::Cancellable);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

pub async fn settled(promise: Promise, code: Code) -> Result<JsValue> {
    JsFuture::from(promise).await.map_err(|error| wire::failure_of(&error, code))
}

/// What a Durable Object answers.
pub async fn from_object(call: Promise) -> Result<JsValue> {
    JsFuture::from(call).await.map_err(|error| {
        let is_overloaded =
            Reflect::get(&error, &"overloaded".into()).is_ok_and(|flag| flag.is_truthy());
        wire::failure_of(&error, if is_overloaded { Code::Busy } else { Code::LoaderFailed })
    })
}

/// Joins the chunks in which a body arrived, so that JavaScript never holds a second copy.
fn joined(chunks: &JsValue) -> Vec<u8> {
    let chunks: Vec<Uint8Array> = Array::from(chunks).iter().map(JsCast::unchecked_into).collect();
    let mut bytes = vec![0; chunks.iter().map(|chunk| chunk.length() as usize).sum()];
    let mut rest = &mut bytes[..];
    for chunk in chunks {
        let (place, after) = rest.split_at_mut(chunk.length() as usize);
        chunk.copy_to(place);
        bridge::release(&chunk);
        rest = after;
    }
    bytes
}

pub async fn read_all(source: &JsValue, max: usize, code: Code) -> Result<Vec<u8>> {
    let chunks = settled(bridge::read_body(source, max), code).await?;
    if chunks.is_null() {
        Err(Failure::new(Code::TooLarge, "the body is too large"))
    } else {
        Ok(joined(&chunks))
    }
}

impl Clock for Workers {
    fn now(&self) -> f64 {
        Date::now()
    }

    fn sleep(&self, ms: f64) -> Task<()> {
        // The timer is set on first use, since most of what is raced against one is ready at once.
        Box::pin(async move {
            let timer = Guard(bridge::sleep(ms));
            let _ = JsFuture::from(timer.0.done()).await;
        })
    }

    fn spawn(&self, work: Task<()>) {
        task::spawn(work);
    }
}

impl Platform for Workers {
    fn random(&self) -> f64 {
        Math::random()
    }

    fn variable(&self, name: &str) -> Option<String> {
        let value = Reflect::get(&self.env.borrow(), &name.into()).ok()?;
        // wrangler passes `PUBLIC_PREVIEWS = true` as JSON rather than as text.
        let as_json = || {
            (value.as_bool().map(Value::from))
                .or(value.as_f64().map(Value::from))
                .map(|v| v.to_json())
        };
        value.as_string().or_else(as_json)
    }

    fn log(&self, line: &str) {
        bridge::log(line);
    }

    fn parse_date(&self, text: &str) -> Option<f64> {
        Some(Date::parse(text)).filter(|time| !time.is_nan())
    }

    fn test_pattern(&self, pattern: &str, input: &str) -> Result<bool> {
        bridge::test_pattern(pattern, input)
            .map_err(|error| wire::failure_of(&error, Code::BadMessage))
    }

    fn match_route(&self, template: &str, url: &str) -> Result<Option<Params>> {
        match_pattern(template, url, false)
    }

    fn match_path(&self, pattern: &str, url: &str) -> Result<Option<Params>> {
        match_pattern(pattern, url, true)
    }

    fn parse_multipart(&self, kind: &str, body: &[u8]) -> Task<Result<Vec<(String, Value)>>> {
        let parsing = bridge::parse_multipart(kind, body, limits::PARSED_INPUT.max);
        Box::pin(async move {
            let fields = settled(parsing, Code::BadMessage).await?;
            if fields.is_null() {
                return Err(limits::PARSED_INPUT.exceeded());
            }
            let fields = wire::opened(&fields)?;
            let field = |pair: &Value| {
                (pair.get("0").as_str().unwrap_or_default().into(), pair.get("1").clone())
            };
            Ok(fields.items().iter().map(field).collect())
        })
    }

    fn verify_rs256(&self, jwk: &str, signed: &[u8], signature: &[u8]) -> Task<bool> {
        let verifying = JsFuture::from(bridge::verify_rs256(jwk, signed, signature));
        Box::pin(async move { verifying.await.is_ok_and(|verdict| verdict.is_truthy()) })
    }

    fn read_piece(&self, request: &Handle) -> Task<Result<(Vec<u8>, bool)>> {
        let reading = bridge::read_piece(wire::js_of(request));
        Box::pin(async move {
            let read: Array = settled(reading, Code::BadMessage).await?.unchecked_into();
            Ok((joined(&read.get(0)), read.get(1).is_truthy()))
        })
    }

    fn skip_body(&self, request: &Handle, max: usize) -> Task<()> {
        let skipping = JsFuture::from(bridge::skip_body(wire::js_of(request), max));
        Box::pin(async move { drop(skipping.await) })
    }

    fn read_asset(&self, name: &str) -> Task<Result<Vec<u8>>> {
        let opening = bridge::open_asset(name);
        Box::pin(async move {
            read_all(&settled(opening, Code::Busy).await?, usize::MAX, Code::Busy).await
        })
    }

    fn open_asset(&self, name: &str) -> Task<Result<Handle>> {
        let opening = bridge::open_asset(name);
        Box::pin(async move { settled(opening, Code::Busy).await.map(Handle::new) })
    }

    fn call_store(&self, store: &StoreAddress, parts: &[Cow<[u8]>]) -> Task<Result<Vec<u8>>> {
        // Joined outside Wasm's memory, which would never give a decofile's worth back.
        let message = Uint8Array::new_with_length(parts.iter().map(|part| part.len() as u32).sum());
        parts.iter().fold(0, |start, part| {
            let end = start + part.len() as u32;
            message.subarray(start, end).copy_from(part);
            end
        });
        let call = bridge::call_store(&store.name, store.location.as_deref(), &message);
        Box::pin(async move {
            read_all(&from_object(call).await?, usize::MAX, Code::LoaderFailed).await
        })
    }

    fn tell_channel(&self, id: &str) -> Task<Result<bool>> {
        let call = bridge::tell_channel(id);
        Box::pin(async move { Ok(from_object(call).await?.is_truthy()) })
    }

    fn read_kv(&self, key: &str) -> Task<Result<Option<Vec<u8>>>> {
        let (namespace, key) = (self.env.borrow().kv("DECO_KV"), key.to_owned());
        let failed = |cause: &dyn std::fmt::Display| Failure::new(Code::Busy, cause.to_string());
        Box::pin(async move {
            let namespace = namespace.map_err(|_| failed(&"there is no DECO_KV binding"))?;
            namespace.get(&key).bytes().await.map_err(|error| failed(&error))
        })
    }

    fn post(&self, url: &str, headers: &Headers, body: &[u8]) -> Task<Result<Fetched>> {
        fetched(bridge::request("POST", url, &headers.to_lines(), body), limits::BODY)
    }

    fn get(&self, url: &str, limit: Limit) -> Task<Result<Fetched>> {
        fetched(bridge::request("GET", url, "accept:application/json", &[]), limit)
    }
}

fn fetched(request: bridge::Cancellable, limit: Limit) -> Task<Result<Fetched>> {
    let request = Guard(request);
    Box::pin(async move {
        let parts = Array::from(&settled(request.0.done(), Code::LoaderFailed).await?);
        let body = read_all(&parts.get(2), limit.max, Code::LoaderFailed).await;
        let body =
            body.map_err(|it| if it.code == Code::TooLarge { limit.exceeded() } else { it })?;
        let headers = Headers::from_lines(&parts.get(1).as_string().unwrap_or_default());
        Ok(Fetched { status: parts.get(0).as_f64().unwrap_or_default() as u16, headers, body })
    })
}

fn match_pattern(pattern: &str, url: &str, is_path: bool) -> Result<Option<Params>> {
    let groups = bridge::match_route(pattern, url, is_path)
        .map_err(|error| wire::failure_of(&error, Code::BadMessage))?;
    let groups = groups.map(|json| crate::value::parse(&json)).transpose()?;
    let pair = |(name, value): &(crate::value::Text, Value)| {
        Some((name.to_string(), value.as_str()?.into()))
    };
    Ok(groups.map(|groups| groups.entries().iter().filter_map(pair).collect()))
}
