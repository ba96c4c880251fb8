//! Finds import cycles before any interface is asked for, since a library in one would wait for itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::interface::UnitId;
use super::sources::Sources;

#[derive(Default)]
pub(super) struct Cycles {
    /// Libraries from which no cycle can be reached.
    clear: FxHashSet<UnitId>,
    /// Whether each library leads to the unit being expanded, by early imports and by all.
    leading_back: [FxHashMap<UnitId, bool>; 2],
}

impl Cycles {
    /// Whether `library` imports `unit`, however indirectly. `unit` is the same in every call.
    pub(super) fn leads_back(&mut self, library: UnitId, unit: UnitId, with_late: bool, sources: &dyn Sources) -> bool {
        let known = &mut self.leading_back[usize::from(with_late)];
        let (mut reached, mut seen, mut next) = (vec![(library, None)], FxHashSet::from_iter([library]), 0);
        while let Some(&(member, _)) = reached.get(next) {
            if member == unit || known.get(&member) == Some(&true) {
                known.extend(std::iter::successors(Some(next), |&at| reached[at].1).map(|at| (reached[at].0, true)));
                return true;
            }
            if !known.contains_key(&member) {
                let imports = sources.declared_imports(member);
                let all = imports.early.iter().chain(imports.late.iter().filter(|_| with_late));
                reached.extend(all.filter(|&&import| seen.insert(import)).map(|&import| (import, Some(next))));
            }
            next += 1;
        }
        known.extend(seen.into_iter().map(|member| (member, false)));
        false
    }

    /// A cycle that importing `library` leads into. Its first member is also its last.
    pub(super) fn after(&mut self, library: UnitId, sources: &dyn Sources) -> Option<Vec<UnitId>> {
        let mut trail = vec![(library, sources.declared_imports(library).early.clone(), 0)];
        let mut on_trail = FxHashSet::from_iter([library]);
        while let Some((unit, imports, next)) = trail.last_mut() {
            let Some(&import) = imports.get(*next) else {
                on_trail.remove(unit);
                self.clear.insert(*unit);
                trail.pop();
                continue;
            };
            *next += 1;
            if self.clear.contains(&import) {
                continue;
            }
            if !on_trail.insert(import) {
                let members = trail.iter().map(|&(unit, ..)| unit).skip_while(|&unit| unit != import);
                return Some(members.chain([import]).collect());
            }
            trail.push((import, sources.declared_imports(import).early.clone(), 0));
        }
        None
    }
}

/// The shortest way by which `library` imports `importer`, from the one to the other.
pub(super) fn way_back(
    library: UnitId,
    importer: UnitId,
    imports_of: &dyn Fn(UnitId) -> Vec<UnitId>,
) -> Option<Vec<UnitId>> {
    let (mut reached, mut seen) = (vec![(library, None)], FxHashSet::from_iter([library]));
    let mut next = 0;
    while reached.get(next)?.0 != importer {
        let imports = imports_of(reached[next].0);
        reached.extend(imports.iter().filter(|&&import| seen.insert(import)).map(|&import| (import, Some(next))));
        next += 1;
    }
    let mut way: Vec<UnitId> = std::iter::successors(Some(next), |&at| reached[at].1).map(|at| reached[at].0).collect();
    way.reverse();
    Some(way)
}
