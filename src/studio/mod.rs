//! Studio's drafts: whole decofiles that a pointer names, fetched from where Studio keeps them.

mod pointer;

pub use pointer::{Sources, url_of};

use crate::decofile::{Draft, Snapshot, envelope};
use crate::failure::{Code, Failure, Result};
use crate::host::Runtime;
use crate::limits;
use crate::task::{Allowance, Flights, within};
use crate::value::Text;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use url::Url;

const KEPT: usize = 3;
/// A version never changes, but the right to see it can end.
const KEPT_MS: f64 = 60_000.0;
const FETCH_MS: f64 = 5000.0;
/// For room, which is taken before a draft's size is known.
const QUEUE_MS: f64 = 2.0 * FETCH_MS;
const ALL_BYTES: usize = 2 * limits::STUDIO_DRAFT.max;

pub struct Drafts {
    runtime: Rc<Runtime>,
    /// Newest first, with when each expires. Each is known by its whole pointer, whose path and
    /// token are the right to see it.
    kept: RefCell<VecDeque<(Rc<Draft>, f64)>>,
    /// Those that are kept, or that a request still uses.
    alive: RefCell<Vec<Weak<Draft>>>,
    fetches: Flights<Text, Result<Rc<Draft>>>,
    /// Room for the text of those on their way in.
    texts: Allowance,
}

impl Drafts {
    pub fn new(runtime: Rc<Runtime>) -> Rc<Self> {
        let (kept, alive, fetches) = Default::default();
        Rc::new(Self { runtime, kept, alive, fetches, texts: Allowance::new(ALL_BYTES) })
    }

    pub async fn get(
        self: &Rc<Self>,
        pointer: Text,
        url: Url,
        published: Rc<Snapshot>,
    ) -> Result<Rc<Draft>> {
        let (drafts, platform) = (self.clone(), &*self.runtime.platform);
        self.kept.borrow_mut().retain(|(_, expires)| platform.now() < *expires);
        let is_it = |(draft, _): &&(Rc<Draft>, f64)| draft.pointer.as_ref() == Some(&pointer);
        if let Some((draft, _)) = self.kept.borrow().iter().find(is_it) {
            return Ok(draft.clone());
        }
        let patience = QUEUE_MS + FETCH_MS;
        let fetching = self.fetches.join(platform, pointer.clone(), patience, async move {
            drafts.keep(drafts.fetch(&url, &published).await?.pointed_to_by(pointer).into())
        });
        within(platform, patience, fetching).await.flatten().unwrap_or_else(|| Err(late()))
    }

    async fn fetch(&self, url: &Url, published: &Snapshot) -> Result<Draft> {
        let (platform, limit) = (&*self.runtime.platform, limits::STUDIO_DRAFT);
        let room = within(platform, QUEUE_MS, self.texts.take(platform, limit.max));
        let _room = room.await.ok_or_else(busy)??;
        let fetching = within(platform, FETCH_MS, platform.get(url.as_str(), limit));
        let fetched = fetching.await.ok_or_else(late)??;
        if fetched.status != 200 {
            let message = format!("its source answered with status {}", fetched.status);
            return Err(Failure::new(Code::LoaderFailed, message));
        }
        let draft = Draft::whole(&envelope::plain(fetched.body)?, published)?;
        if !draft.has_references() {
            return Err(Failure::bad_message("its source answered with no decofile"));
        }
        limit.check(draft.bytes()).map(|()| draft)
    }

    fn keep(&self, draft: Rc<Draft>) -> Result<Rc<Draft>> {
        let (mut kept, mut alive) = (self.kept.borrow_mut(), self.alive.borrow_mut());
        let bytes = |alive: &[Weak<Draft>]| -> usize {
            alive.iter().filter_map(Weak::upgrade).map(|it| it.bytes()).sum()
        };
        kept.truncate(KEPT - 1);
        while bytes(&alive) + draft.bytes() > ALL_BYTES {
            kept.pop_back().ok_or_else(busy)?;
        }
        alive.retain(|it| it.strong_count() > 0);
        alive.push(Rc::downgrade(&draft));
        if self.runtime.settings().caches {
            kept.push_front((draft.clone(), self.runtime.now() + KEPT_MS));
        }
        Ok(draft)
    }
}

fn busy() -> Failure {
    Failure::new(Code::Busy, "other drafts take all the room for drafts")
}

fn late() -> Failure {
    Failure::new(Code::Timeout, format!("its source gave no answer within {FETCH_MS} ms"))
}
