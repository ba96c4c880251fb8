//! Runs macros' transformers on the concrete machine, sealed and on fuel.

mod heap;

use std::sync::Arc;

use self::heap::Objects;
use crate::builtins::{Builtin, Changes, Control as BuiltinControl, Effect, Leeway};
use crate::core::{Expr, ExprId, Layout, Primitive, Program};
use crate::exact::{Sealed, cost_of_call, has_at_most};
use crate::expand::evaluator::{Halted, Host, Machine, Obstacle};
use crate::machine::{Control, Rules, State, StateOf, Stop};
use crate::runtime::concrete::{Concrete, Store};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::runtime::value::Value;

/// How many steps are taken before they are paid for.
const STEPS_PER_PAYMENT: u64 = 1_024;
/// The most parts of a raised value that a reason shows.
const MAX_REPORTED_PARTS: u64 = 200;

pub(crate) fn sealed_machine(program: Program) -> Box<dyn Machine> {
    let world = Sealed::default();
    let store = Some(Store::new(Box::new(world.clone())));
    Box::new(SealedMachine { layout: Layout::of(&program), program: Arc::new(program), store, world })
}

struct SealedMachine {
    program: Arc<Program>,
    layout: Layout,
    /// It is lent to each run.
    store: Option<Store>,
    world: Sealed,
}

impl Machine for SealedMachine {
    fn run(&mut self, form: ExprId, host: &mut dyn Host) -> Result<(), Halted> {
        let store = self.store.take().ok_or(Obstacle::OutOfFuel)?;
        self.world.forget_contact();
        let mut run = Run {
            rules: Rules { program: &self.program, layout: &self.layout, postpone_thunks: false },
            objects: Objects::new(Concrete::over(&self.program, &self.layout, store), &self.layout),
            world: &self.world,
        };
        let outcome = run.finish(form, host);
        self.store = Some(run.objects.machine.into_store());
        outcome
    }
}

struct Run<'p> {
    rules: Rules<'p>,
    objects: Objects<'p>,
    world: &'p Sealed,
}

impl<'p> Run<'p> {
    /// Garbage is collected only before the start, so a pair keeps its address. Fuel bounds what is made meanwhile.
    fn finish(&mut self, form: ExprId, host: &mut dyn Host) -> Result<(), Halted> {
        let (env, kont) = (Address::EMPTY, Address::EMPTY);
        let mut state = State { control: Control::Eval(form), env, operands: Vec::new(), marks: 0, kont };
        if self.objects.machine.runtime.heap.is_due() {
            self.objects.machine.collect(&mut state).map_err(|_| Obstacle::OutOfFuel)?;
        }
        let mut owed = 0;
        while state.control != Control::Done(form) {
            owed += self.cost_of_step(&state)?;
            if owed >= STEPS_PER_PAYMENT {
                host.spend(std::mem::take(&mut owed))?;
            }
            match self.rules.step_without_handlers(&mut self.objects.machine, &mut state) {
                _ if self.world.is_contacted() => return Err(Obstacle::AsksTheWorld(None).into()),
                Ok(()) => {}
                Err(Stop::Ended(Halt::Opaque(site))) => self.ask(site, &mut state, host)?,
                Err(stop) => return Err(self.reason(stop)),
            }
        }
        Ok(host.spend(owed)?)
    }

    /// Fails if the step's result could differ in the Scheme that really runs the transformer.
    fn cost_of_step(&self, state: &StateOf<Concrete<'p>>) -> Result<u64, Obstacle> {
        let Control::Apply(call) = state.control else { return Ok(1) };
        let (callee, arguments) = state.operands[state.operands.len() - call.count - 1..].split_at(1);
        let Value::Primitive(Primitive::Builtin(id)) = callee[0] else { return Ok(1 + call.count as u64 / 4) };
        obstacle_in(id.get(), call.count).map_or(Ok(()), Err)?;
        cost_of_call(id.get(), arguments, &self.objects.machine.runtime).ok_or(Obstacle::OutOfFuel)
    }

    fn ask(&mut self, site: ExprId, state: &mut StateOf<Concrete<'p>>, host: &mut dyn Host) -> Result<(), Obstacle> {
        let Expr::Opaque { ref reads, .. } = self.rules.program.exprs[site] else { return Err(Obstacle::Unseen(None)) };
        let operands = state.operands.drain(state.operands.len() - reads.len()..);
        let operands: Vec<_> = operands.map(|value| self.objects.object(value)).collect();
        let answer = host.answer(site, &operands, &mut self.objects)?;
        state.operands.push(self.objects.value(answer));
        state.control = Control::Done(site);
        Ok(())
    }

    fn report(&self, raised: Value) -> String {
        let runtime = &self.objects.machine.runtime;
        let is_small = has_at_most(MAX_REPORTED_PARTS, raised, runtime);
        if is_small { runtime.report(raised) } else { String::new() }
    }

    fn reason(&self, stop: Stop<Value, Halt>) -> Halted {
        Halted::Obstacle(match stop {
            Stop::Ended(Halt::Undefined(_, variable)) => return Halted::Undefined(variable),
            Stop::Condition(raised) | Stop::Ended(Halt::Uncaught(raised)) => Obstacle::Fails(self.report(raised)),
            Stop::Ended(Halt::OutOfMemory | Halt::NumberTooLarge(_)) => Obstacle::OutOfFuel,
            _ => Obstacle::AsksTheWorld(None),
        })
    }
}

fn obstacle_in(builtin: &Builtin, count: usize) -> Option<Obstacle> {
    let name = || Some(builtin.name.into());
    match builtin.leeway {
        _ if matches!(builtin.effect, Effect::Control(BuiltinControl::Host)) => Some(Obstacle::Unseen(name())),
        _ if count > builtin.heeded && builtin.accepts(count) => Some(Obstacle::Unseen(name())),
        _ if builtin.libraries.is_empty() && builtin.leeway == Leeway::Open => Some(Obstacle::Unseen(name())),
        _ if builtin.changes == Changes::World => Some(Obstacle::AsksTheWorld(name())),
        Leeway::Open if builtin.libraries.contains(&"scheme process-context") => Some(Obstacle::AsksTheWorld(name())),
        Leeway::Varying => Some(Obstacle::AsksTheWorld(name())),
        Leeway::Open => Some(Obstacle::LeftOpen(builtin.name.into())),
        Leeway::Without(index) if count <= index => Some(Obstacle::LeftOpen(builtin.name.into())),
        _ => None,
    }
}
