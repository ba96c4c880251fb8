//! Ports that are closed, or that go the other way.

use rustc_hash::FxHashMap;

use super::Receiver;
use crate::builtins::{Medium, Mutates, PortUse, Purpose};
use crate::checks::Reporter;
use crate::checks::failure::{Failure, Proof};
use crate::core::{Expr, ExprId, Id, VarId};
use crate::domain::Kinds;
use crate::findings::{Code, Finding};
use crate::implementations::Quirks;

/// How many of the calls that close one variable's port are looked at.
const MAX_CLOSERS: usize = 8;

impl Receiver {
    fn direction(&self) -> Option<PortUse> {
        match (self.builtin.purpose, self.builtin.changes) {
            (Purpose::Reads(index), _) if index == self.index => Some(PortUse::In),
            (_, Mutates::Output(index)) if index == self.index => Some(PortUse::Out),
            _ => None,
        }
    }
}

impl<'a> Reporter<'a> {
    pub(super) fn unusable_ports(&self) -> Vec<Failure<'a>> {
        let mut closers: FxHashMap<VarId, Vec<ExprId>> = FxHashMap::default();
        for (call, _, operands) in self.live_calls() {
            if self.named_builtin(call).is_some_and(|it| it.purpose == Purpose::Closes)
                && let Some(variable) = operands.first().and_then(|&port| self.steady_variable(port))
            {
                closers.entry(variable).or_default().push(call);
            }
        }
        let operands =
            self.suspect_calls().flat_map(|(call, _, operands)| (0..operands.len()).map(move |it| (call, it)));
        operands.filter_map(|(call, index)| self.unusable_port(call, index, &closers)).collect()
    }

    fn unusable_port(
        &self,
        call: ExprId,
        index: usize,
        closers: &FxHashMap<VarId, Vec<ExprId>>,
    ) -> Option<Failure<'a>> {
        let port = self.operands(call)[index];
        let any = self.facts.open().values[port].any;
        let opening = (any == Kinds::PORT).then(|| self.opening_of(port)).flatten();
        let stays_open = self.facts.program().scheme.is_some_and(|own| own.has(Quirks::STRING_PORTS_STAY_OPEN))
            && !matches!(opening, Some((_, _, Medium::File)));
        let own = self.steady_variable(port).filter(|_| !stays_open).and_then(|variable| closers.get(&variable));
        let closer = own.into_iter().flatten().take(MAX_CLOSERS).find(|&&closer| self.precedes(closer, call));
        let receivers = (closer.is_some() || opening.is_some()).then(|| self.receivers(call, index))?;
        let mut uses = receivers.into_iter().filter_map(|it| Some((it.call, it.direction()?)));
        let (cause, words, (user, direction), problem) = match (closer, opening) {
            (Some(&closer), _) => {
                (closer, "it is closed here", uses.next()?, "is already closed; close it after its last use")
            }
            (None, Some((opener, own, _))) => {
                let problem = if own == PortUse::In { "is for input" } else { "is for output" };
                (opener, "it is opened here", uses.find(|&(_, it)| it != own)?, problem)
            }
            (None, None) => return None,
        };
        let verb = if direction == PortUse::In { "reads from" } else { "writes to" };
        let links = [(cause, words), (user, "it is used here")].into_iter().filter(|&(expr, _)| expr != call);
        let finding = Finding {
            related: links.filter_map(|(expr, words)| Some((self.site(expr)?, words.to_owned()))).collect(),
            ..Finding::new(
                Code::WrongType,
                self.written(call)?,
                format!("{} {verb} a port that {problem}", self.callee_words(call)),
            )
        };
        Some(Failure::new(call, finding, Proof::Plain))
    }

    /// The call that makes the port, and what kind it makes.
    fn opening_of(&self, port: ExprId) -> Option<(ExprId, PortUse, Medium)> {
        let (layout, named) = (self.facts.layout(), self.unaliased(port));
        let (call, lent_to) = match self.steady_variable(named).filter(|&it| self.is_parameter(it)) {
            Some(parameter) => {
                let place = layout.places[layout.makers[layout.lambda_of(layout.bindings[parameter].owner?)?]?];
                (place.parent?, Some((place.index as usize).checked_sub(1)?))
            }
            None => (named, None),
        };
        let builtin = self.named_builtin(call).filter(|it| it.calls.argument.map(|(index, _)| index) == lent_to)?;
        let Purpose::Opens(direction, medium) = builtin.purpose else { return None };
        Some((call, direction, medium))
    }

    /// Whether a statement has run whenever a later expression of its body, or of the top level, does.
    fn precedes(&self, statement: ExprId, later: ExprId) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        let (own, other) = (layout.places[statement], layout.places[later]);
        match own.parent {
            Some(parent) => {
                matches!(program.exprs[parent], Expr::Sequence(_))
                    && own.body == other.body
                    && (own.end..layout.places[parent].end).contains(&other.start)
            }
            None => {
                let file = |expr| self.site(expr).map(|node| node.file);
                own.body < other.body && other.body.index() < program.forms.len() && file(statement) == file(later)
            }
        }
    }
}
