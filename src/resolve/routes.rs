//! The site's routes: gathering them, ranking them, and finding the one for a URL.

use super::keys::{Builtin, Kind, PAGE_HANDLER, REDIRECT_HANDLER};
use super::loaders::position;
use super::{At, Deferred, Implementation, Render, StepKind, pattern};
use crate::cache::{Facet, Sharing};
use crate::failure::{Code, Failure, Result};
use crate::host::{Operation, Params, Platform};
use crate::value::{RESOLVE_TYPE, Text, Value, object};
use futures_util::future::join_all;
use hashlink::LinkedHashMap;
use std::{cmp::Reverse, rc::Rc};
use url::{Position, Url};

const HIGH_PRIORITY: usize = 1000;
const OLDER_ROUTER: &str = "./routes/[...catchall].tsx";
const RETRY_MS: f64 = 5000.0;

#[derive(Default)]
pub struct RouteTable {
    exact: LinkedHashMap<Text, Value>,
    /// Templates and their handlers, best first.
    ranked: Vec<(Text, Value)>,
    /// When to gather again, if a source of routes failed.
    retry_at: Option<f64>,
}

pub struct Matched {
    pub handler: Value,
    pub template: String,
    pub params: Params,
}

/// What a route's handler comes to.
pub enum Handling {
    /// A page to draw.
    Page(Value),
    Redirect(Value),
    /// A response that site code made.
    Response(Value),
}

impl RouteTable {
    fn new(routes: &[Value]) -> Self {
        let mut table = Self::default();
        let mut templates = LinkedHashMap::<Text, (usize, Value)>::new();
        for route in routes {
            let Some(template) = route.get("pathTemplate").as_text() else { continue };
            let handler = route.get("handler").get("value").clone();
            if route.get("isHref").is_truthy() {
                table.exact.replace(as_in_a_url(template).into(), handler);
            } else {
                let bonus = if route.get("highPriority").is_truthy() { HIGH_PRIORITY } else { 0 };
                templates.replace(template.clone(), (rank(template) + bonus, handler));
            }
        }
        let mut ranked: Vec<_> = templates.into_iter().enumerate().collect();
        ranked.sort_unstable_by_key(|(order, (_, (score, _)))| (Reverse(*score), *order));
        table.ranked =
            ranked.into_iter().map(|(_, (template, (_, handler)))| (template, handler)).collect();
        table
    }

    pub fn find(&self, platform: &dyn Platform, url: &Url) -> Option<Matched> {
        let whole = &url[Position::BeforePath..Position::AfterQuery];
        if let Some(handler) = self.exact.get(whole).or_else(|| self.exact.get(url.path())) {
            return Some(Matched {
                handler: handler.clone(),
                template: url.path().into(),
                params: Params::new(),
            });
        }
        // A template that is no valid pattern costs only its own route.
        self.ranked.iter().find_map(|(template, handler)| {
            let params = match_template(platform, template, url).ok()??;
            Some(Matched { handler: handler.clone(), template: template.to_string(), params })
        })
    }
}

fn rank(template: &str) -> usize {
    let score = |piece: &str| match piece {
        "*" => 0,
        _ if piece.starts_with(':') => 1,
        _ if piece.contains('*') => 2,
        _ => 3,
    };
    template.split('/').map(score).sum()
}

/// Editors type `/promoção`, and browsers ask for it percent-encoded.
fn as_in_a_url(path: &str) -> String {
    let url = Url::parse("http://localhost").and_then(|base| base.join(path));
    url.map_or_else(|_| path.into(), |url| url[Position::BeforePath..Position::AfterQuery].into())
}

/// The path's parameters, if the URL fits the template.
pub fn match_template(
    platform: &dyn Platform,
    template: &str,
    url: &Url,
) -> Result<Option<Params>> {
    let is_literal = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_".contains(&byte);
    if template.starts_with('/') && template.bytes().all(is_literal) {
        return Ok((template == url.path()).then(Params::new));
    }
    if template == "/*" {
        return Ok(Some(vec![("0".into(), url.path()[1..].into())]));
    }
    pattern::check_template(template, url.path().len())?;
    platform.match_route(template, url.as_str())
}

fn route(template: Text, is_exact: bool, handler: Value) -> Value {
    object! {"pathTemplate": template, "isHref": is_exact, "handler": object! {"value": handler}}
}

impl Render {
    /// A handler waits, unresolved, until its route is the one that matches.
    pub(super) fn unrun_handler(&self, raw: &Value, at: &At) -> Value {
        Deferred::of(raw, at.chain.without_resolver().clone())
    }

    pub(super) fn page_routes(&self, props: &Value, at: &At) -> Value {
        at.usage.note(Facet::Revision);
        let is_hidden = |path: &Text| {
            props.get("hidePagesInDeco").is_truthy()
                && !props.get("alwaysVisiblePages").items().contains(&path.clone().into())
        };
        Value::list(self.content.blocks().filter_map(|(id, _)| {
            let path = self.content.page_path(id)?;
            let joint = if path.contains('?') { '&' } else { '?' };
            let template =
                if is_hidden(&path) { format!("{path}{joint}*rdc=true*").into() } else { path };
            let handler = Value::reference(PAGE_HANDLER).with("page", Value::reference(id.clone()));
            Some(route(template, false, handler))
        }))
    }

    pub(super) fn redirect_routes(&self, at: &At) -> Value {
        let is_redirect = |key: &Text| {
            matches!(
                self.content.implementation(key),
                Some(Implementation::Builtin(Builtin::Redirect))
            )
        };
        Value::list(self.raw_blocks(at, &is_redirect).entries().iter().filter_map(|(_, block)| {
            let redirect = block.get("redirect");
            let from = redirect.get("from").as_text()?;
            let is_exact = !from.contains('*') && !from.contains("/:");
            Some(route(from.clone(), is_exact, redirect.with(RESOLVE_TYPE, REDIRECT_HANDLER)))
        }))
    }

    /// The table is kept for as long as the revision, unless a flag took part in making it.
    pub async fn route_table(self: &Rc<Self>) -> Rc<RouteTable> {
        let (apps, revision) = (&self.content.apps, self.content.snapshot.revision());
        if let Some((_, table)) = apps.routes.borrow().as_ref().filter(|(made_for, table)| {
            made_for == revision && table.retry_at.is_none_or(|time| self.started < time)
        }) {
            return table.clone();
        }
        let at = self.start();
        let sources = match apps.website().get("routes") {
            Value::Undefined => self.default_route_sources(),
            Value::List(sources) => sources.to_vec(),
            source => vec![source.clone()],
        };
        let mut routes = Vec::new();
        let gathered = join_all(sources.iter().map(|source| self.force(source, &at))).await;
        for outcome in gathered.into_iter().chain([self.ab_test_route(&at).await]) {
            match outcome.map(|value| self.open(&value)) {
                Err(failure) | Ok(Value::Failed(failure)) => self.report(&failure, false),
                Ok(value) => routes.extend(value.flattened()),
            }
        }
        let is_transient =
            |failure: &Failure| matches!(failure.code, Code::Timeout | Code::LoaderFailed);
        let retry_at =
            self.failures().iter().any(is_transient).then(|| self.engine.platform.now() + RETRY_MS);
        let table = Rc::new(RouteTable { retry_at, ..RouteTable::new(&routes) });
        if self.decisions.borrow().is_empty() {
            apps.routes.replace(Some((revision.clone(), table.clone())));
        }
        table
    }

    /// Saved pages and redirects, then the audiences of a site from before apps.
    fn default_route_sources(&self) -> Vec<Value> {
        let router =
            self.content.snapshot.get(OLDER_ROUTER).map(|block| block.peek()).unwrap_or_default();
        let at = self.start().then(StepKind::Resolvable, OLDER_ROUTER).prop("audiences");
        let audiences = router.get("audiences").items().iter().enumerate();
        let audiences =
            audiences.map(|(index, audience)| Deferred::of(audience, at.item(index).chain));
        [Builtin::Pages, Builtin::Redirects]
            .map(|own| Value::reference(own.key()))
            .into_iter()
            .chain(audiences)
            .collect()
    }

    /// The website app's `abTesting`, which sends some visitors to another site.
    async fn ab_test_route(self: &Rc<Self>, at: &At) -> Result<Value> {
        let test = self.content.apps.website().get("abTesting");
        let Value::Deferred(deferred) = test else { return Ok(Value::Undefined) };
        if !deferred.raw.get("enabled").is_truthy() {
            return Ok(Value::Undefined);
        }
        let test = self.force(test, at).await?;
        if !self.matches(test.get("matcher"), at).await? {
            return Ok(Value::Undefined);
        }
        let proxy = test.without(&["matcher"]).with("url", test.get("urlToRunAgainst").clone());
        let handler = proxy.with(RESOLVE_TYPE, "website/handlers/proxy.ts");
        Ok(route("/*".into(), false, handler).with("highPriority", true))
    }

    pub async fn handle(self: &Rc<Self>, handler: &Value) -> Result<Handling> {
        let start = self.start();
        // A handler that a saved block or a flag holds comes back from resolving still unrun.
        let handler = self.force(handler, &start).await?;
        let Value::Deferred(unrun) = &handler else {
            return self.respond_with(handler, &start).await;
        };
        let key = unrun.raw.resolve_type().cloned().unwrap_or_default();
        let at = start.along(unrun.chain.then(StepKind::Resolver, key.clone()));
        match self.content.implementation(&key) {
            Some(Implementation::Builtin(Builtin::PageHandler)) => {
                let at = at.prop("page").deferred().expecting(super::Place::Section);
                self.resolve(unrun.raw.get("page"), at).await.map(Handling::Page)
            }
            Some(Implementation::Builtin(Builtin::RedirectHandler)) => {
                self.resolve_props(&unrun.raw, &at).await.map(Handling::Redirect)
            }
            Some(Implementation::Site(module)) if module.kind == Kind::Handler => {
                let exports = module.load(self).await?;
                let props = self.module_props(&module, &exports, &unrun.raw, &at).await?;
                let function =
                    self.run_through_middleware(&module, &exports, "default", props, &at).await?;
                self.respond_with(function, &at).await
            }
            _ => Box::pin(self.handle(&handler)).await,
        }
    }

    async fn respond_with(self: &Rc<Self>, function: Value, at: &At) -> Result<Handling> {
        at.usage.restrict(Sharing::Private);
        let response = self.call(
            Operation::ApplyToRequest,
            [function, position(at), "handler".into()],
            Code::LoaderFailed,
        );
        response.await.map(Handling::Response)
    }
}
