//! Why a procedure refuses its arguments on sight, before it runs any code of the program's.

use rustc_hash::FxHashSet;

use super::Procedure;
use crate::builtins::{Builtin, ContainerPart, ControlBuiltin, Effect, ValueSource};
use crate::core::{Constant, Program, RecordOperation};
use crate::domain::{Atom, AtomId, Kinds, Universe, Value};

/// How far along a list an index or a length is followed.
const MAX_FOLLOWED: usize = 32;

const DIVISIONS: &[&str] = &[
    "quotient",
    "remainder",
    "modulo",
    "floor/",
    "truncate/",
    "floor-quotient",
    "floor-remainder",
    "truncate-quotient",
    "truncate-remainder",
];

/// Builtins that go to the end of their first argument.
const WALKERS: &[&str] = &["length", "reverse", "list->vector", "list->string"];

/// Each index is that of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    NotAProcedure,
    WrongArity,
    WrongType(usize),
    /// A chain such as `cadr` meets something that is not a pair.
    TooShallow,
    OutOfRange(usize),
    ZeroDivisor(usize),
    NotAList(usize),
    /// `apply` has a list of a length that its procedure refuses.
    WrongSpread,
}

/// Values, and what their containers hold.
pub(crate) struct Surface<'s> {
    pub(crate) program: &'s Program,
    pub(crate) universe: &'s Universe,
    pub(crate) field: &'s dyn Fn(AtomId, u32) -> Value,
}

impl Surface<'_> {
    /// An unspecified value is of no use to a builtin that is particular, whatever an implementation picks for it.
    pub(crate) fn lacks(&self, value: Value, kinds: Kinds) -> bool {
        !self.universe.may_be(Value { any: value.any - (Kinds::UNSPECIFIED - kinds), ..value }, kinds)
    }

    /// Other implementations can apply some of their own types, though none that `read` makes.
    pub(crate) fn may_apply_unknown(&self, operator: Value) -> bool {
        let is_datum = operator.any & (Kinds::BYTEVECTOR | Kinds::RECORD) == Kinds::BYTEVECTOR;
        operator.any.contains(Kinds::PROCEDURE)
            || operator.any.contains(Kinds::OTHER) && !is_datum
            || self.universe.may_be(operator, Kinds::VALUES | Kinds::THUNK)
    }

    pub(crate) fn takes(&self, callee: Procedure, count: usize) -> bool {
        match callee {
            Procedure::Continuation(_) => true,
            Procedure::Lambda(lambda) => self.program.lambdas[lambda].clause_for(count).is_some(),
            Procedure::Builtin(builtin) => builtin.get().accepts(count),
            Procedure::Record(id) => self.program.record_procedures[id].operation.arity() == count,
        }
    }

    /// Whether it is sure to be some procedure, and none that takes this many arguments.
    pub(crate) fn never_takes(&self, operator: Value, count: usize) -> bool {
        let mut callees = self.universe.atoms(operator.procedures).filter_map(Procedure::of).peekable();
        !self.may_apply_unknown(operator)
            && callees.peek().is_some()
            && callees.all(|callee| !self.takes(callee, count))
    }

    pub(crate) fn refusal(&self, callee: Procedure, arguments: &[Value]) -> Option<Refusal> {
        match callee {
            _ if !self.takes(callee, arguments.len()) => Some(Refusal::WrongArity),
            Procedure::Builtin(builtin) => self.of_builtin(builtin.get(), arguments),
            Procedure::Record(id) => {
                let procedure = &self.program.record_procedures[id];
                let needs_record = matches!(procedure.operation, RecordOperation::Get(_) | RecordOperation::Set(_));
                let record = arguments.first().filter(|_| needs_record)?;
                let is_own = |&id| self.universe.is_record_of(id, procedure.record);
                let may_fit =
                    record.any.contains(Kinds::RECORD) || self.universe.members(record.objects).iter().any(is_own);
                (!may_fit).then_some(Refusal::WrongType(0))
            }
            Procedure::Lambda(_) | Procedure::Continuation(_) => None,
        }
    }

    fn of_builtin(&self, builtin: &Builtin, arguments: &[Value]) -> Option<Refusal> {
        let is_refused =
            |&index: &usize| builtin.parameter(index).is_some_and(|kinds| self.lacks(arguments[index], kinds));
        if let Some(index) = (0..arguments.len()).find(is_refused) {
            return Some(Refusal::WrongType(index));
        }
        let last = arguments.len().checked_sub(1)?;
        let is_zero = |&index: &usize| self.universe.integers(arguments[index]).as_deref() == Some(&[0]);
        let is_improper = |&index: &usize| self.is_never_a_list(arguments[index]);
        match (&builtin.effect, builtin.name) {
            (Effect::Returns(flow @ ValueSource::Part(..)), _) => {
                self.parts(flow, arguments[0])?.is_empty().then_some(Refusal::TooShallow)
            }
            (Effect::VectorRef | Effect::VectorSet, _) | (_, "string-ref" | "list-ref") => self
                .is_out_of_range(arguments[0], arguments[1], builtin.parameters[0])
                .then_some(Refusal::OutOfRange(1)),
            (Effect::Control(ControlBuiltin::Apply), _) if last > 0 => match self.lengths(arguments[last]) {
                _ if is_improper(&last) => Some(Refusal::NotAList(last)),
                lengths => lengths?
                    .iter()
                    .all(|length| self.never_takes(arguments[0], last - 1 + length))
                    .then_some(Refusal::WrongSpread),
            },
            // Some implementations divide an inexact number by an exact zero.
            (_, "/") if last == 0 || self.universe.may_be(arguments[0], Kinds::INTEGER) => {
                (last.min(1)..=last).find(is_zero).map(Refusal::ZeroDivisor)
            }
            (_, "append") => (0..last).find(is_improper).map(Refusal::NotAList),
            (_, name) if DIVISIONS.contains(&name) && self.universe.may_be(arguments[0], Kinds::INTEGER) => {
                Some(last).filter(is_zero).map(Refusal::ZeroDivisor)
            }
            (_, name) if WALKERS.contains(&name) => Some(0).filter(is_improper).map(Refusal::NotAList),
            _ => None,
        }
    }

    fn is_opaque(&self, value: Value, kind: Kinds) -> bool {
        value.any.intersects(kind) || self.universe.may_be(value, Kinds::VAGUE | Kinds::THUNK)
    }

    fn objects(&self, value: Value, kind: Kinds) -> impl Iterator<Item = AtomId> {
        self.universe.members(value.objects).iter().copied().filter(move |&id| self.universe.kind_of(id) == kind)
    }

    /// One field of the pairs among these values, if we can see into them all.
    fn step(&self, values: &[Value], field: u32) -> Option<Vec<Value>> {
        let mut parts = Vec::new();
        for &value in values {
            if self.is_opaque(value, Kinds::PAIR) {
                return None;
            }
            parts.extend(self.objects(value, Kinds::PAIR).map(|pair| (self.field)(pair, field)));
        }
        parts.sort_unstable_by_key(|part| (part.any.bits(), part.objects));
        parts.dedup_by_key(|part| (part.any, part.objects));
        Some(parts)
    }

    /// What a chain of cars and cdrs gives.
    fn parts(&self, flow: &ValueSource, argument: Value) -> Option<Vec<Value>> {
        match *flow {
            ValueSource::Argument(0) => Some(vec![argument]),
            ValueSource::Part(ContainerPart::Field(Kinds::PAIR, field), of) => {
                self.step(&self.parts(of, argument)?, field)
            }
            _ => None,
        }
    }

    /// The lengths that a list may have, if there are only a few.
    fn lengths(&self, list: Value) -> Option<Vec<usize>> {
        let (mut lengths, mut tails) = (Vec::new(), vec![list]);
        for length in 0..MAX_FOLLOWED {
            lengths.extend(tails.iter().any(|tail| tail.any.contains(Kinds::NULL)).then_some(length));
            let next = self.step(&tails, 1).filter(|next| *next != tails && next.len() <= MAX_FOLLOWED)?;
            if next.is_empty() {
                return Some(lengths).filter(|lengths| !lengths.is_empty());
            }
            tails = next;
        }
        None
    }

    fn is_never_a_list(&self, value: Value) -> bool {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(tail) = pending.pop() {
            if tail != Value::UNSPECIFIED && (tail.is_none() || self.is_opaque(tail, Kinds::LIST)) {
                return false;
            }
            pending.extend(
                self.objects(tail, Kinds::PAIR).filter(|&pair| seen.insert(pair)).map(|pair| (self.field)(pair, 1)),
            );
        }
        true
    }

    fn is_out_of_range(&self, container: Value, index: Value, kind: Kinds) -> bool {
        let Some(indices) = self.universe.integers(index).filter(|indices| !indices.is_empty()) else { return false };
        let longest = || match kind {
            _ if self.is_opaque(container, kind) => None,
            Kinds::PAIR => self.lengths(container)?.last().copied(),
            Kinds::VECTOR => {
                let shapes = self.objects(container, kind).map(|vector| self.universe.object(vector).shape);
                shapes
                    .map(|shape| (!shape.is_summary).then_some(shape.fields as usize))
                    .try_fold(0, |most, own| Some(most.max(own?)))
            }
            _ => {
                let length = |atom| match atom {
                    Atom::Constant(id) if let Constant::String(text) = self.program.constant(id) => {
                        Some(text.chars().count())
                    }
                    _ => None,
                };
                self.universe.atoms(container.constants).filter_map(length).max()
            }
        };
        indices.iter().all(|&index| index < 0 || longest().is_some_and(|length| index as usize >= length))
    }
}
