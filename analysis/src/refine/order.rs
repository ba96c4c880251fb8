//! Finds the code whose result depends on an order that Scheme leaves open. The machine takes only one such order, so
//! `auto` keeps the solver's facts there.
//!
//! That is: operands of which one changes what another uses; a procedure with effects that `map` or its like calls;
//! and `dynamic-wind`, which may or may not unwind after an uncaught error. The exact run also minds the contents of
//! strings and ports, and operands that jump.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::builtins::{Builtin, ControlBuiltin, Cost, Effect, Mutates, Order, ValueSource};
use crate::core::{BodyId, Expr, ExprId, Id, Primitive, RecordOperation, Table, VarId};
use crate::domain::{Atom, Kinds};
use crate::exact::OpenSites;
use crate::solver::Solved;

/// A bit for each kind of container, and the rest shared out among variables.
type PlaceBits = u128;
const CONTAINERS: [Kinds; 8] = [
    Kinds::PAIR,
    Kinds::VECTOR,
    Kinds::TABLE,
    Kinds::RECORD,
    Kinds::INSTANCE,
    Kinds::STRING,
    Kinds::BYTEVECTOR,
    Kinds::PORT,
];
/// The abstract machine knows nothing of what these hold.
const UNTRACKED: Kinds = Kinds::STRING.union(Kinds::BYTEVECTOR).union(Kinds::PORT);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Interference {
    touches: PlaceBits,
    changes: PlaceBits,
    /// It may capture or call a continuation, raise something for a handler, or exit.
    jumps: bool,
    /// Something in it depends on an open order.
    is_sensitive: bool,
}

impl Interference {
    fn reading(places: PlaceBits) -> Self {
        Self { touches: places, ..Self::default() }
    }

    fn changing(places: PlaceBits) -> Self {
        Self { touches: places, changes: places, ..Self::default() }
    }

    fn and(self, other: Self) -> Self {
        Self {
            touches: self.touches | other.touches,
            changes: self.changes | other.changes,
            jumps: self.jumps || other.jumps,
            is_sensitive: self.is_sensitive || other.is_sensitive,
        }
    }
}

fn containers(kinds: Kinds) -> PlaceBits {
    CONTAINERS.iter().enumerate().map(|(bit, &kind)| PlaceBits::from(kinds.intersects(kind)) << bit).sum()
}

fn exits(builtin: &Builtin) -> bool {
    match builtin.effect {
        Effect::Returns(ValueSource::Any(kinds)) => kinds.is_empty() && builtin.changes == Mutates::World,
        effect => matches!(effect, Effect::Control(ControlBuiltin::Exit)),
    }
}

fn place_of(variable: VarId) -> PlaceBits {
    1 << (CONTAINERS.len() + variable.index() % (PlaceBits::BITS as usize - CONTAINERS.len()))
}

#[derive(Default)]
pub(super) struct OpenOrder {
    pub(super) sites: OpenSites,
    /// The bodies that depend on an open order, themselves or through what they call.
    pub(super) bodies: FixedBitSet,
}

pub(super) fn open_order(solved: &Solved) -> OpenOrder {
    let Solved { program, layout, open, .. } = solved;
    // The run ends at input from outside, and never sees its output again.
    let opens_port = |builtin: &Builtin| {
        matches!(builtin.effect, Effect::Returns(ValueSource::Any(Kinds::PORT))) && builtin.changes == Mutates::Nothing
    };
    let has_own_ports = program.exprs.iter().any(|(_, expr)| matches!(expr, Expr::Builtin(id) if opens_port(id.get())));
    let changeable = if has_own_ports { Kinds::ANY } else { !Kinds::PORT };
    if !may_change_anything(solved, changeable) {
        return OpenOrder::default();
    }
    let mut survey = Survey {
        solved,
        changeable,
        sites: OpenSites::default(),
        bodies: Table::filled(Interference::default(), layout.bodies.len()),
    };
    // What each body uses itself, then with its callees; then what that makes sensitive, and their callers.
    for _ in 0..2 {
        let mut grown = Vec::new();
        for (id, body) in layout.bodies.iter().filter(|(_, body)| open.reaches(body.root)) {
            let uses = survey.uses(body.root);
            grown.extend((std::mem::replace(&mut survey.bodies[id], uses) != uses).then_some(id));
        }
        survey.pass_to_callers(grown);
    }
    let bodies = survey.bodies.iter().filter(|(_, uses)| uses.is_sensitive).map(|(id, _)| id.index()).collect();
    OpenOrder { sites: survey.sites, bodies }
}

/// Whether the program so much as names a way to change something, or to jump.
fn may_change_anything(Solved { program, layout, open, .. }: &Solved, changeable: Kinds) -> bool {
    program.exprs.iter().any(|(id, expr)| {
        let changes = match *expr {
            Expr::Set { .. } => true,
            Expr::Builtin(builtin) => {
                builtin.get().changed_kinds().intersects(changeable)
                    || matches!(
                        builtin.get().effect,
                        Effect::Control(ControlBuiltin::DynamicWind | ControlBuiltin::CallCc)
                    )
                    || exits(builtin.get())
                    || builtin.get().calls.handler && layout.raise.is_some()
            }
            Expr::RecordProcedure(procedure) => {
                matches!(program.record_procedures[procedure].operation, RecordOperation::Set(_))
            }
            _ => false,
        };
        changes && open.reaches(id)
    })
}

struct Survey<'s> {
    solved: &'s Solved,
    changeable: Kinds,
    sites: OpenSites,
    bodies: Table<BodyId, Interference>,
}

impl Survey<'_> {
    fn pass_to_callers(&mut self, grown: Vec<BodyId>) {
        let mut pending: IndexSet<BodyId, FxBuildHasher> = grown.into_iter().collect();
        while let Some(body) = pending.pop() {
            for caller in self.solved.open.callers(body).map(|site| self.solved.layout.places[site].body) {
                let uses = self.bodies[caller].and(self.bodies[body]);
                if std::mem::replace(&mut self.bodies[caller], uses) != uses {
                    pending.insert(caller);
                }
            }
        }
    }

    fn uses(&mut self, id: ExprId) -> Interference {
        let expr = &self.solved.program.exprs[id];
        let (mut all, mut is_open) = (Interference::default(), false);
        for (index, child) in expr.children().enumerate() {
            let own = self.uses(child);
            if index < expr.unordered_children() {
                let shared = own.changes & all.touches | all.changes & own.touches;
                all.is_sensitive |= shared & !containers(UNTRACKED) != 0;
                is_open |= shared != 0 || own.jumps;
            }
            all = all.and(own);
        }
        self.sites.operands.extend(is_open.then_some(id.index()));
        all.and(match *expr {
            Expr::Variable(variable) if self.solved.layout.bindings[variable].is_set => {
                Interference::reading(place_of(variable))
            }
            Expr::Set { variable, .. } => Interference::changing(place_of(variable)),
            Expr::Call { operator, ref operands } => self.call(id, operator, operands),
            _ => Interference::default(),
        })
    }

    fn call(&mut self, site: ExprId, operator: ExprId, operands: &[ExprId]) -> Interference {
        let Solved { program, open, universe, .. } = self.solved;
        let callees = |expr: ExprId| universe.atoms(open.values[expr].procedures);
        let builtins = |expr: ExprId| {
            callees(expr).filter_map(|atom| {
                if let Atom::Primitive(Primitive::Builtin(id)) = atom { Some(id.get()) } else { None }
            })
        };
        let passed = if builtins(operator).any(|it| it.calls.order.is_some()) { operands } else { &[] };
        let called = open.callees(site).map(|body| self.bodies[body]);
        let called = called.chain(passed.iter().flat_map(|&it| callees(it)).map(|atom| self.primitive(atom)));
        let called = called.fold(Interference::default(), Interference::and);
        let mut all = callees(operator).map(|atom| self.primitive(atom)).fold(called, Interference::and);

        let applies = builtins(operator).any(|it| matches!(it.effect, Effect::Control(ControlBuiltin::Apply)));
        let applied = operands.first().filter(|_| applies).into_iter().flat_map(|&first| builtins(first));
        let is_unordered = builtins(operator).chain(applied).any(|it| it.calls.order == Some(Order::Unstated));
        if is_unordered && (called.changes != 0 || called.jumps) {
            all.is_sensitive |= called.changes & !containers(UNTRACKED) != 0;
            self.sites.mappers.grow_and_insert(site.index());
        }
        // What only swaps a value in and out, as `fluid-let` does, has nothing to show.
        all.is_sensitive |= builtins(operator)
            .any(|it| matches!(it.effect, Effect::Control(ControlBuiltin::DynamicWind)))
            && matches!(*operands, [before, _, after] if program.exprs[before] != program.exprs[after]);
        all
    }

    /// What a procedure uses that has no body in the program.
    fn primitive(&self, atom: Atom) -> Interference {
        match atom {
            Atom::Primitive(Primitive::Builtin(id)) => self.builtin(id.get()),
            Atom::Primitive(Primitive::Record(id)) => match self.solved.program.record_procedures[id].operation {
                RecordOperation::Get(_) => Interference::reading(containers(Kinds::RECORD)),
                RecordOperation::Set(_) => Interference::changing(containers(Kinds::RECORD)),
                RecordOperation::Construct(_) | RecordOperation::Test => Interference::default(),
            },
            atom => Interference { jumps: matches!(atom, Atom::Continuation(..)), ..Interference::default() },
        }
    }

    fn builtin(&self, builtin: &Builtin) -> Interference {
        if matches!(builtin.effect, Effect::Makes(_) | Effect::List | Effect::Tests { .. })
            && builtin.cost != Cost::Lengths
        {
            return Interference::default();
        }
        let looks_into = |&kinds: &Kinds| if kinds == Kinds::ANY { !Kinds::PORT } else { kinds };
        let read: Kinds = builtin.parameters.iter().chain(&builtin.rest).map(looks_into).collect();
        let changed = builtin.changed_kinds() & self.changeable;
        Interference {
            touches: containers(read | changed),
            changes: containers(changed),
            jumps: exits(builtin)
                || matches!(builtin.effect, Effect::Control(ControlBuiltin::CallCc))
                || builtin.calls.handler && self.solved.layout.raise.is_some(),
            is_sensitive: false,
        }
    }
}
