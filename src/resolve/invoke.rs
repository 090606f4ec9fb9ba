//! Calling a loader or an action by name, and who may.

use super::keys::Builtin;
use super::{
    Implementation, Position, Resolver, Source, confine, exposure, loaders, secrets, sections,
    upstream, walk,
};
use crate::decofile::{Kind, StepKind};
use crate::failure::{Code, Failure, Result};
use crate::host::Scope;
use crate::request::percent_decode;
use crate::value::{RESOLVE_TYPE, Text, Value};
use crate::{limits, value};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    /// A request to an invoke route.
    Outside,
    /// A reference in a block or in props.
    Decofile,
    /// `ctx.invoke`. Commerce loaders call actions that only read, so it is not held to the method.
    SiteCode,
}

pub(super) fn admit(
    resolver: &Resolver,
    key: &str,
    kind: Kind,
    is_private: bool,
    caller: Caller,
    at: &Position,
) -> Result<()> {
    let refusal = match caller {
        Caller::SiteCode => return Ok(()),
        _ if is_private => "is private: only ctx.invoke may run it",
        _ if kind == Kind::Action && resolver.read(at).is_safe() => {
            "is an action: previews and GET requests never run one"
        }
        _ => return Ok(()),
    };
    Err(Failure::new(Code::Forbidden, format!("{key} {refusal}")))
}

/// The saved block or module that an invoke key names. It may start with `#`, or lack `.ts`.
pub fn invocable(resolver: &Resolver, key: &str, at: &Position) -> Option<Text> {
    let key = key.strip_prefix('#').unwrap_or(key);
    let exists = |name: &String| {
        resolver.content.find(name).is_some() || resolver.content.implementation(name).is_some()
    };
    let spellings = ["", ".ts", ".tsx"].map(|extension| [key, extension].concat());
    let forwarded = || upstream::can_forward(resolver, key, at).then(|| key.into());
    spellings.into_iter().find(exists).or_else(forwarded).map(Into::into)
}

/// The block that the key in an invoke's path names, if a request may call it.
pub fn callable(resolver: &Resolver, key: &str) -> Result<Text> {
    let at = &resolver.start();
    // deco does not decode the key, so a saved id may hold a literal escape.
    let name = match invocable(resolver, key, at) {
        Some(name) => name,
        None => named(resolver, &percent_decode(key)?, at, Code::NotFound)?,
    };
    check_callable(resolver, &name).map(|()| name)
}

fn named(resolver: &Resolver, key: &str, at: &Position, if_unknown: Code) -> Result<Text> {
    let unknown = || resolver.content.dangling(key).with(|detail| detail.code = if_unknown);
    invocable(resolver, key, at).ok_or_else(unknown)
}

/// Unlike a reference, a call fails when its loader does.
pub async fn invoke(
    resolver: &Rc<Resolver>,
    key: &str,
    props: &Value,
    at: &Position,
    caller: Caller,
) -> Result<Value> {
    resolver.step()?;
    limits::RESOLVER_DEPTH.check(at.chain.depth())?;
    let at = &Position { is_invoked: true, ..at.clone() };
    let code = if caller == Caller::Outside { Code::NotFound } else { Code::Dangling };
    let name = match named(resolver, key, at, code) {
        Err(failure) if resolver.content.apps.first_failure().is_some() => {
            return loaders::unrunnable(resolver, &key.into(), props, failure, at).await;
        }
        named => named?,
    };
    let props = if caller == Caller::Outside {
        check_callable(resolver, &name)?;
        confine::check_reference(resolver, &name, at).await?;
        confine::confine(resolver, &props.without(&[RESOLVE_TYPE]), Source::Request, at).await?
    } else {
        props.clone()
    };
    let outcome = match walk::find_block(resolver, &name, at) {
        Some(found) => {
            // The saved props win, so that a caller cannot undo what an editor chose.
            let saved = confine::read_block(resolver, &name, &found, at).await?;
            let raw = as_raw(resolver, &props, caller).merged(&saved);
            walk::resolve(resolver, &raw, at.entering(StepKind::Resolvable, &name, &found)).await
        }
        None => {
            invoke_module(
                resolver,
                &name,
                props,
                &at.then(StepKind::Resolver, name.clone()),
                caller,
            )
            .await
        }
    };
    match outcome? {
        Value::Failed(failure) => Err(failure),
        value => Ok(value),
    }
}

/// Only these paths of a call's result; all of it if there are none.
pub fn selected<S: AsRef<str>>(scope: &Scope, value: Value, paths: &[S]) -> Value {
    let paths: Vec<&str> = paths.iter().map(AsRef::as_ref).collect();
    if paths.is_empty() { value } else { value::select(&scope.open(&value), &paths) }
}

/// A call's props, to stand beside a block's. Only a request's may hold references, which have
/// been confined. Those of site code and of the decofile are values, often a visitor's.
fn as_raw(resolver: &Rc<Resolver>, props: &Value, caller: Caller) -> Value {
    let props = resolver.scope.open(props).without(&[RESOLVE_TYPE]);
    if caller == Caller::Outside { props } else { props.map_children(Value::as_data) }
}

/// Outsiders call loaders and actions, and read nothing else through invoke.
fn check_callable(resolver: &Resolver, name: &Text) -> Result<()> {
    exposure::check_reference(&resolver.content, name)?;
    let keys = resolver.content.destinations(name);
    let is_callable = |key: &Text| {
        Kind::of_key(key).is_some_and(|kind| kind.is_invocable() || kind == Kind::Flag)
    };
    if keys.is_empty() || !keys.iter().all(is_callable) {
        return Err(Failure::new(
            Code::Forbidden,
            format!("{name} is neither a loader nor an action"),
        ));
    }
    Ok(())
}

async fn invoke_module(
    resolver: &Rc<Resolver>,
    key: &Text,
    props: Value,
    at: &Position,
    caller: Caller,
) -> Result<Value> {
    let module = match resolver.content.implementation(key) {
        Some(Implementation::Site(module)) if module.kind.is_invocable() => module,
        Some(Implementation::Builtin(Builtin::Encrypt)) if caller == Caller::SiteCode => {
            return secrets::encrypt(resolver.runtime(), &resolver.scope.open(&props));
        }
        _ => {
            return walk::run_module(
                resolver,
                key,
                &as_raw(resolver, &props, caller).with(RESOLVE_TYPE, key.clone()),
                at,
            )
            .await;
        }
    };
    let exports = match module.load(&resolver.scope).await {
        Err(_) if upstream::can_forward(resolver, key, at) => {
            return upstream::forward_block(resolver, key, &as_raw(resolver, &props, caller), at)
                .await;
        }
        Err(failure) => return loaders::unrunnable(resolver, key, &props, failure, at).await,
        Ok(exports) => exports,
    };
    admit(resolver, key, module.kind, exports.is_private, caller, at)?;
    let props = match caller {
        Caller::Outside => sections::module_props(resolver, &module, &exports, &props, at).await?,
        _ => props,
    };
    let outcome = loaders::run(resolver, &module, &exports, "default", props, at).await;
    outcome.map_err(|failure| at.chain.place(failure))
}
