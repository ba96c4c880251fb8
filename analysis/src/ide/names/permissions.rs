//! Permission names. One means the same in every file, so they are found by their spelling.

use smol_str::SmolStr;

use crate::database::Db;
use crate::database::membership::importers;
use crate::expand::{BindingKind, Keyword, PermissionMention, UnitId};
use crate::ide::FilePosition;
use crate::ide::source::distinct;
use crate::source_map::Node;
use crate::{FileId, Snapshot};

impl Snapshot {
    /// The permission's name under the cursor.
    pub(in crate::ide) fn permission_at(&self, at: FilePosition) -> Option<(Node, &SmolStr)> {
        let node = self.nodes_at(at).pop()?;
        let name = self.symbol_at(node)?;
        let is_listed = self.mentions_in(&self.units_of(at.file)).any(|mention| mention.node == node)
            || self.parent(node).is_some_and(|list| self.is_permission_list(list)) && self.kind_at(node).is_none();
        is_listed.then_some((node, name))
    }

    pub(super) fn is_permission_list(&self, list: Node) -> bool {
        let Some(&[head, first, ..]) = self.parent(list).map(|form| self.items(form)).as_deref() else { return false };
        let takes_permissions = |kind| {
            matches!(kind, BindingKind::Keyword(Keyword::Frame | Keyword::Grant | Keyword::Test | Keyword::Principal))
        };
        // A template's identifier has no occurrence until the macro is used.
        let by_scope = || self.visible_at(list).find(|it| Some(&it.name) == self.symbol_at(head)).map(|it| it.kind);
        first == list && self.kind_at(head).or_else(by_scope).is_some_and(takes_permissions)
    }

    pub(super) fn mentions_in(&self, units: &[UnitId]) -> impl Iterator<Item = &PermissionMention> {
        units.iter().flat_map(|&unit| &self.names(unit).permissions)
    }

    /// The units of these files and all that import them: a macro may write a name that its user's text lacks.
    pub(super) fn with_importers(&self, files: &[FileId]) -> Vec<UnitId> {
        let roots = distinct(files.iter().flat_map(|&file| self.roots(file)));
        let importing = roots.iter().flat_map(|&root| importers(&self.db, self.db.file(root)).iter().copied());
        distinct(roots.iter().flat_map(|&root| self.units_of(root)).chain(importing))
    }

    /// Everywhere in the project, in order of datum.
    pub(in crate::ide) fn permission_mentions(&self, near: FileId, name: &str) -> Vec<&PermissionMention> {
        let units = self.with_importers(&self.files_mentioning(&[near], name));
        let mut found: Vec<_> = self.mentions_in(&units).filter(|mention| mention.name == name).collect();
        found.sort_by_key(|mention| mention.node);
        found.dedup_by_key(|mention| mention.node);
        found
    }

    /// Those of every program that the file is part of, if the word at `typed` is in a list of them.
    pub(super) fn permission_completions(&self, lists: &[Node], typed: Option<Node>) -> Option<Vec<SmolStr>> {
        let list = lists.first().copied().filter(|&list| self.is_permission_list(list))?;
        let units = self.with_imports(self.with_importers(&[list.file]));
        let others = self.mentions_in(&units).filter(|mention| Some(mention.node) != typed);
        Some(others.map(|mention| mention.name.clone()).collect())
    }
}
