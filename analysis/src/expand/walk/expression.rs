//! Expressions: references, calls, assignments, and the choice of special form.

use super::Expander;
use super::macros::MacroStep;
use super::placement::SequenceKind;
use crate::core::{Constant, Expr, ExprId, VarId};
use crate::expand::keyword::Keyword;
use crate::expand::limits::{DEPTH_LIMIT, MAX_ARGUMENTS};
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{BindingId, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, MacroId, Meaning, Name, Syntax, SyntaxShape, Unbound, UnboundNote};
use crate::implementations::Quirks;
use crate::source_map::Origin;
use crate::worlds::is_loader;

/// The most core levels that a special form puts around its parts, bodies and chains of clauses aside.
const LEVELS_PER_FORM: usize = 6;

impl<'a> Expander<'a> {
    pub(super) fn expression(&mut self, form: Form<'a>, scope: ScopeId) -> ExprId {
        match form.shape {
            SyntaxShape::Identifier(ident) => self.reference(Name { form, ident }, scope),
            SyntaxShape::Constant(constant) => self.core.emit(Expr::Constant(constant), form.origin),
            SyntaxShape::Vector(_) | SyntaxShape::Bytevector(_) => self.quotation(form, form.origin),
            SyntaxShape::Directive(_) | SyntaxShape::Unknown => self.core.unknown(&[], form.derived()),
            SyntaxShape::List([]) => {
                if self.env.dialect(scope) == Dialect::Importing {
                    self.syntax_error(form, scope, "`()` is not an expression; the empty list is written '()");
                }
                self.core.constant(Constant::Null, form.origin)
            }
            _ if self.context.depth > DEPTH_LIMIT => self.too_deep(form, scope),
            SyntaxShape::Reference(label) => self.shared_code(form, self.labels.referent(label), scope),
            SyntaxShape::List(_) | SyntaxShape::Dotted(_) => self.nested(1, |this| this.combination(form, scope)),
        }
    }

    pub(super) fn expressions(&mut self, forms: &'a [Syntax<'a>], scope: ScopeId) -> Vec<ExprId> {
        forms.iter().map(|form| self.expression(form, scope)).collect()
    }

    fn shared_code(&mut self, form: Form<'a>, target: Option<Form<'a>>, scope: ScopeId) -> ExprId {
        fn has_reference(form: &Syntax) -> bool {
            matches!(form.shape, SyntaxShape::Reference(_)) || form.children().iter().any(has_reference)
        }
        match target.filter(|target| self.afford_copy(target) && !has_reference(target)) {
            Some(target) => self.nested(1, |this| this.expression(target, scope)),
            None => {
                self.limit_error(form, "a datum label makes this code circular or too large; only quoted data may be");
                self.core.unknown(&[], form.derived())
            }
        }
    }

    fn combination(&mut self, mut form: Form<'a>, scope: ScopeId) -> ExprId {
        loop {
            form = self.with_named_operator(form, scope);
            let Some(head) = form.head() else { return self.expression(form, scope) };
            let Some(name) = Name::of(head) else { return self.application(form, None, scope) };
            let resolved = self.env.resolve(name.ident, scope);
            let is_unknown =
                resolved.ok().is_none_or(|it| matches!(self.env.meaning(it), Meaning::Unknown | Meaning::UnknownValue));
            if let Some(expr) = is_unknown.then(|| self.supplied_form(name, form, scope)).flatten() {
                return expr;
            }
            let binding = match resolved {
                Ok(binding) => binding,
                Err(_) if head.origin == Origin::Prelude => return self.application(form, None, scope),
                Err(unbound) if self.is_call_of_unbound(form, unbound) => {
                    self.note_guessed_call(name, unbound, scope);
                    return self.application(form, None, scope);
                }
                Err(unbound) => {
                    self.note_guessed_call(name, unbound, scope);
                    self.unbound(name, unbound, scope);
                    return self.unknown_form(name, form, scope);
                }
            };
            self.check_assumed(name, binding, scope);
            match self.env.meaning(binding) {
                Meaning::Macro(id) => match self.expand_macro(id, binding, form, scope) {
                    MacroStep::Expanded(expansion) => form = expansion,
                    MacroStep::Opaque => return self.unknown_form(name, form, scope),
                    MacroStep::Abandoned => return self.core.unknown(&[], form.derived()),
                },
                Meaning::Keyword(keyword) => {
                    self.env.occurs(head, binding, Role::Use);
                    let levels = if keyword == Keyword::If { 0 } else { LEVELS_PER_FORM };
                    let expanded = self.nested(levels, |this| this.special_form(keyword, form, scope));
                    return expanded.unwrap_or_else(|malformed| {
                        self.report_malformed(keyword, form, malformed, scope);
                        self.opaque(form, scope)
                    });
                }
                Meaning::Variable(variable) if self.may_be_syntax(variable, head) => {
                    return self.opaque(form, scope);
                }
                Meaning::Unknown => return self.unknown_form(name, form, scope),
                _ => return self.application(form, Some(binding), scope),
            }
        }
    }

    fn unknown_form(&mut self, head: Name<'a>, form: Form<'a>, scope: ScopeId) -> ExprId {
        let expr = self.opaque(form, scope);
        self.name_unknown(expr, head);
        expr
    }

    /// A use of a procedural macro that does not start with its name.
    fn identifier_use(
        &mut self,
        id: MacroId,
        binding: BindingId,
        name: Name<'a>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> Option<ExprId> {
        if self.context.depth > DEPTH_LIMIT {
            return Some(self.too_deep(form, scope));
        }
        match self.expand_use(id, binding, name, form, scope) {
            MacroStep::Expanded(expansion) => Some(self.nested(1, |this| this.expression(expansion, scope))),
            MacroStep::Opaque => None,
            MacroStep::Abandoned => Some(self.core.unknown(&[], form.derived())),
        }
    }

    /// A call. `operator` is the binding of its head, if that is already known.
    fn application(&mut self, form: Form<'a>, operator: Option<BindingId>, scope: ScopeId) -> ExprId {
        let Some([head, operands @ ..]) = form.list() else {
            self.slip(form, scope, "a call cannot have a dot in it");
            return self.opaque(form, scope);
        };
        if operands.len() > MAX_ARGUMENTS {
            self.limit_error(form, format!("this call is past the limit of {MAX_ARGUMENTS} arguments"));
            return self.opaque(form, scope);
        }
        let operator = match operator {
            Some(binding) => {
                self.env.occurs(head, binding, Role::Use);
                match self.env.meaning(binding) {
                    Meaning::Eval | Meaning::Load => self.note_late_load(form, binding),
                    Meaning::Builtin(id) => self.note_replaceable(form, id, scope),
                    _ => {}
                }
                if self.is_extended_call(binding, operands.len(), scope) {
                    self.core.unknown(&[], head.origin)
                } else {
                    self.plain_lookup(form, scope).unwrap_or_else(|| self.value_of(binding, head.origin, scope))
                }
            }
            None => self.expression(head, scope),
        };
        // `(1 (2 3))` is data without its quote, which is one mistake.
        let innermost = std::iter::successors(Some(head), |head| head.head()).last();
        let operands = match innermost.map(|head| head.shape) {
            Some(SyntaxShape::Constant(_)) => operands.iter().map(|operand| self.opaque(operand, scope)).collect(),
            _ => self.operands(operands, scope),
        };
        self.core.call(operator, operands, form.origin)
    }

    /// In Racket a keyword and its value may stand anywhere. Here they come last.
    fn operands(&mut self, forms: &'a [Syntax<'a>], scope: ScopeId) -> Vec<ExprId> {
        let mut operands = self.expressions(forms, scope);
        if self.has_quirk(Quirks::FREE_KEYWORDS) {
            let is_keyword = |index: usize| matches!(self.core.constant_of(&forms[index]), Some(Constant::Keyword(_)));
            let mut order: Vec<usize> = (0..forms.len()).collect();
            order.sort_by_key(|&index| is_keyword(index) || index.checked_sub(1).is_some_and(is_keyword));
            operands = order.into_iter().map(|index| operands[index]).collect();
        }
        operands
    }

    /// Other implementations give the standard procedures more arguments, and disagree about the rest.
    fn is_extended_call(&self, operator: BindingId, count: usize, scope: ScopeId) -> bool {
        let Meaning::Builtin(id) = self.env.meaning(operator) else { return false };
        let is_assumed = || {
            id.get().libraries.iter().all(|library| matches!(*library, "sicp" | "guile") || library.starts_with("rnrs"))
        };
        let refuses = || self.host_refuses(id.get().name, count);
        match self.env.dialect(scope) {
            _ if id.get().accepts(count) => false,
            Dialect::Importless if id.host().is_some() => true,
            Dialect::Foreign if id.host().is_some() => id.original() != id && !refuses(),
            Dialect::Foreign => !refuses(),
            _ if self.host_has(id.get().name) => !refuses(),
            Dialect::Importless => count > id.get().required && is_assumed(),
            Dialect::Importing => false,
        }
    }

    fn reference(&mut self, name: Name<'a>, scope: ScopeId) -> ExprId {
        let resolved = self.env.resolve(name.ident, scope);
        if resolved.is_ok_and(|it| !matches!(self.env.meaning(it), Meaning::Unknown | Meaning::UnknownValue)) {
            return self.resolved_reference(name, resolved, scope);
        }
        self.supplied_reference(name, scope).unwrap_or_else(|| {
            let expr = self.resolved_reference(name, resolved, scope);
            self.name_unknown(expr, name);
            expr
        })
    }

    fn resolved_reference(&mut self, name: Name<'a>, resolved: Result<BindingId, Unbound>, scope: ScopeId) -> ExprId {
        let form = name.form;
        let binding = match resolved {
            Ok(binding) => binding,
            Err(_) if form.origin == Origin::Prelude => {
                return self.prelude_value(self.env.name(name.ident), form.origin);
            }
            Err(_) if self.is_input() => {
                let variable = self.top_level_variable(name.ident);
                return self.core.variable(variable, form.origin);
            }
            Err(unbound) => {
                self.unbound(name, unbound, scope);
                let is_joined = self.world.group.is_some() && is_loader(self.env.name(name.ident));
                let evaluates = !is_joined && self.may_evaluate(unbound);
                return if evaluates {
                    self.unseen_code(form.origin, scope)
                } else {
                    self.core.unknown(&[], form.origin)
                };
            }
        };
        self.env.occurs(form, binding, Role::Use);
        self.check_assumed(name, binding, scope);
        match self.env.meaning(binding) {
            Meaning::Keyword(Keyword::Fail) => self.core.emit(Expr::Fail, form.origin),
            Meaning::Macro(id) if self.describes_type(id) => self.core.unknown(&[], form.origin),
            Meaning::Macro(id) if self.macros.is_opaque(id) => {
                self.identifier_use(id, binding, name, form, scope).unwrap_or_else(|| self.opaque(form, scope))
            }
            Meaning::Keyword(_) | Meaning::Macro(_) => {
                self.syntax_as_variable(name, binding, scope);
                self.core.unknown(&[], form.origin)
            }
            _ => self.value_of(binding, form.origin, scope),
        }
    }

    pub(super) fn value_of(&mut self, binding: BindingId, origin: Origin, scope: ScopeId) -> ExprId {
        let binding = self.env.names.origin(binding);
        self.note_opener(binding, scope);
        match self.env.meaning(binding) {
            Meaning::Variable(variable) => self.core.variable(variable, origin),
            Meaning::Builtin(id) => {
                let reference = self.core.builtin(id, origin);
                self.redefinitions.references.push(reference);
                reference
            }
            Meaning::PreludeValue => self.prelude_value(&self.env.names.bindings[binding].name.clone(), origin),
            // The group has the files that it may load.
            Meaning::Eval | Meaning::Load
                if self.world.group.is_some() && is_loader(&self.env.names.bindings[binding].name) =>
            {
                self.core.unknown(&[], origin)
            }
            Meaning::Eval => self.evaluator(&self.env.names.bindings[binding].name.clone(), origin, scope),
            Meaning::Load => {
                let top = self.env.top(scope);
                self.env.scopes[top].is_open |= self.env.dialect(scope) != Dialect::Foreign;
                self.unseen_code(origin, scope)
            }
            _ => self.core.unknown(&[], origin),
        }
    }

    /// The variable that assigning `name` changes, if we can see it.
    pub(super) fn assignable(&mut self, name: Name<'a>, scope: ScopeId) -> Option<VarId> {
        if name.form.origin == Origin::Prelude && self.env.resolve(name.ident, scope).is_err() {
            return self.prelude_global(self.env.name(name.ident));
        }
        if self.is_input() && self.env.resolve(name.ident, scope).is_err() {
            return Some(self.top_level_variable(name.ident));
        }
        let missed = |this: &mut Self, unbound: Unbound| {
            if !this.has_fixed_names() {
                this.env.note(unbound, UnboundNote::Assigned);
            }
            this.unbound(name, unbound, scope);
        };
        let binding = self.env.resolve(name.ident, scope).map_err(|unbound| missed(self, unbound)).ok()?;
        self.env.occurs(name.form, binding, Role::Assignment);
        self.check_assignment(name, binding, scope);
        match self.env.meaning(binding) {
            Meaning::Macro(id) if self.macros.is_opaque(id) => None,
            Meaning::Keyword(_) | Meaning::Macro(_) => {
                self.syntax_as_variable(name, binding, scope);
                None
            }
            _ => self.storage_of(binding),
        }
    }

    fn assignment(&mut self, form: Form<'a>, yields_old: bool, scope: ScopeId) -> OrMalformed<'a> {
        let [target, value] = form.operands() else {
            // MIT Scheme's way to take a variable's value away.
            let is_extension = form.operands().len() == 1 && self.world.scheme.lender.is_some();
            return Err(if is_extension { Malformed::unsupported(form) } else { Malformed::shape(form) });
        };
        if let Some(name) = Name::of(target)
            && let Ok(binding) = self.env.resolve(name.ident, scope)
            && let Meaning::Macro(id) = self.env.meaning(binding)
            && self.macros.is_opaque(id)
            && let Some(expr) = self.identifier_use(id, binding, name, form, scope)
        {
            return Ok(expr);
        }
        let variable = match target.head().and_then(|head| self.env.meaning_of(head, scope)) {
            Some(Meaning::Keyword(Keyword::ModuleReference)) => {
                self.module_reference(target).and_then(|it| self.storage_of(it))
            }
            Some(Meaning::Variable(_) | Meaning::Builtin(_) | Meaning::UnknownValue) if self.env.is_lenient(scope) => {
                return self.setter_call(form, target, value, scope);
            }
            _ => self.assignable(expect_name(target)?, scope),
        };
        let Some(variable) = variable else {
            let reads = [self.opaque(target, scope), self.expression(value, scope)];
            return Ok(self.core.unknown(&reads, form.origin));
        };
        let value = self.expression(value, scope);
        Ok(self.core.emit(Expr::Set { variable, value, yields_old }, form.origin))
    }

    fn special_form(&mut self, keyword: Keyword, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        if form.list().is_none() {
            return Err(Malformed::shape(form));
        }
        match keyword {
            Keyword::Quote => self.quote(form),
            Keyword::Quasiquote => self.quasiquote(form, scope),
            Keyword::Set => {
                self.assignment(form, self.has_quirk(Quirks::SET_YIELDS_OLD) && form.origin != Origin::Prelude, scope)
            }
            Keyword::SetYieldingOld => self.assignment(form, true, scope),
            Keyword::Begin => Ok(self.block(form, form.operands(), form.origin, SequenceKind::Begin, scope)),
            Keyword::Lambda | Keyword::LambdaStar => self.lambda_form(form, keyword == Keyword::LambdaStar, scope),
            Keyword::NamedLambda => self.named_lambda(form, scope),
            Keyword::CaseLambda => self.case_lambda(form, scope),
            Keyword::If => self.if_form(form, scope),
            Keyword::When | Keyword::Unless => self.when(form, keyword == Keyword::When, scope),
            Keyword::And => self.and(form, scope),
            Keyword::Or => Ok(self.or(form, scope)),
            Keyword::Cond => self.cond(form, scope),
            Keyword::Case => self.case(form, scope),
            Keyword::Let => self.let_form(form, scope),
            Keyword::LetStar => self.let_star(form, scope),
            Keyword::Letrec => self.letrec(form, scope),
            Keyword::Do => self.do_loop(form, scope),
            Keyword::LetValues | Keyword::LetStarValues => self.let_values(form, keyword != Keyword::LetValues, scope),
            Keyword::Receive => self.receive(form, scope),
            Keyword::FluidLet => self.fluid_let(form, scope),
            Keyword::Parameterize => self.parameterize(form, scope),
            Keyword::Guard => self.guard(form, scope),
            Keyword::Catch => self.catch(form, scope),
            Keyword::Delay => self.delay(form, "%delay", scope),
            Keyword::DelayForce => self.delay(form, "%delay-force", scope),
            Keyword::ConsStream => self.cons_stream(form, scope),
            Keyword::Frame | Keyword::Grant => self.frame_or_grant(form, keyword == Keyword::Frame, scope),
            Keyword::Test => self.permission_test(form, scope),
            Keyword::Fail if form.operands().is_empty() => Ok(self.core.emit(Expr::Fail, form.origin)),
            Keyword::Fail => Err(Malformed::shape(form)),
            Keyword::LetSyntax | Keyword::LetrecSyntax => {
                let inner = self.bind_macros(form, keyword == Keyword::LetrecSyntax, scope)?;
                let body = self.body(form, &form.operands()[1..], inner);
                Ok(self.core.sequence(vec![body], form.origin))
            }
            Keyword::Principal | Keyword::CondExpand | Keyword::Include | Keyword::IncludeCi => {
                let (forms, context) = self.spliced(keyword, form, scope)?;
                Ok(self.within(context, |this| this.block(form, forms, form.origin, SequenceKind::Splice, scope)))
            }
            Keyword::SyntaxError => Err(self.requested_error(form)),
            Keyword::Match => self.match_form(form, scope),
            Keyword::Cases => self.cases(form, scope),
            Keyword::ModuleReference => {
                let binding = self.module_reference(form).ok_or(Malformed::unsupported(form))?;
                let value = self.value_of(binding, form.operands()[1].origin, scope);
                Ok(self.core.sequence(vec![value], form.origin))
            }
            Keyword::SyntaxParameterize => self.syntax_parameterize(form, scope),
            Keyword::While => self.while_loop(form, scope),
            Keyword::DefineClass | Keyword::DefineGeneric | Keyword::DefineMethod => Err(Malformed::unsupported(form)),
            Keyword::DefineDatatype
            | Keyword::DefineRecord
            | Keyword::DefineStruct
            | Keyword::DefineStructure
            | Keyword::Struct
            | Keyword::Define
            | Keyword::DefineStar
            | Keyword::DefineValues
            | Keyword::DefineRecordType
            | Keyword::DefineSyntax
            | Keyword::DefineSyntaxRule
            | Keyword::DefineMacro => Err(Malformed::slip(form, "a definition cannot stand where a value is needed")),
            Keyword::Unquote | Keyword::UnquoteSplicing => {
                Err(Malformed::slip(form, "this is not inside a quasiquote"))
            }
            Keyword::Else => Err(Malformed::slip(
                form,
                "`else` has no meaning here; it starts the last clause of a `cond` or `case`",
            )),
            Keyword::Arrow | Keyword::Ellipsis | Keyword::Underscore | Keyword::SyntaxRules => {
                Err(Malformed::new(form, format!("`{}` has no meaning here", keyword.about().name)))
            }
        }
    }
}
