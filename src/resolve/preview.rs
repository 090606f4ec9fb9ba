//! The `preview` resolver: shows any block, with the caller's props over its saved ones.

use super::walk::cycle;
use super::{
    Component, Implementation, Matcher, Position, ResolvedSection, Resolver, confine, exposure,
    loaders, matchers, walk,
};
use crate::decofile::{Kind, StepKind};
use crate::failure::{Failure, Result};
use crate::limits;
use crate::request::form::only_steers;
use crate::value::{RESOLVE_TYPE, Text, Value};
use std::rc::Rc;

pub(super) async fn nested_preview(
    resolver: &Rc<Resolver>,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    let name = raw
        .get("block")
        .as_text()
        .ok_or_else(|| Failure::bad_message("preview needs a `block`"))?;
    preview(resolver, name, raw.get("props"), at).await
}

/// Always gives something that can be drawn, unless site code answers for the whole request.
pub async fn preview(
    resolver: &Rc<Resolver>,
    name: &Text,
    props: &Value,
    at: &Position,
) -> Result<Value> {
    let (mut key, mut at) = (name.clone(), at.clone());
    match preview_from(resolver, &mut key, props, &mut at).await {
        Err(failure) | Ok(Value::Failed(failure)) if failure.answer.is_none() => {
            Ok(ResolvedSection::failed(&key, &at.chain, failure).into())
        }
        outcome => outcome,
    }
}

/// Leaves `key` and `at` as far as it got, to say where a failure lies.
async fn preview_from(
    resolver: &Rc<Resolver>,
    key: &mut Text,
    props: &Value,
    at: &mut Position,
) -> Result<Value> {
    exposure::check_reference(&resolver.content, key)?;
    if props.entries().iter().any(|(name, _)| !only_steers(name))
        || resolver.content.find(key).is_none()
    {
        confine::check_not_private(resolver, key).await?;
    }
    let is_outermost = at.chain.depth() == 0;
    let mut saved = Value::reference(key.clone());
    while let Some(found) = walk::find_block(resolver, key, at) {
        if let Some(path) = at.chain.blocks_since(key) {
            return Err(cycle(&path));
        }
        limits::RESOLVER_DEPTH.check(at.chain.depth())?;
        *at = at.entering(StepKind::Previewed, key, &found);
        saved = confine::read_block(resolver, key, &found, at).await?;
        let Some(next) = saved.resolve_type() else {
            let value = walk::resolve(resolver, &saved, at.clone()).await?;
            return displayed(resolver, key, value, at);
        };
        *key = next.clone();
    }
    let is_plain =
        props.as_object().is_some() && matches!(props.get(RESOLVE_TYPE), Value::Undefined);
    let given = if is_plain { props.clone() } else { props.without(&[RESOLVE_TYPE]) };
    let raw = if given.entries().is_empty() { saved } else { saved.merged(&given) };
    let here = if is_outermost {
        resolver.previewed.get_or_init(|| key.clone());
        Position { previewed_with: Some(given), ..at.clone() }
    } else {
        at.then(StepKind::Resolver, key.clone())
    };
    let value = walk::run_module(resolver, key, &raw, &here).await?;
    as_preview(resolver, key, value, &here).await
}

async fn as_preview(
    resolver: &Rc<Resolver>,
    key: &Text,
    value: Value,
    at: &Position,
) -> Result<Value> {
    if value.native::<Matcher>().is_some() {
        return displayed(resolver, key, matchers::matches(resolver, &value, at).await?.into(), at);
    }
    let Some(Implementation::Site(module)) = resolver.content.implementation(key) else {
        return displayed(resolver, key, value, at);
    };
    let has = |name| module.loaded().is_some_and(|exports| exports.has(name));
    let has_failed = ResolvedSection::has_failed(&value) || matches!(value, Value::Failed(_));
    if has_failed || module.kind == Kind::Handler || !(has("preview") || has("Preview")) {
        return displayed(resolver, key, value, at);
    }
    let mut shown = ResolvedSection::new(key, &at.chain, &Value::Undefined, Component::Element);
    shown.is_page = module.kind == Kind::Page;
    if has("preview") {
        shown.props = loaders::run_export(resolver, &module, "preview", value, at).await?;
        return Ok(shown.into());
    }
    shown.component = Component::Site { module: module.clone(), export: "Preview" };
    match value.native::<ResolvedSection>() {
        Some(own) => {
            (shown.raw, shown.props) = (own.raw.clone(), own.props.clone());
            shown.is_live = own.is_live;
        }
        None => shown.props = value,
    }
    Ok(shown.into())
}

/// Sections as they are, and anything else as its JSON.
fn displayed(resolver: &Rc<Resolver>, key: &Text, value: Value, at: &Position) -> Result<Value> {
    if ResolvedSection::is(&value)
        || value.items().iter().any(ResolvedSection::is)
        || matches!(value, Value::Failed(_))
    {
        return Ok(value);
    }
    let form = resolver.scope.form_of(&value)?;
    let mut viewer = ResolvedSection::new(key, &at.chain, &Value::Undefined, Component::Json);
    viewer.props = match form.as_str() {
        Some("data") | None => resolver.scope.stringify(&value)?.into(),
        Some(other) => crate::value::quote(&format!("a {other}")).into(),
    };
    Ok(viewer.into())
}
