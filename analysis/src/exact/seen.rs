//! The values that a run gave to each expression and variable.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::choices::is_some_number;
use crate::builtins::Kinds;
use crate::core::{Expr, ExprId, LambdaId, Primitive, Program, RecordTypeId, Table, VarId};
use crate::machine::Rules;
use crate::runtime::Runtime;
use crate::runtime::concrete::Concrete;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

/// How many integers, characters and symbols are kept for one place. With more, only their kinds are.
const MAX_SCALARS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SeenProcedure {
    Lambda(LambdaId),
    Primitive(Primitive),
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Scalar {
    Integer(i64),
    Char(char),
    Symbol(SmolStr),
}

#[derive(Clone, Default)]
pub(crate) struct Seen {
    pub(crate) kinds: Kinds,
    /// The kinds that it has only these members of.
    pub(crate) listed: Kinds,
    pub(crate) scalars: Vec<Scalar>,
    pub(crate) procedures: SmallVec<[SeenProcedure; 2]>,
    pub(crate) records: SmallVec<[RecordTypeId; 2]>,
    /// The scalars of the run that is under way.
    pending: Vec<ConcreteValue>,
}

#[derive(Default)]
pub(crate) struct Sightings {
    /// Most runs reach little of a large program.
    pub(crate) exprs: Table<ExprId, Option<Box<Seen>>>,
    pub(crate) variables: Table<VarId, Option<Box<Seen>>>,
    pub(crate) evaluated: FixedBitSet,
    /// The kinds that an unspecified value may have had elsewhere.
    unspecified: Kinds,
}

impl Seen {
    #[inline]
    fn add(&mut self, value: ConcreteValue, runtime: &Runtime) {
        let kind = if is_some_number(value) { Kinds::NUMBER } else { value.kind() };
        let is_scalar = matches!(value, ConcreteValue::Integer(_) | ConcreteValue::Char(_) | ConcreteValue::Symbol(_));
        if is_scalar && !self.kinds.contains(kind) {
            self.listed |= kind;
        }
        self.kinds |= kind;
        match value {
            _ if self.listed.intersects(kind) && (!is_scalar || !self.pending.contains(&value)) => {
                if is_scalar && self.pending.len() < MAX_SCALARS {
                    self.pending.push(value);
                } else {
                    self.listed -= kind;
                    self.pending.retain(|other| !other.is(kind));
                }
            }
            ConcreteValue::Closure(lambda, _) => add_once(&mut self.procedures, SeenProcedure::Lambda(lambda)),
            ConcreteValue::Primitive(primitive) => add_once(&mut self.procedures, SeenProcedure::Primitive(primitive)),
            ConcreteValue::Record(record) => add_once(&mut self.records, RecordTypeId(runtime.heap.tag(record))),
            _ => {}
        }
    }

    fn end_run(&mut self, runtime: &Runtime) {
        if self.pending.iter().any(|&value| runtime.is_generated(value)) {
            self.listed -= Kinds::SYMBOL;
        }
        let scalar = |value: ConcreteValue| match value {
            ConcreteValue::Integer(integer) => Some(Scalar::Integer(integer)),
            ConcreteValue::Char(character) => Some(Scalar::Char(character)),
            ConcreteValue::Symbol(symbol) => Some(Scalar::Symbol(runtime.name(symbol).into())),
            _ => None,
        };
        for scalar in self.pending.drain(..).filter_map(scalar) {
            if !self.scalars.contains(&scalar) {
                self.scalars.push(scalar);
            }
        }
    }

    fn settle(&mut self, unspecified: Kinds) {
        if self.kinds.contains(Kinds::UNSPECIFIED) && !unspecified.is_empty() {
            *self = Self::default();
        }
        self.scalars.retain(|scalar| {
            self.listed.intersects(match scalar {
                Scalar::Integer(_) => Kinds::INTEGER,
                Scalar::Char(_) => Kinds::CHAR,
                Scalar::Symbol(_) => Kinds::SYMBOL,
            })
        });
    }
}

#[inline]
fn add_once<T: PartialEq>(items: &mut SmallVec<[T; 2]>, item: T) {
    if !items.contains(&item) {
        items.push(item);
    }
}

impl Sightings {
    pub(super) fn new(program: &Program) -> Self {
        Self {
            exprs: Table::filled(None, program.exprs.len()),
            variables: Table::filled(None, program.variables.len()),
            evaluated: FixedBitSet::with_capacity(program.exprs.len()),
            unspecified: Kinds::empty(),
        }
    }

    /// An expression starts, perhaps just after variables were bound.
    #[inline]
    pub(super) fn start(&mut self, expr: ExprId, rules: Rules, machine: &mut Concrete, env: Address) {
        let place = &rules.layout.places[expr];
        let bound: &[VarId] = match place.parent.map(|parent| &rules.program.exprs[parent]) {
            None => rules.layout.clause_of(rules.program, place.body).map_or(&[], |clause| &clause.parameters),
            Some(Expr::Let { variables, body, .. }) if *body == expr => variables,
            Some(_) => &[],
        };
        bound.iter().for_each(|&variable| self.read(variable, machine, env));
    }

    #[inline]
    pub(super) fn finish(
        &mut self,
        expr: ExprId,
        value: ConcreteValue,
        rules: Rules,
        machine: &mut Concrete,
        env: Address,
    ) {
        let code = &rules.program.exprs[expr];
        // A tail call's value goes straight to the caller, so only part of what such an expression gives is seen.
        if !rules.layout.places[expr].is_tail || code.child(0).is_none() {
            self.exprs[expr].get_or_insert_default().add(value, &machine.runtime);
        }
        if let Expr::Define { variable, .. } | Expr::Set { variable, .. } = *code {
            self.read(variable, machine, env);
        }
    }

    #[inline]
    fn read(&mut self, variable: VarId, machine: &mut Concrete, env: Address) {
        let value = *machine.location(variable, env);
        self.variables[variable].get_or_insert_default().add(value, &machine.runtime);
    }

    /// A symbol means something only in its own run. A run in another order may follow.
    pub(super) fn end_run(&mut self, runtime: &Runtime, unspecified: Kinds) {
        self.unspecified |= unspecified;
        self.exprs.iter_mut().chain(self.variables.iter_mut()).flatten().for_each(|seen| seen.end_run(runtime));
    }

    pub(super) fn finished(mut self) -> Self {
        self.exprs.iter_mut().chain(self.variables.iter_mut()).flatten().for_each(|seen| seen.settle(self.unspecified));
        self
    }
}
