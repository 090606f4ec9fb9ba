//! `/live/invoke`: one call, or a batch of them.

use super::documents::answered;
use super::{Body, Response, body, sandbox};
use crate::decofile::Kind;
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::limits::Meter;
use crate::preview::parse_props;
use crate::request::Request;
use crate::request::form::{self, Numbers};
use crate::resolve::{Caller, Clearance, Content, Options, Resolver, Resolving, invoke};
use crate::task::Lease;
use crate::value::{self, Value};
use futures_util::future::join_all;
use std::rc::Rc;

pub(super) async fn respond(
    engine: &Engine,
    request: Request,
    clearance: Clearance,
) -> Result<Response> {
    // A loader can answer with any Response, made of props that a link chose.
    let response = answer_calls(engine, request, clearance).await?;
    Ok(response.with("content-security-policy", sandbox::APART))
}

async fn answer_calls(engine: &Engine, request: Request, clearance: Clearance) -> Result<Response> {
    let content = engine.content(&request, engine.runtime.platform.now()).await?;
    let resolver_of = |request| resolver_for_calls(engine, content.clone(), request, clearance);
    let key = match request.url.path().splitn(4, '/').nth(3).unwrap_or_default() {
        "" => None,
        key => Some(invoke::callable(&resolver_of(request.clone()), key)?),
    };
    let request = body::with_body(engine, request).await?;
    let _room = room_for_payload(engine, &request).await?;
    let payload = payload(engine, &request, if key.is_none() { "body" } else { "props" }).await?;
    let select = Value::list(request.queries("select").map(|path| Value::from(&*path)));
    let resolver = resolver_of(request);
    let outcome = match (&key, payload.get("key").as_str()) {
        (Some(key), _) => {
            single(&resolver, key, &value::object! {"props": payload, "select": select}).await
        }
        (None, Some(key)) => single(&resolver, key, &payload).await,
        (None, None) => {
            let (calls, groups) = count_calls(&payload)?;
            limits::BATCH_CALLS.check(calls).and(limits::BATCH_GROUPS.check(groups))?;
            let results = batch(&resolver, &payload, &Meter::default()).await;
            results.and_then(|results| response_for(&resolver, results))
        }
    };
    Ok(outcome.unwrap_or_else(|failure| {
        if failure.answer.is_none() && failure.code.status() >= 500 {
            resolver.report(&failure, false);
        }
        answered(failure, Some(&resolver))
    }))
}

pub(super) fn resolver_for_calls(
    engine: &Engine,
    content: Content,
    request: Request,
    clearance: Clearance,
) -> Rc<Resolver> {
    let options = Options { clearance, cache_space: "invoke".into(), ..Options::default() };
    Resolver::new(&engine.resolving, content, request, options)
}

async fn room_for_payload(engine: &Engine, request: &Request) -> Result<Lease> {
    let body = request.body_bytes();
    let weight = match (&*request.media_type(), request.body_text()) {
        (kind, Ok(json)) if kind.ends_with("json") => return engine.room_to_parse(json).await,
        ("multipart/form-data" | "application/x-www-form-urlencoded", _) => {
            form::worst_weight(body)
        }
        (_, text) => text.map_or(0, value::weight).min(limits::PARSED_INPUT.max),
    };
    engine.parsed_inputs.take(&*engine.runtime.platform, weight).await
}

async fn payload(engine: &Engine, request: &Request, parameter: &str) -> Result<Value> {
    let as_field = |(name, text): (_, std::borrow::Cow<str>)| (name, Value::from(&*text));
    if request.is_safe() {
        return match request.query(parameter) {
            Some(text) => parse_props(
                &form::json_parameter(&text).map_err(|failure| failure.context(parameter))?,
            ),
            None => form::nest(request.url.query_pairs().map(as_field), Numbers::AreKeys),
        };
    }
    match &*request.media_type() {
        "multipart/form-data" => {
            let kind = request.header("content-type").unwrap_or_default();
            form::check_parts(request.body_bytes())?;
            let fields = engine
                .runtime
                .platform
                .parse_multipart(kind, &form::with_dots_kept_escaped(kind, request.body_bytes()))
                .await;
            form::nest(
                fields.map_err(|failure| failure.context("invalid multipart body"))?,
                Numbers::AreIndexes,
            )
        }
        "application/x-www-form-urlencoded" => form::nest(
            form_urlencoded::parse(request.body_bytes()).map(as_field),
            Numbers::AreIndexes,
        ),
        kind if kind.ends_with("json") => parse_props(request.body_text()?),
        // A webhook's action reads any other body from its request.
        _ => {
            Ok(request.body_text().and_then(parse_props).unwrap_or_else(|_| Value::empty_object()))
        }
    }
}

/// Checks a batch's shape before any of it runs, and counts its calls and its groups.
fn count_calls(node: &Value) -> Result<(usize, usize)> {
    match node {
        Value::Object(_) if node.get("key").as_str().is_some() => Ok((1, 0)),
        Value::Object(_) => {
            node.entries().iter().try_fold((0, 1), |(calls, groups), (_, inner)| {
                count_calls(inner).map(|within| (calls + within.0, groups + within.1))
            })
        }
        _ => Err(Failure::bad_message(format!(
            "a batch holds calls, {{key, props}}, and groups of them, not {node:?}"
        ))),
    }
}

/// Runs `{props, select}`.
pub async fn call(resolver: &Rc<Resolver>, key: &str, call: &Value) -> Result<Value> {
    let result =
        invoke::invoke(resolver, key, call.get("props"), &resolver.start(), Caller::Outside)
            .await?;
    let paths = call.get("select").flattened();
    match invoke::selected(
        &resolver.scope,
        result,
        &paths.iter().filter_map(Value::as_str).collect::<Vec<_>>(),
    ) {
        Value::Failed(failure) => Err(failure),
        selected => Ok(selected),
    }
}

async fn single(resolver: &Rc<Resolver>, key: &str, payload: &Value) -> Result<Response> {
    let kind = invoke::invocable(resolver, key, &resolver.start())
        .and_then(|name| resolver.content.kind_of(&name));
    if resolver.request().is_safe() && matches!(kind, Some((Kind::Action, _))) {
        return Ok(Response::wrong_method("POST"));
    }
    response_for(resolver, call(resolver, key, payload).await?)
}

/// A call that fails is null in its slot, unless it throws a response for the whole request.
fn batch<'a>(resolver: &'a Rc<Resolver>, node: &'a Value, size: &'a Meter) -> Resolving<'a> {
    Box::pin(async move {
        if let Some(key) = node.get("key").as_str() {
            let result = call(resolver, key, node).await;
            size.add(0, limits::BATCH_RESULTS)?;
            let json = result.and_then(|result| match result {
                Value::Undefined => Ok(result),
                _ => Ok(Value::Json(resolver.scope.stringify(&result)?.into())),
            });
            size.add(json.as_ref().map_or(0, |json| json.shape().bytes), limits::BATCH_RESULTS)?;
            return json.or_else(|failure| match failure.code {
                _ if failure.answer.is_some() => Err(failure),
                Code::Forbidden => Ok(Value::empty_object()),
                _ => {
                    resolver.report(&failure, false);
                    Ok(Value::Null)
                }
            });
        }
        let results =
            join_all(node.entries().iter().map(|(_, inner)| batch(resolver, inner, size))).await;
        let named = node
            .entries()
            .iter()
            .zip(results)
            .map(|((name, _), result)| Ok((name.clone(), result?)));
        named.collect::<Result<Vec<_>>>().map(Value::object)
    })
}

fn response_for(resolver: &Rc<Resolver>, result: Value) -> Result<Response> {
    let (status, headers) = resolver.response_parts();
    let form = resolver.scope.form_of(&result)?;
    let mut response = match (&result, form.as_str()) {
        (Value::Handle(response), Some("response")) => Response::from_host(response.clone()),
        (Value::Handle(events), Some("stream")) => {
            Response::new(200, Body::Events(events.clone(), resolver.clone()))
                .with("content-type", "text/event-stream")
                .uncached()
        }
        (Value::Undefined, _) | (_, Some("function")) => {
            Response::empty(status.unwrap_or(204)).uncached()
        }
        _ => Response::json_text(status.unwrap_or(200), resolver.scope.stringify(&result)?)
            .uncached(),
    };
    response.headers.extend(&headers);
    Ok(response)
}
