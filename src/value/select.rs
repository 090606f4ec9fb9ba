//! Picks dot paths out of a value, as invoke's `select` and the `selectKeys` resolver do.

use super::Value;

/// Keeps only the given paths. A path passes through a list by applying to each of its items.
pub fn select(value: &Value, paths: &[&str]) -> Value {
    match value {
        _ if paths.is_empty() => value.clone(),
        Value::List(_) => value.map_children(|item| select(item, paths)),
        Value::Object(_) => {
            let mut keys: Vec<&str> = Vec::new();
            for (key, _) in paths.iter().map(|path| split(path)) {
                if !matches!(value.get(key), Value::Undefined) && !keys.contains(&key) {
                    keys.push(key);
                }
            }
            Value::object(keys.into_iter().map(|key| (key, select_below(value, key, paths))))
        }
        _ => value.clone(),
    }
}

fn select_below(parent: &Value, key: &str, paths: &[&str]) -> Value {
    let below = paths.iter().map(|path| split(path)).filter(|(first, _)| *first == key);
    // A path that ends here takes the whole member.
    let rests: Option<Vec<&str>> = below.map(|(_, rest)| rest).collect();
    select(parent.get(key), &rests.unwrap_or_default())
}

fn split(path: &str) -> (&str, Option<&str>) {
    path.split_once('.').map_or((path, None), |(first, rest)| (first, Some(rest)))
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
