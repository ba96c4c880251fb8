//! Calls that can only fail with their own arguments, although other calls of the procedure work.

use rustc_hash::FxHashMap;

use super::witness::Aspect;
use super::{Call, Reporter};
use crate::core::{Constant, Expr, ExprId, Primitive, VarId};
use crate::domain::{Atom, Kinds, Value};
use crate::facts::{Doom, Prober, Procedure, Refusal, Subject, with_article};
use crate::findings::{Code, Finding};
use crate::source_map::Node;

/// The work that all the probes of a program may take: a fixed part, and a part for each expression.
const BASE_PROBING_FUEL: usize = 300_000;
const PROBING_FUEL_PER_EXPRESSION: usize = 30;

impl<'a> Reporter<'a> {
    pub(super) fn report_doomed_calls(&mut self, is_wanted: &dyn Fn(Node) -> bool, poll: &dyn Fn()) {
        let found = self.doomed_calls(is_wanted, poll);
        self.report_failing(found);
    }

    fn doomed_calls(&self, is_wanted: &dyn Fn(Node) -> bool, poll: &dyn Fn()) -> Vec<(ExprId, Finding)> {
        let facts = self.facts;
        let runs_code = |atom| match atom {
            Atom::Primitive(Primitive::Builtin(builtin)) => builtin.get().effect.takes_steps(),
            atom => matches!(atom, Atom::Closure(..)),
        };
        let is_worth_a_probe = |&(call, operator, operands): &Call| {
            facts.universe().atoms(self.settled(operator).procedures).any(runs_code)
                && !self.is_solved_alone(call, operands)
        };
        let mut calls: Vec<Call> = self.unreported_calls().filter(is_worth_a_probe).collect();
        if calls.is_empty() {
            return Vec::new();
        }
        let mut prober = self.prober();
        prober.excuse(self.failing.iter().copied());
        let mut fuel = BASE_PROBING_FUEL + PROBING_FUEL_PER_EXPRESSION * facts.program().exprs.len();
        let mut known: FxHashMap<Vec<Value>, bool> = FxHashMap::default();
        let parts = |call: ExprId| -> Vec<Value> {
            facts.program().exprs[call].children().map(|part| self.settled(part)).collect()
        };
        let mut is_doomed = |call: ExprId| {
            *known.entry(parts(call)).or_insert_with_key(|parts| {
                if fuel == 0 || parts.iter().any(|part| part.is_none()) {
                    return false;
                }
                poll();
                let doom = prober.doom_of_call(call, parts[0], &parts[1..]);
                fuel = fuel.saturating_sub(prober.spent() as usize);
                doom.is_some()
            })
        };
        // Imported code matters only as the deeper cause of a failure here.
        if !calls.iter().any(|&(call, ..)| self.written(call).is_some_and(is_wanted) && is_doomed(call)) {
            prober.excuse([]);
            return Vec::new();
        }
        calls.retain(|&(call, ..)| is_doomed(call));
        let blame = |(call, operator, operands): Call<'a>| {
            let parts = parts(call);
            let doom = prober.doom_of_call(call, parts[0], &parts[1..])?;
            (!self.is_meant_to_fail(operator, operands, doom, &mut prober))
                .then(|| ((call, operator, operands), self.blamed_for_doom(call, parts, &mut prober)))
        };
        let blamed: Vec<_> = calls.into_iter().filter_map(blame).collect();
        prober.excuse([]);
        drop(prober);
        let witnessed = |(call, blamed): (Call<'a>, _)| self.has_witness(call.0, blamed).then_some(call);
        let (calls, mut prober): (Vec<Call>, _) = (blamed.into_iter().filter_map(witnessed).collect(), self.prober());
        // Of calls that fail through each other, the innermost is the mistake.
        prober.excuse(self.failing.iter().copied().chain(calls.iter().map(|&(call, ..)| call)));
        let mut found = Vec::new();
        for (call, operator, operands) in calls {
            let parts = parts(call);
            prober.set_excused(call, false);
            let doom = prober.doom_of_call(call, parts[0], &parts[1..]);
            found.extend(
                doom.and_then(|doom| self.doomed_finding(call, operator, operands, doom, &mut prober))
                    .map(|it| (call, it)),
            );
            prober.set_excused(call, true);
        }
        prober.excuse([]);
        found
    }

    /// The parts of the call that it takes to doom it.
    fn blamed_for_doom(&self, call: ExprId, mut parts: Vec<Value>, prober: &mut Prober) -> Vec<(ExprId, Aspect)> {
        let mut blamed = Vec::new();
        // Of two operands that would each do, the first is kept.
        for (index, part) in
            self.facts.program().exprs[call].children().enumerate().collect::<Vec<_>>().into_iter().rev()
        {
            let own = parts[index];
            let mut is_doomed_with = |value| {
                parts[index] = value;
                prober.doom_of_call(call, parts[0], &parts[1..]).is_some()
            };
            if index == 0 {
                blamed.push((part, Aspect::Kind));
            } else if is_doomed_with(Value::UNKNOWN) {
            } else if is_doomed_with(Value::any(self.facts.universe().kinds(own))) {
                blamed.push((part, Aspect::Kind));
            } else {
                parts[index] = own;
                blamed.push((part, Aspect::Contents));
            }
        }
        blamed
    }

    /// Whether the call returns, and its arguments are all that its callee ever gets. A probe would learn nothing.
    fn is_solved_alone(&self, call: ExprId, operands: &[ExprId]) -> bool {
        let (open, Some(body)) = (self.facts.open(), self.only_body(call)) else { return false };
        let clause = self.facts.layout().clause_of(self.facts.program(), body).filter(|clause| !clause.has_rest);
        let is_all = |(&parameter, &operand): (&VarId, &ExprId)| open.variables[parameter] == self.settled(operand);
        !self.facts.solution(Subject::Expr(operands.first().copied().unwrap_or(call))).values[call].is_none()
            && clause.is_some_and(|clause| clause.parameters.iter().zip(operands).all(is_all))
    }

    /// Whether the callee exists to signal an error, or is told to as `(assert #f)` is.
    fn is_meant_to_fail(&self, operator: ExprId, operands: &[ExprId], doom: Doom, prober: &mut Prober) -> bool {
        doom.refusal.is_none() && self.signals_on_purpose(operator, operands, prober)
    }

    pub(super) fn signals_on_purpose(&self, operator: ExprId, operands: &[ExprId], prober: &mut Prober) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let is_false = |&operand: &ExprId| matches!(program.exprs[operand], Expr::Constant(id) if *program.constant(id) == Constant::Boolean(false));
        let mut always_fails = |callee| match callee {
            Procedure::Lambda(lambda) => {
                layout.entered(program, lambda, operands.len()).is_some_and(|(body, clause)| {
                    let unknown = vec![Value::UNKNOWN; clause.parameters.len()];
                    self.only_signals(layout.bodies[body].root, 1) || prober.doom_of_body(body, &unknown).is_some()
                })
            }
            Procedure::Builtin(builtin) => !builtin.get().parameters.contains(&Kinds::PROCEDURE),
            _ => false,
        };
        operands.first().is_some_and(is_false)
            || self.facts.procedures(self.settled(operator)).into_iter().any(&mut always_fails)
    }

    fn doomed_finding(
        &self,
        call: ExprId,
        operator: ExprId,
        operands: &[ExprId],
        doom: Doom,
        prober: &mut Prober,
    ) -> Option<Finding> {
        let callees = self.facts.procedures(self.settled(operator));
        let subject = if let [only] = callees[..] { self.subject(only) } else { "the procedure".to_owned() };
        let failing = self.facts.callee_name(doom.site);
        let reason = match doom.refusal {
            None => "it signals an error".to_owned(),
            Some(Refusal::NotAProcedure) => "it calls something that is not a procedure".to_owned(),
            Some(Refusal::WrongArity | Refusal::WrongSpread) => {
                "it calls a procedure with the wrong number of arguments".to_owned()
            }
            Some(Refusal::OutOfRange(_)) => format!("{failing} gets an index that is out of range"),
            Some(Refusal::ZeroDivisor(_)) => "it divides by zero".to_owned(),
            Some(_) if doom.site == call => "what it calls refuses its arguments".to_owned(),
            Some(_) => format!("{failing} refuses its arguments"),
        };
        let (code, message) = match (self.unmet_need(&callees, operands, prober), doom.refusal) {
            (Some(need), Some(_)) => (Code::WrongType, format!("{subject} {need}")),
            (_, Some(Refusal::WrongArity)) => {
                (Code::WrongArity, format!("with these arguments, {subject} always fails: {reason}"))
            }
            _ => (Code::CallAlwaysFails, format!("with these arguments, {subject} always fails: {reason}")),
        };
        let related = self.site(doom.site).filter(|_| doom.site != call).map(|site| (site, "it fails here".to_owned()));
        Some(Finding { related: related.into_iter().collect(), ..Finding::new(code, self.written(call)?, message) })
    }

    /// Says which argument is of no kind that the one callee can return with.
    fn unmet_need(&self, callees: &[Procedure], operands: &[ExprId], prober: &mut Prober) -> Option<String> {
        let (program, &[Procedure::Lambda(lambda)]) = (self.facts.program(), callees) else { return None };
        let (body, clause) = self.facts.layout().entered(program, lambda, operands.len())?;
        operands[..clause.required()].iter().enumerate().find_map(|(index, &operand)| {
            let needs = prober.needs(body, clause.parameters.len(), index);
            let is_unmet = !needs.is_empty()
                && self.with_surface(self.facts.open(), |surface| surface.lacks(self.settled(operand), needs));
            let name = &program.variables[clause.parameters[index]].name;
            is_unmet.then(|| {
                format!("needs `{name}` to be {}, but gets {}", with_article(&needs.name()), self.brief(&[operand]))
            })
        })
    }
}
