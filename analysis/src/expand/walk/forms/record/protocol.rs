//! The protocols of R6RS records, by which a type and each of its ancestors take part in making a record.

use super::RecordDefinition;
use crate::core::{Clause, ExprId, VarId};
use crate::expand::names::ScopeId;
use crate::expand::scopes::Form;
use crate::expand::walk::Expander;

/// The core levels that a maker has.
const LEVELS_PER_PROTOCOL: usize = 10;

pub(in crate::expand::walk) struct Protocol<'a> {
    expression: Form<'a>,
    /// How many fields the parent has, and its maker if it has one.
    parent: Option<(usize, Option<VarId>)>,
    own_fields: usize,
}

impl<'a> Protocol<'a> {
    pub(super) fn of(record: &RecordDefinition<'a>) -> Option<Self> {
        let parent = record.parent.as_ref().map(|parent| (parent.getters.len(), parent.maker));
        Some(Self { expression: record.protocol?, parent, own_fields: record.fields.len() })
    }
}

impl<'a> Expander<'a> {
    /// A procedure that is given one that takes every field, and makes a constructor. A subtype gives its parent's
    /// maker a procedure that adds its own fields.
    pub(in crate::expand::walk) fn constructor_maker(
        &mut self,
        form: Form<'a>,
        protocol: &Protocol<'a>,
        scope: ScopeId,
    ) -> ExprId {
        let value = self.nested(LEVELS_PER_PROTOCOL, |this| this.expression(protocol.expression, scope));
        let (core, origin) = (&mut self.core, form.derived());
        let [written, finish, arguments] =
            ["protocol", "finish", "arguments"].map(|name| core.new_variable(name, origin));
        let mut given = core.variable(finish, origin);
        if let Some((inherited, maker)) = protocol.parent {
            let fields: Vec<_> =
                (0..inherited + protocol.own_fields).map(|_| core.new_variable("field", origin)).collect();
            let operands = core.variables(&fields, origin);
            let finished = core.call(given, operands, origin);
            let mut constructor = core.procedure(&fields[..inherited], finished, origin);
            if let Some(maker) = maker {
                let operator = core.variable(maker, origin);
                constructor = core.call(operator, [constructor], origin);
            }
            let operands = [constructor, core.variable(arguments, origin)];
            let constructed = core.call_builtin("apply", operands, origin);
            let body = core.procedure(&fields[inherited..], constructed, origin);
            given = core.lambda(Clause { parameters: [arguments].into(), has_rest: true, body }, origin);
        }
        let operator = core.variable(written, origin);
        let constructor = core.call(operator, [given], origin);
        let maker = core.procedure(&[finish], constructor, origin);
        core.let_one(written, value, maker, origin)
    }
}
