//! What the engine needs from outside. `edge` implements it on Workers, and tests with fakes.

use crate::failure::{Code, Result};
use crate::request::{Headers, Response};
use crate::resolve::Render;
use crate::settings::Settings;
use crate::value::{Handle, Value};
use futures_util::future::LocalBoxFuture;
use std::{borrow::Cow, rc::Rc};

pub type Task<T> = LocalBoxFuture<'static, T>;
pub type Params = Vec<(String, String)>;

/// The clock, storage and network.
pub trait Platform {
    /// Unix milliseconds. On Workers it stands still between I/O.
    fn now(&self) -> f64;
    /// Uniform in `0..1`.
    fn random(&self) -> f64;
    /// Dropping the task cancels its timer.
    fn sleep(&self, ms: f64) -> Task<()>;
    /// Starts work now, and keeps the current event alive until it ends.
    fn spawn(&self, work: Task<()>);
    fn variable(&self, name: &str) -> Option<String>;
    fn log(&self, line: &str);

    /// JavaScript's `Date.parse`, since dates in blocks were written for it.
    fn parse_date(&self, text: &str) -> Option<f64>;
    /// JavaScript's `RegExp`. It backtracks: see `resolve::pattern`.
    fn test_pattern(&self, pattern: &str, input: &str) -> Result<bool>;
    /// `URLPattern`: the path's parameters if the URL fits the template.
    fn match_route(&self, template: &str, url: &str) -> Result<Option<Params>>;
    /// The same for a pattern that is only a path, in which `?` makes a part optional.
    fn match_path(&self, pattern: &str, url: &str) -> Result<Option<Params>>;
    /// The fields of a multipart body, in order, with files as handles. Their text is a
    /// caller's input, and within its limit.
    fn parse_multipart(&self, kind: &str, body: &[u8]) -> Task<Result<Vec<(String, Value)>>>;
    fn verify_rs256(&self, jwk: &str, signed: &[u8], signature: &[u8]) -> Task<bool>;

    /// The next few hundred kilobytes of a request's body, and whether they are its last.
    fn read_piece(&self, request: &Handle) -> Task<Result<(Vec<u8>, bool)>>;
    /// Discards what is left of a body, up to `max` bytes.
    fn skip_body(&self, request: &Handle, max: usize) -> Task<()>;
    fn read_asset(&self, name: &str) -> Task<Result<Vec<u8>>>;
    /// A response that streams the asset.
    fn open_asset(&self, name: &str) -> Task<Result<Handle>>;
    /// One exchange with the Store object, in the format of `store::wire`.
    /// The message is its parts, joined. An overloaded object fails with `busy`.
    fn call_store(&self, settings: &Settings, parts: &[Cow<[u8]>]) -> Task<Result<Vec<u8>>>;
    /// Tells a Channel object of a publish. False if it is gone; `busy` if it is overloaded.
    fn tell_channel(&self, id: &str) -> Task<Result<bool>>;
    fn read_kv(&self, key: &str) -> Task<Result<Option<Vec<u8>>>>;
    /// A POST that follows no redirect and is cancelled when dropped.
    fn post(&self, url: &str, headers: &Headers, body: &[u8]) -> Task<Result<Fetched>>;
}

pub struct Fetched {
    pub status: u16,
    pub headers: Headers,
    pub body: Vec<u8>,
}

/// What the engine asks of site code. worker/bridge/operations.ts has one function for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `()`: the site's own modules, as `Install` lists them.
    SiteModules,
    /// `(module, key)`: imports it and describes its exports.
    Load,
    /// `(module, props)`: runs an app, and lists the modules that it brings.
    Install,
    /// `(module, props, position)`: `onBeforeResolveProps`.
    BeforeResolve,
    /// `(module, export, props, position)`: calls an export as its kind of block is called.
    Run,
    /// `(module, props, position, next)`: runs the middleware of the module's app.
    Middleware,
    /// `(function, position, ...arguments)`.
    Apply,
    /// `(function, position, role)`: calls a "matcher" or a "handler" that site code made.
    ApplyToRequest,
    /// `(page, files)`: the site's layouts around a page, as an element.
    Layout,
    /// `(value)`: its JSON; undefined if there is none.
    Stringify,
    /// `(value)`: its JSON if that loses nothing, else undefined.
    Freeze,
    /// `(value)`: the value with its objects and lists opened.
    Open,
    /// `(value)`: "response", "stream", "function" or "data".
    Classify,
    /// `()`: the status and headers that were set on `ctx.response`.
    Response,
    /// `()`: aborts the render's signal.
    Abort,
    /// `(name)`: the JSON of an entry of the bag, or of the edits to the request's headers;
    /// undefined if it has none.
    Look,
    /// `()`: when one of the render's fetches last moved up the queue for a connection, if one has.
    Queued,
    /// `()`: the files of `routes/` and of plugins, and why any plugin failed.
    RouteFiles,
    /// `(plan, rest)`: runs middleware and a route, and describes their response.
    Serve,
    /// `(page, failure)`: the same for `_500`, after `Serve` has failed.
    ServeError,
    /// `()`: the state of the middleware that `Serve` is running.
    ShareState,
}

/// What to draw with Preact.
pub enum Drawing<'a> {
    /// An export of a module, as the content of a section.
    Export { module: &'a Handle, name: &'a str, props: &'a Value, frame: &'a crate::render::Frame },
    /// An element, or a `{Component, props}` that site code made.
    Element(&'a Value),
}

/// The outcome of a call, which is often known at once.
pub enum Called {
    Done(Result<Value>),
    Pending(Task<Result<Value>>),
}

/// Runs the site's modules.
pub trait Host {
    /// What site code throws becomes a failure with the given code.
    fn call(&self, render: &Rc<Render>, operation: Operation, args: &Value, code: Code) -> Called;
    fn draw(&self, render: &Rc<Render>, drawing: Drawing<'_>) -> Result<String>;
    /// One of the engine's responses, for middleware to change.
    fn response(&self, response: Response) -> Value;
}
