//! `syntax-case`, `syntax`, `quasisyntax` and the forms that derive from them.
//!
//! They are known by their names wherever an implementation, or nothing that we can see, supplies those.

use std::rc::Rc;
use std::sync::LazyLock;

use schemeflow_syntax::{Forms, Number, parse, read};

use crate::core::{Constant, Expr, ExprId, VarId};
use crate::expand::evaluator::Obstacle;
use crate::expand::macros::procedural::SyntaxCase;
use crate::expand::macros::{Fuel, Macro};
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{BindingKind, Role, ScopeId};
use crate::expand::scopes::{Form, Ident, Meaning, Name, Syntax, SyntaxShape};
use crate::expand::staged::{Fragment, SyntaxOperation};
use crate::expand::walk::Expander;
use crate::implementations::{DERIVED_SYNTAX_FORMS, SyntaxProcedure};
use crate::source_map::Origin;

/// The core levels that each clause of a `syntax-case` puts around the next.
const LEVELS_PER_CLAUSE: usize = 5;

static DERIVED: LazyLock<Forms> = LazyLock::new(|| read(&parse(DERIVED_SYNTAX_FORMS)).0);

/// What stands in a template for an expression of `quasisyntax`: a name, how deep a list it is, and its value.
type Insertion<'a> = (Syntax<'a>, usize, ExprId);

impl<'a> Expander<'a> {
    /// The name of an identifier that may be one of the forms or procedures for transformers.
    fn supplied_name(&self, name: Name<'a>, scope: ScopeId) -> Option<&'a str> {
        let is_staged = self.is_staging();
        let Ok(binding) = self.env.resolve(name.ident, scope).map(|it| self.env.names.origin(it)) else {
            let word = self.env.name(name.ident);
            // Any procedure of an input may become a helper. A later input may define a procedure that it lacks.
            let is_for_helper = self.is_input() && SyntaxProcedure::named(word).is_none();
            let may_be_supplied =
                is_staged || is_for_helper || self.env.is_lenient(scope) || name.form.text().is_none();
            return may_be_supplied.then_some(word);
        };
        let is_unknown = matches!(self.env.meaning(binding), Meaning::Unknown | Meaning::UnknownValue);
        let own = &self.env.names.bindings[binding];
        (is_unknown && own.site.is_none()).then(|| &*self.env.arena.alloc_str(&own.name))
    }

    fn note_supplied(&mut self, name: Name<'a>, scope: ScopeId) {
        match self.env.resolve(name.ident, scope) {
            Ok(binding) => self.env.occurs(name.form, binding, Role::Use),
            Err(unbound) => self.env.occurs_unbound(name.form, unbound),
        }
    }

    /// A reference to a name that means nothing to the engines. To a transformer it may.
    pub(in crate::expand::walk) fn supplied_reference(&mut self, name: Name<'a>, scope: ScopeId) -> Option<ExprId> {
        let procedure = SyntaxProcedure::named(self.supplied_name(name, scope)?)?;
        self.note_supplied(name, scope);
        Some(self.staged(SyntaxOperation::Procedure(procedure), &[], None, name.form.origin))
    }

    /// A form whose operator means nothing to the engines, if it is one of these or a call of such a procedure.
    pub(in crate::expand::walk) fn supplied_form(
        &mut self,
        head: Name<'a>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> Option<ExprId> {
        let word = self.supplied_name(head, scope).filter(|_| form.list().is_some())?;
        let expanded = match (word, form.operands()) {
            ("syntax-case", [subject, literals, clauses @ ..]) => {
                self.syntax_case(form, subject, literals, clauses, scope).ok()?
            }
            ("syntax", [template]) => self.template(form, template, Vec::new(), scope),
            ("quasisyntax", [template]) => {
                let mut insertions = Vec::new();
                let template = self.env.arena.alloc(self.without_unsyntax(template, 0, &mut insertions, scope));
                self.template(form, template, insertions, scope)
            }
            ("with-ellipsis", [ellipsis, body @ ..]) => {
                let ellipsis = ellipsis.ident()?;
                let body: Vec<_> = body.iter().map(|part| self.with_usual_ellipsis(part, ellipsis)).collect();
                self.body(form, self.env.arena.alloc_slice_copy(&body), scope)
            }
            ("declare", _) if self.context.template_scope.is_some() => self.core.unspecified(form.derived()),
            (_, operands) if SyntaxProcedure::named(word).is_some() => {
                let (operator, operands) = (self.supplied_reference(head, scope)?, self.expressions(operands, scope));
                return Some(self.core.call(operator, operands, form.origin));
            }
            _ => {
                let (definition, site) = (self.derived_form(word)?, form.origin.site()?);
                let mut fuel = Fuel { spent: 0, available: self.budget.available(site) };
                let expansion = definition.rewrite(form, scope, site, &mut fuel, &mut self.env).ok()?;
                self.expression(self.env.arena.alloc(expansion), scope)
            }
        };
        self.note_supplied(head, scope);
        Some(expanded)
    }

    /// The form with `...` in place of another ellipsis, and with any `...` of its own escaped.
    fn with_usual_ellipsis(&mut self, form: Form<'a>, ellipsis: Ident) -> Syntax<'a> {
        let mut parts = || {
            let parts: Vec<_> = form.children().iter().map(|part| self.with_usual_ellipsis(part, ellipsis)).collect();
            &*self.env.arena.alloc_slice_copy(&parts)
        };
        let shape = match form.shape {
            SyntaxShape::List(_) => SyntaxShape::List(parts()),
            SyntaxShape::Dotted(_) => SyntaxShape::Dotted(parts()),
            SyntaxShape::Vector(_) => SyntaxShape::Vector(parts()),
            SyntaxShape::Identifier(ident) if ident == ellipsis => SyntaxShape::Identifier(self.env.intern("...")),
            _ if self.env.word(form) == Some("...") => {
                SyntaxShape::List(self.env.arena.alloc_slice_copy(&[*form, *form]))
            }
            other => other,
        };
        Syntax::new(shape, form.origin)
    }

    fn derived_form(&mut self, word: &str) -> Option<Rc<Macro<'a>>> {
        let is_it = |&&form: &&_| DERIVED.symbol(DERIVED.items(form)[1]).is_some_and(|name| name == word);
        let parts = DERIVED.items(*DERIVED.top_level().iter().find(is_it)?);
        let name = DERIVED.symbol(parts[1])?.as_str();
        if !self.staging.derived_forms.contains_key(name) {
            let rules = self.read_own(&DERIVED, parts[2]);
            let scope = self.env.prelude_scope(rules, None);
            let definition = Macro::of_rules(rules, scope, false, &mut self.env).ok().map(Rc::new);
            self.staging.derived_forms.insert(name, definition);
        }
        self.staging.derived_forms[name].clone()
    }

    /// Unknown code to the engines, which also gets the value of `beside`.
    pub(super) fn staged(
        &mut self,
        operation: SyntaxOperation,
        operands: &[VarId],
        beside: Option<ExprId>,
        origin: Origin,
    ) -> ExprId {
        let derived = if let Origin::Written(node) = origin { Origin::Derived(node) } else { origin };
        let reads: Vec<ExprId> = self.core.variables(operands, derived).into_iter().chain(beside).collect();
        let expr = self.core.unknown(&reads, origin);
        self.staging.staged.operations.insert(expr, (operation, operands.into()));
        expr
    }

    /// Gives the reason a name for code that a transformer cannot run, if this may be part of one.
    pub(in crate::expand::walk) fn name_unknown(&mut self, expr: ExprId, name: Name<'a>) {
        if self.is_staging() {
            let first = std::iter::successors(Some(expr), |&it| match &self.core.program.exprs[it] {
                Expr::Sequence(items) => items.first().copied(),
                Expr::If { test, .. } => Some(*test),
                _ => None,
            });
            let stop = SyntaxOperation::Stop(Obstacle::Unseen(Some(self.env.name(name.ident).into())));
            self.staging.staged.operations.entry(first.last().unwrap_or(expr)).or_insert((stop, Box::default()));
        }
    }

    fn fragment(&mut self, words: Syntax<'a>, form: Form<'a>, scope: ScopeId) -> Fragment {
        let pair = Syntax::new(SyntaxShape::List(self.env.arena.alloc_slice_copy(&[words, *form])), Origin::Prelude);
        // A helper's own variables do not exist where its result is used.
        let home = self.context.template_scope.unwrap_or(self.env.top(scope));
        let is_scratch = self.staging.is_scratch;
        let fragments = if is_scratch { &mut self.staging.scratch_fragments } else { &mut self.staging.fragments };
        fragments.push(Macro::opaque(self.env.arena.alloc(pair), home));
        let index = fragments.len() as u32 - 1;
        if is_scratch { Fragment::Scratch(index) } else { Fragment::Shared(index) }
    }

    fn syntax_case(
        &mut self,
        form: Form<'a>,
        subject: Form<'a>,
        literals: Form<'a>,
        clauses: &'a [Syntax<'a>],
        scope: ScopeId,
    ) -> OrMalformed<'a> {
        let parse = |clause: Form<'a>| match clause.list() {
            Some([pattern, tests @ .., result]) if tests.len() <= 1 => {
                Ok((clause, SyntaxCase::compile(literals, pattern, &mut self.env)?, tests.first(), result))
            }
            _ => Err(Malformed::unsupported(clause)),
        };
        let clauses = clauses.iter().map(parse).collect::<OrMalformed<Vec<_>>>()?;
        self.expect_depth(form, clauses.len() * LEVELS_PER_CLAUSE)?;
        let (origin, value) = (form.derived(), self.expression(subject, scope));
        let (subject, mut arms) = (self.core.new_variable("subject", origin), Vec::new());
        for (clause, case, fender, result) in &clauses {
            let inner = self.env.new_scope(scope, clause, clause.head());
            let bind = |&(name, depth): &(Name<'a>, usize)| {
                let variable = self.core.new_variable(self.env.name(name.ident), name.form.origin);
                let binding = self.bind(name, inner, BindingKind::PatternVariable, Meaning::Variable(variable));
                self.env.bindings[binding].expects_use = false;
                self.staging.depths.insert(variable, depth);
                variable
            };
            let variables: Box<[VarId]> = case.variables.iter().map(bind).collect();
            let pattern = self.fragment(*literals, &clause.children()[0], scope);
            arms.push(self.nested(clauses.len() * LEVELS_PER_CLAUSE, |this| {
                (
                    pattern,
                    variables,
                    fender.map(|fender| this.expression(fender, inner)),
                    this.expression(result, inner),
                )
            }));
        }
        let mut rest = self.staged(SyntaxOperation::Stop(Obstacle::NoClause), &[], None, origin);
        for (pattern, variables, fender, result) in arms.into_iter().rev() {
            let found = self.core.new_variable("found", origin);
            let part = |index: usize| {
                let index = self.core.constant(Constant::Number(Number::Integer(index as i64)), origin);
                let operands = [self.core.variable(found, origin), index];
                let (part, test, nothing) = (
                    self.core.call_builtin("vector-ref", operands, origin),
                    self.core.variable(found, origin),
                    self.core.unspecified(origin),
                );
                self.core.branch(test, part, nothing, origin)
            };
            let inits = (0..variables.len()).map(part).collect();
            let mut test = self.core.variable(found, origin);
            if let Some(fender) = fender {
                let no = self.core.constant(Constant::Boolean(false), origin);
                test = self.core.branch(test, fender, no, origin);
            }
            let body = self.core.branch(test, result, rest, origin);
            let body =
                if variables.is_empty() { body } else { self.core.emit(Expr::Let { variables, inits, body }, origin) };
            let attempt = self.staged(SyntaxOperation::Match(pattern), &[subject], None, origin);
            rest = self.core.let_one(found, attempt, body, origin);
        }
        Ok(self.core.let_one(subject, value, rest, form.origin))
    }

    fn template(
        &mut self,
        form: Form<'a>,
        template: Form<'a>,
        insertions: Vec<Insertion<'a>>,
        scope: ScopeId,
    ) -> ExprId {
        let origin = form.derived();
        let inserted: Box<[VarId]> = insertions.iter().map(|_| self.core.new_variable("inserted", origin)).collect();
        let mut holes: Vec<(Syntax<'a>, usize, VarId)> =
            insertions.iter().zip(&inserted).map(|(&(name, depth, _), &variable)| (name, depth, variable)).collect();
        let home = self.context.template_scope.unwrap_or(self.env.top(scope));
        let mut others = Vec::new();
        template.for_each_identifier(&mut |name, ident| {
            let hole = self.env.resolve(ident, scope).ok().and_then(|binding| match self.env.meaning(binding) {
                Meaning::Variable(variable) => Some((binding, variable, *self.staging.depths.get(&variable)?)),
                _ => None,
            });
            let Some((binding, variable, depth)) = hole else { return others.push(*name) };
            self.env.occurs(name, binding, Role::Use);
            holes.extend(holes.iter().all(|hole| hole.2 != variable).then_some((*name, depth, variable)));
        });
        let list =
            |items: &[Syntax<'a>]| Syntax::new(SyntaxShape::List(self.env.arena.alloc_slice_copy(items)), origin);
        let (names, others) = (list(&Vec::from_iter(holes.iter().map(|hole| hole.0))), list(&others));
        let operation =
            SyntaxOperation::Build(self.fragment(names, template, scope), holes.iter().map(|hole| hole.1).collect());
        others.children().iter().for_each(|name| self.usage.note_unexpanded(name, home));
        // A transformer's templates speak at each use that stays opaque. A helper's may be filled in by any macro.
        let is_of_helper = !self.is_staging();
        let mentions = is_of_helper.then(|| self.helper_template(template, origin, home));
        let operands: Vec<VarId> = holes.iter().map(|hole| hole.2).collect();
        let whole = if inserted.is_empty() { form.origin } else { origin };
        let body = self.staged(operation, &operands, mentions, whole);
        if inserted.is_empty() {
            return body;
        }
        let inits = insertions.into_iter().map(|(.., value)| value).collect();
        self.core.emit(Expr::Let { variables: inserted, inits, body }, form.origin)
    }

    /// The template with a fresh name for each `unsyntax`. `level` counts the `quasisyntax` forms inside it.
    fn without_unsyntax(
        &mut self,
        form: Form<'a>,
        level: usize,
        found: &mut Vec<Insertion<'a>>,
        scope: ScopeId,
    ) -> Syntax<'a> {
        let level = match (self.env.head_word(form), form.list()) {
            (Some("unsyntax"), Some([_, value])) if level == 0 => return self.insertion(value, 0, found, scope),
            (Some("unsyntax" | "unsyntax-splicing"), _) => level.saturating_sub(1),
            (Some("quasisyntax"), _) => level + 1,
            _ if form.children().is_empty() => return *form,
            _ => level,
        };
        let (children, mut items, mut is_dotted) =
            (form.children(), Vec::new(), matches!(form.shape, SyntaxShape::Dotted(_)));
        for (index, child) in children.iter().enumerate() {
            match (self.env.head_word(child), child.operands()) {
                // `(a . #,b)` reads as `(a unsyntax b)`.
                _ if level == 0
                    && index > 0
                    && index + 2 == children.len()
                    && form.list().is_some()
                    && self.env.word(child) == Some("unsyntax") =>
                {
                    items.push(self.insertion(&children[index + 1], 0, found, scope));
                    is_dotted = true;
                    break;
                }
                (Some("unsyntax"), values) if level == 0 => {
                    items.extend(values.iter().map(|value| self.insertion(value, 0, found, scope)));
                }
                (Some("unsyntax-splicing"), values) if level == 0 => {
                    let ellipsis = Syntax::new(SyntaxShape::Identifier(self.env.intern("...")), Origin::Prelude);
                    items.extend(values.iter().flat_map(|value| [self.insertion(value, 1, found, scope), ellipsis]));
                }
                _ => items.push(self.without_unsyntax(child, level, found, scope)),
            }
        }
        let items = self.env.arena.alloc_slice_copy(&items);
        let shape = match form.shape {
            SyntaxShape::Vector(_) => SyntaxShape::Vector(items),
            _ if is_dotted => SyntaxShape::Dotted(items),
            _ => SyntaxShape::List(items),
        };
        Syntax::new(shape, form.origin)
    }

    fn insertion(
        &mut self,
        value: Form<'a>,
        depth: usize,
        found: &mut Vec<Insertion<'a>>,
        scope: ScopeId,
    ) -> Syntax<'a> {
        let name = Syntax::new(SyntaxShape::Identifier(self.env.fresh("inserted")), Origin::Prelude);
        found.push((name, depth, self.nested(2, |this| this.expression(value, scope))));
        name
    }
}
