//! Writing. The isolate checks a publish against the head that it holds, and the Store takes it
//! only if that is still the head.

use super::wire::Command;
use super::{Marks, Replica};
use crate::decofile::references::{Referrer, left_dangling};
use crate::decofile::{Changes, Snapshot};
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::task::within;
use std::rc::Rc;

const ATTEMPTS: u32 = 12;
const TURN_MS: f64 = 10_000.0;

pub struct Publish<'a> {
    pub changes: Changes,
    /// Whether blocks that go unmentioned are deleted.
    pub whole: bool,
    /// Whether a block may be deleted while others refer to it.
    pub force: bool,
    pub source: &'a str,
    /// Says whether the publish may build on this revision.
    pub precondition: Option<&'a dyn Fn(&str) -> bool>,
}

impl<'a> Publish<'a> {
    pub fn whole(changes: Changes, source: &'a str) -> Self {
        Self { changes, whole: true, force: true, source, precondition: None }
    }
}

pub struct Published {
    pub before: Rc<Snapshot>,
    pub after: Rc<Snapshot>,
    pub changes: Changes,
}

pub enum Outcome {
    Published(Published),
    /// The source has already been followed further than this.
    Outdated(Rc<Snapshot>),
    Conflict(Rc<Snapshot>),
    StillReferenced(Vec<Referrer>),
}

pub async fn publish(replica: &Replica, publish: Publish<'_>) -> Result<Outcome> {
    publish_marked(replica, publish, &|_| true).await
}

/// Publishes for the operator, unless a later timestamp is held.
pub async fn publish_at(
    replica: &Replica,
    publish: Publish<'_>,
    timestamp: f64,
) -> Result<Outcome> {
    let now = replica.runtime.platform.now();
    let advance = |marks: &mut Marks| marks.advance_to(timestamp, now);
    publish_marked(replica, publish, &advance).await
}

/// `advance` moves the marks on, and says whether the publish is still due.
pub(super) async fn publish_marked(
    replica: &Replica,
    publish: Publish<'_>,
    advance: &dyn Fn(&mut Marks) -> bool,
) -> Result<Outcome> {
    // Taking turns only saves conflicts, so a turn that never ends is not waited out.
    let _turn = within(&*replica.runtime.platform, TURN_MS, replica.writing.lock()).await;
    let mut attempted: Option<Published> = None;
    for attempt in 0..ATTEMPTS {
        // A refusal must rest on the real head. A commit need not: the Store checks its base.
        if attempt > 0 {
            replica
                .runtime
                .platform
                .sleep(f64::from(attempt - 1) * 20.0 * replica.runtime.platform.random())
                .await;
            replica.pull().await?;
        }
        let (head, before) = replica.held();
        // The reply to a commit can be lost after the commit went through.
        let went_through = |sent: &Published| {
            !sent.changes.is_empty() && sent.after.revision() == before.revision()
        };
        let mut marks = head.marks.clone();
        let is_due = advance(&mut marks);
        if let Some(sent) =
            attempted.take().filter(|sent| went_through(sent) && marks == head.marks)
        {
            return Ok(Outcome::Published(sent));
        }
        let plan = if is_due { plan(&publish, before)? } else { Outcome::Outdated(before) };
        let plan = match plan {
            Outcome::Published(plan) => plan,
            _ if attempt == 0 => continue,
            refusal => return Ok(refusal),
        };
        let (revision, source) = (plan.after.revision().to_string(), publish.source.into());
        let command = Command::Commit { base: head.version, revision, source, marks };
        let reply = replica.store().ask(&command, &plan.changes).await?;
        if !reply.refused {
            if replica.held().0.version <= head.version {
                replica.hold(reply.head, plan.after.clone());
            }
            return Ok(Outcome::Published(plan));
        }
        attempted = Some(plan);
    }
    Err(Failure::new(Code::Busy, "too many publishes at once; nothing was written, try again"))
}

/// What would take the decofile back to a kept revision, as a whole map.
pub async fn content_of(replica: &Replica, revision: &str) -> Result<Changes> {
    for _ in 0..ATTEMPTS {
        replica.pull().await?;
        let (head, snapshot) = replica.held();
        let command = Command::Restore { revision: revision.into(), listed: true };
        let (reply, changes) = replica.store().ask_for_blocks(&command, &snapshot).await?;
        if reply.refused {
            let kept = limits::REVISIONS_KEPT;
            let message = format!("revision \"{revision}\" is not among the last {kept}");
            return Err(Failure::new(Code::NotFound, message));
        }
        if reply.head.sequence == head.sequence {
            return Ok(snapshot.apply(&changes).as_changes());
        }
    }
    Err(Failure::new(Code::Busy, "too many publishes at once; try again"))
}

fn plan(publish: &Publish, before: Rc<Snapshot>) -> Result<Outcome> {
    if publish.precondition.is_some_and(|holds| !holds(before.revision())) {
        return Ok(Outcome::Conflict(before));
    }
    let changes = before.narrow(&publish.changes, publish.whole);
    let after = Rc::new(before.apply(&changes));
    limits::DECOFILE.check(after.bytes())?;
    // A store that already holds more can still be edited.
    if after.iter().len() > before.iter().len() {
        limits::BLOCKS.check(after.iter().len())?;
    }
    if !publish.force {
        let was_no_block = |name: &str| before.get(name).is_none();
        let referrers = left_dangling(&after, &changes, &was_no_block);
        if !referrers.is_empty() {
            return Ok(Outcome::StillReferenced(referrers));
        }
    }
    Ok(Outcome::Published(Published { before, after, changes }))
}
