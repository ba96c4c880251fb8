//! A program that grows while it runs.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;
use smol_str::SmolStr;

use super::helpers::PieceOrObstacle;
use crate::builtins::BuiltinId;
use crate::core::{
    Clause, Constant, Copier, Expr, ExprId, Lambda, LambdaId, Layout, Program, RecordTypeId, Relocation, Table, VarId,
    Variable,
};
use crate::expand::{Staged, add_prelude, is_prelude_global};
use crate::source_map::{Node, Origin, SourceMap};

#[derive(Default)]
pub(super) struct Image {
    pub(super) program: Arc<Program>,
    pub(super) layout: Layout,
    pub(super) staged: Staged,
    /// Where each added expression is written.
    pub(super) sites: Vec<Option<Node>>,
    /// The added variables that the text of their code binds.
    pub(super) written: FixedBitSet,
    /// The added expressions that only implement a form.
    pub(super) derived: FixedBitSet,
    /// Why each of these cannot be run.
    pub(super) obstacles: FxHashMap<ExprId, String>,
    /// The globals that transformers read, and what those must still hold when a run comes to each of these.
    pub(super) checks: FxHashMap<ExprId, Arc<[(VarId, PieceOrObstacle)]>>,
    /// The type that each variable is the predicate of.
    pub(super) record_tests: FxHashMap<VarId, RecordTypeId>,
    pub(super) prelude: FxHashMap<SmolStr, VarId>,
    /// The builtins that need no more of the prelude.
    complete: FxHashSet<BuiltinId>,
    /// Definitions that must run before any other added code.
    pub(super) setup: Vec<ExprId>,
}

/// The globals that the prelude's forms define, each with its name and its form.
fn prelude_definitions(program: &Program) -> impl Iterator<Item = (&SmolStr, VarId, ExprId)> {
    let definitions = program.forms[..program.prelude_forms].iter().filter_map(|&form| match program.exprs[form] {
        Expr::Define { variable, .. } => Some((&program.variables[variable].name, variable, form)),
        _ => None,
    });
    definitions.filter(|(name, ..)| is_prelude_global(name))
}

impl Image {
    pub(super) fn of(program: Arc<Program>) -> Self {
        let prelude = prelude_definitions(&program).map(|(name, variable, _)| (name.clone(), variable)).collect();
        Self { layout: Layout::of(&program), prelude, program, ..Self::default() }
    }

    pub(super) fn program_mut(&mut self) -> &mut Program {
        Arc::make_mut(&mut self.program)
    }

    pub(super) fn emit(&mut self, expr: Expr) -> ExprId {
        self.program_mut().exprs.push(expr)
    }

    pub(super) fn constant(&mut self, constant: Constant) -> ExprId {
        let constant = self.program_mut().intern(constant);
        self.emit(Expr::Constant(constant))
    }

    pub(super) fn new_variable(&mut self, name: &SmolStr) -> VarId {
        self.program_mut().variables.push(Variable { name: name.clone() })
    }

    pub(super) fn start_as(&mut self, variable: VarId, builtin: BuiltinId) {
        let value = self.emit(Expr::Builtin(builtin));
        let definition = self.emit(Expr::Define { variable, value });
        self.setup.push(definition);
    }

    /// Adds the part of the prelude that these need and the program lacks.
    pub(super) fn add_prelude<'n>(
        &mut self,
        builtins: impl Iterator<Item = BuiltinId>,
        globals: impl Iterator<Item = &'n SmolStr>,
    ) {
        let mut part = Program {
            exprs: builtins.filter(|&builtin| self.complete.insert(builtin)).map(Expr::Builtin).collect(),
            ..Program::default()
        };
        let lacking = globals.filter(|name| !self.prelude.contains_key(*name));
        let globals: Vec<_> =
            lacking.map(|it| (it.clone(), part.variables.push(Variable { name: it.clone() }))).collect();
        if part.exprs.len() + globals.len() == 0 {
            return;
        }
        let mut map = SourceMap {
            exprs: Table::filled(Origin::Prelude, part.exprs.len()),
            variables: Table::filled(Origin::Prelude, globals.len()),
            ..SourceMap::default()
        };
        add_prelude(&mut part, &mut map, &globals, &[], &|| {});
        let (mut copier, mut new_forms) = (Copier::new(Arc::make_mut(&mut self.program), &part), Vec::new());
        for (name, variable, form) in prelude_definitions(&part) {
            let shared = *self.prelude.entry(name.clone()).or_insert_with(|| {
                new_forms.push(form);
                copier.variable(variable)
            });
            copier.variables.insert(variable, shared);
        }
        self.setup.extend(copier.exprs(&new_forms));
        copier.add_implementations();
    }

    /// A lambda without parameters that runs these forms, and the expression that makes it.
    pub(super) fn thunk(&mut self, forms: impl Iterator<Item = ExprId>) -> (LambdaId, ExprId) {
        let steps = std::iter::once(self.constant(Constant::Unspecified)).chain(forms).collect();
        let clause = Clause { parameters: Box::default(), has_rest: false, body: self.emit(Expr::Sequence(steps)) };
        let lambda = self.program_mut().lambdas.push(Lambda::new([clause], true));
        (lambda, self.emit(Expr::Lambda(lambda)))
    }

    /// A form that raises an error.
    pub(super) fn raising(&mut self, message: &str) -> ExprId {
        let error = BuiltinId::named("error");
        self.add_prelude(error.into_iter(), std::iter::empty());
        let operator = self.emit(error.map_or(Expr::Fail, Expr::Builtin));
        let operands = smallvec![self.constant(Constant::String(message.into()))];
        self.emit(Expr::Call { operator, operands })
    }

    /// A form that leaves every handler, `dynamic-wind` and `parameterize`.
    pub(super) fn unwinding(&mut self) -> ExprId {
        let names = ["%handlers", "%rewind"].map(SmolStr::new_static);
        self.add_prelude(std::iter::empty(), names.iter());
        let [handlers, rewind] = names.map(|name| self.prelude[&name]);
        let (operator, operands) = (self.emit(Expr::Variable(rewind)), smallvec![self.constant(Constant::Null)]);
        let forgetting = Expr::Set { variable: handlers, value: self.constant(Constant::Null), yields_old: false };
        let steps = [Expr::Call { operator, operands }, forgetting].map(|step| self.emit(step));
        self.emit(Expr::Sequence(steps.into()))
    }
}
