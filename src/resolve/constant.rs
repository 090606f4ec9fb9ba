//! The blocks that most of a decofile is made of: plain data, and sections whose props are plain
//! data. They run no site code, so they are resolved with no future. All else is left to `walk`,
//! with nothing changed.

use super::{Component, Implementation, Position, ResolvedSection, Resolver, memo, walk};
use crate::decofile::{Chain, Found, Plan, StepKind};
use crate::limits;
use crate::value::{RESOLVE_TYPE, Text, Value};

/// A saved block and its module each add a step to the chain.
const STEPS: usize = 2;

pub fn resolve(resolver: &Resolver, raw: &Value, at: &Position) -> Option<Value> {
    if !raw.has_references() {
        return Some(raw.clone());
    }
    let name = raw.resolve_type()?;
    limits::RESOLVER_DEPTH.check(at.chain.depth() + STEPS).ok()?;
    let value = match walk::find_block(resolver, name, at) {
        Some(_) if at.chain.blocks_since(name).is_some() => return None,
        Some(found) => {
            at.memo.at_once(memo::key(name, &found, at), || saved(resolver, name, &found, at))?
        }
        None => {
            let component = component(&resolver.content.implementation(name)?)?;
            let props = props(raw).filter(is_within_limits)?;
            section(name, &at.chain.then(StepKind::Resolver, name.clone()), raw, component, props)
        }
    };
    resolver.step().ok().map(|()| value)
}

fn saved(resolver: &Resolver, id: &Text, found: &Found, at: &Position) -> Option<Value> {
    // A draft's block has to be confined first.
    let Plan { value, constant_props } = (!found.is_drafted).then(|| found.block.plan())?.ok()?;
    let Some(props) = constant_props.filter(is_within_limits) else {
        return Some(value).filter(|data| !data.has_references() && is_within_limits(data));
    };
    let key = value.resolve_type().filter(|key| walk::find_block(resolver, key, at).is_none())?;
    let component = component(&resolver.content.implementation(key)?)?;
    let chain =
        at.chain.then(StepKind::Resolvable, id.clone()).then(StepKind::Resolver, key.clone());
    Some(section(key, &chain, &value, component, props))
}

fn is_within_limits(value: &Value) -> bool {
    let shape = value.shape();
    shape.bytes < limits::RESOLVED_VALUE.max / 2 && shape.depth < limits::RESOLVER_DEPTH.max
}

/// What draws a section, if that takes its props just as they are given.
pub fn component(implementation: &Implementation) -> Option<Component> {
    match implementation {
        Implementation::Rust(section) if section.resolve_props.is_none() => {
            Some(Component::Rust(section.clone()))
        }
        Implementation::Site(module)
            if module.kind.is_drawn() && module.loaded()?.takes_props_as_given =>
        {
            Some(Component::Site { module: module.clone(), export: "default" })
        }
        _ => None,
    }
}

pub fn props(raw: &Value) -> Option<Value> {
    let is_constant = raw.entries().iter().all(|(_, prop)| !prop.has_references());
    is_constant.then(|| raw.without(&[RESOLVE_TYPE]))
}

pub fn section(
    key: &Text,
    chain: &Chain,
    raw: &Value,
    component: Component,
    props: Value,
) -> Value {
    let mut section = ResolvedSection::new(key, chain, raw, component);
    (section.given, section.props) = (props.clone(), props);
    section.into()
}
