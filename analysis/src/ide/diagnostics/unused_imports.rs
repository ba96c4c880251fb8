//! Imports that give no name which the code mentions, and whose loading does nothing.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, Forms, NodeId, Number, fold_case};
use smol_str::SmolStr;

use super::Diagnostic;
use super::import_fixes::listed_exports;
use crate::core::{Expr, ExprId, Program};
use crate::database::units::{self, UnitProvider};
use crate::database::{Db, File, membership, source, worlds};
use crate::expand::{External, Sources, UnitId, Units, has_datum, standard_name};
use crate::findings::Fix;
use crate::implementations::{BASE_LIBRARIES, INERT_SRFIS, has_word, is_import_library};
use crate::source_map::Node;
use crate::{Code, FileId};

/// With one of these, an import may matter although none of its names is written.
const INDIRECT: &str = "cond-expand all-from all-from-out reexport include-library-declarations";

/// A file with one of these may load more than [`imports`] finds.
const UNFOLLOWED: &str = "module require require-extension";

struct Import {
    set: NodeId,
    /// The data that go with it, unless it is the one import that says what the file is written in.
    extent: Option<(NodeId, NodeId)>,
}

pub(super) fn unused_imports(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let (id, forms) = (file.id(db), source::forms(db, file));
    let all = imports(forms);
    let Some(mentioned) = (!all.is_empty()).then(|| mentioned_names(db, file).as_ref()).flatten() else {
        return Vec::new();
    };
    let is_mentioned = |name: &str| mentioned.contains(&fold_case(name));
    let report = |at: NodeId, message: String, extent: Option<(NodeId, NodeId)>| Diagnostic {
        fix: extent.map(|(first, last)| Fix::Remove(Node { file: id, id: first }, Node { file: id, id: last })),
        ..Diagnostic::new(Code::UnusedImport, source::spans(db, file).range(at), message)
    };
    let mut found = Vec::new();
    for Import { set, extent } in all {
        let (name, chosen) = (library_name(forms, set), selection(forms, set));
        let idle: Vec<_> = chosen.iter().flatten().filter(|(_, name)| !is_mentioned(name)).collect();
        let gives_nothing = match (&chosen, modified(forms, set)) {
            (Some(chosen), _) => idle.len() == chosen.len(),
            (None, Some(("prefix", &[_, prefix]))) => (forms.symbol(prefix).map(|it| fold_case(it)))
                .is_some_and(|prefix| !mentioned.iter().any(|name| name.starts_with(&prefix))),
            _ => name == set && exports(db, id, name).is_some_and(|all| !all.iter().any(|it| is_mentioned(it))),
        };
        let library = spelled(forms, name);
        let is_language = library.ends_with(" base") || has_word(BASE_LIBRARIES, &library);
        if gives_nothing && !is_language && extent.is_some() && is_inert(db, id, name, &mut FxHashSet::default()) {
            found.push(report(set, "nothing that this imports is used".to_owned(), extent));
            continue;
        }
        let is_only = chosen.as_ref().is_some_and(|chosen| chosen.len() == 1);
        found.extend(idle.into_iter().map(|&(item, name)| {
            report(item, format!("`{name}` is imported, but never used"), (!is_only).then_some((item, item)))
        }));
    }
    found
}

fn head(forms: &Forms, form: NodeId) -> &str {
    forms.items(form).first().and_then(|&head| forms.symbol(head)).map_or("", SmolStr::as_str)
}

fn is_keyword(forms: &Forms, id: NodeId, word: &str) -> bool {
    matches!(forms.get(id), Datum::Keyword(own) if own == word)
}

/// Those at the top of a file and of its libraries.
fn imports(forms: &Forms) -> Vec<Import> {
    let is_library = |&&form: &&NodeId| matches!(head(forms, form), "define-library" | "library");
    let levels = forms.top_level().iter().filter(is_library).map(|&form| forms.items(form));
    let mut found = Vec::new();
    for level in levels.chain([forms.top_level()]) {
        let count = level.iter().filter(|&&form| head(forms, form) == "import").count();
        for &form in level.iter().filter(|&&form| !forms.is_broken(form)) {
            match (head(forms, form), forms.items(form)) {
                ("import", &[_, set]) => found.push(Import { set, extent: (count > 1).then_some((form, form)) }),
                ("use-modules", &[_, set]) => found.push(Import { set, extent: Some((form, form)) }),
                ("import" | "use-modules", [_, sets @ ..]) => {
                    found.extend(sets.iter().map(|&set| Import { set, extent: Some((set, set)) }));
                }
                ("define-module", options) => {
                    let pairs = options.windows(2).filter(|pair| is_keyword(forms, pair[0], "use-module"));
                    found.extend(pairs.map(|pair| Import { set: pair[1], extent: Some((pair[0], pair[1])) }));
                }
                _ => {}
            }
        }
    }
    found
}

/// The word and the operands of `(only set name ...)` and its like.
fn modified(forms: &Forms, set: NodeId) -> Option<(&str, &[NodeId])> {
    let (word, operands) = (head(forms, set), forms.items(set).get(1..)?);
    (has_word("only except prefix rename for", word) && !forms.items(*operands.first()?).is_empty())
        .then_some((word, operands))
}

fn library_name(forms: &Forms, set: NodeId) -> NodeId {
    let with_options = forms.items(set).first().copied().filter(|&first| !forms.items(first).is_empty());
    let inner = modified(forms, set).map(|(_, operands)| operands[0]).or(with_options);
    inner.map_or(set, |inner| library_name(forms, inner))
}

/// The items of an `only` or a `#:select`, each with the name that it gives.
fn selection(forms: &Forms, set: NodeId) -> Option<Vec<(NodeId, &SmolStr)>> {
    let items = match (modified(forms, set), forms.items(set)) {
        (Some(("only", operands)), _) => &operands[1..],
        (None, &[_, option, list]) if is_keyword(forms, option, "select") => forms.items(list),
        _ => return None,
    };
    let name = |item| if let Datum::Dotted(_, own) = *forms.get(item) { forms.symbol(own) } else { forms.symbol(item) };
    items.iter().map(|&item| Some((item, name(item)?))).collect()
}

/// In lower case. `None` if names may be used in ways that no text shows.
#[salsa::tracked(lru = 8)]
fn mentioned_names(db: &dyn Db, file: File) -> Option<FxHashSet<String>> {
    let (id, world, own) = (file.id(db), worlds::world(db, file), source::forms(db, file));
    let is_module = units::parts(db, UnitId::top_level(id)).is_module;
    let outsiders = if is_module { UnitProvider(db).outsiders(id) } else { Default::default() };
    if membership::roots(db, file) != [file] || world.is_shared() || outsiders.reflect || outsiders.share_module {
        return None;
    }
    let sets: Vec<_> = imports(own).iter().map(|it| (Node { file: id, id: it.set }, own.size_of(it.set))).collect();
    let is_in_import = |node: Node| sets.iter().any(|&set| has_datum(set, node));
    let mut names: FxHashSet<SmolStr> = outsiders.private_uses.iter().cloned().collect();
    for unit in units::of_root(db, id).map(|unit| UnitProvider(db).unit(unit)) {
        let is_unclear = !unit.names.uncertain.is_empty()
            || unit.names.transformed.iter().any(|(_, obstacle)| obstacle.is_some())
            || unit.externals.values().any(|external| *external == External::UnseenCode);
        if is_unclear {
            return None;
        }
        // A macro that is not hygienic may write a name.
        let resolved = unit.names.occurrences.iter().filter(|found| !is_in_import(found.node));
        names.extend(resolved.map(|found| unit.names.bindings[found.binding].name.clone()));
        for &file in &unit.files {
            let forms = source::forms(db, db.file(file));
            for node in (0..forms.len() as u32).map(|id| Node { file, id: NodeId(id) }) {
                match forms.get(node.id) {
                    Datum::Symbol(name) if !names.contains(name) && !is_in_import(node) => {
                        _ = names.insert(name.clone())
                    }
                    Datum::Opaque => return None,
                    _ => {}
                }
            }
        }
    }
    let is_direct = !INDIRECT.split(' ').any(|word| names.contains(word));
    is_direct.then(|| names.iter().map(|name| fold_case(name)).collect())
}

/// The project's or installed library that a name was found to mean.
fn unit_at(db: &dyn Db, file: FileId, name: NodeId) -> Option<UnitId> {
    let spans = source::spans(db, db.file(file));
    let is_here = |site: Node| site.file == file && spans.range(site.id).contains_range(spans.range(name));
    let mut sites = units::of_root(db, file).flat_map(|unit| UnitProvider(db).unit(unit).import_sites.clone());
    sites.find(|&(_, site)| is_here(site)).map(|(library, _)| library)
}

fn spelled(forms: &Forms, name: NodeId) -> String {
    let part = |&id: &NodeId| match forms.get(id) {
        Datum::Number(Number::Integer(number)) => number.to_string().into(),
        _ => forms.symbol(id).cloned().unwrap_or_default(),
    };
    standard_name(&forms.items(name).iter().map(part).collect::<Vec<SmolStr>>())
}

fn exports(db: &dyn Db, file: FileId, name: NodeId) -> Option<Vec<SmolStr>> {
    let Some(library) = unit_at(db, file, name) else {
        let own = worlds::world(db, db.file(file)).scheme.implementation;
        return Some(listed_exports(&spelled(source::forms(db, db.file(file)), name), own))
            .filter(|all| !all.is_empty());
    };
    let interface = UnitProvider(db).interface(library);
    (!interface.is_partial && !UnitProvider(db).has_twins(library))
        .then(|| interface.exported_names().cloned().collect())
}

/// Whether loading the library with this name, and those that it imports, only defines names.
fn is_inert(db: &dyn Db, file: FileId, name: NodeId, seen: &mut FxHashSet<UnitId>) -> bool {
    let Some(library) = unit_at(db, file, name) else {
        let name = spelled(source::forms(db, db.file(file)), name);
        let own = worlds::world(db, db.file(file)).scheme.implementation;
        return name.starts_with("scheme ")
            || name.starts_with("rnrs ")
            || has_word(BASE_LIBRARIES, &name)
            || name.strip_prefix("srfi ").is_some_and(|number| has_word(INERT_SRFIS, number))
            || own.is_some_and(|own| own.description().inert.contains(&name.as_str()));
    };
    let (unit, forms) = (UnitProvider(db).unit(library), source::forms(db, db.file(library.file)));
    !seen.insert(library)
        || !is_import_library(db.file(library.file).path(db))
            && !UnitProvider(db).has_twins(library)
            && !forms.symbols().any(|word| has_word(INDIRECT, word) || has_word(UNFOLLOWED, word))
            && unit.program.forms.iter().all(|&form| only_defines(&unit.program, form))
            && imports(forms).iter().all(|it| is_inert(db, library.file, library_name(forms, it.set), seen))
            && unit.imports.iter().all(|import| seen.contains(import))
}

fn only_defines(program: &Program, id: ExprId) -> bool {
    match &program.exprs[id] {
        Expr::Constant(_) | Expr::Quoted(_) | Expr::Lambda(_) | Expr::RecordProcedure(_) => true,
        Expr::Variable(_) | Expr::Builtin(_) => true,
        expr @ (Expr::Define { .. } | Expr::Sequence(_)) => expr.children().all(|it| only_defines(program, it)),
        _ => false,
    }
}
