//! Brings what the machine saw into the solver's terms.

use rustc_hash::FxHashSet;

use super::{Atom, AtomId, Context, Kinds, SetId, Universe, Value};
use crate::core::{ExprId, LambdaId, Primitive, RecordTypeId};

/// What the two engines' atoms are compared by, since their contexts differ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum AtomClass {
    Lambda(LambdaId),
    Primitive(Primitive),
    Continuation(ExprId),
    /// The machine's continuations are closures of the prelude, and do not know their site.
    SomeContinuation,
    Container(Kinds, Option<RecordTypeId>),
    Thunk(ExprId),
    Other,
}

impl Universe {
    fn class(&self, id: AtomId, continuations: &[LambdaId]) -> AtomClass {
        match self.atom(id) {
            Atom::Closure(lambda, _) if continuations.contains(&lambda) => AtomClass::SomeContinuation,
            Atom::Closure(lambda, _) => AtomClass::Lambda(lambda),
            Atom::Primitive(primitive) => AtomClass::Primitive(primitive),
            Atom::Continuation(site, _) => AtomClass::Continuation(site),
            Atom::Object(object) if object.shape.kind == Kinds::THUNK => AtomClass::Thunk(object.site),
            Atom::Object(object) => AtomClass::Container(object.shape.kind, object.shape.record),
            Atom::Integer(_) | Atom::Constant(_) | Atom::Frames(_) => AtomClass::Other,
        }
    }

    /// The members of `solved` that stand for something in `seen`.
    fn counterparts(&mut self, solved: SetId, seen: SetId, any: Kinds, continuations: &[LambdaId]) -> SetId {
        if solved == seen || solved == SetId::EMPTY {
            return solved;
        }
        let classes: FxHashSet<AtomClass> =
            self.members(seen).iter().map(|&id| self.class(id, continuations)).collect();
        self.retain(solved, |universe, id| {
            let class = universe.class(id, continuations);
            any.contains(universe.kind_of(id))
                || classes.contains(&class)
                || matches!(class, AtomClass::Continuation(_)) && classes.contains(&AtomClass::SomeContinuation)
        })
    }

    /// The values that both engines allow. `continuations` are the prelude's lambdas for continuations.
    pub(crate) fn meet(&mut self, solved: Value, seen: Value, continuations: &[LambdaId]) -> Value {
        if solved == seen {
            return solved;
        }
        // Where one engine says "unspecified", the other may have followed it into a test and named its kind.
        let vague = |universe: &Self, own: Value, other: Value| {
            if universe.may_be(own, Kinds::UNSPECIFIED) {
                other.any & (Kinds::PLAIN - Kinds::UNSPECIFIED)
            } else {
                Kinds::empty()
            }
        };
        let seen_kinds = self.kinds(Value { constants: SetId::EMPTY, ..seen });
        let any = solved.any & seen_kinds | vague(self, solved, seen) | vague(self, seen, solved);
        let allows = |universe: &Self, value: Value, id: AtomId| {
            value.any.contains(universe.kind_of(id)) || universe.members(value.constants).contains(&id)
        };
        let mut constants = self.copy_members(solved.constants);
        constants.extend_from_slice(self.members(seen.constants));
        constants
            .retain(|&mut id| !any.contains(self.kind_of(id)) && allows(self, solved, id) && allows(self, seen, id));
        Value {
            any,
            constants: self.set_of(constants),
            procedures: self.counterparts(solved.procedures, seen.procedures, seen.any, continuations),
            objects: self.counterparts(solved.objects, seen.objects, seen.any, continuations),
        }
    }

    /// All that the machine saw, with the solver's atoms for its containers and continuations.
    pub(crate) fn adopt(&mut self, solved: Value, seen: Value, continuations: &[LambdaId]) -> Value {
        let shared = self.meet(solved, seen, continuations);
        let mut procedures = self.copy_members(shared.procedures);
        for id in self.copy_members(seen.procedures) {
            match self.class(id, continuations) {
                AtomClass::Lambda(lambda) => procedures.push(self.id_of(Atom::Closure(lambda, Context::Solver(0)))),
                AtomClass::Primitive(_) => procedures.push(id),
                _ => {}
            }
        }
        let containers = self.kinds(Value { objects: seen.objects, ..Value::NONE });
        let unmatched = containers & Kinds::PLAIN & !self.kinds(shared);
        let adopted =
            Value { any: seen.any | unmatched, procedures: self.set_of(procedures), objects: SetId::EMPTY, ..seen };
        self.join(adopted, shared)
    }
}
