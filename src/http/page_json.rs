//! `?asJson`: a page as the data that it would be drawn from.

use super::Response;
use crate::cache::Facet;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::resolve::{
    Clearance, Component, Content, Exposure, ResolvedSection, Resolver, exposure,
};
use crate::value::{Value, object};
use std::rc::Rc;

pub fn respond(resolver: &Rc<Resolver>, page: &Value) -> Result<Response> {
    let is_visitor = resolver.options.clearance == Clearance::Visitor;
    let read = resolver.record.content_footprint(resolver.viewpoint());
    // The site's global sections fall back to what is published, whatever a draft leaves out.
    let published = Content { draft: None, ..resolver.content.clone() };
    let is_hidden = |facet: &Facet| {
        matches!(facet, Facet::Block(id) if published.find(id).is_some()
            && exposure::of(&published, id) == Exposure::Hidden)
    };
    if is_visitor && read.facets().any(is_hidden) {
        let message = "this page holds a block of plain data, and previews are closed";
        return Err(Failure::new(Code::Forbidden, message));
    }
    let json = resolver.scope.stringify(&Shown { resolver, is_visitor }.value(page, 0)?)?;
    limits::DOCUMENT_HTML.check(json.len())?;
    Ok(Response::json_text(200, json))
}

struct Shown<'a> {
    resolver: &'a Rc<Resolver>,
    is_visitor: bool,
}

impl Shown<'_> {
    fn value(&self, value: &Value, depth: usize) -> Result<Value> {
        limits::RESOLVER_DEPTH.check(depth)?;
        self.resolver.step()?;
        let secrets = &self.resolver.env.secrets;
        if let Some(section) = value.native() {
            return self.section(section, depth);
        }
        match self.resolver.scope.open(value) {
            other if ResolvedSection::is(&other) => self.value(&other, depth),
            Value::String(text) if secrets.is_any_in(&text) => Ok(Value::Null),
            // An instance, such as a date or a client.
            other @ Value::Handle(_) => {
                let json = self.resolver.scope.stringify(&other).unwrap_or_else(|_| "null".into());
                Ok(if secrets.is_any_in(&json) { Value::Null } else { Value::Json(json.into()) })
            }
            opened if opened.entries().iter().any(|(key, _)| secrets.is_any_in(key)) => {
                Ok(Value::Null)
            }
            opened => opened.try_map_children(|child| self.value(child, depth + 1)),
        }
    }

    fn section(&self, section: &ResolvedSection, depth: usize) -> Result<Value> {
        let props = match section.component {
            // A section's own loader can copy anything from its app's state into its props.
            Component::Site { .. } if self.is_visitor => section.given.clone(),
            Component::Rust(_) => {
                let plain = section.raw.entries().iter().filter(|(name, value)| {
                    &**name != crate::value::RESOLVE_TYPE && !value.has_references()
                });
                Value::object(plain.cloned()).merged(&section.props)
            }
            _ => section.props.clone(),
        };
        Ok(object! {"props": self.value(&props, depth + 1)?, "metadata": section.metadata()})
    }
}
