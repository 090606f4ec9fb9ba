//! Watches and drafts: drawing again only what read a block that has changed.

use super::message::{self, Message};
use super::session::{Job, Watch};
use super::{Channel, saved};
use crate::cache::{Facet, Record, Viewpoint};
use crate::decofile::Draft;
use crate::failure::Result;
use crate::limits;
use crate::preview::Previewed;
use crate::resolve::Content;

impl Channel {
    /// Starts watching a key, and gives the turn of its first render.
    pub(super) fn watch(&self, key: &str, message: &str) -> Result<u64> {
        let replaced = self.session.watches.borrow().get(key).map(|watch| watch.message.len());
        limits::BLOCK_ID
            .check(key.len())
            .map_err(|_| crate::Failure::bad_message("the key of a watch is too long"))?;
        limits::WATCHES
            .check(self.session.watches.borrow().len() + usize::from(replaced.is_none()))?;
        limits::WATCHED_BYTES
            .check(self.session.watched_bytes() - replaced.unwrap_or(0) + message.len())?;
        saved::write(&*self.socket, saved::WATCH, key, Some(message))?;
        saved::write(&*self.socket, saved::READS, key, None)?;
        let turn = self.session.next_turn();
        let mut watches = self.session.watches.borrow_mut();
        let sent = watches.get(key).map_or(0, |earlier| earlier.sent);
        watches.insert(
            key.into(),
            Watch { turn: Some(turn), sent, ..Watch::new(message.into(), None) },
        );
        Ok(turn)
    }

    pub(super) fn unwatch(&self, key: &str) -> Result<()> {
        if self.session.watches.borrow_mut().remove(key).is_some() {
            saved::write(&*self.socket, saved::WATCH, key, None)?;
            saved::write(&*self.socket, saved::READS, key, None)?;
        }
        Ok(())
    }

    pub(super) fn change_draft(&self, blocks: &str, reset: bool) -> Result<()> {
        // Blocks that equal the published ones share their text.
        let published = self.engine.replica.snapshot().unwrap_or_default();
        let changes =
            published.read_changes(blocks, true).map_err(|failure| failure.context("blocks"))?;
        let changes = Draft::of(changes);
        self.session.check_draft(&changes, reset)?;
        for id in self.session.draft.borrow().ids().take_while(|_| reset) {
            saved::write(&*self.socket, saved::DRAFT, id, None)?;
        }
        for id in changes.ids() {
            let text = changes.get(id).flatten().map_or("null", |block| block.text());
            saved::write(&*self.socket, saved::DRAFT, id, Some(text))?;
        }
        self.session.change_draft(changes, reset);
        Ok(())
    }

    /// Has the Store tell this object of publishes. If it cannot be reached, the next watch tries again.
    pub(super) async fn subscribe(&self) {
        if !self.session.is_subscribed.replace(true) {
            let subscribed = async {
                self.engine.snapshot().await?;
                self.engine.subscribe(self.socket.id().into()).await
            };
            if let Err(failure) = Box::pin(subscribed).await {
                self.session.is_subscribed.set(false);
                self.engine.log(&failure.context("subscribing to publishes"), None);
            }
            // Other watches went ahead meanwhile, and no word of a publish could reach them.
            Box::pin(self.refresh()).await;
        }
    }

    pub(super) fn remember_reads(&self, job: &Job, previewed: Option<&Previewed>) {
        let reads = previewed.map(|previewed| match (&previewed.document, &previewed.render) {
            (Ok(document), _) => document.footprint.clone(),
            (Err(_), render) => render
                .as_ref()
                .map(|render| render.record.content_footprint(render.viewpoint()))
                .unwrap_or_default(),
        });
        // A message with a `__decofile` of its own sees no block that a publish or a draft changes.
        let has_own_blocks = previewed
            .and_then(|previewed| previewed.content.draft.as_ref())
            .is_some_and(|draft| draft.replaces);
        let mut reads =
            reads.unwrap_or_default().keeping(|facet| !has_own_blocks || *facet == Facet::Apps);
        // Past the limit a watch follows every change, which takes no memory.
        let is_too_much = self.session.reads_bytes() + reads.bytes() > limits::WATCHED_READS_BYTES;
        if let Some(Previewed { content, .. }) =
            previewed.filter(|_| is_too_much && !has_own_blocks)
        {
            let everything = Record::using(&content.apps);
            everything.note(Facet::Revision);
            reads = everything.content_footprint(Viewpoint::new(content, &job.request));
        }
        let json = reads.content_as_value().to_json();
        if let Err(failure) = saved::write(&*self.socket, saved::READS, &job.key, Some(&json)) {
            self.engine.log(&failure, None);
        }
        if let Some(watch) = self.session.watches.borrow_mut().get_mut(&job.key) {
            let revision = previewed.map(|previewed| previewed.content.snapshot.revision().clone());
            watch.rendered_with = revision.map(|revision| (revision, job.draft_version));
            (watch.reads_bytes, watch.reads, watch.turn) = (reads.bytes(), Some(reads), None);
        }
    }

    /// The Store has word of a publish.
    pub async fn published(&self) {
        self.session.is_subscribed.set(true);
        let pulled = async { self.engine.snapshot().await.and(self.engine.pull().await) };
        match pulled.await {
            Ok(()) => self.refresh().await,
            Err(failure) => self.engine.log(&failure.context("following a publish"), None),
        }
    }

    pub(super) async fn refresh(&self) {
        if let Some(content) = self.content().await {
            let keys: Vec<String> = self.session.watches.borrow().keys().cloned().collect();
            keys.iter().for_each(|key| self.push_if_stale(key, &content));
        }
    }

    pub(super) async fn refresh_one(&self, key: &str) {
        if let Some(content) = self.content().await {
            self.push_if_stale(key, &content);
        }
    }

    async fn content(&self) -> Option<Content> {
        let published = self
            .engine
            .shared_content(&self.session.opening, self.engine.platform.now())
            .await
            .ok()?;
        Some(Content { draft: self.session.draft(), ..published })
    }

    /// A watch whose render is under way is left alone: that render checks again when it ends. So
    /// replies to one watch come in order, and a burst of changes costs one more render.
    fn push_if_stale(&self, key: &str, content: &Content) {
        let job = {
            let mut watches = self.session.watches.borrow_mut();
            let viewpoint = Viewpoint::new(content, &self.session.opening);
            let current = (content.snapshot.revision().clone(), self.session.draft_version.get());
            let is_stale = |watch: &&mut Watch| {
                watch.turn.is_none()
                    && watch.rendered_with.as_ref() != Some(&current)
                    && watch.reads.as_ref().is_none_or(|reads| !reads.holds(viewpoint))
            };
            let Some(watch) = watches.get_mut(key).filter(is_stale) else { return };
            let Ok(Message::Render(asked)) = message::read(&watch.message).1 else { return };
            let Ok(request) = self.request_for(&asked.url) else { return };
            watch.turn = Some(self.session.next_turn());
            Job { is_push: true, ..self.job(key, request, asked, watch.turn) }
        };
        self.run(job);
    }
}
