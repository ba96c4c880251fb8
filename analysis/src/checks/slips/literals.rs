//! `literal-changed`.

use crate::builtins::Mutates;
use crate::checks::Reporter;
use crate::core::{Expr, ExprId, QuotedCell};
use crate::domain::Kinds;
use crate::findings::{Code, Finding, Severity};

const CHANGEABLE: [Kinds; 4] = [Kinds::PAIR, Kinds::VECTOR, Kinds::STRING, Kinds::BYTEVECTOR];

impl Reporter<'_> {
    pub(in crate::checks) fn changed_literals(&self) -> Vec<Finding> {
        let calls = self.live_calls().filter(|&(call, ..)| self.is_checked(call));
        let operands = calls.flat_map(|(call, _, operands)| (0..operands.len()).map(move |index| (call, index)));
        let mut found: Vec<Finding> = operands.filter_map(|(call, index)| self.changed_literal(call, index)).collect();
        found.sort_by_key(|finding| finding.first);
        found.dedup_by_key(|finding| finding.first);
        found
    }

    fn changed_literal(&self, call: ExprId, index: usize) -> Option<Finding> {
        let operand = self.operands(call)[index];
        let may_change = match self.named_builtin(call) {
            Some(builtin) => builtin.changes == Mutates::First,
            None => CHANGEABLE.into_iter().any(|kind| self.literal(operand, kind).is_some()),
        };
        let receivers = may_change.then(|| self.receivers(call, index))?;
        let change = receivers.into_iter().find(|it| it.builtin.changes == Mutates::First && it.index == 0)?;
        let kind = CHANGEABLE.into_iter().find(|&kind| change.builtin.changed_kinds().contains(kind))?;
        let literal = self.literal(operand, kind)?;
        // If the builtin itself only ever gets literals, the finding stands there.
        let is_inside = change.call != call;
        if is_inside
            && self.is_checked(change.call)
            && self.ownership(change.call) == self.ownership(call)
            && self.literal(self.operands(change.call)[0], kind).is_some()
        {
            return None;
        }
        let maker = match kind {
            Kinds::PAIR => "`list` or `cons`",
            Kinds::VECTOR => "`vector` or `make-vector`",
            Kinds::STRING => "`string-copy` or `make-string`",
            _ => "`bytevector`",
        };
        let message = format!(
            "{} changes a literal, which is part of the program and may be shared or read-only; make the {} with {maker}",
            self.callee_words(call),
            kind.name()
        );
        let links = [(literal, "the literal"), (change.call, "it is changed here")].into_iter();
        let links = links.filter(|&(expr, _)| expr != call && (expr != operand || !is_inside));
        Some(Finding {
            // Few implementations refuse that, and old programs do it often.
            severity: if kind == Kinds::PAIR { Severity::Hint } else { Severity::Warning },
            related: links.filter_map(|(expr, words)| Some((self.site(expr)?, words.to_owned()))).collect(),
            ..Finding::new(Code::LiteralChanged, self.written(call)?, message)
        })
    }

    /// If each value of this kind that the expression has is a literal: one of those, or else the expression.
    fn literal(&self, expr: ExprId, kind: Kinds) -> Option<ExprId> {
        let (program, universe, open) = (self.facts.program(), self.facts.universe(), self.facts.open());
        let (value, named) = (open.values[expr], self.unaliased(expr));
        match (kind, &program.exprs[named]) {
            (Kinds::BYTEVECTOR, &Expr::Quoted(id)) => {
                matches!(program.quoted[id].cells[0], QuotedCell::Bytevector(_)).then_some(named)
            }
            _ if value.any.intersects(kind) || !universe.kinds(value).intersects(kind) => None,
            (Kinds::STRING, _) => Some(named),
            _ => {
                let objects = || universe.members(value.objects).iter().filter(|&&id| universe.kind_of(id) == kind);
                let is_literal = |&id| {
                    !open.heap.is_merged(id) && matches!(program.exprs[universe.object(id).site], Expr::Quoted(_))
                };
                objects().next().filter(|_| objects().all(is_literal)).map(|&id| universe.object(id).site)
            }
        }
    }
}
