//! Files that are only read.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::Roles;
use crate::worlds::FileKind;
use crate::worlds::evidence::{Evidence, has};
use crate::worlds::words::OPENERS;

impl Roles<'_> {
    pub(super) fn find_inert(&mut self) {
        let project = self.project;
        for file in project.files().filter(|&file| project.evidence(file).is_inert) {
            if self.is_undecided(file) {
                self.kinds[file] = (FileKind::Data, "its forms cannot be evaluated".to_owned());
            }
        }
    }

    pub(super) fn follow_reads(&mut self) {
        let project = self.project;
        let own_openers: FxHashSet<&SmolStr> =
            project.files().flat_map(|it| &project.evidence(it).files.openers).collect();
        for reader in project.files() {
            let Evidence { files, mentions, .. } = project.evidence(reader);
            let opened =
                files.calls.iter().filter(|(word, _)| OPENERS.contains(&word.as_str()) || own_openers.contains(word));
            let strings = files.strings.iter().filter(|_| files.has_computed_open && has(mentions, "read"));
            for (path, file) in opened.map(|(_, path)| path).chain(strings).flat_map(|path| {
                project.paths.named(path, project.path(reader)).into_iter().map(move |file| (path, file))
            }) {
                let Evidence { writing, files, defines, .. } = project.evidence(file);
                // A bare word may be a file's name by chance.
                let is_meant = path.contains('.') || defines.is_empty();
                let shows_code = writing.shown.is_some() || !project.parts[file].is_empty() || files.computed_loads > 0;
                if file != reader && is_meant && self.is_undecided(file) && !shows_code {
                    self.kinds[file] = (FileKind::Data, format!("{} reads it", project.name(reader)));
                }
            }
        }
    }
}
