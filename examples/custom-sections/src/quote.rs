use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;
use vitrine::{Section, Sections};

/// A quotation, with any sections below it.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "quote.html")]
pub struct Quote {
    text: String,
    #[serde(default)]
    sections: Sections,
}

impl Section for Quote {}
