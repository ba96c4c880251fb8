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
        let string = |&path: &NodeId| if let Datum::String(path) = forms.get(path) { Some(&**path) } else { None };
        if let ("include-from-path" | "include/resolve", [folders @ .., path]) = (head, operands) {
            let folders = folders
                .iter()
                .flat_map(|&list| if let Datum::List(items) = forms.get(list) { &items[..] } else { &[] });
            header.includes.extend(searched_paths(&folders.chain([path]).filter_map(string).collect::<Vec<_>>()));
        } else if matches!(head, "include" | "include-ci" | "include-library-declarations" | "load" | "LOAD") {
            header.includes.extend(operands.iter().filter_map(string).map(str::to_owned));
        }
    }
    header
}

/// Where to look for a file that is named from a load path: there, then beside the file that names it.
pub(super) fn searched_paths(parts: &[&str]) -> [String; 2] {
    let whole = parts.join("/");
    let name = whole.rsplit('/').next().unwrap_or_default().to_owned();
    [whole, name]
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
