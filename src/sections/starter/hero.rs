use super::{Anchor, Starter};
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// A headline with a call to action, beside an image.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/hero.html")]
pub struct Hero<'a> {
    /// A short line above the title.
    eyebrow: Option<&'a str>,
    #[serde(default = "default_title")]
    title: &'a str,
    #[schemars(extend("format" = "textarea"))]
    text: Option<&'a str>,
    #[schemars(extend("format" = "image-uri"))]
    image: Option<&'a str>,
    /// The first is the main one.
    #[serde(default, borrow)]
    actions: Vec<Anchor<'a>>,
}

fn default_title() -> &'static str {
    "Something worth a look"
}

impl Starter for Hero<'_> {}
