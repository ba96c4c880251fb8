//! Runs macros' transformers on the concrete machine, sealed and on fuel.

mod heap;

use std::sync::Arc;

use self::heap::StagedHeap;
use crate::builtins::{Builtin, BuiltinId, ControlBuiltin, Effect, Leeway, Mutates};
use crate::core::{Expr, ExprId, Layout, Primitive, Program};
use crate::exact::{Sealed, cost_of_call, has_at_most};
use crate::expand::evaluator::{Halted, Obstacle, OpaqueAnswers, TransformerMachine};
use crate::machine::{Control, Rules, Stop};
use crate::runtime::Runtime;
use crate::runtime::concrete::{Concrete, ConcreteStore};
use crate::runtime::driver::{Driver, Next, Observer, Registers, Stopped};
use crate::runtime::fault::Halt;
use crate::runtime::value::ConcreteValue;

/// The most parts of a raised value that a reason shows.
const MAX_REPORTED_PARTS: u64 = 200;

pub(crate) fn sealed_machine(program: Program) -> Box<dyn TransformerMachine> {
    let world = Sealed::default();
    let store = Some(ConcreteStore::new(Box::new(world.clone())));
    Box::new(SealedMachine { layout: Layout::of(&program), program: Arc::new(program), store, world })
}

struct SealedMachine {
    program: Arc<Program>,
    layout: Layout,
    /// It is lent to each run.
    store: Option<ConcreteStore>,
    world: Sealed,
}

impl TransformerMachine for SealedMachine {
    fn run(&mut self, form: ExprId, host: &mut dyn OpaqueAnswers) -> Result<(), Halted> {
        let store = self.store.take().ok_or(Obstacle::OutOfFuel)?;
        self.world.forget_contact();
        let rules = Rules { program: &self.program, layout: &self.layout, postpone_thunks: false };
        let state = Registers { marks: 0, ..Registers::at(form, rules) };
        let mut driver = Driver::new(rules, Concrete::over(&self.program, &self.layout, store), state);
        let outcome =
            StagedRun { form, host, world: &self.world, has_started: false, shown: Vec::new() }.finish(&mut driver);
        self.store = Some(driver.machine.into_store());
        outcome
    }
}

struct StagedRun<'r> {
    form: ExprId,
    host: &'r mut dyn OpaqueAnswers,
    world: &'r Sealed,
    has_started: bool,
    /// The values that the expander has been shown.
    shown: Vec<ConcreteValue>,
}

impl<'p> Observer<'p> for StagedRun<'_> {
    type Objection = Obstacle;
    const USES_HANDLERS: bool = false;

    fn fuel(&mut self) -> Option<&mut u64> {
        Some(self.host.fuel())
    }

    fn poll(&mut self) -> bool {
        self.host.poll();
        false
    }

    /// Only before the start, so that a pair keeps its address. Fuel bounds what is made meanwhile.
    fn collect(&mut self, driver: &mut Driver<'p>) -> Result<Option<Stopped>, Obstacle> {
        Ok(if self.has_started { None } else { driver.machine.collect(&mut driver.state).err() })
    }

    /// Objects if the step's result could differ in the Scheme that really runs the transformer.
    fn before_step(&mut self, Driver { machine, state, .. }: &mut Driver<'p>) -> Result<Next, Obstacle> {
        self.has_started = true;
        let call = match state.control {
            Control::Done(form) if form == self.form => {
                return Ok(Next::Stop(Stop::Finished(ConcreteValue::Unspecified)));
            }
            Control::Apply(call) => call,
            _ => return Ok(Next::Step(1)),
        };
        let (callee, arguments) = state.operands[state.operands.len() - call.count - 1..].split_at(1);
        let ConcreteValue::Primitive(Primitive::Builtin(id)) = callee[0] else {
            return Ok(Next::Step(1 + call.count as u64 / 4));
        };
        obstacle_in(id.get(), call.count).map_or(Ok(()), Err)?;
        cost_of_call(id.get(), arguments, &machine.runtime).map(Next::Step).ok_or(Obstacle::OutOfFuel)
    }

    fn after_step(&mut self, _: &mut Driver<'p>) -> Result<(), Obstacle> {
        if self.world.is_contacted() { Err(Obstacle::AsksTheWorld(None)) } else { Ok(()) }
    }
}

impl StagedRun<'_> {
    fn finish(&mut self, driver: &mut Driver) -> Result<(), Halted> {
        loop {
            let stop = driver.run(self)?;
            self.after_step(driver)?;
            match stop {
                Stop::Finished(_) => return Ok(()),
                Stop::Ended(Halt::Opaque(site)) => self.ask(site, driver)?,
                stop => return Err(reason(stop, &driver.machine.runtime)),
            }
        }
    }

    fn ask(&mut self, site: ExprId, Driver { rules, machine, state, .. }: &mut Driver) -> Result<(), Obstacle> {
        let Expr::Opaque { ref reads, .. } = rules.program.exprs[site] else { return Err(Obstacle::Unseen(None)) };
        let mut objects = StagedHeap { machine, layout: rules.layout, values: &mut self.shown };
        let operands = state.operands.drain(state.operands.len() - reads.len()..);
        let operands: Vec<_> = operands.map(|value| objects.object(value)).collect();
        let answer = self.host.answer(site, &operands, &mut objects)?;
        state.operands.push(objects.value(answer));
        state.control = Control::Done(site);
        Ok(())
    }
}

fn reason(stop: Stopped, runtime: &Runtime) -> Halted {
    Halted::Obstacle(match stop {
        Stop::Ended(Halt::Undefined(_, variable)) => return Halted::Undefined(variable),
        Stop::Condition(raised) | Stop::Ended(Halt::Uncaught(raised)) => {
            let is_small = has_at_most(MAX_REPORTED_PARTS, raised, runtime);
            Obstacle::Fails(if is_small { runtime.report(raised) } else { String::new() })
        }
        Stop::Ended(Halt::OutOfFuel | Halt::OutOfMemory | Halt::NumberTooLarge(_)) => Obstacle::OutOfFuel,
        _ => Obstacle::AsksTheWorld(None),
    })
}

fn asks_the_world(builtin: &Builtin) -> bool {
    builtin.changes == Mutates::World
        || builtin.leeway == Leeway::Varying
        || builtin.leeway == Leeway::Open && builtin.libraries.contains(&"scheme process-context")
}

fn obstacle_in(builtin: &Builtin, count: usize) -> Option<Obstacle> {
    // Our own primitives stand inside the definition of a procedure that the user called.
    let name = || (!builtin.name.starts_with('%')).then(|| builtin.name.into());
    let is_unmodelled = matches!(builtin.effect, Effect::Control(ControlBuiltin::Host))
        || builtin.libraries.is_empty() && builtin.leeway == Leeway::Open;
    // Such a row allows for anything. That of our own procedure with its name says what it is for.
    let ours = || BuiltinId::named(builtin.name).map(BuiltinId::get).filter(|ours| !ours.libraries.is_empty());
    match builtin.leeway {
        _ if is_unmodelled && ours().is_some_and(asks_the_world) => Some(Obstacle::AsksTheWorld(name())),
        _ if is_unmodelled || count > builtin.heeded && builtin.accepts(count) => Some(Obstacle::Unseen(name())),
        _ if asks_the_world(builtin) => Some(Obstacle::AsksTheWorld(name())),
        Leeway::Open => Some(name().map_or(Obstacle::Unseen(None), Obstacle::LeftOpen)),
        Leeway::Without(index) if count <= index => Some(Obstacle::LeftOpen(builtin.name.into())),
        _ => None,
    }
}
