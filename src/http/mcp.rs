//! An MCP server over Streamable HTTP. It keeps no session: each POST gets one JSON reply.

use super::{catalog, invoke};
use crate::digest::Digest;
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::preview::Preview;
use crate::request::{Request, Response, base64_encode, percent_encode};
use crate::resolve::keys::Kind;
use crate::resolve::{Implementation, Render};
use crate::value::{self, Text, Value, object};
use hashlink::LinkedHashMap;
use std::rc::Rc;

const VERSIONS: [&str; 3] = ["2025-11-25", "2025-06-18", "2025-03-26"];
const NAME_LENGTH: usize = 64;
const PARSE_ERROR: f64 = -32700.0;
const INVALID_REQUEST: f64 = -32600.0;
const UNKNOWN_METHOD: f64 = -32601.0;
const INVALID_PARAMS: f64 = -32602.0;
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

impl Engine {
    pub(super) async fn mcp(self: &Rc<Self>, request: Request) -> Result<Response> {
        if request.method != "POST" {
            return Ok(Response::wrong_method("POST"));
        }
        let request = self.with_body(request).await?;
        let message = match request.body_text().and_then(value::parse) {
            Ok(message) => message,
            Err(failure) => {
                return Ok(reply(400, &Value::Null, Err((PARSE_ERROR, failure.message.clone()))));
            }
        };
        let (id, params) = (message.get("id"), message.get("params"));
        let outcome = match message.get("method").as_str() {
            _ if message.as_object().is_none() => {
                return Ok(reply(
                    400,
                    &Value::Null,
                    Err((INVALID_REQUEST, "expected one message".into())),
                ));
            }
            None => return Ok(Response::empty(202)),
            _ if id.is_nullish() => return Ok(Response::empty(202)),
            Some("initialize") => Ok(introduction(params)),
            Some("ping") => Ok(Value::empty_object()),
            Some("tools/list") => {
                Ok(object! {"tools": tools(&self.render_for_calls(request).await?).await?})
            }
            Some("tools/call") => call_tool(&self.render_for_calls(request).await?, params).await,
            Some(other) => Err((UNKNOWN_METHOD, format!("unknown method {other}"))),
        };
        Ok(reply(200, id, outcome))
    }
}

fn reply(status: u16, id: &Value, outcome: Result<Value, (f64, String)>) -> Response {
    let envelope = object! {"jsonrpc": "2.0", "id": id.clone()};
    let body = match outcome {
        Ok(result) => envelope.with("result", result),
        Err((code, message)) => envelope.with("error", object! {"code": code, "message": message}),
    };
    Response::json(status, &body).uncached()
}

fn introduction(params: &Value) -> Value {
    let asked = params.get("protocolVersion").as_str().filter(|version| VERSIONS.contains(version));
    object! {
        "protocolVersion": asked.unwrap_or(VERSIONS[0]),
        "capabilities": object! {"tools": Value::empty_object()},
        "serverInfo": object! {"name": "vitrine", "version": env!("CARGO_PKG_VERSION")},
    }
}

/// Each loader and action that a caller may name, by the name of its tool.
fn callable(render: &Render) -> LinkedHashMap<String, (Text, Kind)> {
    let mut named = LinkedHashMap::new();
    let of_site = catalog::modules(&render.content).into_iter().filter(|(key, kind)| {
        matches!(kind, Kind::Loader | Kind::Action) && render.content.apps.module(key).is_some()
    });
    for (key, kind) in of_site.filter(|(key, _)| render.content.check_reference(key).is_ok()) {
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

async fn tools(render: &Rc<Render>) -> Result<Value> {
    let built = render.engine.built_schemas().await?;
    let mut tools = value::parse(OWN_TOOLS)?.items().to_vec();
    for (name, (key, kind)) in callable(render) {
        // Only a module can say whether it is private, and one that cannot load is no tool.
        let Some(Implementation::Site(module)) = render.content.implementation(&key) else {
            continue;
        };
        if module.load(render).await.is_ok_and(|exports| !exports.is_private) {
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

async fn call_tool(render: &Rc<Render>, params: &Value) -> Result<Value, (f64, String)> {
    let (name, arguments) = (params.text("name"), params.get("arguments"));
    let outcome = match name {
        "list_blocks" => Ok(list_blocks(render, arguments.get("kind").as_str())),
        "render_preview" => render_preview(render, arguments).await,
        _ => {
            let (key, _) = callable(render)
                .remove(name)
                .ok_or((INVALID_PARAMS, format!("unknown tool {name}")))?;
            let result = invoke::call(render, &key, &object! {"props": arguments.clone()}).await;
            result.and_then(|result| render.stringify(&result))
        }
    };
    let (is_error, text) =
        outcome.map_or_else(|failure| (true, failure.message.clone()), |text| (false, text));
    Ok(
        object! {"content": Value::list([object! {"type": "text", "text": text}]), "isError": is_error},
    )
}

fn list_blocks(render: &Render, wanted: Option<&str>) -> String {
    let described = render.content.snapshot.iter().filter_map(|(id, _)| {
        let (kind, module) = render.content.kind_of(id).unzip();
        let kind = kind.map(Kind::name);
        (wanted.is_none() || wanted == kind)
            .then(|| object! {"id": id.clone(), "kind": kind, "module": module})
    });
    Value::list(described).to_json()
}

async fn render_preview(render: &Render, arguments: &Value) -> Result<String> {
    let block = arguments
        .get("block")
        .as_str()
        .ok_or_else(|| Failure::bad_message("`block` is required"))?;
    let mut request = Request::get(render.request.url.clone(), render.request.headers.clone());
    request.url.set_path(&format!("/live/previews/{}", percent_encode(block)));
    request.url.set_query(
        arguments
            .get("device")
            .as_str()
            .map(|device| format!("deviceHint={}", percent_encode(device)))
            .as_deref(),
    );
    let props = arguments.get("props").to_json();
    let preview = Preview { request, props: Some(&props), draft: None, is_message: false };
    let document = render.engine.preview(preview, render.started).await?.document?;
    document.failures.first().map_or_else(
        || Ok(document.text.clone()),
        |failure| Err(failure.clone().context(failure.code.as_str())),
    )
}
