//! Both Deferred sections. htmx's own is always fetched by htmx, and the website app's by the
//! site's framework.

use super::lazy::{deferred_prop, is_forced};
use super::partials;
use crate::failure::Result;
use crate::resolve::{At, Render, Resolving};
use crate::sections::{Context, Section, Sections};
use crate::value::{Value, object};
use askama::Template;
use serde::Deserialize;
use std::rc::Rc;

const DEFAULT_DELAY_MS: f64 = 200.0;
const DEFAULT_MARGIN_PX: f64 = 200.0;

#[derive(Default, Deserialize, Template)]
#[serde(default)]
#[template(path = "sections/builtin/deferred.html")]
pub struct Deferred {
    sections: Sections,
    /// The props that show the sections, as JSON. Absent once they are shown.
    shown_by: Option<String>,
    trigger: String,
    style: String,
    partial: Option<PartialTrigger>,
    #[serde(skip)]
    link: String,
}

#[derive(Deserialize)]
struct PartialTrigger {
    on: String,
    /// A delay in milliseconds or, for `visible`, a margin in pixels.
    amount: u32,
}

pub fn prepare<'a>(render: &'a Rc<Render>, raw: &'a Value, at: &'a At) -> Resolving<'a> {
    Box::pin(async move {
        let props = render.resolve_props(&raw.without(&["sections"]), at).await?;
        if props.get("display").is_truthy() || is_forced(render, at) {
            return shown(render, raw, at).await;
        }
        let behavior = props.get("behavior");
        let (on, default) = match behavior.get("type").as_str() {
            Some(on @ ("load" | "scroll")) => (on, DEFAULT_DELAY_MS),
            _ => ("visible", DEFAULT_MARGIN_PX),
        };
        let amount = leading_number(behavior.get("payload")).unwrap_or(default) as u32;
        let shown_by = r#"{"display":true}"#;
        if partials::are_used(render) {
            let trigger = object! {"on": on, "amount": f64::from(amount)};
            return Ok(object! {"shown_by": shown_by, "partial": trigger});
        }
        let (trigger, margin) = match on {
            "load" => (format!("load delay:{amount}ms"), 0),
            "scroll" => (format!("scroll from:window once delay:{amount}ms"), 0),
            _ => ("intersect once".into(), amount),
        };
        // htmx has no root margin, so the trigger itself reaches that far, without taking room.
        let style = format!("padding:{margin}px 0;margin:-{margin}px 0;pointer-events:none");
        Ok(object! {"shown_by": shown_by, "trigger": trigger, "style": style})
    })
}

pub fn prepare_htmx<'a>(render: &'a Rc<Render>, raw: &'a Value, at: &'a At) -> Resolving<'a> {
    Box::pin(async move {
        let props = render.resolve_props(&raw.without(&["sections", "fallbacks"]), at).await?;
        if props.get("loading").as_str() == Some("eager") || is_forced(render, at) {
            return shown(render, raw, at).await;
        }
        let wanted = props.get("trigger");
        let trigger = match (wanted.get("type").as_str(), leading_number(wanted.get("delay"))) {
            (Some(event @ ("revealed" | "intersect")), _) => format!("{event} once"),
            (_, Some(delay)) => format!("load once delay:{}ms", delay as u32),
            _ => "load once".into(),
        };
        let fallbacks =
            render.resolve(raw.get("fallbacks"), deferred_prop(at, "fallbacks")).await?;
        Ok(object! {
            "sections": fallbacks,
            "shown_by": r#"{"loading":"eager"}"#,
            "trigger": trigger,
            "style": "height:100vh",
        })
    })
}

async fn shown(render: &Rc<Render>, raw: &Value, at: &At) -> Result<Value> {
    let sections = render.resolve(raw.get("sections"), deferred_prop(at, "sections")).await?;
    Ok(object! {"sections": sections})
}

/// A number, or the one that text such as `200px` starts with.
fn leading_number(value: &Value) -> Option<f64> {
    let in_text =
        || value.as_str()?.trim().split(|c: char| !c.is_ascii_digit()).next()?.parse::<u32>().ok();
    value.as_number().or_else(|| in_text().map(f64::from))
}

impl Section for Deferred {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        if let Some(props) = &self.shown_by {
            self.link = context.render.link(context.frame, props, None)?;
        }
        if self.partial.is_some() {
            self.link = partials::link_from(&self.link);
        }
        Ok(())
    }
}
