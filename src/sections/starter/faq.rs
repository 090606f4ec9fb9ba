use super::Starter;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// Questions that open to show their answers.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/faq.html")]
pub struct Faq<'a> {
    title: Option<&'a str>,
    #[serde(default, borrow)]
    questions: Vec<Question<'a>>,
}

#[derive(Deserialize, JsonSchema)]
struct Question<'a> {
    question: &'a str,
    #[schemars(extend("format" = "textarea"))]
    answer: &'a str,
}

impl Starter for Faq<'_> {}
