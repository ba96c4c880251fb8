//! Chooses the top-level forms of imported libraries that a program gets.
//!
//! A form matters if the program's own code leads to it, or if it leads to *state*: a variable that is assigned, or that
//! names more than a procedure or a constant. A form that matters and does not fit the budget is *cut*. Unknown code
//! takes its place, and gets all the state that it mentions.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Closure;
use super::outline::{Form, Home, Mention, Outline};
use crate::core::VarId;
use crate::expand::UnitId;

pub(super) struct Selection {
    /// For each unit, which of its forms are linked.
    pub(super) forms: Vec<FixedBitSet>,
    /// About how many expressions they have.
    pub(super) size: usize,
    pub(super) cut: Cut,
}

/// What the forms that are cut would do. Each variable is given by its unit's place and its id there.
#[derive(Default)]
pub(super) struct Cut {
    pub(super) has_forms: bool,
    pub(super) defined: Vec<(usize, VarId)>,
    pub(super) read: Vec<(usize, VarId)>,
    pub(super) assigned: Vec<(usize, VarId)>,
}

impl Selection {
    pub(super) fn everything(closure: &Closure) -> Self {
        let all = |count: usize| (0..count).collect();
        Self {
            forms: closure.values().map(|unit| all(unit.program.forms.len())).collect(),
            size: closure.values().map(|unit| unit.program.exprs.len()).sum(),
            cut: Cut::default(),
        }
    }

    /// All of the `own` units, and up to `budget` expressions of the others. If the program `is_open`, its
    /// importers may import the other units too, and change their state.
    pub(super) fn within(
        mut budget: usize,
        closure: &Closure,
        own: &FxHashSet<UnitId>,
        is_open: bool,
        outline: &dyn Fn(UnitId) -> Arc<Outline>,
    ) -> Self {
        let outlines: Vec<Arc<Outline>> = closure.keys().map(|&id| outline(id)).collect();
        let graph = Graph::new(closure, &outlines);
        let stateful = graph.leading_to(graph.state.clone());
        let mut linked = FixedBitSet::with_capacity(graph.forms.len());
        let mut matters = linked.clone();
        let is_own: Vec<bool> = closure.keys().map(|id| own.contains(id)).collect();
        let mut pending: VecDeque<usize> = (0..graph.forms.len()).filter(|&form| is_own[graph.forms[form].0]).collect();
        matters.extend(pending.iter().copied());
        let openings = (0..outlines.len()).filter(|&unit| !is_own[unit]).map(|unit| graph.opening(unit));
        matters.extend(openings.clone());
        let (mut later, mut size) = (stateful.ones().rev(), 0);
        while let Some(form) = pending.pop_front().or_else(|| later.find(|&form| !matters.put(form))) {
            let (unit, outline) = graph.forms[form];
            if let Some(left) = if is_own[unit] { Some(budget) } else { budget.checked_sub(outline.size) } {
                (budget, size) = (left, size + outline.size);
                linked.insert(form);
                pending.extend(graph.targets(form).filter(|&target| !matters.put(target)));
            }
        }
        let of_unit = |(unit, outline): (usize, &Arc<Outline>)| {
            (0..outline.forms.len() - 1).filter(|form| linked[graph.first_forms[unit] + form]).collect()
        };
        let forms = outlines.iter().enumerate().map(of_unit).collect();
        openings.clone().for_each(|opening| matters.remove(opening));
        let cut = graph.cut(matters, &linked, openings.filter(|_| is_open).collect(), stateful);
        Self { forms, size, cut }
    }
}

/// The forms of all the units, numbered in order, and the forms that each mentions.
struct Graph<'g> {
    closure: &'g Closure,
    outlines: &'g [Arc<Outline>],
    first_forms: Vec<usize>,
    forms: Vec<(usize, &'g Form)>,
    first_edges: Vec<usize>,
    edges: Vec<u32>,
    state: FixedBitSet,
}

impl<'g> Graph<'g> {
    fn new(closure: &'g Closure, outlines: &'g [Arc<Outline>]) -> Self {
        let (mut first_forms, mut forms) = (Vec::new(), Vec::new());
        for (unit, outline) in outlines.iter().enumerate() {
            first_forms.push(forms.len());
            forms.extend(outline.forms.iter().map(|form| (unit, form)));
        }
        let state = FixedBitSet::with_capacity(forms.len());
        let mut graph = Self { closure, outlines, first_forms, forms, first_edges: vec![0], edges: Vec::new(), state };
        for form in 0..graph.forms.len() {
            let (unit, outline) = graph.forms[form];
            let mut is_state = !outline.is_inert && !outline.defines.is_empty();
            for mention in &outline.mentions {
                let target = graph.definer(graph.resolve(unit, mention));
                graph.edges.extend(target.map(|target| target as u32));
                graph.state.extend(target.filter(|_| mention.is_assignment));
                is_state |= target.is_none();
            }
            graph.state.extend(is_state.then_some(form));
            graph.first_edges.push(graph.edges.len());
        }
        graph
    }

    /// The form that stands for what any importer of a unit may do.
    fn opening(&self, unit: usize) -> usize {
        self.first_forms[unit] + self.outlines[unit].forms.len() - 1
    }

    fn resolve(&self, unit: usize, mention: &Mention) -> (usize, VarId) {
        let Home::Imported(origin) = mention.home else { return (unit, mention.variable) };
        super::copy::exported_variable(self.closure, origin).unwrap_or((unit, mention.variable))
    }

    fn definer(&self, (unit, variable): (usize, VarId)) -> Option<usize> {
        self.outlines[unit].definers[variable].map(|form| self.first_forms[unit] + form as usize)
    }

    fn targets(&self, form: usize) -> impl Iterator<Item = usize> {
        self.edges[self.first_edges[form]..self.first_edges[form + 1]].iter().map(|&target| target as usize)
    }

    /// These forms, and all that mention them, however indirectly.
    fn leading_to(&self, mut found: FixedBitSet) -> FixedBitSet {
        const END: u32 = u32::MAX;
        let (mut latest, mut links) = (vec![END; self.forms.len()], Vec::with_capacity(self.edges.len()));
        for form in 0..self.forms.len() {
            for target in self.targets(form) {
                links.push((form as u32, std::mem::replace(&mut latest[target], links.len() as u32)));
            }
        }
        let mut pending: Vec<usize> = found.ones().collect();
        while let Some(form) = pending.pop() {
            let mut link = latest[form];
            while let Some(&(source, next)) = links.get(link as usize) {
                pending.extend((!found.put(source as usize)).then_some(source as usize));
                link = next;
            }
        }
        found
    }

    fn cut(
        &self,
        mut matters: FixedBitSet,
        linked: &FixedBitSet,
        openings: Vec<usize>,
        mut sensitive: FixedBitSet,
    ) -> Cut {
        let mut pending: Vec<usize> = matters.difference(linked).chain(openings).collect();
        let mut cut = Cut { has_forms: !pending.is_empty(), ..Cut::default() };
        if !cut.has_forms {
            return cut;
        }
        // Unknown code could have a copy of any other procedure, so it gains nothing by being given the real one.
        sensitive.extend((0..self.forms.len()).filter(|&form| self.forms[form].1.has_literal));
        let sensitive = self.leading_to(sensitive);
        while let Some(form) = pending.pop() {
            let (unit, outline) = self.forms[form];
            cut.defined.extend(outline.defines.iter().map(|&variable| (unit, variable)));
            pending.extend(self.targets(form).filter(|&target| !matters.put(target)));
            for mention in outline.mentions.iter().filter(|_| sensitive[form]) {
                let variable = self.resolve(unit, mention);
                cut.read.extend(self.definer(variable).is_none_or(|target| sensitive[target]).then_some(variable));
                cut.assigned.extend(mention.is_assignment.then_some(variable));
            }
        }
        cut
    }
}
