//! A variable that one body uses as two kinds of value, of which no value is both.

use rustc_hash::FxHashMap;

use super::Reporter;
use crate::builtins::BuiltinId;
use crate::core::{BodyId, Expr, ExprId, Primitive, VarId};
use crate::domain::{Kinds, Value, known_primitive};
use crate::facts::{Procedure, with_article};
use crate::findings::{Code, Finding};

/// How many uses on one path are remembered.
const MAX_USES: usize = 256;
/// The work that all the probes of callees may take.
const PROBING_FUEL: u32 = 100_000;
/// A body that refuses a whole kind of value does so soon.
const FUEL_PER_PROBE: u32 = 200;

/// A builtin took the variable, at this reference, so it is of these kinds.
struct Use {
    variable: VarId,
    kinds: Kinds,
    reference: ExprId,
    builtin: BuiltinId,
}

/// What the walk of all bodies keeps.
struct Search {
    /// The uses that every path to the current expression has made.
    uses: Vec<Use>,
    /// Variables that `let` binds to another.
    aliases: FxHashMap<VarId, VarId>,
    /// What a body needs of a parameter, if it cannot return with these kinds of it.
    unmet_needs: FxHashMap<(BodyId, usize, Kinds), Option<Kinds>>,
    fuel: u32,
    found: Vec<(ExprId, Finding)>,
}

impl Search {
    fn original(&self, variable: VarId) -> VarId {
        self.aliases.get(&variable).copied().unwrap_or(variable)
    }
}

impl Reporter<'_> {
    pub(super) fn report_conflicts(&mut self) {
        let mut search = Search {
            uses: Vec::new(),
            aliases: FxHashMap::default(),
            unmet_needs: FxHashMap::default(),
            fuel: PROBING_FUEL,
            found: Vec::new(),
        };
        for (_, body) in
            self.facts.layout().bodies.iter().filter(|(_, body)| body.parent.is_none() && self.facts.is_live(body.root))
        {
            search.uses.clear();
            self.find_conflicts(body.root, &mut search);
        }
        self.report_failing(search.found);
    }

    fn unassigned_variable(&self, id: ExprId) -> Option<VarId> {
        let Expr::Variable(variable) = self.facts.program().exprs[id] else { return None };
        (!self.facts.layout().bindings[variable].is_assigned).then_some(variable)
    }

    fn find_conflicts(&self, id: ExprId, search: &mut Search) {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let expr = &program.exprs[id];
        // What is known when a closure is made still holds when it is called.
        if let Expr::Lambda(lambda) | Expr::Suspend(lambda) = *expr {
            for clause in program.lambdas[lambda].clauses.iter().filter(|clause| self.facts.is_live(clause.body)) {
                let mark = search.uses.len();
                self.find_conflicts(clause.body, search);
                search.uses.truncate(mark);
            }
        }
        if let Expr::Let { variables, inits, .. } = expr {
            for (&variable, &init) in variables.iter().zip(inits).filter(|(it, _)| !layout.bindings[**it].is_assigned) {
                let original = self.unassigned_variable(init).map(|it| search.original(it));
                search.aliases.extend(original.map(|it| (variable, it)));
            }
        }
        for (index, child) in expr.children().enumerate().filter(|&(_, child)| self.facts.is_live(child)) {
            let mark = search.uses.len();
            self.find_conflicts(child, search);
            if index > 0 && matches!(expr, Expr::If { .. } | Expr::Or(_)) || matches!(expr, Expr::Opaque { .. }) {
                search.uses.truncate(mark);
            }
        }
        let Expr::Call { operator, ref operands } = *expr else { return };
        let primitive = known_primitive(program, layout, operator);
        for (index, &reference) in
            operands.iter().enumerate().filter(|_| !self.failing.contains(&id) && !self.is_handled(id))
        {
            let Some(variable) = self.unassigned_variable(reference).map(|it| search.original(it)) else { continue };
            let conflict = match primitive {
                Some(Primitive::Builtin(builtin)) => {
                    let Some(kinds) = builtin.get().parameter(index).filter(|&kinds| kinds != Kinds::ANY) else {
                        continue;
                    };
                    let earlier =
                        search.uses.iter().find(|other| other.variable == variable && !other.kinds.intersects(kinds));
                    let callee = Procedure::Builtin(builtin);
                    let conflict =
                        earlier.and_then(|it| self.conflict(it, reference, callee, &self.needed(callee, index)));
                    if search.uses.len() < MAX_USES {
                        search.uses.push(Use { variable, kinds, reference, builtin });
                    }
                    conflict
                }
                _ => self.conflict_in_callee(id, variable, index, search),
            };
            if let Some(finding) = conflict {
                return search.found.push((id, finding));
            }
        }
    }

    /// The variable goes to a procedure of the program's that cannot return with what an earlier use has shown it to be.
    fn conflict_in_callee(&self, call: ExprId, variable: VarId, index: usize, search: &mut Search) -> Option<Finding> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let earlier = search.uses.iter().find(|it| it.variable == variable).filter(|_| search.fuel > 0)?;
        let reference = program.exprs[call].children().nth(index + 1)?;
        // Otherwise the use adds nothing to what the call's own probe knows.
        let body = self.only_body(call).filter(|_| !earlier.kinds.contains(self.settled(reference).any))?;
        let clause = layout.clause_of(program, body).filter(|it| index < it.required())?;
        let needs = (*search.unmet_needs.entry((body, index, earlier.kinds)).or_insert_with(|| {
            let mut parameters = vec![Value::UNKNOWN; clause.parameters.len()];
            parameters[index] = Value::any(earlier.kinds);
            let mut prober = self.prober();
            let doom = prober.doom_of_body_within(FUEL_PER_PROBE, body, &parameters);
            search.fuel = search.fuel.saturating_sub(prober.spent());
            doom?.refusal?;
            Some(prober.needs(body, parameters.len(), index))
                .filter(|it| !it.is_empty() && !it.intersects(earlier.kinds))
        }))?;
        self.conflict(earlier, reference, Procedure::Lambda(layout.lambda_of(body)?), &with_article(&needs.name()))
    }

    fn conflict(&self, earlier: &Use, reference: ExprId, callee: Procedure, needed: &str) -> Option<Finding> {
        let name = &self.facts.program().variables[self.unassigned_variable(earlier.reference)?].name;
        let taken =
            format!("`{}` needs `{name}` to be {}", earlier.builtin.get().name, with_article(&earlier.kinds.name()));
        let message = format!("{} needs {needed} here, but {taken}", self.subject(callee));
        let related = vec![(self.written(earlier.reference)?, taken)];
        Some(Finding { related, ..Finding::new(Code::WrongType, self.written(reference)?, message) })
    }
}
