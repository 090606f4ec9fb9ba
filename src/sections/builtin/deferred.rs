//! Both Deferred sections. htmx's own is always fetched by htmx, and the website app's by the
//! site's framework.

use super::draw_prop;
use super::lazy::{deferred_prop, is_forced};
use crate::failure::Result;
use crate::markup::Markup;
use crate::render::trigger::Trigger;
use crate::render::{Frame, Renderer, trigger};
use crate::resolve::{Position, Resolver, Resolving, walk};
use crate::value::{Value, object};
use std::rc::Rc;

const DEFAULT_DELAY_MS: f64 = 200.0;
const DEFAULT_MARGIN_PX: f64 = 200.0;

pub fn resolve<'a>(resolver: &'a Rc<Resolver>, raw: &'a Value, at: &'a Position) -> Resolving<'a> {
    Box::pin(async move {
        let props = walk::resolve_props(resolver, &raw.without(&["sections"]), at).await?;
        if props.get("display").is_truthy() || is_forced(resolver, at) {
            return shown(resolver, raw, at).await;
        }
        let behavior = props.get("behavior");
        let (on, default) = match behavior.get("type").as_str() {
            Some(on @ ("load" | "scroll")) => (on, DEFAULT_DELAY_MS),
            _ => ("visible", DEFAULT_MARGIN_PX),
        };
        let amount = leading_number(behavior.get("payload")).unwrap_or(default) as u32;
        let shown_by = r#"{"display":true}"#;
        if trigger::are_partials_used(resolver) {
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

pub fn resolve_htmx<'a>(
    resolver: &'a Rc<Resolver>,
    raw: &'a Value,
    at: &'a Position,
) -> Resolving<'a> {
    Box::pin(async move {
        let props =
            walk::resolve_props(resolver, &raw.without(&["sections", "fallbacks"]), at).await?;
        if props.get("loading").as_str() == Some("eager") || is_forced(resolver, at) {
            return shown(resolver, raw, at).await;
        }
        let wanted = props.get("trigger");
        let trigger = match (wanted.get("type").as_str(), leading_number(wanted.get("delay"))) {
            (Some(event @ ("revealed" | "intersect")), _) => format!("{event} once"),
            (_, Some(delay)) => format!("load once delay:{}ms", delay as u32),
            _ => "load once".into(),
        };
        let fallbacks =
            walk::resolve(resolver, raw.get("fallbacks"), deferred_prop(at, "fallbacks")).await?;
        Ok(object! {
            "sections": fallbacks,
            "shown_by": r#"{"loading":"eager"}"#,
            "trigger": trigger,
            "style": "height:100vh",
        })
    })
}

async fn shown(resolver: &Rc<Resolver>, raw: &Value, at: &Position) -> Result<Value> {
    let sections =
        walk::resolve(resolver, raw.get("sections"), deferred_prop(at, "sections")).await?;
    Ok(object! {"sections": sections})
}

/// A number, or the one that text such as `200px` starts with.
fn leading_number(value: &Value) -> Option<f64> {
    let in_text =
        || value.as_str()?.trim().split(|c: char| !c.is_ascii_digit()).next()?.parse::<u32>().ok();
    value.as_number().or_else(|| in_text().map(f64::from))
}

/// `shown_by` is the props that show the sections, as JSON. It is absent once they are shown.
pub fn draw(props: &Value, renderer: Renderer, frame: &Frame, out: &mut Markup) -> Result<()> {
    if let Some(shown_by) = props.get("shown_by").as_str() {
        let trigger = match props.get("partial") {
            Value::Undefined => {
                Trigger::Htmx { on: props.text("trigger"), style: props.get("style").as_str() }
            }
            partial => Trigger::Partial {
                on: partial.text("on"),
                amount: Some(partial.number("amount") as u32),
            },
        };
        trigger::open(renderer, frame, shown_by, trigger, out)?;
        out.push("</div>");
    }
    draw_prop(props, "sections", renderer, frame, out)
}
