//! The only way to a render's request. Each method notes what it gives.

use super::facet::Cookies;
use super::{AppsStamp, Facet, Hazard, Record, Viewpoint};
use crate::decofile::View;
use crate::request::{Device, Request};
use crate::value::{Value, object};
use hashbrown::HashMap;
use std::cell::OnceCell;
use url::Url;

const OVERRIDE: &str = "x-deco-matchers-override";

/// A request, out of reach. What every matcher would work out again is worked out once.
pub struct Visit {
    request: Request,
    cookies: OnceCell<HashMap<String, String>>,
    query: OnceCell<HashMap<String, Vec<String>>>,
    overrides: OnceCell<HashMap<String, bool>>,
    device: OnceCell<Device>,
    is_bot: OnceCell<bool>,
}

impl Visit {
    pub fn new(request: Request) -> Self {
        let (cookies, query, overrides, device, is_bot) = Default::default();
        Self { request, cookies, query, overrides, device, is_bot }
    }

    pub fn reader<'a>(&'a self, record: &'a Record) -> Reader<'a> {
        Reader { visit: self, record }
    }

    pub fn viewpoint<'a>(&'a self, blocks: View<'a>, apps: &'a AppsStamp) -> Viewpoint<'a> {
        Viewpoint::new(blocks, apps, &self.request)
    }

    /// For `stalls` alone. A render that it refuses is never kept.
    pub fn to_be_marked(&self) -> &str {
        self.request.url.as_str()
    }

    /// For the bridge alone, which builds a request that reports each read of it to a [`Reader`].
    pub fn to_be_watched(&self) -> (Value, Option<&[u8]>) {
        let Request { url, method, headers, body, .. } = &self.request;
        let head =
            object! {"url": url.as_str(), "method": &**method, "headers": headers.to_lines()};
        (head, body.as_deref().map(|body| &body.bytes[..]))
    }
}

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    visit: &'a Visit,
    record: &'a Record,
}

impl<'a> Reader<'a> {
    fn noting(self, facet: Facet) -> &'a Request {
        self.record.note(facet);
        &self.visit.request
    }

    pub fn url(self) -> &'a Url {
        &self.noting(Facet::Url).url
    }

    pub fn path(self) -> &'a str {
        self.noting(Facet::Path).url.path()
    }

    /// The values of one parameter of the query.
    pub fn query(self, name: &str) -> &'a [String] {
        let url = self.url();
        let query = self.visit.query.get_or_init(|| {
            let mut query = HashMap::<String, Vec<String>>::new();
            for (name, value) in url.query_pairs() {
                query.entry(name.into_owned()).or_default().push(value.into_owned());
            }
            query
        });
        query.get(name).map_or(&[], Vec::as_slice)
    }

    /// [`Record::vary`], for a response that an app has declared the same for all anonymous visitors.
    pub fn vary_if_anonymous(self) -> Option<String> {
        let sent = self.visit.request.header("cookie");
        self.record.vary_with(sent.map_or(Cookies::Absent, |_| Cookies::Personal))
    }

    /// `?__d`. It changes only the headers of a reply, which is kept by its URL if at all.
    pub fn is_debugged(self) -> bool {
        self.visit.request.query("__d").is_some()
    }

    /// The state of the site's middleware, for the bridge, which reports each member that is read.
    pub fn shared_state(self) -> Value {
        let state = self.noting(Facet::StateNames).state.as_ref();
        state.map_or(Value::Undefined, |state| state.members.clone())
    }

    pub fn note_state_member(self, name: &str) {
        let state = self.noting(Facet::State(name.into())).state.as_ref();
        if state.is_none_or(|state| state.look(name).is_none()) {
            self.record.flag(Hazard::Private);
        }
    }

    /// Whether the method promises to change nothing.
    pub fn is_safe(self) -> bool {
        self.noting(Facet::Method).is_safe()
    }

    pub fn header(self, name: &str) -> Option<&'a str> {
        self.noting(Facet::Header(name.into())).header(name)
    }

    pub fn cookie(self, name: &str) -> Option<&'a str> {
        let request = self.noting(Facet::Cookie(name.into()));
        let owned = |(name, value): (&str, &str)| (name.into(), value.into());
        let cookies = self.visit.cookies.get_or_init(|| request.cookies().map(owned).collect());
        cookies.get(name).map(String::as_str)
    }

    pub fn device(self) -> Device {
        let request = self.noting(Facet::Device);
        *self.visit.device.get_or_init(|| request.device())
    }

    pub fn is_bot(self) -> bool {
        let request = self.noting(Facet::Bot);
        *self.visit.is_bot.get_or_init(|| request.is_bot())
    }

    /// A body is its sender's alone.
    pub fn body(self) -> &'a [u8] {
        if !self.is_safe() {
            self.record.flag(Hazard::Private);
        }
        self.visit.request.body_bytes()
    }

    /// What an editor has forced this matcher to. A header that says anything hides the query.
    pub fn override_of(self, matcher: &str) -> Option<bool> {
        let in_header = self.header(OVERRIDE).filter(|header| !header.is_empty());
        let in_query = self.query(OVERRIDE);
        let overrides = self.visit.overrides.get_or_init(|| {
            let entries: Vec<&str> = match in_header {
                Some(header) => header.split(' ').collect(),
                None => in_query.iter().map(String::as_str).collect(),
            };
            let pairs = entries.into_iter().filter_map(|entry| entry.rsplit_once('='));
            pairs.map(|(id, value)| (id.into(), value == "1")).collect()
        });
        overrides.get(matcher).copied()
    }
}
