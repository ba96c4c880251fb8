//! A primitive that is passed as a value may be called on thunks, so it travels inside a lambda that forces them.

use smol_str::SmolStr;

use super::ThunkPass;
use super::strictness::{self, Need, named};
use crate::builtins::BuiltinId;
use crate::core::{Clause, Expr, ExprId, Lambda, RecordOperation, RecordProcedureId, VarId};
use crate::source_map::Origin;

/// A builtin that takes any number of arguments gets exact clauses up to this many, which keep its calls precise.
const MAX_EXACT_ARGUMENTS: usize = 3;

impl ThunkPass<'_> {
    pub(super) fn builtin_as_value(&mut self, id: ExprId, builtin: BuiltinId) -> ExprId {
        let row = builtin.get();
        if strictness::is_constructor(row) {
            return id;
        }
        let in_prelude = std::mem::replace(&mut self.in_prelude, true);
        let most =
            if row.rest.is_some() { row.parameters.len().max(MAX_EXACT_ARGUMENTS) } else { row.parameters.len() };
        let mut clauses: Vec<Clause> = (row.required..=most).map(|count| self.exact_clause(builtin, count)).collect();
        clauses.extend(row.rest.map(|_| self.rest_clause(builtin)));
        self.in_prelude = in_prelude;
        self.wrapper(id, row.name.into(), clauses)
    }

    /// Fields are filled by need, as a pair's are.
    pub(super) fn record_procedure_as_value(&mut self, id: ExprId, procedure: RecordProcedureId) -> ExprId {
        let row = self.program.record_procedures[procedure].clone();
        if matches!(row.operation, RecordOperation::Construct(_)) {
            return id;
        }
        let (parameters, arguments) = self.parameters(row.operation.arity());
        let operands = arguments.into_iter().map(|argument| self.demanded(argument)).collect();
        let operator = self.add(Expr::RecordProcedure(procedure), Origin::Prelude);
        let call = self.add(Expr::Call { operator, operands }, Origin::Prelude);
        let body = self.demanded(call);
        self.wrapper(id, row.name, vec![Clause { parameters, has_rest: false, body }])
    }

    fn wrapper(&mut self, primitive: ExprId, name: SmolStr, clauses: Vec<Clause>) -> ExprId {
        self.map.lambdas.push(Origin::Prelude);
        let lambda = self.program.lambdas.push(Lambda { name: Some(name), ..Lambda::new(clauses, true) });
        let lambda = self.add(Expr::Lambda(lambda), self.derived_from(primitive));
        self.after_name(primitive, primitive, lambda)
    }

    /// New variables, and a reference to each.
    fn parameters(&mut self, count: usize) -> (Box<[VarId]>, Vec<ExprId>) {
        let mut parameter = |_| {
            let variable = self.new_variable("argument");
            (variable, self.add(Expr::Variable(variable), Origin::Prelude))
        };
        let (variables, references): (Vec<_>, _) = (0..count).map(&mut parameter).unzip();
        (variables.into(), references)
    }

    fn exact_clause(&mut self, builtin: BuiltinId, count: usize) -> Clause {
        let (parameters, arguments) = self.parameters(count);
        let operator = self.add(Expr::Builtin(builtin), Origin::Prelude);
        let call = self.add(Expr::Call { operator, operands: arguments.into() }, Origin::Prelude);
        Clause { parameters, has_rest: false, body: self.for_value(call) }
    }

    fn rest_clause(&mut self, builtin: BuiltinId) -> Clause {
        let builtin = strictness::stand_in(builtin.get()).unwrap_or(builtin);
        let (row, fixed) = (builtin.get(), builtin.get().parameters.len());
        let (parameters, arguments) = self.parameters(fixed + 1);
        let mut operands = vec![self.add(Expr::Builtin(builtin), Origin::Prelude)];
        for (index, argument) in arguments.into_iter().enumerate() {
            let need =
                if index < fixed { strictness::need(row, index, usize::MAX) } else { strictness::need_of_rest(row) };
            // The last argument of `apply` is a list to walk, wherever in the rest it falls.
            let need = if row.name == "apply" && index == fixed { Need::Inside("%force-deep") } else { need };
            operands.push(self.argument(argument, need));
        }
        let operator = self.add(Expr::Builtin(named("apply")), Origin::Prelude);
        let call = self.add(Expr::Call { operator, operands: operands.into() }, Origin::Prelude);
        let body = if strictness::may_yield_thunk(row) { self.demanded(call) } else { call };
        Clause { parameters, has_rest: true, body }
    }
}
