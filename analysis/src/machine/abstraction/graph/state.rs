//! One state of the graph, in the terms of the core.

use rustc_hash::FxHashSet;

use super::awaited;
use crate::core::{Expr, ExprId, Id, Permissions, VarId};
use crate::domain::{Atom, AtomId, Value};
use crate::machine::Control;
use crate::machine::abstraction::AbstractMachine;
use crate::machine::abstraction::explore::Key;
use crate::machine::abstraction::record::{Last, site_of};
use crate::machine::abstraction::stack::{Kont, KontId};
use crate::machine::abstraction::store::{AbstractAddress, AbstractStore, AddressSort};

/// The most levels of a continuation that are shown.
const MAX_DEPTH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StateStage {
    /// The start of a top-level form.
    Form,
    Entry,
    /// A conditional, or a call with several callees, has its value.
    Join,
    Return,
    Finish,
    /// The step cannot be taken: it fails, or it exits.
    Stop,
    Unknown,
}

/// An address. The number is a time, or for a field, its index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ShownAddress {
    Variable(VarId, u32),
    Field(AtomId, u32),
    /// Under this body or call.
    Frames(ExprId, u32),
}

pub(crate) struct ShownCell {
    pub(crate) location: ShownAddress,
    pub(crate) value: Value,
    pub(crate) is_many: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Waiting {
    For(ExprId),
    Halt,
    /// Frames that are listed above, or too far down.
    More,
}

pub(crate) struct ShownState {
    pub(crate) stage: StateStage,
    pub(crate) expr: Option<ExprId>,
    /// It is in the prelude, which `expr` called.
    pub(crate) is_inside: bool,
    /// A value, or a procedure and its arguments.
    pub(crate) operands: Vec<Value>,
    pub(crate) environment: Vec<ShownAddress>,
    pub(crate) store: Vec<ShownCell>,
    /// Innermost first, each with its alternatives.
    pub(crate) continuation: Vec<Vec<Waiting>>,
    pub(crate) time: u32,
    pub(crate) enabled: Option<Permissions>,
    pub(crate) collected: Vec<ShownAddress>,
}

impl AbstractAddress {
    fn location(self) -> ShownAddress {
        let (first, second) = self.ids();
        match self.sort() {
            AddressSort::Variable(variable) => ShownAddress::Variable(variable, second),
            AddressSort::Field(object) => ShownAddress::Field(object, second),
            AddressSort::Frames => ShownAddress::Frames(ExprId(first), second),
        }
    }
}

impl AbstractMachine<'_, '_> {
    pub(super) fn show(
        &self,
        key: &Key,
        last: Option<Last>,
        returning: Option<ExprId>,
        gone: Vec<AbstractAddress>,
    ) -> ShownState {
        let store = if self.options.is_global { &self.store } else { &key.store };
        let (site, time) = (site_of(key.control), self.time_of(key.env));
        let own = site.filter(|&site| self.is_own_code(site));
        let is_inside = site != own;
        let continuation = self.levels(key.kont, store);
        let caller = self.times[time.index()].iter().copied().find(|&site| self.is_own_code(site));
        let waiting =
            if let Some(&[Waiting::For(site)]) = continuation.first().map(Vec::as_slice) { Some(site) } else { None };
        let stage = match (last, key.control) {
            (Some(Last::Finish), _) => StateStage::Finish,
            (Some(Last::Stop), _) => StateStage::Stop,
            (Some(Last::Unknown), _) => StateStage::Unknown,
            (None, Control::Eval(root)) if self.layout.lambda_of(self.layout.places[root].body).is_some() => {
                StateStage::Entry
            }
            (None, Control::Eval(_)) => StateStage::Form,
            (None, Control::Done(_)) => StateStage::Join,
            (None, _) => StateStage::Return,
        };
        let in_hand = match key.control {
            _ if is_inside => 0,
            Control::Apply(call) | Control::Operate(_, call) => call.count + 1,
            _ => usize::from(matches!(stage, StateStage::Join | StateStage::Return | StateStage::Finish)),
        };
        let variables = own.map(|expr| self.variables_at(expr)).unwrap_or_default();
        let addresses = variables.into_iter().filter_map(|it| Some(self.address(it, self.scope(it, key.env)?)));
        let cells = store.entries.iter();
        ShownState {
            stage,
            expr: if is_inside { caller.or(waiting) } else { own.or(returning) },
            is_inside,
            operands: key.operands[key.operands.len().saturating_sub(in_hand)..].to_vec(),
            environment: addresses
                .filter(|&address| store.get(address).is_some())
                .map(AbstractAddress::location)
                .collect(),
            store: cells
                .map(|it| ShownCell { location: it.address.location(), value: it.value, is_many: it.is_many })
                .collect(),
            continuation,
            time: time.0,
            enabled: own.filter(|_| self.layout.all_permissions != 0).map(|expr| self.layout.marks_at(expr, key.marks)),
            collected: gone.into_iter().map(AbstractAddress::location).collect(),
        }
    }

    /// The local variables in scope, innermost first, and then the globals that the top-level form mentions.
    fn variables_at(&self, mut expr: ExprId) -> Vec<VarId> {
        let mut found = Vec::new();
        loop {
            let place = self.layout.places[expr];
            match place.parent.map(|parent| &self.program.exprs[parent]) {
                Some(Expr::Let { variables, body, .. } | Expr::Letrec { variables, body }) if *body == expr => {
                    found.extend(variables);
                }
                Some(_) => {}
                None => {
                    found.extend(self.layout.clause_of(self.program, place.body).iter().flat_map(|it| &it.parameters))
                }
            }
            match place.parent.or_else(|| self.layout.makers[self.layout.lambda_of(place.body)?]) {
                Some(outer) => expr = outer,
                None => break,
            }
        }
        let (mut pending, mut globals) = (vec![expr], Vec::new());
        while let Some(id) = pending.pop() {
            match self.program.exprs[id] {
                Expr::Variable(variable) | Expr::Define { variable, .. } | Expr::Set { variable, .. } => {
                    globals.extend(self.layout.bindings[variable].owner.is_none().then_some(variable));
                }
                Expr::Lambda(lambda) | Expr::Suspend(lambda) => {
                    pending.extend(self.program.lambdas[lambda].clauses.iter().map(|clause| clause.body));
                }
                _ => {}
            }
            pending.extend(self.program.exprs[id].children());
        }
        globals.sort_unstable();
        globals.dedup();
        found.extend(globals);
        found
    }

    /// The frames that may be at each depth, without the prelude's.
    fn levels(&self, top: KontId, store: &AbstractStore) -> Vec<Vec<Waiting>> {
        let (mut levels, mut pending, mut listed) = (Vec::new(), vec![top], FxHashSet::default());
        while !pending.is_empty() {
            let (mut level, mut next, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
            while let Some(id) = pending.pop() {
                let kont = self.stack.get(id);
                match (kont, awaited(kont).filter(|&site| self.is_own_code(site))) {
                    _ if !seen.insert(id) => {}
                    (Kont::Halt, _) => level.push(Waiting::Halt),
                    (&Kont::Context(context), _) => pending.extend(self.stack.callers(context)),
                    (&Kont::Stored(address), _) => {
                        let stored = store.get(address).into_iter();
                        let atoms = stored.flat_map(|entry| self.shared.universe.atoms(entry.value.objects));
                        pending.extend(
                            atoms.filter_map(|it| if let Atom::Frames(id) = it { Some(KontId(id)) } else { None }),
                        );
                    }
                    (&Kont::Frame { below, .. }, None) => pending.push(below),
                    (Kont::Frame { .. }, Some(_)) if levels.len() == MAX_DEPTH || !listed.insert(id) => {
                        level.push(Waiting::More)
                    }
                    (&Kont::Frame { below, .. }, Some(site)) => {
                        level.push(Waiting::For(site));
                        next.push(below);
                    }
                }
            }
            level.sort_unstable();
            level.dedup();
            levels.push(level);
            pending = next;
        }
        levels
    }
}
