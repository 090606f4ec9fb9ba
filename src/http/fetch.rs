//! `/deco/render`: one section, drawn again with other props.

use super::{documents::answered, sandbox};
use crate::cache::{Facet, Viewpoint};
use crate::digest::{Digest, same_secret};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::preview::parse_props;
use crate::render::{Document, Dress, link};
use crate::request::{Request, Response, form};
use crate::resolve::routes::match_template;
use crate::resolve::{At, Chain, Clearance, Content, Occasion, Place, Render, Route, Source};
use crate::value::{self, RESOLVE_TYPE, Value};
use std::{borrow::Cow, rc::Rc};

impl Engine {
    pub(super) async fn fetch_section(
        self: &Rc<Self>,
        request: Request,
        clearance: Clearance,
    ) -> Result<Response> {
        let response = self.answer_fetch(request, clearance).await.unwrap_or_else(Response::from);
        Ok(response.with("content-security-policy", sandbox::WITHOUT_SCRIPTS))
    }

    async fn answer_fetch(
        self: &Rc<Self>,
        request: Request,
        clearance: Clearance,
    ) -> Result<Response> {
        let now = self.platform.now();
        let page = match page_request(&request) {
            Ok(page) => page,
            Err(failure) => return unusable(&request, failure),
        };
        let content = self.content(&page, now).await?;
        let form = if clearance == Clearance::Visitor { "fetch" } else { "cleared fetch" };
        let key = request.is_safe().then(|| Self::document_key(&[form, request.url.as_str()]));
        let settings = self.settings();
        let policy = Some(&*settings.fetch_cache_control);
        let viewpoint = Viewpoint::new(&content, &page);
        if let Some(document) =
            key.as_ref().and_then(|key| self.cached_document(key, viewpoint, now))
        {
            return Ok(self.document_response(&request, document, policy, None));
        }
        let link = Link::read(&request)?;
        let template = required(&request, "pathTemplate")?;
        let params = match_template(&*self.platform, &template, &page.url);
        let params = params.map_err(|failure| failure.context("pathTemplate"))?;
        let occasion = Occasion {
            clearance,
            route: Route::new(template.into(), params.unwrap_or_default()),
            render_salt: request.query("renderSalt").map(Into::into),
            cache_space: Digest::of_parts([link.base.to_json(), link.props.to_json()]).to_string(),
            ..Occasion::default()
        };
        let saved = link.saved_section(&content)?;
        let render = Render::new(self.clone(), content, self.with_body(page).await?, occasion);
        Ok(match Box::pin(link.draw(&render, saved, key.as_deref())).await {
            Ok(document) => self.document_response(&request, document, policy, Some(&render)),
            Err(failure) => for_htmx(&request, failure, &render),
        })
    }
}

/// What a link says of its section.
struct Link {
    props: Value,
    /// What a preview or a draft had changed in the section.
    base: Value,
    chain: Option<Chain>,
    /// A digest of the section that stood at the end of the chain.
    fingerprint: Option<String>,
    pass: Option<String>,
    dress: Dress,
}

impl Link {
    fn read(request: &Request) -> Result<Self> {
        let props = parse_props(&required(request, "props")?)?;
        let base = request.query("__base").map(|text| parse_props(&form::json_parameter(&text)?));
        let base = base.transpose().map_err(|failure| failure.context("__base"))?;
        let chain =
            request.query("resolveChain").map(|json| Chain::from_wire(&value::parse(&json)?));
        let chain = chain.transpose().map_err(|failure| failure.context("resolveChain"))?;
        let fingerprint = request.query("__at").map(Into::into);
        let pass = request.query(link::PASS).map(Into::into);
        let dress = request.query("fresh-partial").map_or(Dress::Fragment, |_| Dress::Whole);
        Ok(Self { props, base: base.unwrap_or_default(), chain, fingerprint, pass, dress })
    }

    /// Props that name a block stand alone. Over a saved one, they could print its raw props.
    fn stands_alone(&self) -> bool {
        !self.props.get(RESOLVE_TYPE).is_nullish()
    }

    /// The saved section that it starts from, if it does, and where that stands.
    fn saved_section(&self, content: &Content) -> Result<Option<(Value, Chain)>> {
        if self.stands_alone() || self.base.resolve_type().is_some() {
            return Ok(None);
        }
        let chain = self.chain.as_ref().ok_or_else(|| {
            Failure::bad_message("resolveChain is required, unless props has a __resolveType")
        })?;
        content.locate(chain, self.fingerprint.as_deref()).map(Some)
    }

    async fn draw(
        &self,
        render: &Rc<Render>,
        saved: Option<(Value, Chain)>,
        key: Option<&str>,
    ) -> Result<Rc<Document>> {
        let mut at = render.start().expecting(Place::Section);
        let raw = if self.stands_alone() {
            render.confine(&self.props, Source::Request, &at).await?
        } else {
            let start = match saved {
                Some((saved, chain)) => {
                    at.chain = chain;
                    self.check_target(render, &saved, &at).await?;
                    let base = self.base.without(&[RESOLVE_TYPE]);
                    saved.merged(&render.confine(&base, Source::Request, &at).await?)
                }
                None => render.confine(&self.base, Source::Request, &at).await?,
            };
            let props =
                render.confine(&self.props.without(&[RESOLVE_TYPE]), Source::Request, &at).await?;
            let raw =
                if start.as_object().is_some() { start.merged(&props) } else { start.clone() };
            render.canvas.overridden.get_or_init(|| (raw.clone(), start));
            raw
        };
        let root = render.resolve(&raw, at).await?;
        render.document(root, self.dress, key).await
    }

    async fn check_target(&self, render: &Rc<Render>, saved: &Value, at: &At) -> Result<()> {
        let (content, address) = (&render.content, at.chain.address());
        let (block, name) = (address.block.cloned(), saved.resolve_type().cloned());
        let (block, name) = (block.unwrap_or_default(), name.unwrap_or_default());
        at.record.note(Facet::Block(block.clone()));
        let given = self.fingerprint.as_ref().zip(self.pass.as_ref());
        let was_shown = given.is_some_and(|(at, pass)| same_secret(pass, &render.pass(&block, at)));
        let is_section = match content.kind_of(&name) {
            Some((kind, _)) => kind.is_drawn(),
            // A name that leads nowhere fails in its place, as it does on its page.
            None => content.implementation(&name).is_none(),
        };
        if !is_section
            || content.check_reference(&name).is_err()
            || !(was_shown || render.may_show(&block, at).await)
        {
            return Err(Failure::new(Code::NotFound, "resolveChain does not lead to a section"));
        }
        render.check_reference(&name, at).await
    }
}

fn required<'a>(request: &'a Request, name: &str) -> Result<Cow<'a, str>> {
    request
        .query(name)
        .ok_or_else(|| Failure::bad_message(format!("the {name} parameter is required")))
}

/// The request as the section's page would have it. Its origin stays ours, whatever `href` says,
/// since loaders build the URLs that they call from it.
fn page_request(request: &Request) -> Result<Request> {
    let href = request.url.join(&required(request, "href")?);
    let href = href.map_err(|error| Failure::bad_message(format!("href: {error}")))?;
    let mut page = request.clone();
    page.url.set_path(href.path());
    page.url.set_query(href.query());
    Ok(page)
}

/// Says the first thing that is wrong with a link that names no page.
fn unusable(request: &Request, failure: Failure) -> Result<Response> {
    if let Some(key) = request.query(link::TOO_LONG) {
        let message =
            format!("{key}: {}; save the section, then try again", limits::LINK.exceeded());
        return Ok(Response::refusal(414, Code::TooLarge.as_str(), &message));
    }
    parse_props(&required(request, "props")?).and(Err(failure))
}

/// A browser follows a redirect unseen, and htmx would swap the whole page into the section.
fn for_htmx(request: &Request, failure: Failure, render: &Rc<Render>) -> Response {
    let location = failure.answer.as_ref().and_then(|answer| answer.location.clone());
    let mut response = answered(failure, Some(render));
    if let Some(location) = location.filter(|_| request.header("hx-request").is_some()) {
        response.status = 200;
        response.headers.set("hx-redirect", location);
    }
    response
}
