//! Apps. A saved block of an app's type installs it: the app's function gets the block's props,
//! and brings modules and the state that they see in `ctx`.

use super::environment::OwnBlocks;
use super::matchers::Choices;
use super::{
    Content, Deferred, Environment, Implementation, Matcher, Options, Position, Resolver, confine,
    loaders, walk,
};
use crate::cache::{AppsStamp, Keeper, Question, Record, Visit};
use crate::decofile::{Kind, Snapshot, StepKind, View};
use crate::digest::Digest;
use crate::failure::{Code, Failure, Result};
use crate::handle::Handle;
use crate::host::{Module, Operation};
use crate::value::{RESOLVE_TYPE, Text, Value};
use hashlink::LinkedHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// The website app's props that are resolved for each request, rather than once.
const PER_REQUEST: [&str; 5] = ["global", "theme", "routes", "errorPage", "abTesting"];
/// An install that failed in site code may have failed for the moment.
const RETRY_MS: f64 = 10_000.0;

/// Something that an app brings. As on deco, a later round of installs replaces it, and within a
/// round the first to bring it stays. The site's own app, with all that it depends on, beats both.
type Ranked<T> = (T, Rank);
type Rank = (Standing, usize);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Standing {
    Other,
    /// Sites keep leftover copies of their app under other ids.
    SiteApp,
    /// The one that the admin edits.
    SiteBlock,
}

impl Standing {
    fn of(id: &str, app: &Module) -> Self {
        match id {
            "site" => Self::SiteBlock,
            _ if app.key.ends_with("/apps/site.ts") => Self::SiteApp,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Default)]
pub struct Apps {
    /// The prefix of the site's own keys.
    pub site: String,
    modules: LinkedHashMap<Text, Ranked<Rc<Module>>>,
    own_blocks: OwnBlocks,
    /// The state of the apps whose blocks the engine implements, by the app's name.
    states: LinkedHashMap<String, Ranked<Value>>,
    pub installs: LinkedHashMap<Text, Option<Failure>>,
    pub stamp: AppsStamp,
    /// An app's props hold a flag or set a cookie, so they may differ between requests.
    pub varies: bool,
    pub retry_at: Option<f64>,
    /// The site's config asks for deco's htmx bindings.
    is_htmx: bool,
    /// Keeps alive the deferred values that the apps' state holds.
    scopes: Vec<Handle>,
}

impl Apps {
    pub fn module(&self, key: &str) -> Option<Rc<Module>> {
        self.modules.get(key).map(|(module, _)| module.clone())
    }

    /// The code behind a key, as it is spelled today.
    pub(super) fn implementation(&self, key: &str) -> Option<Implementation> {
        self.module(key).map(Implementation::Site).or_else(|| self.own_blocks.get(key).cloned())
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
        let is_htmx = self.is_htmx || self.website().get("flavor").text("framework") == "htmx";
        if is_htmx { "htmx" } else { "fresh" }
    }

    pub fn first_failure(&self) -> Option<(&Text, &Failure)> {
        self.installs.iter().find_map(|(block, failure)| Some((block, failure.as_ref()?)))
    }

    /// Whether a snapshot installs no app beyond these. Those that they read are in their footprint.
    pub fn are_all_of(self: &Rc<Self>, snapshot: &Rc<Snapshot>) -> bool {
        let content = Content::of(snapshot.clone(), self.clone());
        app_blocks(&content).all(|(id, _)| self.installs.contains_key(id))
    }

    /// Names what has been installed so far, for the caches of all that uses it.
    fn seal(&mut self, install: &Install, record: &Record) {
        record.forget_apps();
        let (blocks, none) =
            (View { snapshot: &install.snapshot, draft: None }, AppsStamp::default());
        let from = install.visit.viewpoint(blocks, &none);
        let failed = self.installs.values().flatten().count().to_string();
        let blocks = record.content_footprint(from).digest().to_string();
        self.stamp.digest = Digest::of_parts([&blocks, &install.env.runtime.build.id, &failed]);
        let verdict = |question: &Question| match question {
            Question::Verdict(matcher, verdict) => {
                Some(format!("{}={verdict}", matcher.native::<Matcher>()?.id()))
            }
            _ => None,
        };
        let mut parts: BTreeSet<String> = record.questions().iter().filter_map(verdict).collect();
        parts.extend(
            [record.request_footprint(from).digest(), self.stamp.digest].map(|it| it.to_string()),
        );
        self.stamp.variant = Digest::of_parts(parts);
        self.varies = record.is_personal();
        self.stamp.is_unrepeatable = record.admit(install.keeper, from).is_none();
    }

    /// Takes on what the host lists: `{modules: [[key, kind, module]], states: [[app, state]]}`.
    fn add(&mut self, listed: &Value, rank: Rank) {
        for entry in listed.get("modules").items() {
            let [Value::String(key), kind, Value::Handle(handle)] = entry.items() else { continue };
            let is_in_rust = self.own_blocks.contains_key(&**key);
            let wins = self.modules.get(key).is_none_or(|(_, held)| rank > *held);
            if let Some(kind) = kind.as_str().and_then(Kind::named).filter(|_| wins && !is_in_rust)
            {
                let module = Module::new(key.clone(), kind, handle.clone());
                self.modules.replace(key.clone(), (Rc::new(module), rank));
            }
        }
        for entry in listed.get("states").items() {
            let [Value::String(app), state] = entry.items() else { continue };
            if self.states.get(&**app).is_none_or(|(_, held)| rank > *held) {
                self.states.insert(app.to_string(), (state.clone(), rank));
            }
        }
    }
}

/// The saved blocks whose type is a known app.
fn app_blocks(content: &Content) -> impl Iterator<Item = (&Text, Rc<Module>)> {
    content.snapshot.iter().filter_map(|(id, block)| {
        let key = block.resolve_type().filter(|_| block.kind() == Some(Kind::App))?;
        let Implementation::Site(module) = content.implementation(key)? else { return None };
        Some((id, module))
    })
}

/// Whom apps are installed for.
pub struct Install {
    pub env: Rc<Environment>,
    pub snapshot: Rc<Snapshot>,
    pub visit: Rc<Visit>,
    pub choices: Rc<Choices>,
    pub keeper: Keeper,
}

/// Installs every app of a snapshot. One that fails is recorded, and costs only its own modules.
pub async fn install(install: &Install) -> (Apps, Record) {
    let Install { env, snapshot, visit, choices, .. } = install;
    let mut apps = Apps { own_blocks: env.own_blocks.clone(), ..Apps::default() };
    let (runtime, record) = (&env.runtime, Record::default());
    let content_with = |apps: &Apps| Content::of(snapshot.clone(), Rc::new(apps.clone()));
    let resolver_with = |apps: &Apps| {
        Resolver::of_visit(
            env,
            content_with(apps),
            visit.clone(),
            choices.clone(),
            Options::default(),
        )
    };
    let own = resolver_with(&apps).scope.call_now(Operation::SiteModules, []).unwrap_or_default();
    apps.site = own.get("name").as_str().unwrap_or("site").into();
    apps.is_htmx = runtime.build.is_htmx;
    apps.add(&own, (Standing::Other, 0));
    // An app can bring other apps, and use their loaders in its props, so this goes in rounds.
    // Only when a round gets nowhere is an app installed with its dangling props left failed.
    let mut is_lenient = false;
    for round in 1.. {
        let content = content_with(&apps);
        let mut pending: Vec<_> =
            app_blocks(&content).filter(|(id, _)| !apps.installs.contains_key(*id)).collect();
        // Its props may use the loaders of the others.
        if let Some(at) = pending.iter().position(|(id, _)| &***id == "site") {
            pending[at..].rotate_left(1);
        }
        let (before, is_done) = (apps.installs.len(), pending.is_empty());
        for (id, module) in pending {
            let resolver = resolver_with(&apps);
            let outcome = install_app(&resolver, id, &module, &resolver.start(), is_lenient).await;
            record.inherit(&resolver.record, None);
            apps.scopes.extend(resolver.scope.counterpart.get().cloned());
            let is_transient = outcome.as_ref().is_err_and(|failure| failure.code.is_transient());
            if is_transient || resolver.failures.may_pass() {
                apps.retry_at = Some(runtime.platform.now() + RETRY_MS);
            }
            match &outcome {
                Err(failure) if failure.code == Code::Dangling && !is_lenient => continue,
                Err(failure) => runtime
                    .log(&failure.clone().context("installing an app"), Some(snapshot.revision())),
                Ok(listed) => apps.add(listed, (Standing::of(id, &module), round)),
            }
            apps.installs.insert(id.clone(), outcome.err());
            apps.seal(install, &record);
        }
        if is_done {
            break;
        }
        is_lenient = apps.installs.len() == before;
    }
    apps.seal(install, &record);
    (apps, record)
}

async fn install_app(
    resolver: &Rc<Resolver>,
    id: &Text,
    module: &Module,
    at: &Position,
    is_lenient: bool,
) -> Result<Value> {
    let found = walk::find_block(resolver, id, at).ok_or_else(|| resolver.content.dangling(id))?;
    let at = at.then(StepKind::Resolvable, id.clone()).then(StepKind::Resolver, module.key.clone());
    let installed = async {
        let exports = module.load(&resolver.scope).await?;
        let mut raw =
            confine::read_block(resolver, id, &found, &at).await?.without(&[RESOLVE_TYPE]);
        for name in PER_REQUEST
            .into_iter()
            .filter(|name| raw.get(name).has_references())
            .collect::<Vec<_>>()
        {
            raw = raw.with(name, deferred(raw.get(name), &at.prop(name)));
        }
        if exports.has("onBeforeResolveProps") {
            let _running = resolver.scope.enter(&module.key, "hook", &raw, &at.chain)?;
            raw = resolver
                .scope
                .call(
                    Operation::BeforeResolve,
                    [module.to_value(), raw, at.to_value()],
                    Code::ModuleFailed,
                )
                .await?;
        }
        let mut props = Vec::new();
        for (name, value) in raw.entries() {
            let outcome = walk::resolve(resolver, value, at.prop(name.clone())).await;
            props.push((
                name.clone(),
                if is_lenient { loaders::tolerate(resolver, outcome, &at) } else { outcome }?,
            ));
        }
        let props = Value::object(props);
        let _running = resolver.scope.enter(&module.key, "default", &props, &at.chain)?;
        resolver
            .scope
            .call(Operation::Install, [module.to_value(), props], Code::LoaderFailed)
            .await
    };
    installed.await.map_err(|failure| at.chain.place(failure))
}

/// A list stays a list, since sites add to `global` and `routes` in code.
fn deferred(raw: &Value, at: &Position) -> Value {
    match raw {
        Value::List(items) => Value::list(
            items.iter().enumerate().map(|(index, item)| Deferred::of(item, at.item(index).chain)),
        ),
        _ => Deferred::of(raw, at.chain.clone()),
    }
}
