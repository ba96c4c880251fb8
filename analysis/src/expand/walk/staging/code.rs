//! The code of transformers and of their helpers in the unit that is being expanded.
//!
//! A use needs it during the first pass, before the definitions after it are known. So it is expanded twice: once as
//! *scratch* that is only run, and in its turn as part of the unit.

use crate::core::{Expr, ExprId, RecordProcedureId, VarId};
use crate::expand::evaluator::Obstacle;
use crate::expand::keyword::Keyword;
use crate::expand::names::{BindingId, ScopeId};
use crate::expand::pieces::may_change;
use crate::expand::scopes::{Form, MacroId, Syntax, SyntaxShape};
use crate::expand::staged::SyntaxOperation;
use crate::expand::walk::body::{DefinedVariable, Initialiser, ScannedBody};
use crate::expand::walk::opaque::MayAssign;
use crate::expand::walk::{Expander, FormContext};
use crate::implementations::{Convention, SyntaxProcedure};
use crate::source_map::{Node, Origin};

#[derive(Clone, Copy)]
pub(super) struct TransformerCode<'a> {
    /// An expression, or a `lambda` form without its keyword's meaning.
    form: Form<'a>,
    is_lambda: bool,
    takes_data: bool,
    scope: ScopeId,
}

#[derive(Clone, Copy)]
pub(super) enum Helper<'a> {
    Record(RecordProcedureId),
    Expression(Form<'a>, ScopeId),
    /// The whole definition.
    Procedure(Form<'a>, ScopeId),
}

impl<'a> Expander<'a> {
    /// `source` is the transformer, or with a keyword the whole definition.
    pub(in crate::expand::walk) fn note_transformer(
        &mut self,
        id: MacroId,
        definer: Option<Keyword>,
        source: Form<'a>,
        scope: ScopeId,
    ) {
        let takes_data = definer == Some(Keyword::DefineMacro);
        let lambda = |parameters: Syntax<'a>, body: &[Syntax<'a>]| {
            let items = self.env.arena.alloc_slice_copy(&[&[source.children()[0], parameters], body].concat());
            &*self.env.arena.alloc(Syntax::new(SyntaxShape::List(items), source.derived()))
        };
        let (form, is_lambda) = match source.operands() {
            _ if definer.is_none() => (source, false),
            [target, body @ ..] if target.head().is_some() => {
                let shape = match (target.shape, target.operands()) {
                    (SyntaxShape::Dotted(_), [rest]) => {
                        return self.insert_code(id, lambda(*rest, body), true, takes_data, scope);
                    }
                    (SyntaxShape::Dotted(_), parameters) => SyntaxShape::Dotted(parameters),
                    (_, parameters) => SyntaxShape::List(parameters),
                };
                (lambda(Syntax::new(shape, target.derived()), body), true)
            }
            [_, value] => (value, false),
            [_, parameters, body @ ..] => (lambda(*parameters, body), true),
            _ => return,
        };
        self.insert_code(id, form, is_lambda, takes_data, scope);
    }

    fn insert_code(&mut self, id: MacroId, form: Form<'a>, is_lambda: bool, takes_data: bool, scope: ScopeId) {
        self.staging.codes.insert(id, TransformerCode { form, is_lambda, takes_data, scope });
    }

    pub(in crate::expand::walk) fn note_helper(
        &mut self,
        target: DefinedVariable,
        value: &Initialiser<'a>,
        form: Form<'a>,
        scope: ScopeId,
        body: &ScannedBody<'a>,
    ) {
        let helper = match *value {
            _ if !target.is_first || body.is_optional(self.context) || self.context.is_broken => None,
            Initialiser::Record(id) => Some(Helper::Record(id)),
            Initialiser::Expression(value) => Some(Helper::Expression(value, scope)),
            Initialiser::Procedure(_) => Some(Helper::Procedure(form, scope)),
            _ => None,
        };
        self.staging.helpers.insert(target.variable, helper);
    }

    /// A thunk that gives the transformer.
    fn transformer_thunk(&mut self, code: TransformerCode<'a>) -> ExprId {
        let origin = code.form.derived();
        let context = FormContext {
            template_scope: Some(code.scope),
            opaque_depth: 0,
            reach: MayAssign::Explicit,
            ..self.context
        };
        let mut value = self.within(context, |this| match code.is_lambda {
            true => this.lambda_form(code.form, true, code.scope).unwrap_or_else(|_| this.core.unknown(&[], origin)),
            false => this.expression(code.form, code.scope),
        });
        if code.takes_data {
            let marker = self.staged(
                SyntaxOperation::Procedure(SyntaxProcedure::Transformer(Convention::Data)),
                &[],
                None,
                origin,
            );
            value = self.core.call(marker, [value], origin);
        }
        self.core.thunk(value, origin)
    }

    /// The transformer as part of the unit. Nothing there calls it, and no finding is about it.
    pub(in crate::expand::walk) fn place_transformer(
        &mut self,
        id: MacroId,
        source: Form<'a>,
        is_top_level: bool,
        scope: ScopeId,
    ) -> ExprId {
        let Some(&code) = self.staging.codes.get(&id) else {
            return self.opaque_with(MayAssign::Explicit, source, scope);
        };
        let (first, first_variable) = (self.core.program.exprs.len(), self.core.program.variables.len());
        self.mark_guessed(code.form);
        self.doubt_quoted(code.form, scope);
        let thunk = self.within(FormContext { is_guessed: true, ..self.context }, |this| this.transformer_thunk(code));
        let variable = self.core.new_variable("transformer", Origin::Prelude);
        self.staging.variables.insert(id, variable);
        self.staging.staged.transformers.insert(variable, thunk);
        let is_global = |it: &VarId| {
            (it.0 as usize) < first_variable && self.staging.helpers.contains_key(it) || self.is_imported_variable(*it)
        };
        let (mut called, mut assigned) = (Vec::new(), Vec::new());
        let mut references = Vec::new();
        for (id, expr) in self.core.program.exprs.iter().skip(first) {
            match *expr {
                Expr::Variable(variable) if is_global(&variable) => {
                    called.push(variable);
                    references.extend(if let Origin::Written(node) = self.core.map.exprs[id] {
                        Some(node)
                    } else {
                        None
                    });
                }
                Expr::Set { variable, .. } => assigned.extend(Some(variable).filter(is_global)),
                _ => {}
            }
        }
        self.staging.helper_references.extend(references);
        // Its helpers also run with values that the program never passes.
        called.retain(|&variable| !self.core.program.exports.contains(&variable));
        self.core.program.exports.extend(called);
        if !assigned.is_empty() && !self.is_input() {
            return self.core.unknown(&[thunk], code.form.derived());
        }
        if is_top_level { self.core.emit(Expr::Define { variable, value: thunk }, code.form.derived()) } else { thunk }
    }

    fn is_imported_variable(&self, variable: VarId) -> bool {
        self.imports.variables.binary_search_by_key(&variable, |&(own, _)| own).is_ok()
    }

    /// What a transformer quotes may become code.
    fn doubt_quoted(&mut self, form: Form<'a>, scope: ScopeId) {
        match self.env.head_word(form) {
            Some("quote" | "quasiquote") => form.operands().iter().for_each(|part| self.doubt_data(part, scope)),
            Some("syntax" | "quasisyntax") => self.doubt_inserted(form, scope),
            _ => form.children().iter().for_each(|part| self.doubt_quoted(part, scope)),
        }
    }

    /// A quotation in a template is the expansion's, not the transformer's.
    fn doubt_inserted(&mut self, form: Form<'a>, scope: ScopeId) {
        match self.env.head_word(form) {
            Some("unsyntax" | "unsyntax-splicing") => self.doubt_quoted(form, scope),
            _ => form.children().iter().for_each(|part| self.doubt_inserted(part, scope)),
        }
    }

    fn doubt_data(&mut self, form: Form<'a>, scope: ScopeId) {
        match (form.ident(), self.env.head_word(form)) {
            (Some(ident), _) => {
                let binding = self.env.resolve(ident, scope).ok();
                binding.into_iter().for_each(|binding| self.env.mark_used(binding));
                self.env.note_uncertain(form, binding);
            }
            (_, Some("unquote" | "unquote-splicing")) => self.doubt_quoted(form, scope),
            _ => form.children().iter().for_each(|part| self.doubt_data(part, scope)),
        }
    }

    pub(super) fn scratch_transformer(&mut self, id: MacroId) -> Option<ExprId> {
        let code = *self.staging.codes.get(&id)?;
        Some(self.scratch(|this| this.transformer_thunk(code)))
    }

    /// The value of one of the unit's own globals.
    pub(super) fn scratch_helper(&mut self, variable: VarId) -> Result<ExprId, Obstacle> {
        let name = self.core.program.variables[variable].name.clone();
        let helper =
            self.staging.helpers.get(&variable).copied().flatten().ok_or(Obstacle::Unseen(Some(name.clone())))?;
        if self.task.refusals.changing_helpers.contains(&name) {
            return Err(Obstacle::KeepsState(Some(name)));
        }
        let value = self.scratch(|this| match helper {
            Helper::Record(id) => this.core.emit(Expr::RecordProcedure(id), Origin::Prelude),
            Helper::Expression(form, scope) => this.expression(form, scope),
            Helper::Procedure(form, scope) => match this.parse_define(form, true, scope) {
                Ok((_, value)) => this.definition_value(value, form, scope),
                Err(_) => this.core.unknown(&[], Origin::Prelude),
            },
        });
        if self.input.earlier.is_some_and(|earlier| earlier.may_change(&name, &self.core.program.exprs[value])) {
            return Err(Obstacle::KeepsState(Some(name)));
        }
        self.staging.used_helpers.insert(variable, value);
        Ok(value)
    }

    /// Expands code and leaves no trace of it in what is said about names.
    fn scratch(&mut self, expand: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        self.staging.lasting_changes += 1;
        let names = &self.env.names;
        let counts = (names.occurrences.len(), names.uncertain.len(), names.permissions.len(), names.transformed.len());
        let (bindings, problems, mentions) = (names.bindings.len(), self.problems.len(), self.env.mentions.len());
        let (usage, was_scratch) =
            (std::mem::take(&mut self.usage), std::mem::replace(&mut self.staging.is_scratch, true));
        let value = self.within(FormContext { depth: self.context.depth, ..FormContext::default() }, expand);
        (self.usage, self.staging.is_scratch) = (usage, was_scratch);
        self.problems.truncate(problems);
        self.env.mentions.truncate(mentions);
        let names = &mut self.env.names;
        names.occurrences.truncate(counts.0);
        names.uncertain.truncate(counts.1);
        names.permissions.truncate(counts.2);
        names.transformed.truncate(counts.3);
        for binding in (bindings..names.bindings.len()).map(|index| BindingId(index as u32)) {
            self.env.bindings[binding].expects_use = false;
        }
        value
    }

    /// A datum in the definition of each helper that a transformer has been given.
    pub(in crate::expand::walk) fn used_helper_forms(&self) -> Vec<Node> {
        self.staging.used_helpers.keys().filter_map(|&helper| self.core.map.variables[helper].site()).collect()
    }

    /// A helper was taken at its definition's word. Only now can we see whether later code changes it.
    pub(in crate::expand::walk) fn find_changing_helpers(&mut self) {
        let (program, map) = (&self.core.program, &self.core.map);
        let changing =
            self.staging.used_helpers.iter().filter(|&(&variable, &value)| may_change(program, map, variable, value));
        self.staging.changing_helpers =
            changing.map(|(&variable, _)| program.variables[variable].name.clone()).collect();
    }
}
