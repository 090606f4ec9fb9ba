use super::app_cache::AppCache;
use super::keys::BUILTINS;
use super::loader_cache::LoaderCache;
use super::route_index::RouteIndex;
use super::secrets::Secrets;
use super::{Implementation, RustSection};
use crate::cache::{Cache, Keeper};
use crate::host::Runtime;
use crate::limits;
use hashbrown::HashMap;
use std::rc::Rc;

/// The blocks that are written in Rust, by key.
pub(super) type OwnBlocks = Rc<HashMap<&'static str, Implementation>>;

/// What the resolvers of one isolate share.
pub struct Environment {
    pub runtime: Rc<Runtime>,
    pub rust_sections: Vec<Rc<RustSection>>,
    pub apps: AppCache,
    pub secrets: Secrets,
    pub(super) own_blocks: OwnBlocks,
    pub(super) routes: Cache<RouteIndex>,
    pub(super) loaders: LoaderCache,
}

impl Environment {
    /// Of two sections with one key, the later serves.
    pub fn new(runtime: Rc<Runtime>, rust_sections: Vec<Rc<RustSection>>) -> Self {
        let builtins =
            BUILTINS.iter().map(|(key, builtin)| (*key, Implementation::Builtin(*builtin)));
        let sections = rust_sections.iter().map(|own| (own.key, Implementation::Rust(own.clone())));
        Self {
            own_blocks: Rc::new(builtins.chain(sections).collect()),
            runtime,
            rust_sections,
            apps: AppCache::default(),
            secrets: Secrets::default(),
            routes: Cache::new(Keeper::Routes, limits::ROUTE_CACHE_BYTES),
            loaders: LoaderCache::default(),
        }
    }
}
