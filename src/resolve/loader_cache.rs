//! A loader's `cache` and `cacheKey`: stale-while-revalidate, with one run for all who wait.

use super::module::{CachePolicy, Exports, Module};
use super::{At, Render};
use crate::cache::{Cache, Cached, Hazard, Keeper, Question, Record};
use crate::digest::Digest;
use crate::failure::Result;
use crate::flight::Flights;
use crate::host::Operation;
use crate::limits;
use crate::value::{Text, Value};
use futures_util::FutureExt;
use std::{cell::RefCell, rc::Rc};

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
    render: Rc<Render>,
    module: Rc<Module>,
    props: Value,
    at: At,
    key: String,
    has_own_key: bool,
    max_age_ms: f64,
}

impl Render {
    pub(super) async fn run_cached(
        self: &Rc<Self>,
        module: &Rc<Module>,
        exports: &Exports,
        props: Value,
        at: &At,
    ) -> Result<Value> {
        let has_own_key = exports.has("cacheKey");
        let own_key = match exports.cache {
            CachePolicy::NoStore => Value::Null,
            _ if has_own_key => self.run_export(module, "cacheKey", props.clone(), at).await?,
            _ => "".into(),
        };
        let (CachePolicy::MaxAgeMs(max_age_ms), false) = (exports.cache, own_key.is_nullish())
        else {
            at.record.flag(if own_key.is_nullish() { Hazard::NoStore } else { Hazard::NoCache });
            return self.run_export(module, "default", props, at).await;
        };
        let Some(fingerprint) = self.fingerprint(&props) else {
            at.record.flag(Hazard::NoStore);
            return self.run_export(module, "default", props, at).await;
        };
        let own_key = self.stringify(&own_key)?;
        // A loader's key cannot know of a prop that an editor has just changed, nor of one that a
        // flag or a cookie chose.
        let keys_on_props =
            !has_own_key || self.occasion.is_preview || at.record.has_seen_visitor();
        let parts = [
            &*module.key,
            &at.chain.resolver_id(),
            if at.is_invoked { "invoked" } else { "" },
            &self.occasion.cache_space,
            self.content.snapshot.revision(),
            &own_key,
            if keys_on_props { &fingerprint } else { "" },
        ];
        let key = Digest::of_parts(parts).to_string();
        drop(fingerprint);
        self.note_loader_key(own_key.into(), &at.record);
        let (render, module, at) = (self.clone(), module.clone(), at.clone());
        Call { render, module, props, at, key, has_own_key, max_age_ms }.answer().await
    }
}

impl Call {
    async fn answer(self) -> Result<Value> {
        let (render, engine) = (&self.render, &self.render.engine);
        if !engine.settings().caches {
            return self.take(self.run().await);
        }
        let now = engine.platform.now();
        let candidates = engine.loader_cache.results.candidates(&self.key, render.viewpoint(), now);
        if let Some(entry) = render.first_that_serves(candidates, &self.at).await {
            if now >= entry.value.fresh_until {
                drop(self.fly(Rc::default()));
            }
            return Ok(self.reuse(&entry));
        }
        let own = Rc::new(RefCell::new(None));
        let shared = render.in_time(self.fly(own.clone()).map(Ok)).await;
        let shared = shared.map_err(|timeout| timeout.context(&self.module.key))?.flatten();
        if let Some(run) = own.take() {
            return self.take(run);
        }
        // Another request's result serves only if it read nothing that differs for this one.
        let shared = shared.filter(|entry| entry.admitted.footprint.holds(render.viewpoint()));
        match render.first_that_serves(shared, &self.at).await {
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
        let (call, engine) = (self.clone(), &self.render.engine);
        let patience = engine.settings().render_time_ms;
        engine.loader_cache.flights.join(
            &*engine.platform,
            self.key.clone(),
            patience,
            async move {
                let run = call.run().await;
                if let (Err(failure), 1) = (&run.outcome, Rc::strong_count(&own)) {
                    // Nobody is waiting to report it.
                    call.render.engine.log(&call.at.chain.place(failure.clone()), None);
                }
                let entry = run.entry.clone();
                own.replace(Some(run));
                entry
            },
        )
    }

    async fn run(&self) -> Run {
        let render = &self.render;
        let number = render.runs.replace(render.runs.get() + 1) + 1;
        let record = Rc::new(self.at.record.for_run(number, &render.content.apps));
        let at = At { record: record.clone(), ..self.at.afresh() };
        let outcome = render.run_export(&self.module, "default", self.props.clone(), &at).await;
        if self.has_own_key {
            record.narrow_url_to_origin();
        }
        // Its own flags add to `ctx.flags`, and are asked again. Any other change is an effect.
        let has_changed = |question: &Question| match question {
            Question::Surrounding(name, then) => {
                &**name != "flags" && render.look_at(name).as_ref() != Some(then)
            }
            _ => false,
        };
        if record.questions().iter().any(has_changed) {
            record.flag(Hazard::Effect);
        }
        let entry = outcome.as_ref().ok().and_then(|value| self.keep(value, &record));
        Run { outcome, record, entry }
    }

    fn keep(&self, value: &Value, record: &Record) -> Option<Entry> {
        let (render, engine) = (&self.render, &self.render.engine);
        let json = render.call_now(Operation::Freeze, [value.clone()]).ok()?.as_text()?.clone();
        let (bytes, fresh_until) = (json.len(), engine.platform.now() + self.max_age_ms);
        let (results, from) = (&engine.loader_cache.results, render.viewpoint());
        let stored = (Stored { json, fresh_until }, bytes);
        let entry = results.admit(stored, record, from, fresh_until + STALE_MS).ok()?;
        if engine.settings().caches {
            results.insert(&self.key, entry.clone(), from);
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
