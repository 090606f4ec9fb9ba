//! Following references. Whatever can be resolved without waiting is resolved at once.

use super::memo::Turn;
use super::{
    Deferred, Implementation, Place, Position, ResolvedSection, Resolver, builtins, confine,
    constant, loaders, memo, sections, upstream,
};
use crate::cache::Facet;
use crate::decofile::{Found, Kind, StepKind};
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::value::{Object, RESOLVE_TYPE, Text, Value};
use futures_util::FutureExt;
use futures_util::future::{Either, LocalBoxFuture, Ready, join_all, poll_immediate, ready};
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

/// Looking at a block or a reference costs this much less than resolving one.
pub(super) const LOOKS_PER_STEP: usize = 64;

pub type Resolving<'a> = LocalBoxFuture<'a, Result<Value>>;
/// Only the second takes memory.
pub type Resolution<'a> = Either<Ready<Result<Value>>, Resolving<'a>>;

/// A failure rises to the nearest place where a section is expected, and becomes one there.
pub fn resolve<'a>(resolver: &'a Rc<Resolver>, raw: &'a Value, at: Position) -> Resolution<'a> {
    if let Some(value) = constant::resolve(resolver, raw, &at) {
        return Either::Left(ready(Ok(value)));
    }
    Either::Right(Box::pin(async move {
        let resolving = AssertUnwindSafe(resolve_node(resolver, raw, &at)).catch_unwind();
        let outcome = resolving.await.unwrap_or_else(|panic| Err(Failure::from_panic(panic)));
        outcome.or_else(|failure| {
            let failure = at.chain.place(failure);
            if at.skips_dangling && failure.code == Code::Dangling {
                resolver.report(&failure, false);
                return Ok(Value::Undefined);
            }
            contain(failure, raw, &at)
        })
    }))
}

/// Resolves a value, from its own place in the decofile if it was deferred.
pub async fn force(resolver: &Rc<Resolver>, value: &Value, at: &Position) -> Result<Value> {
    match value.native::<Deferred>() {
        Some(deferred) => {
            // Forcing is a step deeper even when the chain restarts, or recursion would not end.
            resolver.step()?;
            resolve(resolver, &deferred.raw, at.along(deferred.chain.clone())).await
        }
        None => resolve(resolver, value, at.clone()).await,
    }
}

async fn resolve_node(resolver: &Rc<Resolver>, raw: &Value, at: &Position) -> Result<Value> {
    resolver.step()?;
    limits::RESOLVER_DEPTH.check(at.chain.depth())?;
    let value = match (raw, raw.get(RESOLVE_TYPE)) {
        // What a caller may not ask for has been replaced with its refusal.
        (Value::Failed(failure), _) if failure.code == Code::Forbidden => Err(failure.clone()),
        (Value::List(items), _) => resolve_items(resolver, items, at).await,
        (Value::Object(_), Value::String(name)) if !name.is_empty() => {
            follow(resolver, name, raw, at).await
        }
        (Value::Object(_), Value::Undefined | Value::Null | Value::String(_)) => {
            resolve_props(resolver, raw, at).await
        }
        (Value::Object(_), other) => Err(Failure::new(
            Code::Dangling,
            format!("{RESOLVE_TYPE} must be a string, not {other:?}"),
        )),
        _ => Ok(raw.clone()),
    }?;
    let shape = value.shape();
    limits::RESOLVED_VALUE.check(shape.bytes)?;
    limits::RESOLVER_DEPTH.check(shape.depth)?;
    Ok(value)
}

/// Resolves an object's members concurrently, and drops its `__resolveType`.
pub async fn resolve_props(resolver: &Rc<Resolver>, raw: &Value, at: &Position) -> Result<Value> {
    let members = || raw.entries().iter().filter(|(key, _)| &**key != RESOLVE_TYPE);
    let pending = members().filter(|(_, value)| value.has_references());
    let pending = pending.map(|(key, value)| resolve(resolver, value, at.prop(key.clone())));
    let mut outcomes = all(pending).await.into_iter();
    let mut entries = Vec::with_capacity(raw.entries().len());
    for (key, value) in members() {
        let outcome = value.has_references().then(|| outcomes.next()).flatten();
        entries.push((key.clone(), outcome.unwrap_or_else(|| Ok(value.clone()))?));
    }
    Ok(Object::of_distinct(entries).into())
}

pub async fn resolve_items(
    resolver: &Rc<Resolver>,
    items: &[Value],
    at: &Position,
) -> Result<Value> {
    let pending = items.iter().enumerate().filter(|(_, item)| item.has_references());
    let outcomes = all(pending.map(|(index, item)| resolve(resolver, item, at.item(index)))).await;
    // Whatever its prop is called, a list with a section in it is a list of sections.
    let is_of_sections = outcomes.iter().flatten().chain(items).any(ResolvedSection::is);
    let mut outcomes = outcomes.into_iter();
    let mut values = Vec::with_capacity(items.len());
    for (index, raw) in items.iter().enumerate() {
        let outcome = raw.has_references().then(|| outcomes.next()).flatten();
        let outcome = outcome.unwrap_or_else(|| Ok(raw.clone()));
        let place = if is_of_sections { Place::Section } else { Place::Value };
        let value =
            outcome.or_else(|failure| contain(failure, raw, &at.item(index).expecting(place)))?;
        // A flag in a list of sections stands for as many as its variant holds.
        let is_spliced =
            raw.resolve_type().is_some() && (is_of_sections || at.place != Place::Value);
        match &value {
            Value::Undefined if at.skips_dangling => {}
            Value::List(inner) if is_spliced => values.extend(inner.iter().cloned()),
            _ => values.push(value),
        }
    }
    Ok(Value::list(values))
}

async fn follow(resolver: &Rc<Resolver>, name: &Text, raw: &Value, at: &Position) -> Result<Value> {
    match find_block(resolver, name, at) {
        Some(found) => resolve_saved(resolver, name, found, at).await,
        None => run_module(resolver, name, raw, &at.then(StepKind::Resolver, name.clone())).await,
    }
}

/// Looks for a saved block, and records that the render depends on the answer.
pub(super) fn find_block<'a>(
    resolver: &'a Resolver,
    id: &Text,
    at: &Position,
) -> Option<Found<'a>> {
    at.record.note(Facet::Block(id.clone()));
    resolver.content.find(id).or_else(|| {
        let block = resolver.content.snapshot.get(id).filter(|_| at.falls_back)?;
        at.record.note(Facet::Revision);
        Some(Found { block, is_drafted: false })
    })
}

async fn resolve_saved(
    resolver: &Rc<Resolver>,
    id: &Text,
    found: Found<'_>,
    at: &Position,
) -> Result<Value> {
    if let Some(path) = at.chain.blocks_since(id) {
        return Err(cycle(&path));
    }
    let (key, mut work) = (memo::key(id, &found, at), 0);
    let place = key.1;
    let turn = at.memo.turn(key, at.owner, &mut work);
    if work > 0 {
        resolver.steps(work / LOOKS_PER_STEP)?;
    }
    match turn {
        Turn::Known(outcome) => outcome,
        Turn::Cycle(path) => Err(cycle(&path)),
        Turn::Wait(outcome) => outcome.await.unwrap_or_else(|_| Err(cycle(&[&**id]))),
        Turn::Resolve(slot) => {
            let mut inside = at.entering(StepKind::Resolvable, id, &found).expecting(place);
            inside.owner = Some(slot);
            let outcome = match confine::read_block(resolver, id, &found, at).await {
                Ok(raw) => resolve(resolver, &raw, inside).await,
                Err(failure) => Err(failure),
            };
            at.memo.settle(slot, &outcome);
            outcome
        }
    }
}

/// `at` already ends with the module's own step.
pub(super) fn run_module<'a>(
    resolver: &'a Rc<Resolver>,
    key: &'a Text,
    raw: &'a Value,
    at: &'a Position,
) -> Resolution<'a> {
    let implementation = resolver.content.implementation(key);
    let constant = implementation.as_ref().and_then(constant::component);
    if let Some((component, props)) = constant.zip(constant::props(raw)) {
        return Either::Left(ready(Ok(constant::section(key, &at.chain, raw, component, props))));
    }
    Either::Right(match implementation {
        Some(Implementation::Builtin(builtin)) => builtins::run(resolver, builtin, raw, at),
        Some(Implementation::Rust(section)) => {
            Box::pin(sections::rust_section(resolver, section, key, raw, at))
        }
        Some(Implementation::Site(module)) if module.kind.is_drawn() => {
            Box::pin(sections::site_section(resolver, module, key, raw, at))
        }
        Some(Implementation::Site(module)) => {
            Box::pin(loaders::site_block(resolver, module, raw, at))
        }
        None => Box::pin(missing_module(resolver, key, raw, at)),
    })
}

async fn missing_module(
    resolver: &Rc<Resolver>,
    key: &Text,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    if upstream::can_forward(resolver, key, at) {
        return upstream::forward_block(resolver, key, raw, at).await;
    }
    let failure = resolver.content.dangling(key);
    if Kind::of_key(key).is_some_and(Kind::is_drawn) {
        return Ok(ResolvedSection::failed(key, &at.chain, failure).into());
    }
    match resolver.content.apps.first_failure() {
        Some(_) => loaders::unrunnable(resolver, key, raw, failure, at).await,
        None => Err(failure),
    }
}

/// Runs them together. Each takes its first steps before the next is made, so only those that
/// really wait hold memory.
pub(super) async fn all(
    each: impl Iterator<Item: Future<Output = Result<Value>> + Unpin>,
) -> Vec<Result<Value>> {
    let (mut outcomes, mut waiting) = (Vec::new(), Vec::new());
    for mut work in each {
        let outcome = poll_immediate(&mut work).await;
        if outcome.is_none() {
            waiting.push(work);
        }
        outcomes.push(outcome);
    }
    let mut late = join_all(waiting).await.into_iter();
    outcomes.into_iter().filter_map(|outcome| outcome.or_else(|| late.next())).collect()
}

pub(super) fn cycle<S: std::borrow::Borrow<str>>(blocks: &[S]) -> Failure {
    let path = blocks.join(" → ");
    Failure::new(
        Code::Cycle,
        format!("blocks refer to each other: {path} → {}", blocks[0].borrow()),
    )
}

/// Turns a failure into a failed section, if one can stand here.
fn contain(failure: Failure, raw: &Value, at: &Position) -> Result<Value> {
    let key = raw.resolve_type();
    let may_be_section =
        |key: &Text| Kind::of_key(key).is_none_or(|kind| kind.is_drawn() || kind == Kind::Flag);
    let stops_here = match at.place {
        Place::Section => !matches!(raw, Value::List(_)),
        Place::LikelySection => key.is_some_and(may_be_section),
        Place::Value => false,
    };
    if !stops_here || failure.answer.is_some() {
        return Err(failure);
    }
    Ok(ResolvedSection::failed(key.unwrap_or(&failure.code.as_str().into()), &at.chain, failure)
        .into())
}
