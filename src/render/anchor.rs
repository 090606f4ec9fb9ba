//! How a link names its section, and finding that section again.
//!
//! deco's links name a place in the decofile, so they break in previews, and point at another
//! section once a publish moves things. Ours add two parameters: `__at`, a digest of the section
//! that stood in that place, and `__base`, whatever a preview or a draft had changed in it.

use super::link::PASS;
use crate::cache::{Facet, Surrounding};
use crate::decofile::{Chain, View};
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::request::percent_encode;
use crate::resolve::{Exposure, Resolver, confine, exposure, reuse};
use crate::value::{RESOLVE_TYPE, Text, Value};
use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use hashlink::LinkedHashMap;
use std::fmt::Write;

const INLINED_DEPTH: usize = 32;

pub(super) struct Anchor {
    pub parameters: String,
    /// Of everything in the decofile that the section could read.
    pub content: Digest,
}

/// `raw` is the section that stands at the end of the chain, as the link is to start from it.
pub(super) fn anchor_of(resolver: &Resolver, raw: &Value, chain: &Chain) -> Result<Anchor> {
    let content = reachable_digest(resolver, raw);
    let leads_to_draft = |reference: &Value| {
        reachable(resolver, reference).values().any(|(_, is_drafted)| *is_drafted)
    };
    let blocks = resolver.content.view();
    let raw = if blocks.draft.is_some() && blocks.pointer().is_none() {
        &inlining(resolver, raw, &leads_to_draft, 0)?
    } else {
        raw
    };
    reuse::note_surrounding(resolver, &Surrounding::Published(chain.clone()), &resolver.record);
    let address = chain.address();
    let covers = |saved: &Value| {
        saved.resolve_type() == raw.resolve_type()
            && saved.entries().iter().all(|(key, _)| !matches!(raw.get(key), Value::Undefined))
    };
    let saved = blocks.for_fetches().reference_at(&address).filter(covers);
    let mut parameters = String::new();
    if let Some(saved) = &saved {
        let wire = chain.without_resolver().to_wire().to_json();
        let _ = write!(parameters, "&resolveChain={}", percent_encode(&wire));
        let at = fingerprint(saved, address.props.is_empty());
        let _ = write!(parameters, "&__at={at}");
        let needs_pass = |block: &&Text| {
            confine::is_withheld(resolver, block) && !blocks.for_fetches().is_drafted(block)
        };
        if let Some(block) = address.block.filter(needs_pass) {
            let _ = write!(parameters, "&{PASS}={}", pass(resolver, block, &at));
        }
    }
    let is_changed =
        |(key, value): &&(Text, Value)| saved.as_ref().is_none_or(|saved| saved.get(key) != value);
    let changed = Value::object(raw.entries().iter().filter(is_changed).cloned());
    limits::LINK.check(changed.shape().bytes)?;
    let changed = with_hidden_inlined(resolver, &changed).unwrap_or(changed);
    if !changed.entries().is_empty() {
        let _ = write!(parameters, "&__base={}", URL_SAFE_NO_PAD.encode(changed.to_json()));
    }
    Ok(Anchor { parameters, content })
}

/// Shows that a link into a block that callers may not name was made here.
pub fn pass(resolver: &Resolver, block: &str, fingerprint: &str) -> String {
    let (settings, bundled) = (resolver.runtime().settings(), &resolver.runtime().build.decofile);
    let secrets = [&settings.read_token, &settings.write_token, &settings.crypto_key];
    let secrets = secrets.map(|secret| secret.as_deref().unwrap_or_default());
    Digest::of_parts(secrets.into_iter().chain([&**bundled, block, fingerprint])).short()
}

/// The blocks that a value refers to, directly or not.
fn reachable(resolver: &Resolver, raw: &Value) -> LinkedHashMap<Text, (Digest, bool)> {
    let (mut open, mut reached) = (Vec::new(), LinkedHashMap::new());
    raw.visit_references(&mut |node, _| open.extend(node.resolve_type().cloned()));
    while let Some(id) = open.pop() {
        resolver.record.note(Facet::Block(id.clone()));
        let found = resolver.content.find(&id);
        if found.is_none() && resolver.content.implementation(&id).is_none() {
            // No facet tells a block that a draft deletes from one that never was.
            resolver.record.tie_section_to_render();
        }
        let seen = match &found {
            Some(found) => (found.block.digest(), found.is_drafted),
            None if resolver.content.view().is_deleted_in_draft(&id) => (Digest::default(), true),
            None => continue,
        };
        if let (None, Some(found)) = (reached.replace(id, seen), found) {
            open.extend(found.block.names().iter().cloned());
        }
    }
    reached
}

/// Unlike the revision, it changes only with a publish that can change this section.
pub(super) fn reachable_digest(resolver: &Resolver, raw: &Value) -> Digest {
    let blocks = reachable(resolver, raw).into_iter().map(|(_, (digest, _))| digest);
    Digest::of_parts(blocks.chain([Digest::of(raw.to_json())]))
}

/// A fetch may carry no token, so a closed preview's link holds the blocks that would need one.
/// If they do not fit, it works only in a browser that has signed in.
fn with_hidden_inlined(resolver: &Resolver, changed: &Value) -> Option<Value> {
    if !resolver.options.is_preview || resolver.runtime().settings().are_previews_open() {
        return None;
    }
    let is_hidden = |reference: &Value| {
        reference
            .resolve_type()
            .is_some_and(|id| exposure::of(&resolver.content, id) != Exposure::Public)
    };
    let inlined = inlining(resolver, changed, &is_hidden, 0).ok()?;
    (inlined.shape().bytes < limits::LINK.max / 2).then_some(inlined)
}

/// Puts blocks in the place of the references to them that pass a test. A fetch sees no draft,
/// so a link has to carry the drafted blocks that its section uses.
fn inlining(
    resolver: &Resolver,
    raw: &Value,
    is_wanted: &dyn Fn(&Value) -> bool,
    depth: usize,
) -> Result<Value> {
    resolver.step()?;
    if depth > INLINED_DEPTH {
        return Err(limits::LINK.exceeded());
    }
    if let Some(id) =
        raw.resolve_type().filter(|id| resolver.content.view().is_deleted_in_draft(id))
    {
        return Ok(Value::reference(format!("{id} (deleted in the draft)")));
    }
    if let Some(found) = raw.resolve_type().and_then(|id| resolver.content.find(id)) {
        return if is_wanted(raw) {
            inlining(resolver, &found.block.value()?, is_wanted, depth + 1)
        } else {
            Ok(raw.clone())
        };
    }
    let inline = |child: &Value| {
        if child.has_references() {
            inlining(resolver, child, is_wanted, depth)
        } else {
            Ok(child.clone())
        }
    };
    raw.try_map_children(inline)
}

/// A section that is a block of its own is known by its id, and stays itself through edits for as
/// long as its module does. One inside a block has only its content to be known by.
fn fingerprint(section: &Value, is_block: bool) -> String {
    Digest::of(if is_block { section.get(RESOLVE_TYPE) } else { section }.to_json()).short()
}

/// The saved section that a link means, and the chain to where it stands now.
pub fn locate(blocks: View, chain: &Chain, expected: Option<&str>) -> Result<(Value, Chain)> {
    let address = chain.address();
    let id =
        address.block.ok_or_else(|| Failure::bad_message("resolveChain names no saved block"))?;
    let is_expected = |node: &Value| {
        expected.is_none_or(|digest| fingerprint(node, address.props.is_empty()) == digest)
    };
    if let Some(node) = blocks.reference_at(&address).filter(is_expected) {
        return Ok((node, chain.clone()));
    }
    let mut moved = None;
    let block = blocks
        .find(id)
        .filter(|_| expected.is_some() && !address.props.is_empty())
        .and_then(|found| found.block.value().ok());
    block.unwrap_or_default().visit_references(&mut |node, path| {
        if moved.is_none() && is_expected(node) {
            let props: Vec<String> = path.iter().map(ToString::to_string).collect();
            moved = Some((node.clone(), chain.moved_to(&props)));
        }
    });
    // A link from the published page means the section that a draft has edited.
    let edited = || blocks.reference_at(&address).filter(|_| blocks.is_drafted(id));
    let moved = moved.or_else(|| Some((edited()?, chain.clone())));
    let gone = || format!("the section that this link was made for is no longer in \"{id}\"");
    moved.ok_or_else(|| Failure::new(Code::NotFound, gone()))
}
