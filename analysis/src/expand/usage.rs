//! Unbound and unused names. Both wait for the end, when it is known what unseen code might define or use.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::Expander;
use super::names::{BindingId, BindingKind, Names, Role, ScopeId};
use super::opaque::sounds_like_definer;
use super::problems::finding_at;
use super::scope::{Dialect, Ident, Meaning, Name, Unbound};
use super::standard::{Standard, standard_names};
use super::syntax::Form;
use crate::findings::{Code, Finding, Fix, Severity};
use crate::source_map::{FileId, Node};

/// How many different unbound names are compared with all the bound ones.
const MAX_SUGGESTIONS: usize = 100;
/// A file that imports nothing and lacks more names than this gets one warning for them all.
const MAX_LISTED_UNBOUND: usize = 8;
/// With more uses of unbound names than this, it gets one warning for each name.
const MAX_REPEATED_UNBOUND: usize = 12;
/// Longer names get no suggestion: comparing them takes quadratic time.
const MAX_SUGGESTED_LENGTH: usize = 64;
/// In a shorter name, one wrong letter too often makes another word.
const MIN_TYPO_LENGTH: usize = 5;

/// Forms that show a file to be another implementation's.
pub(super) const FOREIGN_MARKERS: &[&str] = &[
    "require",
    "require-extension",
    "require-library",
    "require-if",
    "use",
    "use-modules",
    "define-module",
    "module",
    "provide",
    "provided?",
    "import",
    "export",
    "eval-when",
];

#[derive(Default)]
pub(super) struct Usage<'a> {
    unbound: Vec<(Form<'a>, Unbound, ScopeId)>,
    /// Names that an opaque form in this scope mentions, and so may define.
    perhaps_defined: FxHashSet<(ScopeId, Ident)>,
    /// Scopes with a form such as `(define-struct ...)` whose operator is unbound. Only that operator is reported.
    pub(super) with_unbound_definer: FxHashSet<ScopeId>,
    is_typo: FxHashMap<Ident, bool>,
    /// Forms whose identifiers expansion may never reach: templates, macro uses, other implementations' clauses.
    unexpanded: Vec<(Form<'a>, ScopeId)>,
    /// The nodes whose role is known.
    settled: FxHashMap<FileId, FixedBitSet>,
}

impl Usage<'_> {
    /// Whether the node was not settled before.
    fn settle(&mut self, node: Node) -> bool {
        let nodes = self.settled.entry(node.file).or_default();
        let index = node.id.0 as usize;
        if index >= nodes.len() {
            nodes.grow(2 * index + 1);
        }
        !nodes.put(index)
    }
}

fn standard_named(name: &str) -> Option<&'static Standard> {
    standard_names().map(|(_, entry)| entry).find(|entry| entry.name == name && !name.starts_with('%'))
}

impl<'a> Expander<'a> {
    pub(super) fn unbound(&mut self, name: Name<'a>, unbound: Unbound, scope: ScopeId) {
        self.occurs_unbound(name.form, unbound);
        let word = self.name(name.ident);
        if self.dialect(scope) == Dialect::Importless && word.starts_with("slib:") {
            self.suspect_foreign(name.form);
        }
        if !self.context.is_broken {
            self.usage.unbound.push((name.form, unbound, scope));
        }
    }

    pub(super) fn unbound_operator(&mut self, name: Name<'a>, unbound: Unbound, scope: ScopeId) {
        let word = self.name(name.ident);
        let dialect = self.dialect(scope);
        let is_upper_case =
            word.len() > 1 && !word.chars().any(char::is_lowercase) && word.chars().any(char::is_uppercase);
        let is_standard_word =
            || standard_named(&word.to_lowercase()).is_some_and(|entry| entry.is_exported_by("scheme r5rs"));
        let shows_folding = match dialect {
            Dialect::Importless => is_upper_case && is_standard_word(),
            Dialect::Foreign => word == "DEFINE",
            Dialect::Importing => false,
        };
        if shows_folding {
            self.next_plan.folded_files.extend(name.form.text().map(|node| node.file));
        } else if dialect == Dialect::Importless && FOREIGN_MARKERS.contains(&word) {
            self.suspect_foreign(name.form);
        }
        self.unbound(name, unbound, scope);
    }

    /// Whether an unbound operator is a procedure that is misspelled or not imported, rather than an unknown macro.
    pub(super) fn is_mistaken_procedure(&mut self, unbound: Unbound) -> bool {
        let top = self.top(unbound.scope);
        if self.scopes[top].is_open {
            return false;
        }
        let known = self.usage.is_typo.get(&unbound.symbol).copied();
        if known.is_some() || self.usage.is_typo.len() >= MAX_SUGGESTIONS {
            return known.unwrap_or(false);
        }
        let name = self.name(unbound.symbol);
        let is_misspelling = |binding: BindingId| {
            let other = self.names.bindings[binding].name.as_str();
            matches!(self.meaning(binding), Meaning::Builtin(_) | Meaning::Variable(_))
                && (other.bytes().next(), other.bytes().last()) == (name.bytes().next(), name.bytes().last())
                && other.len().abs_diff(name.len()) <= 1
                && strsim::osa_distance(name, other) == 1
        };
        let is_typo = standard_named(name).is_some_and(|entry| matches!(entry.kind, BindingKind::Builtin(_)))
            || (MIN_TYPO_LENGTH..MAX_SUGGESTED_LENGTH).contains(&name.len()) && self.visible(top).any(is_misspelling);
        self.usage.is_typo.insert(unbound.symbol, is_typo);
        is_typo
    }

    fn visible(&self, scope: ScopeId) -> impl Iterator<Item = BindingId> {
        self.enclosing(scope).flat_map(|scope| self.names.scopes[scope].bindings.iter().copied())
    }

    /// Keeps the names in `form` from being reported as unbound in `home`.
    pub(super) fn may_define_mentioned(&mut self, form: Form<'a>, home: ScopeId) {
        for operand in form.operands() {
            operand.for_each_identifier(&mut |_, ident| {
                self.usage.perhaps_defined.insert((home, self.symbol(ident)));
            });
        }
    }

    /// Notes that the identifiers in `form` are not variables.
    pub(super) fn note_data(&mut self, form: Form<'a>) {
        form.for_each_identifier(&mut |form, _| {
            if let Some(node) = form.text() {
                self.usage.settle(node);
            }
        });
    }

    pub(super) fn note_unexpanded(&mut self, form: Form<'a>, scope: ScopeId) {
        if form.written().is_some() {
            self.usage.unexpanded.push((form, scope));
        }
    }

    pub(super) fn report_usage(&mut self) {
        self.resolve_unexpanded();
        self.report_unbound();
        self.report_unused();
        self.problems.sort_by(|a, b| (a.first, a.code, &a.message).cmp(&(b.first, b.code, &b.message)));
        self.problems.dedup_by(|a, b| (a.first, a.code, &a.message) == (b.first, b.code, &b.message));
    }

    /// Takes each identifier that expansion never reached to mean what it would if it were evaluated.
    fn resolve_unexpanded(&mut self) {
        let unexpanded = std::mem::take(&mut self.usage.unexpanded);
        if !unexpanded.is_empty() {
            for occurrence in &self.names.occurrences {
                self.usage.settle(occurrence.node);
            }
        }
        for (form, scope) in unexpanded.into_iter().rev() {
            self.resolve_unsettled(form, scope);
        }
    }

    fn resolve_unsettled(&mut self, form: Form<'a>, scope: ScopeId) {
        if !form.written().is_some_and(|node| self.usage.settle(node)) || self.head_word(form) == Some("quote") {
            return;
        }
        if let Some(Ok(binding)) = form.ident().map(|ident| self.resolve(ident, scope)) {
            self.occurs(form, binding, Role::Use);
        }
        form.children().iter().for_each(|child| self.resolve_unsettled(child, scope));
    }

    fn report_unbound(&mut self) {
        let mut uses = std::mem::take(&mut self.usage.unbound);
        uses.retain(|&(_, unbound, used_in)| {
            let may_define = |scope| {
                self.scopes[scope].is_open
                    || self.usage.perhaps_defined.contains(&(scope, unbound.symbol))
                    || self.usage.with_unbound_definer.contains(&scope)
                        && !sounds_like_definer(self.name(unbound.symbol))
            };
            !self.enclosing(unbound.scope).chain(self.enclosing(used_in)).any(may_define)
        });
        self.summarise_fragment(&mut uses);
        let mut advice = FxHashMap::default();
        for (form, unbound, _) in uses {
            let key = (unbound.symbol, unbound.scope);
            if advice.len() < MAX_SUGGESTIONS {
                advice.entry(key).or_insert_with(|| self.advice(unbound));
            }
            let (remark, fix) = advice.get(&key).cloned().unwrap_or_default();
            let message = format!("`{}` is not defined{remark}", self.name(unbound.symbol));
            let Some(mut finding) = finding_at(Code::UnboundVariable, form, message) else { continue };
            finding.fix = fix.filter(|_| form.written().is_some());
            if self.dialect(unbound.scope) == Dialect::Importless {
                finding.severity = Severity::Warning;
            }
            self.problems.push(finding);
        }
    }

    /// A file that imports nothing and lacks many names is part of a larger program. One warning says so, and
    /// the rest of that program may use its definitions.
    fn summarise_fragment(&mut self, uses: &mut Vec<(Form<'a>, Unbound, ScopeId)>) {
        let is_importless = |unbound: &Unbound| self.dialect(unbound.scope) == Dialect::Importless;
        let mut missing: Vec<_> = uses.iter().filter(|(_, unbound, _)| is_importless(unbound)).copied().collect();
        missing.sort_by_key(|(form, ..)| form.origin.site());
        let count = missing.len();
        let mut seen = FxHashSet::default();
        missing.retain(|(_, unbound, _)| seen.insert(unbound.symbol));
        if missing.len() <= MAX_LISTED_UNBOUND && count <= MAX_REPEATED_UNBOUND {
            return;
        }
        uses.retain(|(_, unbound, _)| !is_importless(unbound));
        if missing.len() <= MAX_LISTED_UNBOUND {
            return uses.extend(missing);
        }
        self.open_every_definition(Names::ROOT);
        let listed =
            missing.iter().take(MAX_LISTED_UNBOUND).map(|(_, unbound, _)| format!("`{}`", self.name(unbound.symbol)));
        let (listed, others) = (listed.collect::<Vec<_>>().join(", "), missing.len() - MAX_LISTED_UNBOUND);
        let message = format!(
            "{listed} and {others} more are not defined; if this is part of a larger program, load the rest of it"
        );
        let finding = finding_at(Code::UnboundVariable, missing[0].0, message);
        self.problems.extend(finding.map(|finding| Finding { severity: Severity::Warning, ..finding }));
    }

    fn advice(&self, unbound: Unbound) -> (String, Option<Fix>) {
        let name = self.name(unbound.symbol);
        if let Some(entry) = standard_named(name) {
            match (self.dialect(unbound.scope), entry.kind, entry.library()) {
                (Dialect::Importless, BindingKind::Keyword(keyword), _) => {
                    return (format!(", except as the special form {}", keyword.about().signature()), None);
                }
                (_, _, Some(library)) => {
                    return (format!("; import ({library})"), Some(Fix::Import(format!("({library})"))));
                }
                _ => {}
            }
        }
        match self.near_name(name, unbound.scope) {
            Some(near) => (format!("; did you mean `{near}`?"), Some(Fix::Rename(near))),
            None => Default::default(),
        }
    }

    fn near_name(&self, name: &str, scope: ScopeId) -> Option<SmolStr> {
        let limit = (name.chars().count() / 3).min(2);
        let lower_case = name.to_lowercase();
        let names = self.visible(scope).map(|binding| &self.names.bindings[binding].name);
        let close = names
            .filter(|other| name.len() <= MAX_SUGGESTED_LENGTH && other.len().abs_diff(name.len()) <= name.len() / 4);
        // Among short names, nearly all are one letter apart.
        let close = close.filter(|other| name.len() > 3 || other.chars().next() == lower_case.chars().next());
        let scored = close.map(|other| (strsim::osa_distance(&lower_case, &other.to_lowercase()), other));
        scored
            .filter(|&(distance, _)| distance <= limit)
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, near)| near.clone())
    }

    fn report_unused(&mut self) {
        let is_suspect = |id: BindingId| {
            let (state, name) = (&self.bindings[id], &self.names.bindings[id].name);
            // Another file may load one that imports nothing, and an implementation may call `main`.
            let is_private = |home: ScopeId| {
                home != self.top(home)
                    || self.dialect(home) == Dialect::Importing && !self.has_unseen_code() && name != "main"
            };
            state.expects_use && !state.is_used && !name.starts_with('_') && state.home.is_some_and(is_private)
        };
        let suspects = self.names.bindings.iter().filter(|&(id, _)| is_suspect(id));
        let mut unused: FxHashMap<Node, &SmolStr> =
            suspects.filter_map(|(_, binding)| Some((binding.site?, &binding.name))).collect();
        if unused.is_empty() {
            return;
        }
        // A macro may have copied the identifier, and used one of the copies.
        for occurrence in &self.names.occurrences {
            if self.bindings[occurrence.binding].is_used {
                unused.remove(&occurrence.node);
            }
        }
        let findings = unused
            .into_iter()
            .map(|(site, name)| Finding::new(Code::UnusedVariable, site, format!("`{name}` is never used")));
        self.problems.extend(findings);
    }
}
