//! What the workspace index needs of a file, found without expanding it.

use schemeflow_syntax::{Datum, Forms, NodeId};
use smol_str::{SmolStr, ToSmolStr};

use crate::implementations::{CHICKEN_BASES, has_word};

pub(super) type LibraryName = Vec<SmolStr>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    /// The libraries that it defines, each with its number in the file. A Guile module has none.
    pub(crate) libraries: Vec<(LibraryName, Option<u32>)>,
    /// The libraries that it may import, under any `cond-expand` clause.
    pub(crate) imports: Vec<LibraryName>,
    /// The paths that it includes or loads, as written.
    pub(crate) includes: Vec<String>,
    /// The paths of the modules that it requires, as written.
    pub(crate) requires: Vec<String>,
    /// The names that it takes from modules that do not export them.
    pub(crate) private_uses: Vec<(LibraryName, SmolStr)>,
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
        } else if matches!(head, "import" | "use" | "require-extension" | "define-module" | "use-modules") {
            header.imports.extend(imported_by(forms, head, operands, &["use-module", "autoload"]));
        } else if let ("@" | "@@", &[module, name]) = (head, operands)
            && let (Some(module), Datum::Symbol(name)) = (library_name(forms, module), forms.get(name))
        {
            header.private_uses.extend((head == "@@").then(|| (module.clone(), name.clone())));
            header.imports.push(module);
        } else if head == "require" {
            let paths = operands.iter().flat_map(|spec| items(forms, *spec).iter().chain([spec]));
            header.requires.extend(paths.filter_map(string).map(str::to_owned));
        }
    }
    header
}

/// The libraries that a declaration imports. `options` are those of `define-module` that count.
fn imported_by(forms: &Forms, head: &str, operands: &[NodeId], options: &[&str]) -> Vec<LibraryName> {
    let module = |spec: NodeId| library_name(forms, spec).or_else(|| library_name(forms, *items(forms, spec).first()?));
    let after_option = |pair: &[NodeId]| match forms.get(pair[0]) {
        Datum::Keyword(word) | Datum::Symbol(word) if options.contains(&word.trim_start_matches(':')) => {
            module(pair[1])
        }
        _ => None,
    };
    match head {
        "import" | "use" | "require-extension" => {
            operands.iter().filter_map(|&set| imported_library(forms, set)).collect()
        }
        "use-modules" => operands.iter().copied().filter_map(module).collect(),
        "define-module" => operands.windows(2).filter_map(after_option).collect(),
        _ => Vec::new(),
    }
}

/// The libraries that a top level needs before it can run, unlike those that it reaches with `@` or an autoload.
pub(super) fn early_imports(forms: &Forms) -> Vec<LibraryName> {
    let (mut found, mut pending) = (Vec::new(), forms.top_level().to_vec());
    while let Some(form) = pending.pop() {
        match headed(forms, form) {
            Some(("begin" | "eval-when", inner)) => pending.extend(inner),
            Some(("cond-expand", clauses)) => pending.extend(clauses.iter().flat_map(|&clause| items(forms, clause))),
            Some((head, operands)) => found.extend(imported_by(forms, head, operands, &["use-module"])),
            None => {}
        }
    }
    found
}

pub(super) fn defines_module(forms: &Forms) -> bool {
    forms.top_level().iter().any(|&form| matches!(headed(forms, form), Some(("define-module", _))))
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

/// Chez Scheme's `module` has the same shape, but sees the names around it and so imports no base.
pub(super) fn is_chicken_module(forms: &Forms, id: NodeId) -> bool {
    let Some(("module", [_, exports, body @ ..])) = headed(forms, id) else { return false };
    let is_base = |&set: &NodeId| imported_library(forms, set).is_some_and(|name| has_word(CHICKEN_BASES, &name[0]));
    let imports_base =
        |&form: &NodeId| matches!(headed(forms, form), Some(("import", sets)) if sets.iter().any(is_base));
    let is_list = matches!(forms.get(*exports), Datum::List(_))
        || matches!(forms.get(*exports), Datum::Symbol(all) if all == "*");
    is_list && body.iter().any(imports_base)
}

/// The library forms of a file, in order.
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
                Some(("module", &[name, ..])) if is_chicken_module(forms, id) => {
                    let is_broken = forms.is_broken(form);
                    found.extend(module_name(forms, name).map(|name| LibraryForm { name, id, is_broken }));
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

/// A library's name, or the one word by which CHICKEN may know it.
fn module_name(forms: &Forms, name: NodeId) -> Option<LibraryName> {
    if let Datum::Symbol(word) = forms.get(name) { Some(name_of_word(word)) } else { library_name(forms, name) }
}

/// `chicken.base` is `(chicken base)`, and `srfi-1` is `(srfi 1)`.
pub(super) fn name_of_word(word: &str) -> LibraryName {
    word.strip_prefix("srfi-")
        .map_or_else(|| word.split('.').map(Into::into).collect(), |number| vec!["srfi".into(), number.into()])
}

pub(super) fn imported_library(forms: &Forms, mut set: NodeId) -> Option<LibraryName> {
    while let Some(("only" | "except" | "prefix" | "rename" | "for" | "library", &[inner, ..])) = headed(forms, set)
        && (matches!(forms.get(inner), Datum::List(_)) || items(forms, set).len() > 2)
    {
        set = inner;
    }
    module_name(forms, set)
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

pub(super) fn items(forms: &Forms, id: NodeId) -> &[NodeId] {
    if let Datum::List(items) = forms.get(id) { items } else { &[] }
}

pub(super) fn headed(forms: &Forms, id: NodeId) -> Option<(&str, &[NodeId])> {
    let (&head, operands) = items(forms, id).split_first()?;
    let Datum::Symbol(head) = forms.get(head) else { return None };
    Some((head, operands))
}
