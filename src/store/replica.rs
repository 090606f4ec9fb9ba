//! An isolate's copy of the decofile, which follows the Store.

use super::Publish;
use super::wire::{self, Command, Head, Reply};
use crate::decofile::{Block, Changes, Snapshot, changes_of, envelope};
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::flight::{Flights, within};
use crate::value::{Text, Value};
use futures_util::lock::Mutex;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// How often the revision is checked, in the background.
const CHECK_EVERY_MS: f64 = 1000.0;
/// A snapshot that was last checked longer ago than this is checked before it is served.
const TRUSTED_FOR_MS: f64 = 2000.0;
/// How long a request waits for that check before it makes do with the snapshot.
const PATIENCE_MS: f64 = 1000.0;
const STORE_TIMEOUT_MS: f64 = 20_000.0;
const RETRY_DELAYS_MS: [f64; 2] = [50.0, 250.0];

#[derive(Default)]
pub struct Replica {
    held: RefCell<Option<(Head, Rc<Snapshot>)>>,
    /// When the last check began.
    checked_at: Cell<f64>,
    /// When the last check to have ended began, whether or not the Store answered.
    settled_at: Cell<f64>,
    /// Set once the bundled decofile has had its turn to be published.
    is_seeded: Cell<bool>,
    checks: Flights<(), Result<()>>,
    /// Publishes from one isolate take turns, rather than conflict with each other.
    pub(super) writing: Mutex<()>,
    pub(super) kv_checked_at: Cell<f64>,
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
        let replica = &self.replica;
        let snapshot =
            replica.snapshot().filter(|_| now - replica.settled_at.get() < TRUSTED_FOR_MS)?;
        if now - replica.checked_at.get() >= CHECK_EVERY_MS {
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
            engine.replica.settled_at.set(started);
            match &outcome {
                Ok(()) => engine.follow_kv(),
                Err(failure) => engine.log(&failure.clone().context("checking the store"), None),
            }
            outcome
        })
    }

    async fn pull_and_seed(self: &Rc<Self>) -> Result<()> {
        self.pull().await?;
        if !self.replica.is_seeded.get() {
            let seeded = self.publish_bundled().await;
            // With content in the Store, a bundle that cannot be published must not stop the site.
            self.replica.is_seeded.set(seeded.is_ok() || self.replica.held().0.sequence > 0);
            seeded?;
        }
        Ok(())
    }

    /// Isolates of an older deploy still start for a while, and must not bring its content back.
    async fn publish_bundled(self: &Rc<Self>) -> Result<()> {
        let (name, built_at) = (&self.build.decofile, self.build.built_at);
        let is_due = |marks: &wire::Marks| marks.bundled != *name && built_at >= marks.bundled_at;
        let (head, snapshot) = self.replica.held();
        if !is_due(&head.marks) {
            return Ok(());
        }
        let json = envelope::open(self.platform.read_asset(name).await?, false)?;
        let changes = snapshot.read_changes(&json, false)?;
        drop(json);
        let publish = Publish::whole(changes, "deploy");
        let advance = |marks: &mut wire::Marks| {
            let due = is_due(marks);
            (marks.bundled, marks.bundled_at) = (name.clone(), built_at);
            due
        };
        self.publish_marked(publish, &advance).await.map(drop)
    }

    /// Brings this isolate up to the Store's head.
    pub(crate) async fn pull(&self) -> Result<()> {
        let (base, snapshot) = self.replica.held();
        let command = Command::Pull { sequence: base.sequence, revision: base.revision.clone() };
        let (reply, changes) = self.ask_store(&command, &Changes::new()).await?;
        // Another pull or a publish may have got further meanwhile.
        let current = self.replica.held().0.version;
        if current == base.version || current < reply.head.version {
            let changes = snapshot.narrow(&changes, reply.whole);
            let next =
                if changes.is_empty() { snapshot } else { Rc::new(snapshot.apply(&changes)) };
            self.replica.hold(reply.head, next);
        }
        Ok(())
    }

    /// Every command can be repeated safely: a commit that did go through is refused the next time.
    pub(super) async fn ask_store(
        &self,
        command: &Command,
        changes: &Changes,
    ) -> Result<(Reply, Changes)> {
        let mut delays = RETRY_DELAYS_MS.iter();
        let message = loop {
            let call = self
                .platform
                .call_store(&self.settings().store_name, wire::encode(command, changes));
            let answer = within(&*self.platform, STORE_TIMEOUT_MS, call).await;
            match (
                answer.ok_or_else(|| Failure::new(Code::Busy, "the store did not answer"))?,
                delays.next(),
            ) {
                (Ok(message), _) => break message,
                // The platform says `busy` of an overloaded object, which retrying would worsen.
                (Err(failure), Some(delay)) if failure.code != Code::Busy => {
                    self.platform.sleep(delay * (0.5 + self.platform.random())).await;
                }
                (Err(failure), _) => {
                    return Err(Failure::new(Code::Busy, format!("the store failed: {failure}")));
                }
            }
        };
        let (reply, lines) = wire::decode(&message)?;
        let (_, known) = self.replica.held();
        let block = |(id, text): (Text, Option<&str>)| {
            let block = text.map(|text| Block::reusing(known.get(&id), text));
            (id, block)
        };
        Ok((Reply::read(&reply), changes_of(lines.into_iter().map(block))))
    }

    /// Asks the Store to tell a Channel object of each change.
    pub(crate) async fn subscribe(&self, channel: String) -> Result<()> {
        let (reply, _) = self.ask_store(&Command::Subscribe { channel }, &Changes::new()).await?;
        if reply.head.version != self.replica.held().0.version {
            self.pull().await?;
        }
        Ok(())
    }

    /// The kept revisions, newest first.
    pub(crate) async fn history(&self) -> Result<Value> {
        let (reply, _) = self.ask_store(&Command::History, &Changes::new()).await?;
        Ok(reply.revisions)
    }
}
