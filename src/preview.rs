//! A preview, from its URL and props to its document. HTTP, the socket and MCP all come here.

use crate::cache::Viewpoint;
use crate::decofile::Draft;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::render::{Document, Dress};
use crate::request::form::{self, Numbers, only_steers};
use crate::request::{Request, percent_decode};
use crate::resolve::routes::match_template;
use crate::resolve::{Content, Occasion, Render, Route, Source};
use crate::sections;
use crate::value::{self, Value};
use std::rc::Rc;

const PREFIXES: [&str; 2] = ["/live/previews", "/deco/previews"];
const DECOFILE: &str = "__decofile";

/// The block that a path names, still percent-encoded; `None` if it is no preview's path.
pub fn block_in(path: &str) -> Option<&str> {
    let rest = PREFIXES.iter().find_map(|prefix| path.strip_prefix(prefix))?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
}

pub struct Preview<'a> {
    /// A GET of the preview's own URL.
    pub request: Request,
    /// JSON. Without it, the props are read from the URL.
    pub props: Option<&'a str>,
    /// A socket's draft.
    pub draft: Option<Rc<Draft>>,
    /// It came over a socket.
    pub is_message: bool,
}

pub struct Previewed {
    pub content: Content,
    /// Fails with a response that site code threw, or if the props are past a limit.
    pub document: Result<Rc<Document>>,
    /// Absent if the document came from the cache.
    pub render: Option<Rc<Render>>,
}

impl Engine {
    /// Fails if the request is malformed.
    pub(crate) async fn preview(
        self: &Rc<Self>,
        preview: Preview<'_>,
        now: f64,
    ) -> Result<Previewed> {
        let Preview { request, props, draft, is_message } = preview;
        let mut content = self.content(&request, now).await?;
        content.draft = draft;
        let in_query = props.is_none().then(|| request.query("props")).flatten();
        let in_query = in_query.as_deref().map(form::json_parameter).transpose();
        let in_query = in_query.map_err(|failure| failure.context("props"))?;
        let props = props
            .or(in_query.as_deref())
            .map(|json| self.take_draft(json, &mut content))
            .transpose()?;

        // Props may keep a secret only beside a draft, so the two kinds are kept apart.
        let form = match (is_message, &content.draft) {
            (false, None) => "preview",
            (false, Some(_)) => "drafted preview",
            (true, None) => "reply",
            (true, Some(_)) => "drafted reply",
        };
        let key = Self::document_key(&[form, request.url.as_str(), props.unwrap_or("-")]);
        let simulated = simulated_request(&request);
        let viewpoint = Viewpoint::new(&content, simulated.as_ref().unwrap_or(&request));
        if let Some(document) = self.cached_document(&key, viewpoint, now) {
            return Ok(Previewed { content, document: Ok(document), render: None });
        }

        let _room = match props {
            Some(json) => {
                self.room_to_parse(json).await.map_err(|failure| failure.context("props"))?
            }
            None => Default::default(),
        };
        let props = match props {
            Some(json) => parse_props(json)?,
            None => query_as_props(&request, is_message)?,
        };
        let block = percent_decode(block_in(request.url.path()).unwrap_or_default())?.into_owned();
        let dress =
            if request.query("__globals").is_some() { Dress::WithGlobals } else { Dress::Whole };
        let occasion = self.occasion(&request, simulated.as_ref())?;
        let render =
            Render::new(self.clone(), content.clone(), simulated.unwrap_or(request), occasion);
        let document = Box::pin(render.show(&block, &props, dress, &key)).await;
        Ok(Previewed { content, document, render: Some(render) })
    }

    /// Moves a `__decofile` from the props to the content, and gives the props that are left.
    fn take_draft<'a>(&self, json: &'a str, content: &mut Content) -> Result<&'a str> {
        if memchr::memmem::find(json.as_bytes(), DECOFILE.as_bytes()).is_none() {
            return Ok(json);
        }
        let members = value::members(json).map_err(|failure| failure.context("props"))?;
        let member = |name| {
            members
                .iter()
                .rfind(|(key, text)| &**key == name && *text != "null")
                .map(|(_, text)| *text)
        };
        let Some(decofile) = member(DECOFILE) else { return Ok(json) };
        let draft = self.recent_drafts.read(decofile, &content.snapshot);
        content.draft = Some(draft.map_err(|failure| failure.context(DECOFILE))?);
        Ok(member("__props").unwrap_or("{}"))
    }

    fn occasion(&self, request: &Request, simulated: Option<&Request>) -> Result<Occasion> {
        let mut occasion = Occasion::of_preview();
        if let Some((page, template)) = simulated.zip(request.query("pathTemplate")) {
            let params = match_template(&*self.platform, &template, &page.url);
            let params = params.map_err(|failure| failure.context("pathTemplate"))?;
            occasion.route = Route::new(template.into(), params.unwrap_or_default());
        }
        Ok(occasion)
    }
}

impl Render {
    async fn show(
        self: &Rc<Self>,
        block: &str,
        props: &Value,
        mut dress: Dress,
        key: &str,
    ) -> Result<Rc<Document>> {
        if block.is_empty() {
            self.canvas.add_to_head(sections::controls_script(self, &Value::Undefined));
            return self.document(Value::Undefined, dress, Some(key)).await;
        }
        let at = self.start();
        let props =
            self.confine(&props.without(&[value::RESOLVE_TYPE]), Source::Request, &at).await?;
        let root = self.preview(&block.into(), &props, &at).await?;
        if root
            .flattened()
            .iter()
            .any(|shown| matches!(shown, Value::Section(section) if section.is_page))
        {
            dress = Dress::Whole;
        }
        self.document(root, dress, Some(key)).await
    }
}

/// With `path` and `pathTemplate`, the request is that of a page at this path.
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
    let is_prop = |name: &str| if !is_message { name != "__globals" } else { !steers(name) };
    let pairs = request.url.query_pairs().filter(|(name, _)| is_prop(name));
    form::nest(pairs.map(|(name, text)| (name, Value::from(&*text))), Numbers::AreKeys)
}
