use super::{Address, Block, Draft, Snapshot};
use crate::value::{Text, Value};
use std::rc::Rc;

/// A snapshot, seen through a draft if there is one.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub snapshot: &'a Snapshot,
    pub draft: Option<&'a Draft>,
}

pub struct Found<'a> {
    pub block: &'a Rc<Block>,
    /// It differs from the published block, so it is the caller's word.
    pub is_drafted: bool,
}

impl<'a> View<'a> {
    pub fn find(self, id: &str) -> Option<Found<'a>> {
        let published = self.snapshot.get(id);
        let drafted =
            |draft: &'a Draft| draft.twin_for(id, self.snapshot).map(Some).or(draft.get(id));
        let block = self.draft.and_then(drafted).unwrap_or(published)?;
        Some(match published.filter(|published| published.digest() == block.digest()) {
            Some(block) => Found { block, is_drafted: false },
            None => Found { block, is_drafted: true },
        })
    }

    /// Every block: those that are published, then those that a draft adds.
    pub fn blocks(self) -> impl Iterator<Item = (&'a Text, Found<'a>)> {
        let drafted = self.draft.into_iter().flat_map(|draft| draft.ids());
        let added = drafted.filter(move |id| self.snapshot.get(id).is_none());
        let ids = self.snapshot.iter().map(|(id, _)| id).chain(added);
        ids.filter_map(move |id| Some((id, self.find(id)?)))
    }

    /// The revision, marked if a draft lies over it.
    pub fn version(self) -> Text {
        let revision = self.snapshot.revision();
        let drafted = |draft: &Draft| format!("{revision}+{}", draft.digest()).into();
        self.draft.map_or_else(|| revision.clone(), drafted)
    }

    pub fn is_drafted(self, id: &str) -> bool {
        self.find(id).is_some_and(|found| found.is_drafted)
    }

    pub fn is_deleted_in_draft(self, id: &str) -> bool {
        self.find(id).is_none() && self.snapshot.get(id).is_some()
    }

    pub fn pointer(self) -> Option<&'a Text> {
        self.draft?.pointer.as_ref()
    }

    /// What a section fetch will see: no draft, unless it is Studio's.
    pub fn for_fetches(self) -> Self {
        Self { draft: self.draft.filter(|draft| draft.pointer.is_some()), ..self }
    }

    /// The reference that stands at this place.
    pub fn reference_at(self, address: &Address) -> Option<Value> {
        let block = self.find(address.block?)?.block.value().ok()?;
        let node = address.props.iter().fold(&block, |node, prop| node.get(prop));
        node.resolve_type().map(|_| node.clone())
    }
}
