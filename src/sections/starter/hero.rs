use super::{Anchor, styled};
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// A headline with a call to action, beside an image.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/hero.html")]
pub struct Hero {
    /// A short line above the title.
    eyebrow: Option<String>,
    #[serde(default = "default_title")]
    title: String,
    #[schemars(extend("format" = "textarea"))]
    text: Option<String>,
    #[schemars(extend("format" = "image-uri"))]
    image: Option<String>,
    /// The first is the main one.
    #[serde(default)]
    actions: Vec<Anchor>,
}

fn default_title() -> String {
    "Something worth a look".into()
}

styled!(Hero);
