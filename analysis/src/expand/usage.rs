//! Unbound and unused names. Both wait for the end, when it is known what unseen code might define or use.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::malformed::finding_at;
use super::names::{BindingId, BindingKind, Role, ScopeId};
use super::scopes::{Dialect, Env, Form, Ident, Meaning, Syntax, Unbound, standard_named};
use crate::findings::{Code, Finding, Fix, Severity};
use crate::implementations::{FOREIGN_MARKERS, has_word, is_procedure_somewhere};
use crate::source_map::Node;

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
const MIN_TWO_TYPOS_LENGTH: usize = 10;

#[derive(Default)]
pub(super) struct Usage<'a> {
    unbound: Vec<(Form<'a>, Unbound, ScopeId)>,
    is_typo: FxHashMap<Ident, bool>,
    missed: FxHashSet<Ident>,
    /// Forms whose identifiers expansion may never reach: templates, macro uses, other implementations' clauses.
    unexpanded: Vec<(Form<'a>, ScopeId)>,
}

#[derive(Default)]
pub(super) struct Report {
    pub(super) problems: Vec<Finding>,
    /// The file lacks so many names that it is part of a larger program, which may use its definitions.
    pub(super) is_fragment: bool,
}

impl<'a> Usage<'a> {
    pub(super) fn note_unbound(&mut self, form: Form<'a>, unbound: Unbound, scope: ScopeId) {
        self.unbound.push((form, unbound, scope));
    }

    /// Whether this unbound name is new, and among the few that are worth a search.
    pub(super) fn is_first_miss(&mut self, symbol: Ident) -> bool {
        self.missed.len() < MAX_SUGGESTIONS && self.missed.insert(symbol)
    }

    /// Whether an unbound operator is a procedure that is misspelled or not imported, rather than an unknown macro.
    pub(super) fn is_mistaken_procedure(&mut self, unbound: Unbound, env: &Env<'a>) -> bool {
        let top = env.top(unbound.scope);
        if env.scopes[top].is_open {
            return false;
        }
        let known = self.is_typo.get(&unbound.symbol).copied();
        if known.is_some() || self.is_typo.len() >= MAX_SUGGESTIONS {
            return known.unwrap_or(false);
        }
        let name = env.name(unbound.symbol);
        let is_misspelling = |binding: BindingId| {
            let other = env.names.bindings[binding].name.as_str();
            matches!(env.meaning(binding), Meaning::Builtin(_) | Meaning::Variable(_))
                && (other.bytes().next(), other.bytes().last()) == (name.bytes().next(), name.bytes().last())
                && other.len().abs_diff(name.len()) <= 1
                && strsim::osa_distance(name, other) == 1
        };
        let is_typo = standard_named(name).is_some_and(|entry| matches!(entry.kind, BindingKind::Builtin(_)))
            || !has_word(FOREIGN_MARKERS, name) && is_procedure_somewhere(name)
            || (MIN_TYPO_LENGTH..MAX_SUGGESTED_LENGTH).contains(&name.len()) && env.visible(top).any(is_misspelling);
        self.is_typo.insert(unbound.symbol, is_typo);
        is_typo
    }

    pub(super) fn note_unexpanded(&mut self, form: Form<'a>, scope: ScopeId) {
        if form.written().is_some() {
            self.unexpanded.push((form, scope));
        }
    }

    pub(super) fn report(self, has_unseen_code: bool, env: &mut Env<'a>) -> Report {
        let mut reporter = Reporter { env, report: Report::default() };
        reporter.resolve_unexpanded(self.unexpanded);
        reporter.report_unbound(self.unbound);
        reporter.report_unused(has_unseen_code);
        reporter.report
    }
}

/// How many slips of the hand make one name of the other, if that is likelier than their being two names.
fn slips(written: &str, meant: &str) -> Option<usize> {
    let distance = strsim::osa_distance(written, meant);
    let sorted = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        letters.sort_unstable();
        letters
    };
    let without_digits = |word: &str| word.replace(|letter: char| letter.is_ascii_digit(), "");
    // In a short word, one other letter makes another word, as in `get-value` and `set-value`.
    let is_other_word = |(own, other): (&str, &str)| {
        own != other
            && (own.len().min(other.len()) < MIN_TYPO_LENGTH - 1 || own.bytes().next() != other.bytes().next())
            && sorted(own) != sorted(other)
            && own.len() == other.len()
    };
    let is_likely = match distance {
        0 => true,
        1 if sorted(written) == sorted(meant) => written.len() > 2,
        1 => written.len().min(meant.len()) > 2 && !written.split('-').zip(meant.split('-')).any(is_other_word),
        2 => {
            written.len() >= MIN_TWO_TYPOS_LENGTH
                && written
                    .split('-')
                    .zip(meant.split('-'))
                    .all(|(own, other)| own == other || own.len() > MIN_TYPO_LENGTH)
        }
        _ => false,
    };
    (is_likely && (distance == 0 || without_digits(written) != without_digits(meant))).then_some(distance)
}

struct Reporter<'e, 'a> {
    env: &'e mut Env<'a>,
    report: Report,
}

impl<'a> Reporter<'_, 'a> {
    /// Takes each identifier that expansion never reached to mean what it would if it were evaluated.
    fn resolve_unexpanded(&mut self, unexpanded: Vec<(Form<'a>, ScopeId)>) {
        if !unexpanded.is_empty() {
            for index in 0..self.env.names.occurrences.len() {
                self.env.settle(self.env.names.occurrences[index].node);
            }
        }
        for (form, scope) in unexpanded.into_iter().rev() {
            self.resolve_unsettled(form, 0, scope);
        }
    }

    /// `quasiquotes` counts those around `form` that no unquote undoes.
    fn resolve_unsettled(&mut self, form: Form<'a>, quasiquotes: usize, scope: ScopeId) {
        let word = self.env.head_word(form);
        if !form.written().is_some_and(|node| self.env.settle(node)) || quasiquotes == 0 && word == Some("quote") {
            return;
        }
        if let Some(Ok(binding)) = form.ident().filter(|_| quasiquotes == 0).map(|it| self.env.resolve(it, scope)) {
            self.env.occurs(form, binding, Role::Use);
        }
        if word == Some("case") && quasiquotes == 0 {
            form.children().iter().skip(2).filter_map(Syntax::head).for_each(|data| self.env.note_data(data));
        }
        let mut inner = quasiquotes;
        for child in form.children() {
            self.resolve_unsettled(child, inner, scope);
            // `(a . ,b)` reads as `(a unquote b)`.
            inner = match self.env.word(child) {
                Some("quasiquote") => quasiquotes + 1,
                Some("unquote" | "unquote-splicing") => quasiquotes.saturating_sub(1),
                _ => quasiquotes,
            };
        }
    }

    fn report_unbound(&mut self, mut uses: Vec<(Form<'a>, Unbound, ScopeId)>) {
        uses.retain(|&(_, unbound, used_in)| {
            !self.env.may_define(unbound.symbol, unbound.scope) && !self.env.may_define(unbound.symbol, used_in)
        });
        self.summarise_fragment(&mut uses);
        let mut advice = FxHashMap::default();
        for (form, unbound, _) in uses {
            let key = (unbound.symbol, unbound.scope);
            if advice.len() < MAX_SUGGESTIONS {
                advice.entry(key).or_insert_with(|| self.advice(unbound));
            }
            let (remark, fix) = advice.get(&key).cloned().unwrap_or_default();
            let message = format!("`{}` is not defined{remark}", self.env.name(unbound.symbol));
            let Some(mut finding) = finding_at(Code::UnboundVariable, form, message) else { continue };
            finding.fix = fix.filter(|_| form.written().is_some());
            if self.env.dialect(unbound.scope) == Dialect::Importless {
                finding.severity = Severity::Warning;
            }
            self.report.problems.push(finding);
        }
    }

    /// A file that imports nothing and lacks many names is part of a larger program. One warning says so, and
    /// the rest of that program may use its definitions.
    fn summarise_fragment(&mut self, uses: &mut Vec<(Form<'a>, Unbound, ScopeId)>) {
        let is_importless = |unbound: &Unbound| self.env.dialect(unbound.scope) == Dialect::Importless;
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
        self.report.is_fragment = true;
        let listed = missing
            .iter()
            .take(MAX_LISTED_UNBOUND)
            .map(|(_, unbound, _)| format!("`{}`", self.env.name(unbound.symbol)));
        let (listed, others) = (listed.collect::<Vec<_>>().join(", "), missing.len() - MAX_LISTED_UNBOUND);
        let message = format!(
            "{listed} and {others} more are not defined; if this is part of a larger program, load the rest of it"
        );
        let finding = finding_at(Code::UnboundVariable, missing[0].0, message);
        self.report.problems.extend(finding.map(|finding| Finding { severity: Severity::Warning, ..finding }));
    }

    fn advice(&self, unbound: Unbound) -> (String, Option<Fix>) {
        let name = self.env.name(unbound.symbol);
        if let Some(entry) = standard_named(name) {
            match (self.env.dialect(unbound.scope), entry.kind, entry.library()) {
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
        let lower_case = name.to_lowercase();
        let names = self.env.visible(scope).map(|binding| &self.env.names.bindings[binding].name);
        let close = names.filter(|other| name.len() <= MAX_SUGGESTED_LENGTH && other.len().abs_diff(name.len()) <= 2);
        let scored = close.filter_map(|other| Some((slips(&lower_case, &other.to_lowercase())?, other)));
        scored.min_by_key(|&(slips, _)| slips).map(|(_, near)| near.clone())
    }

    fn report_unused(&mut self, has_unseen_code: bool) {
        let is_suspect = |id: BindingId| {
            let (state, name) = (&self.env.bindings[id], &self.env.names.bindings[id].name);
            // Another file may load one that imports nothing, and an implementation may call `main`.
            let is_private = |home: ScopeId| {
                home != self.env.top(home)
                    || self.env.dialect(home) == Dialect::Importing && !has_unseen_code && name != "main"
            };
            state.expects_use && !state.is_used && !name.starts_with('_') && state.home.is_some_and(is_private)
        };
        let suspects = self.env.names.bindings.iter().filter(|&(id, _)| is_suspect(id));
        let mut unused: FxHashMap<Node, &SmolStr> =
            suspects.filter_map(|(_, binding)| Some((binding.site?, &binding.name))).collect();
        if unused.is_empty() {
            return;
        }
        // A macro may have copied the identifier, and used one of the copies.
        for occurrence in &self.env.names.occurrences {
            if self.env.bindings[occurrence.binding].is_used {
                unused.remove(&occurrence.node);
            }
        }
        let findings = unused
            .into_iter()
            .map(|(site, name)| Finding::new(Code::UnusedVariable, site, format!("`{name}` is never used")));
        self.report.problems.extend(findings);
    }
}
