//! Which calls may end without returning: by a jump, or by signalling an error.

use fixedbitset::FixedBitSet;

use super::Facts;
use crate::builtins::{Builtin, ControlBuiltin, Effect, ValueSource};
use crate::core::{Expr, ExprId, Id, Primitive};
use crate::domain::{Atom, Kinds, Value};

/// The calls that may leave in one of these ways, and the bodies that have such a call.
pub(crate) struct Exits {
    pub(crate) sites: FixedBitSet,
    pub(crate) bodies: FixedBitSet,
}

impl Facts {
    /// By a continuation, `exit`, or whatever unknown code does. With `counts_errors`, also by `error` or `raise`.
    pub(crate) fn exits(&self, counts_errors: bool) -> Exits {
        let (program, layout, open) = (self.program(), self.layout(), self.open());
        let leaves = |builtin: &Builtin| match builtin.effect {
            Effect::Control(ControlBuiltin::Exit | ControlBuiltin::Host | ControlBuiltin::RaiseContinuable) => true,
            Effect::Returns(ValueSource::Any(kinds)) => kinds.is_empty(),
            _ => counts_errors && builtin.calls.handler,
        };
        let jumps = |value: Value| {
            value.any.contains(Kinds::PROCEDURE)
                || self.universe().atoms(value.procedures).any(|atom| match atom {
                    Atom::Primitive(Primitive::Builtin(id)) => leaves(id.get()),
                    atom => matches!(atom, Atom::Continuation(..)),
                })
        };
        let calls_operands =
            |atom| matches!(atom, Atom::Primitive(Primitive::Builtin(id)) if id.get().calls.order.is_some());
        let is_exit = |&(id, expr): &(ExprId, &Expr)| {
            open.reaches(id)
                && match *expr {
                    Expr::Opaque { .. } | Expr::Fail => true,
                    Expr::Call { operator, ref operands } => {
                        let callees = open.values[operator];
                        jumps(callees)
                            || self.universe().atoms(callees.procedures).any(calls_operands)
                                && operands.iter().any(|&it| jumps(open.values[it]))
                    }
                    _ => false,
                }
        };
        let mut exits = Exits {
            sites: FixedBitSet::with_capacity(program.exprs.len()),
            bodies: FixedBitSet::with_capacity(layout.bodies.len()),
        };
        let mut pending: Vec<ExprId> = program.exprs.iter().filter(is_exit).map(|(id, _)| id).collect();
        while let Some(site) = pending.pop() {
            let body = layout.places[site].body;
            exits.sites.insert(site.index());
            if !exits.bodies.put(body.index()) {
                pending.extend(open.callers(body));
            }
        }
        exits
    }
}
