//! `used-before-definition`.

use super::Reporter;
use super::failure::{Failure, Proof};
use crate::core::{Constant, Expr, ExprId, Id, VarId};
use crate::findings::{Code, Finding};

impl<'a> Reporter<'a> {
    pub(super) fn early_uses(&self) -> Vec<Failure<'a>> {
        let found = self.facts.program().exprs.iter().filter_map(|(id, expr)| match *expr {
            Expr::Variable(variable) if self.facts.is_live(id) && self.comes_before_definition(id, variable) => {
                let is_excused = self.is_handled(id) || self.is_survived(id) || self.is_asked_for(id, variable);
                Some(Failure::new(id, self.early_use(id, variable).filter(|_| !is_excused)?, Proof::Plain))
            }
            _ => None,
        });
        found.collect()
    }

    fn comes_before_definition(&self, reference: ExprId, variable: VarId) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let Some(definition) = layout.bindings[variable].definition.filter(|_| !layout.bindings[variable].is_set)
        else {
            return false;
        };
        let (used, defined) = (layout.places[reference], layout.places[definition]);
        let is_read = !used.parent.is_some_and(|parent| matches!(program.exprs[parent], Expr::Opaque { .. }));
        is_read
            && if used.body == defined.body {
                used.start < defined.end
            } else {
                // Files that are loaded together may run in any order.
                let starts = program.restarts.iter().map(|start| program.prelude_forms + start);
                !{ starts }.any(|start| (used.body.index() + 1..=defined.body.index()).contains(&start))
                    && layout.bindings[variable].owner.is_none()
                    && used.body < defined.body
                    && defined.body.index() < program.forms.len()
            }
    }

    /// Whether a test around the reference quotes its name, as `(defined? 'name)` does.
    fn is_asked_for(&self, reference: ExprId, variable: VarId) -> bool {
        let (program, places) = (self.facts.program(), &self.facts.layout().places);
        let name = Constant::Symbol(program.variables[variable].name.clone());
        let around = std::iter::successors(places[reference].parent, |&inner| places[inner].parent);
        let choices = around.map(|it| &program.exprs[it]).filter(|it| matches!(it, Expr::If { .. } | Expr::Or(_)));
        let mut pending: Vec<ExprId> = choices.filter_map(|choice| choice.child(0)).collect();
        while let Some(part) = pending.pop() {
            match program.exprs[part] {
                Expr::Constant(id) if *program.constant(id) == name => return true,
                ref expr => pending.extend(expr.children()),
            }
        }
        false
    }

    pub(super) fn early_use(&self, reference: ExprId, variable: VarId) -> Option<Finding> {
        let message = format!("`{}` is used before it has a value", self.facts.program().variables[variable].name);
        let related = self.map.variables[variable].site().map(|site| (site, "it is defined here".to_owned()));
        Some(Finding {
            related: related.into_iter().collect(),
            ..Finding::new(Code::UsedBeforeDefinition, self.written(reference)?, message)
        })
    }
}
