//! Apps. A saved block of an app's type installs it: the app's function gets the block's props,
//! and brings modules and the state that they see in `ctx`.

use super::keys::{Builtin, Kind};
use super::routes::RouteTable;
use super::{At, Content, Deferred, Implementation, Module, Occasion, Render, StepKind};
use crate::cache::{Facet, Footprint, Usage, Viewpoint};
use crate::decofile::Snapshot;
use crate::digest::Digest;
use crate::engine::Engine;
use crate::failure::{Code, Failure, Result};
use crate::host::Operation;
use crate::request::Request;
use crate::value::{Handle, RESOLVE_TYPE, Text, Value};
use hashlink::LinkedHashMap;
use std::{cell::RefCell, rc::Rc};

/// The website app's props that are resolved for each request, rather than once.
const PER_REQUEST: [&str; 5] = ["global", "theme", "routes", "errorPage", "abTesting"];
/// An install that failed in site code may have failed for the moment.
const RETRY_MS: f64 = 10_000.0;

/// Something that an app brings, and how many dependencies down. The nearer one wins, then the later.
type Ranked<T> = (T, usize);

#[derive(Clone, Default)]
pub struct Apps {
    /// The prefix of the site's own keys.
    pub site: String,
    modules: LinkedHashMap<Text, Ranked<Rc<Module>>>,
    /// The state of the apps whose blocks the engine implements, by the app's name.
    states: LinkedHashMap<String, Ranked<Value>>,
    pub installs: LinkedHashMap<Text, Option<Failure>>,
    pub digest: Digest,
    footprint: Footprint,
    /// An app's props hold a flag, so they may differ between requests.
    pub varies: bool,
    retry_at: Option<f64>,
    /// Keeps alive the deferred values that the apps' state holds.
    scopes: Vec<Handle>,
    pub(super) routes: RefCell<Option<(Text, Rc<RouteTable>)>>,
}

impl Apps {
    pub fn module(&self, key: &str) -> Option<Rc<Module>> {
        self.modules.get(key).map(|(module, _)| module.clone())
    }

    pub fn modules(&self) -> impl Iterator<Item = &Rc<Module>> {
        self.modules.values().map(|(module, _)| module)
    }

    pub fn website(&self) -> &Value {
        self.state("website")
    }

    pub fn state(&self, app: &str) -> &Value {
        self.states.get(app).map_or(crate::value::UNDEFINED, |(state, _)| state)
    }

    /// Which client follows the links in lazy sections.
    pub fn framework(&self) -> &'static str {
        match self.website().get("flavor").get("framework").as_str() {
            Some("htmx") => "htmx",
            _ => "fresh",
        }
    }

    pub fn first_failure(&self) -> Option<(&Text, &Failure)> {
        self.installs.iter().find_map(|(block, failure)| Some((block, failure.as_ref()?)))
    }

    /// Whether installing from this snapshot would give the same.
    pub fn serves(self: &Rc<Self>, snapshot: &Rc<Snapshot>, request: &Request) -> bool {
        let content = Content { snapshot: snapshot.clone(), draft: None, apps: self.clone() };
        self.footprint.holds(Viewpoint { content: &content, request })
            && app_blocks(&content).all(|(id, _)| self.installs.contains_key(id))
    }

    pub fn is_due_for_retry(&self, now: f64) -> bool {
        self.retry_at.is_some_and(|time| now >= time)
    }

    /// Takes on what the host lists: `{modules: [[key, kind, module, depth]], states: [[app, state, depth]]}`.
    fn add(&mut self, listed: &Value) {
        let depth = |value: &Value| value.as_number().map_or(usize::MAX, |depth| depth as usize);
        for entry in listed.get("modules").items() {
            let [Value::String(key), kind, Value::Handle(handle), rank] = entry.items() else {
                continue;
            };
            let is_in_rust = Builtin::named(key).is_some() || crate::sections::find(key).is_some();
            let is_nearer = self.modules.get(key).is_none_or(|(_, held)| depth(rank) <= *held);
            if let Some(kind) =
                kind.as_str().and_then(Kind::named).filter(|_| is_nearer && !is_in_rust)
            {
                let module = Module::new(key.clone(), kind, handle.clone());
                self.modules.replace(key.clone(), (Rc::new(module), depth(rank)));
            }
        }
        for entry in listed.get("states").items() {
            let [Value::String(app), state, rank] = entry.items() else { continue };
            if self.states.get(&**app).is_none_or(|(_, held)| depth(rank) <= *held) {
                self.states.insert(app.to_string(), (state.clone(), depth(rank)));
            }
        }
    }
}

/// The saved blocks whose type is a known app.
fn app_blocks(content: &Content) -> impl Iterator<Item = (&Text, Rc<Module>)> {
    content.snapshot.iter().filter_map(|(id, block)| {
        let key = block.resolve_type().filter(|key| Kind::of_key(key) == Some(Kind::App))?;
        let Implementation::Site(module) = content.implementation(key)? else { return None };
        Some((id, module))
    })
}

/// Installs every app of a snapshot. One that fails is recorded, and costs only its own modules.
pub async fn install(engine: &Rc<Engine>, snapshot: &Rc<Snapshot>, request: &Request) -> Apps {
    let mut apps = Apps::default();
    let usage = Rc::new(Usage::default());
    let render_with = |apps: &Apps| {
        let content =
            Content { snapshot: snapshot.clone(), draft: None, apps: Rc::new(apps.clone()) };
        Render::new(engine.clone(), content, request.clone(), Occasion::default())
    };
    let own = render_with(&apps).call_now(Operation::SiteModules, []).unwrap_or_default();
    apps.site = own.get("name").as_str().unwrap_or("site").into();
    apps.add(&own);
    // An app can bring other apps, and use their loaders in its props, so this goes in rounds.
    // Only when a round gets nowhere is an app installed with its dangling props left failed.
    let mut is_lenient = false;
    loop {
        let content = render_with(&apps).content.clone();
        let mut pending: Vec<_> =
            app_blocks(&content).filter(|(id, _)| !apps.installs.contains_key(*id)).collect();
        // Sites keep leftover copies of their app under other ids; the admin edits this one.
        if let Some(at) = pending.iter().position(|(id, _)| &***id == "site") {
            pending[at..].rotate_left(1);
        }
        let (before, is_done) = (apps.installs.len(), pending.is_empty());
        for (id, module) in pending {
            let render = render_with(&apps);
            let at = At::new(Default::default(), usage.clone());
            let outcome = render.install_app(id, &module, &at, is_lenient).await;
            apps.varies |= !render.decisions.borrow().is_empty();
            apps.scopes.extend(render.scope.get().cloned());
            let is_transient =
                |failure: &Failure| matches!(failure.code, Code::Timeout | Code::LoaderFailed);
            if outcome.as_ref().err().into_iter().chain(&render.failures()).any(is_transient) {
                apps.retry_at = Some(engine.platform.now() + RETRY_MS);
            }
            match &outcome {
                Err(failure) if failure.code == Code::Dangling && !is_lenient => continue,
                Err(failure) => engine
                    .log(&failure.clone().context("installing an app"), Some(snapshot.revision())),
                Ok(listed) => apps.add(listed),
            }
            apps.installs.insert(id.clone(), outcome.err());
        }
        if is_done {
            break;
        }
        is_lenient = apps.installs.len() == before;
    }
    apps.footprint = usage.footprint(render_with(&apps).viewpoint()).keeping(Facet::is_content);
    let failed = apps.installs.values().flatten().count();
    apps.digest = Digest::of_parts([
        apps.footprint.digest().to_string(),
        engine.build.id.clone(),
        failed.to_string(),
    ]);
    apps
}

impl Render {
    async fn install_app(
        self: &Rc<Self>,
        id: &Text,
        module: &Module,
        at: &At,
        is_lenient: bool,
    ) -> Result<Value> {
        let found = self.find_block(id, at).ok_or_else(|| self.dangling(id))?;
        let at =
            at.then(StepKind::Resolvable, id.clone()).then(StepKind::Resolver, module.key.clone());
        let installed = async {
            let exports = module.load(self).await?;
            let mut raw = self.read_block(id, &found)?.without(&[RESOLVE_TYPE]);
            for name in PER_REQUEST
                .into_iter()
                .filter(|name| raw.get(name).has_references())
                .collect::<Vec<_>>()
            {
                raw = raw.with(name, deferred(raw.get(name), &at.prop(name)));
            }
            if exports.has("onBeforeResolveProps") {
                raw = self
                    .call(Operation::BeforeResolve, [module.to_value(), raw], Code::ModuleFailed)
                    .await?;
            }
            let mut props = Vec::new();
            for (name, value) in raw.entries() {
                let outcome = self.resolve(value, at.prop(name.clone())).await;
                props.push((
                    name.clone(),
                    if is_lenient { self.tolerate(outcome, &at) } else { outcome }?,
                ));
            }
            self.call(
                Operation::Install,
                [module.to_value(), Value::object(props)],
                Code::LoaderFailed,
            )
            .await
        };
        installed.await.map_err(|failure| at.chain.place(failure))
    }
}

/// A list stays a list, since sites add to `global` and `routes` in code.
fn deferred(raw: &Value, at: &At) -> Value {
    match raw {
        Value::List(items) => Value::list(
            items.iter().enumerate().map(|(index, item)| Deferred::of(item, at.item(index).chain)),
        ),
        _ => Deferred::of(raw, at.chain.clone()),
    }
}
