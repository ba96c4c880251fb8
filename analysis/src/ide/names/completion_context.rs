//! The places where completion offers something other than the names in scope: in data, and in an import's list.

use schemeflow_syntax::{SyntaxKind, SyntaxToken, TextRange};
use smol_str::SmolStr;

use crate::Snapshot;
use crate::database::units::UnitProvider;
use crate::expand::{Sources, standard_exports};
use crate::source_map::{FileId, Node};

const SELECTORS: &[&str] = &["only", "except", "rename"];

impl Snapshot {
    /// Whether what stands directly in this list is data.
    fn holds_data(&self, list: Node) -> bool {
        let mut unquotes = 0;
        for form in std::iter::successors(Some(list), |&form| self.parent(form)) {
            match self.head(form).and_then(|head| self.symbol_at(head)).map(SmolStr::as_str) {
                Some("unquote" | "unquote-splicing") => unquotes += 1,
                Some("quasiquote") if unquotes > 0 => unquotes -= 1,
                Some("quote" | "quasiquote") if unquotes == 0 => return true,
                _ => {}
            }
        }
        false
    }

    /// The symbols that the file has as data, if the word is data too. `before` is the token in front of it.
    pub(super) fn quoted_symbols(
        &self,
        file: FileId,
        lists: &[Node],
        before: Option<SyntaxToken>,
        word: TextRange,
    ) -> Option<Vec<SmolStr>> {
        let is_data = match before.as_ref().filter(|token| token.kind() == SyntaxKind::Prefix).map(SyntaxToken::text) {
            Some(prefix) => matches!(prefix, "'" | "`"),
            None => lists.first().is_some_and(|&list| self.holds_data(list)),
        };
        let is_quoted = |node: &Node| {
            let is_marker = self.symbol_at(*node).is_some_and(|name| name.contains("quote"));
            !is_marker && self.range(*node).range != word && self.parent(*node).is_some_and(|it| self.holds_data(it))
        };
        let symbols = self.all_nodes(file).filter(|&node| self.symbol_at(node).is_some()).filter(is_quoted);
        is_data.then(|| symbols.filter_map(|node| self.symbol_at(node).cloned()).collect())
    }

    /// What the library exports, if the word is in the list of an `only`, `except` or `rename`.
    pub(super) fn importable_names(&self, lists: &[Node], word: TextRange) -> Option<Vec<SmolStr>> {
        let is_pair = lists.get(1).is_some_and(|&outer| self.starts_with(outer, &["rename"]));
        let set = *lists.get(usize::from(is_pair && !self.starts_with(lists[0], SELECTORS)))?;
        let is_imported = lists.iter().any(|&list| self.starts_with(list, &["import"]));
        let inner =
            |&set: &Node| self.items(set).get(1).copied().filter(|_| self.starts_with(set, &["only", "except"]));
        let library = *self.items(set).get(1).filter(|_| is_imported && self.starts_with(set, SELECTORS))?;
        if word.start() < self.range(library).range.end() {
            return None;
        }
        let library = std::iter::successors(Some(library), inner).last()?;
        let name: Vec<SmolStr> = self.items(library).into_iter().map(|part| self.source_of(part).into()).collect();
        let project = UnitProvider(&self.db);
        Some(match project.library(set.file, &name, project.world(set.file).scheme.implementation) {
            Some(unit) => project.interface(unit).exported_names().cloned().collect(),
            None => standard_exports(&name.join(" ")).map(SmolStr::from).collect(),
        })
    }

    /// The variables of the pattern whose template is being typed.
    pub(super) fn pattern_variables(&self, lists: &[Node], word: TextRange) -> Vec<SmolStr> {
        let mut variables = Vec::new();
        for &rule in lists {
            let rules = self.parent(rule).filter(|&it| self.starts_with(it, &["syntax-rules", "syntax-case"]));
            let pattern = match rules {
                Some(_) => self.head(rule),
                None => self.items(rule).get(1).copied().filter(|_| self.starts_with(rule, &["define-syntax-rule"])),
            };
            let Some(pattern) = pattern.filter(|&it| self.range(it).range.end() <= word.start()) else { continue };
            let literals =
                rules.and_then(|rules| self.items(rules).into_iter().find(|&it| self.symbol_at(it).is_none()));
            let literals = literals.map(|list| self.items(list)).unwrap_or_default();
            let is_variable = |name: &&SmolStr| {
                !matches!(name.as_str(), "..." | "_") && literals.iter().all(|&it| self.symbol_at(it) != Some(name))
            };
            let mut pending: Vec<Node> = self.items(pattern).into_iter().skip(1).chain(self.tail(pattern)).collect();
            while let Some(part) = pending.pop() {
                variables.extend(self.symbol_at(part).filter(is_variable).cloned());
                pending.extend(self.items(part).into_iter().chain(self.tail(part)));
            }
        }
        variables
    }
}
