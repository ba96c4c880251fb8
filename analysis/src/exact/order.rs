//! The orders that Scheme leaves open, and those that one run has settled on.
//!
//! A run speaks for every order of the operands that prove to be apart. Where two are not, it is made again for each
//! order of that one place. A Scheme picks an order for each place in the code, and keeps to it.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::core::{Expr, ExprId, Id, Layout, Program};

/// The expressions whose result may depend on an order that Scheme leaves open. No other is watched.
#[derive(Clone, Default)]
pub(crate) struct OpenSites {
    /// The calls and `let`s of which one operand may change what another uses, or jump away before it.
    pub(crate) operands: FixedBitSet,
    /// The calls of `map` and its like with a procedure that may change something or jump.
    pub(crate) mappers: FixedBitSet,
}

/// Why a run cannot speak for all others.
#[derive(Clone, Copy)]
pub(super) enum Contest {
    /// The order of the operands here makes a difference.
    Operands(ExprId),
    /// The order of the calls that `map` makes here does.
    Calls(ExprId),
    /// Something does that we cannot try each way.
    Other,
}

#[derive(Clone, Copy)]
pub(super) enum MapOrder {
    Forwards,
    Backwards,
    /// Chez Scheme's: 5, then 3 and 4, then 1 and 2.
    BackwardsInPairs,
}

impl MapOrder {
    pub(super) fn of(self, count: usize) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..count).collect();
        match self {
            Self::Forwards => {}
            Self::Backwards => indices.reverse(),
            Self::BackwardsInPairs => indices = indices.chunks(2).rev().flatten().copied().collect(),
        }
        indices
    }
}

/// How one run takes the operands of a call or `let`.
pub(super) struct OperandOrder {
    /// The operands and their places as written, in the order that they run.
    pub(super) operands: Vec<(ExprId, usize)>,
    /// How many of them have their turn settled. The rest must prove to be apart.
    pub(super) settled: usize,
}

/// What has been decided for a run.
#[derive(Clone, Default)]
pub(super) struct Schedule {
    /// The operands that go before their neighbours, earliest first.
    leading: Vec<ExprId>,
    maps: Vec<(ExprId, MapOrder)>,
}

impl Schedule {
    pub(super) fn map_order(&self, site: ExprId) -> Option<MapOrder> {
        self.maps.iter().find(|&&(own, _)| own == site).map(|&(_, order)| order)
    }

    /// The plan of each site that has two operands to put in order.
    pub(super) fn plans(
        &self,
        sites: &OpenSites,
        program: &Program,
        layout: &Layout,
    ) -> FxHashMap<ExprId, OperandOrder> {
        let has_choice = |&site: &ExprId| {
            operands_of(site, program).filter(|&operand| !is_inert(operand, program, layout)).nth(1).is_some()
        };
        let sites = sites.operands.ones().map(ExprId::new).filter(has_choice);
        sites.map(|site| (site, self.plan(site, program, layout))).collect()
    }

    fn plan(&self, site: ExprId, program: &Program, layout: &Layout) -> OperandOrder {
        let turn = |operand: ExprId| match self.leading.iter().position(|&it| it == operand) {
            _ if is_inert(operand, program, layout) => 0,
            Some(turn) => 1 + turn,
            None => usize::MAX,
        };
        let mut operands: Vec<(ExprId, usize)> = operands_of(site, program).zip(0..).collect();
        operands.sort_by_key(|&(operand, _)| turn(operand));
        let settled = operands.partition_point(|&(operand, _)| turn(operand) != usize::MAX);
        OperandOrder { operands, settled }
    }

    /// The schedules that between them cover every order of the contested place, from left to right first.
    pub(super) fn alternatives(&self, contest: Contest, program: &Program, layout: &Layout) -> Option<Vec<Self>> {
        match contest {
            Contest::Operands(site) => {
                let OperandOrder { operands, settled } = self.plan(site, program, layout);
                let led_by = |&(next, _): &(ExprId, usize)| Self {
                    leading: [&self.leading[..], &[next]].concat(),
                    maps: self.maps.clone(),
                };
                (operands.len() - settled > 1).then(|| operands[settled..].iter().map(led_by).collect())
            }
            Contest::Calls(site) => {
                let going =
                    |order| Self { leading: self.leading.clone(), maps: [&self.maps[..], &[(site, order)]].concat() };
                Some([MapOrder::Forwards, MapOrder::Backwards, MapOrder::BackwardsInPairs].map(going).into())
            }
            Contest::Other => None,
        }
    }
}

fn operands_of(site: ExprId, program: &Program) -> impl Iterator<Item = ExprId> {
    program.exprs[site].children().take(program.exprs[site].unordered_children())
}

/// Whether the operand has the same value at any time, and does nothing else.
fn is_inert(operand: ExprId, program: &Program, layout: &Layout) -> bool {
    match program.exprs[operand] {
        Expr::Variable(variable) => !layout.bindings[variable].is_set,
        Expr::Constant(_) | Expr::Quoted(_) | Expr::Builtin(_) | Expr::RecordProcedure(_) | Expr::Lambda(_) => true,
        _ => false,
    }
}
