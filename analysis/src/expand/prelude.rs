//! Adds the part of the prelude that a program mentions.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, Forms, NodeId, parse, read};
use smol_str::SmolStr;

use super::Expander;
use super::names::ScopeId;
use super::scope::Dialect;
use super::syntax::Reading;
use crate::builtins::{BuiltinId, PRELUDE};
use crate::core::{Expr, ExprId, VarId};
use crate::source_map::Origin;

/// A top-level form of the prelude. They are ordered as they run.
type Definition = (usize, NodeId);

struct Prelude {
    files: Vec<Forms>,
    globals: FxHashMap<SmolStr, Definition>,
    implementations: FxHashMap<BuiltinId, Definition>,
}

static INDEX: LazyLock<Prelude> = LazyLock::new(|| {
    let files: Vec<Forms> = PRELUDE.iter().map(|text| read(&parse(text)).0).collect();
    let (mut globals, mut implementations) = (FxHashMap::default(), FxHashMap::default());
    for (file, forms) in files.iter().enumerate() {
        for &form in forms.top_level() {
            let name = defined_name(forms, form).expect("the prelude holds only definitions");
            match BuiltinId::named(name) {
                Some(builtin) => implementations.insert(builtin, (file, form)),
                None => globals.insert(name.clone(), (file, form)),
            };
        }
    }
    Prelude { files, globals, implementations }
});

fn defined_name(forms: &Forms, definition: NodeId) -> Option<&SmolStr> {
    let Datum::List(items) = forms.get(definition) else { return None };
    let mut target = *items.get(1)?;
    loop {
        match forms.get(target) {
            Datum::Symbol(name) => return Some(name),
            Datum::List(items) | Datum::Dotted(items, _) => target = *items.first()?,
            _ => return None,
        }
    }
}

enum Need {
    Builtin(BuiltinId),
    Global(VarId),
}

#[derive(Default)]
pub(super) struct PreludeUse {
    builtins: FxHashSet<BuiltinId>,
    globals: FxHashMap<Definition, VarId>,
    unexpanded: Vec<(Definition, Need)>,
    /// Forms of the expander's own, which run straight after the prelude's.
    pub(super) preamble: Vec<ExprId>,
    /// The procedure that stands for all unseen code.
    unseen: Option<VarId>,
}

impl Expander<'_> {
    pub(super) fn need_builtin(&mut self, id: BuiltinId) {
        if let Some(&definition) = INDEX.implementations.get(&id)
            && self.prelude.builtins.insert(id)
        {
            self.prelude.unexpanded.push((definition, Need::Builtin(id)));
        }
    }

    pub(super) fn prelude_global(&mut self, name: &str) -> Option<VarId> {
        let definition = *INDEX.globals.get(name)?;
        if !self.prelude.globals.contains_key(&definition) {
            let variable = self.new_variable(name, Origin::Prelude);
            self.prelude.globals.insert(definition, variable);
            self.prelude.unexpanded.push((definition, Need::Global(variable)));
        }
        self.prelude.globals.get(&definition).copied()
    }

    pub(super) fn prelude_value(&mut self, name: &str, origin: Origin) -> ExprId {
        match self.prelude_global(name) {
            Some(variable) => self.variable(variable, origin),
            None => self.unknown(&[], origin),
        }
    }

    /// Code that may read and assign every global. All such places share one procedure that does, to stay linear.
    pub(super) fn unseen_code(&mut self, origin: Origin, scope: ScopeId) -> ExprId {
        let top = self.top(scope);
        self.scopes[top].is_open |= self.dialect(scope) == Dialect::Importless;
        let variable = self.prelude.unseen.unwrap_or_else(|| self.new_variable("%unseen", Origin::Prelude));
        self.prelude.unseen = Some(variable);
        let operator = self.variable(variable, Origin::Prelude);
        let effect = self.emit_as_is(Expr::Call { operator, operands: Box::default() }, Origin::Prelude);
        self.unknown(&[effect], origin)
    }

    pub(super) fn has_unseen_code(&self) -> bool {
        self.prelude.unseen.is_some()
    }

    fn define_unseen_code(&mut self, variable: VarId) {
        let globals: Box<[VarId]> = std::mem::take(&mut self.globals).into();
        let reads = globals.iter().map(|&global| self.variable(global, Origin::Prelude)).collect();
        let body = self.emit(Expr::Opaque { reads, assigns: globals }, Origin::Prelude);
        let value = self.thunk(body, Origin::Prelude);
        let definition = self.emit(Expr::Define { variable, value }, Origin::Prelude);
        self.prelude.preamble.push(definition);
    }

    pub(super) fn add_prelude(&mut self) {
        if let Some(variable) = self.prelude.unseen {
            self.define_unseen_code(variable);
        }
        let scope = self.prelude_scope();
        let mut definitions = BTreeMap::new();
        while let Some((definition, need)) = self.prelude.unexpanded.pop() {
            let value = self.prelude_definition(definition, scope);
            match (need, &self.program.exprs[value]) {
                (Need::Builtin(id), &Expr::Lambda(lambda)) => {
                    self.program.implementations.insert(id, lambda);
                    // No expression may make an implementation. Nothing refers to this one.
                    self.program.exprs[value] = Expr::Fail;
                }
                (Need::Builtin(id), _) => unreachable!("the prelude must define {} as a lambda", id.get().name),
                (Need::Global(variable), _) => {
                    definitions.insert(definition, self.emit(Expr::Define { variable, value }, Origin::Prelude));
                }
            }
        }
        let first: Vec<_> = definitions.into_values().chain(std::mem::take(&mut self.prelude.preamble)).collect();
        self.program.prelude_forms = first.len();
        self.program.forms.splice(0..0, first);
    }

    fn prelude_definition(&mut self, (file, id): Definition, scope: ScopeId) -> ExprId {
        let form = self.read(&Reading { forms: &INDEX.files[file], file: None, folds_case: false }, id);
        let form = &*self.arena.alloc(form);
        let Ok((name, value)) = self.parse_define(form, false, scope) else {
            unreachable!("the prelude holds only well-formed definitions")
        };
        let value = self.definition_value(value, form, scope);
        self.name_lambda(value, self.name(name.ident));
        value
    }
}
