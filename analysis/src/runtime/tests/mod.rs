//! The concrete machine's behaviour, and the analyses checked against it.

mod across;
mod builtins;
mod by_need;
mod clean_runs;
mod costs;
mod coverage;
mod edits;
pub(crate) mod generator;
mod guile;
mod guile_generator;
mod guile_projects;
mod hiding;
mod language;
mod libraries;
mod lock_step;
mod mistakes;
mod observe;
mod orders;
mod productions;
mod regressions;
mod returns;
mod schemes;
mod soundness;

use std::cell::RefCell;
use std::convert::Infallible;
use std::io::{self, BufRead, Write};
use std::rc::Rc;
use std::time::Duration;

pub(crate) use self::soundness::number_from_environment;
use super::System;
use super::concrete::Concrete;
use super::driver::{Driver, Next, Observer};
use super::fault::Halt;
use super::heap::Address;
use super::value::ConcreteValue;
use crate::core::Layout;
use crate::link::{Linked, expand_text};
use crate::machine::{Rules, StateOf, Stop};

/// Enough for any test's program that ends.
const MAX_STEPS: usize = 20_000_000;

/// A world with no input and no files, which keeps what is written.
#[derive(Clone, Default)]
struct Sealed(Rc<RefCell<Vec<u8>>>);

impl Write for Sealed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl System for Sealed {
    fn input(&mut self) -> Box<dyn BufRead> {
        Box::new(io::empty())
    }

    fn output(&mut self) -> Box<dyn Write> {
        Box::new(self.clone())
    }

    fn errors(&mut self) -> Box<dyn Write> {
        Box::new(io::sink())
    }

    /// Every file but `missing` holds one datum.
    fn open_file(&mut self, path: &str) -> io::Result<Box<dyn BufRead>> {
        if self.file_exists(path) { Ok(Box::new(&b"(a 1)"[..])) } else { Err(io::ErrorKind::NotFound.into()) }
    }

    fn create_file(&mut self, _: &str) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(io::sink()))
    }

    fn delete_file(&mut self, path: &str) -> io::Result<()> {
        self.open_file(path).map(drop)
    }

    fn file_exists(&self, path: &str) -> bool {
        path != "missing"
    }

    fn command_line(&self) -> Vec<String> {
        vec!["program".to_owned()]
    }

    fn environment(&self) -> Vec<(String, String)> {
        vec![("a".to_owned(), "b".to_owned())]
    }

    fn now(&self) -> Duration {
        Duration::from_secs(1)
    }
}

struct Run {
    output: String,
    steps: usize,
    /// None if it was cut short.
    stop: Option<Stop<ConcreteValue, Halt>>,
    /// The last value as written, or the error.
    result: String,
}

impl Run {
    fn finished(&self) -> bool {
        matches!(self.stop, Some(Stop::Finished(_)))
    }
}

struct Watcher<W> {
    watch: W,
    fuel: u64,
}

impl<'p, W: FnMut(Rules, &mut Concrete<'p>, &mut StateOf<Concrete<'p>>)> Observer<'p> for Watcher<W> {
    type Objection = Infallible;

    fn fuel(&mut self) -> Option<&mut u64> {
        Some(&mut self.fuel)
    }

    fn before_step(&mut self, driver: &mut Driver<'p>) -> Result<Next, Infallible> {
        if self.fuel > 0 {
            (self.watch)(driver.rules, &mut driver.machine, &mut driver.state);
        }
        Ok(Next::Step(1))
    }
}

/// Runs a program, showing each state to `watch` first.
fn run_watched(
    expansion: &Linked,
    postpone_thunks: bool,
    max_steps: usize,
    watch: impl for<'p> FnMut(Rules, &mut Concrete<'p>, &mut StateOf<Concrete<'p>>),
) -> Run {
    let (program, layout, world) = (&expansion.program, &Layout::of(&expansion.program), Sealed::default());
    let rules = Rules { program, layout, postpone_thunks };
    let mut machine = Concrete::new(program, layout, Box::new(world.clone()));
    let (mut watcher, mut stop) =
        (Watcher { watch, fuel: max_steps as u64 }, Stop::Finished(ConcreteValue::Unspecified));
    if let Some(state) = rules.inject(&mut machine, Address::EMPTY) {
        let mut driver = Driver::new(rules, machine, state);
        Ok(stop) = driver.run(&mut watcher);
        machine = driver.machine;
    }
    let steps = max_steps - watcher.fuel as usize;
    let stop = Some(stop).filter(|stop| !matches!(stop, Stop::Ended(Halt::OutOfFuel)));
    let result = match &stop {
        Some(Stop::Finished(value)) => machine.runtime.printed(*value, super::print::PrintStyle::Write),
        Some(Stop::Condition(raised) | Stop::Ended(Halt::Uncaught(raised))) => {
            format!("error: {}", machine.runtime.report(*raised))
        }
        Some(Stop::Ended(Halt::Undefined(..))) => "undefined".to_owned(),
        Some(Stop::Ended(halt)) => format!("{halt:?}"),
        Some(Stop::Failed) => "failed".to_owned(),
        None => "cut short".to_owned(),
    };
    Run { output: String::from_utf8_lossy(&world.0.borrow()).into_owned(), steps, stop, result }
}

fn expanded(text: &str) -> Linked {
    let (expansion, _) = expand_text(text);
    let errors: Vec<_> = expansion
        .problems
        .iter()
        .filter(|found| found.severity <= crate::Severity::Warning && !found.code.is_faded())
        .collect();
    assert!(errors.is_empty(), "{errors:?} in\n{text}");
    expansion
}

fn run(text: &str) -> Run {
    run_watched(&expanded(text), false, MAX_STEPS, |_, _, _| {})
}

/// Checks cases of the form `program ==> output and result`, each run after `preamble`. A program may take several lines.
#[track_caller]
fn check(preamble: &str, mut cases: &str) {
    let mut wrong = Vec::new();
    while let Some((program, rest)) = cases.split_once("==>") {
        let expected;
        (expected, cases) = rest.split_once('\n').unwrap_or((rest, ""));
        let run = run(&format!("{preamble}\n{program}"));
        let actual = run.output + &run.result;
        if actual != expected.trim() {
            wrong.push(format!("{}\n  expected {}\n  but got  {actual}", program.trim(), expected.trim()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Passes recurse, and a test's own thread has little stack.
pub(crate) fn with_stack(test: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn_scoped(scope, test).unwrap();
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    });
}
