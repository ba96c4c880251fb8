//! Operands may run in any order. Where that could matter, the run goes on only while they change nothing and return.

use fixedbitset::FixedBitSet;

use crate::builtins::{Control, Effect};
use crate::core::{Expr, ExprId, Id, Primitive, Program, RecordOperation};
use crate::machine::Resume;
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

/// Whether calling it may change something, or leave by another way than returning.
pub(super) fn is_eventful(callee: Value, program: &Program) -> bool {
    match callee {
        Value::Closure(..) => false,
        Value::Primitive(Primitive::Builtin(id)) => match id.get().effect {
            Effect::Control(control) => !matches!(control, Control::Apply | Control::CallWithValues),
            _ => id.get().name.ends_with('!'),
        },
        Value::Primitive(Primitive::Record(id)) => {
            matches!(program.record_procedures[id].operation, RecordOperation::Set(_))
        }
        _ => true,
    }
}
