//! What some work has read and done so far, and the one rule on who may keep its result.

use super::footprint::{self, Cookies, Facet, Footprint, Viewpoint};
use crate::resolve::{Matcher, apps::Apps};
use crate::value::Text;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

const FLAGS: &str = "flags";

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
    fn tolerated(self) -> u8 {
        use Hazard::*;
        let hazards: &[Hazard] = match self {
            Self::Documents => &[Effect],
            Self::Http => &[NoCache, Effect],
            Self::Loaders | Self::Routes => &[NoCache, NoStore],
            // With either of the last two, they only tell that each visitor needs an install.
            Self::SharedApps => &[NoCache, NoStore, Effect, Private],
            // What a loader hands an app may go on reading the request that it ran for.
            Self::PersonalApps => &[],
        };
        hazards.iter().map(|hazard| *hazard as u8).sum()
    }

    /// Whether it asks a result's questions again before reusing it. The others cannot, so they
    /// depend on all that the matchers read.
    fn asks_again(self) -> bool {
        !matches!(self, Self::Documents | Self::Http)
    }
}

/// What a cache asks again, of each request, before it reuses a result. A flag then has two
/// entries however many cookies or places there are, and its sticky cookie is still set.
#[derive(Clone)]
pub enum Question {
    Verdict(Rc<Matcher>, bool),
    /// Something that the render around a cached loader holds, by name, and how it looked.
    Surrounding(Text, Text),
    /// The `cacheKey` of a loader that ran, which links vary by. It always holds.
    LoaderKey(Text),
}

#[derive(Clone, Default)]
struct Reads {
    facets: BTreeSet<Facet>,
    hazards: u8,
}

impl Reads {
    fn add(&mut self, other: &Self, but_hazards: u8) {
        self.facets.extend(other.facets.iter().cloned());
        self.hazards |= other.hazards & !but_hazards;
    }
}

#[derive(Default)]
pub struct Record {
    own: RefCell<Reads>,
    /// What the matchers behind its verdicts read.
    of_matchers: RefCell<Reads>,
    questions: RefCell<Vec<Question>>,
    expires: Cell<Option<f64>>,
    /// Whether the values at hand may already differ between visitors.
    has_seen_visitor: Cell<bool>,
    /// Numbers the run of a cached loader that this records, within its render.
    run: Option<usize>,
}

/// Leave to keep a result, with the conditions for reusing it.
#[derive(Clone, Default)]
pub struct Admitted {
    pub footprint: Footprint,
    pub questions: Vec<Question>,
}

impl Record {
    /// For work that may reach the apps' state. Any site code can, so that read is noted at once.
    pub fn using(apps: &Apps) -> Self {
        let record = Self::default();
        record.note(Facet::Apps);
        record.note(Facet::AppVariant);
        if apps.is_unrepeatable {
            record.flag(Hazard::Private);
        }
        record
    }

    /// For the run of a cached loader, within the work that this records.
    pub fn for_run(&self, number: usize, apps: &Apps) -> Self {
        let record = Self { run: Some(number), ..Self::using(apps) };
        record.has_seen_visitor.update(|seen| seen || self.has_seen_visitor());
        record
    }

    /// For the work that installs apps, which cannot depend on its own outcome.
    pub fn forget_apps(&self) {
        for reads in [&self.own, &self.of_matchers] {
            reads.borrow_mut().facets.retain(|read| {
                !matches!(read, Facet::Apps | Facet::AppVariant | Facet::StateNames)
            });
        }
    }

    pub fn run(&self) -> Option<usize> {
        self.run
    }

    pub fn note(&self, facet: Facet) {
        self.has_seen_visitor.update(|seen| seen || facet.is_personal());
        self.own.borrow_mut().facets.insert(facet);
    }

    pub fn flag(&self, hazard: Hazard) {
        // What a loader puts in a cookie, it may well return too.
        let is_personal = matches!(hazard, Hazard::Private | Hazard::Effect);
        self.has_seen_visitor.update(|seen| seen || is_personal);
        self.own.borrow_mut().hazards |= hazard as u8;
    }

    pub fn note_verdict(&self, matcher: &Rc<Matcher>, verdict: bool, behind: &Self) {
        self.has_seen_visitor.set(true);
        self.of_matchers.borrow_mut().add(&behind.all_reads(), 0);
        self.questions.borrow_mut().push(Question::Verdict(matcher.clone(), verdict));
    }

    /// Only a cached loader has surroundings, but for the flags, which sources of routes share too.
    /// `look` gives `None` if what was read cannot be compared.
    pub fn note_surrounding(&self, name: &str, look: impl FnOnce() -> Option<Text>) {
        self.has_seen_visitor.set(true);
        if self.run.is_none() && name != FLAGS {
            return;
        }
        let Some(look) = look() else { return self.flag(Hazard::Private) };
        let mut questions = self.questions.borrow_mut();
        let is_same = |known: &Question| matches!(known, Question::Surrounding(of, as_then) if **of == *name && *as_then == look);
        if !questions.iter().any(is_same) {
            questions.push(Question::Surrounding(name.into(), look));
        }
    }

    pub fn note_loader_key(&self, key: &Text) {
        if self.run.is_some() {
            self.questions.borrow_mut().push(Question::LoaderKey(key.clone()));
        }
    }

    pub fn expire_by(&self, time: f64) {
        self.expires.set(Some(self.expires().min(time)));
    }

    pub fn expires(&self) -> f64 {
        self.expires.get().unwrap_or(f64::MAX)
    }

    pub fn has_seen_visitor(&self) -> bool {
        self.has_seen_visitor.get()
    }

    /// Whether a matcher or a cookie took part, so that each visitor needs a result of its own.
    pub fn is_personal(&self) -> bool {
        self.own.borrow().hazards & (Hazard::Private as u8 | Hazard::Effect as u8) != 0
            || self.questions.borrow().iter().any(|asked| matches!(asked, Question::Verdict(..)))
    }

    pub fn questions(&self) -> Vec<Question> {
        self.questions.borrow().clone()
    }

    /// For a loader whose `cacheKey` says which parts of the URL matter.
    pub fn narrow_url_to_origin(&self) {
        if self.own.borrow_mut().facets.remove(&Facet::Url) {
            self.note(Facet::Origin);
        }
    }

    /// Takes on what other work read, for using its result. If a keeper has admitted that result,
    /// the hazards that it tolerates stop there.
    pub fn inherit(&self, other: &Self, admitted_by: Option<Keeper>) {
        self.own.borrow_mut().add(&other.own.borrow(), admitted_by.map_or(0, Keeper::tolerated));
        self.of_matchers.borrow_mut().add(&other.of_matchers.borrow(), 0);
        self.questions.borrow_mut().extend(other.questions.borrow().iter().cloned());
        self.has_seen_visitor.update(|seen| seen || other.has_seen_visitor());
        if admitted_by.is_none() {
            self.expire_by(other.expires());
        }
    }

    /// Takes on what a kept result read, for reusing it. Its questions are noted as they are asked.
    pub fn reuse(&self, footprint: &Footprint) {
        footprint.facets().for_each(|facet| self.note(facet.clone()));
    }

    /// Takes on what routing read of the visitor. Its reads of the decofile are left out, since a
    /// page is kept by its route.
    pub fn follow_route(&self, routing: &Self) {
        let mut reads = routing.all_reads();
        reads.facets.retain(|facet| !facet.is_content());
        self.own.borrow_mut().add(&reads, 0);
        self.has_seen_visitor.update(|seen| seen || routing.has_seen_visitor());
    }

    /// What [`Self::follow_route`] passes on, without the values: the part of a page's key.
    pub fn outline(&self) -> String {
        let reads = self.all_reads();
        let facets: Vec<_> = reads.facets.iter().filter(|facet| facet.is_personal()).collect();
        if facets.is_empty() && reads.hazards == 0 {
            return String::new();
        }
        format!("{facets:?}{}", reads.hazards)
    }

    /// The one rule: whether this keeper may keep the result, and on what conditions.
    pub fn admit(&self, keeper: Keeper, from: Viewpoint) -> Option<Admitted> {
        let reads = self.reads_that_bind(keeper)?;
        let is_asked = |question: &&Question| match question {
            Question::Verdict(..) => keeper.asks_again(),
            Question::Surrounding(name, _) if &**name == FLAGS && keeper == Keeper::Routes => true,
            _ => keeper == Keeper::Loaders,
        };
        let questions = self.questions.borrow().iter().filter(is_asked).cloned().collect();
        Some(Admitted { footprint: Footprint::of(reads.facets.iter(), from), questions })
    }

    /// The `Vary` with which HTTP caches may keep the response; `None` if they may not.
    pub fn vary(&self) -> Option<String> {
        self.vary_with(Cookies::Personal)
    }

    pub(super) fn vary_with(&self, cookies: Cookies) -> Option<String> {
        footprint::vary(self.reads_that_bind(Keeper::Http)?.facets.iter(), cookies)
    }

    /// All that was read of the decofile, whether or not anyone may keep the result.
    pub fn content_footprint(&self, from: Viewpoint) -> Footprint {
        Footprint::of(self.all_reads().facets.iter().filter(|facet| facet.is_content()), from)
    }

    /// How the request looked, in so far as the work itself read it.
    pub fn request_footprint(&self, from: Viewpoint) -> Footprint {
        Footprint::of(self.own.borrow().facets.iter().filter(|facet| !facet.is_content()), from)
    }

    fn reads_that_bind(&self, keeper: Keeper) -> Option<Reads> {
        let reads = if keeper.asks_again() { self.own.borrow().clone() } else { self.all_reads() };
        (reads.hazards & !keeper.tolerated() == 0).then_some(reads)
    }

    fn all_reads(&self) -> Reads {
        let mut reads = self.own.borrow().clone();
        reads.add(&self.of_matchers.borrow(), 0);
        reads
    }
}
