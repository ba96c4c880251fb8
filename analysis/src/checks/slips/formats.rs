//! A template of `format` that asks for more or fewer values than it is given.

use crate::builtins::Purpose;
use crate::checks::Reporter;
use crate::checks::failure::{Failure, Proof};
use crate::core::ExprId;
use crate::domain::Kinds;
use crate::findings::{Code, Finding};

/// How many values a template takes, if it has only directives on which the implementations agree.
fn wanted_by(template: &str) -> Option<usize> {
    let (mut letters, mut count) = (template.chars(), 0);
    while letters.any(|letter| letter == '~') {
        match letters.next()?.to_ascii_lowercase() {
            'a' | 's' | 'd' | 'b' | 'o' | 'x' | 'c' => count += 1,
            '%' | '~' | '&' | 'n' | '\n' => {}
            _ => return None,
        }
    }
    Some(count)
}

impl<'a> Reporter<'a> {
    pub(super) fn misfit_formats(&self) -> Vec<Failure<'a>> {
        let calls = self.live_calls().filter(|&(call, ..)| self.is_checked(call));
        calls.filter_map(|(call, _, operands)| self.misfit_format(call, operands)).collect()
    }

    fn misfit_format(&self, call: ExprId, operands: &[ExprId]) -> Option<Failure<'a>> {
        let builtin = self.named_builtin(call).filter(|it| it.purpose == Purpose::Formats)?;
        let first = self.facts.universe().kinds(self.settled(*operands.first()?));
        // The first argument is the template or a destination.
        let index = usize::from(first != Kinds::STRING);
        if first.contains(Kinds::STRING) && index == 1 && !first.contains(Kinds::PORT) {
            return None;
        }
        let (wanted, given) = (wanted_by(self.string_literal(*operands.get(index)?)?)?, operands.len() - index - 1);
        if wanted == given || wanted == 0 && index == 1 && first.contains(Kinds::STRING) || self.is_handled(call) {
            return None;
        }
        let values = if wanted == 1 { "value" } else { "values" };
        let message = format!(
            "the template has a place, such as `~a`, for {wanted} {values}, but `{}` is given {given}",
            builtin.name
        );
        // Our own `format` passes over a value too many.
        let is_ignored = given > wanted && !builtin.libraries.is_empty();
        let code = if is_ignored { Code::DiscardedValue } else { Code::WrongArity };
        Some(Failure::new(call, Finding::new(code, self.written(call)?, message), Proof::Plain))
    }
}
