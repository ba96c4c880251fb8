//! `let` and its relatives, and loops.

use super::Formals;
use crate::core::{Clause, Constant, Expr, ExprId, VarId};
use crate::expand::limits::MAX_ARGUMENTS;
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Dialect, Form, Name, Syntax};
use crate::expand::walk::Expander;
use crate::expand::walk::placement::SequenceKind;
use crate::source_map::Origin;

/// The core levels that `while` puts around its body.
const LEVELS_PER_WHILE: usize = 8;

/// One `(name value)`. MIT Scheme lets the value be left out.
pub(super) struct Pair<'a> {
    form: Form<'a>,
    pub(super) name: Name<'a>,
    value: Option<Form<'a>>,
}

/// One `(parameters expression)`.
struct ValuesPair<'a> {
    form: Form<'a>,
    formals: Formals<'a>,
    value: Form<'a>,
}

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn binding_list(&self, list: Form<'a>) -> OrMalformed<'a, &'a [Syntax<'a>]> {
        match list.list() {
            Some(items) if items.len() > MAX_ARGUMENTS => {
                Err(Malformed::limit(list, format!("this list is past the limit of {MAX_ARGUMENTS} bindings")))
            }
            Some(items) => Ok(items),
            None => Err(Malformed::new(list, "expected a list of bindings, as in ((name value) ...)")),
        }
    }

    pub(super) fn parse_pairs(&self, list: Form<'a>, scope: ScopeId) -> OrMalformed<'a, Vec<Pair<'a>>> {
        const EXPECTED: &str = "expected a binding, as in (name value)";
        let may_omit = self.env.dialect(scope) != Dialect::Importing || self.context.is_broken;
        let parse = |form: Form<'a>| match form.list() {
            Some([name, value]) => Ok(Pair { form, name: expect_name(name)?, value: Some(value) }),
            Some([name]) if may_omit => Ok(Pair { form, name: expect_name(name)?, value: None }),
            // SRFI 71 binds several names to the values of one expression.
            Some([names @ .., _]) if names.iter().all(|name| name.ident().is_some()) => {
                Err(Malformed::new(form, EXPECTED))
            }
            _ => Err(Malformed::slip(form, EXPECTED)),
        };
        self.binding_list(list)?.iter().map(parse).collect()
    }

    /// The bindings of SRFI 71, if one of them has several names.
    fn pairs_of_several(&self, list: Form<'a>, scope: ScopeId) -> Option<Vec<ValuesPair<'a>>> {
        let has_several = |pairs: &&[Syntax]| pairs.iter().any(|pair| pair.children().len() > 2);
        let parse = |form: Form<'a>| {
            let (value, names) = form.list()?.split_last().filter(|(_, names)| !names.is_empty())?;
            Some(ValuesPair {
                form,
                formals: Formals::fixed(form, names.iter().map(Name::of).collect::<Option<_>>()?),
                value,
            })
        };
        self.binding_list(list)
            .ok()
            .filter(has_several)
            .filter(|_| self.env.is_lenient(scope))?
            .iter()
            .map(parse)
            .collect()
    }

    pub(super) fn initial_value(&mut self, pair: &Pair<'a>, scope: ScopeId) -> ExprId {
        let Some(value) = pair.value else { return self.core.unknown(&[], pair.form.derived()) };
        let value = self.expression(value, scope);
        self.core.name_lambda(value, self.env.name(pair.name.ident));
        value
    }

    fn bind_pair(&mut self, pair: &Pair<'a>, init: ExprId, scope: ScopeId) -> VarId {
        let is_lambda = matches!(self.core.program.exprs[init], Expr::Lambda(_));
        self.bind_variable(pair.name, scope, if is_lambda { BindingKind::Procedure } else { BindingKind::Variable })
    }

    pub(in crate::expand::walk) fn let_form(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        if let Some(name) = Name::of(list) {
            return self.named_let(form, name, scope);
        }
        if let Some(pairs) = self.pairs_of_several(list, scope) {
            return self.bind_values(form, &pairs, false, body, scope);
        }
        let pairs = self.parse_pairs(list, scope)?;
        let inits: Box<[_]> = pairs.iter().map(|pair| self.initial_value(pair, scope)).collect();
        let inner = self.env.new_scope(scope, form, Some(list));
        let variables = pairs.iter().zip(&inits).map(|(pair, &init)| self.bind_pair(pair, init, inner)).collect();
        let body = self.body(form, body, inner);
        Ok(self.core.emit(Expr::Let { variables, inits, body }, form.origin))
    }

    fn named_let(&mut self, form: Form<'a>, name: Name<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [_, list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let pairs = self.parse_pairs(list, scope)?;
        let inits = pairs.iter().map(|pair| self.initial_value(pair, scope)).collect();
        let inner = self.env.new_scope(scope, form, Some(list));
        let variable = self.bind_variable(name, inner, BindingKind::Procedure);
        let formals = Formals::fixed(list, pairs.iter().map(|pair| pair.name).collect());
        let lambda = self.procedure(form, &[formals], body, inner);
        let value = self.core.emit(Expr::Lambda(lambda), form.derived());
        self.core.name_lambda(value, self.env.name(name.ident));
        Ok(self.start_loop(form, variable, value, inits))
    }

    fn start_loop(&mut self, form: Form<'a>, variable: VarId, value: ExprId, inits: Vec<ExprId>) -> ExprId {
        let origin = form.derived();
        let definition = self.core.emit(Expr::Define { variable, value }, origin);
        let operator = self.core.variable(variable, origin);
        let start = self.core.call(operator, inits, origin);
        let body = self.core.sequence(vec![definition, start], origin);
        self.core.emit(Expr::Letrec { variables: [variable].into(), body }, form.origin)
    }

    pub(in crate::expand::walk) fn let_star(&mut self, form: Form<'a>, mut scope: ScopeId) -> OrMalformed<'a> {
        let [list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        if let Some(pairs) = self.pairs_of_several(list, scope) {
            return self.bind_values(form, &pairs, true, body, scope);
        }
        let pairs = self.parse_pairs(list, scope)?;
        self.deepen(form, pairs.len())?;
        let mut bindings = Vec::with_capacity(pairs.len());
        for pair in &pairs {
            let init = self.initial_value(pair, scope);
            scope = self.env.new_scope(scope, form, Some(pair.form));
            bindings.push((self.bind_pair(pair, init, scope), init));
        }
        let body = self.body(form, body, scope);
        let result = bindings
            .into_iter()
            .rfold(body, |body, (variable, init)| self.core.let_one(variable, init, body, form.derived()));
        Ok(self.as_whole(form, result, pairs.is_empty()))
    }

    /// Makes `expr` stand for all of `form`. If it `is_part`, it already stands for something else.
    pub(super) fn as_whole(&mut self, form: Form<'a>, expr: ExprId, is_part: bool) -> ExprId {
        if is_part {
            return self.core.sequence(vec![expr], form.origin);
        }
        self.core.map.exprs[expr] = form.origin;
        expr
    }

    pub(in crate::expand::walk) fn letrec(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let pairs = self.parse_pairs(list, scope)?;
        let inner = self.env.new_scope(scope, form, None);
        let variables: Box<[_]> =
            pairs.iter().map(|pair| self.bind_variable(pair.name, inner, BindingKind::Variable)).collect();
        let mut items = Vec::with_capacity(pairs.len() + 1);
        for (pair, &variable) in pairs.iter().zip(&variables) {
            let binding = self.env.bound_in(inner, pair.name.ident);
            let definer = binding.filter(|_| pair.value.is_some_and(|value| self.is_lambda(value, inner)));
            let value = self.defining(definer, |this| this.initial_value(pair, inner));
            if let (Expr::Lambda(_), Some(binding)) = (&self.core.program.exprs[value], binding) {
                self.env.names.bindings[binding].kind = BindingKind::Procedure;
            }
            items.push(self.core.emit(Expr::Define { variable, value }, pair.form.derived()));
        }
        items.push(self.body(form, body, inner));
        let body = self.core.sequence(items, form.derived());
        Ok(self.core.emit(Expr::Letrec { variables, body }, form.origin))
    }

    pub(in crate::expand::walk) fn do_loop(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [list, exit, commands @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let Some([test, results @ ..]) = exit.list() else {
            return Err(Malformed::slip(exit, "expected the loop's end, as in (test result ...)"));
        };
        let parse = |spec: Form<'a>| match spec.list() {
            Some([name, init, step @ ..]) if step.len() <= 1 => Ok((expect_name(name)?, init, step.first())),
            _ => Err(Malformed::slip(spec, "expected a loop variable, as in (name init step)")),
        };
        let specs = self.binding_list(list)?.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        let origin = form.derived();
        let inits = specs.iter().map(|(_, init, _)| self.expression(init, scope)).collect();
        let inner = self.env.new_scope(scope, form, None);
        let parameters: Box<[_]> =
            specs.iter().map(|(name, ..)| self.bind_variable(*name, inner, BindingKind::Variable)).collect();
        let variable = self.core.new_variable("do", origin);
        let test = self.expression(test, inner);
        let result = self.block(exit, results, exit.derived(), SequenceKind::Clause, inner);
        let mut turn = Vec::with_capacity(2);
        if !commands.is_empty() {
            turn.push(self.block(form, commands, origin, SequenceKind::Loop, inner));
        }
        let operator = self.core.variable(variable, origin);
        let steps = specs.iter().zip(&parameters).map(|((name, _, step), &parameter)| match step {
            Some(step) => self.expression(step, inner),
            None => self.core.variable(parameter, name.form.derived()),
        });
        let steps: Vec<_> = steps.collect();
        turn.push(self.core.call(operator, steps, origin));
        let turn = self.core.sequence(turn, origin);
        let body = self.core.branch(test, result, turn, origin);
        let value = self.core.lambda(Clause { parameters, has_rest: false, body }, origin);
        self.core.name_lambda(value, "do");
        Ok(self.start_loop(form, variable, value, inits))
    }

    /// The first identifier with this name, which a form binds for its body although no parameter list has it.
    pub(super) fn first_mention(&self, word: &str, forms: &'a [Syntax<'a>]) -> Option<Name<'a>> {
        let mut found = None;
        for form in forms {
            form.for_each_identifier(&mut |form, ident| {
                found = found.or((self.env.name(ident) == word).then_some(Name { form, ident }));
            });
        }
        found
    }

    pub(in crate::expand::walk) fn while_loop(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [test, commands @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        if self.first_mention("continue", std::slice::from_ref(test)).is_some() {
            return Err(Malformed::unsupported(form));
        }
        self.deepen(form, LEVELS_PER_WHILE)?;
        let (origin, inner) = (form.derived(), self.env.new_scope(scope, form, None));
        let [leave, go_on] = ["break", "continue"].map(|word| {
            let name = self.made_up(self.first_mention(word, form.operands())?.ident, Some(form));
            Some(self.bind_pattern_variable(name, inner))
        });
        let escapable = |this: &mut Self, escape: Option<VarId>, body: ExprId| match escape {
            Some(escape) => {
                let receiver = this.core.procedure(&[escape], body, origin);
                this.core.call_builtin("call/cc", [receiver], origin)
            }
            None => body,
        };
        let (variable, test) = (self.core.new_variable("while", origin), self.expression(test, inner));
        let commands = self.block(form, commands, origin, SequenceKind::Splice, inner);
        let turn = vec![escapable(self, go_on, commands), self.core.call_variable(variable, &[], origin)];
        let (turn, ended) = (self.core.sequence(turn, origin), self.core.constant(Constant::Boolean(false), origin));
        let body = self.core.branch(test, turn, ended, origin);
        let value = self.core.thunk(body, origin);
        let whole = self.start_loop(form, variable, value, Vec::new());
        self.core.map.exprs[whole] = origin;
        let whole = escapable(self, leave, whole);
        Ok(self.as_whole(form, whole, false))
    }

    pub(in crate::expand::walk) fn let_values(
        &mut self,
        form: Form<'a>,
        is_sequential: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a> {
        let [list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let parse = |form: Form<'a>| match form.list() {
            Some([formals, value]) => Ok(ValuesPair { form, formals: self.parse_plain_formals(formals)?, value }),
            _ => Err(Malformed::new(form, "expected a binding, as in ((name ...) expression)")),
        };
        let pairs = self.binding_list(list)?.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        self.bind_values(form, &pairs, is_sequential, body, scope)
    }

    pub(in crate::expand::walk) fn receive(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [formals, value, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let pair = ValuesPair { form: value, formals: self.parse_plain_formals(formals)?, value };
        self.bind_values(form, &[pair], true, body, scope)
    }

    fn bind_values(
        &mut self,
        form: Form<'a>,
        pairs: &[ValuesPair<'a>],
        is_sequential: bool,
        body: &'a [Syntax<'a>],
        outer: ScopeId,
    ) -> OrMalformed<'a> {
        self.deepen(form, 2 * pairs.len())?;
        let origin: Origin = form.derived();
        let mut inner = outer;
        let mut stages = Vec::with_capacity(pairs.len());
        for pair in pairs {
            let value = self.expression(pair.value, if is_sequential { inner } else { outer });
            let producer = self.core.thunk(value, origin);
            if is_sequential || inner == outer {
                inner = self.env.new_scope(
                    inner,
                    form,
                    if is_sequential { Some(pair.form) } else { form.operands().first() },
                );
            }
            stages.push((
                producer,
                self.bind_formals(&pair.formals, BindingKind::Variable, inner),
                pair.formals.rest.is_some(),
            ));
        }
        let body = self.body(form, body, inner);
        let result = stages.into_iter().rfold(body, |body, (producer, parameters, has_rest)| {
            let consumer = self.core.lambda(Clause { parameters, has_rest, body }, origin);
            self.core.call_builtin("call-with-values", [producer, consumer], origin)
        });
        Ok(self.as_whole(form, result, pairs.is_empty()))
    }
}
