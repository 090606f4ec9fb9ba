//! `UPSTREAM_URL`: another deployment of the site runs the loaders and actions that this one cannot.

use super::keys::Builtin;
use super::{Caller, Position, Resolver, invoke, loaders, walk};
use crate::cache::Hazard;
use crate::decofile::Kind;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::platform::Fetched;
use crate::request::{Headers, media_type};
use crate::value::{self, Value};
use serde::de::IgnoredAny;
use std::rc::Rc;

/// Marks a forwarded call, so that an upstream that points back here cannot make a loop.
const FORWARDED: &str = "x-vitrine-forwarded";
const PASSED_ON: [&str; 4] = ["cookie", "user-agent", "accept-language", "cf-device-type"];

/// A key goes into the upstream's path, so only a plain module path qualifies.
pub(super) fn can_forward(resolver: &Resolver, key: &str, at: &Position) -> bool {
    let is_plain = |piece: &str| {
        !matches!(piece, "" | "." | "..")
            && piece.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-$@".contains(&byte))
    };
    Kind::of_key(key).is_some_and(Kind::is_invocable)
        && resolver.runtime().settings().upstream.is_some()
        && resolver.read(at).header(FORWARDED).is_none()
        && key.split('/').all(is_plain)
}

pub(super) async fn forward_block(
    resolver: &Rc<Resolver>,
    key: &str,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    if at.is_placeholder {
        return Ok(Value::Undefined);
    }
    invoke::admit(
        resolver,
        key,
        Kind::of_key(key).unwrap_or(Kind::Action),
        false,
        Caller::Decofile,
        at,
    )?;
    at.record.flag(Hazard::NoStore);
    let props = walk::resolve_props(resolver, raw, at).await?;
    let outcome = match forward(resolver, key, &props, at).await {
        Err(failure) => {
            let failure = failure.context(&format!("{key} at UPSTREAM_URL"));
            loaders::unrunnable(resolver, &key.into(), &props, failure, at).await
        }
        outcome => outcome,
    };
    loaders::tolerate(resolver, outcome, at)
}

async fn forward(
    resolver: &Rc<Resolver>,
    key: &str,
    props: &Value,
    at: &Position,
) -> Result<Value> {
    let Some(mut url) = resolver.runtime().settings().upstream.clone() else {
        return Err(resolver.content.dangling(key));
    };
    url.set_path(&format!("/live/invoke/{key}"));
    url.set_query(None);
    let (mut headers, request) = (Headers::default(), resolver.read(at));
    for name in PASSED_ON {
        request.header(name).into_iter().for_each(|value| headers.set(name, value));
    }
    headers.set(FORWARDED, "1");
    // Files have no JSON, so an upload goes on as it came.
    let is_multipart = |kind: &&str| media_type(kind) == "multipart/form-data";
    let own_type = (at.chain.depth() == 1).then(|| request.header("content-type")).flatten();
    let upload_type = own_type.filter(is_multipart);
    headers.set("content-type", upload_type.unwrap_or("application/json"));
    let json = resolver.scope.stringify(&resolver.scope.open(props).map_children(kept_as_data))?;
    let body = if upload_type.is_some() { request.body() } else { json.as_bytes() };
    let fetched = resolver
        .scope
        .in_time(resolver.runtime().platform.post(url.as_str(), &headers, body))
        .await?;
    for (_, cookie) in fetched.headers.iter().filter(|(name, _)| *name == "set-cookie") {
        at.record.flag(Hazard::Private);
        resolver.choices.set_cookie(cookie.into());
    }
    value_of(&fetched, key)
}

/// The upstream resolves what it is sent, and these props have been resolved already.
fn kept_as_data(prop: &Value) -> Value {
    let shape = prop.shape();
    let may_refer = shape.is_data || shape.has_unread_parts || prop.has_references();
    if may_refer && !matches!(prop, Value::Failed(_) | Value::Secret(_) | Value::Undefined) {
        return Value::reference(Builtin::Resolved.key()).with("data", prop.clone());
    }
    prop.clone()
}

fn value_of(fetched: &Fetched, key: &str) -> Result<Value> {
    let text = String::from_utf8_lossy(&fetched.body);
    let failed = |message| Failure::new(Code::LoaderFailed, message);
    match fetched.status {
        204 => Ok(Value::Undefined),
        200..300 if serde_json::from_str::<IgnoredAny>(&text).is_err() => {
            Err(failed("the reply is not JSON".into()))
        }
        // deco answers an unknown key with 200 and the reference itself.
        200..300
            if text.contains(key)
                && value::parse_within(&text, limits::PARSED_CONTENT)?
                    .resolve_type()
                    .is_some_and(|echo| &**echo == key) =>
        {
            Err(Failure::new(Code::NotFound, "the upstream lacks it too"))
        }
        200..300 => Ok(Value::Json(text.into())),
        404 => Err(Failure::new(Code::NotFound, "status 404")),
        status => Err(failed(format!("status {status}: {text}"))),
    }
}
