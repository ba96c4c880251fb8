//! What one file says about its world, found without expanding it.
//!
//! It has names and no places, so most edits inside a procedure leave it equal.

mod scan;
mod writing;

use schemeflow_syntax::Forms;
use smol_str::SmolStr;
pub(crate) use writing::{FileShape, Writing, language};

use super::header::{headed, named_by, top_level_forms};

/// Sizes are rounded up to this, so that typing does not change them.
const SIZE_STEP: usize = 256;

/// Each list is sorted. A library or module has only the names that it defines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Evidence {
    pub(crate) writing: Writing,
    /// About how many data it has.
    pub(super) size: usize,
    /// A top-level form does more than define.
    pub(super) runs: bool,
    /// Its top-level forms cannot be evaluated: all of them, or too many for slips.
    pub(super) is_inert: bool,
    pub(crate) is_other_language: bool,

    pub(crate) defines: Vec<SmolStr>,
    /// Those of `defines` that are macros.
    pub(super) macros: Vec<SmolStr>,
    /// What an unknown form such as `define-thing` names, and what a record's form defines, since that may be opaque.
    pub(super) may_define: Vec<SmolStr>,
    /// The names that it evaluates and does not bind, standard ones too.
    pub(super) needs: Vec<SmolStr>,
    /// Those of `needs` that running the file leads to.
    pub(super) urgent_needs: Vec<SmolStr>,
    /// The forms of our dialect that it uses in a shape that they do not have, as a test library's `test` is.
    pub(super) misused: Vec<SmolStr>,
    /// Every name outside quotes that is not local, its own too.
    pub(super) mentions: Vec<SmolStr>,
    /// The names that it assigns and does not bind.
    pub(super) assigns: Vec<SmolStr>,
    pub(super) quoted: Vec<SmolStr>,
    /// It defines or assigns a global whose name it computes.
    pub(super) rebinds: bool,
    pub(super) files: FileUses,
}

/// How a file names other files.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct FileUses {
    /// Each call that is given a string which may be a path, with its operator. A `load` at top level is not one.
    pub(super) calls: Vec<(SmolStr, SmolStr)>,
    /// Every such string.
    pub(super) strings: Vec<SmolStr>,
    /// How many times it loads a file whose name it computes.
    pub(super) computed_loads: usize,
    pub(super) has_computed_open: bool,
    /// Its procedures that load a file whose name they compute, and those that open one.
    pub(super) loaders: Vec<SmolStr>,
    pub(super) openers: Vec<SmolStr>,
}

pub(crate) fn evidence(forms: &Forms) -> Evidence {
    let mut writing = Writing::of(forms);
    if writing.shape == FileShape::Library {
        let definitions = top_level_forms(forms).into_iter().filter_map(|form| headed(forms, form));
        let names =
            definitions.filter(|(head, _)| head.starts_with("def")).filter_map(|(_, rest)| named_by(forms, rest));
        return Evidence { writing, defines: scan::sorted(names.cloned()), ..Evidence::default() };
    }
    let mut evidence = scan::scan(forms, writing.folds_case);
    writing.heed_names(&evidence, forms);
    if writing.shape == FileShape::Module && evidence.files.computed_loads == 0 {
        (evidence.needs, evidence.urgent_needs, evidence.mentions, evidence.quoted) = Default::default();
    }
    Evidence { writing, size: forms.len().next_multiple_of(SIZE_STEP), ..evidence }
}

/// All that [`super::alone`] reads if no `globals` are stated, where that is known without a look inside any definition.
pub(crate) fn brief_evidence(forms: &Forms) -> Option<Evidence> {
    match FileShape::of(forms) {
        FileShape::Plain | FileShape::Importing => None,
        FileShape::Library => Some(evidence(forms)),
        FileShape::Standard | FileShape::Module => {
            let mut writing = Writing::of(forms);
            let evidence = scan::definitions(forms, writing.folds_case);
            writing.heed_names(&evidence, forms);
            // It matters whether the file calls that itself.
            (!has(&evidence.defines, "main")).then_some(Evidence { writing, ..evidence })
        }
    }
}

pub(super) fn has(sorted: &[SmolStr], name: &str) -> bool {
    sorted.binary_search_by(|own| own.as_str().cmp(name)).is_ok()
}
