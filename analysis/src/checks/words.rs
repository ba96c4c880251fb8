//! The phrases that messages are made of.

use schemeflow_syntax::write_symbol;

use super::Reporter;
use crate::builtins::BuiltinId;
use crate::core::{Constant, Expr, ExprId};
use crate::facts::{Possibility, Procedure, Subject, with_article};
use crate::source_map::Node;

/// How many values a message lists.
const MAX_LISTED: usize = 4;

/// How deep a message spells out an expression, and how many operands of each call.
const MAX_SPELLED_DEPTH: usize = 3;
const MAX_SPELLED_OPERANDS: usize = 3;

pub(super) fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

impl Reporter<'_> {
    pub(super) fn name(&self, procedure: Procedure) -> Option<String> {
        let program = self.facts.program();
        let name = match procedure {
            Procedure::Lambda(lambda) => program.lambdas[lambda].name.as_deref(),
            Procedure::Builtin(builtin) => Some(builtin.get().name),
            Procedure::Record(id) => Some(program.record_procedures[id].name.as_str()),
            Procedure::Continuation(_) => None,
        };
        name.map(|name| format!("`{name}`"))
    }

    /// The values of the expressions in a few words: `#f`, `'square or 'circle`.
    pub(super) fn brief(&self, exprs: &[ExprId]) -> String {
        let subjects: Vec<Subject> = exprs.iter().copied().map(Subject::Expr).collect();
        let word = |possibility| match possibility {
            Possibility::Data { brief, value: Some(_), .. } => brief,
            Possibility::Data { brief, kind: "unspecified", .. } => brief,
            Possibility::Data { brief, .. } if brief.starts_with("list") => format!("a non-empty {brief}"),
            Possibility::Data { brief, .. } => with_article(&brief),
            Possibility::Procedure(Procedure::Continuation(_)) => "a continuation".to_owned(),
            Possibility::Procedure(procedure) => self.name(procedure).unwrap_or_else(|| "a procedure".to_owned()),
            Possibility::Unknown => "unknown".to_owned(),
        };
        let possibilities = self.facts.possibilities(&subjects);
        if Possibility::is_any_datum(&possibilities) {
            return "any datum".to_owned();
        }
        let mut words: Vec<String> = possibilities.into_iter().map(word).collect();
        words.dedup();
        if words.len() > MAX_LISTED {
            let more = words.len() - MAX_LISTED + 1;
            words.truncate(MAX_LISTED - 1);
            words.push(format!("one of {more} more"));
        }
        words.join(" or ")
    }

    /// The named procedure that holds an expression.
    pub(super) fn holder(&self, expr: ExprId) -> Option<&str> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let around = std::iter::successors(Some(layout.places[expr].body), |&body| layout.bodies[body].parent);
        around.filter_map(|body| program.lambdas[layout.lambda_of(body)?].name.as_deref()).last()
    }

    /// The message of a failure at `site`, for a reader who looks at the call that leads there, or else at the import.
    pub(super) fn told_from(&self, call: Option<ExprId>, site: ExprId, message: &str) -> String {
        let start = if call.is_some() { "this call leads to a failure" } else { "loading this library fails" };
        let place = self.holder(site).map(|name| format!(" in `{name}`")).unwrap_or_default();
        format!("{start}{place}: {}", message.replacen(" here", "", 1).replacen(" in this call", "", 1))
    }

    /// The likely reason why something that is no procedure is called, to end a message with.
    pub(super) fn why_called(&self, call: ExprId) -> String {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let Expr::Call { operator, ref operands } = program.exprs[call] else { return String::new() };
        match (&program.exprs[operator], operands.first().map(|&it| &program.exprs[it])) {
            (&Expr::Variable(own), _)
                if layout.bindings[own].owner.is_some() && BuiltinId::named(&program.variables[own].name).is_some() =>
            {
                format!(". This variable hides the standard `{}`: give it another name", program.variables[own].name)
            }
            (_, Some(Expr::Builtin(builtin))) if operands.len() > 1 => {
                format!(". The procedure comes first, as in `({} …)`", builtin.get().name)
            }
            _ => String::new(),
        }
    }

    pub(super) fn subject(&self, procedure: Procedure) -> String {
        self.name(procedure).unwrap_or_else(|| "the procedure".to_owned())
    }

    pub(super) fn definition(&self, procedure: Procedure) -> Option<Node> {
        match procedure {
            Procedure::Lambda(lambda) => self.map.lambdas[lambda].site(),
            Procedure::Record(id) => self.map.record_procedures[id].site(),
            Procedure::Builtin(_) | Procedure::Continuation(_) => None,
        }
    }

    pub(super) fn arity(&self, procedure: Procedure) -> String {
        let program = self.facts.program();
        let range = |least: usize, most: Option<usize>| match most {
            None => format!("at least {least}"),
            Some(most) if most == least => least.to_string(),
            Some(most) => format!("{least} to {most}"),
        };
        match procedure {
            Procedure::Lambda(lambda) if !program.lambdas[lambda].clauses.is_empty() => {
                let clauses = program.lambdas[lambda].clauses.iter();
                let each: Vec<_> =
                    clauses.map(|own| range(own.required(), (!own.has_rest).then_some(own.required()))).collect();
                each.join(" or ")
            }
            Procedure::Builtin(id) => {
                range(id.get().required, id.get().rest.is_none().then_some(id.get().parameters.len()))
            }
            Procedure::Record(id) => program.record_procedures[id].operation.arity().to_string(),
            Procedure::Lambda(_) | Procedure::Continuation(_) => "no number of them".to_owned(),
        }
    }

    pub(super) fn needed(&self, procedure: Procedure, index: usize) -> String {
        let program = self.facts.program();
        let noun = match procedure {
            Procedure::Record(id) => {
                format!("{} record", program.record_types[program.record_procedures[id].record].name)
            }
            Procedure::Builtin(builtin) => builtin.get().parameter(index).unwrap_or_default().name(),
            Procedure::Lambda(_) | Procedure::Continuation(_) => "value".to_owned(),
        };
        with_article(&noun)
    }

    /// An expression as it may have been written, if it is made of names, constants and calls.
    pub(super) fn spelled(&self, expr: ExprId, depth: usize) -> Option<String> {
        let program = self.facts.program();
        Some(match program.exprs[self.written(expr).map(|_| expr)?] {
            Expr::Variable(variable) => write_symbol(&program.variables[variable].name),
            Expr::Builtin(builtin) => builtin.get().name.to_owned(),
            Expr::Constant(constant) => match program.constant(constant) {
                Constant::Symbol(name) => format!("'{}", write_symbol(name)),
                Constant::Number(number) => number.to_string(),
                Constant::Null => "'()".to_owned(),
                _ => return None,
            },
            ref call @ Expr::Call { ref operands, .. }
                if depth < MAX_SPELLED_DEPTH && operands.len() <= MAX_SPELLED_OPERANDS =>
            {
                let parts = call.children().map(|part| self.spelled(part, depth + 1).unwrap_or("…".to_owned()));
                format!("({})", parts.collect::<Vec<_>>().join(" "))
            }
            _ => return None,
        })
    }
}
