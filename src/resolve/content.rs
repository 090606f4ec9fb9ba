//! What one render sees: a snapshot, a draft over it, and the installed apps.

use super::apps::Apps;
use super::flags;
use super::keys::{Builtin, Kind, respelled};
use super::matchers::Choices;
use super::module::Module;
use crate::cache::Record;
use crate::decofile::{Block, Draft, Leads, Snapshot};
use crate::sections::{self, Registered};
use crate::value::Text;
use hashbrown::HashSet;
use std::rc::Rc;

/// How deep aliases and flags are looked through to learn what a block is.
const LOOKAHEAD: usize = 64;

#[derive(Clone)]
pub struct Content {
    pub snapshot: Rc<Snapshot>,
    pub draft: Option<Rc<Draft>>,
    pub apps: Rc<Apps>,
    /// Present if flags in the apps' props were decided for this request.
    pub personal: Option<Rc<Personal>>,
}

/// What choosing the apps read of a visitor, and decided. Each render for them starts from it.
pub struct Personal {
    pub record: Rc<Record>,
    pub choices: Rc<Choices>,
}

/// Where following a name's aliases and flags ends.
pub enum End {
    Module(Text),
    /// A module whose value is only a part of what the name comes to.
    Part(Text),
    /// A saved block of plain data, or more aliases than are looked through.
    Data,
}

pub struct Found<'a> {
    pub block: &'a Rc<Block>,
    /// It differs from the published block, so it is the caller's word.
    pub is_drafted: bool,
}

/// The code behind a key.
#[derive(Clone)]
pub enum Implementation {
    Builtin(Builtin),
    Rust(Registered),
    Site(Rc<Module>),
}

impl Implementation {
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Builtin(builtin) => Kind::of_key(builtin.key()),
            Self::Rust(section) => Some(if section.is_page { Kind::Page } else { Kind::Section }),
            Self::Site(module) => Some(module.kind),
        }
    }
}

impl Content {
    pub fn of(snapshot: Rc<Snapshot>, apps: Rc<Apps>) -> Self {
        Self { snapshot, draft: None, apps, personal: None }
    }

    pub fn find(&self, id: &str) -> Option<Found<'_>> {
        let published = self.snapshot.get(id);
        let block = self.draft.as_ref().and_then(|draft| draft.get(id)).unwrap_or(published)?;
        Some(match published.filter(|published| published.digest() == block.digest()) {
            Some(block) => Found { block, is_drafted: false },
            None => Found { block, is_drafted: true },
        })
    }

    /// Every block: those that are published, then those that a draft adds.
    pub fn blocks(&self) -> impl Iterator<Item = (&Text, Found<'_>)> {
        let drafted = self.draft.iter().flat_map(|draft| draft.ids());
        let added = drafted.filter(|id| self.snapshot.get(id).is_none());
        let ids = self.snapshot.iter().map(|(id, _)| id).chain(added);
        ids.filter_map(|id| Some((id, self.find(id)?)))
    }

    /// The revision, marked if a draft lies over it.
    pub fn version(&self) -> Text {
        let revision = self.snapshot.revision();
        self.draft.as_ref().map_or_else(
            || revision.clone(),
            |draft| format!("{revision}+{}", draft.digest()).into(),
        )
    }

    pub fn implementation(&self, key: &str) -> Option<Implementation> {
        let exact = |key: &str| {
            (self.apps.module(key).map(Implementation::Site))
                .or_else(|| sections::find(key).map(Implementation::Rust))
                .or_else(|| Builtin::named(key).map(Implementation::Builtin))
        };
        let today = || {
            let spellings = std::iter::successors(respelled(key, &self.apps.site), |key| {
                respelled(key, &self.apps.site)
            });
            spellings.take(3).find_map(|key| exact(&key))
        };
        // Upstream's `$live` app only wraps the website app's blocks, so ours serve for it too.
        if key.starts_with("$live/") {
            today().or_else(|| exact(key))
        } else {
            exact(key).or_else(today)
        }
    }

    /// The module keys that a name can come to, through aliases and the variants of flags.
    pub fn destinations(&self, name: &Text) -> Vec<Text> {
        let module = |end| if let End::Module(key) = end { Some(key) } else { None };
        self.ends(name).into_iter().filter_map(module).collect()
    }

    pub fn ends(&self, name: &Text) -> Vec<End> {
        let (mut open, mut seen, mut ends) = (vec![(name, 0, false)], HashSet::new(), Vec::new());
        while let Some((name, depth, is_part)) = open.pop() {
            let Some(Found { block, .. }) = self.find(name) else {
                ends.push(if is_part { End::Part } else { End::Module }(name.clone()));
                continue;
            };
            match block.resolve_type().filter(|_| depth < LOOKAHEAD) {
                _ if !seen.insert((name, is_part)) => {}
                None => ends.push(End::Data),
                Some(next)
                    if Kind::of_key(next) == Some(Kind::Flag) && self.find(next).is_none() =>
                {
                    let Leads { direct, nested, .. } = block.leads(flags::leads);
                    open.extend(nested.iter().map(|lead| (lead, depth + 1, true)));
                    open.extend(direct.iter().rev().map(|lead| (lead, depth + 1, is_part)));
                }
                Some(next) => open.push((next, depth + 1, is_part)),
            }
        }
        ends
    }

    /// The path of a saved page, or that of the first page in a saved flag.
    pub fn page_path(&self, id: &Text) -> Option<Text> {
        let block = self.find(id)?.block;
        let is_flag = Kind::of_key(block.resolve_type()?) == Some(Kind::Flag);
        let in_variant = || Some(block).filter(|_| is_flag)?.leads(flags::leads).path.clone();
        let path = block.path().cloned().or_else(in_variant)?;
        self.kind_of(id).filter(|(kind, _)| *kind == Kind::Page).map(|_| path)
    }

    /// What a saved block or a module is, and the key that makes it so.
    pub fn kind_of(&self, name: &Text) -> Option<(Kind, Text)> {
        let key = self.destinations(name).into_iter().next()?;
        let kind = self
            .implementation(&key)
            .and_then(|code| code.kind())
            .or_else(|| Kind::of_key(&key))?;
        Some((kind, key))
    }
}
