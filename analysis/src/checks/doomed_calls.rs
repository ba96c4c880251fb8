//! Calls that can only fail with their own arguments, although other calls of the procedure work.

use rustc_hash::FxHashSet;

use super::failure::Failure;
use super::territory::Ownership;
use super::witness::Aspect;
use super::{CallParts, Reporter};
use crate::core::{Constant, Expr, ExprId, Primitive, VarId};
use crate::domain::{Atom, Kinds, Value};
use crate::facts::{Doom, Prober, Procedure, Refusal, Subject, with_article};
use crate::findings::{Code, Finding};

/// The work that all the probes of a program may take: a fixed part, and a part for each expression.
const BASE_PROBING_FUEL: usize = 300_000;
const PROBING_FUEL_PER_EXPRESSION: usize = 30;

impl<'a> Reporter<'a> {
    /// Of calls that fail through each other, the innermost comes first.
    pub(super) fn doomed_calls(&self, poll: &dyn Fn()) -> Vec<Failure<'a>> {
        let is_worth_a_probe = |&(call, operator, operands): &CallParts| {
            self.ownership(call) != Ownership::Imported
                && self.runs_code(operator)
                && !self.is_solved_alone(call, operands)
        };
        let (mut fuel, mut found) = (self.probing_fuel(), Vec::new());
        let mut surviving: FxHashSet<Vec<Value>> = FxHashSet::default();
        for (call, operator, operands) in self.suspect_calls().filter(is_worth_a_probe) {
            let parts = self.settled_parts(call);
            if fuel == 0 || parts.iter().any(|part| part.is_none()) || surviving.contains(&parts) {
                continue;
            }
            poll();
            let mut prober = self.prober();
            let doom = prober.doom_of_call(call, parts[0], &parts[1..]);
            fuel = fuel.saturating_sub(prober.spent() as usize);
            let Some(doom) = doom else {
                surviving.insert(parts);
                continue;
            };
            let through = prober.failed_calls();
            if !self.is_meant_to_fail(operator, operands, doom, &mut prober)
                && let Some(finding) = self.doomed_finding(call, operator, operands, doom, &mut prober)
            {
                let blamed = self.blamed_for_doom(call, parts, &mut prober);
                found.push(Failure::of_values(call, finding, blamed).through(through));
            }
        }
        found.sort_by_key(|failure| failure.through.len());
        found
    }

    pub(super) fn probing_fuel(&self) -> usize {
        BASE_PROBING_FUEL + PROBING_FUEL_PER_EXPRESSION * self.facts.program().exprs.len()
    }

    pub(super) fn runs_code(&self, operator: ExprId) -> bool {
        self.facts.universe().atoms(self.settled(operator).procedures).any(|atom| match atom {
            Atom::Primitive(Primitive::Builtin(builtin)) => builtin.get().effect.takes_steps(),
            atom => matches!(atom, Atom::Closure(..)),
        })
    }

    /// The operator's value, then the operands'.
    pub(super) fn settled_parts(&self, call: ExprId) -> Vec<Value> {
        self.facts.program().exprs[call].children().map(|part| self.settled(part)).collect()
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
        let unmet = self.unmet_need(&callees, operands, prober);
        let (code, message) = match (&unmet, doom.refusal) {
            (Some((_, need)), Some(_)) => (Code::WrongType, format!("{subject} {need}")),
            (_, Some(Refusal::WrongArity)) => {
                (Code::WrongArity, format!("with these arguments, {subject} always fails: {reason}"))
            }
            _ => (Code::CallAlwaysFails, format!("with these arguments, {subject} always fails: {reason}")),
        };
        let related = self.site(doom.site).filter(|_| doom.site != call).map(|site| (site, "it fails here".to_owned()));
        let related = related.into_iter().chain(unmet.into_iter().flat_map(|(operand, _)| self.sources(operand)));
        Some(Finding { related: related.collect(), ..Finding::new(code, self.call_place(call)?, message) })
    }

    /// Says which argument is of no kind that the one callee can return with.
    fn unmet_need(&self, callees: &[Procedure], operands: &[ExprId], prober: &mut Prober) -> Option<(ExprId, String)> {
        let (program, &[Procedure::Lambda(lambda)]) = (self.facts.program(), callees) else { return None };
        let (body, clause) = self.facts.layout().entered(program, lambda, operands.len())?;
        operands[..clause.required()].iter().enumerate().find_map(|(index, &operand)| {
            let needs = prober.needs(body, clause.parameters.len(), index);
            let is_unmet = !needs.is_empty()
                && self.with_surface(self.facts.open(), |surface| surface.lacks(self.settled(operand), needs));
            let name = &program.variables[clause.parameters[index]].name;
            is_unmet.then(|| {
                let needed = with_article(&needs.name());
                (operand, format!("needs `{name}` to be {needed}, but gets {}", self.brief(&[operand])))
            })
        })
    }
}
