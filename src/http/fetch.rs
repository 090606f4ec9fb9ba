//! `/deco/render`: one section, drawn again with other props.

use super::documents::answered;
use crate::cache::{Facet, Viewpoint};
use crate::digest::Digest;
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::preview::parse_props;
use crate::render::{Document, Dress, link};
use crate::request::{Request, Response, form};
use crate::resolve::routes::match_template;
use crate::resolve::{Chain, Content, Occasion, Place, Render, Source};
use crate::value::{self, RESOLVE_TYPE, Value};
use std::{borrow::Cow, rc::Rc};

/// Whoever writes a link chooses its props, so one that is opened directly may run no script.
/// htmx only reads the markup, and is not affected.
const SANDBOX: &str = "sandbox";

impl Engine {
    pub(super) async fn fetch_section(self: &Rc<Self>, request: Request) -> Result<Response> {
        let response = self.answer_fetch(self.with_body(request).await?).await;
        Ok(response.unwrap_or_else(Response::from).with("content-security-policy", SANDBOX))
    }

    async fn answer_fetch(self: &Rc<Self>, request: Request) -> Result<Response> {
        let now = self.platform.now();
        let page = match page_request(&request) {
            Ok(page) => page,
            Err(failure) => return unusable(&request, failure),
        };
        let content = self.content(&page, now).await?;
        let key = request.is_safe().then(|| Self::document_key(&["fetch", request.url.as_str()]));
        let settings = self.settings();
        let policy = Some(&*settings.fetch_cache_control);
        let viewpoint = Viewpoint { content: &content, request: &page };
        if let Some(document) =
            key.as_ref().and_then(|key| self.cached_document(key, viewpoint, now))
        {
            return Ok(self.document_response(&request, document, policy, None));
        }
        let Wanted { raw, chain, occasion } = self.wanted(&request, &page, &content)?;
        let render = Render::new(self.clone(), content, page, occasion);
        let is_partial = request.query("fresh-partial").is_some();
        let dress = if is_partial { Dress::Whole } else { Dress::Fragment };
        Ok(match Box::pin(draw(&render, &raw, chain, dress, key.as_deref())).await {
            Ok(document) => self.document_response(&request, document, policy, Some(&render)),
            Err(failure) => for_htmx(&request, failure, &render),
        })
    }

    fn wanted(&self, request: &Request, page: &Request, content: &Content) -> Result<Wanted> {
        let props = parse_props(&required(request, "props")?)?;
        let template = required(request, "pathTemplate")?;
        let params = match_template(&*self.platform, &template, &page.url);
        let base = request.query("__base").map(|text| parse_props(&form::json_parameter(&text)?));
        let base =
            base.transpose().map_err(|failure| failure.context("__base"))?.unwrap_or_default();
        let chain =
            request.query("resolveChain").map(|json| Chain::from_wire(&value::parse(&json)?));
        let chain = chain.transpose().map_err(|failure| failure.context("resolveChain"))?;
        let mut occasion = Occasion {
            params: params.map_err(|failure| failure.context("pathTemplate"))?.unwrap_or_default(),
            path_template: Some(template.into()),
            render_salt: request.query("renderSalt").map(Into::into),
            cache_space: "inline".into(),
            ..Occasion::default()
        };
        let confined = |props: &Value| content.confine(props, Source::Request);
        // Props that name a block stand alone. Over a saved one, they could print its raw props.
        if !props.get(RESOLVE_TYPE).is_nullish() {
            return Ok(Wanted { raw: confined(&props), chain: Chain::default(), occasion });
        }
        let props = props.without(&[RESOLVE_TYPE]);
        let (start, chain) = match chain {
            _ if base.resolve_type().is_some() => (confined(&base), Chain::default()),
            Some(chain) => {
                let (saved, chain) = content.locate(&chain, request.query("__at").as_deref())?;
                let name = saved.resolve_type().cloned().unwrap_or_default();
                if content.kind_of(&name).is_some_and(|(kind, _)| !kind.is_drawn())
                    || content.check_reference(&name).is_err()
                {
                    return Err(Failure::new(
                        Code::NotFound,
                        "resolveChain does not lead to a section",
                    ));
                }
                occasion.cache_space =
                    Digest::of_parts([base.to_json(), props.to_json()]).to_string();
                (saved.merged(&confined(&base.without(&[RESOLVE_TYPE]))), chain)
            }
            None => {
                return Err(Failure::bad_message(
                    "resolveChain is required, unless props has a __resolveType",
                ));
            }
        };
        let raw = if start.as_object().is_some() {
            start.merged(&confined(&props))
        } else {
            start.clone()
        };
        occasion.overridden = Some((raw.clone(), start));
        Ok(Wanted { raw, chain, occasion })
    }
}

struct Wanted {
    raw: Value,
    chain: Chain,
    occasion: Occasion,
}

async fn draw(
    render: &Rc<Render>,
    raw: &Value,
    chain: Chain,
    dress: Dress,
    key: Option<&str>,
) -> Result<Rc<Document>> {
    if let Some(block) = chain.address().block {
        render.usage.note(Facet::Block(block.clone()));
    }
    let root = render.resolve(raw, render.start().along(chain).expecting(Place::Section)).await?;
    render.document(root, dress, key).await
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
