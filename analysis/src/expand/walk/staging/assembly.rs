//! Joins a transformer and the helpers that it reaches, from any unit, into one program.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;
use smol_str::SmolStr;

use crate::builtins::BuiltinId;
use crate::core::{
    Clause, Copier, Expr, ExprId, Lambda, Operands, Program, RecordTypeId, Relocation, Table, VarId, Variable,
};
use crate::expand::evaluator::{Obstacle, TransformerMachine};
use crate::expand::interface::UnitId;
use crate::expand::macros::Macro;
use crate::expand::macros::procedural::{Action, Assembly, Stencil, SyntaxCase};
use crate::expand::pieces::{Piece, PieceReference, PieceSource};
use crate::expand::scopes::MacroId;
use crate::expand::staged::{Fragment, GlobalKey, SyntaxOperation};
use crate::expand::walk::{Expander, add_prelude};
use crate::implementations::SyntaxProcedure;
use crate::source_map::{Origin, SourceMap};

#[derive(Default)]
struct Assembler<'a> {
    /// The most expressions. The helpers that lie beyond cannot be called.
    room: usize,
    program: Program,
    actions: FxHashMap<ExprId, Action<'a>>,
    globals: FxHashMap<PieceReference, VarId>,
    /// The globals whose definitions are still to be fetched.
    pending: Vec<(PieceReference, VarId)>,
    record_types: Vec<(Option<UnitId>, RecordTypeId)>,
    /// Each global's value, and the globals that it mentions.
    values: FxHashMap<VarId, (ExprId, Vec<VarId>)>,
    lacking: FxHashMap<VarId, Obstacle>,
    prelude: Vec<(SmolStr, VarId)>,
}

impl<'a> Expander<'a> {
    pub(super) fn assemble(
        &mut self,
        id: MacroId,
        room: usize,
    ) -> Result<(Box<dyn TransformerMachine>, Assembly<'a>), Obstacle> {
        let (unit, piece) = match self.macros.own(id).map(drop) {
            Ok(()) => {
                let thunk = self.scratch_transformer(id).ok_or(Obstacle::Unseen(None))?;
                (None, self.unfinished_piece(thunk))
            }
            Err(origin) => {
                (Some(origin.unit), self.task.sources.piece(origin.unit, &GlobalKey::Exported(origin.index))?)
            }
        };
        let mut assembler = Assembler { room, ..Assembler::default() };
        let transformer = assembler.program.variables.push(Variable { name: "transformer".into() });
        self.add_piece(transformer, unit, &piece, &mut assembler);
        let mut next = 0;
        while let Some((reference, variable)) = assembler.pending.get(next).cloned() {
            next += 1;
            if let Err(obstacle) = self.add_global(reference, variable, &mut assembler) {
                assembler.lacking.insert(variable, obstacle);
            }
        }
        let (mut program, mut assembly, prelude) = assembler.finish(transformer);
        program.scheme = self.implementation();
        let mut map = SourceMap {
            exprs: Table::filled(Origin::Prelude, program.exprs.len()),
            lambdas: Table::filled(Origin::Prelude, program.lambdas.len()),
            variables: Table::filled(Origin::Prelude, program.variables.len()),
            ..SourceMap::default()
        };
        add_prelude(&mut program, &mut map, &prelude, &[], self.core.poll);
        assembly.preamble = program.forms[..program.prelude_forms].to_vec();
        Ok((self.task.sources.machine(program), assembly))
    }

    fn unfinished_piece(&self, value: ExprId) -> Arc<Piece> {
        let reference = |variable: VarId| {
            let imported = self.imports.variables.binary_search_by_key(&variable, |&(own, _)| own).ok();
            let imported = imported.map(|index| self.imports.variables[index].1);
            let imported = imported.map(|it| PieceReference::Global(it.unit, GlobalKey::Exported(it.index)));
            let external =
                || self.externals.iter().find(|&(_, &own)| own == variable).map(|(it, _)| PieceReference::to(it));
            let own = || self.staging.helpers.contains_key(&variable).then_some(PieceReference::Unfinished(variable));
            imported.or_else(own).or_else(external)
        };
        let (program, staged) = (&self.core.program, &self.staging.staged);
        Arc::new(
            PieceSource { program, staged, record_parents: &self.record_parents, reference: &reference }
                .piece(None, value),
        )
    }

    fn add_global(
        &mut self,
        reference: PieceReference,
        variable: VarId,
        assembler: &mut Assembler<'a>,
    ) -> Result<(), Obstacle> {
        (self.core.poll)();
        let (unit, piece) = match reference {
            PieceReference::Prelude(name) => {
                assembler.prelude.push((name, variable));
                return Ok(());
            }
            PieceReference::Unseen => return Err(Obstacle::Unseen(None)),
            _ if assembler.program.exprs.len() > assembler.room => return Err(Obstacle::OutOfFuel),
            PieceReference::Running(ref global) => (None, self.task.sources.current_value(global)?),
            PieceReference::Unfinished(own) => {
                let value = self.scratch_helper(own)?;
                (None, self.unfinished_piece(value))
            }
            PieceReference::Global(unit, ref key) => {
                let piece = self.task.sources.piece(unit, key)?;
                // One global may be known by two keys, and must have one value.
                let named = piece.key.clone().map(|key| PieceReference::Global(unit, key));
                match named.map(|named| *assembler.globals.entry(named).or_insert(variable)) {
                    Some(same) if same != variable => {
                        let value = assembler.program.exprs.push(Expr::Variable(same));
                        assembler.values.insert(variable, (value, vec![same]));
                        return Ok(());
                    }
                    _ => (Some(unit), piece),
                }
            }
        };
        self.add_piece(variable, unit, &piece, assembler);
        Ok(())
    }

    fn add_piece(&mut self, variable: VarId, unit: Option<UnitId>, piece: &Piece, assembler: &mut Assembler<'a>) {
        let name = |own: VarId| &piece.program.variables[own].name;
        let globals: Vec<(VarId, VarId)> =
            piece.references.iter().map(|(own, reference)| (*own, assembler.global(reference, name(*own)))).collect();
        let record_types = assembler.record_types_of(unit, &piece.program);
        let mut copier = Copier::new(&mut assembler.program, &piece.program);
        (copier.variables, copier.record_types) = (globals.iter().copied().collect(), record_types);
        let value = copier.expr(piece.value);
        let copies: FxHashMap<ExprId, ExprId> =
            copier.copies.iter().map(|&(copy, original)| (original, copy)).collect();
        for (site, _) in piece.operations.iter().filter(|(site, _)| copies.contains_key(site)) {
            let reads = piece.program.exprs[*site].children().map(|operand| copier.expr(operand)).collect();
            copier.program.exprs[copies[site]] = Expr::Opaque { reads, assigns: Box::default() };
        }
        for (site, operation) in piece.operations.iter().filter_map(|(site, it)| Some((*copies.get(site)?, it))) {
            match operation {
                SyntaxOperation::Procedure(procedure) => {
                    assembler.program.exprs[site] = assembler.procedure(*procedure)
                }
                _ => _ = assembler.actions.insert(site, self.action(unit, operation).unwrap_or_else(Action::Stop)),
            }
        }
        assembler.values.insert(variable, (value, globals.into_iter().map(|(_, global)| global).collect()));
    }

    fn action(&mut self, unit: Option<UnitId>, operation: &SyntaxOperation) -> Result<Action<'a>, Obstacle> {
        let fragment = match operation {
            SyntaxOperation::Match(fragment) | SyntaxOperation::Build(fragment, _) => *fragment,
            SyntaxOperation::Stop(obstacle) => return Err(obstacle.clone()),
            SyntaxOperation::Procedure(procedure) => return Ok(Action::Call(*procedure)),
        };
        let own = |fragments: &[Macro<'a>], index: u32| fragments.get(index as usize).map(|it| (it.source, it.scope));
        let found = match (fragment, unit) {
            (Fragment::Shared(index), Some(unit)) | (Fragment::Joined(unit, index), _) => {
                self.with_loader(|loader| loader.fragment(unit, index))
            }
            (Fragment::Shared(index), None) => own(&self.staging.fragments, index),
            (Fragment::Scratch(index), _) => own(&self.staging.scratch_fragments, index),
        };
        let Some(([words, form], home)) = found.map(|(pair, home)| (pair.children(), home)) else {
            return Err(Obstacle::Unseen(None));
        };
        let action = match operation {
            SyntaxOperation::Build(_, depths) => {
                Stencil::compile(words.children(), depths, form, &mut self.env).map(|it| Action::Build(it, home))
            }
            _ => SyntaxCase::compile(words, form, &mut self.env).map(|it| Action::Match(it, home)),
        };
        action.map_err(|_| Obstacle::Fails("one of its templates is malformed".into()))
    }
}

impl<'a> Assembler<'a> {
    fn global(&mut self, reference: &PieceReference, name: &SmolStr) -> VarId {
        *self.globals.entry(reference.clone()).or_insert_with(|| {
            let variable = self.program.variables.push(Variable { name: name.clone() });
            self.pending.push((reference.clone(), variable));
            variable
        })
    }

    /// The pieces of one unit share the record types that are alike.
    fn record_types_of(&mut self, unit: Option<UnitId>, piece: &Program) -> FxHashMap<RecordTypeId, RecordTypeId> {
        let mut shared = FxHashMap::default();
        for (id, record) in piece.record_types.iter().filter(|(_, record)| !record.is_local && record.parent.is_none())
        {
            let known =
                self.record_types.iter().find(|&&(own, it)| own == unit && self.program.record_types[it] == *record);
            let known = known.map(|&(_, it)| it).unwrap_or_else(|| {
                let new = self.program.record_types.push(record.clone());
                self.record_types.push((unit, new));
                new
            });
            shared.insert(id, known);
        }
        shared
    }

    fn ask(&mut self, action: Action<'a>, operands: &[ExprId]) -> ExprId {
        let site = self.program.exprs.push(Expr::Opaque { reads: operands.into(), assigns: Box::default() });
        self.actions.insert(site, action);
        site
    }

    fn procedure(&mut self, procedure: SyntaxProcedure) -> Expr {
        let arguments = self.program.variables.push(Variable { name: "arguments".into() });
        let operand = self.program.exprs.push(Expr::Variable(arguments));
        let clause = Clause {
            parameters: [arguments].into(),
            has_rest: true,
            body: self.ask(Action::Call(procedure), &[operand]),
        };
        Expr::Lambda(self.program.lambdas.push(Lambda::new([clause], false)))
    }

    /// Lambdas come first, and any other definition after those that it leads to.
    fn in_order(&self, transformer: VarId) -> Vec<VarId> {
        let (mut order, mut trail, mut seen) = (Vec::new(), vec![(transformer, 0)], FxHashSet::default());
        while let Some((variable, next)) = trail.pop() {
            match self.values[&variable].1.get(next) {
                Some(&mentioned) => {
                    trail.push((variable, next + 1));
                    trail.extend(
                        (self.values.contains_key(&mentioned) && seen.insert(mentioned)).then_some((mentioned, 0)),
                    );
                }
                None => order.push(variable),
            }
        }
        order.sort_by_key(|it| *it == transformer || !matches!(self.program.exprs[self.values[it].0], Expr::Lambda(_)));
        order
    }

    fn finish(mut self, transformer: VarId) -> (Program, Assembly<'a>, Vec<(SmolStr, VarId)>) {
        for id in self.program.exprs.ids() {
            if let Expr::Set { variable, .. } = self.program.exprs[id]
                && self.pending.iter().any(|(own, it)| *it == variable && !matches!(own, PieceReference::Prelude(_)))
            {
                self.program.exprs[id] = Expr::Opaque { reads: Box::default(), assigns: Box::default() };
                let name = self.program.variables[variable].name.clone();
                self.actions.insert(id, Action::Stop(Obstacle::KeepsState(Some(name))));
            }
        }
        let mut definitions = Vec::new();
        for variable in self.in_order(transformer) {
            let (mut value, mut name) = (self.values[&variable].0, Some(self.program.variables[variable].name.clone()));
            if variable == transformer {
                (value, name) =
                    (self.program.exprs.push(Expr::Call { operator: value, operands: Operands::new() }), None);
            }
            let value = self.ask(Action::Keep(name), &[value]);
            definitions.push((variable, self.program.exprs.push(Expr::Define { variable, value })));
        }
        let given = [SyntaxProcedure::Rename, SyntaxProcedure::Inject, SyntaxProcedure::Compare].map(|procedure| {
            let lambda = self.procedure(procedure);
            self.program.exprs.push(lambda)
        });
        let operands =
            smallvec![self.program.exprs.push(Expr::Variable(transformer)), self.ask(Action::Arguments, &given)];
        let operator = self.program.exprs.push(BuiltinId::named("apply").map_or(Expr::Fail, Expr::Builtin));
        let result = self.program.exprs.push(Expr::Call { operator, operands });
        let call = self.ask(Action::Deliver, &[result]);
        self.program.forms = definitions.iter().map(|&(_, form)| form).chain([call]).collect();
        let assembly =
            Assembly { actions: self.actions, preamble: Vec::new(), definitions, call, lacking: self.lacking };
        (self.program, assembly, self.prelude)
    }
}
