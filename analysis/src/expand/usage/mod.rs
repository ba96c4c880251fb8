//! Unbound and unused names. Both wait for the end, when it is known what unseen code might define or use.

mod spelling;
mod unbound;
mod unexpanded;
mod unused;

use rustc_hash::{FxHashMap, FxHashSet};
use spelling::{MAX_SUGGESTED_LENGTH, MIN_TYPO_LENGTH};
pub(crate) use spelling::{is_plain_slip, slips};

use super::names::{BindingId, BindingKind, ScopeId};
use super::scopes::{Form, Ident, Meaning, NameEnv, Unbound, UnboundNote, standard_named};
use crate::core::Program;
use crate::findings::Finding;
use crate::implementations::{FOREIGN_MARKERS, has_word, is_procedure_somewhere};
use crate::source_map::Node;
use crate::worlds::World;

/// How many different unbound names are compared with all the bound ones.
const MAX_SUGGESTIONS: usize = 100;

#[derive(Default)]
pub(super) struct NameUsage<'a> {
    is_typo: FxHashMap<Ident, bool>,
    /// Forms whose identifiers expansion may never reach: templates, macro uses, other implementations' clauses.
    unexpanded: Vec<(Form<'a>, ScopeId)>,
}

impl<'a> NameUsage<'a> {
    /// Whether an unbound operator is a procedure that is misspelled or not imported, rather than an unknown macro.
    pub(super) fn is_mistaken_procedure(&mut self, unbound: Unbound, env: &mut NameEnv<'a>) -> bool {
        let is_procedure = self.judge(unbound, env);
        env.note(unbound, UnboundNote::Judged { is_procedure });
        is_procedure
    }

    fn judge(&mut self, unbound: Unbound, env: &NameEnv<'a>) -> bool {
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
}

pub(super) struct UsageReporter<'e, 'a> {
    pub(super) env: &'e mut NameEnv<'a>,
    pub(super) world: &'e World,
    pub(super) program: &'e Program,
    /// The data that may not mean what they seem to.
    pub(super) guessed: &'e FxHashSet<Node>,
    /// It is a standard library, to which nothing can add a name at run time.
    pub(super) has_fixed_names: bool,
    pub(super) problems: &'e mut Vec<Finding>,
}

impl<'a> UsageReporter<'_, 'a> {
    pub(super) fn report_all(mut self, mut usage: NameUsage<'a>, is_used_elsewhere: bool) {
        usage.resolve_unexpanded(self.env, (0, 0, 0));
        self.report_unbound();
        self.report_unused(is_used_elsewhere);
    }
}
