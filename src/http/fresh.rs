//! Requests that the site's own routes and middleware take part in. They run after access has been
//! decided, and only around what is open to all.

use super::{Route, access::Admitted, cors, pages::told};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::fresh::{SharedState, SiteRoutes};
use crate::host::Operation;
use crate::request::{Headers, Request, Response};
use crate::resolve::{Occasion, Render};
use crate::settings::TrailingSlash;
use crate::value::{Continuation, Value, object};
use futures_util::future::{Either, select};
use std::{cell::Cell, pin::pin, rc::Rc};
use url::Url;

const POLICY: &str = "content-security-policy";

impl Engine {
    /// Fresh has one spelling of each path.
    pub(super) fn slash_redirect(&self, url: &Url) -> Option<Response> {
        let (path, query) = (url.path(), url.query().filter(|query| !query.is_empty()));
        let is_file = || path.rsplit('/').next().is_some_and(|name| name.contains('.'));
        let (status, end) = match self.build.trailing_slash {
            TrailingSlash::Never
                if path.ends_with('/') && path.bytes().any(|byte| byte != b'/') =>
            {
                (307, "")
            }
            TrailingSlash::Always if !path.ends_with('/') && !is_file() => (308, "/"),
            _ => return None,
        };
        let query = query.map_or(String::new(), |query| format!("?{query}"));
        Some(Response::empty(status).with("location", tidied(path) + end + &query))
    }

    pub(super) async fn through_fresh(
        self: &Rc<Self>,
        route: Route,
        request: Request,
        admitted: Admitted,
    ) -> Result<Response> {
        let routes = match self.site_routes.get() {
            Some(routes) => routes.clone(),
            None => self.render_around(request.clone()).await?.site_routes().await?,
        };
        let file = self.file_at(&request).filter(|_| route == Route::Site).map(|(path, _)| path);
        let plan = self.plan(&routes, route, &request, file);
        if plan.get("page").is_nullish() && plan.get("middleware").items().is_empty() {
            return Ok(self.answer(route, request, admitted).await);
        }
        let request = self.with_body(request).await?;
        let render = self.render_around(request.clone()).await?;
        let patience = Patience::of(&render);
        let rest = self.rest(route, &request, admitted, file.is_some(), patience.clone());
        let serving = render.call(Operation::Serve, [plan, rest], Code::RenderFailed);
        Ok(match patience.waiting_for(serving).await {
            Ok(served) => finished(&render, &request, &served, file.is_some()),
            Err(failure) if failure.answer.is_some() => Response::from(failure),
            Err(failure) => Box::pin(failed(&render, &routes, failure)).await,
        })
    }

    async fn render_around(self: &Rc<Self>, request: Request) -> Result<Rc<Render>> {
        let content = self.shared_content(&request, self.platform.now()).await?;
        let render = Render::new(self.clone(), content, request, Occasion::default());
        render.stop_clock();
        Ok(render)
    }

    /// `Plan` of worker/bridge/fresh/serve.ts.
    fn plan(
        &self,
        routes: &SiteRoutes,
        route: Route,
        request: &Request,
        file: Option<&str>,
    ) -> Value {
        let mut url = request.url.clone();
        url.set_path(&tidied(request.url.path()));
        let is_open = route == Route::Site && file.is_none();
        let found = is_open.then(|| routes.find(&*self.platform, &url)).flatten();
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
        self: &Rc<Self>,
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
        let rest: Continuation = Rc::new(move |around: Rc<Render>| {
            let (mut request, patience) = (request.clone(), patience.clone());
            Box::pin(async move {
                let engine = &around.engine;
                let state = around.call_now(Operation::ShareState, [])?;
                request.state = SharedState::read(&state).map(Rc::new);
                let mut response = patience.excusing(engine.answer(route, request, admitted)).await;
                cors::finish(&mut response, None, route);
                Ok(engine.host.response(response))
            })
        });
        Value::Continuation(rest)
    }
}

/// Without repeated slashes, which also keeps it from naming another host, or one at the end.
fn tidied(path: &str) -> String {
    format!("/{}", path.split('/').filter(|it| !it.is_empty()).collect::<Vec<_>>().join("/"))
}

/// What the middleware read counts as read by the response that it passes on.
fn finished(render: &Rc<Render>, request: &Request, served: &Value, is_file: bool) -> Response {
    let Value::Handle(made) = served.get("response") else { unreachable!("`serve` checks it") };
    let mut response = Response::from_host(made.clone());
    let [now, given] = ["headers", "given"].map(|name| Headers::from_lines(served.text(name)));
    let kept = |name| given.get(name).filter(|value| now.get(name) == Some(value));

    // Those of the blocks that it invoked.
    response.headers.extend(&render.response_parts().1);
    let sets_cookie = now.get("set-cookie").or(response.headers.get("set-cookie")).is_some();
    match render.record.vary().filter(|_| !sets_cookie) {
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
async fn failed(render: &Rc<Render>, routes: &SiteRoutes, failure: Failure) -> Response {
    render.report(&failure, false);
    let page = routes.error_page();
    if !page.is_nullish() {
        let args = [page, Value::Failed(failure.clone())];
        let serving = render.call(Operation::ServeError, args, Code::RenderFailed);
        match Patience::of(render).waiting_for(serving).await.map(|it| it.get("response").clone()) {
            Ok(Value::Handle(made)) => return Response::from_host(made).uncached(),
            Ok(_) => {}
            Err(again) => render.report(&again.context("routes/_500"), false),
        }
    }
    told(&render.engine, failure).into()
}

/// The time that site code has. What it wraps has a limit of its own, and must not use this up.
#[derive(Clone)]
struct Patience {
    engine: Rc<Engine>,
    ends: Rc<Cell<f64>>,
}

impl Patience {
    fn of(render: &Render) -> Self {
        let patience = Self { engine: render.engine.clone(), ends: Rc::default() };
        patience.renew();
        patience
    }

    fn renew(&self) {
        self.ends.set(self.engine.platform.now() + self.engine.settings().render_time_ms);
    }

    async fn excusing<T>(&self, work: impl Future<Output = T>) -> T {
        self.ends.set(f64::MAX);
        let outcome = Box::pin(work).await;
        self.renew();
        outcome
    }

    async fn waiting_for(&self, work: impl Future<Output = Result<Value>>) -> Result<Value> {
        let (platform, allowed) = (&self.engine.platform, self.engine.settings().render_time_ms);
        let mut work = pin!(work);
        while platform.now() < self.ends.get() {
            let left = (self.ends.get() - platform.now()).min(allowed);
            if let Either::Left((outcome, _)) = select(&mut work, platform.sleep(left)).await {
                return outcome;
            }
        }
        Err(Failure::new(Code::Timeout, format!("no answer within {allowed} ms")))
    }
}
