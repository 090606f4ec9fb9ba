//! Props and drafts are the caller's word. Before they are resolved, each reference in them that a
//! caller may not make is replaced with its refusal, so that nothing downstream, site code
//! included, has to know where a value came from.

use super::content::{End, Found};
use super::keys::{Builtin, Kind};
use super::{At, Content, Implementation, Occasion, Render};
use crate::cache::{Facet, Hazard};
use crate::decofile::Block;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::value::{RESOLVE_TYPE, Segment, Text, Value};
use hashbrown::HashMap;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Request,
    /// The draft of this saved block.
    Draft(&'a str),
}

/// Whether a caller may see what only previews show.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Clearance {
    #[default]
    Visitor,
    /// It may, by a token. What it is shown for that must reach nobody else.
    Editor,
    /// Everyone who can get this reply may.
    Open,
}

/// What a name leads to, for a caller who may not preview. Later ones hide more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exposure {
    Public,
    /// Public if a route leads to it.
    Page,
    Hidden,
}

/// How often one render may ask whether a page has a route.
const ROUTINGS: usize = 100;

/// For each name that was looked at, why a caller may not use it.
type Refusals = HashMap<Text, Option<Failure>>;

impl Render {
    pub async fn confine(
        self: &Rc<Self>,
        raw: &Value,
        source: Source<'_>,
        at: &At,
    ) -> Result<Value> {
        let mut refusals = Refusals::new();
        for name in self.names_in(raw)? {
            if !refusals.contains_key(name) {
                refusals.insert(name.clone(), self.check_reference(name, at).await.err());
            }
        }
        Ok(Screen::new(&self.content, source, refusals).apply(raw))
    }

    fn names_in<'a>(&self, raw: &'a Value) -> Result<Vec<&'a Text>> {
        let (mut names, mut longest_path) = (Vec::new(), 0);
        raw.visit_references(&mut |node, path| {
            let length =
                |step: &Segment| if let Segment::Key(key) = step { key.len() + 1 } else { 2 };
            longest_path = longest_path.max(path.iter().map(length).sum());
            names.extend(node.resolve_type());
        });
        limits::REFERENCE_PATH.check(longest_path)?;
        self.meters.references.add(names.len(), limits::CALLER_REFERENCES)?;
        Ok(names)
    }

    /// A saved block's content, confined if it is a draft's.
    pub(super) async fn read_block(
        self: &Rc<Self>,
        id: &Text,
        found: &Found<'_>,
        at: &At,
    ) -> Result<Value> {
        let in_block = |failure: Failure| failure.with(|detail| detail.block = Some(id.clone()));
        if !found.is_drafted {
            return found.block.value().map_err(in_block);
        }
        if let Some(confined) = self.drafted.borrow().get(id) {
            return Ok(confined.clone());
        }
        self.meters.drafts.add(found.block.weight(), limits::PARSED_INPUT).map_err(in_block)?;
        let raw = found.block.value().map_err(in_block)?;
        let confined =
            Box::pin(self.confine(&raw, Source::Draft(id), at)).await.map_err(in_block)?;
        self.drafted.borrow_mut().insert(id.clone(), confined.clone());
        Ok(confined)
    }

    /// Whether this caller may name this block.
    pub async fn check_reference(self: &Rc<Self>, name: &Text, at: &At) -> Result<()> {
        self.content.check_reference(name)?;
        // A preview may show a saved section as it is published, whatever its module.
        if !(self.occasion.is_preview && self.content.find(name).is_some()) {
            self.check_not_private(name).await?;
        }
        if self.may_show(name, at).await {
            return Ok(());
        }
        let message = format!("{name} is not part of the public site, and previews are closed");
        Err(Failure::new(Code::Forbidden, message))
    }

    /// Private loaders and actions refuse all but `ctx.invoke`. A private section may still stand
    /// on a page, so it is refused here.
    pub(super) async fn check_not_private(self: &Rc<Self>, name: &Text) -> Result<()> {
        for end in self.content.ends(name) {
            let (End::Module(key) | End::Part(key)) = end else { continue };
            if let Some(Implementation::Site(module)) = self.content.implementation(&key)
                && module.kind.is_drawn()
                && module.load(self).await.is_ok_and(|exports| exports.is_private)
            {
                let message = format!("{key} is private: a request may not run it");
                return Err(Failure::new(Code::Forbidden, message));
            }
        }
        Ok(())
    }

    pub async fn may_show(self: &Rc<Self>, name: &Text, at: &At) -> bool {
        match self.occasion.clearance {
            Clearance::Open => true,
            Clearance::Editor => {
                if self.content.exposure(name) != Exposure::Public {
                    at.record.flag(Hazard::Private);
                }
                true
            }
            Clearance::Visitor => match self.content.exposure(name) {
                Exposure::Page => Box::pin(self.has_route_to(name, at)).await,
                exposure => exposure == Exposure::Public,
            },
        }
    }

    async fn has_route_to(self: &Rc<Self>, page: &Text, at: &At) -> bool {
        // A source of routes that cannot be kept runs each time.
        if self.steps(limits::RESOLVER_STEPS.max / ROUTINGS).is_err() {
            return false;
        }
        let routing = self.aside(Occasion::default());
        let routes = routing.routes().await;
        at.record.note(Facet::Revision);
        at.record.follow_route(&routing.record);
        routes.lead_to(page, &self.content)
    }
}

/// Replaces what is refused, in one value.
struct Screen<'a> {
    content: &'a Content,
    source: Source<'a>,
    refusals: Refusals,
    /// The secrets that a draft may keep, by name: those in its own block, and those in any.
    published: HashMap<Text, [Vec<Value>; 2]>,
}

impl<'a> Screen<'a> {
    fn new(content: &'a Content, source: Source<'a>, refusals: Refusals) -> Self {
        Self { content, source, refusals, published: HashMap::new() }
    }

    fn apply(&mut self, raw: &Value) -> Value {
        if !raw.has_references() {
            return raw.clone();
        }
        match self.refusal_of(raw) {
            Some(_) if self.is_kept_secret(raw) => raw.clone(),
            Some(refusal) => Value::Failed(refusal),
            None => raw.map_children(|child| self.apply(child)),
        }
    }

    fn refusal_of(&mut self, node: &Value) -> Option<Failure> {
        match node.get(RESOLVE_TYPE) {
            Value::String(name) => {
                let check = || self.content.check_reference(name).err();
                self.refusals.entry(name.clone()).or_insert_with(check).clone()
            }
            // It could resolve to any name, and reach site code that resolves it in turn.
            computed => computed.has_references().then(|| forbidden(RESOLVE_TYPE, "is computed")),
        }
    }

    /// A draft may keep a secret as it is published: in the same block, or, since an editor sends
    /// the page that it edits as props, wherever the caller shows that it holds the ciphertext.
    fn is_kept_secret(&mut self, node: &Value) -> bool {
        let (content, source) = (self.content, self.source);
        let Some(name) = node.resolve_type().filter(|_| content.draft.is_some()) else {
            return false;
        };
        let [in_own_block, in_any] = self.published.entry(name.clone()).or_insert_with(|| {
            if !content.destinations(name).iter().any(|key| content.is_secret(key)) {
                return Default::default();
            }
            let own = if let Source::Draft(id) = source { content.snapshot.get(id) } else { None };
            let all = content.snapshot.iter().map(|(_, block)| block);
            [references_to(name, own.into_iter()), references_to(name, all)]
        });
        in_own_block.contains(node) || node.get("encrypted").is_truthy() && in_any.contains(node)
    }
}

fn references_to<'a>(name: &Text, blocks: impl Iterator<Item = &'a Rc<Block>>) -> Vec<Value> {
    let mut found = Vec::new();
    for block in blocks.filter(|block| block.names().contains(name)) {
        block.peek().visit_references(&mut |node, _| {
            found.extend((node.resolve_type() == Some(name)).then(|| node.clone()));
        });
    }
    found
}

impl Content {
    /// For a draft's block that is only listed, not resolved.
    pub(super) fn confine(&self, raw: &Value, source: Source) -> Value {
        Screen::new(self, source, Refusals::new()).apply(raw)
    }

    pub fn exposure(&self, name: &Text) -> Exposure {
        let is_saved = self.find(name).is_some();
        let of_end = |end: &End| {
            let (End::Module(key) | End::Part(key)) = end else { return Exposure::Hidden };
            match (self.implementation(key), Kind::of_key(key)) {
                (Some(Implementation::Builtin(Builtin::Preview)), _) => Exposure::Hidden,
                _ if !is_saved => Exposure::Public,
                // As it would be in a block of plain data.
                _ if matches!(end, End::Part(_)) && self.is_secret(key) => Exposure::Hidden,
                (Some(Implementation::Builtin(Builtin::Unreadable)), _) => Exposure::Public,
                // Such as `resolved`: plain data under another name.
                (Some(Implementation::Builtin(_)), None) => Exposure::Hidden,
                (_, Some(Kind::Account | Kind::Handler)) => Exposure::Hidden,
                (_, Some(Kind::Page)) => Exposure::Page,
                _ => Exposure::Public,
            }
        };
        self.ends(name).iter().map(of_end).max().unwrap_or(Exposure::Public)
    }

    fn is_secret(&self, key: &str) -> bool {
        use Builtin::{Environment, Secret};
        matches!(self.implementation(key), Some(Implementation::Builtin(Secret | Environment)))
    }

    /// Whether any caller, whatever its token, may name this block.
    pub fn check_reference(&self, name: &Text) -> Result<()> {
        // Most names are sections, which lead nowhere else.
        let key = self.find(name).map_or(Some(name), |found| found.block.resolve_type());
        if key.is_some_and(|key| {
            Kind::of_key(key).is_some_and(Kind::is_drawn) && self.find(key).is_none()
        }) {
            return Ok(());
        }
        for key in self.destinations(name) {
            let cause = match self.implementation(&key) {
                _ if self.is_secret(&key) => "reads a secret",
                Some(Implementation::Builtin(builtin)) if builtin.is_privileged() => {
                    "reads raw blocks"
                }
                _ if &*key == "$live/loaders/state.ts" => "reads raw blocks",
                _ if Kind::of_key(&key) == Some(Kind::App) => "is an app",
                _ => continue,
            };
            return Err(forbidden(name, cause));
        }
        Ok(())
    }
}

fn forbidden(name: &str, cause: &str) -> Failure {
    Failure::new(
        Code::Forbidden,
        format!("{name} {cause}, which a request's props and drafts may not ask for"),
    )
}
