//! Where implementations and package managers keep the libraries that they install.

use smol_str::SmolStr;

use super::{Implementation, chez, chicken, guile, portable};

#[derive(Debug)]
pub struct Home {
    /// Environment variables that list folders.
    pub variables: &'static [&'static str],
    /// Folders below a prefix such as `/usr`. A part may end in `*`, which stands for a version.
    pub below_prefix: &'static [&'static str],
    /// Programs whose place shows a prefix.
    pub commands: &'static [&'static str],
    /// Folders below a project's root.
    pub below_root: &'static [&'static str],
    /// Those that look here. `None` is for portable code.
    pub serves: &'static [Option<Implementation>],
    /// The folders below it and the stem of the file that may hold a library, best first.
    pub(crate) spellings: fn(&[SmolStr]) -> Vec<Vec<SmolStr>>,
    /// The endings of files that list a module's exports and have no code, if it keeps only those.
    pub(crate) compiled: &'static [&'static str],
    /// The library that has the source of the names which need no import.
    pub(crate) core: &'static [&'static str],
}

impl Home {
    /// A project's own come first.
    pub fn all() -> [&'static Self; 5] {
        [&portable::AKKU, &guile::HOME, &chez::HOME, &chicken::HOME, &portable::SNOW]
    }

    pub(super) const NOWHERE: Self = Self {
        variables: &[],
        below_prefix: &[],
        commands: &[],
        below_root: &[],
        serves: &[],
        spellings: with_escapes,
        compiled: &[],
        core: &[],
    };
}

/// R6RS's `(srfi :1)` is in `srfi/%3a1.sls` or `srfi/:1.sls`.
fn with_escapes(name: &[SmolStr]) -> Vec<Vec<SmolStr>> {
    let mut all = vec![name.iter().map(|part| part.replace(':', "%3a").replace('*', "%2a").into()).collect()];
    all.push(name.to_vec());
    all.dedup();
    all
}

impl PartialEq for Home {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Home {}
