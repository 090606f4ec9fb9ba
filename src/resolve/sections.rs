//! Resolving a section: its props, then its own loader or action. Drawing comes later.

use super::loaders::position;
use super::module::{CachePolicy, Exports, Module};
use super::{At, Render, keys::Kind};
use crate::cache::Hazard;
use crate::failure::{Code, Failure, Result};
use crate::host::Operation;
use crate::render::{Artist, Section};
use crate::sections::Registered;
use crate::value::{RESOLVE_TYPE, Text, Value};
use std::rc::Rc;

impl Render {
    pub(super) async fn rust_section(
        self: &Rc<Self>,
        section: Registered,
        key: &Text,
        raw: &Value,
        at: &At,
    ) -> Result<Value> {
        let props = match section.prepare {
            Some(prepare) => prepare(self, raw, at).await,
            None => self.resolve_props(raw, &inside(at)).await,
        };
        let resolved = Section::new(key, at, raw, Artist::Rust(section), section.is_page);
        finish(resolved, props)
    }

    pub(super) async fn site_section(
        self: &Rc<Self>,
        module: Rc<Module>,
        key: &Text,
        raw: &Value,
        at: &At,
    ) -> Result<Value> {
        let artist = Artist::Site { module: module.clone(), export: "default" };
        let mut section = Section::new(key, at, raw, artist, module.kind == Kind::Page);
        let props = async {
            let exports = module.load(self).await?;
            let props = self.module_props(&module, &exports, raw, &inside(at)).await?;
            section.given = props.clone();
            match self.own_loader(&exports, at).filter(|_| !at.is_placeholder) {
                Some(export) => {
                    // As on deco. Whatever it reads of its visitor is noted, and counts by itself.
                    let is_withheld = exports.has("cache") && exports.cache == CachePolicy::NoStore;
                    let is_shareable = export == "loader" && !is_withheld;
                    at.record.flag(if is_shareable { Hazard::NoCache } else { Hazard::NoStore });
                    self.run_through_middleware(&module, &exports, export, props, &inside(at)).await
                }
                None => Ok(props),
            }
        };
        let props = props.await;
        finish(section, props)
    }

    fn own_loader(&self, exports: &Exports, at: &At) -> Option<&'static str> {
        if exports.has("action") && !self.read(at).is_safe() {
            return Some("action");
        }
        exports.has("loader").then_some("loader")
    }

    /// A module's props: rewritten by its `onBeforeResolveProps`, then resolved.
    pub(super) async fn module_props(
        self: &Rc<Self>,
        module: &Module,
        exports: &Exports,
        raw: &Value,
        at: &At,
    ) -> Result<Value> {
        if !exports.has("onBeforeResolveProps") {
            return self.resolve_props(raw, at).await;
        }
        // Data would come back from the hook as live references, so it goes around.
        let members = raw.entries().iter().filter(|(key, _)| &**key != RESOLVE_TYPE).cloned();
        let (data, rest): (Vec<_>, Vec<_>) = members.partition(|(_, value)| value.shape().is_data);
        let args = [module.to_value(), Value::object(rest), position(at)];
        let rewritten = self.call(Operation::BeforeResolve, args, Code::LoaderFailed).await?;
        let rewritten =
            if data.is_empty() { rewritten } else { rewritten.merged(&Value::object(data)) };
        self.resolve_props(&rewritten, at).await
    }
}

fn inside(at: &At) -> At {
    At { within_section: true, ..at.clone() }
}

fn finish(mut section: Section, props: Result<Value, Failure>) -> Result<Value> {
    match props {
        Ok(props) => section.props = props,
        Err(failure) if failure.answer.is_some() => return Err(failure),
        Err(failure) => section.failure = Some(section.chain.place(failure)),
    }
    Ok(section.into())
}
