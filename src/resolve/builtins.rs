//! The blocks that the engine implements, other than sections.

use super::content::Found;
use super::keys::Builtin;
use super::loaders::position;
use super::{At, Caller, Deferred, Matcher, Render, Resolving, Source, keys::Kind};
use crate::cache::Facet;
use crate::failure::{Code, Failure, Result};
use crate::host::Operation;
use crate::value::{Text, Value, object};
use std::rc::Rc;

impl Render {
    pub(super) fn run_builtin<'a>(
        self: &'a Rc<Self>,
        builtin: Builtin,
        raw: &'a Value,
        at: &'a At,
    ) -> Resolving<'a> {
        let ready = |outcome| Box::pin(std::future::ready(outcome));
        match builtin {
            Builtin::Resolved if raw.get("deferred").is_truthy() && raw.get("data").is_truthy() => {
                ready(Ok(Deferred::of(raw.get("data"), at.chain.clone())))
            }
            Builtin::Resolved => ready(Ok(raw.get("data").clone())),
            Builtin::Unreadable => {
                let cause = raw.get("message").as_str().unwrap_or("the block's file is unreadable");
                ready(Err(Failure::new(Code::ModuleFailed, cause)))
            }
            Builtin::PageHandler | Builtin::RedirectHandler => {
                ready(Ok(self.unrun_handler(raw, at)))
            }
            Builtin::Preview => Box::pin(self.nested_preview(raw, at)),
            Builtin::Multivariate => Box::pin(self.multivariate(raw, at)),
            Builtin::Flag | Builtin::Audience | Builtin::Everyone => {
                Box::pin(self.two_way_flag(builtin, raw, at))
            }
            Builtin::Extend => Box::pin(self.extension_loader(raw, at)),
            _ => Box::pin(async move {
                let props = self.resolve_props(raw, at).await?;
                self.run_on_props(builtin, props, at).await
            }),
        }
    }

    async fn run_on_props(
        self: &Rc<Self>,
        builtin: Builtin,
        props: Value,
        at: &At,
    ) -> Result<Value> {
        let text = |name| props.text(name);
        Ok(match builtin {
            Builtin::Matcher(rule) => Matcher::builtin(rule, props, at),
            Builtin::MergeProps => {
                let parts = self.open(props.get("props"));
                Value::object(parts.items().iter().flat_map(Value::entries).cloned())
            }
            Builtin::SelectKeys => {
                let keys: Vec<&str> =
                    props.get("keys").items().iter().filter_map(Value::as_str).collect();
                self.selected(props.get("obj").clone(), &keys)
            }
            Builtin::Invoke => {
                let data = props.get("props");
                Box::pin(self.invoke(text("block"), data, at, Caller::Decofile)).await?
            }
            Builtin::Resolve => self.resolve(&self.open(&props), at.clone()).await?,
            // What a function reads cannot be replayed for a later request, so it runs each time.
            Builtin::Once => {
                self.call(
                    Operation::Apply,
                    [props.get("func").clone(), position(at)],
                    Code::LoaderFailed,
                )
                .await?
            }
            Builtin::Resolvables => self.raw_blocks(at, &|_| true),
            Builtin::State => object! {"resolvables": self.raw_blocks(at, &|_| true)},
            Builtin::BlockSelector => {
                let wanted = Kind::named(text("type"));
                self.raw_blocks(at, &|key| {
                    self.content.kind_of(key).is_some_and(|(kind, _)| Some(kind) == wanted)
                })
            }
            Builtin::ResolveTypeSelector => {
                let blocks = self.raw_blocks(at, &|key| **key == *text("resolveType"));
                Value::list(blocks.entries().iter().map(|(_, block)| block.clone()))
            }
            Builtin::Pages => self.page_routes(&props, at)?,
            Builtin::Redirects => self.redirect_routes(at)?,
            Builtin::Redirect => props.get("redirect").clone(),
            Builtin::Secret => self.secret(&props),
            Builtin::Environment => self.environment(&props),
            Builtin::Encrypt => {
                self.admit(builtin.key(), Kind::Action, false, Caller::Decofile, at)?;
                self.encrypt(&props)?
            }
            Builtin::Composite => props.get("extensions").clone(),
            Builtin::RequestToParam => {
                let wanted = Some(text("param")).filter(|name| !name.is_empty()).unwrap_or("slug");
                let param =
                    self.occasion.route.params(&at.record).iter().find(|(name, _)| name == wanted);
                param.map(|(_, value)| value.as_str()).into()
            }
            _ => unreachable!("{builtin:?} reads its raw props"),
        })
    }

    /// The saved blocks whose `__resolveType` passes a test, unresolved.
    pub(super) fn raw_blocks(&self, at: &At, is_wanted: &dyn Fn(&Text) -> bool) -> Value {
        at.record.note(Facet::Revision);
        let untyped = Text::default();
        let wanted = self
            .content
            .blocks()
            .filter(|(_, found)| is_wanted(found.block.resolve_type().unwrap_or(&untyped)));
        Value::object(wanted.map(|(id, found)| (id.clone(), self.unresolved(id, &found))))
    }

    pub(super) fn unresolved(&self, id: &Text, found: &Found) -> Value {
        let raw = found.block.peek();
        if found.is_drafted { self.content.confine(&raw, Source::Draft(id)) } else { raw }
    }
}
