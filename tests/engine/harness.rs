use crate::fake_platform::{FakePlatform, Sqlite};
use crate::fake_site::FakeSite;
use futures_executor::LocalPool;
use futures_util::future::join_all;
use futures_util::task::LocalSpawnExt;
use serde_json::{Value as Json, json};
use std::cell::RefCell;
use std::rc::Rc;
use vitrine::internals::{
    Body, Build, Engine, Handle, Headers, Ledger, Request, Response, notify, percent_encode,
    respond,
};

/// A Wednesday: 2025-01-15T12:30:20Z.
pub const START: f64 = 1_736_944_220_000.0;

pub struct Harness {
    pub platform: Rc<FakePlatform>,
    pub site: Rc<FakeSite>,
    engine: Rc<Engine>,
    pool: RefCell<LocalPool>,
}

pub struct Reply {
    pub status: u16,
    pub headers: Headers,
    pub text: String,
}

/// A reference to a block, with props.
pub fn block(key: &str, mut props: Json) -> Json {
    props["__resolveType"] = key.into();
    props
}

pub fn named(key: &str) -> Json {
    block(key, json!({}))
}

fn request(path: &str, headers: &str) -> Request {
    let url = format!("http://shop.test{path}").parse().unwrap();
    Request::get(url, Headers::from_lines(headers).into())
}

impl Harness {
    pub fn new(blocks: &Json) -> Self {
        Self::with(blocks, &[], Sqlite::new())
    }

    pub fn with(blocks: &Json, variables: &[(&str, &str)], store: Rc<Sqlite>) -> Self {
        let pool = LocalPool::new();
        let common = [("VITRINE_MODE", "dev"), ("DECO_RELEASE_RELOAD_TOKEN", "write")];
        let platform = Rc::new(FakePlatform {
            now: START.into(),
            draw: 0.5.into(),
            timers: RefCell::default(),
            variables: common
                .iter()
                .chain(variables)
                .map(|(name, value)| ((*name).into(), (*value).into()))
                .collect(),
            bundled: blocks.to_string(),
            store,
            store_replies: RefCell::default(),
            told: RefCell::default(),
            draft_source: RefCell::default(),
            logs: RefCell::default(),
            spawner: pool.spawner(),
        });
        let (site, build) = (
            Rc::new(FakeSite::default()),
            Build { decofile: "bundled".into(), ..Build::default() },
        );
        Self {
            engine: Engine::new(platform.clone(), site.clone(), build),
            platform,
            site,
            pool: pool.into(),
        }
    }

    pub fn wait(&self, ms: f64) {
        self.platform.now.set(self.platform.now.get() + ms);
    }

    fn run<T: 'static>(&self, work: impl Future<Output = T> + 'static) -> T {
        let outcome = Rc::new(RefCell::new(None));
        let slot = outcome.clone();
        self.platform
            .spawner
            .spawn_local(async move { drop(slot.replace(Some(work.await))) })
            .unwrap();
        loop {
            self.pool.borrow_mut().run_until_stalled();
            match outcome.take() {
                Some(outcome) => return outcome,
                None => assert!(self.platform.fire_next_timer(), "it hangs"),
            }
        }
    }

    /// As the Store does after a publish.
    pub fn notify(&self, after: String) -> Option<String> {
        let (engine, store) = (self.engine.clone(), self.platform.store.clone());
        self.run(async move {
            notify(&engine.runtime, &Ledger::open(&*store).unwrap(), &after).await.unwrap()
        })
    }

    /// `headers` are `name:value` lines. A body makes it a POST.
    pub fn send(&self, path: &str, headers: &str, body: Option<String>) -> Reply {
        let mut request = request(path, headers);
        if let Some(body) = body {
            (request.method, request.source) = ("POST".into(), Some(Handle::new(body)));
        }
        self.run(respond(self.engine.clone(), request)).into()
    }

    pub fn get_together(&self, paths: impl Iterator<Item = String>) -> Vec<Reply> {
        let each = paths.map(|path| respond(self.engine.clone(), request(&path, "")));
        self.run(join_all(each)).into_iter().map(Reply::from).collect()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send(path, "", None)
    }

    pub fn preview(&self, name: &str, props: &Json) -> Reply {
        self.send(&format!("/live/previews/{}", percent_encode(name)), "", Some(props.to_string()))
    }

    pub fn publish(&self, body: &Json) -> Reply {
        let reply = self.send(
            "/.decofile?force=true",
            "authorization:Bearer write",
            Some(body.to_string()),
        );
        assert_eq!(reply.status, 200, "{}", reply.text);
        reply
    }
}

impl From<Response> for Reply {
    fn from(response: Response) -> Self {
        let text = match response.body {
            Body::Text(text) => text,
            Body::Document(document) => document.markup.to_string(),
            _ => String::new(),
        };
        Self { status: response.status, headers: response.headers, text }
    }
}

impl Reply {
    pub fn body(&self) -> &str {
        let after_head = self.text.split_once("<body>").map_or("", |(_, body)| body);
        after_head.trim_end_matches("</body></html>")
    }

    /// The text of the body, without its tags.
    pub fn visible(&self) -> String {
        let text: String =
            self.body().split('<').filter_map(|piece| Some(piece.split_once('>')?.1)).collect();
        let entities =
            [("&#34;", "\""), ("&#39;", "'"), ("&#60;", "<"), ("&#62;", ">"), ("&#38;", "&")];
        entities.iter().fold(text, |text, (entity, character)| text.replace(entity, character))
    }

    pub fn attributes(&self, name: &str) -> Vec<&str> {
        self.body()
            .split(&format!(" {name}=\""))
            .skip(1)
            .map(|rest| rest.split('"').next().unwrap())
            .collect()
    }

    pub fn errors(&self) -> Vec<&str> {
        self.attributes("data-error")
    }

    pub fn reused_sections(&self) -> usize {
        let count =
            self.headers.get("server-timing").and_then(|all| all.split_once("reused;desc="));
        count.map_or(0, |(_, count)| count.parse().unwrap())
    }

    pub fn is_cached(&self) -> bool {
        self.headers.get("server-timing") == Some("cache;desc=hit")
    }
}
