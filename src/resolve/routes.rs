//! The site's routes: gathering them from their sources, and running the one that matches.

use super::keys::{Builtin, PAGE_HANDLER, REDIRECT_HANDLER};
use super::route_index::{RouteIndex, Source};
use super::walk::LOOKS_PER_STEP;
use super::{
    Clearance, Deferred, Implementation, Options, Position, Resolver, builtins, loaders, matchers,
    reuse, sections, walk,
};
use crate::cache::{Facet, Hazard, Keeper};
use crate::decofile::{Kind, StepKind};
use crate::failure::{Code, Result};
use crate::host::Operation;
use crate::task::Task;
use crate::value::{RESOLVE_TYPE, Text, Value, object};
use futures_util::FutureExt;
use futures_util::future::{Shared, join_all};
use hashbrown::HashSet;
use std::rc::Rc;

pub use super::route_index::{Matched, Routes};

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

/// A handler waits, unresolved, until its route is the one that matches.
pub(super) fn unrun_handler(raw: &Value, at: &Position) -> Value {
    Deferred::of(raw, at.chain.without_resolver().clone())
}

pub(super) fn page_routes(resolver: &Resolver, props: &Value, at: &Position) -> Result<Value> {
    at.record.note(Facet::Revision);
    let visible: HashSet<&str> =
        props.get("alwaysVisiblePages").items().iter().filter_map(Value::as_str).collect();
    let is_hidden =
        |path: &str| props.get("hidePagesInDeco").is_truthy() && !visible.contains(path);
    let (unpaged, page) = (Value::reference(PAGE_HANDLER), Text::from("page"));
    listed(
        resolver,
        resolver.content.view().blocks().filter_map(|(id, _)| {
            let path = resolver.content.page_path(id)?;
            let joint = if path.contains('?') { '&' } else { '?' };
            let template =
                if is_hidden(&path) { format!("{path}{joint}*rdc=true*").into() } else { path };
            let members = unpaged.entries().iter().cloned();
            let handler =
                Value::object(members.chain([(page.clone(), Value::reference(id.clone()))]));
            Some(route(template, false, handler))
        }),
    )
}

pub(super) fn redirect_routes(resolver: &Resolver, at: &Position) -> Result<Value> {
    at.record.note(Facet::Revision);
    listed(
        resolver,
        resolver.content.view().blocks().filter_map(|(id, found)| {
            let code = resolver.content.implementation(found.block.resolve_type()?)?;
            matches!(code, Implementation::Builtin(Builtin::Redirect)).then_some(())?;
            let block = builtins::unresolved(resolver, id, &found);
            let redirect = block.get("redirect");
            let from = redirect.get("from").as_text()?;
            let is_exact = from.starts_with("http") || !from.contains('*') && !from.contains("/:");
            Some(route(from.clone(), is_exact, redirect.with(RESOLVE_TYPE, REDIRECT_HANDLER)))
        }),
    )
}

/// Any caller can ask for these lists, as often as it likes, so making one is counted.
fn listed(resolver: &Resolver, routes: impl Iterator<Item = Value>) -> Result<Value> {
    resolver.steps(resolver.content.snapshot.iter().len() / LOOKS_PER_STEP * 8)?;
    routes
        .map(|route| resolver.steps(2).map(|()| route))
        .collect::<Result<Vec<_>>>()
        .map(Value::list)
}

/// Each source is kept by itself, so one that depends on the visitor costs only its own routes.
pub async fn routes(resolver: &Rc<Resolver>) -> Routes {
    let website = resolver.content.apps.website();
    let sources = match website.get("routes") {
        Value::Undefined => default_route_sources(resolver),
        Value::List(sources) => sources.to_vec(),
        source => vec![source.clone()],
    };
    let test = Some(website.get("abTesting")).filter(|test| {
        test.native().is_some_and(|test: &Deferred| test.raw.get("enabled").is_truthy())
    });
    let sources = sources.iter().map(|source| (source, false)).chain(test.map(|test| (test, true)));
    let each = sources
        .enumerate()
        .map(|(place, (source, is_test))| routes_of(resolver, place, source, is_test));
    Routes(join_all(each).await)
}

async fn routes_of(resolver: &Rc<Resolver>, place: usize, source: &Value, is_test: bool) -> Source {
    // Apart, or a draft's routes would take the place of the published ones.
    let key = match resolver.content.draft {
        Some(_) => format!("{place} of a draft, for {:?}", resolver.options.clearance),
        None => place.to_string(),
    };
    let cache = &resolver.env.routes;
    let candidates = cache.candidates(&key, resolver.viewpoint(), resolver.scope.started);
    match reuse::first_that_serves(resolver, candidates, &resolver.start()).await {
        Some(entry) => Source::Kept(entry),
        None => Box::pin(gather(resolver, &key, source, is_test)).await,
    }
}

/// Published routes are the same for everyone. A draft's are confined as its caller is.
fn clearance_of_routes(resolver: &Resolver) -> Clearance {
    resolver.content.draft.as_ref().map_or(Clearance::Visitor, |_| resolver.options.clearance)
}

async fn gather(resolver: &Rc<Resolver>, key: &str, source: &Value, is_test: bool) -> Source {
    let stage = resolver.next_stage(Options::of_caller(clearance_of_routes(resolver)));
    let runtime = resolver.runtime();
    let at = Position { skips_dangling: !is_test, ..stage.start() };
    at.record.note(Facet::Revision);
    let outcome = if is_test {
        ab_test_route(&stage, source, &at).await
    } else {
        walk::force(&stage, source, &at).await
    };
    let index = match outcome.map(|value| stage.scope.open(&value)) {
        Err(failure) | Ok(Value::Failed(failure)) => {
            stage.report(&failure, false);
            RouteIndex::default()
        }
        Ok(routes) => RouteIndex::new(&routes.flattened()),
    };
    // That a route's loader allows no caching says nothing of the pages that it leads to.
    resolver.record.inherit(&stage.record, Some(Keeper::Routes));
    let expires = if stage.failures.may_pass() { runtime.now() + RETRY_MS } else { f64::MAX };
    if !runtime.settings().caches || index.holds_functions() {
        return Source::Own(index.into());
    }
    let (bytes, from) = (index.bytes(), resolver.viewpoint());
    match resolver.env.routes.admit((index, bytes), &stage.record, from, expires) {
        Ok(entry) => {
            resolver.env.routes.insert(key, entry.clone(), from);
            Source::Kept(entry)
        }
        Err(index) => Source::Own(index.into()),
    }
}

/// Saved pages and redirects, then the audiences of a site from before apps.
fn default_route_sources(resolver: &Resolver) -> Vec<Value> {
    let router =
        resolver.content.snapshot.get(OLDER_ROUTER).map(|block| block.peek()).unwrap_or_default();
    let at = resolver.start().then(StepKind::Resolvable, OLDER_ROUTER).prop("audiences");
    let audiences = router.get("audiences").items().iter().enumerate();
    let audiences = audiences.map(|(index, audience)| Deferred::of(audience, at.item(index).chain));
    [Builtin::Pages, Builtin::Redirects]
        .map(|own| Value::reference(own.key()))
        .into_iter()
        .chain(audiences)
        .collect()
}

/// The website app's `abTesting`, which sends some visitors to another site.
async fn ab_test_route(resolver: &Rc<Resolver>, test: &Value, at: &Position) -> Result<Value> {
    let test = walk::force(resolver, test, at).await?;
    if !matchers::matches(resolver, test.get("matcher"), at).await? {
        return Ok(Value::Undefined);
    }
    let proxy = test.without(&["matcher"]).with("url", test.get("urlToRunAgainst").clone());
    let handler = proxy.with(RESOLVE_TYPE, "website/handlers/proxy.ts");
    Ok(route("/*".into(), false, handler).with("highPriority", true))
}

pub async fn handle(resolver: &Rc<Resolver>, handler: &Value) -> Result<Handling> {
    let start = resolver.start();
    // A handler that a saved block or a flag holds comes back from resolving still unrun.
    let handler = walk::force(resolver, handler, &start).await?;
    let Some(unrun) = handler.native::<Deferred>() else {
        return respond_with(resolver, handler.clone(), &start).await;
    };
    let key = unrun.raw.resolve_type().cloned().unwrap_or_default();
    let at = start.along(unrun.chain.then(StepKind::Resolver, key.clone()));
    match resolver.content.implementation(&key) {
        Some(Implementation::Builtin(Builtin::PageHandler)) => {
            let mut at = at.prop("page").deferred().expecting(super::Place::Section);
            at.first_byte = first_byte(resolver);
            walk::resolve(resolver, unrun.raw.get("page"), at).await.map(Handling::Page)
        }
        Some(Implementation::Builtin(Builtin::RedirectHandler)) => {
            walk::resolve_props(resolver, &unrun.raw, &at).await.map(Handling::Redirect)
        }
        Some(Implementation::Site(module)) if module.kind == Kind::Handler => {
            let exports = module.load(&resolver.scope).await?;
            let props =
                sections::module_props(resolver, &module, &exports, &unrun.raw, &at).await?;
            let function = loaders::run(resolver, &module, &exports, "default", props, &at).await?;
            respond_with(resolver, function, &at).await
        }
        _ => Box::pin(handle(resolver, &handler)).await,
    }
}

/// `?__decoFBT=<ms>`. Bots get the whole page.
fn first_byte(resolver: &Resolver) -> Option<Shared<Task<()>>> {
    let request = resolver.request();
    request.url().query().filter(|query| query.contains("__decoFBT="))?;
    let ms = request.query("__decoFBT").first()?.parse::<u32>().ok().filter(|ms| *ms > 0)?;
    let is_whole = request.is_bot() || !request.query("asJson").is_empty();
    let ms = f64::from(ms).min(resolver.runtime().settings().render_time_ms);
    (!is_whole).then(|| resolver.runtime().platform.sleep(ms).shared())
}

async fn respond_with(resolver: &Rc<Resolver>, function: Value, at: &Position) -> Result<Handling> {
    at.record.flag(Hazard::NoStore);
    let response = resolver.scope.call(
        Operation::ApplyToRequest,
        [function, at.to_value(), "handler".into()],
        Code::LoaderFailed,
    );
    response.await.map(Handling::Response)
}
