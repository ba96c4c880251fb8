//! Where the value of an expression comes from, a few steps back, for a finding to link to.

use super::Reporter;
use crate::core::{Expr, ExprId, VarId};
use crate::source_map::Node;

const MAX_LINKS: usize = 3;
const MAX_STEPS_BACK: usize = 4;

impl Reporter<'_> {
    pub(super) fn sources(&self, expr: ExprId) -> Vec<(Node, String)> {
        let mut origins = vec![expr];
        for _ in 0..MAX_STEPS_BACK {
            let back =
                |&origin: &ExprId| Some(self.step_back(origin)).filter(|all| !all.is_empty()).unwrap_or(vec![origin]);
            origins = origins.iter().flat_map(back).collect();
            origins.sort_unstable();
            origins.dedup();
            origins.truncate(MAX_LINKS);
        }
        let link = |&origin: &ExprId| Some((self.site(origin)?, format!("{} comes from here", self.brief(&[origin]))));
        origins.iter().filter(|&&origin| origin != expr).filter_map(link).collect()
    }

    fn step_back(&self, expr: ExprId) -> Vec<ExprId> {
        let mut earlier = match self.facts.program().exprs[expr] {
            Expr::Variable(variable) => self.bound_from(variable),
            Expr::Call { .. } => self.facts.returns(expr),
            _ => Vec::new(),
        };
        let universe = self.facts.universe();
        earlier.retain(|&source| {
            self.facts.is_live(source) && universe.may_be_same(self.facts.value(source), self.facts.value(expr))
        });
        earlier
    }

    pub(super) fn bound_from(&self, variable: VarId) -> Vec<ExprId> {
        let index = self.bindings.get_or_init(|| {
            let (program, layout) = (self.facts.program(), self.facts.layout());
            let mut pairs = Vec::new();
            for (_, expr) in program.exprs.iter() {
                match *expr {
                    Expr::Define { variable, value } | Expr::Set { variable, value, .. } => {
                        pairs.push((variable, value))
                    }
                    Expr::Let { ref variables, ref inits, .. } => {
                        pairs.extend(variables.iter().copied().zip(inits.iter().copied()))
                    }
                    _ => {}
                }
            }
            for &(site, body) in &self.facts.open().calls {
                if let Expr::Call { operator, ref operands } = program.exprs[site]
                    && let Expr::Variable(callee) = program.exprs[operator]
                    && layout.bindings[callee].fixed_lambda == layout.lambda_of(body)
                    && let Some(clause) = layout.clause_of(program, body)
                {
                    pairs.extend(clause.parameters[..clause.required()].iter().copied().zip(operands.iter().copied()));
                }
            }
            pairs.sort_unstable();
            pairs
        });
        let first = index.partition_point(|&(own, _)| own < variable);
        index[first..].iter().take_while(|&&(own, _)| own == variable).map(|&(_, source)| source).collect()
    }
}
