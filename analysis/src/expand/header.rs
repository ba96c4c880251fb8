//! What the workspace index needs of a file, found without expanding it.

use schemeflow_syntax::{Datum, Forms, NodeId};
use smol_str::{SmolStr, ToSmolStr};

pub(super) type LibraryName = Vec<SmolStr>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    /// The libraries that it defines, each with its number in the file. A Guile module has none.
    pub(crate) libraries: Vec<(LibraryName, Option<u32>)>,
    /// The libraries that it may import, under any `cond-expand` clause.
    pub(crate) imports: Vec<LibraryName>,
    /// The paths that it includes or loads, as written.
    pub(crate) includes: Vec<String>,
}

impl Header {
    /// The number of the library with this name, if the file has one.
    pub(crate) fn library(&self, name: &[SmolStr]) -> Option<Option<u32>> {
        self.libraries.iter().find(|(own, _)| own == name).map(|&(_, number)| number)
    }
}

pub(crate) fn header(forms: &Forms) -> Header {
    let mut header = Header::default();
    let libraries = library_forms(forms).into_iter().zip(0..).map(|(library, number)| (library.name, Some(number)));
    let modules = forms.top_level().iter().filter_map(|&form| match headed(forms, form)? {
        ("define-module", &[name, ..]) => Some((library_name(forms, name)?, None)),
        _ => None,
    });
    header.libraries = libraries.chain(modules).collect();
    for id in (0..forms.len() as u32).map(NodeId) {
        let Some((head, operands)) = headed(forms, id) else { continue };
        let string = |&path: &NodeId| if let Datum::String(path) = forms.get(path) { Some(&**path) } else { None };
        if let ("include-from-path" | "include/resolve", [folders @ .., path]) = (head, operands) {
            let folders = folders.iter().flat_map(|&list| items(forms, list));
            header.includes.extend(searched_paths(&folders.chain([path]).filter_map(string).collect::<Vec<_>>()));
        } else if matches!(head, "include" | "include-ci" | "include-library-declarations" | "load" | "LOAD") {
            header.includes.extend(operands.iter().filter_map(string).map(str::to_owned));
        } else if head == "import" {
            header.imports.extend(operands.iter().filter_map(|&set| imported_library(forms, set)));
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

pub(super) struct LibraryForm {
    pub(super) name: LibraryName,
    pub(super) id: NodeId,
    /// The top-level form that holds it has a syntax error.
    pub(super) is_broken: bool,
}

/// The `define-library` and `library` forms of a file, in order.
pub(super) fn library_forms(forms: &Forms) -> Vec<LibraryForm> {
    let mut found = Vec::new();
    for &form in forms.top_level() {
        let mut pending = vec![form];
        while let Some(id) = pending.pop() {
            match headed(forms, id) {
                Some(("define-library" | "library", &[name, ..])) => {
                    let is_broken = forms.is_broken(form);
                    found.extend(library_name(forms, name).map(|name| LibraryForm { name, id, is_broken }));
                }
                Some(("begin", inner)) => pending.extend(inner.iter().rev()),
                Some(("cond-expand", clauses)) => {
                    pending.extend(clauses.iter().flat_map(|&clause| items(forms, clause).get(1..)).flatten().rev());
                }
                _ => {}
            }
        }
    }
    found
}

fn imported_library(forms: &Forms, mut set: NodeId) -> Option<LibraryName> {
    while let Some(("only" | "except" | "prefix" | "rename" | "for" | "library", &[inner, ..])) = headed(forms, set)
        && matches!(forms.get(inner), Datum::List(_))
    {
        set = inner;
    }
    library_name(forms, set)
}

fn library_name(forms: &Forms, name: NodeId) -> Option<LibraryName> {
    // A list after the parts is an R6RS version.
    let parts =
        items(forms, name).iter().map(|&part| forms.get(part)).take_while(|part| !matches!(part, Datum::List(_)));
    let words = parts.map(|part| match part {
        Datum::Symbol(name) => Some(name.clone()),
        Datum::Number(number) => Some(number.to_smolstr()),
        _ => None,
    });
    words.collect::<Option<LibraryName>>().filter(|name| !name.is_empty())
}

fn items(forms: &Forms, id: NodeId) -> &[NodeId] {
    if let Datum::List(items) = forms.get(id) { items } else { &[] }
}

fn headed(forms: &Forms, id: NodeId) -> Option<(&str, &[NodeId])> {
    let (&head, operands) = items(forms, id).split_first()?;
    let Datum::Symbol(head) = forms.get(head) else { return None };
    Some((head, operands))
}
