use super::Kind;
use crate::digest::Digest;
use crate::failure::Result;
use crate::limits;
use crate::value::{self, RESOLVE_TYPE, Text, Value};
use hashlink::LinkedHashSet;
use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

/// One saved block. It stays text until first used, and what is learnt of it lives and dies with
/// its content, so nothing goes stale when an id gets new content.
pub struct Block {
    text: Box<str>,
    digest: Digest,
    head: OnceCell<Head>,
    plan: RefCell<Option<Plan>>,
    names: OnceCell<Box<[Text]>>,
    leads: OnceCell<Box<Leads>>,
}

/// A block as the resolver takes it, made once for its content.
#[derive(Clone)]
pub struct Plan {
    pub value: Value,
    /// Its props, if none of them needs resolving.
    pub constant_props: Option<Value>,
}

impl Plan {
    pub fn of(value: Value) -> Self {
        let is_constant = value.resolve_type().is_some()
            && value.entries().iter().all(|(_, prop)| !prop.has_references());
        Self { constant_props: is_constant.then(|| value.without(&[RESOLVE_TYPE])), value }
    }
}

/// Where a flag's variants lead. Any caller can ask, so it is not parsed each time.
#[derive(Default)]
pub struct Leads {
    /// What each variant is, or starts with.
    pub direct: Vec<Text>,
    /// The other references in their lists and plain objects.
    pub nested: Vec<Text>,
    /// That of the first variant that has one.
    pub path: Option<Text>,
}

/// What routing and installing apps need of every block, without keeping it parsed.
#[derive(Default)]
struct Head {
    resolve_type: Option<Text>,
    kind: Option<Kind>,
    path: Option<Text>,
}

/// The blocks that hold their parsed value, oldest first, each with that value's weight.
#[derive(Default)]
struct Parsed {
    blocks: VecDeque<(Weak<Block>, usize)>,
    total: usize,
}

thread_local! {
    static PARSED: RefCell<Parsed> = RefCell::default();
}

/// Notes a newly parsed block, and has the oldest forget their values to make room.
fn make_room_for(block: &Rc<Block>) {
    PARSED.with_borrow_mut(|Parsed { blocks, total }| {
        let weight = block.weight() + value::PART_BYTES;
        *total += weight;
        while *total > limits::PARSED_BLOCKS_BYTES
            && let Some((oldest, weight)) = blocks.pop_front()
        {
            *total -= weight;
            oldest.upgrade().map(|oldest| oldest.plan.take());
        }
        blocks.push_back((Rc::downgrade(block), weight));
    });
}

impl Block {
    /// `compact` must be valid JSON as [`Compact`] leaves it.
    pub fn new(compact: impl Into<Box<str>>) -> Rc<Self> {
        let (text, (head, plan, names, leads)) = (compact.into(), Default::default());
        Rc::new(Self { digest: Digest::of(&*text), text, head, plan, names, leads })
    }

    /// Reuses `known` if its content is the same, along with all that was learnt of it.
    pub fn reusing(known: Option<&Rc<Self>>, compact: Cow<str>) -> Rc<Self> {
        known.filter(|known| known.text() == compact).map_or_else(|| Self::new(compact), Rc::clone)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn digest(&self) -> Digest {
        self.digest
    }

    /// About how much memory its value takes.
    pub fn weight(&self) -> usize {
        value::weight(&self.text)
    }

    pub fn plan(self: &Rc<Self>) -> Result<Plan> {
        if let Some(plan) = &*self.plan.borrow() {
            return Ok(plan.clone());
        }
        let plan = Plan::of(value::parse_saved(&self.text)?);
        make_room_for(self);
        self.plan.replace(Some(plan.clone()));
        Ok(plan)
    }

    pub fn value(self: &Rc<Self>) -> Result<Value> {
        self.plan().map(|plan| plan.value)
    }

    /// The value, for one look: it is not kept unless a render has already used it.
    pub fn peek(&self) -> Value {
        let parse = || value::parse_within(&self.text, limits::PARSED_CONTENT).unwrap_or_default();
        self.plan.borrow().as_ref().map_or_else(parse, |plan| plan.value.clone())
    }

    pub fn resolve_type(&self) -> Option<&Text> {
        self.head().resolve_type.as_ref()
    }

    /// What its own `__resolveType` says that it is.
    pub fn kind(&self) -> Option<Kind> {
        self.head().kind
    }

    /// A page's `path`.
    pub fn path(&self) -> Option<&Text> {
        self.head().path.as_ref()
    }

    /// The blocks and modules that it refers to, each once, in order.
    pub fn names(&self) -> &[Text] {
        self.names.get_or_init(|| {
            let mut names = LinkedHashSet::new();
            // A key can also be written with escapes.
            if self.text.contains(RESOLVE_TYPE) || self.text.contains("\\u") {
                self.peek().visit_references(&mut |node, _| {
                    names.replace(node.resolve_type().cloned().unwrap_or_default());
                });
            }
            names.into_iter().collect()
        })
    }

    pub fn leads(&self, find: fn(&Value) -> Leads) -> &Leads {
        self.leads.get_or_init(|| Box::new(find(&self.peek())))
    }

    fn head(&self) -> &Head {
        self.head.get_or_init(|| {
            let text_of = |name: &str| {
                let json = value::member(&self.text, name)?;
                let text = json.starts_with('"').then(|| value::parse(json).ok())??;
                text.as_text().filter(|text| !text.is_empty()).cloned()
            };
            let resolve_type = text_of(RESOLVE_TYPE);
            let kind = resolve_type.as_deref().and_then(Kind::of_key);
            Head { resolve_type, kind, path: text_of("path") }
        })
    }
}
