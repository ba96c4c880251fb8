//! Which programs a file is part of: those that include it, and those that import its libraries.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::circle::importing_files;
use super::workspace::{header, neighbourhood};
use super::worlds::{includers, world};
use super::{Db, File, units};
use crate::expand::UnitId;

/// The most programs that an included file is analysed in. With more, it is analysed by itself.
pub(super) const MAX_INCLUDERS: usize = 16;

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

/// A root file's libraries, and all the units that import them, however indirectly.
#[salsa::tracked(lru = 64, returns(deref))]
pub(crate) fn importers(db: &dyn Db, root: File) -> Vec<UnitId> {
    let mut all: Vec<UnitId> = units::importable(db, root.id(db)).collect();
    let mut seen: FxHashSet<UnitId> = all.iter().copied().collect();
    let mut next = 0;
    while let Some(&library) = all.get(next) {
        next += 1;
        let home = db.file(library.file);
        let is_library = |name: &[SmolStr]| header(db, home).library(name) == Some(library.library);
        // A buffer that has no file is in no index.
        let files = importing_files(db, neighbourhood(db, root), home, &is_library).into_iter().chain([home]);
        let candidates = files.flat_map(|file| roots(db, file)).flat_map(|root| units::of_root(db, root.id(db)));
        let direct = candidates.filter(|&unit| units::parts(db, unit).imports.contains(&library));
        all.extend(direct.filter(|&unit| seen.insert(unit)).collect::<Vec<_>>());
    }
    all
}
