//! Which engine runs, and how the abstract machine is set.

/// The largest file that is analysed.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// The work that the machine may do when it is asked for by name.
pub(crate) const MACHINE_FUEL: u64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Settings {
    pub engine: Engine,
    /// How many call sites an address remembers.
    pub k: u8,
    pub store: StoreMode,
    /// Abstract garbage collection, which needs a store for each state.
    pub gc: bool,
    pub stack: StackMode,
    /// The machine's budget, in units of work. `None` is the engine's own.
    pub fuel: Option<u64>,
    /// By-need code makes a thunk when a parameter is bound, not when the call is met.
    pub postpone_thunks: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Engine {
    Auto,
    Solver,
    Machine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoreMode {
    PerState,
    Global,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StackMode {
    Finite,
    Pushdown,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            k: 0,
            store: StoreMode::PerState,
            gc: true,
            stack: StackMode::Pushdown,
            fuel: None,
            postpone_thunks: false,
        }
    }
}
