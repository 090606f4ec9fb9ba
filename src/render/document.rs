//! A whole document around resolved sections, and the cache of finished ones.

use super::{Section, head};
use crate::cache::{Footprint, Hazard, Viewpoint};
use crate::digest::Digest;
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::flight::within;
use crate::host::{Called, Drawing, Operation};
use crate::limits;
use crate::request::Headers;
use crate::resolve::{Occasion, Render};
use crate::sections;
use crate::value::{Handle, Value};
use askama::Template;
use memchr::memmem;
use std::{cell::OnceCell, rc::Rc};

/// Time for the site's layout, apart from the render's, which a slow loader may have used up.
const LAYOUT_MS: f64 = 2000.0;
const LANGUAGE: &str = "en";
/// Longer keys, which hold large props, are hashed.
const PLAIN_KEY_BYTES: usize = 1024;

/// What a document gets besides its sections.
#[derive(Clone, Copy, PartialEq)]
pub enum Dress {
    /// htmx swaps it into a page, which therefore has htmx already.
    Fragment,
    Whole,
    /// Also the head of the site's theme and global sections, as it would have in a page.
    WithGlobals,
}

pub struct Document {
    pub text: String,
    pub status: Option<u16>,
    pub headers: Headers,
    pub failures: Vec<Failure>,
    /// What it read of the decofile, which is what a watch follows.
    pub footprint: Footprint,
    /// The `Vary` with which HTTP caches may keep it; `None` if they may not.
    pub vary: Option<String>,
    /// The host's own encodings of it, kept once it is sent from the cache.
    pub for_sockets: OnceCell<Handle>,
    pub for_http: OnceCell<Handle>,
    tag: OnceCell<String>,
}

impl Document {
    pub fn tag(&self) -> &str {
        self.tag.get_or_init(|| Digest::of(&self.text).to_string())
    }
}

#[derive(Template)]
#[template(path = "render/document.html")]
struct Shell<'a> {
    language: &'a str,
    title: &'a str,
    head: &'a str,
    body: &'a str,
}

/// A document that holds only a card, for a message that could not be drawn at all.
pub fn failure_document(failure: &Failure) -> String {
    let body = &super::card::failure("This preview failed", failure);
    Shell { language: LANGUAGE, title: "", head: "", body }.render().unwrap_or_default()
}

impl Engine {
    /// The parts must hold all that a render is given, but for the content and the headers.
    pub(crate) fn document_key(parts: &[&str]) -> String {
        if parts.iter().map(|part| part.len()).sum::<usize>() > PLAIN_KEY_BYTES {
            return Digest::of_parts(parts).to_string();
        }
        parts.join("\0")
    }

    pub(crate) fn cached_document(
        &self,
        key: &str,
        from: Viewpoint,
        now: f64,
    ) -> Option<Rc<Document>> {
        self.documents.get(key, from, now).map(|entry| entry.value.clone())
    }
}

impl Render {
    /// Fails only with a response that site code threw. With a key, the document may be cached.
    pub async fn document(
        self: &Rc<Self>,
        root: Value,
        dress: Dress,
        key: Option<&str>,
    ) -> Result<Rc<Document>> {
        let scenery =
            if dress == Dress::WithGlobals { Some(Box::pin(self.scenery()).await) } else { None };
        let page = Rc::new(Section::group(&self.start(), root));
        let body = match self.engine.build.has_layout {
            true => Box::pin(self.in_layout(&page)).await,
            false => None,
        };
        let body = body.unwrap_or_else(|| self.draw(&page, &page.props));
        if let Some(answer) = self.canvas.answer.take() {
            return Err(answer);
        }
        self.canvas.head.borrow_mut().splice(0..0, scenery.into_iter().flatten());
        let html = self.assemble(&body, dress)?;
        let document = Rc::new(self.finish(html));
        if let Some(key) = key.filter(|_| self.engine.settings().render_cache) {
            let expires = self.record.expires().min(self.started + limits::RENDER_CACHE_MS);
            // The host may come to hold a copy too.
            let bytes = document.text.len() * 2 + document.footprint.bytes();
            let (cache, from) = (&self.engine.documents, self.viewpoint());
            if let Ok(entry) = cache.admit((document.clone(), bytes), &self.record, from, expires) {
                cache.insert(key, entry, from);
            }
        }
        Ok(document)
    }

    fn finish(self: &Rc<Self>, html: String) -> Document {
        let (status, headers) = self.response_parts();
        if headers.get("set-cookie").is_some() {
            self.record.flag(Hazard::Private);
        } else if status.is_some() || !headers.is_empty() {
            self.record.flag(Hazard::NoCache);
        }
        Document {
            text: html,
            vary: match self.is_cache_allowed.get() {
                true => self.request().vary_if_anonymous(),
                false => self.record.vary(),
            },
            failures: self.failures(),
            for_sockets: OnceCell::new(),
            for_http: OnceCell::new(),
            tag: OnceCell::new(),
            status,
            headers,
            footprint: self.record.content_footprint(self.viewpoint()),
        }
    }

    /// The head of the theme and the global sections. They are drawn apart, so that neither their
    /// failures nor their cookies become those of the section on show.
    async fn scenery(self: &Rc<Self>) -> Vec<head::Piece> {
        let apart = self.aside(Occasion::of_preview());
        apart.canvas.is_muted.set(true);
        apart.canvas.add_to_head(sections::events_script(&apart, &Value::Undefined));
        if let Ok(globals) = sections::globals(&apart, &apart.start()).await {
            let _ = apart.draw_all(&globals);
        }
        self.record.inherit(&apart.record, None);
        apart.canvas.head.take()
    }

    /// `None` if the layout fails, which costs the page its styles but not its sections.
    async fn in_layout(self: &Rc<Self>, page: &Rc<Section>) -> Option<String> {
        let layouts = self.site_routes().await.map(|routes| routes.root_layouts());
        let layouts = layouts.map_err(|failure| self.report(&failure, false)).ok()?;
        let (host, args) =
            (&self.engine.host, Value::list([Value::Section(page.clone()), layouts]));
        let element = match host.call(self, Operation::Layout, &args, Code::RenderFailed) {
            Called::Done(outcome) => outcome,
            Called::Pending(work) => {
                let timeout =
                    || Err(Failure::new(Code::Timeout, format!("no answer within {LAYOUT_MS} ms")));
                within(&*self.engine.platform, LAYOUT_MS, work).await.unwrap_or_else(timeout)
            }
        };
        let drawn = element.and_then(|element| host.draw(self, Drawing::Element(&element)));
        let failure = match drawn {
            Ok(body) => return Some(body),
            Err(failure) => failure,
        };
        self.canvas.head.take();
        match failure.answer {
            Some(_) => drop(self.canvas.answer.replace(Some(failure))),
            None => self.report(&failure.context("routes/_app.tsx"), false),
        }
        None
    }

    /// For a route of the site's own, whose layouts are already around its element.
    pub fn document_around(self: &Rc<Self>, element: &Value) -> Result<String> {
        let body = self.engine.host.draw(self, Drawing::Element(element));
        let html = body.and_then(|body| self.assemble(&body, Dress::Whole));
        self.canvas.head.take();
        html
    }

    fn assemble(&self, body: &str, dress: Dress) -> Result<String> {
        let pieces = self.canvas.head.take();
        let (title, mut head) = head::merged(&pieces);
        if dress != Dress::Fragment {
            head += &sections::htmx::script_needed(self, &head, body)?;
        }
        head += &sections::partials::script_needed(self, body)?;
        // A layout may write the `<html>` element itself.
        if body.starts_with("<html") {
            let (at, open, close) = match memmem::find(body.as_bytes(), b"</head>") {
                Some(at) => (at, "", ""),
                None => (body.find('>').map_or(0, |at| at + 1), "<head>", "</head>"),
            };
            let own_title = head::title_in(&body[..at]).filter(|_| !title.is_empty());
            let own_title = own_title.unwrap_or(at..at);
            let (before, after) = (&body[..own_title.start], &body[own_title.end..at]);
            let parts = ["<!DOCTYPE html>", before, open, title, after, &head, close, &body[at..]];
            return Ok(parts.concat());
        }
        let mut html = String::with_capacity(head.len() + body.len() + Shell::SIZE_HINT);
        let language = self.canvas.language.borrow();
        let language = language.as_deref().unwrap_or(LANGUAGE);
        Shell { language, title, head: &head, body }.render_into(&mut html)?;
        Ok(html)
    }
}
