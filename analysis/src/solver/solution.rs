//! What the solver found, by expression. One more evaluation of each instance writes it down.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::call_graph::CallIndex;
use super::instances::{InstanceCode, InstanceId};
use super::stacks::PermissionBounds;
use crate::core::{BodyId, ExprId, Id, Program, Table, VarId};
use crate::domain::{Atom, AtomId, Kinds, SetId, Value};

/// Facts about the user's code, joined over its contexts. It says nothing of the prelude's.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) values: Table<ExprId, Value>,
    pub(crate) variables: Table<VarId, Value>,
    reached: FixedBitSet,
    pub(crate) heap: Fields,
    /// The kinds of container that are ever changed once they are made.
    pub(crate) mutated: Kinds,
    /// The user's bodies that each call enters, itself or through builtins, sorted by call.
    pub(crate) calls: Vec<(ExprId, BodyId)>,
    pub(super) call_index: CallIndex,
    /// Calls during which a continuation may be captured, so that they return more than once.
    pub(crate) capturing_calls: FixedBitSet,
    /// The top-level forms that need not return for the next to run.
    pub(crate) resuming_forms: FixedBitSet,
    pub(crate) entered_from_outside: FxHashSet<BodyId>,
    /// Bodies that may run under a handler of the program's, and under one of unknown code.
    pub(crate) handled: FxHashSet<BodyId>,
    pub(crate) handled_outside: FxHashSet<BodyId>,
    pub(crate) stacks: FxHashMap<BodyId, Vec<PermissionBounds>>,
    pub(crate) meets_unknown_code: bool,
}

/// What the solver's objects hold.
#[derive(Clone, Debug)]
pub(crate) struct Fields {
    /// For each object, where its fields start in `fields`.
    objects: FxHashMap<AtomId, u32>,
    fields: Vec<Value>,
    /// The objects that also stand for others, made elsewhere.
    merged: FxHashSet<AtomId>,
}

impl Fields {
    pub(crate) fn is_merged(&self, object: AtomId) -> bool {
        self.merged.contains(&object)
    }

    pub(crate) fn field(&self, object: AtomId, field: u32) -> Value {
        self.objects.get(&object).map_or(Value::NONE, |&first| self.fields[(first + field) as usize])
    }
}

impl Solution {
    pub(crate) fn reaches(&self, expr: ExprId) -> bool {
        self.reached.contains(expr.index())
    }

    pub(crate) fn reached_count(&self) -> usize {
        self.reached.count_ones(..)
    }
}

pub(super) struct Recording {
    pub(super) values: Table<ExprId, Value>,
    pub(super) reached: FixedBitSet,
    /// The closures that the user's lambda expressions made since these were last taken.
    pub(super) closures: Vec<AtomId>,
    /// Calls and references that gave nothing although they ran nothing, and those that did run something.
    pub(super) failures: Vec<(ExprId, InstanceId)>,
    pub(super) proceeded: FixedBitSet,
    /// The calls that each instance makes.
    pub(super) calls: Vec<Vec<(ExprId, InstanceId)>>,
    /// Each instance that calls a continuation, with the one that captured it.
    pub(super) jumps: FxHashSet<(InstanceId, InstanceId)>,
    /// The user's calls that may themselves capture a continuation, and the instances that have such a call.
    capturing_sites: FixedBitSet,
    capturing_instances: FixedBitSet,
    pub(super) entered_from_outside: Vec<InstanceId>,
    pub(super) meets_unknown_code: bool,
}

impl Recording {
    pub(super) fn new(program: &Program) -> Self {
        Self {
            values: Table::filled(Value::NONE, program.exprs.len()),
            reached: FixedBitSet::with_capacity(program.exprs.len()),
            closures: Vec::new(),
            failures: Vec::new(),
            proceeded: FixedBitSet::with_capacity(program.exprs.len()),
            calls: Vec::new(),
            jumps: FxHashSet::default(),
            capturing_sites: FixedBitSet::with_capacity(program.exprs.len()),
            capturing_instances: FixedBitSet::new(),
            entered_from_outside: Vec::new(),
            meets_unknown_code: false,
        }
    }
}

impl Solver<'_> {
    /// Evaluates once more, at the fixpoint, each instance that changed. Should anything grow, it wakes as ever.
    pub(super) fn record_instances(&mut self) {
        self.is_recording = true;
        self.recording.calls.resize(self.instances.len(), Vec::new());
        for id in std::mem::take(&mut self.unrecorded) {
            self.instances[id].is_unrecorded = false;
            self.recording.calls[id.index()].clear();
            if !self.is_retired(id) && !self.instances[id].is_queued {
                self.evaluate(id);
            }
        }
        self.is_recording = false;
    }

    #[inline]
    pub(super) fn record(&mut self, expr: ExprId, value: Value) {
        if !self.instances[self.current].in_prelude {
            self.recording.reached.insert(expr.index());
        } else if !self.layout.is_suspended(self.program, expr) {
            // Of the prelude, only its thunks' values are shown: a variable may hold an element of a lazy `map`.
            return;
        }
        if !self.universe.covers(self.recording.values[expr], value) {
            let (old, value) = (self.canonical(self.recording.values[expr]), self.canonical(value));
            self.recording.values[expr] = self.universe.join(old, value);
        }
    }

    pub(super) fn record_closure(&mut self, closure: Value) {
        if self.is_recording && !self.instances[self.current].in_prelude {
            self.recording.closures.extend(self.universe.members(closure.procedures));
        }
    }

    pub(super) fn record_call(&mut self, callee: InstanceId) {
        self.recording.calls[self.current.index()].push((self.site, callee));
    }

    pub(super) fn record_capture(&mut self, by_unknown_code: bool) {
        if !self.instances[self.current].in_prelude {
            self.recording.capturing_sites.insert(self.site.index());
        }
        self.recording.capturing_instances.grow_and_insert(self.current.index());
        self.recording.meets_unknown_code |= by_unknown_code;
    }

    /// `value`, or if the expression is known to always fail and we are going on regardless, anything.
    #[inline]
    pub(super) fn or_recovered(&mut self, expr: ExprId, value: Value, has_proceeded: bool) -> Value {
        if self.recovered.contains(expr.index()) {
            return self.universe.join(value, Value::UNKNOWN);
        }
        if self.is_recording && value.is_none() && !self.instances[self.current].in_prelude {
            if has_proceeded {
                self.recording.proceeded.insert(expr.index());
            } else {
                self.recording.failures.push((expr, self.current));
            }
        }
        value
    }

    pub(super) fn snapshot(&mut self) -> Solution {
        let mut solution = Solution {
            values: self.recording.values.clone(),
            variables: self.snapshot_variables(),
            reached: self.recording.reached.clone(),
            heap: self.snapshot_heap(),
            mutated: self.objects.mutated,
            calls: self.user_calls(),
            call_index: CallIndex::default(),
            capturing_calls: self.capturing_calls(),
            resuming_forms: self.resuming_forms(),
            entered_from_outside: self.entered_from_outside(),
            handled: FxHashSet::default(),
            handled_outside: FxHashSet::default(),
            stacks: FxHashMap::default(),
            meets_unknown_code: self.recording.meets_unknown_code || !self.recording.entered_from_outside.is_empty(),
        };
        for id in self.instances.ids() {
            let instance = &self.instances[id];
            let InstanceCode::Body(body) = instance.code else { continue };
            let handlers = self.cells.value(instance.handlers());
            if handlers.objects != SetId::EMPTY {
                solution.handled.insert(body);
            }
            if handlers.any.contains(Kinds::OTHER) {
                solution.handled_outside.insert(body);
            }
            if !instance.stacks.all().is_empty() {
                solution.stacks.entry(body).or_default().extend(instance.stacks.all());
            }
        }
        solution
    }

    pub(super) fn snapshot_heap(&mut self) -> Fields {
        let ids = self.objects.ids();
        let (mut objects, mut fields) = (FxHashMap::default(), Vec::new());
        let mut merged = FxHashSet::default();
        objects.reserve(ids.len());
        for id in ids {
            let Atom::Object(object) = self.universe.atom(id) else { continue };
            let representative = self.objects.representative(id);
            let first = objects.get(&representative).copied().unwrap_or_else(|| {
                for field in 0..object.shape.fields {
                    let cell = self.objects.cell(id, field);
                    fields.push(self.canonical(self.cells.value(cell)));
                }
                fields.len() as u32 - object.shape.fields
            });
            objects.extend([(id, first), (representative, first)]);
            if id != representative {
                merged.extend([id, representative]);
            }
        }
        Fields { objects, fields, merged }
    }

    fn snapshot_variables(&mut self) -> Table<VarId, Value> {
        let mut first_slots = Table::filled(0, self.layout.bodies.len());
        let mut count = 0;
        for (id, body) in self.layout.bodies.iter() {
            first_slots[id] = count;
            count += body.slots as usize;
        }
        let mut slots = vec![Value::NONE; count];
        for id in self.instances.ids() {
            if let InstanceCode::Body(body) = self.instances[id].code
                && !self.instances[id].in_prelude
            {
                for slot in 0..self.layout.bodies[body].slots {
                    let value = self.canonical(self.cells.value(self.instances[id].slot(slot)));
                    let joined = &mut slots[first_slots[body] + slot as usize];
                    *joined = self.universe.join(*joined, value);
                }
            }
        }
        let value = |(_, binding): (VarId, &crate::core::VariableLayout)| match binding.owner {
            Some(owner) => slots[first_slots[owner] + binding.slot as usize],
            None => self.cells.value(self.first_global.plus(binding.slot)),
        };
        self.layout.bindings.iter().map(value).collect()
    }

    /// Unknown code also enters what the prelude's closures call for it, such as the body of a `delay`.
    fn entered_from_outside(&self) -> FxHashSet<BodyId> {
        let mut pending = self.recording.entered_from_outside.clone();
        let (mut visited, mut bodies) = (FxHashSet::default(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            if let InstanceCode::Body(body) = self.instances[id].code {
                bodies.insert(body);
            }
            if self.instances[id].in_prelude && visited.insert(id) {
                pending.extend(self.recording.calls[id.index()].iter().map(|&(_, callee)| callee));
            }
        }
        bodies
    }

    /// Follows each of the user's calls through the prelude and the dispatchers.
    fn user_calls(&self) -> Vec<(ExprId, BodyId)> {
        let mut calls = Vec::new();
        let mut visited = vec![usize::MAX; self.instances.len()];
        let mut pending = Vec::new();
        let from_user = self.instances.ids().filter(|&id| !self.instances[id].in_prelude);
        let mut links: Vec<_> = from_user.flat_map(|id| &self.recording.calls[id.index()]).copied().collect();
        links.sort_unstable();
        let mut bodies = Vec::new();
        for links in links.chunk_by(|one, other| one.0 == other.0) {
            let site = links[0].0;
            pending.extend(links.iter().map(|&(_, callee)| callee));
            while let Some(id) = pending.pop() {
                if std::mem::replace(&mut visited[id.index()], site.index()) == site.index() {
                    continue;
                }
                match self.instances[id].code {
                    InstanceCode::Body(body) if !self.instances[id].in_prelude => bodies.push(body),
                    _ => pending.extend(self.recording.calls[id.index()].iter().map(|&(_, next)| next)),
                }
            }
            bodies.sort_unstable();
            bodies.dedup();
            calls.extend(bodies.drain(..).map(|body| (site, body)));
        }
        calls
    }

    fn capturing_calls(&self) -> FixedBitSet {
        let mut sites = self.recording.capturing_sites.clone();
        if self.recording.capturing_instances.is_clear() {
            return sites;
        }
        let mut callers = vec![Vec::new(); self.instances.len()];
        for caller in self.instances.ids() {
            for &(site, callee) in &self.recording.calls[caller.index()] {
                callers[callee.index()].push((caller, site));
            }
        }
        let mut pending: Vec<usize> = self.recording.capturing_instances.ones().collect();
        while let Some(callee) = pending.pop() {
            for (caller, site) in std::mem::take(&mut callers[callee]) {
                if !self.instances[caller].in_prelude {
                    sites.insert(site.index());
                }
                pending.push(caller.index());
            }
        }
        sites
    }
}
