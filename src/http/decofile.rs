//! Reading and publishing the decofile.

use super::publish_body::{blocks_in, check_unwrapped};
use super::saved_block::{no_route, saved_block};
use super::{Response, body, history};
use crate::decofile::references::{Referrer, left_dangling};
use crate::decofile::twins::{self, Twin};
use crate::decofile::{Changes, Snapshot, envelope};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::request::{ReadBody, Request};
use crate::store::{self, Outcome, Publish, Published, in_seconds};
use crate::task::within;
use crate::value::{self, Value, object};
use std::rc::Rc;

const PRIVATE: &str = "private, no-cache";
/// How long a reply waits for something that it can do without.
const PATIENCE_MS: f64 = 2000.0;
const POLL_MS: f64 = 250.0;

pub(super) async fn read(engine: &Engine, request: Request) -> Result<Response> {
    let snapshot = latest_snapshot(engine).await?;
    let tagged = |json: &dyn Fn() -> String| {
        Response::tagged(&request, snapshot.revision(), || Response::json_text(200, json()))
            .with("cache-control", PRIVATE)
    };
    match request.url.path().strip_prefix("/.decofile/").unwrap_or_default() {
        "" => {
            let _room =
                engine.replica.decofiles.take(&*engine.runtime.platform, snapshot.bytes()).await?;
            Ok(tagged(&|| snapshot.to_json()))
        }
        "rollback" => Ok(Response::wrong_method("POST")),
        rest => match rest.strip_prefix("revisions") {
            Some(rest) => history::respond(engine, &request, rest).await,
            None => {
                saved_block(&snapshot, rest, &request).map(|block| tagged(&|| block.text().into()))
            }
        },
    }
}

/// An editor is about to build on what it reads, so this does not settle for a second ago.
async fn latest_snapshot(engine: &Engine) -> Result<Rc<Snapshot>> {
    let held = engine.replica.snapshot().await?;
    let _ = within(&*engine.runtime.platform, PATIENCE_MS, engine.replica.pull()).await;
    Ok(engine.replica.last_snapshot().unwrap_or(held))
}

pub(super) async fn write(engine: &Engine, request: Request) -> Result<Response> {
    let action = request.url.path().strip_prefix("/.decofile/").unwrap_or_default();
    if request.method != "POST" && !(action == "reload" && request.is_safe()) {
        return Ok(Response::wrong_method("GET, POST"));
    }
    if !["", "reload", "rollback"].contains(&action) {
        return Err(no_route(&request));
    }
    let snapshot = engine.replica.snapshot().await?;
    let ReadBody { bytes, lease } = body::read_body(
        engine,
        &request,
        limits::DECOFILE,
        envelope::MAX_BYTES,
        &engine.replica.decofiles,
    )
    .await?;
    if action == "reload" && bytes.trim_ascii().is_empty() {
        return wait_for_timestamp(engine, &request).await;
    }
    // Brotli and a rollback are small, and may come to a whole decofile.
    let _room = if action != "rollback" && bytes.trim_ascii_start().starts_with(b"{") {
        lease
    } else {
        drop(lease);
        engine.replica.decofiles.take(&*engine.runtime.platform, limits::DECOFILES_BYTES).await?
    };
    let json = envelope::open(bytes, request.header("content-encoding") == Some("br"))?;
    let (changes, whole, source) = match action {
        "" => {
            let read = |json: &str| {
                let (blocks, whole) = blocks_in(json, request.query("mode").as_deref())?;
                Ok((snapshot.read_changes(blocks, true)?, whole, "publish"))
            };
            value::with_lone_surrogates_mended(&json, read)?
        }
        "reload" => return reload(engine, &request, json, snapshot).await,
        _ => {
            let wanted = value::parse(&json)?;
            let revision = wanted
                .get("revision")
                .as_str()
                .ok_or_else(|| Failure::bad_message("`revision` is required"))?;
            (store::content_of(&engine.replica, revision).await?, true, "rollback")
        }
    };
    drop((json, snapshot));
    let expects = |revision: &str| request.names_tag("if-match", revision);
    let publish = Publish {
        force: whole || request.query("force").as_deref() == Some("true"),
        precondition: request.header("if-match").map(|_| &expects as _),
        whole,
        ..Publish::whole(changes, source)
    };
    let outcome = store::publish(&engine.replica, publish).await?;
    Ok(report_publish(engine, &request, outcome, whole).await)
}

/// The operator's `{timestamp, source, decofile}`.
async fn reload(
    engine: &Engine,
    request: &Request,
    json: String,
    snapshot: Rc<Snapshot>,
) -> Result<Response> {
    let members = value::members(&json)?;
    let member = |name| {
        members.iter().rfind(|(key, text)| &**key == name && *text != "null").map(|(_, text)| *text)
    };
    let Some(decofile) = member("decofile") else {
        return wait_for_timestamp(engine, request).await;
    };
    let given = member("timestamp")
        .map(|text| text.trim_matches('"').into())
        .or(request.query("timestamp"));
    let timestamp = given.map(|text| timestamp_in(engine, &text)).transpose()?;
    let source = member("source").and_then(|text| value::parse(text).ok()).unwrap_or_default();
    let source: String = source.as_str().unwrap_or("operator").chars().take(100).collect();
    let read = |json: &str| {
        if request.query("mode").as_deref() != Some("full") {
            check_unwrapped(&value::members(json)?)?;
        }
        snapshot.read_changes(json, true)
    };
    let changes = value::with_lone_surrogates_mended(decofile, read);
    let changes = changes.map_err(|failure| failure.context("decofile"))?;
    drop((members, snapshot));
    drop(json);
    let publish = Publish::whole(changes, &source);
    let outcome = match timestamp {
        Some(timestamp) => store::publish_at(&engine.replica, publish, timestamp).await?,
        None => store::publish(&engine.replica, publish).await?,
    };
    Ok(report_publish(engine, request, outcome, true).await)
}

/// Unix seconds as the operator writes them, a finer unit, or a date.
fn timestamp_in(engine: &Engine, text: &str) -> Result<f64> {
    let as_number =
        text.trim().parse().ok().filter(|number: &f64| number.is_finite()).map(in_seconds);
    let time = as_number.or_else(|| engine.runtime.platform.parse_date(text).map(|ms| ms / 1000.0));
    time.ok_or_else(|| {
        Failure::bad_message(format!("timestamp: \"{text}\" is neither a number nor a date"))
    })
}

async fn wait_for_timestamp(engine: &Engine, request: &Request) -> Result<Response> {
    let missing = || {
        Failure::bad_message("the body needs a `decofile`, or the URL a `timestamp` to wait for")
    };
    let wanted = timestamp_in(engine, &request.query("timestamp").ok_or_else(missing)?)?;
    let give_up_at = engine.runtime.platform.now() + limits::RELOAD_WAIT_MS;
    loop {
        let snapshot = engine.replica.snapshot().await?;
        if engine.replica.timestamp().is_some_and(|held| held >= wanted) {
            return Ok(Response::json(
                200,
                &object! {"success": true, "revision": snapshot.revision().clone()},
            )
            .uncached());
        }
        if engine.runtime.platform.now() >= give_up_at {
            let seconds = limits::RELOAD_WAIT_MS / 1000.0;
            let message = format!("no decofile with that timestamp arrived within {seconds} s");
            return Err(Failure::new(Code::Timeout, message));
        }
        engine.runtime.platform.sleep(POLL_MS).await;
    }
}

async fn report_publish(
    engine: &Engine,
    request: &Request,
    outcome: Outcome,
    whole: bool,
) -> Response {
    let listed = |referrers: &[Referrer]| Value::list(referrers.iter().map(Referrer::to_value));
    let (status, body) = match outcome {
        Outcome::Published(published) => {
            let dangling = dangling_after(engine, request, &published, whole).await;
            let twins = twins::written(&published.after, &published.changes);
            let warnings =
                dangling.iter().map(Referrer::to_value).chain(twins.iter().map(Twin::to_warning));
            let Published { before, after, changes } = published;
            (
                200,
                object! {
                    "ok": true,
                    "success": true,
                    "mode": if whole { "full" } else { "delta" },
                    "revision": after.revision().clone(),
                    "previousBlockCount": before.iter().len(),
                    "newBlockCount": after.iter().len(),
                    "changed": changes.len(),
                    "warnings": Value::list(warnings),
                    "twins": Value::list(twins.iter().map(Twin::to_value)),
                },
            )
        }
        Outcome::Outdated(held) => {
            (200, object! {"success": true, "ignored": true, "revision": held.revision().clone()})
        }
        Outcome::Conflict(held) => (
            412,
            object! {
                "code": "conflict",
                "message": "the decofile has changed since that revision",
                "revision": held.revision().clone(),
            },
        ),
        Outcome::StillReferenced(referrers) => (
            409,
            object! {
                "code": "referenced",
                "message": "other blocks still refer to what this deletes; change them too, or add ?force=true",
                "referrers": listed(&referrers),
            },
        ),
    };
    let response = Response::json(status, &body).uncached();
    match body.get("revision").as_str() {
        Some(revision) => response.with("etag", format!("\"{revision}\"")),
        None => response,
    }
}

/// Needs the apps, to tell a module from a name that leads nowhere.
async fn dangling_after(
    engine: &Engine,
    request: &Request,
    published: &Published,
    whole: bool,
) -> Vec<Referrer> {
    let content = within(&*engine.runtime.platform, PATIENCE_MS, engine.shared_content(request));
    let Some(Ok(content)) = content.await else {
        return Vec::new();
    };
    let everything: Option<Changes> = whole.then(|| published.after.as_changes());
    let written = everything.as_ref().unwrap_or(&published.changes);
    left_dangling(&published.after, written, &|name| content.implementation(name).is_some())
}
