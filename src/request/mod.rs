//! Requests, free of platform types.

mod device;
pub mod form;
mod headers;
mod known_urls;
mod state;

pub use device::Device;
pub use headers::Headers;
pub use known_urls::KnownUrls;
pub use state::SharedState;

use crate::failure::{Failure, Result};
use crate::handle::Handle;
use crate::task::Lease;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{Engine, alphabet};
use std::borrow::Cow;
use std::rc::Rc;
use url::Url;

#[derive(Clone)]
pub struct Request {
    pub method: Cow<'static, str>,
    pub url: Url,
    pub headers: Rc<Headers>,
    /// The platform's request, from which the body is read and a socket is upgraded.
    pub source: Option<Handle>,
    /// Filled in by the routes that read it.
    pub body: Option<Rc<ReadBody>>,
    /// Set inside the site's middleware.
    pub state: Option<Rc<SharedState>>,
    /// An `Rc<Draft>`, if it is made within one of Studio's.
    pub draft: Option<Handle>,
}

/// A request's body, which holds its share of the isolate's memory for as long as it lives.
#[derive(Default)]
pub struct ReadBody {
    pub bytes: Vec<u8>,
    pub lease: Lease,
}

impl Request {
    pub fn get(url: Url, headers: Rc<Headers>) -> Self {
        let (source, body, state, draft) = (None, None, None, None);
        Self { method: "GET".into(), url, headers, source, body, state, draft }
    }

    /// Whether the method promises to change nothing.
    pub fn is_safe(&self) -> bool {
        matches!(&*self.method, "GET" | "HEAD" | "OPTIONS")
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)
    }

    pub fn query(&self, name: &str) -> Option<Cow<'_, str>> {
        self.queries(name).next()
    }

    pub fn queries<'a>(&'a self, wanted: &str) -> impl Iterator<Item = Cow<'a, str>> {
        // Values are decoded only for the wanted name, since `props` can be long.
        let pairs = self.url.query().unwrap_or_default().split('&');
        let named = move |pair: &&str| {
            let name = pair.split_once('=').map_or(*pair, |(name, _)| name);
            name == wanted || (name.contains(['%', '+']) && decode_pair(name).0 == wanted)
        };
        pairs.filter(named).map(|pair| decode_pair(pair).1)
    }

    pub fn cookies(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.header("cookie").unwrap_or_default().split(';');
        pairs
            .filter_map(|pair| pair.split_once('='))
            .map(|(name, value)| (name.trim(), value.trim()))
    }

    pub fn cookie(&self, wanted: &str) -> Option<&str> {
        self.cookies().filter(|(name, _)| *name == wanted).map(|(_, value)| value).last()
    }

    /// The other parameters keep their spelling.
    pub fn remove_query(&mut self, unwanted: &str) {
        let pairs = self.url.query().unwrap_or_default().split('&');
        let kept =
            pairs.filter(|pair| decode_pair(pair).0 != unwanted).collect::<Vec<_>>().join("&");
        self.url.set_query(Some(&*kept).filter(|kept| !kept.is_empty()));
    }

    /// Says whether it was there.
    pub fn remove_cookie(&mut self, unwanted: &str) -> bool {
        if self.cookie(unwanted).is_none() {
            return false;
        }
        let kept = self.cookies().filter(|(name, _)| *name != unwanted);
        let kept: Vec<String> = kept.map(|(name, value)| format!("{name}={value}")).collect();
        let headers = Rc::make_mut(&mut self.headers);
        headers.remove("cookie");
        if !kept.is_empty() {
            headers.set("cookie", kept.join("; "));
        }
        true
    }

    pub fn device(&self) -> Device {
        device::of(self)
    }

    pub fn is_bot(&self) -> bool {
        device::is_bot(self)
    }

    pub fn origin(&self) -> &str {
        &self.url[..url::Position::BeforePath]
    }

    /// Whether it was made to a loopback address.
    pub fn is_local(&self) -> bool {
        self.url.host_str().is_some_and(is_loopback)
    }

    /// The media type of the body, without its parameters.
    pub fn media_type(&self) -> String {
        media_type(self.header("content-type").unwrap_or_default())
    }

    pub fn body_bytes(&self) -> &[u8] {
        self.body.as_deref().map_or(&[], |body| &body.bytes)
    }

    pub fn body_text(&self) -> Result<&str> {
        let text = str::from_utf8(self.body_bytes());
        let text =
            text.map_err(|error| Failure::bad_message(format!("the body is not UTF-8: {error}")))?;
        Ok(text.trim_start_matches('\u{feff}'))
    }

    /// Whether `If-None-Match` or `If-Match` names this tag, quoted or not, weak or strong.
    pub fn names_tag(&self, header: &str, tag: &str) -> bool {
        let mut tags = self.header(header).into_iter().flat_map(|list| list.split(','));
        tags.any(|given| {
            [tag, "*"].contains(&given.trim().trim_start_matches("W/").trim_matches('"'))
        })
    }
}

/// Takes a host as a URL has it.
pub fn is_loopback(host: &str) -> bool {
    ["localhost", "[::1]"].contains(&host)
        || host.ends_with(".localhost")
        || host.parse().is_ok_and(|address: std::net::Ipv4Addr| address.is_loopback())
}

pub fn media_type(content_type: &str) -> String {
    content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

fn decode_pair(pair: &str) -> (Cow<'_, str>, Cow<'_, str>) {
    form_urlencoded::parse(pair.as_bytes()).next().unwrap_or_default()
}

/// `decodeURIComponent`: unlike the forgiving decoders, it refuses a stray `%`.
pub fn percent_decode(text: &str) -> Result<Cow<'_, str>> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let decoded = percent_encoding::percent_decode_str(text).decode_utf8().ok();
    decoded
        .filter(|_| text.split('%').skip(1).all(is_escape))
        .ok_or_else(|| Failure::bad_message(format!("invalid percent-encoding in \"{text}\"")))
}

/// `encodeURIComponent`.
pub fn percent_encode(text: &str) -> percent_encoding::PercentEncode<'_> {
    const RESERVED: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
    percent_encoding::utf8_percent_encode(text, RESERVED)
}

/// With what a browser would encode in a path encoded.
pub fn as_in_a_path(text: &str) -> Cow<'_, str> {
    const ENCODED: &percent_encoding::AsciiSet = &percent_encoding::CONTROLS.add(b' ');
    percent_encoding::utf8_percent_encode(text, ENCODED).into()
}

/// Reads base64 in either alphabet, padded or not, and wrapped over lines or not.
pub fn base64_decode(text: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    const CONFIG: GeneralPurposeConfig =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let engine = GeneralPurpose::new(&alphabet::STANDARD, CONFIG);
    let symbols = text.as_ref().iter().filter(|byte| !byte.is_ascii_whitespace());
    let mut standard = symbols.map(|byte| match byte {
        b'-' => b'+',
        b'_' => b'/',
        other => *other,
    });
    // Piece by piece, since a decofile is megabytes.
    let (mut bytes, mut piece) = (Vec::with_capacity(text.as_ref().len() / 4 * 3 + 3), Vec::new());
    loop {
        piece.clear();
        piece.extend(standard.by_ref().take(4096));
        if piece.is_empty() {
            return Some(bytes);
        }
        engine.decode_vec(&piece, &mut bytes).ok()?;
    }
}

pub fn base64_encode(bytes: impl AsRef<[u8]>) -> String {
    base64::engine::general_purpose::STANDARD.encode(bytes)
}
