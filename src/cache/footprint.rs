//! What a result depends on, and how each of those things looked when it was made.

use super::Facet;
use crate::decofile::View;
use crate::digest::Digest;
use crate::request::Request;
use crate::value::{Text, Value, same_text};
use std::borrow::Cow;
use std::hash::BuildHasher;

#[derive(Clone, Debug, PartialEq)]
enum Seen<'a> {
    Nothing,
    Flag(bool),
    Text(Cow<'a, str>),
    Published(Digest),
    /// With the published block beneath it, which decides what a draft may keep and link to.
    Drafted(Digest, Option<Digest>),
}

impl Seen<'_> {
    fn into_owned(self) -> Seen<'static> {
        match self {
            Self::Nothing => Seen::Nothing,
            Self::Flag(flag) => Seen::Flag(flag),
            Self::Text(text) => Seen::Text(text.into_owned().into()),
            Self::Published(digest) => Seen::Published(digest),
            Self::Drafted(digest, beneath) => Seen::Drafted(digest, beneath),
        }
    }
}

/// What the caches know of the installed apps.
#[derive(Clone, Copy, Default)]
pub struct AppsStamp {
    /// Of all that the decofile says of them.
    pub digest: Digest,
    /// Of how their flags went for a request, and of what they read as a result.
    pub variant: Digest,
    /// They were installed for one visitor, in a way that `variant` does not describe.
    pub is_unrepeatable: bool,
}

/// The content and the request against which facets are compared. It gives neither away.
#[derive(Clone, Copy)]
pub struct Viewpoint<'a> {
    blocks: View<'a>,
    apps: &'a AppsStamp,
    request: &'a Request,
}

impl<'a> Viewpoint<'a> {
    pub fn new(blocks: View<'a>, apps: &'a AppsStamp, request: &'a Request) -> Self {
        Self { blocks, apps, request }
    }

    /// For spreading entries over keys. It decides nothing about which of them serves.
    pub fn hash_path(&self, hasher: &impl BuildHasher) -> u64 {
        hasher.hash_one(self.request.url.path())
    }

    fn see(&self, facet: &Facet) -> Seen<'a> {
        let Self { blocks, apps, request } = *self;
        let text =
            |text: Option<&'a str>| text.map_or(Seen::Nothing, |text| Seen::Text(text.into()));
        let digest = |digest: Option<Digest>| digest.map_or(Seen::Nothing, Seen::Published);
        match facet {
            Facet::Block(id) => match blocks.find(id) {
                Some(found) if found.is_drafted => {
                    let beneath = blocks.snapshot.get(id).map(|block| block.digest());
                    Seen::Drafted(found.block.digest(), beneath)
                }
                Some(found) => Seen::Published(found.block.digest()),
                None => Seen::Nothing,
            },
            Facet::Apps => Seen::Published(apps.digest),
            Facet::Revision => Seen::Text(blocks.version().to_string().into()),
            Facet::AppVariant => Seen::Published(apps.variant),
            Facet::Url => text(Some(request.url.as_str())),
            Facet::Path => text(Some(request.url.path())),
            Facet::Origin => text(Some(request.origin())),
            Facet::Method => text(Some(&request.method)),
            Facet::Header(name) => text(request.header(name)),
            Facet::Cookie(name) => text(request.cookie(name)),
            Facet::AllHeaders => Seen::Published(Digest::of(request.headers.to_lines())),
            Facet::Device => text(Some(request.device().as_str())),
            Facet::Bot => Seen::Flag(request.is_bot()),
            Facet::StateNames => digest(request.state.as_ref().map(|state| state.names)),
            Facet::State(name) => digest(request.state.as_ref().and_then(|it| it.look(name))),
        }
    }

    /// The revision, if the blocks are just as it has them.
    fn undrafted_revision(&self) -> Option<&'a Text> {
        self.blocks.draft.is_none().then(|| self.blocks.snapshot.revision())
    }
}

/// The facets that some work read, and how each looked.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    looks: Vec<(Facet, Seen<'static>)>,
    /// The revision in which its blocks were seen. While that is served, they need no second look.
    revision: Option<Text>,
}

impl Footprint {
    pub(super) fn of<'a>(facets: impl Iterator<Item = &'a Facet>, from: Viewpoint) -> Self {
        let looks = facets.map(|facet| (facet.clone(), from.see(facet).into_owned())).collect();
        Self { looks, revision: from.undrafted_revision().cloned() }
    }

    pub fn holds(&self, from: Viewpoint) -> bool {
        let revisions = self.revision.as_ref().zip(from.undrafted_revision());
        let has_same_blocks = revisions.is_some_and(|(then, now)| same_text(then, now));
        self.looks.iter().all(|(facet, seen)| {
            has_same_blocks && matches!(facet, Facet::Block(_) | Facet::Revision)
                || from.see(facet) == *seen
        })
    }

    /// Whether a publish has changed none of what it read.
    pub(super) fn content_holds(&self, from: Viewpoint) -> bool {
        self.looks.iter().all(|(facet, seen)| !facet.is_content() || from.see(facet) == *seen)
    }

    pub fn facets(&self) -> impl Iterator<Item = &Facet> {
        self.looks.iter().map(|(facet, _)| facet)
    }

    pub fn keeping(mut self, is_kept: impl Fn(&Facet) -> bool) -> Self {
        self.looks.retain(|(facet, _)| is_kept(facet));
        self
    }

    pub fn digest(mut self) -> Digest {
        self.looks.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Digest::of(format!("{:?}", self.looks))
    }

    /// The facets of the decofile, in the form in which a watch stores them: `[facet, look, ...]`.
    pub fn content_as_value(&self) -> Value {
        let hex = |digest: &Digest| Value::from(digest.to_string());
        Value::list(self.looks.iter().filter_map(|(facet, seen)| {
            let name = match facet {
                Facet::Block(id) => id.clone().into(),
                Facet::Apps => true.into(),
                Facet::Revision => false.into(),
                _ => return None,
            };
            Some(match seen {
                Seen::Text(text) => Value::list([name, "text".into(), (**text).into()]),
                Seen::Published(digest) => Value::list([name, "published".into(), hex(digest)]),
                Seen::Drafted(digest, beneath) => Value::list([
                    name,
                    "drafted".into(),
                    hex(digest),
                    beneath.as_ref().map(hex).into(),
                ]),
                Seen::Nothing | Seen::Flag(_) => Value::list([name]),
            })
        }))
    }

    pub fn from_value(stored: &Value) -> Option<Self> {
        let read = |entry: &Value| {
            let facet = match entry.get("0") {
                Value::String(id) => Facet::Block(id.clone()),
                is_apps if is_apps.is_truthy() => Facet::Apps,
                _ => Facet::Revision,
            };
            let digest = |index| Digest::from_hex(entry.text(index));
            Some((
                facet,
                match entry.text("1") {
                    "text" => Seen::Text(entry.text("2").to_owned().into()),
                    "published" => Seen::Published(digest("2")?),
                    "drafted" => Seen::Drafted(digest("2")?, digest("3")),
                    _ => Seen::Nothing,
                },
            ))
        };
        let looks = stored.items().iter().map(read).collect::<Option<_>>()?;
        Some(Self { looks, revision: None })
    }

    pub fn bytes(&self) -> usize {
        let size = |(facet, seen): &(Facet, Seen)| {
            let name = match facet {
                Facet::Block(name) | Facet::Header(name) | Facet::Cookie(name) => name.len(),
                _ => 0,
            };
            80 + name + if let Seen::Text(text) = seen { text.len() } else { 0 }
        };
        self.looks.iter().map(size).sum()
    }
}
