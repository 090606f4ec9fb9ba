//! The tools that the MCP server offers: the site's loaders and actions, and two of its own.

use super::{catalog, invoke, meta};
use crate::decofile::Kind;
use crate::digest::Digest;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::preview;
use crate::preview::{Preview, Target};
use crate::request::{Request, base64_encode, percent_encode};
use crate::resolve::{Implementation, Resolver, exposure};
use crate::value::{self, Text, Value, object};
use hashlink::LinkedHashMap;
use std::rc::Rc;

const NAME_LENGTH: usize = 64;
const OWN_TOOLS: &str = r#"[
  {"name": "list_blocks", "description": "Lists the site's saved blocks, with the kind and module of each.",
   "annotations": {"readOnlyHint": true},
   "inputSchema": {"type": "object", "properties": {
     "kind": {"type": "string", "description": "Only this kind, such as sections or pages"}}}},
  {"name": "render_preview", "description": "Renders a saved block or a module, and gives its HTML.",
   "annotations": {"readOnlyHint": true},
   "inputSchema": {"type": "object", "required": ["block"], "properties": {
     "block": {"type": "string", "description": "A saved block's id, or a module's key"},
     "props": {"type": "object"},
     "device": {"enum": ["mobile", "tablet", "desktop"]}}}}
]"#;

/// Each loader and action that a caller may name, by the name of its tool.
fn callable(resolver: &Resolver) -> LinkedHashMap<String, (Text, Kind)> {
    let mut named = LinkedHashMap::new();
    let of_site =
        catalog::modules(&resolver.env, &resolver.content).into_iter().filter(|(key, kind)| {
            matches!(kind, Kind::Loader | Kind::Action)
                && resolver.content.apps.module(key).is_some()
        });
    for (key, kind) in
        of_site.filter(|(key, _)| exposure::check_reference(&resolver.content, key).is_ok())
    {
        let stem = key.rsplit_once('.').map_or(&*key, |(stem, _)| stem);
        let mut name = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
        if name.len() > NAME_LENGTH || named.contains_key(&name) {
            name = format!(
                "{}_{}",
                &name[..name.len().min(NAME_LENGTH - 13)],
                Digest::of(&*key).short()
            );
        }
        named.insert(name, (key, kind));
    }
    named
}

pub async fn list(engine: &Engine, resolver: &Rc<Resolver>) -> Result<Value> {
    let _room = meta::room_for_schemas(engine).await?;
    let built = meta::built_schemas(engine).await?;
    let mut tools = value::parse(OWN_TOOLS)?.items().to_vec();
    for (name, (key, kind)) in callable(resolver) {
        // Only a module can say whether it is private, and one that cannot load is no tool.
        let Some(Implementation::Site(module)) = resolver.content.implementation(&key) else {
            continue;
        };
        if module.load(&resolver.scope).await.is_ok_and(|exports| !exports.is_private) {
            let definition = built.get("schema").get("definitions").get(&base64_encode(&*key));
            let description = [definition.get("description"), definition.get("title")]
                .into_iter()
                .find_map(Value::as_str);
            tools.push(object! {
                "name": name,
                "title": key.clone(),
                "description": description.unwrap_or(&key),
                "annotations": object! {"readOnlyHint": kind == Kind::Loader},
                "inputSchema": input_schema(built.get("schema"), built.get("props").get(&key)),
            });
        }
    }
    Ok(Value::list(tools))
}

/// The props' schema, standing alone: with the definitions that it reaches, and without the
/// loaders and flags that an editor could put in each prop's place.
fn input_schema(schema: &Value, props: &Value) -> Value {
    let definitions = schema.get("definitions");
    let (mut open, mut reached) = (Vec::new(), LinkedHashMap::<String, Value>::new());
    let root = plain(definitions.get(props.as_str().unwrap_or_default()), definitions, &mut open);
    while let Some(id) = open.pop() {
        if !reached.contains_key(&id) {
            reached.insert(id.clone(), plain(definitions.get(&id), definitions, &mut open));
        }
    }
    let root = root.without(&["$id"]).with("type", "object");
    if reached.is_empty() { root } else { root.with("definitions", Value::object(reached)) }
}

fn plain(node: &Value, definitions: &Value, reached: &mut Vec<String>) -> Value {
    let target = |node: &Value| {
        let id = node.get("$ref").as_str()?.strip_prefix("#/definitions/")?;
        Some(
            percent_encoding::percent_decode_str(id)
                .decode_utf8_lossy()
                .replace("~1", "/")
                .replace("~0", "~"),
        )
    };
    if node.get("$ref").as_str().is_some() {
        let Some(id) = target(node) else { return node.without(&["$ref"]) };
        reached.push(id);
    }
    let is_block = |choice: &Value| {
        let choice = target(choice).map_or(choice, |id| definitions.get(&id));
        choice.get("required").items().contains(&value::RESOLVE_TYPE.into())
    };
    let choices: Vec<Value> =
        node.get("anyOf").items().iter().filter(|choice| !is_block(choice)).cloned().collect();
    let node = match node.get("anyOf") {
        Value::List(_) if choices.is_empty() => node.without(&["anyOf"]),
        Value::List(_) => node.with("anyOf", Value::list(choices)),
        _ => node.clone(),
    };
    node.map_children(|child| plain(child, definitions, reached))
}

/// `None` if there is no such tool.
pub async fn call(
    engine: &Engine,
    resolver: &Rc<Resolver>,
    request: &Request,
    params: &Value,
) -> Option<Value> {
    let (name, arguments) = (params.text("name"), params.get("arguments"));
    let outcome = match name {
        "list_blocks" => Ok(list_blocks(resolver, arguments.get("kind").as_str())),
        "render_preview" => render_preview(engine, request, arguments).await,
        _ => {
            let (key, _) = callable(resolver).remove(name)?;
            let result = invoke::call(resolver, &key, &object! {"props": arguments.clone()}).await;
            result.and_then(|result| resolver.scope.stringify(&result))
        }
    };
    let (is_error, text) =
        outcome.map_or_else(|failure| (true, failure.message.clone()), |text| (false, text));
    Some(
        object! {"content": Value::list([object! {"type": "text", "text": text}]), "isError": is_error},
    )
}

fn list_blocks(resolver: &Resolver, wanted: Option<&str>) -> String {
    let described = resolver.content.snapshot.iter().filter_map(|(id, _)| {
        let (kind, module) = resolver.content.kind_of(id).unzip();
        let kind = kind.map(Kind::name);
        (wanted.is_none() || wanted == kind)
            .then(|| object! {"id": id.clone(), "kind": kind, "module": module})
    });
    Value::list(described).to_json()
}

async fn render_preview(engine: &Engine, request: &Request, arguments: &Value) -> Result<String> {
    let block = arguments
        .get("block")
        .as_str()
        .ok_or_else(|| Failure::bad_message("`block` is required"))?;
    let mut request = Request::get(request.url.clone(), request.headers.clone());
    request.url.set_path(&format!("/live/previews/{}", percent_encode(block)));
    request.url.set_query(
        arguments
            .get("device")
            .as_str()
            .map(|device| format!("deviceHint={}", percent_encode(device)))
            .as_deref(),
    );
    let props = arguments.get("props").to_json();
    let preview = Preview {
        is_outlined: false,
        target: &Target::new(request),
        props: Some(&props),
        draft: None,
        is_message: false,
    };
    let document = preview::render(engine, preview, engine.runtime.now()).await?.document?;
    document.failures.first().map_or_else(
        || Ok(document.markup.to_string()),
        |failure| Err(failure.clone().context(failure.code.as_str())),
    )
}
