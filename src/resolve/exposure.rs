//! Which blocks a caller may name, and which one who may not preview may see.

use super::content::End;
use super::keys::Builtin;
use super::{Content, Implementation};
use crate::decofile::Kind;
use crate::failure::{Code, Failure, Result};
use crate::value::Text;

/// What a name leads to, for a caller who may not preview. Later ones hide more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exposure {
    Public,
    /// Public if a route leads to it.
    Page,
    Hidden,
}

pub fn of(content: &Content, name: &Text) -> Exposure {
    let is_saved = content.find(name).is_some();
    let of_end = |end: &End| {
        let (End::Module(key) | End::Part(key)) = end else { return Exposure::Hidden };
        match (content.implementation(key), Kind::of_key(key)) {
            (Some(Implementation::Builtin(Builtin::Preview)), _) => Exposure::Hidden,
            _ if !is_saved => Exposure::Public,
            // As it would be in a block of plain data.
            _ if matches!(end, End::Part(_)) && is_secret(content, key) => Exposure::Hidden,
            (Some(Implementation::Builtin(Builtin::Unreadable)), _) => Exposure::Public,
            // Such as `resolved`: plain data under another name.
            (Some(Implementation::Builtin(_)), None) => Exposure::Hidden,
            (_, Some(Kind::Account | Kind::Handler)) => Exposure::Hidden,
            (_, Some(Kind::Page)) => Exposure::Page,
            _ => Exposure::Public,
        }
    };
    content.ends(name).iter().map(of_end).max().unwrap_or(Exposure::Public)
}

pub(super) fn is_secret(content: &Content, key: &str) -> bool {
    use Builtin::{Environment, Secret};
    matches!(content.implementation(key), Some(Implementation::Builtin(Secret | Environment)))
}

/// Whether any caller, whatever its token, may name this block.
pub fn check_reference(content: &Content, name: &Text) -> Result<()> {
    // Most names are sections, which lead nowhere else.
    let key = content.find(name).map_or(Some(name), |found| found.block.resolve_type());
    if key.is_some_and(|key| {
        Kind::of_key(key).is_some_and(Kind::is_drawn) && content.find(key).is_none()
    }) {
        return Ok(());
    }
    for key in content.destinations(name) {
        let cause = match content.implementation(&key) {
            _ if is_secret(content, &key) => "reads a secret",
            Some(Implementation::Builtin(builtin)) if builtin.is_privileged() => "reads raw blocks",
            _ if &*key == "$live/loaders/state.ts" => "reads raw blocks",
            _ if Kind::of_key(&key) == Some(Kind::App) => "is an app",
            _ => continue,
        };
        return Err(forbidden(name, cause));
    }
    Ok(())
}

pub(super) fn forbidden(name: &str, cause: &str) -> Failure {
    Failure::new(
        Code::Forbidden,
        format!("{name} {cause}, which a request's props and drafts may not ask for"),
    )
}
