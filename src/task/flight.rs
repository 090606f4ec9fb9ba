use super::Clock;
use futures_channel::oneshot;
use futures_util::FutureExt;
use futures_util::future::Shared;
use hashbrown::HashMap;
use std::cell::RefCell;
use std::rc::Rc;

struct Flight<T> {
    outcome: Shared<oneshot::Receiver<T>>,
    abandon_at: f64,
}

/// Work under way, by key. It runs in the request that started it and outlives that request's
/// reply; the others only wait for its outcome, so no I/O is shared between requests.
pub struct Flights<K, T>(Rc<RefCell<HashMap<K, Flight<T>>>>);

impl<K, T> Default for Flights<K, T> {
    fn default() -> Self {
        Self(Rc::default())
    }
}

impl<K: Eq + std::hash::Hash + Clone + 'static, T: Clone + 'static> Flights<K, T> {
    /// Joins the flight with this key, or starts `work` as it. The outcome is `None` if the work
    /// was dropped. The platform can also stop a request without a word, so a flight that is older
    /// than `patience_ms` is replaced.
    pub fn join<W: Future<Output = T> + 'static>(
        &self,
        clock: &dyn Clock,
        key: K,
        patience_ms: f64,
        work: W,
    ) -> impl Future<Output = Option<T>> + use<K, T, W> {
        let now = clock.now();
        let under_way = self
            .0
            .borrow()
            .get(&key)
            .filter(|flight| now < flight.abandon_at)
            .map(|flight| flight.outcome.clone());
        let outcome = under_way.unwrap_or_else(|| {
            let (sender, receiver) = oneshot::channel();
            let outcome = receiver.shared();
            let flight = Flight { outcome: outcome.clone(), abandon_at: now + patience_ms };
            self.0.borrow_mut().insert(key.clone(), flight);
            let flights = self.0.clone();
            clock.spawn(Box::pin(async move {
                let outcome = work.await;
                flights.borrow_mut().remove(&key);
                let _ = sender.send(outcome);
            }));
            outcome
        });
        outcome.map(Result::ok)
    }
}
