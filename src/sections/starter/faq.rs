use super::styled;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// Questions that open to show their answers.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/faq.html")]
pub struct Faq {
    title: Option<String>,
    #[serde(default)]
    questions: Vec<Question>,
}

#[derive(Deserialize, JsonSchema)]
struct Question {
    question: String,
    #[schemars(extend("format" = "textarea"))]
    answer: String,
}

styled!(Faq);
