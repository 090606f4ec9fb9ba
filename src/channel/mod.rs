//! The preview socket. Each lives in its own Channel object, and its messages run concurrently.

mod message;
mod parts;
mod reply;
mod saved;
mod session;
pub mod table;
mod targets;
mod watches;

pub use message::keys_in;
pub use reply::Reply;
pub use session::Sessions;
pub use watches::published;

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::preview::{self, Preview, Target};
use crate::request::Request;
use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use message::{Asked, Message};
use session::{Job, Session};
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

/// A Channel object and its socket, as the platform has them during one event.
pub trait Socket {
    fn id(&self) -> &str;
    /// The request that opened it.
    fn opening(&self) -> Result<Request>;
    /// Notes that a message with this key is owed a reply, which the host gives if the engine traps.
    fn owe(&self, key: &str);
    /// Does nothing once the socket has closed.
    fn send(&self, reply: &Reply);
    /// Keeps a text for as long as the socket is open. `None` removes it.
    fn save(&self, kind: &str, name: &str, text: Option<&str>) -> Result<()>;
    /// Asking must not create storage.
    fn saved(&self) -> Result<Vec<table::Saved>>;
}

#[derive(Clone)]
pub struct Channel {
    engine: Rc<Engine>,
    sessions: Rc<Sessions>,
    socket: Rc<dyn Socket>,
    session: Rc<Session>,
}

impl Channel {
    /// Finds the socket's session in memory, or reads it back after hibernation.
    pub fn open(
        engine: Rc<Engine>,
        sessions: Rc<Sessions>,
        socket: Rc<dyn Socket>,
    ) -> Result<Self> {
        let session = sessions
            .get_or_restore(socket.id(), || saved::restore(&*socket, &engine.runtime.build.id))?;
        Ok(Self { engine, sessions, socket, session })
    }

    /// Takes one frame. Whatever has to wait goes on in the background.
    pub fn receive(&self, frame: &[u8]) {
        let draft_before = self.session.draft_version.get();
        match message::split(frame) {
            Ok(messages) => messages.into_iter().for_each(|text| self.take(text)),
            Err(failure) => self.refuse(frame, &failure),
        }
        // Once for the frame, however many drafts it held.
        if self.session.draft_version.get() != draft_before {
            self.sessions.trim();
            let channel = self.clone();
            self.engine
                .runtime
                .platform
                .spawn(Box::pin(async move { watches::refresh(&channel).await }));
        }
    }

    /// Answers a frame that cannot be read, of which the first bytes are enough.
    pub fn refuse(&self, start: &[u8], failure: &Failure) {
        let key = message::key_at_start(start);
        self.socket.owe(&key);
        self.socket.send(&Reply::refusal(&key, failure));
    }

    fn take(&self, text: &str) {
        let (key, message) = message::read(text);
        self.socket.owe(&key);
        let handled = std::panic::catch_unwind(AssertUnwindSafe(|| match message? {
            Message::Render(asked) => self.start(&key, asked, text),
            Message::Unwatch => {
                watches::unwatch(self, &key).map(|()| self.socket.send(&Reply::ok(&key)))
            }
            Message::Draft { blocks, reset } => watches::change_draft(self, blocks, reset)
                .map(|()| self.socket.send(&Reply::ok(&key))),
        }));
        if let Err(failure) = handled.unwrap_or_else(|panic| Err(Failure::from_panic(panic))) {
            self.socket.send(&Reply::refusal(&key, &failure));
        }
    }

    fn start(&self, key: &str, asked: Asked, text: &str) -> Result<()> {
        let (target, draft) = (self.session.target(&asked.url)?, self.session.draft());
        let props = asked.props.as_deref();
        let preview = Preview {
            target: &target,
            props,
            draft: draft.as_ref(),
            is_message: true,
            is_outlined: false,
        };
        let kept = || preview::at_hand(&self.engine, preview, self.engine.runtime.now());
        if let Some(previewed) = (!asked.watch).then(kept).flatten() {
            self.socket.send(&Reply::rendered(key, &previewed));
            return Ok(());
        }
        drop(draft);
        self.session.check_room(
            key.len() + target.request.url.as_str().len() + props.map_or(0, str::len),
        )?;
        let watch = if asked.watch { Some(watches::watch(self, key, text)?) } else { None };
        self.run(self.job(key, target, asked, watch));
        Ok(())
    }

    fn job(&self, key: &str, target: Rc<Target>, asked: Asked, watch: Option<u64>) -> Job {
        let (draft, draft_version) = (self.session.draft(), self.session.draft_version.get());
        let (props, in_parts) = (asked.props.map(Into::into), asked.in_parts);
        Job {
            key: key.into(),
            target,
            props,
            draft,
            draft_version,
            watch,
            in_parts,
            is_push: false,
        }
    }

    /// Runs a job now, or when one of those running ends.
    fn run(&self, job: Job) {
        if let Some(job) = self.session.admit(job) {
            self.engine.runtime.platform.spawn(Box::pin(self.clone().work_from(job)));
        }
    }

    async fn work_from(self, first: Job) {
        let mut next = Some(first);
        while let Some(job) = next {
            // Boxed, since LLVM 22 emits invalid Wasm when the render is inlined into this loop.
            let render: LocalBoxFuture<()> = std::hint::black_box(Box::pin(self.render(&job)));
            if let Err(panic) = AssertUnwindSafe(render).catch_unwind().await {
                let reply = Reply::refusal(&job.key, &Failure::from_panic(panic));
                self.socket.send(&reply.pushed_if(job.is_push));
            }
            next = self.session.next_job(job);
        }
    }

    async fn render(&self, job: &Job) {
        if job.watch.is_some() {
            Box::pin(watches::subscribe(self)).await;
        }
        let (props, draft) = (job.props.as_deref(), job.draft.as_ref());
        let preview = Preview {
            target: &job.target,
            props,
            draft,
            is_message: true,
            is_outlined: job.in_parts,
        };
        let outcome = preview::render(&self.engine, preview, self.engine.runtime.now()).await;
        let is_watched = job.watch.is_some_and(|turn| self.session.is_current(&job.key, turn));
        if job.is_push && !is_watched {
            return;
        }
        if job.watch.is_some_and(|turn| !self.session.may_send(&job.key, turn)) {
            return self.socket.send(&Reply::superseded(&job.key));
        }
        let reply = match &outcome {
            Ok(previewed) => match self.session.next_parts(job, previewed) {
                Some(parts) => {
                    Reply::in_parts(&job.key, previewed, &parts, &self.engine.runtime.build)
                }
                None => Reply::rendered(&job.key, previewed),
            },
            Err(failure) => Reply::refusal(&job.key, failure),
        };
        if is_watched {
            watches::remember_reads(self, job, outcome.as_ref().ok());
        }
        self.socket.send(&reply.pushed_if(job.is_push));
        if is_watched {
            // The content may have moved on while this one was being drawn.
            Box::pin(watches::refresh_one(self, &job.key)).await;
        }
    }
}
