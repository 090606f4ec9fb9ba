//! A loader's `cache` and `cacheKey`: stale-while-revalidate, with one run for all who wait.

use super::{Position, Resolver, fingerprint, loaders, reuse};
use crate::cache::{Cache, Cached, Hazard, Keeper, Record};
use crate::digest::Digest;
use crate::failure::Result;
use crate::host::{CachePolicy, Exports, Module, Operation};
use crate::limits;
use crate::task::Flights;
use crate::value::{Text, Value};
use futures_util::FutureExt;
use std::cell::RefCell;
use std::rc::Rc;

/// How long after going stale a result may still be served while a new one is fetched.
const STALE_MS: f64 = 3_600_000.0;

struct Stored {
    json: Text,
    fresh_until: f64,
}

type Entry = Rc<Cached<Stored>>;

pub struct LoaderCache {
    results: Cache<Stored>,
    flights: Flights<String, Option<Entry>>,
}

impl Default for LoaderCache {
    fn default() -> Self {
        Self {
            results: Cache::new(Keeper::Loaders, limits::LOADER_CACHE_BYTES),
            flights: Flights::default(),
        }
    }
}

/// One call of a cached loader.
#[derive(Clone)]
struct Call {
    resolver: Rc<Resolver>,
    module: Rc<Module>,
    props: Value,
    at: Position,
    key: String,
    has_own_key: bool,
    max_age_ms: f64,
}

pub(super) async fn run_cached(
    resolver: &Rc<Resolver>,
    module: &Rc<Module>,
    exports: &Exports,
    props: Value,
    at: &Position,
) -> Result<Value> {
    let has_own_key = exports.has("cacheKey");
    let own_key = match exports.cache {
        CachePolicy::NoStore => Value::Null,
        _ if has_own_key => {
            loaders::run_export(resolver, module, "cacheKey", props.clone(), at).await?
        }
        _ => "".into(),
    };
    let (CachePolicy::MaxAgeMs(max_age_ms), false) = (exports.cache, own_key.is_nullish()) else {
        at.record.flag(if own_key.is_nullish() { Hazard::NoStore } else { Hazard::NoCache });
        return loaders::run_export(resolver, module, "default", props, at).await;
    };
    let Some(fingerprint) = fingerprint::of(&resolver.scope, &props) else {
        at.record.flag(Hazard::NoStore);
        return loaders::run_export(resolver, module, "default", props, at).await;
    };
    let own_key = resolver.scope.stringify(&own_key)?;
    // A loader's key cannot know of a prop that an editor has just changed, nor of one that a
    // flag or a cookie chose.
    let (is_drafted, uses_samples) =
        (resolver.content.draft.is_some(), resolver.options.uses_samples);
    let is_edited = resolver.options.is_preview || is_drafted || uses_samples;
    let keys_on_props = !has_own_key || is_edited || at.record.has_seen_visitor();
    let parts = [
        &*module.key,
        &at.chain.resolver_id(),
        if at.is_invoked { "invoked" } else { "" },
        &resolver.options.cache_space,
        if uses_samples { "samples" } else { "" },
        resolver.content.snapshot.revision(),
        &own_key,
        if keys_on_props { &fingerprint } else { "" },
    ];
    let key = Digest::of_parts(parts).to_string();
    drop(fingerprint);
    resolver.loader_keys.add(own_key.into(), &at.record);
    let (resolver, module, at) = (resolver.clone(), module.clone(), at.clone());
    Call { resolver, module, props, at, key, has_own_key, max_age_ms }.answer().await
}

impl Call {
    async fn answer(self) -> Result<Value> {
        let (resolver, runtime) = (&self.resolver, self.resolver.runtime());
        if !runtime.settings().caches {
            return self.take(self.run().await);
        }
        let now = runtime.platform.now();
        let candidates =
            resolver.env.loaders.results.candidates(&self.key, resolver.viewpoint(), now);
        if let Some(entry) = reuse::first_that_serves(resolver, candidates, &self.at).await {
            if now >= entry.value.fresh_until {
                drop(self.fly(Rc::default()));
            }
            return Ok(self.reuse(&entry));
        }
        let own = Rc::new(RefCell::new(None));
        let shared = resolver.scope.in_time(self.fly(own.clone()).map(Ok)).await;
        let shared = shared.map_err(|timeout| timeout.context(&self.module.key))?.flatten();
        if let Some(run) = own.take() {
            return self.take(run);
        }
        // Another request's result serves only if it read nothing that differs for this one.
        let shared = shared.filter(|entry| entry.admitted.footprint.holds(resolver.viewpoint()));
        match reuse::first_that_serves(resolver, shared, &self.at).await {
            Some(entry) => Ok(self.reuse(&entry)),
            None => self.take(self.run().await),
        }
    }

    fn take(&self, run: Run) -> Result<Value> {
        let record = &self.at.record;
        record.inherit(&run.record, run.entry.as_ref().map(|_| Keeper::Loaders));
        match run.entry {
            Some(entry) => record.expire_by(entry.value.fresh_until),
            None => record.flag(Hazard::NoStore),
        }
        run.outcome
    }

    fn reuse(&self, entry: &Entry) -> Value {
        self.at.record.expire_by(entry.value.fresh_until);
        Value::Json(entry.value.json.clone())
    }

    /// Joins the run under way for this key. If there is none, runs, and leaves the run in `own`.
    fn fly(
        &self,
        own: Rc<RefCell<Option<Run>>>,
    ) -> impl Future<Output = Option<Option<Entry>>> + use<> {
        let (call, resolver, runtime) = (self.clone(), &self.resolver, self.resolver.runtime());
        let patience = runtime.settings().render_time_ms;
        resolver.env.loaders.flights.join(
            &*runtime.platform,
            self.key.clone(),
            patience,
            async move {
                let run = call.run().await;
                if let (Err(failure), 1) = (&run.outcome, Rc::strong_count(&own)) {
                    // Nobody is waiting to report it.
                    call.resolver.runtime().log(&call.at.chain.place(failure.clone()), None);
                }
                let entry = run.entry.clone();
                own.replace(Some(run));
                entry
            },
        )
    }

    async fn run(&self) -> Run {
        let resolver = &self.resolver;
        let number = resolver.runs.replace(resolver.runs.get() + 1) + 1;
        let record = Rc::new(self.at.record.for_run(number, &resolver.content.apps.stamp));
        let at = Position { record: record.clone(), ..self.at.afresh() };
        let outcome =
            loaders::run_export(resolver, &self.module, "default", self.props.clone(), &at).await;
        if self.has_own_key {
            record.narrow_url_to_origin();
        }
        reuse::flag_changes(resolver, &record);
        let entry = outcome.as_ref().ok().and_then(|value| self.keep(value, &record));
        Run { outcome, record, entry }
    }

    fn keep(&self, value: &Value, record: &Record) -> Option<Entry> {
        let (resolver, runtime) = (&self.resolver, self.resolver.runtime());
        let json =
            resolver.scope.call_now(Operation::Freeze, [value.clone()]).ok()?.as_text()?.clone();
        let (bytes, fresh_until) = (json.len(), runtime.platform.now() + self.max_age_ms);
        let (results, from) = (&resolver.env.loaders.results, resolver.viewpoint());
        let stored = (Stored { json, fresh_until }, bytes);
        let entry = results.admit(stored, record, from, fresh_until + STALE_MS).ok()?;
        if runtime.settings().caches {
            results.insert(&*self.key, entry.clone(), from);
        }
        Some(entry)
    }
}

struct Run {
    outcome: Result<Value>,
    record: Rc<Record>,
    /// Absent if it failed, may not be shared, or gave something that JSON cannot hold.
    entry: Option<Entry>,
}
