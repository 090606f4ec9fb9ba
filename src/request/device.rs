//! Who is asking. The user-agent crates bring a regex engine and a rule file that would double the
//! module, for two questions that a few tokens answer.

use super::Request;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Device {
    Mobile,
    Tablet,
    Desktop,
}

const TABLETS: &[&str] = &["ipad", "kindle", "silk/", "playbook", "sm-t", "sm-x", "; tablet;"];
const PHONES: &[&str] = &["iphone", "ipod", "mobi", "windows phone", "blackberry", "opera mini"];
const TELEVISIONS: &[&str] = &["smart-tv", "smarttv", "android tv", "googletv", "crkey", "; aft"];
const BOTS: &[&str] = &[
    "bot/",
    "bot;",
    "bot)",
    "bot-",
    "bot (",
    "+http",
    "crawl",
    "spider",
    "slurp",
    "archiver",
    "facebookexternalhit",
    "whatsapp/",
    "mediapartners-google",
    "google-inspectiontool",
    "googleother",
    "adsbot",
    "bingpreview",
    "embedly",
    "chatgpt-user",
];

impl Device {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Mobile => "mobile",
            Self::Tablet => "tablet",
            Self::Desktop => "desktop",
        }
    }

    fn named(name: &str) -> Self {
        match name {
            "mobile" => Self::Mobile,
            "tablet" => Self::Tablet,
            _ => Self::Desktop,
        }
    }

    /// A desktop browser names no device, which leaves room for `?deviceHint`.
    fn of_agent(agent: &str) -> Option<Self> {
        match () {
            () if has_any(agent, TELEVISIONS) => Some(Self::Desktop),
            () if has_any(agent, TABLETS) => Some(Self::Tablet),
            () if has_any(agent, PHONES) => Some(Self::Mobile),
            () => agent.contains("android").then_some(Self::Tablet),
        }
    }
}

fn has_any(agent: &str, tokens: &[&str]) -> bool {
    tokens.iter().any(|token| agent.contains(token))
}

pub(super) fn of(request: &Request) -> Device {
    let declared = request.header("cf-device-type").filter(|name| !name.is_empty());
    (declared.map(Device::named))
        .or_else(|| Device::of_agent(&agent(request)?))
        .or_else(|| request.query("deviceHint").map(|hint| Device::named(&hint)))
        .unwrap_or(Device::Desktop)
}

pub(super) fn is_bot(request: &Request) -> bool {
    request.header("cf-verified-bot") == Some("true")
        || request.query("__asBot").is_some()
        || agent(request).is_some_and(|agent| has_any(&agent, BOTS) || agent.ends_with("bot"))
}

fn agent(request: &Request) -> Option<String> {
    request.header("user-agent").map(str::to_ascii_lowercase)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::request::Headers;

    fn from(agent: &str) -> Request {
        let headers = Headers::from_lines(&format!("user-agent:{agent}"));
        Request::get("http://a/".parse().unwrap(), headers.into())
    }

    #[test]
    fn android_is_a_phone_only_when_it_says_mobile() {
        assert_eq!(from("Mozilla/5.0 (Linux; Android 14) Mobile Safari").device(), Device::Mobile);
        assert_eq!(from("Mozilla/5.0 (Linux; Android 14) Safari").device(), Device::Tablet);
        assert_eq!(from("Mozilla/5.0 (iPad; CPU OS 16_0) Mobile/15E").device(), Device::Tablet);
    }

    #[test]
    fn a_phone_whose_make_ends_in_bot_is_no_bot() {
        assert!(!from("Mozilla/5.0 (Linux; Android 9; CUBOT X19) Mobile Safari").is_bot());
        assert!(from("Mozilla/5.0 (compatible; bingbot/2.0)").is_bot());
    }
}
