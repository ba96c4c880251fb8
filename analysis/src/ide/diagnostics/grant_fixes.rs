//! Quick fixes that add a missing `grant`. They change what the program does, so none is ever the preferred one.

use schemeflow_syntax::{SyntaxKind, TextRange, TextSize, write_symbol};

use super::{Diagnostic, QuickFix};
use crate::Snapshot;
use crate::expand::{BindingKind, Keyword};
use crate::findings::{Fix, Grant};
use crate::ide::TextEdit;
use crate::source_map::Node;

const GRANT: &str = "grant";

fn insertion(offset: TextSize, text: String) -> TextEdit {
    TextEdit { range: TextRange::empty(offset), text }
}

impl Snapshot {
    pub(super) fn grant_fixes(&self, diagnostic: &Diagnostic) -> Vec<QuickFix> {
        let Some(Fix::Grant(grants)) = &diagnostic.fix else { return Vec::new() };
        grants.iter().filter_map(|grant| self.grant_fix(grant)).collect()
    }

    fn grant_fix(&self, Grant { procedure, around, permissions }: &Grant) -> Option<QuickFix> {
        let (keyword, import) = self.grant_keyword(*around)?;
        let names: Vec<String> = permissions.iter().map(|name| write_symbol(name)).collect();
        let (opener, range) = (format!("({keyword} ({}) ", names.join(" ")), self.range(*around).range);
        let (root, padding) = (self.parse(around.file).syntax(), " ".repeat(opener.chars().count()));
        let tokens = std::iter::successors(root.token_at_offset(range.start()).right_biased(), |it| it.next_token());
        let line_starts = tokens
            .take_while(|token| token.text_range().end() < range.end())
            .filter(|token| token.kind() == SyntaxKind::Whitespace && token.text().contains(['\r', '\n']));
        let mut edits = Vec::from_iter(import);
        edits.push(insertion(range.start(), opener));
        edits.extend(line_starts.map(|token| insertion(token.text_range().end(), padding.clone())));
        edits.push(insertion(range.end(), ")".to_owned()));
        edits.sort_by_key(|edit| edit.range.start());
        let title =
            format!("Grant {} in {}, enabling it there for every caller", names.join(" and "), write_symbol(procedure));
        Some(QuickFix { title, file: around.file, edits, is_preferred: false })
    }

    /// What `grant` is called at a form, and the edit that imports it if it is not in scope.
    fn grant_keyword(&self, at: Node) -> Option<(String, Option<TextEdit>)> {
        let mut spellings = self.visible_at(at).filter(|it| it.kind == BindingKind::Keyword(Keyword::Grant));
        if let Some(binding) = spellings.find(|it| self.means(at, &it.name, Keyword::Grant)) {
            return Some((write_symbol(&binding.name), None));
        }
        let outermost = std::iter::successors(Some(at), |&inner| self.parent(inner)).last()?;
        let import = self.import_edit(outermost, "(only (schemeflow security) grant)")?;
        self.visible_at(at).all(|binding| binding.name != GRANT).then(|| (GRANT.to_owned(), Some(import)))
    }
}
