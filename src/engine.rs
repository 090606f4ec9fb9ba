//! All that one isolate holds between requests. Every part is a cache: losing it loses nothing.

use crate::cache::Cache;
use crate::decofile::{RecentDrafts, Snapshot};
use crate::failure::{Code, Failure, Result};
use crate::flight::{Flights, within};
use crate::host::{Host, Platform};
use crate::limits;
use crate::render::Document;
use crate::request::Request;
use crate::resolve::apps::{self, Apps};
use crate::resolve::{Content, LoaderCache};
use crate::settings::{Build, Settings};
use crate::store::Replica;
use crate::value::{Text, Value, object};
use std::{cell::RefCell, rc::Rc};

const INSTALL_PATIENCE_MS: f64 = 30_000.0;

pub struct Engine {
    pub platform: Rc<dyn Platform>,
    pub host: Rc<dyn Host>,
    pub build: Build,
    settings: RefCell<Rc<Settings>>,
    pub(crate) replica: Replica,
    /// The latest apps, and the last snapshot that they were found to serve.
    apps: RefCell<Option<(Text, Rc<Apps>)>>,
    installs: Flights<Text, Rc<Apps>>,
    pub(crate) documents: Cache<Rc<Document>>,
    pub(crate) loader_cache: LoaderCache,
    pub(crate) recent_drafts: RecentDrafts,
    pub(crate) sessions: crate::channel::Sessions,
}

impl Engine {
    pub fn new(platform: Rc<dyn Platform>, host: Rc<dyn Host>, build: Build) -> Rc<Self> {
        Rc::new(Self {
            settings: Rc::new(Settings::read(&*platform, &build)).into(),
            platform,
            host,
            build,
            replica: Replica::default(),
            apps: RefCell::default(),
            installs: Flights::default(),
            documents: Cache::new(limits::RENDER_CACHE_BYTES),
            loader_cache: LoaderCache::default(),
            recent_drafts: RecentDrafts::default(),
            sessions: Default::default(),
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

    /// The published content, if having it takes no waiting, which is nearly always.
    pub(crate) fn content_at_hand(self: &Rc<Self>, now: f64) -> Option<Content> {
        let snapshot = self.snapshot_at_hand(now)?;
        let held = self.apps.borrow();
        let (_, apps) = held.as_ref().filter(|(revision, _)| revision == snapshot.revision())?;
        (!apps.varies && !apps.is_due_for_retry(now)).then(|| Content {
            snapshot,
            draft: None,
            apps: apps.clone(),
        })
    }

    /// The published content, with its apps installed.
    pub(crate) async fn content(self: &Rc<Self>, request: &Request, now: f64) -> Result<Content> {
        match self.content_at_hand(now) {
            Some(content) => Ok(content),
            None => Box::pin(self.load_content(request)).await,
        }
    }

    async fn load_content(self: &Rc<Self>, request: &Request) -> Result<Content> {
        let snapshot = self.snapshot().await?;
        let mut apps = self.apps_for(&snapshot, request).await?;
        if apps.varies {
            apps = apps::install(
                self,
                &snapshot,
                &Request::get(request.url.clone(), request.headers.clone()),
            )
            .await
            .into();
        }
        Ok(Content { snapshot, draft: None, apps })
    }

    async fn apps_for(
        self: &Rc<Self>,
        snapshot: &Rc<Snapshot>,
        request: &Request,
    ) -> Result<Rc<Apps>> {
        let (revision, now) = (snapshot.revision().clone(), self.platform.now());
        let held = self.apps.borrow().clone().filter(|(_, apps)| !apps.is_due_for_retry(now));
        let apps = match held
            .filter(|(served, apps)| *served == revision || apps.serves(snapshot, request))
        {
            Some((_, apps)) => apps,
            None => {
                // What is installed is shared, so it must see nothing of the visitor who came first.
                let root = request.url.join("/").unwrap_or_else(|_| request.url.clone());
                let (engine, snapshot, nobody) =
                    (self.clone(), snapshot.clone(), Request::get(root, Rc::default()));
                let install =
                    async move { Rc::new(apps::install(&engine, &snapshot, &nobody).await) };
                let flight = self.installs.join(
                    &*self.platform,
                    revision.clone(),
                    INSTALL_PATIENCE_MS,
                    install,
                );
                let installed =
                    within(&*self.platform, INSTALL_PATIENCE_MS, flight).await.flatten();
                installed.ok_or_else(|| {
                    Failure::new(Code::Busy, "the site's apps did not finish installing")
                })?
            }
        };
        self.apps.replace(Some((revision, apps.clone())));
        Ok(apps)
    }
}
