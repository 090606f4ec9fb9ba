//! What the site's middleware left in `ctx.state` for the request inside it.

use crate::digest::Digest;
use crate::value::{Text, Value};
use hashbrown::HashMap;

pub struct SharedState {
    /// The host's own object.
    pub members: Value,
    /// Which members it has.
    pub names: Digest,
    /// `None` for a member that JSON cannot hold, and so cannot be compared.
    looks: HashMap<Text, Option<Digest>>,
}

impl SharedState {
    /// From `[members, {name: json}]`. A state with no members is as good as none.
    pub fn read(given: &Value) -> Option<Self> {
        let looks = Some(given.get("1").entries()).filter(|looks| !looks.is_empty())?;
        let look = |(name, json): &(Text, Value)| (name.clone(), json.as_str().map(Digest::of));
        Some(Self {
            members: given.get("0").clone(),
            names: Digest::of_parts(looks.iter().map(|(name, _)| &**name)),
            looks: looks.iter().map(look).collect(),
        })
    }

    pub fn look(&self, name: &str) -> Option<Digest> {
        self.looks.get(name).copied().flatten()
    }
}
