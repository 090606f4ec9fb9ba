//! The site's routes: gathering them from their sources, and running the one that matches.

use super::keys::{Builtin, Kind, PAGE_HANDLER, REDIRECT_HANDLER};
use super::loaders::position;
use super::route_index::Source;
use super::{At, Deferred, Implementation, LOOKS_PER_STEP, Occasion, Render, StepKind};
use crate::cache::{Facet, Hazard, Keeper};
use crate::failure::{Code, Failure, Result};
use crate::host::{Operation, Task};
use crate::value::{RESOLVE_TYPE, Text, Value, object};
use futures_util::FutureExt;
use futures_util::future::{Shared, join_all};
use hashbrown::HashSet;
use std::rc::Rc;

pub use super::route_index::{Matched, RouteIndex, Routes, match_template};

const OLDER_ROUTER: &str = "./routes/[...catchall].tsx";
/// When to gather again, if a source failed in a way that may pass.
const RETRY_MS: f64 = 5000.0;

/// What a route's handler comes to.
pub enum Handling {
    /// A page to draw.
    Page(Value),
    Redirect(Value),
    /// A response that site code made.
    Response(Value),
}

fn route(template: Text, is_exact: bool, handler: Value) -> Value {
    object! {"pathTemplate": template, "isHref": is_exact, "handler": object! {"value": handler}}
}

impl Render {
    /// A handler waits, unresolved, until its route is the one that matches.
    pub(super) fn unrun_handler(&self, raw: &Value, at: &At) -> Value {
        Deferred::of(raw, at.chain.without_resolver().clone())
    }

    pub(super) fn page_routes(&self, props: &Value, at: &At) -> Result<Value> {
        at.record.note(Facet::Revision);
        let visible: HashSet<&str> =
            props.get("alwaysVisiblePages").items().iter().filter_map(Value::as_str).collect();
        let is_hidden =
            |path: &str| props.get("hidePagesInDeco").is_truthy() && !visible.contains(path);
        let (unpaged, page) = (Value::reference(PAGE_HANDLER), Text::from("page"));
        self.listed(self.content.blocks().filter_map(|(id, _)| {
            let path = self.content.page_path(id)?;
            let joint = if path.contains('?') { '&' } else { '?' };
            let template =
                if is_hidden(&path) { format!("{path}{joint}*rdc=true*").into() } else { path };
            let members = unpaged.entries().iter().cloned();
            let handler =
                Value::object(members.chain([(page.clone(), Value::reference(id.clone()))]));
            Some(route(template, false, handler))
        }))
    }

    pub(super) fn redirect_routes(&self, at: &At) -> Result<Value> {
        at.record.note(Facet::Revision);
        self.listed(self.content.blocks().filter_map(|(id, found)| {
            let code = self.content.implementation(found.block.resolve_type()?)?;
            matches!(code, Implementation::Builtin(Builtin::Redirect)).then_some(())?;
            let block = self.unresolved(id, &found);
            let redirect = block.get("redirect");
            let from = redirect.get("from").as_text()?;
            let is_exact = from.starts_with("http") || !from.contains('*') && !from.contains("/:");
            Some(route(from.clone(), is_exact, redirect.with(RESOLVE_TYPE, REDIRECT_HANDLER)))
        }))
    }

    /// Any caller can ask for these lists, as often as it likes, so making one is counted.
    fn listed(&self, routes: impl Iterator<Item = Value>) -> Result<Value> {
        self.steps(self.content.snapshot.iter().len() / LOOKS_PER_STEP * 8)?;
        routes
            .map(|route| self.steps(2).map(|()| route))
            .collect::<Result<Vec<_>>>()
            .map(Value::list)
    }

    /// Each source is kept by itself, so one that depends on the visitor costs only its own routes.
    pub async fn routes(self: &Rc<Self>) -> Routes {
        let website = self.content.apps.website();
        let sources = match website.get("routes") {
            Value::Undefined => self.default_route_sources(),
            Value::List(sources) => sources.to_vec(),
            source => vec![source.clone()],
        };
        let test = Some(website.get("abTesting")).filter(
            |test| matches!(test, Value::Deferred(test) if test.raw.get("enabled").is_truthy()),
        );
        let sources =
            sources.iter().map(|source| (source, false)).chain(test.map(|test| (test, true)));
        let each = sources
            .enumerate()
            .map(|(place, (source, is_test))| self.routes_of(place, source, is_test));
        Routes(join_all(each).await)
    }

    async fn routes_of(self: &Rc<Self>, place: usize, source: &Value, is_test: bool) -> Source {
        let (cache, key) = (&self.engine.routes, place.to_string());
        let candidates = cache.candidates(&key, self.viewpoint(), self.started);
        match self.first_that_serves(candidates, &self.start()).await {
            Some(entry) => Source::Kept(entry),
            None => Box::pin(self.gather(&key, source, is_test)).await,
        }
    }

    async fn gather(self: &Rc<Self>, key: &str, source: &Value, is_test: bool) -> Source {
        let (stage, engine) = (self.next_stage(Occasion::default()), &self.engine);
        let at = At { skips_dangling: !is_test, ..stage.start() };
        at.record.note(Facet::Revision);
        let outcome = if is_test {
            stage.ab_test_route(source, &at).await
        } else {
            stage.force(source, &at).await
        };
        let index = match outcome.map(|value| stage.open(&value)) {
            Err(failure) | Ok(Value::Failed(failure)) => {
                stage.report(&failure, false);
                RouteIndex::default()
            }
            Ok(routes) => RouteIndex::new(&routes.flattened()),
        };
        // That a route's loader allows no caching says nothing of the pages that it leads to.
        self.record.inherit(&stage.record, Some(Keeper::Routes));
        let is_transient =
            |failure: &Failure| matches!(failure.code, Code::Timeout | Code::LoaderFailed);
        let is_retried = stage.failures().iter().any(is_transient);
        let expires = if is_retried { engine.platform.now() + RETRY_MS } else { f64::MAX };
        if !engine.settings().caches || index.holds_functions() {
            return Source::Own(index.into());
        }
        let (bytes, from) = (index.bytes(), self.viewpoint());
        match engine.routes.admit((index, bytes), &stage.record, from, expires) {
            Ok(entry) => {
                engine.routes.insert(key, entry.clone(), from);
                Source::Kept(entry)
            }
            Err(index) => Source::Own(index.into()),
        }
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
    async fn ab_test_route(self: &Rc<Self>, test: &Value, at: &At) -> Result<Value> {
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
                let mut at = at.prop("page").deferred().expecting(super::Place::Section);
                at.first_byte = self.first_byte();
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

    /// `?__decoFBT=<ms>`. Bots get the whole page.
    fn first_byte(&self) -> Option<Shared<Task<()>>> {
        let request = self.request();
        request.url().query().filter(|query| query.contains("__decoFBT="))?;
        let ms = request.query("__decoFBT").first()?.parse::<u32>().ok().filter(|ms| *ms > 0)?;
        let is_whole = request.is_bot() || !request.query("asJson").is_empty();
        let ms = f64::from(ms).min(self.engine.settings().render_time_ms);
        (!is_whole).then(|| self.engine.platform.sleep(ms).shared())
    }

    async fn respond_with(self: &Rc<Self>, function: Value, at: &At) -> Result<Handling> {
        at.record.flag(Hazard::NoStore);
        let response = self.call(
            Operation::ApplyToRequest,
            [function, position(at), "handler".into()],
            Code::LoaderFailed,
        );
        response.await.map(Handling::Response)
    }
}
