//! What site code can ask of the engine while it runs.

use super::{At, Caller, Render};
use crate::cache::{Facet, Sharing};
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
    pub fn observe(&self, what: &str, from: &Value) -> Value {
        let at = self.position_of(from);
        let noted = |facet, value: Value| {
            at.usage.note(facet);
            value
        };
        match what {
            "device" => noted(Facet::Device, self.request.device().as_str().into()),
            "isBot" => noted(Facet::Bot, self.request.is_bot().into()),
            "revision" => noted(Facet::Revision, self.content.snapshot.revision().clone().into()),
            "url" => noted(Facet::Url, Value::Undefined),
            "headers" => noted(Facet::AllHeaders, Value::Undefined),
            "resolverId" => at.chain.resolver_id().into(),
            "isInvoke" => at.is_invoked.into(),
            "resolveChain" => at.chain.to_value(),
            "flags" => self.decisions_as_value(),
            "framework" => self.content.apps.framework().into(),
            "route" => noted(Facet::Url, self.route_as_value()),
            "request" => object! {
                "url": self.request.url.as_str(),
                "method": &*self.request.method,
                "headers": self.request.headers.to_lines(),
            },
            "response" => self.has_site_response.replace(true).into(),
            "offline" => self.was_offline.replace(true).into(),
            _ => match what.strip_prefix("header:") {
                Some(name) => noted(Facet::Header(name.into()), Value::Undefined),
                // Whatever it is, nothing is known of how it varies.
                None => {
                    at.usage.restrict(Sharing::Private);
                    Value::Undefined
                }
            },
        }
    }

    fn route_as_value(&self) -> Value {
        let params =
            self.occasion.params.iter().map(|(name, value)| (name.as_str(), value.as_str().into()));
        object! {"params": Value::object(params), "pathTemplate": self.path_template()}
    }

    pub fn path_template(&self) -> &str {
        self.occasion.path_template.as_deref().unwrap_or("/*")
    }
}
