//! What a result can depend on.

use crate::value::Text;
use hashbrown::HashSet;
use std::collections::BTreeSet;
use std::mem::discriminant;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    Path,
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
    /// Those that name nothing. A record holds them as bits, since every section notes a few.
    const UNNAMED: [Self; 11] = {
        use Facet::*;
        [Apps, AppVariant, Url, Path, Device, Bot, Revision, Origin, Method, AllHeaders, StateNames]
    };

    fn bit(&self) -> Option<u16> {
        let is_same = |unnamed| discriminant(unnamed) == discriminant(self);
        const { &Self::UNNAMED }.iter().position(is_same).map(|place| 1 << place)
    }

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

#[derive(Clone, Default)]
pub(super) struct Facets {
    unnamed: u16,
    named: Option<HashSet<Facet>>,
}

impl Facets {
    pub fn insert(&mut self, facet: Facet) {
        match facet.bit() {
            Some(bit) => self.unnamed |= bit,
            None => _ = self.named.get_or_insert_default().insert(facet),
        }
    }

    /// For one that names nothing. Says whether it was there.
    pub fn remove(&mut self, facet: &Facet) -> bool {
        let held = self.unnamed & facet.bit().unwrap_or_default();
        self.unnamed ^= held;
        held != 0
    }

    pub fn add(&mut self, other: &Self) {
        self.unnamed |= other.unnamed;
        if let Some(named) = &other.named {
            self.named.get_or_insert_default().extend(named.iter().cloned());
        }
    }

    /// In no order.
    pub fn iter(&self) -> impl Iterator<Item = &Facet> {
        let unnamed = const { &Facet::UNNAMED }.iter().enumerate();
        let held = unnamed.filter(|(place, _)| self.unnamed >> place & 1 == 1);
        held.map(|(_, facet)| facet).chain(self.named.iter().flatten())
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
    let mut names = BTreeSet::new();
    for facet in facets {
        match facet {
            Facet::Cookie(_) if cookies == Cookies::Absent => _ = names.insert("cookie"),
            Facet::Header(name) if cookies == Cookies::Absent && &**name == "cookie" => {
                names.insert("cookie");
            }
            Facet::AllHeaders | Facet::Cookie(_) => return None,
            Facet::Header(name) if tells_who_or_where(name) => return None,
            Facet::Header(name) => _ = names.insert(&**name),
            Facet::Device => names.extend(["user-agent", "cf-device-type"]),
            Facet::Bot => names.extend(["user-agent", "cf-verified-bot"]),
            _ => {}
        }
    }
    Some(Vec::from_iter(names).join(", "))
}

/// Credentials, and the headers that are added on the way, which a cache in front never sees.
fn tells_who_or_where(header: &str) -> bool {
    let is_added = header.starts_with("cf-") || header.starts_with("x-forwarded-");
    is_added && header != "cf-device-type"
        || ["cookie", "authorization", "forwarded", "x-real-ip", "true-client-ip"].contains(&header)
}
