//! Which implementation a file shows that it is written for.

use schemeflow_syntax::{Datum, Forms, NodeId};

use super::header::{headed, imported_library, is_chicken_module, items};
use crate::implementations::{Implementation, has_word};

/// The one that the file shows, or else the one that its project names. R6RS leaves the choice to the project.
pub(crate) fn implementation_of(forms: &Forms, named: Option<Implementation>) -> Option<Implementation> {
    match shown(forms) {
        Some(Implementation::R6rs) => {
            named.filter(|&it| it != Implementation::Schemeflow).or(Some(Implementation::R6rs))
        }
        shown => shown.or(named),
    }
}

/// The file's language, as its `#lang` line or its `module` form gives it.
pub(super) fn language(forms: &Forms) -> Option<&str> {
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

fn shown(forms: &Forms) -> Option<Implementation> {
    if language(forms).is_some() {
        return Some(Implementation::Racket);
    }
    let top = || forms.top_level().iter().filter_map(|&form| Some((form, headed(forms, form)?)));
    let by_form =
        top().find_map(|(form, (head, operands))| match (head, operands.first().map(|&name| forms.get(name))) {
            ("define-module", Some(Datum::Symbol(_))) => Some(Implementation::Gauche),
            ("module", _) if is_chicken_module(forms, form) => Some(Implementation::Chicken),
            _ => Implementation::showing(|description| has_word(description.forms, head)),
        });
    let by_import = || {
        let declarations =
            top().flat_map(
                |(form, (head, operands))| {
                    if matches!(head, "library" | "define-library") { operands.to_vec() } else { vec![form] }
                },
            );
        let imports = declarations.filter(|&form| matches!(headed(forms, form), Some(("import" | "use", _))));
        let names: Vec<_> =
            imports.flat_map(|form| &items(forms, form)[1..]).filter_map(|&set| imported_library(forms, set)).collect();
        Implementation::showing(|description| names.iter().any(|name| has_word(description.libraries, &name[0])))
    };
    let by_symbol = || {
        let is_parameter_list = |id: &NodeId| match headed(forms, *id) {
            Some(("define" | "lambda", &[list, ..])) => Some(list),
            _ => None,
        };
        let lists = (0..forms.len() as u32).map(NodeId).filter_map(|id| is_parameter_list(&id));
        lists.flat_map(|list| items(forms, list)).find_map(|&id| match forms.get(id) {
            Datum::Symbol(word) if word.starts_with(':') => Implementation::showing(|it| has_word(it.symbols, word)),
            _ => None,
        })
    };
    let by_clauses =
        || top().find_map(|(_, (head, clauses))| only_supported(forms, clauses).filter(|_| head == "cond-expand"));
    by_form.or_else(by_import).or_else(by_clauses).or_else(by_symbol)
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
