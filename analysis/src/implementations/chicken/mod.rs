//! CHICKEN 5.

mod exports;

use schemeflow_syntax::{Datum, Forms, NodeId};
use smol_str::{SmolStr, format_smolstr};

use super::{Description, Home, Implementation, KeywordSyntax, NOTHING, Quirks};

/// The first words of the libraries from which a module gets `define`.
pub(crate) const CHICKEN_BASES: &str = "scheme chicken r7rs r5rs";

pub(super) static CHICKEN: Description = Description {
    title: "CHICKEN",
    forms: "require-extension import-for-syntax",
    libraries: "chicken",
    keywords: KeywordSyntax::Suffix,
    features: "chicken chicken-5 srfi-0 srfi-2 srfi-6 srfi-8 srfi-9 srfi-11 srfi-15 srfi-16 srfi-17 srfi-23 srfi-26 srfi-39",
    core: &["scheme", "chicken base", "chicken syntax"],
    exports: &exports::EXPORTS,
    is_listed: true,
    unlisted: "cond-expand import-for-syntax import-syntax import-syntax-for-syntax begin-for-syntax functor \
        define-interface require-library syntax",
    openers: "eval load load-library",
    aliases: &[("r5rs", "scheme")],
    prefixes: &["##sys#", "##core#"],
    commands: "csi csc chicken-csi chicken-csc chicken-install",
    manifests: ".egg .release-info",
    quirks: Quirks::OWN_TOP_LEVEL
        .union(Quirks::LOOPS_ARE_BODIES)
        .union(Quirks::CHANGES_IMPORTS)
        .union(Quirks::KEEPS_CORE)
        .union(Quirks::DEFAULTS_TO_FALSE)
        .union(Quirks::RECORD_FIELDS_IN_A_ROW),
    loaders: "load-relative load-noisily",
    ..NOTHING
};

pub(super) static HOME: Home = Home {
    variables: &["CHICKEN_REPOSITORY_PATH", "CHICKEN_INSTALL_REPOSITORY"],
    below_prefix: &["lib/chicken/*", "lib64/chicken/*", "../var/lib/chicken/*"],
    commands: &["csi", "chicken-csi"],
    serves: &[Some(Implementation::Chicken)],
    spellings,
    compiled: Some("import.scm"),
    ..Home::NOWHERE
};

fn spellings(name: &[SmolStr]) -> Vec<Vec<SmolStr>> {
    match name {
        [first, number] if first == "srfi" => vec![vec![format_smolstr!("srfi-{number}")]],
        _ => vec![vec![name.join(".").into()]],
    }
}

/// Each name that an import file exports, and whether it is a macro.
pub(crate) fn compiled_exports(forms: &Forms) -> Option<Vec<(NodeId, bool)>> {
    let is_registration = |id: &NodeId| {
        let head = forms.items(*id).first().and_then(|&head| forms.symbol(head));
        head.is_some_and(|head| head == "##sys#register-compiled-module")
    };
    let registration = (0..forms.len() as u32).map(NodeId).find(is_registration)?;
    let &[_, _, _, _, values, macros, ..] = forms.items(registration) else { return None };
    let second = |id: NodeId| forms.items(id).get(1).copied();
    let first = |&id: &NodeId| if let Datum::Dotted(items, _) = forms.get(id) { items.first().copied() } else { None };
    // A macro is `'name`, or `(cons 'name transformer)`.
    let macro_name = |&id: &NodeId| second(id).map(|inner| second(inner).unwrap_or(inner));
    let values = forms.items(second(values)?).iter().filter_map(first).map(|name| (name, false));
    Some(values.chain(forms.items(macros).iter().filter_map(macro_name).map(|name| (name, true))).collect())
}
