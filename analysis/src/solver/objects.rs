//! The solver's heap. Objects that crowd one cell are merged, which bounds every set.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::cells::CellId;
use super::doubts::Doubt;
use super::instances::InstanceId;
use super::trace::FlowPoint;
use crate::core::{ExprId, Id};
use crate::domain::{
    AbstractHeap, Atom, AtomId, Context, Kinds, Object, ObjectShape, SetId, Universe, Value, read_each,
};

/// How many objects a cell keeps apart once one of them is a merged one: its precision is mostly gone already.
const MAX_OBJECTS_BESIDE_MERGED: usize = 3;

/// The indices of the pairs that hold keyword arguments. Each is merged only with those of its own keyword.
pub(super) const KEYWORD_PAIRS: Range<u16> = 0x100..0x8100;

const RECENT_READS: usize = 64;

#[derive(Clone, Copy)]
struct ObjectEntry {
    /// Itself, unless it was merged into another.
    parent: AtomId,
    first_cell: CellId,
    has_absorbed: bool,
}

pub(super) struct Objects {
    /// By atom, for objects and continuations.
    entries: Vec<Option<ObjectEntry>>,
    pub(super) max_in_cell: usize,
    pub(super) mutated: Kinds,
    merges: u32,
    /// By set: the same set with merged objects replaced, and the number of merges when that was true.
    canonical: Vec<(SetId, u32)>,
    /// The evaluation, objects and field of a read, and what it gave.
    recent_reads: [((u64, SetId, u32), Value); RECENT_READS],
    crowded: Vec<SetId>,
    /// The sets that were looked at for objects to merge, and whether they had a merged one then.
    relieved: FxHashSet<(SetId, bool)>,
    is_merging: bool,
}

impl Objects {
    pub(super) fn new(max_in_cell: usize) -> Self {
        Self {
            entries: Vec::new(),
            max_in_cell,
            mutated: Kinds::empty(),
            merges: 0,
            canonical: Vec::new(),
            recent_reads: [((0, SetId::EMPTY, 0), Value::NONE); RECENT_READS],
            crowded: Vec::new(),
            relieved: FxHashSet::default(),
            is_merging: false,
        }
    }

    #[inline]
    fn find(&mut self, mut id: AtomId) -> ObjectEntry {
        let entry =
            |entries: &[Option<ObjectEntry>], id: AtomId| entries[id.index()].expect("objects are allocated first");
        loop {
            let own = entry(&self.entries, id);
            if own.parent == id {
                return own;
            }
            let above = entry(&self.entries, own.parent).parent;
            self.entries[id.index()] = Some(ObjectEntry { parent: above, ..own });
            id = above;
        }
    }

    #[inline]
    pub(super) fn cell(&mut self, id: AtomId, field: u32) -> CellId {
        self.find(id).first_cell.plus(field)
    }

    pub(super) fn has_merged(&self) -> bool {
        self.merges > 0
    }

    pub(super) fn ids(&self) -> Vec<AtomId> {
        (0..self.entries.len()).filter(|&index| self.entries[index].is_some()).map(AtomId::new).collect()
    }

    pub(super) fn representative(&mut self, id: AtomId) -> AtomId {
        self.find(id).parent
    }

    /// For an atom that may have no cells.
    pub(super) fn own_or_representative(&mut self, id: AtomId) -> AtomId {
        if self.entries.get(id.index()).is_some_and(Option::is_some) { self.representative(id) } else { id }
    }
}

impl Solver<'_> {
    /// The id of an atom that has cells of its own.
    pub(super) fn with_cells(&mut self, atom: Atom, count: u32) -> AtomId {
        let id = self.universe.id_of(atom);
        if self.objects.entries.len() <= id.index() {
            self.objects.entries.resize(id.index() + 1, None);
        }
        if self.objects.entries[id.index()].is_none() {
            self.objects.entries[id.index()] =
                Some(ObjectEntry { parent: id, first_cell: self.cells.allocate(count), has_absorbed: false });
        }
        id
    }

    pub(super) fn object(&mut self, site: ExprId, instance: InstanceId, index: u16, shape: ObjectShape) -> AtomId {
        let object = Object { site, index, context: Context::Solver(instance.0), shape };
        let id = self.with_cells(Atom::Object(object), shape.fields);
        self.objects.representative(id)
    }

    /// The value with each merged object replaced by the one that it was merged into.
    #[inline]
    pub(super) fn canonical(&mut self, value: Value) -> Value {
        if self.objects.merges == 0 || value.objects == SetId::EMPTY {
            return value;
        }
        match self.objects.canonical.get(value.objects.index()) {
            Some(&(objects, merges)) if merges == self.objects.merges => Value { objects, ..value },
            _ => Value { objects: self.replace_merged(value.objects), ..value },
        }
    }

    fn replace_merged(&mut self, set: SetId) -> SetId {
        if self.objects.canonical.len() <= set.index() {
            self.objects.canonical.resize(set.index() + 1, (SetId::EMPTY, 0));
        }
        let latest =
            Some(self.objects.canonical[set.index()].0).filter(|&latest| latest != SetId::EMPTY).unwrap_or(set);
        let objects = &mut self.objects;
        let replaced = if self.universe.members(latest).iter().all(|&id| objects.representative(id) == id) {
            latest
        } else {
            let members = self.universe.copy_members(latest);
            self.universe.set_of(members.into_iter().map(|id| objects.representative(id)))
        };
        objects.canonical[set.index()] = (replaced, objects.merges);
        replaced
    }

    /// Whether the value has an object that stands for many sites.
    pub(super) fn is_blurred(&mut self, value: Value) -> bool {
        let objects = &mut self.objects;
        objects.merges > 0 && self.universe.members(value.objects).iter().any(|&id| objects.find(id).has_absorbed)
    }

    /// Merges the objects of each shape that the set has too many of.
    pub(super) fn relieve(&mut self, set: SetId) {
        if self.universe.members(set).len() <= self.objects.max_in_cell.min(MAX_OBJECTS_BESIDE_MERGED) {
            return;
        }
        self.objects.crowded.push(set);
        if std::mem::replace(&mut self.objects.is_merging, true) {
            return;
        }
        while let Some(objects) = self.objects.crowded.pop() {
            let objects = self.canonical(Value { objects, ..Value::NONE }).objects;
            let is_blurred = self.is_blurred(Value { objects, ..Value::NONE });
            let most = if is_blurred { 1 } else { self.objects.max_in_cell };
            if self.universe.members(objects).len() <= most || !self.objects.relieved.insert((objects, is_blurred)) {
                continue;
            }
            let mut groups: FxHashMap<(ObjectShape, Option<u16>), Vec<AtomId>> = FxHashMap::default();
            for &id in self.universe.members(objects) {
                let Object { shape, index, .. } = self.universe.object(id);
                let shape = if shape.kind == Kinds::PAIR { ObjectShape::PAIR } else { shape };
                groups.entry((shape, KEYWORD_PAIRS.contains(&index).then_some(index))).or_default().push(id);
            }
            // A thunk is shown by its site, and an instance by its class, so they stay apart.
            groups.retain(|(shape, _), group| {
                !shape.kind.intersects(Kinds::THUNK | Kinds::INSTANCE) && group.len() > most
            });
            for ((shape, _), group) in groups {
                self.merge(&group, shape.fields);
            }
        }
        self.objects.is_merging = false;
    }

    fn merge(&mut self, group: &[AtomId], fields: u32) {
        let kept = self.objects.find(group[0]);
        let absorbed: Vec<ObjectEntry> = group[1..].iter().map(|&id| self.objects.find(id)).collect();
        for entry in &absorbed {
            self.objects.entries[entry.parent.index()] = Some(ObjectEntry { parent: kept.parent, ..*entry });
        }
        self.objects.entries[kept.parent.index()] = Some(ObjectEntry { has_absorbed: true, ..kept });
        self.objects.merges += 1;
        for field in 0..fields {
            let into = kept.first_cell.plus(field);
            let held = self.universe.join_all(absorbed.iter().map(|it| self.cells.value(it.first_cell.plus(field))));
            self.write_cell(into, held);
            for entry in &absorbed {
                let from = entry.first_cell.plus(field);
                self.wake_readers(from);
                self.blame(Doubt::At(FlowPoint::Field(into)), Doubt::At(FlowPoint::Field(from)));
                self.blame(Doubt::Exposed(into), Doubt::Exposed(from));
                if self.cells.is_exposed(from) {
                    self.expose(into);
                }
            }
        }
    }
}

impl AbstractHeap for Solver<'_> {
    const FOLDS: bool = true;

    fn universe(&mut self) -> &mut Universe {
        &mut self.universe
    }

    fn allocate(&mut self, index: u16, shape: ObjectShape) -> AtomId {
        let (site, instance, index) = match self.allocating_for {
            Some((site, callee, count)) => (site, callee, u16::MAX - (count << 4 | index)),
            None => (self.site, self.current, index),
        };
        self.object(site, instance, index, shape)
    }

    fn initialise(&mut self, object: AtomId, field: u32, value: Value) {
        let cell = self.objects.cell(object, field);
        self.note(self.hub(), FlowPoint::Field(cell), value);
        self.write_cell(cell, value);
    }

    #[inline]
    fn read(&mut self, object: AtomId, field: u32) -> Value {
        let cell = self.objects.cell(object, field);
        let value = self.read_cell(cell);
        self.note(FlowPoint::Field(cell), self.hub(), value);
        self.canonical(value)
    }

    /// One evaluation reads each field once: if the field grows meanwhile, there will be another evaluation.
    #[inline]
    fn read_each(&mut self, objects: SetId, field: u32) -> Value {
        if objects == SetId::EMPTY || self.trace.is_some() && self.is_recording {
            return read_each(self, objects, field);
        }
        let (slot, key) = ((2 * objects.index() + field as usize) % RECENT_READS, (self.evaluation, objects, field));
        if self.objects.recent_reads[slot].0 != key {
            self.objects.recent_reads[slot] = (key, read_each(self, objects, field));
        }
        self.objects.recent_reads[slot].1
    }

    fn write(&mut self, object: AtomId, field: u32, value: Value, _: bool) {
        self.objects.mutated |= self.universe.kind_of(object);
        self.initialise(object, field, value);
    }

    fn escape(&mut self, value: Value) {
        self.hand_over(value, self.operands());
    }
}
