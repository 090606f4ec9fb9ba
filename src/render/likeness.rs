//! An uncached loader often gives what it gave before: nearly every site's theme has its font from
//! one. Its result stays with the host, so a section that holds it is compared by a likeness.

use crate::host::{Operation, Scope};
use crate::limits;
use crate::resolve::ResolvedSection;
use crate::value::{Native, Shape, Text, Value};
use std::cell::Cell;
use std::rc::Rc;

const PLACES: usize = 256;
/// After this many misses in a row, a place is compared only twice in each round.
const PATIENCE: u8 = 8;
const ROUND: u8 = 16;

/// Comparing costs about as much as drawing, so it is mostly given up where results always differ.
/// Places that share a slot only have each other compared more or less often.
pub struct Misses([Cell<u8>; PLACES]);

impl Default for Misses {
    fn default() -> Self {
        Self([const { Cell::new(0) }; PLACES])
    }
}

impl Misses {
    /// Says whether to compare this time, which counts as a miss until a hit is noted.
    pub fn take_turn(&self, place: u64) -> bool {
        let misses = &self.0[place as usize % PLACES];
        let count = misses.get() + 1;
        misses.set(if count == PATIENCE + ROUND { PATIENCE } else { count });
        count <= PATIENCE || count + 2 > PATIENCE + ROUND
    }

    pub fn note_hit(&self, place: u64) {
        self.0[place as usize % PLACES].set(0);
    }
}

struct Likeness(Text);

impl Native for Likeness {
    fn shape(&self) -> Shape {
        Shape { bytes: self.0.len(), ..Shape::EMPTY }
    }

    fn is_identical(&self, other: &Value) -> bool {
        other.native().is_some_and(|other: &Self| self.0 == other.0)
    }
}

/// The section in a form that can be kept and compared, but not drawn; `None` if it has none.
pub fn of(scope: &Scope, section: &Rc<ResolvedSection>) -> Option<Rc<ResolvedSection>> {
    if !section.shape().is_opaque {
        return Some(section.clone());
    }
    if section.is_live || section.failure.is_some() || section.raw.shape().is_opaque {
        return None;
    }
    let ResolvedSection { key, chain, raw, component, .. } = &**section;
    let props = of_value(scope, &section.props)?;
    let empty = ResolvedSection::new(key, chain, raw, component.clone());
    Some(Rc::new(ResolvedSection { given: props.clone(), props, ..empty }))
}

fn of_value(scope: &Scope, value: &Value) -> Option<Value> {
    match value {
        _ if !value.shape().is_opaque => Some(value.clone()),
        Value::Handle(_) => {
            let args = [value.clone(), (limits::COMPARED_RESULT_BYTES as f64).into()];
            let text = scope.call_now(Operation::Likeness, args).ok()?;
            Some(Value::from_native(Likeness(text.as_text()?.clone())))
        }
        Value::List(items) => items
            .iter()
            .map(|item| of_value(scope, item))
            .collect::<Option<Vec<_>>>()
            .map(Value::list),
        Value::Object(object) => {
            let member =
                |(key, value): &(Text, Value)| Some((key.clone(), of_value(scope, value)?));
            object.entries().iter().map(member).collect::<Option<Vec<_>>>().map(Value::object)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_that_keeps_missing_is_still_tried_twice_in_a_row_and_recovers_with_a_hit() {
        let misses = Misses::default();
        let turns = |count| -> String {
            (0..count).map(|_| if misses.take_turn(7) { 'x' } else { '.' }).collect()
        };
        assert_eq!(turns(41), "xxxxxxxx..............xx..............xx.");
        assert!(misses.take_turn(8));
        misses.note_hit(7);
        assert_eq!(turns(9), "xxxxxxxx.");
    }
}
