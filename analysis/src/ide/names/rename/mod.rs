//! Renaming. Each unit that sees the name is expanded again with the new one, and must be the same program as before.
//! What no expansion can settle is a *doubt*, which the user must decide.

mod doubts;
mod equivalence;
mod keywords;
mod outliers;
mod permissions;

use std::collections::BTreeMap;

use schemeflow_syntax::{Datum, TextRange, TextSize, parse, read, write_symbol};
use smol_str::{SmolStr, format_smolstr};

use super::BindingIdentity;
use super::references::WantedBindings;
use crate::database::Db;
use crate::database::membership::importers;
use crate::expand::{Binding, BindingKind, Names, Units};
use crate::ide::source::distinct;
use crate::ide::supposed::{SupposedEdit, Supposition};
use crate::ide::{FilePosition, FileRange, TextEdit};
use crate::source_map::Node;
use crate::{FileId, Snapshot};

#[derive(Debug, PartialEq, Eq)]
pub struct Replacement {
    pub file: FileId,
    pub edit: TextEdit,
    /// Why making it, or leaving it out, may change what the program does.
    pub doubt: Option<String>,
}

#[derive(Default)]
struct PreparedRename {
    /// Every importer of one of its units is among them.
    change: Supposition,
    sought: Vec<Sought>,
    /// The old and the new name, if it is a permission that is renamed.
    permission: Option<(SmolStr, SmolStr)>,
    doubts: BTreeMap<Node, String>,
    /// Places that are not identifiers: keywords, data, and words in text.
    others: Vec<Replacement>,
}

/// One binding that gets a new name.
struct Sought {
    wanted: WantedBindings,
    binding: Binding,
    is_top_level: bool,
    name: SmolStr,
}

#[derive(Debug, PartialEq, Eq)]
pub struct RenameTarget {
    /// The name under the cursor, without any prefix that an import gave it.
    pub range: TextRange,
    pub name: String,
}

impl Replacement {
    fn new(place: FileRange, text: String, doubt: Option<String>) -> Self {
        Self { file: place.file, edit: TextEdit { range: place.range, text }, doubt }
    }
}

fn as_symbol(text: &str) -> Option<SmolStr> {
    let parsed = parse(text);
    let (forms, spans) = read(&parsed);
    let &[only] = forms.top_level() else { return None };
    let Datum::Symbol(name) = forms.get(only) else { return None };
    (parsed.errors().is_empty() && spans.range(only).len() == TextSize::of(text)).then(|| name.clone())
}

impl Snapshot {
    /// The name to rename, if the cursor is on one, or why it cannot be renamed.
    pub fn prepare_rename(&self, at: FilePosition) -> Result<Option<RenameTarget>, String> {
        if let Some((node, name)) = self.permission_at(at) {
            return Ok(Some(RenameTarget { range: self.range(node).range, name: write_symbol(name) }));
        }
        let Some(&(names, found)) = self.meanings_at(at).first() else { return Ok(None) };
        let binding = &names.bindings[names.spelling(found.binding)];
        let is_installed = binding.site.is_some_and(|site| self.is_installed(site.file));
        if binding.site.is_none() || is_installed || binding.kind == BindingKind::Derived {
            let reason = match binding.kind {
                _ if is_installed => "it belongs to an installed library",
                BindingKind::Unknown => "its definition is not in sight",
                BindingKind::Derived => "rename the record type or the field that it is made from",
                _ => "it is built in",
            };
            return Err(format!("`{}` cannot be renamed: {reason}", binding.name));
        }
        if let Some(site) = binding.site.filter(|&site| binding.is_computed() || self.symbol_at(site).is_none()) {
            return Err(format!("`{}` cannot be renamed: {}", binding.name, self.computes_name(site)));
        }
        let (range, written) = (self.range(found.node).range, self.source_of(found.node));
        let prefix = names.prefix(found.binding);
        Ok(Some(match written.strip_prefix(prefix) {
            Some(name) => RenameTarget {
                range: TextRange::new(range.start() + TextSize::of(prefix), range.end()),
                name: name.into(),
            },
            None => RenameTarget { range, name: write_symbol(&binding.name) },
        }))
    }

    /// The edits, in order within each file, or why the name cannot be changed to this one.
    pub fn rename(&self, at: FilePosition, new_name: &str) -> Result<Vec<Replacement>, String> {
        let target = self.prepare_rename(at)?.ok_or("there is no name here to rename")?;
        let symbol = as_symbol(new_name.trim()).ok_or_else(|| format!("`{new_name}` is not an identifier"))?;
        if let Some((_, name)) = self.permission_at(at) {
            return self.rename_permission(at.file, name, symbol);
        }
        let meanings = self.meanings_at(at);
        let (names, found) = meanings[0];
        // A client that does not prepare offers the whole word, prefix and all.
        let name = symbol.strip_prefix(names.prefix(found.binding)).filter(|rest| !rest.is_empty()).unwrap_or(&symbol);
        let sought = Sought {
            wanted: WantedBindings::new(&meanings, Names::spelling),
            binding: names.bindings[names.spelling(found.binding)].clone(),
            is_top_level: meanings.iter().any(|(names, found)| names.is_top_level(found.binding)),
            name: name.into(),
        };
        let mut plan = PreparedRename::default();
        self.seek(sought, at.file, &mut plan);
        for derived in self.derived_names(&plan) {
            self.seek(derived, at.file, &mut plan);
        }
        for twin in self.twin_names(&plan).map_err(|why| format!("`{}` cannot be renamed: {why}", target.name))? {
            self.seek(twin, at.file, &mut plan);
        }
        let computed = plan.change.renamed.keys().copied().filter(|&node| self.symbol_at(node).is_none()).min();
        let changes = computed.map_or_else(|| self.compare(&plan), |site| Err(self.computes_name(site)));
        // Where a transformer quotes the name, whatever differs follows from that.
        let quoted =
            || plan.doubts.iter().find(|(node, _)| self.is_quoted_by_transformer(**node)).map(|it| it.1.clone());
        let changes = changes
            .map_err(|why| format!("`{}` cannot be renamed to `{name}`: {}", target.name, quoted().unwrap_or(why)))?;
        self.rename_keyword(&changes.keyword_takers, &mut plan);
        self.reach_outliers(&mut plan);
        self.doubt_names_in_data(&mut plan);
        self.doubt_printed_names(&changes, at.file, &mut plan);

        // An editor leaves out a doubted edit unless told otherwise, and the rest are wrong without the definition's.
        let general = plan.sought.iter().find_map(|it| plan.doubts.get(&it.binding.site?)).cloned();
        let PreparedRename { change: Supposition { renamed, .. }, mut doubts, others: mut all, .. } = plan;
        all.extend(
            renamed
                .into_iter()
                .map(|(node, name)| Replacement::new(self.range(node), write_symbol(&name), doubts.remove(&node))),
        );
        all.iter_mut().filter(|it| it.doubt.is_none()).for_each(|it| it.doubt.clone_from(&general));
        all.sort_by_cached_key(|it| (self.path(it.file), it.edit.range.start()));
        all.dedup_by_key(|it| (it.file, it.edit.range.start()));
        Ok(all)
    }

    /// Adds a binding's occurrences to the plan.
    fn seek(&self, sought: Sought, from: FileId, plan: &mut PreparedRename) {
        let (units, mut files) = (self.units_that_see(&sought.wanted, from), Vec::new());
        for names in units.iter().map(|&unit| self.names(unit)) {
            let spelled = |binding| format_smolstr!("{}{}", names.prefix(binding), sought.name);
            let bindings = sought.wanted.bindings(names);
            let certain = sought.wanted.occurrences(names).map(|found| (found.node, found.binding));
            let uncertain = names.uncertain.iter().filter_map(|&(node, binding)| Some((node, binding?)));
            for (node, binding) in certain.chain(uncertain.filter(|(_, binding)| bindings.contains(binding))) {
                plan.change.renamed.insert(node, spelled(binding));
                files.push(node.file);
            }
        }
        // A transformer names the macro that it is for.
        let own_site = sought.binding.site.filter(|_| sought.binding.kind == BindingKind::Macro);
        for &(node, _) in units.iter().flat_map(|&unit| &self.names(unit).uncertain) {
            if plan.change.renamed.contains_key(&node) && Some(node) != own_site {
                plan.doubts.entry(node).or_insert_with(|| self.doubt_inside_unknown_form(node));
            }
        }
        plan.change.units.extend(units);
        // An importer that never mentions the name may still have one that the new name collides with.
        if sought.is_top_level {
            let roots = distinct(distinct(files).into_iter().flat_map(|file| self.roots(file)));
            plan.change.units.extend(roots.into_iter().flat_map(|root| importers(&self.db, self.db.file(root))));
        }
        plan.change.spellings.insert(sought.binding.name.clone(), sought.name.clone());
        plan.sought.push(sought);
    }

    /// The procedures whose names are made from the one being changed, as `make-point` is from `point`.
    fn derived_names(&self, plan: &PreparedRename) -> Vec<Sought> {
        let (Sought { binding: own, wanted, .. }, respelled) = (&plan.sought[0], SupposedEdit::new(self, &plan.change));
        let may_derive = matches!(own.kind, BindingKind::RecordType | BindingKind::Field | BindingKind::Procedure);
        let derived = |names: &Names| -> Vec<_> {
            names
                .bindings
                .iter()
                .filter(|(_, it)| it.kind == BindingKind::Derived && it.alias.is_none())
                .map(|it| it.0)
                .collect()
        };
        let mut found = Vec::new();
        for unit in wanted.homes().into_iter().flat_map(|home| self.units_of(home)).filter(|_| may_derive) {
            let names = self.names(unit);
            if derived(names).is_empty() {
                continue;
            }
            let after = &respelled.unit(unit).names;
            for (old, new) in derived(names).into_iter().zip(derived(after)) {
                let (binding, name) = (names.bindings[old].clone(), after.bindings[new].name.clone());
                if binding.name != name {
                    let wanted = WantedBindings::spelled_as(BindingIdentity::of(names, old));
                    found.push(Sought { wanted, binding, is_top_level: names.is_top_level(old), name });
                }
            }
        }
        found
    }

    fn computes_name(&self, site: Node) -> String {
        format!("the macro that is used {} computes the name", self.line_of(site))
    }

    fn line_of(&self, node: Node) -> String {
        self.line_at(self.range(node).start())
    }

    fn line_at(&self, at: FilePosition) -> String {
        let before = &self.text(at.file)[..at.offset.into()];
        let line = before.matches(['\r', '\n']).count() - before.matches("\r\n").count() + 1;
        format!("on line {line} of {}", self.path(at.file).file_name().unwrap_or_default().display())
    }
}
