//! Which two objects that are apart here may be one object in another Scheme.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cost::{MAX_LITERAL, has_at_most};
use super::parts::{may_hold, parts};
use crate::builtins::{Effect, Kinds};
use crate::core::{BodyId, Expr, LambdaId, VarId};
use crate::machine::{Policy, Rules};
use crate::runtime::Runtime;
use crate::runtime::concrete::Concrete;
use crate::runtime::heap::Address;
use crate::runtime::value::{ConcreteValue, Symbol};

/// How many closures are searched for something that tells two apart.
const MAX_COMPARED_CLOSURES: usize = 16;
/// Ends the walk over a literal that has a cycle.
const MAX_LISTED_PARTS: usize = 1 << 17;

pub(super) struct IdentityCheck<'p> {
    rules: Rules<'p>,
    /// What literals have in them.
    integers: FxHashSet<i64>,
    symbols: FxHashSet<Symbol>,
    free_variables: FxHashMap<LambdaId, Vec<VarId>>,
}

impl<'p> IdentityCheck<'p> {
    pub(super) fn new(rules: Rules<'p>, machine: &mut Concrete) -> Self {
        let Rules { program, layout, .. } = rules;
        // Elsewhere, the constant tail of a quasiquotation is a literal.
        let builds = |call: &Expr| {
            let operator = call.child(0).map(|it| &program.exprs[it]);
            matches!(operator, Some(Expr::Builtin(id)) if matches!(id.get().effect, Effect::Makes(_) | Effect::List))
        };
        let (mut integers, mut symbols) = (FxHashSet::default(), FxHashSet::default());
        for (id, expr) in program.exprs.iter().filter(|&(id, _)| layout.is_placed(id)) {
            let is_an_item = || layout.places[id].parent.is_some_and(|parent| builds(&program.exprs[parent]));
            if matches!(expr, Expr::Quoted(_)) || matches!(expr, Expr::Constant(_)) && is_an_item() {
                let literal = machine.literal(id);
                for part in parts(literal, &machine.runtime).take(MAX_LISTED_PARTS) {
                    match part {
                        ConcreteValue::Integer(integer) => _ = integers.insert(integer),
                        ConcreteValue::Symbol(symbol) => _ = symbols.insert(symbol),
                        _ => {}
                    }
                }
            }
        }
        Self { rules, integers, symbols, free_variables: FxHashMap::default() }
    }

    /// Equal literals may or may not be one object. One with a great many parts, or a cycle, is no literal.
    pub(super) fn may_be_one_literal(&self, a: ConcreteValue, b: ConcreteValue, runtime: &Runtime) -> bool {
        let is_made = |part| match part {
            ConcreteValue::Integer(integer) => !self.integers.contains(&integer),
            ConcreteValue::Symbol(symbol) => !self.symbols.contains(&symbol),
            _ => part.is(Kinds::PROCEDURE | Kinds::RECORD | Kinds::TABLE | Kinds::PROMISE | Kinds::PORT),
        };
        are_equal_and_small(a, b, runtime) && !may_hold(a, runtime, is_made)
    }

    /// Closures of one lambda may be one object, unless they hold different cells or values.
    pub(super) fn may_be_one_closure(&mut self, lambda: LambdaId, envs: [Address; 2], machine: &Concrete) -> bool {
        let (rules, mut pending) = (self.rules, vec![(lambda, envs)]);
        for index in 0..MAX_COMPARED_CLOSURES {
            let Some(&(lambda, envs)) = pending.get(index) else { break };
            for &variable in self.free_variables.entry(lambda).or_insert_with(|| free_variables(lambda, rules)).iter() {
                let binding = &rules.layout.bindings[variable];
                let holders = envs.map(|env| machine.holder(variable, env));
                let value = |holder: Option<Address>| Some(machine.locals(holder?).next()?.1[binding.index as usize]);
                match holders.map(value) {
                    _ if holders[0] == holders[1] => {}
                    _ if binding.is_set => return false,
                    [Some(ConcreteValue::Closure(one, a)), Some(ConcreteValue::Closure(other, b))] if one == other => {
                        pending.extend(Some((one, [a, b])).filter(|next| !pending.contains(next)));
                    }
                    [Some(a), Some(b)] if are_plainly_apart(a, b, &machine.runtime) => return false,
                    _ => {}
                }
            }
        }
        true
    }
}

pub(super) fn are_equal_and_small(a: ConcreteValue, b: ConcreteValue, runtime: &Runtime) -> bool {
    let heads = runtime.parts(a).zip(runtime.parts(b));
    let differ_at_once = matches!(heads, Some(((one, _), (other, _))) if one.kind() != other.kind());
    a != b && !differ_at_once && has_at_most(MAX_LITERAL, a, runtime) && runtime.equal(a, b)
}

fn are_plainly_apart(a: ConcreteValue, b: ConcreteValue, runtime: &Runtime) -> bool {
    a != ConcreteValue::Undefined
        && b != ConcreteValue::Undefined
        && !runtime.eqv(a, b)
        && !are_equal_and_small(a, b, runtime)
}

/// The local variables from outside that a lambda reads.
fn free_variables(lambda: LambdaId, Rules { program, layout, .. }: Rules) -> Vec<VarId> {
    let parent = |&body: &BodyId| layout.bodies[body].parent;
    let first = program.lambdas[lambda].clauses.first().and_then(|_| parent(&layout.body_of(lambda, 0)));
    let around: Vec<BodyId> = std::iter::successors(first, parent).collect();
    let bodies = |lambda: LambdaId| program.lambdas[lambda].clauses.iter().map(|clause| clause.body);
    let (mut pending, mut free): (Vec<_>, _) = (bodies(lambda).collect(), Vec::new());
    while let Some(expr) = pending.pop() {
        match program.exprs[expr] {
            Expr::Variable(it) if layout.bindings[it].owner.is_some_and(|owner| around.contains(&owner)) => {
                free.push(it)
            }
            Expr::Lambda(inner) => pending.extend(bodies(inner)),
            ref other => pending.extend(other.children()),
        }
    }
    free.sort_unstable();
    free.dedup();
    free
}
