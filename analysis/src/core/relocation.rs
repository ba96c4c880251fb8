//! Copies expressions from one program into another, where their ids differ.

use super::{
    Clause, ConstantId, Expr, ExprId, Lambda, LambdaId, Permissions, Quoted, QuotedCell, QuotedId, RecordProcedureId,
    VarId,
};

/// The id in the new program for each id of the old one.
pub(crate) trait Relocation {
    fn expr(&mut self, id: ExprId) -> ExprId;
    fn variable(&mut self, id: VarId) -> VarId;
    fn constant(&mut self, id: ConstantId) -> ConstantId;
    fn quoted(&mut self, id: QuotedId) -> QuotedId;
    fn lambda(&mut self, id: LambdaId) -> LambdaId;
    fn record_procedure(&mut self, id: RecordProcedureId) -> RecordProcedureId;
    fn permissions(&mut self, set: Permissions) -> Permissions;

    fn exprs(&mut self, ids: &[ExprId]) -> Box<[ExprId]> {
        ids.iter().map(|&id| self.expr(id)).collect()
    }

    fn variables(&mut self, ids: &[VarId]) -> Box<[VarId]> {
        ids.iter().map(|&id| self.variable(id)).collect()
    }
}

impl Expr {
    #[inline]
    pub(crate) fn relocated(&self, to: &mut impl Relocation) -> Self {
        match *self {
            Self::Constant(id) => Self::Constant(to.constant(id)),
            Self::Quoted(id) => Self::Quoted(to.quoted(id)),
            Self::Variable(id) => Self::Variable(to.variable(id)),
            Self::Builtin(id) => Self::Builtin(id),
            Self::RecordProcedure(id) => Self::RecordProcedure(to.record_procedure(id)),
            Self::Lambda(id) => Self::Lambda(to.lambda(id)),
            Self::Call { operator, ref operands } => {
                Self::Call { operator: to.expr(operator), operands: operands.iter().map(|&id| to.expr(id)).collect() }
            }
            Self::If { test, then, otherwise } => {
                Self::If { test: to.expr(test), then: to.expr(then), otherwise: to.expr(otherwise) }
            }
            Self::Or(ref items) => Self::Or(to.exprs(items)),
            Self::Matches { key, ref constants } => {
                Self::Matches { key: to.expr(key), constants: constants.iter().map(|&id| to.constant(id)).collect() }
            }
            Self::Sequence(ref items) => Self::Sequence(to.exprs(items)),
            Self::Let { ref variables, ref inits, body } => {
                Self::Let { inits: to.exprs(inits), variables: to.variables(variables), body: to.expr(body) }
            }
            Self::Letrec { ref variables, body } => {
                Self::Letrec { variables: to.variables(variables), body: to.expr(body) }
            }
            Self::Define { variable, value } => Self::Define { variable: to.variable(variable), value: to.expr(value) },
            Self::Set { variable, value, yields_old } => {
                Self::Set { variable: to.variable(variable), value: to.expr(value), yields_old }
            }
            Self::Frame { permissions, body } => {
                Self::Frame { permissions: to.permissions(permissions), body: to.expr(body) }
            }
            Self::Grant { permissions, withheld, body } => Self::Grant {
                permissions: to.permissions(permissions),
                withheld: to.permissions(withheld),
                body: to.expr(body),
            },
            Self::Permitted(set) => Self::Permitted(to.permissions(set)),
            Self::Fail => Self::Fail,
            Self::Suspend(id) => Self::Suspend(to.lambda(id)),
            Self::Demand(inner) => Self::Demand(to.expr(inner)),
            Self::Opaque { ref reads, ref assigns } => {
                Self::Opaque { reads: to.exprs(reads), assigns: to.variables(assigns) }
            }
        }
    }
}

impl Quoted {
    pub(crate) fn relocated(&self, to: &mut impl Relocation) -> Self {
        let cell = |cell: &QuotedCell| match *cell {
            QuotedCell::Constant(id) => QuotedCell::Constant(to.constant(id)),
            ref other => other.clone(),
        };
        Self { cells: self.cells.iter().map(cell).collect() }
    }
}

impl Lambda {
    pub(crate) fn relocated(&self, to: &mut impl Relocation) -> Self {
        let clause = |clause: &Clause| Clause {
            parameters: to.variables(&clause.parameters),
            has_rest: clause.has_rest,
            body: to.expr(clause.body),
        };
        Self {
            name: self.name.clone(),
            clauses: self.clauses.iter().map(clause).collect(),
            in_prelude: self.in_prelude,
            options: self.options.clone(),
        }
    }
}
