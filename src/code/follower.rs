//! An isolate's knowledge of which build runs. It follows the Store as closely as content does.

use super::client::Client;
use crate::failure::{Code, Failure, Result};
use crate::settings::StaticFile;
use crate::store::Replica;
use crate::task::{Flights, within};
use crate::value::{Text, Value, object};
use hashbrown::HashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// How long a request waits for a check, if the isolate knows of a build and if it does not.
const PATIENCE_MS: f64 = 1000.0;
const FIRST_PATIENCE_MS: f64 = 20_000.0;
/// How long a Store that has failed is left alone.
const REST_MS: f64 = 4000.0;

/// A file that is named by its content, of any kept build.
pub struct Script {
    pub file: StaticFile,
    /// The running build has it too.
    pub is_running: bool,
}

pub struct Head {
    version: f64,
    /// None is the shell's own.
    pub build: Option<Text>,
    pub scripts: HashMap<String, Script>,
}

pub struct Follower {
    client: Rc<Client>,
    replica: Rc<Replica>,
    held: RefCell<Option<Rc<Head>>>,
    /// When the last check began, and when the last one to have ended did.
    checked_at: Cell<f64>,
    settled_at: Cell<f64>,
    checks: Flights<(), Result<()>>,
}

impl Follower {
    pub fn new(client: Rc<Client>, replica: Rc<Replica>) -> Self {
        let (held, checked_at, settled_at, checks) = Default::default();
        Self { client, replica, held, checked_at, settled_at, checks }
    }

    /// Waits only if the isolate has been idle.
    pub async fn head(self: &Rc<Self>) -> Result<Rc<Head>> {
        let runtime = &self.client.runtime;
        let (now, freshness) = (runtime.now(), runtime.settings().freshness_ms);
        let Some(head) = self.held().filter(|_| now - self.settled_at.get() < freshness) else {
            return Box::pin(self.checked()).await;
        };
        if now - self.checked_at.get() >= freshness / 2.0 {
            drop(self.check());
        }
        Ok(head)
    }

    /// The head after a check, or the last one if the Store fails.
    pub async fn checked(self: &Rc<Self>) -> Result<Rc<Head>> {
        let runtime = &self.client.runtime;
        let patience = if self.held().is_some() { PATIENCE_MS } else { FIRST_PATIENCE_MS };
        let checked = within(&*runtime.platform, patience, self.check()).await.flatten();
        if checked.is_none() {
            // The Store hangs: the requests that follow should not each wait for it.
            self.settled_at.set(runtime.now());
        }
        self.held().ok_or_else(|| {
            let cause = checked.and_then(Result::err).map(|failure| failure.message.clone());
            let cause = cause.unwrap_or_else(|| "the store did not answer".into());
            Failure::new(Code::Busy, format!("it is not known which build runs: {cause}"))
        })
    }

    /// Asks anew, since a check that is under way may have been answered before a change.
    pub async fn pull(&self) -> Result<Rc<Head>> {
        let version = self.held().map_or(0.0, |head| head.version);
        let shell = self.client.deployment().with("version", version);
        self.hold(&self.client.ask(object! {"head": shell}).await?);
        self.held().ok_or_else(super::wire::garbled)
    }

    pub fn hold(&self, reply: &Value) {
        let version = reply.number("version");
        if self.held().is_some_and(|head| head.version >= version) {
            return;
        }
        let script = |script: &Value| {
            let (asset, content_type) = (script.text("file").into(), script.text("type").into());
            let file = StaticFile { asset, content_type, is_named_by_content: true };
            let is_running = script.get("isRunning").is_truthy();
            (script.text("path").into(), Script { file, is_running })
        };
        self.held.replace(Some(Rc::new(Head {
            version,
            build: reply.get("build").as_text().filter(|id| !id.is_empty()).cloned(),
            scripts: reply.get("scripts").items().iter().map(script).collect(),
        })));
    }

    fn held(&self) -> Option<Rc<Head>> {
        self.held.borrow().clone()
    }

    /// Starts a check, or joins the one under way.
    fn check(self: &Rc<Self>) -> impl Future<Output = Option<Result<()>>> + use<> {
        let (follower, runtime) = (self.clone(), self.client.runtime.clone());
        let started = runtime.now();
        self.checked_at.set(started);
        self.checks.join(&*self.client.runtime.platform, (), FIRST_PATIENCE_MS, async move {
            let outcome = follower.pull().await.map(drop);
            follower.settled_at.set(started);
            if let Err(failure) = &outcome {
                follower.settled_at.set(runtime.now() + REST_MS);
                follower.checked_at.set(runtime.now() + REST_MS);
                runtime.log(&failure.clone().context("checking which build runs"), None);
            } else if runtime.settings().kv_deployment.is_some() {
                // A pushed build has no binding for KV, so the shell goes on following it.
                let replica = follower.replica.clone();
                runtime.platform.spawn(Box::pin(async move { drop(replica.snapshot().await) }));
            }
            outcome
        })
    }
}
