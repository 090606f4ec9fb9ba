//! `/deco/render`: one section, drawn again with other props.

use super::documents::answered;
use super::{Response, body, documents, sandbox};
use crate::cache::Facet;
use crate::decofile::Chain;
use crate::digest::{Digest, same_secret};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::pattern::match_template;
use crate::preview::parse_props;
use crate::render::{self, Document, DocumentKind, Renderer, link};
use crate::request::{Request, form};
use crate::resolve::{
    Clearance, Content, Options, Place, Position, Resolver, Route, Source, confine, exposure,
    samples, walk,
};
use crate::value::{self, RESOLVE_TYPE, Value};
use std::borrow::Cow;
use std::rc::Rc;

pub(super) async fn respond(
    engine: &Engine,
    request: Request,
    clearance: Clearance,
) -> Result<Response> {
    let response = answer_fetch(engine, request, clearance).await.unwrap_or_else(Response::from);
    Ok(response.with("content-security-policy", sandbox::WITHOUT_SCRIPTS))
}

async fn answer_fetch(engine: &Engine, request: Request, clearance: Clearance) -> Result<Response> {
    let now = engine.runtime.platform.now();
    let page = match page_request(engine, &request) {
        Ok(page) => page,
        Err(failure) => return unusable(&request, failure),
    };
    let content = engine.content(&page, now).await?;
    let form = if clearance == Clearance::Visitor { "fetch" } else { "cleared fetch" };
    let key = (request.is_safe() && content.draft.is_none())
        .then(|| render::document_key(&[form, request.url.as_str()]));
    let settings = engine.runtime.settings();
    let policy = Some(&*settings.fetch_cache_control);
    let kept = |key: &String| engine.drawing.document(key, content.viewpoint(&page), now);
    if let Some(entry) = key.as_ref().and_then(kept) {
        return Ok(documents::document_response(&request, entry.value.clone(), policy, None));
    }
    let link = Link::read(&request)?;
    let template = required(&request, "pathTemplate")?;
    let params = match_template(&*engine.runtime.platform, &template, &page.url);
    let params = params.map_err(|failure| failure.context("pathTemplate"))?;
    let options = Options {
        clearance,
        uses_samples: clearance != Clearance::Visitor && samples::are_asked_for(&request),
        route: Route::new(template.into(), params.unwrap_or_default()),
        render_salt: request.query("renderSalt").map(Into::into),
        cache_space: Digest::of_parts([link.base.to_json(), link.props.to_json()])
            .to_string()
            .into(),
        ..Options::default()
    };
    let saved = link.saved_section(&content)?;
    let resolver =
        Resolver::new(&engine.resolving, content, body::with_body(engine, page).await?, options);
    Ok(match Box::pin(link.draw(&resolver, &engine.drawing, saved, key)).await {
        Ok(document) => documents::document_response(&request, document, policy, Some(&resolver)),
        Err(failure) => for_htmx(&request, failure, &resolver),
    })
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
    kind: DocumentKind,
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
        let kind =
            request.query("fresh-partial").map_or(DocumentKind::Fragment, |_| DocumentKind::Whole);
        Ok(Self { props, base: base.unwrap_or_default(), chain, fingerprint, pass, kind })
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
        render::locate(content.view(), chain, self.fingerprint.as_deref()).map(Some)
    }

    async fn draw(
        &self,
        resolver: &Rc<Resolver>,
        caches: &render::Caches,
        saved: Option<(Value, Chain)>,
        key: Option<String>,
    ) -> Result<Rc<Document>> {
        let mut at = resolver.start().expecting(Place::Section);
        let raw = if self.stands_alone() {
            confine::confine(resolver, &self.props, Source::Request, &at).await?
        } else {
            let start = match saved {
                Some((saved, chain)) => {
                    at.chain = chain;
                    self.check_target(resolver, &saved, &at).await?;
                    let saved = match at
                        .chain
                        .block()
                        .filter(|id| resolver.content.view().is_drafted(id))
                    {
                        Some(id) => {
                            confine::confine(resolver, &saved, Source::Draft(id), &at).await?
                        }
                        None => saved,
                    };
                    let base = self.base.without(&[RESOLVE_TYPE]);
                    saved.merged(&confine::confine(resolver, &base, Source::Request, &at).await?)
                }
                None => confine::confine(resolver, &self.base, Source::Request, &at).await?,
            };
            let props = confine::confine(
                resolver,
                &self.props.without(&[RESOLVE_TYPE]),
                Source::Request,
                &at,
            )
            .await?;
            let raw =
                if start.as_object().is_some() { start.merged(&props) } else { start.clone() };
            Renderer::of(resolver).links().start_from(start, raw.clone());
            raw
        };
        let root = walk::resolve(resolver, &raw, at).await?;
        render::document(resolver, caches, root, self.kind, key).await
    }

    async fn check_target(
        &self,
        resolver: &Rc<Resolver>,
        saved: &Value,
        at: &Position,
    ) -> Result<()> {
        let (content, address) = (&resolver.content, at.chain.address());
        let (block, name) = (address.block.cloned(), saved.resolve_type().cloned());
        let (block, name) = (block.unwrap_or_default(), name.unwrap_or_default());
        at.record.note(Facet::Block(block.clone()));
        let given = self.fingerprint.as_ref().zip(self.pass.as_ref());
        let was_shown =
            given.is_some_and(|(at, pass)| same_secret(pass, &render::pass(resolver, &block, at)));
        let is_section = match content.kind_of(&name) {
            Some((kind, _)) => kind.is_drawn(),
            // A name that leads nowhere fails in its place, as it does on its page.
            None => content.implementation(&name).is_none(),
        };
        if !is_section
            || exposure::check_reference(content, &name).is_err()
            || !(was_shown || confine::may_show(resolver, &block, at).await)
        {
            return Err(Failure::new(Code::NotFound, "resolveChain does not lead to a section"));
        }
        confine::check_reference(resolver, &name, at).await
    }
}

fn required<'a>(request: &'a Request, name: &str) -> Result<Cow<'a, str>> {
    request
        .query(name)
        .ok_or_else(|| Failure::bad_message(format!("the {name} parameter is required")))
}

/// The request as the section's page would have it. Its origin stays ours, whatever `href` says,
/// since loaders build the URLs that they call from it.
fn page_request(engine: &Engine, request: &Request) -> Result<Request> {
    let url = engine.pages_of_links.get(request.url.as_str(), || -> Result<_> {
        let href = request.url.join(&required(request, "href")?);
        let href = href.map_err(|error| Failure::bad_message(format!("href: {error}")))?;
        let mut url = request.url.clone();
        url.set_path(href.path());
        url.set_query(href.query());
        Ok(url)
    })?;
    Ok(Request { url, ..request.clone() })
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
fn for_htmx(request: &Request, failure: Failure, resolver: &Rc<Resolver>) -> Response {
    let location = failure.answer.as_ref().and_then(|answer| answer.location.clone());
    let mut response = answered(failure, Some(resolver));
    if let Some(location) = location.filter(|_| request.header("hx-request").is_some()) {
        response.status = 200;
        response.headers.set("hx-redirect", location);
    }
    response
}
