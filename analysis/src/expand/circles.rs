//! Procedures that only mention themselves or each other.

use fixedbitset::FixedBitSet;

use super::names::BindingId;
use crate::core::Id;

/// The edges of a graph, sorted.
struct Edges(Vec<(BindingId, BindingId)>);

impl Edges {
    fn new(edges: impl Iterator<Item = (BindingId, BindingId)>) -> Self {
        let mut edges: Vec<_> = edges.collect();
        edges.sort_unstable();
        edges.dedup();
        Self(edges)
    }

    /// Marks all that `start` leads to, and lists what was unmarked, each after what it leads to.
    fn explore(&self, start: BindingId, marked: &mut FixedBitSet) -> Vec<BindingId> {
        let (mut finished, mut pending) = (Vec::new(), vec![(start, false)]);
        while let Some((id, is_finished)) = pending.pop() {
            if is_finished {
                finished.push(id);
            } else if !marked.put(id.index()) {
                pending.push((id, true));
                let own = self.0[self.0.partition_point(|edge| edge.0 < id)..].iter().take_while(|edge| edge.0 == id);
                pending.extend(own.map(|edge| (edge.1, false)));
            }
        }
        finished
    }
}

/// The sets of suspects that lead to each other, and that nothing else mentions. `count` is that of all bindings.
pub(super) fn closed_circles(
    count: usize,
    mentions: &[(Option<BindingId>, BindingId)],
    is_suspect: &dyn Fn(BindingId) -> bool,
) -> Vec<Vec<BindingId>> {
    let mut is_definer = FixedBitSet::with_capacity(count);
    is_definer.extend(mentions.iter().filter_map(|&(by, _)| by).map(Id::index));
    let (mut is_rooted, mut inner) = (FixedBitSet::with_capacity(count), Vec::new());
    for &(by, id) in mentions.iter().filter(|&&(_, id)| is_definer[id.index()] && is_suspect(id)) {
        match by.filter(|&by| is_suspect(by)) {
            Some(by) => inner.push((by, id)),
            None => is_rooted.insert(id.index()),
        }
    }
    let (forward, backward) = (Edges::new(inner.iter().copied()), Edges::new(inner.iter().map(|&(by, id)| (id, by))));
    let mut settled = FixedBitSet::with_capacity(count);
    is_rooted.ones().for_each(|root| _ = forward.explore(BindingId::new(root), &mut settled));
    let mut visited = settled.clone();
    let order: Vec<_> = forward.0.iter().flat_map(|&(by, _)| forward.explore(by, &mut visited)).collect();
    // What finishes last is mentioned only by what it leads to.
    let (mut circles, mut gathered) = (Vec::new(), settled.clone());
    for id in order.into_iter().rev() {
        if !settled[id.index()] {
            let circle = backward.explore(id, &mut gathered);
            let is_circular = circle.len() > 1 || forward.0.binary_search(&(id, id)).is_ok();
            circles.extend(is_circular.then_some(circle));
            forward.explore(id, &mut settled);
        }
    }
    circles
}
