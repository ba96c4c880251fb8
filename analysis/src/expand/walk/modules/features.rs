//! `cond-expand`.

use super::import::standard_name;
use crate::expand::malformed::{Expanded, Malformed};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Dialect, Form, Syntax, is_complete_library};
use crate::expand::walk::Expander;

/// What `cond-expand` finds present, and `(features)` lists.
pub(crate) const FEATURES: &[&str] = &[
    "r7rs",
    "schemeflow",
    "exact-closed",
    "ratios",
    "ieee-float",
    "full-unicode",
    "srfi-0",
    "srfi-1",
    "srfi-8",
    "srfi-9",
];

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn cond_expand(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
    ) -> Expanded<'a, &'a [Syntax<'a>]> {
        if self.env.dialect(scope) == Dialect::Foreign {
            // We do not know its implementation's features.
            return Err(Malformed::unsupported(form));
        }
        self.choose_clause(form, scope)
    }

    pub(super) fn choose_clause(&mut self, form: Form<'a>, scope: ScopeId) -> Expanded<'a, &'a [Syntax<'a>]> {
        let mut chosen = None;
        for clause in form.operands() {
            let Some([requirement, forms @ ..]) = clause.list() else { return Err(Malformed::shape(clause)) };
            if chosen.is_none() && (self.env.word(requirement) == Some("else") || self.is_met(requirement)?) {
                chosen = Some(forms);
            } else {
                // The code around it may use what this clause defines, on the implementations that take it.
                self.env.may_define_mentioned(clause, scope);
                forms.iter().for_each(|form| self.usage.note_unexpanded(form, scope));
            }
        }
        chosen.ok_or(Malformed::unsupported(form))
    }

    fn is_met(&mut self, requirement: Form<'a>) -> Expanded<'a, bool> {
        if let Some(feature) = self.env.word(requirement) {
            return Ok(FEATURES.contains(&feature));
        }
        match (self.env.head_word(requirement), requirement.operands()) {
            (Some("and"), parts) => parts.iter().try_fold(true, |all, part| Ok(all && self.is_met(part)?)),
            (Some("or"), parts) => parts.iter().try_fold(false, |any, part| Ok(any || self.is_met(part)?)),
            (Some("not"), [part]) => Ok(!self.is_met(part)?),
            (Some("library"), [name]) => Ok(self.library_name(Some(name)).is_some_and(|name| {
                is_complete_library(&standard_name(&name)) || self.find_library(&name, requirement).is_some()
            })),
            _ => Err(Malformed::unsupported(requirement)),
        }
    }
}
