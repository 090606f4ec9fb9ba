//! Asking the Store, and fetching from it only the blocks that this isolate lacks.

use super::wire::{self, Command, Entry, Reply};
use super::with_retries;
use crate::decofile::{Block, Changes, Snapshot};
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::host::Runtime;
use crate::limits;
use crate::platform::Platform;
use crate::task::{Task, within};
use crate::value::Text;
use std::collections::VecDeque;

pub const STORE_TIMEOUT_MS: f64 = 20_000.0;
const RETRY_DELAYS_MS: [f64; 2] = [50.0, 250.0];
const DIGESTS_PER_CALL: usize = 10_000;

struct Missing {
    id: Text,
    digest: Digest,
    length: usize,
}

/// An isolate's line to the Store object.
pub(super) struct Client<'a>(pub &'a Runtime);

impl Client<'_> {
    pub(super) async fn ask(&self, command: &Command, changes: &Changes) -> Result<Reply> {
        Ok(Reply::read(&wire::split(&self.call(command, changes).await?)?.0))
    }

    /// For a command whose reply has blocks. Those that `known` holds are not fetched again.
    pub(super) async fn ask_for_blocks(
        &self,
        command: &Command,
        known: &Snapshot,
    ) -> Result<(Reply, Changes)> {
        let message = self.call(command, &Changes::new()).await?;
        let (header, lines) = wire::split(&message)?;
        let (mut changes, mut missing) = (Changes::new(), VecDeque::new());
        for line in lines.split(|byte| *byte == b'\n').filter(|line| !line.is_empty()) {
            let (id, entry) = wire::read_block(line)?;
            let block = match (entry, known.get(&id)) {
                (Entry::Deleted, _) => None,
                (Entry::Text(text), held) => Some(Block::reusing(held, text.into())),
                (Entry::Listed(digest, _), Some(held)) if held.digest() == digest => {
                    Some(held.clone())
                }
                (Entry::Listed(digest, length), _) => {
                    missing.push_back(Missing { id, digest, length });
                    continue;
                }
            };
            changes.insert(id, block);
        }
        drop(message);
        self.fetch_blocks(missing, &mut changes).await?;
        Ok((Reply::read(&header), changes))
    }

    async fn fetch_blocks(&self, mut missing: VecDeque<Missing>, into: &mut Changes) -> Result<()> {
        // As much of the first missing block as has arrived.
        let mut text = Vec::new();
        while !missing.is_empty() {
            let digests =
                missing.iter().take(DIGESTS_PER_CALL).map(|block| block.digest.to_string());
            let first_row = (text.len() / limits::ROW_BYTES) as i64;
            let command = Command::Contents { digests: digests.collect(), first_row };
            let message = self.call(&command, &Changes::new()).await?;
            let mut bytes = wire::split(&message)?.1;
            if bytes.is_empty() {
                return Err(Failure::new(
                    Code::Busy,
                    "the store moved on during a pull; try again",
                ));
            }
            while let Some(block) = missing.front().filter(|_| !bytes.is_empty()) {
                let piece;
                (piece, bytes) = bytes.split_at(bytes.len().min(block.length - text.len()));
                text.reserve_exact(block.length - text.len());
                text.extend_from_slice(piece);
                if text.len() == block.length {
                    let whole = String::from_utf8(std::mem::take(&mut text)).map(Block::new).ok();
                    let whole = whole.filter(|whole| whole.digest() == block.digest);
                    into.insert(block.id.clone(), Some(whole.ok_or_else(wire::garbled)?));
                    missing.pop_front();
                }
            }
        }
        Ok(())
    }

    /// Every command can be repeated safely: a commit that did go through is refused the next time.
    async fn call(&self, command: &Command, changes: &Changes) -> Result<Vec<u8>> {
        let platform = &*self.0.platform;
        let call =
            || platform.call_store(&self.0.settings().store, &wire::encode(command, changes));
        call_patiently(platform, call).await
    }
}

/// Makes a call to the Store that can be repeated safely, with a time limit and retries.
pub async fn call_patiently(
    platform: &dyn Platform,
    call: impl Fn() -> Task<Result<Vec<u8>>>,
) -> Result<Vec<u8>> {
    let attempt = async || {
        let answer = within(platform, STORE_TIMEOUT_MS, call()).await;
        answer.unwrap_or_else(|| Err(Failure::new(Code::Busy, "it did not answer")))
    };
    let failed = |failure| Failure::new(Code::Busy, format!("the store failed: {failure}"));
    with_retries(platform, &RETRY_DELAYS_MS, attempt).await.map_err(failed)
}
