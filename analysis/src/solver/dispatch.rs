//! Calls with many callees.
//!
//! Sites that have the same callees and the same number of arguments share one *dispatcher*, an instance that
//! makes the calls for them all. As a set of callees grows, its dispatcher calls only the new ones itself, and
//! passes the call on to the dispatcher of the smaller set.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Solver;
use super::calls::{ArgumentSource, Arguments, Dynamic};
use super::instances::{InstanceCode, InstanceId};
use super::trace::FlowPoint;
use crate::builtins::{Effect, ValueSource};
use crate::core::{ExprId, Primitive, Program, Table, dense_id};
use crate::domain::{Atom, AtomId, Kinds, SetId, Value};

/// How many of the latest dispatchers are searched for one to pass calls on to.
const MAX_BASES_TRIED: usize = 24;

dense_id!(DispatcherId);

#[derive(Clone, Copy)]
struct Dispatcher {
    count: u32,
    is_open: bool,
    /// The first call that used it. What its builtins allocate belongs here.
    site: ExprId,
    own_callees: SetId,
    base: Option<InstanceId>,
}

#[derive(Default)]
pub(super) struct Dispatchers {
    all: Table<DispatcherId, Dispatcher>,
    by_callees: FxHashMap<(SetId, u32, bool), InstanceId>,
    /// For each number of arguments, oldest first.
    by_count: FxHashMap<(u32, bool), Vec<(SetId, InstanceId)>>,
}

impl Dispatchers {
    pub(super) fn is_empty(&self) -> bool {
        self.by_callees.is_empty()
    }

    pub(super) fn argument_count(&self, id: DispatcherId) -> u32 {
        self.all[id].count
    }
}

impl Solver<'_> {
    pub(super) fn call_through_dispatcher(
        &mut self,
        callees: SetId,
        arguments: Arguments<'_>,
        dynamic: Dynamic,
    ) -> Value {
        let count = arguments.values.len();
        let dispatcher = self.dispatcher(callees, count as u32, arguments.is_open);
        let had_proceeded = self.has_proceeded;
        let result = self.pass_to(dispatcher, arguments, dynamic);
        if self.is_recording && result.is_none() {
            self.has_proceeded =
                had_proceeded || self.universe.atoms(callees).any(|atom| accepts(self.program, atom, count));
        }
        result
    }

    fn dispatcher(&mut self, callees: SetId, count: u32, is_open: bool) -> InstanceId {
        let dispatchers = &mut self.instances.dispatchers;
        if let Some(&known) = dispatchers.by_callees.get(&(callees, count, is_open)) {
            return known;
        }
        let latest = dispatchers.by_count.entry((count, is_open)).or_default().iter().rev().take(MAX_BASES_TRIED);
        let size = |set| self.universe.members(set).len();
        // The latest is mostly the largest, and then no other needs searching.
        let base = latest.fold(None, |best: Option<(SetId, InstanceId)>, &(set, instance)| {
            let is_better =
                best.is_none_or(|(best, _)| size(set) > size(best)) && self.universe.is_subset(set, callees);
            if is_better { Some((set, instance)) } else { best }
        });
        let covered = base.map_or(SetId::EMPTY, |(set, _)| set);
        let is_accepting = |&id: &AtomId| accepts(self.program, self.universe.atom(id), count as usize);
        let own_callees: Vec<AtomId> = self.universe.members_beyond(callees, covered).filter(is_accepting).collect();
        let own_callees = self.universe.set_of(own_callees);
        let base = base.map(|(_, instance)| instance);
        let id = dispatchers.all.push(Dispatcher { count, is_open, site: self.site, own_callees, base });
        let instance = self.add_instance(InstanceCode::Dispatch(id), self.prelude_scope());
        self.instances.dispatchers.by_callees.insert((callees, count, is_open), instance);
        self.instances.dispatchers.by_count.entry((count, is_open)).or_default().push((callees, instance));
        instance
    }

    fn pass_to(&mut self, dispatcher: InstanceId, arguments: Arguments<'_>, dynamic: Dynamic) -> Value {
        let mut has_grown = false;
        for (slot, &value) in arguments.values.iter().enumerate() {
            let cell = self.instances[dispatcher].slot(slot as u32);
            self.note(self.source_of(arguments, slot), FlowPoint::Passage(cell), value);
            has_grown |= self.write_cell(cell, value);
        }
        self.enter(dispatcher, has_grown, dynamic)
    }

    pub(super) fn dispatch(&mut self, id: DispatcherId) -> Value {
        let Dispatcher { count, is_open, site, own_callees, base } = self.instances.dispatchers.all[id];
        (self.site, self.depth) = (site, self.depth + 1);
        let slot = |slot| self.cells.value(self.instances[self.current].slot(slot));
        let values: SmallVec<[Value; 4]> = (0..count).map(slot).collect();
        let (arguments, dynamic) =
            (Arguments { values: &values, is_open, source: ArgumentSource::Dispatcher }, self.dynamic());
        let mut given = self.cells.value(self.instances[self.current].result()).any;
        let mut results = Vec::with_capacity(self.universe.members(own_callees).len() + 1);
        for index in 0..self.universe.members(own_callees).len() {
            let callee = self.universe.members(own_callees)[index];
            if !adds_nothing(self.universe.atom(callee), given) {
                let result = self.call_one(callee, arguments, dynamic);
                given |= result.any;
                results.push(result);
            }
        }
        results.extend(base.map(|base| self.pass_to(base, arguments, dynamic)));
        self.depth -= 1;
        (self.poll)();
        self.universe.join_all(results)
    }
}

fn accepts(program: &Program, callee: Atom, count: usize) -> bool {
    match callee {
        Atom::Closure(lambda, _) => program.lambdas[lambda].clause_for(count).is_some(),
        Atom::Primitive(primitive) => program.accepts(primitive, count),
        _ => true,
    }
}

/// Whether the callee is a builtin that only makes a scalar, of kinds that the result has already.
fn adds_nothing(callee: Atom, given: Kinds) -> bool {
    let Atom::Primitive(Primitive::Builtin(builtin)) = callee else { return false };
    match builtin.get().effect {
        Effect::Returns(ValueSource::Any(kinds)) => given.contains(kinds),
        Effect::Tests { .. } | Effect::Same | Effect::Compares { .. } => given.contains(Kinds::BOOLEAN),
        Effect::Arithmetic(_) => given.contains(Kinds::NUMBER),
        _ => false,
    }
}
