//! Abstract values and their lattice.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schemeflow_syntax::Number;
use smallvec::SmallVec;

use super::sets::Sets;
use super::{Atom, AtomId, Kinds, Object, SetId};
use crate::core::{Constant, ConstantId, Id, Program, RecordTypeId, Table};

/// How many constants of a kind a value keeps before it stands for the whole kind.
const CONSTANT_LIMITS: [(Kinds, usize); 6] = [
    (Kinds::INTEGER, 4),
    (Kinds::OTHER_NUMBER, 2),
    (Kinds::STRING, 3),
    (Kinds::CHAR, 6),
    (Kinds::SYMBOL, 16),
    (Kinds::OTHER, 8),
];

/// A set of Scheme values. It means something only beside the [`Universe`] that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    /// Kinds of which it may be any member. Such a container or procedure is one that unknown code holds.
    pub(crate) any: Kinds,
    /// None is of a kind in `any`.
    pub(crate) constants: SetId,
    pub(crate) procedures: SetId,
    pub(crate) objects: SetId,
}

impl Value {
    pub(crate) const NONE: Self = Self::any(Kinds::empty());
    pub(crate) const UNKNOWN: Self = Self::any(Kinds::ANY);
    pub(crate) const UNSPECIFIED: Self = Self::any(Kinds::UNSPECIFIED);
    pub(crate) const NULL: Self = Self::any(Kinds::NULL);

    pub(crate) const fn any(any: Kinds) -> Self {
        Self { any, constants: SetId::EMPTY, procedures: SetId::EMPTY, objects: SetId::EMPTY }
    }

    pub(crate) fn boolean(may_be_true: bool, may_be_false: bool) -> Self {
        let mut kinds = Kinds::empty();
        kinds.set(Kinds::TRUE, may_be_true);
        kinds.set(Kinds::FALSE, may_be_false);
        Self::any(kinds)
    }

    #[inline]
    pub(crate) fn is_none(self) -> bool {
        self == Self::NONE
    }

    #[inline]
    pub(crate) fn may_be_true(self) -> bool {
        !Self { any: self.any - Kinds::FALSE, ..self }.is_none()
    }

    pub(crate) fn with(self, kinds: Kinds) -> Self {
        debug_assert!(!kinds.intersects(Kinds::WITH_CONSTANTS));
        Self { any: self.any | kinds, ..self }
    }
}

/// The atoms and sets that values are made of. It only grows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Universe {
    atoms: IndexSet<Atom, FxBuildHasher>,
    sets: Sets,
    filtered: FxHashMap<(SetId, Kinds), SetId>,
    constants: Table<ConstantId, Value>,
    parents: Table<RecordTypeId, Option<RecordTypeId>>,
}

impl Universe {
    pub(crate) fn new(program: &Program) -> Self {
        let parents = program.record_types.iter().map(|(_, record)| record.parent).collect();
        let expected = program.constants.len() + 2 * program.lambdas.len();
        let atoms = IndexSet::with_capacity_and_hasher(expected, FxBuildHasher);
        let mut universe = Self { atoms, parents, ..Self::default() };
        for (index, constant) in program.constants.iter().enumerate() {
            let mut known = |kind| {
                let id = universe.intern(Atom::Constant(ConstantId::new(index)), kind);
                universe.only_atom(id)
            };
            let value = match *constant {
                Constant::Boolean(truth) => Value::boolean(truth, !truth),
                Constant::Null => Value::NULL,
                Constant::Unspecified => Value::UNSPECIFIED,
                Constant::Number(Number::Integer(integer)) => universe.value_of(Atom::Integer(integer)),
                Constant::Number(Number::Big(_)) => Value::any(Kinds::INTEGER),
                Constant::Number(_) => known(Kinds::OTHER_NUMBER),
                Constant::Char(_) => known(Kinds::CHAR),
                Constant::String(_) => known(Kinds::STRING),
                Constant::Symbol(_) => known(Kinds::SYMBOL),
                Constant::Keyword(_) => known(Kinds::OTHER),
            };
            universe.constants.push(value);
        }
        universe
    }

    fn intern(&mut self, atom: Atom, kind: Kinds) -> AtomId {
        let (index, is_new) = self.atoms.insert_full(atom);
        let id = AtomId::new(index);
        if is_new {
            self.sets.add_atom(id, kind);
        }
        id
    }

    pub(crate) fn id_of(&mut self, atom: Atom) -> AtomId {
        let kind = match atom {
            Atom::Integer(_) => Kinds::INTEGER,
            Atom::Closure(..) | Atom::Primitive(_) | Atom::Continuation(..) => Kinds::PROCEDURE,
            Atom::Object(object) => object.shape.kind,
            // Every constant is interned from the start, with its own kind.
            Atom::Constant(_) | Atom::Frames(_) => Kinds::OTHER,
        };
        self.intern(atom, kind)
    }

    pub(crate) fn value_of(&mut self, atom: Atom) -> Value {
        let id = self.id_of(atom);
        self.only_atom(id)
    }

    pub(crate) fn only_atom(&self, id: AtomId) -> Value {
        let set = self.sets.singleton(id);
        match self.atom(id) {
            Atom::Integer(_) | Atom::Constant(_) => Value { constants: set, ..Value::NONE },
            Atom::Closure(..) | Atom::Primitive(_) | Atom::Continuation(..) => Value { procedures: set, ..Value::NONE },
            Atom::Object(_) | Atom::Frames(_) => Value { objects: set, ..Value::NONE },
        }
    }

    #[inline]
    pub(crate) fn constant(&self, id: ConstantId) -> Value {
        self.constants[id]
    }

    #[inline]
    pub(crate) fn atom(&self, id: AtomId) -> Atom {
        self.atoms[id.index()]
    }

    #[inline]
    pub(crate) fn object(&self, id: AtomId) -> Object {
        match self.atom(id) {
            Atom::Object(object) => object,
            other => unreachable!("{other:?} is among a value's objects"),
        }
    }

    /// Whether the object is a record of this type, or of one that extends it.
    pub(crate) fn is_record_of(&self, id: AtomId, record: RecordTypeId) -> bool {
        std::iter::successors(self.object(id).shape.record, |&own| self.parents[own]).any(|own| own == record)
    }

    #[inline]
    pub(crate) fn kind_of(&self, id: AtomId) -> Kinds {
        self.sets.kinds(self.sets.singleton(id))
    }

    #[inline]
    pub(crate) fn members(&self, set: SetId) -> &[AtomId] {
        self.sets.members(set)
    }

    /// The members, for a loop that changes the universe.
    #[inline]
    pub(crate) fn copy_members(&self, set: SetId) -> SmallVec<[AtomId; 16]> {
        SmallVec::from_slice(self.members(set))
    }

    pub(crate) fn atoms(&self, set: SetId) -> impl Iterator<Item = Atom> {
        self.members(set).iter().map(|&id| self.atom(id))
    }

    pub(crate) fn set_of(&mut self, members: impl IntoIterator<Item = AtomId>) -> SetId {
        let mut members: SmallVec<[AtomId; 32]> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        let kinds = members.iter().fold(Kinds::empty(), |kinds, &id| kinds | self.kind_of(id));
        self.sets.intern(&members, kinds)
    }

    pub(crate) fn retain(&mut self, set: SetId, keep: impl Fn(&Self, AtomId) -> bool) -> SetId {
        let kept: SmallVec<[AtomId; 32]> = self.members(set).iter().copied().filter(|&id| keep(self, id)).collect();
        if kept.len() == self.members(set).len() { set } else { self.set_of(kept) }
    }

    pub(crate) fn is_subset(&self, part: SetId, whole: SetId) -> bool {
        let (part, whole) = (self.members(part), self.members(whole));
        // A set mostly grows by new atoms, which come late in the order.
        whole.starts_with(part) || part.iter().rev().all(|id| whole.binary_search(id).is_ok())
    }

    /// The members of `whole` that its subset `part` lacks.
    pub(crate) fn members_beyond(&self, whole: SetId, part: SetId) -> impl Iterator<Item = AtomId> {
        let mut shared = self.members(part).iter().peekable();
        self.members(whole).iter().copied().filter(move |id| shared.next_if_eq(&id).is_none())
    }

    /// Every kind that the value has a member of.
    #[inline]
    pub(crate) fn kinds(&self, value: Value) -> Kinds {
        value.any
            | self.sets.kinds(value.constants)
            | self.sets.kinds(value.procedures)
            | self.sets.kinds(value.objects)
    }

    /// Whether it may be of one of these kinds, in some implementation.
    #[inline]
    pub(crate) fn may_be(&self, value: Value, kinds: Kinds) -> bool {
        let own = self.kinds(value);
        own.intersects(kinds) || own.intersects(Kinds::VAGUE) && kinds.intersects(Kinds::PLAIN)
    }

    #[inline]
    pub(crate) fn may_be_false(&self, value: Value) -> bool {
        self.may_be(value, Kinds::FALSE)
    }

    /// Whether `a` plainly has every member of `b`. It may be so although this says no.
    #[inline]
    pub(crate) fn covers(&self, a: Value, b: Value) -> bool {
        let has = |own: SetId, other: SetId| other == own || other == SetId::EMPTY;
        a.any.contains(b.any)
            && has(a.procedures, b.procedures)
            && has(a.objects, b.objects)
            && (has(a.constants, b.constants) || a.any.contains(self.sets.kinds(b.constants)))
    }

    #[inline]
    pub(crate) fn join(&mut self, a: Value, b: Value) -> Value {
        if a.is_none() || a == b { b } else { self.join_different(a, b) }
    }

    fn join_different(&mut self, a: Value, b: Value) -> Value {
        let joined = Value {
            any: a.any | b.any,
            constants: a.constants,
            procedures: self.sets.union(a.procedures, b.procedures),
            objects: self.sets.union(a.objects, b.objects),
        };
        if a.constants == b.constants {
            return joined;
        }
        let (left, right) = (self.filter(a.constants, !joined.any), self.filter(b.constants, !joined.any));
        let joined = Value { constants: self.sets.union(left, right), ..joined };
        if joined.constants != left && joined.constants != right { self.widen(joined) } else { joined }
    }

    pub(crate) fn join_all(&mut self, values: impl IntoIterator<Item = Value>) -> Value {
        // Joining one at a time would intern every set on the way.
        let (mut scalars, mut procedures, mut objects) = (Value::NONE, SmallVec::new(), SmallVec::new());
        for value in values {
            scalars = self.join(scalars, Value { procedures: SetId::EMPTY, objects: SetId::EMPTY, ..value });
            for (sets, set) in [(&mut procedures, value.procedures), (&mut objects, value.objects)] {
                if set != SetId::EMPTY && sets.last() != Some(&set) {
                    sets.push(set);
                }
            }
        }
        Value { procedures: self.union_all(procedures), objects: self.union_all(objects), ..scalars }
    }

    fn union_all(&mut self, mut sets: SmallVec<[SetId; 8]>) -> SetId {
        if sets.spilled() {
            sets.sort_unstable();
            sets.dedup();
        }
        // Unions are remembered, so halving beats sorting all the members when the same sets come again.
        while sets.len() > 1 {
            sets = sets.chunks(2).map(|pair| self.sets.union(pair[0], pair[pair.len() - 1])).collect();
        }
        sets.first().copied().unwrap_or(SetId::EMPTY)
    }

    fn widen(&mut self, mut value: Value) -> Value {
        let members = self.members(value.constants);
        for (kind, limit) in CONSTANT_LIMITS {
            if members.len() > limit && members.iter().filter(|&&id| self.kind_of(id) == kind).count() > limit {
                value.any |= kind;
            }
        }
        Value { constants: self.filter(value.constants, !value.any), ..value }
    }

    #[inline(always)]
    fn filter(&mut self, set: SetId, kinds: Kinds) -> SetId {
        let own = self.sets.kinds(set);
        if kinds.contains(own) {
            return set;
        }
        if own.intersects(kinds) { self.filter_mixed(set, own & kinds) } else { SetId::EMPTY }
    }

    fn filter_mixed(&mut self, set: SetId, kept: Kinds) -> SetId {
        if let Some(&known) = self.filtered.get(&(set, kept)) {
            return known;
        }
        let filtered = self.retain(set, |universe, id| kept.contains(universe.kind_of(id)));
        self.filtered.insert((set, kept), filtered);
        filtered
    }

    /// The members of exactly these kinds.
    #[inline]
    pub(crate) fn only(&mut self, value: Value, kinds: Kinds) -> Value {
        Value {
            any: value.any & kinds,
            constants: self.filter(value.constants, kinds),
            procedures: self.filter(value.procedures, kinds),
            objects: self.filter(value.objects, kinds),
        }
    }

    /// The members that may be of these kinds in some implementation.
    #[inline]
    pub(crate) fn restrict(&mut self, value: Value, kinds: Kinds) -> Value {
        let keeps_vague = kinds.intersects(Kinds::PLAIN) && !value.any.contains(kinds);
        self.only(value, if keeps_vague { kinds | Kinds::VAGUE } else { kinds })
    }

    pub(crate) fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    /// Frees what only speeds up further joins.
    pub(crate) fn drop_caches(&mut self) {
        self.sets.forget_unions();
        self.filtered = FxHashMap::default();
    }
}
