//! Links to `/deco/render`.

use super::anchor::{self, Anchor};
use super::{Frame, href};
use crate::cache::Surrounding;
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::request::percent_encode;
use crate::resolve::{Resolver, reuse, samples};
use crate::value::{self, RESOLVE_TYPE, Value};
use std::cell::OnceCell;
use url::Url;

pub const ROUTE: &str = "/deco/render";
/// Stands in for a link that would not fit in a URL.
pub const TOO_LONG: &str = "__tooLong";
pub const PASS: &str = "__pass";
/// Points to a draft in Studio.
pub const DRAFT: &str = "__draft";

/// What the links of one render share.
#[derive(Default)]
pub struct Links {
    page: OnceCell<Url>,
    /// A section with the caller's overrides, and the saved section that it came from.
    overridden: OnceCell<(Value, Value)>,
}

impl Links {
    /// As in deco, a link starts from the section as saved, not from the last link's props.
    pub fn start_from(&self, saved: Value, overridden: Value) {
        self.overridden.get_or_init(|| (overridden, saved));
    }

    pub(super) fn make(
        &self,
        resolver: &Resolver,
        frame: &Frame,
        props: &str,
        page: Option<&str>,
    ) -> Result<String> {
        let (own_url, is_preview) = (resolver.request().url(), resolver.options.is_preview);
        let invalid = |error| Failure::new(Code::RenderFailed, format!("invalid href: {error}"));
        let given = page.map(|page| own_url.join(page)).transpose().map_err(invalid)?;
        let given = given.map(|url| href::stable(&url, is_preview));
        let own_page = || self.page.get_or_init(|| href::stable(own_url, is_preview));
        let end = |anchor: &Anchor| {
            end_of_link(resolver, frame, given.as_ref().unwrap_or_else(own_page), anchor)
        };
        let anchor = || frame.anchor.get_or_init(|| self.anchor(resolver, frame)).as_ref().ok();
        let other = props.contains(RESOLVE_TYPE).then(|| value::parse(props)).transpose()?;
        let end = match other.filter(|props| props.resolve_type().is_some()) {
            Some(section) => {
                let content = anchor::reachable_digest(resolver, &section);
                &end(&Anchor { parameters: String::new(), content })
            }
            None if given.is_some() => &anchor().and_then(end),
            None => frame.link_end.get_or_init(|| anchor().and_then(end)),
        };
        let link = end.as_ref().filter(|_| limits::LINK.check(props.len()).is_ok()).map(|end| {
            let mut link = String::with_capacity(props.len() * 2 + end.len() + 32);
            link.extend([ROUTE, "?props="].into_iter().chain(percent_encode(props)));
            link + end
        });
        let too_long = || format!("{ROUTE}?{TOO_LONG}={}", percent_encode(&frame.section.key));
        Ok(link.filter(|link| limits::LINK.check(link.len()).is_ok()).unwrap_or_else(too_long))
    }

    fn anchor(&self, resolver: &Resolver, frame: &Frame) -> Result<Anchor> {
        let section = &frame.section;
        let raw = match self.overridden.get() {
            Some((overridden, saved)) if section.raw.is(overridden) => saved,
            _ => &section.raw,
        };
        anchor::anchor_of(resolver, raw, &section.chain)
    }
}

/// All that follows the props; `None` if no link could hold it.
fn end_of_link(resolver: &Resolver, frame: &Frame, page: &Url, anchor: &Anchor) -> Option<String> {
    limits::LINK.check(page.as_str().len()).ok()?;
    reuse::note_surrounding(resolver, &Surrounding::LoaderKeys, &resolver.record);
    let (apps, loaders) = (&resolver.content.apps.stamp, resolver.loader_keys.digest());
    let digests = [anchor.content, apps.digest, apps.variant];
    let texts = [loaders.as_bytes(), page.as_str().as_bytes()];
    let mut end = format!(
        "&href={}&pathTemplate={}&renderSalt={}&__cb={}{}",
        percent_encode(page.as_str()),
        percent_encode(resolver.options.route.template(&resolver.record)),
        percent_encode(&frame.salt),
        Digest::of_parts(digests.iter().map(AsRef::as_ref).chain(texts)).short(),
        anchor.parameters,
    );
    if resolver.options.uses_samples {
        end.extend(["&", samples::PARAMETER, "=1"]);
    }
    // A cookie may not reach a frame, and may have moved on to a later version.
    if let Some(pointer) = resolver.content.view().pointer() {
        end.extend(["&", DRAFT, "="].into_iter().chain(percent_encode(pointer)));
    }
    Some(end)
}
