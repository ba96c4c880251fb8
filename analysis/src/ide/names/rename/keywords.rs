//! A parameter whose name is also the keyword that callers give it by.

use rustc_hash::FxHashSet;
use schemeflow_syntax::Datum;

use super::{PreparedRename, Replacement, Sought};
use crate::Snapshot;
use crate::database::units;
use crate::expand::Names;
use crate::ide::names::references::WantedBindings;
use crate::source_map::Node;

impl Snapshot {
    /// Renames the keyword in each call of the procedure. Any other may or may not get to it.
    pub(super) fn rename_keyword(&self, takers: &[Node], plan: &mut PreparedRename) {
        let Some(&taker) = takers.first() else { return };
        let Sought { binding, name, .. } = &plan.sought[0];
        let is_importable =
            self.roots(taker.file).into_iter().any(|it| units::importable(&self.db, it).next().is_some());
        let files = match is_importable {
            true => self.files_mentioning(&[taker.file], &binding.name),
            false => self.files_of(self.with_imports(self.units_of(taker.file))),
        };
        let operators = self.references_to_procedure(taker);
        let keywords = files.into_iter().flat_map(|file| self.all_nodes(file));
        for keyword in keywords.filter(|&node| self.keyword_at(node) == Some(&binding.name)) {
            let call = self.parent(keyword).map(|call| self.items(call)).unwrap_or_default();
            let options = call.iter().skip_while(|&&item| self.keyword_at(item).is_none());
            let is_certain = call.first().is_some_and(|operator| operators.contains(operator))
                && options.step_by(2).any(|&option| option == keyword);
            let written = self.source_of(keyword);
            let doubt = format!("the `{written}` {} may or may not be meant for this parameter", self.line_of(keyword));
            let text = written.replacen(binding.name.as_str(), name, 1);
            plan.others.push(Replacement::new(self.range(keyword), text, Some(doubt).filter(|_| !is_certain)));
        }
    }

    /// The name of `#:name`, `:name` or `name:`.
    fn keyword_at(&self, node: Node) -> Option<&str> {
        match self.datum(node) {
            Datum::Keyword(name) => Some(name),
            Datum::Symbol(name) => name.strip_prefix(':').or(name.strip_suffix(':')),
            _ => None,
        }
    }

    /// None if the procedure has no name, or keeps its keywords in a list.
    fn references_to_procedure(&self, form: Node) -> FxHashSet<Node> {
        let Some(&formals) = self.items(form).get(1) else { return FxHashSet::default() };
        let is_rest = |&item: &Node| self.source_of(item).trim_start_matches(['#', ':', '!']) == "rest";
        if matches!(self.datum(formals), Datum::Dotted(..)) || self.items(formals).iter().any(is_rest) {
            return FxHashSet::default();
        }
        let name = match self.parent(form) {
            Some(outer) if self.starts_with(form, &["lambda", "lambda*"]) => {
                self.items(outer).get(1).copied().filter(|_| self.starts_with(outer, &["define", "define-public"]))
            }
            _ => self.head(formals).filter(|_| !self.starts_with(form, &["lambda", "lambda*"])),
        };
        let name = name.filter(|&name| self.symbol_at(name).is_some());
        let meanings = name.map(|name| self.meanings_at(self.range(name).start())).unwrap_or_default();
        let wanted = WantedBindings::new(&meanings, Names::origin);
        let tables = self.units_that_see(&wanted, form.file).into_iter().map(|unit| self.names(unit));
        tables.flat_map(|names| wanted.occurrences(names)).map(|found| found.node).collect()
    }
}
