//! Props as part of a loader's key.

use super::{Deferred, Matcher, ResolvedSection};
use crate::host::{Operation, Scope};
use crate::value::{Value, Writer, quote};

/// How far it looks into what JSON cannot hold.
const DEPTH: usize = 8;

/// Text that differs whenever the value does. A function has none: it could hold anything.
pub fn of(scope: &Scope, value: &Value) -> Option<String> {
    to_depth(scope, DEPTH, value)
}

fn to_depth(scope: &Scope, depth: usize, value: &Value) -> Option<String> {
    let within = |name: &str, inner: &Value| {
        Some(format!("<{}{}>", quote(name), to_depth(scope, depth.checked_sub(1)?, inner)?))
    };
    let of_native = |part: &Value| {
        if let Some(Deferred { chain, raw }) = part.native() {
            return within(&chain.resolver_id(), raw);
        }
        if let Some(matcher) = part.native::<Matcher>() {
            return within(&matcher.id(), matcher.props());
        }
        part.native().and_then(|section: &ResolvedSection| within(&section.key, &section.props))
    };
    let of_part = |part: &Value| match part {
        Value::Undefined => Some("<>".into()),
        Value::Handle(_) => match scope.call_now(Operation::Freeze, [part.clone()]).ok()? {
            Value::String(json) => Some(json.to_string()),
            _ => within("", &Some(scope.open(part)).filter(|it| !matches!(it, Value::Handle(_)))?),
        },
        Value::Secret(secret) => within("secret", &secret.clone().into()),
        Value::Failed(failure) => within("failed", &failure.message.as_str().into()),
        _ => of_native(part),
    };
    let mut is_whole = true;
    let text = Writer::write(value, &mut |part, _| {
        let text = is_whole.then(|| of_part(part)).flatten();
        is_whole = text.is_some();
        text
    });
    is_whole.then_some(text)
}
