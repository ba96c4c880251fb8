//! How much work one expansion may take.

use rustc_hash::FxHashMap;

use crate::core::MAX_DEPTH;
use crate::source_map::Node;

/// The work that one macro use may take with all that it expands to. A datum matched or built costs a few units.
pub(super) const MAX_MACRO_FUEL: usize = 1_000_000;
/// The work that all the macro uses and inclusions of a program may take, beside [`FUEL_PER_DATUM`].
pub(super) const MAX_PROGRAM_FUEL: usize = 4_000_000;
/// What each datum of the source adds to [`MAX_PROGRAM_FUEL`].
const FUEL_PER_DATUM: usize = 20;
/// What each datum costs that a macro or an inclusion adds to the program.
pub(super) const FUEL_PER_ADDED_DATUM: usize = 4;
/// The most operands of a call, and the most parameters or variables of one form.
pub(super) const MAX_ARGUMENTS: usize = 10_000;
/// The depth at which expansion stops. One form adds far fewer levels than the margin that is left.
pub(super) const DEPTH_LIMIT: usize = MAX_DEPTH - 100;
/// The depth that code is sure to be allowed, whatever the forms around it add.
pub(super) const MAX_CHAIN: usize = DEPTH_LIMIT - 100;
/// What a macro use may have spent for its code to be expanded among the operands of an opaque form. Such a form may
/// choose one operand, as a procedural macro does, so expanding them all can take exponential time.
const MAX_GUESS_FUEL: usize = 10_000;

/// The machine's steps for one use of a procedural macro.
pub(super) const TRANSFORMER_FUEL: u64 = 2_000_000;
/// Its steps for all of a unit's uses, beside [`TRANSFORMER_FUEL_PER_DATUM`].
const ALL_TRANSFORMERS_FUEL: u64 = 12_000_000;
const TRANSFORMER_FUEL_PER_DATUM: u64 = 300;

/// Why a macro use is not expanded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WhyUnexpanded {
    OutOfFuel,
    ProgramOutOfFuel,
    TooDeep,
    /// It passed one of those, and a procedural macro had a part in that. Such a use may well be right.
    OfTransformer,
}

impl WhyUnexpanded {
    pub(super) fn message(self) -> String {
        match self {
            Self::OutOfFuel | Self::OfTransformer => {
                format!("this macro use does not finish expanding within the limit of {MAX_MACRO_FUEL} steps")
            }
            Self::ProgramOutOfFuel => "this is not expanded: the program has used up its limit on expansion".into(),
            Self::TooDeep => format!("this macro use expands to code nested past the limit of {MAX_CHAIN} levels"),
        }
    }
}

pub(super) struct ExpansionBudget {
    left: usize,
    spent: FxHashMap<Node, usize>,
    pub(super) for_transformers: u64,
}

impl Default for ExpansionBudget {
    fn default() -> Self {
        Self { left: MAX_PROGRAM_FUEL, spent: FxHashMap::default(), for_transformers: ALL_TRANSFORMERS_FUEL }
    }
}

impl ExpansionBudget {
    pub(super) fn allow_for_source(&mut self, data: usize) {
        self.left += data * FUEL_PER_DATUM;
        self.for_transformers += data as u64 * TRANSFORMER_FUEL_PER_DATUM;
    }

    /// What the macro use at `site` may still spend.
    pub(super) fn available(&self, site: Node) -> usize {
        MAX_MACRO_FUEL.saturating_sub(self.spent.get(&site).copied().unwrap_or(0)).min(self.left)
    }

    /// The outermost macro uses so far.
    pub(super) fn sites(&self) -> impl Iterator<Item = Node> {
        self.spent.keys().copied()
    }

    /// For macros, and for transformers.
    pub(super) fn left(&self) -> (usize, u64) {
        (self.left, self.for_transformers)
    }

    /// Whether any one use would still get all that it may have.
    pub(super) fn is_ample_after(&self, (macros, transformers): (usize, u64)) -> bool {
        self.left >= macros + MAX_MACRO_FUEL && self.for_transformers >= transformers + TRANSFORMER_FUEL
    }

    pub(super) fn charge(&mut self, (macros, transformers): (usize, u64)) {
        self.left -= macros;
        self.for_transformers -= transformers;
    }

    pub(super) fn allows_guess(&self, site: Node) -> bool {
        self.spent.get(&site).is_none_or(|&spent| spent <= MAX_GUESS_FUEL)
    }

    pub(super) fn spend_on_macro(&mut self, site: Node, fuel: usize) -> Result<(), WhyUnexpanded> {
        let spent = self.spent.entry(site).or_default();
        *spent = spent.saturating_add(fuel);
        let is_exhausted = *spent > MAX_MACRO_FUEL;
        let shared = self.spend(fuel.min(MAX_MACRO_FUEL));
        if is_exhausted { Err(WhyUnexpanded::OutOfFuel) } else { shared }
    }

    pub(super) fn spend(&mut self, fuel: usize) -> Result<(), WhyUnexpanded> {
        let left = self.left.checked_sub(fuel);
        self.left = left.unwrap_or(0);
        left.map(drop).ok_or(WhyUnexpanded::ProgramOutOfFuel)
    }
}
