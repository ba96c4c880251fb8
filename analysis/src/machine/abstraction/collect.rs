//! Abstract garbage collection, and the same traversal for what escapes a region.

use super::stack::{Kont, KontId};
use super::store::{AbstractAddress, AddressSort};
use super::{AbstractMachine, AbstractState, EnvId};
use crate::core::{ExprId, Id, LambdaId, VarId};
use crate::domain::{Atom, Context, Kinds, Value};
use crate::machine::{Control, Resume};

/// For each id, the last traversal that met it.
#[derive(Default)]
pub(super) struct Visits(Vec<u32>);

impl Visits {
    #[inline]
    fn revisits(&mut self, index: usize, visit: u32) -> bool {
        if self.0.len() <= index {
            self.0.resize(index + 1, 0);
        }
        std::mem::replace(&mut self.0[index], visit) == visit
    }
}

impl AbstractMachine<'_, '_> {
    /// Starts a traversal: the addresses found and not yet followed.
    fn begin_visit(&mut self) -> Vec<AbstractAddress> {
        self.shared.visit += 1;
        Vec::new()
    }

    /// Adds the addresses that a value refers to directly.
    pub(super) fn touch_value(&mut self, value: Value, found: &mut Vec<AbstractAddress>) {
        let first_own = self.shared.solved.universe.atom_count();
        for set in [value.procedures, value.objects] {
            let is_own = self.shared.universe.members(set).last().is_some_and(|id| id.index() >= first_own);
            if !is_own || self.shared.visited_sets.revisits(set.index(), self.shared.visit) {
                continue;
            }
            // The machine's atoms are the newest, so they are last.
            for index in (0..self.shared.universe.members(set).len()).rev() {
                let id = self.shared.universe.members(set)[index];
                let Some(own) = id.index().checked_sub(first_own) else { break };
                self.spent += 1;
                if self.shared.visited_atoms.revisits(own, self.shared.visit) {
                    continue;
                }
                match self.shared.universe.atom(id) {
                    Atom::Closure(lambda, Context::Machine(env)) => self.closures_to_touch.push((lambda, EnvId(env))),
                    Atom::Object(object) if matches!(object.context, Context::Machine(_)) => {
                        found.extend((0..object.shape.fields).map(|field| AbstractAddress::field(id, field)));
                    }
                    Atom::Continuation(site, Context::Machine(time)) => {
                        found.push(AbstractAddress::frames(site, super::TimeId(time)))
                    }
                    Atom::Frames(kont) => self.konts_to_touch.push(KontId(kont)),
                    _ => {}
                }
            }
        }
    }

    fn touch_variable(&mut self, variable: VarId, env: EnvId, found: &mut Vec<AbstractAddress>) {
        let Some(scope) = self.scope(variable, env) else { return };
        match self.layout.bindings[variable].fixed_lambda {
            Some(lambda) => {
                let closure = self.closure(lambda, scope);
                self.touch_value(closure, found);
            }
            None => found.push(self.address(variable, scope)),
        }
    }

    fn touch_closure(&mut self, lambda: LambdaId, env: EnvId, found: &mut Vec<AbstractAddress>) {
        let free = self.shared.usage.free(self.program, self.layout, lambda);
        self.spent += free.len() as u64 / 4;
        free.iter().for_each(|&variable| self.touch_variable(variable, env, found));
    }

    /// The variables that are needed from `expr` on, or with `is_done`, after it.
    fn touch_rest_of_body(&mut self, expr: ExprId, is_done: bool, env: EnvId, found: &mut Vec<AbstractAddress>) {
        let place = self.layout.places[expr];
        let position = if is_done { place.end } else { place.start };
        let spans = self.shared.usage.spans(self.program, self.layout, place.body);
        self.spent += spans.len() as u64 / 8;
        for span in spans.iter().filter(|span| span.bound_at <= place.start && position <= span.last_use) {
            self.touch_variable(span.variable, env, found);
        }
    }

    fn touch_kont(&mut self, mut kont: KontId, found: &mut Vec<AbstractAddress>) {
        loop {
            match *self.stack.get(kont) {
                Kont::Halt => return,
                Kont::Stored(address) => return found.push(address),
                Kont::Context(context) => return found.extend_from_slice(self.stack.roots(context)),
                Kont::Frame { resume, env, ref operands, below, .. } => {
                    for operand in smallvec::SmallVec::<[Value; 4]>::from_slice(operands) {
                        self.touch_value(operand, found);
                    }
                    if let Resume::After(site) = resume {
                        self.touch_rest_of_body(site, true, env, found);
                    }
                    kont = below;
                }
            }
        }
    }

    /// Closures and frames refer to each other without going through the store, so they wait in lists of their own.
    fn touch_waiting(&mut self, found: &mut Vec<AbstractAddress>) {
        loop {
            if let Some((lambda, env)) = self.closures_to_touch.pop() {
                self.touch_closure(lambda, env, found);
            } else if let Some(kont) = self.konts_to_touch.pop() {
                self.touch_kont(kont, found);
            } else {
                return;
            }
        }
    }

    /// For each entry of the store, whether it is reachable from what has been touched.
    fn reachable(&mut self, mut found: Vec<AbstractAddress>) -> Vec<bool> {
        let mut marks = vec![false; self.store.entries.len()];
        loop {
            self.touch_waiting(&mut found);
            let Some(address) = found.pop() else { return marks };
            self.spent += 1;
            if let Ok(index) = self.store.find(address)
                && !std::mem::replace(&mut marks[index], true)
            {
                self.touch_value(self.store.entries[index].value, &mut found);
            }
        }
    }

    pub(super) fn stack_roots(&mut self, kont: KontId) -> Vec<AbstractAddress> {
        let mut roots = self.begin_visit();
        self.touch_kont(kont, &mut roots);
        self.touch_waiting(&mut roots);
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    fn sweep(&mut self, mut found: Vec<AbstractAddress>, kont: KontId) {
        self.touch_kont(kont, &mut found);
        if self.region.is_none() {
            let is_global = |address: &AbstractAddress| matches!(address.sort(), AddressSort::Variable(variable) if self.layout.bindings[variable].owner.is_none());
            found.extend(self.store.entries.iter().map(|entry| entry.address).filter(is_global));
        }
        let marks = self.reachable(found);
        if let Some(record) = &mut self.checkpoints.record {
            let garbage = self.store.entries.iter().zip(&marks).filter(|(_, is_reached)| !**is_reached);
            record.forgotten.extend(garbage.map(|(entry, _)| entry.address));
        }
        let mut marks = marks.into_iter();
        self.store.entries.retain(|_| marks.next().unwrap_or(true));
    }

    pub(super) fn collect(&mut self, state: &AbstractState) {
        if !self.options.collects || self.store.entries.is_empty() {
            return;
        }
        let mut found = self.begin_visit();
        state.operands.iter().for_each(|&operand| self.touch_value(operand, &mut found));
        match state.control {
            Control::Eval(expr) => self.touch_rest_of_body(expr, false, state.env, &mut found),
            Control::Done(expr) => self.touch_rest_of_body(expr, true, state.env, &mut found),
            Control::Return => {}
            _ => unreachable!("a checkpoint is at an expression or a return"),
        }
        self.sweep(found, state.kont);
    }

    /// Collects before the parameters are bound, so that those of a finished call do not count as still in use.
    pub(super) fn collect_for_call(&mut self, lambda: LambdaId, env: EnvId, arguments: &[Value]) {
        if !self.options.collects || self.store.entries.is_empty() {
            return;
        }
        let mut found = self.begin_visit();
        arguments.iter().for_each(|&argument| self.touch_value(argument, &mut found));
        self.touch_closure(lambda, env, &mut found);
        self.sweep(found, self.kont);
    }

    /// Whether the solver has to be asked for what an escaped cell holds.
    pub(super) fn can_change(&self, address: AbstractAddress) -> bool {
        match (address.sort(), self.region) {
            (AddressSort::Variable(variable), _) => self.layout.bindings[variable].is_assigned,
            (AddressSort::Field(object), Some(region)) => {
                (region.solution.mutated | Kinds::THUNK).contains(self.shared.universe.kind_of(object))
            }
            _ => false,
        }
    }

    /// Code outside the region now holds these values and cells.
    pub(super) fn escape_all(&mut self, values: &[Value], cells: &[AbstractAddress]) {
        let mut found = self.begin_visit();
        found.extend_from_slice(cells);
        values.iter().for_each(|&value| self.touch_value(value, &mut found));
        if found.is_empty() && self.closures_to_touch.is_empty() && self.konts_to_touch.is_empty() {
            return;
        }
        self.needs_solver |= self.region.is_none();
        let marks = self.reachable(found);
        self.mark_escaped(|index| marks[index]);
    }

    pub(super) fn mark_escaped(&mut self, is_reached: impl Fn(usize) -> bool) {
        self.spent += self.store.entries.len() as u64 / 4;
        for index in 0..self.store.entries.len() {
            let entry = self.store.entries[index];
            if is_reached(index) || entry.has_escaped {
                let value = if self.can_change(entry.address) { Value::NONE } else { entry.value };
                self.has_grown |= !entry.has_escaped;
                (self.store.entries[index].value, self.store.entries[index].has_escaped) = (value, true);
            }
        }
    }
}
