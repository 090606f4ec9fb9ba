//! A preview, from its URL and props to its document. HTTP, the socket and MCP all come here.

use crate::cache::{Cached, Facet, Footprint};
use crate::decofile::{Draft, RecentDrafts};
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::pattern::match_template;
use crate::platform::Platform;
use crate::render::{self, Document, DocumentKind, Renderer, scripts};
use crate::request::form::{self, Numbers, only_steers};
use crate::request::{Request, percent_decode};
use crate::resolve;
use crate::resolve::{
    Content, Options, ResolvedSection, Resolver, Route, Source, confine, samples,
};
use crate::value::{self, Value};
use std::rc::Rc;

const PREFIXES: [&str; 2] = ["/live/previews", "/deco/previews"];
const DECOFILE: &str = "__decofile";

/// The block that a path names, still percent-encoded; `None` if it is no preview's path.
pub fn block_in(path: &str) -> Option<&str> {
    let rest = PREFIXES.iter().find_map(|prefix| path.strip_prefix(prefix))?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
}

/// What a preview's URL asks for. A socket keeps those of its last messages, so as not to parse them again.
pub struct Target {
    /// A GET of the preview's own URL.
    pub request: Request,
    /// With `path` and `pathTemplate`, that of the page at this path.
    page: Option<Request>,
}

impl Target {
    pub fn new(request: Request) -> Self {
        Self { page: simulated_request(&request), request }
    }

    /// The request as site code sees it.
    fn visit(&self) -> &Request {
        self.page.as_ref().unwrap_or(&self.request)
    }
}

#[derive(Clone, Copy)]
pub struct Preview<'a> {
    pub target: &'a Target,
    /// JSON. Without it, the props are read from the URL.
    pub props: Option<&'a str>,
    /// A socket's draft.
    pub draft: Option<&'a Rc<Draft>>,
    /// It came over a socket.
    pub is_message: bool,
    /// Its reply is to come in parts.
    pub is_outlined: bool,
}

impl Preview<'_> {
    fn key(&self, props: Option<&str>, content: &Content) -> String {
        // Props may keep a secret only beside a draft, so the two kinds are kept apart.
        let form = match (self.is_message, &content.draft) {
            (false, None) => "preview",
            (false, Some(_)) => "drafted preview",
            (true, None) => "reply",
            (true, Some(_)) => "drafted reply",
        };
        let form = if self.is_outlined { &[form, "in parts"].join(" ") } else { form };
        let url = self.target.request.url.as_str();
        match props {
            Some(props) => render::document_key(&[form, url, props]),
            None => render::document_key(&[form, url]),
        }
    }
}

pub struct Previewed {
    pub content: Content,
    /// Fails with a response that site code threw, or if the props are past a limit.
    pub document: Result<Rc<Document>>,
    origin: Origin,
}

enum Origin {
    Cache(Rc<Cached<Rc<Document>>>),
    Render(Rc<Resolver>),
}

impl Previewed {
    fn kept(content: Content, entry: Rc<Cached<Rc<Document>>>) -> Self {
        Self { content, document: Ok(entry.value.clone()), origin: Origin::Cache(entry) }
    }

    /// Absent if the document came from the cache.
    pub fn resolver(&self) -> Option<&Rc<Resolver>> {
        if let Origin::Render(resolver) = &self.origin { Some(resolver) } else { None }
    }

    /// What it read of the decofile, which is what a watch follows.
    pub fn content_read(&self) -> Footprint {
        match &self.origin {
            Origin::Cache(entry) => entry.admitted.footprint.clone().keeping(Facet::is_content),
            Origin::Render(resolver) => resolver.record.content_footprint(resolver.viewpoint()),
        }
    }
}

/// The cached document, if it can be found from the text of the preview alone.
pub fn at_hand(engine: &Engine, preview: Preview, now: f64) -> Option<Previewed> {
    // Long props are hashed, which a miss would do twice, and a draft in them has yet to be read.
    if preview
        .props
        .is_some_and(|json| json.len() > render::PLAIN_KEY_BYTES || json.contains(DECOFILE))
    {
        return None;
    }
    let published = engine.content_at_hand(&preview.target.request, now)?;
    let content = Content { draft: preview.draft.cloned(), ..published };
    let key = preview.key(preview.props, &content);
    let entry = engine.drawing.document(&key, content.viewpoint(preview.target.visit()), now)?;
    Some(Previewed::kept(content, entry))
}

/// Fails if the request is malformed.
pub async fn render(engine: &Engine, preview: Preview<'_>, now: f64) -> Result<Previewed> {
    let Preview { target, props, draft, is_message, .. } = preview;
    let request = &target.request;
    let mut content = Content { draft: draft.cloned(), ..engine.content(request, now).await? };
    let in_query = props.is_none().then(|| request.query("props")).flatten();
    let in_query = in_query.as_deref().map(form::json_parameter).transpose();
    let in_query = in_query.map_err(|failure| failure.context("props"))?;
    let props = props.or(in_query.as_deref());
    let props =
        props.map(|json| take_draft(&engine.recent_drafts, json, &mut content)).transpose()?;
    let key = preview.key(props, &content);
    if let Some(entry) = engine.drawing.document(&key, content.viewpoint(target.visit()), now) {
        return Ok(Previewed::kept(content, entry));
    }

    let room = engine.room_to_parse(props.unwrap_or_default()).await;
    let _room = room.map_err(|failure| failure.context("props"))?;
    let props = props.map_or_else(|| query_as_props(request, is_message), parse_props)?;
    let block = percent_decode(block_in(request.url.path()).unwrap_or_default())?;
    let options = options(&*engine.runtime.platform, preview)?;
    let resolver =
        Resolver::new(&engine.resolving, content.clone(), target.visit().clone(), options);
    let document = async {
        let root = root(&resolver, &block, &props).await?;
        let is_page = |shown: &Value| shown.native().is_some_and(|it: &ResolvedSection| it.is_page);
        let has_globals =
            request.query("__globals").is_some() && !root.flattened().iter().any(is_page);
        let kind = if has_globals { DocumentKind::WithGlobals } else { DocumentKind::Whole };
        render::document(&resolver, &engine.drawing, root, kind, Some(key)).await
    };
    let document = document.await;
    Ok(Previewed { content, document, origin: Origin::Render(resolver) })
}

/// Moves a `__decofile` from the props to the content, and gives the props that are left.
fn take_draft<'a>(recent: &RecentDrafts, json: &'a str, content: &mut Content) -> Result<&'a str> {
    if !json.contains(DECOFILE) {
        return Ok(json);
    }
    let members = value::members(json).map_err(|failure| failure.context("props"))?;
    let member = |name| {
        members.iter().rfind(|(key, text)| &**key == name && *text != "null").map(|(_, text)| *text)
    };
    let Some(decofile) = member(DECOFILE) else { return Ok(json) };
    let draft = recent.read(decofile, &content.snapshot);
    content.draft = Some(draft.map_err(|failure| failure.context(DECOFILE))?);
    Ok(member("__props").unwrap_or("{}"))
}

fn options(platform: &dyn Platform, preview: Preview) -> Result<Options> {
    let Preview { target, is_outlined, .. } = preview;
    let uses_samples = samples::are_asked_for(&target.request);
    let mut options = Options { uses_samples, is_outlined, ..Options::of_preview() };
    if let Some(page) = &target.page
        && let Some(template) = target.request.query("pathTemplate")
    {
        let params = match_template(platform, &template, &page.url);
        let params = params.map_err(|failure| failure.context("pathTemplate"))?;
        options.route = Route::new(template.into(), params.unwrap_or_default());
    }
    Ok(options)
}

/// With no block, the document holds only the script through which an editor takes over.
async fn root(resolver: &Rc<Resolver>, block: &str, props: &Value) -> Result<Value> {
    if block.is_empty() {
        Renderer::of(resolver).add_to_head(scripts::controls(resolver, &Value::Undefined), None);
        return Ok(Value::Undefined);
    }
    let (at, props) = (resolver.start(), props.without(&[value::RESOLVE_TYPE]));
    let props = confine::confine(resolver, &props, Source::Request, &at).await?;
    resolve::preview::preview(resolver, &block.into(), &props, &at).await
}

fn simulated_request(request: &Request) -> Option<Request> {
    let (path, _) = request.query("path").zip(request.query("pathTemplate"))?;
    let mut page = request.clone();
    page.url.set_path(&path);
    Some(page)
}

pub fn parse_props(json: &str) -> Result<Value> {
    let props = if json.trim().is_empty() { Ok(Value::Null) } else { value::parse(json) };
    match props.map_err(|failure| failure.context("props"))? {
        Value::Null => Ok(Value::empty_object()),
        props @ Value::Object(_) => Ok(props),
        _ => Err(Failure::bad_message("props must be a JSON object")),
    }
}

/// Over HTTP every parameter is a prop, as in deco. A message's URL also steers its render, and
/// what does only that is left out.
fn query_as_props(request: &Request, is_message: bool) -> Result<Value> {
    let steers = |name: &str| {
        name.starts_with("__") || only_steers(name) || ["path", "pathTemplate"].contains(&name)
    };
    let is_prop = |name: &str| {
        if !is_message { !["__globals", samples::PARAMETER].contains(&name) } else { !steers(name) }
    };
    let pairs = request.url.query_pairs().filter(|(name, _)| is_prop(name));
    form::nest(pairs.map(|(name, text)| (name, Value::from(&*text))), Numbers::AreKeys)
}
