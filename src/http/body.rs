//! Reading a request's body, once its route and its right are known.

use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::handle::Handle;
use crate::limits::{self, Limit};
use crate::platform::Platform;
use crate::request::{ReadBody, Request};
use crate::task::{Allowance, FREE_BYTES, LEASE_MS, within};

/// A sender that, at its rate so far, needs longer than this loses its room to one that waits.
const TURN_MS: f64 = 15_000.0;
const LOOK_EVERY_MS: f64 = 1000.0;

pub(super) async fn with_body(engine: &Engine, mut request: Request) -> Result<Request> {
    if !request.is_safe() && request.body.is_none() {
        let reading = read_body(engine, &request, limits::BODY, limits::BODY.max, &engine.bodies);
        request.body = Some(Box::pin(reading).await?.into());
    }
    Ok(request)
}

/// A body of more than `max` bytes is refused in the name of `limit`.
pub(super) async fn read_body(
    engine: &Engine,
    request: &Request,
    limit: Limit,
    max: usize,
    allowance: &Allowance,
) -> Result<ReadBody> {
    let (platform, mut body) = (&*engine.runtime.platform, ReadBody::default());
    let Some(source) = request.source.as_ref().filter(|_| !request.is_safe()) else {
        return Ok(body);
    };
    let declared = request.header("content-length").and_then(|length| length.parse::<u64>().ok());
    if declared.is_some_and(|length| length > max as u64) {
        return Err(limit.exceeded());
    }
    let (ReadBody { bytes, lease }, give_up_at) = (&mut body, platform.now() + LEASE_MS / 2.0);
    // Since when it has held room, and for how many bytes.
    let mut held: Option<(f64, usize)> = None;
    loop {
        let is_slow = |now: f64| {
            held.is_some_and(|(since, all)| {
                (now - since) * all as f64 > TURN_MS * bytes.len() as f64
            })
        };
        let may_wait = |now| now < give_up_at && !(is_slow(now) && allowance.is_wanted(now));
        let (piece, is_last) = Box::pin(next_piece(platform, source, may_wait)).await?;
        let length = bytes.len() + piece.len();
        if length > max {
            return Err(limit.exceeded());
        }
        let expected = if is_last { length } else { declared.map_or(max, |all| all as usize) };
        if bytes.len() <= FREE_BYTES && length > FREE_BYTES {
            *lease = allowance.take(platform, expected).await?;
            held = Some((platform.now(), expected));
        }
        // Once, since growing a buffer of megabytes leaves holes in Wasm's memory.
        bytes.reserve_exact(expected.saturating_sub(bytes.len()));
        bytes.extend_from_slice(&piece);
        if is_last {
            bytes.shrink_to_fit();
            lease.shrink_to(length);
            return Ok(body);
        }
    }
}

async fn next_piece(
    platform: &dyn Platform,
    source: &Handle,
    may_wait: impl Fn(f64) -> bool,
) -> Result<(Vec<u8>, bool)> {
    let mut piece = platform.read_piece(source);
    while may_wait(platform.now()) {
        if let Some(piece) = within(platform, LOOK_EVERY_MS, &mut piece).await {
            return piece;
        }
    }
    Err(Failure::new(Code::Timeout, "the request's body did not arrive in time"))
}
