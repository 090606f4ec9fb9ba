//! Signed tokens. The signature is checked by the platform's WebCrypto, which leaves only a few
//! claims for us, and keeps RSA out of the module.

use super::access::{Rejection, Right};
use crate::host::Runtime;
use crate::request::base64_decode;
use crate::value::{self, Value};

/// deco's own runtime reads `exp` as milliseconds. No time in seconds is this large.
const MILLISECONDS_FROM: f64 = 1e11;
const CLOCK_SKEW_MS: f64 = 30_000.0;

pub(super) async fn right_of_signed(runtime: &Runtime, token: &str) -> Result<Right, Rejection> {
    let (signed, signature) = token.rsplit_once('.').ok_or(Rejection::Unknown)?;
    let (header, claims) = signed.split_once('.').ok_or(Rejection::Unknown)?;
    let signature = base64_decode(signature).ok_or(Rejection::Unknown)?;
    if json_in(header).get("alg").as_str() != Some("RS256") {
        return Err(Rejection::Unknown);
    }
    let settings = runtime.settings();
    for key in &settings.trusted_keys {
        if runtime
            .platform
            .verify_rs256(&json_in(key).to_json(), signed.as_bytes(), &signature)
            .await
        {
            return right_in(&json_in(claims), &settings.site_name, runtime.platform.now());
        }
    }
    Err(Rejection::Unknown)
}

fn json_in(encoded: &str) -> Value {
    let text = base64_decode(encoded).and_then(|bytes| String::from_utf8(bytes).ok());
    text.and_then(|text| value::parse(&text).ok()).unwrap_or_default()
}

fn right_in(claims: &Value, site: &str, now: f64) -> Result<Right, Rejection> {
    let time = |name| {
        let in_ms = |time: f64| if time < MILLISECONDS_FROM { time * 1000.0 } else { time };
        Some(claims.get(name))
            .filter(|time| !time.is_nullish())
            .map(|time| time.as_number().map(in_ms))
    };
    let subject: Vec<&str> = claims.text("sub").splitn(6, ':').collect();
    let is_for_site = matches!(subject[..], ["urn", "deco", "site", _, named, rest] if named == site && rest.starts_with("deployment/"));
    let scopes =
        Value::list([claims.get("scope").clone(), claims.get("scopes").clone()]).flattened();
    let scopes: Vec<&str> =
        scopes.iter().filter_map(Value::as_str).flat_map(str::split_whitespace).collect();
    let cause = match () {
        () if !claims.get("iss").is_truthy() => "the token names no issuer",
        () if !is_for_site => "the token is for another site",
        () if time("exp").is_some_and(|exp| exp.is_none_or(|exp| now >= exp)) => {
            "the token has expired"
        }
        () if time("nbf").is_some_and(|nbf| nbf.is_none_or(|nbf| now + CLOCK_SKEW_MS < nbf)) => {
            "the token is not valid yet"
        }
        () if scopes.contains(&"write") => return Ok(Right::Write),
        () if scopes.is_empty() || scopes.contains(&"read") => return Ok(Right::Read),
        () => "the token has neither the read nor the write scope",
    };
    Err(Rejection::Claims(cause))
}
