//! Runs a file to its end, and says in the program's own terms how it ended.

use std::io::Write;

use super::System;
use super::concrete::Concrete;
use super::fault::Halt;
use super::heap::{Address, MAX_LIVE_BYTES};
use super::value::Value;
use crate::core::{ExprId, Layout, VarId};
use crate::expand::Expansion;
use crate::machine::{Control, Outcome, Resume, Rules, StateOf, Stop};
use crate::{Code, FileId, FileRange, Severity, Snapshot};

/// The most calls shown under a run-time error.
const MAX_TRACED_CALLS: usize = 16;
/// The most characters of code in a traced state or a message.
const MAX_CODE_LENGTH: usize = 48;
/// The most variables, and the most frames, in a traced state.
const MAX_SHOWN: usize = 6;

#[derive(Clone, Copy, Debug, Default)]
pub struct RunOptions {
    /// Write each state to standard error.
    pub trace: bool,
    /// Make the thunks of a by-need call after its operator is evaluated, not before.
    pub postpone_thunks: bool,
}

#[derive(Debug)]
pub enum Ending {
    /// With this exit status.
    Exited(u8),
    /// The program has these syntax errors, so it was not started.
    Refused(Vec<RunError>),
    Failed(RunError),
}

#[derive(Debug)]
pub struct RunError {
    pub message: String,
    pub place: Option<FileRange>,
    /// The calls that were waiting for a value, innermost first. Tail calls leave no trace.
    pub calls: Vec<TracedCall>,
    /// How many more were waiting.
    pub omitted_calls: usize,
}

#[derive(Debug)]
pub struct TracedCall {
    pub place: FileRange,
    /// The call's text, cut short.
    pub code: String,
    /// How many times in a row it is on the stack.
    pub repeats: usize,
}

impl RunError {
    fn at(place: Option<FileRange>, message: String) -> Self {
        Self { message, place, calls: Vec::new(), omitted_calls: 0 }
    }
}

impl Snapshot {
    /// Runs a file's program on the concrete machine.
    pub fn execute(&self, file: FileId, options: RunOptions, mut system: Box<dyn System>) -> Ending {
        let expansion = self.expansion(file);
        let errors = self.syntax_errors(expansion);
        if !errors.is_empty() {
            return Ending::Refused(errors);
        }
        let (program, layout) = (&expansion.program, &Layout::of(&expansion.program));
        let rules = Rules { program, layout, postpone_thunks: options.postpone_thunks };
        let trace = options.trace.then(|| system.errors());
        let mut machine = Concrete::new(program, layout, system);
        let Some(mut state) = rules.inject(&mut machine, Address::EMPTY) else { return Ending::Exited(0) };
        let teller = Teller { snapshot: self, expansion };
        let stop = match trace {
            Some(mut trace) => teller.run_traced(rules, &mut machine, &mut state, &mut trace),
            None => loop {
                if let Err(stop) = advance(rules, &mut machine, &mut state) {
                    break stop;
                }
            },
        };
        let flushed = machine.runtime.flush_ports();
        match (teller.ending(stop, &machine, &state), flushed) {
            (Ending::Exited(_), Err(error)) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Ending::Failed(RunError::at(None, format!("the program's output was not all written: {error}")))
            }
            (ending, _) => ending,
        }
    }

    fn syntax_errors(&self, expansion: &Expansion) -> Vec<RunError> {
        let of_reader = expansion.files.iter().flat_map(|&file| {
            let errors = self.parse(file).errors().iter().filter(|error| !error.foreign);
            errors.map(move |error| RunError::at(Some(FileRange { file, range: error.range }), error.message.clone()))
        });
        let problems = expansion.problems.iter();
        let of_expander = problems.filter(|found| found.code == Code::SyntaxError && found.severity == Severity::Error);
        of_reader
            .chain(of_expander.map(|found| RunError::at(Some(self.range(found.first)), found.message.clone())))
            .collect()
    }
}

/// One step, after a collection if one is due.
#[inline]
pub(super) fn advance<'p>(
    rules: Rules,
    machine: &mut Concrete<'p>,
    state: &mut StateOf<Concrete<'p>>,
) -> Outcome<(), Concrete<'p>> {
    if machine.runtime.heap.is_due() {
        machine.collect(state)?;
    }
    rules.step(machine, state)
}

fn site_of(control: Control) -> Option<ExprId> {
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

/// Puts the machine's states and stops in terms of the source.
struct Teller<'a> {
    snapshot: &'a Snapshot,
    expansion: &'a Expansion,
}

impl Teller<'_> {
    fn place(&self, expr: ExprId) -> Option<FileRange> {
        self.expansion.map.exprs[expr].site().map(|node| self.snapshot.range(node))
    }

    fn code(&self, expr: ExprId) -> String {
        let Some(place) = self.place(expr) else { return "<builtin>".to_owned() };
        let words = self.snapshot.text(place.file)[place.range].split_whitespace();
        let mut code = words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
        let start: String = code.by_ref().take(MAX_CODE_LENGTH).filter(|char| !char.is_control()).collect();
        if code.next().is_some() { start + "…" } else { start }
    }

    fn ending(&self, stop: Stop<Value, Halt>, machine: &Concrete, state: &StateOf<Concrete>) -> Ending {
        let (mut site, runtime) = (site_of(state.control), &machine.runtime);
        let message = match stop {
            Stop::Finished(_) | Stop::Ended(Halt::OutputClosed) => return Ending::Exited(0),
            Stop::Ended(Halt::Exit(status)) => return Ending::Exited(status),
            Stop::Failed(_) => "the program reached (fail)".to_owned(),
            Stop::Condition(raised) | Stop::Ended(Halt::Uncaught(raised)) => runtime.report(raised),
            Stop::Ended(Halt::Undefined(at, variable)) => {
                site = Some(at);
                format!("`{}` is used before it is defined", self.expansion.program.variables[variable].name)
            }
            Stop::Ended(Halt::Opaque(at)) => {
                site = Some(at);
                self.why_opaque(at)
            }
            Stop::Ended(Halt::NumberTooLarge(bits)) => format!("the number is too large: it may have {bits} bits"),
            Stop::Ended(Halt::OutOfMemory) => {
                format!("out of memory: a program's data and calls may take {} MiB", MAX_LIVE_BYTES >> 20)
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
                None if index == 0 && is_in_prelude && Some(place) == error.place => {}
                Some(last) if last.place == place && error.omitted_calls == 0 => last.repeats += 1,
                _ if is_full => error.omitted_calls += 1,
                _ => error.calls.push(TracedCall { place, code: self.code(site), repeats: 1 }),
            }
        }
        Ending::Failed(error)
    }

    fn why_opaque(&self, expr: ExprId) -> String {
        let place = self.place(expr);
        let is_here =
            |range: FileRange| place.is_some_and(|at| at.file == range.file && at.range.contains_range(range.range));
        match self.expansion.problems.iter().find(|found| is_here(self.snapshot.range(found.first))) {
            Some(found) if found.code == Code::UnboundVariable => found.message.clone(),
            _ => {
                format!("cannot run `{}`: it uses eval, or a name or form that schemeflow cannot see", self.code(expr))
            }
        }
    }

    /// The prelude's steps are counted but not shown.
    fn run_traced<'p>(
        &self,
        rules: Rules,
        machine: &mut Concrete<'p>,
        state: &mut StateOf<Concrete<'p>>,
        trace: &mut dyn Write,
    ) -> Stop<Value, Halt> {
        let mut time = 0_u64;
        loop {
            let site = site_of(state.control).or_else(|| machine.frames(state.kont).next().map(site_of_frame));
            if site.is_some_and(|site| !machine.in_prelude(site)) {
                let line = format!("{time:>6} {}\n", self.state(rules, machine, state));
                // The program's own output stays in order with the trace.
                if machine.runtime.flush_ports().and_then(|()| trace.write_all(line.as_bytes())).is_err() {
                    return Stop::Ended(Halt::OutputClosed);
                }
            }
            if let Err(stop) = advance(rules, machine, state) {
                return stop;
            }
            time += 1;
        }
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
        let binding = |(variable, value): (VarId, Value)| {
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

fn listed(mut items: impl Iterator<Item = String>) -> String {
    let shown: Vec<String> = items.by_ref().take(MAX_SHOWN).collect();
    format!("[{}{}]", shown.join(", "), if items.next().is_some() { ", …" } else { "" })
}
