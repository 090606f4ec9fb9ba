use super::Starter;
use crate::failure::Result;
use crate::sections::Context;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

/// A number that the server counts up and down, through htmx.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/counter.html")]
pub struct Counter<'a> {
    label: Option<&'a str>,
    #[serde(default)]
    count: i32,
    #[serde(skip)]
    less: String,
    #[serde(skip)]
    more: String,
}

impl Starter for Counter<'_> {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        self.less = context.link(&json!({"count": self.count.saturating_sub(1)}))?;
        self.more = context.link(&json!({"count": self.count.saturating_add(1)}))?;
        Ok(())
    }
}
