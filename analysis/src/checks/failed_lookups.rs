//! `possibly-false`.

use super::Reporter;
use super::follower::Follower;
use super::territory::Ownership;
use crate::builtins::Purpose;
use crate::core::ExprId;
use crate::domain::Kinds;
use crate::facts::Procedure;
use crate::findings::{Code, Finding};

impl Reporter<'_> {
    pub(super) fn failed_lookups(&self) -> Vec<Finding> {
        self.live_calls().filter_map(|(call, _, operands)| self.failed_lookup(call, operands.len())).collect()
    }

    fn failed_lookup(&self, call: ExprId, count: usize) -> Option<Finding> {
        let (node, Procedure::Builtin(id)) = (self.written(call)?, self.only_callee(call)?) else { return None };
        // A table's lookup may be given something else to fail with.
        let has_default = count > id.get().required && id.get().parameter(count - 1) == Some(Kinds::ANY);
        if id.get().purpose != Purpose::Finds || has_default {
            return None;
        }
        let (argument, need) = Follower { reporter: self, kind: Kinds::FALSE }.refuser(call, true)?;
        let place = self.site(argument).filter(|_| self.ownership(argument) == Ownership::Own)?;
        let message = format!("this is #f when `{}` fails, but {need}; test it first", id.get().name);
        let related = Vec::from_iter((place != node).then(|| (node, "#f comes from here".to_owned())));
        Some(Finding { related, ..Finding::new(Code::PossiblyFalse, place, message) })
    }
}
