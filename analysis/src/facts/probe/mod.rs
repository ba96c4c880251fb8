//! One call at a time: follows a call with its own arguments, which the engines join with those of other calls.
//!
//! A probe goes down every path once. It takes the solver's word for loops, for what lies deeper than it goes, and for
//! all that can change.

mod approach;
mod calls;
mod heap;
mod inspection;

pub(crate) use inspection::Fatality;
use inspection::StackInspection;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::exits::Exits;
use super::{Facts, Refusal};
use crate::core::{BodyId, Expr, ExprId, Primitive, VarId};
use crate::domain::{Atom, AtomId, Context, Kinds, Universe, Value, assumptions};

/// How many expressions one probe may evaluate, and how many procedures deep it goes.
const PROBE_FUEL: u32 = 1_500;
const MAX_PROBE_DEPTH: usize = 6;

/// Why no path through a call returns: the first failure on the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Doom {
    /// The program's call that fails.
    pub(crate) site: ExprId,
    /// Nothing, for a call of `error` or `raise`.
    pub(crate) refusal: Option<Refusal>,
}

/// The call may end in some other way than by failing.
#[derive(Clone, Copy)]
struct Reprieve;

type Probed = Result<Value, Reprieve>;

struct ProbeFrame {
    body: BodyId,
    /// The frame that made its closure, if this probe did.
    parent: Option<usize>,
    values: SmallVec<[(VarId, Value); 8]>,
}

pub(crate) struct Prober<'f> {
    facts: &'f Facts,
    universe: Universe,
    exits: Option<Exits>,
    /// The program's calls that did not return, in the latest probe.
    failed: Vec<ExprId>,
    /// How bodies ended, hypothetically or not, with values that no probe made. Most calls lead to the same few.
    endings: FxHashMap<(BodyId, bool, SmallVec<[Value; 4]>), Probed>,
    /// The arguments are not ones that the solver has seen, so it cannot say what a call gives.
    is_hypothetical: bool,
    frames: Vec<ProbeFrame>,
    stack: Vec<usize>,
    narrowed: Vec<(usize, VarId, Value)>,
    supposed: Vec<(VarId, Value)>,
    /// What the containers that this probe made hold.
    fields: FxHashMap<(AtomId, u32), Value>,
    allocations: u32,
    /// The program's innermost call.
    site: ExprId,
    /// The fuel that the latest probe got, and what is left of it.
    granted: u32,
    fuel: u32,
    doom: Option<Doom>,
    /// Without it, every test may go both ways.
    inspection: Option<StackInspection>,
}

impl<'f> Prober<'f> {
    pub(crate) fn new(facts: &'f Facts) -> Self {
        Self {
            facts,
            universe: facts.universe().clone(),
            exits: None,
            failed: Vec::new(),
            endings: FxHashMap::default(),
            is_hypothetical: false,
            frames: Vec::new(),
            stack: Vec::new(),
            narrowed: Vec::new(),
            supposed: Vec::new(),
            fields: FxHashMap::default(),
            allocations: 0,
            site: ExprId(0),
            granted: 0,
            fuel: 0,
            doom: None,
            inspection: None,
        }
    }

    /// The calls inside the latest probe that it failed through.
    pub(crate) fn failed_calls(&self) -> Vec<ExprId> {
        let mut calls = self.failed.clone();
        calls.sort_unstable();
        calls.dedup();
        calls
    }

    /// How much work the latest probe took.
    pub(crate) fn spent(&self) -> u32 {
        self.granted - self.fuel
    }

    /// How the program's call at `site` fails, if it always does with these of its values.
    pub(crate) fn doom_of_call(&mut self, site: ExprId, operator: Value, arguments: &[Value]) -> Option<Doom> {
        self.exits.get_or_insert_with(|| self.facts.exits(false));
        self.start(site, false, PROBE_FUEL);
        let probed = self.call(operator, arguments, true);
        self.verdict(probed)
    }

    /// How a body fails, if it cannot return with such values of its parameters, whoever calls it.
    pub(crate) fn doom_of_body(&mut self, body: BodyId, parameters: &[Value]) -> Option<Doom> {
        self.doom_of_body_within(PROBE_FUEL, body, parameters)
    }

    pub(crate) fn doom_of_body_within(&mut self, fuel: u32, body: BodyId, parameters: &[Value]) -> Option<Doom> {
        self.start(self.facts.layout().bodies[body].root, true, fuel);
        let probed = self.enter(body, None, parameters, true);
        self.verdict(probed)
    }

    fn start(&mut self, site: ExprId, is_hypothetical: bool, fuel: u32) {
        self.frames.clear();
        self.stack.clear();
        self.narrowed.clear();
        self.fields.clear();
        self.failed.clear();
        (self.site, self.is_hypothetical, self.allocations, self.doom) = (site, is_hypothetical, 0, None);
        (self.granted, self.fuel) = (fuel, fuel);
    }

    fn verdict(&self, probed: Probed) -> Option<Doom> {
        self.doom.filter(|_| probed.is_ok_and(Value::is_none))
    }

    fn fail(&mut self, refusal: Option<Refusal>) -> Probed {
        self.inspection.iter_mut().for_each(|inspection| inspection.note_failure(true));
        // A builtin's refusal says more than an error that the program signals on some other path.
        if self.doom.is_none_or(|doom| doom.refusal.is_none() && refusal.is_some()) {
            self.doom = Some(Doom { site: self.site, refusal });
        }
        Ok(Value::NONE)
    }

    fn enter(&mut self, body: BodyId, parent: Option<usize>, values: &[Value], is_last: bool) -> Probed {
        let parameters =
            self.facts.layout().clause_of(self.facts.program(), body).map_or(&[][..], |clause| &clause.parameters);
        self.stack.push(self.frames.len());
        self.frames.push(ProbeFrame {
            body,
            parent,
            values: parameters.iter().copied().zip(values.iter().copied()).collect(),
        });
        let (mark, site) = (self.narrowed.len(), self.site);
        let value = self.eval(self.facts.layout().bodies[body].root, is_last)?;
        self.narrowed.truncate(mark);
        self.stack.pop();
        self.site = site;
        Ok(value)
    }

    fn current(&self) -> usize {
        self.stack[self.stack.len() - 1]
    }

    /// The frame whose variable this is, or else the current one.
    fn home(&self, variable: VarId) -> usize {
        let owner = self.facts.layout().bindings[variable].owner;
        let mut enclosing = std::iter::successors(Some(self.current()), |&frame| self.frames[frame].parent);
        enclosing.find(|&frame| Some(self.frames[frame].body) == owner).unwrap_or(self.current())
    }

    fn read(&self, variable: VarId) -> Value {
        let (home, layout) = (self.home(variable), self.facts.layout());
        let narrowed = self.narrowed.iter().rev().find(|&&(frame, own, _)| (frame, own) == (home, variable));
        let bound = || self.frames[home].values.iter().find(|(own, _)| *own == variable).map(|&(_, value)| value);
        let binding = &layout.bindings[variable];
        let supposed =
            self.supposed.iter().find(|it| it.0 == variable && (home == 0 || bound().is_none())).map(|it| it.1);
        let known = narrowed.map(|&(.., value)| value).or(supposed).or_else(bound);
        let known = if binding.is_assigned { supposed } else { known };
        // What an assignment or another caller may put there is only known for the calls that the solver has seen.
        let is_solved =
            !self.is_hypothetical || binding.fixed_lambda.is_some() || binding.owner.is_none() && !binding.is_assigned;
        known.unwrap_or_else(|| {
            Some(self.facts.open().variables[variable])
                .filter(|it| is_solved && !it.is_none())
                .unwrap_or(Value::UNKNOWN)
        })
    }

    fn bind(&mut self, variable: VarId, value: Value) {
        let current = self.current();
        self.frames[current].values.push((variable, value));
    }

    /// Says whether the outcome is still possible.
    fn assume(&mut self, test: ExprId, outcome: bool) -> bool {
        let (facts, mut is_possible) = (self.facts, true);
        assumptions(facts.program(), facts.layout(), test, outcome, &mut |_, variable, filter| {
            let value = self.read(variable);
            let value = self.universe.narrow(value, filter);
            is_possible &= !value.is_none();
            self.narrowed.push((self.home(variable), variable, value));
        });
        is_possible
    }

    /// With `is_last`, nothing of the probed call comes after the expression, so any value settles the question.
    fn eval(&mut self, id: ExprId, is_last: bool) -> Probed {
        self.fuel = self.fuel.checked_sub(1).ok_or(Reprieve)?;
        let value = self.eval_unchecked(id, is_last)?;
        if is_last && !value.is_none() { Err(Reprieve) } else { Ok(value) }
    }

    fn eval_unchecked(&mut self, id: ExprId, is_last: bool) -> Probed {
        let facts = self.facts;
        let expr = &facts.program().exprs[id];
        Ok(match *expr {
            Expr::Constant(constant) => self.universe.constant(constant),
            Expr::Quoted(quoted) => facts.solved().literals[quoted],
            Expr::Variable(variable) => self.read(variable),
            Expr::Builtin(builtin) => self.universe.value_of(Atom::Primitive(Primitive::Builtin(builtin))),
            Expr::RecordProcedure(procedure) => self.universe.value_of(Atom::Primitive(Primitive::Record(procedure))),
            Expr::Lambda(lambda) => {
                self.universe.value_of(Atom::Closure(lambda, Context::Machine(self.current() as u32)))
            }
            Expr::If { test, then, otherwise } => {
                let (truth, mut value) = (self.eval(test, false)?, Value::NONE);
                for (outcome, arm) in [(true, then), (false, otherwise)] {
                    let mark = self.narrowed.len();
                    if if outcome { truth.may_be_true() } else { self.universe.may_be_false(truth) }
                        && self.assume(test, outcome)
                    {
                        let own = self.eval(arm, is_last)?;
                        value = self.universe.join(value, own);
                    }
                    self.narrowed.truncate(mark);
                }
                value
            }
            Expr::Or(ref items) => {
                let (mark, mut value) = (self.narrowed.len(), Value::NONE);
                for &item in items {
                    let own = self.eval(item, false)?;
                    let kept =
                        if Some(&item) == items.last() { own } else { Value { any: own.any - Kinds::FALSE, ..own } };
                    value = self.universe.join(value, kept);
                    if !self.universe.may_be_false(own) || !self.assume(item, false) {
                        break;
                    }
                }
                self.narrowed.truncate(mark);
                value
            }
            Expr::Frame { .. } | Expr::Grant { .. } | Expr::Permitted(_) | Expr::Fail => {
                return self.eval_security(id, is_last);
            }
            Expr::Opaque { .. } if self.is_hypothetical => Value::UNKNOWN,
            Expr::Suspend(_) | Expr::Demand(_) | Expr::Opaque { .. } => return Err(Reprieve),
            _ => return self.eval_in_order(id, expr, is_last),
        })
    }

    /// An expression that evaluates each of its children.
    fn eval_in_order(&mut self, id: ExprId, expr: &Expr, is_last: bool) -> Probed {
        let mut values: SmallVec<[Value; 4]> = SmallVec::new();
        for (index, child) in expr.children().enumerate() {
            // Until the last operand, another may run first, and leave by a jump.
            if index >= expr.unordered_children() && values.contains(&Value::NONE) {
                break;
            }
            if let Expr::Let { variables, .. } = expr
                && index == variables.len()
            {
                variables.iter().zip(&values).for_each(|(&variable, &value)| self.bind(variable, value));
            }
            values.push(self.eval(child, is_last && expr.yields_child(index))?);
        }
        Ok(match *expr {
            _ if values.contains(&Value::NONE) => Value::NONE,
            Expr::Call { ref operands, .. } => return self.eval_call(id, operands, &values, is_last),
            Expr::Matches { ref constants, .. } => self.universe.matches(values[0], constants),
            Expr::Define { variable, .. } => {
                self.bind(variable, values[0]);
                Value::UNSPECIFIED
            }
            Expr::Set { yields_old, .. } => {
                if yields_old {
                    Value::UNKNOWN
                } else {
                    Value::UNSPECIFIED
                }
            }
            _ => values.last().copied().unwrap_or(Value::UNSPECIFIED),
        })
    }
}
