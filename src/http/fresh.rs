//! Requests that the site's own routes and middleware take part in. They run after access has been
//! decided, and only around what is open to all.

use super::access::Admitted;
use super::pages::told;
use super::patience::Patience;
use super::{Response, Route, body, cors, files};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::fresh::SiteRoutes;
use crate::host::Operation;
use crate::host::Runtime;
use crate::request::{Headers, Request, SharedState};
use crate::resolve::{Continuation, Options, Resolver};
use crate::settings::TrailingSlash;
use crate::value::{Value, object};
use std::rc::Rc;
use url::Url;

const POLICY: &str = "content-security-policy";

/// Fresh has one spelling of each path.
pub(super) fn slash_redirect(runtime: &Runtime, url: &Url) -> Option<Response> {
    let (path, query) = (url.path(), url.query().filter(|query| !query.is_empty()));
    let is_file = || path.rsplit('/').next().is_some_and(|name| name.contains('.'));
    let (status, end) = match runtime.build.trailing_slash {
        TrailingSlash::Never if path.ends_with('/') && path.bytes().any(|byte| byte != b'/') => {
            (307, "")
        }
        TrailingSlash::Always if !path.ends_with('/') && !is_file() => (308, "/"),
        _ => return None,
    };
    let query = query.map_or(String::new(), |query| format!("?{query}"));
    Some(Response::empty(status).with("location", tidied(path) + end + &query))
}

pub(super) async fn respond(
    engine: &Rc<Engine>,
    route: Route,
    request: Request,
    admitted: Admitted,
) -> Result<Response> {
    let routes = match engine.drawing.route_files.loaded() {
        Some(routes) => routes,
        None => {
            engine
                .drawing
                .route_files
                .load(&resolver_around(engine, request.clone(), admitted).await?.scope)
                .await?
        }
    };
    let file = files::file_at(&engine.runtime, &request)
        .filter(|_| route == Route::Site)
        .map(|(path, _)| path);
    let plan = plan(engine, routes, route, &request, file);
    if plan.get("page").is_nullish() && plan.get("middleware").items().is_empty() {
        return Ok(super::answer(engine, route, request, admitted).await);
    }
    let request = body::with_body(engine, request).await?;
    let resolver = resolver_around(engine, request.clone(), admitted).await?;
    let patience = Patience::of(&resolver);
    let rest = rest(engine, route, &request, admitted, file.is_some(), patience.clone());
    let serving = resolver.scope.call(Operation::Serve, [plan, rest], Code::RenderFailed);
    Ok(match patience.waiting_for(serving).await {
        Ok(served) => finished(&resolver, &request, &served, file.is_some()),
        Err(failure) if failure.answer.is_some() => Response::from(failure),
        Err(failure) => Box::pin(failed(&resolver, routes, failure)).await,
    })
}

async fn resolver_around(
    engine: &Rc<Engine>,
    request: Request,
    admitted: Admitted,
) -> Result<Rc<Resolver>> {
    let content = engine.shared_content(&request).await?.drafted_for(&request);
    let resolver =
        Resolver::new(&engine.resolving, content, request, Options::of_caller(admitted.clearance));
    resolver.scope.stop_clock();
    Ok(resolver)
}

/// `Plan` of worker/bridge/fresh/serve.ts.
fn plan(
    engine: &Engine,
    routes: &SiteRoutes,
    route: Route,
    request: &Request,
    file: Option<&str>,
) -> Value {
    let mut url = request.url.clone();
    url.set_path(&tidied(request.url.path()));
    let is_open = route == Route::Site && file.is_none();
    let found = is_open.then(|| routes.find(&*engine.runtime.platform, &url)).flatten();
    let (pattern, params) = match &found {
        Some(found) => (found.pattern, found.params.clone()),
        None if file.is_some() || url.path() == "/" => (url.path(), Vec::new()),
        None => ("/:catchall*", vec![("catchall".into(), url.path()[1..].into())]),
    };
    let path = found.as_ref().map(|found| found.path()).or(file).unwrap_or("/");
    object! {
        "middleware": routes.middleware_around(path),
        "page": found.as_ref().map_or(Value::Undefined, |found| routes.page(found)),
        "notFound": routes.not_found_page(),
        "destination": if file.is_some() { "static" } else { "route" },
        "route": pattern,
        "params": Value::object(params.iter().map(|(name, text)| (&**name, (&**text).into()))),
    }
}

/// What `ctx.next()` comes to at last.
fn rest(
    engine: &Rc<Engine>,
    route: Route,
    request: &Request,
    admitted: Admitted,
    is_file: bool,
    patience: Patience,
) -> Value {
    let mut request = request.clone();
    // Middleware that was written for deco expects every page to have a body.
    if !is_file && request.header("if-none-match").is_some() {
        Rc::make_mut(&mut request.headers).remove("if-none-match");
    }
    let engine = engine.clone();
    Continuation::of(move |around| {
        let (engine, mut request, patience) = (engine.clone(), request.clone(), patience.clone());
        Box::pin(async move {
            let state = around.scope.call_now(Operation::ShareState, [])?;
            request.state = SharedState::read(&state).map(Rc::new);
            let is_drafted = request.draft.is_some();
            let mut response =
                patience.excusing(super::answer(&engine, route, request, admitted)).await;
            if is_drafted {
                // Middleware cannot tell, and may keep a cache of its own.
                response = response.uncached();
            }
            cors::finish(&mut response, None, route);
            Ok(Value::from_native(response))
        })
    })
}

/// Without repeated slashes, which also keeps it from naming another host, or one at the end.
fn tidied(path: &str) -> String {
    format!("/{}", path.split('/').filter(|it| !it.is_empty()).collect::<Vec<_>>().join("/"))
}

/// What the middleware read counts as read by the response that it passes on.
fn finished(resolver: &Rc<Resolver>, request: &Request, served: &Value, is_file: bool) -> Response {
    let Value::Handle(made) = served.get("response") else { unreachable!("`serve` checks it") };
    let mut response = Response::from_host(made.clone());
    let [now, given] = ["headers", "given"].map(|name| Headers::from_lines(served.text(name)));
    let kept = |name| given.get(name).filter(|value| now.get(name) == Some(value));

    // Those of the blocks that it invoked.
    response.headers.extend(&resolver.response_parts().1);
    let sets_cookie = now.get("set-cookie").or(response.headers.get("set-cookie")).is_some();
    match resolver.record.vary().filter(|_| !sets_cookie) {
        Some(vary) if vary.is_empty() => {}
        Some(vary) => response.vary(&vary),
        None => match (kept("cache-control"), now.get("cache-control")) {
            (Some(policy), _) if is_file => {
                response.headers.set("cache-control", policy.replace("public", "private"));
            }
            (Some(_), _) | (_, None) => response = response.uncached(),
            // Site code answers for the policy that it sets.
            (None, Some(_)) => {}
        },
    }
    let is_held = |tag: &str| request.names_tag("if-none-match", tag.trim_matches('"'));
    match kept("etag") {
        Some(_) if !served.get("isGiven").is_truthy() => response.headers.set("etag", ""),
        Some(tag) if request.is_safe() && served.number("status") == 200.0 && is_held(tag) => {
            response.status = 304;
        }
        _ => {}
    }
    // Access rests on our sandbox. Where the site has a policy too, browsers apply both.
    let is_lost = |policy: &&str| !now.get(POLICY).is_some_and(|now| now.contains(policy));
    if let Some(policy) = given.get(POLICY).filter(is_lost).filter(|it| it.contains("sandbox")) {
        response.headers.set(POLICY, policy);
    }
    response
}

/// The site's `_500`, or a refusal.
async fn failed(resolver: &Rc<Resolver>, routes: &SiteRoutes, failure: Failure) -> Response {
    resolver.report(&failure, false);
    let page = routes.error_page();
    if !page.is_nullish() {
        let args = [page, Value::Failed(failure.clone())];
        let serving = resolver.scope.call(Operation::ServeError, args, Code::RenderFailed);
        match Patience::of(resolver).waiting_for(serving).await.map(|it| it.get("response").clone())
        {
            Ok(Value::Handle(made)) => return Response::from_host(made).uncached(),
            Ok(_) => {}
            Err(again) => resolver.report(&again.context("routes/_500"), false),
        }
    }
    told(&resolver.runtime().settings(), failure).into()
}
