//! Links to `/deco/render`, and finding the section that one means.
//!
//! deco's links name a place in the decofile, so they break in previews, and point at another
//! section once a publish moves things. Ours add two parameters: `__at`, a digest of the section
//! that stood in that place, and `__base`, whatever a preview or a draft had changed in it.

use super::{Frame, href};
use crate::cache::Facet;
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::request::percent_encode;
use crate::resolve::{Address, Chain, Content, Render};
use crate::value::{RESOLVE_TYPE, Text, Value, sorted};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hashlink::LinkedHashMap;
use std::fmt::Write;

pub const ROUTE: &str = "/deco/render";
/// Stands in for a link that would not fit in a URL.
pub const TOO_LONG: &str = "__tooLong";
const INLINED_DEPTH: usize = 32;

/// How links name one section.
pub(super) struct Anchor {
    parameters: String,
    /// Of everything in the decofile that the section could read.
    content: Digest,
}

impl Render {
    /// A link to the section being drawn, with these props (as JSON) changed.
    pub fn link(&self, frame: &Frame, props: &str, page: Option<&str>) -> Result<String> {
        let given = page.map(|page| self.request.url.join(page)).transpose();
        let given = given
            .map_err(|error| Failure::new(Code::RenderFailed, format!("invalid href: {error}")))?;
        let page =
            href::stable(given.as_ref().unwrap_or(&self.request.url), self.occasion.is_preview);
        let own = props.contains(RESOLVE_TYPE).then(|| crate::value::parse(props)).transpose()?;
        let other;
        let anchor = match own.filter(|props| props.resolve_type().is_some()) {
            Some(section) => {
                other = Ok(Anchor {
                    parameters: String::new(),
                    content: self.reachable_digest(&section),
                });
                &other
            }
            None => frame.anchor.get_or_init(|| self.anchor(frame)),
        };
        let too_long = || format!("{ROUTE}?{TOO_LONG}={}", percent_encode(&frame.section.key));
        let Ok(anchor) = anchor else { return Ok(too_long()) };
        // Sorted, since loaders finish in any order.
        let loader_keys = self.loader_keys.borrow();
        let loader_keys = sorted(loader_keys.iter().map(String::as_str).collect());
        let fixed =
            [anchor.content.as_ref(), self.content.apps.digest.as_ref(), page.as_str().as_bytes()];
        let version =
            Digest::of_parts(fixed.into_iter().chain(loader_keys.into_iter().map(str::as_bytes)));
        let link = format!(
            "{ROUTE}?props={}&href={}&pathTemplate={}&renderSalt={}&__cb={}{}",
            percent_encode(props),
            percent_encode(page.as_str()),
            percent_encode(self.path_template()),
            percent_encode(&frame.salt),
            version.short(),
            anchor.parameters,
        );
        Ok(if limits::LINK.check(link.len()).is_ok() { link } else { too_long() })
    }

    fn anchor(&self, frame: &Frame) -> Result<Anchor> {
        let section = &frame.section;
        // As in deco, a link starts from the section as saved, not from the last link's props.
        let raw = match &self.occasion.overridden {
            Some((overridden, base)) if section.raw.is(overridden) => base,
            _ => &section.raw,
        };
        let content = self.reachable_digest(raw);
        let raw =
            if self.content.draft.is_some() { &self.with_drafts_inlined(raw, 0)? } else { raw };
        let address = section.chain.address();
        let covers = |saved: &Value| {
            saved.resolve_type() == raw.resolve_type()
                && saved.entries().iter().all(|(key, _)| !matches!(raw.get(key), Value::Undefined))
        };
        let saved = self.content.published_at(&address).filter(covers);
        let mut parameters = String::new();
        if let Some(saved) = &saved {
            let chain = section.chain.without_resolver().to_wire().to_json();
            let _ = write!(parameters, "&resolveChain={}", percent_encode(&chain));
            let _ = write!(parameters, "&__at={}", fingerprint(saved, address.props.is_empty()));
        }
        let is_changed = |(key, value): &&(Text, Value)| {
            saved.as_ref().is_none_or(|saved| saved.get(key) != value)
        };
        let changed = Value::object(raw.entries().iter().filter(is_changed).cloned());
        limits::LINK.check(changed.shape().bytes)?;
        if !changed.entries().is_empty() {
            let _ = write!(parameters, "&__base={}", URL_SAFE_NO_PAD.encode(changed.to_json()));
        }
        Ok(Anchor { parameters, content })
    }

    /// The blocks that a value refers to, directly or not.
    fn reachable(&self, raw: &Value) -> LinkedHashMap<Text, (Digest, bool)> {
        let (mut open, mut reached) = (Vec::new(), LinkedHashMap::new());
        raw.visit_references(&mut |node, _| open.extend(node.resolve_type().cloned()));
        while let Some(id) = open.pop() {
            self.usage.note(Facet::Block(id.clone()));
            let found = self.content.find(&id);
            let seen = match &found {
                Some(found) => (found.block.digest(), found.is_drafted),
                None if self.content.is_deleted_in_draft(&id) => (Digest::default(), true),
                None => continue,
            };
            if let (None, Some(found)) = (reached.replace(id, seen), found) {
                open.extend(found.block.references().iter().map(|reference| reference.to.clone()));
            }
        }
        reached
    }

    /// Unlike the revision, it changes only with a publish that can change this section.
    fn reachable_digest(&self, raw: &Value) -> Digest {
        let blocks = self.reachable(raw).into_iter().map(|(_, (digest, _))| digest);
        Digest::of_parts(blocks.chain([Digest::of(raw.to_json())]))
    }

    /// A fetch sees no draft, so a link has to carry the drafted blocks that its section uses.
    fn with_drafts_inlined(&self, raw: &Value, depth: usize) -> Result<Value> {
        self.step()?;
        if depth > INLINED_DEPTH {
            return Err(limits::LINK.exceeded());
        }
        if let Some(id) = raw.resolve_type().filter(|id| self.content.is_deleted_in_draft(id)) {
            return Ok(Value::reference(format!("{id} (deleted in the draft)")));
        }
        if let Some(found) = raw.resolve_type().and_then(|id| self.content.find(id)) {
            let leads_to_draft = self.reachable(raw).values().any(|(_, is_drafted)| *is_drafted);
            return if leads_to_draft {
                self.with_drafts_inlined(&found.block.value()?, depth + 1)
            } else {
                Ok(raw.clone())
            };
        }
        let inline = |child: &Value| {
            if child.has_references() {
                self.with_drafts_inlined(child, depth)
            } else {
                Ok(child.clone())
            }
        };
        raw.try_map_children(inline)
    }
}

/// A section that is a block of its own is known by its id, and stays itself through edits for as
/// long as its module does. One inside a block has only its content to be known by.
fn fingerprint(section: &Value, is_block: bool) -> String {
    Digest::of(if is_block { section.get(RESOLVE_TYPE) } else { section }.to_json()).short()
}

impl Content {
    fn is_deleted_in_draft(&self, id: &str) -> bool {
        self.find(id).is_none() && self.snapshot.get(id).is_some()
    }
    fn published_at(&self, address: &Address) -> Option<Value> {
        let block = self.snapshot.get(address.block?)?.value().ok()?;
        let node = address.props.iter().fold(&block, |node, prop| node.get(prop));
        node.resolve_type().map(|_| node.clone())
    }

    /// The saved section that a link means, and the chain to where it stands now.
    pub fn locate(&self, chain: &Chain, expected: Option<&str>) -> Result<(Value, Chain)> {
        let address = chain.address();
        let id = address
            .block
            .ok_or_else(|| Failure::bad_message("resolveChain names no saved block"))?;
        let is_expected = |node: &Value| {
            expected.is_none_or(|digest| fingerprint(node, address.props.is_empty()) == digest)
        };
        if let Some(node) = self.published_at(&address).filter(is_expected) {
            return Ok((node, chain.clone()));
        }
        let mut moved = None;
        let block = self
            .snapshot
            .get(id)
            .filter(|_| expected.is_some() && !address.props.is_empty())
            .and_then(|block| block.value().ok());
        block.unwrap_or_default().visit_references(&mut |node, path| {
            if moved.is_none() && is_expected(node) {
                let props: Vec<String> = path.iter().map(ToString::to_string).collect();
                moved = Some((node.clone(), chain.moved_to(&props)));
            }
        });
        let gone = || format!("the section that this link was made for is no longer in \"{id}\"");
        moved.ok_or_else(|| Failure::new(Code::NotFound, gone()))
    }
}
