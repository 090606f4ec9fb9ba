//! The cookies that keep a visitor in one variant, in deco's format, so that tests under way
//! carry over.

use super::{Logic, Matcher, Rule};
use crate::cache::{Hazard, Reader};
use crate::digest::Murmur;
use crate::failure::Result;
use crate::request::{base64_decode, base64_encode, percent_decode, percent_encode};
use crate::resolve::{Position, Resolver, loaders};
use crate::value::{self, Value, object};
use hashbrown::HashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

const ATTRIBUTES: &str = "Path=/; SameSite=Lax; Max-Age=2592000";
const SEGMENT_COOKIE: &str = "deco_segment";

pub struct StickyCookie(String);

impl StickyCookie {
    pub fn read(&self, request: Reader) -> Option<bool> {
        request.cookie(&self.0)?.split('@').nth(1).map(|value| value == "1")
    }

    pub fn write(&self, id: &str, value: bool) -> String {
        // `btoa` takes Latin-1. It throws on anything else, for which UTF-8 does as well.
        let latin1: Option<Vec<u8>> =
            id.chars().map(|character| u8::try_from(character).ok()).collect();
        let id = base64_encode(latin1.unwrap_or_else(|| id.into()));
        format!("{}={id}@{}; {ATTRIBUTES}", self.0, u8::from(value))
    }
}

pub(super) async fn sticky_cookie(
    resolver: &Rc<Resolver>,
    matcher: &Matcher,
    id: &str,
    at: &Position,
) -> Result<Option<StickyCookie>> {
    let session_key = match &matcher.logic {
        Logic::Builtin(Rule::Random) => Some(matcher.props.get("traffic").clone()),
        Logic::Site(module) => match module.loaded().filter(|exports| exports.is_sticky) {
            Some(exports) if exports.has("sessionKey") => Some(
                loaders::run_export(resolver, module, "sessionKey", matcher.props.clone(), at)
                    .await?,
            ),
            Some(_) => None,
            None => return Ok(None),
        },
        Logic::Builtin(_) => return Ok(None),
    };
    at.record.flag(Hazard::Private);
    let suffix = session_key.map(|key| {
        let text = key.as_str().map_or_else(|| key.to_json(), Into::into);
        format!("_{}", percent_encode(&text))
    });
    Ok(Some(StickyCookie(format!("deco_matcher_{}{}", Murmur::of(id), suffix.unwrap_or_default()))))
}

/// `deco_segment` lists the segments that the visitor has been drawn for, for analytics.
pub fn segment_cookie<'a>(
    drawn: impl Iterator<Item = (&'a str, bool)>,
    request: Reader,
) -> Option<String> {
    let mut drawn = drawn.peekable();
    drawn.peek()?;
    let earlier = request.cookie(SEGMENT_COOKIE).and_then(read_segments).unwrap_or_default();
    let listed = |name, value| {
        earlier.get(name).items().iter().filter_map(move |id| Some((id.as_str()?, value)))
    };
    let before: HashMap<&str, bool> =
        listed("active", true).chain(listed("inactiveDrawn", false)).collect();
    let mut after = before.clone();
    for (id, value) in drawn {
        after.insert(id, value);
    }
    let ids = |wanted| {
        let ids = after.iter().filter(|(_, on)| **on == wanted).map(|(id, _)| *id);
        Value::list(BTreeSet::from_iter(ids).into_iter().map(Value::from))
    };
    (after != before).then(|| {
        let json = object! {"active": ids(true), "inactiveDrawn": ids(false)}.to_json();
        let encoded = base64_encode(percent_encode(&json).to_string());
        format!("{SEGMENT_COOKIE}={encoded}; {ATTRIBUTES}")
    })
}

fn read_segments(cookie: &str) -> Option<Value> {
    let text = String::from_utf8(base64_decode(cookie)?).ok()?;
    value::parse(&percent_decode(&text).ok()?).ok()
}
