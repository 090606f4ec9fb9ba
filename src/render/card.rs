//! What a preview shows in place of a failed section, and of a block that is only data.

use crate::failure::{Failure, Result};
use crate::markup::Markup;
use crate::value::{self, Value};
use askama::Template;

/// Indenting costs far more than the text itself, so larger JSON is shown as it is.
const INDENTED_BYTES: usize = 512 * 1024;

#[derive(Template)]
#[template(path = "render/card.html")]
struct Card<'a> {
    key: &'a str,
    failure: &'a Failure,
}

pub fn failure(key: &str, failure: &Failure, out: &mut Markup) {
    let _ = Card { key, failure }.render_into(out.buffer());
}

#[derive(Template)]
#[template(
    ext = "html",
    source = r#"<pre style="margin:0;padding:16px;font:13px/1.5 ui-monospace,monospace;white-space:pre-wrap;overflow-wrap:anywhere">{{ text }}</pre>"#
)]
struct Json<'a> {
    text: &'a str,
}

pub fn json(compact: &str, out: &mut Markup) -> Result<()> {
    let mut text = String::new();
    match (compact.len() <= INDENTED_BYTES).then(|| value::parse(compact)) {
        Some(Ok(value)) => indent(&value, 0, &mut text),
        _ => text.push_str(compact),
    }
    Ok(Json { text: &text }.render_into(out.buffer())?)
}

fn indent(value: &Value, depth: usize, out: &mut String) {
    let members = value.entries().iter().map(|(key, member)| (Some(key), member));
    let children: Vec<_> = members.chain(value.items().iter().map(|item| (None, item))).collect();
    if children.is_empty() {
        return out.push_str(&value.to_json());
    }
    let (open, close) = if value.as_object().is_some() { ("{", "}") } else { ("[", "]") };
    for (index, (key, child)) in children.into_iter().enumerate() {
        out.extend([if index == 0 { open } else { "," }, "\n", &"  ".repeat(depth + 1)]);
        if let Some(key) = key {
            out.extend([&value::quote(key), ": "]);
        }
        indent(child, depth + 1, out);
    }
    out.extend(["\n", &"  ".repeat(depth), close]);
}
