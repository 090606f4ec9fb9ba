use crate::digest::Digest;
use crate::request::Request;
use crate::resolve::Content;
use crate::value::{Text, sorted};
use serde::{Deserialize, Serialize};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// Something that a result can depend on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub enum Facet {
    /// A saved block, or the absence of one with this id.
    Block(Text),
    /// The installed apps and their state.
    Apps,
    /// The whole decofile.
    Revision,
    Header(Text),
    AllHeaders,
    Device,
    Bot,
    Url,
}

/// How far a result may be reused, from most to least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sharing {
    #[default]
    Cacheable,
    /// We work it out afresh each time, but HTTP caches may keep it.
    Fresh,
    Private,
}

/// What some work has used so far.
pub struct Usage {
    facets: RefCell<BTreeSet<Facet>>,
    sharing: Cell<Sharing>,
    expires: Cell<f64>,
}

impl Default for Usage {
    fn default() -> Self {
        Self { facets: RefCell::default(), sharing: Cell::default(), expires: f64::MAX.into() }
    }
}

impl Usage {
    pub fn note(&self, facet: Facet) {
        self.facets.borrow_mut().insert(facet);
    }

    pub fn restrict(&self, sharing: Sharing) {
        self.sharing.set(self.sharing.get().max(sharing));
    }

    pub fn expire_by(&self, time: f64) {
        self.expires.set(self.expires.get().min(time));
    }

    pub fn sharing(&self) -> Sharing {
        self.sharing.get()
    }

    pub fn expires(&self) -> f64 {
        self.expires.get()
    }

    /// Takes on what other work read, for using its result.
    pub fn inherit(&self, footprint: &Footprint) {
        self.facets.borrow_mut().extend(footprint.facets().cloned());
    }

    pub fn footprint(&self, from: Viewpoint) -> Footprint {
        Footprint(
            self.facets.borrow().iter().map(|facet| (facet.clone(), from.see(facet))).collect(),
        )
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
enum Seen {
    Nothing,
    Flag(bool),
    Text(Text),
    Published(Digest),
    /// With the published block beneath it, which decides what a draft may keep and link to.
    Drafted(Digest, Option<Digest>),
}

/// The content and the request against which facets are read.
#[derive(Clone, Copy)]
pub struct Viewpoint<'a> {
    pub content: &'a Content,
    pub request: &'a Request,
}

impl Viewpoint<'_> {
    fn see(&self, facet: &Facet) -> Seen {
        let Self { content, request } = self;
        match facet {
            Facet::Block(id) => content.find(id).map_or(Seen::Nothing, |found| {
                let (digest, beneath) =
                    (found.block.digest(), || content.snapshot.get(id).map(|b| b.digest()));
                if found.is_drafted {
                    Seen::Drafted(digest, beneath())
                } else {
                    Seen::Published(digest)
                }
            }),
            Facet::Apps => Seen::Published(content.apps.digest),
            Facet::Revision => Seen::Text(content.version()),
            Facet::Header(name) => {
                request.header(name).map_or(Seen::Nothing, |v| Seen::Text(v.into()))
            }
            Facet::AllHeaders => Seen::Published(Digest::of(request.headers.to_lines())),
            Facet::Device => Seen::Text(request.device().as_str().into()),
            Facet::Bot => Seen::Flag(request.is_bot()),
            Facet::Url => Seen::Text(request.url.as_str().into()),
        }
    }
}

/// The facets that some work read, and how each looked.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Footprint(Vec<(Facet, Seen)>);

impl Footprint {
    pub fn holds(&self, from: Viewpoint) -> bool {
        self.0.iter().all(|(facet, seen)| from.see(facet) == *seen)
    }

    pub fn facets(&self) -> impl Iterator<Item = &Facet> {
        self.0.iter().map(|(facet, _)| facet)
    }

    pub fn keeping(mut self, is_kept: impl Fn(&Facet) -> bool) -> Self {
        self.0.retain(|(facet, _)| is_kept(facet));
        self
    }

    pub fn digest(&self) -> Digest {
        Digest::of(serde_json::to_vec(self).expect("a footprint is plain data"))
    }

    pub fn bytes(&self) -> usize {
        let size = |(facet, seen): &(Facet, Seen)| {
            let name =
                if let Facet::Block(name) | Facet::Header(name) = facet { name.len() } else { 0 };
            80 + name + if let Seen::Text(text) = seen { text.len() } else { 0 }
        };
        self.0.iter().map(size).sum()
    }

    /// The `Vary` of a response that read these facets; `None` if it read who the visitor is.
    pub fn vary(&self) -> Option<String> {
        let mut names = Vec::new();
        for facet in self.facets() {
            match facet {
                Facet::AllHeaders => return None,
                Facet::Header(name) if matches!(&**name, "cookie" | "authorization") => {
                    return None;
                }
                Facet::Header(name) => names.extend([&**name]),
                Facet::Device => names.extend(["user-agent", "cf-device-type"]),
                Facet::Bot => names.extend(["user-agent"]),
                _ => {}
            }
        }
        Some(sorted(names).join(", "))
    }
}

impl Facet {
    /// Whether it belongs to the decofile rather than to the request.
    pub fn is_content(&self) -> bool {
        matches!(self, Self::Block(_) | Self::Apps | Self::Revision)
    }
}
