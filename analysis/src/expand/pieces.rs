//! The code of one top-level definition, cut out of its unit so that a transformer can call it.
//!
//! A piece has no ids of its unit's, so it stays equal while other definitions are edited, and so does whatever was
//! expanded with it.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::evaluator::Obstacle;
use super::interface::UnitId;
use super::staged::{GlobalKey, RunningGlobal, Staged, SyntaxOperation};
use super::unit::{External, Unit};
use crate::builtins::{BuiltinId, Kinds};
use crate::core::{Copier, Expr, ExprId, Program, QuotedCell, RecordTypeId, Relocation, VarId, Variable};
use crate::implementations::{SyntaxProcedure, stand_in_for};
use crate::source_map::{Origin, SourceMap};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    /// What the unit's own pieces know it by.
    pub(super) key: Option<GlobalKey>,
    pub(super) program: Program,
    pub(super) value: ExprId,
    pub(super) operations: Vec<(ExprId, SyntaxOperation)>,
    /// Its free variables, in order.
    pub(super) references: Vec<(VarId, PieceReference)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PieceReference {
    Global(UnitId, GlobalKey),
    /// A global of the unit that is being expanded.
    Unfinished(VarId),
    Running(RunningGlobal),
    Prelude(SmolStr),
    Unseen,
}

/// What a piece is cut from.
pub(super) struct PieceSource<'c> {
    pub(super) program: &'c Program,
    pub(super) staged: &'c Staged,
    /// The record types whose parents only linking finds.
    pub(super) record_parents: &'c FxHashMap<RecordTypeId, VarId>,
    /// Nothing for a local variable.
    pub(super) reference: &'c dyn Fn(VarId) -> Option<PieceReference>,
}

impl PieceSource<'_> {
    pub(super) fn piece(&self, key: Option<GlobalKey>, value: ExprId) -> Piece {
        let mut program = Program::default();
        let mut copier = Copier::new(&mut program, self.program);
        let (value, mut operations) = (copier.expr(value), Vec::new());
        for (copy, original) in std::mem::take(&mut copier.copies) {
            if let Some(ours) = self.stand_in(original) {
                copier.program.exprs[copy] = Expr::Builtin(ours);
            } else if let Some((operation, operands)) = self.operation(original) {
                let operands = copier.variables(operands);
                let reads = operands.iter().map(|&it| copier.program.exprs.push(Expr::Variable(it))).collect();
                copier.program.exprs[copy] = Expr::Opaque { reads, assigns: Box::default() };
                operations.push((copy, operation));
            }
        }
        let mut references: Vec<(VarId, PieceReference)> = copier
            .variables
            .iter()
            .filter_map(|(&original, &copy)| Some((copy, (self.reference)(original)?)))
            .collect();
        references.sort_by_key(|&(variable, _)| variable);
        Piece { key, program, value, operations, references }
    }

    fn stand_in(&self, id: ExprId) -> Option<BuiltinId> {
        let Expr::Builtin(theirs) = self.program.exprs[id] else { return None };
        let is_their_own = theirs.host().is_some() && theirs.original() == theirs;
        BuiltinId::named(stand_in_for(theirs.get().name).filter(|_| is_their_own)?)
    }

    fn has_parent(&self, record: RecordTypeId) -> bool {
        self.record_parents.contains_key(&record) || self.program.record_types[record].parent.is_some()
    }

    fn operation(&self, id: ExprId) -> Option<(SyntaxOperation, &[VarId])> {
        let unseen = SyntaxOperation::Stop(Obstacle::Unseen(None));
        let operation = match self.program.exprs[id] {
            Expr::Opaque { .. } => {
                return self.staged.operations.get(&id).map(|(own, operands)| (own.clone(), &**operands));
            }
            Expr::Builtin(builtin) => SyntaxOperation::Procedure(SyntaxProcedure::named(builtin.get().name)?),
            Expr::Quoted(quoted) if self.program.quoted[quoted].cells.contains(&QuotedCell::Unknown) => unseen,
            Expr::RecordProcedure(it) if self.has_parent(self.program.record_procedures[it].record) => unseen,
            _ => return None,
        };
        Some((operation, &[]))
    }
}

fn is_procedure(value: &Expr) -> bool {
    matches!(value, Expr::Lambda(_) | Expr::Builtin(_) | Expr::RecordProcedure(_))
}

pub(super) fn may_hold_pairs(value: &Expr) -> bool {
    !is_procedure(value) && !matches!(value, Expr::Constant(_))
}

/// Whether what a global holds may depend on which of the unit's other code has run.
pub(super) fn may_change(program: &Program, map: &SourceMap, variable: VarId, value: ExprId) -> bool {
    let value = &program.exprs[value];
    program.exprs.iter().any(|(id, expr)| match *expr {
        Expr::Set { variable: own, .. } => own == variable,
        // One without an origin stands for importers, which are not expanded before the unit is.
        Expr::Opaque { ref assigns, .. } => {
            !is_procedure(value) && assigns.contains(&variable) && map.exprs[id] != Origin::Prelude
        }
        Expr::Builtin(builtin) => may_hold_pairs(value) && builtin.get().sets_part_of(Kinds::PAIR),
        _ => false,
    })
}

fn namesakes<'u>(unit: &'u Unit, name: &'u SmolStr) -> impl Iterator<Item = VarId> {
    unit.globals.iter().copied().filter(move |&global| unit.program.variables[global].name == *name)
}

impl GlobalKey {
    pub(crate) fn variable_in(&self, unit: &Unit) -> Option<VarId> {
        match self {
            Self::Exported(index) => unit.exported.variables.get(*index as usize).copied().flatten(),
            Self::Named(name, index) => namesakes(unit, name).nth(*index as usize),
        }
    }
}

impl Piece {
    /// An expression of a program that is no unit's.
    pub(crate) fn cut(
        program: &Program,
        staged: &Staged,
        value: ExprId,
        reference: &dyn Fn(VarId) -> Option<PieceReference>,
    ) -> Self {
        PieceSource { program, staged, record_parents: &FxHashMap::default(), reference }.piece(None, value)
    }

    /// Gives what a global of the running program holds, which all who reach it then share.
    pub(crate) fn reading(global: VarId, name: &SmolStr) -> Self {
        let mut program = Program::default();
        let variable = program.variables.push(Variable { name: name.clone() });
        let value = program.exprs.push(Expr::Variable(variable));
        let references = vec![(variable, PieceReference::Running(RunningGlobal::Variable(global)))];
        Self { key: None, program, value, operations: Vec::new(), references }
    }

    /// Gives one of the procedures that only a transformer has, if this is the name of one.
    pub(crate) fn supplying(name: &str) -> Option<Self> {
        let mut program = Program::default();
        let value = program.exprs.push(Expr::Opaque { reads: Box::default(), assigns: Box::default() });
        let operations = vec![(value, SyntaxOperation::Procedure(SyntaxProcedure::named(name)?))];
        Some(Self { key: None, program, value, operations, references: Vec::new() })
    }

    /// The definition of a global, or the transformer of an exported macro.
    pub(crate) fn of(id: UnitId, unit: &Unit, key: &GlobalKey) -> Result<Self, Obstacle> {
        let program = &unit.program;
        let variable = key.variable_in(unit).ok_or(Obstacle::Unseen(None))?;
        let key_of = |variable: VarId| {
            let name = &program.variables[variable].name;
            let index = namesakes(unit, name).position(|global| global == variable)?;
            Some(GlobalKey::Named(name.clone(), index as u32))
        };
        let reference = |variable: VarId| match unit.externals.get(&variable) {
            Some(external) => Some(PieceReference::to(external)),
            None => key_of(variable).map(|key| PieceReference::Global(id, key)),
        };
        let code =
            PieceSource { program, staged: &unit.staged, record_parents: &unit.record_parents, reference: &reference };
        if let Some(&thunk) = unit.staged.transformers.get(&variable) {
            return Ok(code.piece(None, thunk));
        }
        let name = || Some(program.variables[variable].name.clone());
        let value = program.forms.iter().find_map(|&form| match program.exprs[form] {
            Expr::Define { variable: own, value } if own == variable => Some(value),
            _ => None,
        });
        match value.ok_or(Obstacle::Unseen(name()))? {
            value if may_change(program, &unit.map, variable, value) => Err(Obstacle::KeepsState(name())),
            value => Ok(code.piece(key_of(variable), value)),
        }
    }
}

impl PieceReference {
    pub(super) fn to(external: &External) -> Self {
        match external {
            External::Imported(shared) => Self::Global(shared.unit, GlobalKey::Exported(shared.index)),
            External::TopLevel(name) => Self::Running(RunningGlobal::Named(name.clone())),
            External::Prelude(name) => Self::Prelude(name.clone()),
            External::Builtin(_)
            | External::UnseenCode
            | External::Evaluation
            | External::Lookup(_)
            | External::UnseenCodeOf(_) => Self::Unseen,
        }
    }
}
