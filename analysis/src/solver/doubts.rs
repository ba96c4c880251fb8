//! Which unseen code a value is unknown because of: the trace, read backwards and through every escape.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::cells::CellId;
use super::chains::Chains;
use super::instances::InstanceId;
use super::trace::{FlowEdge, FlowPoint};
use crate::core::{BodyId, ExprId, VarId};
use crate::domain::{Atom, AtomId, Context, Kinds, SetId, Value};

/// The kinds of which a value that we cannot see into may hold or be anything.
const CLOSED_BOXES: Kinds = Kinds::PAIR
    .union(Kinds::VECTOR)
    .union(Kinds::PROCEDURE)
    .union(Kinds::RECORD)
    .union(Kinds::PROMISE)
    .union(Kinds::TABLE)
    .union(Kinds::INSTANCE);

/// Where code that we cannot see meets the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unseen {
    /// An opaque form, or the call of a procedure that we know nothing of.
    Code(ExprId),
    /// It may read this global.
    Reader(VarId),
    /// It may assign this variable.
    Writer(VarId),
    /// Nothing calls this body, so anything might.
    Caller(BodyId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Doubt {
    /// Something unknown is there.
    At(FlowPoint),
    /// The same, for an operand of this call.
    Operand(InstanceId, ExprId),
    /// Unknown code has the atom, the members of the set, or what the cell holds.
    Escaped(AtomId),
    EscapedSet(SetId),
    Exposed(CellId),
    /// Unknown code may be on the stack there, and have installed a handler.
    Handled(InstanceId),
    Unseen(Unseen),
}

#[derive(Debug, Default)]
pub(crate) struct Doubts {
    causes: Chains<Doubt, Doubt>,
    first_cells: FxHashMap<AtomId, CellId>,
}

impl Doubts {
    pub(crate) fn field(&self, object: AtomId, field: u32) -> Option<FlowPoint> {
        Some(FlowPoint::Field(self.first_cells.get(&object)?.plus(field)))
    }

    /// The unseen code behind whatever is unknown at these places, nearest first.
    pub(crate) fn behind(&self, is_asked: impl Fn(FlowPoint) -> bool) -> Vec<Unseen> {
        let asked = self.causes.keys().filter_map(|doubt| if let Doubt::At(at) = doubt { Some(*at) } else { None });
        let mut found: Vec<Doubt> = asked.filter(|&place| is_asked(place)).map(Doubt::At).collect();
        let (mut seen, mut next) = (FxHashSet::from_iter(found.iter().copied()), 0);
        while let Some(&doubt) = found.get(next) {
            next += 1;
            found.extend(self.causes.of(doubt).filter(|&cause| seen.insert(cause)));
        }
        found.into_iter().filter_map(|doubt| if let Doubt::Unseen(it) = doubt { Some(it) } else { None }).collect()
    }
}

impl Solver<'_> {
    #[inline]
    pub(super) fn blame(&mut self, doubt: Doubt, cause: Doubt) {
        if let Some(trace) = &mut self.trace {
            trace.causes.push((doubt, cause));
        }
    }

    /// For a step of an evaluation. The last evaluation takes every step again.
    #[inline]
    pub(super) fn blame_step(&mut self, doubt: Doubt, cause: Doubt) {
        if self.is_recording {
            self.blame(doubt, cause);
        }
    }

    pub(super) fn blame_escape(&mut self, value: Value, cause: Doubt) {
        for set in [value.procedures, value.objects].into_iter().filter(|&set| set != SetId::EMPTY) {
            self.blame(Doubt::EscapedSet(set), cause);
        }
    }

    pub(super) fn operands(&self) -> Doubt {
        Doubt::Operand(self.current, self.site)
    }

    /// Joins the steps that unknown values took to the causes that were noted on the way.
    pub(super) fn doubts(&mut self, edges: &[FlowEdge]) -> Doubts {
        self.escaped.clone().into_iter().for_each(|atom| self.blame_parts(atom));
        for cell in self.cells.exposed() {
            self.blame_escape(self.cells.value(cell), Doubt::Exposed(cell));
        }
        let noted = self.trace.as_mut().map(|trace| std::mem::take(&mut trace.causes)).unwrap_or_default();
        let (mut causes, mut met) = (Chains::default(), FxHashSet::default());
        for (doubt, cause) in noted {
            causes.add(doubt, cause);
            if let Doubt::EscapedSet(set) = doubt
                && met.insert(doubt)
            {
                let members = self.universe.members(set).iter().map(|&it| self.objects.own_or_representative(it));
                members.for_each(|atom| causes.add(Doubt::Escaped(atom), doubt));
            }
            if let Doubt::Operand(instance, call) = cause
                && met.insert(cause)
            {
                let parts = self.program.exprs[call].children().map(|part| FlowPoint::Expr(instance, part));
                parts.chain([FlowPoint::Builtin(instance, call)]).for_each(|part| causes.add(cause, Doubt::At(part)));
            }
        }
        for edge in edges.iter().filter(|edge| edge.value.any.intersects(CLOSED_BOXES)) {
            causes.add(Doubt::At(edge.to), Doubt::At(edge.from));
        }
        for (caller, calls) in self.instances.ids().zip(&self.recording.calls) {
            calls.iter().for_each(|&(_, callee)| causes.add(Doubt::Handled(callee), Doubt::Handled(caller)));
        }
        let first_cells = self.objects.ids().into_iter().map(|id| (id, self.objects.cell(id, 0))).collect();
        Doubts { causes, first_cells }
    }

    /// What unknown code does with an atom is because it has it.
    fn blame_parts(&mut self, atom: AtomId) {
        let cause = Doubt::Escaped(self.objects.own_or_representative(atom));
        match self.universe.atom(atom) {
            Atom::Closure(lambda, Context::Solver(_)) => {
                let bodies = (0..self.program.lambdas[lambda].clauses.len()).map(|it| self.layout.body_of(lambda, it));
                bodies.for_each(|body| self.blame_call(atom, body, cause));
            }
            Atom::Continuation(..) => {
                let cell = self.objects.cell(atom, 0);
                self.blame(Doubt::At(FlowPoint::Passage(cell)), cause);
            }
            Atom::Object(object) => {
                for field in 0..object.shape.fields {
                    let cell = self.objects.cell(atom, field);
                    self.blame(Doubt::At(FlowPoint::Field(cell)), cause);
                    self.blame(Doubt::Exposed(cell), cause);
                }
            }
            _ => {}
        }
    }

    /// For a call from outside, which gives the arguments and takes the result.
    pub(super) fn blame_call(&mut self, closure: AtomId, body: BodyId, cause: Doubt) {
        let (Some(callee), Some(clause)) =
            (self.instances.shared_by(closure, body), self.layout.clause_of(self.program, body))
        else {
            return;
        };
        for (slot, &parameter) in (0..).zip(&clause.parameters) {
            self.blame(Doubt::At(FlowPoint::Variable(self.instances[callee].slot(slot), parameter)), cause);
        }
        self.blame(Doubt::Exposed(self.instances[callee].result()), cause);
        self.blame(Doubt::Handled(callee), cause);
    }
}
