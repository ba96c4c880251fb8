//! A variable that one body uses as two kinds of value, of which no value is both.

use rustc_hash::FxHashMap;

use super::Reporter;
use super::failure::{Failure, Proof};
use super::territory::Ownership;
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

/// Some implementations can call their own types, and records.
const CALLABLE: Kinds = Kinds::PROCEDURE.union(Kinds::RECORD).union(Kinds::OTHER);

/// A builtin took the variable at this reference, or it was called, so it is of these kinds.
struct TypedUse {
    variable: VarId,
    kinds: Kinds,
    reference: ExprId,
    builtin: Option<BuiltinId>,
}

/// What the walk of all bodies keeps.
struct ConflictSearch<'a> {
    /// The uses that every path to the current expression has made.
    uses: Vec<TypedUse>,
    /// Variables that `let` binds to another.
    aliases: FxHashMap<VarId, VarId>,
    /// What a body needs of a parameter, if it cannot return with these kinds of it.
    unmet_needs: FxHashMap<(BodyId, usize, Kinds), Option<Kinds>>,
    fuel: u32,
    found: Vec<Failure<'a>>,
}

impl ConflictSearch<'_> {
    fn original(&self, variable: VarId) -> VarId {
        self.aliases.get(&variable).copied().unwrap_or(variable)
    }

    fn clashing(&self, variable: VarId, kinds: Kinds) -> Option<&TypedUse> {
        self.uses.iter().find(|other| other.variable == variable && !other.kinds.intersects(kinds))
    }

    /// A use that clashes shows nothing: the earlier one is the one that is believed.
    fn note(&mut self, new: TypedUse) {
        if self.uses.len() < MAX_USES && self.clashing(new.variable, new.kinds).is_none() {
            self.uses.push(new);
        }
    }
}

impl<'a> Reporter<'a> {
    pub(super) fn conflicts(&self) -> Vec<Failure<'a>> {
        let mut search = ConflictSearch {
            uses: Vec::new(),
            aliases: FxHashMap::default(),
            unmet_needs: FxHashMap::default(),
            fuel: PROBING_FUEL,
            found: Vec::new(),
        };
        let is_searched = |root: ExprId| self.facts.is_live(root) && self.ownership(root) != Ownership::Imported;
        for (_, body) in self.facts.layout().bodies.iter().filter(|(_, it)| it.parent.is_none() && is_searched(it.root))
        {
            search.uses.clear();
            self.find_conflicts(body.root, &mut search);
        }
        search.found
    }

    fn unassigned_variable(&self, id: ExprId) -> Option<VarId> {
        let Expr::Variable(variable) = self.facts.program().exprs[id] else { return None };
        (!self.facts.layout().bindings[variable].is_assigned).then_some(variable)
    }

    fn find_conflicts(&self, id: ExprId, search: &mut ConflictSearch<'a>) {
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
        if let Expr::Call { operator, ref operands } = *expr
            && !self.is_handled(id)
        {
            let mut parts = operands.iter().enumerate();
            let in_operands = parts.find_map(|(index, &it)| self.conflict_of_operand(id, operator, index, it, search));
            let conflict = in_operands.or_else(|| self.conflict_of_operator(id, operator, search));
            search.found.extend(conflict);
        }
    }

    fn conflict_of_operand(
        &self,
        call: ExprId,
        operator: ExprId,
        index: usize,
        reference: ExprId,
        search: &mut ConflictSearch<'a>,
    ) -> Option<Failure<'a>> {
        let variable = search.original(self.unassigned_variable(reference)?);
        let Some(Primitive::Builtin(builtin)) = known_primitive(self.facts.program(), self.facts.layout(), operator)
        else {
            return self.conflict_in_callee(call, variable, index, search);
        };
        let kinds = builtin.get().parameter(index).filter(|&kinds| kinds != Kinds::ANY)?;
        let callee = Procedure::Builtin(builtin);
        let earlier = search.clashing(variable, kinds);
        let conflict = earlier.and_then(|it| self.conflict(it, reference, callee, &self.needed(callee, index)));
        search.note(TypedUse { variable, kinds, reference, builtin: Some(builtin) });
        conflict
    }

    fn conflict_of_operator(
        &self,
        call: ExprId,
        operator: ExprId,
        search: &mut ConflictSearch<'a>,
    ) -> Option<Failure<'a>> {
        let variable = search.original(self.unassigned_variable(operator)?);
        // What is known to be a procedure is refused on sight.
        self.facts.layout().bindings[variable].fixed_lambda.is_none().then_some(())?;
        let conflict = search.clashing(variable, CALLABLE).and_then(|earlier| {
            let taken = self.taken(earlier)?;
            let message =
                format!("{} is called here, but {taken}{}", self.facts.callee_name(call), self.why_called(call));
            self.failure_after(earlier, taken, call, Finding::new(Code::NotAProcedure, self.written(call)?, message))
        });
        search.note(TypedUse { variable, kinds: CALLABLE, reference: operator, builtin: None });
        conflict
    }

    /// The variable goes to a procedure of the program's that cannot return with what an earlier use has shown it to be.
    fn conflict_in_callee(
        &self,
        call: ExprId,
        variable: VarId,
        index: usize,
        search: &mut ConflictSearch<'a>,
    ) -> Option<Failure<'a>> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let earlier = search
            .uses
            .iter()
            .find(|it| it.variable == variable && it.builtin.is_some())
            .filter(|_| search.fuel > 0)?;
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

    fn conflict(&self, earlier: &TypedUse, reference: ExprId, callee: Procedure, needed: &str) -> Option<Failure<'a>> {
        let taken = self.taken(earlier)?;
        let message = format!("{} needs {needed} here, but {taken}", self.subject(callee));
        let finding = Finding::new(Code::WrongType, self.written(reference)?, message);
        self.failure_after(earlier, taken, self.facts.layout().places[reference].parent?, finding)
    }

    /// What an earlier use shows, in words.
    fn taken(&self, earlier: &TypedUse) -> Option<String> {
        let name = &self.facts.program().variables[self.unassigned_variable(earlier.reference)?].name;
        Some(match earlier.builtin {
            Some(id) => format!("`{}` needs `{name}` to be {}", id.get().name, with_article(&earlier.kinds.name())),
            None => format!("`{name}` is called as a procedure"),
        })
    }

    fn failure_after(&self, earlier: &TypedUse, taken: String, call: ExprId, finding: Finding) -> Option<Failure<'a>> {
        let finding = Finding { related: vec![(self.written(earlier.reference)?, taken)], ..finding };
        let earlier_call = self.facts.layout().places[earlier.reference].parent?;
        Some(Failure::new(call, finding, Proof::Plain).through(vec![earlier_call]))
    }
}
