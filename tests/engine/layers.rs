//! The shape of src/, as lib.rs states it.

use regex_lite::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| match path.extension() {
        None => sources(&path),
        Some(kind) if kind == "rs" => vec![(path.clone(), fs::read_to_string(path).unwrap())],
        Some(_) => Vec::new(),
    };
    paths.flat_map(read).collect()
}

/// The top-level module that a file belongs to.
fn module_of(path: &Path) -> String {
    Path::new(path.iter().nth(1).unwrap()).file_stem().unwrap().to_str().unwrap().into()
}

#[test]
fn a_module_imports_only_from_the_layers_below_it() {
    let declared = Regex::new(r"(?m)^(?:pub )?mod (\w+);").unwrap();
    let root = fs::read_to_string("src/lib.rs").unwrap();
    let mut layers = BTreeMap::new();
    for (layer, group) in root.split("\n\n").enumerate() {
        layers.extend(declared.captures_iter(group).map(|found| (found[1].to_owned(), layer)));
    }
    let imported = Regex::new(r"\bcrate::(\w+|\{[^;]*)").unwrap();
    let mut imports = 0;
    for (path, text) in
        sources(Path::new("src")).iter().filter(|(path, _)| !path.ends_with("lib.rs"))
    {
        let own = module_of(path);
        for found in imported.captures_iter(text) {
            for name in found[1].split(',').map(|name| name.trim_matches([' ', '\n', '{', '}'])) {
                let layer = layers
                    .get(name)
                    .unwrap_or_else(|| panic!("{path:?} takes {name} from the root"));
                assert!(name == own || *layer < layers[&own], "{path:?} imports {name}");
                imports += 1;
            }
        }
    }
    assert!(imports > 300, "only {imports} imports were found");
}

#[test]
fn the_methods_of_a_type_are_in_the_file_that_defines_it() {
    let inherent = Regex::new(r"(?m)^impl(?:<[^{]*?>)? (\w+)(?:<[^{ ]*(?: \w+>)?)? \{").unwrap();
    let mut types = BTreeSet::new();
    for (path, text) in sources(Path::new("src")) {
        for name in inherent.captures_iter(&text).map(|found| found[1].to_owned()) {
            let defined = Regex::new(&format!(r"\b(struct|enum) {name}\b")).unwrap();
            assert!(defined.is_match(&text), "{path:?} adds methods to {name}");
            types.insert(name);
        }
    }
    assert!(["Resolver", "Renderer", "Cache", "Engine"].iter().all(|name| types.contains(*name)));
}
