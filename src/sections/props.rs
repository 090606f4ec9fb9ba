//! Types for the props of Rust sections.

use crate::value::typed::SECTIONS;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, de};
use std::borrow::Cow;
use std::fmt;

/// A prop that holds sections, in Rust or TSX. It is their markup by the time it is read, and a
/// template writes it with `|safe`.
#[derive(Default)]
pub struct Sections(String);

impl fmt::Display for Sections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Sections {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        struct Markup;

        impl de::Visitor<'_> for Markup {
            type Value = Sections;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("sections")
            }

            fn visit_str<E>(self, html: &str) -> Result<Sections, E> {
                Ok(Sections(html.into()))
            }

            fn visit_string<E>(self, html: String) -> Result<Sections, E> {
                Ok(Sections(html))
            }
        }

        reader.deserialize_newtype_struct(SECTIONS, Markup)
    }
}

impl JsonSchema for Sections {
    fn schema_name() -> Cow<'static, str> {
        "Sections".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "array", "items": {"$ref": "#/root/sections"}})
    }
}

/// A URL for an `href`. One that would run a script leads nowhere instead.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct Link(String);

impl askama::FastWritable for Link {
    fn write_into(&self, out: &mut dyn fmt::Write, _: &dyn askama::Values) -> askama::Result<()> {
        Ok(out.write_str(safe_url(&self.0))?)
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(safe_url(&self.0))
    }
}

pub(super) fn safe_url(url: &str) -> &str {
    let end = url.bytes().position(|byte| matches!(byte, b':' | b'/' | b'?' | b'#'));
    let scheme = end.filter(|end| url[*end..].starts_with(':')).map(|end| &url[..end]);
    let is_known = |scheme: &str| {
        ["https", "http", "mailto", "tel"].iter().any(|known| scheme.eq_ignore_ascii_case(known))
    };
    if scheme.is_none_or(is_known) { url } else { "#" }
}
