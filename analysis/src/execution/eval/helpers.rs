//! Copies what a global holds now into code that makes it again, so that a transformer on its sealed machine can use it.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::image::Image;
use crate::builtins::BuiltinId;
use crate::core::{Copier, Expr, ExprId, Id, LambdaId, Primitive, Program, RecordTypeId, Relocation, VarId, Variable};
use crate::expand::evaluator::Obstacle;
use crate::expand::{Piece, PieceReference, RunningGlobal, Staged};
use crate::runtime::concrete::Concrete;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

/// The most expressions in the copy of one global, and the most levels of its data.
const MAX_COPIED: usize = 50_000;
const MAX_COPIED_DEPTH: usize = 1_000;

pub(super) type PieceOrObstacle = Result<Arc<Piece>, Obstacle>;

pub(super) struct Helpers<'h> {
    image: &'h Image,
    machine: &'h Concrete<'h>,
    /// The first global that holds each list. Copies refer to that, and so stay `eq?`.
    holders: OnceCell<FxHashMap<Address, VarId>>,
}

struct Copy<'c> {
    helpers: &'c Helpers<'c>,
    global: VarId,
    program: Program,
    staged: Staged,
    record_types: FxHashMap<RecordTypeId, RecordTypeId>,
    /// The running program's global for each of its own.
    globals: FxHashMap<VarId, VarId>,
    /// Each variable that one of its closures has around it, with where that is kept and what it holds.
    captured: Vec<(VarId, (Address, VarId), ConcreteValue)>,
}

impl<'h> Helpers<'h> {
    pub(super) fn new(image: &'h Image, machine: &'h Concrete<'h>) -> Self {
        Self { image, machine, holders: OnceCell::new() }
    }

    fn name(&self, variable: VarId) -> &SmolStr {
        &self.image.program.variables[variable].name
    }

    pub(super) fn reading(&self, global: VarId) -> Arc<Piece> {
        Arc::new(Piece::reading(global, self.name(global)))
    }

    pub(super) fn undefined(name: &str) -> PieceOrObstacle {
        Piece::supplying(name).map(Arc::new).ok_or_else(|| Obstacle::Fails(format!("`{name}` is not defined")))
    }

    pub(super) fn copy_of(&self, global: VarId) -> PieceOrObstacle {
        // A debugger's probe can name a local variable too.
        let is_local = self.image.layout.bindings[global].owner.is_some();
        let value = if is_local { ConcreteValue::Undefined } else { self.machine.global(global) };
        if value == ConcreteValue::Undefined {
            return Self::undefined(self.name(global));
        }
        let (program, staged, record_types, globals, captured) = Default::default();
        let mut copy = Copy { helpers: self, global, program, staged, record_types, globals, captured };
        let value = copy.value(value, 0).and_then(|value| copy.among_captured(value))?;
        let reference = |own: VarId| {
            let (global, name) = copy.globals.get(&own).map(|&global| (global, self.name(global)))?;
            let is_of_prelude = self.image.prelude.get(name) == Some(&global);
            Some(if is_of_prelude {
                PieceReference::Prelude(name.clone())
            } else {
                PieceReference::Running(RunningGlobal::Variable(global))
            })
        };
        Ok(Arc::new(Piece::cut(&copy.program, &copy.staged, value, &reference)))
    }

    fn holder(&self, list: Address) -> Option<VarId> {
        let holders = self.holders.get_or_init(|| {
            let globals = self.image.layout.bindings.iter().rev().filter(|(_, binding)| binding.owner.is_none());
            let own = globals.map(|(id, _)| id).filter(|&id| self.image.prelude.get(self.name(id)) != Some(&id));
            own.filter_map(|id| {
                if let ConcreteValue::Pair(list) = self.machine.global(id) { Some((list, id)) } else { None }
            })
            .collect()
        });
        holders.get(&list).copied()
    }
}

impl Copy<'_> {
    fn value(&mut self, value: ConcreteValue, depth: usize) -> Result<ExprId, Obstacle> {
        if depth > MAX_COPIED_DEPTH || self.program.exprs.len() > MAX_COPIED {
            return Err(Obstacle::OutOfFuel);
        }
        let runtime = &self.helpers.machine.runtime;
        let expr = match value {
            ConcreteValue::Pair(_) if let Some(global) = self.other_holder(value) => {
                let variable = self.program.variables.push(Variable { name: self.helpers.name(global).clone() });
                self.globals.insert(variable, global);
                Expr::Variable(variable)
            }
            ConcreteValue::Pair(_) => return self.list(value, depth + 1),
            ConcreteValue::Closure(lambda, env) => Expr::Lambda(self.closure(lambda, env)),
            ConcreteValue::Primitive(Primitive::Builtin(builtin)) => Expr::Builtin(builtin),
            ConcreteValue::Primitive(Primitive::Record(id)) => {
                Expr::RecordProcedure(self.copying(|copier| copier.record_procedure(id)).0)
            }
            _ => match runtime.constant_of(value).filter(|_| !runtime.is_generated(value)) {
                Some(constant) => Expr::Constant(self.program.intern(constant)),
                None => return Err(Obstacle::KeepsState(Some(self.helpers.name(self.global).clone()))),
            },
        };
        Ok(self.program.exprs.push(expr))
    }

    fn other_holder(&self, pair: ConcreteValue) -> Option<VarId> {
        self.helpers.holder(pair.address()?).filter(|&holder| holder != self.global)
    }

    fn list(&mut self, mut rest: ConcreteValue, depth: usize) -> Result<ExprId, Obstacle> {
        let (runtime, mut items) = (&self.helpers.machine.runtime, Vec::new());
        while let Some((item, next)) = runtime.parts(rest).filter(|_| self.other_holder(rest).is_none()) {
            items.push(self.value(item, depth)?);
            rest = next;
        }
        let parts = vec![self.call("list", items), self.value(rest, depth)?];
        Ok(self.call("append", parts))
    }

    fn call(&mut self, builtin: &str, operands: Vec<ExprId>) -> ExprId {
        let operator = self.program.exprs.push(BuiltinId::named(builtin).map_or(Expr::Fail, Expr::Builtin));
        self.program.exprs.push(Expr::Call { operator, operands: operands.into() })
    }

    /// Also gives each variable that the code mentions, and its copy.
    fn copying<T>(&mut self, copy: impl FnOnce(&mut Copier) -> T) -> (T, Vec<(VarId, VarId)>) {
        let image = self.helpers.image;
        let mut copier = Copier::new(&mut self.program, &image.program);
        copier.record_types = std::mem::take(&mut self.record_types);
        let result = copy(&mut copier);
        self.staged.absorb(&image.staged, None, &mut copier);
        self.record_types = copier.record_types;
        let mut variables = Vec::from_iter(copier.variables);
        variables.sort_unstable_by_key(|&(_, copy)| copy.index());
        (result, variables)
    }

    fn closure(&mut self, lambda: LambdaId, env: Address) -> LambdaId {
        let Helpers { image, machine, .. } = *self.helpers;
        let (lambda, variables) = self.copying(|copier| copier.lambda(lambda));
        for (original, copy) in variables {
            let binding = &image.layout.bindings[original];
            if binding.owner.is_none() {
                self.globals.insert(copy, original);
            } else if let Some((_, values)) = machine.locals(env).find(|(group, _)| *group == binding.group) {
                let place = (machine.holder(original, env).unwrap_or(env), original);
                self.captured.push((copy, place, values[binding.index as usize]));
            }
        }
        lambda
    }

    /// Binds what the closures have around them, which may be further closures or themselves.
    fn among_captured(&mut self, value: ExprId) -> Result<ExprId, Obstacle> {
        let (mut steps, mut repeats, mut firsts) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut next = 0;
        while let Some(&(variable, place, held)) = self.captured.get(next) {
            next += 1;
            let (steps, value) = match *firsts.entry(place).or_insert(variable) {
                _ if held == ConcreteValue::Undefined => continue,
                first if first == variable => (&mut steps, self.value(held, 0)?),
                first => (&mut repeats, self.program.exprs.push(Expr::Variable(first))),
            };
            steps.push(self.program.exprs.push(Expr::Define { variable, value }));
        }
        if self.captured.is_empty() {
            return Ok(value);
        }
        let body = self.program.exprs.push(Expr::Sequence([steps, repeats, vec![value]].concat().into()));
        let variables = self.captured.iter().map(|&(variable, ..)| variable).collect();
        Ok(self.program.exprs.push(Expr::Letrec { variables, body }))
    }
}
