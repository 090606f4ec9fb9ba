//! What a Worker that accepts pushed builds answers itself, and what such a build says of itself.

use super::{Response, access, body, files};
use crate::code::{Objection, Report, Shell};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits::{self, Limit};
use crate::preview;
use crate::request::{ReadBody, Request};
use crate::task::Task;
use crate::value::{self, Text, object};
use futures_util::future::LocalBoxFuture;
use std::rc::Rc;
use url::Url;

const ROUTE: &str = "/live/code";

fn within_route(path: &str) -> Option<&str> {
    path.strip_prefix(ROUTE).filter(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The pushed build that answers a request, unless the shell does. It holds every preview socket,
/// so that none stays on old code.
pub async fn build_for(shell: &Shell, path: &str, is_upgrade: bool) -> Result<Option<Text>> {
    if within_route(path).is_some() || is_upgrade && preview::block_in(path).is_some() {
        return Ok(None);
    }
    shell.build_for(path).await
}

/// None leaves the request to the ordinary routes.
pub(super) fn respond<'a>(
    engine: &'a Rc<Engine>,
    shell: &'a Shell,
    request: &'a Request,
) -> LocalBoxFuture<'a, Result<Option<Response>>> {
    Box::pin(async move {
        let (runtime, path) = (&engine.runtime, request.url.path());
        if let Some(rest) = within_route(path) {
            return Ok(Some(match access::admit_to_code(runtime, request) {
                Ok(()) => manage(engine, shell, request, rest).await?.uncached(),
                Err(refusal) => refusal,
            }));
        }
        let script = shell.kept_script(path).await?.filter(|_| request.is_safe());
        let Some(script) = script else { return Ok(None) };
        files::serve(runtime, request, &script, |name| shell.open_file(name)).await.map(Some)
    })
}

async fn manage(
    engine: &Rc<Engine>,
    shell: &Shell,
    request: &Request,
    path: &str,
) -> Result<Response> {
    let read = async |limit: Limit| -> Result<ReadBody> {
        body::read_body(engine, request, limit, limit.max, &engine.bodies).await
    };
    let reply = match (&*request.method, path, path.strip_prefix("/parts/")) {
        ("GET", "", _) => shell.list().await?,
        ("POST", "/missing", _) => {
            object! {"missing": shell.missing(&read(limits::BUILD_MANIFEST).await?.bytes).await?}
        }
        ("PUT", _, Some(hash)) => {
            shell.keep_part(hash, &read(limits::BUILD_PART).await?.bytes).await?;
            object! {"ok": true}
        }
        ("POST", "", _) => {
            let build = shell.stage(&read(limits::BUILD_MANIFEST).await?.bytes).await?;
            return run(engine, shell, request, &build).await;
        }
        ("POST", "/rollback", _) => {
            let body = read(limits::LOGIN_BODY).await?;
            let asked = value::parse(&String::from_utf8_lossy(&body.bytes))?;
            let unnamed = || Failure::bad_message("the body must be {\"build\": \"<id>\"}");
            return run(engine, shell, request, asked.get("build").as_str().ok_or_else(unnamed)?)
                .await;
        }
        (_, "", _) => return Ok(Response::wrong_method("GET, POST")),
        (_, "/missing" | "/rollback", _) => return Ok(Response::wrong_method("POST")),
        (.., Some(_)) => return Ok(Response::wrong_method("PUT")),
        _ => return Err(Failure::new(Code::NotFound, format!("{ROUTE}{path} is not a route"))),
    };
    Ok(Response::json(200, &reply))
}

async fn run(
    engine: &Rc<Engine>,
    shell: &Shell,
    request: &Request,
    build: &str,
) -> Result<Response> {
    let (origin, is_forced) = (request.origin(), request.query("force").as_deref() == Some("true"));
    let own = report(engine.clone(), origin);
    let code = Code::ModuleFailed.as_str();
    Ok(match shell.run(build, origin, is_forced, own).await? {
        Ok(receipt) => Response::json(200, &receipt),
        Err(Objection::DoesNotStart(cause)) => Response::refusal(422, code, &cause),
        Err(Objection::Breaks(cause)) => Response::refusal(409, code, &cause),
    })
}

/// Tries this build on the published content, as the first visitor would.
pub fn report(engine: Rc<Engine>, origin: &str) -> Task<Report> {
    let home = Url::parse(origin).map_err(|error| Failure::bad_message(error.to_string()));
    let faults = async move {
        let stalls = engine.runtime.stalls.clone();
        let take_refused = || stalls.as_ref()?.take_refused();
        take_refused();
        let request = Request::get(home?, Rc::default());
        let content = engine.shared_content(&request).await?;
        let failed = |(block, failure): (&Text, &Option<Failure>)| {
            Some((format!("the app \"{block}\"").into(), failure.as_ref()?.message.clone()))
        };
        let mut faults: Vec<_> = content.apps.installs.iter().filter_map(failed).collect();
        let status = super::respond(engine, request).await.status;
        if status >= 500 {
            faults.push(("the home page".into(), format!("it answers {status}")));
        }
        // It stalled in an earlier trial, and would again once the refusal ends.
        faults.extend(take_refused());
        Ok(faults)
    };
    Box::pin(async move {
        let faults: Result<_> = faults.await;
        let failure = faults.as_ref().err().map(|failure| failure.message.clone());
        Report { failure, faults: faults.unwrap_or_default() }
    })
}
