//! `define-method`, the methods of slots, and calls of setters.

use crate::builtins::{Mutates, Purpose};
use crate::core::{Clause, Constant, Expr, ExprId, VarId};
use crate::expand::limits::MAX_ARGUMENTS;
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{BindingId, BindingKind, Role, ScopeId};
use crate::expand::scopes::{Form, Meaning, Name, Syntax};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Item, ScannedBody};
use crate::implementations::class_procedure;
use crate::source_map::Origin;

/// The core levels that a method puts around its body.
const LEVELS_PER_METHOD: usize = 10;

/// The methods of a generic function's setter are among its own, and take this keyword first. No text spells it.
const SETTER_MARK: &str = "set! ";

pub(in crate::expand::walk) enum Method<'a> {
    Written(WrittenMethod<'a>),
    OfSlot { name: Name<'a>, class: VarId, slot: Name<'a>, access: SlotOperation },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::expand::walk) enum SlotOperation {
    Get,
    Set,
    /// As in `(set! (name instance) value)`.
    Assign,
}

pub(in crate::expand::walk) struct WrittenMethod<'a> {
    name: Name<'a>,
    is_setter: bool,
    /// The list that the parameters are written in.
    header: Form<'a>,
    /// Each with its class.
    parameters: Vec<(Name<'a>, Option<Form<'a>>)>,
    rest: Option<Name<'a>>,
    body: &'a [Syntax<'a>],
}

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn scan_method(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let method = self.parse_method(form).ok_or(Malformed::unsupported(form))?;
        self.expect_depth(form, LEVELS_PER_METHOD)?;
        let (name, is_top_level) = (method.name, body.home == self.env.top(scope));
        let generic = match self.already_defined(name, scope) {
            Some(binding) if !method.is_setter || self.is_generic(binding) => {
                self.env.occurs(name.form, binding, Role::Use);
                binding
            }
            previous if is_top_level => self.define_generic(name, previous, form, scope, body),
            _ => return Err(Malformed::unsupported(form)),
        };
        self.push_item(Item::Method(generic, Method::Written(method)), form, scope, body);
        Ok(())
    }

    fn parse_method(&self, form: Form<'a>) -> Option<WrittenMethod<'a>> {
        let [header, body @ ..] = form.operands() else { return None };
        let ([target, parameters @ ..], rest) = header.items_and_tail() else { return None };
        let (name, is_setter) = match target.list() {
            Some([setter, name]) if self.env.word(setter) == Some("setter") => (Name::of(name)?, true),
            _ => (Name::of(target)?, false),
        };
        let parameter = |form: Form<'a>| match form.list() {
            Some([name, class]) => Some((Name::of(name)?, Some(class))),
            _ => Some((Name::of(form)?, None)),
        };
        let parameters = parameters.iter().map(parameter).collect::<Option<Vec<_>>>()?;
        let rest = if let Some(rest) = rest { Some(Name::of(rest)?) } else { None };
        (parameters.len() <= MAX_ARGUMENTS).then_some(WrittenMethod { name, is_setter, header, parameters, rest, body })
    }

    pub(in crate::expand::walk) fn add_method(
        &mut self,
        generic: BindingId,
        method: &Method<'a>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> ExprId {
        let origin = form.derived();
        let (value, count) = match *method {
            Method::Written(ref written) => {
                let value = self.nested(LEVELS_PER_METHOD, |this| this.written_method(generic, written, form, scope));
                (value, written.parameters.len() + usize::from(written.is_setter))
            }
            Method::OfSlot { name, class, slot, access } => (self.slot_method(name, class, slot, access), 0),
        };
        let held = self.core.new_variable("method", origin);
        let added = self.extend(generic, held, count, origin, scope);
        self.core.let_one(held, value, added, origin)
    }

    /// Makes a method with this many required parameters one of those of what `generic` names.
    fn extend(&mut self, generic: BindingId, method: VarId, count: usize, origin: Origin, scope: ScopeId) -> ExprId {
        let builtin = if let Meaning::Builtin(id) = self.env.meaning(generic) { Some(id.get()) } else { None };
        let purpose = builtin.map_or(Purpose::Other, |builtin| builtin.purpose);
        let holder = match self.env.meaning(generic) {
            Meaning::Variable(variable) => Some(variable),
            _ if purpose == Purpose::Initialises => self.prelude_global("%initialiser"),
            _ if purpose == Purpose::Governs => self.prelude_global("%is-governed"),
            _ => None,
        };
        let mut effects = Vec::new();
        for holder in holder.into_iter().chain(self.prelude_global("%definition")) {
            let value = self.core.variable(method, Origin::Prelude);
            let assignment = self.core.assign(holder, value, Origin::Prelude);
            effects.push(self.at_any_time(assignment, origin));
        }
        if !self.is_generic(generic) && purpose != Purpose::Initialises {
            // Code that we cannot see calls it, also with instances that a builtin only seems to look at.
            let port = builtin.and_then(|it| if let Mutates::Output(port) = it.changes { Some(port) } else { None });
            let argument = |index| match Some(index) == port {
                true => self.core.unknown(&[], Origin::Prelude),
                false => self.prelude_value("%latest-instance", Origin::Prelude),
            };
            let operands: Vec<ExprId> = (0..count).map(argument).collect();
            let operator = self.core.variable(method, Origin::Prelude);
            let call = self.core.call(operator, operands, Origin::Prelude);
            effects.push(self.at_any_time(call, origin));
            let reads = [self.core.variable(method, origin), self.value_of(generic, origin, scope)];
            effects.push(self.core.unknown(&reads, origin));
        }
        self.core.sequence(effects, origin)
    }

    fn written_method(
        &mut self,
        generic: BindingId,
        method: &WrittenMethod<'a>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> ExprId {
        let origin = form.derived();
        let inner = self.env.new_scope(scope, form, Some(method.header));
        let (mut parameters, mut named) = (Vec::new(), Vec::new());
        let (mut classes, mut narrowed) = (Vec::new(), Vec::new());
        for &(name, class) in &method.parameters {
            let variable = self.bind_variable(name, inner, BindingKind::Parameter);
            named.push(variable);
            let Some(class) = class else {
                parameters.push(variable);
                continue;
            };
            // It may be there only to choose the method.
            self.env.bound_in(inner, name.ident).inspect(|&it| self.env.bindings[it].expects_use = false);
            let given = self.core.new_variable(self.env.name(name.ident), origin);
            parameters.push(given);
            let argument = self.core.variable(given, origin);
            let value = match self.built_in_class(class, scope).map(|name| format!("%{name}")) {
                Some(name) if class_procedure(&name).is_some() => self.call_class_procedure(&name, [argument], origin),
                Some(_) => argument,
                None => {
                    let held = self.core.new_variable("class", origin);
                    classes.push((held, self.expression(class, scope)));
                    let operands = [argument, self.core.variable(held, origin)];
                    self.call_class_procedure("%of-class", operands, origin)
                }
            };
            narrowed.push((variable, value));
        }
        let rest = method.rest.map(|name| self.bind_variable(name, inner, BindingKind::Parameter));
        parameters.extend(rest);

        let next =
            self.first_mention("next-method", method.body).filter(|it| self.env.bound_in(inner, it.ident).is_none());
        let next = next.map(|name| {
            let name = self.made_up(name.ident, Some(form));
            (self.bind_pattern_variable(name, inner), self.next_method(generic, method, &named, rest, scope))
        });
        let mut body = match method.body {
            [] => self.core.unspecified(origin),
            forms => self.body(form, forms, inner),
        };
        body = self.let_all(Vec::from_iter(next), body, origin);
        body = self.let_all(narrowed, body, origin);
        if method.is_setter {
            body = self.for_setter(&mut parameters, body, origin);
        }
        let body = self.in_principal(body);
        let clause = Clause { parameters: parameters.into(), has_rest: rest.is_some(), body };
        let lambda = self.core.new_lambda([clause].into(), form.origin);
        let value = self.core.emit(Expr::Lambda(lambda), origin);
        self.core.name_lambda(value, self.env.name(method.name.ident));
        self.let_all(classes, value, origin)
    }

    fn let_all(&mut self, bindings: Vec<(VarId, ExprId)>, body: ExprId, origin: Origin) -> ExprId {
        if bindings.is_empty() {
            return body;
        }
        let (variables, inits): (Vec<_>, Vec<_>) = bindings.into_iter().unzip();
        self.core.emit(Expr::Let { variables: variables.into(), inits: inits.into(), body }, origin)
    }

    /// It calls the generic function again, with the method's own arguments or with those that it is given.
    fn next_method(
        &mut self,
        generic: BindingId,
        method: &WrittenMethod<'a>,
        parameters: &[VarId],
        rest: Option<VarId>,
        scope: ScopeId,
    ) -> ExprId {
        let origin = Origin::Prelude;
        let given = self.core.new_variable("arguments", origin);
        let mut call = |required: &[VarId], rest: Option<VarId>| {
            let mut parts = vec![self.value_of(generic, origin, scope)];
            parts.extend(method.is_setter.then(|| self.setter_mark(origin)));
            parts.extend(required.iter().chain(&rest).map(|&variable| self.core.variable(variable, origin)));
            match rest {
                Some(_) => self.core.call_builtin("apply", parts, origin),
                None => self.core.call(parts[0], &parts[1..], origin),
            }
        };
        let same = Clause { parameters: Box::default(), has_rest: false, body: call(parameters, rest) };
        let other = Clause { parameters: [given].into(), has_rest: true, body: call(&[], Some(given)) };
        let lambda = self.core.new_lambda([same, other].into(), origin);
        let value = self.core.emit(Expr::Lambda(lambda), origin);
        self.core.name_lambda(value, "next-method");
        value
    }

    fn slot_method(&mut self, name: Name<'a>, class: VarId, slot: Name<'a>, access: SlotOperation) -> ExprId {
        let origin = if access == SlotOperation::Assign { Origin::Prelude } else { name.form.derived() };
        let mut parameters = vec![self.core.new_variable("instance", origin)];
        let operands = self.core.variables(&[parameters[0], class], origin);
        let mut operands = vec![self.call_class_procedure("%of-class", operands, origin), self.symbol(slot)];
        if access != SlotOperation::Get {
            parameters.push(self.core.new_variable("value", origin));
            operands.push(self.core.variable(parameters[1], origin));
        }
        let procedure = if access == SlotOperation::Get { "slot-ref" } else { "slot-set!" };
        let mut body = self.call_class_procedure(procedure, operands, origin);
        if access == SlotOperation::Assign {
            body = self.for_setter(&mut parameters, body, origin);
        }
        let clause = Clause { parameters: parameters.into(), has_rest: false, body };
        let place = if access == SlotOperation::Assign { origin } else { name.form.origin };
        let lambda = self.core.new_lambda([clause].into(), place);
        let value = self.core.emit(Expr::Lambda(lambda), origin);
        self.core.name_lambda(value, self.env.name(name.ident));
        value
    }

    fn setter_mark(&mut self, origin: Origin) -> ExprId {
        self.core.constant(Constant::Keyword(SETTER_MARK.into()), origin)
    }

    /// Gives a method the first parameter that marks it as one of a setter's.
    fn for_setter(&mut self, parameters: &mut Vec<VarId>, body: ExprId, origin: Origin) -> ExprId {
        parameters.insert(0, self.core.new_variable("set!", origin));
        let operands = [self.core.variable(parameters[0], origin), self.setter_mark(origin)];
        let test = self.core.call_builtin("eq?", operands, origin);
        let nothing = self.core.constant(Constant::Null, origin);
        let refusal = self.call_class_procedure("%any-element", [nothing], origin);
        self.core.branch(test, body, refusal, origin)
    }

    /// `(set! (procedure operand ...) value)`, which calls the procedure's setter.
    pub(in crate::expand::walk) fn setter_call(
        &mut self,
        form: Form<'a>,
        target: Form<'a>,
        value: Form<'a>,
        scope: ScopeId,
    ) -> OrMalformed<'a> {
        let parts = target.list().filter(|parts| parts.len() < MAX_ARGUMENTS).ok_or(Malformed::unsupported(form))?;
        let binding = parts[0].ident().and_then(|ident| self.env.resolve(ident, scope).ok());
        let mut operands = self.expressions(parts, scope);
        operands.push(self.expression(value, scope));
        if !binding.is_some_and(|binding| self.is_generic(binding)) {
            return Ok(self.core.unknown(&operands, form.origin));
        }
        let mark = self.setter_mark(form.derived());
        let operator = std::mem::replace(&mut operands[0], mark);
        let call = self.core.call(operator, operands, form.derived());
        Ok(self.core.sequence(vec![call], form.origin))
    }
}
