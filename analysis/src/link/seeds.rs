//! The top-level forms that a question starts from.

use super::outline::{FormOutline, Outline};
use crate::core::{Expr, ExprId, VarId};
use crate::expand::{Placer, Unit, Units};
use crate::source_map::{Node, Origin};

/// Those of a unit's forms that have an expression or a variable which one of these data spells.
pub(crate) fn forms_with(
    unit: &Unit,
    outline: &Outline,
    units: &dyn Units,
    is_wanted: &dyn Fn(Node) -> bool,
) -> impl Iterator<Item = u32> + use<> {
    let (program, placer) = (&unit.program, Placer::new(unit, units));
    let is_spelled = |origin: Origin| match origin {
        Origin::Written(node) | Origin::Template { written: node, .. } => is_wanted(placer.node(node)),
        Origin::Derived(_) | Origin::Prelude => false,
    };
    let is_bound_there = |variable: &VarId| is_spelled(unit.map.variables[*variable]);
    let has_datum = |root: ExprId| {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let binds_it = match &program.exprs[id] {
                Expr::Let { variables, .. } | Expr::Letrec { variables, .. } => variables.iter().any(is_bound_there),
                Expr::Define { variable, .. } => is_bound_there(variable),
                &Expr::Lambda(lambda) => {
                    let clauses = &program.lambdas[lambda].clauses;
                    pending.extend(clauses.iter().map(|clause| clause.body));
                    clauses.iter().flat_map(|clause| &clause.parameters).any(is_bound_there)
                }
                _ => false,
            };
            if binds_it || is_spelled(unit.map.exprs[id]) {
                return true;
            }
            pending.extend(program.exprs[id].children());
        }
        false
    };
    let exprs: Vec<u32> = unit.map.exprs.iter().filter(|it| is_spelled(*it.1)).map(|it| it.0.0).collect();
    let variables: Vec<u32> = unit.map.variables.ids().filter(is_bound_there).map(|it| it.0).collect();
    let may_have = |form: &FormOutline| {
        form.exprs.has_any(&exprs) || form.variables.has_any(&variables) || form.defines.iter().any(is_bound_there)
    };
    let is_found = |&index: &u32| may_have(&outline.forms[index as usize]) && has_datum(program.forms[index as usize]);
    let found: Vec<u32> = outline.form_ids().filter(is_found).collect();
    found.into_iter()
}
