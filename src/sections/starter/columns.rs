use super::Starter;
use crate::sections::Sections;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// Other sections side by side, and one below the other on a phone.
#[derive(Deserialize, JsonSchema, Template)]
#[template(source = r#"<div class="v-columns">{{ sections|safe }}</div>"#, ext = "html")]
pub struct Columns {
    #[serde(default)]
    sections: Sections,
}

impl Starter for Columns {}
