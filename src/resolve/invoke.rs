//! Calling a loader or an action by name, and who may.

use super::keys::{Builtin, Kind};
use super::{At, Implementation, Render, Source, StepKind};
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::request::percent_decode;
use crate::value::{RESOLVE_TYPE, Text, Value};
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

impl Render {
    pub(super) fn admit(
        &self,
        key: &str,
        kind: Kind,
        is_private: bool,
        caller: Caller,
        at: &At,
    ) -> Result<()> {
        let refusal = match caller {
            Caller::SiteCode => return Ok(()),
            _ if is_private => "is private: only ctx.invoke may run it",
            _ if kind == Kind::Action && self.read(at).is_safe() => {
                "is an action: previews and GET requests never run one"
            }
            _ => return Ok(()),
        };
        Err(Failure::new(Code::Forbidden, format!("{key} {refusal}")))
    }

    /// The saved block or module that an invoke key names. It may start with `#`, or lack `.ts`.
    pub fn invocable(&self, key: &str, at: &At) -> Option<Text> {
        let key = key.strip_prefix('#').unwrap_or(key);
        let exists = |name: &String| {
            self.content.find(name).is_some() || self.content.implementation(name).is_some()
        };
        let spellings = ["", ".ts", ".tsx"].map(|extension| [key, extension].concat());
        let forwarded = || self.can_forward(key, at).then(|| key.into());
        spellings.into_iter().find(exists).or_else(forwarded).map(Into::into)
    }

    /// The block that the key in an invoke's path names, if a request may call it.
    pub fn callable(&self, key: &str) -> Result<Text> {
        let at = &self.start();
        // deco does not decode the key, so a saved id may hold a literal escape.
        let name = match self.invocable(key, at) {
            Some(name) => name,
            None => self.named(&percent_decode(key)?, at, Code::NotFound)?,
        };
        self.check_callable(&name).map(|()| name)
    }

    fn named(&self, key: &str, at: &At, if_unknown: Code) -> Result<Text> {
        let unknown = || self.dangling(key).with(|detail| detail.code = if_unknown);
        self.invocable(key, at).ok_or_else(unknown)
    }

    /// Unlike a reference, a call fails when its loader does.
    pub async fn invoke(
        self: &Rc<Self>,
        key: &str,
        props: &Value,
        at: &At,
        caller: Caller,
    ) -> Result<Value> {
        self.step()?;
        limits::RESOLVER_DEPTH.check(at.chain.depth())?;
        let at = &At { is_invoked: true, ..at.clone() };
        let code = if caller == Caller::Outside { Code::NotFound } else { Code::Dangling };
        let name = self.named(key, at, code)?;
        let props = if caller == Caller::Outside {
            self.check_callable(&name)?;
            self.check_reference(&name, at).await?;
            self.confine(&props.without(&[RESOLVE_TYPE]), Source::Request, at).await?
        } else {
            props.clone()
        };
        let outcome = match self.find_block(&name, at) {
            Some(found) => {
                // The saved props win, so that a caller cannot undo what an editor chose.
                let saved = self.read_block(&name, &found, at).await?;
                let raw = self.as_raw(&props, caller).merged(&saved);
                self.resolve(&raw, at.entering(StepKind::Resolvable, &name, &found)).await
            }
            None => {
                self.invoke_module(&name, props, &at.then(StepKind::Resolver, name.clone()), caller)
                    .await
            }
        };
        match outcome? {
            Value::Failed(failure) => Err(failure),
            value => Ok(value),
        }
    }

    /// A call's props, to stand beside a block's. Only a request's may hold references, which have
    /// been confined. Those of site code and of the decofile are values, often a visitor's.
    fn as_raw(self: &Rc<Self>, props: &Value, caller: Caller) -> Value {
        let props = self.open(props).without(&[RESOLVE_TYPE]);
        if caller == Caller::Outside { props } else { props.map_children(Value::as_data) }
    }

    /// Outsiders call loaders and actions, and read nothing else through invoke.
    fn check_callable(&self, name: &Text) -> Result<()> {
        self.content.check_reference(name)?;
        let keys = self.content.destinations(name);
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
        self: &Rc<Self>,
        key: &Text,
        props: Value,
        at: &At,
        caller: Caller,
    ) -> Result<Value> {
        let module = match self.content.implementation(key) {
            Some(Implementation::Site(module)) if module.kind.is_invocable() => module,
            Some(Implementation::Builtin(Builtin::Encrypt)) if caller == Caller::SiteCode => {
                return self.encrypt(&self.open(&props));
            }
            _ => {
                return self
                    .run_module(
                        key,
                        &self.as_raw(&props, caller).with(RESOLVE_TYPE, key.clone()),
                        at,
                    )
                    .await;
            }
        };
        let exports = match module.load(self).await {
            Err(_) if self.can_forward(key, at) => {
                return self.forward_block(key, &self.as_raw(&props, caller), at).await;
            }
            loaded => loaded?,
        };
        self.admit(key, module.kind, exports.is_private, caller, at)?;
        let props = match caller {
            Caller::Outside => self.module_props(&module, &exports, &props, at).await?,
            _ => props,
        };
        let outcome = self.run_through_middleware(&module, &exports, "default", props, at).await;
        outcome.map_err(|failure| at.chain.place(failure))
    }
}
