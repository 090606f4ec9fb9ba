//! All that one isolate holds between requests. Every part is a cache: losing it loses nothing.

use crate::code::Shell;
use crate::decofile::RecentDrafts;
use crate::failure::Result;
use crate::host::{Host, Runtime};
use crate::platform::Platform;
use crate::request::{KnownUrls, Request};
use crate::resolve::{Content, Environment, app_cache};
use crate::settings::Build;
use crate::store::Replica;
use crate::task::{Allowance, FREE_BYTES, Lease};
use crate::{limits, render, sections, studio, value};
use std::cell::OnceCell;
use std::rc::Rc;

pub struct Engine {
    pub runtime: Rc<Runtime>,
    pub replica: Rc<Replica>,
    pub resolving: Rc<Environment>,
    pub drawing: render::Caches,
    pub recent_drafts: RecentDrafts,
    pub studio_drafts: Rc<studio::Drafts>,
    pub pages_of_links: KnownUrls,
    /// Set if this Worker accepts pushed builds.
    pub shell: OnceCell<Rc<Shell>>,
    /// A request takes from the replica's allowance and then from these, in this order, so that none
    /// waits for another that waits for it.
    pub bodies: Allowance,
    pub parsed_inputs: Allowance,
    pub schemas: Allowance,
}

impl Engine {
    pub fn new(platform: Rc<dyn Platform>, host: Rc<dyn Host>, build: Build) -> Rc<Self> {
        let runtime = Rc::new(Runtime::new(platform, host, build));
        Rc::new(Self {
            replica: Replica::new(runtime.clone()).into(),
            resolving: Environment::new(runtime.clone(), sections::all()).into(),
            studio_drafts: studio::Drafts::new(runtime.clone()),
            runtime,
            drawing: render::Caches::default(),
            recent_drafts: RecentDrafts::default(),
            pages_of_links: KnownUrls::default(),
            shell: OnceCell::new(),
            bodies: Allowance::new(limits::BODIES_BYTES),
            parsed_inputs: Allowance::new(limits::PARSED_INPUTS_BYTES),
            schemas: Allowance::new(0),
        })
    }

    /// Waits for the memory that parsing this takes, and holds it until the lease is dropped.
    pub async fn room_to_parse(&self, json: &str) -> Result<Lease> {
        if json.len() <= FREE_BYTES / value::PART_BYTES {
            return Ok(Lease::default());
        }
        let weight = value::weight(json);
        limits::PARSED_INPUT.check(weight)?;
        Box::pin(self.parsed_inputs.take(&*self.runtime.platform, weight)).await
    }

    /// [`Self::content`] if that needs no waiting, which is nearly always.
    pub fn content_at_hand(&self, request: &Request, now: f64) -> Option<Content> {
        let snapshot = self.replica.snapshot_at_hand(now)?;
        let apps =
            self.resolving.apps.at_hand(&snapshot, request, now).filter(|apps| !apps.varies)?;
        Some(Content::of(snapshot, apps).drafted_for(request))
    }

    /// The content and the apps as this visitor has them.
    pub async fn content(&self, request: &Request, now: f64) -> Result<Content> {
        if let Some(content) = self.content_at_hand(request, now) {
            return Ok(content);
        }
        let shared = Box::pin(self.shared_content(request)).await?;
        let published = match shared.apps.varies {
            true => Box::pin(app_cache::personal(&self.resolving, shared, request)).await,
            false => shared,
        };
        Ok(published.drafted_for(request))
    }

    /// The published content, with its apps as they are for nobody in particular.
    pub async fn shared_content(&self, request: &Request) -> Result<Content> {
        let snapshot = self.replica.snapshot().await?;
        let apps = app_cache::shared(&self.resolving, &snapshot, request).await?;
        Ok(Content::of(snapshot, apps))
    }
}
