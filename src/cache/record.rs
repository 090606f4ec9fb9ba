//! What some work has read and done so far, and the one rule on who may keep its result.

use super::facet::{self, Cookies, Facets};
use super::{
    Admitted, AppsStamp, Facet, Footprint, Hazard, Keeper, Question, Surrounding, Viewpoint,
};
use crate::value::{Text, Value};
use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;

#[derive(Clone, Default)]
struct Reads {
    facets: Facets,
    hazards: u8,
}

impl Reads {
    fn add(&mut self, other: &Self, but_hazards: u8) {
        self.facets.add(&other.facets);
        self.hazards |= other.hazards & !but_hazards;
    }
}

/// What a record is of.
#[derive(Clone, Copy, Default, PartialEq)]
enum Work {
    #[default]
    Render,
    /// A run of a cached loader, by its number within the render.
    Run(usize),
    Section,
}

#[derive(Default)]
struct Notes {
    work: Work,
    own: Reads,
    /// What the matchers behind its verdicts read.
    of_matchers: Option<Reads>,
    questions: Vec<Question>,
    expires: Option<f64>,
    /// Whether the values at hand may already differ between visitors.
    has_seen_visitor: bool,
}

impl Notes {
    fn all_reads(&self) -> Cow<'_, Reads> {
        let mut reads = Cow::Borrowed(&self.own);
        if let Some(of_matchers) = &self.of_matchers {
            reads.to_mut().add(of_matchers, 0);
        }
        reads
    }

    fn reads_that_bind(&self, keeper: Keeper) -> Option<Cow<'_, Reads>> {
        let reads = if keeper.asks_again() { Cow::Borrowed(&self.own) } else { self.all_reads() };
        (reads.hazards & !keeper.tolerated() == 0).then_some(reads)
    }
}

#[derive(Default)]
pub struct Record(RefCell<Notes>);

impl Record {
    /// For work that may reach the apps' state. Any site code can, so that read is noted at once.
    pub fn using(apps: &AppsStamp) -> Self {
        let record = Self::default();
        record.note(Facet::Apps);
        record.note(Facet::AppVariant);
        if apps.is_unrepeatable {
            record.flag(Hazard::Private);
        }
        record
    }

    /// For the run of a cached loader, within the work that this records.
    pub fn for_run(&self, number: usize, apps: &AppsStamp) -> Self {
        let mut notes = Self::using(apps).0.into_inner();
        notes.work = Work::Run(number);
        notes.has_seen_visitor |= self.has_seen_visitor();
        Self(notes.into())
    }

    /// Draws a section, and gives what was noted here meanwhile as a record of its own. Drawing never
    /// waits, so nothing else is noted then.
    pub fn of_section<T>(&self, apps: &AppsStamp, draw: impl FnOnce() -> T) -> (T, Self) {
        let aside = Self::using(apps);
        aside.0.borrow_mut().work = Work::Section;
        self.0.swap(&aside.0);
        let outcome = draw();
        self.0.swap(&aside.0);
        self.inherit(&aside, None);
        (outcome, aside)
    }

    /// For the work that installs apps, which cannot depend on its own outcome.
    pub fn forget_apps(&self) {
        let Notes { own, of_matchers, .. } = &mut *self.0.borrow_mut();
        for reads in of_matchers.iter_mut().chain([own]) {
            for facet in [Facet::Apps, Facet::AppVariant, Facet::StateNames] {
                reads.facets.remove(&facet);
            }
        }
    }

    pub fn run(&self) -> Option<usize> {
        if let Work::Run(number) = self.0.borrow().work { Some(number) } else { None }
    }

    pub fn note(&self, facet: Facet) {
        let mut notes = self.0.borrow_mut();
        notes.has_seen_visitor |= facet.is_personal();
        notes.own.facets.insert(facet);
    }

    pub fn flag(&self, hazard: Hazard) {
        let mut notes = self.0.borrow_mut();
        // What a loader puts in a cookie, it may well return too.
        notes.has_seen_visitor |= matches!(hazard, Hazard::Private | Hazard::Effect);
        notes.own.hazards |= hazard as u8;
    }

    /// The section being drawn has used something that holds only within its render.
    pub fn tie_section_to_render(&self) {
        if self.0.borrow().work == Work::Section {
            self.flag(Hazard::Effect);
        }
    }

    pub fn note_verdict(&self, matcher: &Value, verdict: bool, behind: &Self) {
        let mut notes = self.0.borrow_mut();
        notes.has_seen_visitor = true;
        notes.of_matchers.get_or_insert_default().add(&behind.0.borrow().all_reads(), 0);
        notes.questions.push(Question::Verdict(matcher.clone(), verdict));
    }

    /// A render has no surroundings, but for the flags, which its sources of routes share.
    /// `look` gives `None` if what was read cannot be compared.
    pub fn note_surrounding(&self, what: &Surrounding, look: impl FnOnce() -> Option<Value>) {
        self.0.borrow_mut().has_seen_visitor = true;
        let work = self.0.borrow().work;
        if work == Work::Render && *what != Surrounding::Flags {
            return;
        }
        let Some(look) = look() else {
            return self.flag(if work == Work::Section { Hazard::Effect } else { Hazard::Private });
        };
        let questions = &mut self.0.borrow_mut().questions;
        let is_same = |known: &Question| match known {
            Question::Surrounding(of, then) => of == what && then.is_identical(&look),
            _ => false,
        };
        if !questions.iter().any(is_same) {
            questions.push(Question::Surrounding(what.clone(), look));
        }
    }

    pub fn note_loader_key(&self, key: &Text) {
        self.tie_section_to_render();
        if self.run().is_some() {
            self.0.borrow_mut().questions.push(Question::LoaderKey(key.clone()));
        }
    }

    pub fn expire_by(&self, time: f64) {
        let time = self.expires().min(time);
        self.0.borrow_mut().expires = Some(time);
    }

    pub fn expires(&self) -> f64 {
        self.0.borrow().expires.unwrap_or(f64::MAX)
    }

    pub fn has_seen_visitor(&self) -> bool {
        self.0.borrow().has_seen_visitor
    }

    /// Whether a matcher or a cookie took part, so that each visitor needs a result of its own.
    pub fn is_personal(&self) -> bool {
        let notes = self.0.borrow();
        notes.own.hazards & (Hazard::Private as u8 | Hazard::Effect as u8) != 0
            || notes.questions.iter().any(|asked| matches!(asked, Question::Verdict(..)))
    }

    pub fn questions(&self) -> Vec<Question> {
        self.0.borrow().questions.clone()
    }

    /// For a loader whose `cacheKey` says which parts of the URL matter.
    pub fn narrow_url_to_origin(&self) {
        let facets = &mut self.0.borrow_mut().own.facets;
        if facets.remove(&Facet::Url) | facets.remove(&Facet::Path) {
            facets.insert(Facet::Origin);
        }
    }

    /// Takes on what other work read, for using its result. If a keeper has admitted that result,
    /// the hazards that it tolerates stop there.
    pub fn inherit(&self, other: &Self, admitted_by: Option<Keeper>) {
        if admitted_by.is_none() {
            self.expire_by(other.expires());
        }
        let (mut notes, other) = (self.0.borrow_mut(), other.0.borrow());
        notes.own.add(&other.own, admitted_by.map_or(0, Keeper::tolerated));
        if let Some(of_matchers) = &other.of_matchers {
            notes.of_matchers.get_or_insert_default().add(of_matchers, 0);
        }
        notes.questions.extend(other.questions.iter().cloned());
        notes.has_seen_visitor |= other.has_seen_visitor;
    }

    /// Takes on what a kept result read, for reusing it. Its questions are noted as they are asked.
    pub fn reuse(&self, footprint: &Footprint) {
        footprint.facets().for_each(|facet| self.note(facet.clone()));
    }

    /// Takes on what routing read of the visitor. Its reads of the decofile are left out, since a
    /// page is kept by its route.
    pub fn follow_route(&self, routing: &Self) {
        let (mut notes, routing) = (self.0.borrow_mut(), routing.0.borrow());
        let reads = routing.all_reads();
        for facet in reads.facets.iter().filter(|facet| !facet.is_content()) {
            notes.own.facets.insert(facet.clone());
        }
        notes.own.hazards |= reads.hazards;
        notes.has_seen_visitor |= routing.has_seen_visitor;
    }

    /// What [`Self::follow_route`] passes on, without the values: the part of a page's key.
    pub fn outline(&self) -> String {
        let notes = self.0.borrow();
        let reads = notes.all_reads();
        let facets: BTreeSet<_> = reads.facets.iter().filter(|facet| facet.is_personal()).collect();
        if facets.is_empty() && reads.hazards == 0 {
            return String::new();
        }
        format!("{facets:?}{}", reads.hazards)
    }

    /// The one rule: whether this keeper may keep the result, and on what conditions.
    pub fn admit(&self, keeper: Keeper, from: Viewpoint) -> Option<Admitted> {
        let notes = self.0.borrow();
        let footprint = Footprint::of(notes.reads_that_bind(keeper)?.facets.iter(), from);
        let questions = notes.questions.iter().filter(|question| keeper.asks(question));
        Some(Admitted { footprint, questions: questions.cloned().collect() })
    }

    /// The `Vary` with which HTTP caches may keep the response; `None` if they may not.
    pub fn vary(&self) -> Option<String> {
        self.vary_with(Cookies::Personal)
    }

    pub(super) fn vary_with(&self, cookies: Cookies) -> Option<String> {
        facet::vary(self.0.borrow().reads_that_bind(Keeper::Http)?.facets.iter(), cookies)
    }

    /// All that was read of the decofile, whether or not anyone may keep the result.
    pub fn content_footprint(&self, from: Viewpoint) -> Footprint {
        let notes = self.0.borrow();
        Footprint::of(notes.all_reads().facets.iter().filter(|facet| facet.is_content()), from)
    }

    /// How the request looked, in so far as the work itself read it.
    pub fn request_footprint(&self, from: Viewpoint) -> Footprint {
        let notes = self.0.borrow();
        Footprint::of(notes.own.facets.iter().filter(|facet| !facet.is_content()), from)
    }
}
