//! What is held in memory for one socket.

use crate::cache::Footprint;
use crate::decofile::Draft;
use crate::failure::Result;
use crate::limits;
use crate::request::Request;
use hashlink::LinkedHashMap;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

const SESSION_OVERHEAD: usize = 4096;

pub struct Job {
    pub key: String,
    pub request: Request,
    pub props: Option<String>,
    /// As it was when the message arrived.
    pub draft: Option<Rc<Draft>>,
    /// For a watched key, the turn that this render is. Only the latest may be sent.
    pub watch: Option<u64>,
    pub is_push: bool,
}

impl Job {
    fn bytes(&self) -> usize {
        self.request.url.as_str().len() + self.props.as_ref().map_or(0, String::len)
    }
}

pub struct Watch {
    pub message: String,
    /// What its last render read. Absent until the first has ended.
    pub reads: Option<Footprint>,
    /// The turn of the render under way, if there is one.
    pub turn: Option<u64>,
    /// The turn of the last render that was sent.
    pub sent: u64,
}

pub struct Session {
    pub opening: Request,
    pub draft: RefCell<Rc<Draft>>,
    pub watches: RefCell<LinkedHashMap<String, Watch>>,
    pub is_subscribed: Cell<bool>,
    turns: Cell<u64>,
    running: Cell<usize>,
    waiting: RefCell<VecDeque<Job>>,
    waiting_bytes: Cell<usize>,
}

impl Session {
    pub fn new(opening: Request) -> Self {
        Self {
            opening,
            draft: RefCell::default(),
            watches: RefCell::default(),
            is_subscribed: Cell::new(false),
            turns: Cell::new(0),
            running: Cell::new(0),
            waiting: RefCell::default(),
            waiting_bytes: Cell::new(0),
        }
    }

    pub fn draft(&self) -> Option<Rc<Draft>> {
        Some(self.draft.borrow().clone()).filter(|draft| !draft.blocks.is_empty())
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

    pub fn check_room(&self, bytes: usize) -> Result<()> {
        let is_full = self.waiting.borrow().len() >= limits::RENDERS_WAITING
            || self.waiting_bytes.get() + bytes > limits::WAITING_BYTES;
        if is_full { Err(super::busy()) } else { Ok(()) }
    }

    /// Gives the job back if it may run now, and otherwise queues it.
    pub fn admit(&self, job: Job) -> Option<Job> {
        if self.running.get() < limits::RENDERS_RUNNING {
            self.running.set(self.running.get() + 1);
            return Some(job);
        }
        self.waiting_bytes.set(self.waiting_bytes.get() + job.bytes());
        self.waiting.borrow_mut().push_back(job);
        None
    }

    /// For a runner that has finished a job: another, or `None` when it should end.
    pub fn next_job(&self) -> Option<Job> {
        let job = self.waiting.borrow_mut().pop_front();
        match &job {
            Some(job) => self.waiting_bytes.set(self.waiting_bytes.get() - job.bytes()),
            None => self.running.set(self.running.get() - 1),
        }
        job
    }

    pub fn watched_bytes(&self) -> usize {
        self.watches.borrow().values().map(|watch| watch.message.len()).sum()
    }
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

    pub(super) fn forget(&self, id: &str) {
        let session = self.0.borrow_mut().remove(id);
        if let Some(session) = session {
            session.watches.take();
            session.waiting.take();
            session.waiting_bytes.set(0);
        }
    }

    /// Drops the idle sessions that have gone unused the longest.
    pub(super) fn trim(&self) {
        let mut sessions = self.0.borrow_mut();
        let size = |session: &Session| {
            SESSION_OVERHEAD + session.draft.borrow().bytes() + session.watched_bytes()
        };
        let mut total: usize = sessions.values().map(|session| size(session)).sum();
        sessions.retain(|_, session| {
            let is_dropped = total > limits::IDLE_SESSION_BYTES && Rc::strong_count(session) == 1;
            total -= if is_dropped { size(session) } else { 0 };
            !is_dropped
        });
    }
}
