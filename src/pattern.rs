//! Regular expressions from blocks and requests. Nothing can interrupt one that backtracks badly,
//! so they run on a linear-time engine, and on the platform's only when their work is bounded.

use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::limits::Meter;
use crate::platform::{Params, Platform};
use url::Url;

const COMPILED_BYTES: usize = 256 * 1024;
/// What the linear-time engine spends on one state and one character, in steps of the platform's.
const STEPS_PER_STATE: usize = 4;
/// The states that fit in [`COMPILED_BYTES`].
const MOST_STATES: usize = 8192;

/// `steps` counts the worst case of each pattern that one render tries.
pub fn is_match(
    platform: &dyn Platform,
    steps: &Meter,
    pattern: &str,
    input: &str,
) -> Result<bool> {
    limits::PATTERN.check(pattern.len())?;
    // A count, as in `a{900}`, repeats states. Compiling costs as much as a few dozen characters.
    let counts = pattern.split('{').skip(1).filter_map(|rest| rest.split_once('}'));
    let counts = counts
        .filter_map(|(range, _)| range.split(',').filter_map(|n| n.trim().parse().ok()).max());
    let states =
        counts.fold(pattern.len(), |states, count: usize| states.saturating_mul(count.max(1)));
    let states = states.min(MOST_STATES);
    steps
        .add((states * STEPS_PER_STATE).saturating_mul(input.len() + 64), limits::PATTERN_STEPS)?;
    match regex_lite::RegexBuilder::new(pattern).size_limit(COMPILED_BYTES).build() {
        Ok(regex) => Ok(regex.is_match(input)),
        // Look-around and back-references, or a mistake, which the platform then names.
        Err(_) => {
            steps.add(check_backtracking(pattern, input.len())?, limits::PATTERN_STEPS)?;
            let invalid =
                |failure: Failure| failure.with(|detail| detail.code = Code::LoaderFailed);
            platform.test_pattern(pattern, input).map_err(invalid)
        }
    }
}

/// The path's parameters, if the URL fits the template.
pub fn match_template(
    platform: &dyn Platform,
    template: &str,
    url: &Url,
) -> Result<Option<Params>> {
    let is_literal = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_".contains(&byte);
    if template.starts_with('/') && template.bytes().all(is_literal) {
        return Ok((template == url.path()).then(Params::new));
    }
    if template == "/*" {
        return Ok(Some(vec![("0".into(), url.path()[1..].into())]));
    }
    check_template(template, url.path().len())?;
    platform.match_route(template, url.as_str())
}

/// The same bound for a `URLPattern` template, whose wildcards and groups become a regex.
pub fn check_template(template: &str, path_length: usize) -> Result<()> {
    limits::PATTERN.check(template.len())?;
    // A parameter that fills its own segment cannot backtrack, but two in one segment can.
    let crowded: usize =
        template.split('/').map(|piece| piece.matches(':').count().saturating_sub(1)).sum();
    // Nor can a wildcard at the end, which takes whatever is left.
    let template = template.strip_suffix("/*").unwrap_or(template);
    let pattern = template.replace('{', "(").replace('}', ")") + &"*".repeat(crowded);
    check_backtracking(&format!("^{pattern}"), path_length).map(drop)
}

/// A pattern's worst case, estimated from above, if that is small. Each open-ended repeat
/// multiplies the work by the input's length, and each choice by two; a repeated group with either
/// inside is exponential.
fn check_backtracking(pattern: &str, input_length: usize) -> Result<usize> {
    let length = input_length.max(2);
    let mut work: usize = if pattern.starts_with('^') { 1 } else { length };
    // For each open group: whether it holds a repeat or a choice, and how many branches it has.
    let mut groups = vec![(false, 1_usize)];
    let (mut after_ambiguous_group, mut in_class) = (false, false);
    let mut characters = pattern.chars().peekable();
    while let Some(character) = characters.next() {
        let follows_ambiguous = std::mem::take(&mut after_ambiguous_group);
        let last = groups.len() - 1;
        match character {
            '\\' => drop(characters.next()),
            ']' if in_class => in_class = false,
            _ if in_class => {}
            '[' => in_class = true,
            '(' => {
                characters.next_if_eq(&'?');
                groups.push((false, 1));
            }
            ')' if last > 0 => {
                let (is_ambiguous, branches) = groups.remove(last);
                work = work.saturating_mul(branches);
                groups[last - 1].0 |= is_ambiguous;
                after_ambiguous_group = is_ambiguous;
            }
            '|' => groups[last] = (true, groups[last].1 + 1),
            '*' | '+' | '{' | '?' => {
                let factor = match character {
                    '?' => 2,
                    _ if follows_ambiguous => usize::MAX,
                    _ => length,
                };
                characters.next_if_eq(&'?');
                work = work.saturating_mul(factor);
                groups[last].0 = true;
            }
            _ => {}
        }
    }
    let refusal =
        |failure: Failure| failure.context(&format!("\"{pattern}\" can backtrack without end"));
    limits::PATTERN_STEPS.check(work).map(|()| work).map_err(refusal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_look_arounds_pass_and_explosive_ones_do_not() {
        for tame in [r"^(?!.*Chrome).*Safari", r"(?<=a)[(+*]+\(b\)+", "^(?=.*a)(?=.*b)"] {
            assert!(check_backtracking(tame, 150).is_ok(), "{tame}");
        }
        for wild in ["(?=x)(a+)+$", "(?=x)(a|aa)*b", r"((a*)b?){2,}\1", "(?=x).*.*.*.*.*y"] {
            assert!(check_backtracking(wild, 150).is_err(), "{wild}");
        }
    }

    #[test]
    fn route_templates_are_bounded_too() {
        assert!(check_template("/*/checkouts/*", 2000).is_ok());
        assert!(check_template("/:a/:b/:c/:d/:e/:f/p", 2000).is_ok());
        assert!(check_template("/:x((?:a+)+)b", 40).is_err());
        assert!(check_template("/:a:b:c:d:e:f:g:h:i!", 100).is_err());
    }
}
