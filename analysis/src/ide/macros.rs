//! What the uses of macros expand to.

use schemeflow_syntax::{TextEdit, TextRange, apply};

use super::FilePosition;
use crate::database::units::{self, UnitProvider};
use crate::expand::expansion_texts;
use crate::source_map::Node;
use crate::{FileId, Snapshot};

#[derive(Debug, PartialEq, Eq)]
pub struct MacroExpansion {
    /// The use.
    pub range: TextRange,
    /// Its keyword.
    pub name: String,
    pub text: String,
}

/// A place where a procedural macro is used, directly or by another macro.
#[derive(Debug, PartialEq, Eq)]
pub struct TransformedUse {
    pub range: TextRange,
    /// Why it stays opaque, in whole or in part. It may hold program text.
    pub obstacle: Option<String>,
}

impl Snapshot {
    /// In order of position.
    pub fn transformed_uses(&self, file: FileId) -> Vec<TransformedUse> {
        let units = units::of_root(&self.db, self.roots(file)[0]);
        let mut uses: Vec<_> =
            units.flat_map(|unit| &self.names(unit).transformed).filter(|it| it.0.file == file).collect();
        uses.sort_by_key(|(node, obstacle)| (*node, obstacle.is_none()));
        uses.dedup_by_key(|(node, _)| *node);
        let placed = |(node, obstacle): &(Node, Option<String>)| TransformedUse {
            range: self.range(*node).range,
            obstacle: obstacle.clone(),
        };
        uses.into_iter().map(placed).collect()
    }

    /// Why the use that a macro's name starts, or is, stays opaque.
    pub(super) fn obstacle_at(&self, name: Node) -> Option<&str> {
        let form = self.parent(name).filter(|&form| self.head(form) == Some(name)).unwrap_or(name);
        let mut uses = self.units_of(name.file).into_iter().flat_map(|unit| &self.names(unit).transformed);
        uses.find_map(|(node, obstacle)| obstacle.as_deref().filter(|_| *node == form))
    }

    /// The innermost use of a macro around the cursor, after one step or after all.
    pub fn expand_macro(&self, at: FilePosition, is_full: bool) -> Option<MacroExpansion> {
        let around: Vec<Node> = self.nodes_at(at).into_iter().rev().collect();
        let unit = self.unit_around(self.roots(at.file)[0], at.file, &around);
        let innermost = |uses: &[Node]| Vec::from_iter(around.iter().copied().find(|node| uses.contains(node)));
        let (node, text) =
            expansion_texts(unit, &UnitProvider(&self.db), &innermost, is_full, &|| self.poll()).uses.pop()?;
        Some(MacroExpansion {
            range: self.range(node).range,
            name: self.source_of(self.head(node).unwrap_or(node)).to_owned(),
            text,
        })
    }

    /// The file's text, with its expansion in place of each outermost use.
    pub fn expand_file(&self, file: FileId, is_full: bool) -> String {
        let is_outside = |uses: &[Node], node: Node| {
            let mut around = std::iter::successors(self.parent(node), |&it| self.parent(it));
            around.all(|it| uses.binary_search(&it).is_err())
        };
        let outermost =
            |uses: &[Node]| uses.iter().copied().filter(|&it| it.file == file && is_outside(uses, it)).collect();
        let mut expansions = Vec::new();
        for unit in units::of_root(&self.db, self.roots(file)[0]) {
            let texts = expansion_texts(unit, &UnitProvider(&self.db), &outermost, is_full, &|| self.poll());
            let uses: Vec<Node> = texts.uses.iter().map(|&(node, _)| node).collect();
            expansions.extend(texts.uses);
            expansions.extend(texts.respelled.into_iter().filter(|&(it, _)| it.file == file && is_outside(&uses, it)));
        }
        expansions.sort_by_key(|&(node, _)| node);
        expansions.dedup_by_key(|&mut (node, _)| node);
        let text = self.text(file);
        let edit = |(node, expansion): (Node, String)| {
            let range = self.range(node).range;
            let column = text[..range.start().into()].chars().rev().take_while(|&it| it != '\n').take(200).count();
            TextEdit { range, text: expansion.replace('\n', &format!("\n{}", " ".repeat(column))) }
        };
        apply(text, &expansions.into_iter().map(edit).collect::<Vec<_>>())
    }
}
