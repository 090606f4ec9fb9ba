//! What site code can ask of the engine while it runs.

use super::routes::Routes;
use super::{
    Caller, Continuation, Deferred, Matcher, Position, Resolver, invoke, matchers, reuse, samples,
    walk,
};
use crate::cache::{Facet, Hazard, Surrounding};
use crate::failure::{Code, Failure, Result};
use crate::value::{Value, object};
use std::rc::Rc;

pub enum Callback {
    /// `ctx.get`: a resolvable, or the name of one.
    Get(Value),
    /// `ctx.invoke`.
    Invoke { key: String, props: Value, select: Vec<String> },
    /// Calls one of the engine's own functions: a deferred value, a matcher or `ctx.next`.
    Force(Value),
}

/// `from` is the position of the block that asks.
pub async fn answer(resolver: &Rc<Resolver>, callback: Callback, from: &Value) -> Result<Value> {
    let at = position_of(resolver, from).afresh();
    if let Some(calls) = &at.calls {
        calls.set(calls.get() + 1);
        crate::limits::SITE_CALLS.check(calls.get())?;
    }
    match callback {
        Callback::Get(Value::String(name)) => {
            walk::resolve(resolver, &Value::reference(name), at).await
        }
        Callback::Get(raw) => walk::force(resolver, &raw, &at).await,
        Callback::Invoke { key, props, select } => {
            let value = invoke::invoke(resolver, &key, &props, &at, Caller::SiteCode).await?;
            Ok(invoke::selected(&resolver.scope, value, &select))
        }
        Callback::Force(value) => match value.native() {
            Some(Continuation(rest)) => rest(resolver.clone()).await,
            None if value.native::<Matcher>().is_some() => {
                matchers::matches(resolver, &value, &at).await.map(Into::into)
            }
            None if value.native::<Deferred>().is_some() => {
                walk::force(resolver, &value, &at).await
            }
            None => Err(Failure::new(Code::LoaderFailed, "this value's request has ended")),
        },
    }
}

fn position_of(resolver: &Resolver, value: &Value) -> Position {
    value.native().cloned().unwrap_or_else(|| resolver.start())
}

/// Reads something of the request for site code, and records that it was read. `what` is an
/// `Observation` of worker/bridge/wasm.ts.
pub fn observe(resolver: &Rc<Resolver>, what: &str, from: &Value) -> Value {
    let at = position_of(resolver, from);
    let (record, request) = (&at.record, resolver.read(&at));
    match what {
        "device" => request.device().as_str().into(),
        "isBot" => request.is_bot().into(),
        "revision" => {
            record.note(Facet::Revision);
            resolver.content.snapshot.revision().clone().into()
        }
        "resolverId" => at.chain.resolver_id().into(),
        "isInvoke" => at.is_invoked.into(),
        "resolveChain" => at.chain.to_value(),
        "flags" => resolver.choices.as_value(record),
        "framework" => resolver.content.apps.framework().into(),
        "route" => {
            let route = &resolver.options.route;
            let params =
                route.params(record).iter().map(|(name, text)| (&**name, (&**text).into()));
            object! {"params": Value::object(params), "pathTemplate": route.template(record)}
        }
        "routes" => {
            record.note(Facet::Revision);
            resolver.options.route.among.as_ref().map_or(Value::Undefined, Routes::listed)
        }
        "href" => request.url().as_str().into(),
        "path" => request.path().into(),
        "state" => request.shared_state(),
        "vary" => {
            // It holds the keys of whichever loaders have run so far.
            record.flag(Hazard::Effect);
            resolver.loader_keys.joined().into()
        }
        "shouldCache" => {
            record.flag(Hazard::Effect);
            resolver.record.vary().is_some().into()
        }
        "request" => resolver.visit.to_be_watched().0,
        "run" => {
            // Other blocks may have left something on the request that they share.
            record.tie_section_to_render();
            record.run().unwrap_or(0).into()
        }
        "context" => {
            record.tie_section_to_render();
            Value::Undefined
        }
        "response" => resolver.has_site_response.replace(true).into(),
        "cacheAllowed" => resolver.is_cache_allowed.replace(true).into(),
        "offline" => {
            samples::note_offline(resolver, &at);
            Value::Undefined
        }
        _ => {
            note_use(resolver, what, &at);
            Value::Undefined
        }
    }
}

/// Site code has used something that JavaScript holds: its request, its response or its bag.
fn note_use(resolver: &Rc<Resolver>, what: &str, at: &Position) {
    let record = &at.record;
    let surrounding = |what| reuse::note_surrounding(resolver, &what, record);
    let of_headers = |facet| {
        record.note(facet);
        surrounding(Surrounding::Edits);
    };
    match (what, what.split_once(':')) {
        ("url", _) => record.note(Facet::Url),
        ("method", _) => record.note(Facet::Method),
        ("body", _) => _ = resolver.read(at).body(),
        ("headers", _) => of_headers(Facet::AllHeaders),
        (_, Some(("header", name))) => of_headers(Facet::Header(name.into())),
        ("edits", _) => surrounding(Surrounding::Edits),
        (_, Some(("bag", _))) => surrounding(Surrounding::Bag(what.into())),
        (_, Some(("state" | "global", _))) => resolver.read(at).note_state_member(what),
        (_, Some(("vary", key))) => resolver.loader_keys.add(key.into(), record),
        ("effect", _) => record.flag(Hazard::Effect),
        // "private", or anything else of which it is not known how it varies.
        _ => record.flag(Hazard::Private),
    }
}
