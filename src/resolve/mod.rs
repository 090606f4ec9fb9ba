//! The resolver: turns raw blocks into values, by following each `__resolveType`.

pub mod app_cache;
pub mod apps;
mod builtins;
mod callbacks;
mod chain;
mod confine;
mod content;
mod context;
mod extensions;
mod flags;
mod invoke;
pub mod keys;
mod loader_cache;
mod loaders;
pub mod matchers;
mod memo;
mod module;
pub mod pattern;
mod position;
mod preview;
mod reuse;
mod route_index;
pub mod routes;
mod secrets;
mod sections;
mod upstream;

pub use callbacks::Callback;
pub use chain::{Address, Chain, StepKind};
pub use confine::{Clearance, Exposure, Source};
pub use content::{Content, Implementation, Personal};
pub use context::{Meter, Occasion, Render, Route};
pub use invoke::Caller;
pub use loader_cache::LoaderCache;
pub use matchers::Matcher;
pub use module::Module;
pub use position::{At, Place};

use crate::cache::Facet;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::render::Section;
use crate::value::{RESOLVE_TYPE, Text, Value};
use content::Found;
use futures_util::FutureExt;
use futures_util::future::{LocalBoxFuture, join_all, poll_immediate};
use keys::Kind;
use memo::Turn;
use std::{panic::AssertUnwindSafe, rc::Rc};

/// Looking at a block or a reference costs this much less than resolving one.
const LOOKS_PER_STEP: usize = 64;

pub type Resolving<'a> = LocalBoxFuture<'a, Result<Value>>;

/// A value that is resolved only when asked for, from where it stands in the decofile.
pub struct Deferred {
    pub raw: Value,
    pub chain: Chain,
}

impl Deferred {
    pub fn of(raw: &Value, chain: Chain) -> Value {
        Value::Deferred(Rc::new(Self { raw: raw.clone(), chain }))
    }
}

impl Render {
    /// A failure rises to the nearest place where a section is expected, and becomes one there.
    pub fn resolve<'a>(self: &'a Rc<Self>, raw: &'a Value, at: At) -> Resolving<'a> {
        Box::pin(async move {
            if !raw.has_references() {
                return Ok(raw.clone());
            }
            let resolving = AssertUnwindSafe(self.resolve_node(raw, &at)).catch_unwind();
            let outcome = resolving.await.unwrap_or_else(|panic| Err(Failure::from_panic(panic)));
            outcome.or_else(|failure| {
                let failure = at.chain.place(failure);
                if at.skips_dangling && failure.code == Code::Dangling {
                    self.report(&failure, false);
                    return Ok(Value::Undefined);
                }
                contain(failure, raw, &at)
            })
        })
    }

    async fn resolve_node(self: &Rc<Self>, raw: &Value, at: &At) -> Result<Value> {
        self.step()?;
        limits::RESOLVER_DEPTH.check(at.chain.depth())?;
        let value = match (raw, raw.get(RESOLVE_TYPE)) {
            // What a caller may not ask for has been replaced with its refusal.
            (Value::Failed(failure), _) if failure.code == Code::Forbidden => Err(failure.clone()),
            (Value::List(items), _) => self.resolve_items(items, at).await,
            (Value::Object(_), Value::String(name)) if !name.is_empty() => {
                self.follow(name, raw, at).await
            }
            (Value::Object(_), Value::Undefined | Value::Null | Value::String(_)) => {
                self.resolve_props(raw, at).await
            }
            (Value::Object(_), other) => Err(Failure::new(
                Code::Dangling,
                format!("{RESOLVE_TYPE} must be a string, not {other:?}"),
            )),
            _ => Ok(raw.clone()),
        }?;
        limits::RESOLVED_VALUE.check(value.shape().bytes)?;
        limits::RESOLVER_DEPTH.check(value.shape().depth)?;
        Ok(value)
    }

    /// Resolves an object's members concurrently, and drops its `__resolveType`.
    pub async fn resolve_props(self: &Rc<Self>, raw: &Value, at: &At) -> Result<Value> {
        let members = || raw.entries().iter().filter(|(key, _)| &**key != RESOLVE_TYPE);
        let pending = members().filter(|(_, value)| value.has_references());
        let pending = pending.map(|(key, value)| self.resolve(value, at.prop(key.clone())));
        let mut outcomes = all(pending).await.into_iter();
        let mut entries = Vec::with_capacity(raw.entries().len());
        for (key, value) in members() {
            let outcome = value.has_references().then(|| outcomes.next()).flatten();
            entries.push((key.clone(), outcome.unwrap_or_else(|| Ok(value.clone()))?));
        }
        Ok(crate::value::Object::new(entries).into())
    }

    pub async fn resolve_items(self: &Rc<Self>, items: &[Value], at: &At) -> Result<Value> {
        let pending = items.iter().enumerate().filter(|(_, item)| item.has_references());
        let outcomes = all(pending.map(|(index, item)| self.resolve(item, at.item(index)))).await;
        // Whatever its prop is called, a list with a section in it is a list of sections.
        let is_of_sections =
            outcomes.iter().flatten().chain(items).any(|item| matches!(item, Value::Section(_)));
        let mut outcomes = outcomes.into_iter();
        let mut values = Vec::with_capacity(items.len());
        for (index, raw) in items.iter().enumerate() {
            let outcome = raw.has_references().then(|| outcomes.next()).flatten();
            let outcome = outcome.unwrap_or_else(|| Ok(raw.clone()));
            let place = if is_of_sections { Place::Section } else { Place::Value };
            let value = outcome
                .or_else(|failure| contain(failure, raw, &at.item(index).expecting(place)))?;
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

    async fn follow(self: &Rc<Self>, name: &Text, raw: &Value, at: &At) -> Result<Value> {
        match self.find_block(name, at) {
            Some(found) => self.resolve_saved(name, found, at).await,
            None => self.run_module(name, raw, &at.then(StepKind::Resolver, name.clone())).await,
        }
    }

    /// Looks for a saved block, and records that the render depends on the answer.
    fn find_block(&self, id: &Text, at: &At) -> Option<Found<'_>> {
        at.record.note(Facet::Block(id.clone()));
        self.content.find(id).or_else(|| {
            let block = self.content.snapshot.get(id).filter(|_| at.falls_back)?;
            at.record.note(Facet::Revision);
            Some(Found { block, is_drafted: false })
        })
    }

    async fn resolve_saved(self: &Rc<Self>, id: &Text, found: Found<'_>, at: &At) -> Result<Value> {
        if let Some(path) = at.chain.blocks_since(id) {
            return Err(cycle(&path));
        }
        // A loader gives the same wherever it stands, so that it runs once.
        let kind = found.block.resolve_type().and_then(|key| Kind::of_key(key));
        let place = if kind.is_some_and(Kind::is_invocable) { Place::Value } else { at.place };
        let (key, mut work) = ((id.clone(), place, at.is_placeholder, at.falls_back), 0);
        let turn = at.memo.turn(key, at.owner, &mut work);
        if work > 0 {
            self.steps(work / LOOKS_PER_STEP)?;
        }
        match turn {
            Turn::Known(outcome) => outcome,
            Turn::Cycle(path) => Err(cycle(&path)),
            Turn::Wait(outcome) => outcome.await.unwrap_or_else(|_| Err(cycle(&[&**id]))),
            Turn::Resolve(slot) => {
                let mut inside = at.entering(StepKind::Resolvable, id, &found).expecting(place);
                inside.owner = Some(slot);
                let outcome = match self.read_block(id, &found, at).await {
                    Ok(raw) => self.resolve(&raw, inside).await,
                    Err(failure) => Err(failure),
                };
                at.memo.settle(slot, &outcome);
                outcome
            }
        }
    }

    /// `at` already ends with the module's own step.
    fn run_module<'a>(
        self: &'a Rc<Self>,
        key: &'a Text,
        raw: &'a Value,
        at: &'a At,
    ) -> Resolving<'a> {
        match self.content.implementation(key) {
            Some(Implementation::Builtin(builtin)) => self.run_builtin(builtin, raw, at),
            Some(Implementation::Rust(section)) => {
                Box::pin(self.rust_section(section, key, raw, at))
            }
            Some(Implementation::Site(module)) if module.kind.is_drawn() => {
                Box::pin(self.site_section(module, key, raw, at))
            }
            Some(Implementation::Site(module)) => Box::pin(self.site_block(module, raw, at)),
            None => Box::pin(self.missing_module(key, raw, at)),
        }
    }

    async fn missing_module(self: &Rc<Self>, key: &Text, raw: &Value, at: &At) -> Result<Value> {
        if self.can_forward(key, at) {
            return self.forward_block(key, raw, at).await;
        }
        let failure = self.dangling(key);
        if Kind::of_key(key).is_some_and(Kind::is_drawn) {
            return Ok(Section::failed(key, at, failure).into());
        }
        Err(failure)
    }

    pub fn dangling(&self, name: &str) -> Failure {
        let mut message = format!("\"{name}\" is neither a saved block nor a module");
        if let Some((block, cause)) =
            self.content.apps.first_failure().filter(|_| Kind::of_key(name).is_some())
        {
            message += &format!("; the app in block \"{block}\" failed to install: {cause}");
        }
        Failure::new(Code::Dangling, message)
    }
}

/// Runs them together. Each takes its first steps before the next is made, so only those that
/// really wait hold memory.
async fn all<'a>(each: impl Iterator<Item = Resolving<'a>>) -> Vec<Result<Value>> {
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

fn cycle<S: std::borrow::Borrow<str>>(blocks: &[S]) -> Failure {
    let path = blocks.join(" → ");
    Failure::new(
        Code::Cycle,
        format!("blocks refer to each other: {path} → {}", blocks[0].borrow()),
    )
}

/// Turns a failure into a failed section, if one can stand here.
fn contain(failure: Failure, raw: &Value, at: &At) -> Result<Value> {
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
    Ok(Section::failed(key.unwrap_or(&failure.code.as_str().into()), at, failure).into())
}
