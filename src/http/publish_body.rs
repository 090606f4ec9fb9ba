//! Whether a body is the whole decofile or changes to it. Taking changes for the whole would delete
//! every other block, so a body that could be either is refused.

use crate::failure::{Failure, Result};
use crate::value::{self, Members, RESOLVE_TYPE};

const ADVICE: &str = "send {\"blocks\":{…}} alone to change some blocks, with any options in the URL, \
                      or add ?mode=full to replace them all with this";

/// The map of blocks in a body, and whether it is the whole decofile. `mode` is the caller's word.
pub fn blocks_in<'a>(json: &'a str, mode: Option<&str>) -> Result<(&'a str, bool)> {
    if mode == Some("full") {
        return Ok((json, true));
    }
    if let Some(other) = mode.filter(|mode| *mode != "delta") {
        return Err(Failure::bad_message(format!("mode must be full or delta, not \"{other}\"")));
    }
    let members = value::members(json)?;
    match &members[..] {
        [(key, blocks)] if &**key == "blocks" && !is_block(blocks) => Ok((blocks, false)),
        _ if mode.is_some() => Err(Failure::bad_message("the only key of a delta is `blocks`")),
        _ => check_whole(&members).map(|()| (json, true)),
    }
}

/// For a place that takes only a whole decofile, where a block called `blocks` is no surprise.
pub fn check_unwrapped(members: &Members) -> Result<()> {
    if members.iter().any(|(_, text)| is_block(text)) { Ok(()) } else { check_whole(members) }
}

/// Refuses what was probably not meant as a whole decofile.
fn check_whole(members: &Members) -> Result<()> {
    let find = |test: &dyn Fn(&str, &str) -> bool| {
        members.iter().find(|(key, text)| test(key, text)).map(|(key, _)| key)
    };
    let is_wrapper =
        |key: &str| ["blocks", "decofile"].iter().any(|it| key.eq_ignore_ascii_case(it));
    let doubt = if find(&|key, _| key == RESOLVE_TYPE).is_some() {
        "it is one block, with no id".into()
    } else if let Some(key) =
        find(&|key, text| is_wrapper(key) && (members.len() == 1 || !is_block(text)))
    {
        format!("`{key}` may be a block's id, or hold the blocks")
    } else if find(&|_, text| is_block(text)).is_some() {
        return Ok(());
    } else if let Some(key) = find(&|_, text| !text.starts_with('{') || text.contains(RESOLVE_TYPE))
    {
        format!("neither `{key}` nor any other member is a block with a {RESOLVE_TYPE}")
    } else {
        return Ok(());
    };
    Err(Failure::bad_message(format!(
        "the body is ambiguous, so nothing was changed: {doubt}; {ADVICE}"
    )))
}

fn is_block(json: &str) -> bool {
    value::member(json, RESOLVE_TYPE).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    const BLOCK: &str = r#"{"__resolveType":"x"}"#;

    fn read(template: &str, mode: Option<&str>) -> Option<bool> {
        blocks_in(&template.replace('$', BLOCK), mode).ok().map(|(_, whole)| whole)
    }

    #[test]
    fn only_a_body_that_can_mean_one_thing_is_taken() {
        assert_eq!(read(r#"{"blocks":{"A":$}}"#, None), Some(false));
        assert_eq!(read(r#"{"\u0062locks":{}}"#, None), Some(false));
        for whole in [r#"{"A":$,"n":1}"#, r#"{"blocks":$,"A":$}"#, r#"{"A":{"n":1}}"#, "{}"] {
            assert_eq!(read(whole, None), Some(true), "{whole}");
            assert_eq!(read(whole, Some("delta")), None, "{whole}");
        }
        for ambiguous in [
            r#"{"blocks":{"A":$},"force":true}"#,
            r#"{"B":$,"blocks":{"A":$}}"#,
            r#"{"blocks":{},"blocks":{}}"#,
            r#"{"blocks":$}"#,
            r#"{"Blocks":{"A":{}}}"#,
            r#"{"changes":{"A":$}}"#,
            r#"{"timestamp":"1","decofile":{"A":$}}"#,
            r#"{"revision":"abc"}"#,
            r#"{"A":null}"#,
            "$",
        ] {
            assert_eq!(read(ambiguous, None), None, "{ambiguous}");
            assert_eq!(read(ambiguous, Some("full")), Some(true), "{ambiguous}");
        }
    }
}
