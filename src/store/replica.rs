//! An isolate's copy of the decofile, which follows the Store.

use super::pull::STORE_TIMEOUT_MS;
use super::wire::{Command, Head};
use super::{Marks, Publish};
use crate::decofile::{Changes, Snapshot, envelope};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::flight::{Flights, within};
use crate::value::Value;
use futures_util::lock::Mutex;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// How long a request waits for a check before it makes do with the snapshot.
const PATIENCE_MS: f64 = 1000.0;
/// After each failed check in a row but the first, the Store is left alone for twice as long.
const LEAST_REST_MS: f64 = 1000.0;
const MOST_REST_MS: f64 = 8000.0;

#[derive(Default)]
pub struct Replica {
    held: RefCell<Option<(Head, Rc<Snapshot>)>>,
    /// When the last check began.
    checked_at: Cell<f64>,
    /// When the last check to have ended began, whether or not the Store answered.
    settled_at: Cell<f64>,
    /// How long to leave the Store alone if the next check fails, and until when it is left alone.
    rest_ms: Cell<f64>,
    rests_until: Cell<f64>,
    /// Set once the bundled decofile has had its turn to be published.
    is_seeded: Cell<bool>,
    checks: Flights<(), Result<()>>,
    /// Publishes from one isolate take turns, rather than conflict with each other.
    pub(super) writing: Mutex<()>,
    pub(super) kv_checked_at: Cell<f64>,
    /// The revision that KV gave this isolate the last time.
    pub(super) kv_announced: RefCell<String>,
}

impl Replica {
    pub(super) fn held(&self) -> (Head, Rc<Snapshot>) {
        self.held.borrow().clone().unwrap_or_default()
    }

    pub(super) fn hold(&self, head: Head, snapshot: Rc<Snapshot>) {
        *self.held.borrow_mut() = Some((head, snapshot));
    }

    pub fn snapshot(&self) -> Option<Rc<Snapshot>> {
        let held = self.held.borrow();
        held.as_ref().filter(|_| self.is_seeded.get()).map(|(_, snapshot)| snapshot.clone())
    }

    pub fn timestamp(&self) -> Option<f64> {
        self.held().0.marks.timestamp
    }
}

impl Engine {
    /// The snapshot to serve if that needs no waiting, which is nearly always.
    pub(crate) fn snapshot_at_hand(self: &Rc<Self>, now: f64) -> Option<Rc<Snapshot>> {
        let (replica, freshness) = (&self.replica, self.settings().freshness_ms);
        if now < replica.rests_until.get() {
            return replica.snapshot();
        }
        let snapshot = replica.snapshot().filter(|_| now - replica.settled_at.get() < freshness)?;
        // Halfway, so that a site with steady traffic never has a visitor wait.
        if now - replica.checked_at.get() >= freshness / 2.0 {
            drop(self.check());
        }
        Some(snapshot)
    }

    pub(crate) async fn snapshot(self: &Rc<Self>) -> Result<Rc<Snapshot>> {
        let now = self.platform.now();
        if let Some(snapshot) = self.snapshot_at_hand(now) {
            return Ok(snapshot);
        }
        let has_one = self.replica.snapshot().is_some();
        let patience = if has_one { PATIENCE_MS } else { STORE_TIMEOUT_MS };
        let checked = within(&*self.platform, patience, self.check()).await.flatten();
        if checked.is_none() {
            // The Store hangs: the requests that follow should not each wait for it.
            self.replica.settled_at.set(self.platform.now());
        }
        self.replica.snapshot().ok_or_else(|| {
            let cause = checked.and_then(Result::err).map(|failure| failure.message.clone());
            let cause = cause.unwrap_or_else(|| "the store did not answer".into());
            Failure::new(Code::Busy, format!("no decofile is loaded yet: {cause}"))
        })
    }

    /// Starts a check, or joins the one under way.
    fn check(self: &Rc<Self>) -> impl Future<Output = Option<Result<()>>> + use<> {
        let (engine, started) = (self.clone(), self.platform.now());
        self.replica.checked_at.set(started);
        self.replica.checks.join(&*self.platform, (), STORE_TIMEOUT_MS, async move {
            let outcome = engine.pull_and_seed().await;
            let replica = &engine.replica;
            replica.settled_at.set(started);
            let rest = replica.rest_ms.take();
            match &outcome {
                Ok(()) => engine.follow_kv(),
                Err(failure) => {
                    replica.rests_until.set(engine.platform.now() + rest);
                    replica.rest_ms.set((rest * 2.0).clamp(LEAST_REST_MS, MOST_REST_MS));
                    engine.log(&failure.clone().context("checking the store"), None);
                }
            }
            outcome
        })
    }

    async fn pull_and_seed(self: &Rc<Self>) -> Result<()> {
        if self.replica.is_seeded.get() {
            return self.pull().await;
        }
        // The bundle is near and the Store may be far, so only what differs is pulled.
        let bundled = self.read_bundled().await;
        self.pull_onto(bundled.clone().unwrap_or_default()).await?;
        let seeded = self.publish_bundled(bundled).await;
        // With content in the Store, a bundle that cannot be published must not stop the site.
        self.replica.is_seeded.set(seeded.is_ok() || self.replica.held().0.sequence > 0);
        seeded
    }

    async fn read_bundled(&self) -> Result<Rc<Snapshot>> {
        let json = envelope::open(self.platform.read_asset(&self.build.decofile).await?, false)?;
        let empty = Snapshot::default();
        Ok(empty.apply(&empty.read_changes(&json, false)?).into())
    }

    /// Isolates of an older deploy still start for a while, and must not bring its content back.
    async fn publish_bundled(self: &Rc<Self>, bundled: Result<Rc<Snapshot>>) -> Result<()> {
        let (name, built_at) = (&self.build.decofile, self.build.built_at);
        let is_due = |marks: &Marks| marks.bundled != *name && built_at >= marks.bundled_at;
        if !is_due(&self.replica.held().0.marks) {
            return Ok(());
        }
        let publish = Publish::whole(bundled?.as_changes(), "deploy");
        let advance = |marks: &mut Marks| {
            let due = is_due(marks);
            (marks.bundled, marks.bundled_at) = (name.clone(), built_at);
            due
        };
        self.publish_marked(publish, &advance).await.map(drop)
    }

    /// Asks the Store to tell a Channel object of each change.
    pub(crate) async fn subscribe(&self, channel: String) -> Result<()> {
        let reply = self.ask_store(&Command::Subscribe { channel }, &Changes::new()).await?;
        if reply.head.version != self.replica.held().0.version {
            self.pull().await?;
        }
        Ok(())
    }

    /// The kept revisions, newest first.
    pub(crate) async fn history(&self) -> Result<Value> {
        Ok(self.ask_store(&Command::History, &Changes::new()).await?.revisions)
    }
}
