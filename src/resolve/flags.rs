//! Flags. One resolves to its chosen value, so it can stand wherever that value can.

use super::keys::Builtin;
use super::{Deferred, Place, Position, Resolver, loaders, matchers, walk};
use crate::decofile::{Kind, Leads};
use crate::failure::Result;
use crate::host::Module;
use crate::value::Value;
use futures_util::future::join_all;
use std::rc::Rc;

pub(super) async fn multivariate(
    resolver: &Rc<Resolver>,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    let in_variants = at.prop("variants");
    let variants = raw.get("variants");
    if variants.resolve_type().is_some() {
        let variants = walk::resolve(resolver, variants, in_variants).await?;
        return choose(resolver, &resolver.scope.open(&variants), at).await;
    }
    // Every rule is resolved, so that a broken one is seen before the day that it is reached.
    let rule = |(index, variant)| rule(resolver, variant, "rule", in_variants.item(index));
    let rules = join_all(variants.items().iter().enumerate().map(rule)).await;
    let rules = rules.into_iter().collect::<Result<Vec<_>>>()?;
    for (index, (variant, rule)) in variants.items().iter().zip(&rules).enumerate() {
        if matchers::matches(resolver, rule, at).await? {
            let inside = in_variants.item(index).prop("value").deferred().expecting(at.place);
            return walk::resolve(resolver, variant.get("value"), inside).await;
        }
    }
    Ok(Value::Undefined)
}

/// A rule's own loaders run even for a placeholder, or it would show the wrong variant's.
async fn rule(resolver: &Rc<Resolver>, holder: &Value, name: &str, at: Position) -> Result<Value> {
    walk::resolve(resolver, holder.get(name), at.prop(name).in_full()).await
}

pub(super) async fn two_way_flag(
    resolver: &Rc<Resolver>,
    flag: Builtin,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    let is_on = flag == Builtin::Everyone
        || matchers::matches(resolver, &rule(resolver, raw, "matcher", at.clone()).await?, at)
            .await?;
    let (name, place) = match flag {
        Builtin::Flag => (if is_on { "true" } else { "false" }, at.place),
        _ if is_on && !raw.get("routes").is_nullish() => ("routes", Place::Value),
        _ => return Ok(Value::list([])),
    };
    walk::resolve(resolver, raw.get(name), at.prop(name).expecting(place)).await
}

pub(super) async fn site_flag(
    resolver: &Rc<Resolver>,
    module: &Module,
    props: Value,
    at: &Position,
) -> Result<Value> {
    let flag =
        resolver.scope.open(&loaders::run_export(resolver, module, "default", props, at).await?);
    if !flag.get("variants").is_nullish() {
        return choose(resolver, flag.get("variants"), at).await;
    }
    let is_on = matchers::matches(resolver, flag.get("matcher"), at).await?;
    Ok(flag.get(if is_on { "true" } else { "false" }).clone())
}

/// Chooses among variants whose rules are already resolved.
async fn choose(resolver: &Rc<Resolver>, variants: &Value, at: &Position) -> Result<Value> {
    for variant in variants.items() {
        if matchers::matches(resolver, variant.get("rule"), at).await? {
            let value = variant.get("value");
            let is_deferred = value.native::<Deferred>().is_some();
            return if is_deferred {
                walk::force(resolver, value, at).await
            } else {
                Ok(value.clone())
            };
        }
    }
    Ok(Value::Undefined)
}

/// Where a flag can lead, without resolving anything.
pub(super) fn leads(flag: &Value) -> Leads {
    let variants = flag.get("variants").items();
    let path = variants.iter().find_map(|variant| variant.get("value").get("path").as_text());
    let mut leads = Leads { path: path.cloned(), ..Leads::default() };
    follow(flag, true, &mut leads);
    leads
}

fn follow(value: &Value, is_direct: bool, leads: &mut Leads) {
    let Some(name) = value.resolve_type() else {
        let members = value.entries().iter().map(|(_, member)| (member, false));
        let items = value.items().iter().enumerate();
        let items = items.map(|(index, item)| (item, index == 0 && item.resolve_type().is_some()));
        let children = members.chain(items).filter(|(child, _)| child.has_references());
        return children.for_each(|(child, is_first)| follow(child, is_direct && is_first, leads));
    };
    let before = leads.direct.len();
    if Kind::of_key(name) == Some(Kind::Flag) {
        let variants = value.get("variants");
        let values = variants.items().iter().map(|variant| variant.get("value"));
        values
            .chain([value.get("true"), value.get("false")])
            .for_each(|it| follow(it, is_direct, leads));
        leads.nested.extend(variants.resolve_type().cloned());
    }
    match is_direct {
        true if leads.direct.len() > before => {}
        true => leads.direct.push(name.clone()),
        false => leads.nested.push(name.clone()),
    }
}
