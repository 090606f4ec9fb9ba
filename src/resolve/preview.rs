//! The `preview` resolver: shows any block, with the caller's props over its saved ones.

use super::keys::Kind;
use super::{At, Implementation, Render, StepKind, cycle};
use crate::failure::{Failure, Result};
use crate::limits;
use crate::render::{Artist, Section};
use crate::request::form::only_steers;
use crate::value::{RESOLVE_TYPE, Text, Value};
use std::rc::Rc;

impl Render {
    pub(super) async fn nested_preview(self: &Rc<Self>, raw: &Value, at: &At) -> Result<Value> {
        let name = raw
            .get("block")
            .as_text()
            .ok_or_else(|| Failure::bad_message("preview needs a `block`"))?;
        self.preview(name, raw.get("props"), at).await
    }

    /// Always gives something that can be drawn, unless site code answers for the whole request.
    pub async fn preview(self: &Rc<Self>, name: &Text, props: &Value, at: &At) -> Result<Value> {
        let (mut key, mut at) = (name.clone(), at.clone());
        match self.preview_from(&mut key, props, &mut at).await {
            Err(failure) | Ok(Value::Failed(failure)) if failure.answer.is_none() => {
                Ok(Section::failed(&key, &at, failure).into())
            }
            outcome => outcome,
        }
    }

    /// Leaves `key` and `at` as far as it got, to say where a failure lies.
    async fn preview_from(
        self: &Rc<Self>,
        key: &mut Text,
        props: &Value,
        at: &mut At,
    ) -> Result<Value> {
        self.content.check_reference(key)?;
        if props.entries().iter().any(|(name, _)| !only_steers(name))
            || self.content.find(key).is_none()
        {
            self.check_not_private(key).await?;
        }
        let is_outermost = at.chain.depth() == 0;
        let mut saved = Value::reference(key.clone());
        while let Some(found) = self.find_block(key, at) {
            if let Some(path) = at.chain.blocks_since(key) {
                return Err(cycle(&path));
            }
            limits::RESOLVER_DEPTH.check(at.chain.depth())?;
            *at = at.entering(StepKind::Previewed, key, &found);
            saved = self.read_block(key, &found, at).await?;
            let Some(next) = saved.resolve_type() else {
                let value = self.resolve(&saved, at.clone()).await?;
                return self.displayed(key, value, at);
            };
            *key = next.clone();
        }
        let given = props.without(&[RESOLVE_TYPE]);
        let raw = if given.entries().is_empty() { saved } else { saved.merged(&given) };
        let here = if is_outermost {
            At { previewed_with: Some(given), ..at.clone() }
        } else {
            at.then(StepKind::Resolver, key.clone())
        };
        let value = self.run_module(key, &raw, &here).await?;
        self.as_preview(key, value, &here).await
    }

    async fn as_preview(self: &Rc<Self>, key: &Text, value: Value, at: &At) -> Result<Value> {
        if let Value::Matcher(_) = value {
            return self.displayed(key, self.matches(&value, at).await?.into(), at);
        }
        let Some(Implementation::Site(module)) = self.content.implementation(key) else {
            return self.displayed(key, value, at);
        };
        let has = |name| module.loaded().is_some_and(|exports| exports.has(name));
        let has_failed = match &value {
            Value::Section(section) => section.failure.is_some(),
            other => matches!(other, Value::Failed(_)),
        };
        if has_failed || module.kind == Kind::Handler || !(has("preview") || has("Preview")) {
            return self.displayed(key, value, at);
        }
        let mut shown =
            Section::new(key, at, &Value::Undefined, Artist::Element, module.kind == Kind::Page);
        if has("preview") {
            shown.props = self.run_export(&module, "preview", value, at).await?;
            return Ok(shown.into());
        }
        shown.artist = Artist::Site { module: module.clone(), export: "Preview" };
        (shown.raw, shown.props) = match value {
            Value::Section(section) => (section.raw.clone(), section.props.clone()),
            data => (Value::Undefined, data),
        };
        Ok(shown.into())
    }

    /// Sections as they are, and anything else as its JSON.
    fn displayed(self: &Rc<Self>, key: &Text, value: Value, at: &At) -> Result<Value> {
        let is_section = |value: &Value| matches!(value, Value::Section(_));
        if is_section(&value)
            || value.items().iter().any(is_section)
            || matches!(value, Value::Failed(_))
        {
            return Ok(value);
        }
        let form = self.form_of(&value)?;
        let mut viewer = Section::new(key, at, &Value::Undefined, Artist::Json, false);
        viewer.props = match form.as_str() {
            Some("data") | None => self.stringify(&value)?.into(),
            Some(other) => crate::value::quote(&format!("a {other}")).into(),
        };
        Ok(viewer.into())
    }
}
