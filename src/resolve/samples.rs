//! `?__samples=1`: in a preview, a loader that fails gives a sample of what it returns.

use super::{Position, Resolver};
use crate::cache::Hazard;
use crate::decofile::Kind;
use crate::failure::{Code, Failure, Result};
use crate::host::Operation;
use crate::request::Request;
use crate::value::{Text, Value};
use std::cell::Cell;
use std::rc::Rc;

pub const PARAMETER: &str = "__samples";

pub fn are_asked_for(request: &Request) -> bool {
    request.query(PARAMETER).is_some_and(|value| value == "1")
}

/// A loader, a function, or a section's own `loader`.
#[derive(Clone, Copy)]
pub(super) struct Loader<'a> {
    pub key: &'a Text,
    pub export: &'a str,
    pub props: &'a Value,
}

impl Loader<'_> {
    pub fn has_sample(self, resolver: &Resolver) -> bool {
        let loads = || matches!(Kind::of_key(self.key), Some(Kind::Loader | Kind::Function));
        resolver.options.uses_samples && (self.export == "loader" || loads())
    }

    /// What it gives, or else its sample.
    pub async fn run(
        self,
        resolver: &Resolver,
        at: &Position,
        run: impl AsyncFnOnce(&Position) -> Result<Value>,
    ) -> Result<Value> {
        let was_offline = Rc::new(Cell::new(false));
        match run(&Position { was_offline: Some(was_offline.clone()), ..at.clone() }).await {
            Err(failure) => self.in_place_of(resolver, failure, at).await,
            // Many loaders catch what `fetch` throws.
            Ok(value) if was_offline.get() && self.gave_nothing(&resolver.scope.open(&value)) => {
                let cause = "it gave nothing, after --offline refused its fetch";
                let failure = Failure::new(Code::LoaderFailed, cause);
                self.in_place_of(resolver, failure, at).await.or(Ok(value))
            }
            outcome => outcome,
        }
    }

    /// A section's loader mostly passes its props on, beside what it loads.
    fn gave_nothing(self, value: &Value) -> bool {
        if self.export != "loader" || value.as_object().is_none() {
            return is_nothing(value);
        }
        let is_passed_on = |name: &str| !is_nothing(self.props.get(name));
        let mut loaded = value.entries().iter().filter(|(name, _)| !is_passed_on(name)).peekable();
        loaded.peek().is_some() && loaded.all(|(_, member)| is_nothing(member))
    }

    /// The failure stands if there is no sample, or if it is not the loader's own.
    pub async fn in_place_of(
        self,
        resolver: &Resolver,
        failure: Failure,
        at: &Position,
    ) -> Result<Value> {
        let is_own = match failure.code {
            Code::Redirect | Code::Cycle | Code::TooLarge => false,
            Code::Forbidden => failure.answer.is_some(),
            _ => true,
        };
        if !is_own || !self.has_sample(resolver) {
            return Err(failure);
        }
        let chain = if at.is_invoked { Value::Undefined } else { at.chain.to_value() };
        let previewed = resolver.previewed.get().cloned().map_or(Value::Undefined, Value::from);
        let args =
            [self.key.clone().into(), self.export.into(), self.props.clone(), chain, previewed];
        let made = resolver.scope.call_untimed(Operation::Sample, args, Code::LoaderFailed).await;
        let Ok(sample) = made else { return Err(failure) };
        // No cache keeps what is made of it.
        at.record.flag(Hazard::Private);
        resolver.failures.add_sampled(self.key, at.chain.place(failure));
        Ok(sample)
    }
}

fn is_nothing(value: &Value) -> bool {
    match value {
        Value::List(items) => items.is_empty(),
        Value::Object(_) => value.entries().iter().all(|(_, member)| is_nothing(member)),
        _ => !value.is_truthy(),
    }
}

/// `--offline` has refused a `fetch` at this position.
pub(super) fn note_offline(resolver: &Resolver, at: &Position) {
    resolver.failures.note_offline();
    if let Some(was_offline) = &at.was_offline {
        was_offline.set(true);
        // A kept result would not say why it is empty.
        at.record.flag(Hazard::Private);
    }
}
