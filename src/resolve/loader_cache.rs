//! A loader's `cache` and `cacheKey`: stale-while-revalidate, with one run for all who wait.

use super::module::{CachePolicy, Exports, Module};
use super::{At, Render};
use crate::cache::{Cache, Cached, Facet, Footprint, Sharing};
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
        Self { results: Cache::new(limits::LOADER_CACHE_BYTES), flights: Flights::default() }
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
            at.usage.restrict(if own_key.is_nullish() { Sharing::Private } else { Sharing::Fresh });
            return self.run_export(module, "default", props, at).await;
        };
        let own_key = self.stringify(&own_key)?;
        // An editor must see a changed prop at once, whether or not the loader's key covers it.
        let keys_on_props = !has_own_key || self.occasion.is_preview;
        let props_key = if keys_on_props { self.stringify(&props)? } else { String::new() };
        let parts = [
            &*module.key,
            &at.chain.resolver_id(),
            &self.occasion.cache_space,
            self.content.snapshot.revision(),
            &own_key,
            &props_key,
        ];
        let key = Digest::of_parts(parts).to_string();
        self.loader_keys.borrow_mut().push(own_key);
        let (render, module, at) = (self.clone(), module.clone(), at.clone());
        Call { render, module, props, at, key, has_own_key, max_age_ms }.answer().await
    }
}

impl Call {
    async fn answer(self) -> Result<Value> {
        let (render, engine) = (&self.render, &self.render.engine);
        let now = engine.platform.now();
        if let Some(entry) = engine.loader_cache.results.get(&self.key, render.viewpoint(), now) {
            if now >= entry.value.fresh_until {
                drop(self.fly(Rc::default()));
            }
            return Ok(self.reuse(&entry));
        }
        let own = Rc::new(RefCell::new(None));
        let shared = render.in_time(self.fly(own.clone()).map(Ok)).await;
        let shared = shared.map_err(|timeout| timeout.context(&self.module.key))?.flatten();
        let own = own.take();
        // Another request's result serves only if it read nothing that differs for this one.
        let run = match (own, shared.filter(|entry| entry.footprint.holds(render.viewpoint()))) {
            (Some(run), _) => run,
            (None, Some(entry)) => return Ok(self.reuse(&entry)),
            (None, None) => self.run().await,
        };
        self.at.usage.inherit(&run.footprint);
        match run.entry {
            Some(entry) => self.at.usage.expire_by(entry.value.fresh_until),
            None => self.at.usage.restrict(Sharing::Private),
        }
        run.outcome
    }

    fn reuse(&self, entry: &Entry) -> Value {
        self.at.usage.inherit(&entry.footprint);
        self.at.usage.expire_by(entry.value.fresh_until);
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
        let at = At { usage: Rc::default(), ..self.at.afresh() };
        let outcome = render.run_export(&self.module, "default", self.props.clone(), &at).await;
        // With a key of its own, a loader has said which parts of the URL matter.
        let footprint = at.usage.footprint(render.viewpoint());
        let footprint = footprint.keeping(|facet| !self.has_own_key || *facet != Facet::Url);
        let frozen =
            outcome.as_ref().ok().map(|value| render.call_now(Operation::Freeze, [value.clone()]));
        let entry = frozen.and_then(|json| json.ok()?.as_text().cloned()).map(|json| {
            let fresh_until = render.engine.platform.now() + self.max_age_ms;
            let (bytes, expires) = (json.len(), fresh_until + STALE_MS);
            Rc::new(Cached {
                value: Stored { json, fresh_until },
                footprint: footprint.clone(),
                expires,
                bytes,
            })
        });
        if let Some(entry) = &entry {
            render.engine.loader_cache.results.insert(&self.key, entry.clone());
        }
        Run { outcome, footprint, entry }
    }
}

struct Run {
    outcome: Result<Value>,
    footprint: Footprint,
    /// Absent if it failed, or gave something that JSON cannot hold.
    entry: Option<Entry>,
}
