//! `/live/_meta`: the build's schemas, joined by the Rust sections' and by the saved blocks.

use super::Response;
use super::catalog::today;
use crate::digest::Digest;
use crate::engine::Engine;
use crate::failure::Result;
use crate::request::{Request, base64_encode};
use crate::resolve::Content;
use crate::task::Lease;
use crate::value::{self, RESOLVE_TYPE, Text, Value, object};
use crate::{limits, sections};
use hashbrown::{HashMap, HashSet};

const SECTIONS_SLOT: &str = "/root/sections/anyOf";
const WAIT_MS: f64 = 120_000.0;

pub(super) async fn respond(engine: &Engine, request: Request) -> Result<Response> {
    let give_up_at = engine.runtime.platform.now() + WAIT_MS;
    let waits = request.query("waitForChanges").as_deref() == Some("true");
    loop {
        let now = engine.runtime.platform.now();
        let content = engine.content(&request, now).await?;
        let tag = Digest::of_parts([
            &**content.snapshot.revision(),
            &engine.runtime.build.id,
            &engine.runtime.build.schema,
        ])
        .to_string();
        let is_held = request.names_tag("if-none-match", &tag);
        if is_held && waits && now < give_up_at {
            engine.runtime.platform.sleep(1000.0).await;
            continue;
        }
        let json = if is_held {
            String::new()
        } else {
            let _room = room_for_schemas(engine).await?;
            describe(engine, &content, &built_schemas(engine).await?, &tag)
        };
        let response = Response::tagged(&request, &tag, || Response::json_text(200, json));
        return Ok(response.with("cache-control", "no-cache, must-revalidate"));
    }
}

/// Schemas are megabytes, and anyone may ask for them, so one request at a time has them parsed.
pub(super) async fn room_for_schemas(engine: &Engine) -> Result<Lease> {
    engine.schemas.take(&*engine.runtime.platform, usize::MAX / 2).await
}

/// Read each time rather than kept: admins hold on to them by their ETag.
pub(super) async fn built_schemas(engine: &Engine) -> Result<Value> {
    let bytes = engine.runtime.platform.read_asset(&engine.runtime.build.schema).await?;
    value::parse_within(&String::from_utf8_lossy(&bytes), limits::PARSED_SCHEMAS)
}

fn describe(engine: &Engine, content: &Content, built: &Value, tag: &str) -> String {
    let mut additions = Additions::default();
    let mut listed = Vec::new();
    for section in
        engine.resolving.rust_sections.iter().filter(|section| sections::is_offered(section))
    {
        let Some(props) = section.schema.and_then(|schema| value::parse(&schema()).ok()) else {
            continue;
        };
        let title = props.get("title").clone();
        let description = props.get("description").clone();
        let definition = definition(section.key, title)
            .with("description", description)
            .with("allOf", Value::list([with_loaders(&props)]));
        let reference = additions.define(section.key, definition, [SECTIONS_SLOT]);
        let namespace = section.key.split('/').next().unwrap_or_default();
        listed.push((section.key, reference.with("namespace", namespace)));
    }
    for (id, _) in content.snapshot.iter() {
        let Some((_, key)) = content.kind_of(id) else { continue };
        let key = today(content, key);
        let slots = built.get("slots").get(&key).items().iter().filter_map(Value::as_str);
        let of_rust = listed.iter().any(|(listed, _)| **listed == *key).then_some(SECTIONS_SLOT);
        // A block named like a module must not replace that module's definition.
        if built.get("schema").get("definitions").get(&base64_encode(&**id)).is_nullish() {
            additions.define(
                id,
                definition(id, format!("#{key}@{id}").into()),
                slots.chain(of_rust),
            );
        }
    }
    let blocks = installed_only(content, built, &mut additions);
    let blocks = blocks.with("sections", blocks.get("sections").merged(&Value::object(listed)));
    let meta = object! {
        "major": 1_usize,
        "version": env!("CARGO_PKG_VERSION"),
        "namespace": content.apps.site.as_str(),
        "site": engine.runtime.settings().site_name.as_str(),
        "platform": "vitrine",
        "cloudProvider": "cloudflare",
        "etag": tag,
        "manifest": object! {"blocks": blocks},
        "schema": additions.applied_to(built.get("schema")),
    };
    meta.to_json()
}

/// The build describes every app that the site imports, but an editor can use only those installed.
fn installed_only(content: &Content, built: &Value, additions: &mut Additions) -> Value {
    let kinds = built.get("manifest").get("blocks").entries().iter().map(|(kind, modules)| {
        let (kept, absent): (Vec<_>, Vec<_>) = modules
            .entries()
            .iter()
            .cloned()
            .partition(|(key, _)| content.implementation(key).is_some());
        for (key, module) in absent {
            let slots = built.get("slots").get(&key).items().iter().filter_map(Value::as_str);
            for slot in slots.map(String::from).chain([format!("/root/{kind}/anyOf")]) {
                additions.choices.entry(slot).or_default();
            }
            additions.withdrawn.extend(module.get("$ref").as_text().cloned());
        }
        (kind.clone(), Value::object(kept))
    });
    Value::object(kinds)
}

fn definition(name: &str, title: Value) -> Value {
    let fixed = object! {"type": "string", "enum": Value::list([name.into()]), "default": name};
    object! {
        "title": title,
        "type": "object",
        "required": Value::list([RESOLVE_TYPE.into()]),
        "properties": Value::object([(RESOLVE_TYPE, fixed)]),
    }
}

/// A loader or a flag can fill any of a Rust section's lists and objects.
fn with_loaders(props: &Value) -> Value {
    let widened = |prop: &Value| {
        let is_structure = |kind: &Value| matches!(kind.as_str(), Some("array" | "object"));
        if !prop.get("type").flattened().iter().any(is_structure) {
            return prop.clone();
        }
        let filled = object! {"title": "From a block", "type": "object", "required": Value::list([RESOLVE_TYPE.into()])};
        object! {"description": prop.get("description").clone(), "anyOf": Value::list([prop.clone(), filled])}
    };
    props.with("properties", props.get("properties").map_children(widened))
}

#[derive(Default)]
struct Additions {
    definitions: Vec<(Text, Value)>,
    /// References to append, by the JSON pointer of their `anyOf`.
    choices: HashMap<String, Vec<Value>>,
    /// References to take out of those lists.
    withdrawn: HashSet<Text>,
}

impl Additions {
    fn define<'a>(
        &mut self,
        name: &str,
        definition: Value,
        slots: impl IntoIterator<Item = &'a str>,
    ) -> Value {
        let id = base64_encode(name);
        let reference = object! {"$ref": format!("#/definitions/{}", id.replace('/', "~1"))};
        // As text, since there is one for each saved block.
        self.definitions.push((id.into(), Value::Json(definition.to_json().into())));
        for slot in slots {
            self.choices.entry(slot.into()).or_default().push(reference.clone());
        }
        reference
    }

    fn applied_to(self, schema: &Value) -> Value {
        let slots = self.choices.keys();
        let on_the_way =
            slots.flat_map(|slot| slot.match_indices('/').map(|(at, _)| slot[..at].into()));
        let schema = self.extend(schema, "", &on_the_way.collect());
        schema
            .with("definitions", schema.get("definitions").merged(&Value::object(self.definitions)))
    }

    /// `on_the_way` holds the pointers that lead to a slot.
    fn extend(&self, node: &Value, pointer: &str, on_the_way: &HashSet<Text>) -> Value {
        if let Some(choices) = self.choices.get(pointer) {
            let is_offered = |choice: &&Value| {
                choice.get("$ref").as_text().is_none_or(|to| !self.withdrawn.contains(to))
            };
            let offered =
                Value::list(node.items().iter().filter(is_offered).chain(choices).cloned());
            // An empty `anyOf` is no valid schema.
            return if offered.items().is_empty() { node.clone() } else { offered };
        }
        if !on_the_way.contains(pointer) {
            return node.clone();
        }
        let child = |(key, child): &(Text, Value)| {
            let below = format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"));
            (key.clone(), self.extend(child, &below, on_the_way))
        };
        Value::object(node.entries().iter().map(child))
    }
}
