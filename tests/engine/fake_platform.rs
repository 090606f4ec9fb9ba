//! A platform whose clock moves only when everything is waiting, and whose Store is real SQLite.

use futures_channel::oneshot;
use futures_executor::LocalSpawner;
use futures_util::FutureExt;
use futures_util::task::LocalSpawnExt;
use rusqlite::types::Value as Stored;
use rusqlite::{Connection, params_from_iter};
use std::borrow::Cow;
use std::cell::{Cell as Mutable, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use vitrine::internals::{
    Cell, Clock, Fetched, Handle, Headers, Ledger, Params, Platform, Sql, StoreAddress, Task, Value,
};
use vitrine::{Code, Failure, Result};

pub struct Sqlite(Connection);

impl Sqlite {
    pub fn new() -> Rc<Self> {
        Rc::new(Self(Connection::open_in_memory().unwrap()))
    }
}

impl Sql for Sqlite {
    fn each(
        &self,
        statement: &str,
        cells: Vec<Cell>,
        visit: &mut dyn FnMut(Vec<Cell>),
    ) -> Result<()> {
        if statement.contains(';') {
            self.0.execute_batch(statement).unwrap();
            return Ok(());
        }
        let bound = cells.into_iter().map(|cell| match cell {
            Cell::Null => Stored::Null,
            Cell::Integer(number) => number.into(),
            Cell::Text(text) => text.into(),
            Cell::Bytes(bytes) => bytes.into(),
        });
        let mut prepared = self.0.prepare_cached(statement).unwrap();
        let width = prepared.column_count();
        let mut rows = prepared.query(params_from_iter(bound)).unwrap();
        while let Some(row) = rows.next().unwrap() {
            let cell = |index| match row.get_unwrap(index) {
                Stored::Integer(number) => Cell::Integer(number),
                Stored::Text(text) => Cell::Text(text),
                Stored::Blob(bytes) => Cell::Bytes(bytes),
                _ => Cell::Null,
            };
            visit((0..width).map(cell).collect());
        }
        Ok(())
    }
}

pub struct FakePlatform {
    pub now: Mutable<f64>,
    pub draw: Mutable<f64>,
    pub timers: RefCell<Vec<(f64, oneshot::Sender<()>)>>,
    pub variables: BTreeMap<String, String>,
    pub bundled: String,
    pub store: Rc<Sqlite>,
    /// The size of each reply of the Store.
    pub store_replies: RefCell<Vec<usize>>,
    /// Each call to a Channel, and its time. How it answers is in its name.
    pub told: RefCell<Vec<(String, f64)>>,
    /// How long a GET takes, and its answer.
    pub draft_source: RefCell<(f64, String)>,
    pub logs: RefCell<Vec<String>>,
    pub spawner: LocalSpawner,
}

fn ready<T: 'static>(value: T) -> Task<T> {
    Box::pin(std::future::ready(value))
}

fn absent<T>(what: &str) -> Result<T> {
    Err(Failure::new(Code::Busy, format!("the fake platform has no {what}")))
}

impl FakePlatform {
    /// Moves the clock to the next timer and fires it. False if there is none.
    pub fn fire_next_timer(&self) -> bool {
        let mut timers = self.timers.borrow_mut();
        timers.retain(|(_, sender)| !sender.is_canceled());
        timers.sort_by(|a, b| b.0.total_cmp(&a.0));
        let Some((time, sender)) = timers.pop() else { return false };
        self.now.set(time.max(self.now.get()));
        sender.send(()).is_ok()
    }
}

impl Clock for FakePlatform {
    fn now(&self) -> f64 {
        self.now.get()
    }

    fn sleep(&self, ms: f64) -> Task<()> {
        let (sender, receiver) = oneshot::channel();
        self.timers.borrow_mut().push((self.now() + ms, sender));
        Box::pin(receiver.map(drop))
    }

    fn spawn(&self, work: Task<()>) {
        self.spawner.spawn_local(work).unwrap();
    }
}

impl Platform for FakePlatform {
    fn random(&self) -> f64 {
        self.draw.get()
    }

    fn variable(&self, name: &str) -> Option<String> {
        self.variables.get(name).cloned()
    }

    fn log(&self, line: &str) {
        serde_json::from_str::<serde_json::Value>(line).expect("a log line is JSON");
        self.logs.borrow_mut().push(line.into());
    }

    fn parse_date(&self, text: &str) -> Option<f64> {
        chrono::DateTime::parse_from_rfc3339(text).ok().map(|time| time.timestamp_millis() as f64)
    }

    fn test_pattern(&self, _: &str, _: &str) -> Result<bool> {
        absent("RegExp")
    }

    fn match_route(&self, _: &str, _: &str) -> Result<Option<Params>> {
        absent("URLPattern")
    }

    fn match_path(&self, _: &str, _: &str) -> Result<Option<Params>> {
        absent("URLPattern")
    }

    fn parse_multipart(&self, _: &str, _: &[u8]) -> Task<Result<Vec<(String, Value)>>> {
        ready(absent("FormData"))
    }

    fn verify_rs256(&self, _: &str, _: &[u8], _: &[u8]) -> Task<bool> {
        ready(false)
    }

    fn read_piece(&self, request: &Handle) -> Task<Result<(Vec<u8>, bool)>> {
        ready(Ok((request.get::<String>().unwrap().clone().into_bytes(), true)))
    }

    fn skip_body(&self, _: &Handle, _: usize) -> Task<()> {
        ready(())
    }

    fn read_asset(&self, _: &str) -> Task<Result<Vec<u8>>> {
        ready(Ok(self.bundled.clone().into_bytes()))
    }

    fn open_asset(&self, _: &str) -> Task<Result<Handle>> {
        ready(absent("static files"))
    }

    fn call_store(&self, _: &StoreAddress, parts: &[Cow<[u8]>]) -> Task<Result<Vec<u8>>> {
        let message = parts.concat();
        let mut lines = message[..message.len() - 1].split(|byte| *byte == b'\n').map(Vec::from);
        let handled =
            Ledger::open(&*self.store).and_then(|ledger| ledger.handle(&mut lines, self.now()));
        self.store_replies.borrow_mut().extend(handled.iter().map(|handled| handled.reply.len()));
        ready(handled.map(|handled| handled.reply))
    }

    fn tell_channel(&self, id: &str) -> Task<Result<bool>> {
        self.told.borrow_mut().push((id.into(), self.now()));
        ready(match id.split('-').next() {
            Some("broken") => Err(Failure::new(Code::LoaderFailed, "it broke")),
            Some("overloaded") => Err(Failure::new(Code::Busy, "it is overloaded")),
            name => Ok(name != Some("gone")),
        })
    }

    fn read_kv(&self, _: &str) -> Task<Result<Option<Vec<u8>>>> {
        ready(absent("KV"))
    }

    fn post(&self, _: &str, _: &Headers, _: &[u8]) -> Task<Result<Fetched>> {
        ready(absent("network"))
    }

    fn get(&self, _: &str, _: vitrine::limits::Limit) -> Task<Result<Fetched>> {
        let (ms, body) = self.draft_source.borrow().clone();
        let fetched = Fetched { status: 200, headers: Headers::default(), body: body.into() };
        Box::pin(self.sleep(ms).map(|()| Ok(fetched)))
    }
}
