//! Cuts the files that are joined into groups that are small enough to analyse after each edit.
//!
//! A group's *members* are joined files of one folder. Its *company* is the files nearest to them in the web of who
//! defines, uses and loads what. Whatever does not fit is allowed for by making the names that it changes *unsure*.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::Group;
use super::evidence::{Evidence, has};
use super::paths::folder_of;
use super::project::{Needs, ProjectEvidence};
use super::roles::Roles;

/// The most files and data of a group's members.
const MAX_MEMBERS: usize = 128;
const MAX_MEMBERS_SIZE: usize = 80_000;
/// The same, of its company.
const MAX_COMPANY: usize = 64;
const MAX_COMPANY_SIZE: usize = 40_000;

type MemberSet = IndexSet<usize, FxBuildHasher>;

/// A group, with its files given by their places in the project.
pub(super) struct JoinedGroup {
    pub(super) members: Vec<usize>,
    pub(super) group: Group,
}

struct Web<'p> {
    project: &'p ProjectEvidence<'p>,
    roles: &'p Roles<'p>,
    users: Vec<Vec<usize>>,
    /// The lists that have each file.
    lists: Vec<Vec<usize>>,
    /// The same number for files that anything connects.
    communities: Vec<usize>,
    /// By community: the names that some file assigns and does not define, with those files.
    assigners: FxHashMap<(usize, &'p str), Vec<usize>>,
    /// By community: the names that a file has as data, if it also has one that defines names that it computes.
    rebound: FxHashSet<(usize, &'p str)>,
    /// The communities that may load code which we do not see.
    open_ended: FxHashSet<usize>,
}

pub(super) fn groups(project: &ProjectEvidence, needs: &[Needs], roles: &Roles) -> Vec<JoinedGroup> {
    let web = Web::new(project, roles);
    let mut folders: BTreeMap<(usize, &Path), Vec<usize>> = BTreeMap::new();
    for file in project.files().filter(|&file| roles.is_joined[file]) {
        folders.entry((web.communities[file], folder_of(project.path(file)))).or_default().push(file);
    }
    let mut all = Vec::new();
    for mut files in folders.values().map(Vec::as_slice) {
        while !files.is_empty() {
            let mut size = 0;
            let fits = |&&file: &&usize| {
                size += project.evidence(file).size;
                size <= MAX_MEMBERS_SIZE
            };
            let count = files.iter().take(MAX_MEMBERS).take_while(fits).count().max(1);
            all.push(web.group(files.split_off(..count).unwrap_or_default(), needs));
        }
    }
    all
}

impl<'p> Web<'p> {
    fn new(project: &'p ProjectEvidence<'p>, roles: &'p Roles<'p>) -> Self {
        let (mut users, mut lists) = (vec![Vec::new(); project.entries.len()], vec![Vec::new(); project.entries.len()]);
        for file in project.files() {
            roles.providers[file].iter().for_each(|&provider| users[provider].push(file));
        }
        for (number, list) in roles.lists.iter().enumerate() {
            list.files.iter().for_each(|&file| lists[file].push(number));
        }
        let (communities, assigners, rebound, open_ended) = Default::default();
        let mut web = Self { project, roles, users, lists, communities, assigners, rebound, open_ended };
        web.find_communities();
        let parts = |file| project.with_parts(file).into_iter().map(move |part| (file, part, project.evidence(part)));
        let joined = || project.files().filter(|&file| roles.is_joined[file]).flat_map(parts);
        let rebinding: FxHashSet<usize> = joined().filter(|it| it.2.rebinds).map(|it| web.communities[it.0]).collect();
        for (file, part, Evidence { assigns, quoted, .. }) in joined() {
            let community = web.communities[file];
            web.open_ended.extend(roles.is_open_ended[part].then_some(community));
            assigns.iter().for_each(|name| web.assigners.entry((community, name)).or_default().push(part));
            web.rebound
                .extend(quoted.iter().filter(|_| rebinding.contains(&community)).map(|it| (community, it.as_str())));
        }
        web
    }

    fn find_communities(&mut self) {
        let mut found = vec![None; self.project.entries.len()];
        let mut is_list_met = vec![false; self.roles.lists.len()];
        for first in self.project.files() {
            let mut pending = vec![first];
            while let Some(file) = pending.pop() {
                if found[file].is_none() {
                    found[file] = Some(first);
                    pending.extend(self.roles.providers[file].iter().chain(&self.users[file]));
                    let lists = self.lists[file].iter().filter(|&&it| !std::mem::replace(&mut is_list_met[it], true));
                    pending.extend(lists.flat_map(|&list| &self.roles.lists[list].files));
                }
            }
        }
        self.communities = found.into_iter().flatten().collect();
    }

    fn group(&self, members: &[usize], needs: &[Needs]) -> JoinedGroup {
        let project = self.project;
        let files = self.with_company(members);
        let whole: MemberSet = files.iter().flat_map(|&file| project.with_parts(file)).collect();
        let is_at_hand = |name: &&SmolStr| whole.iter().any(|&file| has(&project.evidence(file).defines, name));
        let needed = || members.iter().flat_map(|&file| needs[file].all.iter().copied());
        let is_lost = |name: &SmolStr| self.roles.missing(&[name]).next().is_some() && !is_at_hand(&name);
        let ids = |files: &[usize]| files.iter().map(|&file| project.entries[file].id).collect();
        let group = Group {
            members: ids(members),
            files: ids(&self.macros_first(&files)),
            unsure: self.unsure(members, &whole),
            is_complete: !self.open_ended.contains(&self.communities[members[0]]) && !needed().any(is_lost),
        };
        JoinedGroup { members: members.to_vec(), group }
    }

    /// What the members need comes first, then what is loaded with them, then what uses them.
    fn with_company(&self, members: &[usize]) -> MemberSet {
        let project = self.project;
        let defined: FxHashSet<&SmolStr> = members.iter().flat_map(|&file| &project.evidence(file).defines).collect();
        // One that defines a member's name again, and that nothing loads with it, belongs to another program.
        let is_rival = |file: usize| {
            project.evidence(file).defines.iter().any(|name| defined.contains(name))
                && !members.iter().any(|&member| self.is_loaded_with(file, member))
        };
        let lists: MemberSet = members.iter().flat_map(|&file| &self.lists[file]).copied().collect();
        let providers = members.iter().flat_map(|&file| &self.roles.providers[file]);
        let loaded = lists.iter().flat_map(|&it| self.roles.lists[it].files.iter().take(MAX_MEMBERS + MAX_COMPANY));
        let users = members.iter().flat_map(|&file| self.users[file].iter().take(MAX_COMPANY));
        let mut files: MemberSet = members.iter().copied().collect();
        let (mut tried, mut size) = (files.clone(), 0);
        for nearest in [providers.copied().collect(), loaded.copied().collect(), users.copied().collect()] {
            let mut pending: VecDeque<usize> = nearest;
            while let Some(file) = pending.pop_front().filter(|_| files.len() < members.len() + MAX_COMPANY) {
                let own = project.evidence(file).size;
                if tried.insert(file) && size + own <= MAX_COMPANY_SIZE && !is_rival(file) {
                    size += own;
                    files.insert(file);
                    pending.extend(&self.roles.providers[file]);
                }
            }
        }
        files
    }

    fn is_loaded_with(&self, one: usize, other: usize) -> bool {
        let is_neighbour = folder_of(self.project.path(one)) == folder_of(self.project.path(other));
        self.communities[one] == self.communities[other]
            && (is_neighbour
                || self.lists[one]
                    .iter()
                    .any(|list| self.roles.lists[*list].is_one_run && self.lists[other].contains(list)))
    }

    fn unsure(&self, members: &[usize], whole: &MemberSet) -> Vec<SmolStr> {
        let (project, community) = (self.project, self.communities[members[0]]);
        let mut definitions: FxHashMap<&SmolStr, (usize, bool)> = FxHashMap::default();
        for evidence in whole.iter().map(|&file| project.evidence(file)) {
            evidence.mentions.iter().for_each(|name| _ = definitions.entry(name).or_default());
            for name in &evidence.defines {
                let (count, is_macro) = definitions.entry(name).or_default();
                (*count, *is_macro) = (*count + 1, *is_macro || has(&evidence.macros, name));
            }
        }
        let providers: MemberSet = members.iter().flat_map(|&file| &self.roles.providers[file]).copied().collect();
        let is_unsure = |name: &str, (count, is_macro): (usize, bool)| {
            let is_outside = |file: &&usize| !whole.contains(*file);
            let is_assigned =
                || self.assigners.get(&(community, name)).is_some_and(|it| it.iter().any(|it| is_outside(&it)));
            let is_defined = || {
                let others = project.definers(name).iter().filter(is_outside);
                let mut others =
                    others.filter(|&&file| self.roles.is_joined[file] && self.communities[file] == community);
                // Of two files that may supply a name, only one may have fitted.
                let is_borrowed = || !members.iter().any(|&member| has(&project.evidence(member).defines, name));
                others.any(|&file| {
                    count == 0
                        || providers.contains(&file) && is_borrowed()
                        || members.iter().any(|&member| self.is_loaded_with(file, member))
                })
            };
            // Only the name ties them, and a folder of exercises has many that mean something else.
            let is_far_fetched = || {
                let is_tied = |&file: &usize| !self.lists[file].is_empty() || members.contains(&file);
                let folder = folder_of(project.path(members[0]));
                let definers = project.definers(name);
                definers.len() > 1
                    && !is_macro
                    && !definers.iter().any(|file| is_tied(file) || folder_of(project.path(*file)) == folder)
            };
            let has_meaning = count > 0 || (project.vocabulary.has)(name);
            is_macro && count > 1
                || count > 0 && is_far_fetched()
                || has_meaning
                    && (self.rebound.contains(&(community, name)) && !is_macro || is_assigned() || is_defined())
        };
        let mut names: Vec<SmolStr> = definitions
            .iter()
            .filter(|(name, state)| is_unsure(name, **state))
            .map(|(&name, _)| name.clone())
            .collect();
        let doubtful = whole.iter().flat_map(|&file| {
            let Evidence { defines, may_define, .. } = project.evidence(file);
            may_define.iter().filter(|name| has(defines, name))
        });
        names.extend(doubtful.filter(|name| definitions[name].0 > 1).cloned());
        // What a file loads unseen may replace whatever that file defines.
        let loaders =
            whole.iter().map(|&file| (file, project.evidence(file))).filter(|it| self.roles.is_open_ended[it.0]);
        names.extend(loaders.flat_map(|(_, it)| it.defines.iter().filter(|name| !has(&it.macros, name))).cloned());
        names.sort_unstable();
        names.dedup();
        names
    }

    fn macros_first(&self, files: &MemberSet) -> Vec<usize> {
        let project = self.project;
        let with_macros: Vec<usize> =
            files.iter().copied().filter(|&it| !project.evidence(it).macros.is_empty()).collect();
        let uses = |user: usize, other: usize| {
            project.evidence(other).macros.iter().any(|name| has(&project.evidence(user).mentions, name))
        };
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        for &first in files {
            let mut trail = Vec::from_iter(seen.insert(first).then_some(first));
            while let Some(&file) = trail.last() {
                match with_macros.iter().find(|&other| !seen.contains(other) && uses(file, *other)) {
                    Some(&other) => trail.extend(seen.insert(other).then_some(other)),
                    None => order.extend(trail.pop()),
                }
            }
        }
        order
    }
}
