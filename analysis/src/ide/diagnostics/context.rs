//! Tells the user which world a file is taken to live in, and why.

use super::Diagnostic;
use crate::database::{Db, File, membership, source, worlds};
use crate::worlds::{Dialect, FileKind};
use crate::{Code, FileId, Implementation, Severity, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileWorld {
    /// With none, what is said of the file holds in each.
    pub implementation: Option<Implementation>,
    /// It is written for some implementation other than ours, which may be unknown.
    pub is_foreign: bool,
    pub implementation_reason: String,
    pub kind: FileKind,
    pub kind_reason: String,
}

impl Snapshot {
    pub fn world(&self, file: FileId) -> FileWorld {
        let (db, file) = (&self.db, self.db.file(file));
        let (own, root) = (worlds::world(db, file), membership::roots(db, file)[0]);
        let scheme = &worlds::world(db, root).scheme;
        FileWorld {
            implementation: scheme.implementation,
            is_foreign: scheme.dialect == Dialect::Foreign,
            implementation_reason: scheme.reason.clone(),
            kind: own.kind,
            kind_reason: own.reason.clone(),
        }
    }
}

pub(super) fn unknown_context(db: &dyn Db, file: File) -> Option<Diagnostic> {
    let world = worlds::world(db, file);
    // The part of a program that is seen whole is no guess.
    let is_followed = world.group.is_none() && membership::roots(db, file) != [file];
    let (kind, effect) = match world.kind {
        FileKind::Program | FileKind::Library => return None,
        _ if is_followed || world.knows_names && world.kind != FileKind::Data => return None,
        FileKind::Fragment => {
            ("a fragment of a larger program", "`loaded-together` can say which files share its top level")
        }
        FileKind::Hosted => ("a script inside a host", "`globals` can say which names the host supplies"),
        FileKind::Data if worlds::is_other_language(db, file) => ("data", "nothing in it is checked"),
        FileKind::Data => ("data", "only its syntax is checked"),
    };
    let loss = if world.kind == FileKind::Data { "" } else { "most missing names are not reported, and " };
    let first = *source::forms(db, file).top_level().first()?;
    let form = source::forms(db, file).items(first).first().map(|&head| source::spans(db, file).range(head));
    let whole = source::spans(db, file).range(first);
    Some(Diagnostic {
        code: Code::UnknownContext,
        severity: Severity::Hint,
        range: form.map_or(whole, |head| head.cover_offset(whole.start())),
        message: format!("this file is taken for {kind}, because {}; {loss}{effect}", world.reason),
        related: Vec::new(),
        fix: None,
        moved_from: None,
    })
}
