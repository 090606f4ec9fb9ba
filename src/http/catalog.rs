//! What is loaded, and how its blocks relate: for the library and `vitrine check`.

use super::Response;
use super::access::Right;
use crate::decofile::{Block, Kind};
use crate::digest::Digest;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::request::Request;
use crate::resolve::keys::BUILTINS;
use crate::resolve::{Content, Environment, Implementation};
use crate::sections;
use crate::value::{Segment, Text, Value, object};

pub(super) async fn respond(engine: &Engine, request: Request, right: Right) -> Result<Response> {
    let content = engine.content(&request, engine.runtime.platform.now()).await?;
    let can_write = right == Right::Write;
    let settings = engine.runtime.settings();
    let parts = [
        content.snapshot.revision().as_bytes(),
        content.apps.stamp.digest.as_ref(),
        engine.runtime.build.id.as_bytes(),
        engine.runtime.build.schema.as_bytes(),
        &[can_write, settings.writes_files, settings.is_offline].map(u8::from),
    ];
    let describe = || {
        let module = |(key, kind): (Text, Kind)| object! {"key": key, "kind": kind.name()};
        let app = |(block, failure): (&Text, &Option<Failure>)| {
            object! {"block": block.clone(), "error": failure.as_ref().map(|failure| failure.message.as_str())}
        };
        Response::json(
            200,
            &object! {
                "revision": content.snapshot.revision().clone(),
                "site": settings.site_name.as_str(),
                "canWrite": can_write,
                "writesFiles": settings.writes_files,
                "offline": settings.is_offline,
                "modules": Value::list(modules(&engine.resolving, &content).into_iter().map(module)),
                "apps": Value::list(content.apps.installs.iter().map(app)),
                "blocks": Value::list(content.snapshot.iter().map(|(id, block)| describe_block(&content, id, block))),
            },
        )
    };
    Ok(Response::tagged(&request, &Digest::of_parts(parts).to_string(), describe)
        .with("cache-control", "private, no-cache"))
}

/// Every module that a block could name.
pub fn modules(env: &Environment, content: &Content) -> Vec<(Text, Kind)> {
    let of_site = content.apps.modules().map(|module| (module.key.clone(), module.kind));
    let keys = env
        .rust_sections
        .iter()
        .filter(|section| sections::is_offered(section))
        .map(|section| section.key)
        .chain(BUILTINS.iter().map(|(key, _)| *key));
    of_site
        .chain(keys.filter_map(|key| Some((key.into(), content.implementation(key)?.kind()?))))
        .collect()
}

fn describe_block(content: &Content, id: &Text, block: &Block) -> Value {
    let (mut uses, mut flags) = (Vec::new(), Vec::new());
    let value = block.peek();
    value.visit_references(&mut |node, path| {
        let (to, path) = (node.resolve_type().cloned().unwrap_or_default(), Segment::dotted(path));
        let target = match content.implementation(&to) {
            _ if content.find(&to).is_some() => "block",
            Some(_) => "module",
            None => "missing",
        };
        if Kind::of_key(&to) == Some(Kind::Flag) {
            flags.push(object! {"path": &*path, "variants": variants(content, node, &path)});
        }
        uses.push(object! {"to": to, "path": path, "target": target});
    });
    let (kind, module) = content.kind_of(id).unzip();
    // A flag of pages has the name of its first.
    let named = [&value, value.get("variants").get("0").get("value")];
    let name = named
        .iter()
        .find_map(|page| page.get("name").as_text())
        .filter(|_| kind == Some(Kind::Page));
    object! {
        "id": id.clone(),
        "name": name.filter(|name| !name.trim().is_empty()).cloned(),
        "hash": block.digest().to_string(),
        "kind": kind.map(Kind::name),
        "module": module.map(|key| today(content, key)),
        "path": content.page_path(id),
        "uses": Value::list(uses),
        "flags": Value::list(flags),
    }
}

/// The spelling under which a module's schema is filed.
pub fn today(content: &Content, key: Text) -> Text {
    match content.implementation(&key) {
        Some(Implementation::Site(module)) => module.key.clone(),
        Some(Implementation::Rust(section)) => section.key.into(),
        Some(Implementation::Builtin(_)) if key.starts_with("website/") => key,
        Some(Implementation::Builtin(builtin)) => builtin.key().into(),
        None => key,
    }
}

fn variants(content: &Content, flag: &Value, path: &str) -> Value {
    let variant = |rule: &Value, place: String| {
        // A saved matcher is overridden by the id of the block that finally holds it.
        let aliases =
            std::iter::successors(rule.resolve_type(), |id| content.find(id)?.block.resolve_type());
        let saved = aliases.take(16).take_while(|id| content.find(id).is_some()).last();
        let inline =
            || rule.resolve_type().map(|_| [path, &place].join(".").trim_start_matches('.').into());
        let name = rule
            .resolve_type()
            .map_or("no rule", |key| key.rsplit('/').next().unwrap_or(key).trim_end_matches(".ts"));
        let chosen = ["mobile", "tablet", "desktop"]
            .into_iter()
            .filter(|device| rule.get(device).is_truthy());
        let label =
            Some(chosen.collect::<Vec<_>>().join(", ")).filter(|devices| !devices.is_empty());
        object! {"matcher": saved.cloned().or_else(inline), "label": label.as_deref().unwrap_or(name)}
    };
    if !flag.get("matcher").is_nullish() {
        return Value::list([
            variant(flag.get("matcher"), "matcher".into()),
            object! {"matcher": Value::Null, "label": "otherwise"},
        ]);
    }
    let listed = flag.get("variants").items().iter().enumerate();
    Value::list(
        listed.map(|(index, entry)| variant(entry.get("rule"), format!("variants.{index}.rule"))),
    )
}
