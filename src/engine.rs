//! All that one isolate holds between requests. Every part is a cache: losing it loses nothing.

use crate::allowance::{Allowance, FREE_BYTES, Lease};
use crate::cache::{Cache, Keeper};
use crate::decofile::RecentDrafts;
use crate::failure::{Failure, Result};
use crate::fresh::SiteRoutes;
use crate::host::{Host, Platform};
use crate::limits;
use crate::render::Document;
use crate::request::Request;
use crate::resolve::app_cache::{self, AppCache};
use crate::resolve::{Content, LoaderCache, routes::RouteIndex};
use crate::settings::{Build, Settings};
use crate::store::Replica;
use crate::value::{self, Text, Value, object};
use std::cell::{OnceCell, RefCell};
use std::{collections::BTreeSet, rc::Rc};

pub struct Engine {
    pub platform: Rc<dyn Platform>,
    pub host: Rc<dyn Host>,
    pub build: Build,
    settings: RefCell<Rc<Settings>>,
    pub(crate) replica: Replica,
    pub(crate) apps: AppCache,
    pub(crate) routes: Cache<RouteIndex>,
    pub(crate) site_routes: OnceCell<Rc<SiteRoutes>>,
    /// Those that site code has been given, in each of their usual encodings.
    pub(crate) secrets: RefCell<BTreeSet<Text>>,
    pub(crate) documents: Cache<Rc<Document>>,
    pub(crate) loader_cache: LoaderCache,
    pub(crate) recent_drafts: RecentDrafts,
    pub(crate) sessions: crate::channel::Sessions,
    /// A request takes from these in this order, so that none waits for another that waits for it.
    pub(crate) decofiles: Allowance,
    pub(crate) bodies: Allowance,
    pub(crate) parsed_inputs: Allowance,
    pub(crate) schemas: Allowance,
}

impl Engine {
    pub fn new(platform: Rc<dyn Platform>, host: Rc<dyn Host>, build: Build) -> Rc<Self> {
        Rc::new(Self {
            settings: Rc::new(Settings::read(&*platform, &build)).into(),
            platform,
            host,
            build,
            replica: Replica::default(),
            apps: AppCache::default(),
            routes: Cache::new(Keeper::Routes, limits::ROUTE_CACHE_BYTES),
            site_routes: OnceCell::new(),
            secrets: RefCell::default(),
            documents: Cache::new(Keeper::Documents, limits::RENDER_CACHE_BYTES),
            loader_cache: LoaderCache::default(),
            recent_drafts: RecentDrafts::default(),
            sessions: Default::default(),
            decofiles: Allowance::new(limits::DECOFILES_BYTES),
            bodies: Allowance::new(limits::BODIES_BYTES),
            schemas: Allowance::new(0),
            parsed_inputs: Allowance::new(limits::PARSED_INPUTS_BYTES),
        })
    }

    pub fn settings(&self) -> Rc<Settings> {
        self.settings.borrow().clone()
    }

    /// The platform can keep an isolate when only its variables change.
    pub fn reread_settings(&self) {
        self.settings.replace(Settings::read(&*self.platform, &self.build).into());
    }

    /// Writes one line of JSON. It never holds a request's headers or props.
    pub fn log(&self, failure: &Failure, revision: Option<&Text>) {
        let context = object! {"revision": revision.cloned(), "stack": failure.stack.as_deref()};
        let known = context.entries().iter().filter(|(_, value)| !value.is_nullish()).cloned();
        let line =
            object! {"level": "error"}.merged(&failure.to_value()).merged(&Value::object(known));
        self.platform.log(&line.to_json());
    }

    pub(crate) fn holds_secret(&self, text: &str) -> bool {
        self.secrets.borrow().iter().any(|secret| text.contains(&**secret))
    }

    /// Waits for the memory that parsing this takes, and holds it until the lease is dropped.
    pub(crate) async fn room_to_parse(&self, json: &str) -> Result<Lease> {
        if json.len() <= FREE_BYTES / value::PART_BYTES {
            return Ok(Lease::default());
        }
        let weight = value::weight(json);
        limits::PARSED_INPUT.check(weight)?;
        Box::pin(self.parsed_inputs.take(&*self.platform, weight)).await
    }

    /// The published content, with its apps as this visitor has them.
    pub(crate) async fn content(self: &Rc<Self>, request: &Request, now: f64) -> Result<Content> {
        let shared = self.shared_content(request, now).await?;
        if !shared.apps.varies {
            return Ok(shared);
        }
        Ok(Box::pin(app_cache::personal(self, shared, request)).await)
    }

    /// The published content, with its apps as they are for nobody in particular.
    pub(crate) async fn shared_content(
        self: &Rc<Self>,
        request: &Request,
        now: f64,
    ) -> Result<Content> {
        // Nearly always, nothing has to wait.
        let snapshot = match self.snapshot_at_hand(now) {
            Some(snapshot) => snapshot,
            None => Box::pin(self.snapshot()).await?,
        };
        let apps = match self.apps.at_hand(&snapshot, request, now) {
            Some(apps) => apps,
            None => Box::pin(app_cache::shared(self, &snapshot, request)).await?,
        };
        Ok(Content::of(snapshot, apps))
    }
}
