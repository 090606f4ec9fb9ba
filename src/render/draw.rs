//! The failure boundary. Every section is drawn through here, whichever language draws it and
//! whichever its parent is in.

use super::{Artist, Section, card, head::Piece};
use crate::failure::{Code, Failure, Result};
use crate::host::Drawing;
use crate::limits;
use crate::resolve::Render;
use crate::sections::{self, Context};
use crate::value::{Value, object};

use std::cell::{Cell, OnceCell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// A section while it is being drawn.
pub struct Frame {
    pub section: Rc<Section>,
    pub id: String,
    pub(super) salt: String,
    /// What every link from this section has in common.
    pub(super) anchor: OnceCell<Result<super::link::Anchor>>,
}

/// What drawing leaves behind besides the body.
#[derive(Default)]
pub struct Canvas {
    frames: RefCell<Vec<Rc<Frame>>>,
    pub(super) head: RefCell<Vec<Piece>>,
    /// For `<html lang>`, if the site has set it.
    pub language: RefCell<Option<String>>,
    /// A response that a component threw, which takes the document's place.
    pub(super) answer: RefCell<Option<Failure>>,
    pub has_shown_failure: Cell<bool>,
    /// How many sections the current outermost one has drawn.
    drawn: Cell<usize>,
    /// Recursion that reached a limit, and the depth of the section where it began. Everything below
    /// that section gives up at once, so that it shows one card and branches are not tried one by one.
    runaway: RefCell<Option<(usize, Failure)>>,
    /// Failures are dropped, because what is being drawn is only scenery.
    pub(super) is_muted: Cell<bool>,
    /// A section with the caller's overrides, and the saved section that it came from.
    pub overridden: OnceCell<(Value, Value)>,
    /// What all its links share: the page's URL, and the number and digest of the loaders' keys.
    pub(super) href: OnceCell<url::Url>,
    pub(super) loader_keys: Cell<(usize, crate::digest::Digest)>,
}

impl Canvas {
    pub fn add_to_head(&self, html: String) {
        self.add_to_head_as(None, html);
    }

    pub fn add_to_head_as(&self, key: Option<String>, html: String) {
        self.head.borrow_mut().push(Piece { html, key });
    }

    pub fn add_first_to_head(&self, html: String) {
        self.head.borrow_mut().insert(0, Piece { html, key: None });
    }

    /// The innermost section being drawn.
    pub fn frame(&self) -> Option<Rc<Frame>> {
        self.frames.borrow().last().cloned()
    }

    pub fn is_muted(&self) -> bool {
        self.is_muted.get()
    }
}

impl Render {
    /// Draws whatever stands where sections are expected: one, a list of them, or nothing.
    pub fn draw_all(self: &Rc<Self>, value: &Value) -> Result<String> {
        match value {
            Value::Section(section) => Ok(self.draw(section, &section.props)),
            Value::List(items) => items.iter().try_fold(String::new(), |html, item| {
                let drawn = self.draw_all(item).or_else(|failure| self.draw_failure(failure))?;
                let html = if html.is_empty() { drawn } else { html + &drawn };
                limits::DOCUMENT_HTML.check(html.len()).map(|()| html)
            }),
            Value::Failed(failure) => self.draw_failure(failure.clone()),
            Value::Handle(_) | Value::Json(_) => match self.open(value) {
                Value::Handle(_) => self.engine.host.draw(self, Drawing::Element(value)),
                opened => self.draw_all(&opened),
            },
            _ if !value.get("Component").is_nullish() => {
                self.engine.host.draw(self, Drawing::Element(value))
            }
            // The admin saves a section that has not been chosen yet as `{}`.
            Value::Object(object) if object.entries().is_empty() => Ok(String::new()),
            _ if !value.is_truthy() => Ok(String::new()),
            _ => {
                Err(Failure::new(Code::RenderFailed, format!("expected a section, not {value:?}")))
            }
        }
    }

    fn draw_failure(self: &Rc<Self>, failure: Failure) -> Result<String> {
        let at = self.start().along(
            self.canvas.frame().map(|frame| frame.section.chain.clone()).unwrap_or_default(),
        );
        self.draw_all(&Section::failed(&failure.code.as_str().into(), &at, failure).into())
    }

    /// A TSX parent may draw its child with other props than its own.
    pub fn draw(self: &Rc<Self>, section: &Rc<Section>, props: &Value) -> String {
        if self.canvas.runaway.borrow().is_some() {
            return String::new();
        }
        let frame = self.enter(section);
        let head_before = self.canvas.head.borrow().len();
        let mut drawn = self.check_recursion().and_then(|()| match &section.failure {
            Some(failure) => Err(failure.clone()),
            None => self.guarded(&section.artist, props, &frame),
        });
        if let Some((began, failure)) = self.canvas.runaway.take() {
            if began + 1 < self.canvas.frames.borrow().len() {
                self.canvas.runaway.replace(Some((began, failure)));
                self.canvas.frames.borrow_mut().pop();
                return String::new();
            }
            drawn = Err(failure);
        }
        let html = match drawn {
            Ok(html) if section.is_page => html,
            Ok(html) => wrapped(&frame, None, &html),
            Err(failure) => {
                self.canvas.head.borrow_mut().truncate(head_before);
                let failure = section.chain.place(failure);
                match failure.is_late.then(|| sections::until_fetched(self, &frame).ok()).flatten()
                {
                    Some(placeholder) => wrapped(&frame, None, &placeholder),
                    None => {
                        wrapped(&frame, Some(failure.code), &self.in_place_of(&frame, &failure))
                    }
                }
            }
        };
        self.canvas.frames.borrow_mut().pop();
        html
    }

    fn enter(&self, section: &Rc<Section>) -> Rc<Frame> {
        let mut frames = self.canvas.frames.borrow_mut();
        let count = section.drawn.replace(section.drawn.get() + 1);
        let salt =
            match (frames.iter().rfind(|frame| !frame.section.is_page), &self.occasion.render_salt)
            {
                (Some(parent), _) => format!("{}{count}", parent.salt),
                (None, Some(given)) => given.clone(),
                (None, None) => count.to_string(),
            };
        let id = format!("{}-{salt}", section.chain.hash());
        let frame = Rc::new(Frame { section: section.clone(), id, salt, anchor: OnceCell::new() });
        frames.push(frame.clone());
        frame
    }

    fn check_recursion(&self) -> Result<()> {
        let (canvas, frames) = (&self.canvas, self.canvas.frames.borrow());
        let last = frames.len() - 1;
        let outermost = frames.iter().position(|frame| !frame.section.is_page).unwrap_or(last);
        canvas.drawn.set(if outermost == last { 0 } else { canvas.drawn.get() + 1 });
        let repeats = |frame: &Rc<Frame>| frame.section.key == frames[last].section.key;
        let (began, failure) = match (
            limits::SECTION_DEPTH.check(last),
            limits::SECTIONS_DRAWN.check(canvas.drawn.get()),
        ) {
            (Err(failure), _) => (frames.iter().position(repeats).unwrap_or(last), failure),
            (_, Err(failure)) => (outermost, failure),
            _ => return Ok(()),
        };
        canvas.runaway.replace(Some((began, failure.clone())));
        Err(failure)
    }

    /// Draws content within the limits, and turns a panic into a failure.
    pub(crate) fn guarded(
        self: &Rc<Self>,
        artist: &Artist,
        props: &Value,
        frame: &Frame,
    ) -> Result<String> {
        let depth = self.canvas.frames.borrow().len();
        let host = &self.engine.host;
        let draw = || match artist {
            Artist::Site { module, export } => host
                .draw(self, Drawing::Export { module: &module.handle, name: export, props, frame }),
            Artist::Rust(section) => (section.draw)(props, &Context::new(self, frame)),
            Artist::Element => host.draw(self, Drawing::Element(props)),
            Artist::Json => card::json(props.as_str().unwrap_or_default()),
            Artist::Group => self.draw_all(props),
        };
        let html = catch_unwind(AssertUnwindSafe(draw)).unwrap_or_else(|panic| {
            self.canvas.frames.borrow_mut().truncate(depth);
            Err(Failure::from_panic(panic))
        })?;
        let limit =
            if frame.section.is_page { limits::DOCUMENT_HTML } else { limits::SECTION_HTML };
        limit.check(html.len()).map(|()| html)
    }

    /// The section's `ErrorFallback`, else a card for those who may see causes, else nothing.
    fn in_place_of(self: &Rc<Self>, frame: &Frame, failure: &Failure) -> String {
        if self.canvas.is_muted() {
            return String::new();
        }
        if failure.answer.is_some() {
            self.canvas.answer.borrow_mut().get_or_insert_with(|| failure.clone());
            return String::new();
        }
        self.report(failure, true);
        let own = frame.section.alternative("ErrorFallback").and_then(|fallback| {
            let props = object! {"error": Value::Failed(failure.clone())};
            self.guarded(&fallback, &props, frame).ok()
        });
        let shows_causes = self.occasion.is_preview || self.engine.settings().is_dev;
        own.or_else(|| shows_causes.then(|| card::failure(&frame.section.key, failure)))
            .unwrap_or_default()
    }
}

fn wrapped(frame: &Frame, error: Option<Code>, content: &str) -> String {
    let mut html = String::with_capacity(content.len() + 160);
    let attribute = |html: &mut String, name, value: &str| {
        html.extend([" ", name, "=\""]);
        let _ = super::escape::escape_into(html, value);
        html.push('"');
    };
    html.push_str("<section");
    attribute(&mut html, "id", &frame.id);
    attribute(&mut html, "data-manifest-key", &frame.section.key);
    if frame.section.chain.starts_in_preview_props() {
        attribute(&mut html, "data-resolve-chain", &frame.section.chain.to_value().to_json());
    }
    if let Some(code) = error {
        attribute(&mut html, "data-error", code.as_str());
    }
    html.extend([">", content, "</section>"]);
    html
}
