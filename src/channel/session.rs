//! What is held in memory for one socket.

use super::parts::SentParts;
use super::targets::Targets;
use crate::cache::Footprint;
use crate::decofile::Draft;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::preview::{Previewed, Target};
use crate::request::Request;
use crate::value::Text;
use hashlink::LinkedHashMap;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

const SESSION_OVERHEAD: usize = 4096;

pub struct Job {
    pub key: String,
    pub target: Rc<Target>,
    pub props: Option<String>,
    /// As it was when the message arrived.
    pub draft: Option<Rc<Draft>>,
    pub draft_version: u64,
    /// For a watched key, the turn that this render is. Only the latest may be sent.
    pub watch: Option<u64>,
    pub in_parts: bool,
    pub is_push: bool,
}

impl Job {
    pub fn bytes(&self) -> usize {
        self.key.len()
            + self.target.request.url.as_str().len()
            + self.props.as_ref().map_or(0, String::len)
    }
}

pub struct Watch {
    pub message: String,
    /// What its last render read. Absent until the first has ended.
    pub reads: Option<Footprint>,
    pub reads_bytes: usize,
    /// The revision and the draft's version that it was last rendered with. It is not rendered with
    /// those again, whatever its reads say, so no watch can loop.
    pub rendered_with: Option<(Text, u64)>,
    /// The turn of the render under way, if there is one.
    pub turn: Option<u64>,
    /// The turn of the last render that was sent.
    pub sent: u64,
    pub sent_parts: SentParts,
}

impl Watch {
    pub fn new(message: String, reads: Option<Footprint>) -> Self {
        let reads_bytes = reads.as_ref().map_or(0, Footprint::bytes);
        let sent_parts = SentParts::default();
        Self { message, reads, reads_bytes, rendered_with: None, turn: None, sent: 0, sent_parts }
    }
}

pub struct Session {
    pub opening: Request,
    targets: Targets,
    pub draft: RefCell<Rc<Draft>>,
    pub draft_version: Cell<u64>,
    /// Earlier drafts that jobs still use, oldest first, with what each holds beyond the next.
    earlier_drafts: RefCell<VecDeque<(Weak<Draft>, usize)>>,
    pub watches: RefCell<LinkedHashMap<String, Watch>>,
    pub is_subscribed: Cell<bool>,
    turns: Cell<u64>,
    running: Cell<usize>,
    waiting: RefCell<VecDeque<Job>>,
    /// Of the jobs that run or wait, and of the earlier drafts.
    held_bytes: Cell<usize>,
}

impl Session {
    pub fn new(opening: Request) -> Self {
        Self {
            opening,
            targets: Targets::default(),
            draft: RefCell::default(),
            draft_version: Cell::new(0),
            earlier_drafts: RefCell::default(),
            watches: RefCell::default(),
            is_subscribed: Cell::new(false),
            turns: Cell::new(0),
            running: Cell::new(0),
            waiting: RefCell::default(),
            held_bytes: Cell::new(0),
        }
    }

    pub fn target(&self, url: &str) -> Result<Rc<Target>> {
        self.targets.get(url, &self.opening)
    }

    pub fn draft(&self) -> Option<Rc<Draft>> {
        Some(self.draft.borrow().clone()).filter(|draft| draft.ids().len() > 0)
    }

    /// Refuses changes that would make the draft too large, or leave too much of it with jobs.
    pub fn check_draft(&self, changes: &Draft, reset: bool) -> Result<()> {
        let draft = self.draft.borrow();
        let replaced = if reset { draft.bytes() } else { draft.bytes_under(changes) };
        limits::DRAFT.check(draft.bytes() - replaced + changes.bytes())?;
        if Rc::strong_count(&draft) > 1 {
            self.check_bytes(replaced + draft.bytes_of_copy())
        } else {
            Ok(())
        }
    }

    pub fn change_draft(&self, changes: Draft, reset: bool) {
        let mut draft = self.draft.borrow_mut();
        if Rc::strong_count(&draft) > 1 {
            let left = if reset { draft.bytes() } else { draft.bytes_under(&changes) }
                + draft.bytes_of_copy();
            self.earlier_drafts.borrow_mut().push_back((Rc::downgrade(&draft), left));
            self.held_bytes.update(|held| held + left);
        }
        if reset {
            *draft = changes.into();
        } else {
            Rc::make_mut(&mut draft).apply(changes);
        }
        self.draft_version.update(|version| version + 1);
    }

    pub fn next_turn(&self) -> u64 {
        self.turns.replace(self.turns.get() + 1)
    }

    pub fn is_current(&self, key: &str, turn: u64) -> bool {
        self.watches.borrow().get(key).is_some_and(|watch| watch.turn == Some(turn))
    }

    /// Claims a watched key for this turn's reply, unless a later one has already been sent.
    pub fn may_send(&self, key: &str, turn: u64) -> bool {
        let mut watches = self.watches.borrow_mut();
        watches.get_mut(key).is_none_or(|watch| {
            watch.sent = watch.sent.max(turn);
            watch.sent == turn
        })
    }

    /// The JSON of a reply's parts, if it is to have them. It must then be sent.
    pub fn next_parts(&self, job: &Job, previewed: &Previewed) -> Option<String> {
        let document = previewed.document.as_ref().ok().filter(|_| job.in_parts)?;
        let has_room = self.reads_bytes() < limits::WATCHED_READS_BYTES;
        let mut watches = self.watches.borrow_mut();
        let sent = &mut watches.get_mut(&job.key)?.sent_parts;
        let parts = sent.advance_to(document);
        if !has_room {
            *sent = SentParts::default();
        }
        Some(parts)
    }

    pub fn check_room(&self, bytes: usize) -> Result<()> {
        if self.waiting.borrow().len() >= limits::RENDERS_WAITING {
            let (running, waiting) = (limits::RENDERS_RUNNING, limits::RENDERS_WAITING);
            return Err(busy(&format!("{running} renders running and {waiting} waiting")));
        }
        self.check_bytes(bytes)
    }

    fn check_bytes(&self, bytes: usize) -> Result<()> {
        let mut earlier = self.earlier_drafts.borrow_mut();
        while earlier.front().is_some_and(|(draft, _)| draft.strong_count() == 0)
            && let Some((_, left)) = earlier.pop_front()
        {
            self.held_bytes.update(|held| held - left);
        }
        if self.held_bytes.get() + bytes > limits::MESSAGES_BYTES {
            return Err(busy(&format!(
                "{} MB of unanswered messages",
                limits::MESSAGES_BYTES >> 20
            )));
        }
        Ok(())
    }

    /// Gives the job back if it may run now, and otherwise queues it.
    pub fn admit(&self, job: Job) -> Option<Job> {
        self.held_bytes.update(|held| held + job.bytes());
        if self.running.get() < limits::RENDERS_RUNNING {
            self.running.set(self.running.get() + 1);
            return Some(job);
        }
        self.waiting.borrow_mut().push_back(job);
        None
    }

    /// For a runner that has finished a job: another, or `None` when it should end.
    pub fn next_job(&self, finished: Job) -> Option<Job> {
        self.held_bytes.update(|held| held - finished.bytes());
        let job = self.waiting.borrow_mut().pop_front();
        self.running.update(|running| running - usize::from(job.is_none()));
        job
    }

    pub fn reads_bytes(&self) -> usize {
        self.watches
            .borrow()
            .values()
            .map(|watch| watch.reads_bytes + watch.sent_parts.bytes())
            .sum()
    }

    pub fn watched_bytes(&self) -> usize {
        self.watches.borrow().values().map(|watch| watch.message.len()).sum()
    }
}

fn busy(limit: &str) -> Failure {
    Failure::new(Code::Busy, format!("this socket is at its limit of {limit}"))
}

/// The sessions of the Channel objects in this isolate. The platform evicts an object without
/// saying so, and Rust would never free what it held; so they are held here, within a bound.
#[derive(Default)]
pub struct Sessions(RefCell<LinkedHashMap<String, Rc<Session>>>);

impl Sessions {
    pub(super) fn get_or_restore(
        &self,
        id: &str,
        restore: impl FnOnce() -> Result<Session>,
    ) -> Result<Rc<Session>> {
        if let Some(session) = self.0.borrow_mut().to_back(id) {
            return Ok(session.clone());
        }
        let session = Rc::new(restore()?);
        self.0.borrow_mut().insert(id.into(), session.clone());
        self.trim();
        Ok(session)
    }

    pub fn forget(&self, id: &str) {
        let session = self.0.borrow_mut().remove(id);
        if let Some(session) = session {
            session.watches.take();
            session.waiting.take();
        }
    }

    /// Drops the idle sessions that have gone unused the longest.
    pub(super) fn trim(&self) {
        let mut sessions = self.0.borrow_mut();
        let size = |session: &Session| {
            SESSION_OVERHEAD
                + session.draft.borrow().bytes()
                + session.targets.bytes()
                + session.watched_bytes()
                + session.reads_bytes()
        };
        let mut total: usize = sessions.values().map(|session| size(session)).sum();
        sessions.retain(|_, session| {
            let is_dropped = total > limits::IDLE_SESSION_BYTES && Rc::strong_count(session) == 1;
            total -= if is_dropped { size(session) } else { 0 };
            !is_dropped
        });
    }
}
