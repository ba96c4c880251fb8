//! Bodies in contexts, and which context a call gets.

use std::ops::{Index, IndexMut};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Solver;
use super::cells::CellId;
use super::dispatch::{DispatcherId, Dispatchers};
use super::stacks::Stacks;
use crate::core::{BodyId, Expr, ExprId, Id, Layout, Program, Table, VarId, dense_id};
use crate::domain::{AtomId, Value};

/// The largest procedure, in expressions and with the lambdas inside it, that gets a context for each call
/// if it only wraps other calls, and if it calls one of its parameters.
const MAX_WRAPPER_SIZE: u32 = 30;
const MAX_HIGHER_ORDER_SIZE: u32 = 150;

/// How many expressions the copies of one such procedure may add up to.
const MAX_COPIED_SIZE: u32 = 500;

/// How many calls in a row may each get a context of their own, in the user's code and in the prelude.
const MAX_CONTEXT_DEPTH: u8 = 3;
const MAX_PRELUDE_DEPTH: u8 = 9;

dense_id!(InstanceId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum InstanceCode {
    Body(BodyId),
    Dispatch(DispatcherId),
    /// The scope of the prelude's implementations, which runs nothing.
    Scope,
}

pub(super) struct Instance {
    pub(super) code: InstanceCode,
    /// The instance that made the closure: where its free variables live.
    pub(super) parent: InstanceId,
    /// The instance that it is a copy for, and how many copies are in that chain.
    copied_for: InstanceId,
    copy_site: Option<ExprId>,
    depth: u8,
    /// Its result, its exception handlers, then its variables.
    first_cell: CellId,
    pub(super) stacks: Stacks,
    pub(super) in_prelude: bool,
    /// Its call has gone over to the shared instance, which covers all that it did.
    is_retired: bool,
    pub(super) is_queued: bool,
    /// How often the agenda has had it evaluated.
    pub(super) turns: u32,
    pub(super) is_evaluated: bool,
    pub(super) is_unrecorded: bool,
    /// Its last evaluation met a statement that does not return.
    pub(super) is_stuck: bool,
}

impl Instance {
    #[inline]
    pub(super) fn result(&self) -> CellId {
        self.first_cell
    }

    #[inline]
    pub(super) fn handlers(&self) -> CellId {
        self.first_cell.plus(1)
    }

    #[inline]
    pub(super) fn slot(&self, slot: u32) -> CellId {
        self.first_cell.plus(2 + slot)
    }
}

/// Why a body gets copies.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Merit {
    None,
    Wrapper,
    HigherOrder,
    Prelude,
}

#[derive(Clone, Copy)]
struct Allowance {
    merit: Merit,
    copies_left: u32,
}

pub(super) struct Instances {
    all: Table<InstanceId, Instance>,
    /// The one instance that a closure's calls share when they get no context of their own.
    shared: FxHashMap<(AtomId, BodyId), InstanceId>,
    by_call: FxHashMap<(InstanceId, ExprId, AtomId, BodyId), InstanceId>,
    pub(super) dispatchers: Dispatchers,
    allowances: Table<BodyId, Allowance>,
    /// How many expressions all further copies may add up to.
    budget: usize,
}

impl Index<InstanceId> for Instances {
    type Output = Instance;

    #[inline]
    fn index(&self, id: InstanceId) -> &Instance {
        &self.all[id]
    }
}

impl IndexMut<InstanceId> for Instances {
    #[inline]
    fn index_mut(&mut self, id: InstanceId) -> &mut Instance {
        &mut self.all[id]
    }
}

impl Instances {
    pub(super) fn new(program: &Program, layout: &Layout) -> Self {
        Self {
            all: Table::with_capacity(layout.bodies.len()),
            shared: FxHashMap::with_capacity_and_hasher(layout.bodies.len(), FxBuildHasher),
            by_call: FxHashMap::default(),
            dispatchers: Dispatchers::default(),
            allowances: allowances(program, layout),
            budget: 50_000 + 8 * program.exprs.len(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn shared_by(&self, closure: AtomId, body: BodyId) -> Option<InstanceId> {
        self.shared.get(&(closure, body)).copied()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = InstanceId> + use<> {
        self.all.ids()
    }
}

/// Copies pay off for small procedures that make, pass on or call what they are given.
fn allowances(program: &Program, layout: &Layout) -> Table<BodyId, Allowance> {
    let mut sizes: Table<BodyId, u32> = layout.bodies.iter().map(|(_, body)| body.size).collect();
    for (id, body) in layout.bodies.iter().rev() {
        if let Some(parent) = body.parent {
            sizes[parent] += sizes[id];
        }
    }
    let mut limits = Table::filled(MAX_WRAPPER_SIZE, layout.bodies.len());
    let is_parameter = |variable: VarId, body| {
        let clause = layout.clause_of(program, body);
        clause.is_some_and(|clause| (layout.bindings[variable].slot as usize) < clause.parameters.len())
    };
    for (_, expr) in program.exprs.iter() {
        if let Expr::Call { operator, .. } = *expr
            && let Expr::Variable(variable) = program.exprs[operator]
            && let Some(owner) = layout.bindings[variable].owner
            && is_parameter(variable, owner)
        {
            limits[owner] = MAX_HIGHER_ORDER_SIZE;
        }
    }
    let allowance = |(id, body): (BodyId, &crate::core::Body)| {
        // A lambda inside another is copied along with it.
        let is_outermost =
            body.parent.is_none_or(|parent| layout.bodies[parent].clause.is_none() || sizes[parent] > limits[parent]);
        let has_parameters = layout.clause_of(program, id).is_some_and(|clause| !clause.parameters.is_empty());
        let merit = match layout.in_prelude(program, id) {
            true if is_outermost => return Allowance { merit: Merit::Prelude, copies_left: u32::MAX },
            false if is_outermost && has_parameters && sizes[id] <= limits[id] => {
                if limits[id] == MAX_HIGHER_ORDER_SIZE { Merit::HigherOrder } else { Merit::Wrapper }
            }
            _ => Merit::None,
        };
        Allowance { merit, copies_left: MAX_COPIED_SIZE / sizes[id].max(12) }
    };
    layout.bodies.iter().map(allowance).collect()
}

impl Solver<'_> {
    /// The instance of top-level form `n` has id `n`. One more stands for the scope of the prelude's implementations.
    pub(super) fn add_top_level_instances(&mut self) {
        for index in 0..self.program.forms.len() {
            self.add_instance(InstanceCode::Body(BodyId::new(index)), InstanceId::new(index));
        }
        self.add_instance(InstanceCode::Scope, InstanceId(0));
    }

    pub(super) fn prelude_scope(&self) -> InstanceId {
        InstanceId::new(self.program.forms.len())
    }

    pub(super) fn add_instance(&mut self, code: InstanceCode, parent: InstanceId) -> InstanceId {
        let (slots, in_prelude) = match code {
            InstanceCode::Body(body) => (self.layout.bodies[body].slots, self.layout.in_prelude(self.program, body)),
            InstanceCode::Dispatch(dispatcher) => (self.instances.dispatchers.argument_count(dispatcher), true),
            InstanceCode::Scope => (0, true),
        };
        self.instances.all.push(Instance {
            code,
            parent,
            copied_for: parent,
            copy_site: None,
            depth: 0,
            first_cell: self.cells.allocate(2 + slots),
            stacks: Stacks::default(),
            in_prelude,
            is_retired: false,
            is_queued: false,
            turns: 0,
            is_evaluated: false,
            is_unrecorded: false,
            is_stuck: false,
        })
    }

    pub(super) fn shared_instance(&mut self, closure: AtomId, body: BodyId, parent: InstanceId) -> InstanceId {
        if let Some(&id) = self.instances.shared.get(&(closure, body)) {
            return id;
        }
        let id = self.add_instance(InstanceCode::Body(body), parent);
        // A loop inside a copy belongs to the same chain of copies.
        self.instances[id].depth = self.instances[parent].depth;
        self.instances.shared.insert((closure, body), id);
        id
    }

    /// The instance that the current call of this closure enters.
    pub(super) fn callee_instance(
        &mut self,
        closure: AtomId,
        body: BodyId,
        parent: InstanceId,
        arguments: &[Value],
    ) -> InstanceId {
        let merit = self.instances.allowances[body].merit;
        let is_dispatched = matches!(self.instances[self.current].code, InstanceCode::Dispatch(_));
        if merit == Merit::None || is_dispatched && merit != Merit::Prelude {
            return self.shared_instance(closure, body, parent);
        }
        let key = (self.current, self.site, closure, body);
        let known = self.instances.by_call.get(&key).copied();
        if let Some(id) = known.filter(|&id| !self.is_copy_for_this_call(id)) {
            return id;
        }
        // A wrapper has nothing to keep apart once its data is merged with other data.
        let is_futile = merit == Merit::Wrapper
            && !self.is_recording
            && arguments.iter().any(|&argument| self.is_blurred(argument));
        let id = match known {
            Some(id) if !is_futile => return id,
            Some(id) => {
                self.instances[id].is_retired = true;
                // This evaluation may already have called the copy here with other arguments, as `apply` does.
                self.wake(self.current);
                self.shared_instance(closure, body, parent)
            }
            None if is_futile => self.shared_instance(closure, body, parent),
            None => self.recursion_target(body, parent).unwrap_or_else(|| self.copy(closure, body, parent)),
        };
        self.instances.by_call.insert(key, id);
        id
    }

    fn is_copy_for_this_call(&self, id: InstanceId) -> bool {
        self.instances[id].copy_site == Some(self.site) && self.instances[id].copied_for == self.current
    }

    /// Whether it is a retired copy, or a copy made for one.
    pub(super) fn is_retired(&self, mut id: InstanceId) -> bool {
        while self.instances[id].copy_site.is_some() && !self.instances[id].is_retired {
            id = self.instances[id].copied_for;
        }
        self.instances[id].is_retired
    }

    /// The copy of the callee that the current instance already runs inside.
    fn recursion_target(&self, body: BodyId, parent: InstanceId) -> Option<InstanceId> {
        let mut id = self.current;
        loop {
            let instance = &self.instances[id];
            if instance.code == InstanceCode::Body(body) && instance.parent == parent {
                return Some(id);
            }
            // `map` inside a lambda that `map` calls is not recursion.
            if instance.copied_for == id || self.layout.in_prelude(self.program, body) && !instance.in_prelude {
                return None;
            }
            id = instance.copied_for;
        }
    }

    fn copy(&mut self, closure: AtomId, body: BodyId, parent: InstanceId) -> InstanceId {
        let depth = self.instances[self.current].depth + 1;
        let limit = if self.layout.in_prelude(self.program, body) { MAX_PRELUDE_DEPTH } else { MAX_CONTEXT_DEPTH };
        let size = self.layout.bodies[body].size as usize + 8;
        if depth > limit || self.instances.allowances[body].copies_left == 0 || self.instances.budget < size {
            return self.shared_instance(closure, body, parent);
        }
        self.instances.allowances[body].copies_left -= 1;
        self.instances.budget -= size;
        let id = self.add_instance(InstanceCode::Body(body), parent);
        (self.instances[id].copied_for, self.instances[id].depth) = (self.current, depth);
        self.instances[id].copy_site = Some(self.site);
        id
    }

    /// The instance of `owner` whose variables the current instance sees.
    #[inline]
    pub(super) fn scope(&self, owner: BodyId) -> InstanceId {
        let mut id = self.current;
        while self.instances[id].code != InstanceCode::Body(owner) {
            let parent = self.instances[id].parent;
            assert!(parent != id, "a variable is used outside the body that binds it");
            id = parent;
        }
        id
    }
}
