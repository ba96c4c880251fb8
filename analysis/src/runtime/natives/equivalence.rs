//! `eqv?` and `equal?`.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{ConcreteValue, Runtime};
use crate::runtime::heap::{Address, Blob};
use crate::runtime::number::same_float;

/// How many containers `equal?` compares before it starts to look out for cycles and sharing.
const UNGUARDED_STEPS: usize = 20_000;

impl Runtime {
    #[inline]
    pub(crate) fn eqv(&self, a: ConcreteValue, b: ConcreteValue) -> bool {
        match (a, b) {
            (ConcreteValue::Real(a), ConcreteValue::Real(b)) => same_float(a, b),
            (ConcreteValue::BigInteger(a), ConcreteValue::BigInteger(b))
            | (ConcreteValue::OtherNumber(a), ConcreteValue::OtherNumber(b)) => {
                matches!((self.heap.blob(a), self.heap.blob(b)), (Blob::Number(a), Blob::Number(b)) if a.is_same(b))
            }
            _ => a == b,
        }
    }

    pub(crate) fn all_same(&self, values: &[ConcreteValue]) -> bool {
        values.windows(2).all(|pair| self.eqv(pair[0], pair[1]))
    }

    pub(crate) fn equal(&self, a: ConcreteValue, b: ConcreteValue) -> bool {
        let mut pending: SmallVec<[(ConcreteValue, ConcreteValue); 8]> = smallvec![(a, b)];
        let (mut steps, mut assumed) = (0, Classes::default());
        while let Some((a, b)) = pending.pop() {
            let mut is_new = |a: Address, b: Address| {
                steps += 1;
                a != b && (steps < UNGUARDED_STEPS || assumed.join(a, b))
            };
            match (a, b) {
                (ConcreteValue::Pair(a), ConcreteValue::Pair(b)) if is_new(a, b) => {
                    pending.extend([1, 0].map(|index| (self.heap.cell(a, index), self.heap.cell(b, index))));
                }
                (ConcreteValue::Vector(a), ConcreteValue::Vector(b))
                    if self.heap.block(a).len() != self.heap.block(b).len() =>
                {
                    return false;
                }
                (ConcreteValue::Vector(a), ConcreteValue::Vector(b)) if is_new(a, b) => {
                    steps += self.heap.block(a).len();
                    pending.extend(self.heap.block(a).iter().copied().zip(self.heap.block(b).iter().copied()).rev());
                }
                (ConcreteValue::Pair(_), ConcreteValue::Pair(_))
                | (ConcreteValue::Vector(_), ConcreteValue::Vector(_)) => {}
                (ConcreteValue::String(_), ConcreteValue::String(_)) if self.chars(a).ok() == self.chars(b).ok() => {}
                (ConcreteValue::Bytevector(_), ConcreteValue::Bytevector(_))
                    if self.bytes(a).ok() == self.bytes(b).ok() => {}
                _ if self.eqv(a, b) => {}
                _ => return false,
            }
        }
        true
    }
}

/// The containers that are taken to be equal, as a union-find forest.
#[derive(Default)]
struct Classes(FxHashMap<Address, Address>);

impl Classes {
    fn root(&mut self, mut member: Address) -> Address {
        while let Some(&parent) = self.0.get(&member) {
            let Some(&grandparent) = self.0.get(&parent) else { return parent };
            self.0.insert(member, grandparent);
            member = grandparent;
        }
        member
    }

    /// False if they were in one class already.
    fn join(&mut self, a: Address, b: Address) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.0.insert(a, b).is_none()
    }
}
