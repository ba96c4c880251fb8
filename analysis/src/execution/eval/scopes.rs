//! The top levels of a session, and how a library that has run comes to have one.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Forms, NodeId, TextRange};
use smol_str::SmolStr;

use super::{Added, Evaluator, Pending, ReadCode};
use crate::core::{Expr, VarId};
use crate::expand::{BindingKind, External, Names, UnitId};
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::execution) enum EvalScope {
    #[default]
    Top,
    Library(UnitId),
    /// For the session's own code.
    Tools,
}

impl Evaluator {
    pub(in crate::execution) fn scope(&self) -> EvalScope {
        self.scope
    }

    /// Later inputs see this top level. Gives the one that they saw.
    pub(in crate::execution) fn enter(&mut self, scope: EvalScope) -> EvalScope {
        if scope != self.scope {
            let entered = self.other_scopes.remove(&scope).unwrap_or_default();
            self.other_scopes.insert(self.scope, std::mem::replace(&mut self.environment, entered));
        }
        std::mem::replace(&mut self.scope, scope)
    }

    pub(in crate::execution) fn forget_scope(&mut self, scope: EvalScope) {
        self.other_scopes.remove(&scope);
    }

    /// Whether an input has defined or imported the name.
    pub(in crate::execution) fn is_own(&self, name: &str) -> bool {
        self.environment.is_own(name)
    }

    pub(in crate::execution) fn variable_named(&mut self, name: &SmolStr) -> VarId {
        let variable = self.environment.variable(name, &mut self.image);
        self.lay_out([]);
        variable
    }

    pub(in crate::execution) fn give_name(&mut self, name: &str, variable: VarId) {
        self.environment.give_name(name.into(), variable);
    }

    /// The variable that the code is the name of.
    pub(in crate::execution) fn variable_of(&mut self, code: ReadCode) -> Option<VarId> {
        let pending = self.prepare(code, None).ok()?;
        let names = &pending.input.unit.names;
        let mut kinds = names.occurrences.iter().map(|it| names.bindings[it.binding].kind);
        if kinds.any(|kind| matches!(kind, BindingKind::Macro | BindingKind::Keyword(_))) {
            return None;
        }
        let form = *self.admit(pending).forms.last()?;
        if let Expr::Variable(variable) = self.image.program.exprs[form] { Some(variable) } else { None }
    }

    pub(in crate::execution) fn set_global(&mut self, variable: VarId, value: ConcreteValue) {
        self.with_machine(|machine, _| *machine.location(variable, Address::EMPTY) = value);
    }

    /// The latest library of this name to have run, unless an input has declared a later one.
    pub(in crate::execution) fn running_library(&self, name: &[SmolStr]) -> Option<UnitId> {
        self.libraries.last_run(name).filter(|library| self.files.declaration(name) <= Some(library.file))
    }

    /// A library's imports and body as an input, and its folder, unless it has its top level already.
    pub(in crate::execution) fn unopened_body(&self, library: UnitId) -> Option<(ReadCode, Option<PathBuf>)> {
        let unit =
            self.libraries.unit(library).filter(|_| !self.other_scopes.contains_key(&EvalScope::Library(library)))?;
        let code = &self.files.get(library.file).code;
        let (source, forms) = (&code.text.as_ref()?.source, &*code.forms);
        let range = |id| code.range(id).unwrap_or_default();
        let (whole, hidden) = match unit.names.scopes[Names::ROOT].form.filter(|_| library.library.is_some()) {
            Some(form) => {
                let items = forms.items(form.id);
                let header = if has_head(forms, form.id, "module") { 3 } else { 2 };
                let body = items.get(header..).unwrap_or_default();
                let whole = body.iter().map(|&id| range(id)).reduce(TextRange::cover);
                (whole.unwrap_or_default(), exports(forms, body))
            }
            None => (forms.top_level().iter().map(|&id| range(id)).reduce(TextRange::cover)?, Vec::new()),
        };
        let mut text = source.text[whole].to_owned();
        for export in hidden {
            let place: Range<usize> = (range(export) - whole.start()).into();
            text.replace_range(place.clone(), &" ".repeat(place.len()));
        }
        let folder = source.path.as_deref().and_then(Path::parent).map(Path::to_owned);
        Some((ReadCode::part(source, &text, whole.start(), forms.has_flag("fold-case")), folder))
    }

    /// Takes the names and macros of a library's body, with the variables that the library has. The body does not run.
    pub(in crate::execution) fn adopt(&mut self, body: Pending, library: UnitId) -> Vec<SmolStr> {
        let unit = &body.input.unit;
        let named =
            |global| if let Some(External::TopLevel(name)) = unit.externals.get(global) { Some(name) } else { None };
        let defined: FxHashSet<&SmolStr> = unit.globals.iter().filter_map(named).collect();
        for (name, variable) in self.libraries.globals(library).filter(|(name, _)| defined.contains(name)) {
            self.environment.give_name(name.clone(), variable);
        }
        // Its record types stay those that it has made.
        let record_tests = self.image.record_tests.clone();
        let Added { forms, names, .. } = self.admit(body);
        self.image.record_tests = record_tests;
        // Its transformers are new procedures, in variables of their own.
        for form in forms {
            if let Expr::Define { variable, value } = self.image.program.exprs[form]
                && matches!(self.image.program.exprs[value], Expr::Lambda(_))
                && self.with_machine(|machine, _| machine.global(variable)) == ConcreteValue::Undefined
            {
                self.run_aside(form);
            }
        }
        names
    }
}

fn has_head(forms: &Forms, form: NodeId, word: &str) -> bool {
    forms.items(form).first().and_then(|&head| forms.symbol(head)).is_some_and(|head| head == word)
}

fn exports(forms: &Forms, declarations: &[NodeId]) -> Vec<NodeId> {
    let of_one = |&form: &NodeId| match forms.items(form) {
        [_, clauses @ ..] if has_head(forms, form, "cond-expand") => {
            clauses.iter().flat_map(|&clause| exports(forms, forms.items(clause))).collect()
        }
        _ => Vec::from_iter(has_head(forms, form, "export").then_some(form)),
    };
    declarations.iter().flat_map(of_one).collect()
}
