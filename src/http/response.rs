use crate::failure::{Code, Failure};
use crate::handle::Handle;
use crate::render::Document;
use crate::request::{Headers, Request};
use crate::resolve::Resolver;
use crate::value::{Native, Value, object};
use std::rc::Rc;

pub enum Body {
    Empty,
    Text(String),
    Document(Rc<Document>),
    /// A response that the host made. It keeps its body and headers, and ours are laid over them.
    Host(Handle),
    /// An async iterator, sent as server-sent events. Its `ctx` needs the render until it ends.
    Events(Handle, Rc<Resolver>),
    /// Hands the request to a new Channel object, with these headers as the socket's own.
    Socket(Box<Request>),
}

pub struct Response {
    /// Zero keeps the status of a [`Body::Host`].
    pub status: u16,
    pub headers: Headers,
    pub body: Body,
    /// Its document came from the cache, so the host may keep it ready to send again.
    pub is_cached: bool,
}

impl Response {
    pub fn new(status: u16, body: Body) -> Self {
        Self { status, headers: Headers::default(), body, is_cached: false }
    }

    pub fn empty(status: u16) -> Self {
        Self::new(status, Body::Empty)
    }

    pub fn from_host(response: Handle) -> Self {
        Self::new(0, Body::Host(response))
    }

    pub fn html(status: u16, body: Body) -> Self {
        Self::new(status, body).with("content-type", "text/html; charset=utf-8")
    }

    pub fn json_text(status: u16, text: String) -> Self {
        Self::new(status, Body::Text(text)).with("content-type", "application/json")
    }

    pub fn json(status: u16, value: &Value) -> Self {
        Self::json_text(status, value.to_json())
    }

    pub fn refusal(status: u16, code: &str, message: &str) -> Self {
        Self::json(status, &object! {"code": code, "message": message}).uncached()
    }

    pub fn wrong_method(allowed: &'static str) -> Self {
        let message = format!("this route takes {allowed}");
        Self::refusal(405, Code::BadMessage.as_str(), &message).with("allow", allowed)
    }

    /// 304 if the caller already holds this version, else what `respond` makes.
    pub fn tagged(request: &Request, tag: &str, respond: impl FnOnce() -> Self) -> Self {
        let is_held = request.is_safe() && request.names_tag("if-none-match", tag);
        let response = if is_held { Self::empty(304) } else { respond() };
        response.with("etag", ["\"", tag, "\""].concat())
    }

    pub fn with(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.set(name, value);
        self
    }

    pub fn uncached(self) -> Self {
        self.with("cache-control", "no-store, no-cache, must-revalidate")
    }

    pub fn vary(&mut self, names: &str) {
        let all = match self.headers.get("vary") {
            Some(earlier) => [earlier, ", ", names].concat(),
            None => names.into(),
        };
        self.headers.set("vary", all);
    }
}

/// The response that middleware gets from `ctx.next`.
impl Native for Response {}

impl From<Failure> for Response {
    fn from(failure: Failure) -> Self {
        match &failure.answer {
            Some(answer) => Self::from_host(answer.response.clone()),
            None => Self::refusal(failure.code.status(), failure.code.as_str(), &failure.message),
        }
    }
}
