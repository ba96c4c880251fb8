//! Names that nothing uses.

use rustc_hash::FxHashMap;

use super::UsageReporter;
use crate::expand::circles::closed_circles;
use crate::expand::names::{BindingId, ScopeId};
use crate::expand::scopes::Dialect;
use crate::findings::{Code, Finding};
use crate::source_map::Node;

impl UsageReporter<'_, '_> {
    pub(super) fn report_unused(&mut self, is_used_elsewhere: bool) {
        let is_suspect = |id: BindingId| {
            let (state, name) = (&self.env.bindings[id], &self.env.names.bindings[id].name);
            // Another file may load one that imports nothing, and an implementation may call `main`.
            let is_private = |home: ScopeId| {
                home != self.env.top(home)
                    || self.env.dialect(home) == Dialect::Importing && !is_used_elsewhere && name != "main"
            };
            state.expects_use && !name.starts_with('_') && state.home.is_some_and(is_private)
        };
        let bindings = &self.env.names.bindings;
        let unmentioned = bindings.ids().filter(|&id| !self.env.bindings[id].is_used && is_suspect(id));
        let mut idle: FxHashMap<BindingId, &str> = unmentioned.map(|id| (id, "is never used")).collect();
        for mut circle in closed_circles(bindings.len(), &self.env.mentions, &is_suspect) {
            // Its inner procedures go with their owner.
            let outermost = circle.iter().filter_map(|&id| self.env.bindings[id].home).min();
            circle.retain(|&id| self.env.bindings[id].home == outermost);
            let words = match circle.len() {
                1 => "is never used, except by itself",
                _ => "is never used, except by procedures that only call each other",
            };
            idle.extend(circle.into_iter().map(|id| (id, words)));
        }
        let mut unused: FxHashMap<Node, String> = idle
            .iter()
            .filter_map(|(&id, words)| Some((bindings[id].site?, format!("`{}` {words}", bindings[id].name))))
            .collect();
        unused.retain(|site, _| !self.guessed.contains(site));
        if unused.is_empty() {
            return;
        }
        // A macro may have copied the identifier, and used one of the copies.
        for occurrence in &self.env.names.occurrences {
            if self.env.bindings[occurrence.binding].is_used && !idle.contains_key(&occurrence.binding) {
                unused.remove(&occurrence.node);
            }
        }
        self.problems
            .extend(unused.into_iter().map(|(site, message)| Finding::new(Code::UnusedVariable, site, message)));
    }
}
