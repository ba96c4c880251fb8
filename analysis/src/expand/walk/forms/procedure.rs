//! `lambda` and its relatives.

use super::options::OptionalParameters;
use crate::core::{Clause, Expr, ExprId, LambdaId, VarId};
use crate::expand::limits::MAX_ARGUMENTS;
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Form, Name, Syntax};
use crate::expand::walk::Expander;

/// The core levels that a procedure puts around its body.
const LEVELS_PER_PROCEDURE: usize = 3;

pub(in crate::expand::walk) struct Formals<'a> {
    /// The list that they are written in.
    form: Form<'a>,
    pub(super) required: Vec<Name<'a>>,
    pub(super) options: Option<OptionalParameters<'a>>,
    pub(super) rest: Option<Name<'a>>,
}

/// The `(name parameter ...) body ...` of a definition.
pub(in crate::expand::walk) struct ProcedureHead<'a> {
    pub(super) name: Name<'a>,
    /// More than one for a curried definition, outermost procedure first.
    pub(super) formals: Vec<Formals<'a>>,
    pub(super) body: &'a [Syntax<'a>],
}

impl<'a> Formals<'a> {
    pub(super) fn fixed(form: Form<'a>, required: Vec<Name<'a>>) -> Self {
        Self { form, required, options: None, rest: None }
    }

    fn levels(&self) -> usize {
        self.options.as_ref().map_or(0, OptionalParameters::levels)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Name<'a>> {
        self.required.iter().copied().chain(self.rest)
    }
}

impl<'a> Expander<'a> {
    pub(super) fn parse_plain_formals(&self, form: Form<'a>) -> OrMalformed<'a, Formals<'a>> {
        let formals = self.parse_formals(form, 0, false)?;
        if formals.options.is_some() {
            Err(Malformed::new(form, "only plain names can stand here"))
        } else {
            Ok(formals)
        }
    }

    /// The parameters of `form` after its first `skip` items.
    fn parse_formals(&self, form: Form<'a>, skip: usize, has_options: bool) -> OrMalformed<'a, Formals<'a>> {
        let (items, tail) = form.items_and_tail();
        if items.len() > MAX_ARGUMENTS {
            return Err(Malformed::limit(form, format!("this list is past the limit of {MAX_ARGUMENTS} parameters")));
        }
        let mut formals = Formals::fixed(form, Vec::with_capacity(items.len()));
        formals.rest = tail.map(|tail| expect_name(tail)).transpose()?;
        let items = &items[skip..];
        let plain = items.iter().take_while(|item| !self.starts_options(item, has_options)).count();
        formals.required = items[..plain].iter().map(|item| expect_name(item)).collect::<Result<_, _>>()?;
        if plain < items.len() {
            self.parse_options(&items[plain..], &mut formals)?;
        }
        self.expect_depth(form, formals.levels())?;
        Ok(formals)
    }

    fn allows_options(&self, is_starred: bool, scope: ScopeId) -> bool {
        is_starred || self.env.is_lenient(scope)
    }

    pub(super) fn parse_signature(
        &self,
        mut target: Form<'a>,
        body: &'a [Syntax<'a>],
        is_starred: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a, ProcedureHead<'a>> {
        let mut formals = Vec::with_capacity(1);
        while let Some(head) = target.head() {
            formals.push(self.parse_formals(target, 1, self.allows_options(is_starred, scope))?);
            target = head;
        }
        formals.reverse();
        self.expect_depth(target, formals.iter().map(|formals| formals.levels() + LEVELS_PER_PROCEDURE).sum())?;
        Ok(ProcedureHead { name: expect_name(target)?, formals, body })
    }

    pub(in crate::expand::walk) fn lambda_form(
        &mut self,
        form: Form<'a>,
        is_starred: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a> {
        let [formals, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let formals = self.parse_formals(formals, 0, self.allows_options(is_starred, scope))?;
        let lambda = self.procedure(form, &[formals], body, scope);
        Ok(self.core.emit(Expr::Lambda(lambda), form.origin))
    }

    pub(in crate::expand::walk) fn named_lambda(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [target, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let name = target.head().and_then(Name::of).ok_or(Malformed::shape(form))?;
        let formals = self.parse_formals(target, 1, false)?;
        let lambda = self.procedure(form, &[formals], body, scope);
        let value = self.core.emit(Expr::Lambda(lambda), form.origin);
        self.core.name_lambda(value, self.env.name(name.ident));
        Ok(value)
    }

    pub(in crate::expand::walk) fn case_lambda(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let parse = |clause: Form<'a>| match clause.list() {
            Some([formals, body @ ..]) => Ok((clause, self.parse_plain_formals(formals)?, body)),
            _ => Err(Malformed::shape(clause)),
        };
        // Guile lets it start with its documentation.
        let is_text = |first: &Syntax| self.core.string_of(first).is_some() && self.env.is_lenient(scope);
        let skipped = usize::from(form.operands().first().is_some_and(is_text));
        let parsed = form.operands()[skipped..].iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        let clauses = parsed.iter().map(|(clause, formals, body)| {
            self.clause(clause, formals, scope, |this, inner| this.body(clause, body, inner))
        });
        let clauses = clauses.collect();
        let lambda = self.core.new_lambda(clauses, form.origin);
        Ok(self.core.emit(Expr::Lambda(lambda), form.origin))
    }

    /// A procedure that the user wrote. With several `formals`, each returns the procedure of the next.
    pub(super) fn procedure(
        &mut self,
        form: Form<'a>,
        formals: &[Formals<'a>],
        body: &'a [Syntax<'a>],
        scope: ScopeId,
    ) -> LambdaId {
        let clause = self.clause(form, &formals[0], scope, |this, inner| {
            if formals.len() == 1 {
                return this.body(form, body, inner);
            }
            let lambda = this.procedure(form, &formals[1..], body, inner);
            this.core.emit(Expr::Lambda(lambda), form.derived())
        });
        let lambda = self.core.new_lambda([clause].into(), form.origin);
        let names = formals[0].options.as_ref().map(|options| self.option_names(formals[0].required.len(), options));
        self.core.program.lambdas[lambda].options = names.map(Box::new);
        lambda
    }

    fn clause(
        &mut self,
        form: Form<'a>,
        formals: &Formals<'a>,
        scope: ScopeId,
        body: impl FnOnce(&mut Self, ScopeId) -> ExprId,
    ) -> Clause {
        let inner = self.env.new_scope(scope, form, Some(formals.form));
        let mut clause = self.nested(LEVELS_PER_PROCEDURE, |this| {
            if let Some(options) = &formals.options {
                return this.clause_with_options(form, formals, options, inner, body);
            }
            let parameters = this.bind_formals(formals, BindingKind::Parameter, inner);
            Clause { parameters, has_rest: formals.rest.is_some(), body: body(this, inner) }
        });
        clause.body = self.in_principal(clause.body);
        clause
    }

    pub(super) fn bind_formals(&mut self, formals: &Formals<'a>, kind: BindingKind, scope: ScopeId) -> Box<[VarId]> {
        formals.names().map(|name| self.bind_variable(name, scope, kind)).collect()
    }
}
