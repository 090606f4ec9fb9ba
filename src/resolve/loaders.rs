//! Running the site's modules that are not sections.

use super::samples::Loader;
use super::{
    Caller, Continuation, Matcher, Position, Resolver, flags, invoke, loader_cache, routes,
    sections, upstream,
};
use crate::cache::Hazard;
use crate::decofile::Kind;
use crate::failure::{Code, Failure, Result};
use crate::host::{Exports, Module, Operation};
use crate::value::{Text, Value};
use futures_util::future::{Either, select};
use std::rc::Rc;

pub(super) async fn site_block(
    resolver: &Rc<Resolver>,
    module: Rc<Module>,
    raw: &Value,
    at: &Position,
) -> Result<Value> {
    match module.kind {
        Kind::Handler => return Ok(routes::unrun_handler(raw, at)),
        Kind::App | Kind::Workflow => return Ok(Value::reference(module.key.clone())),
        kind if kind.is_invocable() && at.is_placeholder => return Ok(Value::Undefined),
        _ => {}
    }
    let exports = match module.load(&resolver.scope).await {
        Err(_) if upstream::can_forward(resolver, &module.key, at) => {
            return upstream::forward_block(resolver, &module.key, raw, at).await;
        }
        Err(failure) => return unrunnable(resolver, &module.key, raw, failure, at).await,
        Ok(exports) => exports,
    };
    invoke::admit(resolver, &module.key, module.kind, exports.is_private, Caller::Decofile, at)?;
    let decides = matches!(module.kind, Kind::Matcher | Kind::Flag);
    let strict = (decides && at.skips_dangling).then(|| at.clone().in_full());
    let props =
        sections::module_props(resolver, &module, &exports, raw, strict.as_ref().unwrap_or(at))
            .await?;
    match module.kind {
        Kind::Matcher => Ok(Matcher::site(module, props, at)),
        Kind::Flag => flags::site_flag(resolver, &module, props, at).await,
        _ => tolerate(resolver, run(resolver, &module, &exports, "default", props, at).await, at),
    }
}

/// For a module that is broken, or whose app is.
pub(super) async fn unrunnable(
    resolver: &Resolver,
    key: &Text,
    props: &Value,
    failure: Failure,
    at: &Position,
) -> Result<Value> {
    Box::pin(Loader { key, export: "default", props }.in_place_of(resolver, failure, at)).await
}

/// A failed loader costs only the sections that read its value.
pub(super) fn tolerate(
    resolver: &Resolver,
    outcome: Result<Value>,
    at: &Position,
) -> Result<Value> {
    match outcome {
        Err(failure) if failure.answer.is_none() && failure.code != Code::Forbidden => {
            let failure = at.chain.place(failure);
            at.record.flag(Hazard::NoStore);
            if !failure.is_late {
                resolver.report(&failure, false);
            }
            Ok(Value::Failed(failure))
        }
        outcome => outcome,
    }
}

/// Runs a block as the render would have it: through its middleware, and with a sample to fall back on.
pub(super) async fn run(
    resolver: &Rc<Resolver>,
    module: &Rc<Module>,
    exports: &Rc<Exports>,
    export: &'static str,
    props: Value,
    at: &Position,
) -> Result<Value> {
    let loader = Loader { key: &module.key, export, props: &props };
    if !loader.has_sample(resolver) {
        return run_through_middleware(resolver, module, exports, export, props, at).await;
    }
    let run = async |at: &Position| {
        run_through_middleware(resolver, module, exports, export, props.clone(), at).await
    };
    Box::pin(loader.run(resolver, at, run)).await
}

async fn run_through_middleware(
    resolver: &Rc<Resolver>,
    module: &Rc<Module>,
    exports: &Rc<Exports>,
    export: &'static str,
    props: Value,
    at: &Position,
) -> Result<Value> {
    if let Some(first_byte) = at.first_byte.clone() {
        let at = Position { first_byte: None, ..at.clone() };
        let running =
            Box::pin(run_through_middleware(resolver, module, exports, export, props, &at));
        let Either::Left((outcome, _)) = select(running, first_byte).await else {
            at.record.flag(Hazard::NoStore);
            let late = Failure::new(Code::Timeout, "no answer before the page's first byte");
            return Err(late.with(|detail| detail.is_late = true));
        };
        return outcome;
    }
    if !exports.has_middleware {
        return run_block(resolver, module, exports, export, props, at).await;
    }
    let rest = (module.clone(), exports.clone(), props.clone(), at.clone());
    let next = Continuation::of(move |resolver| {
        let (module, exports, props, at) = rest.clone();
        Box::pin(async move { run_block(&resolver, &module, &exports, export, props, &at).await })
    });
    let _running = resolver.scope.enter(&module.key, "middleware", &props, &at.chain)?;
    let args = [module.to_value(), props, at.to_value(), next];
    resolver.scope.call(Operation::Middleware, args, Code::LoaderFailed).await
}

async fn run_block(
    resolver: &Rc<Resolver>,
    module: &Rc<Module>,
    exports: &Exports,
    export: &'static str,
    props: Value,
    at: &Position,
) -> Result<Value> {
    match module.kind {
        Kind::Loader => {
            return Box::pin(loader_cache::run_cached(resolver, module, exports, props, at)).await;
        }
        Kind::Action | Kind::Function => at.record.flag(Hazard::NoStore),
        _ => {}
    }
    run_export(resolver, module, export, props, at).await
}

pub(super) async fn run_export(
    resolver: &Rc<Resolver>,
    module: &Module,
    export: &str,
    props: Value,
    at: &Position,
) -> Result<Value> {
    let _running = resolver.scope.enter(&module.key, export, &props, &at.chain)?;
    let args = [module.to_value(), export.into(), props, at.to_value()];
    let outcome = resolver.scope.call(Operation::Run, args, Code::LoaderFailed).await;
    outcome.map_err(|failure: Failure| match failure.code {
        Code::Timeout if !failure.is_placed() => at.chain.place(failure.context(&module.key)),
        _ => failure,
    })
}
