//! A probe that also follows `frame`, `grant` and `test`.

use super::{Doom, PROBE_FUEL, Probed, Prober, Reprieve};
use crate::core::{Expr, ExprId, Permissions};
use crate::domain::Value;
use crate::facts::Denial;

pub(super) struct StackInspection {
    /// No other permission is enabled.
    pub(super) enabled: Permissions,
    /// The program's calls that the probe is in, the outermost first.
    pub(super) calls: Vec<ExprId>,
    /// The latest test that was sure to fail, with the calls that led there.
    denied: Option<(ExprId, Vec<ExprId>)>,
    /// The first of those that a path failed after.
    fatal: Option<(ExprId, Vec<ExprId>)>,
    /// Some path ends in an error, which unlike `(fail)` can be caught.
    has_error: bool,
}

/// A call that always fails, on some path after a denial.
pub(crate) struct Fatality {
    pub(crate) denial: Denial,
    /// The `(fail)` or the call at which it ends.
    pub(crate) end: ExprId,
    pub(crate) can_be_caught: bool,
}

impl StackInspection {
    pub(super) fn note_failure(&mut self, is_error: bool) {
        self.has_error |= is_error;
        if self.fatal.is_none() {
            self.fatal.clone_from(&self.denied);
        }
    }
}

impl Prober<'_> {
    /// How the call fails with at most these permissions enabled, if it always does. `parts` are its operator's value,
    /// then its operands'.
    pub(crate) fn fatality_of_call(&mut self, site: ExprId, parts: &[Value], enabled: Permissions) -> Option<Fatality> {
        self.exits.get_or_insert_with(|| self.facts.exits(false));
        self.start(site, false, PROBE_FUEL);
        self.inspection =
            Some(StackInspection { enabled, calls: vec![site], denied: None, fatal: None, has_error: false });
        let probed = self.call(parts[0], &parts[1..], true);
        let StackInspection { fatal, has_error, .. } = self.inspection.take()?;
        let (doom, (test, calls)) = self.verdict(probed).zip(fatal)?;
        Some(Fatality { denial: self.facts.denial_along(&calls, test)?, end: doom.site, can_be_caught: has_error })
    }

    /// Evaluates a `Frame`, `Grant`, `Permitted` or `Fail`.
    pub(super) fn eval_security(&mut self, id: ExprId, is_last: bool) -> Probed {
        let expr = &self.facts.program().exprs[id];
        let Some(inspection) = &mut self.inspection else {
            return match *expr {
                Expr::Frame { body, .. } | Expr::Grant { body, .. } => self.eval(body, is_last),
                Expr::Permitted(_) => Ok(Value::boolean(true, true)),
                _ => Err(Reprieve),
            };
        };
        let (before, body) = (inspection.enabled, expr.child(0).ok_or(Reprieve));
        match *expr {
            Expr::Frame { permissions, .. } => inspection.enabled &= permissions,
            Expr::Grant { permissions, .. } => inspection.enabled |= permissions,
            Expr::Permitted(needed) if needed & !before == 0 => return Ok(Value::boolean(true, true)),
            Expr::Permitted(_) => {
                inspection.denied = Some((id, inspection.calls.clone()));
                return Ok(Value::boolean(false, true));
            }
            _ => {
                inspection.note_failure(false);
                self.doom.get_or_insert(Doom { site: id, refusal: None });
                return Ok(Value::NONE);
            }
        }
        let value = self.eval(body?, is_last);
        self.inspection.iter_mut().for_each(|inspection| inspection.enabled = before);
        value
    }
}
