//! Picks dot paths out of a value, as invoke's `select` and the `selectKeys` resolver do.

use super::Value;
use hashbrown::HashMap;
use std::cell::{OnceCell, RefCell};

/// Keeps only the given paths. A path passes through a list by applying to each of its items.
pub fn select(value: &Value, paths: &[&str]) -> Value {
    if paths.is_empty() {
        return value.clone();
    }
    Paths { unsplit: paths.to_vec().into(), ..Paths::default() }.pick(value)
}

/// A tree of paths, which grows only where a value leads it.
#[derive(Default)]
struct Paths<'a> {
    /// Among its siblings, since members come out in the order in which they were asked for.
    order: usize,
    /// A path that ends here takes the whole member.
    is_end: bool,
    unsplit: RefCell<Vec<&'a str>>,
    below: OnceCell<HashMap<&'a str, Paths<'a>>>,
}

impl<'a> Paths<'a> {
    fn pick(&self, value: &Value) -> Value {
        match value {
            _ if self.is_end => value.clone(),
            Value::List(_) => value.map_children(|item| self.pick(item)),
            Value::Object(object) => {
                let below = self.below.get_or_init(|| self.split());
                let defined =
                    object.entries().iter().filter(|(_, v)| !matches!(v, Value::Undefined));
                let mut wanted: Vec<_> =
                    defined.filter_map(|entry| Some((below.get(&*entry.0)?, entry))).collect();
                wanted.sort_unstable_by_key(|(paths, _)| paths.order);
                let picked =
                    wanted.into_iter().map(|(paths, (key, v))| (key.clone(), paths.pick(v)));
                Value::object(picked)
            }
            _ => value.clone(),
        }
    }

    fn split(&self) -> HashMap<&'a str, Self> {
        let mut below = HashMap::<&str, Self>::new();
        for (order, path) in self.unsplit.take().into_iter().enumerate() {
            let (key, rest) =
                path.split_once('.').map_or((path, None), |(k, rest)| (k, Some(rest)));
            let paths = below.entry(key).or_insert_with(|| Self { order, ..Self::default() });
            paths.is_end |= rest.is_none();
            paths.unsplit.get_mut().extend(rest);
        }
        below
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::parse;

    #[test]
    fn paths_merge_and_map_over_lists() {
        let value = parse(r#"{"a":[{"b":1,"c":2,"d":3}],"e":{"f":1,"g":2},"h":1}"#).unwrap();
        let picked = select(&value, &["a.b", "a.d", "e.f", "e", "missing.x"]);
        assert_eq!(picked.to_json(), r#"{"a":[{"b":1,"d":3}],"e":{"f":1,"g":2}}"#);
    }
}
