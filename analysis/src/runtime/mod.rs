//! The concrete machine: the step relation with fresh allocation, a collected heap and the builtins' concrete functions.
//!
//! It does no I/O of its own: everything outside the program is reached through a [`System`].

mod bindings;
mod code;
pub(crate) mod concrete;
mod data;
pub(crate) mod driver;
pub(crate) mod fault;
pub(crate) mod heap;
mod interrupt;
mod literals;
mod natives;
mod number;
mod port;
mod print;
mod system;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod value;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use fault::Result;
use fixedbitset::FixedBitSet;
use heap::Heap;
use interrupt::Interrupt;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
pub use system::System;
use value::{ConcreteValue, Symbol};

use crate::core::Program;

/// A builtin's concrete function. The number and kinds of its arguments are already checked.
pub(crate) type Native = fn(&mut Runtime, &[ConcreteValue]) -> Result<ConcreteValue>;

/// All that a builtin can see and change. The collector runs between steps only, so builtins need not protect values.
///
/// A copy shares the host and the streams of its ports.
#[derive(Clone)]
pub(crate) struct Runtime {
    host: Rc<RefCell<Box<dyn System>>>,
    interrupt: Interrupt,
    pub(crate) program: Arc<Program>,
    pub(crate) heap: Heap,
    symbol_names: Vec<SmolStr>,
    symbols: FxHashMap<SmolStr, Symbol>,
    interned: FixedBitSet,
    /// What the symbols take. They are never collected.
    symbol_bytes: usize,
    /// How many symbols the program has generated.
    generated: u64,
    /// The current input, output and error ports.
    current_ports: [ConcreteValue; 3],
    /// The process's own output, which is flushed before the program waits for input.
    console: ConcreteValue,
    started: Duration,
    random: fastrand::Rng,
}

/// What decides the next random numbers and generated symbols.
pub(crate) struct Chance(fastrand::Rng, u64);

impl Runtime {
    fn new(mut host: Box<dyn System>) -> Self {
        let mut heap = Heap::new();
        let ports = [
            port::Port::from_reader(host.input(), port::PortMode::Textual),
            port::Port::to_writer(host.output(), port::PortMode::Textual),
            port::Port::to_writer(host.errors(), port::PortMode::Textual),
        ];
        let current_ports = ports.map(|port| ConcreteValue::Port(heap.add_blob(heap::Blob::Port(Box::new(port)))));
        let started = host.now();
        Self {
            host: Rc::new(RefCell::new(host)),
            interrupt: Interrupt::default(),
            program: Arc::default(),
            heap,
            symbol_names: Vec::new(),
            symbols: FxHashMap::default(),
            interned: FixedBitSet::new(),
            symbol_bytes: 0,
            generated: 0,
            current_ports,
            console: current_ports[1],
            started,
            random: fastrand::Rng::with_seed(started.as_nanos() as u64),
        }
    }

    /// Whether output to this port, or else to the current one, leaves the program.
    pub(crate) fn writes_to_console(&self, port: Option<&ConcreteValue>) -> bool {
        *port.unwrap_or(&self.current_ports[1]) == self.console
    }

    /// What was written to the port or is left to read in it, or else in the current input port.
    pub(crate) fn held_by(&self, port: Option<&ConcreteValue>) -> &[u8] {
        match *port.unwrap_or(&self.current_ports[0]) {
            ConcreteValue::Port(id) if let heap::Blob::Port(port) = self.heap.blob(id) => port.held(),
            _ => &[],
        }
    }

    pub(crate) fn chance(&self) -> Chance {
        Chance(self.random.clone(), self.generated)
    }

    pub(crate) fn set_chance(&mut self, Chance(random, generated): Chance) {
        (self.random, self.generated) = (random, generated);
    }

    fn intern(&mut self, name: &str) -> Symbol {
        self.symbols.get(name).copied().unwrap_or_else(|| {
            let name = SmolStr::from(name);
            let symbol = self.uninterned(name.clone());
            self.symbols.insert(name, symbol);
            self.interned.grow_and_insert(symbol.0 as usize);
            symbol
        })
    }

    pub(crate) fn uninterned(&mut self, name: SmolStr) -> Symbol {
        let bytes = name.len() + 4 * size_of::<SmolStr>();
        self.symbol_bytes += bytes;
        self.heap.charge(bytes);
        self.symbol_names.push(name);
        Symbol(self.symbol_names.len() as u32 - 1)
    }

    /// A generated symbol's name is the implementation's choice.
    pub(crate) fn is_generated(&self, value: ConcreteValue) -> bool {
        matches!(value, ConcreteValue::Symbol(symbol) if !self.interned.contains(symbol.0 as usize))
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        &self.symbol_names[symbol.0 as usize]
    }
}
