//! Routes, filed so that finding the one for a URL does not depend on how many there are.

use super::{Content, Deferred};
use crate::cache::Cached;
use crate::decofile::Kind;
use crate::pattern::match_template;
use crate::platform::{Params, Platform};
use crate::request::as_in_a_path;
use crate::value::{Text, Value, object};
use hashbrown::{HashMap, HashSet};
use hashlink::LinkedHashMap;
use std::borrow::Cow;
use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;
use url::{Position, Url};

const HIGH_PRIORITY: usize = 1000;
/// What a route takes besides its text.
const ROUTE_BYTES: usize = 384;
const CLUE_BYTES: usize = 96;

struct Templated {
    template: Text,
    score: usize,
    handler: Value,
    /// It is filed under the one path that it matches.
    is_literal: bool,
}

/// The routes that one source gave.
#[derive(Default)]
pub struct RouteIndex {
    /// The `isHref` routes.
    exact: HashMap<Text, Value>,
    /// Those with an accent or a space, as a browser asks for them. On deco they never match, so
    /// here they give way to a page.
    encoded: HashMap<Text, Value>,
    /// In the order in which they came. The maps below hold places in it.
    templated: Vec<Templated>,
    by_path: HashMap<Text, Vec<usize>>,
    /// Each pattern is filed under the rarest text that a path must hold to match it.
    by_clue: HashMap<Text, Vec<usize>>,
    clue_lengths: BTreeSet<usize>,
    without_clue: Vec<usize>,
    pages: OnceCell<HashSet<Text>>,
}

/// One request's routes, from each source in turn.
pub struct Routes(pub(super) Vec<Source>);

pub(super) enum Source {
    Kept(Rc<Cached<RouteIndex>>),
    Own(Box<RouteIndex>),
}

pub struct Matched {
    pub handler: Value,
    pub template: String,
    pub params: Params,
}

impl RouteIndex {
    pub fn new(routes: &[Value]) -> Self {
        let mut index = Self::default();
        let mut templates = LinkedHashMap::<Text, (usize, Value)>::new();
        for route in routes {
            let Some(template) = route.get("pathTemplate").as_text() else { continue };
            let handler = route.get("handler").get("value").clone();
            if route.get("isHref").is_truthy() {
                if let Cow::Owned(path) = as_in_a_path(template)
                    && !leads_to(&handler, &path)
                {
                    index.encoded.insert(path.into(), handler.clone());
                }
                // As it is written, like deco: tidied, one with a host or a fragment would catch a page.
                index.exact.insert(template.clone(), handler);
            } else {
                let bonus = if route.get("highPriority").is_truthy() { HIGH_PRIORITY } else { 0 };
                templates.replace(template.clone(), (rank(template) + bonus, handler));
            }
        }
        let mut patterns = Vec::new();
        for (place, (template, (score, handler))) in templates.into_iter().enumerate() {
            let in_url = as_in_a_url(&template);
            let is_literal = in_url.bytes().all(is_literal);
            if is_literal {
                index.by_path.entry(in_url).or_insert_with(|| Vec::with_capacity(1)).push(place);
            } else {
                patterns.push((place, in_url));
            }
            index.templated.push(Templated { template, score, handler, is_literal });
        }
        index.file_by_clue(&patterns);
        index
    }

    fn file_by_clue(&mut self, patterns: &[(usize, Text)]) {
        let mut uses = HashMap::<&str, usize>::new();
        for clue in patterns.iter().flat_map(|(_, pattern)| clues(pattern)) {
            *uses.entry(clue).or_default() += 1;
        }
        for (place, pattern) in patterns {
            match clues(pattern).into_iter().min_by_key(|clue| (uses[clue], Reverse(clue.len()))) {
                Some(clue) => {
                    self.clue_lengths.insert(clue.len());
                    self.by_clue.entry(clue.into()).or_default().push(*place);
                }
                None => self.without_clue.push(*place),
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.handlers().map(|handler| ROUTE_BYTES + handler.shape().bytes).sum()
    }

    /// Whether a handler is or holds a function, which could read the request that made it.
    pub fn holds_functions(&self) -> bool {
        self.handlers().any(|handler| handler.shape().has_unread_parts)
    }

    fn handlers(&self) -> impl Iterator<Item = &Value> {
        self.exact.values().chain(self.templated.iter().map(|route| &route.handler))
    }

    /// Every template that this path could fit, in order.
    fn candidates(&self, path: &str) -> impl Iterator<Item = &Templated> {
        let mut places: BTreeSet<usize> = self
            .by_path
            .get(path)
            .into_iter()
            .flatten()
            .chain(&self.without_clue)
            .copied()
            .collect();
        let starts = path.char_indices().filter(|(_, first)| starts_clue(*first)).map(|(at, _)| at);
        let pieces = starts.flat_map(|at| {
            self.clue_lengths.iter().map_while(move |length| path.get(at..at + length))
        });
        let mut tried = HashSet::new();
        for (clue, filed) in pieces.filter_map(|piece| self.by_clue.get_key_value(piece)) {
            if tried.insert(clue) {
                places.extend(filed);
            }
        }
        places.into_iter().map(|place| &self.templated[place])
    }

    /// The saved blocks that its handlers name, through aliases, flags and saved handlers.
    fn pages(&self, content: &Content) -> &HashSet<Text> {
        self.pages.get_or_init(|| {
            let (mut open, mut reached) = (Vec::new(), HashSet::new());
            for handler in self.handlers() {
                as_saved(handler)
                    .visit_references(&mut |node, _| open.extend(node.resolve_type().cloned()));
            }
            while let Some(id) = open.pop() {
                let Some(block) = content.snapshot.get(&id).filter(|_| reached.insert(id)) else {
                    continue;
                };
                if !block.kind().is_some_and(Kind::is_drawn) {
                    open.extend(block.names().iter().cloned());
                }
            }
            reached
        })
    }
}

impl Routes {
    fn indexes(&self) -> impl DoubleEndedIterator<Item = &RouteIndex> {
        self.0.iter().map(|source| match source {
            Source::Kept(entry) => &entry.value,
            Source::Own(index) => &**index,
        })
    }

    pub fn find(&self, platform: &dyn Platform, url: &Url) -> Option<Matched> {
        let exact = |key: &str| self.indexes().rev().find_map(|index| index.exact.get(key));
        let whole = &url[Position::BeforePath..Position::AfterQuery];
        let encoded = |key: &str| {
            let handler = self.indexes().rev().find_map(|index| index.encoded.get(key))?;
            self.indexes().all(|index| !index.by_path.contains_key(url.path())).then_some(handler)
        };
        let keys = [whole, url.path()];
        if let Some(handler) =
            keys.into_iter().find_map(exact).or_else(|| keys.into_iter().find_map(encoded))
        {
            let (handler, template) = (handler.clone(), url.path().into());
            return Some(Matched { handler, template, params: Params::new() });
        }
        let ranked = ranked(self.indexes().flat_map(|index| index.candidates(url.path())));
        ranked.into_iter().find_map(|Templated { template, handler, is_literal, .. }| {
            // A template that is no valid pattern costs only its own route.
            let params = if *is_literal {
                Params::new()
            } else {
                match_template(platform, template, url).ok()??
            };
            Some(Matched { handler: handler.clone(), template: template.to_string(), params })
        })
    }

    /// `ctx.state.routes`: all but the exact ones.
    pub fn listed(&self) -> Value {
        let all = ranked(self.indexes().flat_map(|index| &index.templated));
        Value::list(all.into_iter().map(|Templated { template, handler, .. }| {
            let handler = as_saved(handler);
            object! {"pathTemplate": template.clone(), "handler": object! {"value": handler.clone()}}
        }))
    }

    pub fn lead_to(&self, page: &str, content: &Content) -> bool {
        self.indexes().any(|index| index.pages(content).contains(page))
    }
}

fn as_saved(handler: &Value) -> &Value {
    handler.native().map_or(handler, |unrun: &Deferred| &unrun.raw)
}

fn leads_to(redirect: &Value, path: &str) -> bool {
    as_in_a_path(as_saved(redirect).text("to").trim_end_matches('/')) == path
}

/// A repeated template keeps its first place and takes its last handler.
fn ranked<'a>(routes: impl Iterator<Item = &'a Templated>) -> Vec<&'a Templated> {
    let mut distinct = LinkedHashMap::new();
    for route in routes {
        distinct.replace(&route.template, route);
    }
    let mut ranked: Vec<&Templated> = distinct.into_iter().map(|(_, route)| route).collect();
    ranked.sort_by_key(|route| Reverse(route.score));
    ranked
}

fn rank(template: &str) -> usize {
    let score = |piece: &str| match piece {
        "*" => 0,
        _ if piece.starts_with(':') => 1,
        _ if piece.contains('*') => 2,
        _ => 3,
    };
    template.split('/').map(score).sum()
}

/// Editors type `/promoção`, and browsers ask for it percent-encoded.
fn as_in_a_url(path: &Text) -> Text {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_".contains(&byte);
    if path.starts_with('/') && !path.starts_with("//") && path.bytes().all(is_plain) {
        return path.clone();
    }
    let url = Url::parse("http://localhost").and_then(|base| base.join(path));
    url.map_or_else(|_| path.clone(), |url| url[Position::BeforePath..Position::AfterQuery].into())
}

/// Whether it stands for itself in a `URLPattern`.
fn is_literal(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"/-_.~%,;=@!$&'".contains(&byte)
}

fn starts_clue(character: char) -> bool {
    !character.is_ascii_alphanumeric()
}

/// Texts that every path which fits the pattern holds.
fn clues(pattern: &str) -> Vec<&str> {
    // A query follows a `?`, and a group can hold anything.
    let path = pattern.split('?').next().unwrap_or_default();
    let (mut rest, mut clues) = (path.split('(').next().unwrap_or_default(), Vec::new());
    while !rest.is_empty() {
        let (run, after) = rest.split_at(rest.bytes().take_while(|byte| is_literal(*byte)).count());
        // An optional parameter takes the slash before it along.
        let run = run.trim_start_matches(|first| !starts_clue(first)).trim_end_matches('/');
        clues.extend(Some(&run[..run.len().min(CLUE_BYTES)]).filter(|clue| clue.len() > 1));
        let is_in_name =
            |character: char| character.is_ascii_alphanumeric() || "_$".contains(character);
        rest = match after.strip_prefix(':') {
            Some(name) => name.trim_start_matches(is_in_name),
            None => after.get(1..).unwrap_or_default(),
        };
    }
    clues
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clues_leave_out_all_that_is_optional() {
        assert_eq!(clues("/shoes/:slug/p-12"), ["/shoes", "/p-12"]);
        assert_eq!(clues("/docs/:rest*"), ["/docs"]);
        assert_eq!(clues("/old-7*ab-c?q=/x"), ["/old-7", "-c"]);
        assert_eq!(clues("/a/:id(\\d+|-x)/never"), ["/a"]);
        assert!(clues("/:a/*").is_empty());
    }

    #[test]
    fn a_path_meets_only_the_few_templates_that_could_fit_it() {
        let shapes =
            |n| [format!("/café/{n}"), format!("/c/{n}/:slug"), format!("/:slug/p-{n}.html")];
        let routes: Vec<Value> =
            (0..2000).flat_map(shapes).map(|path| object! {"pathTemplate": path}).collect();
        let index = RouteIndex::new(&routes);
        let met = |path| index.candidates(path).map(|route| &*route.template).collect::<Vec<_>>();
        assert_eq!(met("/caf%C3%A9/1234"), ["/café/1234"]);
        assert_eq!(met("/c/12/hat"), ["/c/1/:slug", "/c/12/:slug"]);
        assert_eq!(met("/hat/p-77.html"), ["/:slug/p-77.html"]);
        assert!(met("/nowhere").is_empty());
    }
}
