//! An isolate's copy of the decofile, which follows the Store.

use super::client::{Client, STORE_TIMEOUT_MS};
use super::kv::KvFollower;
use super::wire::{Command, Head};
use super::{Marks, Outcome, Publish, Published, history, publish};
use crate::decofile::{Changes, Snapshot, envelope};
use crate::failure::{Code, Failure, Result};
use crate::host::Runtime;
use crate::limits;
use crate::task::{Allowance, Flights, within};
use crate::value::Value;
use futures_util::lock::Mutex;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// How long a request waits for a check before it makes do with the snapshot.
const PATIENCE_MS: f64 = 1000.0;
/// After each failed check in a row but the first, the Store is left alone for twice as long.
const LEAST_REST_MS: f64 = 1000.0;
const MOST_REST_MS: f64 = 8000.0;

pub struct Replica {
    pub(super) runtime: Rc<Runtime>,
    /// Room for whole decofiles on their way in or out.
    pub decofiles: Allowance,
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
    kv: KvFollower,
}

impl Replica {
    pub fn new(runtime: Rc<Runtime>) -> Self {
        Self {
            runtime,
            decofiles: Allowance::new(limits::DECOFILES_BYTES),
            held: RefCell::default(),
            checked_at: Cell::default(),
            settled_at: Cell::default(),
            rest_ms: Cell::default(),
            rests_until: Cell::default(),
            is_seeded: Cell::default(),
            checks: Flights::default(),
            writing: Mutex::default(),
            kv: KvFollower::default(),
        }
    }

    pub(super) fn store(&self) -> Client<'_> {
        Client(&self.runtime)
    }

    pub(super) fn held(&self) -> (Head, Rc<Snapshot>) {
        self.held.borrow().clone().unwrap_or_default()
    }

    pub(super) fn hold(&self, head: Head, snapshot: Rc<Snapshot>) {
        *self.held.borrow_mut() = Some((head, snapshot));
    }

    /// What was last pulled, however long ago.
    pub fn last_snapshot(&self) -> Option<Rc<Snapshot>> {
        let held = self.held.borrow();
        held.as_ref().filter(|_| self.is_seeded.get()).map(|(_, snapshot)| snapshot.clone())
    }

    pub fn timestamp(&self) -> Option<f64> {
        self.held().0.marks.timestamp
    }

    /// The snapshot to serve if that needs no waiting, which is nearly always.
    pub fn snapshot_at_hand(self: &Rc<Self>, now: f64) -> Option<Rc<Snapshot>> {
        let freshness = self.runtime.settings().freshness_ms;
        if now < self.rests_until.get() {
            return self.last_snapshot();
        }
        let snapshot = self.last_snapshot().filter(|_| now - self.settled_at.get() < freshness)?;
        // Halfway, so that a site with steady traffic never has a visitor wait.
        if now - self.checked_at.get() >= freshness / 2.0 {
            drop(self.check());
        }
        Some(snapshot)
    }

    pub async fn snapshot(self: &Rc<Self>) -> Result<Rc<Snapshot>> {
        let now = self.runtime.platform.now();
        if let Some(snapshot) = self.snapshot_at_hand(now) {
            return Ok(snapshot);
        }
        let has_one = self.last_snapshot().is_some();
        let patience = if has_one { PATIENCE_MS } else { STORE_TIMEOUT_MS };
        let checked = within(&*self.runtime.platform, patience, self.check()).await.flatten();
        if checked.is_none() {
            // The Store hangs: the requests that follow should not each wait for it.
            self.settled_at.set(self.runtime.platform.now());
        }
        self.last_snapshot().ok_or_else(|| {
            let cause = checked.and_then(Result::err).map(|failure| failure.message.clone());
            let cause = cause.unwrap_or_else(|| "the store did not answer".into());
            Failure::new(Code::Busy, format!("no decofile is loaded yet: {cause}"))
        })
    }

    /// Starts a check, or joins the one under way.
    fn check(self: &Rc<Self>) -> impl Future<Output = Option<Result<()>>> + use<> {
        let (replica, started) = (self.clone(), self.runtime.platform.now());
        self.checked_at.set(started);
        self.checks.join(&*self.runtime.platform, (), STORE_TIMEOUT_MS, async move {
            let outcome = replica.pull_and_seed().await;
            replica.settled_at.set(started);
            let rest = replica.rest_ms.take();
            match &outcome {
                Ok(()) => replica.kv.follow(&replica),
                Err(failure) => {
                    replica.rests_until.set(replica.runtime.platform.now() + rest);
                    replica.rest_ms.set((rest * 2.0).clamp(LEAST_REST_MS, MOST_REST_MS));
                    replica.runtime.log(&failure.clone().context("checking the store"), None);
                }
            }
            outcome
        })
    }

    /// Brings this isolate up to the Store's head.
    pub async fn pull(&self) -> Result<()> {
        self.pull_onto(self.held().1).await
    }

    /// The same, starting from any content, such as the bundle's.
    async fn pull_onto(&self, snapshot: Rc<Snapshot>) -> Result<()> {
        let base = self.held().0;
        let revision = snapshot.revision().to_string();
        let command = Command::Pull { sequence: base.sequence, revision, listed: true };
        let (reply, changes) = self.store().ask_for_blocks(&command, &snapshot).await?;
        // Another pull or a publish may have got further meanwhile.
        let current = self.held().0.version;
        if current == base.version || current < reply.head.version {
            let changes = snapshot.narrow(&changes, reply.whole);
            let next =
                if changes.is_empty() { snapshot } else { Rc::new(snapshot.apply(&changes)) };
            self.hold(reply.head, next);
        }
        Ok(())
    }

    async fn pull_and_seed(&self) -> Result<()> {
        if self.is_seeded.get() {
            return self.pull().await;
        }
        // The bundle is near and the Store may be far, so only what differs is pulled.
        let bundled = self.read_bundled().await;
        self.pull_onto(bundled.clone().unwrap_or_default()).await?;
        let seeded = self.publish_bundled(bundled).await;
        // With content in the Store, a bundle that cannot be published must not stop the site.
        self.is_seeded.set(seeded.is_ok() || self.held().0.sequence > 0);
        seeded
    }

    async fn read_bundled(&self) -> Result<Rc<Snapshot>> {
        let json = envelope::open(
            self.runtime.platform.read_asset(&self.runtime.build.decofile).await?,
            false,
        )?;
        let empty = Snapshot::default();
        Ok(empty.apply(&empty.read_changes(&json, false)?).into())
    }

    /// Isolates of an older deploy still start for a while, and must not bring its content back.
    async fn publish_bundled(&self, bundled: Result<Rc<Snapshot>>) -> Result<()> {
        let (name, built_at) = (&self.runtime.build.decofile, self.runtime.build.built_at);
        let is_due = |marks: &Marks| marks.bundled != *name && built_at >= marks.bundled_at;
        if !is_due(&self.held().0.marks) {
            return Ok(());
        }
        let publish = Publish::whole(bundled?.as_changes(), history::DEPLOY);
        let advance = |marks: &mut Marks| {
            let due = is_due(marks);
            (marks.bundled, marks.bundled_at) = (name.clone(), built_at);
            due
        };
        if let Outcome::Published(Published { before, after, changes }) =
            publish::publish_marked(self, publish, &advance).await?
            && before.iter().len() > 0
            && !changes.is_empty()
            && let Some(warning) = history::warning(&self.history(true).await?, after.revision())
        {
            self.runtime.platform.log(&warning.to_json());
        }
        Ok(())
    }

    /// Asks the Store to tell a Channel object of each change.
    pub async fn subscribe(&self, channel: String) -> Result<()> {
        let reply = self.store().ask(&Command::Subscribe { channel }, &Changes::new()).await?;
        if reply.head.version != self.held().0.version {
            self.pull().await?;
        }
        Ok(())
    }

    /// The kept revisions, newest first.
    pub async fn history(&self, with_changes: bool) -> Result<Value> {
        Ok(self.store().ask(&Command::History { with_changes }, &Changes::new()).await?.revisions)
    }
}
