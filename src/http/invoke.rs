//! `/live/invoke`: one call, or a batch of them.

use super::documents::answered;
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::preview::parse_props;
use crate::request::form::{self, Numbers};
use crate::request::{Body, Request, Response, percent_decode};
use crate::resolve::keys::Kind;
use crate::resolve::{Caller, Occasion, Render, Resolving};
use crate::value::{self, Value};
use futures_util::future::join_all;
use std::rc::Rc;

impl Engine {
    pub(super) async fn invoke(self: &Rc<Self>, request: Request) -> Result<Response> {
        let request = self.with_body(request).await?;
        let key = request.url.path().splitn(4, '/').nth(3).unwrap_or_default().to_owned();
        let payload = self.payload(&request, if key.is_empty() { "body" } else { "props" }).await?;
        let render = self.render_for_calls(request).await?;
        let outcome = if key.is_empty() {
            limits::BATCH_CALLS.check(count_calls(&payload)?)?;
            match payload.get("key").as_str() {
                Some(key) => single(&render, key, &payload).await,
                None => batch(&render, &payload)
                    .await
                    .and_then(|results| response_for(&render, results)),
            }
        } else {
            let select =
                Value::list(render.request.queries("select").map(|path| Value::from(&*path)));
            // deco does not decode the key, so a saved id may hold a literal escape.
            let key = if render.invocable(&key).is_some() {
                key
            } else {
                percent_decode(&key)?.into_owned()
            };
            single(&render, &key, &value::object! {"props": payload, "select": select}).await
        };
        Ok(outcome.unwrap_or_else(|failure| {
            if failure.answer.is_none() && failure.code.status() >= 500 {
                render.report(&failure, false);
            }
            answered(failure, Some(&render))
        }))
    }

    pub(super) async fn render_for_calls(self: &Rc<Self>, request: Request) -> Result<Rc<Render>> {
        let content = self.content(&request, self.platform.now()).await?;
        let occasion = Occasion { cache_space: "invoke".into(), ..Occasion::default() };
        Ok(Render::new(self.clone(), content, request, occasion))
    }

    async fn payload(&self, request: &Request, parameter: &str) -> Result<Value> {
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
                let fields = self
                    .platform
                    .parse_multipart(
                        kind,
                        &form::with_dots_kept_escaped(kind, request.body_bytes()),
                    )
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
            _ => Ok(request
                .body_text()
                .and_then(parse_props)
                .unwrap_or_else(|_| Value::empty_object())),
        }
    }
}

/// Checks a batch's shape before any of it runs.
fn count_calls(node: &Value) -> Result<usize> {
    match node {
        Value::Object(_) if node.get("key").as_str().is_some() => Ok(1),
        Value::Object(_) => node.entries().iter().map(|(_, inner)| count_calls(inner)).sum(),
        _ => Err(Failure::bad_message(format!(
            "a batch holds calls, {{key, props}}, and groups of them, not {node:?}"
        ))),
    }
}

/// Runs `{props, select}`.
pub async fn call(render: &Rc<Render>, key: &str, call: &Value) -> Result<Value> {
    let result = render.invoke(key, call.get("props"), &render.start(), Caller::Outside).await?;
    let paths = call.get("select").flattened();
    match render.selected(result, &paths.iter().filter_map(Value::as_str).collect::<Vec<_>>()) {
        Value::Failed(failure) => Err(failure),
        selected => Ok(selected),
    }
}

async fn single(render: &Rc<Render>, key: &str, payload: &Value) -> Result<Response> {
    let kind = render.invocable(key).and_then(|name| render.content.kind_of(&name));
    if render.request.is_safe() && matches!(kind, Some((Kind::Action, _))) {
        return Ok(Response::wrong_method("POST"));
    }
    response_for(render, call(render, key, payload).await?)
}

/// A call that fails is null in its slot, unless it throws a response for the whole request.
fn batch<'a>(render: &'a Rc<Render>, node: &'a Value) -> Resolving<'a> {
    Box::pin(async move {
        if let Some(key) = node.get("key").as_str() {
            let json = call(render, key, node).await.and_then(|result| match result {
                Value::Undefined => Ok(result),
                _ => Ok(Value::Json(render.stringify(&result)?.into())),
            });
            return json.or_else(|failure| match failure.code {
                _ if failure.answer.is_some() => Err(failure),
                Code::Forbidden => Ok(Value::empty_object()),
                _ => {
                    render.report(&failure, false);
                    Ok(Value::Null)
                }
            });
        }
        let results = join_all(node.entries().iter().map(|(_, inner)| batch(render, inner))).await;
        let named = node
            .entries()
            .iter()
            .zip(results)
            .map(|((name, _), result)| Ok((name.clone(), result?)));
        named.collect::<Result<Vec<_>>>().map(Value::object)
    })
}

fn response_for(render: &Rc<Render>, result: Value) -> Result<Response> {
    let (status, headers) = render.response_parts();
    let form = render.form_of(&result)?;
    let mut response = match (&result, form.as_str()) {
        (Value::Handle(response), Some("response")) => Response::from_host(response.clone()),
        (Value::Handle(events), Some("stream")) => {
            Response::new(200, Body::Events(events.clone(), render.clone()))
                .with("content-type", "text/event-stream")
                .uncached()
        }
        (Value::Undefined, _) | (_, Some("function")) => {
            Response::empty(status.unwrap_or(204)).uncached()
        }
        _ => Response::json_text(status.unwrap_or(200), render.stringify(&result)?).uncached(),
    };
    response.headers.extend(&headers);
    Ok(response)
}
