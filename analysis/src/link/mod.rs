//! Joins expanded units into one program for the engines.

mod copy;
mod outline;
mod reach;
mod selection;
#[cfg(test)]
mod standalone;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use copy::Linker;
use indexmap::{IndexMap, IndexSet};
pub(crate) use outline::Outline;
use rustc_hash::{FxBuildHasher, FxHashSet};
use selection::Selection;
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

/// How much of the imported libraries is linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Extent {
    /// What matters to the program, the nearest first, up to this many expressions. The rest counts as unknown code.
    Within(usize),
    Everything,
}

impl Extent {
    /// All but the procedures that nothing mentions and that touch no state.
    pub(crate) const RELEVANT: Self = Self::Within(usize::MAX);
}

/// Which units make a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    /// The units that the program is about, which are linked whole.
    pub(crate) own: Vec<UnitId>,
    /// Those of them that unknown code may import.
    pub(crate) opened: Vec<UnitId>,
    pub(crate) extent: Extent,
    /// Each unit is run whether or not those before it end, as the programs of a project are.
    pub(crate) runs_apart: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linked {
    pub(crate) program: Arc<Program>,
    pub(crate) map: Arc<SourceMap>,
    /// The expander's, in the units that are linked whole.
    pub(crate) problems: Vec<Finding>,
}

/// Units in the order that they run.
pub(crate) type Closure = IndexMap<UnitId, Arc<Unit>, FxBuildHasher>;

/// These units and all that they import, each after its imports.
pub(crate) fn closure(roots: &[UnitId], units: &dyn Units) -> Closure {
    let (mut closure, mut seen) = (Closure::default(), FxHashSet::default());
    for &root in roots {
        let mut trail = Vec::from_iter(seen.insert(root).then(|| (root, units.unit(root), 0)));
        while let Some((id, unit, next)) = trail.pop() {
            let Some(&import) = unit.imports.get(next) else {
                closure.insert(id, unit);
                continue;
            };
            trail.push((id, unit, next + 1));
            trail.extend(seen.insert(import).then(|| (import, units.unit(import), 0)));
        }
    }
    closure
}

impl Plan {
    /// A file's program and its libraries. A library that the program does not import is open to any importer.
    pub(crate) fn of_file(top: UnitId, extent: Extent, units: &dyn Units) -> Self {
        let own: Vec<UnitId> = std::iter::once(top).chain(units.unit(top).libraries.iter().copied()).collect();
        let imported = if own.len() > 1 { closure(&[top], units) } else { Closure::default() };
        let opened = own.iter().copied().filter(|&unit| unit == top || !imported.contains_key(&unit)).collect();
        Self { own, opened, extent, runs_apart: false }
    }
}

pub(crate) fn link(
    plan: &Plan,
    units: &dyn Units,
    outline: &dyn Fn(UnitId) -> Arc<Outline>,
    poll: &dyn Fn(),
) -> Linked {
    let closure = closure(&plan.own, units);
    let own: FxHashSet<UnitId> = plan.own.iter().copied().collect();
    let unread = closure.values().flat_map(|unit| &unit.unread_imports);
    let opened: IndexSet<UnitId, FxBuildHasher> = plan.opened.iter().chain(unread).copied().collect();
    let is_imported = |id: &UnitId| id.library.is_some() || !closure[id].opening.variables.is_empty();
    let selection = match plan.extent {
        Extent::Within(budget) if closure.len() > own.len() => {
            Selection::within(budget, &closure, &own, opened.iter().any(is_imported), outline)
        }
        _ => Selection::everything(&closure),
    };
    let mut linker = Linker::new(&closure, selection.size, units);
    let (mut problems, mut is_own_met) = (Vec::new(), false);
    for (index, (id, unit)) in closure.iter().enumerate() {
        poll();
        if plan.runs_apart {
            linker.start_run();
        }
        linker.add_forms(index, &selection.forms[index]);
        is_own_met |= own.contains(id);
        if !is_own_met {
            linker.end_imports();
        }
        if plan.extent == Extent::Everything || own.contains(id) {
            problems.extend(unit.placed_problems(units));
        }
    }
    // What a selection cuts already stands for the importers of the other units.
    let is_linked = |id: &&UnitId| own.contains(id) || !selection.cut.has_forms;
    opened.iter().filter(is_linked).filter_map(|id| closure.get_index_of(id)).for_each(|index| linker.open(index));
    let copy::Joined { mut program, mut map, prelude_globals, lazy_forms, excess } =
        linker.finish(&selection.cut, plan.runs_apart);
    problems.extend(excess);
    let mut schemes = plan.own.iter().map(|id| closure[id].program.scheme);
    program.scheme = schemes.next().flatten().filter(|&first| schemes.all(|other| other == Some(first)));
    let needs = if lazy_forms.is_empty() { &[] } else { by_need::PRELUDE_NEEDS };
    add_prelude(&mut program, &mut map, &prelude_globals, needs, poll);
    if !lazy_forms.is_empty() {
        by_need::transform(&mut program, &mut map, &lazy_forms);
    }
    Linked { program: Arc::new(program), map: Arc::new(map), problems }
}
