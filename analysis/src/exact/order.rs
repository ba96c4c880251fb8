//! Operands may run in any order. Where that could matter, the run goes on only while each returns, and
//! changes nothing but what it has made itself.

use fixedbitset::FixedBitSet;

use crate::builtins::{Control, Effect};
use crate::core::{Expr, ExprId, Id, Primitive, Program, RecordOperation};
use crate::machine::Resume;
use crate::runtime::heap::Address;
use crate::runtime::value::Value;

/// The expressions whose result may depend on an order that Scheme leaves open.
#[derive(Clone, Default)]
pub(crate) struct OpenSites {
    /// The calls and `let`s of which one operand may change what another uses.
    pub(crate) operands: FixedBitSet,
    /// The calls of `map` and its like with a procedure that has effects.
    pub(crate) mappers: FixedBitSet,
}

pub(super) fn site_of((Resume::After(site) | Resume::Consume(site) | Resume::Update(site)): Resume) -> ExprId {
    site
}

impl OpenSites {
    /// The expressions inside those operands.
    pub(super) fn insides(&self, program: &Program) -> FixedBitSet {
        let mut insides = FixedBitSet::with_capacity(program.exprs.len());
        let mut pending = Vec::new();
        for site in self.operands.ones().map(ExprId::new) {
            match &program.exprs[site] {
                Expr::Let { inits, .. } => pending.extend(inits),
                call => pending.extend(call.children()),
            }
        }
        while let Some(expr) = pending.pop() {
            if !insides.put(expr.index()) {
                pending.extend(program.exprs[expr].children());
            }
        }
        insides
    }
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
pub(super) fn event_of_call(parts: &[Value], program: &Program) -> Option<Event> {
    let change = || match parts.get(1) {
        Some(&(Value::Pair(address) | Value::Vector(address) | Value::Record(address))) => Event::Change(address),
        _ => Event::Other,
    };
    match parts[0] {
        Value::Closure(..) => None,
        Value::Primitive(Primitive::Builtin(id)) => match (id.get().effect, id.get().name) {
            (Effect::Control(Control::Apply | Control::CallWithValues) | Effect::Prelude, _) => None,
            (Effect::Control(_), _) => Some(Event::Other),
            (_, "set-car!" | "set-cdr!" | "vector-set!" | "vector-fill!") => Some(change()),
            (_, name) => name.ends_with('!').then_some(Event::Other),
        },
        Value::Primitive(Primitive::Record(id)) => {
            matches!(program.record_procedures[id].operation, RecordOperation::Set(_)).then(change)
        }
        _ => Some(Event::Other),
    }
}
