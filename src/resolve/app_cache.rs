//! The installed apps that an isolate keeps: one set for everyone or, if their props hold flags, one
//! for each way that those flags go.

use super::apps::{self, Apps, Install};
use super::content::Personal;
use super::{Content, Environment, Options, Resolver, reuse};
use crate::cache::{Cache, Facet, Keeper, Record, Viewpoint, Visit};
use crate::decofile::Snapshot;
use crate::failure::{Code, Failure, Result};
use crate::request::Request;
use crate::task::{Flights, within};
use crate::value::Text;
use std::cell::RefCell;
use std::rc::Rc;

const INSTALL_PATIENCE_MS: f64 = 30_000.0;
/// Their size cannot be known, so only their number is bounded, by the variants of one key.
const UNBOUNDED: usize = usize::MAX;

pub struct AppCache {
    shared: Cache<Rc<Apps>>,
    personal: Cache<Rc<Apps>>,
    /// The shared apps that were last used, with the revision and the origin that they serve.
    latest: RefCell<Option<(Text, String, Rc<Apps>)>>,
    installs: Flights<String, Rc<Apps>>,
}

impl Default for AppCache {
    fn default() -> Self {
        Self {
            shared: Cache::new(Keeper::SharedApps, UNBOUNDED),
            personal: Cache::new(Keeper::PersonalApps, UNBOUNDED),
            latest: RefCell::default(),
            installs: Flights::default(),
        }
    }
}

impl AppCache {
    /// The shared apps, if the request before this one found them to serve.
    pub fn at_hand(&self, snapshot: &Snapshot, request: &Request, now: f64) -> Option<Rc<Apps>> {
        let latest = self.latest.borrow();
        let (revision, origin, apps) = latest.as_ref()?;
        let serves = revision == snapshot.revision() && origin == request.origin();
        (serves && apps.retry_at.is_none_or(|time| now < time)).then(|| apps.clone())
    }
}

/// The apps as they are for a request that tells nothing of any visitor.
pub async fn shared(
    env: &Rc<Environment>,
    snapshot: &Rc<Snapshot>,
    request: &Request,
) -> Result<Rc<Apps>> {
    let (cache, platform) = (&env.apps, &*env.runtime.platform);
    if let Some(apps) = cache.at_hand(snapshot, request, platform.now()) {
        return Ok(apps);
    }
    let root = request.url.join("/").unwrap_or_else(|_| request.url.clone());
    let install = Install {
        env: env.clone(),
        snapshot: snapshot.clone(),
        visit: Visit::new(Request::get(root, Rc::default())).into(),
        choices: Rc::default(),
        keeper: Keeper::SharedApps,
    };
    if !env.runtime.settings().caches {
        return Ok(apps::install(&install).await.0.into());
    }
    let bare = Content::of(snapshot.clone(), Rc::default());
    let kept = cache.shared.candidates(
        "",
        install.visit.viewpoint(bare.view(), &bare.apps.stamp),
        platform.now(),
    );
    let apps = match kept.iter().find(|entry| entry.value.are_all_of(snapshot)) {
        Some(entry) => entry.value.clone(),
        None => {
            let key = [snapshot.revision(), request.origin()].concat();
            let flight = cache.installs.join(platform, key, INSTALL_PATIENCE_MS, async move {
                let (apps, record) = apps::install(&install).await;
                keep(
                    &install.env.apps.shared,
                    apps,
                    &record,
                    install.visit.viewpoint(bare.view(), &bare.apps.stamp),
                )
            });
            let installed = within(platform, INSTALL_PATIENCE_MS, flight).await.flatten();
            installed.ok_or_else(|| {
                Failure::new(Code::Busy, "the site's apps did not finish installing")
            })?
        }
    };
    cache.latest.replace(Some((
        snapshot.revision().clone(),
        request.origin().into(),
        apps.clone(),
    )));
    Ok(apps)
}

/// The content with the apps that this visitor's flags come to.
pub async fn personal(env: &Rc<Environment>, shared: Content, request: &Request) -> Content {
    let mut as_get = Request::get(request.url.clone(), request.headers.clone());
    as_get.state = request.state.clone();
    let asking = Resolver::new(env, shared.clone(), as_get, Options::default());
    let cache = &env.apps.personal;
    let candidates = cache.candidates("", asking.viewpoint(), asking.scope.started);
    let apps = match reuse::first_that_serves(&asking, candidates, &asking.start()).await {
        Some(entry) => entry.value.clone(),
        None => {
            let install = Install {
                env: env.clone(),
                snapshot: shared.snapshot.clone(),
                visit: asking.visit.clone(),
                choices: asking.choices.clone(),
                keeper: Keeper::PersonalApps,
            };
            let (mut apps, record) = apps::install(&install).await;
            apps.stamp.digest = shared.apps.stamp.digest;
            record.note(Facet::Apps);
            asking.record.inherit(&record, None);
            match env.runtime.settings().caches {
                true => keep(cache, apps, &record, asking.viewpoint()),
                false => apps.into(),
            }
        }
    };
    let personal = Personal { record: asking.record.clone(), choices: asking.choices.clone() };
    Content { apps, personal: Some(personal.into()), ..shared }
}

fn keep(cache: &Cache<Rc<Apps>>, apps: Apps, record: &Record, from: Viewpoint) -> Rc<Apps> {
    let (expires, apps) = (apps.retry_at.unwrap_or(f64::MAX), Rc::new(apps));
    if let Ok(entry) = cache.admit((apps.clone(), 0), record, from, expires) {
        cache.insert("", entry, from);
    }
    apps
}
