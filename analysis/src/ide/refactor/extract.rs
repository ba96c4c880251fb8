//! Giving a name to a selection. The result must be a program in which inlining that name gives back the old one.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{
    NodeId, TextEdit, TextRange, TextSize, line_end_of, replacement, start_with_comments, write_symbol,
};

use super::draft::Workbench;
use super::effects::Conduct;
use super::normal_form::Unfolding;
use crate::FileId;
use crate::core::{Constant, Expr, ExprId, VarId};
use crate::database::units::UnitProvider;
use crate::expand::{Keyword, Sources};
use crate::ide::source::distinct;

/// How many of the expressions around a selection are tried as the body of its `let`.
const MAX_LET_PLACES: usize = 6;

const PROCEDURE_NAME: &str = "extracted";
const VARIABLE_NAME: &str = "value";

const NOT_AN_EXPRESSION: &str = "the selection is not an expression";

impl Workbench<'_> {
    /// The procedure is defined before the top-level form, and takes the local variables that the selection uses.
    pub(super) fn extract_procedure(&self, selection: TextRange) -> Result<Self, String> {
        let (range, first) = self.selected(selection)?;
        let top = self.top_form(first).filter(|&top| self.spans.range(top).contains_range(range));
        let top = top.ok_or("the selection has several top-level forms")?;
        let mut free: Vec<(TextSize, VarId)> = Vec::new();
        for id in self.exprs_within(range) {
            let (Expr::Variable(variable) | Expr::Set { variable, .. }) = *self.tree.expr(id) else { continue };
            let is_inner = self.is_within(self.tree.unit.map.variables[variable], range);
            let site = self.site(self.origin(id)).filter(|_| self.tree.locals.contains(&variable) && !is_inner);
            free.extend(site.map(|site| (self.spans.range(site).start(), variable)));
        }
        free.sort_unstable();
        let name = self.fresh_name(PROCEDURE_NAME, &self.neighbours(PROCEDURE_NAME));
        let parameters = distinct(free.into_iter().map(|(_, variable)| write_symbol(self.tree.name(variable))));
        let call = format!("({})", [vec![name.clone()], parameters].concat().join(" "));

        let text = self.parse().text();
        let at = start_with_comments(self.parse(), self.spans.range(self.place_for_definition(top)).start());
        let (before, newline) = (&text[..at.into()], line_end_of(text));
        let margin = &before[before.trim_end_matches([' ', '\t']).len()..];
        let definition = format!("(define {call}{newline}{}){newline}{newline}{margin}", &text[range]);
        let after =
            self.edited(vec![TextEdit::insert(at, definition), replacement(self.parse(), range, &call, &[range])])?;
        let unfolding = after.unfolding_of_procedure(at + TextSize::of("(define ("))?;
        self.expect_same(&Unfolding::default(), &after, &unfolding)?;
        Ok(after)
    }

    /// In an R6RS library, no definition may follow an expression.
    fn place_for_definition(&self, top: NodeId) -> NodeId {
        let head = self.spans.parent(top).and_then(|form| self.forms.symbol(*self.forms.items(form).first()?));
        let is_in_library = head.is_some_and(|word| word == "library");
        let commands =
            self.tree.unit.program.forms.iter().filter(|&&it| !matches!(self.tree.expr(it), Expr::Define { .. }));
        let commands = commands.filter_map(|&it| self.written(self.origin(it)));
        let first = commands.filter(|&it| is_in_library && self.spans.parent(it) == self.spans.parent(top)).min();
        first.map_or(top, |first| first.min(top))
    }

    /// Puts the body of the procedure whose name starts here in place of its only call.
    fn unfolding_of_procedure(&self, name: TextSize) -> Result<Unfolding, String> {
        let shape = || {
            let variable = self.variable_at(name)?;
            let (&(_, value), &[operator]) = (self.tree.sources.get(&variable)?, &self.tree.references(variable)[..])
            else {
                return None;
            };
            let (&Expr::Lambda(lambda), (Expr::Call { operands, .. }, 0)) =
                (self.tree.expr(value), self.tree.place(operator)?)
            else {
                return None;
            };
            Some((variable, value, operator, operands, self.tree.unit.program.lambdas[lambda].clauses.first()?))
        };
        let (variable, value, operator, operands, clause) = shape().ok_or("a call there would not run exactly once")?;
        let mut unfolding = Unfolding::default();
        unfolding.values.insert(operator, value);
        unfolding.calls.extend(self.tree.parent(operator));
        unfolding.dropped.extend(clause.parameters.iter().chain([&variable]));
        let is_immediate = || {
            self.conduct(clause.body) != Conduct::ACTS
                && !self.tree.inward(clause.body).any(|id| matches!(self.tree.expr(id), Expr::Lambda(_)))
        };
        for (&parameter, &operand) in clause.parameters.iter().zip(operands) {
            let Expr::Variable(passed) = *self.tree.expr(operand) else { return Err(NOT_AN_EXPRESSION.to_owned()) };
            let name = self.tree.name(passed);
            if self.may_change(parameter) || self.may_change(passed) && !is_immediate() {
                return Err(format!("`{name}` is assigned, and the procedure would have only a copy of it"));
            }
            // As after `(define x)`, which some implementations leave without a value.
            let starts_empty =
                self.tree.sources.get(&passed).is_some_and(|it| self.written(self.origin(it.1)).is_none());
            if !self.tree.is_defined_by(passed, operand) || starts_empty && self.may_change(passed) {
                return Err(format!("`{name}` would be passed before its definition"));
            }
            unfolding.values.extend(self.tree.references(parameter).into_iter().map(|at| (at, operand)));
        }
        Ok(unfolding)
    }

    /// The `let` goes around the largest expression that is sure to evaluate the selection, and may do so first.
    pub(super) fn extract_variable(&self, selection: TextRange) -> Result<Self, String> {
        let (range, first) = self.selected(selection)?;
        let is_evaluated_at_once = |&id: &ExprId| match self.tree.place(id) {
            Some((Expr::Call { .. } | Expr::Set { .. } | Expr::Matches { .. }, _)) => true,
            Some((Expr::If { .. } | Expr::Or(_), index)) => index == 0,
            Some((around @ Expr::Let { .. }, index)) => !around.yields_child(index),
            _ => false,
        };
        let around = self.tree.outward(first).take_while(is_evaluated_at_once).filter_map(|id| self.tree.parent(id));
        let around = around.filter_map(|id| self.written(self.origin(id))).map(|id| self.spans.range(id));
        let mut places: Vec<TextRange> = around.filter(|it| it.contains_range(range)).take(MAX_LET_PLACES).collect();
        let (name, text) = (self.fresh_name(VARIABLE_NAME, &[self.file]), self.parse().text());
        let innermost = places.first().copied().unwrap_or(range);
        loop {
            let place = places.pop().unwrap_or(innermost);
            let used = replacement(self.parse(), range, &name, &[range]).text;
            let body = [
                &text[place.start().into()..range.start().into()],
                &used,
                &text[range.end().into()..place.end().into()],
            ];
            let new = format!("(let (({name} {})){}{})", &text[range], line_end_of(text), body.concat());
            let edit = replacement(self.parse(), place, &new, &[place]);
            let site = place.start() + TextSize::new((edit.text.find('(').unwrap_or(0) + "(let ((".len()) as u32);
            let result = self.edited(vec![edit]).and_then(|after| {
                let variable = after.variable_at(site).filter(|it| after.tree.sources.contains_key(it));
                let variable = variable.ok_or(NOT_AN_EXPRESSION)?;
                let uses = after.tree.references(variable);
                self.expect_same(&Unfolding::default(), &after, &after.unfolding(variable, &uses, true))?;
                after.may_move(variable, &uses, true)?;
                if place == range && after.ends_in_call(after.tree.sources[&variable].1) {
                    return Err("it ends in a call, which would no longer be a tail call".to_owned());
                }
                Ok(after)
            });
            if result.is_ok() || places.is_empty() {
                return result;
            }
        }
    }

    fn ends_in_call(&self, id: ExprId) -> bool {
        match self.tree.expr(id) {
            Expr::Call { operator, .. } => self.builtin(*operator).is_none(),
            expr => expr.children().enumerate().any(|(index, it)| expr.yields_child(index) && self.ends_in_call(it)),
        }
    }

    /// The whole forms that a selection covers, and the outermost expression among them.
    fn selected(&self, selection: TextRange) -> Result<(TextRange, ExprId), String> {
        let is_around = |&id: &NodeId| {
            self.spans.range(id).start() < selection.start() && selection.end() <= self.spans.range(id).end()
        };
        let list = self.spans.path_at(selection.start()).into_iter().rfind(is_around);
        let items = list.map_or(self.forms.top_level(), |list| self.forms.items(list));
        let touched = items.iter().map(|&id| self.spans.range(id));
        let touched = touched.filter(|it| it.intersect(selection).is_some_and(|it| !it.is_empty()));
        let range = touched.reduce(TextRange::cover).filter(|&it| selection.contains_range(it));
        let range = range.ok_or("the selection is not one or more whole expressions")?;
        self.expect_understood(range, &[])?;
        // A `begin` in a body has no expression of its own.
        let is_whole = |site: NodeId| {
            let mut around = std::iter::successors(self.spans.parent(site), |&it| self.spans.parent(it));
            around.find(|&it| Some(it) == list || self.keyword(it) != Some(Keyword::Begin)) == list
        };
        let first = self.exprs_within(range).next().filter(|&it| self.site(self.origin(it)).is_some_and(is_whole));
        // In Racket, a keyword is part of the call that it stands in.
        let program = &self.tree.unit.program;
        let is_keyword = |id| matches!(*self.tree.expr(id), Expr::Constant(it) if matches!(program.constant(it), Constant::Keyword(_)));
        let first = first.filter(|&it| !is_keyword(it)).ok_or(NOT_AN_EXPRESSION)?;
        let is_outer_definition = |id| {
            matches!(self.tree.expr(id), Expr::Define { .. })
                && self.tree.parent(id).is_none_or(|around| !self.is_within(self.origin(around), range))
                && self.written(self.origin(id)).is_some()
        };
        if self.exprs_within(range).any(is_outer_definition) {
            return Err("the selection has a definition".to_owned());
        }
        Ok((range, first))
    }

    /// The files whose names a new global must not take.
    fn neighbours(&self, word: &str) -> Vec<FileId> {
        let is_shared = UnitProvider(&self.snapshot.db).world(self.id.file).is_shared();
        let others = is_shared.then(|| self.snapshot.files_mentioning(&[self.file], word));
        self.tree.unit.files.iter().copied().chain(others.into_iter().flatten()).collect()
    }

    fn fresh_name(&self, stem: &str, files: &[FileId]) -> String {
        let symbols = files.iter().flat_map(|&file| self.snapshot.forms(file).symbols());
        let bound = self.tree.unit.names.bindings.iter().map(|(_, binding)| &binding.name);
        let taken: FxHashSet<String> = symbols.chain(bound).map(|name| name.to_lowercase()).collect();
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        std::iter::once(stem.to_owned()).chain(numbered).find(|name| !taken.contains(name)).unwrap_or_default()
    }
}
