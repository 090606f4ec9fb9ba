//! Matchers that read the request.

use super::filled;
use crate::cache::Reader;
use crate::failure::Result;
use crate::limits::Meter;
use crate::platform::Platform;
use crate::value::Value;
use crate::{limits, pattern};

pub fn has_cookie(props: &Value, request: Reader) -> bool {
    props.get("name").as_str().and_then(|name| request.cookie(name)) == props.get("value").as_str()
}

pub fn is_on_device(props: &Value, request: Reader) -> bool {
    let device = request.device().as_str();
    props.get(device).is_truthy()
        || props.get("devices").items().iter().any(|d| d.as_str() == Some(device))
}

/// The matchers that search text.
pub struct Patterns<'a> {
    pub platform: &'a dyn Platform,
    pub steps: &'a Meter,
}

impl Patterns<'_> {
    /// A caller can choose both the matchers and the text that they read, so reading is counted.
    fn scan(&self, bytes: usize) -> Result<()> {
        self.steps.add(bytes, limits::PATTERN_STEPS)
    }

    fn is_match(&self, regex: &str, text: &str) -> Result<bool> {
        pattern::is_match(self.platform, self.steps, regex, text)
    }

    pub(super) fn passes_tests(&self, props: &Value, text: &str) -> Result<bool> {
        self.scan(text.len())?;
        Ok(filled(props, "match").map_or(Ok(true), |regex| self.is_match(regex, text))?
            && filled(props, "includes").is_none_or(|part| text.contains(part)))
    }

    pub(super) fn is_on_path(&self, case: &Value, path: &str) -> Result<bool> {
        let Some(wanted) = filled(case, "pathname") else { return Ok(false) };
        self.scan(path.len())?;
        let fits = match case.get("type").as_str() {
            Some("Includes") => path.contains(wanted),
            Some("Template") => {
                let piece = |piece: &str| match piece.split_once(':') {
                    Some((before, name)) if !name.is_empty() => format!("{before}([^/]+)"),
                    _ => piece.into(),
                };
                let pieces: Vec<String> = wanted.split('/').map(piece).collect();
                self.is_match(&format!("^{}$", pieces.join("/")), path)?
            }
            _ => path == wanted,
        };
        Ok(fits != case.get("negate").is_truthy())
    }

    pub(super) fn has_query(&self, props: &Value, request: Reader) -> Result<bool> {
        for condition in props.get("conditions").items() {
            let (case, values) = (condition.get("case"), request.query(condition.text("param")));
            self.scan(values.iter().map(|given| given.len() + 8).sum())?;
            let wanted =
                case.get("value").as_str().map_or_else(|| case.get("value").to_json(), Into::into);
            let passes = values.iter().any(|given| {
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
            });
            if !passes {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
