//! What a result depends on, and how each of those things looked when it was made.

use crate::digest::Digest;
use crate::request::Request;
use crate::resolve::Content;
use crate::value::{Text, Value, sorted};

/// Something that a result can depend on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Facet {
    /// A saved block, or the absence of one with this id.
    Block(Text),
    /// The apps that the decofile installs.
    Apps,
    /// The whole decofile.
    Revision,
    /// Which way the flags in apps' props went for this visitor.
    AppVariant,
    Url,
    Origin,
    Method,
    Header(Text),
    Cookie(Text),
    AllHeaders,
    Device,
    Bot,
    /// Which members the site's middleware gave `ctx.state`, and one of them. What it read to make
    /// them is in a record of its own.
    StateNames,
    State(Text),
}

impl Facet {
    /// Whether it belongs to the decofile rather than to the request.
    pub fn is_content(&self) -> bool {
        matches!(self, Self::Block(_) | Self::Apps | Self::Revision)
    }

    /// Whether it can differ between two visitors who ask for the same thing.
    pub fn is_personal(&self) -> bool {
        use Facet::*;
        matches!(self, Method | Header(_) | Cookie(_) | AllHeaders | Device | Bot | State(_))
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

/// The content and the request against which facets are compared. It gives neither away.
#[derive(Clone, Copy)]
pub struct Viewpoint<'a> {
    content: &'a Content,
    request: &'a Request,
}

impl<'a> Viewpoint<'a> {
    pub fn new(content: &'a Content, request: &'a Request) -> Self {
        Self { content, request }
    }

    fn see(&self, facet: &Facet) -> Seen {
        let Self { content, request } = self;
        let text = |text: Option<&str>| text.map_or(Seen::Nothing, |text| Seen::Text(text.into()));
        let digest = |digest: Option<Digest>| digest.map_or(Seen::Nothing, Seen::Published);
        match facet {
            Facet::Block(id) => match content.find(id) {
                Some(found) if found.is_drafted => {
                    let beneath = content.snapshot.get(id).map(|block| block.digest());
                    Seen::Drafted(found.block.digest(), beneath)
                }
                Some(found) => Seen::Published(found.block.digest()),
                None => Seen::Nothing,
            },
            Facet::Apps => Seen::Published(content.apps.digest),
            Facet::Revision => Seen::Text(content.version()),
            Facet::AppVariant => Seen::Published(content.apps.variant),
            Facet::Url => text(Some(request.url.as_str())),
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
}

/// The facets that some work read, and how each looked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Footprint(Vec<(Facet, Seen)>);

impl Footprint {
    pub(super) fn of<'a>(facets: impl Iterator<Item = &'a Facet>, from: Viewpoint) -> Self {
        Self(facets.map(|facet| (facet.clone(), from.see(facet))).collect())
    }

    pub fn holds(&self, from: Viewpoint) -> bool {
        self.0.iter().all(|(facet, seen)| from.see(facet) == *seen)
    }

    /// Whether a publish has changed none of what it read.
    pub(super) fn content_holds(&self, from: Viewpoint) -> bool {
        self.0.iter().all(|(facet, seen)| !facet.is_content() || from.see(facet) == *seen)
    }

    pub fn facets(&self) -> impl Iterator<Item = &Facet> {
        self.0.iter().map(|(facet, _)| facet)
    }

    pub fn keeping(mut self, is_kept: impl Fn(&Facet) -> bool) -> Self {
        self.0.retain(|(facet, _)| is_kept(facet));
        self
    }

    pub fn digest(&self) -> Digest {
        Digest::of(format!("{:?}", self.0))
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
            let name = match facet {
                Facet::Block(name) | Facet::Header(name) | Facet::Cookie(name) => name.len(),
                _ => 0,
            };
            80 + name + if let Seen::Text(text) = seen { text.len() } else { 0 }
        };
        self.0.iter().map(size).sum()
    }
}

/// What reading cookies has told.
#[derive(Clone, Copy, PartialEq)]
pub enum Cookies {
    Personal,
    /// That there are none. A cache that ignored `Vary` would give nobody's data away.
    Absent,
}

/// The `Vary` of a response that read these facets; `None` if no HTTP cache could keep them apart.
pub(super) fn vary<'a>(
    facets: impl Iterator<Item = &'a Facet>,
    cookies: Cookies,
) -> Option<String> {
    let mut names = Vec::new();
    for facet in facets {
        match facet {
            Facet::Cookie(_) if cookies == Cookies::Absent => names.push("cookie"),
            Facet::Header(name) if cookies == Cookies::Absent && &**name == "cookie" => {
                names.push(name)
            }
            Facet::AllHeaders | Facet::Cookie(_) => return None,
            Facet::Header(name) if tells_who_or_where(name) => return None,
            Facet::Header(name) => names.push(&**name),
            Facet::Device => names.extend(["user-agent", "cf-device-type"]),
            Facet::Bot => names.extend(["user-agent", "cf-verified-bot"]),
            _ => {}
        }
    }
    Some(sorted(names).join(", "))
}

/// Credentials, and the headers that are added on the way, which a cache in front never sees.
fn tells_who_or_where(header: &str) -> bool {
    let is_added = header.starts_with("cf-") || header.starts_with("x-forwarded-");
    is_added && header != "cf-device-type"
        || ["cookie", "authorization", "forwarded", "x-real-ip", "true-client-ip"].contains(&header)
}
