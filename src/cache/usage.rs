use crate::digest::Digest;
use crate::request::Request;
use crate::resolve::Content;
use crate::value::{Text, Value, sorted};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// Something that a result can depend on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Debug, Default, PartialEq)]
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
        Digest::of(self.content_as_value().to_json())
    }

    /// The facets of the decofile, in the form in which a watch stores them: `[facet, look, ...]`.
    pub fn content_as_value(&self) -> Value {
        let hex = |digest: &Digest| Value::from(digest.to_string());
        Value::list(self.0.iter().filter_map(|(facet, seen)| {
            let name = match facet {
                Facet::Block(id) => id.clone().into(),
                Facet::Apps => true.into(),
                Facet::Revision => false.into(),
                _ => return None,
            };
            Some(match seen {
                Seen::Text(text) => Value::list([name, "text".into(), text.clone().into()]),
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
                is_apps => {
                    if is_apps.is_truthy() {
                        Facet::Apps
                    } else {
                        Facet::Revision
                    }
                }
            };
            let digest = |index| Digest::from_hex(entry.text(index));
            Some((
                facet,
                match entry.text("1") {
                    "text" => Seen::Text(entry.text("2").into()),
                    "published" => Seen::Published(digest("2")?),
                    "drafted" => Seen::Drafted(digest("2")?, digest("3")),
                    _ => Seen::Nothing,
                },
            ))
        };
        stored.items().iter().map(read).collect::<Option<_>>().map(Self)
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
