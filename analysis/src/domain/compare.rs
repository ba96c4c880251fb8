//! Equality, order and arithmetic on abstract values.

use smallvec::SmallVec;

use super::{Atom, Kinds, SetId, Universe, Value};
use crate::builtins::Arithmetic;
use crate::core::ConstantId;

type CheckedOperation = fn(i64, i64) -> Option<i64>;

/// Folding stops at this magnitude.
const MAX_FOLDED: i64 = 1 << 31;

/// Kinds whose members are the same exactly when their abstractions are.
const IDENTIFIABLE: Kinds =
    Kinds::BOOLEAN.union(Kinds::NULL).union(Kinds::INTEGER).union(Kinds::CHAR).union(Kinds::SYMBOL).union(Kinds::OTHER);

/// Kinds with one member.
const UNIQUE: Kinds = Kinds::BOOLEAN.union(Kinds::NULL);

impl Universe {
    /// Whether it is one known boolean, empty list, integer, character, symbol or keyword.
    pub(crate) fn is_identified(&self, value: Value) -> bool {
        let count = value.any.bits().count_ones() as usize + self.members(value.constants).len();
        count == 1 && UNIQUE.contains(value.any) && IDENTIFIABLE.contains(self.kinds(value))
    }

    pub(crate) fn may_be_same(&self, a: Value, b: Value) -> bool {
        let (left, right) = (self.kinds(a), self.kinds(b));
        let shared = left & right;
        let is_vague = |own: Kinds, other: Kinds| own.intersects(Kinds::VAGUE) && other.intersects(Kinds::PLAIN);
        is_vague(left, right)
            || is_vague(right, left)
            || !IDENTIFIABLE.contains(shared)
            || shared.intersects(a.any | b.any)
            || self.members(a.constants).iter().any(|id| self.members(b.constants).contains(id))
    }

    /// The result of `eq?`, `eqv?` or `equal?`.
    pub(crate) fn same(&self, a: Value, b: Value) -> Value {
        Value::boolean(self.may_be_same(a, b), !(a == b && self.is_identified(a)))
    }

    pub(crate) fn matches(&mut self, key: Value, constants: &[ConstantId]) -> Value {
        let may_match = constants.iter().any(|&constant| self.may_be_same(key, self.constant(constant)));
        Value::boolean(may_match, !self.without(key, constants).is_none())
    }

    /// What `value` may be if it is `eqv?` to none of the constants.
    pub(crate) fn without(&mut self, mut value: Value, constants: &[ConstantId]) -> Value {
        for &constant in constants {
            let constant = self.constant(constant);
            if self.is_identified(constant) {
                value.any -= constant.any;
                if let Some(&gone) = self.members(constant.constants).first() {
                    value.constants = self.retain(value.constants, |_, id| id != gone);
                }
            }
        }
        value
    }

    /// What `value` may be if it is `eqv?` or `equal?` to one of the constants.
    pub(crate) fn among(&mut self, value: Value, constants: &[ConstantId]) -> Value {
        let mut kept = Value::NONE;
        for &constant in constants {
            let constant = self.constant(constant);
            let part = if !self.is_identified(constant) {
                if constant == Value::UNSPECIFIED { value } else { self.restrict(value, self.kinds(constant)) }
            } else if self
                .may_be_same(Value { any: value.any - Kinds::VAGUE, objects: SetId::EMPTY, ..value }, constant)
            {
                constant
            } else {
                Value::NONE
            };
            kept = self.join(kept, part);
        }
        let vague = if value.any.contains(Kinds::PLAIN) { Value::NONE } else { self.only(value, Kinds::VAGUE) };
        self.join(kept, vague)
    }

    /// The members, if all are known integers.
    pub(crate) fn integers(&self, value: Value) -> Option<SmallVec<[i64; 4]>> {
        if (Value { constants: SetId::EMPTY, ..value }) != Value::NONE {
            return None;
        }
        let integer = |atom| if let Atom::Integer(integer) = atom { Some(integer) } else { None };
        self.atoms(value.constants).map(integer).collect()
    }

    /// Whether `a` and `b` may, and may not, stand in one of the orders that `holds` accepts.
    pub(super) fn order(&self, a: Value, b: Value, holds: impl Fn(std::cmp::Ordering) -> bool) -> (bool, bool) {
        let Some((left, right)) = self.integers(a).zip(self.integers(b)) else { return (true, true) };
        let outcomes = || left.iter().flat_map(|x| right.iter().map(|y| holds(x.cmp(y))));
        (outcomes().any(|outcome| outcome), outcomes().any(|outcome| !outcome))
    }

    pub(super) fn arithmetic(&mut self, operation: Arithmetic, arguments: &[Value], may_fold: bool) -> Value {
        if arguments.iter().any(|&argument| self.kinds(argument) != Kinds::INTEGER) {
            return Value::any(Kinds::NUMBER);
        }
        match self.fold(operation, arguments).filter(|_| may_fold) {
            Some(integer) => self.value_of(Atom::Integer(integer)),
            None => Value::any(Kinds::INTEGER),
        }
    }

    fn fold(&self, operation: Arithmetic, arguments: &[Value]) -> Option<i64> {
        let known = |&argument: &Value| match *self.members(argument.constants) {
            [id] if argument.any.is_empty() => match self.atom(id) {
                Atom::Integer(integer) => Some(integer),
                _ => None,
            },
            _ => None,
        };
        let (start, rest, combine): (i64, &[Value], CheckedOperation) = match (operation, arguments) {
            (Arithmetic::Add, _) => (0, arguments, i64::checked_add),
            (Arithmetic::Multiply, _) => (1, arguments, i64::checked_mul),
            (Arithmetic::Subtract, [_]) => (0, arguments, i64::checked_sub),
            (Arithmetic::Subtract, [first, rest @ ..]) => (known(first)?, rest, i64::checked_sub),
            _ => return None,
        };
        let result = rest.iter().try_fold(start, |total, argument| combine(total, known(argument)?))?;
        (-MAX_FOLDED..MAX_FOLDED).contains(&result).then_some(result)
    }
}
