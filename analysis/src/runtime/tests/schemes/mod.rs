//! The table and the catalogues against real implementations: whatever returns there, we must allow.
//!
//! `SCHEMEFLOW_CALLS` says how many returning calls of each name are analysed, `SCHEMEFLOW_FIRST_SEED` varies them, and
//! `SCHEMEFLOW_NAMES` keeps to some names.

mod real;
mod samples;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use real::{Real, Returned};
use rustc_hash::FxHashSet;
use samples::{Call, SAMPLES};

use super::soundness::number_from_environment;
use super::{run_watched, with_stack};
use crate::builtins::{BuiltinId, Kinds, Mutates, Passes};
use crate::checks::{AllOwn, flow_findings};
use crate::core::{Layout, Program};
use crate::exact::{self, ExactRun, OpenSites};
use crate::facts::Facts;
use crate::findings::Code;
use crate::implementations::{Catalogue, HostMeaning, Implementation, has_word};
use crate::link::{Linked, expand_text};
use crate::machine;
use crate::solver::solve;

const TRIES_PER_CALL: u64 = 10;
const FUEL: u64 = 100_000;

/// A name that we say something about, and the module that gives it.
struct Subject {
    module: String,
    name: &'static str,
    builtin: BuiltinId,
}

#[test]
#[ignore = "needs Guile"]
fn builtins_behave_as_in_guile() {
    hold_against(&real::GUILE);
}

#[test]
#[ignore = "needs Chez Scheme"]
fn builtins_behave_as_in_chez() {
    hold_against(&real::CHEZ);
}

#[test]
#[ignore = "needs CHICKEN"]
fn builtins_behave_as_in_chicken() {
    hold_against(&real::CHICKEN);
}

#[test]
#[ignore = "needs MIT Scheme"]
fn builtins_behave_as_in_mit() {
    hold_against(&real::MIT);
}

#[test]
#[ignore = "needs Gambit"]
fn builtins_behave_as_in_gambit() {
    hold_against(&real::GAMBIT);
}

/// Those that touch files or end the process are left out, and so is all unknown code.
fn subjects(scheme: Implementation) -> Vec<Subject> {
    let (mut catalogues, mut libraries) = (vec![Catalogue::of(scheme)], Vec::new());
    let ours = || BuiltinId::all().filter(|id| !id.get().libraries.is_empty());
    match scheme {
        Implementation::Guile => {
            catalogues.extend(Catalogue::find("srfi 13", None).map(|(catalogue, _)| catalogue));
            catalogues.push(Catalogue::of(Implementation::R6rs));
            let home = |id: BuiltinId| {
                let own = || id.get().libraries.iter().copied();
                own().find(|&it| it == "srfi 1").or(own().find(|it| it.starts_with("scheme ")))
            };
            libraries.extend(ours().filter_map(|id| Some((home(id)?, id))));
        }
        Implementation::Chez => catalogues.push(Catalogue::of(Implementation::R6rs)),
        Implementation::Mit => libraries.extend(ours().map(|id| ("mit", id))),
        _ => {}
    }
    let listed = catalogues.into_iter().flat_map(|catalogue| {
        catalogue.modules().flat_map(|(module, names)| {
            names.iter().filter_map(move |entry| match entry.meaning {
                HostMeaning::Standard(name) => Some((module, entry.name, BuiltinId::named(name)?)),
                HostMeaning::Procedure(builtin) => Some((module, entry.name, builtin)),
                _ => None,
            })
        })
    });
    let (wanted, mut seen) = (std::env::var("SCHEMEFLOW_NAMES").ok(), FxHashSet::default());
    let is_tried = |&(module, name, builtin): &(&str, &'static str, BuiltinId)| {
        // Chez Scheme's libraries all have the same procedures. Guile's families of modules each have their own.
        let family = module.split(' ').next().filter(|_| scheme == Implementation::Guile).map(str::to_owned);
        seen.insert((family, name, builtin.original()))
            && builtin.get().changes != Mutates::World
            && wanted.as_ref().is_none_or(|wanted| has_word(wanted, name))
    };
    let all = libraries.into_iter().map(|(module, id)| (module, id.get().name, id)).chain(listed);
    all.filter(is_tried)
        .map(|(module, name, builtin)| Subject { module: format!("({module})"), name, builtin })
        .collect()
}

fn hold_against(real: &Real) {
    let common = SAMPLES.iter().flat_map(|&(kinds, texts)| texts.iter().map(move |&text| (kinds, text)));
    let samples: Vec<(Kinds, &str)> = common.chain(real.samples.iter().copied()).collect();
    let (subjects, analysed) = (subjects(real.scheme), number_from_environment("SCHEMEFLOW_CALLS", 8));
    let (mut random, mut calls) = (Rng::with_seed(number_from_environment("SCHEMEFLOW_FIRST_SEED", 0)), Vec::new());
    for subject in &subjects {
        let tries = (0..analysed * TRIES_PER_CALL).map(|_| Call::generate(subject, &samples, &mut random));
        let mut seen = FxHashSet::default();
        calls.extend(tries.filter(|call| seen.insert(call.text(&samples))));
    }
    let outcomes = real.call(&samples, &calls);
    let returned: Vec<(&Call, Returned)> =
        calls.iter().zip(outcomes).filter_map(|(call, it)| Some((call, it?))).collect();
    assert!(returned.len() > calls.len() / 10, "only {} of {} calls return", returned.len(), calls.len());

    let mut trial = Trial { real, samples: &samples, faults: BTreeMap::new(), analysed: 0, exact: 0, overlooked: 0 };
    with_stack(|| {
        for of_one in returned.chunk_by(|(a, _), (b, _)| std::ptr::eq(a.subject, b.subject)) {
            of_one.iter().for_each(|(call, returned)| trial.check_row(call, returned));
            let fitting = of_one.iter().filter(|(call, _)| call.misfit.is_none()).take(analysed as usize);
            trial.check_analysis(&fitting.collect::<Vec<_>>());
        }
    });
    let Trial { faults, analysed, exact, overlooked, .. } = trial;
    println!(
        "{:?}: {} names, {} calls, {} return, {overlooked} overlook an argument, {analysed} analysed, {exact} run exactly",
        real.scheme,
        subjects.len(),
        calls.len(),
        returned.len()
    );
    assert!(faults.is_empty(), "{} faults\n{}", faults.len(), faults.into_values().collect::<String>());
    assert!(exact > 0);
}

struct Trial<'t> {
    real: &'t Real,
    samples: &'t [(Kinds, &'t str)],
    /// The first of each name and sort.
    faults: BTreeMap<(&'static str, String), String>,
    analysed: usize,
    exact: usize,
    overlooked: usize,
}

impl Trial<'_> {
    fn fault(&mut self, call: &Call, returned: &Returned, sort: String) {
        let result = returned.words[..returned.words.len().min(12)].join(" ");
        let line = format!("{} {} gives {result}: {sort}\n", call.subject.module, call.text(self.samples));
        if !self
            .real
            .accidents
            .iter()
            .any(|(names, start)| has_word(names, call.subject.name) && sort.starts_with(start))
        {
            self.faults.entry((call.subject.name, sort)).or_insert(line);
        }
    }

    /// Whether it never looked at an argument that has to be of some kind. A mistake there is still a mistake.
    fn overlooks(call: &Call, returned: &Returned) -> bool {
        returned.overlooked.iter().any(|&place| call.subject.builtin.get().parameter(place) != Some(Kinds::ANY))
    }

    fn check_row(&mut self, call: &Call, returned: &Returned) {
        let row = call.subject.builtin.get();
        match call.misfit {
            Some(place) if returned.overlooked.contains(&place) => return self.overlooked += 1,
            Some(place) => return self.fault(call, returned, format!("we refuse argument {place}")),
            None => {}
        }
        for &place in &returned.changed {
            let is_allowed = row.changed_kinds().intersects(self.samples[call.arguments[place]].0)
                && (row.changes != Mutates::First || place == 0);
            if !is_allowed {
                self.fault(call, returned, format!("it changes argument {place}"));
            }
        }
        for &(place, count) in &returned.callbacks {
            let is_allowed = match row.calls.argument {
                Some((own, Passes::Exactly(passed))) if own == place => count == passed,
                Some((own, Passes::OneForEach)) if own == place => count == call.arguments.len() - place - 1,
                _ => row.calls.order.is_some(),
            };
            if !is_allowed {
                self.fault(call, returned, format!("it passes {count} arguments to argument {place}"));
            }
        }
    }

    /// Each call is a top-level form of one program.
    fn check_analysis(&mut self, calls: &[&(&Call, Returned)]) {
        let Some(&&(Call { subject, .. }, _)) = calls.first() else { return };
        let mut text = self.real.header.to_owned();
        if !text.is_empty() && !text.contains(&subject.module) && !["(guile)", "(scheme)"].contains(&&*subject.module) {
            text += &match self.real.scheme {
                Implementation::Guile => format!("(use-modules {})", subject.module.replace("(srfi ", "(srfi srfi-")),
                _ => format!("(import {})", subject.module),
            };
        }
        text.extend(calls.iter().map(|(call, _)| format!("\n{}", call.text(self.samples))));
        let (mut linked, spans) = expand_text(&text);
        Arc::make_mut(&mut linked.program).scheme = Some(self.real.scheme);
        let facts = Facts::from_solver(solve(linked.program.clone(), &|| {}));
        let is_failure =
            |code| matches!(code, Code::WrongType | Code::WrongArity | Code::NotAProcedure | Code::CallAlwaysFails);
        let findings = flow_findings(&facts, &linked.map, &AllOwn, &|_| None, &|| {});
        let first = linked.program.forms.len() - calls.len();
        for (index, (call, returned)) in calls.iter().enumerate() {
            self.analysed += 1;
            let line = |offset: usize| text[..offset].matches('\n').count();
            let finding = findings
                .iter()
                .find(|it| is_failure(it.code) && line(spans.range(it.first.id).start().into()) == index + 1);
            let result = facts.closed().values[linked.program.forms[first + index]];
            if finding.is_some() || result.is_none() {
                // A procedure that would fail is a mistake, even if there was nothing to call it on.
                let is_uncalled = returned.callbacks.is_empty()
                    && subject.builtin.get().calls.argument.is_some()
                    && finding.is_some_and(|it| it.code == Code::WrongArity || !result.is_none());
                if is_uncalled || Self::overlooks(call, returned) {
                    self.overlooked += 1;
                } else {
                    self.fault(call, returned, format!("we say that it fails ({:?})", finding.map(|it| it.code)));
                }
                return self.check_analysis(&calls[index + 1..]);
            }
            if let Some(word) = words::uncovered(facts.solved(), result, &returned.words) {
                self.fault(call, returned, format!("we exclude {}", word.split(':').next().unwrap_or(word)));
            }
            let forms = [&linked.program.forms[..first], &linked.program.forms[first + index..][..1]].concat();
            let program = Arc::new(Program { forms, ..Program::clone(&linked.program) });
            self.check_run(call, returned, &Linked { program, map: linked.map.clone(), ..Linked::default() });
        }
    }

    fn check_run(&mut self, call: &Call, returned: &Returned, linked: &Linked) {
        let form = linked.program.forms[linked.program.forms.len() - 1];
        match exact::run(&linked.program, &Layout::of(&linked.program), &OpenSites::default(), FUEL, &|| {}) {
            ExactRun::Failed(_) if !Self::overlooks(call, returned) => {
                self.fault(call, returned, "the exact run fails".to_owned())
            }
            ExactRun::Finished(sightings)
                if sightings.exprs[form].as_ref().is_none_or(|it| it.kinds != Kinds::NUMBER) =>
            {
                self.exact += 1;
                let mut ours = None;
                run_watched(linked, false, FUEL as usize, |_, machine, state| {
                    if matches!(state.control, machine::Control::Done(done) if done == form) {
                        let (value, runtime) = (state.operands[state.operands.len() - 1], &machine.runtime);
                        ours = (!words::describes(&returned.words, value, runtime)).then(|| runtime.brief(value));
                    }
                });
                if let Some(ours) = ours {
                    self.fault(call, returned, format!("the exact run gives {ours}"));
                }
            }
            _ => {}
        }
    }
}
