//! What the outcome of a test says about the variables in it.

use smallvec::SmallVec;

use super::{Kinds, Universe, Value};
use crate::builtins::Effect;
use crate::core::{
    Constant, ConstantId, Expr, ExprId, Layout, Primitive, Program, RecordOperation, RecordTypeId, VarId,
};

/// How many connectives deep a test is searched. Each level of a nested test searches again.
const MAX_TEST_DEPTH: u32 = 12;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Filter<'p> {
    Kinds(Kinds),
    Among(&'p [ConstantId]),
    Without(&'p [ConstantId]),
    Record(RecordTypeId),
    NotRecord(RecordTypeId),
}

impl Filter<'_> {
    /// The kinds that pass, if that leaves any out.
    fn kinds(self, program: &Program) -> Option<Kinds> {
        let kind = |&constant: &ConstantId| match program.constant(constant) {
            Constant::Boolean(_) => Kinds::BOOLEAN,
            Constant::Null => Kinds::NULL,
            Constant::Number(_) => Kinds::NUMBER,
            Constant::Char(_) => Kinds::CHAR,
            Constant::String(_) => Kinds::STRING,
            Constant::Symbol(_) => Kinds::SYMBOL,
            Constant::Keyword(_) | Constant::Unspecified => Kinds::ANY,
        };
        match self {
            Self::Kinds(kinds) => Some(kinds),
            Self::Among(constants) => Some(constants.iter().map(kind).collect()),
            Self::Record(_) => Some(Kinds::RECORD),
            Self::Without(_) | Self::NotRecord(_) => None,
        }
    }
}

impl Universe {
    pub(crate) fn narrow(&mut self, value: Value, filter: Filter<'_>) -> Value {
        match filter {
            Filter::Kinds(kinds) => self.restrict(value, kinds),
            Filter::Among(constants) => self.among(value, constants),
            Filter::Without(constants) => self.without(value, constants),
            Filter::Record(record) => self.records(value, record),
            Filter::NotRecord(record) => {
                let objects = self.retain(value.objects, |universe, id| !universe.is_record_of(id, record));
                Value { objects, ..value }
            }
        }
    }
}

/// The primitive that an operator always is.
pub(crate) fn known_primitive(program: &Program, layout: &Layout, operator: ExprId) -> Option<Primitive> {
    let definition = match program.exprs[operator] {
        Expr::Variable(variable) if !layout.bindings[variable].is_assigned => layout.bindings[variable].definition?,
        _ => operator,
    };
    match program.exprs[definition] {
        Expr::Builtin(builtin) => Some(Primitive::Builtin(builtin)),
        Expr::RecordProcedure(procedure) => Some(Primitive::Record(procedure)),
        _ => None,
    }
}

/// Reports what holds of each unassigned variable once `test` had this outcome, with a reference to it.
pub(crate) fn assumptions<'p>(
    program: &'p Program,
    layout: &Layout,
    test: ExprId,
    outcome: bool,
    report: &mut dyn FnMut(ExprId, VarId, Filter<'p>),
) {
    TestSearch { program, layout, report }.test(test, outcome, 0);
}

struct TestSearch<'p, 'a> {
    program: &'p Program,
    layout: &'a Layout,
    report: &'a mut dyn FnMut(ExprId, VarId, Filter<'p>),
}

impl<'p> TestSearch<'p, '_> {
    fn test(&mut self, test: ExprId, outcome: bool, depth: u32) {
        let program = self.program;
        match program.exprs[test] {
            _ if depth > MAX_TEST_DEPTH => {}
            Expr::Variable(_) => self.found(test, Filter::Kinds(if outcome { !Kinds::FALSE } else { Kinds::FALSE })),
            Expr::Matches { key, ref constants } => self.compared(key, constants, outcome),
            Expr::If { test, then, otherwise } if outcome && self.is_false(otherwise) => {
                self.test(test, true, depth + 1);
                self.test(then, true, depth + 1);
            }
            Expr::If { test, then, otherwise } if self.is_false(otherwise) => self.either(&[test, then], false, depth),
            Expr::Or(ref items) if outcome => self.either(items, true, depth),
            Expr::Sequence(ref items) if items.len() == 1 => self.test(items[0], outcome, depth + 1),
            Expr::Or(ref items) if !outcome => items.iter().for_each(|&item| self.test(item, false, depth + 1)),
            Expr::Call { operator, ref operands } => {
                if let Some(primitive) = known_primitive(program, self.layout, operator) {
                    self.call(primitive, operands, outcome, depth);
                } else {
                    self.predicate(operator, operands, outcome, depth);
                }
            }
            _ => {}
        }
    }

    /// One of the tests had the outcome. That says something of a variable only if each of them would.
    fn either(&mut self, tests: &[ExprId], outcome: bool, depth: u32) {
        let (program, layout) = (self.program, self.layout);
        let mut common: SmallVec<[(ExprId, VarId, Kinds); 2]> = SmallVec::new();
        for (index, &test) in tests.iter().enumerate() {
            let mut own: SmallVec<[(ExprId, VarId, Kinds); 2]> = SmallVec::new();
            let report = &mut |expr, variable, filter: Filter| {
                own.extend(filter.kinds(program).map(|kinds| (expr, variable, kinds)))
            };
            TestSearch { program, layout, report }.test(test, outcome, depth + 2);
            if index == 0 {
                common = own;
            } else {
                common.retain(|(_, variable, kinds)| {
                    own.iter().find(|it| it.1 == *variable).map(|it| *kinds |= it.2).is_some()
                });
            }
            if common.is_empty() {
                return;
            }
        }
        common.into_iter().for_each(|(expr, variable, kinds)| (self.report)(expr, variable, Filter::Kinds(kinds)));
    }

    /// A call of one of the program's own procedures says what its body does, of the operands for its parameters.
    fn predicate(&mut self, operator: ExprId, operands: &[ExprId], outcome: bool, depth: u32) {
        let (program, layout) = (self.program, self.layout);
        let Expr::Variable(name) = program.exprs[operator] else { return };
        let Some([clause]) = layout.bindings[name].fixed_lambda.map(|lambda| &program.lambdas[lambda].clauses[..])
        else {
            return;
        };
        if !clause.has_rest && clause.parameters.len() == operands.len() {
            let report = &mut |_, variable, filter| {
                if let Some(index) = clause.parameters.iter().position(|&parameter| parameter == variable) {
                    self.found(operands[index], filter);
                }
            };
            TestSearch { program, layout, report }.test(clause.body, outcome, depth + 4);
        }
    }

    fn call(&mut self, primitive: Primitive, operands: &[ExprId], outcome: bool, depth: u32) {
        let program = self.program;
        match (primitive, operands) {
            (Primitive::Builtin(builtin), _) => match (builtin.get().effect, operands) {
                (Effect::Tests { true_for: Kinds::FALSE, .. }, &[operand]) => self.test(operand, !outcome, depth + 1),
                (Effect::Tests { true_for, false_for }, &[operand]) => {
                    self.found(operand, Filter::Kinds(if outcome { true_for } else { false_for }));
                }
                (Effect::Same, &[a, b]) => {
                    for (key, other) in [(a, b), (b, a)] {
                        if let Expr::Constant(constant) = &program.exprs[other] {
                            self.compared(key, std::slice::from_ref(constant), outcome);
                        }
                    }
                }
                _ => {}
            },
            (Primitive::Record(id), &[operand]) if program.record_procedures[id].operation == RecordOperation::Test => {
                let record = program.record_procedures[id].record;
                if outcome {
                    self.found(operand, Filter::Record(record));
                } else if !program.record_types[record].is_local {
                    self.found(operand, Filter::NotRecord(record));
                }
            }
            (Primitive::Record(_), _) => {}
        }
    }

    fn compared(&mut self, key: ExprId, constants: &'p [ConstantId], outcome: bool) {
        self.found(key, if outcome { Filter::Among(constants) } else { Filter::Without(constants) });
    }

    fn is_false(&self, expr: ExprId) -> bool {
        matches!(self.program.exprs[expr], Expr::Constant(id) if *self.program.constant(id) == Constant::Boolean(false))
    }

    fn found(&mut self, expr: ExprId, filter: Filter<'p>) {
        if let Expr::Variable(variable) = self.program.exprs[expr]
            && !self.layout.bindings[variable].is_assigned
        {
            (self.report)(expr, variable, filter);
        }
    }
}
