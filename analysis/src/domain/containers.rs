//! Pairs, vectors and other containers, over whichever store an engine has.

use std::ops::Range;

use smallvec::SmallVec;

use super::{AtomId, Kinds, ObjectShape, SetId, Universe, Value};
use crate::core::{Primitive, Program};
use crate::domain::Atom;

/// How many pairs of a new list are told apart. The last stands for the rest.
const MAX_EXACT_PAIRS: usize = 6;

/// How many items of a new vector, or of several values, are told apart.
const MAX_EXACT_ITEMS: usize = 40;
const MAX_FILLED_ITEMS: i64 = 16;

/// One way to pass the members of a list as arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spread {
    pub(crate) arguments: Vec<Value>,
    /// The last argument stands for one or more.
    pub(crate) is_open: bool,
}

impl Spread {
    pub(crate) fn of_any_length(argument: Value, limit: usize) -> Vec<Self> {
        (0..=limit).map(|count| Self { arguments: vec![argument; count], is_open: count == limit }).collect()
    }
}

/// A store, seen from the call being analysed.
pub(crate) trait AbstractHeap {
    /// Whether arithmetic on constants makes new constants. With per-state stores that would unroll loops.
    const FOLDS: bool;

    fn universe(&mut self) -> &mut Universe;
    /// The `index`th container that this call makes. Its fields are then given by `initialise`.
    fn allocate(&mut self, index: u16, shape: ObjectShape) -> AtomId;
    fn initialise(&mut self, object: AtomId, field: u32, value: Value);
    fn read(&mut self, object: AtomId, field: u32) -> Value;
    /// With `is_certain`, the write goes to this field and no other.
    fn write(&mut self, object: AtomId, field: u32, value: Value, is_certain: bool);
    /// Unknown code now holds the value.
    fn escape(&mut self, value: Value);

    /// Whether the value is known to stand for one container and no other.
    fn is_one_object(&mut self, _: Value) -> bool {
        false
    }

    fn make(&mut self, index: u16, shape: ObjectShape, fields: &[Value]) -> Value {
        let object = self.allocate(index, shape);
        for (field, &value) in fields.iter().enumerate() {
            self.initialise(object, field as u32, value);
        }
        self.universe().only_atom(object)
    }

    /// One field of every object in the set, which are all of one kind.
    fn read_each(&mut self, objects: SetId, field: u32) -> Value {
        read_each(self, objects, field)
    }

    fn field(&mut self, value: Value, kind: Kinds, field: u32) -> Value {
        let objects = self.universe().only(value, kind).objects;
        let found = self.read_each(objects, field);
        self.with_unseen(found, value, kind)
    }

    /// Adds what the containers in `value` that we cannot see into may hold.
    fn with_unseen(&mut self, found: Value, value: Value, kind: Kinds) -> Value {
        if value.any.contains(kind) {
            self.universe().join(found, Value::UNKNOWN)
        } else if self.universe().may_be(value, Kinds::UNSPECIFIED) && Kinds::PLAIN.contains(kind) {
            found.with(Kinds::UNSPECIFIED)
        } else {
            found
        }
    }

    /// The items of the vectors in `value` at `index`, or anywhere.
    fn items(&mut self, value: Value, index: Option<Value>) -> Value {
        let mut found = Value::NONE;
        for (object, field) in item_fields(self.universe(), value, index) {
            let item = self.read(object, field);
            found = self.universe().join(found, item);
        }
        self.with_unseen(found, value, Kinds::VECTOR)
    }

    fn write_items(&mut self, into: Value, index: Option<Value>, value: Value) {
        let fields = item_fields(self.universe(), into, index);
        self.write_fields(&fields, into.any.contains(Kinds::VECTOR), index.is_some() && into.any.is_empty(), value);
    }

    fn write_field(&mut self, into: Value, kind: Kinds, field: u32, value: Value, is_certain: bool) {
        let universe = self.universe();
        let objects = universe.only(into, kind).objects;
        let has_field = |&object: &AtomId| field < universe.object(object).shape.fields;
        let fields: SmallVec<[_; 16]> =
            universe.members(objects).iter().copied().filter(has_field).map(|object| (object, field)).collect();
        self.write_fields(&fields, into.any.contains(kind), is_certain && into.any.is_empty(), value);
    }

    fn write_fields(&mut self, fields: &[(AtomId, u32)], may_be_unseen: bool, is_certain: bool, value: Value) {
        for &(object, field) in fields {
            self.write(object, field, value, is_certain && fields.len() == 1);
        }
        if may_be_unseen {
            self.escape(value);
        }
    }

    /// `value`, and all that following cdrs from it reaches.
    fn tails(&mut self, value: Value) -> Value {
        let (mut all, mut frontier) = (value, value);
        loop {
            let pairs = self.universe().only(frontier, Kinds::PAIR).objects;
            if pairs == SetId::EMPTY {
                return self.with_unseen(all, all, Kinds::PAIR);
            }
            let (before, next) = (all.objects, self.read_each(pairs, 1));
            all = self.universe().join(all, next);
            if all.objects == before {
                return self.with_unseen(all, all, Kinds::PAIR);
            }
            frontier = next;
        }
    }

    /// What is left of the lists after this many pairs.
    fn dropped(&mut self, mut list: Value, counts: Value) -> Value {
        let counts = self
            .universe()
            .integers(counts)
            .filter(|all| all.iter().all(|count| (0..=MAX_FILLED_ITEMS).contains(count)));
        let Some(counts) = counts else { return self.tails(list) };
        let mut found = Value::NONE;
        for count in 0..=counts.iter().copied().max().unwrap_or(0) {
            if counts.contains(&count) {
                found = self.universe().join(found, list);
            }
            list = self.field(list, Kinds::PAIR, 1);
        }
        found
    }

    /// How many items the vectors or the lists have.
    fn count(&mut self, mut rest: Value) -> Value {
        let (mut found, any) = (Value::NONE, Value::any(Kinds::INTEGER));
        let vectors = self.universe().only(rest, Kinds::VECTOR).objects;
        let shapes: SmallVec<[ObjectShape; 4]> =
            self.universe().copy_members(vectors).into_iter().map(|id| self.universe().object(id).shape).collect();
        let mut lengths: SmallVec<[u32; 8]> = shapes.iter().map(|shape| shape.fields).collect();
        if shapes.iter().any(|shape| shape.is_summary) || rest.any.contains(Kinds::VECTOR) {
            return any;
        }
        for length in 0.. {
            if rest.any.intersects(Kinds::PAIR | Kinds::VAGUE)
                || self.universe().may_be(rest, Kinds::THUNK)
                || length > MAX_EXACT_PAIRS as u32
            {
                return any;
            }
            lengths.extend(rest.any.contains(Kinds::NULL).then_some(length));
            let next = self.field(rest, Kinds::PAIR, 1);
            if next.is_none() {
                break;
            }
            rest = if next == rest { return any } else { next };
        }
        for length in lengths {
            let length = self.universe().value_of(Atom::Integer(length.into()));
            found = self.universe().join(found, length);
        }
        found
    }

    fn elements(&mut self, list: Value) -> Value {
        let tails = self.tails(list);
        self.field(tails, Kinds::PAIR, 0)
    }

    /// The pairs in `value` whose car may be the key.
    fn keyed(&mut self, value: Value, key: Value) -> Value {
        let pairs = self.universe().restrict(value, Kinds::PAIR);
        let mut kept = self.universe().copy_members(pairs.objects);
        kept.retain(|&mut pair| {
            if self.universe().kind_of(pair) != Kinds::PAIR {
                return true;
            }
            let car = self.read(pair, 0);
            self.universe().may_be_same(car, key) || self.universe().may_be(car, Kinds::THUNK)
        });
        Value { objects: self.universe().set_of(kept), ..pairs }
    }

    /// The instances in `value` that may belong to a class with one of these names.
    fn of_class(&mut self, value: Value, names: Value) -> Value {
        let instances = self.universe().only(value, Kinds::INSTANCE);
        let mut kept = self.universe().copy_members(instances.objects);
        kept.retain(|&mut instance| {
            let classes = self.read(instance, 1);
            let classes = self.elements(classes);
            self.universe().may_be_same(classes, names)
        });
        Value { objects: self.universe().set_of(kept), ..instances }
    }

    /// In lists of keywords and values, the pairs that follow this keyword, and `#f` if a list may lack it.
    fn after_keyword(&mut self, arguments: Value, keyword: Value) -> Value {
        let (mut found, mut seen, mut pending) = (Value::NONE, Vec::new(), vec![(arguments, true)]);
        while let Some((list, may_lack)) = pending.pop() {
            if list.any.intersects(Kinds::PAIR | Kinds::VAGUE) {
                found = self.universe().join(found, Value::any(Kinds::PAIR));
            }
            if may_lack && self.universe().may_be(list, !Kinds::PAIR) || list.any.contains(Kinds::PAIR) {
                found = found.with(Kinds::FALSE);
            }
            let pairs = self.universe().only(list, Kinds::PAIR).objects;
            for pair in self.universe().copy_members(pairs) {
                if seen.contains(&(pair, may_lack)) {
                    continue;
                }
                seen.push((pair, may_lack));
                let (key, rest) = (self.read(pair, 0), self.read(pair, 1));
                if self.universe().may_be_same(key, keyword) {
                    let values = self.universe().restrict(rest, Kinds::PAIR);
                    found = self.universe().join(found, values);
                }
                if may_lack && self.universe().may_be(rest, !Kinds::PAIR) {
                    found = found.with(Kinds::FALSE);
                }
                let is_certain = key == keyword && self.universe().is_identified(key);
                pending.push((self.field(rest, Kinds::PAIR, 1), may_lack && !is_certain));
            }
        }
        found
    }

    /// A new vector. A short one of known length is likely a record, so its items are told apart.
    fn filled(&mut self, index: u16, length: Value, fill: Value) -> Value {
        match self.universe().integers(length).as_deref() {
            Some(&[length]) if (0..=MAX_FILLED_ITEMS).contains(&length) => {
                self.make(index, ObjectShape::exact(Kinds::VECTOR, length as u32), &vec![fill; length as usize])
            }
            _ => self.make(index, ObjectShape::ITEMS, &[fill]),
        }
    }

    /// What a failing builtin raises: a message, and irritants that we know nothing about.
    fn failure(&mut self, index: u16) -> Value {
        let shape = ObjectShape { is_summary: true, ..ObjectShape::exact(Kinds::CONDITION, 2) };
        self.make(index, shape, &[Value::any(Kinds::STRING), Value::any(Kinds::LIST)])
    }

    /// One or more new pairs.
    fn chain(&mut self, index: u16, elements: Value, tail: Value) -> Value {
        if elements.is_none() || tail.is_none() {
            return Value::NONE;
        }
        let object = self.allocate(index, ObjectShape::PAIRS);
        let pairs = self.universe().only_atom(object);
        let rest = self.universe().join(pairs, tail);
        self.initialise(object, 0, elements);
        self.initialise(object, 1, rest);
        pairs
    }

    fn list(&mut self, items: &[Value], is_open: bool) -> Value {
        let exact = if is_open || items.len() > MAX_EXACT_PAIRS {
            items.len().saturating_sub(1).min(MAX_EXACT_PAIRS - 1)
        } else {
            items.len()
        };
        let mut list = Value::NULL;
        if exact < items.len() {
            let elements = self.universe().join_all(items[exact..].iter().copied());
            list = self.chain(exact as u16, elements, list);
        }
        for (index, &item) in items[..exact].iter().enumerate().rev() {
            list = self.make(index as u16, ObjectShape::PAIR, &[item, list]);
        }
        list
    }

    /// A container with one field for each item, or for a long or open row, one for them all.
    fn row(&mut self, kind: Kinds, items: &[Value], is_open: bool) -> Value {
        if is_open || items.len() > MAX_EXACT_ITEMS {
            let all = self.universe().join_all(items.iter().copied());
            self.make(0, ObjectShape { kind, ..ObjectShape::ITEMS }, &[all])
        } else {
            self.make(0, ObjectShape::exact(kind, items.len() as u32), items)
        }
    }

    fn values(&mut self, items: &[Value], is_open: bool) -> Value {
        match *items {
            [only] if !is_open => only,
            [] => self.row(Kinds::VALUES, items, is_open),
            // Where one value is expected, some implementations take the first.
            [first, ..] => {
                let several = self.row(Kinds::VALUES, items, is_open);
                self.universe().join(several, Value { any: first.any - Kinds::VALUES, ..first })
            }
        }
    }

    /// The ways to pass `list`: each exact length below `limit`, and one open call for all longer ones.
    fn spread_list(&mut self, list: Value, limit: usize) -> Vec<Spread> {
        let (mut spreads, mut arguments, mut rest) = (Vec::new(), Vec::new(), list);
        loop {
            if self.universe().may_be(rest, Kinds::NULL) {
                spreads.push(Spread { arguments: arguments.clone(), is_open: false });
            }
            let is_open = arguments.len() + 1 >= limit;
            let next = if is_open { self.elements(rest) } else { self.field(rest, Kinds::PAIR, 0) };
            if next.is_none() {
                return spreads;
            }
            arguments.push(next);
            if is_open {
                spreads.push(Spread { arguments, is_open });
                return spreads;
            }
            rest = self.field(rest, Kinds::PAIR, 1);
        }
    }

    /// The ways to pass what a producer returned.
    fn spread_values(&mut self, produced: Value, limit: usize) -> Vec<Spread> {
        let mut spreads = Vec::new();
        let mut repeated = if produced.any.contains(Kinds::VALUES) { Value::UNKNOWN } else { Value::NONE };
        let single = self.universe().only(produced, !Kinds::VALUES);
        if !single.is_none() {
            spreads.push(Spread { arguments: vec![single], is_open: false });
        }
        let rows = self.universe().only(produced, Kinds::VALUES).objects;
        for object in self.universe().copy_members(rows) {
            let shape = self.universe().object(object).shape;
            let arguments: Vec<Value> = (0..shape.fields).map(|field| self.read(object, field)).collect();
            if shape.is_summary {
                repeated = self.universe().join(repeated, arguments[0]);
            } else if arguments.iter().all(|argument| !argument.is_none()) {
                spreads.push(Spread { arguments, is_open: false });
            }
        }
        if !repeated.is_none() {
            spreads.extend(Spread::of_any_length(repeated, limit));
        }
        spreads
    }
}

pub(crate) fn read_each(heap: &mut (impl AbstractHeap + ?Sized), objects: SetId, field: u32) -> Value {
    let mut found = Value::NONE;
    for index in 0..heap.universe().members(objects).len() {
        let object = heap.universe().members(objects)[index];
        if field < heap.universe().object(object).shape.fields {
            let value = heap.read(object, field);
            found = heap.universe().join(found, value);
        }
    }
    found
}

fn item_fields(universe: &mut Universe, vectors: Value, index: Option<Value>) -> SmallVec<[(AtomId, u32); 16]> {
    let objects = universe.only(vectors, Kinds::VECTOR).objects;
    let indices = index.and_then(|index| universe.integers(index));
    let mut fields = SmallVec::new();
    for &object in universe.members(objects) {
        let shape = universe.object(object).shape;
        let all: Range<u32> = 0..shape.fields;
        match indices.as_ref().filter(|_| !shape.is_summary) {
            Some(indices) => {
                let valid = indices.iter().filter_map(|&index| u32::try_from(index).ok()).filter(|i| all.contains(i));
                fields.extend(valid.map(|field| (object, field)));
            }
            None => fields.extend(all.map(|field| (object, field))),
        }
    }
    fields
}

impl Universe {
    /// A number of arguments so large that none of these procedures tells it from a larger one.
    pub(crate) fn spread_limit(&self, program: &Program, procedures: Value) -> usize {
        let named = |atom| match atom {
            Atom::Closure(lambda, _) => program.lambdas[lambda].clauses.iter().map(|c| c.required()).max().unwrap_or(0),
            Atom::Primitive(Primitive::Record(id)) => program.record_procedures[id].operation.arity(),
            Atom::Primitive(Primitive::Builtin(builtin)) => {
                let clauses = program.implementations.get(&builtin).map(|&lambda| &program.lambdas[lambda].clauses[..]);
                let implemented = clauses.unwrap_or_default().iter().map(|clause| clause.required()).max();
                builtin.get().parameters.len().max(implemented.unwrap_or(0))
            }
            _ => 0,
        };
        self.atoms(procedures.procedures).map(named).max().unwrap_or(0).max(1) + 2
    }
}
