//! What follows from the shape of a program alone: who contains what, and who owns each variable.

use super::{Clause, Expr, ExprId, Id, LambdaId, Permissions, Program, Table, VarId, dense_id};
use crate::builtins::{BuiltinId, ControlBuiltin, Effect};

dense_id!(
    /// The code of one activation: a lambda's clause or a top-level form, without the lambdas inside it.
    BodyId
);

#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) places: Table<ExprId, ExprPlace>,
    /// The top-level forms come first, in order. A body comes before the bodies inside it.
    pub(crate) bodies: Table<BodyId, Body>,
    pub(crate) bindings: Table<VarId, VariableLayout>,
    /// The expression that makes each lambda.
    pub(crate) makers: Table<LambdaId, Option<ExprId>>,
    first_bodies: Table<LambdaId, BodyId>,
    /// Empty if the program names no permission.
    marks: Table<ExprId, MarkChange>,
    pub(crate) all_permissions: Permissions,
    pub(crate) global_count: u32,
    pub(crate) has_thunks: bool,
    /// `raise`, if the program can install a handler.
    pub(crate) raise: Option<BuiltinId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ExprPlace {
    pub(crate) parent: Option<ExprId>,
    /// Which child of its parent it is.
    pub(crate) index: u32,
    pub(crate) body: BodyId,
    /// Its value is the value of its lambda. Nothing at top level is in tail position.
    pub(crate) is_tail: bool,
    /// Within a body, what starts later in this numbering runs later or not at all.
    pub(crate) start: u32,
    pub(crate) end: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) root: ExprId,
    /// The lambda and the index of the clause.
    pub(crate) clause: Option<(LambdaId, u32)>,
    pub(crate) parent: Option<BodyId>,
    /// How many variables it owns. Parameters have the first slots.
    pub(crate) slots: u32,
    /// How many expressions it has.
    pub(crate) size: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct VariableLayout {
    /// None for a global.
    pub(crate) owner: Option<BodyId>,
    /// Its number among the variables of its owner, or among the globals.
    pub(crate) slot: u32,
    /// The first of the variables that are bound together with it, and its index among them.
    pub(crate) group: VarId,
    pub(crate) index: u32,
    /// A `Set` or an `Opaque` assigns it.
    pub(crate) is_set: bool,
    /// Its value can change once it has one: it is set, or its definition may run again.
    pub(crate) is_assigned: bool,
    /// The value of its `Define`.
    pub(crate) definition: Option<ExprId>,
    /// The lambda that it always names, closed over the variable's own scope.
    pub(crate) fixed_lambda: Option<LambdaId>,
}

/// What the `frame` and `grant` forms around an expression do to the permissions its body was entered with.
#[derive(Clone, Copy, Debug)]
struct MarkChange {
    keep: Permissions,
    add: Permissions,
}

const NO_CHANGE: MarkChange = MarkChange { keep: Permissions::MAX, add: 0 };

/// The body of an expression that nothing contains.
const NOWHERE: BodyId = BodyId(u32::MAX);

impl Layout {
    pub(crate) fn of(program: &Program) -> Self {
        let mut layout = Self::default();
        layout.grow(program, &program.forms);
        layout
    }

    /// Takes in what the program has gained, with these further top-level forms. What is said about the assignment of
    /// an older variable may be out of date afterwards, which the concrete machine minds only in by-need code.
    pub(crate) fn grow(&mut self, program: &Program, roots: &[ExprId]) {
        let unplaced = ExprPlace { parent: None, index: 0, body: NOWHERE, is_tail: false, start: 0, end: 0 };
        let global = |group| VariableLayout {
            owner: None,
            slot: 0,
            group,
            index: 0,
            is_set: false,
            is_assigned: false,
            definition: None,
            fixed_lambda: None,
        };
        let (first_expr, first_variable, first_body) = (self.places.len(), self.bindings.len(), self.bodies.len());
        let first_unmarked = if self.all_permissions == 0 { 0 } else { first_body };
        self.places.resize(program.exprs.len(), unplaced);
        self.bindings.reserve(program.variables.len() - first_variable);
        (first_variable..program.variables.len()).for_each(|index| _ = self.bindings.push(global(VarId::new(index))));
        self.makers.resize(program.lambdas.len(), None);
        self.first_bodies.resize(program.lambdas.len(), NOWHERE);
        self.all_permissions = (1 << program.permissions.len()) - 1;
        let can_handle = control_builtin(program, ControlBuiltin::WithExceptionHandler).is_some();
        self.raise = control_builtin(program, ControlBuiltin::Raise).filter(|_| can_handle);
        let may_reenter = control_builtin(program, ControlBuiltin::CallCc).is_some();
        let mut builder = LayoutBuilder { program, next_position: 0, may_reenter, layout: self };
        builder.place_bodies(roots);
        builder.classify_variables(first_expr, first_variable);
        if self.all_permissions != 0 {
            self.marks.resize(program.exprs.len(), NO_CHANGE);
            for body in (first_unmarked..self.bodies.len()).map(BodyId::new) {
                self.mark(program, self.bodies[body].root, NO_CHANGE);
            }
        }
    }

    fn mark(&mut self, program: &Program, id: ExprId, change: MarkChange) {
        self.marks[id] = change;
        let inside = match program.exprs[id] {
            Expr::Frame { permissions, .. } => {
                MarkChange { keep: change.keep & permissions, add: change.add & permissions }
            }
            Expr::Grant { permissions, .. } => MarkChange { add: change.add | permissions, ..change },
            _ => change,
        };
        program.exprs[id].children().for_each(|child| self.mark(program, child, inside));
    }

    /// False for an expression that the expander made and then did not use.
    pub(crate) fn is_placed(&self, expr: ExprId) -> bool {
        self.places[expr].body != NOWHERE
    }

    pub(crate) fn body_of(&self, lambda: LambdaId, clause: usize) -> BodyId {
        BodyId::new(self.first_bodies[lambda].index() + clause)
    }

    /// The body that a call with this many arguments enters, and its clause.
    pub(crate) fn entered<'p>(
        &self,
        program: &'p Program,
        lambda: LambdaId,
        count: usize,
    ) -> Option<(BodyId, &'p Clause)> {
        let index = program.lambdas[lambda].clause_for(count)?;
        Some((self.body_of(lambda, index), &program.lambdas[lambda].clauses[index]))
    }

    pub(crate) fn lambda_of(&self, body: BodyId) -> Option<LambdaId> {
        self.bodies[body].clause.map(|(lambda, _)| lambda)
    }

    pub(crate) fn clause_of<'p>(&self, program: &'p Program, body: BodyId) -> Option<&'p Clause> {
        self.bodies[body].clause.map(|(lambda, clause)| &program.lambdas[lambda].clauses[clause as usize])
    }

    pub(crate) fn in_prelude(&self, program: &Program, body: BodyId) -> bool {
        self.lambda_of(body).map_or(body.index() < program.prelude_forms, |lambda| program.lambdas[lambda].in_prelude)
    }

    /// The lazy Krivine machine makes a call's thunks first, and then turns to the operator.
    #[inline]
    pub(crate) fn suspends_first(&self, program: &Program, operands: &[ExprId]) -> bool {
        let exprs = || operands.iter().map(|&operand| &program.exprs[operand]);
        let is_inert = |expr: &Expr| matches!(expr, Expr::Suspend(_) | Expr::Lambda(_) | Expr::Constant(_));
        let is_passed = |expr: &Expr| matches!(*expr, Expr::Variable(v) if !self.bindings[v].is_assigned);
        self.has_thunks
            && exprs().any(|expr| matches!(expr, Expr::Suspend(_)))
            && exprs().all(|expr| is_inert(expr) || is_passed(expr))
    }

    /// Whether the expression is all that a thunk computes.
    pub(crate) fn is_suspended(&self, program: &Program, expr: ExprId) -> bool {
        let place = &self.places[expr];
        let maker = || self.lambda_of(place.body).and_then(|lambda| self.makers[lambda]);
        self.has_thunks
            && place.parent.is_none()
            && maker().is_some_and(|maker| matches!(program.exprs[maker], Expr::Suspend(_)))
    }

    /// The permissions enabled at `expr`, in a body entered with `entry` enabled.
    pub(crate) fn marks_at(&self, expr: ExprId, entry: Permissions) -> Permissions {
        if self.all_permissions == 0 { entry } else { entry & self.marks[expr].keep | self.marks[expr].add }
    }
}

fn control_builtin(program: &Program, control: ControlBuiltin) -> Option<BuiltinId> {
    let has_control = |id: &BuiltinId| matches!(id.get().effect, Effect::Control(own) if own == control);
    program.implementations.keys().copied().filter(has_control).min()
}

struct LayoutBuilder<'p> {
    program: &'p Program,
    layout: &'p mut Layout,
    next_position: u32,
    /// A call may return twice.
    may_reenter: bool,
}

impl LayoutBuilder<'_> {
    fn place_bodies(&mut self, roots: &[ExprId]) {
        let mut next = self.layout.bodies.len();
        for &root in roots {
            self.layout.bodies.push(Body { root, clause: None, parent: None, slots: 0, size: 0 });
        }
        let mut implementations: Vec<LambdaId> = self.program.implementations.values().copied().collect();
        implementations.retain(|&lambda| self.layout.first_bodies[lambda] == NOWHERE);
        implementations.sort_unstable();
        implementations.dedup();
        for lambda in implementations {
            self.add_clauses(lambda, None);
        }
        while next < self.layout.bodies.len() {
            let body = BodyId::new(next);
            let clause = self.layout.clause_of(self.program, body);
            self.bind(clause.map_or(&[], |clause| &clause.parameters), body);
            let place = ExprPlace { parent: None, index: 0, body, is_tail: clause.is_some(), start: 0, end: 0 };
            self.next_position = 0;
            self.place(self.layout.bodies[body].root, place);
            self.layout.bodies[body].size = self.next_position;
            next += 1;
        }
    }

    fn add_clauses(&mut self, lambda: LambdaId, parent: Option<BodyId>) {
        self.layout.first_bodies[lambda] = BodyId::new(self.layout.bodies.len());
        for (index, clause) in self.program.lambdas[lambda].clauses.iter().enumerate() {
            let clause_id = Some((lambda, index as u32));
            self.layout.bodies.push(Body { root: clause.body, clause: clause_id, parent, slots: 0, size: 0 });
        }
    }

    fn bind(&mut self, variables: &[VarId], owner: BodyId) {
        for (index, &variable) in variables.iter().enumerate() {
            let binding = &mut self.layout.bindings[variable];
            let slots = &mut self.layout.bodies[owner].slots;
            (binding.owner, binding.slot) = (Some(owner), *slots);
            (binding.group, binding.index) = (variables[0], index as u32);
            *slots += 1;
        }
    }

    fn place(&mut self, id: ExprId, mut place: ExprPlace) {
        place.start = self.next_position;
        self.next_position += 1;
        let expr = &self.program.exprs[id];
        match *expr {
            Expr::Lambda(lambda) | Expr::Suspend(lambda) => {
                self.layout.makers[lambda] = Some(id);
                self.layout.has_thunks |= matches!(expr, Expr::Suspend(_));
                self.add_clauses(lambda, Some(place.body));
            }
            Expr::Let { ref variables, .. } | Expr::Letrec { ref variables, .. } => self.bind(variables, place.body),
            Expr::Define { variable, value } => {
                let binding = &mut self.layout.bindings[variable];
                binding.is_set |= binding.definition.replace(value).is_some();
            }
            Expr::Set { variable, .. } => self.layout.bindings[variable].is_set = true,
            Expr::Opaque { ref assigns, .. } => {
                assigns.iter().for_each(|&variable| self.layout.bindings[variable].is_set = true);
            }
            _ => {}
        }
        for (index, child) in expr.children().enumerate() {
            let is_tail = place.is_tail && expr.yields_child(index);
            self.place(child, ExprPlace { parent: Some(id), index: index as u32, is_tail, ..place });
        }
        place.end = self.next_position;
        self.layout.places[id] = place;
    }

    fn classify_variables(&mut self, first_expr: usize, first_variable: usize) {
        let program = self.program;
        let exprs = || (first_expr..program.exprs.len()).map(ExprId::new).map(|id| (id, &program.exprs[id]));
        let is_opaque = |(_, expr): (ExprId, &Expr)| matches!(expr, Expr::Opaque { .. });
        let may_reenter = self.may_reenter || exprs().any(is_opaque);
        // A call that returns twice runs every later definition in its scope again.
        let mut first_calls: Table<BodyId, u32> = Table::filled(u32::MAX, self.layout.bodies.len());
        for (id, expr) in exprs().filter(|_| may_reenter) {
            let place = self.layout.places[id];
            if self.layout.is_placed(id) && self.may_return_twice(expr) {
                first_calls[place.body] = first_calls[place.body].min(place.start);
            }
        }
        for variable in (first_variable..program.variables.len()).map(VarId::new) {
            let binding = &mut self.layout.bindings[variable];
            binding.is_assigned = binding.is_set;
            if binding.owner.is_none() {
                binding.slot = self.layout.global_count;
                self.layout.global_count += 1;
            }
            if let Some(definition) = binding.definition.filter(|_| may_reenter) {
                let place = self.layout.places[definition];
                let is_steady = matches!(
                    self.program.exprs[definition],
                    Expr::Lambda(_) | Expr::Constant(_) | Expr::Quoted(_) | Expr::Builtin(_) | Expr::RecordProcedure(_)
                );
                binding.is_assigned |= !is_steady && (binding.owner.is_none() || first_calls[place.body] < place.end);
            }
            self.layout.bindings[variable].fixed_lambda = self.fixed_lambda(variable);
        }
    }

    fn fixed_lambda(&self, variable: VarId) -> Option<LambdaId> {
        let binding = &self.layout.bindings[variable];
        let definition = binding.definition.filter(|_| !binding.is_assigned)?;
        let Expr::Lambda(lambda) = self.program.exprs[definition] else { return None };
        let home = self.layout.places[definition].body;
        let is_plain_form = self.layout.bodies[home].clause.is_none() && self.layout.bodies[home].slots == 0;
        binding.owner.map_or(is_plain_form, |owner| owner == home).then_some(lambda)
    }

    fn may_return_twice(&self, expr: &Expr) -> bool {
        match *expr {
            Expr::Call { operator, .. } => match self.program.exprs[operator] {
                Expr::Builtin(builtin) => self.layout.raise.is_some() || builtin.get().effect.takes_steps(),
                _ => true,
            },
            Expr::Opaque { .. } | Expr::Demand(_) => true,
            _ => false,
        }
    }
}
