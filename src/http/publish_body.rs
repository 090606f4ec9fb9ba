//! Whether a body is the whole decofile or changes to it. Taking changes for the whole would delete
//! every other block, so a body that could be either is refused.

use crate::failure::{Failure, Result};
use crate::value::{self, Members, RESOLVE_TYPE, Text};

const ADVICE: &str = "send {\"blocks\":{…}} alone to change some blocks, with any options in the URL, \
                      or add ?mode=full to replace them all with this";

/// Names under which a client would put its changes, or say something about them.
const WRAPPERS: [&str; 6] = ["blocks", "decofile", "changes", "delta", "patch", "updates"];
const OPTIONS: [&str; 8] =
    ["id", "mode", "force", "revision", "source", "timestamp", "type", "delete"];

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
    let is_plain = members.is_empty() || members.iter().any(|(_, text)| is_block(text));
    if is_plain { Ok(()) } else { check_whole(members) }
}

/// Refuses what was probably not meant as a whole decofile.
fn check_whole(members: &Members) -> Result<()> {
    let has_blocks = members.iter().any(|(_, text)| is_block(text));
    let doubt = |(key, text): &(Text, &str)| doubt_about(key, text, members.len() == 1, has_blocks);
    match members.iter().find_map(doubt).or(members.is_empty().then(|| "it is empty".into())) {
        Some(doubt) => Err(Failure::bad_message(format!(
            "the body is ambiguous, so nothing was changed: {doubt}; {ADVICE}"
        ))),
        None => Ok(()),
    }
}

fn doubt_about(key: &str, json: &str, is_alone: bool, has_blocks: bool) -> Option<String> {
    let is_one_of = |names: &[&str]| names.iter().any(|name| key.eq_ignore_ascii_case(name));
    let is_object = json.starts_with('{');
    Some(match json {
        _ if key == RESOLVE_TYPE => "it is one block, with no id".into(),
        _ if is_one_of(&WRAPPERS) && (is_alone || !is_block(json)) => {
            format!("`{key}` may be a block's id, or hold the blocks")
        }
        "null" => format!("`{key}` is null, which deletes a block only in a delta"),
        _ if ["true", "false"].contains(&json) || is_one_of(&OPTIONS) && !is_object => {
            format!("`{key}` may be a block's id, or an option")
        }
        _ if !has_blocks && (!is_object || json.contains(RESOLVE_TYPE)) => {
            format!("neither `{key}` nor any other member is a block with a {RESOLVE_TYPE}")
        }
        _ => return None,
    })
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
        for whole in [r#"{"A":$,"n":1}"#, r#"{"blocks":$,"A":$}"#, r#"{"A":{"n":1}}"#] {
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
            r#"{"A":null,"B":$}"#,
            r#"{"B":$,"dryRun":true}"#,
            r#"{"id":"A","block":$}"#,
            r#"{"delta":{"A":{"n":1}}}"#,
            "{}",
            "$",
        ] {
            assert_eq!(read(ambiguous, None), None, "{ambiguous}");
            assert_eq!(read(ambiguous, Some("full")), Some(true), "{ambiguous}");
        }
    }
}
