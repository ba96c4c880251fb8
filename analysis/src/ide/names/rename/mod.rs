//! Renaming. To find a capture, each unit that sees the name is expanded again with the new name and must resolve as before.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, TextRange, TextSize, parse, read, write_symbol};
use smol_str::{SmolStr, format_smolstr};

use super::Identity;
use super::references::Wanted;
use super::respelling::Respelled;
use crate::database::Db;
use crate::database::membership::importers;
use crate::database::units::Project;
use crate::expand::{BindingKind, Names, Renaming, UnitId, Units};
use crate::ide::source::distinct;
use crate::ide::{FilePosition, TextEdit};
use crate::source_map::Node;
use crate::{Code, FileId, Snapshot};

#[derive(Debug, PartialEq, Eq)]
pub struct RenameTarget {
    /// The name under the cursor, without any prefix that an import gave it.
    pub range: TextRange,
    pub name: String,
}

fn as_symbol(text: &str) -> Option<SmolStr> {
    let parsed = parse(text);
    let (forms, spans) = read(&parsed);
    let &[only] = forms.top_level() else { return None };
    let Datum::Symbol(name) = forms.get(only) else { return None };
    (parsed.errors().is_empty() && spans.range(only).len() == TextSize::of(text)).then(|| name.clone())
}

fn resolutions(names: &Names) -> FxHashSet<(Node, Identity)> {
    names.occurrences.iter().map(|found| (found.node, Identity::of(names, names.origin(found.binding)))).collect()
}

impl Snapshot {
    /// The name to rename, if the cursor is on one, or why it cannot be renamed.
    pub fn prepare_rename(&self, at: FilePosition) -> Result<Option<RenameTarget>, String> {
        let Some(&(names, found)) = self.meanings_at(at).first() else { return Ok(None) };
        let binding = &names.bindings[names.spelling(found.binding)];
        if binding.site.is_none() || binding.kind == BindingKind::Derived {
            let reason = match binding.kind {
                BindingKind::Unknown => "its definition is not in sight",
                BindingKind::Derived => "it is made from the names of a record type and its fields",
                _ => "it is built in",
            };
            return Err(format!("`{}` cannot be renamed: {reason}", binding.name));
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

    /// The edits for each file, or why the name cannot be changed to this one.
    pub fn rename(&self, at: FilePosition, new_name: &str) -> Result<Vec<(FileId, Vec<TextEdit>)>, String> {
        let target = self.prepare_rename(at)?.ok_or("there is no name here to rename")?;
        let symbol = as_symbol(new_name.trim()).ok_or_else(|| format!("`{new_name}` is not an identifier"))?;
        let meanings = self.meanings_at(at);
        // A client that does not prepare offers the whole word, prefix and all.
        let prefix = meanings[0].0.prefix(meanings[0].1.binding);
        let symbol = symbol.strip_prefix(prefix).filter(|rest| !rest.is_empty()).unwrap_or(&symbol);
        let wanted = Wanted::new(&meanings, Names::spelling);
        let mut units = self.units_that_see(&wanted, at.file);
        let mut renamed = FxHashMap::default();
        for names in units.iter().map(|&unit| self.names(unit)) {
            let spelled = |binding| format_smolstr!("{}{symbol}", names.prefix(binding));
            renamed.extend(wanted.occurrences(names).map(|found| (found.node, spelled(found.binding))));
        }
        // An importer that never mentions the name may still have one that the new name collides with.
        if meanings.iter().any(|(names, found)| names.is_top_level(found.binding)) {
            let roots = distinct(
                distinct(renamed.keys().map(|node: &Node| node.file)).into_iter().flat_map(|file| self.roots(file)),
            );
            units.extend(roots.into_iter().flat_map(|root| &importers(&self.db, self.db.file(root)).all));
        }
        let affected: FxHashSet<UnitId> = units.iter().copied().collect();
        let respelled = Respelled::new(self, &renamed, &affected);
        for unit in distinct(units).into_iter().filter(|&unit| !wanted.bindings(self.names(unit)).is_empty()) {
            if let Some(conflict) = self.conflict(unit, &respelled, &renamed) {
                return Err(format!("`{}` cannot be renamed to `{symbol}`: {conflict}", target.name));
            }
        }
        let mut edits: BTreeMap<FileId, Vec<TextEdit>> = BTreeMap::new();
        for (node, name) in renamed.into_iter().collect::<BTreeMap<_, _>>() {
            edits
                .entry(node.file)
                .or_default()
                .push(TextEdit { range: self.range(node).range, text: write_symbol(&name) });
        }
        Ok(edits.into_iter().collect())
    }

    fn conflict(&self, unit: UnitId, respelled: &Respelled, renamed: &Renaming) -> Option<String> {
        let (before, after) = (Project(&self.db).unit(unit), respelled.unit(unit));
        let (old, new) = (resolutions(self.names(unit)), resolutions(&after.placed_names(respelled)));
        let changed = new
            .difference(&old)
            .min_by_key(|(node, _)| node)
            .or_else(|| old.difference(&new).min_by_key(|(node, _)| node));
        let Some((node, meaning)) = changed else {
            let is_new =
                |first| !before.problems.iter().any(|known| known.first == first && known.code == Code::SyntaxError);
            let error =
                after.problems.iter().find(|problem| problem.code == Code::SyntaxError && is_new(problem.first))?;
            return Some(format!("{}, {}", self.line_of(error.first), error.message));
        };
        Some(match meaning {
            Identity::Site(site) if renamed.contains_key(node) && !renamed.contains_key(site) => {
                format!("the one {} would be captured by the binding {}", self.line_of(*node), self.line_of(*site))
            }
            _ if renamed.contains_key(node) => format!("the one {} would change its meaning", self.line_of(*node)),
            _ => format!("it would capture the `{}` {}", self.source_of(*node), self.line_of(*node)),
        })
    }

    fn line_of(&self, node: Node) -> String {
        let before = &self.text(node.file)[..self.range(node).range.start().into()];
        let line = before.matches(['\r', '\n']).count() - before.matches("\r\n").count() + 1;
        format!("on line {line} of {}", self.path(node.file).file_name().unwrap_or_default().display())
    }
}
