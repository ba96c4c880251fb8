//! Makes core expressions, each with its origin.

use smol_str::SmolStr;

use super::scopes::{Form, SyntaxShape};
use crate::builtins::BuiltinId;
use crate::core::{Clause, Constant, Expr, ExprId, Lambda, LambdaId, Program, VarId, Variable};
use crate::source_map::{Origin, SourceMap};

/// How many expressions are made between checks for cancellation.
const POLL_INTERVAL: u32 = 4096;

pub(super) struct CoreBuilder<'a> {
    pub(super) program: Program,
    pub(super) map: SourceMap,
    /// The code being built is in a top-level form with a syntax error.
    pub(super) is_broken: bool,
    pub(super) poll: &'a dyn Fn(),
}

impl CoreBuilder<'_> {
    pub(super) fn constant_of(&self, form: Form<'_>) -> Option<&Constant> {
        if let SyntaxShape::Constant(id) = form.shape { Some(self.program.constant(id)) } else { None }
    }

    pub(super) fn string_of(&self, form: Form<'_>) -> Option<&str> {
        if let Constant::String(text) = self.constant_of(form)? { Some(text) } else { None }
    }

    pub(super) fn new_variable(&mut self, name: impl Into<SmolStr>, origin: Origin) -> VarId {
        self.map.variables.push(origin);
        self.program.variables.push(Variable { name: name.into() })
    }

    pub(super) fn emit(&mut self, mut expr: Expr, origin: Origin) -> ExprId {
        // A missing parenthesis changes what is called and tested, so no finding may rest on either.
        if self.is_broken && matches!(expr, Expr::Call { .. } | Expr::If { .. } | Expr::Or(_)) {
            expr = Expr::Opaque { reads: expr.children().collect(), assigns: Box::default() };
        }
        self.emit_as_is(expr, origin)
    }

    pub(super) fn emit_as_is(&mut self, expr: Expr, origin: Origin) -> ExprId {
        let id = self.program.exprs.push(expr);
        if id.0.is_multiple_of(POLL_INTERVAL) {
            (self.poll)();
        }
        self.map.exprs.push(origin)
    }

    pub(super) fn constant(&mut self, constant: Constant, origin: Origin) -> ExprId {
        let id = self.program.intern(constant);
        self.emit(Expr::Constant(id), origin)
    }

    pub(super) fn unspecified(&mut self, origin: Origin) -> ExprId {
        self.constant(Constant::Unspecified, origin)
    }

    pub(super) fn variable(&mut self, variable: VarId, origin: Origin) -> ExprId {
        self.emit(Expr::Variable(variable), origin)
    }

    /// A value that we know nothing about, made from `reads`.
    pub(super) fn unknown(&mut self, reads: &[ExprId], origin: Origin) -> ExprId {
        self.emit(Expr::Opaque { reads: reads.into(), assigns: Box::default() }, origin)
    }

    pub(super) fn builtin(&mut self, id: BuiltinId, origin: Origin) -> ExprId {
        self.emit(Expr::Builtin(id), origin)
    }

    pub(super) fn call(&mut self, operator: ExprId, operands: impl AsRef<[ExprId]>, origin: Origin) -> ExprId {
        self.emit(Expr::Call { operator, operands: operands.as_ref().into() }, origin)
    }

    pub(super) fn call_builtin(&mut self, name: &str, operands: impl AsRef<[ExprId]>, origin: Origin) -> ExprId {
        let derived = if let Origin::Written(node) = origin { Origin::Derived(node) } else { origin };
        let operator = match BuiltinId::named(name) {
            Some(id) => self.builtin(id, derived),
            None => self.unknown(&[], derived),
        };
        self.call(operator, operands, origin)
    }

    /// Calls a builtin on the values of variables.
    pub(super) fn call_on(&mut self, name: &str, variables: &[VarId], origin: Origin) -> ExprId {
        let operands = self.variables(variables, origin);
        self.call_builtin(name, operands, origin)
    }

    pub(super) fn call_variable(&mut self, operator: VarId, operands: &[VarId], origin: Origin) -> ExprId {
        let (operator, operands) = (self.variable(operator, origin), self.variables(operands, origin));
        self.call(operator, operands, origin)
    }

    pub(super) fn variables(&mut self, variables: &[VarId], origin: Origin) -> Vec<ExprId> {
        variables.iter().map(|&variable| self.variable(variable, origin)).collect()
    }

    /// Either of two expressions.
    pub(super) fn either(&mut self, one: ExprId, other: ExprId, origin: Origin) -> ExprId {
        let test = self.unknown(&[], origin);
        self.branch(test, one, other, origin)
    }

    pub(super) fn perhaps(&mut self, expr: ExprId, origin: Origin) -> ExprId {
        let nothing = self.unspecified(origin);
        self.either(expr, nothing, origin)
    }

    /// Raises an error.
    pub(super) fn error(&mut self, message: &str, irritant: VarId, origin: Origin) -> ExprId {
        let operands = [self.constant(Constant::String(message.into()), origin), self.variable(irritant, origin)];
        self.call_builtin("error", operands, origin)
    }

    pub(super) fn branch(&mut self, test: ExprId, then: ExprId, otherwise: ExprId, origin: Origin) -> ExprId {
        self.emit(Expr::If { test, then, otherwise }, origin)
    }

    pub(super) fn sequence(&mut self, items: Vec<ExprId>, origin: Origin) -> ExprId {
        match items[..] {
            [] => self.unspecified(origin),
            [only] if !matches!(origin, Origin::Written(_)) => only,
            _ => self.emit(Expr::Sequence(items.into()), origin),
        }
    }

    pub(super) fn let_one(&mut self, variable: VarId, init: ExprId, body: ExprId, origin: Origin) -> ExprId {
        self.emit(Expr::Let { variables: [variable].into(), inits: [init].into(), body }, origin)
    }

    pub(super) fn assign(&mut self, variable: VarId, value: ExprId, origin: Origin) -> ExprId {
        self.emit(Expr::Set { variable, value, yields_old: false }, origin)
    }

    pub(super) fn new_lambda(&mut self, clauses: Box<[Clause]>, origin: Origin) -> LambdaId {
        self.map.lambdas.push(origin);
        self.program.lambdas.push(Lambda::new(clauses, origin == Origin::Prelude))
    }

    pub(super) fn lambda(&mut self, clause: Clause, origin: Origin) -> ExprId {
        let lambda = self.new_lambda([clause].into(), origin);
        self.emit(Expr::Lambda(lambda), origin)
    }

    pub(super) fn procedure(&mut self, parameters: &[VarId], body: ExprId, origin: Origin) -> ExprId {
        self.lambda(Clause { parameters: parameters.into(), has_rest: false, body }, origin)
    }

    pub(super) fn thunk(&mut self, body: ExprId, origin: Origin) -> ExprId {
        self.lambda(Clause { parameters: Box::default(), has_rest: false, body }, origin)
    }

    /// Gives `value` a name if it is a lambda without one.
    pub(super) fn name_lambda(&mut self, value: ExprId, name: &str) -> bool {
        let Expr::Lambda(lambda) = self.program.exprs[value] else { return false };
        self.program.lambdas[lambda].name.get_or_insert_with(|| SmolStr::new(name));
        true
    }
}
