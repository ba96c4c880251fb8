//! What each top-level form of a unit defines and mentions: enough to tell which forms a program needs.

use crate::core::{Expr, ExprId, Table, VarId};
use crate::expand::{External, Shared, Unit};

#[derive(Debug)]
pub(crate) struct Outline {
    /// One for each of the unit's forms, then one for what it opens to unknown code.
    pub(super) forms: Vec<Form>,
    /// The form that defines each top-level variable.
    pub(super) definers: Table<VarId, Option<u32>>,
}

#[derive(Debug, Default)]
pub(super) struct Form {
    /// In expressions.
    pub(super) size: usize,
    /// It only names a procedure or a constant.
    pub(super) is_inert: bool,
    /// It has quoted data, which is the same object each time.
    pub(super) has_literal: bool,
    pub(super) defines: Vec<VarId>,
    pub(super) mentions: Vec<Mention>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mention {
    pub(super) variable: VarId,
    pub(super) home: Home,
    pub(super) is_assignment: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Home {
    Here,
    Imported(Shared),
    /// No unit defines it.
    Outside,
}

impl Outline {
    pub(crate) fn of(unit: &Unit) -> Self {
        let program = &unit.program;
        let mut homes = Table::filled(None, program.variables.len());
        unit.globals.iter().for_each(|&global| homes[global] = Some(Home::Here));
        for (&variable, external) in &unit.externals {
            homes[variable] =
                Some(if let External::Imported(origin) = *external { Home::Imported(origin) } else { Home::Outside });
        }
        let mut forms: Vec<Form> = program.forms.iter().map(|&root| summary(unit, &homes, vec![root])).collect();
        let mut opening = summary(unit, &homes, unit.opening.forms.clone());
        let exposed = unit.opening.variables.iter().chain(&program.exports);
        opening.mentions.extend(
            exposed.filter_map(|&variable| Some(Mention { variable, home: homes[variable]?, is_assignment: false })),
        );
        forms.push(opening);
        let mut definers = Table::filled(None, program.variables.len());
        for (form, index) in forms.iter().zip(0..) {
            form.defines.iter().for_each(|&variable| definers[variable] = Some(index));
        }
        Self { forms, definers }
    }
}

fn summary(unit: &Unit, homes: &Table<VarId, Option<Home>>, mut pending: Vec<ExprId>) -> Form {
    let exprs = &unit.program.exprs;
    let is_inert = matches!(pending[..], [root] if matches!(exprs[root], Expr::Define { value, .. } if matches!(
        exprs[value],
        Expr::Lambda(_) | Expr::Constant(_) | Expr::Builtin(_) | Expr::RecordProcedure(_) | Expr::Variable(_)
    )));
    let mut form = Form { is_inert, ..Form::default() };
    while let Some(id) = pending.pop() {
        form.size += 1;
        let mut mention = |variable: VarId, is_assignment: bool| {
            form.mentions.extend(homes[variable].map(|home| Mention { variable, home, is_assignment }));
        };
        match exprs[id] {
            Expr::Variable(variable) => mention(variable, false),
            Expr::Set { variable, .. } => mention(variable, true),
            Expr::Opaque { ref assigns, .. } => assigns.iter().for_each(|&variable| mention(variable, true)),
            Expr::Define { variable, .. } if homes[variable].is_some() => form.defines.push(variable),
            Expr::Quoted(_) => form.has_literal = true,
            Expr::Lambda(lambda) => {
                pending.extend(unit.program.lambdas[lambda].clauses.iter().map(|clause| clause.body))
            }
            _ => {}
        }
        pending.extend(exprs[id].children());
    }
    form.mentions.sort_unstable_by_key(|mention| (mention.variable, !mention.is_assignment));
    form.mentions.dedup_by_key(|mention| mention.variable);
    form.mentions.shrink_to_fit();
    form
}
