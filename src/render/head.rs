//! What sections put in `<head>`, merged as Fresh merges it.

use crate::value::Text;
use hashbrown::HashSet;
use hashlink::LinkedHashMap;
use std::ops::Range;

#[derive(Clone)]
pub struct Piece {
    pub html: Text,
    /// Of several with one key, the last stays.
    pub key: Option<Text>,
}

/// The last title, which is the most specific, and the other tags: each once, those with keys last.
pub fn merged(pieces: &[Piece]) -> (&str, Vec<&str>) {
    if pieces.is_empty() {
        return Default::default();
    }
    let (mut title, mut tags) = ("", Vec::new());
    let (mut seen, mut keyed) = (HashSet::new(), LinkedHashMap::new());
    for Piece { html, key } in pieces {
        let end =
            html.starts_with("<title").then(|| title_in(html)).flatten().map_or(0, |it| it.end);
        if end > 0 {
            title = &html[..end];
        }
        match key {
            Some(key) => _ = keyed.replace(key, &html[end..]),
            None if seen.insert(&html[end..]) => tags.push(&html[end..]),
            None => {}
        }
    }
    tags.extend(keyed.values().copied());
    (title, tags)
}

pub fn title_in(html: &str) -> Option<Range<usize>> {
    let is_tag = |(at, open): &(usize, &str)| html[at + open.len()..].starts_with(['>', ' ']);
    let (start, _) = html.match_indices("<title").find(is_tag)?;
    Some(start..start + html[start..].find("</title>")? + "</title>".len())
}
