//! Props and drafts are the caller's word. Before they are resolved, each reference in them that a
//! caller may not make is replaced with its refusal, so that nothing downstream, site code
//! included, has to know where a value came from.

use super::keys::{Builtin, Kind};
use super::{Content, Implementation};
use crate::decofile::Block;
use crate::failure::{Code, Failure, Result};
use crate::value::{RESOLVE_TYPE, Text, Value};

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Request,
    /// The draft of this saved block.
    Draft(&'a str),
}

impl Content {
    pub fn confine(&self, raw: &Value, source: Source) -> Value {
        if !raw.has_references() {
            return raw.clone();
        }
        if let Err(refusal) = self.check_node(raw) {
            return if self.is_kept_secret(raw, source) {
                raw.clone()
            } else {
                Value::Failed(refusal)
            };
        }
        raw.map_children(|child| self.confine(child, source))
    }

    fn check_node(&self, node: &Value) -> Result<()> {
        match node.get(RESOLVE_TYPE) {
            Value::String(name) => self.check_reference(name),
            // It could resolve to any name, and reach site code that resolves it in turn.
            computed if computed.has_references() => Err(forbidden(RESOLVE_TYPE, "is computed")),
            _ => Ok(()),
        }
    }

    /// Whether a caller may name this block.
    pub fn check_reference(&self, name: &Text) -> Result<()> {
        // Most names are sections, which lead nowhere else.
        let key = self.find(name).map_or(Some(name), |found| found.block.resolve_type());
        if key.is_some_and(|key| {
            Kind::of_key(key).is_some_and(Kind::is_drawn) && self.find(key).is_none()
        }) {
            return Ok(());
        }
        for key in self.destinations(name) {
            let cause = match self.implementation(&key) {
                Some(Implementation::Builtin(Builtin::Secret | Builtin::Environment)) => {
                    "reads a secret"
                }
                Some(Implementation::Builtin(builtin)) if builtin.is_privileged() => {
                    "reads raw blocks"
                }
                _ if &*key == "$live/loaders/state.ts" => "reads raw blocks",
                _ if Kind::of_key(&key) == Some(Kind::App) => "is an app",
                _ => continue,
            };
            return Err(forbidden(name, cause));
        }
        Ok(())
    }

    /// A draft may keep a secret as it is published: in the same block, or, since an editor sends
    /// the page that it edits as props, wherever the caller shows that it holds the ciphertext.
    fn is_kept_secret(&self, node: &Value, source: Source) -> bool {
        let is_secret = |key: &Text| {
            matches!(
                self.implementation(key),
                Some(Implementation::Builtin(Builtin::Secret | Builtin::Environment))
            )
        };
        let Some(name) = node.resolve_type() else { return false };
        let holds_node = |block: &Block| {
            let mut found = false;
            if block.references().iter().any(|reference| reference.to == *name) {
                block.peek().visit_references(&mut |published, _| found |= published == node);
            }
            found
        };
        let in_same_block = matches!(source, Source::Draft(id) if self.snapshot.get(id).is_some_and(|b| holds_node(b)));
        let has_ciphertext = self.draft.is_some() && node.get("encrypted").is_truthy();
        self.destinations(name).iter().any(is_secret)
            && (in_same_block
                || has_ciphertext && self.snapshot.iter().any(|(_, block)| holds_node(block)))
    }
}

fn forbidden(name: &str, cause: &str) -> Failure {
    Failure::new(
        Code::Forbidden,
        format!("{name} {cause}, which a request's props and drafts may not ask for"),
    )
}
