//! Forms that hand their body to a builtin: exceptions, parameters, promises and `fluid-let`.

use crate::core::{Clause, Constant, Expr, ExprId};
use crate::expand::build::CoreBuilder;
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::Form;
use crate::expand::walk::Expander;
use crate::implementations::Implementation;

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn guard(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [spec, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let Some([name, clauses @ ..]) = spec.list() else { return Err(Malformed::shape(spec)) };
        let name = expect_name(name)?;
        let branches = self.parse_branches(form, clauses, scope)?;
        let origin = form.derived();
        let inner = self.env.new_scope(scope, spec, Some(name.form));
        let condition = self.bind_variable(name, inner, BindingKind::Variable);
        let reraise = self.core.new_variable("reraise", origin);
        let handling = self.cond_chain(None, &branches, inner, |this| {
            let operator = this.core.variable(reraise, origin);
            this.core.call(operator, [], origin)
        });
        let handler = self
            .core
            .lambda(Clause { parameters: [condition, reraise].into(), has_rest: false, body: handling }, origin);
        let body = self.body(form, body, scope);
        let thunk = self.core.thunk(body, origin);
        Ok(self.core.call_builtin("%guard", [thunk, handler], form.origin))
    }

    pub(in crate::expand::walk) fn catch(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [body, handler] = form.operands() else { return Err(Malformed::shape(form)) };
        let body = self.expression(body, scope);
        let operands = [self.core.thunk(body, form.derived()), self.expression(handler, scope)];
        Ok(self.core.call_builtin("%catch", operands, form.origin))
    }

    pub(in crate::expand::walk) fn delay(&mut self, form: Form<'a>, builtin: &str, scope: ScopeId) -> OrMalformed<'a> {
        let [body] = form.operands() else { return Err(Malformed::shape(form)) };
        let thunk = self.delayed(form, body, scope);
        Ok(self.core.call_builtin(builtin, [thunk], form.origin))
    }

    pub(in crate::expand::walk) fn cons_stream(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [first, rest] = form.operands() else { return Err(Malformed::shape(form)) };
        let first = self.expression(first, scope);
        let thunk = self.delayed(form, rest, scope);
        let rest = self.core.call_builtin("%delay", [thunk], form.derived());
        Ok(self.core.call_builtin("cons", [first, rest], form.origin))
    }

    fn delayed(&mut self, form: Form<'a>, body: Form<'a>, scope: ScopeId) -> ExprId {
        let body = self.expression(body, scope);
        let body = self.in_principal(body);
        self.core.thunk(body, form.derived())
    }

    pub(in crate::expand::walk) fn parameterize(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let parse = |pair: Form<'a>| match pair.list() {
            Some([parameter, value]) => Ok((parameter, value)),
            _ => Err(Malformed::new(pair, "expected a binding, as in (parameter value)")),
        };
        let pairs = self.binding_list(list)?.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        self.deepen(form, 4 * pairs.len())?;
        let origin = form.derived();
        let may_be_hosted = match self.implementation().or(self.world.scheme.lender) {
            None => self.env.is_lenient(scope),
            Some(implementation) => implementation != Implementation::Schemeflow,
        };
        let is_hosted = |core: &mut CoreBuilder| {
            if may_be_hosted {
                core.call_builtin("%elsewhere?", [], origin)
            } else {
                core.constant(Constant::Boolean(false), origin)
            }
        };
        let (mut temporaries, mut settings) = (Vec::new(), Vec::new());
        for &(parameter, value) in &pairs {
            let (held, converted) =
                (self.core.new_variable("parameter", origin), self.core.new_variable("value", origin));
            temporaries.push((held, self.expression(parameter, scope)));
            let operands = [self.core.variable(held, origin), self.expression(value, scope), is_hosted(&mut self.core)];
            temporaries.push((converted, self.core.call_builtin("%parameter-convert", operands, origin)));
            settings.push((held, converted));
        }
        let body = self.body(form, body, scope);
        let body = settings.into_iter().rfold(body, |body, (held, converted)| {
            let operands = [
                self.core.variable(held, origin),
                self.core.variable(converted, origin),
                self.core.thunk(body, origin),
                is_hosted(&mut self.core),
            ];
            self.core.call_builtin("%with-parameter", operands, origin)
        });
        let result = temporaries
            .into_iter()
            .rfold(body, |body, (variable, init)| self.core.let_one(variable, init, body, origin));
        Ok(self.as_whole(form, result, pairs.is_empty()))
    }

    /// Swaps each variable with a temporary on the way in and on the way out.
    pub(in crate::expand::walk) fn fluid_let(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let pairs = self.parse_pairs(list, scope)?;
        let origin = form.derived();
        let (mut variables, mut inits, mut swaps) = (Vec::new(), Vec::new(), Vec::new());
        for pair in &pairs {
            let other = self.core.new_variable("other", origin);
            variables.push(other);
            inits.push(self.initial_value(pair, scope));
            let outside = self.core.variable(other, origin);
            swaps.push(match self.assignable(pair.name, scope) {
                Some(variable) => {
                    let saved = self.core.new_variable("saved", origin);
                    let (inside, kept) = (self.core.variable(variable, origin), self.core.variable(saved, origin));
                    let stores =
                        vec![self.core.assign(variable, outside, origin), self.core.assign(other, kept, origin)];
                    let stores = self.core.sequence(stores, origin);
                    self.core.let_one(saved, inside, stores, origin)
                }
                None => self.core.unknown(&[outside], origin),
            });
        }
        let (swap, swaps) = (self.core.new_variable("swap", origin), self.core.sequence(swaps, origin));
        let swapper = self.core.thunk(swaps, origin);
        let body = self.body(form, body, scope);
        let operands =
            [self.core.variable(swap, origin), self.core.thunk(body, origin), self.core.variable(swap, origin)];
        let wind = self.core.call_builtin("dynamic-wind", operands, origin);
        let body = self.core.let_one(swap, swapper, wind, origin);
        Ok(self.core.emit(Expr::Let { variables: variables.into(), inits: inits.into(), body }, form.origin))
    }
}
