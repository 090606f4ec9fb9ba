//! `<host[:port]><path[?query]>@<version>`: where Studio keeps a draft.

use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::request::is_loopback;
use std::ops::RangeInclusive;
use url::Url;

const STUDIO: &str = ".decocms.com";
/// It has a certificate, and leads to the machine that asks.
const LOCAL_STUDIO: &str = "local.studio.decocms.com";
const VERSION_LENGTH: RangeInclusive<usize> = 1..=64;

/// Which hosts may serve drafts.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// `DECO_PREVIEW_API_DOMAINS`. A leading dot means any subdomain.
    pub listed: &'a [String],
    /// Whether this server was itself asked for at a loopback address.
    pub is_local: bool,
}

impl Sources<'_> {
    fn allow(self, host: &str) -> bool {
        let is_under = |domain: &str| match domain.starts_with('.') {
            true => host.ends_with(domain),
            false => host == domain,
        };
        match self.listed {
            [] if is_this_machine(host) => self.is_local,
            [] => is_under(STUDIO),
            listed => listed.iter().any(|domain| is_under(domain)),
        }
    }
}

fn is_this_machine(host: &str) -> bool {
    is_loopback(host) || host == LOCAL_STUDIO
}

/// The URL of the draft that a pointer names, if it may be fetched.
pub fn url_of(pointer: &str, sources: Sources) -> Result<Url> {
    limits::DRAFT_POINTER.check(pointer.len())?;
    let malformed = || Failure::bad_message("expected <host><path>@<version>");
    let is_plain = |text: &str, others: &[u8]| {
        text.bytes().all(|byte| byte.is_ascii_alphanumeric() || others.contains(&byte))
    };
    let (place, version) = pointer.rsplit_once('@').ok_or_else(malformed)?;
    let authority = &place[..place.find('/').ok_or_else(malformed)?];
    let host = authority.split(':').next().unwrap_or_default().to_ascii_lowercase();
    let is_version = is_plain(version, b"._-") && VERSION_LENGTH.contains(&version.len());
    if !is_version || !is_plain(authority, b".-:") {
        return Err(malformed());
    }
    let scheme = if is_loopback(&host) { "http" } else { "https" };
    let url = Url::parse(&format!("{scheme}://{place}")).ok();
    // The parser reads other spellings of an address too, such as `0x7f.1`.
    let mut url = url.filter(|url| url.host_str() == Some(&host)).ok_or_else(malformed)?;
    if !sources.allow(&host) || authority.contains(':') && !is_this_machine(&host) {
        let message = format!("{authority} may not serve drafts; see DECO_PREVIEW_API_DOMAINS");
        return Err(Failure::new(Code::Forbidden, message));
    }
    url.set_fragment(None);
    url.query_pairs_mut().append_pair("v", version);
    Ok(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(pointer: &str, listed: &[&str], is_local: bool) -> Result<String, Code> {
        let listed: Vec<String> = listed.iter().map(|domain| (*domain).into()).collect();
        let url = url_of(pointer, Sources { listed: &listed, is_local });
        url.map(Into::into).map_err(|failure| failure.code)
    }

    #[test]
    fn the_version_follows_the_last_at_sign_and_joins_the_query() {
        let url = read("Studio.decocms.com/d/a@b?token=t@v1.2", &[], false);
        assert_eq!(url.unwrap(), "https://studio.decocms.com/d/a@b?token=t&v=v1.2");
        assert_eq!(read("a.localhost:81/d@1", &[], true).unwrap(), "http://a.localhost:81/d?v=1");
    }

    #[test]
    fn this_machine_is_a_source_only_for_a_local_server_or_when_listed() {
        for pointer in ["127.0.0.1:81/d@1", "localhost/d@1", "local.studio.decocms.com:81/d@1"] {
            assert_eq!(read(pointer, &[], false), Err(Code::Forbidden), "{pointer}");
            assert!(read(pointer, &[], true).is_ok(), "{pointer}");
            assert_eq!(read(pointer, &[".example"], true), Err(Code::Forbidden), "{pointer}");
        }
        assert!(read("127.0.0.1:81/d@1", &["127.0.0.1"], false).is_ok());
    }

    #[test]
    fn no_spelling_passes_for_an_allowed_host() {
        for host in ["decocms.com", "xdecocms.com", "a.decocms.com.example", "a.decocms.com:8443"] {
            assert_eq!(read(&format!("{host}/d@1"), &[], true), Err(Code::Forbidden), "{host}");
        }
        let long = format!("a.decocms.com/d@{}", "1".repeat(65));
        for pointer in [
            "a.decocms.com@b.example/d@1",
            "b.example\\.decocms.com/d@1",
            "b.example#.decocms.com/d@1",
            "https://a.decocms.com/d@1",
            "0x7f.1/d@1",
            "a.decocms.com@1",
            "a.decocms.com/d@",
            "a.decocms.com/d@1&x",
            &long,
        ] {
            assert!(read(pointer, &[], true).is_err(), "{pointer}");
        }
    }
}
