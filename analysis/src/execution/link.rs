//! Adds one program to another that is running. Every id of the running one keeps its meaning.

use rustc_hash::FxHashMap;

use crate::core::{
    Clause, Constant, ConstantId, Expr, ExprId, Id, Lambda, LambdaId, Permissions, Program, Quoted, QuotedCell,
    QuotedId, RecordProcedure, RecordProcedureId, RecordType, Relocation, VarId,
};

/// Where the added program's ids start in the running one.
struct Shift<'s> {
    exprs: usize,
    lambdas: usize,
    quoted: usize,
    variables: usize,
    procedures: usize,
    constants: Vec<ConstantId>,
    bits: Vec<Option<usize>>,
    globals: &'s FxHashMap<VarId, (VarId, bool)>,
}

impl Relocation for Shift<'_> {
    fn expr(&mut self, id: ExprId) -> ExprId {
        Id::new(id.index() + self.exprs)
    }

    fn variable(&mut self, id: VarId) -> VarId {
        self.globals.get(&id).map_or(Id::new(id.index() + self.variables), |&(global, _)| global)
    }

    fn constant(&mut self, id: ConstantId) -> ConstantId {
        self.constants[id.index()]
    }

    fn quoted(&mut self, id: QuotedId) -> QuotedId {
        Id::new(id.index() + self.quoted)
    }

    fn lambda(&mut self, id: LambdaId) -> LambdaId {
        Id::new(id.index() + self.lambdas)
    }

    fn record_procedure(&mut self, id: RecordProcedureId) -> RecordProcedureId {
        Id::new(id.index() + self.procedures)
    }

    fn permissions(&mut self, set: Permissions) -> Permissions {
        self.bits.iter().enumerate().filter_map(|(bit, own)| Some((set >> bit & 1) << (*own)?)).sum()
    }
}

/// Gives a lambda that runs the added forms. `globals` has the running program's variable for each global that the
/// two share, and whether the added definition is only a placeholder.
pub(super) fn link(program: &mut Program, added: &Program, globals: &FxHashMap<VarId, (VarId, bool)>) -> LambdaId {
    let mut shift = Shift {
        exprs: program.exprs.len(),
        lambdas: program.lambdas.len(),
        quoted: program.quoted.len(),
        variables: program.variables.len(),
        procedures: program.record_procedures.len(),
        constants: added.constants.iter().map(|constant| program.intern(constant.clone())).collect(),
        bits: added.permissions.iter().map(|name| program.permissions.iter().position(|own| own == name)).collect(),
        globals,
    };
    let (types, nothing) = (program.record_types.len(), Expr::Constant(program.intern(Constant::Unspecified)));
    for (_, original) in added.exprs.iter() {
        program.exprs.push(match original {
            Expr::Define { variable, .. } if matches!(globals.get(variable), Some((_, true))) => nothing.clone(),
            Expr::Opaque { .. } => Expr::Opaque { reads: Box::default(), assigns: Box::default() },
            _ => original.relocated(&mut shift),
        });
    }
    // Like the prelude, added code has no place in a file.
    for (_, lambda) in added.lambdas.iter() {
        let mut copy = Lambda { in_prelude: true, ..lambda.clone() };
        for clause in &mut copy.clauses {
            (clause.parameters, clause.body) = (shift.variables(&clause.parameters), shift.expr(clause.body));
        }
        program.lambdas.push(copy);
    }
    for (_, Quoted { cells }) in added.quoted.iter() {
        let cell = |cell: &QuotedCell| match cell {
            QuotedCell::Constant(id) => QuotedCell::Constant(shift.constants[id.index()]),
            other => other.clone(),
        };
        program.quoted.push(Quoted { cells: cells.iter().map(cell).collect() });
    }
    for (_, procedure) in added.record_procedures.iter() {
        program
            .record_procedures
            .push(RecordProcedure { record: Id::new(procedure.record.index() + types), ..procedure.clone() });
    }
    added.variables.iter().for_each(|(_, variable)| _ = program.variables.push(variable.clone()));
    added.record_types.iter().for_each(|(_, record)| {
        let parent = record.parent.map(|parent| Id::new(parent.index() + types));
        program.record_types.push(RecordType { parent, ..record.clone() });
    });
    for (&builtin, &lambda) in &added.implementations {
        program.implementations.entry(builtin).or_insert(shift.lambda(lambda));
    }

    let first = program.exprs.push(nothing);
    let forms = std::iter::once(first).chain(added.forms.iter().map(|&form| shift.expr(form))).collect();
    let clause =
        Clause { parameters: Box::default(), has_rest: false, body: program.exprs.push(Expr::Sequence(forms)) };
    let lambda = program.lambdas.push(Lambda { name: None, clauses: Box::new([clause]), in_prelude: true });
    // A lambda needs an expression that makes it. The first form has run already, so this one never will.
    let maker = program.exprs.push(Expr::Lambda(lambda));
    program.forms.insert(0, maker);
    program.prelude_forms += 1;
    lambda
}
