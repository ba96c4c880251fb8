//! What a file shows of the Scheme that it is written for.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, Forms, NodeId, fold_case};
use smol_str::SmolStr;

use super::{Evidence, has};
use crate::implementations::{FOREIGN_MARKERS, FOREIGN_PREFIXES, Implementation, Quirks, has_word};
use crate::worlds::header::{
    LibraryName, defines_module, headed, imported_library, is_chicken_module, items, library_forms,
};
use crate::worlds::schemes::commands_in;

/// Upper-case operators that show a file to be for a Scheme that ignores case.
const FOLDED_WORDS: &str =
    "DEFINE LAMBDA LET LET* LETREC IF COND CASE BEGIN SET! QUOTE AND OR DO CAR CDR CONS DISPLAY LOAD";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Writing {
    pub(crate) shape: FileShape,
    /// The implementation that it shows, and by what.
    pub(crate) shown: Option<(Implementation, SmolStr)>,
    /// It has syntax or declarations that are neither the standard's nor ours.
    pub(crate) is_foreign: bool,
    /// It imports a `(scheme …)` library, or one of ours.
    pub(crate) imports_standard: bool,
    pub(crate) folds_case: bool,
    /// It needs case to tell its names apart.
    pub(in crate::worlds) minds_case: bool,
    /// The procedures that a script's header has the implementation call.
    pub(in crate::worlds) entry_points: Vec<SmolStr>,
    pub(in crate::worlds) is_script: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum FileShape {
    #[default]
    Plain,
    /// It has an `import` at top level, which does not give it all its names.
    Importing,
    /// It starts by importing the standard's names, or has its own from a `#lang` line.
    Standard,
    /// Its top level is a module.
    Module,
    /// It has only library forms.
    Library,
}

impl FileShape {
    /// Whether a file may be included or loaded into another's top level.
    pub(crate) fn may_be_part(self) -> bool {
        matches!(self, Self::Plain | Self::Importing)
    }

    pub(super) fn of(forms: &Forms) -> Self {
        let top = |words: &[&str]| {
            forms.top_level().iter().any(|&form| headed(forms, form).is_some_and(|(head, _)| words.contains(&head)))
        };
        let libraries = library_forms(forms);
        // Imports beside exports are a library's declarations, kept in a file of their own.
        let is_importing = top(&["import"]) && !top(&["export"]);
        let first = forms.top_level().first().and_then(|&form| headed(forms, form));
        let opens = matches!(first, Some(("import" | "define-library" | "library", _)));
        match () {
            () if defines_module(forms) || language(forms).is_some() && top(&["provide", "module"]) => {
                FileShape::Module
            }
            () if !libraries.is_empty() && libraries.len() == forms.top_level().len() => FileShape::Library,
            () if language(forms).is_some() || is_importing && opens && imports_standard(forms) => FileShape::Standard,
            () if is_importing => FileShape::Importing,
            () => FileShape::Plain,
        }
    }
}

impl Writing {
    pub(super) fn of(forms: &Forms) -> Self {
        let shape = FileShape::of(forms);
        let data = || (0..forms.len() as u32).map(NodeId);
        let is_folded =
            |id| headed(forms, id).is_some_and(|(head, _)| is_upper_case(head) && has_word(FOLDED_WORDS, head));
        let is_bound = |word: &str| data().any(|id| binds(forms, id, word));
        let folded = data().take_while(|_| shape == FileShape::Plain).filter(|&id| is_folded(id));
        let mut folded: FxHashSet<_> = folded.filter_map(|id| Some(headed(forms, id)?.0)).collect();
        folded.retain(|word| !is_bound(word));
        // One word alone, such as `IF`, may as well be a macro of another file.
        let folds_case = folded.len() > 1 || folded.iter().any(|word| word.eq_ignore_ascii_case("define"));
        let header = forms.script_header().unwrap_or_default();
        let mut words = header.split_ascii_whitespace().skip_while(|word| *word != "-e").skip(1);
        Self {
            shape,
            shown: shown(forms),
            is_foreign: language(forms).is_some()
                || !folds_case && !folded.is_empty()
                || data().any(|id| is_foreign_datum(forms.get(id))),
            imports_standard: imports_standard(forms),
            folds_case,
            minds_case: forms.has_flag("no-fold-case"),
            entry_points: words.next().map(|word| word.trim_matches(['"', '\'']).into()).into_iter().collect(),
            is_script: !header.is_empty(),
        }
    }

    /// Adds what shows only once we know which names the file leaves to others.
    pub(super) fn heed_names(&mut self, evidence: &Evidence, forms: &Forms) {
        let is_marker = |name: &SmolStr| name != "import" && has_word(FOREIGN_MARKERS, name);
        let is_free_marker = |&form: &NodeId| {
            headed(forms, form).is_some_and(|(head, _)| is_marker(&head.into()) && !has(&evidence.defines, head))
        };
        let has_three_parts = |id| matches!(headed(forms, NodeId(id)), Some(("catch", [_, _, _, ..])));
        self.is_foreign |= forms.top_level().iter().any(is_free_marker)
            || self.shape == FileShape::Plain
                && (evidence.needs.iter().any(|name| is_marker(name) && name != "module" && name != "use")
                    || has(&evidence.needs, "catch") && (0..forms.len() as u32).any(has_three_parts));
        let mut folded = FxHashSet::default();
        self.minds_case |= !evidence.defines.iter().all(|name| folded.insert(fold_case(name)));
    }
}

fn is_upper_case(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
}

/// Whether this datum looks like a definition or a binding of the word.
fn binds(forms: &Forms, id: NodeId, word: &str) -> bool {
    let is_word = |&id: &NodeId| forms.symbol(id).is_some_and(|name| name == word);
    match headed(forms, id) {
        Some(("quote", [datum])) => forms.items(*datum).first().is_some_and(is_word),
        Some((head, [target, ..])) if head.starts_with("def") || head == "lambda" => {
            is_word(target) || forms.items(*target).iter().any(is_word)
        }
        _ => false,
    }
}

fn is_foreign_datum(datum: &Datum) -> bool {
    match datum {
        Datum::Keyword(_) => true,
        Datum::Directive(name) => name == "key",
        Datum::Symbol(name) => name.starts_with(['s', '#']) && FOREIGN_PREFIXES.iter().any(|it| name.starts_with(it)),
        _ => false,
    }
}

fn imports_standard(forms: &Forms) -> bool {
    imports(forms).iter().any(|name| name.len() > 1 && matches!(name[0].as_str(), "scheme" | "schemeflow"))
}

/// What the top level and its libraries import.
fn imports(forms: &Forms) -> Vec<LibraryName> {
    let (mut found, mut pending) = (Vec::new(), forms.top_level().to_vec());
    while let Some(form) = pending.pop() {
        match headed(forms, form) {
            Some(("library" | "define-library", declarations)) => pending.extend(declarations),
            Some(("import" | "use", sets)) => found.extend(sets.iter().filter_map(|&it| imported_library(forms, it))),
            _ => {}
        }
    }
    found
}

/// The file's language, as its `#lang` line or its `module` form gives it.
pub(crate) fn language(forms: &Forms) -> Option<&str> {
    let of_module = || {
        let &[only] = forms.top_level() else { return None };
        let ("module", &[_, language, ..]) = headed(forms, only)? else { return None };
        match (forms.get(language), headed(forms, language)) {
            (Datum::Symbol(name), _) if name != "*" => Some(name.as_str()),
            (_, Some(("lib", &[path, ..]))) => {
                if let Datum::String(path) = forms.get(path) {
                    Some(&**path)
                } else {
                    None
                }
            }
            _ => None,
        }
    };
    forms.lang().or_else(of_module)
}

fn shown(forms: &Forms) -> Option<(Implementation, SmolStr)> {
    if language(forms).is_some() {
        return Some((Implementation::showing(|it| it.quirks.contains(Quirks::FILE_MODULES))?, "its language".into()));
    }
    let by = |implementation, word: &str| Some((implementation, SmolStr::from(format!("`{word}`"))));
    let unwrapped = |form: &NodeId| match headed(forms, *form) {
        Some(("begin" | "eval-when", inner)) => inner.to_vec(),
        _ => vec![*form],
    };
    let top = || forms.top_level().iter().flat_map(unwrapped).filter_map(|form| Some((form, headed(forms, form)?)));
    let by_header = || Some((commands_in(forms.script_header()?).next()?, "its first line".into()));
    let by_flag = || {
        let own = Implementation::showing(|it| forms.has_flag(it.libraries))?;
        by(own, &format!("#!{}", own.description().libraries))
    };
    let by_form = || {
        top().find_map(|(form, (head, operands))| match (head, operands.first().map(|&name| forms.get(name))) {
            ("define-module", Some(Datum::Symbol(_))) => by(Implementation::Gauche, head),
            ("module", _) if is_chicken_module(forms, form) => by(Implementation::Chicken, head),
            _ => by(Implementation::listing(head, |it| it.forms)?, head),
        })
    };
    let by_import = || {
        let names = imports(forms);
        let own = Implementation::showing(|it| names.iter().any(|name| has_word(it.libraries, &name[0])))?;
        let name = names.iter().rfind(|name| has_word(own.description().libraries, &name[0]))?;
        by(own, &format!("({})", name.join(" ")))
    };
    let by_clauses = || {
        let clauses = top().filter(|(_, (head, _))| *head == "cond-expand").map(|(_, (_, clauses))| clauses);
        by({ clauses }.find_map(|clauses| only_supported(forms, clauses))?, "cond-expand")
    };
    // A clause of `cond-expand` may have the names of an implementation that is not the one at hand.
    let is_portable = || forms.symbols().any(|name| name == "cond-expand");
    let by_name = || {
        let owner = |name: &SmolStr| Implementation::showing(|it| it.prefixes.iter().any(|it| name.starts_with(it)));
        let names = forms.symbols().filter(|name| name.starts_with(['#', 'u']));
        let (own, name) = names.filter_map(|name| Some((owner(name)?, name))).min()?;
        by(own, name).filter(|_| !is_portable())
    };
    let by_parameter = || {
        let is_parameter_list = |id: &NodeId| match headed(forms, *id) {
            Some(("define" | "lambda", &[list, ..])) => Some(list),
            _ => None,
        };
        let lists = (0..forms.len() as u32).map(NodeId).filter_map(|id| is_parameter_list(&id));
        lists.flat_map(|list| items(forms, list)).find_map(|&id| match forms.get(id) {
            Datum::Symbol(word) if word.starts_with(':') => by(Implementation::listing(word, |it| it.symbols)?, word),
            _ => None,
        })
    };
    let by_library = || {
        let is_r6rs = top().any(|(_, (head, _))| head == "library") || forms.has_flag("r6rs");
        is_r6rs.then(|| (Implementation::R6rs, "its form".into()))
    };
    let stated = by_form().or_else(by_header).or_else(by_import);
    let others = || by_flag().or_else(by_clauses).or_else(by_name).or_else(by_parameter);
    stated.clone().filter(|(own, _)| *own != Implementation::R6rs).or_else(others).or(stated).or_else(by_library)
}

/// The implementation that every clause of a `cond-expand` is for, if its `else` clause is an error.
fn only_supported(forms: &Forms, clauses: &[NodeId]) -> Option<Implementation> {
    let (&last, others) = clauses.split_last()?;
    let Some(("else", &[fallback])) = headed(forms, last) else { return None };
    headed(forms, fallback).filter(|(head, _)| matches!(*head, "error" | "syntax-error"))?;
    let mut features = Vec::new();
    for &clause in others {
        let requirement = *items(forms, clause).first()?;
        features.extend(if let Some(("or", options)) = headed(forms, requirement) {
            options
        } else {
            &items(forms, clause)[..1]
        });
    }
    let owner = |&feature: &NodeId| {
        if let Datum::Symbol(word) = forms.get(feature) { Implementation::owning(word) } else { None }
    };
    let first = owner(features.first()?)?;
    features.iter().all(|feature| owner(feature) == Some(first)).then_some(first)
}
