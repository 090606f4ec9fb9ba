//! A small set of sections to start a site with. worker/public/starter.css styles them.

mod campaign_timer;
mod columns;
mod counter;
mod faq;
mod footer;
mod hero;
mod product_shelf;

pub use campaign_timer::CampaignTimer;
pub use columns::Columns;
pub use counter::Counter;
pub use faq::Faq;
pub use footer::Footer;
pub use hero::Hero;
pub use product_shelf::ProductShelf;

use super::Context;
use super::props::safe_url;
use crate::failure::Result;
use crate::markup::Markup;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

const STYLESHEET: &str = r#"<link rel="stylesheet" href="/_vitrine/starter.css">"#;

/// As `Section`, for a struct that borrows its text from its props.
pub trait Starter: Template {
    fn prepare(&mut self, _context: &Context) -> Result<()> {
        Ok(())
    }
}

pub fn draw(mut section: impl Starter, context: &Context, out: &mut Markup) -> Result<()> {
    context.head(STYLESHEET);
    section.prepare(context)?;
    Ok(section.render_into(out.buffer())?)
}

/// A URL for an `href`. One that would run a script leads nowhere instead.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(transparent)]
struct Href<'a>(&'a str);

impl Href<'_> {
    fn safe(&self) -> &str {
        safe_url(self.0)
    }
}

#[derive(Deserialize, JsonSchema)]
struct Anchor<'a> {
    label: &'a str,
    href: Href<'a>,
}
