//! The blocks that the engine implements, other than sections.

use super::keys::Builtin;
use super::{
    Caller, Deferred, Matcher, Position, Resolver, Resolving, Source, confine, extensions, flags,
    invoke, preview, routes, secrets, walk,
};
use crate::cache::Facet;
use crate::decofile::{Found, Kind};
use crate::failure::{Code, Failure, Result};
use crate::host::Operation;
use crate::value::{Text, Value, object};
use std::rc::Rc;

pub(super) fn run<'a>(
    resolver: &'a Rc<Resolver>,
    builtin: Builtin,
    raw: &'a Value,
    at: &'a Position,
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
            ready(Ok(routes::unrun_handler(raw, at)))
        }
        Builtin::Preview => Box::pin(preview::nested_preview(resolver, raw, at)),
        Builtin::Multivariate => Box::pin(flags::multivariate(resolver, raw, at)),
        Builtin::Flag | Builtin::Audience | Builtin::Everyone => {
            Box::pin(flags::two_way_flag(resolver, builtin, raw, at))
        }
        Builtin::Extend => Box::pin(extensions::extension_loader(resolver, raw, at)),
        _ => Box::pin(async move {
            let props = walk::resolve_props(resolver, raw, at).await?;
            run_on_props(resolver, builtin, props, at).await
        }),
    }
}

async fn run_on_props(
    resolver: &Rc<Resolver>,
    builtin: Builtin,
    props: Value,
    at: &Position,
) -> Result<Value> {
    let text = |name| props.text(name);
    Ok(match builtin {
        Builtin::Matcher(rule) => Matcher::builtin(rule, props, at),
        Builtin::MergeProps => {
            let parts = resolver.scope.open(props.get("props"));
            Value::object(parts.items().iter().flat_map(Value::entries).cloned())
        }
        Builtin::SelectKeys => {
            let keys: Vec<&str> =
                props.get("keys").items().iter().filter_map(Value::as_str).collect();
            invoke::selected(&resolver.scope, props.get("obj").clone(), &keys)
        }
        Builtin::Invoke => {
            let data = props.get("props");
            Box::pin(invoke::invoke(resolver, text("block"), data, at, Caller::Decofile)).await?
        }
        Builtin::Resolve => {
            walk::resolve(resolver, &resolver.scope.open(&props), at.clone()).await?
        }
        // What a function reads cannot be replayed for a later request, so it runs each time.
        Builtin::Once => {
            resolver
                .scope
                .call(
                    Operation::Apply,
                    [props.get("func").clone(), at.to_value()],
                    Code::LoaderFailed,
                )
                .await?
        }
        Builtin::Resolvables => raw_blocks(resolver, at, &|_| true),
        Builtin::State => object! {"resolvables": raw_blocks(resolver, at, &|_| true)},
        Builtin::BlockSelector => {
            let wanted = Kind::named(text("type"));
            raw_blocks(resolver, at, &|key| {
                resolver.content.kind_of(key).is_some_and(|(kind, _)| Some(kind) == wanted)
            })
        }
        Builtin::ResolveTypeSelector => {
            let blocks = raw_blocks(resolver, at, &|key| **key == *text("resolveType"));
            Value::list(blocks.entries().iter().map(|(_, block)| block.clone()))
        }
        Builtin::Pages => routes::page_routes(resolver, &props, at)?,
        Builtin::Redirects => routes::redirect_routes(resolver, at)?,
        Builtin::Redirect => props.get("redirect").clone(),
        Builtin::Secret => resolver.env.secrets.secret(resolver.runtime(), &props),
        Builtin::Environment => resolver.env.secrets.environment(resolver.runtime(), &props),
        Builtin::Encrypt => {
            invoke::admit(resolver, builtin.key(), Kind::Action, false, Caller::Decofile, at)?;
            secrets::encrypt(resolver.runtime(), &props)?
        }
        Builtin::Composite => props.get("extensions").clone(),
        Builtin::RequestToParam => {
            let wanted = Some(text("param")).filter(|name| !name.is_empty()).unwrap_or("slug");
            let param =
                resolver.options.route.params(&at.record).iter().find(|(name, _)| name == wanted);
            param.map(|(_, value)| value.as_str()).into()
        }
        _ => unreachable!("{builtin:?} reads its raw props"),
    })
}

/// The saved blocks whose `__resolveType` passes a test, unresolved.
pub(super) fn raw_blocks(
    resolver: &Resolver,
    at: &Position,
    is_wanted: &dyn Fn(&Text) -> bool,
) -> Value {
    at.record.note(Facet::Revision);
    let untyped = Text::default();
    let wanted = resolver
        .content
        .view()
        .blocks()
        .filter(|(_, found)| is_wanted(found.block.resolve_type().unwrap_or(&untyped)));
    Value::object(wanted.map(|(id, found)| (id.clone(), unresolved(resolver, id, &found))))
}

pub(super) fn unresolved(resolver: &Resolver, id: &Text, found: &Found) -> Value {
    let raw = found.block.peek();
    if found.is_drafted {
        confine::confine_listed(&resolver.content, &raw, Source::Draft(id))
    } else {
        raw
    }
}
