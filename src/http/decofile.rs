//! Reading and publishing the decofile.

use crate::decofile::references::{Referrer, left_dangling};
use crate::decofile::{Changes, Snapshot, envelope};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::flight::within;
use crate::limits;
use crate::request::{Request, Response, percent_decode};
use crate::store::{Outcome, Publish, Published};
use crate::value::{self, RESOLVE_TYPE, Value, object};
use std::rc::Rc;

const PRIVATE: &str = "private, no-cache";
/// How long a reply waits for something that it can do without.
const PATIENCE_MS: f64 = 2000.0;
const POLL_MS: f64 = 250.0;
const LISTED: usize = 1000;

impl Engine {
    pub(super) async fn read_decofile(self: &Rc<Self>, request: Request) -> Result<Response> {
        let snapshot = self.latest_snapshot().await?;
        let tagged = |json: &dyn Fn() -> String| {
            Response::tagged(&request, snapshot.revision(), || Response::json_text(200, json()))
                .with("cache-control", PRIVATE)
        };
        match request.url.path().strip_prefix("/.decofile/").unwrap_or_default() {
            "" => Ok(tagged(&|| snapshot.to_json())),
            "revisions" => {
                Ok(Response::json(200, &object! {"revisions": self.history().await?}).uncached())
            }
            "rollback" => Ok(Response::wrong_method("POST")),
            rest => {
                let id = percent_decode(
                    rest.strip_prefix("blocks/").ok_or_else(|| no_route(&request))?,
                )?;
                let missing =
                    || Failure::new(Code::NotFound, format!("there is no block \"{id}\""));
                let block = snapshot.get(&id).ok_or_else(missing)?;
                Ok(tagged(&|| block.text().into()))
            }
        }
    }

    /// An editor is about to build on what it reads, so this does not settle for a second ago.
    async fn latest_snapshot(self: &Rc<Self>) -> Result<Rc<Snapshot>> {
        let held = self.snapshot().await?;
        let _ = within(&*self.platform, PATIENCE_MS, self.pull()).await;
        Ok(self.replica.snapshot().unwrap_or(held))
    }

    pub(super) async fn write_decofile(self: &Rc<Self>, request: Request) -> Result<Response> {
        let action = request.url.path().strip_prefix("/.decofile/").unwrap_or_default();
        if request.method != "POST" && !(action == "reload" && request.is_safe()) {
            return Ok(Response::wrong_method("GET, POST"));
        }
        let body = self.read_body(&request, limits::DECOFILE, envelope::MAX_BYTES).await?;
        let snapshot = self.snapshot().await?;
        if action == "reload" && body.trim_ascii().is_empty() {
            return self.wait_for_timestamp(&request).await;
        }
        let json = envelope::open(body, request.header("content-encoding") == Some("br"))?;
        let (changes, whole, source) = match action {
            "" => {
                let (blocks, whole) = blocks_in(&json);
                (snapshot.read_changes(blocks, true)?, whole, "publish")
            }
            "reload" => return self.reload(&request, json, &snapshot).await,
            "rollback" => {
                let wanted = value::parse(&json)?;
                let revision = wanted
                    .get("revision")
                    .as_str()
                    .ok_or_else(|| Failure::bad_message("`revision` is required"))?;
                (self.content_of(revision).await?, true, "rollback")
            }
            _ => return Err(no_route(&request)),
        };
        drop((json, snapshot));
        let expects = |revision: &str| request.names_tag("if-match", revision);
        let publish = Publish {
            force: whole || request.query("force").as_deref() == Some("true"),
            precondition: request.header("if-match").map(|_| &expects as _),
            whole,
            ..Publish::whole(changes, source)
        };
        let outcome = self.publish(publish).await?;
        Ok(self.report_publish(&request, outcome, whole).await)
    }

    /// The operator's `{timestamp, source, decofile}`.
    async fn reload(
        self: &Rc<Self>,
        request: &Request,
        json: String,
        snapshot: &Snapshot,
    ) -> Result<Response> {
        let members = value::members(&json)?;
        let member = |name| {
            members
                .iter()
                .rfind(|(key, text)| &**key == name && *text != "null")
                .map(|(_, text)| *text)
        };
        let Some(decofile) = member("decofile") else {
            return self.wait_for_timestamp(request).await;
        };
        let given = member("timestamp")
            .map(|text| text.trim_matches('"').into())
            .or(request.query("timestamp"));
        let timestamp = given.map(|text| self.timestamp_in(&text)).transpose()?;
        let source = member("source").and_then(|text| value::parse(text).ok()).unwrap_or_default();
        let source: String = source.as_str().unwrap_or("operator").chars().take(100).collect();
        let changes =
            snapshot.read_changes(decofile, true).map_err(|failure| failure.context("decofile"))?;
        drop(json);
        let publish = Publish::whole(changes, &source);
        let outcome = match timestamp {
            Some(timestamp) => self.publish_at(publish, timestamp).await?,
            None => self.publish(publish).await?,
        };
        Ok(self.report_publish(request, outcome, true).await)
    }

    /// Unix seconds as the operator writes them, or a date.
    fn timestamp_in(&self, text: &str) -> Result<f64> {
        let as_number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let time = as_number.or_else(|| self.platform.parse_date(text).map(|ms| ms / 1000.0));
        time.ok_or_else(|| {
            Failure::bad_message(format!("timestamp: \"{text}\" is neither a number nor a date"))
        })
    }

    async fn wait_for_timestamp(self: &Rc<Self>, request: &Request) -> Result<Response> {
        let missing = || {
            Failure::bad_message(
                "the body needs a `decofile`, or the URL a `timestamp` to wait for",
            )
        };
        let wanted = self.timestamp_in(&request.query("timestamp").ok_or_else(missing)?)?;
        let give_up_at = self.platform.now() + limits::RELOAD_WAIT_MS;
        loop {
            let snapshot = self.snapshot().await?;
            if self.replica.timestamp().is_some_and(|held| held >= wanted) {
                return Ok(Response::json(
                    200,
                    &object! {"success": true, "revision": snapshot.revision().clone()},
                )
                .uncached());
            }
            if self.platform.now() >= give_up_at {
                return Err(Failure::new(
                    Code::Timeout,
                    "no decofile with that timestamp arrived within 120 s",
                ));
            }
            self.platform.sleep(POLL_MS).await;
        }
    }

    async fn report_publish(
        self: &Rc<Self>,
        request: &Request,
        outcome: Outcome,
        whole: bool,
    ) -> Response {
        let listed = |referrers: &[Referrer]| {
            Value::list(referrers.iter().take(LISTED).map(Referrer::to_value))
        };
        let (status, body) = match outcome {
            Outcome::Published(published) => {
                let warnings = listed(&self.dangling_after(request, &published, whole).await);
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
                        "warnings": warnings,
                    },
                )
            }
            Outcome::Outdated(held) => (
                200,
                object! {"success": true, "ignored": true, "revision": held.revision().clone()},
            ),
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
        self: &Rc<Self>,
        request: &Request,
        published: &Published,
        whole: bool,
    ) -> Vec<Referrer> {
        let content =
            within(&*self.platform, PATIENCE_MS, self.content(request, self.platform.now()));
        let Some(Ok(content)) = content.await else {
            return Vec::new();
        };
        let everything: Option<Changes> = whole.then(|| published.after.as_changes());
        let written = everything.as_ref().unwrap_or(&published.changes);
        left_dangling(&published.after, written, &|name| content.implementation(name).is_some())
    }
}

/// The map of blocks in a body, and whether it is the whole decofile. A delta's only key is
/// `blocks`, and that is not itself a block.
fn blocks_in(json: &str) -> (&str, bool) {
    let starts_as_delta = json
        .trim_start()
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with("\"blocks\""));
    let members =
        if starts_as_delta { value::members(json).unwrap_or_default() } else { Vec::new() };
    let is_block = |text| {
        value::members(text).is_ok_and(|inner| inner.iter().any(|(key, _)| &**key == RESOLVE_TYPE))
    };
    match members[..] {
        [(_, blocks)] if !is_block(blocks) => (blocks, false),
        _ => (json, true),
    }
}

fn no_route(request: &Request) -> Failure {
    Failure::new(Code::NotFound, format!("there is no route {}", request.url.path()))
}
