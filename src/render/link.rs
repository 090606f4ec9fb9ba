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
use crate::resolve::{Address, Chain, Content, Exposure, Render};
use crate::value::{RESOLVE_TYPE, Text, Value};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hashlink::LinkedHashMap;
use std::fmt::Write;

pub const ROUTE: &str = "/deco/render";
/// Stands in for a link that would not fit in a URL.
pub const TOO_LONG: &str = "__tooLong";
pub const PASS: &str = "__pass";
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
        let own_url = self.request().url();
        let stable = |url| href::stable(url, self.occasion.is_preview);
        let given = page.map(|page| own_url.join(page)).transpose();
        let given = given
            .map_err(|error| Failure::new(Code::RenderFailed, format!("invalid href: {error}")))?
            .map(|url| href::stable(&url, self.occasion.is_preview));
        let page =
            given.as_ref().unwrap_or_else(|| self.canvas.href.get_or_init(|| stable(own_url)));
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
        let fits = limits::LINK.check(page.as_str().len() + props.len());
        let (Ok(anchor), Ok(())) = (anchor, fits) else { return Ok(too_long()) };
        let (apps, loaders) = (&self.content.apps, self.digest_of_loader_keys());
        let digests = [anchor.content, apps.digest, apps.variant, loaders];
        let version =
            Digest::of_parts(digests.iter().map(AsRef::as_ref).chain([page.as_str().as_bytes()]));
        let link = format!(
            "{ROUTE}?props={}&href={}&pathTemplate={}&renderSalt={}&__cb={}{}",
            percent_encode(props),
            percent_encode(page.as_str()),
            percent_encode(self.occasion.route.template(&self.record)),
            percent_encode(&frame.salt),
            version.short(),
            anchor.parameters,
        );
        Ok(if limits::LINK.check(link.len()).is_ok() { link } else { too_long() })
    }

    /// Loaders have all ended by the time that sections are drawn, so this is seldom made twice.
    fn digest_of_loader_keys(&self) -> Digest {
        let (keys, known) = (self.loader_keys.borrow(), &self.canvas.loader_keys);
        if known.get().0 != keys.len() {
            known.set((keys.len(), Digest::of_parts(keys.iter().map(|key| key.as_bytes()))));
        }
        known.get().1
    }

    fn anchor(&self, frame: &Frame) -> Result<Anchor> {
        let section = &frame.section;
        // As in deco, a link starts from the section as saved, not from the last link's props.
        let raw = match self.canvas.overridden.get() {
            Some((overridden, base)) if section.raw.is(overridden) => base,
            _ => &section.raw,
        };
        let content = self.reachable_digest(raw);
        let leads_to_draft = |reference: &Value| {
            self.reachable(reference).values().any(|(_, is_drafted)| *is_drafted)
        };
        let raw = if self.content.draft.is_some() {
            &self.inlining(raw, &leads_to_draft, 0)?
        } else {
            raw
        };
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
            let at = fingerprint(saved, address.props.is_empty());
            let _ = write!(parameters, "&__at={at}");
            let is_withheld = |id: &&Text| self.content.exposure(id) != Exposure::Public;
            let is_closed = !self.engine.settings().are_previews_open();
            if let Some(block) = address.block.filter(|_| is_closed).filter(is_withheld) {
                let _ = write!(parameters, "&{PASS}={}", self.pass(block, &at));
            }
        }
        let is_changed = |(key, value): &&(Text, Value)| {
            saved.as_ref().is_none_or(|saved| saved.get(key) != value)
        };
        let changed = Value::object(raw.entries().iter().filter(is_changed).cloned());
        limits::LINK.check(changed.shape().bytes)?;
        let changed = self.with_hidden_inlined(&changed).unwrap_or(changed);
        if !changed.entries().is_empty() {
            let _ = write!(parameters, "&__base={}", URL_SAFE_NO_PAD.encode(changed.to_json()));
        }
        Ok(Anchor { parameters, content })
    }

    /// Shows that a link into a block that callers may not name was made here.
    pub fn pass(&self, block: &str, fingerprint: &str) -> String {
        let (settings, bundled) = (self.engine.settings(), &self.engine.build.decofile);
        let secrets = [&settings.read_token, &settings.write_token, &settings.crypto_key];
        let secrets = secrets.map(|secret| secret.as_deref().unwrap_or_default());
        Digest::of_parts(secrets.into_iter().chain([&**bundled, block, fingerprint])).short()
    }

    /// The blocks that a value refers to, directly or not.
    fn reachable(&self, raw: &Value) -> LinkedHashMap<Text, (Digest, bool)> {
        let (mut open, mut reached) = (Vec::new(), LinkedHashMap::new());
        raw.visit_references(&mut |node, _| open.extend(node.resolve_type().cloned()));
        while let Some(id) = open.pop() {
            self.record.note(Facet::Block(id.clone()));
            let found = self.content.find(&id);
            let seen = match &found {
                Some(found) => (found.block.digest(), found.is_drafted),
                None if self.content.is_deleted_in_draft(&id) => (Digest::default(), true),
                None => continue,
            };
            if let (None, Some(found)) = (reached.replace(id, seen), found) {
                open.extend(found.block.names().iter().cloned());
            }
        }
        reached
    }

    /// Unlike the revision, it changes only with a publish that can change this section.
    fn reachable_digest(&self, raw: &Value) -> Digest {
        let blocks = self.reachable(raw).into_iter().map(|(_, (digest, _))| digest);
        Digest::of_parts(blocks.chain([Digest::of(raw.to_json())]))
    }

    /// A fetch may carry no token, so a closed preview's link holds the blocks that would need one.
    /// If they do not fit, it works only in a browser that has signed in.
    fn with_hidden_inlined(&self, changed: &Value) -> Option<Value> {
        if !self.occasion.is_preview || self.engine.settings().are_previews_open() {
            return None;
        }
        let is_hidden = |reference: &Value| {
            reference.resolve_type().is_some_and(|id| self.content.exposure(id) != Exposure::Public)
        };
        let inlined = self.inlining(changed, &is_hidden, 0).ok()?;
        (inlined.shape().bytes < limits::LINK.max / 2).then_some(inlined)
    }

    /// Puts blocks in the place of the references to them that pass a test. A fetch sees no draft,
    /// so a link has to carry the drafted blocks that its section uses.
    fn inlining(
        &self,
        raw: &Value,
        is_wanted: &dyn Fn(&Value) -> bool,
        depth: usize,
    ) -> Result<Value> {
        self.step()?;
        if depth > INLINED_DEPTH {
            return Err(limits::LINK.exceeded());
        }
        if let Some(id) = raw.resolve_type().filter(|id| self.content.is_deleted_in_draft(id)) {
            return Ok(Value::reference(format!("{id} (deleted in the draft)")));
        }
        if let Some(found) = raw.resolve_type().and_then(|id| self.content.find(id)) {
            return if is_wanted(raw) {
                self.inlining(&found.block.value()?, is_wanted, depth + 1)
            } else {
                Ok(raw.clone())
            };
        }
        let inline = |child: &Value| {
            if child.has_references() {
                self.inlining(child, is_wanted, depth)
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
