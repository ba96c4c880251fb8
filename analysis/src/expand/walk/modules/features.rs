//! `cond-expand`.

use super::import::standard_name;
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Dialect, Form, Syntax, is_complete_library};
use crate::expand::walk::{Expander, FormContext};
use crate::implementations::Implementation;

/// A clause that may be taken.
#[derive(Clone, Copy)]
pub(in crate::expand::walk) struct Choice<'a> {
    pub(in crate::expand::walk) forms: &'a [Syntax<'a>],
    pub(in crate::expand::walk) is_sure: bool,
    /// It is for implementations with some feature that we do not know of.
    is_alien: bool,
}

impl Choice<'_> {
    pub(in crate::expand::walk) fn context(self, outer: FormContext) -> FormContext {
        FormContext {
            is_guessed: outer.is_guessed || !self.is_sure,
            is_alien: outer.is_alien || self.is_alien,
            ..outer
        }
    }
}

impl<'a> Expander<'a> {
    /// The clauses that the unit's implementation may take. If we cannot tell which that is, any implementation.
    pub(in crate::expand::walk) fn cond_expand(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
    ) -> OrMalformed<'a, Vec<Choice<'a>>> {
        let (mut choices, mut is_settled) = (Vec::new(), false);
        for clause in form.operands() {
            let Some([requirement, forms @ ..]) = clause.list() else { return Err(Malformed::shape(clause)) };
            let verdict = if is_settled { Some(false) } else { self.is_met(requirement, scope)? };
            if verdict == Some(false) {
                // The code around it may use what this clause defines, on the implementations that take it.
                self.env.may_define_mentioned(clause, scope);
                forms.iter().for_each(|form| self.usage.note_unexpanded(form, scope));
            } else {
                is_settled = verdict.is_some();
                choices.push(Choice { forms, is_sure: is_settled && choices.is_empty(), is_alien: !is_settled });
            }
        }
        if choices.is_empty() { Err(Malformed::unsupported(form)) } else { Ok(choices) }
    }

    /// Nothing, if that depends on what we do not know.
    fn is_met(&mut self, requirement: Form<'a>, scope: ScopeId) -> OrMalformed<'a, Option<bool>> {
        let own = self.implementation();
        match self.env.word(requirement) {
            Some("else") => return Ok(Some(true)),
            Some("r7rs") if own.is_none() && self.env.dialect(scope) == Dialect::Importing => return Ok(Some(true)),
            Some(feature) => return Ok(own.and_then(|own| own.has_feature(feature))),
            None => {}
        }
        match (self.env.head_word(requirement), requirement.operands()) {
            (Some(word @ ("and" | "or")), parts) => {
                let verdicts = parts.iter().map(|part| self.is_met(part, scope)).collect::<Result<Vec<_>, _>>()?;
                let decisive = word == "or";
                Ok(if verdicts.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    (!verdicts.contains(&None)).then_some(!decisive)
                })
            }
            (Some("not"), [part]) => Ok(self.is_met(part, scope)?.map(|verdict| !verdict)),
            (Some("library"), [name]) => {
                let Some(name) = self.library_name(Some(name)) else { return Ok(Some(false)) };
                let is_ours = own == Some(Implementation::Schemeflow);
                let is_standard = is_complete_library(&standard_name(&name)) && (is_ours || name[0] == "scheme");
                let is_there = is_standard || self.find_library(&name, requirement).is_some();
                Ok((is_there || is_ours).then_some(is_there))
            }
            _ => Err(Malformed::unsupported(requirement)),
        }
    }
}
