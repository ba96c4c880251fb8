//! What a concrete run does, in the terms that the analyses answer in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Run, run_watched};
use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{Expr, ExprId, Permissions, Primitive, VarId};
use crate::domain::Kinds;
use crate::facts::{Procedure, Subject};
use crate::link::Linked;
use crate::machine::{Control, PendingCall, Resume, Rules, StateOf};
use crate::runtime::concrete::Concrete;
use crate::runtime::heap::Address;
use crate::runtime::print::PrintStyle;
use crate::runtime::value::ConcreteValue;

/// Few enough that the collector never runs, so addresses name things.
const MAX_STEPS: usize = 5_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Seen {
    Procedure(Procedure),
    /// One that the prelude asked for.
    SomeContinuation,
    /// The kind as `facts` names it, and the written form.
    Data(&'static str, String),
}

/// Only the user's code is recorded.
#[derive(Default)]
pub(super) struct Observed {
    pub(super) evaluated: FxHashSet<ExprId>,
    pub(super) values: FxHashSet<(Subject, Seen)>,
    /// A call, and the tail expression that made its value.
    pub(super) returns: FxHashSet<(ExprId, ExprId)>,
    pub(super) permissions: FxHashSet<(ExprId, Permissions)>,
    /// The calls that entered a lambda or got a primitive's result.
    pub(super) succeeded: FxHashSet<ExprId>,
    /// The calls that raised or failed with a handler installed.
    pub(super) handled: FxHashSet<ExprId>,
    /// The calls whose parts all had values.
    pub(super) made: FxHashSet<ExprId>,
    pub(super) is_finished: bool,
}

#[derive(Default)]
struct Observer {
    observed: Observed,
    previous: Option<Control>,
    latest_capture: Option<ExprId>,
    /// The `call/cc` call behind each environment that a continuation's procedure closes over.
    captures: FxHashMap<Address, Option<ExprId>>,
    /// The frames that a builtin has returned to, or passed control on above.
    indirect_frames: FxHashSet<Address>,
}

pub(super) fn observe(expansion: &Linked, postpone_thunks: bool) -> (Observed, Run) {
    let mut observer = Observer::default();
    let run = run_watched(expansion, postpone_thunks, MAX_STEPS, |rules, machine, state| {
        observer.watch(rules, machine, state)
    });
    (Observed { is_finished: run.finished(), ..observer.observed }, run)
}

fn control_of(value: ConcreteValue) -> Option<ControlBuiltin> {
    let ConcreteValue::Primitive(Primitive::Builtin(builtin)) = value else { return None };
    if let Effect::Control(control) = builtin.get().effect { Some(control) } else { None }
}

impl Observer {
    fn watch<'p>(&mut self, rules: Rules, machine: &mut Concrete<'p>, state: &StateOf<Concrete<'p>>) {
        let previous = self.previous.replace(state.control);
        let exprs = &rules.program.exprs;
        if let Some(Control::Apply(PendingCall { site, is_detached: false, .. })) = previous
            && matches!(state.control, Control::Done(_) | Control::Eval(_))
            && !matches!(state.control, Control::Eval(entered) if machine.in_prelude(entered))
        {
            self.observed.succeeded.insert(site);
        }
        if let Control::Apply(PendingCall { site, is_detached: false, .. }) = state.control {
            self.observed.made.insert(site);
        }
        match state.control {
            Control::Eval(expr) if machine.in_prelude(expr) => {
                self.indirect_frames.insert(state.kont);
                if is_continuation_lambda(rules, expr) {
                    self.captures.insert(state.env, self.latest_capture);
                }
            }
            Control::Eval(expr) => {
                self.observed.evaluated.insert(expr);
                if let Expr::Permitted(_) = exprs[expr] {
                    self.observed.permissions.insert((expr, rules.layout.marks_at(expr, state.marks)));
                }
                for &variable in bound_before(rules, expr) {
                    self.record(machine, Subject::Variable(variable), |machine| *machine.location(variable, state.env));
                }
            }
            Control::Done(expr) if !machine.in_prelude(expr) => {
                self.record(machine, Subject::Expr(expr), |_| state.operands[state.operands.len() - 1]);
                if let Expr::Variable(variable) | Expr::Define { variable, .. } | Expr::Set { variable, .. } =
                    exprs[expr]
                {
                    self.record(machine, Subject::Variable(variable), |machine| *machine.location(variable, state.env));
                }
            }
            Control::Apply(call) => match control_of(state.operands[state.operands.len() - call.count - 1]) {
                Some(ControlBuiltin::CallCc) => {
                    self.latest_capture = Some(call.site).filter(|&site| !machine.in_prelude(site))
                }
                Some(ControlBuiltin::Raise | ControlBuiltin::RaiseContinuable) if has_handler(rules, machine) => {
                    self.observed.handled.insert(call.site);
                }
                _ => {}
            },
            Control::Return => {
                if let (Some(Control::Done(maker)), Some(Resume::After(call))) =
                    (previous, machine.frames(state.kont).next())
                    && !self.indirect_frames.contains(&state.kont)
                    && !machine.in_prelude(call)
                    && matches!(exprs[call], Expr::Call { .. })
                    && matches!(
                        exprs[maker],
                        Expr::Constant(_) | Expr::Variable(_) | Expr::Lambda(_) | Expr::Call { .. }
                    )
                    && !matches!(exprs[maker], Expr::Call { operator, .. } if !matches!(exprs[operator], Expr::Builtin(_)))
                {
                    self.observed.returns.insert((call, maker));
                }
            }
            _ => {}
        }
        if matches!(previous, Some(Control::Operate(..) | Control::Consume(_))) {
            self.indirect_frames.insert(state.kont);
        }
    }

    fn record<'p>(
        &mut self,
        machine: &mut Concrete<'p>,
        subject: Subject,
        value: impl FnOnce(&mut Concrete<'p>) -> ConcreteValue,
    ) {
        let value = value(machine);
        let value = machine.runtime.settled(value);
        let data = |kind| Seen::Data(kind, machine.runtime.printed(value, PrintStyle::Write));
        let seen = match value {
            ConcreteValue::Closure(lambda, env) => {
                match self.captures.get(&env).filter(|_| machine.runtime.program.lambdas[lambda].in_prelude) {
                    Some(&site) => {
                        site.map_or(Seen::SomeContinuation, |site| Seen::Procedure(Procedure::Continuation(site)))
                    }
                    None => Seen::Procedure(Procedure::Lambda(lambda)),
                }
            }
            ConcreteValue::Primitive(Primitive::Builtin(builtin)) => Seen::Procedure(Procedure::Builtin(builtin)),
            ConcreteValue::Primitive(Primitive::Record(procedure)) => Seen::Procedure(Procedure::Record(procedure)),
            ConcreteValue::Thunk(_) | ConcreteValue::Undefined => return,
            ConcreteValue::Boolean(_) => data("boolean"),
            ConcreteValue::Null => data("null"),
            ConcreteValue::Char(_) => data("char"),
            ConcreteValue::Symbol(_) => data("symbol"),
            _ if value.is(Kinds::NUMBER) => data("number"),
            _ => Seen::Data(kind_without_constants(value), String::new()),
        };
        self.observed.values.insert((subject, seen));
    }
}

fn kind_without_constants(value: ConcreteValue) -> &'static str {
    match value {
        ConcreteValue::String(_) => "string",
        ConcreteValue::Pair(_) => "pair",
        ConcreteValue::Vector(_) => "vector",
        ConcreteValue::Bytevector(_) => "bytevector",
        ConcreteValue::Record(_) | ConcreteValue::Table(_) | ConcreteValue::Condition(_) => "record",
        ConcreteValue::Promise(_) => "promise",
        ConcreteValue::Port(_) => "port",
        ConcreteValue::Eof => "eof",
        ConcreteValue::Unspecified | ConcreteValue::Values(_) => "unspecified",
        _ => "unknown",
    }
}

/// The variables that were bound just before this expression starts.
fn bound_before<'p>(rules: Rules<'p>, expr: ExprId) -> &'p [VarId] {
    let place = &rules.layout.places[expr];
    match place.parent.map(|parent| &rules.program.exprs[parent]) {
        None => rules.layout.clause_of(rules.program, place.body).map_or(&[], |clause| &clause.parameters),
        Some(Expr::Let { variables, body, .. }) if *body == expr => variables,
        Some(_) => &[],
    }
}

fn is_continuation_lambda(rules: Rules, expr: ExprId) -> bool {
    let Expr::Lambda(lambda) = rules.program.exprs[expr] else { return false };
    let clause = &rules.program.lambdas[lambda].clauses[0];
    clause.has_rest && rules.program.variables[clause.parameters[0]].name == "results"
}

fn has_handler(rules: Rules, machine: &mut Concrete) -> bool {
    let handlers = rules.program.variables.iter().find(|(_, variable)| variable.name == "%handlers");
    handlers.is_some_and(|(variable, _)| machine.location(variable, Address::EMPTY).is(Kinds::PAIR))
}
