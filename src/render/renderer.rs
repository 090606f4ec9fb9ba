//! The failure boundary. Every section is drawn through here, whichever language draws it and
//! whichever its parent is in.

use super::head::Piece;
use super::link::Links;
use super::outline::Outermost;
use super::section_cache::{Byproducts, SectionCache};
use super::{Frame, card, trigger};
use crate::failure::{Code, Failure, Result};
use crate::handle::Handle;
use crate::host::Drawing;
use crate::limits;
use crate::markup::Markup;
use crate::resolve::{Component, ResolvedSection, Resolver};
use crate::value::{Text, Value, object};
use std::cell::{OnceCell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// Writes the content of a Rust section, given its props.
pub type Draw = fn(&Value, Renderer, &Frame, &mut Markup) -> Result<()>;

#[derive(Default)]
pub(super) struct State {
    frames: RefCell<Vec<Rc<Frame>>>,
    /// Recursion that reached a limit, and the depth of the section where it began. Everything below
    /// that section gives up at once, so that it shows one card and branches are not tried one by one.
    runaway: RefCell<Option<(usize, Failure)>>,
    /// The names of the Preact contexts that the site's components above provide.
    contexts: RefCell<String>,
    /// With the document's root, which is kept with the document if it is one section.
    pub cache: OnceCell<(Rc<SectionCache>, Option<Rc<ResolvedSection>>)>,
    pub byproducts: Byproducts,
    pub links: Links,
    /// Noted only for an outline.
    pub outermost: RefCell<Vec<Outermost>>,
    /// For `<html lang>`, if the site has set it.
    pub language: RefCell<Option<String>>,
    /// A response that a component threw, which takes the document's place.
    pub answer: RefCell<Option<Failure>>,
}

#[derive(Clone, Copy)]
pub struct Renderer<'a> {
    pub resolver: &'a Rc<Resolver>,
    pub(super) state: &'a State,
}

impl<'a> Renderer<'a> {
    pub fn of(resolver: &'a Rc<Resolver>) -> Self {
        let state = resolver.drawing.get_or_init(|| Handle::new(State::default()));
        Self { resolver, state: state.get().expect("only a renderer sets it") }
    }

    /// The innermost section being drawn.
    pub fn frame(self) -> Option<Rc<Frame>> {
        self.state.frames.borrow().last().cloned()
    }

    pub fn links(self) -> &'a Links {
        &self.state.links
    }

    /// A link to this section, with these props (as JSON) changed.
    pub fn link(self, frame: &Frame, props: &str, page: Option<&str>) -> Result<String> {
        self.state.links.make(self.resolver, frame, props, page)
    }

    pub fn add_to_head(self, html: impl Into<Text>, key: Option<Text>) {
        self.state.byproducts.head.borrow_mut().push(Piece { html: html.into(), key });
    }

    pub fn add_first_to_head(self, html: impl Into<Text>) {
        self.resolver.record.tie_section_to_render();
        self.state.byproducts.head.borrow_mut().insert(0, Piece { html: html.into(), key: None });
    }

    /// The host's note of the names that it gave the islands of one section.
    pub fn add_island_claim(self, claim: Value) {
        self.state.byproducts.island_claims.borrow_mut().push(claim);
    }

    pub fn note_early_hint(self, hint: &str) {
        self.state.byproducts.early_hints.borrow_mut().push(hint.into());
    }

    pub fn set_language(self, language: String) {
        self.state.language.replace(Some(language));
    }

    /// Draws whatever stands where sections are expected: one, a list of them, or nothing.
    pub fn draw_all(self, value: &Value, out: &mut Markup) -> Result<()> {
        if let Some(section) = value.shared_native() {
            self.draw(&section, None, out);
            return Ok(());
        }
        match value {
            Value::List(items) => {
                let start = out.mark();
                items.iter().try_for_each(|item| {
                    let before = out.mark();
                    if let Err(failure) = self.draw_all(item, out) {
                        out.go_back_to(before);
                        self.draw_failure(failure, out);
                    }
                    limits::DOCUMENT_HTML.check(out.length_since(start))
                })?;
            }
            Value::Failed(failure) => self.draw_failure(failure.clone(), out),
            Value::Handle(_) | Value::Json(_) => match self.resolver.scope.open(value) {
                Value::Handle(_) => self.draw_in_host(Drawing::Element(value), out)?,
                opened => self.draw_all(&opened, out)?,
            },
            _ if !value.get("Component").is_nullish() => {
                self.draw_in_host(Drawing::Element(value), out)?
            }
            // The admin saves a section that has not been chosen yet as `{}`.
            Value::Object(object) if object.entries().is_empty() => {}
            _ if !value.is_truthy() => {}
            _ => {
                return Err(Failure::new(
                    Code::RenderFailed,
                    format!("expected a section, not {value:?}"),
                ));
            }
        }
        Ok(())
    }

    /// For a TSX parent, which may give its child other props than its own.
    pub fn draw_child(
        self,
        section: &Rc<ResolvedSection>,
        props: Option<&Value>,
        contexts: String,
    ) -> Markup {
        let opened = match section.component {
            Component::Rust(_) => props.map(|props| self.resolver.scope.open(props)),
            _ => None,
        };
        let mut out = Markup::default();
        let outer = self.state.contexts.replace(contexts);
        self.draw(section, opened.as_ref().or(props), &mut out);
        self.state.contexts.replace(outer);
        out
    }

    pub(super) fn draw_in_host(self, drawing: Drawing, out: &mut Markup) -> Result<()> {
        self.resolver.scope.draw(drawing).map(|fragment| out.push_fragment(fragment))
    }

    fn draw_failure(self, failure: Failure, out: &mut Markup) {
        let chain = self.frame().map(|frame| frame.section.chain.clone()).unwrap_or_default();
        let failed = ResolvedSection::failed(&failure.code.as_str().into(), &chain, failure);
        self.draw(&failed.into(), None, out);
    }

    fn draw(self, section: &Rc<ResolvedSection>, props: Option<&Value>, out: &mut Markup) {
        if self.state.runaway.borrow().is_some() {
            return;
        }
        let (frame, start) = (self.enter(section), out.mark());
        let allowed = self.check_recursion();
        let cache = self.cache_for(section).filter(|_| props.is_none() && allowed.is_ok());
        let afresh = |out: &mut Markup| {
            self.draw_afresh(&frame, props.unwrap_or(&section.props), allowed, out)
        };
        match cache {
            Some(cache) => {
                let contexts = self.state.contexts.borrow().clone();
                cache.draw(self.resolver, &self.state.byproducts, &frame, contexts, out, afresh);
            }
            None => afresh(out),
        }
        self.state.frames.borrow_mut().pop();
        let is_outermost = || self.state.frames.borrow().iter().all(|outer| outer.section.is_page);
        if self.resolver.options.is_outlined && !section.is_page && is_outermost() {
            self.state.outermost.borrow_mut().push(Outermost { frame, markup: out.since(start) });
        }
    }

    fn cache_for(self, section: &Rc<ResolvedSection>) -> Option<&'a SectionCache> {
        let (cache, root) = self.state.cache.get()?;
        let is_root = root.as_ref().is_some_and(|root| Rc::ptr_eq(root, section));
        (!is_root && !section.is_page).then_some(cache)
    }

    fn draw_afresh(self, frame: &Frame, props: &Value, allowed: Result<()>, out: &mut Markup) {
        let (section, head) = (&frame.section, &self.state.byproducts.head);
        let (start, head_before) = (out.mark(), head.borrow().len());
        if !section.is_page {
            frame.open_wrapper(None, out);
        }
        let mut drawn = allowed.and_then(|()| match &section.failure {
            Some(failure) => Err(failure.clone()),
            None => self.guarded(&section.component, props, frame, out),
        });
        if let Some((began, failure)) = self.state.runaway.take() {
            if began + 1 < self.state.frames.borrow().len() {
                self.resolver.record.tie_section_to_render();
                self.state.runaway.replace(Some((began, failure)));
                return out.go_back_to(start);
            }
            drawn = Err(failure);
        }
        match drawn {
            Ok(()) if section.is_page => return,
            Ok(()) => {}
            Err(failure) => {
                out.go_back_to(start);
                head.borrow_mut().truncate(head_before);
                self.resolver.record.tie_section_to_render();
                self.draw_in_place_of(frame, &section.chain.place(failure), out);
            }
        }
        out.push("</section>");
    }

    fn enter(self, section: &Rc<ResolvedSection>) -> Rc<Frame> {
        let mut frames = self.state.frames.borrow_mut();
        let mut digits = itoa::Buffer::new();
        let count = digits.format(section.drawn.replace(section.drawn.get() + 1));
        let parent = frames.iter().rfind(|frame| !frame.section.is_page);
        let salt = match (parent, &self.resolver.options.render_salt) {
            (Some(parent), _) => [&parent.salt, count].concat(),
            (None, Some(given)) => given.clone(),
            (None, None) => count.into(),
        };
        let frame = Rc::new(Frame::new(section.clone(), salt));
        frames.push(frame.clone());
        frame
    }

    fn check_recursion(self) -> Result<()> {
        let (draws, frames) = (&self.state.byproducts.draws, self.state.frames.borrow());
        let last = frames.len() - 1;
        let outermost = frames.iter().position(|frame| !frame.section.is_page).unwrap_or(last);
        draws.set(if outermost == last { 0 } else { draws.get() + 1 });
        let repeats = |frame: &Rc<Frame>| frame.section.key == frames[last].section.key;
        let checks = (limits::SECTION_DEPTH.check(last), limits::SECTIONS_DRAWN.check(draws.get()));
        let (began, failure) = match checks {
            (Err(failure), _) => (frames.iter().position(repeats).unwrap_or(last), failure),
            (_, Err(failure)) => (outermost, failure),
            _ => return Ok(()),
        };
        self.state.runaway.replace(Some((began, failure.clone())));
        Err(failure)
    }

    /// Draws content within the limits, and turns a panic into a failure. One that fails writes nothing.
    pub(super) fn guarded(
        self,
        component: &Component,
        props: &Value,
        frame: &Frame,
        out: &mut Markup,
    ) -> Result<()> {
        let (depth, start) = (self.state.frames.borrow().len(), out.mark());
        let draw = || match component {
            Component::Site { module, export } => {
                let chain = &frame.section.chain;
                let _running = self.resolver.scope.enter(&module.key, export, props, chain)?;
                let drawing =
                    Drawing::Export { module: &module.handle, name: export, props, id: frame.id() };
                self.draw_in_host(drawing, out)
            }
            Component::Rust(section) => {
                let draw: &Draw = section.draw.get().expect("`sections` puts it there");
                draw(props, self, frame, out)
            }
            Component::Element => self.draw_in_host(Drawing::Element(props), out),
            Component::Json => card::json(props.as_str().unwrap_or_default(), out),
            Component::Group => self.draw_all(props, out),
        };
        let drawn = catch_unwind(AssertUnwindSafe(draw)).unwrap_or_else(|panic| {
            self.state.frames.borrow_mut().truncate(depth);
            Err(Failure::from_panic(panic))
        });
        let limit =
            if frame.section.is_page { limits::DOCUMENT_HTML } else { limits::SECTION_HTML };
        drawn.and_then(|()| limit.check(out.length_since(start))).inspect_err(|_| {
            self.resolver.record.tie_section_to_render();
            out.go_back_to(start);
        })
    }

    /// Opens the wrapper of a section that has failed. In it goes a placeholder if the section is only
    /// late, else its `ErrorFallback`, else a card for those who may see causes.
    fn draw_in_place_of(self, frame: &Frame, failure: &Failure, out: &mut Markup) {
        let (resolver, start) = (self.resolver, out.mark());
        if failure.is_late {
            frame.open_wrapper(None, out);
            match trigger::placeholder(self, frame, "{}", Some(&frame.section), out) {
                Ok(()) => return,
                Err(_) => out.go_back_to(start),
            }
        }
        frame.open_wrapper(Some(failure.code), out);
        if resolver.failures.are_muted() {
            return;
        }
        if failure.answer.is_some() {
            self.state.answer.borrow_mut().get_or_insert_with(|| failure.clone());
            return;
        }
        resolver.report(failure, true);
        let has_own = frame.section.alternative("ErrorFallback").is_some_and(|fallback| {
            let props = object! {"error": Value::Failed(failure.clone())};
            self.guarded(&fallback, &props, frame, out).is_ok()
        });
        if !has_own && (resolver.options.is_preview || resolver.runtime().settings().is_dev) {
            card::failure(&frame.section.key, failure, out);
        }
    }
}
