//! Studio's drafts: whole decofiles that a pointer names, fetched from where Studio keeps them.

mod pointer;

pub use pointer::{Sources, url_of};

use crate::decofile::{Draft, Snapshot, envelope};
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::platform::Platform;
use crate::task::{Allowance, Flights, within};
use crate::value::Text;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use url::Url;

const KEPT: usize = 3;
const FETCH_MS: f64 = 5000.0;
/// For its turn, and then for its fetch.
const PATIENCE_MS: f64 = 2.0 * FETCH_MS;

pub struct Drafts {
    platform: Rc<dyn Platform>,
    /// Newest first. Each is known by its whole pointer, whose path and token are the right to see it.
    kept: RefCell<VecDeque<Rc<Draft>>>,
    fetches: Flights<Text, Result<Rc<Draft>>>,
    /// Room for the text of those on their way in.
    texts: Allowance,
}

impl Drafts {
    pub fn new(platform: Rc<dyn Platform>) -> Rc<Self> {
        let texts = Allowance::new(2 * limits::STUDIO_DRAFT.max);
        Rc::new(Self { platform, kept: RefCell::default(), fetches: Flights::default(), texts })
    }

    pub async fn get(
        self: &Rc<Self>,
        pointer: Text,
        url: Url,
        published: Rc<Snapshot>,
    ) -> Result<Rc<Draft>> {
        let is_it = |draft: &&Rc<Draft>| draft.pointer.as_ref() == Some(&pointer);
        if let Some(draft) = self.kept.borrow().iter().find(is_it) {
            return Ok(draft.clone());
        }
        let (drafts, platform) = (self.clone(), &*self.platform);
        let fetching = self.fetches.join(platform, pointer.clone(), PATIENCE_MS, async move {
            let draft = drafts.fetch(&url, &published).await?.pointed_to_by(pointer);
            Ok(drafts.keep(draft.into()))
        });
        within(platform, PATIENCE_MS, fetching).await.flatten().unwrap_or_else(|| Err(late()))
    }

    async fn fetch(&self, url: &Url, published: &Snapshot) -> Result<Draft> {
        let (platform, limit) = (&*self.platform, limits::STUDIO_DRAFT);
        let _room = self.texts.take(platform, limit.max).await?;
        let fetching = within(platform, FETCH_MS, platform.get(url.as_str(), limit));
        let fetched = fetching.await.ok_or_else(late)??;
        if fetched.status != 200 {
            let message = format!("its source answered with status {}", fetched.status);
            return Err(Failure::new(Code::LoaderFailed, message));
        }
        let draft = Draft::whole(&envelope::plain(fetched.body)?, published)?;
        limit.check(draft.bytes()).map(|()| draft)
    }

    fn keep(&self, draft: Rc<Draft>) -> Rc<Draft> {
        let mut kept = self.kept.borrow_mut();
        kept.push_front(draft.clone());
        while kept.len() > KEPT
            || kept.iter().map(|it| it.bytes()).sum::<usize>() > limits::STUDIO_DRAFT.max
        {
            kept.pop_back();
        }
        draft
    }
}

fn late() -> Failure {
    Failure::new(Code::Timeout, format!("its source gave no answer within {FETCH_MS} ms"))
}
