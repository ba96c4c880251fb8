//! Bodies and top levels: forms among which definitions may stand.

use super::forms::{ClassDefinition, Formals, Method, ProcedureHead, Protocol};
use super::macros::MacroStep;
use super::modules::Choice;
use super::placement::SequenceKind;
use super::{Expander, FormContext};
use crate::core::{Expr, ExprId, RecordProcedureId, VarId};
use crate::expand::keyword::Keyword;
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{BindingId, BindingKind, Names, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Ident, MacroId, Meaning, Name, Syntax};
use crate::source_map::Origin;
use crate::worlds::is_plain_loader;

/// The core levels that a body puts around a definition's value.
const LEVELS_PER_BODY: usize = 4;

/// What the first pass found.
pub(super) struct ScannedBody<'a> {
    /// The scope that its definitions go to.
    pub(super) home: ScopeId,
    pub(super) items: Vec<(Item<'a>, Form<'a>, ScopeId, FormContext)>,
    /// The expressions of its inner modules, which run after its last definition.
    inits: Vec<(Item<'a>, Form<'a>, ScopeId, FormContext)>,
    pub(super) variables: Vec<VarId>,
    /// The first meaning of each name that went from a macro to something else, or the reverse.
    rebound: Vec<(Ident, BindingId)>,
    /// Each of its forms that is guessed may or may not run.
    has_options: bool,
}

pub(super) enum Item<'a> {
    Expression,
    Opaque,
    /// The code of a macro that has no rules.
    Transformer(MacroId),
    /// In an input, a transformer has run for what comes next.
    Transformed,
    /// Stands for a file that we cannot read.
    UnseenCode,
    /// The tests of a datatype's fields, which its constructors call.
    FieldTests(Vec<Form<'a>>),
    Define(DefinedVariable, Initialiser<'a>),
    DefineValues(Vec<DefinedVariable>, Formals<'a>, Form<'a>),
    /// It is added to what this binding names.
    Method(BindingId, Method<'a>),
    /// Another file of a group starts here.
    Restart,
    /// From here on the name has this meaning.
    Rebind(Ident, BindingId),
}

pub(super) enum Initialiser<'a> {
    Expression(Form<'a>),
    Procedure(ProcedureHead<'a>),
    Record(RecordProcedureId),
    /// A procedure that makes a record type's constructor, given the one that takes every field.
    Protocol(Protocol<'a>),
    /// What such a procedure makes.
    Constructor(VarId, RecordProcedureId),
    Class(ClassDefinition<'a>),
    /// A generic function, with what its name meant before.
    Generic(Option<BindingId>),
    Unassigned,
}

/// The variable of a definition.
#[derive(Clone, Copy)]
pub(super) struct DefinedVariable {
    pub(super) variable: VarId,
    pub(super) binding: BindingId,
    pub(super) is_first: bool,
}

impl<'a> ScannedBody<'a> {
    fn new(home: ScopeId) -> Self {
        Self {
            home,
            items: Vec::new(),
            inits: Vec::new(),
            variables: Vec::new(),
            rebound: Vec::new(),
            has_options: false,
        }
    }

    /// A top level, or the operands of an opaque form.
    pub(super) fn with_options(home: ScopeId) -> Self {
        Self { has_options: true, ..Self::new(home) }
    }

    fn end_of_definitions(&self) -> usize {
        let is_definition = |(item, ..): &(Item, _, _, _)| matches!(item, Item::Define(..) | Item::DefineValues(..));
        self.items.iter().rposition(is_definition).map_or(0, |last| last + 1)
    }

    /// Whether a form of it that has this context may be left out.
    pub(super) fn is_optional(&self, context: FormContext) -> bool {
        self.has_options && context.is_guessed
    }
}

impl Keyword {
    pub(super) fn defines(self) -> bool {
        use Keyword::{Define, DefineMacro, DefineStar, DefineSyntax, DefineSyntaxRule, DefineValues};
        self.defines_record()
            || self.defines_methods()
            || matches!(self, Define | DefineStar | DefineValues | DefineSyntax | DefineSyntaxRule | DefineMacro)
    }

    pub(super) fn defines_methods(self) -> bool {
        matches!(self, Keyword::DefineClass | Keyword::DefineGeneric | Keyword::DefineMethod)
    }

    pub(super) fn defines_record(self) -> bool {
        use Keyword::{DefineDatatype, DefineRecord, DefineRecordType, DefineStruct, DefineStructure, Struct};
        matches!(self, DefineDatatype | DefineRecord | DefineRecordType | DefineStruct | DefineStructure | Struct)
    }

    fn splices(self) -> bool {
        use Keyword::{Begin, CondExpand, Include, IncludeCi, LetSyntax, LetrecSyntax, Principal};
        matches!(self, Begin | Principal | CondExpand | Include | IncludeCi | LetSyntax | LetrecSyntax)
    }
}

impl<'a> Expander<'a> {
    /// The body of `form`.
    pub(super) fn body(&mut self, form: Form<'a>, forms: &'a [Syntax<'a>], scope: ScopeId) -> ExprId {
        if forms.is_empty() {
            self.slip(form, scope, "this form needs a body");
            return self.core.unknown(&[], form.derived());
        }
        self.block(form, forms, form.derived(), SequenceKind::Body, scope)
    }

    /// Forms that run in order. Like most implementations, we let them start with definitions wherever they stand.
    pub(super) fn block(
        &mut self,
        form: Form<'a>,
        forms: &'a [Syntax<'a>],
        origin: Origin,
        place: SequenceKind,
        scope: ScopeId,
    ) -> ExprId {
        if !forms.iter().any(|form| self.may_define(form, scope)) {
            let items = self.nested(1, |this| this.expressions(forms, scope));
            return self.core.sequence(items, origin);
        }
        let before = form.children().iter().take_while(|part| !std::ptr::eq(*part, &forms[0])).last();
        let before = before.filter(|&part| !form.children().last().is_some_and(|last| std::ptr::eq(last, part)));
        let mut body = ScannedBody::new(self.env.new_scope(scope, form, before));
        let home = body.home;
        self.nested(LEVELS_PER_BODY, |this| this.scan_all(forms, home, &mut body));
        let ends_in_definition = matches!(body.items.last(), Some((Item::Define(..) | Item::DefineValues(..), ..)));
        self.check_placement(form, &body, place, ends_in_definition);
        let variables = std::mem::take(&mut body.variables);
        let mut items = self.finish_body(body);
        if ends_in_definition {
            items.push(self.core.unspecified(form.derived()));
        }
        if variables.is_empty() {
            return self.core.sequence(items, origin);
        }
        let body = self.core.sequence(items, form.derived());
        self.core.emit(Expr::Letrec { variables: variables.into(), body }, origin)
    }

    fn may_define(&self, form: Form<'a>, scope: ScopeId) -> bool {
        let Some(head) = form.head().filter(|head| head.ident().is_some()) else { return false };
        match self.env.meaning_of(head, scope) {
            Some(Meaning::Keyword(keyword)) => keyword.defines() || keyword.splices(),
            Some(Meaning::Macro(_) | Meaning::Unknown) => true,
            Some(_) => false,
            None => head.origin != Origin::Prelude,
        }
    }

    pub(super) fn scan_all(&mut self, forms: &'a [Syntax<'a>], scope: ScopeId, body: &mut ScannedBody<'a>) {
        for form in forms {
            if form.is_broken {
                // It may have swallowed definitions that were meant to follow it.
                self.env.may_define_mentioned(form, body.home);
            }
            if self.context.is_guessed {
                self.mark_guessed(form);
            }
            let is_broken = self.context.is_broken || form.is_broken;
            self.within(FormContext { is_broken, ..self.context }, |this| {
                this.surveying(form, body, |this, body| this.scan(form, scope, body));
            });
        }
    }

    /// Scans forms that are part of `body`, although their definitions go to a scope of their own.
    pub(super) fn scan_hidden(&mut self, forms: &'a [Syntax<'a>], home: ScopeId, body: &mut ScannedBody<'a>) {
        let mut inner = ScannedBody::new(home);
        self.nested(1, |this| this.scan_all(forms, home, &mut inner));
        let is_top_level = body.home == self.env.top(home);
        let own_inits = inner.items.split_off(inner.end_of_definitions());
        inner.inits.extend(own_inits);
        body.items.extend(inner.items);
        let is_script = is_top_level && !self.has_fixed_names();
        if is_script { &mut body.items } else { &mut body.inits }.extend(inner.inits);
        if is_top_level { &mut self.globals } else { &mut body.variables }.extend(inner.variables);
    }

    pub(super) fn push_item(&mut self, item: Item<'a>, form: Form<'a>, scope: ScopeId, body: &mut ScannedBody<'a>) {
        if let Item::Define(target, value) = &item
            && body.home == self.env.top(scope)
        {
            self.note_helper(*target, value, form, scope, body);
        }
        if body.home == Names::ROOT && std::mem::take(&mut self.input.has_transformed) {
            body.items.push((Item::Transformed, form, scope, self.context));
        }
        body.items.push((item, form, scope, self.context));
    }

    /// The first pass over one form: expands it until it shows what it defines.
    fn scan(&mut self, mut form: Form<'a>, scope: ScopeId, body: &mut ScannedBody<'a>) {
        let is_top_level = body.home == self.env.top(scope);
        form = self.with_named_operator(form, scope);
        while let Some(head) = form.head().and_then(Name::of).filter(|_| self.context.depth <= DEPTH_LIMIT) {
            let binding = self.env.resolve(head.ident, scope).ok();
            if (self.env.is_lenient(scope) || self.is_input()) && self.scan_foreign_splice(form, scope, body) {
                return binding.into_iter().for_each(|binding| self.env.occurs(head.form, binding, Role::Use));
            }
            match binding.map(|binding| (binding, self.env.meaning(binding))) {
                Some((binding, Meaning::Macro(id))) => match self.expand_macro(id, binding, form, scope) {
                    MacroStep::Expanded(expansion) => {
                        // A check that is switched off leaves just its operand, which nobody wrote as a statement.
                        if expansion.ident().is_some_and(|it| self.env.resolve(it, scope).is_ok()) {
                            self.mark_guessed(expansion);
                        }
                        form = self.with_named_operator(expansion, scope);
                        continue;
                    }
                    MacroStep::Opaque => return self.push_item(Item::Opaque, form, scope, body),
                    MacroStep::Abandoned => return,
                },
                Some((binding, Meaning::Keyword(keyword))) if keyword.defines() || keyword.splices() => {
                    let is_local_scope = matches!(keyword, Keyword::LetSyntax | Keyword::LetrecSyntax)
                        && !is_top_level
                        && !self.env.is_lenient(scope);
                    if is_local_scope {
                        break;
                    }
                    self.env.occurs(head.form, binding, Role::Use);
                    self.check_assumed(head, binding, scope);
                    if let Err(malformed) = self.scan_special(keyword, form, scope, body) {
                        self.report_malformed(keyword, form, malformed, scope);
                        self.push_item(Item::Opaque, form, scope, body);
                    }
                    return;
                }
                Some((_, Meaning::Keyword(_))) if is_top_level && self.defines_conditionally(form, scope) => {
                    return self.push_item(Item::Opaque, form, scope, body);
                }
                Some((binding, meaning @ (Meaning::Load | Meaning::Eval)))
                    if is_top_level
                        && (meaning == Meaning::Load || is_plain_loader(&self.env.names.bindings[binding].name))
                        && self.scan_load(form, scope, body) =>
                {
                    return self.env.occurs(head.form, binding, Role::Use);
                }
                None if self.scan_inner_declaration(form, scope, body) => return,
                None if is_top_level && self.scan_module_form(form, body) => return,
                _ => {}
            }
            break;
        }
        self.push_item(Item::Expression, form, scope, body);
    }

    fn scan_special(
        &mut self,
        keyword: Keyword,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        if form.list().is_none() {
            return Err(Malformed::shape(form));
        }
        match keyword {
            Keyword::Define if self.defines_keyword(form, scope, body) => {
                self.scan_macro_definition(keyword, form, scope, body)
            }
            Keyword::Define | Keyword::DefineStar => {
                self.scan_define(form, keyword == Keyword::DefineStar, scope, body)
            }
            Keyword::DefineValues => self.scan_define_values(form, scope, body),
            Keyword::DefineClass => self.scan_class(form, scope, body),
            Keyword::DefineGeneric => self.scan_generic(form, scope, body),
            Keyword::DefineMethod => self.scan_method(form, scope, body),
            _ if keyword.defines_record() => self.scan_record(keyword, form, scope, body),
            Keyword::CondExpand if body.home == self.env.top(scope) => {
                let clauses = self.cond_expand(form, scope)?;
                self.scan_clauses(clauses, scope, body);
                Ok(())
            }
            Keyword::DefineSyntax | Keyword::DefineSyntaxRule | Keyword::DefineMacro => {
                self.scan_macro_definition(keyword, form, scope, body)
            }
            Keyword::LetSyntax | Keyword::LetrecSyntax => {
                let inner = self.bind_macros(form, keyword == Keyword::LetrecSyntax, scope)?;
                self.nested(1, |this| this.scan_all(&form.operands()[1..], inner, body));
                Ok(())
            }
            _ => {
                let (forms, context) = self.spliced(keyword, form, scope)?;
                self.within(FormContext { depth: context.depth + 1, ..context }, |this| {
                    this.scan_all(forms, scope, body)
                });
                Ok(())
            }
        }
    }

    fn scan_clauses(&mut self, clauses: Vec<Choice<'a>>, scope: ScopeId, body: &mut ScannedBody<'a>) {
        for clause in clauses {
            let context = FormContext { depth: self.context.depth + 1, ..clause.context(self.context) };
            self.within(context, |this| this.scan_all(clause.forms, scope, body));
        }
    }

    /// In Guile a macro is a value, so a module that defines a keyword's name may be defining the keyword.
    fn defines_keyword(&self, form: Form<'a>, scope: ScopeId, body: &ScannedBody<'a>) -> bool {
        let [name, value] = form.operands() else { return false };
        body.home == self.env.top(scope)
            && self.env.dialect(scope) == Dialect::Foreign
            && value.list().is_some()
            && self.env.head_word(value) != Some("lambda")
            && matches!(self.env.meaning_of(name, scope), Some(Meaning::Keyword(_)))
    }

    /// The forms that a `begin` or its like stands for, and their context.
    pub(super) fn spliced(
        &mut self,
        keyword: Keyword,
        form: Form<'a>,
        scope: ScopeId,
    ) -> OrMalformed<'a, (&'a [Syntax<'a>], FormContext)> {
        let forms = match keyword {
            Keyword::Principal => return self.principal(form),
            Keyword::CondExpand => match self.cond_expand(form, scope)?[..] {
                [Choice { forms, is_sure: true, .. }] => forms,
                _ => return Err(Malformed::unsupported(form)),
            },
            Keyword::Include | Keyword::IncludeCi => self.include(form, keyword == Keyword::IncludeCi, scope)?,
            _ => form.operands(),
        };
        Ok((forms, self.context))
    }

    /// Whether this is `(if test (define ...))` or its like, which older implementations allow at top level.
    fn defines_conditionally(&self, form: Form<'a>, scope: ScopeId) -> bool {
        use Keyword::{And, Begin, Case, Cond, If, Or, Unless, When};
        let Some(Meaning::Keyword(keyword)) = form.head().and_then(|head| self.env.meaning_of(head, scope)) else {
            return false;
        };
        let any_defines = |forms: &'a [Syntax<'a>]| forms.iter().any(|form| self.defines_conditionally(form, scope));
        self.env.dialect(scope) != Dialect::Importing
            && match keyword {
                If | When | Unless | And | Or | Begin => any_defines(form.operands()),
                Cond | Case => form.operands().iter().any(|clause| any_defines(clause.children())),
                _ => keyword.defines(),
            }
    }

    /// The binding that this body's own code gave `ident`.
    fn own_binding(&self, ident: Ident, body: &ScannedBody<'a>) -> Option<BindingId> {
        self.env.bound_in(body.home, ident).filter(|&binding| self.env.bindings[binding].home == Some(body.home))
    }

    /// Defines `name` as something other than a variable that it already is.
    pub(super) fn define(
        &mut self,
        name: Name<'a>,
        form: Form<'a>,
        kind: BindingKind,
        meaning: Meaning,
        body: &mut ScannedBody<'a>,
    ) -> BindingId {
        // Outside a library, the forms before a macro's definition have been expanded with what the name meant then.
        let is_in_order = body.home == Names::ROOT && self.task.unit.library.is_none() && self.world.group.is_none();
        let outer =
            || self.env.resolve(name.ident, body.home).ok().filter(|_| is_in_order && kind == BindingKind::Macro);
        let previous = self.own_binding(name.ident, body).or_else(outer);
        self.check_definition(name, kind, body.home);
        let binding = self.bind(name, body.home, kind, meaning);
        self.env.names.bindings[binding].definition =
            if name.form.written().is_some() || name.form.is_computed() { form.origin.site() } else { form.text() };
        if let Some(previous) = previous.filter(|&previous| self.env.meaning(previous) != Meaning::UnknownValue) {
            body.rebound.push((name.ident, previous));
            self.push_item(Item::Rebind(name.ident, binding), form, body.home, body);
        }
        binding
    }

    pub(super) fn define_variable(
        &mut self,
        name: Name<'a>,
        form: Form<'a>,
        kind: BindingKind,
        body: &mut ScannedBody<'a>,
    ) -> DefinedVariable {
        if let Some(binding) = self.own_binding(name.ident, body)
            && let Meaning::Variable(variable) = self.env.meaning(binding)
        {
            self.check_definition(name, kind, body.home);
            self.env.occurs(name.form, binding, Role::Definition);
            return DefinedVariable { variable, binding, is_first: false };
        }
        let variable = self.core.new_variable(self.env.name(name.ident), name.form.origin);
        if body.home == self.env.top(body.home) {
            self.globals.push(variable);
            self.note_shadowing(name.ident, variable, body.home);
        } else {
            body.variables.push(variable);
        }
        let binding = self.define(name, form, kind, Meaning::Variable(variable), body);
        DefinedVariable { variable, binding, is_first: true }
    }

    /// The second pass: expands each form, now that every definition is known.
    pub(super) fn finish_body(&mut self, mut body: ScannedBody<'a>) -> Vec<ExprId> {
        if !body.inits.is_empty() {
            let end = body.end_of_definitions();
            body.items.splice(end..end, std::mem::take(&mut body.inits));
        }
        let is_top_level = body.home == self.env.top(body.home);
        let definers = if is_top_level { &body.items[..] } else { &body.items[..body.items.len().saturating_sub(1)] };
        for (item, form, scope, _) in definers {
            match item {
                Item::Expression if !self.has_unknown_operator(form, *scope) => {}
                Item::Expression | Item::Opaque => self.declare_opaque_definitions(form, *scope, body.home),
                _ => {}
            }
        }
        for &(ident, first) in body.rebound.iter().rev() {
            self.env.bound.insert((body.home, ident), first);
        }
        if is_top_level {
            self.list_definitions(&body);
        }
        let mut exprs = Vec::with_capacity(body.items.len());
        let mut covered = None;
        for (item, form, scope, context) in body.items {
            let is_optional = body.has_options && context.is_guessed;
            self.within(context, |this| {
                if is_top_level && context.is_alien && covered.replace(std::ptr::from_ref(form)) != Some(form) {
                    exprs.push(this.unseen_use(form, scope));
                }
                let is_definition =
                    matches!(item, Item::Define(DefinedVariable { is_first: true, .. }, _) | Item::DefineValues(..));
                let expr = this.finish_item(item, form, scope, (is_top_level, is_optional));
                exprs.extend(is_top_level.then(|| this.mark_if_transformed(form)).flatten());
                exprs.extend(expr.map(|expr| {
                    if is_optional && !is_definition { this.core.perhaps(expr, form.derived()) } else { expr }
                }));
            });
        }
        exprs
    }

    fn finish_item(
        &mut self,
        item: Item<'a>,
        form: Form<'a>,
        scope: ScopeId,
        (is_top_level, is_optional): (bool, bool),
    ) -> Option<ExprId> {
        Some(match item {
            Item::Expression => self.reusing(form, |this| this.expression(form, scope)),
            Item::Opaque => self.reusing(form, |this| this.opaque(form, scope)),
            Item::Transformer(id) => self.place_transformer(id, form, is_top_level, scope),
            Item::Transformed => {
                self.input.has_transformed = true;
                return None;
            }
            Item::UnseenCode => self.unseen_code(form.derived(), scope),
            Item::FieldTests(tests) => self.field_tests(form, &tests, scope),
            Item::DefineValues(targets, formals, value) => {
                targets.iter().for_each(|target| _ = self.redefinitions.still_syntax.remove(&target.variable));
                let value = self.nested(3, |this| this.expression(value, scope));
                let value = self.or_unknown(value, is_optional, form);
                self.define_values(form, &targets, &formals, value)
            }
            Item::Define(target, value) => {
                self.redefinitions.still_syntax.remove(&target.variable);
                let procedure = self.is_procedure(&value, scope).then_some(target.binding);
                let value = self
                    .defining(procedure, |this| this.reusing(form, |this| this.definition_value(value, form, scope)));
                if self.core.name_lambda(value, &self.core.program.variables[target.variable].name.clone())
                    && target.is_first
                    && self.env.names.bindings[target.binding].kind == BindingKind::Variable
                {
                    self.env.names.bindings[target.binding].kind = BindingKind::Procedure;
                }
                let is_record = matches!(self.core.program.exprs[value], Expr::RecordProcedure(_));
                let value = self.or_unknown(value, is_optional, form);
                self.store(target, value, if is_record { form.derived() } else { form.origin })
            }
            Item::Method(generic, method) => self.add_method(generic, &method, form, scope),
            Item::Restart => {
                let start = self.core.unspecified(Origin::Prelude);
                self.modules.restarts.push(start);
                start
            }
            Item::Rebind(ident, binding) => {
                self.env.bound.insert((scope, ident), binding);
                return None;
            }
        })
    }

    /// Where a definition is left out, something else gives its name a value.
    fn or_unknown(&mut self, value: ExprId, is_optional: bool, form: Form<'a>) -> ExprId {
        if !is_optional {
            return value;
        }
        let other = self.core.unknown(&[], form.derived());
        self.core.either(value, other, form.derived())
    }

    pub(super) fn store(&mut self, target: DefinedVariable, value: ExprId, origin: Origin) -> ExprId {
        if target.is_first {
            self.core.emit(Expr::Define { variable: target.variable, value }, origin)
        } else {
            self.core.assign(target.variable, value, origin)
        }
    }
}
