//! Symbols that are data: quoted, or listed in a clause of `case`.

use smol_str::SmolStr;

use crate::ide::{FilePosition, FileRange};
use crate::source_map::Node;
use crate::{FileId, Snapshot};

const QUOTES: &[&str] = &["quote", "quasiquote"];
const UNQUOTES: &[&str] = &["unquote", "unquote-splicing"];

impl Snapshot {
    pub(super) fn tag_at(&self, at: FilePosition) -> Option<&SmolStr> {
        self.symbol_at(self.nodes_at(at).pop().filter(|&node| self.is_tag(node))?)
    }

    pub(super) fn tags_in(&self, file: FileId, name: &SmolStr) -> impl Iterator<Item = FileRange> {
        let is_same = move |&node: &Node| self.symbol_at(node) == Some(name) && self.is_tag(node);
        self.all_nodes(file).filter(is_same).map(|node| self.range(node))
    }

    fn is_tag(&self, node: Node) -> bool {
        let (mut inner, mut unquotes) = (node, 0_usize);
        while let Some(form) = self.parent(inner) {
            let items = self.items(form);
            // `(a . ,b)` reads as `(a unquote b)`.
            let word = items.iter().take_while(|&&item| item != inner).last().and_then(|&it| self.symbol_at(it));
            let follows = |words: &[&str]| word.is_some_and(|word| words.contains(&word.as_str()));
            if inner == node && self.head(form) == Some(node) && self.starts_with(form, &[QUOTES, UNQUOTES].concat()) {
                return false;
            } else if follows(UNQUOTES) {
                unquotes += 1;
            } else if follows(QUOTES) && items.len() == 2 {
                let Some(left) = unquotes.checked_sub(usize::from(follows(&["quasiquote"]))).filter(|_| unquotes > 0)
                else {
                    return true;
                };
                unquotes = left;
            }
            inner = form;
        }
        let clause = self.parent(node).and_then(|data| self.parent(data).filter(|&it| self.head(it) == Some(data)));
        let is_clause = |clause| {
            self.parent(clause)
                .is_some_and(|form| self.starts_with(form, &["case"]) && self.items(form).get(1) != Some(&clause))
        };
        clause.is_some_and(is_clause)
    }
}
