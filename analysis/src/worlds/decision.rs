//! Puts each file's world together.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::evidence::{Evidence, FileShape, has};
use super::groups::{JoinedGroup, groups};
use super::notes::Note;
use super::project::{Needs, ProjectEvidence, ProjectFile, Stated, Vocabulary};
use super::roles::{Roles, own_kind};
use super::schemes::{Schemes, is_universal};
use super::{Dialect, FileKind, Scheme, World};
use crate::implementations::Quirks;
use crate::source_map::FileId;

pub(crate) type Worlds = FxHashMap<FileId, Arc<World>>;

/// The world of a file that says all for itself, so that the rest of its project need not be read.
pub(crate) fn alone(evidence: &Evidence, stated: Stated) -> Option<World> {
    let writing = &evidence.writing;
    if writing.shape.may_be_part() || !stated.sets.is_empty() {
        return None;
    }
    let (kind, reason) = own_kind(evidence, stated);
    let portable = || writing.imports_standard.then(|| Scheme::unsettled(writing));
    let scheme = Scheme::settled(writing, stated.implementation).or_else(portable)?;
    Some(World::new(evidence, stated, scheme, kind, reason))
}

impl World {
    /// A whole program, whatever else it seems to be.
    pub(crate) fn of_program(evidence: &Evidence, stated: Stated) -> Self {
        let scheme = Scheme::settled(&evidence.writing, stated.implementation);
        let scheme = scheme.unwrap_or_else(|| Scheme::unsettled(&evidence.writing));
        Self { entry_points: Vec::new(), ..Self::new(evidence, stated, scheme, FileKind::Program, String::new()) }
    }

    fn new(evidence: &Evidence, stated: Stated, scheme: Scheme, kind: FileKind, reason: String) -> Self {
        let writing = &evidence.writing;
        let has_main = (writing.is_script || scheme.dialect == Dialect::Foreign) && has(&evidence.defines, "main");
        let is_called = has(&evidence.mentions, "main") && !writing.is_script;
        let is_declared = kind == FileKind::Hosted && stated.global_in(evidence).is_some();
        // A file that shows nothing itself may as well be a part that nothing loads.
        let says_all = writing.shape != FileShape::Plain || writing.shown.is_some();
        let is_listed = says_all && scheme.implementation.is_some_and(|own| own.description().is_listed);
        let folds = scheme.implementation.is_some_and(|own| own.has(Quirks::FOLDS_CASE));
        Self {
            folds_case: writing.folds_case || folds && !writing.minds_case,
            entry_points: writing
                .entry_points
                .iter()
                .cloned()
                .chain((has_main && !is_called).then(|| "main".into()))
                .collect(),
            is_installed: false,
            knows_names: (scheme.dialect != Dialect::Foreign || writing.shape == FileShape::Library || is_listed)
                && (matches!(kind, FileKind::Program | FileKind::Library) || !stated.sets.is_empty() || is_declared),
            globals: stated.globals.to_vec(),
            scheme,
            kind,
            reason,
            group: None,
            supplied: Vec::new(),
            replaced: Vec::new(),
        }
    }
}

/// `entries` are in order of path.
pub(crate) fn decide(entries: &[ProjectFile], notes: &[(&Path, &Note)], vocabulary: Vocabulary) -> Worlds {
    let project = ProjectEvidence::new(entries, notes, vocabulary);
    let needs = |file: usize| {
        if project.can_share[file] && project.includers[file].is_none() {
            project.needs(file)
        } else {
            Needs::default()
        }
    };
    let needs: Vec<Needs> = project.files().map(needs).collect();
    let schemes = Schemes::new(&project, &needs);
    let roles = Roles::new(&project, &needs, &schemes);
    let world = |file: usize| {
        let (kind, reason) = match project.includers[file] {
            Some(whole)
                if roles.kinds[file].0 == FileKind::Program && project.evidence(file).writing.shape.may_be_part() =>
            {
                (FileKind::Fragment, format!("{} includes or loads it", project.name(whole)))
            }
            _ => roles.kinds[file].clone(),
        };
        let ProjectFile { evidence, stated, .. } = entries[file];
        let scheme = schemes.of(file, kind == FileKind::Program && !roles.is_joined[file]);
        let is_guessed = stated.sets.is_empty() && (kind != FileKind::Program || scheme.dialect == Dialect::Foreign);
        let is_run = |name: &&SmolStr| needs[file].runs && needs[file].vital.contains(name);
        let is_supplied = |name: &&SmolStr| {
            let is_defined = !project.definers(name).is_empty();
            stated.sets.is_empty() && roles.is_widely_missed(name) && !is_defined
                || is_guessed && (roles.is_needed_twice(name) || is_defined)
                // What a script only offers, a host calls, and perhaps inside one of its modules.
                || is_guessed && !is_run(name) && project.in_libraries.contains(name)
        };
        let supplied = needs[file].all.iter().copied().filter(is_supplied).cloned().collect();
        let is_hosted =
            matches!(kind, FileKind::Hosted | FileKind::Fragment) && roles.missing(&needs[file].all).next().is_some();
        let is_replaced = |name: &&SmolStr| {
            let is_redefined = || (project.vocabulary.has)(name) && !project.definers(name).is_empty();
            (project.in_libraries.contains(name) || is_redefined())
                && !is_universal(name)
                && !has(&evidence.defines, name)
        };
        let replaced = evidence.mentions.iter().filter(|_| is_hosted).filter(is_replaced).cloned().collect();
        World { supplied, replaced, ..World::new(evidence, stated, scheme, kind, reason) }
    };
    let mut worlds: Vec<World> = project.files().map(world).collect();
    for JoinedGroup { members, group } in groups(&project, &needs, &roles) {
        let (group, scheme) = (Arc::new(group), common_scheme(members.iter().map(|&file| &worlds[file].scheme)));
        let mut supplied: Vec<SmolStr> = members.iter().flat_map(|&file| worlds[file].supplied.clone()).collect();
        supplied.sort_unstable();
        supplied.dedup();
        let folds_case = members.iter().all(|&file| worlds[file].folds_case);
        let is_at_hand =
            |name: &SmolStr| project.definers(name).iter().any(|&file| group.files.contains(&entries[file].id));
        let replaced = members.iter().flat_map(|&file| worlds[file].replaced.clone());
        let replaced = replaced.filter(|name| project.in_libraries.contains(name) || !is_at_hand(name)).collect();
        let knows_names = members.iter().all(|&file| !entries[file].stated.sets.is_empty() && worlds[file].knows_names);
        let leader = &mut worlds[members[0]];
        (leader.supplied, leader.replaced, leader.knows_names) = (supplied, replaced, knows_names);
        for file in members {
            let world = &mut worlds[file];
            (world.group, world.scheme, world.folds_case) = (Some(Arc::clone(&group)), scheme.clone(), folds_case);
        }
    }
    entries.iter().map(|entry| entry.id).zip(worlds.into_iter().map(Arc::new)).collect()
}

/// The Scheme of files that share a top level.
fn common_scheme<'s>(schemes: impl Iterator<Item = &'s Scheme> + Clone) -> Scheme {
    let dialect = schemes.clone().map(|scheme| scheme.dialect).max().unwrap_or_default().max(Dialect::Importless);
    let lender = schemes.clone().find_map(|scheme| scheme.lender).filter(|_| dialect == Dialect::Importless);
    let mut known = schemes.clone().filter(|scheme| scheme.implementation.is_some());
    match known.next() {
        Some(first) if known.all(|other| other.implementation == first.implementation) => {
            Scheme { dialect, lender, ..first.clone() }
        }
        Some(_) => {
            let reason = "the files that it is loaded with show different implementations".to_owned();
            Scheme { implementation: None, dialect: Dialect::Foreign, lender: None, reason }
        }
        None => Scheme { dialect, lender, ..schemes.max_by_key(|scheme| scheme.dialect).cloned().unwrap_or_default() },
    }
}
