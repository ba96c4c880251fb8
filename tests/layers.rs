//! The folders of the analysis depend one way, in the order of `docs/architecture.md`, and no two types share a name.

use std::collections::BTreeMap;
use std::path::Path;

use crate::modules::Module;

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
    "definitions",
    "unit",
    "pieces",
    "top_level",
    "sources",
    "questions",
    "cycles",
    "circles",
    "usage",
    "steps",
    "walk",
];

fn source(root: &str) -> Module {
    Module::of_crate(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(root))
}

/// The children of `parent` that a path may lead into, also through a name that `parent` imports.
fn children_reached<'m>(parent: &'m Module, path: &[String]) -> Vec<&'m str> {
    let Some([name, ..]) = path.strip_prefix(&parent.path[..]) else { return Vec::new() };
    if let Some(child) = parent.child(name) {
        return vec![child.name()];
    }
    if name == "*" {
        return parent.children.iter().map(Module::name).collect();
    }
    let source_of = |path: &[String]| parent.child(path.strip_prefix(&parent.path[..])?.first()?);
    if let Some((_, original)) = parent.imports.iter().find(|(given, _)| given == name) {
        return source_of(original).map(Module::name).into_iter().collect();
    }
    let has_name = |child: &&Module| child.types.contains(name) || child.imports.iter().any(|(it, _)| it == name);
    let globs = parent.imports.iter().filter(|(given, _)| given == "*");
    globs.filter_map(|(_, path)| source_of(path)).filter(has_name).map(Module::name).collect()
}

/// Each path by which a child of `parent` uses one that is later in `order`.
fn backward_uses(parent: &Module, order: &[&str]) -> Vec<String> {
    let place = |name: &str| order.iter().position(|it| *it == name).unwrap_or_else(|| panic!("{name} has no place"));
    assert_eq!(order.len(), parent.children.len(), "the order and the modules differ: {order:?}");
    let mut found = Vec::new();
    for layer in &parent.children {
        for (module, path) in layer.all().into_iter().flat_map(|it| it.mentions.iter().map(move |path| (it, path))) {
            if children_reached(parent, path).into_iter().any(|used| place(used) > place(layer.name())) {
                found.push(format!("{} uses {}", module.path.join("::"), path.join("::")));
            }
        }
    }
    found
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let layers = ARCHITECTURE.lines().filter_map(|line| line.strip_prefix("| `analysis/")?.split('`').next());
    // The settings are plain data, which any layer may read.
    let order: Vec<&str> = std::iter::once("settings").chain(layers.filter(|it| *it != "settings")).collect();
    assert_eq!(backward_uses(&source("analysis/src/lib.rs"), &order), [""; 0]);
}

#[test]
fn no_part_of_the_expander_knows_its_walk() {
    assert_eq!(backward_uses(source("analysis/src/lib.rs").child("expand").unwrap(), EXPANDER), [""; 0]);
}

#[test]
fn every_way_to_reach_a_later_layer_is_seen() {
    let uses = |code: &str| {
        let text = format!(
            "mod base {{ pub struct Base; }} mod low {{ {code} }} mod high {{ pub struct Wide; }}
             pub use base::Base; pub use high::{{Own, Old as New}}; pub use high::*;"
        );
        backward_uses(&Module::of_text(&text, Path::new("")), &["base", "low", "high"]).len()
    };
    for code in [
        "use crate::high;",
        "use crate::high as other;",
        "use crate::{base::Base, high::{self}};",
        "use crate::{Base, Own};",
        "use crate::New;",
        "use crate::Wide;",
        "use super::*;",
        "mod inner { use super::super::high::Own; }",
        "fn f() { println!(\"{}\", crate::high::f()); }",
        "#[cfg(test)] mod tests {} fn f(_: crate::Own) {}",
    ] {
        assert_eq!(uses(code), 1, "{code}");
    }
    for code in ["use crate::{Base, base};", "mod high {} use self::high::X;", "#[cfg(test)] use crate::high;"] {
        assert_eq!(uses(code), 0, "{code}");
    }
}

#[test]
fn a_type_name_means_one_thing() {
    let crates = ["syntax/src/lib.rs", "analysis/src/lib.rs", "server/src/main.rs"].map(source);
    let mut homes: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for module in crates.iter().flat_map(Module::all) {
        for name in &module.types {
            homes.entry(name).or_default().push(module.path.join("::"));
        }
    }
    assert!(homes.contains_key("Value") && homes.contains_key("LspSession"));
    homes.retain(|_, modules| modules.len() > 1);
    assert_eq!(homes, BTreeMap::new());
}
