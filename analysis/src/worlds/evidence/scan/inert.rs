//! Whether a file's top-level forms can be code at all.

use schemeflow_syntax::{Datum, NodeId};
use smol_str::SmolStr;

use super::Scanner;
use crate::builtins::BuiltinId;

/// With this many top-level forms that cannot work, a file is a transcript or a table.
const MIN_MISFITS: usize = 12;

impl Scanner<'_> {
    pub(super) fn cannot_be_code(&self) -> bool {
        let top_level = self.forms.top_level();
        let has_structure = top_level.iter().any(|&form| self.children(form).next().is_some());
        has_structure && top_level.iter().all(|&form| self.is_inert(form))
            || top_level.iter().filter(|&&form| self.is_misfit(form)).count() >= MIN_MISFITS
    }

    /// Schematics, YAML and XML share our file extensions, and read as loose words.
    pub(super) fn is_other_language(&self) -> bool {
        let top_level = self.forms.top_level();
        let is_loose = |&form: &NodeId| self.children(form).next().is_none();
        let loose = top_level.iter().filter(|form| is_loose(form)).count();
        self.defines.is_empty() && loose >= MIN_MISFITS && loose * 2 > top_level.len() && is_loose(&top_level[0])
    }

    /// Whether a top-level form is certainly not an expression that works.
    fn is_inert(&self, form: NodeId) -> bool {
        let is_known =
            |word: &SmolStr| word.contains("let") || word.contains("lambda") || BuiltinId::named(word).is_some();
        let head = self.forms.items(form).first().map(|&head| (self.word(head), self.innermost(head)));
        match head {
            Some((None, innermost)) => {
                !innermost.is_some_and(|it| is_known(&it) || self.is_code(&it) || self.defines.contains(&it))
            }
            Some((Some(_), _)) => matches!(self.forms.get(form), Datum::Dotted(..)),
            None => self.forms.symbol(form).is_none(),
        }
    }

    /// Whether a top-level form looks like a REPL's prompt or answer, or like an entry in a table.
    fn is_misfit(&self, form: NodeId) -> bool {
        let refuses = |(word, operands): (SmolStr, &[NodeId])| {
            !self.defines.contains(&word)
                && BuiltinId::named(&word).is_some_and(|it| operands.len() < it.get().required)
        };
        let is_prompt = self.forms.symbol(form).is_some_and(|word| word.ends_with('>'));
        let starts_with_constant = !self.forms.items(form).is_empty() && self.innermost(form).is_none();
        is_prompt || starts_with_constant || self.headed(form).is_some_and(refuses)
    }

    fn is_code(&self, word: &str) -> bool {
        matches!(word, "if" | "cond" | "case" | "begin" | "and" | "or" | "λ" | "do" | "quote" | "eval" | "@" | "@@")
    }
}
