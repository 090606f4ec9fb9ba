//! Resolving a section: its props, then its own loader or action. Drawing comes later.

use super::{Component, Place, Position, ResolvedSection, Resolver, RustSection, loaders, walk};
use crate::cache::Hazard;
use crate::failure::{Code, Failure, Result};
use crate::host::{CachePolicy, Exports, Module, Operation};
use crate::value::{RESOLVE_TYPE, Text, Value};
use futures_util::future::join_all;
use std::rc::Rc;

pub(super) async fn rust_section(
    resolver: &Rc<Resolver>,
    section: Rc<RustSection>,
    key: &Text,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    let props = match section.resolve_props {
        Some(own_way) => own_way(resolver, raw, at).await,
        None => walk::resolve_props(resolver, raw, &inside(at)).await,
    };
    let resolved = ResolvedSection::new(key, &at.chain, raw, Component::Rust(section));
    finish(resolved, props)
}

pub(super) async fn site_section(
    resolver: &Rc<Resolver>,
    module: Rc<Module>,
    key: &Text,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    let component = Component::Site { module: module.clone(), export: "default" };
    let mut section = ResolvedSection::new(key, &at.chain, raw, component);
    let props = async {
        let exports = module.load(&resolver.scope).await?;
        let props = module_props(resolver, &module, &exports, raw, &inside(at)).await?;
        section.given = props.clone();
        match own_loader(resolver, &exports, at).filter(|_| !at.is_placeholder) {
            Some(export) => {
                section.is_live = true;
                // As on deco. Whatever it reads of its visitor is noted, and counts by itself.
                let is_withheld = exports.has("cache") && exports.cache == CachePolicy::NoStore;
                let is_shareable = export == "loader" && !is_withheld;
                at.record.flag(if is_shareable { Hazard::NoCache } else { Hazard::NoStore });
                loaders::run(resolver, &module, &exports, export, props, &inside(at)).await
            }
            None => Ok(props),
        }
    };
    let props = props.await;
    finish(section, props)
}

fn own_loader(resolver: &Resolver, exports: &Exports, at: &Position) -> Option<&'static str> {
    if exports.has("action") && !resolver.read(at).is_safe() {
        return Some("action");
    }
    exports.has("loader").then_some("loader")
}

/// A module's props: rewritten by its `onBeforeResolveProps`, then resolved.
pub(super) async fn module_props(
    resolver: &Rc<Resolver>,
    module: &Module,
    exports: &Exports,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    if !exports.has("onBeforeResolveProps") {
        return walk::resolve_props(resolver, raw, at).await;
    }
    // Data would come back from the hook as live references, so it goes around.
    let members = raw.entries().iter().filter(|(key, _)| &**key != RESOLVE_TYPE).cloned();
    let (data, rest): (Vec<_>, Vec<_>) = members.partition(|(_, value)| value.shape().is_data);
    let args = [module.to_value(), Value::object(rest), at.to_value()];
    let running = resolver.scope.enter(&module.key, "hook", raw, &at.chain)?;
    let rewritten = resolver.scope.call(Operation::BeforeResolve, args, Code::LoaderFailed).await?;
    drop(running);
    let rewritten =
        if data.is_empty() { rewritten } else { rewritten.merged(&Value::object(data)) };
    walk::resolve_props(resolver, &rewritten, at).await
}

/// The website app's theme and global sections.
pub async fn globals(resolver: &Rc<Resolver>, at: &Position) -> Result<Value> {
    let website = resolver.content.apps.website();
    let listed =
        Value::list([website.get("theme").clone(), website.get("global").clone()]).flattened();
    let mut at = at.along(Default::default()).expecting(Place::Section);
    (at.falls_back, at.within_section) = (true, true);
    let resolved = join_all(listed.iter().map(|section| walk::force(resolver, section, &at))).await;
    resolved.into_iter().collect::<Result<Vec<_>>>().map(Value::list)
}

fn inside(at: &Position) -> Position {
    Position { within_section: true, ..at.clone() }
}

fn finish(mut section: ResolvedSection, props: Result<Value, Failure>) -> Result<Value> {
    match props {
        Ok(props) => section.props = props,
        Err(failure) if failure.answer.is_some() => return Err(failure),
        Err(failure) => section.failure = Some(section.chain.place(failure)),
    }
    Ok(section.into())
}
