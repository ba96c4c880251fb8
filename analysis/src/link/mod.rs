//! Joins expanded units into one program for the engines.

mod copy;
mod gaps;
mod imports;
mod outline;
mod passive;
mod reach;
mod seeds;
mod selection;
#[cfg(test)]
mod standalone;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use copy::Linker;
use fixedbitset::FixedBitSet;
pub(crate) use gaps::Gaps;
pub(crate) use imports::{ImportClosure, Outlines, Shelf, outlines};
use indexmap::IndexMap;
pub(crate) use outline::{GlobalAccess, KnownGlobal, Outline};
pub(crate) use passive::Passive;
use rustc_hash::{FxBuildHasher, FxHashSet};
pub(crate) use seeds::forms_with;
use selection::Cut;
pub(crate) use selection::{FormId, Global, Linkable, SearchEffort, Selection, SelectionLimits, Users};
#[cfg(test)]
pub(crate) use {
    standalone::{OneFile, link_one_file},
    tests::expand_text,
};

use crate::by_need;
use crate::core::Program;
use crate::expand::{Unit, UnitId, Units, add_prelude};
use crate::findings::Finding;
use crate::source_map::SourceMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LinkedFor {
    /// With every form, and the problems of every unit.
    Run,
    Findings,
    Question,
    /// A question about what a project passes. Each unit runs whether or not those before it end, as its programs do.
    Callers,
}

/// Which forms make a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    /// In the order that they run.
    parts: Vec<(UnitId, FixedBitSet)>,
    /// The units that the program is about.
    pub(crate) own: Vec<UnitId>,
    /// The units whose openings are linked.
    opened: Vec<UnitId>,
    /// The units whose code it stands for, linked or not.
    scope: Vec<UnitId>,
    /// With none, the forms that are left out never run.
    cut: Option<Cut>,
    purpose: LinkedFor,
    /// In expressions.
    pub(crate) size: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linked {
    pub(crate) program: Arc<Program>,
    pub(crate) map: Arc<SourceMap>,
    /// The expander's, in the units that the program is about.
    pub(crate) problems: Vec<Finding>,
    pub(crate) gaps: Gaps,
}

/// Units in the order that they run.
pub(crate) type Closure = IndexMap<UnitId, Arc<Unit>, FxBuildHasher>;

/// These units and all that they import, each after its imports.
pub(crate) fn closure(roots: &[UnitId], units: &dyn Units) -> Closure {
    in_running_order(roots, &|id| units.unit(id), |unit| &unit.imports, &mut |_| true)
}

fn in_running_order<T>(
    roots: &[UnitId],
    load: &dyn Fn(UnitId) -> Arc<T>,
    imports: fn(&T) -> &[UnitId],
    follows: &mut dyn FnMut(UnitId) -> bool,
) -> IndexMap<UnitId, Arc<T>, FxBuildHasher> {
    let (mut closure, mut seen) = (IndexMap::default(), FxHashSet::default());
    for &root in roots {
        let mut trail = Vec::from_iter(seen.insert(root).then(|| (root, load(root), 0)));
        while let Some((id, unit, next)) = trail.pop() {
            let Some(&import) = imports(&unit).get(next) else {
                closure.insert(id, unit);
                continue;
            };
            trail.push((id, unit, next + 1));
            trail.extend((seen.insert(import) && follows(import)).then(|| (import, load(import), 0)));
        }
    }
    closure
}

impl Plan {
    fn of(selection: &Selection, own: Vec<UnitId>, cut: Option<Cut>, purpose: LinkedFor) -> Self {
        let parts = selection.parts.iter().map(|(&unit, (_, forms))| (unit, forms.clone())).collect();
        Self { parts, own, opened: Vec::new(), scope: Vec::new(), cut, purpose, size: selection.size }
    }

    /// A file's program and libraries, with every form of all that they import.
    pub(crate) fn to_run(top: UnitId, units: &dyn Units) -> Self {
        let own: Vec<UnitId> = std::iter::once(top).chain(units.unit(top).libraries.iter().copied()).collect();
        let (imported, all) = (closure(&[top], units), closure(&own, units));
        let unread: FxHashSet<&UnitId> = all.values().flat_map(|unit| &unit.unread_imports).collect();
        let is_open =
            |id: &&UnitId| **id == top || own.contains(id) && !imported.contains_key(*id) || unread.contains(id);
        Self {
            parts: all.iter().map(|(&id, unit)| (id, (0..unit.program.forms.len()).collect())).collect(),
            opened: all.keys().filter(is_open).copied().collect(),
            scope: all.keys().copied().collect(),
            cut: None,
            purpose: LinkedFor::Run,
            size: all.values().map(|unit| unit.program.exprs.len()).sum(),
            own,
        }
    }

    pub(crate) fn units(&self) -> impl Iterator<Item = UnitId> {
        self.parts.iter().map(|&(unit, _)| unit)
    }

    /// What is chosen of a project's programs and libraries, for a question about the `asked` forms of `own`.
    pub(crate) fn among_callers(selection: &Selection, own: Vec<UnitId>, asked: &[FormId]) -> Self {
        let mut plan = Self::of(selection, own, Some(selection.cut(asked, &[])), LinkedFor::Callers);
        plan.scope = plan.units().collect();
        plan
    }
}

pub(crate) fn link(plan: &Plan, units: &dyn Units, outline: Outlines, poll: &dyn Fn()) -> Linked {
    let closure: Closure = plan.parts.iter().map(|&(id, _)| (id, units.unit(id))).collect();
    let own: FxHashSet<UnitId> = plan.own.iter().copied().collect();
    let mut linker = Linker::new(&closure, plan, units, outline);
    let (mut problems, mut is_own_met) = (Vec::new(), false);
    for (index, (id, forms)) in plan.parts.iter().enumerate() {
        poll();
        if plan.purpose == LinkedFor::Callers {
            linker.start_run();
        }
        linker.add_forms(index, forms);
        is_own_met |= own.contains(id);
        if !is_own_met {
            linker.end_imports();
        }
        if plan.purpose == LinkedFor::Run || plan.purpose == LinkedFor::Findings && own.contains(id) {
            problems.extend(closure[index].placed_problems(units));
        }
    }
    plan.opened.iter().filter_map(|id| closure.get_index_of(id)).for_each(|index| linker.open(index));
    let copy::JoinedProgram { mut program, mut map, prelude_globals, lazy_forms, excess, gaps } = linker.finish();
    problems.extend(excess);
    let mut schemes = plan.own.iter().map(|id| closure[id].program.scheme);
    program.scheme = schemes.next().flatten().filter(|&first| schemes.all(|other| other == Some(first)));
    let needs = if lazy_forms.is_empty() { &[] } else { by_need::PRELUDE_NEEDS };
    add_prelude(&mut program, &mut map, &prelude_globals, needs, poll);
    if !lazy_forms.is_empty() {
        by_need::transform(&mut program, &mut map, &lazy_forms);
    }
    Linked { program: Arc::new(program), map: Arc::new(map), problems, gaps }
}
