//! What R6RS and R7RS forbid a library or a program to do with imported and exported names.

use rustc_hash::FxHashMap;

use super::import::ImportSet;
use crate::expand::names::{BindingId, BindingKind, Names, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Ident, Meaning, Name};
use crate::expand::walk::Expander;
use crate::findings::Code;
use crate::implementations::Quirks;
use crate::source_map::Node;

/// An import, and the names that it gives a second meaning.
pub(super) struct Clash<'a> {
    spec: Form<'a>,
    names: Vec<(Ident, [BindingId; 2])>,
}

impl<'a> Expander<'a> {
    /// Whether R6RS's rules for names are enforced on this unit.
    pub(in crate::expand::walk) fn follows_r6rs(&self) -> bool {
        let is_whole = self.task.unit.library.is_some() || !self.world.is_shared() && !self.is_input();
        self.modules.is_r6rs && is_whole && self.implementation().is_none_or(|own| own.has(Quirks::ENFORCES_R6RS))
    }

    /// Whether each top-level name has one meaning, so that a second definition is no assignment.
    pub(in crate::expand::walk) fn has_fixed_names(&self) -> bool {
        self.modules.is_standard_library || self.follows_r6rs()
    }

    fn has_standard_imports(&self, top: ScopeId) -> bool {
        self.has_fixed_names() || self.env.dialect(top) == Dialect::Importing
    }

    /// Whether we know what an imported name is, and not just that it may be there.
    fn is_known_import(&self, binding: BindingId) -> bool {
        self.env.bindings[binding].home != Some(Names::ROOT)
            && self.env.names.bindings[self.env.names.origin(binding)].kind != BindingKind::Unknown
    }

    /// Call this before the set is brought in.
    pub(super) fn check_import(&mut self, set: &ImportSet, spec: Form<'a>, top: ScopeId) {
        if !self.has_standard_imports(top) {
            return;
        }
        let clashes = set.names.iter().filter_map(|&(ident, binding)| {
            let earlier = self
                .env
                .bound_in(top, ident)
                .filter(|&it| self.is_known_import(it) && self.is_known_import(binding))?;
            let pair = [earlier, binding].map(|it| self.env.names.origin(it));
            let is_clash = match pair.map(|it| self.env.is_standard(it)) {
                // We may have two descriptions of one standard name.
                [true, true] => false,
                [false, false] => pair[0] != pair[1],
                _ => self.follows_r6rs(),
            };
            is_clash.then_some((ident, pair))
        });
        let names: Vec<_> = clashes.collect();
        if !names.is_empty() && !self.context.is_broken && !self.context.is_guessed {
            self.modules.clashes.push(Clash { spec, names });
        }
    }

    /// Outside R6RS, implementations mind a clash only if the name is used.
    pub(super) fn report_clashes(&mut self) {
        for Clash { spec, mut names } in std::mem::take(&mut self.modules.clashes) {
            names.retain(|(_, pair)| self.follows_r6rs() || pair.iter().any(|&it| self.env.bindings[it].is_used));
            let Some(&(ident, pair)) = names.first() else { continue };
            let (name, sites) = (self.env.name(ident), pair.map(|it| self.env.names.bindings[it].site));
            let more = if names.len() > 1 { format!(" (and {} more)", names.len() - 1) } else { String::new() };
            let message = format!(
                "an earlier import already gives `{name}`{more} another meaning; leave one out with `except`, or `rename` it"
            );
            if let Some(finding) = self.warn(Code::ConflictingImport, spec, message) {
                let labels = ["the earlier import gives this", "this import gives this"].map(str::to_owned);
                finding.related.extend(sites.into_iter().zip(labels).filter_map(|(site, label)| Some((site?, label))));
            }
        }
    }

    /// A program may be run as a script, where it is free to take an imported name.
    pub(in crate::expand::walk) fn check_hiding_of_import(&mut self, name: Name<'a>, import: BindingId, home: ScopeId) {
        let is_library = self.modules.is_standard_library && home == self.env.top(home);
        if is_library && self.follows_r6rs() && self.is_known_import(import) {
            let word = self.env.name(name.ident);
            let message =
                format!("`{word}` is imported, and an R6RS library cannot also define it; leave it out with `except`");
            self.warn(Code::DuplicateDefinition, name.form, message);
        }
    }

    pub(in crate::expand::walk) fn check_assignment(&mut self, name: Name<'a>, binding: BindingId, scope: ScopeId) {
        let top = self.env.top(scope);
        if self.has_standard_imports(top)
            && !self.has_quirk(Quirks::CHANGES_IMPORTS)
            && self.env.bound_in(top, name.ident) == Some(binding)
            && self.is_known_import(binding)
            && matches!(self.env.meaning(binding), Meaning::Variable(_) | Meaning::Builtin(_))
        {
            let word = self.env.name(name.ident);
            let message = format!(
                "`{word}` is imported, and an import cannot be assigned; define a variable of your own, or have its library change it"
            );
            self.warn(Code::AssignedImport, name.form, message);
        }
    }

    /// R6RS forbids even a library itself to assign what it exports.
    pub(super) fn check_exports(&mut self, exports: &[(Name<'a>, Option<Name<'a>>)], top: ScopeId) {
        if !self.follows_r6rs() {
            return;
        }
        let assignments = self.env.names.occurrences.iter().filter(|it| it.role == Role::Assignment);
        let sure = assignments
            .filter(|it| !self.core.map.guessed.contains(&it.node) && self.env.bindings[it.binding].home == Some(top));
        let assigned: FxHashMap<BindingId, Node> = sure.map(|it| (it.binding, it.node)).collect();
        for (name, _) in exports {
            let Some(&node) = self.env.bound_in(top, name.ident).and_then(|it| assigned.get(&it)) else { continue };
            let word = self.env.name(name.ident);
            let message = format!(
                "`{word}` is assigned, and an R6RS library cannot export such a variable; export a procedure that gives its value"
            );
            if let Some(finding) = self.warn(Code::AssignedImport, name.form, message) {
                finding.related.push((node, "it is assigned here".into()));
            }
        }
    }
}
