use super::{Anchor, Starter};
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// The site's name, groups of links and the small print.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/footer.html")]
pub struct Footer<'a> {
    name: Option<&'a str>,
    #[serde(default, borrow)]
    groups: Vec<Group<'a>>,
    note: Option<&'a str>,
}

#[derive(Deserialize, JsonSchema)]
struct Group<'a> {
    title: &'a str,
    #[serde(default, borrow)]
    links: Vec<Anchor<'a>>,
}

impl Starter for Footer<'_> {}
