//! Running the site's modules that are not sections.

use super::keys::Kind;
use super::module::{Exports, Module};
use super::{At, Caller, Matcher, Render};
use crate::cache::Hazard;
use crate::failure::{Code, Failure, Result};
use crate::host::Operation;
use crate::value::{Continuation, Value};
use futures_util::future::{Either, select};
use std::rc::Rc;

impl Render {
    pub(super) async fn site_block(
        self: &Rc<Self>,
        module: Rc<Module>,
        raw: &Value,
        at: &At,
    ) -> Result<Value> {
        match module.kind {
            Kind::Handler => return Ok(self.unrun_handler(raw, at)),
            Kind::App | Kind::Workflow => return Ok(Value::reference(module.key.clone())),
            kind if kind.is_invocable() && at.is_placeholder => return Ok(Value::Undefined),
            _ => {}
        }
        let exports = match module.load(self).await {
            Err(_) if self.can_forward(&module.key, at) => {
                return self.forward_block(&module.key, raw, at).await;
            }
            loaded => loaded?,
        };
        self.admit(&module.key, module.kind, exports.is_private, Caller::Decofile, at)?;
        let decides = matches!(module.kind, Kind::Matcher | Kind::Flag);
        let strict = (decides && at.skips_dangling).then(|| at.clone().in_full());
        let props =
            self.module_props(&module, &exports, raw, strict.as_ref().unwrap_or(at)).await?;
        match module.kind {
            Kind::Matcher => Ok(Matcher::site(module, props, at)),
            Kind::Flag => self.site_flag(&module, props, at).await,
            _ => self.tolerate(
                self.run_through_middleware(&module, &exports, "default", props, at).await,
                at,
            ),
        }
    }

    /// A failed loader costs only the sections that read its value.
    pub(super) fn tolerate(&self, outcome: Result<Value>, at: &At) -> Result<Value> {
        match outcome {
            Err(failure) if failure.answer.is_none() && failure.code != Code::Forbidden => {
                let failure = at.chain.place(failure);
                at.record.flag(Hazard::NoStore);
                if !failure.is_late {
                    self.report(&failure, false);
                }
                Ok(Value::Failed(failure))
            }
            outcome => outcome,
        }
    }

    pub(super) async fn run_through_middleware(
        self: &Rc<Self>,
        module: &Rc<Module>,
        exports: &Rc<Exports>,
        export: &'static str,
        props: Value,
        at: &At,
    ) -> Result<Value> {
        if let Some(first_byte) = at.first_byte.clone() {
            let at = At { first_byte: None, ..at.clone() };
            let running =
                Box::pin(self.run_through_middleware(module, exports, export, props, &at));
            let Either::Left((outcome, _)) = select(running, first_byte).await else {
                at.record.flag(Hazard::NoStore);
                let late = Failure::new(Code::Timeout, "no answer before the page's first byte");
                return Err(late.with(|detail| detail.is_late = true));
            };
            return outcome;
        }
        if !exports.has_middleware {
            return self.run_block(module, exports, export, props, at).await;
        }
        let rest = (module.clone(), exports.clone(), props.clone(), at.clone());
        let next: Continuation = Rc::new(move |render| {
            let (module, exports, props, at) = rest.clone();
            Box::pin(async move { render.run_block(&module, &exports, export, props, &at).await })
        });
        let args = [module.to_value(), props, position(at), Value::Continuation(next)];
        self.call(Operation::Middleware, args, Code::LoaderFailed).await
    }

    async fn run_block(
        self: &Rc<Self>,
        module: &Rc<Module>,
        exports: &Exports,
        export: &'static str,
        props: Value,
        at: &At,
    ) -> Result<Value> {
        match module.kind {
            Kind::Loader => return Box::pin(self.run_cached(module, exports, props, at)).await,
            Kind::Action | Kind::Function => at.record.flag(Hazard::NoStore),
            _ => {}
        }
        self.run_export(module, export, props, at).await
    }

    pub(super) async fn run_export(
        self: &Rc<Self>,
        module: &Module,
        export: &str,
        props: Value,
        at: &At,
    ) -> Result<Value> {
        let args = [module.to_value(), export.into(), props, position(at)];
        let outcome = self.call(Operation::Run, args, Code::LoaderFailed).await;
        outcome.map_err(|failure: Failure| match failure.code {
            Code::Timeout if !failure.is_placed() => at.chain.place(failure.context(&module.key)),
            _ => failure,
        })
    }
}

pub(super) fn position(at: &At) -> Value {
    Value::Position(Rc::new(At { calls: Some(at.calls.clone().unwrap_or_default()), ..at.clone() }))
}
