//! Props and drafts are the caller's word. Before they are resolved, each reference in them that a
//! caller may not make is replaced with its refusal, so that nothing downstream, site code
//! included, has to know where a value came from.

use super::content::End;
use super::{
    Clearance, Content, Exposure, Implementation, Options, Position, Resolver, exposure, routes,
};
use crate::cache::{Facet, Hazard};
use crate::decofile::{Block, Found};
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

/// How often one render may ask whether a page has a route.
const ROUTINGS: usize = 100;

/// For each name that was looked at, why a caller may not use it.
type Refusals = HashMap<Text, Option<Failure>>;

pub async fn confine(
    resolver: &Rc<Resolver>,
    raw: &Value,
    source: Source<'_>,
    at: &Position,
) -> Result<Value> {
    if !raw.has_references() {
        return Ok(raw.clone());
    }
    let mut refusals = Refusals::new();
    for name in names_in(resolver, raw)? {
        if !refusals.contains_key(name) {
            refusals.insert(name.clone(), check_reference(resolver, name, at).await.err());
        }
    }
    Ok(Screen::new(&resolver.content, source, refusals).apply(raw))
}

fn names_in<'a>(resolver: &Resolver, raw: &'a Value) -> Result<Vec<&'a Text>> {
    let (mut names, mut longest_path) = (Vec::new(), 0);
    raw.visit_references(&mut |node, path| {
        let length = |step: &Segment| if let Segment::Key(key) = step { key.len() + 1 } else { 2 };
        longest_path = longest_path.max(path.iter().map(length).sum());
        names.extend(node.resolve_type());
    });
    limits::REFERENCE_PATH.check(longest_path)?;
    resolver.meters.references.add(names.len(), limits::CALLER_REFERENCES)?;
    Ok(names)
}

/// A saved block's content, confined if it is a draft's.
pub(super) async fn read_block(
    resolver: &Rc<Resolver>,
    id: &Text,
    found: &Found<'_>,
    at: &Position,
) -> Result<Value> {
    let in_block = |failure: Failure| failure.with(|detail| detail.block = Some(id.clone()));
    if !found.is_drafted {
        return found.block.value().map_err(in_block);
    }
    if let Some(confined) = resolver.drafted.borrow().get(id) {
        return Ok(confined.clone());
    }
    resolver.meters.drafts.add(found.block.weight(), limits::PARSED_INPUT).map_err(in_block)?;
    let raw = found.block.value().map_err(in_block)?;
    let confined =
        Box::pin(confine(resolver, &raw, Source::Draft(id), at)).await.map_err(in_block)?;
    resolver.drafted.borrow_mut().insert(id.clone(), confined.clone());
    Ok(confined)
}

/// Whether this caller may name this block.
pub async fn check_reference(resolver: &Rc<Resolver>, name: &Text, at: &Position) -> Result<()> {
    exposure::check_reference(&resolver.content, name)?;
    // A preview may show a saved section as it is published, whatever its module.
    if !(resolver.options.is_preview && resolver.content.find(name).is_some()) {
        check_not_private(resolver, name).await?;
    }
    if may_show(resolver, name, at).await {
        return Ok(());
    }
    let message = format!("{name} is not part of the public site, and previews are closed");
    Err(Failure::new(Code::Forbidden, message))
}

/// Private loaders and actions refuse all but `ctx.invoke`. A private section may still stand
/// on a page, so it is refused here.
pub(super) async fn check_not_private(resolver: &Rc<Resolver>, name: &Text) -> Result<()> {
    for end in resolver.content.ends(name) {
        let (End::Module(key) | End::Part(key)) = end else { continue };
        if let Some(Implementation::Site(module)) = resolver.content.implementation(&key)
            && module.kind.is_drawn()
            && module.load(&resolver.scope).await.is_ok_and(|exports| exports.is_private)
        {
            let message = format!("{key} is private: a request may not run it");
            return Err(Failure::new(Code::Forbidden, message));
        }
    }
    Ok(())
}

/// Whether a link into this block needs a pass.
pub fn is_withheld(resolver: &Resolver, block: &Text) -> bool {
    !resolver.runtime().settings().are_previews_open()
        && exposure::of(&resolver.content, block) != Exposure::Public
}

pub async fn may_show(resolver: &Rc<Resolver>, name: &Text, at: &Position) -> bool {
    match resolver.options.clearance {
        Clearance::Open => true,
        Clearance::Editor => {
            if exposure::of(&resolver.content, name) != Exposure::Public {
                at.record.flag(Hazard::Private);
            }
            true
        }
        Clearance::Visitor => match exposure::of(&resolver.content, name) {
            // Whoever gives a whole decofile chooses its routes too, and knows its data.
            Exposure::Page if has_whole_draft(&resolver.content) => true,
            Exposure::Hidden if is_callers_own(&resolver.content, name) => true,
            Exposure::Page => Box::pin(has_route_to(resolver, name, at)).await,
            exposure => exposure == Exposure::Public,
        },
    }
}

fn has_whole_draft(content: &Content) -> bool {
    content.draft.as_ref().is_some_and(|draft| draft.replaces)
}

/// A block that is as published could lead to a secret, and is not confined.
fn is_callers_own(content: &Content, name: &str) -> bool {
    let tells_nothing = |found: Found| found.is_drafted || found.block.names().is_empty();
    has_whole_draft(content) && content.find(name).is_some_and(tells_nothing)
}

async fn has_route_to(resolver: &Rc<Resolver>, page: &Text, at: &Position) -> bool {
    // A source of routes that cannot be kept runs each time.
    if resolver.steps(limits::RESOLVER_STEPS.max / ROUTINGS).is_err() {
        return false;
    }
    let routing = resolver.aside(Options::default());
    let routes = routes::routes(&routing).await;
    at.record.note(Facet::Revision);
    at.record.follow_route(&routing.record);
    routes.lead_to(page, &resolver.content)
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
                let check = || exposure::check_reference(self.content, name).err();
                self.refusals.entry(name.clone()).or_insert_with(check).clone()
            }
            // It could resolve to any name, and reach site code that resolves it in turn.
            computed => {
                computed.has_references().then(|| exposure::forbidden(RESOLVE_TYPE, "is computed"))
            }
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
            if !content.destinations(name).iter().any(|key| exposure::is_secret(content, key)) {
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

/// For a draft's block that is only listed, not resolved.
pub(super) fn confine_listed(content: &Content, raw: &Value, source: Source) -> Value {
    Screen::new(content, source, Refusals::new()).apply(raw)
}
