use super::STYLESHEET;
use crate::failure::Result;
use crate::sections::{Context, Section};
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

/// A number that the server counts up and down, through htmx.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/counter.html")]
pub struct Counter {
    label: Option<String>,
    #[serde(default)]
    count: i32,
    #[serde(skip)]
    less: String,
    #[serde(skip)]
    more: String,
}

impl Section for Counter {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        context.head(STYLESHEET);
        self.less = context.link(&json!({"count": self.count.saturating_sub(1)}))?;
        self.more = context.link(&json!({"count": self.count.saturating_add(1)}))?;
        Ok(())
    }
}
