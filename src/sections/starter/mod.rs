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

use super::Link;
use schemars::JsonSchema;
use serde::Deserialize;

const STYLESHEET: &str = r#"<link rel="stylesheet" href="/_vitrine/starter.css">"#;

#[derive(Deserialize, JsonSchema)]
struct Anchor {
    label: String,
    href: Link,
}

/// A section that needs nothing but the stylesheet.
macro_rules! styled {
    ($section:ty) => {
        impl crate::sections::Section for $section {
            fn prepare(&mut self, context: &crate::sections::Context) -> crate::Result<()> {
                context.head(super::STYLESHEET);
                Ok(())
            }
        }
    };
}
use styled;
