//! What goes around a body to make it a document.

use super::{DocumentKind, Renderer, card, head, scripts};
use crate::failure::{Failure, Result};
use crate::markup::{Clue, Markup};

const LANGUAGE: &str = "en";
const METAS: &str = r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1.0">"#;
/// Room for all that is not the head's tags or the body.
const OWN_BYTES: usize = 256;

/// Takes the head that the renderer has gathered.
pub(super) fn around(renderer: Renderer, body: &Markup, kind: DocumentKind) -> Result<Markup> {
    let pieces = renderer.state.byproducts.head.take();
    let (title, mut tags) = head::merged(&pieces);
    let mut scripts = String::new();
    // htmx drops the head of what it fetches, so its pages need the script for partials yet to come.
    if body.has(Clue::Fetches) {
        if kind != DocumentKind::Fragment {
            scripts = scripts::missing_htmx(renderer.resolver, &tags, body)?;
        }
        scripts += &scripts::partials(&renderer.resolver.runtime().build)?;
        tags.push(&scripts);
    }
    let Some((start, has_head, rest)) = body.split_document() else {
        let language = renderer.state.language.borrow();
        return Ok(standard(language.as_deref().unwrap_or(LANGUAGE), title, &tags, body));
    };
    // A layout has written the `<html>` element itself.
    let (open, close) = if has_head { ("", "") } else { ("<head>", "</head>") };
    let own_title = head::title_in(&start).filter(|_| !title.is_empty());
    let own_title = own_title.unwrap_or(start.len()..start.len());
    let mut html = Markup::default();
    let (before, after) = (&start[..own_title.start], &start[own_title.end..]);
    html.buffer().extend(
        ["<!DOCTYPE html>", before, open, title, after].into_iter().chain(tags).chain([close]),
    );
    html.append(&rest);
    Ok(html)
}

fn standard(language: &str, title: &str, tags: &[&str], body: &Markup) -> Markup {
    let head_bytes = title.len() + tags.iter().map(|tag| tag.len()).sum::<usize>();
    let mut html = Markup::with_capacity(OWN_BYTES + head_bytes + body.own_length());
    html.push("<!DOCTYPE html><html lang=\"");
    html.push_escaped(language);
    html.buffer().extend(["\"><head>", METAS, title].iter().chain(tags).copied());
    html.push("</head><body>");
    html.append(body);
    html.push("</body></html>");
    html
}

/// A document that holds only a card, for a message that could not be drawn at all.
pub fn failure_document(failure: &Failure) -> String {
    let mut body = Markup::default();
    card::failure("This preview failed", failure, &mut body);
    standard(LANGUAGE, "", &[], &body).to_string()
}
