//! `$1`, `$2` and so on: names for the values that inputs have given.

use std::collections::VecDeque;

use smol_str::{SmolStr, format_smolstr};

use crate::core::VarId;
use crate::execution::eval::Evaluator;
use crate::runtime::value::ConcreteValue;

/// How many results keep their names, and so stay in memory.
const MAX_KEPT: usize = 1_000;

#[derive(Default)]
pub(super) struct Results {
    count: u64,
    kept: VecDeque<(SmolStr, VarId)>,
}

impl Results {
    pub(super) fn keep(&mut self, value: ConcreteValue, evaluator: &mut Evaluator) -> String {
        let name = loop {
            self.count += 1;
            let name = format_smolstr!("${}", self.count);
            if !evaluator.is_own(&name) {
                break name;
            }
        };
        let variable = evaluator.variable_named(&name);
        evaluator.set_global(variable, value);
        self.kept.push_back((name.clone(), variable));
        let oldest = (self.kept.len() > MAX_KEPT).then(|| self.kept.pop_front()).flatten();
        if let Some((_, variable)) = oldest.filter(|(name, _)| !evaluator.is_own(name)) {
            evaluator.set_global(variable, ConcreteValue::Undefined);
        }
        name.into()
    }

    /// Makes them known at the evaluator's present top level.
    pub(super) fn share(&self, evaluator: &mut Evaluator) {
        for (name, variable) in &self.kept {
            if !evaluator.is_own(name) {
                evaluator.give_name(name, *variable);
            }
        }
    }
}
