//! From the path of a route's file to the URLs that it answers.

use crate::request::as_in_a_path;

/// A `URLPattern`'s path.
pub fn of_file(path: &str) -> String {
    let path = path.strip_suffix("/index").unwrap_or(path);
    let pattern: String = segments(path).map(of_segment).collect();
    if pattern.is_empty() { "/".into() } else { as_in_a_path(&pattern).into() }
}

fn of_segment(segment: &str) -> String {
    let within = |open, close| segment.strip_prefix(open)?.strip_suffix(close);
    match (within("[...", "]"), within("[[", "]]")) {
        (Some(name), _) => format!("/:{name}*"),
        (_, Some(name)) => format!("{{/:{name}}}?"),
        _ => format!("/{}", segment.replace('[', ":").replace(']', "")),
    }
}

/// Files are tried in this order: names before parameters, and those before the rest of a path.
pub fn rank(path: &str) -> Vec<u8> {
    let rank =
        |segment: &str| u8::from(segment.starts_with('[')) + u8::from(segment.starts_with("[."));
    segments(path).map(rank).collect()
}

/// How the pattern starts, up to where it may match more than one thing.
pub fn fixed_start(pattern: &str) -> &str {
    match pattern.find(['*', ':', '{', '}', '+', '?', '(', ')', '\\']) {
        Some(open) => &pattern[..pattern[..open].rfind('/').unwrap_or(0)],
        None => pattern,
    }
}

/// A `(group)` only gathers files.
fn segments(path: &str) -> impl Iterator<Item = &str> {
    let is_group = |segment: &str| segment.starts_with('(') && segment.ends_with(')');
    path.split('/').filter(move |segment| !segment.is_empty() && !is_group(segment))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_become_patterns() {
        for (file, pattern) in [
            ("/index", "/"),
            ("/(shop)/index", "/"),
            ("/docs/index", "/docs"),
            ("/reindex", "/reindex"),
            ("/(shop)/cart/[id]", "/cart/:id"),
            ("/a/[from]-[to].json", "/a/:from-:to.json"),
            ("/docs/[[version]]/intro", "/docs{/:version}?/intro"),
            ("/files/[...rest]", "/files/:rest*"),
            ("/promoção", "/promo%C3%A7%C3%A3o"),
        ] {
            assert_eq!(of_file(file), pattern);
        }
    }

    #[test]
    fn names_come_before_parameters() {
        let mut files = ["/[...all]", "/a/[...rest]", "/[x]/b", "/a/[y]", "/(g)/a/b"];
        files.sort_by_key(|file| rank(file));
        assert_eq!(files, ["/(g)/a/b", "/a/[y]", "/a/[...rest]", "/[x]/b", "/[...all]"]);
    }
}
