//! Finds the code whose result depends on an order that Scheme leaves open. The machine takes only one such order, so
//! `auto` keeps the solver's facts there.
//!
//! That is: operands of which one changes what another uses; a procedure with effects that `map` or its like calls;
//! and `dynamic-wind`, which may or may not unwind after an uncaught error.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::builtins::{Builtin, Control, Effect};
use crate::core::{BodyId, Expr, ExprId, Id, Primitive, RecordOperation, Table, VarId};
use crate::domain::{Atom, Kinds};
use crate::exact::OpenSites;
use crate::solver::Solved;

/// Parts of the names of the builtins that may call a procedure in any order.
const UNORDERED: &[&str] = &[
    "map",
    "filter",
    "remove",
    "remp",
    "partition",
    "delete",
    "sort",
    "tabulate",
    "build-list",
    "initialized",
    "hash",
    "count",
    "lset",
];
const ORDERED: &[&str] = &["map-in-order", "stream-map", "stream-filter", "andmap", "ormap", "and-map", "or-map"];

/// A bit for each kind of container, and the rest shared out among variables.
type Places = u128;
const CONTAINERS: [Kinds; 4] = [Kinds::PAIR, Kinds::VECTOR, Kinds::TABLE, Kinds::RECORD];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Uses {
    touches: Places,
    changes: Places,
    /// Something in it depends on an open order.
    is_sensitive: bool,
}

impl Uses {
    fn reading(places: Places) -> Self {
        Self { touches: places, ..Self::default() }
    }

    fn changing(places: Places) -> Self {
        Self { touches: places, changes: places, is_sensitive: false }
    }

    fn and(self, other: Self) -> Self {
        Self {
            touches: self.touches | other.touches,
            changes: self.changes | other.changes,
            is_sensitive: self.is_sensitive || other.is_sensitive,
        }
    }
}

fn containers(kinds: Kinds) -> Places {
    CONTAINERS.iter().enumerate().map(|(bit, &kind)| Places::from(kinds.intersects(kind)) << bit).sum()
}

fn place_of(variable: VarId) -> Places {
    1 << (CONTAINERS.len() + variable.index() % (Places::BITS as usize - CONTAINERS.len()))
}

#[derive(Default)]
pub(super) struct OpenOrder {
    pub(super) sites: OpenSites,
    /// The bodies that depend on an open order, themselves or through what they call.
    pub(super) bodies: FixedBitSet,
}

pub(super) fn open_order(solved: &Solved) -> OpenOrder {
    let Solved { layout, open, .. } = solved;
    if !may_change_anything(solved) {
        return OpenOrder::default();
    }
    let mut survey =
        Survey { solved, sites: OpenSites::default(), bodies: Table::filled(Uses::default(), layout.bodies.len()) };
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

/// Whether the program so much as names a way to change something.
fn may_change_anything(Solved { program, open, .. }: &Solved) -> bool {
    program.exprs.iter().any(|(id, expr)| {
        let changes = match *expr {
            Expr::Set { .. } => true,
            Expr::Builtin(builtin) => {
                builtin.get().name.ends_with('!')
                    || matches!(builtin.get().effect, Effect::Control(Control::DynamicWind))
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
    sites: OpenSites,
    bodies: Table<BodyId, Uses>,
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

    fn uses(&mut self, id: ExprId) -> Uses {
        let expr = &self.solved.program.exprs[id];
        let unordered = match expr {
            Expr::Call { operands, .. } => operands.len() + 1,
            Expr::Let { inits, .. } => inits.len(),
            _ => 0,
        };
        let mut all = Uses::default();
        for (index, child) in expr.children().enumerate() {
            let own = self.uses(child);
            if index < unordered && own.changes & all.touches | all.changes & own.touches != 0 {
                all.is_sensitive = true;
                self.sites.operands.grow_and_insert(id.index());
            }
            all = all.and(own);
        }
        all.and(match *expr {
            Expr::Variable(variable) if self.solved.layout.bindings[variable].is_set => {
                Uses::reading(place_of(variable))
            }
            Expr::Set { variable, .. } => Uses::changing(place_of(variable)),
            Expr::Call { operator, ref operands } => self.call(id, operator, operands),
            _ => Uses::default(),
        })
    }

    fn call(&mut self, site: ExprId, operator: ExprId, operands: &[ExprId]) -> Uses {
        let Solved { program, open, universe, .. } = self.solved;
        let called = open.callees(site).fold(Uses::default(), |all, body| all.and(self.bodies[body]));
        let of_atom = |atom| match atom {
            Atom::Primitive(Primitive::Builtin(id)) => self.builtin(id.get(), called, operands),
            Atom::Primitive(Primitive::Record(id)) => match program.record_procedures[id].operation {
                RecordOperation::Get(_) => Uses::reading(containers(Kinds::RECORD)),
                RecordOperation::Set(_) => Uses::changing(containers(Kinds::RECORD)),
                RecordOperation::Construct(_) | RecordOperation::Test => Uses::default(),
            },
            _ => Uses::default(),
        };
        let callees = |expr: ExprId| universe.atoms(open.values[expr].procedures);
        let is_apply = |atom| matches!(atom, Atom::Primitive(Primitive::Builtin(id)) if matches!(id.get().effect, Effect::Control(Control::Apply)));
        let applied =
            operands.first().filter(|_| callees(operator).any(is_apply)).into_iter().flat_map(|&first| callees(first));
        let own = callees(operator).chain(applied).map(of_atom).fold(Uses::default(), Uses::and);
        // A run that finishes had no uncaught error to unwind from.
        let winds = matches!(program.exprs[operator], Expr::Builtin(id) if matches!(id.get().effect, Effect::Control(Control::DynamicWind)));
        self.sites.mappers.extend((own.is_sensitive && !winds).then_some(site.index()));
        own.and(called)
    }

    fn builtin(&self, builtin: &Builtin, called: Uses, operands: &[ExprId]) -> Uses {
        let (name, exprs) = (builtin.name, &self.solved.program.exprs);
        let places =
            containers(builtin.parameters.iter().chain(&builtin.rest).fold(Kinds::empty(), |all, &kinds| all | kinds));
        let is_unordered = || UNORDERED.iter().any(|part| name.contains(part)) && !ORDERED.contains(&name);
        let is_sensitive = match (builtin.effect, operands) {
            (Effect::Makes(_) | Effect::List | Effect::Tests { .. }, _) if name != "list?" => return Uses::default(),
            // What only swaps a value in and out, as `fluid-let` does, has nothing to show.
            (Effect::Control(Control::DynamicWind), &[before, _, after]) => exprs[before] != exprs[after],
            (Effect::Prelude, _) => called.changes != 0 && is_unordered(),
            _ => false,
        };
        let changed = if matches!(builtin.effect, Effect::Stores { .. } | Effect::VectorSet) {
            builtin.parameter(0).map(containers)
        } else {
            None
        };
        Uses { touches: places, changes: if name.ends_with('!') { changed.unwrap_or(places) } else { 0 }, is_sensitive }
    }
}
