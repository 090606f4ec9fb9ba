//! One of the site's modules, as the engine knows it.

use super::Scope;
use crate::decofile::{Chain, Kind};
use crate::failure::{Code, Result};
use crate::handle::Handle;
use crate::host::Operation;
use crate::value::{Text, Value};
use std::cell::OnceCell;
use std::rc::Rc;

const DEFAULT_MAX_AGE_MS: f64 = 60_000.0;

pub struct Module {
    pub key: Text,
    pub kind: Kind,
    pub handle: Handle,
    exports: OnceCell<Rc<Exports>>,
}

/// A loader's `cache` export.
#[derive(Clone, Copy, PartialEq)]
pub enum CachePolicy {
    NoStore,
    /// It always runs, but what it feeds may be cached over HTTP.
    NoCache,
    MaxAgeMs(f64),
}

/// What a module exports, as far as the engine's decisions need.
pub struct Exports {
    names: Vec<Text>,
    pub cache: CachePolicy,
    pub is_private: bool,
    pub is_sticky: bool,
    pub is_cacheable: bool,
    pub has_middleware: bool,
    /// It has no function that makes or changes its props.
    pub takes_props_as_given: bool,
}

impl Exports {
    fn read(described: &Value) -> Self {
        let cache = described.get("cache");
        let max_age = cache.get("maxAge").as_number().map(|seconds| seconds * 1000.0);
        let names = described.get("names").items().iter().filter_map(Value::as_text);
        let changes_props =
            |name: &Text| ["loader", "action", "onBeforeResolveProps"].contains(&&**name);
        Self {
            takes_props_as_given: !names.clone().any(changes_props),
            names: names.cloned().collect(),
            cache: match (cache.as_str(), max_age) {
                (Some("stale-while-revalidate"), _) => CachePolicy::MaxAgeMs(DEFAULT_MAX_AGE_MS),
                (_, Some(ms)) if ms > 0.0 => CachePolicy::MaxAgeMs(ms),
                (Some("no-cache"), _) | (_, Some(_)) => CachePolicy::NoCache,
                _ => CachePolicy::NoStore,
            },
            is_private: described.get("defaultVisibility").as_str() == Some("private"),
            is_sticky: described.get("sticky").as_str() == Some("session"),
            is_cacheable: described.get("cacheable").is_truthy(),
            has_middleware: described.get("middleware").is_truthy(),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|exported| &**exported == name)
    }
}

impl Module {
    pub fn new(key: Text, kind: Kind, handle: Handle) -> Self {
        Self { key, kind, handle, exports: OnceCell::new() }
    }

    pub fn loaded(&self) -> Option<&Rc<Exports>> {
        self.exports.get()
    }

    /// Imports the module the first time. A broken one fails each time that it is asked for.
    pub async fn load(&self, scope: &Scope) -> Result<Rc<Exports>> {
        if let Some(exports) = self.loaded() {
            return Ok(exports.clone());
        }
        let _running = scope.enter(&self.key, "import", &Value::Undefined, &Chain::default())?;
        let described = scope
            .call(Operation::Load, [self.to_value(), self.key.clone().into()], Code::ModuleFailed)
            .await;
        let exports = Exports::read(&described.map_err(|failure| failure.context(&self.key))?);
        Ok(self.exports.get_or_init(|| Rc::new(exports)).clone())
    }

    pub fn to_value(&self) -> Value {
        self.handle.clone().into()
    }
}
