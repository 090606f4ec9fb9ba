//! A whole document around resolved sections, and the cache of finished ones.

use super::head::Piece;
use super::newcomers::{Family, Newcomers};
use super::outline::{self, Part};
use super::section_cache::{COPIES, SectionCache};
use super::{Renderer, scripts, shell};
use crate::cache::{Cache, Cached, Hazard, Keeper, Viewpoint};
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::fresh::RouteFiles;
use crate::handle::Handle;
use crate::host::{Drawing, Operation};
use crate::limits;
use crate::markup::Markup;
use crate::request::Headers;
use crate::resolve::{Options, ResolvedSection, Resolver, Sampled, sections};
use crate::task::within;
use crate::value::Value;
use std::cell::OnceCell;
use std::rc::Rc;
use xxhash_rust::xxh3::Xxh3Default;

/// Time for the site's layout, apart from the render's, which a slow loader may have used up.
const LAYOUT_MS: f64 = 2000.0;
const STYLESHEET: &str = "/styles.css";
/// Longer keys, which hold large props, are hashed.
pub const PLAIN_KEY_BYTES: usize = 16 * 1024;
/// Room for the wrappers of a few sections.
const BODY_BYTES: usize = 1024;

/// What a document gets besides its sections.
#[derive(Clone, Copy, PartialEq)]
pub enum DocumentKind {
    /// htmx swaps it into a page, which therefore has htmx already.
    Fragment,
    Whole,
    /// Also the head of the site's theme and global sections, as it would have in a page.
    WithGlobals,
}

pub struct Document {
    pub markup: Markup,
    pub status: Option<u16>,
    pub headers: Headers,
    pub failures: Vec<Failure>,
    pub sampled: Vec<Sampled>,
    /// Empty unless it was asked for.
    pub outline: Vec<Part>,
    /// The `Vary` with which HTTP caches may keep it; `None` if they may not.
    pub vary: Option<String>,
    /// How many of its sections came from their cache.
    pub reused_sections: usize,
    /// The host's own encodings of it, kept once it is sent from the cache.
    pub for_sockets: OnceCell<Handle>,
    pub for_http: OnceCell<Handle>,
    tag: OnceCell<String>,
    family: Family,
}

impl Document {
    /// It only tells the versions of one URL apart, so speed counts for more than strength.
    pub fn tag(&self) -> &str {
        self.tag.get_or_init(|| {
            let mut hasher = Xxh3Default::new();
            self.markup.texts().for_each(|text| hasher.update(text.as_bytes()));
            hex::encode(hasher.digest128().to_be_bytes())
        })
    }
}

/// What the renderers of one isolate share.
pub struct Caches {
    pub route_files: RouteFiles,
    documents: Cache<Rc<Document>>,
    newcomers: Newcomers,
    sections: Rc<SectionCache>,
}

impl Default for Caches {
    fn default() -> Self {
        Self {
            route_files: RouteFiles::default(),
            documents: Cache::new(Keeper::Documents, limits::RENDER_CACHE_BYTES),
            newcomers: Newcomers::default(),
            sections: Rc::default(),
        }
    }
}

impl Caches {
    pub fn document(
        &self,
        key: &str,
        from: Viewpoint,
        now: f64,
    ) -> Option<Rc<Cached<Rc<Document>>>> {
        let entry = self.documents.find(key, from, now, |_| true)?;
        self.newcomers.note_hit(entry.value.family);
        Some(entry)
    }

    fn keep(&self, key: String, document: &Rc<Document>, resolver: &Resolver) {
        let (record, from) = (&resolver.record, resolver.viewpoint());
        let expires = record.expires().min(resolver.scope.started + limits::RENDER_CACHE_MS);
        let bytes = document.markup.length() * COPIES + size_of_val(&*document.outline);
        if self.newcomers.has_place(document.family, &key)
            && let Ok(entry) =
                self.documents.admit((document.clone(), bytes), record, from, expires)
        {
            self.newcomers.note_kept(document.family, key.len() + bytes);
            self.documents.insert(key, entry, from);
        }
    }
}

/// The parts must hold all that a render is given, but for the content and the headers.
pub fn document_key(parts: &[&str]) -> String {
    if parts.iter().map(|part| part.len()).sum::<usize>() > PLAIN_KEY_BYTES {
        return Digest::of_parts(parts).to_string();
    }
    parts.join("\0")
}

/// Fails only with a response that site code threw. With a key, the document may be cached.
pub async fn document(
    resolver: &Rc<Resolver>,
    caches: &Caches,
    root: Value,
    kind: DocumentKind,
    key: Option<String>,
) -> Result<Rc<Document>> {
    let (renderer, runtime) = (Renderer::of(resolver), resolver.runtime());
    // The links of what Studio drafts point back to it.
    let is_cached = runtime.settings().render_cache && resolver.content.view().pointer().is_none();
    let has_globals = kind == DocumentKind::WithGlobals;
    if is_cached {
        // A global section that may not be kept would keep its document from being kept.
        let whole = root.shared_native().filter(|_| !has_globals);
        renderer.state.cache.get_or_init(|| (caches.sections.clone(), whole));
    }
    let family = caches.newcomers.family_of(root.native());
    let globals = if has_globals { Box::pin(head_of_globals(renderer)).await } else { Vec::new() };
    let mut body = Markup::with_capacity(BODY_BYTES);
    if runtime.build.has_layout {
        Box::pin(draw_in_layout(renderer, &caches.route_files, root, &mut body)).await?;
    } else {
        renderer.draw_all(&ResolvedSection::group(root).into(), &mut body)?;
    }
    if let Some(answer) = renderer.state.answer.take() {
        return Err(answer);
    }
    renderer.state.byproducts.head.borrow_mut().splice(0..0, globals);
    let document = Rc::new(finished(renderer, family, shell::around(renderer, &body, kind)?));
    if let Some(key) = key.filter(|_| is_cached) {
        caches.keep(key, &document, resolver);
    }
    Ok(document)
}

fn finished(renderer: Renderer, family: Family, markup: Markup) -> Document {
    let resolver = renderer.resolver;
    let (status, headers) = resolver.response_parts();
    if headers.get("set-cookie").is_some() {
        resolver.record.flag(Hazard::Private);
    } else if status.is_some() || !headers.is_empty() {
        resolver.record.flag(Hazard::NoCache);
    }
    let outermost = renderer.state.outermost.take();
    Document {
        outline: if resolver.options.is_outlined {
            outline::of(&markup, &outermost)
        } else {
            Vec::new()
        },
        sampled: resolver.failures.sampled(),
        markup,
        vary: match resolver.is_cache_allowed.get() {
            true => resolver.request().vary_if_anonymous(),
            false => resolver.record.vary(),
        },
        failures: resolver.failures.list(),
        reused_sections: renderer.state.byproducts.reused.get(),
        for_sockets: OnceCell::new(),
        for_http: OnceCell::new(),
        tag: OnceCell::new(),
        family,
        status,
        headers,
    }
}

/// The head of the theme and the global sections. They are drawn apart, so that neither their
/// failures nor their cookies become those of the section on show.
async fn head_of_globals(shown: Renderer<'_>) -> Vec<Piece> {
    let Options { uses_samples, is_outlined, .. } = shown.resolver.options;
    let apart =
        shown.resolver.aside(Options { uses_samples, is_outlined, ..Options::of_preview() });
    let renderer = Renderer::of(&apart);
    if let Some(cache) = shown.state.cache.get() {
        renderer.state.cache.get_or_init(|| cache.clone());
    }
    apart.failures.mute();
    renderer.add_to_head(scripts::events(&apart.runtime().settings(), &Value::Undefined), None);
    if let Ok(globals) = sections::globals(&apart, &apart.start()).await {
        let _ = renderer.draw_all(&globals, &mut Markup::default());
    }
    shown.resolver.record.inherit(&apart.record, None);
    renderer.state.byproducts.head.take()
}

/// A layout that fails costs the page its own markup, but not its sections.
async fn draw_in_layout(
    renderer: Renderer<'_>,
    files: &RouteFiles,
    root: Value,
    out: &mut Markup,
) -> Result<()> {
    let (resolver, page) = (renderer.resolver, Value::from(ResolvedSection::group(root)));
    let scope = &resolver.scope;
    let layouts = match files.load(scope).await {
        Ok(routes) => routes.root_layouts(),
        Err(failure) => {
            resolver.report(&failure, false);
            return draw_without_layout(renderer, &page, out);
        }
    };
    let making = scope.call_untimed(Operation::Layout, [page.clone(), layouts], Code::RenderFailed);
    let timeout = || Err(Failure::new(Code::Timeout, format!("no answer within {LAYOUT_MS} ms")));
    let element = within(&*scope.runtime.platform, LAYOUT_MS, making).await.unwrap_or_else(timeout);
    match element.and_then(|element| renderer.draw_in_host(Drawing::Element(&element), out)) {
        Ok(()) => return Ok(()),
        Err(failure) if failure.answer.is_some() => return Err(failure),
        Err(failure) => resolver.report(&failure.context("routes/_app.tsx"), false),
    }
    renderer.state.byproducts.head.take();
    draw_without_layout(renderer, &page, out)
}

/// It is the layout that links the stylesheet, which deco's sites all serve at one path.
fn draw_without_layout(renderer: Renderer, page: &Value, out: &mut Markup) -> Result<()> {
    if renderer.resolver.runtime().build.files.contains_key(STYLESHEET) {
        renderer.add_to_head(format!(r#"<link rel="stylesheet" href="{STYLESHEET}">"#), None);
    }
    renderer.draw_all(page, out)
}

/// For a route of the site's own, whose layouts are already around its element.
pub fn document_around(renderer: Renderer, element: &Value) -> Result<Markup> {
    let mut body = Markup::default();
    let drawn = renderer.draw_in_host(Drawing::Element(element), &mut body);
    let html = drawn.and_then(|()| shell::around(renderer, &body, DocumentKind::Whole));
    renderer.state.byproducts.head.take();
    html
}
