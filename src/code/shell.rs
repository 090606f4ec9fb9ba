//! The deployed Worker, as one that accepts pushed builds.

use super::client::Client;
use super::files::{Files, Part};
use super::follower::Follower;
use super::{DEPLOYED, Loader, Manifest, Objection, Report};
use crate::failure::{Code, Failure, Result};
use crate::handle::Handle;
use crate::host::Runtime;
use crate::limits;
use crate::settings::StaticFile;
use crate::store::Replica;
use crate::task::{Task, within};
use crate::value::{self, Text, Value, object};
use std::rc::Rc;

/// `SCRIPTS_PATH` of worker/markers.ts.
const SCRIPTS_PATH: &str = "/_vitrine/js/";
/// The code token stays with the shell, which also follows KV.
const WITHHELD: [&str; 2] = ["VITRINE_CODE_TOKEN", "DECO_FAST_DEPLOY"];
const TRIAL_MS: f64 = 60_000.0;

pub struct Shell {
    client: Rc<Client>,
    follower: Rc<Follower>,
    files: Files,
}

impl Shell {
    pub fn new(runtime: Rc<Runtime>, replica: Rc<Replica>, loader: Box<dyn Loader>) -> Self {
        let client = Rc::new(Client { runtime, loader });
        let follower = Rc::new(Follower::new(client.clone(), replica));
        Self { client, follower, files: Files::default() }
    }

    /// The pushed build that runs, if any. `is_news` says that the Store has given word of a change.
    pub async fn running(&self, is_news: bool) -> Result<Option<Text>> {
        if is_news && let Ok(head) = Box::pin(self.follower.pull()).await {
            return Ok(head.build.clone());
        }
        Ok(self.follower.head().await?.build.clone())
    }

    /// The pushed build that answers a path of the site. A page may ask for a script of the build
    /// that drew it, which can be an earlier one, or a later one than this isolate knows of.
    pub async fn build_for(&self, path: &str) -> Result<Option<Text>> {
        let mut head = self.follower.head().await?;
        if !path.starts_with(SCRIPTS_PATH) {
            return Ok(head.build.clone());
        }
        let is_deployed = self.client.runtime.build.files.contains_key(path);
        if !is_deployed && !head.scripts.contains_key(path) {
            head = Box::pin(self.follower.checked()).await?;
        }
        let is_left = head.scripts.get(path).map_or(is_deployed, |script| !script.is_running);
        Ok(head.build.clone().filter(|_| !is_left))
    }

    /// A script that the shell's own build lacks, and a kept one has.
    pub async fn kept_script(&self, path: &str) -> Result<Option<StaticFile>> {
        if !path.starts_with(SCRIPTS_PATH) || self.client.runtime.build.files.contains_key(path) {
            return Ok(None);
        }
        Ok(self.follower.head().await?.scripts.get(path).map(|script| script.file.clone()))
    }

    pub fn open_file(&self, name: &str) -> Task<Result<Handle>> {
        self.client.loader.open_file(name)
    }

    pub async fn part(&self, file: &str, place: u32) -> Result<Rc<Part>> {
        self.files.part(&self.client, file, place).await
    }

    /// How to load a build. It gets the deploy's name and blocks, so pushed code publishes nothing,
    /// and tokens and links hold across a swap.
    pub async fn recipe(&self, build: &str) -> Result<Value> {
        let description = self.describe(build).await?;
        let mut info = Vec::new();
        for place in 0.. {
            let part = self.part(description.text("info"), place).await?;
            info.extend_from_slice(&part.bytes);
            limits::BUILD_INFO.check(info.len())?;
            if part.is_last {
                break;
            }
        }
        let own = &self.client.runtime.build;
        let info = value::parse_within(&String::from_utf8_lossy(&info), limits::PARSED_CONTENT)?
            .merged(
                &object! {"name": &*own.name, "builtAt": own.built_at, "decofile": &*own.decofile},
            );
        let withheld = Value::list(WITHHELD.map(Value::from));
        Ok(description.with("info", info.to_json()).with("withheld", withheld))
    }

    pub async fn list(&self) -> Result<Value> {
        let running = self.follower.pull().await?.build.clone().unwrap_or(DEPLOYED.into());
        let builds = self.client.ask(object! {"list": Value::Null}).await?;
        Ok(object! {"running": running, "builds": builds})
    }

    /// The hashes of the parts that the Store lacks.
    pub async fn missing(&self, manifest: &[u8]) -> Result<Value> {
        Manifest::read(manifest)?;
        Ok(self.client.exchange(object! {"missing": Value::Null}, manifest).await?.header)
    }

    pub async fn keep_part(&self, hash: &str, bytes: &[u8]) -> Result<()> {
        if self.client.loader.hash(bytes).await? != hash {
            return Err(Failure::bad_message("the part's bytes do not have that hash"));
        }
        self.client.exchange(object! {"keep": hash}, bytes).await.map(drop)
    }

    /// Stores a build whose parts are all there, and gives its id.
    pub async fn stage(&self, manifest: &[u8]) -> Result<String> {
        let id = Manifest::read(manifest)?.id;
        let reply = self.client.exchange(object! {"stage": Value::Null}, manifest).await?;
        match reply.header.items().len() {
            0 => Ok(id),
            count => Err(Failure::bad_message(format!("{count} of the build's parts are missing"))),
        }
    }

    /// Tries a stored build, and runs it unless there is an objection. `own` is the report of the
    /// shell's build. That build is never refused, so there is always a way back.
    pub async fn run(
        &self,
        build: &str,
        origin: &str,
        is_forced: bool,
        own: impl Future<Output = Report>,
    ) -> Result<Result<Value, Objection>> {
        let running = self.follower.pull().await?.build.clone();
        if build != DEPLOYED && Some(build) != running.as_deref() {
            self.describe(build).await?;
            let report = self.try_build(build, origin).await;
            let report = if is_forced { Report { faults: Vec::new(), ..report } } else { report };
            let of_running = async {
                match &running {
                    Some(running) => self.try_build(running, origin).await,
                    None => own.await,
                }
            };
            if let Some(objection) = report.objection(of_running).await {
                self.client.ask(object! {"discard": build}).await?;
                return Ok(Err(objection));
            }
        }
        let shell =
            self.client.deployment().with("build", if build == DEPLOYED { "" } else { build });
        let head = self.client.ask(object! {"run": shell}).await?;
        if head.is_nullish() {
            return Err(not_kept(build));
        }
        self.follower.hold(&head);
        let previous = Some(head.text("previous")).filter(|id| !id.is_empty());
        Ok(Ok(object! {"running": build, "previous": previous.unwrap_or(DEPLOYED)}))
    }

    async fn describe(&self, build: &str) -> Result<Value> {
        let description = self.client.ask(object! {"describe": build}).await?;
        if description.is_nullish() { Err(not_kept(build)) } else { Ok(description) }
    }

    async fn try_build(&self, build: &str, origin: &str) -> Report {
        let trial = self.client.loader.try_build(build, origin);
        let late = || Err(Failure::new(Code::Timeout, format!("no answer within {TRIAL_MS} ms")));
        Report::read(
            within(&*self.client.runtime.platform, TRIAL_MS, trial).await.unwrap_or_else(late),
        )
    }
}

fn not_kept(build: &str) -> Failure {
    let kept = limits::BUILDS_KEPT;
    Failure::new(Code::NotFound, format!("build \"{build}\" is not among the last {kept}"))
}
