//! Runs a session's forms in the store that the earlier ones left.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::adding::Added;
use super::{Session, Source, Spot};
use crate::core::{Constant, Expr, ExprId, LambdaId, Layout};
use crate::execution::link::lambda_of;
use crate::execution::tell::Teller;
use crate::execution::{Ending, call_instead};
use crate::machine::{Control, Rules, State, Stop};
use crate::runtime::concrete::{Concrete, advance};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;

/// The most `dynamic-wind` exits that may themselves fail while an error is unwound.
const MAX_FAILED_EXITS: usize = 100;

impl Session {
    /// Runs one top-level form. If it re-enters an earlier one, that one's value is its value.
    pub(super) fn run(&mut self, form: ExprId, layout: &mut Layout) -> Result<Vec<String>, Ending<Spot>> {
        let (env, kont, marks) = (Address::EMPTY, Address::EMPTY, layout.all_permissions);
        let mut state = State { control: Control::Eval(form), env, operands: Vec::new(), marks, kont };
        loop {
            let store = self.store.take().expect("no other form is running");
            let mut machine = Concrete::over(&self.image.program, layout, store);
            let rules = Rules { program: &self.image.program, layout, postpone_thunks: false };
            let stop = loop {
                if let (Control::Done(expr), Some(&value)) = (state.control, state.operands.last())
                    && layout.places[expr].parent.is_none()
                    && !layout.places[expr].is_tail
                {
                    break Stop::Finished(value);
                }
                if self.interrupt.load(Ordering::Relaxed) && self.interrupt.swap(false, Ordering::Relaxed) {
                    break Stop::Ended(Halt::Interrupted);
                }
                if let Err(stop) = advance(rules, &mut machine, &mut state) {
                    break stop;
                }
            };
            if let (&Stop::Ended(Halt::Evaluate { source, sees_globals }), Control::Apply(call)) =
                (&stop, state.control)
            {
                let text = machine.runtime.displayed(source);
                self.store = Some(machine.into_store());
                let lambda = self.add_evaluated(text, sees_globals);
                *layout = Layout::of(&self.image.program);
                call_instead(&mut state, call, lambda);
                continue;
            }
            let outcome = match stop {
                Stop::Finished(value) => Ok(machine.runtime.results(value)),
                stop => Err(Teller(&self.image).ending(stop, &machine, &state)),
            };
            if !outcome.as_ref().is_ok_and(Vec::is_empty) {
                _ = machine.runtime.end_line();
            }
            _ = machine.runtime.flush_ports();
            self.store = Some(machine.into_store());
            return outcome;
        }
    }

    /// A lambda that does what the argument of `eval` or `load` says.
    fn add_evaluated(&mut self, text: String, sees_globals: bool) -> LambdaId {
        if !sees_globals {
            return self.image.top.add(Arc::make_mut(&mut self.image.program), &text, false);
        }
        match self.add(&Arc::new(Source { path: None, text: text.into(), line: 0, column: 0 })) {
            Ok(Added { pending, .. }) => {
                self.image.library_forms_run.extend(pending.iter().filter_map(|form| form.of_library));
                lambda_of(Arc::make_mut(&mut self.image.program), pending.iter().map(|form| form.expr).collect())
            }
            Err(errors) => self.image.top.add_error(Arc::make_mut(&mut self.image.program), &errors[0].message),
        }
    }

    /// Leaves every handler, `dynamic-wind` and `parameterize` that an input was inside when it stopped.
    pub(super) fn unwind(&mut self) {
        let global = |name: &str| self.image.top.prelude_globals.get(name).copied();
        let (Some(handlers), Some(rewind)) = (global("%handlers"), global("%rewind")) else { return };
        let program = Arc::make_mut(&mut self.image.program);
        let null = Expr::Constant(program.intern(Constant::Null));
        let [target, value, operator] = [null.clone(), null, Expr::Variable(rewind)].map(|it| program.exprs.push(it));
        let steps = [
            Expr::Call { operator, operands: [target].into() },
            Expr::Set { variable: handlers, value, yields_old: false },
        ];
        let steps = steps.map(|step| program.exprs.push(step));
        let form = program.exprs.push(Expr::Sequence(steps.into()));
        program.forms.push(form);
        let mut layout = Layout::of(program);
        _ = (0..MAX_FAILED_EXITS).find(|_| self.run(form, &mut layout).is_ok());
    }
}
