//! The one error type. It feeds the error card, the socket's reply and the log.

use crate::handle::Handle;
use std::any::Any;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Messages quote what site code and callers wrote, which can be of any length.
const MESSAGE_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    BadMessage,
    Dangling,
    Cycle,
    LoaderFailed,
    RenderFailed,
    ModuleFailed,
    Timeout,
    TooLarge,
    Busy,
    Redirect,
    NotFound,
    Forbidden,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::BadMessage => "bad_message",
            Self::Dangling => "dangling",
            Self::Cycle => "cycle",
            Self::LoaderFailed => "loader_failed",
            Self::RenderFailed => "render_failed",
            Self::ModuleFailed => "module_failed",
            Self::Timeout => "timeout",
            Self::TooLarge => "too_large",
            Self::Busy => "busy",
            Self::Redirect => "redirect",
            Self::NotFound => "not_found",
            Self::Forbidden => "forbidden",
        }
    }

    /// Whether the code and the decofile alone cause it, so that it is the same for every request.
    pub fn is_lasting(self) -> bool {
        matches!(self, Self::Dangling | Self::Cycle | Self::ModuleFailed)
    }

    /// Whether site code may succeed if it is run again later.
    pub fn is_transient(self) -> bool {
        matches!(self, Self::Timeout | Self::LoaderFailed)
    }

    /// The status of a request that fails as a whole.
    pub fn status(self) -> u16 {
        match self {
            Self::BadMessage => 400,
            Self::Forbidden => 403,
            Self::NotFound => 404,
            Self::TooLarge => 413,
            Self::Busy => 503,
            Self::Timeout => 504,
            _ => 500,
        }
    }
}

/// A response that site code threw, such as a redirect. It passes through section boundaries.
#[derive(Clone, Debug)]
pub struct Answer {
    pub status: u16,
    pub location: Option<String>,
    pub response: Handle,
}

#[derive(Clone, Debug)]
pub struct Detail {
    pub code: Code,
    pub message: String,
    /// The saved block in which the fault lies.
    pub block: Option<Rc<str>>,
    /// The dot path of the faulty prop within that block.
    pub path: Option<String>,
    pub offline: bool,
    /// It only missed the time that the request gave for its first byte.
    pub is_late: bool,
    pub stack: Option<String>,
    /// What site code threw, which its `ErrorFallback` gets back.
    pub thrown: Option<Handle>,
    pub answer: Option<Answer>,
}

#[derive(Clone, Debug)]
pub struct Failure(Rc<Detail>);

impl Failure {
    #[cold]
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let mut message = message.into();
        if message.len() > MESSAGE_BYTES {
            message.truncate(message.floor_char_boundary(MESSAGE_BYTES));
            message.push('…');
        }
        let (block, path, stack, thrown, answer) = (None, None, None, None, None);
        let (offline, is_late) = (false, false);
        Self(Rc::new(Detail {
            code,
            message,
            block,
            path,
            offline,
            is_late,
            stack,
            thrown,
            answer,
        }))
    }

    pub fn bad_message(message: impl Into<String>) -> Self {
        Self::new(Code::BadMessage, message)
    }

    pub fn answered(answer: Answer) -> Self {
        let status = answer.status;
        let code = match status {
            300..=399 => Code::Redirect,
            401 | 403 => Code::Forbidden,
            404 => Code::NotFound,
            _ => Code::LoaderFailed,
        };
        let message = match &answer.location {
            Some(location) => format!("the site redirects to {location}"),
            None => format!("the site answered with status {status}"),
        };
        Self::new(code, message).with(|detail| detail.answer = Some(answer))
    }

    pub fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let text = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Self::new(Code::RenderFailed, format!("Rust panic: {text}"))
    }

    pub fn with(mut self, change: impl FnOnce(&mut Detail)) -> Self {
        change(Rc::make_mut(&mut self.0));
        self
    }

    /// Says what was being done, ahead of the cause.
    pub fn context(self, what: &str) -> Self {
        self.with(|detail| detail.message = format!("{what}: {}", detail.message))
    }

    pub fn is_placed(&self) -> bool {
        self.block.is_some() || self.path.is_some()
    }

    pub fn same_cause(&self, other: &Self) -> bool {
        self.code == other.code && self.message == other.message
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.same_cause(other) && self.block == other.block && self.path == other.path
    }
}

impl Deref for Failure {
    type Target = Detail;

    fn deref(&self) -> &Detail {
        &self.0
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

impl From<askama::Error> for Failure {
    fn from(error: askama::Error) -> Self {
        Self::new(Code::RenderFailed, error.to_string())
    }
}
