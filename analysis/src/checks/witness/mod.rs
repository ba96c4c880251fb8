//! "Fails if reached" is not "fails".
//!
//! The engines know which values may arrive at a place, not which do. A failure is believed only with a *witness*: a
//! path back to where the values that it blames are made, on which nothing is a guess. A guess is a test that may be
//! there to keep those values out, or a call that may just as well enter another procedure.

mod blindness;
mod guards;
mod inputs;
mod sources;

use rustc_hash::FxHashMap;

use self::blindness::Culprit;
use self::inputs::Inputs;
use self::sources::Provenance;
use super::Reporter;
use super::failure::{Failure, Proof};
use super::territory::Ownership;
use crate::core::{BodyId, Expr, ExprId, Id, VarId};
use crate::domain::{Kinds, Value};
use crate::facts::{Procedure, TRIED_KINDS};

/// How many places one search may visit.
const MAX_VISITS: usize = 200;
/// Through how many callers a guess is looked for, where they do not supply what is blamed.
const MAX_NEAR_CALLERS: usize = 2;
/// Through how many parameters a procedure is followed back, and at how many calls of each.
const MAX_HANDOVERS: usize = 2;
const MAX_HANDING_CALLS: usize = 16;
/// How many places of a path are followed with the values of one call.
const MAX_FOLLOWED_DOWN: usize = 6;
/// How many variables are each tried with every kind of value.
const MAX_TRIED_VARIABLES: usize = 4;
/// How many of the variables that a failing call's callees read are tried for their part in it.
const MAX_TRIED_FREE_VARIABLES: usize = 16;

/// Kinds of which one member may be refused on sight, and another taken.
const TYPED_KINDS: Kinds = Kinds::RECORD.union(Kinds::PROCEDURE);

/// What is wrong with a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Aspect {
    Kind,
    Contents,
}

/// What a failure depends on, at one place of the way back.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Trail {
    /// Sorted.
    blamed: Vec<(VarId, Aspect)>,
    charge: Charge,
    /// The way must get to the program's own code, and has not yet.
    is_abroad: bool,
}

/// What is held against the way there, beside the variables.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Charge {
    #[default]
    Nothing,
    /// The nearest calls choose the code, and with it a value that no variable in sight holds.
    Choice,
    /// Nothing is wrong with the code but that the program gets there.
    Arrival,
}

impl Trail {
    fn blames(&self, variable: VarId) -> bool {
        self.blamed.iter().any(|&(own, _)| own == variable)
    }
}

struct WitnessSearch<'r, 'a> {
    reporter: &'r Reporter<'a>,
    inputs: Inputs<'r, 'a>,
    culprit: Culprit,
    /// The places from the failure back to the one being searched from.
    path: Vec<ExprId>,
    /// A place that is still being searched from has no path yet.
    visited: FxHashMap<(ExprId, Trail), bool>,
    /// The path as it was where it got to the program's own code, or to the top level of a library.
    way_home: Vec<ExprId>,
}

impl Reporter<'_> {
    /// Whether there is a way to the failure that takes no guess.
    pub(super) fn is_witnessed(&self, failure: &Failure) -> bool {
        matches!(failure.evidence, Proof::Plain | Proof::Run { .. }) || WitnessSearch::new(self).finds(failure, false)
    }

    /// The calls on such a way from the program's own code, or from the top level of a library, the innermost first.
    pub(super) fn witness_from_own_code(&self, failure: &Failure) -> Option<Vec<ExprId>> {
        let mut search = WitnessSearch::new(self);
        search.finds(failure, true).then(|| search.way_home.split_off(1))
    }

    /// Whether the program's input takes part in which procedure this is.
    pub(super) fn is_picked_by_input(&self, operator: ExprId) -> bool {
        !self.facts.closed().meets_unknown_code && Inputs::new(self).source(operator) == Provenance::Input
    }

    /// Whether the program's one run evaluates it, and ends without a failure.
    pub(super) fn is_survived(&self, expr: ExprId) -> bool {
        self.facts.sightings().is_some_and(|sightings| sightings.evaluated[expr.index()])
    }
}

impl<'r, 'a> WitnessSearch<'r, 'a> {
    fn new(reporter: &'r Reporter<'a>) -> Self {
        Self {
            reporter,
            inputs: Inputs::new(reporter),
            culprit: Culprit::default(),
            path: Vec::new(),
            visited: FxHashMap::default(),
            way_home: Vec::new(),
        }
    }

    fn finds(&mut self, failure: &Failure, is_abroad: bool) -> bool {
        let (facts, mut trail) = (self.reporter.facts, Trail { is_abroad, ..Trail::default() });
        let (at, blamed) = match failure.evidence {
            Proof::Values { at, ref blamed } => (at, blamed),
            Proof::Arrival => return self.has_path(failure.site, Trail { charge: Charge::Arrival, ..trail }, 0),
            Proof::Choice => return self.has_path(failure.site, Trail { charge: Charge::Choice, ..trail }, 0),
            Proof::Plain | Proof::Run { .. } => return false,
        };
        for &(expr, aspect) in blamed {
            let kinds = if aspect == Aspect::Kind { &mut self.culprit.wrong } else { &mut self.culprit.mixed };
            *kinds |= facts.universe().kinds(facts.value(expr));
            self.inputs.blame(expr, aspect, &mut trail.blamed);
        }
        for variable in self.inputs.read_by_callees(at).into_iter().take(MAX_TRIED_FREE_VARIABLES) {
            if self.reporter.prober().value_at(at, &[(variable, Value::UNKNOWN)]) != Some(Value::NONE) {
                self.culprit.mixed |= facts.universe().kinds(facts.open().variables[variable]);
                self.inputs.blame_variable(variable, Aspect::Contents, &mut trail.blamed);
            }
        }
        self.has_path(at, trail, 0)
    }

    /// `hops` is the number of calls between `at` and the failure.
    fn has_path(&mut self, at: ExprId, mut trail: Trail, hops: usize) -> bool {
        trail.blamed.sort_unstable();
        let is_home =
            || self.reporter.ownership(at) == Ownership::Own || self.reporter.facts.enclosing_lambda(at).is_none();
        if trail.is_abroad && is_home() {
            self.way_home = [&self.path[..], &[at]].concat();
            return self.has_path(at, Trail { is_abroad: false, ..trail }, hops);
        }
        let is_far = hops > MAX_NEAR_CALLERS && !trail.is_abroad;
        if is_far && trail.charge == Charge::Choice
            || !self.is_circumstantial(&trail) && (is_far || trail.blamed.is_empty())
        {
            return true;
        }
        let key = (at, trail.clone());
        if let Some(&known) = self.visited.get(&key) {
            return known;
        }
        if self.visited.len() >= MAX_VISITS {
            return false;
        }
        self.visited.insert(key.clone(), false);
        self.path.push(at);
        let guesses = self.guesses(at, &mut trail);
        let is_found = guesses.is_empty() && self.is_made(at, &trail) && self.is_entered(at, &trail, hops)
            || trail.charge == Charge::Nothing
                && !trail.is_abroad
                && self.is_wrong_regardless(at, &trail, &guesses.concat());
        self.path.pop();
        self.visited.insert(key, is_found);
        is_found
    }

    /// Whether the same code could be right at another time, or for another caller.
    fn is_circumstantial(&self, trail: &Trail) -> bool {
        trail.is_abroad
            || trail.charge != Charge::Nothing
            || trail.blamed.iter().any(|&(variable, _)| self.is_supplied(variable))
    }

    /// Whether it is a parameter, is assigned values that may not fail, or stands empty until it is needed.
    fn is_supplied(&self, variable: VarId) -> bool {
        let facts = self.reporter.facts;
        let kinds = facts.universe().kinds(facts.open().variables[variable]);
        self.inputs.parameter(variable).is_some()
            || facts.layout().bindings[variable].is_set && !(self.culprit.wrong - TYPED_KINDS).contains(kinds)
            || (Kinds::FALSE | Kinds::NULL).contains(kinds)
    }

    /// Whether the closure that holds `at` is made with the blamed values of its free variables.
    fn is_made(&mut self, at: ExprId, trail: &Trail) -> bool {
        let layout = self.reporter.facts.layout();
        let body = layout.places[at].body;
        let Some(maker) = layout.lambda_of(body).and_then(|lambda| layout.makers[lambda]) else { return true };
        let is_captured = |variable: VarId| layout.bindings[variable].owner.is_some_and(|owner| owner != body);
        let captured = Trail {
            blamed: trail.blamed.iter().copied().filter(|&(variable, _)| is_captured(variable)).collect(),
            ..Trail::default()
        };
        self.has_path(maker, captured, 0)
    }

    fn is_entered(&mut self, at: ExprId, trail: &Trail, hops: usize) -> bool {
        let facts = self.reporter.facts;
        let body = facts.layout().places[at].body;
        if facts.layout().lambda_of(body).is_none()
            || !trail.is_abroad && facts.open().entered_from_outside.contains(&body)
        {
            return true;
        }
        let is_circumstantial = self.is_circumstantial(trail);
        let calls = || facts.open().callers(body).take(MAX_VISITS);
        // The closure that a sure call enters need not be the one that has the values that lead astray.
        let is_captured = |&(it, _): &(VarId, Aspect)| self.inputs.parameter(it).is_some_and(|owner| owner != body);
        if trail.charge != Charge::Nothing
            && trail.blamed.iter().any(is_captured)
            && !calls().all(|it| self.enters_only(it, body))
        {
            return false;
        }
        // A place is searched from only once, and the way through a later round of a loop may be blocked by the failure.
        let (inner, outer): (Vec<ExprId>, Vec<ExprId>) = calls().partition(|&call| self.inputs.is_within(call, body));
        outer.into_iter().chain(inner).any(|call| {
            facts.is_live(call)
                && (!is_circumstantial || self.is_sure(call, body, trail))
                && self.has_path(call, self.at_caller(call, body, trail), hops + 1)
        })
    }

    /// Whether it is no guess that the call enters the body, on its way to the failure.
    fn is_sure(&mut self, call: ExprId, body: BodyId, trail: &Trail) -> bool {
        !self.reporter.is_survived(call)
            && !self.reporter.is_handled(call)
            && (self.enters_only(call, body) || self.is_doomed_when_made(call, body, trail))
            && !self.is_fed_by_guess(call, body)
            && self.leads_to_failure_in_some_round(body, self.arguments(call, body, None))
    }

    /// A loop that goes round again need not keep its counters as they came in.
    fn leads_to_failure_in_some_round(&self, body: BodyId, first: Vec<(VarId, Value)>) -> bool {
        let facts = self.reporter.facts;
        let repeats = facts.open().callers(body).filter(|&it| self.inputs.is_within(it, body));
        self.leads_to_failure(first.clone())
            || repeats.take(MAX_HANDING_CALLS).any(|repeat| {
                let mut later = first.clone();
                later.retain(|&(variable, _)| !self.inputs.counts(variable, repeat, body));
                let goes_round = self.reporter.prober().gets_to(repeat, &first);
                later.len() < first.len() && goes_round && self.leads_to_failure(later)
            })
    }

    /// Whether control may go all the way down the path, with these values at its top. Otherwise one value could
    /// pass one test, and another the next.
    fn leads_to_failure(&self, mut supposed: Vec<(VarId, Value)>) -> bool {
        let (layout, mut prober) = (self.reporter.facts.layout(), self.reporter.prober());
        for (index, &at) in self.path.iter().enumerate().rev().take(MAX_FOLLOWED_DOWN) {
            if !prober.gets_to(at, &supposed) {
                return false;
            }
            let Some(callee) = index.checked_sub(1).map(|next| layout.places[self.path[next]].body) else { break };
            // One call on the path stands for any number of rounds of a loop.
            let passed =
                self.inputs.passed(at, callee).filter(|_| !self.inputs.is_within(at, callee)).into_iter().flatten();
            let passed: Vec<_> =
                passed.filter_map(|(it, operand)| Some((it, prober.value_at(operand, &supposed)?))).collect();
            supposed.retain(|&(variable, _)| layout.bindings[variable].owner != Some(callee));
            supposed.extend(passed);
        }
        true
    }

    /// Whether the procedure is the only one that the call has, or that it hands to a builtin in that place.
    fn enters_only(&self, call: ExprId, body: BodyId) -> bool {
        let facts = self.reporter.facts;
        let Some(own) = facts.layout().lambda_of(body).map(Procedure::Lambda) else { return false };
        let may_be_own = |value: Value| facts.procedures(value).contains(&own);
        let mut holders = facts.program().exprs[call].children().filter(|&part| may_be_own(facts.open().values[part]));
        // With no holder, it comes from inside a promise or the like.
        holders.next().is_none_or(|holder| self.is_ever_only(holder, own, MAX_HANDOVERS))
    }

    /// Whether only what the closure captured is blamed, and the call has no other closure that could use that.
    fn is_doomed_when_made(&self, call: ExprId, body: BodyId, trail: &Trail) -> bool {
        let (layout, open) = (self.reporter.facts.layout(), self.reporter.facts.open());
        let is_captured = |&(variable, _): &(VarId, Aspect)| {
            layout.bindings[variable].owner != Some(body) && !layout.bindings[variable].is_set
        };
        trail.charge == Charge::Nothing
            && trail.blamed.iter().all(is_captured)
            && open
                .callees(call)
                .all(|other| other == body || layout.bodies[other].parent != layout.bodies[body].parent)
    }

    /// Whether a builtin calls the body for the elements of a list that may have been left empty on purpose, or that
    /// has any only if it is unspecified.
    fn is_fed_by_guess(&mut self, call: ExprId, body: BodyId) -> bool {
        let facts = self.reporter.facts;
        let is_indirect = self.inputs.passed(call, body).is_none();
        let is_sifted = |list: ExprId| {
            facts.value(list).any.contains(Kinds::NULL)
                && (facts.universe().kinds(facts.value(list)) == Kinds::NULL | Kinds::UNSPECIFIED
                    || self.inputs.source(list) == Provenance::Computed
                    || self.inputs.is_blind(list, &self.inputs.variables(list), self.culprit))
        };
        is_indirect && facts.program().exprs[call].children().any(is_sifted)
    }

    /// A parameter that has several procedures is sure of its own in the activation that one call starts.
    fn is_ever_only(&self, holder: ExprId, own: Procedure, handovers: usize) -> bool {
        let (facts, value) = (self.reporter.facts, self.reporter.facts.value(holder));
        let procedures = facts.procedures(value);
        if !procedures.contains(&own) || procedures.len() == 1 && !value.any.contains(Kinds::PROCEDURE) {
            return procedures.contains(&own);
        }
        let Expr::Variable(variable) = facts.program().exprs[holder] else { return false };
        let body =
            self.inputs.parameter(variable).filter(|_| handovers > 0 && !facts.layout().bindings[variable].is_set);
        body.is_some_and(|body| {
            let calls = facts.open().callers(body).take(MAX_HANDING_CALLS);
            let mut operands = calls.flat_map(|call| self.inputs.operands_for(variable, call, body));
            operands.any(|(operand, is_whole)| is_whole && self.is_ever_only(operand, own, handovers - 1))
        })
    }

    /// The values that a call passes. With `outer`, those that it passes on from that call of its own body.
    fn arguments(&self, call: ExprId, body: BodyId, outer: Option<ExprId>) -> Vec<(VarId, Value)> {
        let facts = self.reporter.facts;
        let received =
            outer.and_then(|outer| self.inputs.passed(outer, facts.layout().places[call].body)).unwrap_or_default();
        let value = |operand: ExprId| {
            let is_it = |&&(own, _): &&(VarId, ExprId)| {
                facts.program().exprs[operand] == Expr::Variable(own) && !facts.layout().bindings[own].is_set
            };
            facts.open().values[received.iter().find(is_it).map_or(operand, |it| it.1)]
        };
        self.inputs
            .passed(call, body)
            .into_iter()
            .flatten()
            .map(|(parameter, operand)| (parameter, value(operand)))
            .collect()
    }

    /// The trail in the caller's terms.
    fn at_caller(&self, call: ExprId, body: BodyId, trail: &Trail) -> Trail {
        let layout = self.reporter.facts.layout();
        let is_shared = |variable: VarId| {
            layout.bindings[variable].owner.is_none_or(|owner| owner != body && self.inputs.is_within(call, owner))
        };
        let mut next = Trail {
            blamed: trail.blamed.iter().copied().filter(|&(variable, _)| is_shared(variable)).collect(),
            ..*trail
        };
        let is_hidden = |variable: VarId| layout.bindings[variable].owner != Some(body) && !is_shared(variable);
        if next.charge == Charge::Nothing && trail.blamed.iter().any(|it| is_hidden(it.0) && self.is_supplied(it.0)) {
            next.charge = Charge::Choice;
        }
        for &(variable, aspect) in &trail.blamed {
            for (operand, is_whole) in self.inputs.operands_for(variable, call, body) {
                self.inputs.blame(operand, if is_whole { aspect } else { Aspect::Contents }, &mut next.blamed);
            }
        }
        next
    }

    /// Whether no values at all would get past `at`. Then the mistake is in the code, whatever its tests say.
    fn is_wrong_regardless(&self, at: ExprId, trail: &Trail, suspects: &[VarId]) -> bool {
        let (facts, mut prober) = (self.reporter.facts, self.reporter.prober());
        if !matches!(facts.program().exprs[at], Expr::Call { .. }) {
            return false;
        }
        let is_open = |&&(variable, _): &&(VarId, Aspect)| {
            let is_outer = facts.layout().bindings[variable].owner != Some(facts.layout().places[at].body);
            let is_data = facts.universe().kinds(facts.open().variables[variable]) != Kinds::PROCEDURE;
            self.is_supplied(variable) || suspects.contains(&variable) || is_outer && is_data
        };
        let open: Vec<(VarId, Aspect)> = trail.blamed.iter().filter(is_open).copied().collect();
        let unknown: Vec<_> = open.iter().map(|&(variable, _)| (variable, Value::UNKNOWN)).collect();
        prober.never_passes(at, &unknown)
            || open.iter().enumerate().take(MAX_TRIED_VARIABLES).any(|(index, &(variable, aspect))| {
                // Its own kinds are known to be wrong.
                let own = (facts.universe().kinds(facts.open().variables[variable]) & self.culprit.wrong) - TYPED_KINDS;
                let wrong = if aspect == Aspect::Kind && open.len() == 1 { own } else { Kinds::empty() };
                let (mut supposed, rest) =
                    (unknown.clone(), !(Kinds::from_iter(TRIED_KINDS) | Kinds::VAGUE | Kinds::THUNK));
                TRIED_KINDS.into_iter().chain([rest]).filter(|&kinds| !wrong.contains(kinds)).all(|kinds| {
                    supposed[index].1 = Value::any(kinds);
                    prober.never_passes(at, &supposed)
                })
            })
    }
}
