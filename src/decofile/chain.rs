//! The resolve chain: the way down from a request to a value. Section ids, matcher ids, links and
//! the place of a failure are all read from it.

use crate::digest::Murmur;
use crate::failure::{Failure, Result};
use crate::value::{Text, Value, object, quote_into, same_text};
use std::cell::Cell;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Prop,
    Resolvable,
    Resolver,
    Dangling,
    /// The saved block that a preview shows. deco leaves it out of the chain, and editors rely on
    /// the ids that result, so it counts only for links and failures.
    Previewed,
}

impl StepKind {
    const BY_WIRE_CODE: [Self; 4] = [Self::Prop, Self::Resolvable, Self::Resolver, Self::Dangling];

    fn name(self) -> &'static str {
        match self {
            Self::Prop => "prop",
            Self::Resolvable | Self::Previewed => "resolvable",
            Self::Resolver => "resolver",
            Self::Dangling => "dangling",
        }
    }

    fn is_block(self) -> bool {
        matches!(self, Self::Resolvable | Self::Previewed)
    }
}

struct Step {
    kind: StepKind,
    value: Text,
    before: Chain,
    depth: usize,
    /// The hash of the chain up to here, which its many extensions go on from.
    hashed: Cell<Option<Murmur>>,
}

/// Extending a chain shares what came before.
#[derive(Clone, Default)]
pub struct Chain(Option<Rc<Step>>);

/// A place in the decofile.
pub struct Address<'a> {
    pub block: Option<&'a Text>,
    pub props: Vec<&'a str>,
}

impl Chain {
    pub fn then(&self, kind: StepKind, value: impl Into<Text>) -> Self {
        let (before, depth) = (self.clone(), self.depth() + 1);
        Self(Some(Rc::new(Step {
            kind,
            value: value.into(),
            before,
            depth,
            hashed: Cell::new(None),
        })))
    }

    pub fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |step| step.depth)
    }

    fn backwards(&self) -> impl Iterator<Item = &Step> {
        std::iter::successors(self.0.as_deref(), |step| step.before.0.as_deref())
    }

    fn forwards(&self) -> impl Iterator<Item = &Step> {
        self.backwards().collect::<Vec<_>>().into_iter().rev()
    }

    fn as_deco_has_it(&self) -> impl Iterator<Item = &Step> {
        self.forwards().filter(|step| step.kind != StepKind::Previewed)
    }

    /// The chain up to its last resolver, which resolving the same place adds again.
    pub fn without_resolver(&self) -> &Self {
        self.0
            .as_ref()
            .filter(|step| step.kind == StepKind::Resolver)
            .map_or(self, |step| &step.before)
    }

    /// The last saved block, and the props that lead on from it.
    pub fn address(&self) -> Address<'_> {
        let within_block = self.backwards().take_while(|step| !step.kind.is_block());
        let props = within_block.filter(|step| step.kind == StepKind::Prop);
        let mut props: Vec<&str> = props.map(|step| &*step.value).collect();
        props.reverse();
        Address { block: self.block(), props }
    }

    /// Each saved block on the way, with the props that lead on from it. Those of a preview's own
    /// props come first, with no block.
    pub fn trail(&self) -> Vec<Address<'_>> {
        let (mut trail, mut rest) = (Vec::new(), Some(self));
        while let Some(chain) = rest {
            let mut address = chain.address();
            let own = usize::from(address.block.is_none() && chain.starts_in_preview_props());
            address.props.drain(..own.min(address.props.len()));
            rest = chain.backwards().find(|step| step.kind.is_block()).map(|step| &step.before);
            if address.block.is_some() || !address.props.is_empty() {
                trail.insert(0, address);
            }
        }
        trail
    }

    /// Names a matcher in overrides and cookies, and a loader in its cache: `home@sections.0.rule`.
    pub fn resolver_id(&self) -> String {
        let props = self.address().props.join(".");
        let block = self.backwards().find(|step| step.kind.is_block());
        match block.filter(|step| step.kind == StepKind::Resolvable) {
            Some(block) if props.is_empty() => block.value.to_string(),
            Some(block) => format!("{}@{props}", block.value),
            None => props,
        }
    }

    /// The first half of a section's id.
    pub fn hash(&self) -> u32 {
        self.hashed().finish()
    }

    fn hashed(&self) -> Murmur {
        let Some(step) = &self.0 else { return Murmur::default() };
        step.hashed.get().unwrap_or_else(|| {
            let mut murmur = step.before.hashed();
            if step.kind != StepKind::Previewed {
                murmur.write(step.kind.name());
                murmur.write(&step.value);
            }
            step.hashed.set(Some(murmur));
            murmur
        })
    }

    /// The last saved block that it has passed through.
    pub fn block(&self) -> Option<&Text> {
        self.backwards().find(|step| step.kind.is_block()).map(|step| &step.value)
    }

    /// The saved blocks from `id` onwards, if the chain has passed through it.
    pub fn blocks_since(&self, id: &str) -> Option<Vec<&str>> {
        let blocks =
            || self.backwards().filter(|step| step.kind.is_block()).map(|step| &*step.value);
        let count = blocks().position(|block| block == id)? + 1;
        Some(blocks().take(count).collect::<Vec<_>>().into_iter().rev().collect())
    }

    /// Whether this is the very block that a preview shows.
    pub fn is_previewed_block(&self) -> bool {
        self.backwards().all(|step| step.kind == StepKind::Previewed)
    }

    /// Whether it comes from the props that a preview was given.
    pub fn starts_in_preview_props(&self) -> bool {
        self.backwards()
            .last()
            .is_some_and(|step| step.kind == StepKind::Resolver && &*step.value == "preview")
    }

    /// Gives a failure this place, unless it already has a nearer one.
    pub fn place(&self, failure: Failure) -> Failure {
        if failure.is_placed() {
            return failure;
        }
        let Address { block, props } = self.address();
        let own = usize::from(block.is_none() && self.starts_in_preview_props());
        let path = props.get(own..).unwrap_or_default().join(".");
        failure.with(|detail| {
            detail.block = block.cloned();
            detail.path = (!path.is_empty()).then_some(path);
        })
    }

    /// The same chain with other props after its last block.
    pub fn moved_to(&self, props: &[String]) -> Self {
        let mut start = self;
        while let Some(step) = start.0.as_ref().filter(|step| !step.kind.is_block()) {
            start = &step.before;
        }
        props.iter().fold(start.clone(), |chain, prop| chain.then(StepKind::Prop, prop.as_str()))
    }

    /// The form in links: `[1,"home",0,"sections"]`.
    pub fn to_wire(&self) -> Value {
        let code = |step: &Step| {
            StepKind::BY_WIRE_CODE.iter().position(|kind| kind.name() == step.kind.name())
        };
        Value::list(self.forwards().flat_map(|step| [code(step).into(), step.value.clone().into()]))
    }

    pub fn from_wire(wire: &Value) -> Result<Self> {
        let malformed =
            || Failure::bad_message("expected a list of step codes and names, in pairs");
        let (pairs, rest) = wire.items().as_chunks::<2>();
        if !matches!(wire, Value::List(_)) || !rest.is_empty() {
            return Err(malformed());
        }
        crate::limits::RESOLVER_DEPTH.check(pairs.len())?;
        pairs.iter().try_fold(Self::default(), |chain, [code, value]| {
            let kind = (0..)
                .zip(StepKind::BY_WIRE_CODE)
                .find(|(at, _)| code.as_number() == Some(f64::from(*at)));
            let name = value
                .as_text()
                .cloned()
                .or_else(|| value.as_number().map(|_| value.to_json().into()));
            kind.zip(name).map(|((_, kind), name)| chain.then(kind, name)).ok_or_else(malformed)
        })
    }

    /// The form that site code sees: `[{type, value}]`.
    pub fn to_value(&self) -> Value {
        let entry = |step: &Step| object! {"type": step.kind.name(), "value": step.value.clone()};
        Value::list(self.as_deco_has_it().map(entry))
    }

    /// The JSON of [`Self::to_value`], which every section of an edited page carries.
    pub fn to_json(&self) -> String {
        let mut json = String::with_capacity(self.depth() * 48);
        json.push('[');
        for (index, step) in self.as_deco_has_it().enumerate() {
            json.extend([
                if index == 0 { "" } else { "," },
                "{\"type\":\"",
                step.kind.name(),
                "\",\"value\":",
            ]);
            quote_into(&mut json, &step.value);
            json.push('}');
        }
        json + "]"
    }
}

impl PartialEq for Chain {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Step, &Step)| a.kind == b.kind && same_text(&a.value, &b.value);
        self.depth() == other.depth() && self.backwards().zip(other.backwards()).all(is_same)
    }
}
