//! Adds one program to another that is running. Every id of the running one keeps its meaning.

use rustc_hash::FxHashMap;

use crate::core::{
    Clause, Constant, ConstantId, Expr, ExprId, Id, Lambda, LambdaId, Permissions, Program, Quoted, QuotedCell,
    RecordProcedure, VarId,
};

fn shifted<I: Id>(id: &mut I, by: usize) {
    *id = I::new(id.index() + by);
}

/// Gives a lambda that runs the added forms. `globals` has the running program's variable for each global that the
/// two share, and whether the added definition is only a placeholder.
pub(super) fn link(program: &mut Program, added: &Program, globals: &FxHashMap<VarId, (VarId, bool)>) -> LambdaId {
    let (exprs, lambdas, quoted) = (program.exprs.len(), program.lambdas.len(), program.quoted.len());
    let (variables, types, procedures) =
        (program.variables.len(), program.record_types.len(), program.record_procedures.len());
    let constants: Vec<ConstantId> = added.constants.iter().map(|constant| program.intern(constant.clone())).collect();
    let nothing = Expr::Constant(program.intern(Constant::Unspecified));
    let bits: Vec<_> =
        added.permissions.iter().map(|name| program.permissions.iter().position(|own| own == name)).collect();

    let expr = |id: &mut ExprId| shifted(id, exprs);
    let variable =
        |id: &mut VarId| *id = globals.get(id).map_or(VarId::new(id.index() + variables), |&(global, _)| global);
    let constant = |id: &mut ConstantId| *id = constants[id.index()];
    let permissions = |set: &mut Permissions| {
        *set = bits.iter().enumerate().filter_map(|(bit, own)| Some((*set >> bit & 1) << (*own)?)).sum();
    };
    for (_, original) in added.exprs.iter() {
        let mut copy = original.clone();
        match &mut copy {
            Expr::Define { variable, .. } if matches!(globals.get(variable), Some((_, true))) => copy = nothing.clone(),
            Expr::Constant(id) => constant(id),
            Expr::Quoted(id) => shifted(id, quoted),
            Expr::Variable(id) => variable(id),
            Expr::RecordProcedure(id) => shifted(id, procedures),
            Expr::Lambda(id) | Expr::Suspend(id) => shifted(id, lambdas),
            Expr::Call { operator, operands } => operands.iter_mut().chain([operator]).for_each(expr),
            Expr::If { test, then, otherwise } => [test, then, otherwise].into_iter().for_each(expr),
            Expr::Or(items) | Expr::Sequence(items) => items.iter_mut().for_each(expr),
            Expr::Matches { key, constants } => {
                expr(key);
                constants.iter_mut().for_each(constant);
            }
            Expr::Let { variables, inits, body } => {
                variables.iter_mut().for_each(variable);
                inits.iter_mut().chain([body]).for_each(expr);
            }
            Expr::Letrec { variables, body } => {
                variables.iter_mut().for_each(variable);
                expr(body);
            }
            Expr::Define { variable: id, value } | Expr::Set { variable: id, value, .. } => {
                variable(id);
                expr(value);
            }
            Expr::Frame { permissions: set, body } | Expr::Grant { permissions: set, body } => {
                permissions(set);
                expr(body);
            }
            Expr::Permitted(set) => permissions(set),
            Expr::Demand(inner) => expr(inner),
            Expr::Opaque { .. } => copy = Expr::Opaque { reads: Box::default(), assigns: Box::default() },
            Expr::Builtin(_) | Expr::Fail => {}
        }
        program.exprs.push(copy);
    }
    // Like the prelude, added code has no place in a file.
    for (_, lambda) in added.lambdas.iter() {
        let mut copy = Lambda { in_prelude: true, ..lambda.clone() };
        for clause in &mut copy.clauses {
            clause.parameters.iter_mut().for_each(variable);
            expr(&mut clause.body);
        }
        program.lambdas.push(copy);
    }
    for (_, Quoted { cells }) in added.quoted.iter() {
        let cell = |cell: &QuotedCell| match cell {
            QuotedCell::Constant(id) => QuotedCell::Constant(constants[id.index()]),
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
    added.record_types.iter().for_each(|(_, record)| _ = program.record_types.push(record.clone()));
    for (&builtin, lambda) in &added.implementations {
        program.implementations.entry(builtin).or_insert(LambdaId::new(lambda.index() + lambdas));
    }

    let first = program.exprs.push(nothing);
    let forms =
        std::iter::once(first).chain(added.forms.iter().map(|form| ExprId::new(form.index() + exprs))).collect();
    let clause =
        Clause { parameters: Box::default(), has_rest: false, body: program.exprs.push(Expr::Sequence(forms)) };
    let lambda = program.lambdas.push(Lambda { name: None, clauses: Box::new([clause]), in_prelude: true });
    // A lambda needs an expression that makes it. The first form has run already, so this one never will.
    let maker = program.exprs.push(Expr::Lambda(lambda));
    program.forms.insert(0, maker);
    program.prelude_forms += 1;
    lambda
}
