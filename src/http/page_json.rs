//! `?asJson`: a page as the data that it would be drawn from.

use crate::cache::Facet;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::render::{Artist, Section};
use crate::request::Response;
use crate::resolve::{Clearance, Exposure, Render};
use crate::value::{Value, object};
use std::rc::Rc;

pub fn respond(render: &Rc<Render>, page: &Value) -> Result<Response> {
    let is_visitor = render.occasion.clearance == Clearance::Visitor;
    let read = render.record.content_footprint(render.viewpoint());
    let is_hidden = |facet: &Facet| {
        matches!(facet, Facet::Block(id) if render.content.snapshot.get(id).is_some()
            && render.content.exposure(id) == Exposure::Hidden)
    };
    if is_visitor && read.facets().any(is_hidden) {
        let message = "this page holds a block of plain data, and previews are closed";
        return Err(Failure::new(Code::Forbidden, message));
    }
    let json = render.stringify(&Shown { render, is_visitor }.value(page, 0)?)?;
    limits::DOCUMENT_HTML.check(json.len())?;
    Ok(Response::json_text(200, json))
}

struct Shown<'a> {
    render: &'a Rc<Render>,
    is_visitor: bool,
}

impl Shown<'_> {
    fn value(&self, value: &Value, depth: usize) -> Result<Value> {
        limits::RESOLVER_DEPTH.check(depth)?;
        self.render.step()?;
        let engine = &self.render.engine;
        match self.render.open(value) {
            Value::Section(section) => self.section(&section, depth),
            Value::String(text) if engine.holds_secret(&text) => Ok(Value::Null),
            // An instance, such as a date or a client.
            other @ Value::Handle(_) => {
                let json = self.render.stringify(&other).unwrap_or_else(|_| "null".into());
                Ok(if engine.holds_secret(&json) { Value::Null } else { Value::Json(json.into()) })
            }
            opened if opened.entries().iter().any(|(key, _)| engine.holds_secret(key)) => {
                Ok(Value::Null)
            }
            opened => opened.try_map_children(|child| self.value(child, depth + 1)),
        }
    }

    fn section(&self, section: &Section, depth: usize) -> Result<Value> {
        let props = match section.artist {
            // A section's own loader can copy anything from its app's state into its props.
            Artist::Site { .. } if self.is_visitor => section.given.clone(),
            Artist::Rust(_) => {
                let plain = section.raw.entries().iter().filter(|(name, value)| {
                    &**name != crate::value::RESOLVE_TYPE && !value.has_references()
                });
                Value::object(plain.cloned()).merged(&section.props)
            }
            _ => section.props.clone(),
        };
        let metadata =
            object! {"component": section.key.clone(), "resolveChain": section.chain.to_value()};
        Ok(object! {"props": self.value(&props, depth + 1)?, "metadata": metadata})
    }
}
