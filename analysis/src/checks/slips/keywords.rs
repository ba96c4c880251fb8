//! A keyword that the callee does not take.

use crate::checks::Reporter;
use crate::checks::failure::{Failure, Proof};
use crate::core::{Constant, Expr, ExprId};
use crate::expand::slips;
use crate::facts::Procedure;
use crate::findings::{Code, Finding, Fix};
use crate::implementations::write_keyword;

impl<'a> Reporter<'a> {
    pub(super) fn foreign_keywords(&self) -> Vec<Failure<'a>> {
        let calls = self.live_calls().filter(|&(call, ..)| self.is_checked(call));
        calls.filter_map(|(call, operator, operands)| self.foreign_keyword(call, operator, operands)).collect()
    }

    fn keyword_at(&self, operand: ExprId) -> Option<&'a str> {
        let program = self.facts.program();
        let Expr::Constant(id) = program.exprs[operand] else { return None };
        if let Constant::Keyword(name) = program.constant(id) { Some(name) } else { None }
    }

    fn foreign_keyword(&self, call: ExprId, operator: ExprId, operands: &[ExprId]) -> Option<Failure<'a>> {
        operands.iter().find_map(|&operand| self.keyword_at(operand))?;
        let (program, callee @ Procedure::Lambda(lambda)) = (self.facts.program(), self.only_callee(call)?) else {
            return None;
        };
        let options = program.lambdas[lambda].options.as_ref()?;
        let further = operands.get(options.checks_keywords_from?..)?;
        let first = further.iter().position(|&operand| self.keyword_at(operand).is_some())?;
        // With an odd one out, a keyword may be the value of one that an earlier operand computes.
        let (pairs, []) = further[first..].as_chunks::<2>() else { return None };
        let mut passed = pairs.iter().map_while(|&[keyword, _]| Some((keyword, self.keyword_at(keyword)?)));
        let (operand, name) = passed.find(|(_, name)| options.keywords.iter().all(|own| own != name))?;

        let (node, written) = (self.written(operand)?, |name: &str| write_keyword(name, program.scheme));
        let near = options.keywords.iter().filter_map(|own| Some((slips(name, own)?, written(own)))).min();
        let advice = match &near {
            Some((_, near)) => format!("; did you mean `{near}`?"),
            None if options.keywords.is_empty() => String::new(),
            None => {
                let all: Vec<String> = options.keywords.iter().map(|own| format!("`{}`", written(own))).collect();
                format!(", only {}", all.join(", "))
            }
        };
        let message = format!("{} does not take `{}`{advice}", self.subject(callee), written(name));
        let finding = Finding {
            related: self.definitions(operator),
            fix: near.map(|(_, near)| Fix::Replace(node, near)),
            ..Finding::new(Code::WrongArity, node, message)
        };
        (!self.is_handled(call)).then(|| Failure::new(call, finding, Proof::Plain))
    }
}
