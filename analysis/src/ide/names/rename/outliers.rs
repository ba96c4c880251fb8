//! The files that share a top-level name although no import that we follow leads from them to it.

use std::sync::Arc;

use schemeflow_syntax::write_symbol;
use smol_str::SmolStr;

use super::{PreparedRename, Replacement, Sought};
use crate::database::units::UnitProvider;
use crate::database::{Db, source, units, workspace};
use crate::expand::{BindingKind, Sources, UnitId};
use crate::ide::names::BindingIdentity;
use crate::ide::names::references::WantedBindings;
use crate::ide::source::distinct;
use crate::source_map::Node;
use crate::{FileId, Snapshot};

impl Snapshot {
    /// The same export in each other implementation's file for a library, as `u.guile.sls` is for `u.sls`.
    pub(super) fn twin_names(&self, plan: &PreparedRename) -> Result<Vec<Sought>, String> {
        let mut found = Vec::new();
        for (Sought { wanted, binding: own, name, .. }, &unit) in
            plan.sought.iter().flat_map(|sought| plan.change.units.iter().map(move |unit| (sought, unit)))
        {
            let twins = self.twins(unit);
            let bindings = if twins.is_empty() { Default::default() } else { wanted.bindings(self.names(unit)) };
            if !self.names(unit).exports.iter().any(|(_, binding)| bindings.contains(binding)) {
                continue;
            }
            for names in twins.into_iter().map(|twin| self.names(twin)) {
                let Some(&(node, export)) = names.exports.iter().find(|it| names.bindings[it.1].name == own.name)
                else {
                    continue;
                };
                let (id, is_known) = (names.spelling(export), plan.change.renamed.contains_key(&node));
                let binding = names.bindings[id].clone();
                if binding.site.is_none_or(|site| self.is_installed(site.file)) {
                    return Err(format!(
                        "another implementation's `{}`, {}, is not the project's own",
                        own.name,
                        self.line_of(node)
                    ));
                }
                let wanted = WantedBindings::spelled_as(BindingIdentity::of(names, id));
                found.extend((!is_known).then(|| Sought { wanted, binding, is_top_level: true, name: name.clone() }));
            }
        }
        Ok(found)
    }

    fn names_of(&self, unit: UnitId) -> impl Iterator<Item = &Vec<SmolStr>> {
        let libraries = workspace::header(&self.db, self.db.file(unit.file)).libraries.iter();
        libraries.filter(move |(_, number)| *number == unit.library).map(|(name, _)| name)
    }

    fn twins(&self, unit: UnitId) -> Vec<UnitId> {
        let stem = |file| {
            let path = self.path(file);
            (path.parent(), path.file_name().and_then(|name| name.to_str()?.split('.').next()))
        };
        let folder = stem(unit.file).0.filter(|_| UnitProvider(&self.db).has_twins(unit));
        let files = folder.map(|folder| self.files_under(folder)).unwrap_or_default();
        let files = files.into_iter().filter(|&file| file != unit.file && stem(file) == stem(unit.file));
        let is_namesake = |&other: &UnitId| self.names_of(other).any(|name| self.names_of(unit).any(|own| own == name));
        files.flat_map(|file| units::importable(&self.db, file)).filter(is_namesake).collect()
    }

    /// Adds each `(@@ module name)` of a file that is not known to be for Guile, and doubts what cannot be followed.
    pub(super) fn reach_outliers(&self, plan: &mut PreparedRename) {
        let mut found = Vec::new();
        for sought in plan.sought.iter().filter(|it| it.is_top_level) {
            let (homes, old) = (sought.wanted.homes(), &sought.binding.name);
            let libraries: Vec<UnitId> = homes.iter().flat_map(|&home| self.units_of(home)).collect();
            let is_reference = |&node: &Node| match self.parent(node).map(|form| (form, self.items(form))) {
                Some((form, items)) if self.starts_with(form, &["@", "@@"]) && items.get(2) == Some(&node) => {
                    let module = self.library_name(items[1]);
                    libraries.iter().any(|&unit| self.names_of(unit).any(|own| Some(own) == module.as_ref()))
                }
                _ => false,
            };
            let nodes = self.files_mentioning(&homes, "(@").into_iter().flat_map(|file| self.all_nodes(file));
            let references = nodes.filter(|&node| self.symbol_at(node) == Some(old)).filter(is_reference);
            let new = references.filter(|node| !plan.change.renamed.contains_key(node));
            found.extend(new.map(|node| Replacement::new(self.range(node), write_symbol(&sought.name), None)));

            // An importer cannot tell which names come from a library whose exports are not all understood.
            let is_unclear =
                |&unit: &UnitId| homes.contains(&unit.file) && UnitProvider(&self.db).interface(unit).is_partial;
            let importers =
                plan.change.units.iter().filter(|it| units::parts(&self.db, **it).imports.iter().any(is_unclear));
            for names in importers.map(|&unit| self.names(unit)) {
                let unknown =
                    names.occurrences.iter().filter(|it| names.bindings[it.binding].kind == BindingKind::Unknown);
                for node in unknown.map(|it| it.node) {
                    let Some(prefix) = self.symbol_at(node).and_then(|it| it.strip_suffix(old.as_str())) else {
                        continue;
                    };
                    let doubt = format!("the `{prefix}{old}` {} may be imported from here", self.line_of(node));
                    let text = write_symbol(&format!("{prefix}{}", sought.name));
                    found.push(Replacement::new(self.range(node), text, Some(doubt)));
                }
            }
        }
        plan.others.extend(found);

        let Sought { binding, is_top_level, wanted, .. } = &plan.sought[0];
        let is_shared = |&home: &FileId| {
            let root = self.roots(home)[0];
            units::importable(&self.db, root).next().is_some() || UnitProvider(&self.db).world(root).is_shared()
        };
        if let Some(site) = binding.site.filter(|_| *is_top_level && wanted.homes().iter().any(is_shared))
            && let Some((file, why)) =
                self.unread_file(site.file).or_else(|| self.script_mentioning(site.file, &binding.name, plan))
        {
            let name = self.path(file).file_name().unwrap_or_default().display();
            plan.doubts.insert(site, format!("{name} may use `{}`, and was not read: {why}", binding.name));
        }
    }

    /// A file with no extension that has forms, and the name, although nothing shows it to be Scheme.
    fn script_mentioning(&self, near: FileId, name: &str, plan: &PreparedRename) -> Option<(FileId, String)> {
        let (disk, folders) = (self.db.disk(), workspace::neighbourhood(&self.db, self.db.file(near)).iter());
        let others = folders.flat_map(|folder| disk.build_files(folder.path(&self.db), &|| self.poll()).to_vec());
        let mentions = |text: Arc<str>| {
            let mut words = text.split(|c: char| c.is_whitespace() || "()[]'`,@:".contains(c));
            text.lines().any(|line| line.starts_with('(')) && words.any(|word| word == name)
        };
        let read = self.files_of(plan.change.units.iter().copied().collect());
        let scripts = others.filter(|path| path.extension().is_none() && disk.read(path).is_ok_and(mentions));
        let script = scripts.map(|path| self.file(&path)).find(|file| !read.contains(file))?;
        Some((script, "its first line does not run a Scheme".to_owned()))
    }

    fn unread_file(&self, near: FileId) -> Option<(FileId, String)> {
        let folders = workspace::neighbourhood(&self.db, self.db.file(near)).iter();
        let files =
            distinct(folders.flat_map(|&folder| workspace::listing(&self.db, folder)).map(|file| file.id(&self.db)));
        let mut unread = files.into_iter().filter(|&file| source::glimpse(&self.db, self.db.file(file)).is_none());
        unread.find_map(|file| Some((file, self.source(file).err()?)))
    }
}
