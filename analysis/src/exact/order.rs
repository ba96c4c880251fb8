//! Operands may run in any order. Where that could matter, the run goes on only while each returns, and
//! changes nothing but what it has made itself.

use fixedbitset::FixedBitSet;

use super::choices::writes_to_console;
use crate::builtins::{Changes, Control, Effect, Kinds};
use crate::core::{Expr, ExprId, Id, Primitive, Program, RecordOperation};
use crate::machine::Resume;
use crate::runtime::Runtime;
use crate::runtime::heap::Address;
use crate::runtime::value::Value;

/// The expressions whose result may depend on an order that Scheme leaves open.
#[derive(Clone, Default)]
pub(crate) struct OpenSites {
    /// The calls and `let`s of which one operand may change what another uses.
    pub(crate) operands: FixedBitSet,
    /// The calls of `map` and its like with a procedure that has effects.
    pub(crate) mappers: FixedBitSet,
    /// The operands that must return: in another order, a neighbour would have jumped away or changed something first.
    pub(crate) raced: FixedBitSet,
}

pub(super) fn site_of((Resume::After(site) | Resume::Consume(site) | Resume::Update(site)): Resume) -> ExprId {
    site
}

impl OpenSites {
    /// The expressions inside the operands of `operands`.
    pub(super) fn unordered(&self, program: &Program) -> FixedBitSet {
        let mut roots = Vec::new();
        for site in self.operands.ones().map(ExprId::new) {
            match &program.exprs[site] {
                Expr::Let { inits, .. } => roots.extend(inits),
                call => roots.extend(call.children()),
            }
        }
        insides(roots, program)
    }

    pub(super) fn inside_raced(&self, program: &Program) -> Option<FixedBitSet> {
        (!self.raced.is_clear()).then(|| insides(self.raced.ones().map(ExprId::new).collect(), program))
    }
}

fn insides(mut pending: Vec<ExprId>, program: &Program) -> FixedBitSet {
    let mut insides = FixedBitSet::with_capacity(program.exprs.len());
    while let Some(expr) = pending.pop() {
        if !insides.put(expr.index()) {
            pending.extend(program.exprs[expr].children());
        }
    }
    insides
}

/// What a step does that another operand could notice.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// It changes the container or environment at this address.
    Change(Address),
    /// It changes something else, or leaves by another way than returning.
    Other,
}

/// `parts` are the callee, then its arguments.
pub(super) fn event_of_call(parts: &[Value], program: &Program, runtime: &Runtime) -> Option<Event> {
    let change = || match parts.get(1) {
        Some(&(Value::Pair(address) | Value::Vector(address) | Value::Record(address))) => Event::Change(address),
        _ => Event::Other,
    };
    match parts[0] {
        Value::Closure(..) => None,
        Value::Primitive(Primitive::Builtin(id)) => match (id.get().effect, id.get().changes) {
            (Effect::Control(Control::Apply | Control::CallWithValues) | Effect::Prelude, _) => None,
            (Effect::Control(_), _) => Some(Event::Other),
            (_, Changes::Nothing) => None,
            (_, Changes::First) => Some(change()),
            (_, Changes::Output(_)) if writes_to_console(id.get(), &parts[1..], runtime) => None,
            // `format` may be asked for a string.
            (_, Changes::Output(port)) if parts.get(port + 1).is_some_and(|it| it.is(Kinds::FALSE | Kinds::STRING)) => {
                None
            }
            (_, Changes::Within(_) | Changes::Output(_) | Changes::World) => Some(Event::Other),
        },
        Value::Primitive(Primitive::Record(id)) => {
            matches!(program.record_procedures[id].operation, RecordOperation::Set(_)).then(change)
        }
        _ => Some(Event::Other),
    }
}
