//! What a push says of its build.

use crate::digest::Digest;
use crate::failure::{Failure, Result};
use crate::limits;
use crate::value::{self, Text, Value, object};

/// The files that a build starts from.
const MODULES: [&str; 3] = ["worker", "engine", "info"];

pub struct Manifest {
    pub id: String,
    json: Value,
}

impl Manifest {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let wrong = |what: &str| Failure::bad_message(format!("the manifest's {what}"));
        let text = str::from_utf8(bytes).map_err(|_| wrong("text is not UTF-8"))?;
        let json = value::parse_within(text, limits::PARSED_CONTENT)?;
        let manifest = Self { id: Digest::of(json.to_json()).short(), json };

        let is_hash = |text: &str| Digest::from_hex(text).is_some();
        let files = manifest.json.get("files");
        let is_file = |(name, parts): &(Text, Value)| {
            let mut hashes = parts.items().iter().map(Value::as_str);
            is_hash(name) && hashes.len() > 0 && hashes.all(|hash| hash.is_some_and(is_hash))
        };
        if files.entries().is_empty() || !files.entries().iter().all(is_file) {
            return Err(wrong("files must each be a hash, with a list of the hashes of its parts"));
        }
        limits::BUILD_PARTS.check(manifest.parts().count())?;
        let has = |file: &str| !files.get(file).is_nullish();
        if let Some(module) = MODULES.iter().find(|module| !has(manifest.json.text(module))) {
            return Err(wrong(&format!("{module} is not among its files")));
        }
        if let Some((path, ..)) = manifest.scripts().find(|(_, file, _)| !has(file)) {
            return Err(wrong(&format!("script {path} is not among its files")));
        }
        Ok(manifest)
    }

    /// The file, the place in it, and the hash of each part.
    pub(super) fn parts(&self) -> impl Iterator<Item = (&str, i64, &str)> {
        self.json.get("files").entries().iter().flat_map(|(file, parts)| {
            let hashes = parts.items().iter().filter_map(Value::as_str);
            hashes.zip(0..).map(move |(hash, place)| (&**file, place, hash))
        })
    }

    /// The URL path, the file and the content type of each.
    pub(super) fn scripts(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        let scripts = self.json.get("scripts").entries().iter();
        scripts.map(|(path, script)| (&**path, script.text("asset"), script.text("type")))
    }

    /// What it takes to load the build.
    pub(super) fn description(&self) -> Value {
        let compatibility = object! {"compatibility": self.json.get("compatibility").clone()};
        MODULES.iter().fold(compatibility, |all, module| all.with(module, self.json.text(module)))
    }
}
