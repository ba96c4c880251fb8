//! Reading and writing cells, with strong updates where a cell is known to be one.

use super::AbstractMachine;
use super::store::{AbstractAddress, StoreEntry};
use crate::domain::{AbstractHeap, Atom, AtomId, Context, Kinds, Object, ObjectShape, Universe, Value};

impl AbstractMachine<'_, '_> {
    /// A new cell at an address. If the address is in use, it now stands for several.
    pub(super) fn allocate_cell(&mut self, address: AbstractAddress, value: Value, is_many: bool) {
        match self.store.find(address) {
            Ok(index) => {
                self.store.entries[index].is_many = true;
                self.write_entry(index, value, false);
            }
            Err(index) => {
                let is_many = is_many || self.options.is_global;
                self.store.entries.insert(index, StoreEntry { address, value, is_many, has_escaped: false });
                self.spent += (self.store.entries.len() - index) as u64 / 32;
                self.has_grown = true;
            }
        }
    }

    pub(super) fn write_cell(&mut self, address: AbstractAddress, value: Value, is_certain: bool) {
        match self.store.find(address) {
            Ok(index) => self.write_entry(index, value, is_certain),
            Err(_) => self.allocate_cell(address, value, false),
        }
    }

    fn write_entry(&mut self, index: usize, value: Value, is_certain: bool) {
        let entry = self.store.entries[index];
        if !(entry.has_escaped && self.can_change(entry.address)) {
            let new = if is_certain && !entry.is_many { value } else { self.shared.universe.join(entry.value, value) };
            self.store.entries[index].value = new;
            self.has_grown |= new != entry.value;
        }
        if entry.has_escaped {
            self.escape_all(&[value], &[]);
        }
    }

    /// None if the solver has to be asked.
    pub(super) fn read_cell(&self, address: AbstractAddress) -> Option<Value> {
        match self.store.get(address) {
            Some(entry) if entry.has_escaped && self.can_change(address) => None,
            entry => Some(entry.map_or(Value::NONE, |entry| entry.value)),
        }
    }

    fn is_own(&self, object: AtomId) -> bool {
        matches!(self.shared.universe.object(object).context, Context::Machine(_))
    }
}

impl AbstractHeap for AbstractMachine<'_, '_> {
    const FOLDS: bool = false;

    fn universe(&mut self) -> &mut Universe {
        &mut self.shared.universe
    }

    fn allocate(&mut self, index: u16, shape: ObjectShape) -> AtomId {
        let context = Context::Machine(self.time_of(self.env).0);
        let id = self.shared.universe.id_of(Atom::Object(Object { site: self.site, index, context, shape }));
        for field in 0..shape.fields {
            self.allocate_cell(AbstractAddress::field(id, field), Value::NONE, shape.is_summary);
        }
        id
    }

    fn initialise(&mut self, object: AtomId, field: u32, value: Value) {
        self.write_cell(AbstractAddress::field(object, field), value, false);
    }

    fn read(&mut self, object: AtomId, field: u32) -> Value {
        self.spent += 1;
        if !self.is_own(object) {
            // A run of the whole program gives up rather than change a literal.
            return self
                .region
                .map_or(&self.shared.solved.literal_heap, |region| &region.solution.heap)
                .field(object, field);
        }
        let value = self.read_cell(AbstractAddress::field(object, field));
        self.has_read_escaped |= value.is_none();
        value.unwrap_or(Value::NONE)
    }

    fn write(&mut self, object: AtomId, field: u32, value: Value, is_certain: bool) {
        if self.is_own(object) {
            self.write_cell(AbstractAddress::field(object, field), value, is_certain && !self.is_call_in_doubt);
        } else {
            self.needs_solver |= self.region.is_none();
            self.escape(value);
        }
    }

    fn is_one_object(&mut self, value: Value) -> bool {
        let &[only] = self.shared.universe.members(value.objects) else { return false };
        value == self.shared.universe.only_atom(only)
            && self.is_own(only)
            && self.shared.universe.kind_of(only) != Kinds::VALUES
            && self.store.get(AbstractAddress::field(only, 0)).is_some_and(|entry| !entry.is_many)
    }

    fn escape(&mut self, value: Value) {
        self.escape_all(&[value], &[]);
    }
}
