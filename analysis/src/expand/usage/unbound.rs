//! Names that nothing defines.
//!
//! Where every source of names is in sight, each such name is reported. Elsewhere only a *plain slip* is: a name that
//! is written once, and is so like one in scope that no library or host would have both.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::spelling::{MAX_SUGGESTED_LENGTH, MIN_TYPO_LENGTH, slips, swaps, with_other_length};
use super::{MAX_SUGGESTIONS, UsageReporter};
use crate::core::Constant;
use crate::expand::malformed::finding_at;
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Dialect, Ident, NamePlace, Syntax, SyntaxShape, Unbound, UnboundNote, standard_named};
use crate::findings::{Code, Fix, Severity};
use crate::implementations::{Catalogue, Quirks, is_name_somewhere, may_be_unlisted};
use crate::source_map::{Node, Origin};

/// A file that imports nothing and has more uses of unbound names than this gets one warning for each name.
const MAX_REPEATED_UNBOUND: usize = 12;

type Advice = (String, Option<Fix>);

/// A use of a name that nothing in sight binds.
#[derive(Clone, Copy)]
struct Missing {
    origin: Origin,
    unbound: Unbound,
    used_in: ScopeId,
    place: NamePlace,
}

impl UsageReporter<'_, '_> {
    pub(super) fn report_unbound(&mut self) {
        let (mut uses, mut assigned) = (Vec::new(), FxHashSet::default());
        for &(unbound, note) in &self.env.notes {
            match note {
                UnboundNote::Used { origin, used_in, place } => uses.push(Missing { origin, unbound, used_in, place }),
                UnboundNote::Assigned => _ = assigned.insert(unbound.symbol),
                _ => {}
            }
        }
        let is_foreign = |it: &Missing| self.env.dialect(it.unbound.scope) == Dialect::Foreign;
        let is_supplied = |it: &Missing| self.world.is_taken_for_given(self.env.name(it.unbound.symbol));
        // Whatever gives it one name may give it others.
        let is_hosted = uses.iter().any(|it| is_foreign(it) && it.place == NamePlace::Code && is_supplied(it));
        uses.retain(|it| {
            let is_mentioned = |scope| self.env.is_perhaps_defined(it.unbound.symbol, scope);
            (it.place == NamePlace::GuessedCall || !is_mentioned(it.unbound.scope) && !is_mentioned(it.used_in))
                && !self.world.supplies(self.env.name(it.unbound.symbol))
        });
        let (mut sure, unsure): (Vec<_>, Vec<_>) =
            uses.into_iter().partition(|it| !is_hosted && self.is_sure(it, &assigned));
        if sure.len() > MAX_REPEATED_UNBOUND {
            let mut seen = FxHashSet::default();
            sure.sort_by_key(|it| it.origin.site());
            sure.retain(|it| {
                seen.insert(it.unbound.symbol) || self.env.dialect(it.unbound.scope) == Dialect::Importing
            });
        }
        let mut advice = FxHashMap::default();
        for missing in sure {
            let key = (missing.unbound.symbol, missing.unbound.scope);
            if advice.len() < MAX_SUGGESTIONS {
                advice.entry(key).or_insert_with(|| self.advice(missing.unbound));
            }
            self.report(missing, advice.get(&key).cloned().unwrap_or_default());
        }
        let repeated = if unsure.is_empty() { FxHashSet::default() } else { self.written_twice() };
        for missing in unsure {
            let is_once = matches!(missing.origin, Origin::Written(_))
                && !repeated.contains(self.env.name(missing.unbound.symbol));
            if let Some(meant) = is_once.then(|| self.plainly_meant(missing)).flatten() {
                let remark = format!(" anywhere in sight; did you mean `{meant}`?");
                self.report(missing, (remark, Some(Fix::Rename(meant.into()))));
            }
        }
    }

    fn report(&mut self, Missing { origin, unbound, place, .. }: Missing, (remark, fix): Advice) {
        let form = &Syntax::new(SyntaxShape::Identifier(unbound.symbol), origin);
        let claim = if place == NamePlace::Export { "is exported, but not defined" } else { "is not defined" };
        let message = format!("`{}` {claim}{remark}", self.env.name(unbound.symbol));
        let Some(mut finding) = finding_at(Code::UnboundVariable, form, message) else { return };
        if place != NamePlace::GuessedCall && self.guessed.contains(&finding.first) {
            return;
        }
        finding.fix = fix.filter(|_| form.written().is_some());
        if self.env.dialect(unbound.scope) != Dialect::Importing
            || self.is_open(unbound.scope)
            || place == NamePlace::GuessedCall
        {
            finding.severity = Severity::Warning;
        }
        self.problems.push(finding);
    }

    fn is_open(&self, scope: ScopeId) -> bool {
        self.env.enclosing(scope).any(|scope| self.env.scopes[scope].is_open)
    }

    /// Whether nothing out of sight can give this name.
    fn is_sure(&self, &Missing { unbound, used_in, place, .. }: &Missing, assigned: &FxHashSet<Ident>) -> bool {
        let name = self.env.name(unbound.symbol);
        // A name that is also data may be tested for, or defined, at run time. Some let `set!` define one.
        let may_be_given = || {
            may_be_unlisted(name, self.world.scheme.implementation)
                || assigned.contains(&unbound.symbol)
                || self.program.constants.contains(&Constant::Symbol(name.into())) && !self.has_fixed_names
        };
        self.world.knows_names
            && place != NamePlace::GuessedCall
            && !self.env.may_define(unbound.symbol, unbound.scope)
            && !self.env.may_define(unbound.symbol, used_in)
            && !(self.env.dialect(unbound.scope) == Dialect::Foreign && may_be_given())
    }

    /// The unbound names that stand in more than one place.
    fn written_twice(&self) -> FxHashSet<SmolStr> {
        let (mut first, mut repeated) = (FxHashMap::<_, Node>::default(), FxHashSet::default());
        for occurrence in &self.env.names.occurrences {
            let binding = &self.env.names.bindings[occurrence.binding];
            if binding.kind == BindingKind::Unknown
                && *first.entry(occurrence.binding).or_insert(occurrence.node) != occurrence.node
            {
                repeated.insert(binding.name.clone());
            }
        }
        repeated
    }

    /// Where any name may be given, a lost letter shows too little: `pane` may be as real as `plane`.
    fn plainly_meant(&self, Missing { unbound, used_in, place, .. }: Missing) -> Option<String> {
        let name = self.env.name(unbound.symbol);
        let is_closed = !self.is_open(unbound.scope) && !self.is_open(used_in) && place != NamePlace::GuessedCall;
        // A macro's own words are short and common, as the tags of XML are, and so are the standard names.
        let is_telling = |binding| name.len() > MIN_TYPO_LENGTH && !self.env.is_standard(binding);
        let is_bound = |other: &String| {
            let binding = self.env.binding_named(other, used_in);
            binding.is_some_and(|it| place != NamePlace::GuessedCall || is_telling(it))
        };
        let others = is_closed.then(|| with_other_length(name)).into_iter().flatten();
        swaps(name).chain(others).find(is_bound).filter(|_| standard_named(name).is_none() && !is_name_somewhere(name))
    }

    fn advice(&self, unbound: Unbound) -> Advice {
        let (name, dialect) = (self.env.name(unbound.symbol), self.env.dialect(unbound.scope));
        let standard = standard_named(name);
        let library = match (dialect, standard.map(|entry| entry.kind)) {
            (Dialect::Importless, Some(BindingKind::Keyword(keyword))) => {
                return (format!(", except as the special form {}", keyword.about().signature()), None);
            }
            (Dialect::Foreign, _) => self.hosted_library(name),
            _ => standard.and_then(|entry| entry.library()).map(|library| format!("({library})")),
        };
        match (library, self.near_name(name, unbound.scope)) {
            (Some(library), _) => (format!("; import {library}"), Some(Fix::Import(library))),
            (None, Some(near)) => (format!("; did you mean `{near}`?"), Some(Fix::Rename(near))),
            (None, None) => Advice::default(),
        }
    }

    /// The library of the unit's implementation that has a name, as an import names it there.
    fn hosted_library(&self, name: &str) -> Option<String> {
        let own = self.world.scheme.implementation?;
        let is_guile = own.has(Quirks::NAMED_MODULES) && !self.has_fixed_names;
        let srfi = standard_named(name).and_then(|it| it.libraries.iter().copied().find(|it| it.starts_with("srfi ")));
        let module = srfi.filter(|_| is_guile).or_else(|| Catalogue::exporting(name, own, self.has_fixed_names))?;
        Some(match module.strip_prefix("srfi ") {
            Some(number) => format!("(srfi srfi-{number})"),
            None if own.has(Quirks::FILE_MODULES) => module.to_owned(),
            None => format!("({module})"),
        })
    }

    fn near_name(&self, name: &str, scope: ScopeId) -> Option<SmolStr> {
        let lower_case = name.to_lowercase();
        let names = self.env.visible(scope).map(|binding| &self.env.names.bindings[binding].name);
        let close = names.filter(|other| name.len() <= MAX_SUGGESTED_LENGTH && other.len().abs_diff(name.len()) <= 2);
        let scored = close.filter_map(|other| Some((slips(&lower_case, &other.to_lowercase())?, other)));
        scored.min_by_key(|&(slips, _)| slips).map(|(_, near)| near.clone())
    }
}
