//! HTML on its way to a reply. What Preact draws stays with the host, and is only put in order here.

pub mod escape;
mod fragment;

pub use fragment::{Clue, Fragment};

use memchr::memmem;
use std::fmt;
use std::rc::Rc;

/// The engine's own text in one buffer, and the host's fragments at their places in it.
#[derive(Clone, Default)]
pub struct Markup {
    text: String,
    fragments: Vec<(usize, Rc<dyn Fragment>)>,
    /// Of all the fragments.
    held_length: usize,
}

/// How far some markup had come.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    text: usize,
    fragments: usize,
    held_length: usize,
}

impl Markup {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { text: String::with_capacity(bytes), ..Self::default() }
    }

    pub fn push(&mut self, html: &str) {
        self.text.push_str(html);
    }

    pub fn push_escaped(&mut self, text: &str) {
        let _ = escape::escape_into(&mut self.text, text);
    }

    pub fn push_fragment(&mut self, fragment: Rc<dyn Fragment>) {
        self.held_length += fragment.length();
        self.fragments.push((self.text.len(), fragment));
    }

    pub fn append(&mut self, other: &Self) {
        let moved =
            |(at, fragment): &(usize, Rc<dyn Fragment>)| (self.text.len() + at, fragment.clone());
        self.fragments.extend(other.fragments.iter().map(moved));
        self.text.push_str(&other.text);
        self.held_length += other.held_length;
    }

    /// For a template to write to.
    pub fn buffer(&mut self) -> &mut String {
        &mut self.text
    }

    /// Bytes of its own text, and characters of the host's.
    pub fn length(&self) -> usize {
        self.text.len() + self.held_length
    }

    pub fn own_length(&self) -> usize {
        self.text.len()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            text: self.text.len(),
            fragments: self.fragments.len(),
            held_length: self.held_length,
        }
    }

    pub fn length_since(&self, mark: Mark) -> usize {
        self.length() - mark.text - mark.held_length
    }

    pub fn since(&self, mark: Mark) -> Self {
        let moved = |(at, fragment): &(usize, Rc<dyn Fragment>)| (at - mark.text, fragment.clone());
        Self {
            text: self.text[mark.text..].into(),
            fragments: self.fragments[mark.fragments..].iter().map(moved).collect(),
            held_length: self.held_length - mark.held_length,
        }
    }

    pub fn go_back_to(&mut self, mark: Mark) {
        self.text.truncate(mark.text);
        self.fragments.truncate(mark.fragments);
        self.held_length = mark.held_length;
    }

    /// Each stretch of its own text, and the fragment that follows it. None follows the last.
    pub fn pieces(&self) -> impl Iterator<Item = (&str, Option<&Rc<dyn Fragment>>)> {
        let ends = self.fragments.iter().map(|(at, fragment)| (*at, Some(fragment)));
        ends.chain([(self.text.len(), None)]).scan(0, |start, (end, fragment)| {
            Some((&self.text[std::mem::replace(start, end)..end], fragment))
        })
    }

    /// All of it in order, which copies the fragments out of the host.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.pieces().flat_map(|(own, fragment)| [own, fragment.map_or("", |held| held.text())])
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.texts().map(str::len).sum());
        self.texts().for_each(|text| bytes.extend_from_slice(text.as_bytes()));
        bytes
    }

    pub fn has(&self, clue: Clue) -> bool {
        let is_in_own = |text: &&str| memmem::find(self.text.as_bytes(), text.as_bytes()).is_some();
        clue.texts().iter().any(is_in_own) || self.fragments.iter().any(|(_, held)| held.has(clue))
    }

    /// If it is a whole document by itself: its start, up to `</head>` or else to the end of its
    /// first tag, whether it has that `</head>`, and the rest.
    pub fn split_document(&self) -> Option<(String, bool, Self)> {
        let (_, first) =
            self.fragments.first().filter(|(at, first)| *at == 0 && first.starts_with("<html"))?;
        let at_head = first.split_before("</head>");
        let has_head = at_head.is_some();
        let (start, rest) = at_head.or_else(|| first.split_after(">"))?;
        let mut after = Self::default();
        after.push_fragment(rest);
        after.append(&self.since(Mark { text: 0, fragments: 1, held_length: first.length() }));
        Some((start, has_head, after))
    }
}

impl fmt::Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.texts().try_for_each(|text| f.write_str(text))
    }
}

/// JSON that is safe inside a `<script>` element.
pub fn script_json(json: &str) -> String {
    if json.is_ascii() && !json.contains('<') {
        return json.into();
    }
    json.replace('<', "\\u003c").replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029")
}
