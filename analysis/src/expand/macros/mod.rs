//! Defining and using macros. Only `syntax-rules` is run: the user's own code never is.

mod pattern;
mod template;

use std::rc::Rc;

use pattern::{Matcher, Pattern, PatternCompiler};
use template::Template;

use super::body::{Body, Item};
use super::limits::{DEPTH_LIMIT, FUEL_PER_ADDED_DATUM, Refusal};
use super::problems::{Expanded, Malformed};
use super::scope::{Ident, Meaning, Name};
use super::syntax::{Form, Syntax};
use super::{BindingId, BindingKind, Expander, Keyword, Role, ScopeId};
use crate::core::dense_id;
use crate::source_map::Node;

dense_id!(MacroId);

/// What one step of expansion costs beside its matching and building.
const FUEL_PER_STEP: usize = 10;

pub(super) struct Macro<'a> {
    /// The transformer as written.
    pub(super) source: Form<'a>,
    pub(super) scope: ScopeId,
    /// Nothing, if the transformer is not `syntax-rules`.
    rules: Option<Vec<Rule<'a>>>,
}

struct Rule<'a> {
    pattern: Pattern<'a>,
    variable_count: usize,
    template: Template<'a>,
}

pub(super) enum Step<'a> {
    Expanded(Form<'a>),
    Opaque,
    /// A limit was passed, so this attempt will be thrown away.
    Abandoned,
}

/// The identifiers that have a special role in one `syntax-rules`.
struct Vocabulary {
    /// Nothing for the usual `...`.
    ellipsis: Option<Ident>,
    literals: Vec<Ident>,
    /// Whether its pattern variables are the user's own names, not those of another macro's expansion.
    is_written: bool,
}

impl Macro<'_> {
    pub(super) fn is_opaque(&self) -> bool {
        self.rules.is_none()
    }
}

impl Vocabulary {
    fn is_ellipsis<'a>(&self, form: Form<'a>, expander: &Expander<'a>) -> bool {
        form.ident().is_some_and(|ident| {
            self.ellipsis.map_or(expander.name(ident) == "...", |ellipsis| ellipsis == ident)
                && !self.literals.contains(&ident)
        })
    }
}

impl<'a> Expander<'a> {
    pub(super) fn scan_macro_definition(
        &mut self,
        keyword: Keyword,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut Body<'a>,
    ) -> Expanded<'a, ()> {
        let [target, rest @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let name = self.expect_name(target.head().unwrap_or(target))?;
        let meaning = match (keyword, rest) {
            _ if self.context.is_broken => self.new_macro(form, None, scope),
            (Keyword::DefineSyntax, [transformer]) if target.ident().is_some() => self.transformer(transformer, scope),
            (Keyword::DefineSyntaxRule, [.., template]) if target.head().is_some() => {
                let vocabulary =
                    Vocabulary { ellipsis: None, literals: Vec::new(), is_written: form.written().is_some() };
                let rule = self.compile_rule(target, template, &vocabulary)?;
                self.new_macro(template, Some(vec![rule]), scope)
            }
            (Keyword::DefineSyntax, _) if target.ident().is_some() => return Err(Malformed::shape(form)),
            _ => self.new_macro(form, None, scope),
        };
        self.define(name, form, BindingKind::Macro, meaning, body);
        if let Meaning::Macro(id) = meaning
            && self.macros[id].is_opaque()
            && self.macros[id].scope == scope
        {
            // The transformer is code, and may call the program's procedures.
            self.push_item(Item::Transformer, self.macros[id].source, scope, body);
        }
        Ok(())
    }

    /// Binds the macros of a `let-syntax` or `letrec-syntax`, and gives the scope of its body.
    pub(super) fn bind_macros(&mut self, form: Form<'a>, is_recursive: bool, scope: ScopeId) -> Expanded<'a, ScopeId> {
        let [list, ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let parse = |pair: Form<'a>| match pair.list() {
            Some([name, transformer]) => Ok((self.expect_name(name)?, transformer)),
            _ => Err(Malformed::new(pair, "expected a macro, as in (name (syntax-rules ...))")),
        };
        let pairs = self.binding_list(list)?.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        let inner = self.new_scope(scope, form, None);
        for (name, transformer) in pairs {
            let meaning = self.transformer(transformer, if is_recursive { inner } else { scope });
            self.bind(name, inner, BindingKind::Macro, meaning);
        }
        Ok(inner)
    }

    fn new_macro(&mut self, source: Form<'a>, rules: Option<Vec<Rule<'a>>>, scope: ScopeId) -> Meaning {
        self.note_unexpanded(source, scope);
        Meaning::Macro(self.macros.push(Rc::new(Macro { source, scope, rules })))
    }

    fn transformer(&mut self, mut form: Form<'a>, scope: ScopeId) -> Meaning {
        if let Some(alias @ (Meaning::Keyword(_) | Meaning::Macro(_))) = self.meaning_of(form, scope) {
            self.note_unexpanded(form, scope);
            return alias;
        }
        let mut rules = None;
        while let Some(head) = form.head().and_then(Name::of) {
            let Ok(binding) = self.resolve(head.ident, scope) else { break };
            match self.meaning(binding) {
                Meaning::Macro(id) => {
                    let Step::Expanded(expansion) = self.expand_macro(id, binding, form, scope) else { break };
                    form = expansion;
                    continue;
                }
                Meaning::Keyword(Keyword::SyntaxRules) => {
                    self.occurs(head.form, binding, Role::Use);
                    let compiled = self.compile_rules(form);
                    rules =
                        compiled.map_err(|error| self.report_malformed(Keyword::SyntaxRules, form, error, scope)).ok();
                }
                _ => {}
            }
            break;
        }
        self.new_macro(form, rules, scope)
    }

    fn compile_rules(&mut self, form: Form<'a>) -> Expanded<'a, Vec<Rule<'a>>> {
        let (ellipsis, literals, rules) = match form.list() {
            Some([_, ellipsis, literals, rules @ ..]) if ellipsis.ident().is_some() => {
                (ellipsis.ident(), literals, rules)
            }
            Some([_, literals, rules @ ..]) => (None, literals, rules),
            _ => return Err(Malformed::shape(form)),
        };
        let literals = literals.list().and_then(|items| items.iter().map(Syntax::ident).collect());
        let literals = literals.ok_or(Malformed::shape(form))?;
        let vocabulary = Vocabulary { ellipsis, literals, is_written: form.written().is_some() };
        // Guile allows a documentation string before the rules.
        let has_doc = rules.first().is_some_and(|first| self.string_of(first).is_some());
        let compile = |rule: Form<'a>| match rule.list() {
            Some([pattern, template]) if pattern.head().is_some() => self.compile_rule(pattern, template, &vocabulary),
            _ => Err(Malformed::new(rule, "expected a rule, as in ((_ pattern ...) template)")),
        };
        rules[usize::from(has_doc)..].iter().map(compile).collect()
    }

    fn compile_rule(
        &mut self,
        pattern: Form<'a>,
        template: Form<'a>,
        vocabulary: &Vocabulary,
    ) -> Expanded<'a, Rule<'a>> {
        let mut compiler = PatternCompiler::new(self, vocabulary);
        let pattern = compiler.compile_use(pattern)?;
        let variables = compiler.variables;
        let template = Template::compile(template, &variables, vocabulary, self)?;
        Ok(Rule { pattern, variable_count: variables.len(), template })
    }

    /// One step of expanding `form`, whose head is `binding`.
    pub(super) fn expand_macro(&mut self, id: MacroId, binding: BindingId, form: Form<'a>, scope: ScopeId) -> Step<'a> {
        let definition = Rc::clone(&self.macros[id]);
        let (Some(rules), Some(site), Some(head)) = (&definition.rules, form.origin.site(), form.head()) else {
            return Step::Opaque;
        };
        if self.plan.is_last || self.plan.refused.contains_key(&site) {
            let refusal = self.plan.refused.get(&site).copied().unwrap_or(Refusal::ProgramOutOfFuel);
            self.limit_error(form, refusal.message());
            return Step::Opaque;
        }
        if self.next_plan.refused.contains_key(&site) {
            return Step::Abandoned;
        }
        (self.poll)();
        let mut fuel = Fuel { spent: FUEL_PER_STEP, available: self.budget.available(site) };
        let result = self.apply_rules(rules, definition.scope, form, scope, site, &mut fuel);
        let added = result.as_ref().map_or(0, |expansion| expansion.size.saturating_sub(form.size) as usize);
        if let Err(refusal) = self.budget.spend_on_macro(site, fuel.spent + added * FUEL_PER_ADDED_DATUM) {
            return self.refuse(site, refusal);
        }
        match result {
            Ok(expansion) if usize::from(expansion.height) > DEPTH_LIMIT => self.refuse(site, Refusal::TooDeep),
            Ok(expansion) => {
                self.occurs(head, binding, Role::Use);
                self.note_unexpanded(form, scope);
                Step::Expanded(self.arena.alloc(expansion))
            }
            Err(problem) => {
                self.misused_macro(form, binding, problem, scope);
                Step::Opaque
            }
        }
    }

    pub(super) fn refuse(&mut self, site: Node, refusal: Refusal) -> Step<'a> {
        self.next_plan.refused.entry(site).or_insert(refusal);
        Step::Abandoned
    }

    fn apply_rules(
        &mut self,
        rules: &[Rule<'a>],
        home: ScopeId,
        form: Form<'a>,
        scope: ScopeId,
        site: Node,
        fuel: &mut Fuel,
    ) -> Result<Syntax<'a>, &'static str> {
        for rule in rules {
            let matcher = Matcher { expander: self, home, scope, site, fuel };
            if let Some(matches) = matcher.run(&rule.pattern, rule.variable_count, form) {
                return rule.template.instantiate(&matches, home, site, fuel, self);
            }
        }
        Err("matches none of its rules")
    }
}

/// The work of one step.
struct Fuel {
    spent: usize,
    available: usize,
}

impl Fuel {
    /// Whether there was enough.
    fn spend(&mut self, amount: usize) -> bool {
        self.spent += amount;
        self.spent <= self.available
    }
}
