//! Files whose names come from somewhere that we cannot see.

use smol_str::SmolStr;

use super::Roles;
use crate::worlds::evidence::Evidence;
use crate::worlds::project::Needs;
use crate::worlds::schemes::{Schemes, is_supplied_somewhere};
use crate::worlds::{Dialect, FileKind};

/// A file that lacks more names than this cannot be a whole program.
const MAX_MISSING_NAMES: usize = 8;

impl Roles<'_> {
    pub(super) fn find_hosted(&mut self, schemes: &Schemes) {
        let project = self.project;
        for file in project.files() {
            let Evidence { defines, .. } = project.evidence(file);
            if !self.is_undecided(file) || self.is_joined[file] {
                continue;
            }
            let Needs { all, vital, runs } = &self.needs[file];
            let missing: Vec<&SmolStr> = self.missing(vital).collect();
            let shared: Vec<&&SmolStr> = missing.iter().filter(|name| self.is_needed_twice(name)).collect();
            let lacked = all.iter().filter(|name| !is_supplied_somewhere(name)).count();
            let in_library = vital.iter().find_map(|name| Some((name, *project.in_library_parts.get(name.as_str())?)));
            self.kinds[file] = match shared[..] {
                [name, ..] if shared.len() > 1 || self.is_widely_missed(name) => {
                    (FileKind::Hosted, format!("like other files, it needs `{name}`, which none defines"))
                }
                _ if let Some((name, part)) = in_library.filter(|_| !runs) => {
                    (FileKind::Fragment, format!("it needs `{name}`, which {} defines", project.name(part)))
                }
                _ if lacked > MAX_MISSING_NAMES => (FileKind::Fragment, format!("it lacks {lacked} names")),
                _ if !runs && !defines.is_empty() && schemes.of(file, true).dialect == Dialect::Foreign => {
                    (FileKind::Fragment, "it has definitions, no module and nothing to run".to_owned())
                }
                _ => continue,
            };
        }
        self.follow_neighbours();
    }

    /// Where most files of a folder have their names from elsewhere, one more that lacks a name has too.
    fn follow_neighbours(&mut self) {
        let census = self.census();
        for file in self.project.files() {
            let name = self.needs[file].all.iter().find(|name| !is_supplied_somewhere(name));
            if let Some(name) = name.filter(|_| self.is_undecided(file) && self.is_outnumbered(file, &census)) {
                let reason = format!("it lacks `{name}`, and most files around it have their names from elsewhere");
                self.kinds[file] = (FileKind::Hosted, reason);
            }
        }
    }
}
