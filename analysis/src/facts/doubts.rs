//! The unseen code that an answer is unknown because of.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::describe::MAX_NESTING;
use super::explain::subject_of;
use super::{Facts, Subject};
use crate::solver::{Doubts, FlowPoint, Unseen};

impl Facts {
    /// For the subjects, and as much of what they hold as a hover shows. The nearest comes first.
    pub(crate) fn unseen_behind(&self, subjects: &[Subject], doubts: &Doubts) -> Vec<Unseen> {
        let (universe, open) = (self.universe(), self.open());
        let mut values: Vec<_> = subjects.iter().map(|&subject| (open.value(subject), 0)).collect();
        let (mut fields, mut seen) = (FxHashSet::<FlowPoint>::default(), FxHashSet::default());
        let mut next = 0;
        while let Some(&(value, depth)) = values.get(next) {
            next += 1;
            for &id in universe.members(value.objects).iter().filter(|&&id| depth < MAX_NESTING && seen.insert(id)) {
                let shape = universe.object(id).shape;
                // A record is shown by its type alone, and the rest of a list at the depth of its start.
                for field in 0..if shape.record.is_some() { 0 } else { shape.fields } {
                    let is_rest = shape.kind == crate::builtins::Kinds::PAIR && field == 1;
                    fields.extend(doubts.field(id, field));
                    values.push((open.heap.field(id, field), depth + usize::from(!is_rest)));
                }
            }
        }
        let subjects: FxHashSet<&Subject> = subjects.iter().collect();
        doubts.behind(|place| fields.contains(&place) || subject_of(place).is_some_and(|it| subjects.contains(&it)))
    }

    /// The solver's facts, with all that drafts bring shown everywhere.
    pub(crate) fn with_every_unknown(&self) -> Self {
        Self { shows_drafts: true, ..Self::from_solver(Arc::clone(&self.solved)) }
    }
}
