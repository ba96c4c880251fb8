//! Rewrites the use of a macro: by its `syntax-rules`, or in `procedural` by running its transformer.

mod pattern;
pub(super) mod procedural;
mod template;

use pattern::{Matcher, Pattern, PatternCompiler};
use template::Template;

use super::malformed::{Malformed, OrMalformed};
use super::names::ScopeId;
use super::scopes::{Form, Ident, NameEnv, Syntax, SyntaxShape};
use crate::source_map::{Node, Origin};

pub(super) struct Macro<'a> {
    /// The transformer as written, or the template of a macro with one rule.
    pub(super) source: Form<'a>,
    /// The pattern of a macro with one rule.
    pub(super) pattern: Option<Form<'a>>,
    pub(super) scope: ScopeId,
    /// Nothing, if it has a transformer in their place, or we cannot tell.
    rules: Option<Vec<Rule<'a>>>,
}

struct Rule<'a> {
    pattern: Pattern<'a>,
    variable_count: usize,
    template: Template<'a>,
}

/// The identifiers that have a special role in one `syntax-rules`.
struct RuleWords {
    /// Nothing for the usual `...`.
    ellipsis: Option<Ident>,
    literals: Vec<Ident>,
    /// Whether its pattern variables are names that the user wrote in this unit.
    is_written: bool,
}

/// The work of one step.
pub(super) struct Fuel {
    pub(super) spent: usize,
    pub(super) available: usize,
}

impl<'a> Macro<'a> {
    /// One that has no rules.
    pub(super) fn opaque(source: Form<'a>, scope: ScopeId) -> Self {
        Self { source, pattern: None, scope, rules: None }
    }

    pub(super) fn of_rules(
        form: Form<'a>,
        scope: ScopeId,
        is_written: bool,
        env: &mut NameEnv<'a>,
    ) -> OrMalformed<'a, Self> {
        let (ellipsis, literals, rules) = match form.list() {
            Some([_, ellipsis, literals, rules @ ..]) if ellipsis.ident().is_some() => {
                (ellipsis.ident(), literals, rules)
            }
            Some([_, literals, rules @ ..]) => (None, literals, rules),
            _ => return Err(Malformed::shape(form)),
        };
        let literals = literals.list().and_then(|items| items.iter().map(Syntax::ident).collect());
        let vocabulary = RuleWords { ellipsis, literals: literals.ok_or(Malformed::shape(form))?, is_written };
        // Guile allows a documentation string before the rules.
        let has_doc = rules.first().is_some_and(|first| matches!(first.shape, SyntaxShape::Constant(_)));
        let compile = |rule: Form<'a>| match rule.list() {
            Some([pattern, template]) if pattern.head().is_some() => vocabulary.compile(pattern, template, env),
            _ => Err(Malformed::new(rule, "expected a rule, as in ((_ pattern ...) template)")),
        };
        let rules = rules[usize::from(has_doc)..].iter().map(compile).collect::<Result<_, _>>()?;
        Ok(Self { source: form, pattern: None, scope, rules: Some(rules) })
    }

    pub(super) fn of_one_rule(
        pattern: Form<'a>,
        template: Form<'a>,
        scope: ScopeId,
        is_written: bool,
        env: &mut NameEnv<'a>,
    ) -> OrMalformed<'a, Self> {
        let rule = RuleWords { ellipsis: None, literals: Vec::new(), is_written }.compile(pattern, template, env)?;
        Ok(Self { source: template, pattern: Some(pattern), scope, rules: Some(vec![rule]) })
    }

    /// What a record type's name stands for: its sort, and the procedures that other forms need.
    pub(super) fn description(&self, env: &NameEnv<'a>) -> Option<(&'a str, &'a [Syntax<'a>])> {
        let SyntaxShape::Directive(sort) = self.source.head().filter(|_| self.is_opaque())?.shape else { return None };
        Some((env.name(sort), self.source.operands()))
    }

    pub(super) fn is_opaque(&self) -> bool {
        self.rules.is_none()
    }

    /// One step of expanding `form`, which stands in `scope`, for the outermost use `site`.
    pub(super) fn rewrite(
        &self,
        form: Form<'a>,
        scope: ScopeId,
        site: Node,
        fuel: &mut Fuel,
        env: &mut NameEnv<'a>,
    ) -> Result<Syntax<'a>, &'static str> {
        for rule in self.rules.iter().flatten() {
            let matcher = Matcher { env, home: self.scope, scope, site, fuel };
            if let Some(matches) = matcher.run(&rule.pattern, rule.variable_count, form) {
                let expansion = rule.template.instantiate(&matches, self.scope, site, fuel, env)?;
                // One of our own macros stands for its use, as a special form does.
                let is_ours = self.source.origin == Origin::Prelude && rule.template.is_list();
                return Ok(if is_ours { Syntax { origin: form.origin, ..expansion } } else { expansion });
            }
        }
        Err("matches none of its rules")
    }
}

impl RuleWords {
    fn is_ellipsis<'a>(&self, form: Form<'a>, env: &NameEnv<'a>) -> bool {
        form.ident().is_some_and(|ident| {
            self.ellipsis.map_or(env.name(ident) == "...", |ellipsis| ellipsis == ident)
                && !self.literals.contains(&ident)
        })
    }

    fn compile<'a>(&self, pattern: Form<'a>, template: Form<'a>, env: &mut NameEnv<'a>) -> OrMalformed<'a, Rule<'a>> {
        let mut compiler = PatternCompiler::new(env, self);
        let pattern = compiler.compile_use(pattern)?;
        let variables = compiler.variables;
        let template = Template::compile(template, &variables, self, env)?;
        Ok(Rule { pattern, variable_count: variables.len(), template })
    }
}

impl Fuel {
    /// Whether there was enough.
    fn spend(&mut self, amount: usize) -> bool {
        self.spent += amount;
        self.spent <= self.available
    }
}
