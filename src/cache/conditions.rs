//! The conditions on keeping a result, besides the facets that it read.

use super::Footprint;
use crate::decofile::Chain;
use crate::value::{Text, Value};

/// Something about a result that no facet describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    /// It follows the clock or a `no-cache` loader: worked out afresh, but HTTP caches may keep it.
    NoCache = 1,
    /// It came from code that allows no caching, or something failed.
    NoStore = 2,
    /// Making it used the response, or changed the bag, which reusing it would not.
    Effect = 4,
    /// It depends on the visitor in a way that cannot be followed, such as a draw or a body.
    Private = 8,
}

/// Who wants to keep a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keeper {
    Documents,
    Sections,
    /// Caches in front of us.
    Http,
    Loaders,
    Routes,
    /// Apps that were installed with a request that tells nothing of any visitor.
    SharedApps,
    /// Apps that were installed for a visitor, since their props hold a flag.
    PersonalApps,
}

impl Keeper {
    /// A loader's `cache` export speaks for whatever it calls, and routes and apps last as long as
    /// their revision. A document is drawn with the response that it goes out with.
    pub(super) fn tolerated(self) -> u8 {
        use Hazard::*;
        let hazards: &[Hazard] = match self {
            Self::Documents => &[Effect],
            Self::Http => &[NoCache, Effect],
            Self::Loaders | Self::Routes => &[NoCache, NoStore],
            // With either of the last two, they only tell that each visitor needs an install.
            Self::SharedApps => &[NoCache, NoStore, Effect, Private],
            // What a loader hands an app may go on reading the request that it ran for.
            Self::PersonalApps | Self::Sections => &[],
        };
        hazards.iter().map(|hazard| *hazard as u8).sum()
    }

    /// Whether it asks a result's matchers again before reusing it. The others cannot, so they
    /// depend on all that the matchers read.
    pub(super) fn asks_again(self) -> bool {
        !matches!(self, Self::Documents | Self::Sections | Self::Http)
    }

    /// Whether its results are many, so that no one of them may push out all the others.
    pub(super) fn has_many(self) -> bool {
        matches!(self, Self::Documents | Self::Sections | Self::Loaders)
    }

    pub(super) fn asks(self, question: &Question) -> bool {
        match question {
            Question::Verdict(..) => self.asks_again(),
            Question::Surrounding(Surrounding::Flags, _) if self == Self::Routes => true,
            Question::Surrounding(..) => matches!(self, Self::Loaders | Self::Sections),
            Question::LoaderKey(_) => self == Self::Loaders,
        }
    }
}

/// Something that the render around a cached loader or a section holds.
#[derive(Clone, PartialEq)]
pub enum Surrounding {
    /// How the matchers have come out so far.
    Flags,
    Route,
    /// The keys of the cached loaders that ran, which links vary by.
    LoaderKeys,
    /// What is published where this chain leads, which a link to that place names.
    Published(Chain),
    /// What site code has changed in the request's headers.
    Edits,
    /// An entry of the bag, by the host's name for its key.
    Bag(Text),
}

/// What a cache asks again, of each request, before it reuses a result. A flag then has two
/// entries however many cookies or places there are, and its sticky cookie is still set.
#[derive(Clone)]
pub enum Question {
    /// A matcher, and its answer.
    Verdict(Value, bool),
    /// With how it looked.
    Surrounding(Surrounding, Value),
    /// The `cacheKey` of a loader that ran, which links vary by. It always holds.
    LoaderKey(Text),
}

impl Question {
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Verdict(value, _) | Self::Surrounding(_, value) => value.shape().weight(),
            Self::LoaderKey(key) => key.len(),
        }
    }

    pub(super) fn has_answer_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Verdict(_, a), Self::Verdict(_, b)) => a == b,
            (Self::Surrounding(_, a), Self::Surrounding(_, b)) => a.is_identical(b),
            (Self::LoaderKey(_), Self::LoaderKey(_)) => true,
            _ => false,
        }
    }
}

/// Leave to keep a result, with the conditions for reusing it.
#[derive(Clone, Default)]
pub struct Admitted {
    pub footprint: Footprint,
    pub questions: Vec<Question>,
}
