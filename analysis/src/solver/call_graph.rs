//! Which of the user's calls enter which bodies, from either end.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use super::Solution;
use crate::core::{BodyId, ExprId, Id, Layout};

/// Items grouped by body.
#[derive(Clone, Debug)]
struct ByBody<T> {
    ends: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> ByBody<T> {
    /// A counting sort: a table of handlers that all dispatch through it has millions of calls.
    fn new(pairs: impl Iterator<Item = (BodyId, T)> + Clone) -> Self {
        let mut ends = vec![0; pairs.clone().map(|(body, _)| body.index() + 2).max().unwrap_or(0)];
        pairs.clone().for_each(|(body, _)| ends[body.index() + 1] += 1);
        (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
        let mut items: Vec<T> = pairs.clone().map(|(_, item)| item).collect();
        for (body, item) in pairs {
            items[ends[body.index()]] = item;
            ends[body.index()] += 1;
        }
        Self { ends, items }
    }

    fn of(&self, body: BodyId) -> &[T] {
        let end_of = |index: usize| self.ends.get(index).copied().unwrap_or(self.items.len());
        &self.items[body.index().checked_sub(1).map_or(0, end_of)..end_of(body.index())]
    }
}

/// The indexes of [`Solution::calls`], each made when first asked for.
#[derive(Clone, Debug, Default)]
pub(super) struct CallIndex {
    callers: OnceLock<ByBody<ExprId>>,
    made_in: OnceLock<ByBody<(ExprId, BodyId)>>,
}

impl Solution {
    pub(crate) fn callees(&self, site: ExprId) -> impl Iterator<Item = BodyId> {
        let first = self.calls.partition_point(|&(own, _)| own < site);
        self.calls[first..].iter().take_while(move |&&(own, _)| own == site).map(|&(_, body)| body)
    }

    /// The calls that enter a body, in order.
    pub(crate) fn callers(&self, body: BodyId) -> impl ExactSizeIterator<Item = ExprId> {
        let by_callee = || ByBody::new(self.calls.iter().map(|&(site, callee)| (callee, site)));
        self.call_index.callers.get_or_init(by_callee).of(body).iter().copied()
    }

    /// The calls that a body makes, with each body that they enter.
    pub(crate) fn calls_in(&self, layout: &Layout, body: BodyId) -> &[(ExprId, BodyId)] {
        let by_caller = || ByBody::new(self.calls.iter().map(|&call| (layout.places[call.0].body, call)));
        self.call_index.made_in.get_or_init(by_caller).of(body)
    }

    /// These bodies, and all that they lead to by calls that `is_followed`.
    pub(crate) fn led_to(
        &self,
        layout: &Layout,
        mut pending: Vec<BodyId>,
        is_followed: impl Fn(ExprId) -> bool,
    ) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(layout.bodies.len());
        while let Some(body) = pending.pop() {
            if !found.put(body.index()) {
                let calls = self.calls_in(layout, body).iter();
                pending.extend(
                    calls.filter(|&&(site, callee)| !found[callee.index()] && is_followed(site)).map(|it| it.1),
                );
            }
        }
        found
    }
}
