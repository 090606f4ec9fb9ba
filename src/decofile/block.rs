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
    value: RefCell<Option<Value>>,
    names: OnceCell<Box<[Text]>>,
    leads: OnceCell<Box<Leads>>,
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
            oldest.upgrade().map(|oldest| oldest.value.take());
        }
        blocks.push_back((Rc::downgrade(block), weight));
    });
}

impl Block {
    /// `compact` must be valid JSON as [`Compact`] leaves it.
    pub fn new(compact: impl Into<Box<str>>) -> Rc<Self> {
        let (text, (head, value, names, leads)) = (compact.into(), Default::default());
        Rc::new(Self { digest: Digest::of(&*text), text, head, value, names, leads })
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

    pub fn value(self: &Rc<Self>) -> Result<Value> {
        if let Some(value) = &*self.value.borrow() {
            return Ok(value.clone());
        }
        let value = value::parse_saved(&self.text)?;
        make_room_for(self);
        self.value.replace(Some(value.clone()));
        Ok(value)
    }

    /// The value, for one look: it is not kept unless a render has already used it.
    pub fn peek(&self) -> Value {
        let parse = || value::parse_within(&self.text, limits::PARSED_CONTENT).unwrap_or_default();
        self.value.borrow().clone().unwrap_or_else(parse)
    }

    pub fn resolve_type(&self) -> Option<&Text> {
        self.head().resolve_type.as_ref()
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
            Head { resolve_type: text_of(RESOLVE_TYPE), path: text_of("path") }
        })
    }
}
