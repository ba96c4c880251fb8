//! What evaluating an expression may do, as far as its own unit shows.

use super::draft::Workbench;
use super::tree::assigned;
use crate::builtins::{Builtin, Calls, Cost, Effect, Kinds, Leeway, Mutates, Passes, Purpose, ValueSource};
use crate::core::{Constant, Expr, ExprId, LambdaId, RecordOperation, VarId};
use crate::database::units::UnitProvider;
use crate::expand::{External, Sources, Units};
use crate::ide::flow;
use crate::source_map::Origin;

/// How many expressions one question may look at.
const FUEL: u32 = 2_000;

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(super) struct Conduct: u8 {
        /// It may signal an error of a builtin's, or never end.
        const FAILS = 1;
        /// Its value depends on when it is evaluated.
        const READS = 1 << 1;
        /// A copy of it may give another object.
        const MAKES = 1 << 2;
        /// It may do all that, change anything, and return any number of times.
        const ACTS = 0b1111;
    }
}

struct EffectWalk<'d> {
    draft: &'d Workbench<'d>,
    entered: Vec<LambdaId>,
    fuel: u32,
    /// The facts of each program that the code is part of, if it is as they saw it.
    flows: &'d [flow::Flow<'d>],
}

impl Workbench<'_> {
    pub(super) fn conduct(&self, id: ExprId) -> Conduct {
        EffectWalk { draft: self, entered: Vec::new(), fuel: FUEL, flows: &[] }.conduct(id)
    }

    /// Whether it may fail on the values that reach it where it stands.
    pub(super) fn may_fail(&self, id: ExprId) -> bool {
        let is_unedited = self.parse() == self.snapshot.parse(self.file);
        let flows = if is_unedited { self.snapshot.prompt_flows(self.file) } else { Vec::new() };
        EffectWalk { draft: self, entered: Vec::new(), fuel: FUEL, flows: &flows }.conduct(id).contains(Conduct::FAILS)
    }

    /// Whether a variable may come to hold another value than its first.
    pub(super) fn may_change(&self, variable: VarId) -> bool {
        let (unit, name, project) = (&self.tree.unit, self.tree.name(variable), UnitProvider(&self.snapshot.db));
        let is_open = |file, is_module: bool| {
            let world = project.world(file);
            let by_importers = || {
                let outsiders = project.outsiders(file);
                outsiders.reflect
                    || outsiders.share_module
                    || outsiders.assigned.iter().chain(&outsiders.rebound).any(|it| it == name)
            };
            world.is_unsure(name) || world.is_shared() && world.group.is_none() || is_module && by_importers()
        };
        match unit.externals.get(&variable) {
            _ if self.tree.assigned.contains(&variable) => true,
            _ if self.tree.locals.contains(&variable) => false,
            None => {
                is_open(self.id.file, unit.is_module) || self.evaluates() && !unit.kept_procedures.contains(&variable)
            }
            Some(External::Prelude(_)) => false,
            Some(External::Imported(shared)) => {
                let home = project.unit(shared.unit);
                is_open(shared.unit.file, home.is_module)
                    || assigned(&home.program).any(|it| home.program.variables[it].name == name)
            }
            Some(_) => true,
        }
    }

    pub(super) fn evaluates(&self) -> bool {
        self.tree.unit.externals.values().any(|external| *external == External::UnseenCode)
    }

    /// The expression itself, or the value of the unchanging variable that it is.
    fn known(&self, id: ExprId) -> &Expr {
        match *self.tree.expr(id) {
            Expr::Variable(variable) if !self.may_change(variable) => {
                self.tree.expr(self.tree.sources.get(&variable).map_or(id, |&(_, value)| value))
            }
            ref expr => expr,
        }
    }

    pub(super) fn builtin(&self, id: ExprId) -> Option<&'static Builtin> {
        let Expr::Builtin(builtin) = *self.known(id) else { return None };
        (!self.tree.unit.assigned_builtins.contains(&builtin)).then(|| builtin.get())
    }

    /// Whether it gives exactly one value, if it returns.
    pub(super) fn gives_one_value(&self, id: ExprId) -> bool {
        let (program, mut pending, mut entered) = (&self.tree.unit.program, vec![id], Vec::new());
        while let Some(id) = pending.pop() {
            let expr = self.tree.expr(id);
            match *expr {
                Expr::Call { operator, .. } => match (self.builtin(operator), self.known(operator)) {
                    (Some(builtin), _) if is_single_valued(builtin) => {}
                    (_, Expr::RecordProcedure(_)) => {}
                    (_, Expr::Lambda(lambda)) if entered.contains(lambda) => {}
                    (_, Expr::Lambda(lambda)) => {
                        entered.push(*lambda);
                        pending.extend(program.lambdas[*lambda].clauses.iter().map(|clause| clause.body));
                    }
                    _ => return false,
                },
                Expr::Opaque { .. } | Expr::Set { .. } => return false,
                _ => pending.extend(expr.children().enumerate().filter(|it| expr.yields_child(it.0)).map(|it| it.1)),
            }
        }
        true
    }
}

fn is_single_valued(builtin: &Builtin) -> bool {
    match builtin.effect {
        Effect::Makes(kinds) | Effect::Returns(ValueSource::Any(kinds)) => {
            !kinds.intersects(Kinds::VALUES | Kinds::UNSPECIFIED)
        }
        Effect::Prelude => matches!(builtin.purpose, Purpose::Collects | Purpose::Finds),
        Effect::Control(_) | Effect::Stores { .. } | Effect::VectorSet => false,
        _ => true,
    }
}

impl EffectWalk<'_> {
    fn conduct(&mut self, id: ExprId) -> Conduct {
        let Some(fuel) = self.fuel.checked_sub(1) else { return Conduct::ACTS };
        self.fuel = fuel;
        let (draft, expr) = (self.draft, self.draft.tree.expr(id));
        let own = match *expr {
            Expr::Call { operator, ref operands } => match self.call(operator, operands.len(), operands) {
                own if own != Conduct::ACTS && self.has_fit_arguments(id, operator) => own - Conduct::FAILS,
                own => own,
            },
            Expr::Variable(variable) if !draft.tree.is_defined_by(variable, id) => Conduct::READS | Conduct::FAILS,
            Expr::Variable(variable) if draft.may_change(variable) => Conduct::READS,
            Expr::Builtin(_) if draft.builtin(id).is_none() => Conduct::READS,
            Expr::Permitted(_) => Conduct::READS,
            Expr::Constant(it) if matches!(draft.tree.unit.program.constant(it), Constant::String(_)) => Conduct::MAKES,
            Expr::Quoted(_) | Expr::Lambda(_) | Expr::RecordProcedure(_) => Conduct::MAKES,
            Expr::Set { .. } | Expr::Fail | Expr::Opaque { .. } | Expr::Demand(_) | Expr::Suspend(_) => Conduct::ACTS,
            _ => Conduct::empty(),
        };
        expr.children().fold(own, |all, child| if all == Conduct::ACTS { all } else { all | self.conduct(child) })
    }

    fn has_fit_arguments(&self, call: ExprId, operator: ExprId) -> bool {
        let Origin::Written(node) = self.draft.origin(call) else { return false };
        let Some(builtin) = self.draft.builtin(operator).filter(|it| it.is_total && it.calls == Calls::NOTHING) else {
            return false;
        };
        let is_fit = |flow: &flow::Flow, call: ExprId| {
            let operands: Vec<ExprId> = flow.program.exprs[call].children().skip(1).collect();
            let fits = |(index, &operand): (usize, &ExprId)| {
                let kinds = flow.facts.universe().kinds(flow.facts.value(operand));
                !kinds.is_empty() && builtin.parameter(index).is_some_and(|wanted| wanted.contains(kinds))
            };
            builtin.accepts(operands.len()) && operands.iter().enumerate().all(fits)
        };
        let mut copies =
            self.flows.iter().flat_map(|flow| flow.calls_at(node).into_iter().map(move |it| (flow, it))).peekable();
        copies.peek().is_some() && copies.all(|(flow, call)| is_fit(flow, call))
    }

    /// Of a call with `count` arguments, which are `operands` if they are written.
    fn call(&mut self, operator: ExprId, count: usize, operands: &[ExprId]) -> Conduct {
        let program = &self.draft.tree.unit.program;
        if let Some(builtin) = self.draft.builtin(operator) {
            return self.builtin_call(builtin, count, operands);
        }
        match *self.draft.known(operator) {
            Expr::RecordProcedure(procedure) => match &program.record_procedures[procedure].operation {
                RecordOperation::Test if count == 1 => Conduct::empty(),
                RecordOperation::Get(_) => Conduct::READS | Conduct::FAILS,
                RecordOperation::Construct(fields) if fields.len() == count => Conduct::READS | Conduct::MAKES,
                _ => Conduct::ACTS,
            },
            Expr::Lambda(lambda) if self.entered.contains(&lambda) => Conduct::FAILS,
            Expr::Lambda(lambda) => {
                let Some(clause) = program.lambdas[lambda].clause_for(count) else { return Conduct::ACTS };
                self.entered.push(lambda);
                // Whichever clause it takes may call the others.
                let clauses = &program.lambdas[lambda].clauses;
                let all = clauses.iter().fold(Conduct::empty(), |all, clause| all | self.conduct(clause.body));
                self.entered.pop();
                if clauses[clause].has_rest { all | Conduct::READS | Conduct::MAKES } else { all }
            }
            _ => Conduct::ACTS,
        }
    }

    fn builtin_call(&mut self, builtin: &Builtin, count: usize, operands: &[ExprId]) -> Conduct {
        let is_own_work = !matches!(builtin.effect, Effect::Control(_)) && builtin.changes == Mutates::Nothing;
        if !is_own_work || builtin.calls.handler || matches!(builtin.leeway, Leeway::Varying | Leeway::Open) {
            return Conduct::ACTS;
        }
        let calls = match builtin.calls.argument {
            Some((index, passes)) if index < count => {
                let passed = match passes {
                    Passes::Exactly(passed) => passed,
                    Passes::OneForEach => count - index - 1,
                };
                operands.get(index).map_or(Conduct::ACTS, |&callback| self.call(callback, passed, &[]))
            }
            None if builtin.calls.order.is_some() => Conduct::ACTS,
            _ => Conduct::empty(),
        };
        let immediate = Kinds::NUMBER | Kinds::BOOLEAN | Kinds::CHAR;
        let takes =
            |kinds: Kinds| (0..count).all(|index| builtin.parameter(index).is_some_and(|it| kinds.contains(it)));
        let takes_any = (0..count).all(|index| builtin.parameter(index) == Some(Kinds::ANY));
        let gives_immediate = match builtin.effect {
            Effect::Tests { .. } | Effect::Same | Effect::Compares { .. } | Effect::Arithmetic(_) => true,
            Effect::Returns(ValueSource::Any(kinds)) => immediate.contains(kinds),
            Effect::Returns(ValueSource::Count(_)) => true,
            _ => false,
        };
        let is_shallow = matches!(builtin.effect, Effect::Tests { .. } | Effect::Same)
            && matches!(builtin.cost, Cost::Constant | Cost::Sum | Cost::Identity);
        let is_part = matches!(builtin.effect, Effect::Returns(ValueSource::Part(..)) | Effect::VectorRef);
        let mut own = Conduct::empty();
        own.set(Conduct::FAILS, !(builtin.is_total && builtin.accepts(count) && takes_any));
        own.set(Conduct::READS, !(gives_immediate && (takes(immediate) || takes_any && is_shallow)));
        own.set(Conduct::MAKES, !gives_immediate && !is_part);
        own | calls
    }
}
