//! `unused-export`.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::Diagnostic;
use crate::Code;
use crate::database::{Db, File, membership, source, units};
use crate::expand::{BindingId, BindingKind, Names, UnitId};
use crate::source_map::Node;

/// The names in a file's lists of exports that no other unit of the project mentions.
pub(super) fn unused_exports(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let (mut exported, mut used) = (Vec::new(), FxHashSet::default());
    for &root in membership::roots(db, file) {
        let importers = membership::importers(db, root);
        for library in units::importable(db, root.id(db)) {
            let names = units::names(db, library);
            let own: Vec<_> = names.exports.iter().filter(|(node, _)| node.file == file.id(db)).collect();
            if own.is_empty() {
                continue;
            }
            let others = importers.iter().filter(|&&unit| unit != library);
            let mentioned: FxHashSet<_> = others.flat_map(|&unit| mentions(db, unit)).collect();
            for &(node, binding) in own {
                // A record type's name is exported for the sake of its procedures.
                let is_type = names.bindings[binding].kind == BindingKind::RecordType;
                if is_type || identity(names, binding).is_none_or(|it| mentioned.contains(&it)) {
                    used.insert(node);
                }
                exported.push((node, &names.bindings[binding].name));
            }
        }
    }
    exported.retain(|&(node, _)| used.insert(node));
    let report = |(node, name): (Node, &SmolStr)| {
        let message = format!("`{name}` is exported, but nothing else in the project uses it");
        Diagnostic::new(Code::UnusedExport, source::spans(db, file).range(node.id), message)
    };
    exported.into_iter().map(report).collect()
}

fn mentions(db: &dyn Db, unit: UnitId) -> impl Iterator<Item = (Node, &SmolStr)> {
    let names = units::names(db, unit);
    let (sure, unsure) = (names.occurrences.iter().map(|it| it.binding), names.uncertain.iter().filter_map(|it| it.1));
    sure.chain(unsure).filter_map(|binding| identity(names, binding))
}

/// What is the same for a binding in every unit. A record's derived names share a site.
fn identity(names: &Names, binding: BindingId) -> Option<(Node, &SmolStr)> {
    let origin = &names.bindings[names.origin(binding)];
    Some((origin.site?, &origin.name))
}
