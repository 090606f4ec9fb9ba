//! What one render sees: a snapshot, a draft over it, and the installed apps.

use super::apps::Apps;
use super::keys::{Builtin, respelled};
use super::matchers::Choices;
use super::{RustSection, flags};
use crate::cache::{Record, Viewpoint};
use crate::decofile::{Draft, Found, Kind, Leads, Snapshot, View};
use crate::failure::{Code, Failure};
use crate::handle::Handle;
use crate::host::Module;
use crate::request::Request;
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

/// The code behind a key.
#[derive(Clone)]
pub enum Implementation {
    Builtin(Builtin),
    Rust(Rc<RustSection>),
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

    /// With the draft of Studio's that the request is made within, if any.
    pub fn drafted_for(self, request: &Request) -> Self {
        Self { draft: request.draft.as_ref().and_then(Handle::get).cloned(), ..self }
    }

    pub fn view(&self) -> View<'_> {
        View { snapshot: &self.snapshot, draft: self.draft.as_deref() }
    }

    pub fn viewpoint<'a>(&'a self, request: &'a Request) -> Viewpoint<'a> {
        Viewpoint::new(self.view(), &self.apps.stamp, request)
    }

    pub fn find(&self, id: &str) -> Option<Found<'_>> {
        self.view().find(id)
    }

    pub fn dangling(&self, name: &str) -> Failure {
        let mut message = format!("\"{name}\" is neither a saved block nor a module");
        if let Some((block, cause)) =
            self.apps.first_failure().filter(|_| Kind::of_key(name).is_some())
        {
            message += &format!("; the app in block \"{block}\" failed to install: {cause}");
        }
        Failure::new(Code::Dangling, message)
    }

    pub fn implementation(&self, key: &str) -> Option<Implementation> {
        let exact = |key: &str| self.apps.implementation(key);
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
        let is_flag = block.kind() == Some(Kind::Flag);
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
