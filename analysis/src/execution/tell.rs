//! Traces and run-time errors, in terms of the source.

use std::convert::Infallible;
use std::io::Write;

use schemeflow_syntax::excerpt;

use super::eval::Evaluator;
use super::{Ending, RunError, TracedCall};
use crate::core::{ExprId, Id, VarId};
use crate::link::Linked;
use crate::machine::{Control, Resume, Rules, StateOf, Stop};
use crate::runtime::concrete::Concrete;
use crate::runtime::driver::{Driver, Next, Observer};
use crate::runtime::fault::Halt;
use crate::runtime::heap::MAX_LIVE_BYTES;
use crate::runtime::value::ConcreteValue;
use crate::{Code, FileRange, Snapshot};

/// The most calls shown under a run-time error.
const MAX_TRACED_CALLS: usize = 16;
/// A run that is out of memory with this many calls waiting is told that they may be the cause.
const DEEP_RECURSION: usize = 100_000;
/// The most characters of code in a traced state or a message.
const MAX_CODE_LENGTH: usize = 48;
/// The most variables, and the most frames, in a traced state.
const MAX_SHOWN: usize = 6;

pub(crate) fn site_of(control: Control) -> Option<ExprId> {
    match control {
        Control::Eval(site) | Control::Done(site) | Control::Consume(site) | Control::Force(site) => Some(site),
        Control::Apply(call) | Control::Operate(_, call) => Some(call.site),
        Control::Return => None,
    }
}

fn site_of_frame(resume: Resume) -> ExprId {
    match resume {
        Resume::After(site) | Resume::Consume(site) | Resume::Update(site) => site,
    }
}

/// Where the expressions of a running program are written.
pub(super) trait WrittenPlaces {
    type Place: Clone + PartialEq;

    fn place(&self, expr: ExprId) -> Option<Self::Place>;
    fn text<'t>(&'t self, place: &'t Self::Place) -> &'t str;
    /// What to say of a variable that has no value yet.
    fn undefined(&self, name: &str) -> String;

    /// Why the use of a procedural macro here was not expanded.
    fn obstacle(&self, expr: ExprId) -> Option<String>;

    /// The first library or file that was asked for and not found, with its line.
    fn absence(&self) -> Option<String> {
        None
    }

    /// What the expander said of a name here that nothing binds.
    fn unbound_at(&self, _: &Self::Place) -> Option<String> {
        None
    }
}

pub(super) struct FilePlaces<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) expansion: &'a Linked,
    /// What knows of the code that `eval` has added.
    pub(super) added: Option<&'a Evaluator>,
}

impl WrittenPlaces for FilePlaces<'_> {
    type Place = FileRange;

    fn place(&self, expr: ExprId) -> Option<FileRange> {
        let is_from_eval = expr.index() >= self.expansion.map.exprs.len();
        if is_from_eval { None } else { self.expansion.map.exprs[expr].site().map(|node| self.snapshot.range(node)) }
    }

    fn text<'t>(&'t self, place: &'t FileRange) -> &'t str {
        &self.snapshot.text(place.file)[place.range]
    }

    fn undefined(&self, name: &str) -> String {
        format!("`{name}` is used before it is defined")
    }

    fn obstacle(&self, expr: ExprId) -> Option<String> {
        let Some(place) = self.place(expr) else { return self.added?.obstacle(expr) };
        self.snapshot.transformed_uses(place.file).into_iter().find(|it| it.range == place.range)?.obstacle
    }

    fn absence(&self) -> Option<String> {
        let mut unresolved = self.expansion.problems.iter().filter(|found| found.code == Code::UnresolvedImport);
        let place = self.snapshot.range(unresolved.find(|found| found.message.starts_with("cannot find"))?.first);
        let line = self.snapshot.text(place.file)[..place.range.start().into()].matches('\n').count() + 1;
        let (code, file) = (excerpt(self.text(&place), MAX_CODE_LENGTH), self.snapshot.path(place.file).file_name()?);
        Some(format!("`{code}`, on line {line} of {}, was not found", file.display()))
    }

    fn unbound_at(&self, at: &FileRange) -> Option<String> {
        let is_here = |range: FileRange| at.file == range.file && at.range.contains_range(range.range);
        let found = self.expansion.problems.iter().find(|found| is_here(self.snapshot.range(found.first)))?;
        (found.code == Code::UnboundVariable).then(|| found.message.clone())
    }
}

pub(super) struct Teller<'a, P>(pub(super) &'a P);

impl<P: WrittenPlaces> Teller<'_, P> {
    fn place(&self, expr: ExprId) -> Option<P::Place> {
        self.0.place(expr)
    }

    fn code(&self, expr: ExprId) -> String {
        let Some(place) = self.place(expr) else { return "<builtin>".to_owned() };
        excerpt(self.0.text(&place), MAX_CODE_LENGTH).replace(char::is_control, "")
    }

    pub(super) fn ending(
        &self,
        stop: Stop<ConcreteValue, Halt>,
        machine: &Concrete,
        state: &StateOf<Concrete>,
    ) -> Ending<P::Place> {
        let (mut site, runtime) = (site_of(state.control), &machine.runtime);
        let message = match stop {
            Stop::Finished(_) | Stop::Ended(Halt::OutputClosed | Halt::Evaluate { .. }) => return Ending::Exited(0),
            Stop::Ended(Halt::Exit(status)) => return Ending::Exited(status),
            Stop::Failed => "the program reached (fail)".to_owned(),
            Stop::Condition(raised) | Stop::Ended(Halt::Uncaught(raised)) => runtime.report(raised),
            Stop::Ended(Halt::Undefined(at, variable)) => {
                site = Some(at);
                self.0.undefined(&runtime.program.variables[variable].name)
            }
            Stop::Ended(Halt::Opaque(at)) => {
                site = Some(at);
                self.why_opaque(at)
            }
            Stop::Ended(Halt::Interrupted | Halt::OutOfFuel) => "interrupted".to_owned(),
            Stop::Ended(Halt::NumberTooLarge(bits)) => format!("the number is too large: it may have {bits} bits"),
            Stop::Ended(Halt::OutOfMemory) => {
                let is_deep = machine.frames(state.kont).nth(DEEP_RECURSION).is_some();
                let cause = if is_deep { "the recursion is too deep, and may be endless; " } else { "" };
                format!("out of memory: {cause}a program's data and calls may take {} MiB", MAX_LIVE_BYTES >> 20)
            }
        };
        let mut waiting =
            machine.frames(state.kont).map(site_of_frame).filter_map(|site| Some((site, self.place(site)?)));
        let own = site.and_then(|site| self.place(site)).or_else(|| self.place(machine.prelude_entry?));
        let is_in_prelude = site.is_none_or(|site| machine.in_prelude(site));
        let mut error = RunError::at(own.or_else(|| Some(waiting.next()?.1)), message);
        for (index, (site, place)) in waiting.enumerate() {
            let is_full = error.calls.len() == MAX_TRACED_CALLS;
            match error.calls.last_mut() {
                None if index == 0 && is_in_prelude && Some(&place) == error.place.as_ref() => {}
                Some(last) if last.place == place && error.omitted_calls == 0 => last.repeats += 1,
                _ if is_full => error.omitted_calls += 1,
                _ => error.calls.push(TracedCall { place, code: self.code(site), repeats: 1 }),
            }
        }
        Ending::Failed(error)
    }

    fn why_opaque(&self, expr: ExprId) -> String {
        self.place(expr).and_then(|place| self.0.unbound_at(&place)).unwrap_or_else(|| {
            let code = self.place(expr).map_or("this".to_owned(), |_| format!("`{}`", self.code(expr)));
            let is_choice = code.starts_with("`(cond-expand");
            let no_clause = || is_choice.then(|| "it has no clause for schemeflow, and no `else`".to_owned());
            let reason = self.0.obstacle(expr).or_else(no_clause).or_else(|| self.0.absence());
            format!(
                "cannot run {code}: {}",
                reason.as_deref().unwrap_or("it uses a name or form that schemeflow cannot see")
            )
        })
    }

    fn state(&self, rules: Rules, machine: &Concrete, state: &StateOf<Concrete>) -> String {
        let values = |count: usize| {
            let operands = &state.operands[state.operands.len() - count..];
            operands.iter().map(|&value| machine.runtime.brief(value)).collect::<Vec<_>>().join(" ")
        };
        let control = match state.control {
            Control::Eval(expr) => format!("eval   {}", self.code(expr)),
            Control::Done(expr) => format!("value  {} of {}", values(1), self.code(expr)),
            Control::Apply(call) | Control::Operate(_, call) => format!("apply  ({})", values(call.count + 1)),
            Control::Consume(_) => format!("spread {}", values(2)),
            Control::Force(_) => format!("force  {}", values(1)),
            Control::Return => format!("return {}", values(1)),
        };
        let bound = machine.locals(state.env).flat_map(|(group, values)| {
            let members = rules.layout.bindings.iter().filter(move |(_, binding)| binding.group == group);
            members.map(|(variable, binding)| (variable, values[binding.index as usize]))
        });
        let binding = |(variable, value): (VarId, ConcreteValue)| {
            format!("{}={}", rules.program.variables[variable].name, machine.runtime.brief(value))
        };
        let frames = machine.frames(state.kont).map(|resume| match resume {
            Resume::Update(_) => "update".to_owned(),
            _ => self.code(site_of_frame(resume)),
        });
        let mut line = format!("{control} | env {} | kont {}", listed(bound.map(binding)), listed(frames));
        if let Some(site) = site_of(state.control).filter(|_| rules.layout.all_permissions != 0) {
            let marks = rules.layout.marks_at(site, state.marks);
            let enabled = rules.program.permissions.iter().enumerate().filter(|(bit, _)| marks >> bit & 1 == 1);
            line += &format!(" | enabled {}", listed(enabled.map(|(_, name)| name.to_string())));
        }
        line.replace(char::is_control, " ")
    }
}

/// Writes each state. The prelude's steps are counted but not shown.
pub(super) struct Tracer<'a, P> {
    pub(super) teller: Teller<'a, P>,
    pub(super) trace: Box<dyn Write>,
    pub(super) time: u64,
}

impl<'p, P: WrittenPlaces> Observer<'p> for Tracer<'_, P> {
    type Objection = Infallible;

    fn before_step(&mut self, Driver { rules, machine, state, .. }: &mut Driver<'p>) -> Result<Next, Infallible> {
        let site = site_of(state.control).or_else(|| machine.frames(state.kont).next().map(site_of_frame));
        if site.is_some_and(|site| !machine.in_prelude(site)) {
            let line = format!("{:>6} {}\n", self.time, self.teller.state(*rules, machine, state));
            // The program's own output stays in order with the trace.
            if machine.runtime.flush_ports().and_then(|()| self.trace.write_all(line.as_bytes())).is_err() {
                return Ok(Next::Stop(Stop::Ended(Halt::OutputClosed)));
            }
        }
        self.time += 1;
        Ok(Next::Step(1))
    }
}

fn listed(mut items: impl Iterator<Item = String>) -> String {
    let shown: Vec<String> = items.by_ref().take(MAX_SHOWN).collect();
    format!("[{}{}]", shown.join(", "), if items.next().is_some() { ", …" } else { "" })
}
