//! `{data, extensions}`: adding to a loader's data.
//!
//! An extension that is a function takes the data and gives new data, and these run in order. A
//! declarative one has the data's shape with functions as leaves. Neighbouring declarative ones run
//! in parallel on the same data, and what they give is deep-merged into it.

use super::{Position, Resolver, Resolving, loaders, walk};
use crate::failure::{Code, Result};
use crate::host::Operation;
use crate::value::{RESOLVE_TYPE, Value};
use futures_util::future::join_all;
use std::rc::Rc;

const FOR_EACH: &str = "_forEach";

pub(super) async fn extension_loader(
    resolver: &Rc<Resolver>,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    // Props beside the two belong to the data's loader, so that an invoke can pass it some.
    let extra = raw.without(&[RESOLVE_TYPE, "data", "extensions", "extension"]);
    let takes_extra = raw.get("data").resolve_type().is_some() && !extra.entries().is_empty();
    let raw = if takes_extra { &raw.with("data", raw.get("data").merged(&extra)) } else { raw };
    let props = walk::resolve_props(resolver, raw, at).await?;
    let data = props.get("data").clone();
    if at.is_placeholder || matches!(data, Value::Failed(_)) {
        return Ok(data);
    }
    let listed = Value::list(["extensions", "extension"].map(|name| props.get(name).clone()));
    let extensions = resolver.scope.open(&listed).flattened();
    loaders::tolerate(resolver, extend(resolver, data, &extensions, at).await, at)
}

async fn extend(
    resolver: &Rc<Resolver>,
    mut data: Value,
    extensions: &[Value],
    at: &Position,
) -> Result<Value> {
    let is_declarative = |extension: &Value| matches!(extension, Value::Object(_));
    for group in extensions.chunk_by(|a, b| is_declarative(a) && is_declarative(b)) {
        data = match &group[0] {
            Value::Failed(failure) => return Err(failure.clone()),
            Value::Object(_) => {
                let base = resolver.scope.open(&data);
                let additions =
                    join_all(group.iter().map(|shape| additions(resolver, shape, &base, at))).await;
                let mut merged = base.clone();
                for addition in additions {
                    merged = deep_merge(&merged, &addition?);
                }
                merged
            }
            function => {
                resolver
                    .scope
                    .call(
                        Operation::Apply,
                        [function.clone(), at.to_value(), data],
                        Code::LoaderFailed,
                    )
                    .await?
            }
        };
    }
    Ok(data)
}

/// When the data is a list, each element is the base of its own extension.
async fn additions(
    resolver: &Rc<Resolver>,
    shape: &Value,
    data: &Value,
    at: &Position,
) -> Result<Value> {
    match data {
        Value::List(elements) => {
            let shape =
                Some(shape.get(FOR_EACH)).filter(|each| !each.is_nullish()).unwrap_or(shape);
            list_of(elements.iter().map(|element| walk(resolver, shape, element, element, at)))
                .await
        }
        _ if data.is_nullish() => Ok(Value::Undefined),
        _ => walk(resolver, shape, data, data, at).await,
    }
}

fn walk<'a>(
    resolver: &'a Rc<Resolver>,
    shape: &'a Value,
    base: &'a Value,
    current: &'a Value,
    at: &'a Position,
) -> Resolving<'a> {
    Box::pin(async move {
        resolver.step()?;
        match (shape, shape.get(FOR_EACH)) {
            (Value::Handle(_), _) => {
                let args = [shape.clone(), at.to_value(), base.clone(), current.clone()];
                Ok(resolver
                    .scope
                    .open(&resolver.scope.call(Operation::Apply, args, Code::LoaderFailed).await?))
            }
            (Value::Object(_), Value::Undefined) => {
                let members = shape.entries().iter();
                let values = list_of(
                    members
                        .clone()
                        .map(|(key, leaf)| walk(resolver, leaf, base, current.get(key), at)),
                )
                .await?;
                Ok(Value::object(
                    members.map(|(key, _)| key.clone()).zip(values.items().iter().cloned()),
                ))
            }
            (Value::Object(_), each) if matches!(current, Value::List(_)) => {
                list_of(
                    current.items().iter().map(|element| walk(resolver, each, base, element, at)),
                )
                .await
            }
            _ => Ok(Value::Undefined),
        }
    })
}

async fn list_of<'a>(pending: impl Iterator<Item = Resolving<'a>>) -> Result<Value> {
    let outcomes = walk::all(pending).await;
    outcomes.into_iter().collect::<Result<Vec<_>>>().map(Value::list)
}

/// Objects merge by key and lists by index. Undefined changes nothing.
fn deep_merge(base: &Value, addition: &Value) -> Value {
    match (base, addition) {
        (_, Value::Undefined) => base.clone(),
        (Value::List(old), Value::List(new)) => {
            let at = |list: &[Value], index| list.get(index).cloned().unwrap_or_default();
            Value::list(
                (0..old.len().max(new.len()))
                    .map(|index| deep_merge(&at(old, index), &at(new, index))),
            )
        }
        (Value::Object(_), Value::Object(_)) => {
            let added =
                addition.entries().iter().filter(|(_, value)| !matches!(value, Value::Undefined));
            base.merged(&Value::object(
                added.map(|(key, value)| (key.clone(), deep_merge(base.get(key), value))),
            ))
        }
        _ => addition.clone(),
    }
}
