//! Calling a loader or an action by name, and who may.

use super::keys::{Builtin, Kind};
use super::{At, Implementation, Render, Source, StepKind};
use crate::failure::{Code, Failure, Result};
use crate::limits;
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
    ) -> Result<()> {
        let refusal = match caller {
            Caller::SiteCode => return Ok(()),
            _ if is_private => "is private: only ctx.invoke may run it",
            _ if kind == Kind::Action && self.request.is_safe() => {
                "is an action: previews and GET requests never run one"
            }
            _ => return Ok(()),
        };
        Err(Failure::new(Code::Forbidden, format!("{key} {refusal}")))
    }

    /// The saved block or module that an invoke key names. It may start with `#`, or lack `.ts`.
    pub fn invocable(&self, key: &str) -> Option<Text> {
        let key = key.strip_prefix('#').unwrap_or(key);
        let exists = |name: &String| {
            self.content.find(name).is_some() || self.content.implementation(name).is_some()
        };
        let spellings = ["", ".ts", ".tsx"].map(|extension| [key, extension].concat());
        let forwarded = || self.can_forward(key).then(|| key.into());
        spellings.into_iter().find(exists).or_else(forwarded).map(Into::into)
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
        let unknown = || self.dangling(key).with(|detail| detail.code = code);
        let name = self.invocable(key).ok_or_else(unknown)?;
        let mut props = props.clone();
        if caller == Caller::Outside {
            self.check_callable(&name)?;
            props = self.content.confine(&props.without(&[RESOLVE_TYPE]), Source::Request);
        }
        let outcome = match self.find_block(&name, at) {
            Some(found) => {
                // The saved props win, so that a caller cannot undo what an editor chose.
                let raw = self.open(&props).merged(&self.read_block(&name, &found)?);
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
                    .run_module(key, &self.open(&props).with(RESOLVE_TYPE, key.clone()), at)
                    .await;
            }
        };
        let exports = match module.load(self).await {
            Err(_) if self.can_forward(key) => {
                return self.forward_block(key, &self.open(&props), at).await;
            }
            loaded => loaded?,
        };
        self.admit(key, module.kind, exports.is_private, caller)?;
        // Site code hands over values, often ones that a visitor sent, so they are not resolved.
        let props = match caller {
            Caller::SiteCode => props,
            _ => self.module_props(&module, &exports, &props, at).await?,
        };
        let outcome = self.run_through_middleware(&module, &exports, "default", props, at).await;
        outcome.map_err(|failure| at.chain.place(failure))
    }
}
