//! Renaming a permission, in every list of the project that names it.

use schemeflow_syntax::write_symbol;
use smol_str::SmolStr;

use super::{PreparedRename, Replacement};
use crate::source_map::Node;
use crate::{FileId, Snapshot};

impl Snapshot {
    pub(super) fn rename_permission(
        &self,
        near: FileId,
        old: &SmolStr,
        new: SmolStr,
    ) -> Result<Vec<Replacement>, String> {
        let refusal = |why: String| format!("`{old}` cannot be renamed to `{new}`: {why}");
        if let Some(taken) = self.permission_mentions(near, &new).first().filter(|_| *old != new) {
            return Err(refusal(format!("it would become one with the permission {}", self.line_of(taken.node))));
        }
        let files = self.files_mentioning(&[near], old);
        let mut plan = PreparedRename { permission: Some((old.clone(), new.clone())), ..PreparedRename::default() };
        plan.change
            .renamed
            .extend(self.permission_mentions(near, old).into_iter().map(|mention| (mention.node, new.clone())));
        plan.change.units.extend(self.with_importers(&files));
        if let Some(&form) = self.compare(&plan).map_err(refusal)?.keyword_takers.first() {
            return Err(refusal(format!("{}, the name is also used as a keyword", self.line_of(form))));
        }
        // An unused template, a clause for another Scheme, or a form that we cannot expand.
        let is_unread = |&node: &Node| {
            self.symbol_at(node) == Some(old)
                && !plan.change.renamed.contains_key(&node)
                && self.kind_at(node).is_none()
                && (self.parent(node).is_some_and(|list| self.is_permission_list(list))
                    || self
                        .units_of(node.file)
                        .into_iter()
                        .any(|it| self.names(it).uncertain.iter().any(|it| it.0 == node)))
        };
        let unread = files.iter().flat_map(|&file| self.all_nodes(file)).filter(is_unread);
        let doubt =
            |node| format!("the `{old}` {} may be this permission, in code that is not expanded", self.line_of(node));
        let places =
            plan.change.renamed.keys().map(|&node| (node, None)).chain(unread.map(|node| (node, Some(doubt(node)))));
        let mut all: Vec<Replacement> =
            places.map(|(node, doubt)| Replacement::new(self.range(node), write_symbol(&new), doubt)).collect();
        all.sort_by_cached_key(|it| (self.path(it.file), it.edit.range.start()));
        Ok(all)
    }
}
