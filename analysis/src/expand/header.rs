//! What the workspace index needs of a file, found without expanding it.

use schemeflow_syntax::{Datum, Forms, NodeId};
use smol_str::{SmolStr, ToSmolStr};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    /// The libraries that it defines.
    pub(crate) libraries: Vec<Vec<SmolStr>>,
    /// The paths that it includes or loads, as written.
    pub(crate) includes: Vec<String>,
}

pub(crate) fn header(forms: &Forms) -> Header {
    let mut header = Header::default();
    header.libraries.extend(forms.top_level().iter().filter_map(|&form| defined_library(forms, form)));
    for id in (0..forms.len() as u32).map(NodeId) {
        let Some((head, operands)) = headed(forms, id) else { continue };
        if matches!(head, "include" | "include-ci" | "include-library-declarations" | "load" | "LOAD") {
            header.includes.extend(operands.iter().filter_map(|&path| match forms.get(path) {
                Datum::String(path) => Some(path.to_string()),
                _ => None,
            }));
        }
    }
    header
}

/// The name of the library or Guile module that a top-level form defines.
fn defined_library(forms: &Forms, form: NodeId) -> Option<Vec<SmolStr>> {
    let ("define-library" | "library" | "define-module", [name, ..]) = headed(forms, form)? else { return None };
    let Datum::List(parts) = forms.get(*name) else { return None };
    // A list after the parts is an R6RS version.
    let parts = parts.iter().map_while(|&part| match forms.get(part) {
        Datum::Symbol(name) => Some(name.clone()),
        Datum::Number(number) => Some(number.to_smolstr()),
        _ => None,
    });
    Some(parts.collect())
}

fn headed(forms: &Forms, id: NodeId) -> Option<(&str, &[NodeId])> {
    let Datum::List(items) = forms.get(id) else { return None };
    let (&head, operands) = items.split_first()?;
    let Datum::Symbol(head) = forms.get(head) else { return None };
    Some((head, operands))
}
