//! Missing names that may be defined in C, by a program that embeds Scheme or by a Scheme system itself.

use super::Diagnostic;
use crate::Code;
use crate::database::{Db, File, source, workspace, worlds};
use crate::expand::is_plain_slip;
use crate::findings::Fix;
use crate::worlds::{Dialect, FileKind};

/// Leaves out those that nothing in sight explains.
pub(super) fn spare_native_names(db: &dyn Db, file: File, diagnostics: &mut Vec<Diagnostic>) {
    let Ok(text) = source::text(db, file) else { return };
    if diagnostics.iter().all(|it| it.code != Code::UnboundVariable) {
        return;
    }
    let is_system = worlds::is_in_implementation(db, file);
    let world = worlds::world(db, file);
    let may_be_embedded = world.scheme.implementation.is_some_and(|own| !own.description().starters.is_empty())
        && world.scheme.dialect == Dialect::Foreign
        && world.globals.is_empty()
        && workspace::has_native_code(db, file);
    diagnostics.retain(|it| match &it.fix {
        _ if it.code != Code::UnboundVariable || !is_system && !may_be_embedded => true,
        Some(Fix::Rename(meant)) => is_plain_slip(&text[it.range], meant),
        // The host may load a script into any module.
        _ if world.kind != FileKind::Library => false,
        Some(Fix::Import(_)) => !is_system,
        _ => !is_system && worlds::is_defined_in_project(db, file, &text[it.range]),
    });
}
