//! The paper's lemmas: on pure terms the CEK, CESK and CESK* machines pass through the same states.
//!
//! States are compared whenever a term is about to be evaluated, with their stores resolved away.

use std::rc::Rc;

use fastrand::Rng;

use super::{expanded, run_watched};
use crate::core::{Expr, ExprId, LambdaId, Program, VarId};
use crate::machine::{Control, Policy, Resume, Rules, StateOf};
use crate::runtime::concrete::Concrete;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

const TERMS: u64 = 200;
const MAX_STEPS: usize = 400;
/// How many levels of environments within closures are compared.
const DEPTH: usize = 2;

#[derive(Debug, PartialEq)]
struct Closed(LambdaId, Vec<(VarId, Closed)>);

/// The paper's `ar(e, ρ, κ)` and `fn(v, ρ, κ)`.
#[derive(Clone, Debug, PartialEq)]
enum Frame<Env, Closure> {
    Argument(ExprId, Env),
    Function(Closure),
}

type Bindings = Vec<(VarId, Closed)>;
/// Control, environment and frames, innermost first.
type Resolved = (ExprId, Bindings, Vec<Frame<Bindings, Closed>>);

/// Where a reference machine keeps its values: all that CEK and CESK differ in.
trait Memory: Default {
    type Slot: Clone;
    fn put(&mut self, closure: Closure<Self::Slot>) -> Self::Slot;
    fn get(&self, slot: &Self::Slot) -> Closure<Self::Slot>;
}

/// Innermost last.
type Env<Slot> = Vec<(VarId, Slot)>;
type Closure<Slot> = (LambdaId, Env<Slot>);

#[derive(Default)]
struct Cek;

#[derive(Clone)]
struct Direct(Rc<Closure<Direct>>);

impl Memory for Cek {
    type Slot = Direct;

    fn put(&mut self, closure: Closure<Direct>) -> Direct {
        Direct(Rc::new(closure))
    }

    fn get(&self, slot: &Direct) -> Closure<Direct> {
        Closure::clone(&slot.0)
    }
}

#[derive(Default)]
struct Cesk(Vec<Closure<usize>>);

impl Memory for Cesk {
    type Slot = usize;

    fn put(&mut self, closure: Closure<usize>) -> usize {
        self.0.push(closure);
        self.0.len() - 1
    }

    fn get(&self, &address: &usize) -> Closure<usize> {
        self.0[address].clone()
    }
}

fn resolve<M: Memory>(memory: &M, env: &Env<M::Slot>, depth: usize) -> Bindings {
    let closed = |(lambda, env)| Closed(lambda, resolve(memory, &env, depth - 1));
    env.iter().rev().filter(|_| depth > 0).map(|(variable, slot)| (*variable, closed(memory.get(slot)))).collect()
}

/// The states of a reference machine, up to `count` of them.
fn reference_states<M: Memory>(program: &Program, count: usize) -> Vec<Resolved> {
    let (mut memory, mut states) = (M::default(), Vec::new());
    let (mut control, mut env) = (*program.forms.last().unwrap(), Env::new());
    let mut kont: Vec<Frame<Env<_>, Closure<_>>> = Vec::new();
    while states.len() < count {
        let frames = kont.iter().rev().map(|frame| match frame {
            Frame::Argument(operand, env) => Frame::Argument(*operand, resolve(&memory, env, DEPTH)),
            Frame::Function((lambda, env)) => Frame::Function(Closed(*lambda, resolve(&memory, env, DEPTH))),
        });
        states.push((control, resolve(&memory, &env, DEPTH), frames.collect()));
        let value = match &program.exprs[control] {
            Expr::Variable(variable) => memory.get(&env.iter().rfind(|(own, _)| own == variable).unwrap().1),
            Expr::Lambda(lambda) => (*lambda, env.clone()),
            Expr::Call { operator, operands } => {
                kont.push(Frame::Argument(operands[0], env.clone()));
                control = *operator;
                continue;
            }
            other => panic!("{other:?} is not a pure term"),
        };
        match kont.pop() {
            Some(Frame::Argument(operand, own)) => {
                kont.push(Frame::Function(value));
                (control, env) = (operand, own);
            }
            Some(Frame::Function((lambda, own))) => {
                let clause = &program.lambdas[lambda].clauses[0];
                (control, env) = (clause.body, [own, vec![(clause.parameters[0], memory.put(value))]].concat());
            }
            None => break,
        }
    }
    states
}

fn resolve_value(machine: &Concrete, value: ConcreteValue, depth: usize) -> Closed {
    let ConcreteValue::Closure(lambda, env) = value else { panic!("{value:?} is not a closure") };
    Closed(lambda, resolve_env(machine, env, depth))
}

fn resolve_env(machine: &Concrete, env: Address, depth: usize) -> Bindings {
    let locals = machine.locals(env).filter(|_| depth > 0);
    locals.map(|(variable, values)| (variable, resolve_value(machine, values[0], depth - 1))).collect()
}

/// Spells out the frames that the machine leaves implied by the place of an expression in its body.
fn resolve_state<'p>(
    rules: Rules,
    machine: &mut Concrete<'p>,
    mut state: StateOf<Concrete<'p>>,
    control: ExprId,
) -> Resolved {
    let (bindings, mut frames, mut expr) = (resolve_env(machine, state.env, DEPTH), Vec::new(), control);
    loop {
        let place = rules.layout.places[expr];
        let Some(parent) = place.parent else {
            if state.kont == Address::EMPTY {
                return (control, bindings, frames);
            }
            let Resume::After(site) = machine.pop(&mut state) else { panic!("a pure term has only calls") };
            expr = site;
            continue;
        };
        frames.push(match place.index {
            0 => Frame::Argument(rules.program.exprs[parent].child(1).unwrap(), resolve_env(machine, state.env, DEPTH)),
            _ => Frame::Function(resolve_value(machine, state.operands.pop().unwrap(), DEPTH)),
        });
        expr = parent;
    }
}

fn term(random: &mut Rng, variables: usize, depth: usize) -> String {
    match random.u8(..10) {
        roll if variables > 0 && (depth == 0 || roll < 2) => format!("x{}", random.usize(..variables)),
        roll if depth == 0 || roll < 5 => {
            format!("(lambda (x{variables}) {})", term(random, variables + 1, depth.saturating_sub(1)))
        }
        _ => format!("({} {})", term(random, variables, depth - 1), term(random, variables, depth - 1)),
    }
}

#[test]
fn cek_cesk_and_the_machine_run_in_lock_step() {
    let mut compared = 0;
    for seed in 0..TERMS {
        let random = &mut Rng::with_seed(seed);
        let text = format!("({} {})", term(random, 0, 5), term(random, 0, 5));
        let (expansion, mut states) = (expanded(&text), Vec::new());
        let run = run_watched(&expansion, false, MAX_STEPS, |rules, machine, state| {
            if let Control::Eval(control) = state.control {
                states.push(resolve_state(rules, machine, state.clone(), control));
            }
        });
        // A machine that has finished must be matched by one that takes no further step.
        let count = states.len() + usize::from(run.finished());
        assert!(reference_states::<Cek>(&expansion.program, count) == states, "CEK differs on {text}");
        assert!(reference_states::<Cesk>(&expansion.program, count) == states, "CESK differs on {text}");
        compared += states.len();
    }
    assert!(compared > 10 * TERMS as usize, "only {compared} states were compared");
}
