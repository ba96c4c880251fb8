//! The paper's soundness theorems, on generated programs.
//!
//! `SCHEMEFLOW_PROGRAMS` sets how many are tried, and `SCHEMEFLOW_FIRST_SEED` where they start.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use schemeflow_syntax::{NodeId, parse, read};

use super::coverage::Case;
use super::hiding::hide_one_form;
use super::observe::observe;
use super::{expanded, generator, with_stack};
use crate::core::{Constant, Expr, Program};
use crate::facts::{Facts, Subject};
use crate::link::expand_text;
use crate::solver::{solve, solve_merging_above};
use crate::{Engine, Settings, StackMode, StoreMode};

const DEFAULT_PROGRAMS: u64 = 60;
/// The machine's fuel. Without garbage collection it may need any amount.
const FUEL: u64 = 40_000;
/// How many of the machine's settings each generated program gets. They take turns.
const MACHINES_PER_PROGRAM: usize = 2;
const MAX_REPORTED_FAULTS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Analysis {
    settings: Settings,
    /// Allocation sites are merged as soon as a value has more objects than this.
    max_objects: Option<usize>,
    /// A form, picked by this seed, is made opaque first.
    hides: Option<u64>,
}

pub(super) fn by_engine(engine: Engine) -> Analysis {
    Analysis { settings: Settings { engine, ..Settings::default() }, max_objects: None, hides: None }
}

fn machines() -> Vec<Analysis> {
    let stores = [(StoreMode::PerState, true), (StoreMode::PerState, false), (StoreMode::Global, false)];
    let mut machines = Vec::new();
    for k in 0..=2 {
        for stack in [StackMode::Pushdown, StackMode::Finite] {
            machines.extend(stores.map(|(store, gc)| {
                let settings =
                    Settings { engine: Engine::Machine, k, store, gc, stack, fuel: Some(FUEL), postpone_thunks: false };
                Analysis { settings, max_objects: None, hides: None }
            }));
        }
    }
    machines
}

/// The solver and `auto` as they are. Then `auto` with so little fuel that regions fall back, with site merging
/// forced, and with a form that it cannot see.
pub(super) fn engines(seed: u64) -> Vec<Analysis> {
    let (solver, auto) = (by_engine(Engine::Solver), by_engine(Engine::Auto));
    let on_fuel = |fuel| Analysis { settings: Settings { fuel: Some(fuel), ..auto.settings }, ..auto };
    let (starved, brief) = (on_fuel(10 << (seed % 11)), on_fuel(FUEL / 4));
    vec![solver, auto, starved, Analysis { max_objects: Some(1), ..brief }, Analysis { hides: Some(seed), ..brief }]
}

pub(super) fn every_analysis() -> Vec<Analysis> {
    (0..11).flat_map(engines).chain(machines()).collect()
}

/// How many runs of the machine over a whole program finished, and how many there were.
#[derive(Default)]
pub(super) struct Tally(usize, usize);

/// The first analysis that is wrong about the program's run, and how.
pub(super) fn find_fault(
    text: &str,
    postpone_thunks: bool,
    analyses: &[Analysis],
    tally: &mut Tally,
) -> Option<(Analysis, String)> {
    let (expansion, spans) = expand_text(text);
    let (observed, _) = observe(&expansion, postpone_thunks);
    let mut usual = None;
    analyses.iter().find_map(|&analysis| {
        let hidden = analysis.hides.and_then(|seed| hide_one_form(&expansion, &observed, seed));
        let (expansion, observed) =
            hidden.as_ref().map_or((&expansion, &observed), |(expansion, observed)| (expansion, observed));
        let case = Case { text, expansion, spans: &spans, observed };
        let fault = catch_unwind(AssertUnwindSafe(|| {
            let solved = match analysis.max_objects {
                Some(max_objects) => solve_merging_above(expansion.program.clone(), max_objects, &|| {}),
                None if hidden.is_some() => solve(expansion.program.clone(), &|| {}),
                None => usual.get_or_insert_with(|| solve(expansion.program.clone(), &|| {})).clone(),
            };
            let facts = Facts::refined(solved, &Settings { postpone_thunks, ..analysis.settings }, &|| {});
            // With a form hidden, the program has no one run.
            if hidden.is_none() && analysis.settings.fuel.is_none() {
                facts.run_promptly(&|| {});
            }
            if analysis.settings.engine == Engine::Machine {
                *tally = Tally(tally.0 + usize::from(!facts.stats().out_of_fuel), tally.1 + 1);
            }
            let opaque = expansion.program.exprs.iter().find(|(_, expr)| matches!(expr, Expr::Opaque { .. }));
            let opaque = opaque.map(|(id, _)| format!(", with {} opaque", case.shown(Subject::Expr(id))));
            Some(case.fault(&facts)? + &opaque.unwrap_or_default())
        }));
        Some((analysis, fault.unwrap_or_else(|_| Some("panic: see above".to_owned()))?))
    })
}

/// Cuts the program down for as long as it keeps a fault of the same kind.
pub(super) fn shrunk(mut text: String, postpone_thunks: bool, analysis: Analysis, mut fault: String) -> String {
    let kind = fault[..fault.find(':').unwrap()].to_owned();
    // As the program shrinks, a seed picks another form to hide.
    let seeds = analysis.hides.map_or(0..0, |_| 0..12).map(|seed| Analysis { hides: Some(seed), ..analysis });
    let analyses: Vec<Analysis> = std::iter::once(analysis).chain(seeds).collect();
    let (mut next, mut has_shrunk) = (0, false);
    loop {
        let (forms, spans) = read(&parse(&text));
        if next >= forms.len() as u32 && !std::mem::take(&mut has_shrunk) {
            return format!("{fault}\n{analysis:?}, postponed: {postpone_thunks}\n{}", text.trim());
        }
        next %= forms.len() as u32;
        let range = spans.range(NodeId(next));
        let inside = (next + 1..forms.len() as u32)
            .map(|id| spans.range(NodeId(id)))
            .take_while(|&part| range.contains_range(part));
        let lists = inside.map(|part| &text[part]).filter(|part| part.starts_with('(') || range.len() < 80.into());
        let replacements = ["", "0"].into_iter().chain(lists).filter(|part| part.len() < range.len().into());
        let smaller = replacements
            .map(|part| [&text[..range.start().into()], part, &text[range.end().into()..]].concat())
            .find_map(|candidate| {
                let is_valid = parse(&candidate).errors().is_empty()
                    && expand_text(&candidate).0.problems.iter().all(|found| found.code.is_faded());
                let (_, fault) =
                    is_valid.then(|| find_fault(&candidate, postpone_thunks, &analyses, &mut Tally::default()))??;
                fault.starts_with(&kind).then_some((candidate, fault))
            });
        match smaller {
            Some(smaller) => ((text, fault), has_shrunk) = (smaller, true),
            None => next += 1,
        }
    }
}

pub(crate) fn number_from_environment(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

pub(super) fn seeds() -> std::ops::Range<u64> {
    let first = number_from_environment("SCHEMEFLOW_FIRST_SEED", 0);
    first..first + number_from_environment("SCHEMEFLOW_PROGRAMS", DEFAULT_PROGRAMS)
}

#[test]
fn every_analysis_covers_the_concrete_run() {
    let count = seeds().count() as u64;
    with_stack(|| {
        let (machines, mut tally, mut faults) = (machines(), Tally::default(), 0);
        for seed in seeds() {
            let (text, postpone_thunks) = (generator::program(seed), seed % 10 == 0);
            let turn = machines.iter().cycle().skip(seed as usize * MACHINES_PER_PROGRAM % machines.len());
            let analyses: Vec<Analysis> =
                engines(seed).into_iter().chain(turn.take(MACHINES_PER_PROGRAM).copied()).collect();
            if let Some((analysis, fault)) = find_fault(&text, postpone_thunks, &analyses, &mut tally) {
                println!("seed {seed}: {}\n", shrunk(text, postpone_thunks, analysis, fault));
                faults += 1;
                assert!(faults < MAX_REPORTED_FAULTS, "too many faults to go on");
            }
        }
        println!("{count} programs, {faults} faults; the machine finished {} of {} runs", tally.0, tally.1);
        assert_eq!(faults, 0);
        assert!(
            count < DEFAULT_PROGRAMS || tally.0 * 2 > tally.1,
            "most runs of the machine only repeated the solver's result"
        );
    });
}

#[test]
fn generated_programs_run_past_their_first_steps() {
    let runs: Vec<_> = (0..200).map(|seed| observe(&expanded(&generator::program(seed)), false).1).collect();
    let finished = runs.iter().filter(|run| run.finished()).count();
    let long = runs.iter().filter(|run| run.steps >= 100).count();
    assert!(finished >= 160 && long >= 140, "of 200, {finished} finished and {long} took 100 steps");
}

/// Analyses a changed program, as an engine with a wrong rule in effect does, and counts the faults noticed.
fn faults_with_planted(plant: impl Fn(&mut Program, &Expr) -> Option<Expr>) -> usize {
    let is_caught = |&seed: &u64| {
        let text = generator::program(seed);
        let (expansion, spans) = expand_text(&text);
        let (mut program, mut changed) = (Program::clone(&expansion.program), expansion.clone());
        for (id, expr) in expansion.program.exprs.iter().filter(|&(id, _)| expansion.map.exprs[id].site().is_some()) {
            if let Some(wrong) = plant(&mut program, expr) {
                program.exprs[id] = wrong;
            }
        }
        while changed.map.exprs.len() < program.exprs.len() {
            Arc::make_mut(&mut changed.map).exprs.push(crate::source_map::Origin::Prelude);
        }
        let case = Case { text: &text, expansion: &changed, spans: &spans, observed: &observe(&expansion, false).0 };
        case.fault(&Facts::from_solver(solve(Arc::new(program), &|| {}))).is_some()
    };
    (0..100).filter(is_caught).count()
}

#[test]
fn a_planted_unsoundness_is_caught() {
    with_stack(|| {
        let forgets_assignments = |program: &mut Program, expr: &Expr| {
            let &Expr::Set { value, yields_old: false, .. } = expr else { return None };
            let nothing = Expr::Constant(program.intern(Constant::Unspecified));
            Some(Expr::Sequence(Box::new([value, program.exprs.push(nothing)])))
        };
        let forgets_frames = |_: &mut Program, expr: &Expr| match *expr {
            Expr::Frame { body, .. } => Some(Expr::Sequence(Box::new([body]))),
            _ => None,
        };
        assert!(faults_with_planted(forgets_assignments) >= 5);
        assert!(faults_with_planted(forgets_frames) >= 1);
    });
}
