//! Where the resolver is, and under which rules.

use super::memo::Memo;
use crate::cache::Record;
use crate::decofile::{Chain, Found, StepKind};
use crate::task::Task;
use crate::value::{Native, Text, Value};
use futures_util::future::Shared;
use std::cell::Cell;
use std::rc::Rc;

thread_local! {
    /// The names of the first items of any list.
    static INDEXES: [Text; 64] = std::array::from_fn(|index| index.to_string().into());
}

/// Whether a section is expected here, and so whether a failure stops here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Value,
    /// A prop of a TSX module whose name says so.
    LikelySection,
    Section,
}

impl Place {
    fn of_prop(name: &str) -> Self {
        let is_for_sections = matches!(name, "section" | "sections" | "children" | "fallbacks")
            || name.ends_with("Section")
            || name.ends_with("Sections");
        if is_for_sections { Self::LikelySection } else { Self::Value }
    }
}

#[derive(Clone)]
pub struct Position {
    pub chain: Chain,
    pub place: Place,
    /// Where what is read from here is noted.
    pub record: Rc<Record>,
    pub(super) memo: Rc<Memo>,
    /// The memo's slot for the saved block being resolved.
    pub(super) owner: Option<usize>,
    /// Loaders are skipped, since only a `LoadingFallback` will be shown.
    pub is_placeholder: bool,
    /// A block that a draft lacks is read from the published decofile, as an app's own blocks are.
    pub falls_back: bool,
    pub within_section: bool,
    /// Ends when loaders have had the time that the request gave for its first byte.
    pub first_byte: Option<Shared<Task<()>>>,
    /// A reference that leads nowhere is left out, so that it does not take routes along.
    pub(super) skips_dangling: bool,
    /// Reached through an invoke, which site code sees as `ctx.isInvoke`.
    pub(super) is_invoked: bool,
    /// Counts the calls that the outermost running block has led to.
    pub(super) calls: Option<Rc<Cell<usize>>>,
    /// With samples, tells the innermost running loader that one of its fetches was refused.
    pub(super) was_offline: Option<Rc<Cell<bool>>>,
    /// Set on the block that a preview shows: the props that the caller gave.
    pub(super) previewed_with: Option<Value>,
}

impl Position {
    pub fn new(record: Rc<Record>) -> Self {
        Self {
            chain: Chain::default(),
            place: Place::Value,
            record,
            memo: Rc::default(),
            owner: None,
            is_placeholder: false,
            falls_back: false,
            within_section: false,
            first_byte: None,
            skips_dangling: false,
            is_invoked: false,
            calls: None,
            was_offline: None,
            previewed_with: None,
        }
    }

    /// The same spot with nothing remembered, so that a call from site code runs its loaders anew.
    pub fn afresh(&self) -> Self {
        let (place, memo) = (Place::Value, Rc::default());
        Self { place, memo, owner: None, ..self.along(self.chain.clone()).in_full() }
    }

    /// For what must be worked out whole, however the work around it is cut short.
    pub(super) fn in_full(self) -> Self {
        Self { is_placeholder: false, first_byte: None, skips_dangling: false, ..self }
    }

    pub fn along(&self, chain: Chain) -> Self {
        Self { chain, previewed_with: None, ..self.clone() }
    }

    pub fn then(&self, kind: StepKind, value: impl Into<Text>) -> Self {
        self.along(self.chain.then(kind, value))
    }

    pub fn prop(&self, name: impl Into<Text>) -> Self {
        let name = name.into();
        let place = Place::of_prop(&name);
        // Editors override matchers in a preview's own props by ids that start with `props.`.
        let is_given = |given: &Value| !matches!(given.get(&name), Value::Undefined);
        let chain = if self.previewed_with.as_ref().is_some_and(is_given) {
            Chain::default().then(StepKind::Resolver, "preview").then(StepKind::Prop, "props")
        } else {
            self.chain.clone()
        };
        self.along(chain.then(StepKind::Prop, name)).expecting(place)
    }

    pub fn item(&self, index: usize) -> Self {
        let known = INDEXES.with(|names| names.get(index).cloned());
        self.then(StepKind::Prop, known.unwrap_or_else(|| index.to_string().into()))
    }

    /// Steps into a saved block. A draft's references were checked against the draft alone, so
    /// they never fall back to what is published.
    pub(super) fn entering(&self, kind: StepKind, id: &Text, found: &Found) -> Self {
        Self { falls_back: self.falls_back && !found.is_drafted, ..self.then(kind, id.clone()) }
    }

    /// Where deco resolves a deferred value. Ids in its links include this step.
    pub fn deferred(&self) -> Self {
        self.then(StepKind::Resolver, "resolved")
    }

    pub fn expecting(mut self, place: Place) -> Self {
        self.place = place;
        self
    }

    /// For a block that is about to run, so that its `ctx` can call back from here.
    pub(super) fn to_value(&self) -> Value {
        let calls = Some(self.calls.clone().unwrap_or_default());
        Value::from_native(Self { calls, ..self.clone() })
    }
}

impl Native for Position {}
