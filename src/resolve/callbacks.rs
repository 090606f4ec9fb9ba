//! What site code can ask of the engine while it runs.

use super::{At, Caller, Render, routes::Routes};
use crate::cache::{Facet, Hazard};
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

impl Render {
    /// `from` is the position of the block that asks.
    pub async fn answer_callback(
        self: Rc<Self>,
        callback: Callback,
        from: &Value,
    ) -> Result<Value> {
        let at = self.position_of(from).afresh();
        if let Some(calls) = &at.calls {
            calls.set(calls.get() + 1);
            crate::limits::SITE_CALLS.check(calls.get())?;
        }
        match callback {
            Callback::Get(Value::String(name)) => self.resolve(&Value::reference(name), at).await,
            Callback::Get(raw) => self.force(&raw, &at).await,
            Callback::Invoke { key, props, select } => {
                let value = self.invoke(&key, &props, &at, Caller::SiteCode).await?;
                Ok(self.selected(value, &select))
            }
            Callback::Force(Value::Continuation(next)) => next(self).await,
            Callback::Force(matcher @ Value::Matcher(_)) => {
                self.matches(&matcher, &at).await.map(Into::into)
            }
            Callback::Force(deferred @ Value::Deferred(_)) => self.force(&deferred, &at).await,
            Callback::Force(_) => {
                Err(Failure::new(Code::LoaderFailed, "this value's request has ended"))
            }
        }
    }

    /// Resolves a value, from its own place in the decofile if it was deferred.
    pub async fn force(self: &Rc<Self>, value: &Value, at: &At) -> Result<Value> {
        match value {
            Value::Deferred(deferred) => {
                // Forcing is a step deeper even when the chain restarts, or recursion would not end.
                self.step()?;
                self.resolve(&deferred.raw, at.along(deferred.chain.clone())).await
            }
            _ => self.resolve(value, at.clone()).await,
        }
    }

    pub fn selected<S: AsRef<str>>(self: &Rc<Self>, value: Value, paths: &[S]) -> Value {
        let paths: Vec<&str> = paths.iter().map(AsRef::as_ref).collect();
        if paths.is_empty() { value } else { crate::value::select(&self.open(&value), &paths) }
    }

    fn position_of(&self, value: &Value) -> At {
        if let Value::Position(at) = value { (**at).clone() } else { self.start() }
    }

    /// Reads something of the request for site code, and records that it was read.
    pub fn observe(self: &Rc<Self>, what: &str, from: &Value) -> Value {
        let at = self.position_of(from);
        let (record, request) = (&at.record, self.read(&at));
        match what {
            "device" => request.device().as_str().into(),
            "isBot" => request.is_bot().into(),
            "revision" => {
                record.note(Facet::Revision);
                self.content.snapshot.revision().clone().into()
            }
            "resolverId" => at.chain.resolver_id().into(),
            "isInvoke" => at.is_invoked.into(),
            "resolveChain" => at.chain.to_value(),
            "flags" => self.choices.as_value(record),
            "framework" => self.content.apps.framework().into(),
            "route" => {
                let route = &self.occasion.route;
                let params =
                    route.params(record).iter().map(|(name, text)| (&**name, (&**text).into()));
                object! {"params": Value::object(params), "pathTemplate": route.template(record)}
            }
            "routes" => {
                record.note(Facet::Revision);
                self.occasion.route.among.as_ref().map_or(Value::Undefined, Routes::listed)
            }
            "href" => request.url().as_str().into(),
            "state" => request.shared_state(),
            "vary" => {
                // It holds the keys of whichever loaders have run so far.
                record.flag(Hazard::Effect);
                Value::from(self.loader_keys.borrow().iter().cloned().collect::<Vec<_>>().join(","))
            }
            "shouldCache" => {
                record.flag(Hazard::Effect);
                self.record.vary().is_some().into()
            }
            "request" => self.visit.to_be_watched().0,
            "run" => record.run().unwrap_or(0).into(),
            "response" => self.has_site_response.replace(true).into(),
            "cacheAllowed" => self.is_cache_allowed.replace(true).into(),
            "offline" => self.was_offline.replace(true).into(),
            _ => {
                self.note_use(what, &at);
                Value::Undefined
            }
        }
    }

    /// Site code has used something that JavaScript holds: its request, its response or its bag.
    fn note_use(self: &Rc<Self>, what: &str, at: &At) {
        let record = &at.record;
        let surrounding = |name| record.note_surrounding(name, || self.look_at(name));
        let of_headers = |facet| {
            record.note(facet);
            surrounding("edits");
        };
        match (what, what.split_once(':')) {
            ("url", _) => record.note(Facet::Url),
            ("method", _) => record.note(Facet::Method),
            ("body", _) => _ = self.read(at).body(),
            ("headers", _) => of_headers(Facet::AllHeaders),
            (_, Some(("header", name))) => of_headers(Facet::Header(name.into())),
            ("edits", _) | (_, Some(("bag", _))) => surrounding(what),
            (_, Some(("state" | "global", _))) => self.read(at).note_state_member(what),
            (_, Some(("vary", key))) => self.note_loader_key(key.into(), record),
            ("effect", _) => record.flag(Hazard::Effect),
            // "private", or anything else of which it is not known how it varies.
            _ => record.flag(Hazard::Private),
        }
    }
}
