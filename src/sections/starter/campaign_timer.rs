use super::{Anchor, Starter};
use crate::failure::{Code, Failure, Result};
use crate::sections::Context;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// A bar that counts down to the end of a campaign. The browser does the counting, so the markup
/// is the same all day and can be cached.
#[derive(Deserialize, JsonSchema, Template)]
#[serde(rename_all = "camelCase")]
#[template(path = "sections/starter/campaign_timer.html")]
pub struct CampaignTimer<'a> {
    text: Option<&'a str>,
    #[schemars(extend("format" = "date-time"))]
    expires_at: Option<&'a str>,
    /// Shown in place of the countdown once it has run out.
    expired_text: Option<&'a str>,
    #[serde(borrow)]
    action: Option<Anchor<'a>>,
    #[serde(skip)]
    deadline: Option<i64>,
}

impl Starter for CampaignTimer<'_> {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        if let Some(text) = &self.expires_at {
            let invalid =
                || Failure::new(Code::RenderFailed, format!("expiresAt is not a date: {text}"));
            self.deadline = Some(context.parse_date(text).ok_or_else(invalid)? as i64);
        }
        Ok(())
    }
}
