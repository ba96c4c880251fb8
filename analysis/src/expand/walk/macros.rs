//! Defining and using macros.

use std::rc::Rc;

use super::Expander;
use super::body::{Item, ScannedBody};
use crate::expand::evaluator::Obstacle;
use crate::expand::keyword::Keyword;
use crate::expand::limits::{DEPTH_LIMIT, FUEL_PER_ADDED_DATUM, WhyUnexpanded};
use crate::expand::macros::{Fuel, Macro};
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{BindingId, BindingKind, Role, ScopeId};
use crate::expand::scopes::{Form, MacroId, Meaning, Name};
use crate::source_map::Node;

/// What one step of expansion costs beside its matching and building.
const FUEL_PER_STEP: usize = 10;

pub(super) enum MacroStep<'a> {
    Expanded(Form<'a>),
    Opaque,
    /// A limit was passed, so this attempt will be thrown away.
    Abandoned,
}

impl<'a> Expander<'a> {
    pub(super) fn scan_macro_definition(
        &mut self,
        keyword: Keyword,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let [target, rest @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let name = expect_name(target.head().unwrap_or(target))?;
        let is_rivalled = body.home == self.env.top(scope) && self.world.is_unsure(self.env.name(name.ident));
        let meaning = match (keyword, rest) {
            // Where the definition may not be taken, the name may mean another macro.
            _ if self.context.is_broken || body.is_optional(self.context) || is_rivalled => {
                self.new_macro(Macro::opaque(form, scope))
            }
            (Keyword::DefineSyntax, [transformer]) if target.ident().is_some() => self.transformer(transformer, scope),
            (Keyword::DefineSyntaxRule, [.., template]) if target.head().is_some() => {
                let definition = Macro::of_one_rule(target, template, scope, form.written().is_some(), &mut self.env)?;
                self.new_macro(definition)
            }
            (Keyword::DefineSyntax, _) if target.ident().is_some() => return Err(Malformed::shape(form)),
            (Keyword::DefineSyntax | Keyword::DefineMacro, _) => self.procedural_macro(Some(keyword), form, scope),
            _ => self.new_macro(Macro::opaque(form, scope)),
        };
        self.define(name, form, BindingKind::Macro, meaning, body);
        if let Meaning::Macro(id) = meaning
            && self.macros.is_opaque(id)
            && let Ok(definition) = self.macros.own(id)
            && definition.description(&self.env).is_none()
            && definition.scope == scope
        {
            // The transformer is code, and may call the program's procedures.
            self.push_item(Item::Transformer(id), definition.source, scope, body);
        }
        Ok(())
    }

    fn macro_bindings(&self, form: Form<'a>) -> OrMalformed<'a, Vec<(Name<'a>, Form<'a>)>> {
        let [list, ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let parse = |pair: Form<'a>| match pair.list() {
            Some([name, transformer]) => Ok((expect_name(name)?, transformer)),
            _ => Err(Malformed::new(pair, "expected a macro, as in (name (syntax-rules ...))")),
        };
        self.binding_list(list)?.iter().map(parse).collect()
    }

    pub(super) fn syntax_parameterize(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let parameter = |(name, transformer): (Name<'a>, Form<'a>)| {
            let binding = self.env.resolve(name.ident, scope).ok()?;
            let Meaning::Macro(id) = self.env.bindings[self.env.names.origin(binding)].meaning else { return None };
            Some((name, binding, id, transformer))
        };
        let parameters: Option<Vec<_>> = self.macro_bindings(form)?.into_iter().map(parameter).collect();
        let mut meanings = Vec::new();
        for (name, binding, id, transformer) in parameters.ok_or(Malformed::unsupported(form))? {
            self.env.occurs(name.form, binding, Role::Use);
            meanings.push((id, self.transformer(transformer, scope)));
        }
        let outer = self.env.parameterized.len();
        self.env.parameterized.extend(meanings);
        let body = self.body(form, &form.operands()[1..], scope);
        self.env.parameterized.truncate(outer);
        Ok(self.core.sequence(vec![body], form.origin))
    }

    /// Binds the macros of a `let-syntax` or `letrec-syntax`, and gives the scope of its body.
    pub(super) fn bind_macros(
        &mut self,
        form: Form<'a>,
        is_recursive: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a, ScopeId> {
        let pairs = self.macro_bindings(form)?;
        let inner = self.env.new_scope(scope, form, None);
        for (name, transformer) in pairs {
            let meaning = self.transformer(transformer, if is_recursive { inner } else { scope });
            self.bind(name, inner, BindingKind::Macro, meaning);
        }
        Ok(inner)
    }

    fn new_macro(&mut self, definition: Macro<'a>) -> Meaning {
        self.usage.note_unexpanded(definition.source, definition.scope);
        Meaning::Macro(self.macros.define(definition))
    }

    pub(super) fn macro_definition(&mut self, id: MacroId) -> Rc<Macro<'a>> {
        let Some(((forms, node), catalogue)) = id.as_hosted() else {
            return self.with_loader(|loader| loader.definition(id));
        };
        if !self.macros.hosted.contains_key(&id) {
            let form = self.read_own(forms, node);
            let scope = self.env.prelude_scope(form, Some(catalogue));
            let Ok(definition) = Macro::of_rules(form, scope, false, &mut self.env) else {
                unreachable!("our own macros are well formed")
            };
            self.macros.hosted.insert(id, Rc::new(definition));
        }
        Rc::clone(&self.macros.hosted[&id])
    }

    fn transformer(&mut self, mut form: Form<'a>, scope: ScopeId) -> Meaning {
        if let Some(alias @ (Meaning::Keyword(_) | Meaning::Macro(_))) = self.env.meaning_of(form, scope) {
            self.usage.note_unexpanded(form, scope);
            return alias;
        }
        let mut rules = None;
        while let Some(head) = form.head().and_then(Name::of) {
            let Ok(binding) = self.env.resolve(head.ident, scope) else { break };
            match self.env.meaning(binding) {
                Meaning::Macro(id) => {
                    let MacroStep::Expanded(expansion) = self.expand_macro(id, binding, form, scope) else { break };
                    form = expansion;
                    continue;
                }
                Meaning::Keyword(Keyword::SyntaxRules) => {
                    self.env.occurs(head.form, binding, Role::Use);
                    let compiled = Macro::of_rules(form, scope, form.written().is_some(), &mut self.env);
                    rules =
                        compiled.map_err(|error| self.report_malformed(Keyword::SyntaxRules, form, error, scope)).ok();
                }
                _ => {}
            }
            break;
        }
        match rules {
            Some(rules) => self.new_macro(rules),
            None => self.procedural_macro(None, form, scope),
        }
    }

    fn procedural_macro(&mut self, definer: Option<Keyword>, form: Form<'a>, scope: ScopeId) -> Meaning {
        let id = self.macros.define(Macro::opaque(form, scope));
        self.usage.note_unexpanded(form, scope);
        self.note_transformer(id, definer, form, scope);
        Meaning::Macro(id)
    }

    /// One step of expanding `form`, whose head is `binding`.
    pub(super) fn expand_macro(
        &mut self,
        id: MacroId,
        binding: BindingId,
        form: Form<'a>,
        scope: ScopeId,
    ) -> MacroStep<'a> {
        form.head().and_then(Name::of).map_or(MacroStep::Opaque, |head| self.expand_use(id, binding, head, form, scope))
    }

    /// The same for any form in which `keyword` names the macro: also the name alone, or an assignment of it.
    pub(super) fn expand_use(
        &mut self,
        id: MacroId,
        binding: BindingId,
        keyword: Name<'a>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> MacroStep<'a> {
        let (definition, is_procedural) = (self.macro_definition(id), self.is_procedural(id));
        let (true, Some(site)) = (is_procedural || !definition.is_opaque(), form.origin.site()) else {
            return MacroStep::Opaque;
        };
        if self.task.refusals.is_total || self.task.refusals.uses.contains_key(&site) {
            match self.task.refusals.uses.get(&site).copied().unwrap_or(WhyUnexpanded::ProgramOutOfFuel) {
                refusal if !is_procedural && refusal != WhyUnexpanded::OfTransformer => {
                    self.limit_error(form, refusal.message())
                }
                _ => self.note_transformed(keyword, form, Some(&Obstacle::OutOfFuel)),
            }
            return MacroStep::Opaque;
        }
        if self.newly_refused.contains_key(&site) {
            return MacroStep::Abandoned;
        }
        if self.context.opaque_depth > 0 && !self.budget.allows_guess(site) {
            return MacroStep::Opaque;
        }
        (self.core.poll)();
        let mut fuel = Fuel { spent: FUEL_PER_STEP, available: self.budget.available(site) };
        let is_operator = form.head().is_some_and(|head| std::ptr::eq(head, keyword.form));
        let result = match is_procedural.then(|| self.transform(id, keyword, form, scope, site)) {
            None => definition.rewrite(form, scope, site, &mut fuel, &mut self.env).map_err(str::to_owned),
            Some(Ok(expansion)) => Ok(expansion),
            Some(Err(Obstacle::NoClause)) if is_operator => Err("matches none of its rules".to_owned()),
            Some(Err(Obstacle::Complains(message))) if is_operator => Err(format!("is refused: {message}")),
            Some(Err(_)) => return MacroStep::Opaque,
        };
        let added = result.as_ref().map_or(0, |expansion| expansion.size.saturating_sub(form.size) as usize);
        if let Err(refusal) = self.budget.spend_on_macro(site, fuel.spent + added * FUEL_PER_ADDED_DATUM) {
            return self.refuse(site, refusal);
        }
        match result {
            Ok(expansion) if usize::from(expansion.height) > DEPTH_LIMIT => self.refuse(site, WhyUnexpanded::TooDeep),
            Ok(expansion) => {
                self.env.occurs(keyword.form, binding, Role::Use);
                self.usage.note_unexpanded(form, scope);
                let expansion = &*self.env.arena.alloc(expansion);
                if self.records_steps {
                    self.steps.record(form, scope, expansion);
                }
                MacroStep::Expanded(expansion)
            }
            Err(problem) => {
                self.misused_macro(form, binding, &problem, scope);
                MacroStep::Opaque
            }
        }
    }

    pub(super) fn refuse(&mut self, site: Node, refusal: WhyUnexpanded) -> MacroStep<'a> {
        let refusal = if self.staging.sites.contains(&site) { WhyUnexpanded::OfTransformer } else { refusal };
        self.newly_refused.entry(site).or_insert(refusal);
        MacroStep::Abandoned
    }
}
