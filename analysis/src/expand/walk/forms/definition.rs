//! `define` and `define-values`.

use schemeflow_syntax::Number;

use super::{Formals, ProcedureHead};
use crate::core::{Clause, Constant, Expr, ExprId};
use crate::expand::keyword::Keyword;
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Dialect, Form, Meaning, Name};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{DefinedVariable, Initialiser, Item, ScannedBody};

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn scan_define(
        &mut self,
        form: Form<'a>,
        has_options: bool,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let (name, value) = self.parse_define(form, has_options, scope)?;
        let kind = if self.is_procedure(&value, scope) { BindingKind::Procedure } else { BindingKind::Variable };
        let target = self.define_variable(name, form, kind, body);
        if self.env.head_word(form).is_some_and(|word| word.ends_with("-public")) {
            self.export_from_module(name, None, body.home);
        }
        self.push_item(Item::Define(target, value), form, scope, body);
        Ok(())
    }

    pub(super) fn is_lambda(&self, form: Form<'a>, scope: ScopeId) -> bool {
        let meaning = form.head().and_then(|head| self.env.meaning_of(head, scope));
        matches!(meaning, Some(Meaning::Keyword(Keyword::Lambda | Keyword::LambdaStar | Keyword::CaseLambda)))
    }

    pub(in crate::expand::walk) fn is_procedure(&self, value: &Initialiser<'a>, scope: ScopeId) -> bool {
        matches!(value, Initialiser::Procedure(_))
            || matches!(value, Initialiser::Expression(form) if self.is_lambda(form, scope))
    }

    pub(in crate::expand::walk) fn parse_define(
        &mut self,
        form: Form<'a>,
        has_options: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a, (Name<'a>, Initialiser<'a>)> {
        let [target, rest @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        if target.head().is_some() {
            let signature = self.parse_signature(target, rest, has_options, scope)?;
            return Ok((signature.name, Initialiser::Procedure(signature)));
        }
        let name = expect_name(target)?;
        match rest {
            [value] => Ok((name, Initialiser::Expression(value))),
            [] if self.env.dialect(scope) != Dialect::Importing || self.context.is_broken => {
                Ok((name, Initialiser::Unassigned))
            }
            [_, extra, ..] => Err(Malformed::slip(extra, "a variable's definition takes one expression")),
            [] => Err(Malformed::shape(form)),
        }
    }

    pub(in crate::expand::walk) fn definition_value(
        &mut self,
        value: Initialiser<'a>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> ExprId {
        match value {
            Initialiser::Expression(value) => self.expression(value, scope),
            Initialiser::Procedure(signature) => self.defined_procedure(form, &signature, scope),
            Initialiser::Record(id) => self.core.emit(Expr::RecordProcedure(id), form.derived()),
            Initialiser::Protocol(protocol) => self.constructor_maker(form, &protocol, scope),
            Initialiser::Constructor(maker, plain) => {
                let operator = self.core.variable(maker, form.derived());
                let plain = self.core.emit(Expr::RecordProcedure(plain), form.derived());
                self.core.call(operator, [plain], form.derived())
            }
            Initialiser::Class(class) => self.class_value(&class, form, scope),
            Initialiser::Generic(previous) => self.generic_value(previous, form, scope),
            Initialiser::Unassigned if self.context.is_broken => self.core.unknown(&[], form.derived()),
            Initialiser::Unassigned => self.core.unspecified(form.derived()),
        }
    }

    fn defined_procedure(&mut self, form: Form<'a>, signature: &ProcedureHead<'a>, scope: ScopeId) -> ExprId {
        let lambda = self.procedure(form, &signature.formals, signature.body, scope);
        let value = self.core.emit(Expr::Lambda(lambda), form.derived());
        if self.context.is_broken && signature.body.is_empty() {
            // Its parameters are still being typed, so no call has the wrong number of arguments.
            self.core.name_lambda(value, self.env.name(signature.name.ident));
            return self.core.unknown(&[value], form.derived());
        }
        value
    }

    pub(in crate::expand::walk) fn scan_define_values(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let [formals, value] = form.operands() else { return Err(Malformed::shape(form)) };
        let formals = self.parse_plain_formals(formals)?;
        let targets =
            formals.names().map(|name| self.define_variable(name, form, BindingKind::Variable, body)).collect();
        self.push_item(Item::DefineValues(targets, formals, value), form, scope, body);
        Ok(())
    }

    /// The values pass through a vector, so that each `Define` stays in the body that binds its variable.
    pub(in crate::expand::walk) fn define_values(
        &mut self,
        form: Form<'a>,
        targets: &[DefinedVariable],
        formals: &Formals<'a>,
        value: ExprId,
    ) -> ExprId {
        let origin = form.derived();
        let producer = self.core.thunk(value, origin);
        let parameters: Box<[_]> =
            formals.names().map(|name| self.core.new_variable(self.env.name(name.ident), origin)).collect();
        let items: Vec<_> = parameters.iter().map(|&parameter| self.core.variable(parameter, origin)).collect();
        let body = self.core.call_builtin("vector", items, origin);
        let consumer = self.core.lambda(Clause { parameters, has_rest: formals.rest.is_some(), body }, origin);
        let values = self.core.call_builtin("call-with-values", [producer, consumer], origin);
        let vector = self.core.new_variable("values", origin);
        let definitions = targets.iter().zip(0..).map(|(&target, index)| {
            let operands = [
                self.core.variable(vector, origin),
                self.core.constant(Constant::Number(Number::Integer(index)), origin),
            ];
            let item = self.core.call_builtin("vector-ref", operands, origin);
            self.store(target, item, origin)
        });
        let definitions = definitions.collect();
        let body = self.core.sequence(definitions, origin);
        self.core.let_one(vector, values, body, form.origin)
    }
}
