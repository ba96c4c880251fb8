//! What either engine yields, and their meet. Everything that users see is read from here.

mod describe;
mod doubts;
mod exits;
mod explain;
mod liveness;
mod permissions;
mod printed;
mod probe;
mod refusal;
mod returns;
mod run;
mod signature;

use std::sync::{Arc, OnceLock};

pub(crate) use describe::{Possibility, Procedure};
pub(crate) use exits::Exits;
pub(crate) use explain::FlowStep;
pub(crate) use liveness::WhyDead;
pub(crate) use permissions::Denial;
pub(crate) use probe::{Doom, Fatality, Prober};
pub(crate) use refusal::{Refusal, Surface};
pub(crate) use returns::KnownReturns;
use rustc_hash::FxHashMap;
pub(crate) use signature::{TRIED_KINDS, builtin_contract, with_article};

use self::liveness::Liveness;
use crate::core::{Expr, ExprId, Id, LambdaId, Layout, Program, VarId};
use crate::domain::{Universe, Value};
use crate::exact::{ExactRun, Trial};
use crate::refine::{Refinement, Stats, refine};
use crate::settings::{Engine, Settings};
use crate::solver::{FlowGraph, Solution, Solved};

pub(crate) struct Facts {
    solved: Arc<Solved>,
    refinement: Option<Refinement>,
    stats: Stats,
    /// The open solution speaks for every subject.
    shows_drafts: bool,
    liveness: Liveness,
    /// The exact run, and the same if it was short enough to be made at once.
    run: OnceLock<ExactRun>,
    prompt_run: OnceLock<ExactRun>,
    trial: OnceLock<Option<Trial>>,
    /// For each `call/cc` call, the calls of its continuation.
    landings: OnceLock<FxHashMap<ExprId, Vec<ExprId>>>,
    /// The steps of the closed and the open solution, once someone has asked why.
    traces: [OnceLock<FlowGraph>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    Expr(ExprId),
    Variable(VarId),
}

impl Facts {
    pub(crate) fn from_solver(solved: Arc<Solved>) -> Self {
        let stats = Stats { engine: Engine::Solver, states: solved.instance_count, out_of_fuel: false };
        Self::new(solved, None, stats)
    }

    pub(crate) fn refined(solved: Arc<Solved>, settings: &Settings, poll: &dyn Fn()) -> Self {
        if settings.engine == Engine::Solver {
            return Self::from_solver(solved);
        }
        let (refinement, stats) = refine(&solved, settings, poll);
        Self::new(solved, refinement, stats)
    }

    /// The same program's, from the solver's result.
    pub(crate) fn refined_by(&self, settings: &Settings, poll: &dyn Fn()) -> Self {
        Self::refined(Arc::clone(&self.solved), settings, poll)
    }

    fn new(solved: Arc<Solved>, refinement: Option<Refinement>, stats: Stats) -> Self {
        let mut facts = Self {
            solved,
            refinement,
            stats,
            shows_drafts: false,
            liveness: Liveness::default(),
            run: OnceLock::new(),
            prompt_run: OnceLock::new(),
            trial: OnceLock::new(),
            landings: OnceLock::new(),
            traces: Default::default(),
        };
        facts.liveness = Liveness::of(&facts);
        facts
    }

    pub(crate) fn stats(&self) -> Stats {
        self.stats
    }

    pub(crate) fn program(&self) -> &Program {
        &self.solved.program
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.solved.layout
    }

    pub(crate) fn solved(&self) -> &Solved {
        &self.solved
    }

    pub(crate) fn closed(&self) -> &Solution {
        &self.solved.closed
    }

    pub(crate) fn open(&self) -> &Solution {
        &self.solved.open
    }

    pub(crate) fn universe(&self) -> &Universe {
        self.refinement.as_ref().map_or(&self.solved.universe, |refinement| &refinement.universe)
    }

    /// The solution that speaks for the subject: code that the program reaches is never blurred by drafts.
    pub(crate) fn solution(&self, subject: Subject) -> &Solution {
        if self.shows_drafts || self.closed().value(subject).is_none() { self.open() } else { self.closed() }
    }

    pub(crate) fn value_of(&self, subject: Subject) -> Value {
        let refined = self.refinement.as_ref().map(|refinement| match subject {
            Subject::Expr(expr) => refinement.values[expr],
            Subject::Variable(variable) => refinement.variables[variable],
        });
        refined.filter(|value| !value.is_none()).unwrap_or_else(|| self.solution(subject).value(subject))
    }

    pub(crate) fn value(&self, expr: ExprId) -> Value {
        self.value_of(Subject::Expr(expr))
    }

    /// Whether it runs in the program, or in a draft.
    pub(crate) fn is_live(&self, expr: ExprId) -> bool {
        self.liveness.live.contains(expr.index())
    }

    /// Each dead expression whose parent is live, with the reason.
    pub(crate) fn dead_roots(&self) -> &[(ExprId, WhyDead)] {
        &self.liveness.dead_roots
    }

    /// Whether a finished garbage-collecting analysis covered it.
    pub(crate) fn is_refined(&self, expr: ExprId) -> bool {
        let covers = |refinement: &Refinement| {
            refinement.has_collected && refinement.covered.contains(self.layout().places[expr].body.index())
        };
        self.layout().is_placed(expr) && self.refinement.as_ref().is_some_and(covers)
    }

    /// Whether the program reaches it, as far as the engines can tell.
    pub(crate) fn is_reached(&self, expr: ExprId) -> bool {
        self.closed().reaches(expr) && !self.machine_rules_out(expr)
    }

    fn machine_rules_out(&self, expr: ExprId) -> bool {
        self.refinement.as_ref().is_some_and(|refinement| refinement.rules_out(self.layout(), expr))
    }

    pub(crate) fn enclosing_lambda(&self, expr: ExprId) -> Option<LambdaId> {
        let layout = self.layout();
        layout.is_placed(expr).then(|| layout.lambda_of(layout.places[expr].body)).flatten()
    }

    /// What the operator of a call may be.
    pub(crate) fn callees(&self, call: ExprId) -> Vec<Procedure> {
        match self.program().exprs[call] {
            Expr::Call { operator, .. } => {
                let mut procedures = self.procedures(self.value(operator));
                procedures.retain(|&it| self.seen(Subject::Expr(operator)).is_none_or(|seen| self.is_among(it, seen)));
                procedures
            }
            _ => Vec::new(),
        }
    }

    /// The user's lambdas that a builtin such as `map` calls for this call.
    pub(crate) fn indirect_callees(&self, call: ExprId) -> Vec<LambdaId> {
        let Expr::Call { operator, .. } = self.program().exprs[call] else { return Vec::new() };
        let solution = self.solution(Subject::Expr(operator));
        let direct = self.procedures(solution.values[operator]);
        let entered = solution.callees(call).filter_map(|body| self.layout().lambda_of(body));
        let mut lambdas: Vec<LambdaId> =
            entered.filter(|&lambda| !direct.contains(&Procedure::Lambda(lambda))).collect();
        lambdas.dedup();
        lambdas
    }
}

impl Solution {
    fn value(&self, subject: Subject) -> Value {
        match subject {
            Subject::Expr(expr) => self.values[expr],
            Subject::Variable(variable) => self.variables[variable],
        }
    }
}
