//! CHICKEN 5.

mod exports;
pub(super) mod import_files;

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
    headers: &[
        (0, "begin-for-syntax"),
        (1, "condition-case select let-location functor"),
        (2, "module handle-exceptions foreign-lambda* foreign-safe-lambda*"),
    ],
    ..NOTHING
};

pub(super) static HOME: Home = Home {
    variables: &["CHICKEN_REPOSITORY_PATH", "CHICKEN_INSTALL_REPOSITORY"],
    below_prefix: &["lib/chicken/*", "lib64/chicken/*", "../var/lib/chicken/*"],
    commands: &["csi", "chicken-csi"],
    serves: &[Some(Implementation::Chicken)],
    spellings,
    compiled: &["import.scm", import_files::COMPILED],
    ..Home::NOWHERE
};

fn spellings(name: &[SmolStr]) -> Vec<Vec<SmolStr>> {
    match name {
        [first, number] if first == "srfi" => vec![vec![format_smolstr!("srfi-{number}")]],
        _ => vec![vec![name.join(".").into()]],
    }
}
