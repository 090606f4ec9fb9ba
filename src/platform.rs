//! The clock, storage and network. `edge` implements them on Workers, and tests with fakes.

use crate::failure::Result;
use crate::handle::Handle;
use crate::limits::Limit;
use crate::request::Headers;
use crate::task::{Clock, Task};
use crate::value::Value;
use std::borrow::Cow;

pub type Params = Vec<(String, String)>;

pub trait Platform: Clock {
    /// Uniform in `0..1`.
    fn random(&self) -> f64;
    fn variable(&self, name: &str) -> Option<String>;
    fn log(&self, line: &str);

    /// JavaScript's `Date.parse`, since dates in blocks were written for it.
    fn parse_date(&self, text: &str) -> Option<f64>;
    /// JavaScript's `RegExp`. It backtracks: see `pattern`.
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
    fn call_store(&self, store: &StoreAddress, parts: &[Cow<[u8]>]) -> Task<Result<Vec<u8>>>;
    /// Tells a Channel object of a publish. False if it is gone; `busy` if it is overloaded.
    fn tell_channel(&self, id: &str) -> Task<Result<bool>>;
    fn read_kv(&self, key: &str) -> Task<Result<Option<Vec<u8>>>>;
    /// A POST that follows no redirect and is cancelled when dropped.
    fn post(&self, url: &str, headers: &Headers, body: &[u8]) -> Task<Result<Fetched>>;
    /// The same for a GET of JSON.
    fn get(&self, url: &str, limit: Limit) -> Task<Result<Fetched>>;
}

pub struct Fetched {
    pub status: u16,
    pub headers: Headers,
    pub body: Vec<u8>,
}

pub struct StoreAddress {
    pub name: String,
    /// Where on Cloudflare the object is made.
    pub location: Option<String>,
}
