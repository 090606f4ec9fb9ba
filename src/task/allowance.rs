//! Memory that the requests of one isolate share. Each input fits by its own limit; this makes
//! large ones take turns, so that they fit together too.

use super::Clock;
use crate::failure::{Code, Failure, Result};
use hashbrown::HashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Less than this never waits, so large requests cannot hold up ordinary ones.
pub const FREE_BYTES: usize = 64 * 1024;
/// The platform can stop a request without a word, so a lease also ends by itself.
pub const LEASE_MS: f64 = 120_000.0;
const PATIENCE_MS: f64 = 20_000.0;
const POLL_MS: f64 = 20.0;

type Leases = Rc<RefCell<HashMap<u64, (usize, f64)>>>;

pub struct Allowance {
    capacity: usize,
    /// The bytes of each, and when it ends.
    leases: Leases,
    last_id: Cell<u64>,
    last_refusal: Cell<f64>,
}

/// Gives its bytes back when dropped.
#[derive(Default)]
pub struct Lease(Option<(Leases, u64)>);

impl Allowance {
    pub fn new(capacity: usize) -> Self {
        Self {
            capacity,
            leases: Leases::default(),
            last_id: Cell::new(0),
            last_refusal: Cell::new(f64::MIN),
        }
    }

    /// Waits for room. More than the whole allowance waits until it is alone.
    pub async fn take(&self, clock: &dyn Clock, bytes: usize) -> Result<Lease> {
        if bytes <= FREE_BYTES {
            return Ok(Lease::default());
        }
        let give_up_at = clock.now() + PATIENCE_MS;
        loop {
            let now = clock.now();
            if let Some(lease) = self.take_now(bytes, now) {
                return Ok(lease);
            }
            self.last_refusal.set(now);
            if now >= give_up_at {
                let message = "other large requests hold this isolate's memory; try again";
                return Err(Failure::new(Code::Busy, message));
            }
            clock.sleep(POLL_MS).await;
        }
    }

    /// Whether some request is waiting for room.
    pub fn is_wanted(&self, now: f64) -> bool {
        now - self.last_refusal.get() < POLL_MS * 25.0
    }

    fn take_now(&self, bytes: usize, now: f64) -> Option<Lease> {
        let mut leases = self.leases.borrow_mut();
        leases.retain(|_, (_, ends)| now < *ends);
        let taken: usize = leases.values().map(|(bytes, _)| bytes).sum();
        (taken == 0 || taken + bytes <= self.capacity).then(|| {
            let id = self.last_id.replace(self.last_id.get() + 1);
            leases.insert(id, (bytes, now + LEASE_MS));
            Lease(Some((self.leases.clone(), id)))
        })
    }
}

impl Lease {
    pub fn shrink_to(&self, bytes: usize) {
        if let Some((leases, id)) = &self.0 {
            leases.borrow_mut().entry(*id).and_modify(|(held, _)| *held = bytes.min(*held));
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((leases, id)) = &self.0 {
            leases.borrow_mut().remove(id);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn room_comes_back_when_a_lease_is_dropped_or_forgotten() {
        let allowance = Allowance::new(100);
        let first = allowance.take_now(60, 0.0).unwrap();
        assert!(allowance.take_now(41, 0.0).is_none());
        drop(first);
        std::mem::forget(allowance.take_now(500, 0.0).unwrap());
        assert!(allowance.take_now(1, LEASE_MS - 1.0).is_none());
        assert!(allowance.take_now(100, LEASE_MS).is_some());
    }
}
