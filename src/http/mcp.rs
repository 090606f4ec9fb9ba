//! An MCP server over Streamable HTTP. It keeps no session: each POST gets one JSON reply.

use super::{Response, body, invoke, mcp_tools};
use crate::engine::Engine;
use crate::failure::Result;
use crate::request::{Request, base64_decode};
use crate::resolve::Clearance;
use crate::value::{self, Value, object};

/// The revision with no handshake, in which each request says all that it needs.
const STATELESS: &str = "2026-07-28";
/// Those that begin with `initialize`, newest first.
const WITH_HANDSHAKE: [&str; 3] = ["2025-11-25", "2025-06-18", "2025-03-26"];
const PARSE_ERROR: f64 = -32700.0;
const INVALID_REQUEST: f64 = -32600.0;
const UNKNOWN_METHOD: f64 = -32601.0;
const INVALID_PARAMS: f64 = -32602.0;
const HEADER_MISMATCH: f64 = -32020.0;
const UNSUPPORTED_VERSION: f64 = -32022.0;

pub(super) async fn respond(engine: &Engine, request: Request) -> Result<Response> {
    if request.method != "POST" {
        return Ok(Response::wrong_method("POST"));
    }
    let request = body::with_body(engine, request).await?;
    let _room = engine.room_to_parse(request.body_text().unwrap_or_default()).await?;
    let message = match request.body_text().and_then(value::parse) {
        Ok(message) if message.as_object().is_some() => message,
        Ok(_) => {
            return Ok(refusal(400, &Value::Null, error(INVALID_REQUEST, "expected one message")));
        }
        Err(failure) => {
            return Ok(refusal(400, &Value::Null, error(PARSE_ERROR, &failure.message)));
        }
    };
    let (id, params) = (message.get("id"), message.get("params"));
    let is_stateless = match check_version(&request, &message) {
        Ok(is_stateless) => is_stateless,
        Err(error) => return Ok(refusal(400, id, error)),
    };
    let Some(method) = message.get("method").as_str().filter(|_| !id.is_nullish()) else {
        return Ok(Response::empty(202));
    };
    let resolver = async || -> Result<_> {
        let content = engine.content(&request, engine.runtime.platform.now()).await?;
        Ok(invoke::resolver_for_calls(engine, content, request.clone(), Clearance::Editor))
    };
    // Tools change with any publish that installs an app.
    let uncached = object! {"ttlMs": 0_usize, "cacheScope": "private"};
    let result = match (method, is_stateless) {
        ("initialize", false) => introduction(params),
        ("ping", false) => Value::empty_object(),
        ("server/discover", true) => {
            object! {"supportedVersions": versions(), "capabilities": capabilities()}
                .merged(&uncached)
        }
        ("tools/list", _) => {
            let listed = object! {"tools": mcp_tools::list(engine, &resolver().await?).await?};
            if is_stateless { listed.merged(&uncached) } else { listed }
        }
        ("tools/call", _) => {
            match mcp_tools::call(engine, &resolver().await?, &request, params).await {
                Some(result) => result,
                None => {
                    let message = format!("unknown tool {}", params.text("name"));
                    return Ok(refusal(200, id, error(INVALID_PARAMS, &message)));
                }
            }
        }
        _ => {
            let unknown = error(UNKNOWN_METHOD, &format!("unknown method {method}"));
            return Ok(refusal(if is_stateless { 404 } else { 200 }, id, unknown));
        }
    };
    let about = object! {"io.modelcontextprotocol/serverInfo": server_info()};
    let result = match is_stateless {
        true => result.merged(&object! {"resultType": "complete", "_meta": about}),
        false => result,
    };
    Ok(Response::json(200, &envelope(id).with("result", result)).uncached())
}

/// Whether the request is of the stateless revision, whose headers must repeat its body.
fn check_version(request: &Request, message: &Value) -> Result<bool, Value> {
    let (header, params) = (request.header("mcp-protocol-version"), message.get("params"));
    let in_body = params.get("_meta").get("io.modelcontextprotocol/protocolVersion").as_str();
    let mismatch =
        |name| error(HEADER_MISMATCH, &format!("the {name} header does not match the body"));
    match header {
        _ if in_body.is_some() && in_body != header => Err(mismatch("MCP-Protocol-Version")),
        Some(STATELESS) if message.get("id").is_nullish() => Ok(true),
        Some(STATELESS) => {
            let (method, name) = (message.text("method"), request.header("mcp-name").map(decoded));
            match () {
                () if in_body.is_none() => Err(mismatch("MCP-Protocol-Version")),
                () if request.header("mcp-method") != Some(method) => Err(mismatch("Mcp-Method")),
                () if method == "tools/call" && name.as_deref() != Some(params.text("name")) => {
                    Err(mismatch("Mcp-Name"))
                }
                () => Ok(true),
            }
        }
        Some(asked) if !WITH_HANDSHAKE.contains(&asked) => {
            let data = object! {"supported": versions(), "requested": asked};
            Err(error(UNSUPPORTED_VERSION, "unsupported protocol version").with("data", data))
        }
        _ => Ok(false),
    }
}

/// A header's value, which may be sent as `=?base64?…?=`.
fn decoded(value: &str) -> String {
    let encoded = value.strip_prefix("=?base64?").and_then(|rest| rest.strip_suffix("?="));
    encoded.and_then(|text| String::from_utf8(base64_decode(text)?).ok()).unwrap_or(value.into())
}

fn envelope(id: &Value) -> Value {
    object! {"jsonrpc": "2.0", "id": if id.is_nullish() { Value::Null } else { id.clone() }}
}

fn error(code: f64, message: &str) -> Value {
    object! {"code": code, "message": message}
}

fn refusal(status: u16, id: &Value, error: Value) -> Response {
    Response::json(status, &envelope(id).with("error", error)).uncached()
}

fn versions() -> Value {
    Value::list([STATELESS].into_iter().chain(WITH_HANDSHAKE).map(Value::from))
}

fn capabilities() -> Value {
    object! {"tools": Value::empty_object()}
}

fn server_info() -> Value {
    object! {"name": "vitrine", "version": env!("CARGO_PKG_VERSION")}
}

fn introduction(params: &Value) -> Value {
    let asked =
        params.get("protocolVersion").as_str().filter(|asked| WITH_HANDSHAKE.contains(asked));
    object! {
        "protocolVersion": asked.unwrap_or(WITH_HANDSHAKE[0]),
        "capabilities": capabilities(),
        "serverInfo": server_info(),
    }
}
