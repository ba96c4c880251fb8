//! Unbound and unused names. Both wait for the end, when it is known what unseen code might define or use.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::circles::closed_circles;
use super::malformed::finding_at;
use super::names::{BindingId, BindingKind, Role, ScopeId};
use super::scopes::{Dialect, Env, Form, Ident, Meaning, Syntax, Unbound, standard_named};
use crate::findings::{Code, Finding, Fix, Severity};
use crate::implementations::{FOREIGN_MARKERS, has_word, is_procedure_somewhere};
use crate::source_map::Node;
use crate::worlds::World;

/// How many different unbound names are compared with all the bound ones.
const MAX_SUGGESTIONS: usize = 100;
/// A file that imports nothing and has more uses of unbound names than this gets one warning for each name.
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
    /// Forms whose identifiers expansion may never reach: templates, macro uses, other implementations' clauses.
    unexpanded: Vec<(Form<'a>, ScopeId)>,
}

impl<'a> Usage<'a> {
    pub(super) fn note_unbound(&mut self, form: Form<'a>, unbound: Unbound, scope: ScopeId) {
        self.unbound.push((form, unbound, scope));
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

    pub(super) fn report(self, world: &World, is_used_elsewhere: bool, env: &mut Env<'a>) -> Vec<Finding> {
        let mut reporter = Reporter { env, world, problems: Vec::new() };
        reporter.resolve_unexpanded(self.unexpanded);
        reporter.report_unbound(self.unbound);
        reporter.report_unused(is_used_elsewhere);
        reporter.problems
    }
}

/// Whether the one is so plainly a slip for the other that no host would have both: two letters have changed places,
/// or a long word has lost or gained one.
fn is_evident_slip(written: &str, meant: &str) -> bool {
    let same = written.bytes().zip(meant.bytes()).take_while(|(own, other)| own == other).count();
    let is_letter = |word: &str| word.as_bytes().get(same).is_some_and(u8::is_ascii_lowercase);
    let word = |name: &str| name[..name.floor_char_boundary(same)].rsplit(['-', ':']).next().map_or(0, str::len);
    let is_inside_word = word(written) > 1 && same + 2 < written.len().max(meant.len());
    let is_swap = written.len() == meant.len() && written.as_bytes().get(same + 1) == meant.as_bytes().get(same);
    let is_long = written.len() > MIN_TYPO_LENGTH && written.len() != meant.len();
    strsim::osa_distance(written, meant) == 1
        && is_letter(written)
        && is_letter(meant)
        && (is_swap && written.as_bytes()[same + 1..] != meant.as_bytes()[same + 1..] && written.len() > 3
            || is_long && is_inside_word && written.as_bytes()[same + 1] != b'-' && meant.as_bytes()[same + 1] != b'-')
}

/// How many slips of the hand make one name of the other, if that is likelier than their being two names.
pub(crate) fn slips(written: &str, meant: &str) -> Option<usize> {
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
    world: &'e World,
    problems: Vec<Finding>,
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
            let may_define = |scope| self.env.may_define(unbound.symbol, scope);
            !may_define(unbound.scope) && !may_define(used_in) && !self.world.supplies(self.env.name(unbound.symbol))
        });
        let mut counts: FxHashMap<Ident, usize> = FxHashMap::default();
        uses.iter().for_each(|(_, unbound, _)| *counts.entry(unbound.symbol).or_default() += 1);
        if !self.world.knows_names {
            uses.retain(|(_, unbound, _)| counts[&unbound.symbol] == 1);
            uses.truncate(MAX_SUGGESTIONS);
            uses.retain(|&(_, unbound, _)| self.is_evident_slip(unbound));
        } else if uses.len() > MAX_REPEATED_UNBOUND {
            uses.sort_by_key(|(form, ..)| form.origin.site());
            let is_strict = |unbound: &Unbound| self.env.dialect(unbound.scope) == Dialect::Importing;
            uses.retain(|(_, unbound, _)| counts.remove(&unbound.symbol).is_some() || is_strict(unbound));
        }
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
            if self.env.dialect(unbound.scope) != Dialect::Importing {
                finding.severity = Severity::Warning;
            }
            self.problems.push(finding);
        }
    }

    fn is_evident_slip(&self, unbound: Unbound) -> bool {
        let name = self.env.name(unbound.symbol);
        let near = self.near_name(name, unbound.scope).filter(|near| is_evident_slip(name, near));
        near.is_some() && standard_named(name).is_none() && !is_procedure_somewhere(name)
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

    fn report_unused(&mut self, is_used_elsewhere: bool) {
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
