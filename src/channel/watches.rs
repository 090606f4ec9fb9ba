//! Watches and drafts: drawing again only what read a block that has changed.

use super::message::{self, Message};
use super::session::{Job, Watch};
use super::{Channel, saved};
use crate::cache::{Facet, Record};
use crate::decofile::Draft;
use crate::failure::{Failure, Result};
use crate::limits;
use crate::preview::Previewed;
use crate::resolve::Content;

/// Starts watching a key, and gives the turn of its first render.
pub(super) fn watch(channel: &Channel, key: &str, message: &str) -> Result<u64> {
    let replaced = channel.session.watches.borrow().get(key).map(|watch| watch.message.len());
    limits::BLOCK_ID
        .check(key.len())
        .map_err(|_| Failure::bad_message("the key of a watch is too long"))?;
    limits::WATCHES
        .check(channel.session.watches.borrow().len() + usize::from(replaced.is_none()))?;
    limits::WATCHED_BYTES
        .check(channel.session.watched_bytes() - replaced.unwrap_or(0) + message.len())?;
    channel.socket.save(saved::WATCH, key, Some(message))?;
    channel.socket.save(saved::READS, key, None)?;
    let turn = channel.session.next_turn();
    let mut watches = channel.session.watches.borrow_mut();
    let earlier = watches.remove(key).map(|earlier| (earlier.sent, earlier.sent_parts));
    let ((sent, sent_parts), new) = (earlier.unwrap_or_default(), Watch::new(message.into(), None));
    watches.insert(key.into(), Watch { turn: Some(turn), sent, sent_parts, ..new });
    Ok(turn)
}

pub(super) fn unwatch(channel: &Channel, key: &str) -> Result<()> {
    if channel.session.watches.borrow_mut().remove(key).is_some() {
        channel.socket.save(saved::WATCH, key, None)?;
        channel.socket.save(saved::READS, key, None)?;
    }
    Ok(())
}

pub(super) fn change_draft(channel: &Channel, blocks: &str, reset: bool) -> Result<()> {
    // Blocks that equal the published ones share their text.
    let published = channel.engine.replica.last_snapshot().unwrap_or_default();
    let changes =
        published.read_changes(blocks, true).map_err(|failure| failure.context("blocks"))?;
    let changes = Draft::of(changes);
    channel.session.check_draft(&changes, reset)?;
    for id in channel.session.draft.borrow().ids().take_while(|_| reset) {
        channel.socket.save(saved::DRAFT, id, None)?;
    }
    for id in changes.ids() {
        let text = changes.get(id).flatten().map_or("null", |block| block.text());
        channel.socket.save(saved::DRAFT, id, Some(text))?;
    }
    channel.session.change_draft(changes, reset);
    Ok(())
}

/// Has the Store tell this object of publishes. If it cannot be reached, the next watch tries again.
pub(super) async fn subscribe(channel: &Channel) {
    if !channel.session.is_subscribed.replace(true) {
        let subscribed = async {
            channel.engine.replica.snapshot().await?;
            channel.engine.replica.subscribe(channel.socket.id().into()).await
        };
        if let Err(failure) = Box::pin(subscribed).await {
            channel.session.is_subscribed.set(false);
            channel.engine.runtime.log(&failure.context("subscribing to publishes"), None);
        }
        // Other watches went ahead meanwhile, and no word of a publish could reach them.
        Box::pin(refresh(channel)).await;
    }
}

pub(super) fn remember_reads(channel: &Channel, job: &Job, previewed: Option<&Previewed>) {
    let reads = previewed.map(Previewed::content_read);
    // A message with a `__decofile` of its own sees no block that a publish or a draft changes.
    let has_own_blocks = previewed
        .and_then(|previewed| previewed.content.draft.as_ref())
        .is_some_and(|draft| draft.replaces);
    let mut reads =
        reads.unwrap_or_default().keeping(|facet| !has_own_blocks || *facet == Facet::Apps);
    // Past the limit a watch follows every change, which takes no memory.
    let is_too_much = channel.session.reads_bytes() + reads.bytes() > limits::WATCHED_READS_BYTES;
    if let Some(Previewed { content, .. }) = previewed.filter(|_| is_too_much && !has_own_blocks) {
        let everything = Record::using(&content.apps.stamp);
        everything.note(Facet::Revision);
        reads = everything.content_footprint(content.viewpoint(&job.target.request));
    }
    let text = saved::text_of(&reads, &channel.engine.runtime.build.id);
    if let Err(failure) = channel.socket.save(saved::READS, &job.key, Some(&text)) {
        channel.engine.runtime.log(&failure, None);
    }
    if let Some(watch) = channel.session.watches.borrow_mut().get_mut(&job.key) {
        let revision = previewed.map(|previewed| previewed.content.snapshot.revision().clone());
        watch.rendered_with = revision.map(|revision| (revision, job.draft_version));
        (watch.reads_bytes, watch.reads, watch.turn) = (reads.bytes(), Some(reads), None);
    }
}

/// The Store has word of a publish, or another build has taken the socket on.
pub async fn published(channel: &Channel) {
    if channel.session.watches.borrow().is_empty() {
        return;
    }
    channel.session.is_subscribed.set(true);
    let pulled =
        async { channel.engine.replica.snapshot().await.and(channel.engine.replica.pull().await) };
    match pulled.await {
        Ok(()) => refresh(channel).await,
        Err(failure) => channel.engine.runtime.log(&failure.context("following a publish"), None),
    }
}

pub(super) async fn refresh(channel: &Channel) {
    if let Some(content) = content(channel).await {
        let keys: Vec<String> = channel.session.watches.borrow().keys().cloned().collect();
        keys.iter().for_each(|key| push_if_stale(channel, key, &content));
    }
}

pub(super) async fn refresh_one(channel: &Channel, key: &str) {
    if let Some(content) = content(channel).await {
        push_if_stale(channel, key, &content);
    }
}

async fn content(channel: &Channel) -> Option<Content> {
    let published = channel.engine.shared_content(&channel.session.opening).await.ok()?;
    Some(Content { draft: channel.session.draft(), ..published })
}

/// A watch whose render is under way is left alone: that render checks again when it ends. So
/// replies to one watch come in order, and a burst of changes costs one more render.
fn push_if_stale(channel: &Channel, key: &str, content: &Content) {
    let job = {
        let mut watches = channel.session.watches.borrow_mut();
        let viewpoint = content.viewpoint(&channel.session.opening);
        let current = (content.snapshot.revision().clone(), channel.session.draft_version.get());
        let is_stale = |watch: &&mut Watch| {
            watch.turn.is_none()
                && watch.rendered_with.as_ref() != Some(&current)
                && watch.reads.as_ref().is_none_or(|reads| !reads.holds(viewpoint))
        };
        let Some(watch) = watches.get_mut(key).filter(is_stale) else { return };
        let Ok(Message::Render(asked)) = message::read(&watch.message).1 else { return };
        let Ok(target) = channel.session.target(&asked.url) else { return };
        watch.turn = Some(channel.session.next_turn());
        Job { is_push: true, ..channel.job(key, target, asked, watch.turn) }
    };
    channel.run(job);
}
