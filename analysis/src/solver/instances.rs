//! Bodies in contexts, and which context a call gets.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::Solver;
use super::cells::CellId;
use super::stacks::Stacks;
use crate::core::{BodyId, Expr, ExprId, Id, Layout, Program, Table, VarId, dense_id};
use crate::domain::{AtomId, SetId};

/// The largest procedure, in expressions and with the lambdas inside it, that gets a context for each call
/// if it only wraps other calls, and if it calls one of its parameters.
const MAX_WRAPPER_SIZE: u32 = 30;
const MAX_HIGHER_ORDER_SIZE: u32 = 150;

/// How many expressions the copies of one such procedure may add up to.
const MAX_COPIED_SIZE: u32 = 800;

/// How many calls in a row may each get a context of their own, in the user's code and in the prelude.
const MAX_CONTEXT_DEPTH: u8 = 3;
const MAX_PRELUDE_DEPTH: u8 = 9;

dense_id!(InstanceId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Body(BodyId),
    /// Calls each of many closures with `count` arguments, on behalf of every call site that has them all.
    Dispatch {
        closures: SetId,
        count: u32,
    },
}

pub(super) struct Instance {
    pub(super) code: Code,
    /// The instance that made the closure: where its free variables live.
    pub(super) parent: InstanceId,
    /// The instance that it is a copy for, and how many copies are in that chain.
    copied_for: InstanceId,
    depth: u8,
    /// Its result, its exception handlers, then its variables.
    first_cell: CellId,
    pub(super) stacks: Stacks,
    pub(super) in_prelude: bool,
    pub(super) is_queued: bool,
    pub(super) is_evaluated: bool,
    pub(super) is_unrecorded: bool,
    /// Its last evaluation met a statement that does not return.
    pub(super) is_stuck: bool,
}

impl Instance {
    pub(super) fn result(&self) -> CellId {
        self.first_cell
    }

    pub(super) fn handlers(&self) -> CellId {
        self.first_cell.plus(1)
    }

    pub(super) fn slot(&self, slot: u32) -> CellId {
        self.first_cell.plus(2 + slot)
    }
}

pub(super) struct Instances {
    all: Table<InstanceId, Instance>,
    /// The one instance that a closure's calls share when they get no context of their own.
    shared: FxHashMap<(AtomId, BodyId), InstanceId>,
    by_call: FxHashMap<(InstanceId, ExprId, AtomId, BodyId), InstanceId>,
    dispatchers: FxHashMap<Code, InstanceId>,
    /// How many copies each body may have, and how many are left.
    allowances: Table<BodyId, (u32, u32)>,
    /// How many expressions all further copies may add up to.
    budget: usize,
}

impl Index<InstanceId> for Instances {
    type Output = Instance;

    fn index(&self, id: InstanceId) -> &Instance {
        &self.all[id]
    }
}

impl IndexMut<InstanceId> for Instances {
    fn index_mut(&mut self, id: InstanceId) -> &mut Instance {
        &mut self.all[id]
    }
}

impl Instances {
    pub(super) fn new(program: &Program, layout: &Layout) -> Self {
        Self {
            all: Table::default(),
            shared: FxHashMap::default(),
            by_call: FxHashMap::default(),
            dispatchers: FxHashMap::default(),
            allowances: allowances(program, layout),
            budget: 50_000 + 8 * program.exprs.len(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = InstanceId> + use<> {
        self.all.ids()
    }
}

/// Copies pay off for small procedures that make, pass on or call what they are given.
fn allowances(program: &Program, layout: &Layout) -> Table<BodyId, (u32, u32)> {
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
        let copies = match layout.in_prelude(program, id) {
            true if is_outermost => u32::MAX,
            false if is_outermost && has_parameters && sizes[id] <= limits[id] => MAX_COPIED_SIZE / sizes[id].max(12),
            _ => 0,
        };
        (copies, copies)
    };
    layout.bodies.iter().map(allowance).collect()
}

impl Solver<'_> {
    /// The instance of top-level form `n` has id `n`. One more stands for the scope of the prelude's implementations.
    pub(super) fn add_top_level_instances(&mut self) {
        for index in 0..self.program.forms.len() {
            self.add_instance(Code::Body(BodyId::new(index)), InstanceId::new(index));
        }
        self.add_instance(Code::Dispatch { closures: SetId::EMPTY, count: 0 }, InstanceId(0));
    }

    pub(super) fn prelude_scope(&self) -> InstanceId {
        InstanceId::new(self.program.forms.len())
    }

    fn add_instance(&mut self, code: Code, parent: InstanceId) -> InstanceId {
        let (slots, in_prelude) = match code {
            Code::Body(body) => (self.layout.bodies[body].slots, self.layout.in_prelude(self.program, body)),
            Code::Dispatch { count, .. } => (count, true),
        };
        self.instances.all.push(Instance {
            code,
            parent,
            copied_for: parent,
            depth: 0,
            first_cell: self.cells.allocate(2 + slots),
            stacks: Stacks::default(),
            in_prelude,
            is_queued: false,
            is_evaluated: false,
            is_unrecorded: false,
            is_stuck: false,
        })
    }

    pub(super) fn shared_instance(&mut self, closure: AtomId, body: BodyId, parent: InstanceId) -> InstanceId {
        if let Some(&id) = self.instances.shared.get(&(closure, body)) {
            return id;
        }
        let id = self.add_instance(Code::Body(body), parent);
        // A loop inside a copy belongs to the same chain of copies.
        self.instances[id].depth = self.instances[parent].depth;
        self.instances.shared.insert((closure, body), id);
        id
    }

    pub(super) fn dispatcher(&mut self, closures: SetId, count: u32) -> InstanceId {
        let code = Code::Dispatch { closures, count };
        if let Some(&id) = self.instances.dispatchers.get(&code) {
            return id;
        }
        let id = self.add_instance(code, self.prelude_scope());
        self.instances.dispatchers.insert(code, id);
        id
    }

    /// The instance that the current call of this closure enters.
    pub(super) fn callee_instance(&mut self, closure: AtomId, body: BodyId, parent: InstanceId) -> InstanceId {
        let is_dispatched = matches!(self.instances[self.current].code, Code::Dispatch { .. });
        if self.instances.allowances[body].0 == 0 || is_dispatched {
            return self.shared_instance(closure, body, parent);
        }
        let key = (self.current, self.site, closure, body);
        if let Some(&id) = self.instances.by_call.get(&key) {
            return id;
        }
        let id = self.recursion_target(body, parent).unwrap_or_else(|| self.copy(closure, body, parent));
        self.instances.by_call.insert(key, id);
        id
    }

    /// The copy of the callee that the current instance already runs inside.
    fn recursion_target(&self, body: BodyId, parent: InstanceId) -> Option<InstanceId> {
        let mut id = self.current;
        loop {
            let instance = &self.instances[id];
            if instance.code == Code::Body(body) && instance.parent == parent {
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
        if depth > limit || self.instances.allowances[body].1 == 0 || self.instances.budget < size {
            return self.shared_instance(closure, body, parent);
        }
        self.instances.allowances[body].1 -= 1;
        self.instances.budget -= size;
        let id = self.add_instance(Code::Body(body), parent);
        (self.instances[id].copied_for, self.instances[id].depth) = (self.current, depth);
        id
    }

    /// The instance of `owner` whose variables the current instance sees.
    #[inline]
    pub(super) fn scope(&self, owner: BodyId) -> InstanceId {
        let mut id = self.current;
        while self.instances[id].code != Code::Body(owner) {
            id = self.instances[id].parent;
        }
        id
    }
}
