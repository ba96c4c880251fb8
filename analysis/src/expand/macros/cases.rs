//! `syntax-case` macros whose clauses are templates. They are rules, with a simple test on some.

use super::pattern::{Match, PatternVariables};
use super::{Rule, Vocabulary};
use crate::expand::malformed::{Expanded, Malformed};
use crate::expand::names::Role;
use crate::expand::scopes::{Env, Form, Syntax};

pub(super) enum Fender {
    /// Of the pattern variable with this index.
    IsIdentifier(usize),
    Not(Box<Self>),
    All(Vec<Self>),
}

impl Fender {
    pub(super) fn compile<'a>(
        form: Option<Form<'a>>,
        variables: &PatternVariables,
        env: &mut Env<'a>,
    ) -> Expanded<'a, Self> {
        let Some(form) = form else { return Ok(Self::All(Vec::new())) };
        match (env.head_word(form), form.operands()) {
            (Some("and"), parts) => parts
                .iter()
                .map(|part| Self::compile(Some(part), variables, env))
                .collect::<Result<_, _>>()
                .map(Self::All),
            (Some("not"), [part]) => Ok(Self::Not(Self::compile(Some(part), variables, env)?.into())),
            (Some("identifier?"), [operand]) => {
                let found = template_of(operand, env).and_then(|name| Some((name, variables.get(&name.ident()?)?)));
                let (name, variable) = found.filter(|(_, it)| it.depth == 0).ok_or(Malformed::unsupported(form))?;
                variable.binding.into_iter().for_each(|binding| env.occurs(name, binding, Role::Use));
                Ok(Self::IsIdentifier(variable.index))
            }
            _ => Err(Malformed::unsupported(form)),
        }
    }

    pub(super) fn holds(&self, matches: &[Match]) -> bool {
        match self {
            Self::IsIdentifier(index) => matches!(matches[*index], Match::One(form) if form.ident().is_some()),
            Self::Not(part) => !part.holds(matches),
            Self::All(parts) => parts.iter().all(|part| part.holds(matches)),
        }
    }
}

fn template_of<'a>(form: Form<'a>, env: &Env<'a>) -> Option<Form<'a>> {
    let Some([head, template]) = form.list() else { return None };
    (env.word(head) == Some("syntax")).then_some(template)
}

/// The literals and the clauses, if the transformer's body is one `syntax-case` on its parameter.
fn parts<'a>(transformer: Form<'a>, env: &Env<'a>) -> Option<(Form<'a>, &'a [Syntax<'a>])> {
    let [head, parameters, documentation @ .., body] = transformer.list()? else { return None };
    let parameter = match (env.word(head)?, parameters.list()?) {
        ("lambda", [parameter]) | ("define-syntax", [_, parameter]) => parameter.ident()?,
        _ => return None,
    };
    let [operator, subject, literals, clauses @ ..] = body.list()? else { return None };
    let fits = env.word(operator) == Some("syntax-case") && subject.ident() == Some(parameter);
    (fits && documentation.iter().all(|form| form.children().is_empty())).then_some((literals, clauses))
}

/// A last clause that only says what is wrong matches no use that can run.
fn usable<'a>(clauses: &'a [Syntax<'a>], env: &Env<'a>) -> &'a [Syntax<'a>] {
    let complains = |clause: &'a Syntax<'a>| {
        let operator = clause.children().last().and_then(|result| env.head_word(result));
        matches!(operator, Some("syntax-violation" | "syntax-error" | "raise-syntax-error" | "error"))
    };
    &clauses[..clauses.len() - clauses.iter().rev().take_while(|clause| complains(clause)).count()]
}

pub(in crate::expand) fn is_made_of_templates<'a>(transformer: Form<'a>, env: &Env<'a>) -> bool {
    let is_rule = |clause: Form<'a>| match clause.list() {
        Some([pattern, result] | [pattern, _, result]) => {
            pattern.head().is_some() && template_of(result, env).is_some()
        }
        _ => false,
    };
    parts(transformer, env).is_some_and(|(_, clauses)| usable(clauses, env).iter().all(is_rule))
}

pub(super) fn rules<'a>(transformer: Form<'a>, is_written: bool, env: &mut Env<'a>) -> Expanded<'a, Vec<Rule<'a>>> {
    let unsupported = || Malformed::unsupported(transformer);
    let (literals, clauses) = parts(transformer, env).ok_or_else(unsupported)?;
    let literals =
        literals.list().and_then(|items| items.iter().map(Syntax::ident).collect()).ok_or_else(unsupported)?;
    let vocabulary = Vocabulary { ellipsis: None, literals, is_written, matches_head: true };
    let clauses = usable(clauses, env);
    let compile = |clause: Form<'a>| {
        let [pattern, fender @ .., result] = clause.children() else { return Err(unsupported()) };
        vocabulary.compile(pattern, fender.first(), template_of(result, env).ok_or_else(unsupported)?, env)
    };
    clauses.iter().map(compile).collect()
}
