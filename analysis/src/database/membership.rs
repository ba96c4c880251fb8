//! Which programs a file is part of: those that include it, and those that import its libraries.

use rustc_hash::FxHashSet;

use super::workspace::{header, index, neighbourhood};
use super::worlds::{includers, world};
use super::{Db, File, units};
use crate::expand::UnitId;
use crate::link::closure;

/// The most programs that an included file is analysed in. With more, it is analysed by itself.
const MAX_INCLUDERS: usize = 16;

/// The files whose programs this one is analysed in: its outermost includers and its group's first, or else itself.
#[salsa::tracked(returns(deref))]
pub(crate) fn roots(db: &dyn Db, file: File) -> Vec<File> {
    let leader = |file: File| world(db, file).leader().map(|id| db.file(id));
    let own = leader(file);
    let mut seen = FxHashSet::from_iter([file]);
    let mut pending: Vec<File> = includers(db, file).to_vec();
    let mut roots = Vec::from_iter(own);
    while let Some(includer) = pending.pop() {
        if seen.insert(includer) {
            pending.extend(includers(db, includer));
            let root = match leader(includer) {
                Some(theirs) => own.is_none().then_some(theirs),
                None => includers(db, includer).is_empty().then_some(includer),
            };
            // A header also lists what `cond-expand` leaves out.
            let has_file = |unit| units::parts(db, unit).files.contains(&file.id(db));
            roots.extend(root.filter(|root| !roots.contains(root) && units::of_root(db, root.id(db)).any(has_file)));
        }
        if roots.len() > MAX_INCLUDERS {
            return vec![own.unwrap_or(file)];
        }
    }
    roots.sort_by_key(|root| root.path(db));
    if roots.is_empty() { vec![file] } else { roots }
}

/// The units that a root file's libraries are part of.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Importers {
    /// The libraries themselves, and all that import them, however indirectly.
    pub(crate) all: Vec<UnitId>,
    /// Those of `all` that nothing imports, in order of path.
    pub(crate) outermost: Vec<UnitId>,
}

#[salsa::tracked(lru = 64)]
pub(crate) fn importers(db: &dyn Db, root: File) -> Importers {
    let mut all: Vec<UnitId> = units::importable(db, root.id(db)).collect();
    let mut seen: FxHashSet<UnitId> = all.iter().copied().collect();
    let (mut outermost, mut next) = (Vec::new(), 0);
    while let Some(&library) = all.get(next) {
        next += 1;
        let libraries = &header(db, db.file(library.file)).libraries;
        let names = libraries.iter().filter(|(_, number)| *number == library.library);
        let files = names.flat_map(|(name, _)| {
            neighbourhood(db, root).iter().filter_map(move |&folder| index(db, folder).importers.get(name)).flatten()
        });
        let requirers =
            neighbourhood(db, root).iter().filter_map(|&folder| index(db, folder).requirers.get(&library.file));
        // A buffer that has no file is in no index.
        let files = files.chain(requirers.flatten()).copied().chain([library.file]);
        let candidates =
            files.flat_map(|file| roots(db, db.file(file))).flat_map(|root| units::of_root(db, root.id(db)));
        let direct: Vec<UnitId> =
            candidates.filter(|&unit| units::parts(db, unit).imports.contains(&library)).collect();
        outermost.extend(direct.is_empty().then_some(library));
        all.extend(direct.into_iter().filter(|&unit| seen.insert(unit)));
    }
    // Modules may import each other, and then none of them is outermost.
    let reached = closure(&outermost, &units::Project(db));
    outermost.extend(all.iter().filter(|unit| !reached.contains_key(*unit)));
    outermost.sort_by_key(|unit| (db.file(unit.file).path(db), unit.library));
    Importers { all, outermost }
}
