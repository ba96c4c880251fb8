//! The containers that a probe makes, beside the solver's.

use super::Prober;
use crate::core::ExprId;
use crate::domain::{AbstractHeap, Atom, AtomId, Context, Object, ObjectShape, Universe, Value};

impl Prober<'_> {
    pub(super) fn field_of(&self, id: AtomId, field: u32) -> Value {
        let (object, open) = (self.universe.object(id), self.facts.open());
        let known = match object.context {
            // Other callers may change what it holds in ways that the solver has not seen.
            _ if self.is_hypothetical => None,
            Context::Solver(_) => Some(open.heap.field(id, field)),
            Context::Machine(_) if open.mutated.intersects(object.shape.kind) => None,
            Context::Machine(_) => self.fields.get(&(id, field)).copied(),
        };
        known.filter(|value| !value.is_none()).unwrap_or(Value::UNKNOWN)
    }
}

impl AbstractHeap for Prober<'_> {
    const FOLDS: bool = true;

    fn universe(&mut self) -> &mut Universe {
        &mut self.universe
    }

    fn allocate(&mut self, index: u16, shape: ObjectShape) -> AtomId {
        self.allocations += 1;
        self.universe.id_of(Atom::Object(Object {
            site: ExprId(0),
            index,
            context: Context::Machine(u32::MAX - self.allocations),
            shape,
        }))
    }

    fn initialise(&mut self, object: AtomId, field: u32, value: Value) {
        let known = self.fields.get(&(object, field)).copied().unwrap_or(Value::NONE);
        self.fields.insert((object, field), self.universe.join(known, value));
    }

    fn read(&mut self, object: AtomId, field: u32) -> Value {
        self.fuel = self.fuel.saturating_sub(1);
        self.field_of(object, field)
    }

    /// The solver already has every write that the program makes.
    fn write(&mut self, _: AtomId, _: u32, _: Value, _: bool) {}

    fn escape(&mut self, _: Value) {}
}
