//! The folders of the analysis depend one way, in the order of `docs/architecture.md`.

use std::path::{Path, PathBuf};

const ARCHITECTURE: &str = include_str!("../docs/architecture.md");

const EXPANDER: &[&str] = &[
    "keyword",
    "limits",
    "evaluator",
    "names",
    "scopes",
    "malformed",
    "build",
    "reader",
    "macros",
    "interface",
    "staged",
    "unit",
    "pieces",
    "top_level",
    "sources",
    "cycles",
    "circles",
    "usage",
    "steps",
    "walk",
];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../analysis/src")
}

/// The code of a module, without its tests.
fn code(module: &Path) -> String {
    if !module.is_dir() {
        let text = std::fs::read_to_string(module.with_extension("rs")).unwrap();
        return text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
    }
    let entries = module.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let is_code = |path: &PathBuf| path.extension().is_none_or(|it| it == "rs") && path.file_stem().unwrap() != "tests";
    entries.filter(is_code).map(|path| code(&path)).collect()
}

fn assert_one_way(folder: &Path, order: &[&str], prefixes: &[&str]) {
    for entry in folder.read_dir().unwrap() {
        let name = entry.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned();
        assert!(
            order.contains(&name.as_str()) || ["lib", "mod", "settings"].contains(&name.as_str()),
            "{name} has no place"
        );
    }
    for (index, layer) in order.iter().enumerate() {
        let text = code(&folder.join(layer));
        for path in
            order[index + 1..].iter().flat_map(|later| prefixes.iter().map(move |it| format!("{it}::{later}::")))
        {
            assert!(!text.contains(&path), "{layer} uses {path}");
        }
    }
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let layers = ARCHITECTURE.lines().filter_map(|line| line.strip_prefix("| `analysis/")?.split('`').next());
    assert_one_way(&source(), &layers.collect::<Vec<_>>(), &["crate"]);
}

#[test]
fn no_part_of_the_expander_knows_its_walk() {
    assert_one_way(&source().join("expand"), EXPANDER, &["crate::expand", "super"]);
}
