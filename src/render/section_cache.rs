//! The output of each section, kept by itself.
//!
//! A section is resolved for every request, so its flags and loaders behave as they would with no
//! cache. It is not drawn again if it comes to the very same props in the same place, and if all
//! that drawing it read still looks the same.

use super::head::Piece;
use super::{Frame, likeness};
use crate::cache::{Cache, Cached, Facet, Keeper, Question, Viewpoint};
use crate::host::Operation;
use crate::limits;
use crate::markup::Markup;
use crate::resolve::{Options, ResolvedSection, Resolver, reuse};
use crate::value::{Native, Value};
use hashbrown::DefaultHashBuilder;
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::rc::Rc;

/// The host holds its HTML, and may come to hold it as JSON too, or we as bytes.
pub(super) const COPIES: usize = 3;

/// What drawing leaves behind besides the body.
#[derive(Default)]
pub(super) struct Byproducts {
    pub head: RefCell<Vec<Piece>>,
    pub island_claims: RefCell<Vec<Value>>,
    /// What `useSetEarlyHints` has added to the response.
    pub early_hints: RefCell<Vec<Value>>,
    /// How many sections the current outermost one has drawn.
    pub draws: Cell<usize>,
    /// How many sections came from the cache.
    pub reused: Cell<usize>,
}

/// All that a section is drawn with, besides itself and what it reads.
#[derive(PartialEq, Hash)]
struct Setting {
    salt: String,
    contexts: String,
    is_preview: bool,
    uses_samples: bool,
}

struct Drawn {
    section: Rc<ResolvedSection>,
    setting: Setting,
    markup: Markup,
    head: Vec<Piece>,
    island_claims: Vec<Value>,
    early_hints: Vec<Value>,
    draws: usize,
    /// How often each section in its props had been drawn, before and after. Their ids rest on that.
    copies: Vec<(usize, usize)>,
}

/// A section that is about to be drawn, as the cache sees it.
struct Wanted<'a> {
    resolver: &'a Resolver,
    byproducts: &'a Byproducts,
    section: &'a Rc<ResolvedSection>,
    /// The same one, unless its props are compared by a likeness.
    comparable: &'a Rc<ResolvedSection>,
    nested: Vec<&'a ResolvedSection>,
    setting: Setting,
    weight: usize,
    key: u64,
}

pub struct SectionCache {
    /// By a hash of where each stands. Entries are compared in full.
    entries: Cache<Drawn, u64>,
    misses: likeness::Misses,
    hasher: DefaultHashBuilder,
}

impl Default for SectionCache {
    fn default() -> Self {
        Self {
            entries: Cache::new(Keeper::Sections, limits::SECTION_CACHE_BYTES),
            misses: Default::default(),
            hasher: Default::default(),
        }
    }
}

impl SectionCache {
    /// Writes the section of this frame: as it was kept, or else by `afresh`.
    pub(super) fn draw(
        &self,
        resolver: &Resolver,
        byproducts: &Byproducts,
        frame: &Frame,
        contexts: String,
        out: &mut Markup,
        afresh: impl FnOnce(&mut Markup),
    ) {
        let (section, chain) = (&frame.section, &frame.section.chain);
        let place = || self.hasher.hash_one((chain.hash(), chain.block()));
        let needs_likeness = section.shape().is_opaque;
        if section.is_live || needs_likeness && !self.misses.take_turn(place()) {
            return afresh(out);
        }
        let Some(comparable) = &likeness::of(&resolver.scope, section) else { return afresh(out) };
        let shape = comparable.shape();
        let weight = shape.weight().max(section.raw.shape().weight());
        if weight > self.entries.largest() {
            return afresh(out);
        }
        let Options { is_preview, uses_samples, .. } = resolver.options;
        let setting = Setting { salt: frame.salt.clone(), contexts, is_preview, uses_samples };
        let key = self.hasher.hash_one((chain.hash(), chain.block(), shape.bytes, &setting));
        let mut nested = Vec::new();
        find_sections(comparable, &mut nested);
        let wanted =
            Wanted { resolver, byproducts, section, comparable, nested, setting, weight, key };
        let Some(entry) = self.find(&wanted) else {
            return self.draw_and_keep(wanted, out, afresh);
        };
        if needs_likeness {
            self.misses.note_hit(place());
        }
        reuse_entry(&entry, &wanted, out);
    }

    /// A header's links differ on every page, and a site has more pages than a key has variants.
    fn key_at_path(&self, key: u64, from: Viewpoint) -> u64 {
        key ^ from.hash_path(&self.hasher)
    }

    fn find(&self, wanted: &Wanted) -> Option<Rc<Cached<Drawn>>> {
        let Wanted { resolver, byproducts, key, .. } = *wanted;
        let is_it = |Cached { value: kept, .. }: &Cached<Drawn>| {
            let copies = wanted.nested.iter().map(|inner| inner.drawn.get());
            kept.section.is_same(wanted.comparable)
                && kept.setting == wanted.setting
                && copies.eq(kept.copies.iter().map(|(before, _)| *before))
                && limits::SECTIONS_DRAWN.check(byproducts.draws.get() + kept.draws).is_ok()
        };
        let (from, now) = (resolver.viewpoint(), resolver.scope.started);
        let under = |key| self.entries.find(&key, from, now, is_it);
        let entry = under(key).or_else(|| under(self.key_at_path(key, from)));
        entry.filter(|entry| fits_render(entry, resolver))
    }

    fn draw_and_keep(&self, wanted: Wanted, out: &mut Markup, afresh: impl FnOnce(&mut Markup)) {
        let Wanted { resolver, section, comparable, nested, setting, weight, key, .. } = wanted;
        let Byproducts { head, island_claims, early_hints, draws, .. } = wanted.byproducts;
        let (start, head_before, draws_before) = (out.mark(), head.borrow().len(), draws.get());
        let (claims_before, hints_before) =
            (island_claims.borrow().len(), early_hints.borrow().len());
        let counts: Vec<usize> = nested.iter().map(|inner| inner.drawn.get()).collect();
        let ((), record) = resolver.record.of_section(&resolver.content.apps.stamp, || afresh(out));
        reuse::flag_changes(resolver, &record);
        let bytes = weight + out.length_since(start) * COPIES;
        // A later section may share a loader's result, and count on what this one did with that very
        // object: that it sorted it, or gave it to an island.
        let stands_alone = || {
            Rc::ptr_eq(comparable, section)
                || island_claims.borrow().len() == claims_before
                    && likeness::of(&resolver.scope, section)
                        .is_some_and(|now| now.is_same(comparable))
        };
        if bytes > self.entries.largest() || !stands_alone() {
            return;
        }
        let drawn = Drawn {
            section: comparable.clone(),
            setting,
            markup: out.since(start),
            head: head.borrow().get(head_before..).unwrap_or_default().to_vec(),
            island_claims: island_claims.borrow()[claims_before..].to_vec(),
            early_hints: early_hints.borrow()[hints_before..].to_vec(),
            draws: draws.get() - draws_before,
            copies: counts.into_iter().zip(nested.iter().map(|inner| inner.drawn.get())).collect(),
        };
        let bytes = bytes + drawn.head.iter().map(|piece| piece.html.len()).sum::<usize>();
        let expires = record.expires().min(resolver.scope.started + limits::RENDER_CACHE_MS);
        let from = resolver.viewpoint();
        if let Ok(entry) = self.entries.admit((drawn, bytes), &record, from, expires) {
            let is_place = |facet: &Facet| matches!(facet, Facet::Url | Facet::Path);
            let is_of_path = entry.admitted.footprint.facets().any(is_place);
            self.entries.insert(
                if is_of_path { self.key_at_path(key, from) } else { key },
                entry,
                from,
            );
        }
    }
}

/// The sections that this one could draw, at any depth.
fn find_sections<'a>(section: &'a ResolvedSection, found: &mut Vec<&'a ResolvedSection>) {
    fn within<'a>(value: &'a Value, found: &mut Vec<&'a ResolvedSection>) {
        if let Some(section) = value.native() {
            found.push(section);
            find_sections(section, found);
        } else if value.shape().has_natives {
            let members = value.entries().iter().map(|(_, member)| member);
            members.chain(value.items()).for_each(|child| within(child, found));
        }
    }
    within(&section.props, found);
}

/// The islands come last, since asking claims their names.
fn fits_render(entry: &Cached<Drawn>, resolver: &Resolver) -> bool {
    let holds = |question: &Question| match question {
        Question::Surrounding(what, then) => {
            reuse::still_looks(resolver, what, then, &resolver.record)
        }
        _ => false,
    };
    let claims = &entry.value.island_claims;
    let claim =
        || resolver.scope.call_now(Operation::ClaimIslands, [Value::list(claims.iter().cloned())]);
    entry.admitted.questions.iter().all(holds)
        && (claims.is_empty() || claim().is_ok_and(|is_free| is_free.is_truthy()))
}

fn reuse_entry(entry: &Cached<Drawn>, wanted: &Wanted, out: &mut Markup) {
    let (Wanted { resolver, byproducts, nested, .. }, kept) = (wanted, &entry.value);
    resolver.record.reuse(&entry.admitted.footprint);
    resolver.record.expire_by(entry.expires);
    out.append(&kept.markup);
    byproducts.head.borrow_mut().extend_from_slice(&kept.head);
    byproducts.island_claims.borrow_mut().extend_from_slice(&kept.island_claims);
    for hint in &kept.early_hints {
        // The host notes it among the byproducts, as it did when the section was drawn.
        let _ = resolver.scope.call_now(Operation::AddEarlyHint, [hint.clone()]);
    }
    byproducts.draws.update(|draws| draws + kept.draws);
    byproducts.reused.update(|count| count + 1);
    for (section, (_, after)) in nested.iter().zip(&kept.copies) {
        section.drawn.set(*after);
    }
}
