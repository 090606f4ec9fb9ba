use super::{Anchor, styled};
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// The site's name, groups of links and the small print.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/footer.html")]
pub struct Footer {
    name: Option<String>,
    #[serde(default)]
    groups: Vec<Group>,
    note: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Group {
    title: String,
    #[serde(default)]
    links: Vec<Anchor>,
}

styled!(Footer);
