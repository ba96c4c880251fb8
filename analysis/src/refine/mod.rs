//! Runs the abstract machine where it can be afforded, and meets what it finds with the solver's result.

mod escapes;
mod order;
mod phases;
mod regions;

use fixedbitset::FixedBitSet;

use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{BodyId, Expr, ExprId, Id, LambdaId, Layout, Table, VarId};
use crate::domain::{Universe, Value};
use crate::exact::OpenSites;
use crate::machine::{Abandoned, Abstraction, Observations, SharedByRuns};
use crate::settings::{Engine, MACHINE_FUEL, Settings};
use crate::solver::{Solution, Solved};

/// The work that `auto` puts into a run of the whole program before it turns to regions, and the size of program,
/// in expressions, past which it does not try.
const WHOLE_PROGRAM_FUEL: u64 = 400_000;
const MAX_WHOLE_PROGRAM_SIZE: usize = 5_000;
/// Where even the solver had to merge things, only a small program can be run whole.
const MAX_CROWDED_PROGRAM_SIZE: usize = 1_500;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stats {
    /// The engine whose result this is.
    pub(crate) engine: Engine,
    /// The machine's states, or for the solver alone, its instances.
    pub(crate) states: usize,
    pub(crate) out_of_fuel: bool,
}

pub(crate) struct Refinement {
    /// The solver's, and all that the machine added.
    pub(crate) universe: Universe,
    /// None where the solver's value stands.
    pub(crate) values: Table<ExprId, Value>,
    pub(crate) variables: Table<VarId, Value>,
    /// The expressions that the machine evaluated.
    seen: FixedBitSet,
    /// The bodies that a finished run speaks for.
    pub(crate) covered: FixedBitSet,
    pub(crate) has_collected: bool,
    /// A run of the whole program got to its end.
    pub(crate) reaches_end: bool,
    /// For `auto`, the expressions whose order of events Scheme leaves open.
    pub(crate) open_order: Option<OpenSites>,
}

impl Refinement {
    pub(crate) fn rules_out(&self, layout: &Layout, expr: ExprId) -> bool {
        self.covered.contains(layout.places[expr].body.index()) && !self.seen.contains(expr.index())
    }
}

/// None if the machine was asked for by name and ran out of fuel.
pub(crate) fn refine(solved: &Solved, settings: &Settings, poll: &dyn Fn()) -> (Option<Refinement>, Stats) {
    let is_auto = settings.engine == Engine::Auto;
    let mut refiner = Refiner::new(solved, settings, poll);
    let closed = &solved.closed;
    let fuel = settings.fuel.unwrap_or(if is_auto { WHOLE_PROGRAM_FUEL } else { MACHINE_FUEL });
    let mut open_order = order::OpenOrder::default();
    if is_auto {
        open_order = order::open_order(solved);
        escapes::add_escapes(solved, &mut open_order.bodies);
    }
    let order::OpenOrder { sites, bodies: sensitive } = open_order;
    refiner.refinement.open_order = is_auto.then_some(sites);
    let whole = if closed.meets_unknown_code
        || !solved.program.restarts.is_empty()
        || !closed.resuming_forms.is_clear()
        || sensitive.ones().any(|body| closed.reaches(solved.layout.bodies[BodyId::new(body)].root))
        || is_auto
            && closed.reached_count()
                > if solved.is_crowded { MAX_CROWDED_PROGRAM_SIZE } else { MAX_WHOLE_PROGRAM_SIZE }
    {
        Err(Abandoned::NeedsSolver)
    } else {
        refiner.workspace.run_program(refiner.options, fuel)
    };
    let mut left_out = regions::left_out(solved);
    left_out.union_with(&sensitive);
    match whole {
        Ok(observations) => refiner.accept_program(observations),
        Err(Abandoned::OutOfFuel) if !is_auto => {
            return (None, Stats { engine: Engine::Solver, states: solved.instance_count, out_of_fuel: true });
        }
        Err(_) => {
            refiner.run_reached_regions(&left_out);
            refiner.order_top_level_assignments();
        }
    }
    refiner.run_draft_regions(&left_out);
    let Refiner { workspace, mut refinement, stats, .. } = refiner;
    refinement.universe = workspace.universe;
    refinement.universe.drop_caches();
    (Some(refinement), stats)
}

struct Refiner<'a> {
    solved: &'a Solved,
    settings: &'a Settings,
    options: Abstraction,
    workspace: SharedByRuns<'a>,
    /// The prelude's lambdas that stand for continuations.
    continuations: Vec<LambdaId>,
    refinement: Refinement,
    stats: Stats,
}

impl<'a> Refiner<'a> {
    fn new(solved: &'a Solved, settings: &'a Settings, poll: &'a dyn Fn()) -> Self {
        let program = &solved.program;
        let options = if settings.engine == Engine::Auto { Abstraction::for_auto() } else { Abstraction::of(settings) };
        Self {
            solved,
            settings,
            options,
            workspace: SharedByRuns::new(solved, poll),
            continuations: continuation_lambdas(solved),
            refinement: Refinement {
                universe: Universe::default(),
                values: Table::filled(Value::NONE, program.exprs.len()),
                variables: Table::filled(Value::NONE, program.variables.len()),
                seen: FixedBitSet::with_capacity(program.exprs.len()),
                covered: FixedBitSet::with_capacity(solved.layout.bodies.len()),
                has_collected: options.collects,
                reaches_end: false,
                open_order: None,
            },
            stats: Stats { engine: settings.engine, states: 0, out_of_fuel: false },
        }
    }

    fn accept_program(&mut self, observations: Observations) {
        let (closed, layout) = (&self.solved.closed, &self.solved.layout);
        for (id, body) in layout.bodies.iter() {
            self.refinement.covered.set(id.index(), closed.reaches(body.root));
        }
        self.refinement.reaches_end = observations.reaches_end;
        self.accept(observations, closed, |_| true);
    }

    /// Keeps what a finished run saw, of variables only those whose every value it saw.
    fn accept(&mut self, observations: Observations, solution: &Solution, is_complete: impl Fn(VarId) -> bool) {
        let (program, layout) = (&self.solved.program, &self.solved.layout);
        self.stats.states += observations.states;
        for (expr, seen) in observations.values {
            self.refinement.seen.insert(expr.index());
            // A tail call's value goes straight to the caller, so the machine sees only part of it.
            let is_seen_whole = !layout.places[expr].is_tail || program.exprs[expr].child(0).is_none();
            if is_seen_whole && !matches!(program.exprs[expr], Expr::Lambda(_)) {
                self.refinement.values[expr] = self.combine(solution.values[expr], seen);
            }
        }
        for (variable, seen) in observations.variables.into_iter().filter(|&(variable, _)| is_complete(variable)) {
            self.refinement.variables[variable] = self.combine(solution.variables[variable], seen);
        }
    }

    fn combine(&mut self, solved: Value, seen: Value) -> Value {
        match self.settings.engine {
            _ if solved.is_none() => Value::NONE,
            Engine::Machine => self.workspace.universe.adopt(solved, seen, &self.continuations),
            _ => self.workspace.universe.meet(solved, seen, &self.continuations),
        }
    }
}

/// The lambdas with a rest parameter inside the prelude's `call/cc` and its synonyms.
fn continuation_lambdas(solved: &Solved) -> Vec<LambdaId> {
    let (program, layout) = (&solved.program, &solved.layout);
    let captures = |(builtin, &lambda): (&crate::builtins::BuiltinId, &LambdaId)| {
        matches!(builtin.get().effect, Effect::Control(ControlBuiltin::CallCc)).then_some(lambda)
    };
    let capturers: Vec<LambdaId> = program.implementations.iter().filter_map(captures).collect();
    let is_continuation = |&body: &BodyId| {
        let outermost = || std::iter::successors(Some(body), |&body| layout.bodies[body].parent).last();
        layout.in_prelude(program, body)
            && layout.clause_of(program, body).is_some_and(|clause| clause.has_rest)
            && outermost().and_then(|body| layout.lambda_of(body)).is_some_and(|lambda| capturers.contains(&lambda))
    };
    layout.bodies.ids().filter(is_continuation).filter_map(|body| layout.lambda_of(body)).collect()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::link::expand_text;
    use crate::solver::solve;

    #[test]
    fn many_small_regions_can_be_cancelled() {
        let drafts: String = (0..50).map(|n| format!("(define (draft-{n} x) (list x))")).collect();
        let solved = solve(expand_text(&drafts).0.program, &|| {});
        let polls = Cell::new(0);
        refine(&solved, &Settings::default(), &|| polls.set(polls.get() + 1));
        assert!(polls.get() >= 50, "{} checks", polls.get());
    }
}
