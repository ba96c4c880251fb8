//! What the workspace index needs of a file, found without expanding it.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, Forms, NodeId};
use smol_str::{SmolStr, ToSmolStr};

use super::words::{WORDS, is_plain_loader};
use crate::builtins::{BuiltinId, Kinds};
use crate::implementations::{CHICKEN_BASES, has_word};

pub(crate) type LibraryName = Vec<SmolStr>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    /// The libraries that it defines, each with its number in the file. A Guile module has none.
    pub(crate) libraries: Vec<(LibraryName, Option<u32>)>,
    /// The libraries that it may import, under any `cond-expand` clause.
    pub(crate) imports: Vec<LibraryName>,
    /// Those that its top level needs before it can run, unlike those that it reaches with `@` or an autoload.
    pub(crate) early_imports: Vec<LibraryName>,
    /// Those whose names it may use or pass on without spelling them, as under a prefix.
    pub(crate) respelled: Vec<LibraryName>,
    /// The paths that it includes, or loads at top level, as written.
    pub(crate) includes: Vec<String>,
    /// The paths of the modules that it requires, as written.
    pub(crate) requires: Vec<String>,
    /// The names that it takes from modules that do not export them.
    pub(crate) private_uses: Vec<(LibraryName, SmolStr)>,
    /// The modules that it asks for as values, and so may change in any way.
    pub(crate) reflected: Vec<LibraryName>,
    /// The names that it assigns and does not define at top level, so that they may be an import's.
    pub(crate) assigns: Vec<SmolStr>,
    /// The names that it gives as data to a procedure that changes some module's variable.
    pub(crate) rebinds: Vec<SmolStr>,
    /// The builtins that it lets take further kinds of value.
    pub(crate) extends: Vec<SmolStr>,
    /// The folders that it adds to those in which libraries are looked for, as written.
    pub(crate) library_paths: Vec<String>,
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
    let (lists, top_level) = (&*WORDS, top_level_forms(forms));
    let is_load =
        |&form: &NodeId| matches!(headed(forms, form), Some((head, [_])) if head == "LOAD" || is_plain_loader(head));
    let loads: FxHashSet<NodeId> = top_level.iter().copied().filter(is_load).collect();
    let is_load_path = |&name: &NodeId| forms.symbol(name).is_some_and(|name| name == "%load-path");
    for id in (0..forms.len() as u32).map(NodeId) {
        let Some((head, operands)) = headed(forms, id) else { continue };
        let string = |&path: &NodeId| if let Datum::String(path) = forms.get(path) { Some(&**path) } else { None };
        if let ("include-from-path" | "include/resolve", [folders @ .., path]) = (head, operands) {
            let folders = folders.iter().flat_map(|&list| items(forms, list));
            header.includes.extend(searched_paths(&folders.chain([path]).filter_map(string).collect::<Vec<_>>()));
        } else if matches!(head, "include" | "include-ci" | "include-library-declarations") || loads.contains(&id) {
            header.includes.extend(operands.iter().filter_map(string).map(str::to_owned));
        } else if matches!(head, "import" | "use" | "require-extension" | "define-module" | "use-modules") {
            header.imports.extend(imported_by(forms, head, operands, &["use-module", "autoload"]));
            let respelling = operands.iter().filter(|&&set| is_respelling(forms, set));
            let head = if head == "define-module" { "use-modules" } else { head };
            header.respelled.extend(respelling.flat_map(|&set| imported_by(forms, head, &[set], &[])));
        } else if let ("@" | "@@", &[module, name]) = (head, operands)
            && let (Some(module), Datum::Symbol(name)) = (library_name(forms, module), forms.get(name))
        {
            header.private_uses.extend((head == "@@").then(|| (module.clone(), name.clone())));
            header.imports.push(module);
        } else if head == "require" {
            let paths = operands.iter().flat_map(|spec| items(forms, *spec).iter().chain([spec]));
            header.requires.extend(paths.filter_map(string).map(str::to_owned));
        } else if lists.module_finders.contains(&head) {
            let quoted = operands.first().and_then(|&name| forms.items(name).get(1));
            header.reflected.extend(quoted.and_then(|&name| library_name(forms, name)));
        } else if lists.rebinders.contains(&head) {
            let quoted = |operand: NodeId| headed(forms, operand).filter(|(word, _)| *word == "quote")?.1.first();
            let inner = operands.iter().flat_map(|&operand| items(forms, operand)).chain(operands);
            header.rebinds.extend(inner.filter_map(|&it| forms.symbol(*quoted(it)?)).cloned());
        } else if lists.path_setters.contains(&head) || head == "set!" && operands.first().is_some_and(is_load_path) {
            let parts = strings_in(forms, id).flat_map(|folders| folders.split(':'));
            header.library_paths.extend(parts.map(str::to_owned));
        } else if let ("set!", &[target, _]) = (head, operands) {
            let name = if let Some(("@" | "@@", &[_, name])) = headed(forms, target) { name } else { target };
            header.assigns.extend(forms.symbol(name).cloned());
        } else if lists.extenders.contains(&head) {
            let is_accessor = |option: &str| matches!(option, "getter" | "setter" | "accessor");
            let refuses = |id: BuiltinId| id.get().parameter(0).is_some_and(|kinds| kinds != Kinds::ANY);
            // A slot's options name the generic functions that read and set it.
            let options = operands.iter().skip(2).flat_map(|&slot| items(forms, slot).windows(2));
            let accessors =
                options.filter(|pair| matches!(forms.get(pair[0]), Datum::Keyword(word) if is_accessor(word)));
            let names = accessors.filter_map(|pair| forms.symbol(pair[1])).chain(named_by(forms, operands));
            header.extends.extend(names.filter(|name| BuiltinId::named(name).is_some_and(refuses)).cloned());
        }
    }
    let passed_on = passed_on(forms);
    header.imports.extend(passed_on.iter().cloned());
    header.early_imports = early_imports(forms, &passed_on);
    header.respelled.extend(passed_on);
    if !header.assigns.is_empty() {
        let definitions =
            top_level.iter().filter_map(|&form| headed(forms, form).filter(|(head, _)| *head == "define"));
        let defined: FxHashSet<&SmolStr> = definitions.filter_map(|(_, operands)| named_by(forms, operands)).collect();
        header.assigns.retain(|name| !defined.contains(name));
        header.assigns.sort_unstable();
        header.assigns.dedup();
    }
    header
}

/// The name that a definition with these operands is about.
pub(super) fn named_by<'f>(forms: &'f Forms, operands: &[NodeId]) -> Option<&'f SmolStr> {
    let target = *operands.first()?;
    forms.symbol(forms.items(target).first().copied().unwrap_or(target))
}

/// The forms at the top level of a file or of one of its libraries, under any `cond-expand` clause.
pub(super) fn top_level_forms(forms: &Forms) -> Vec<NodeId> {
    let (mut found, mut pending) = (Vec::new(), forms.top_level().to_vec());
    while let Some(form) = pending.pop() {
        match headed(forms, form) {
            Some(("begin" | "BEGIN" | "eval-when" | "define-library" | "library" | "module", inner)) => {
                pending.extend(inner)
            }
            Some(("cond-expand", clauses)) => pending.extend(clauses.iter().flat_map(|&clause| items(forms, clause))),
            _ => found.push(form),
        }
    }
    found
}

fn strings_in(forms: &Forms, id: NodeId) -> impl Iterator<Item = &str> {
    (id.0..id.0 + forms.size_of(id))
        .filter_map(|id| if let Datum::String(text) = forms.get(NodeId(id)) { Some(&**text) } else { None })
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

/// Whether an import set gives names that neither it nor its library spells.
fn is_respelling(forms: &Forms, set: NodeId) -> bool {
    let is_option = |&part: &NodeId| match forms.get(part) {
        Datum::Keyword(word) | Datum::Symbol(word) => matches!(word.trim_start_matches(':'), "prefix" | "renamer"),
        _ => false,
    };
    let mut layers = std::iter::successors(Some(set), |&set| items(forms, set).get(1).copied());
    layers.any(|layer| items(forms, layer).iter().any(is_option))
}

fn early_imports(forms: &Forms, passed_on: &[LibraryName]) -> Vec<LibraryName> {
    let (mut found, mut pending) = (passed_on.to_vec(), forms.top_level().to_vec());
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

/// The modules whose exports a Guile module adds to its own as it is loaded. They are the ones of its family that it
/// names, if all that it does with modules is to put interfaces into its public one.
pub(crate) fn passed_on(forms: &Forms) -> Vec<LibraryName> {
    let declares = |&form: &NodeId| headed(forms, form).filter(|(head, _)| *head == "define-module");
    let Some(declaration) = forms.top_level().iter().position(|form| declares(form).is_some()) else {
        return Vec::new();
    };
    let own = declares(&forms.top_level()[declaration]).and_then(|(_, parts)| library_name(forms, *parts.first()?));
    let first = forms.top_level().get(declaration + 1).map_or(forms.len() as u32, |form| form.0);
    let later = || (first..forms.len() as u32).map(NodeId);
    let calls = |name: &str| later().any(|id| headed(forms, id).is_some_and(|(head, _)| head == name));
    let is_umbrella = ["module-public-interface", "module-use!", "resolve-interface"].into_iter().all(calls);
    let Some(own) = own.filter(|_| is_umbrella) else { return Vec::new() };
    let is_plain = |&id: &NodeId| items(forms, id).iter().all(|&part| forms.symbol(part).is_some());
    let named = later().filter(is_plain).filter_map(|id| library_name(forms, id));
    named.filter(|name| name[0] == own[0] && *name != own).collect()
}

pub(crate) fn defines_module(forms: &Forms) -> bool {
    forms.top_level().iter().any(|&form| matches!(headed(forms, form), Some(("define-module", _))))
}

/// Where to look for a file that is named from a load path: there, then beside the file that names it.
pub(crate) fn searched_paths(parts: &[&str]) -> [String; 2] {
    let whole = parts.join("/");
    let name = whole.rsplit('/').next().unwrap_or_default().to_owned();
    [whole, name]
}

pub(crate) struct LibraryForm {
    pub(crate) name: LibraryName,
    pub(crate) id: NodeId,
    /// The top-level form that holds it has a syntax error.
    pub(crate) is_broken: bool,
}

/// Chez Scheme's `module` has the same shape, but sees the names around it and so imports no base.
pub(crate) fn is_chicken_module(forms: &Forms, id: NodeId) -> bool {
    let Some(("module", [_, exports, body @ ..])) = headed(forms, id) else { return false };
    let is_base = |&set: &NodeId| imported_library(forms, set).is_some_and(|name| has_word(CHICKEN_BASES, &name[0]));
    let is_import = |&form: &NodeId| matches!(headed(forms, form), Some(("import", sets)) if sets.iter().any(is_base));
    let imports_base = |form: &NodeId| match headed(forms, *form) {
        Some(("cond-expand", clauses)) => clauses.iter().flat_map(|&clause| items(forms, clause)).any(is_import),
        _ => is_import(form),
    };
    let is_list = matches!(forms.get(*exports), Datum::List(_))
        || matches!(forms.get(*exports), Datum::Symbol(all) if all == "*");
    is_list && body.iter().any(imports_base)
}

/// The library forms of a file, in order.
pub(crate) fn library_forms(forms: &Forms) -> Vec<LibraryForm> {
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
pub(crate) fn name_of_word(word: &str) -> LibraryName {
    word.strip_prefix("srfi-")
        .map_or_else(|| word.split('.').map(Into::into).collect(), |number| vec!["srfi".into(), number.into()])
}

pub(crate) fn imported_library(forms: &Forms, mut set: NodeId) -> Option<LibraryName> {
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

pub(crate) fn items(forms: &Forms, id: NodeId) -> &[NodeId] {
    if let Datum::List(items) = forms.get(id) { items } else { &[] }
}

pub(crate) fn headed(forms: &Forms, id: NodeId) -> Option<(&str, &[NodeId])> {
    let (&head, operands) = items(forms, id).split_first()?;
    let Datum::Symbol(head) = forms.get(head) else { return None };
    Some((head, operands))
}
