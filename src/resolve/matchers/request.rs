//! Matchers that read the request.

use super::filled;
use crate::cache::Facet;
use crate::failure::Result;
use crate::resolve::{At, Render, pattern};
use crate::value::Value;

impl Render {
    pub(super) fn has_cookie(&self, props: &Value, at: &At) -> bool {
        self.read_header("cookie", at);
        props.get("name").as_str().and_then(|name| self.request.cookie(name))
            == props.get("value").as_str()
    }

    pub(super) fn is_on_device(&self, props: &Value, at: &At) -> bool {
        at.usage.note(Facet::Device);
        let device = self.request.device().as_str();
        props.get(device).is_truthy()
            || props.get("devices").items().iter().any(|d| d.as_str() == Some(device))
    }

    pub(super) fn is_on_host(&self, props: &Value, at: &At) -> Result<bool> {
        let host = self.read_header("host", at).or_else(|| self.read_header("origin", at));
        self.passes_tests(props, host.unwrap_or_default())
    }

    pub(super) fn passes_tests(&self, props: &Value, text: &str) -> Result<bool> {
        let matched = filled(props, "match")
            .map(|regex| pattern::is_match(&*self.engine.platform, regex, text));
        Ok(matched.unwrap_or(Ok(true))?
            && filled(props, "includes").is_none_or(|part| text.contains(part)))
    }

    pub(super) fn is_on_path(&self, case: &Value, at: &At) -> Result<bool> {
        at.usage.note(Facet::Url);
        let Some(wanted) = filled(case, "pathname") else { return Ok(false) };
        let path = self.request.url.path();
        let fits = match case.get("type").as_str() {
            Some("Includes") => path.contains(wanted),
            Some("Template") => {
                let piece = |piece: &str| match piece.split_once(':') {
                    Some((before, name)) if !name.is_empty() => format!("{before}([^/]+)"),
                    _ => piece.into(),
                };
                let pieces: Vec<String> = wanted.split('/').map(piece).collect();
                pattern::is_match(&*self.engine.platform, &format!("^{}$", pieces.join("/")), path)?
            }
            _ => path == wanted,
        };
        Ok(fits != case.get("negate").is_truthy())
    }

    pub(super) fn has_query(&self, props: &Value, at: &At) -> bool {
        at.usage.note(Facet::Url);
        props.get("conditions").items().iter().all(|condition| {
            let (case, name) = (condition.get("case"), condition.text("param"));
            let wanted =
                case.get("value").as_str().map_or_else(|| case.get("value").to_json(), Into::into);
            self.request.queries(name).any(|given| {
                // As strings, the way JavaScript orders them, so "9" is greater than "10".
                let order = given.encode_utf16().cmp(wanted.encode_utf16());
                match case.text("type") {
                    "Exists" => true,
                    "Equals" => order.is_eq(),
                    "Includes" => given.contains(&wanted),
                    "Greater" => order.is_gt(),
                    "GreaterOrEquals" => order.is_ge(),
                    "Lesser" => order.is_lt(),
                    "LesserOrEquals" => order.is_le(),
                    _ => false,
                }
            })
        })
    }
}
