//! Going back gives the state that was first seen, however little history there is room for.

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::{Debugger, Motion, Progress, ScopeKind, StopReason, TimelineLimits, WantedParts};
use crate::System;
use crate::database::testing::Fixture;
use crate::runtime::tests::{generator, number_from_environment, with_stack};

/// It never gives the same answer twice, and notes all that is done to it.
#[derive(Clone, Default)]
struct Restless {
    clock: Rc<Cell<u64>>,
    effects: Rc<RefCell<Vec<u8>>>,
}

impl Restless {
    fn tick(&self) -> u64 {
        self.clock.replace(self.clock.get() + 1)
    }
}

impl Read for Restless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        format!("{}\n", self.tick()).as_bytes().read(buffer)
    }
}

impl Write for Restless {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.effects.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl System for Restless {
    fn input(&mut self) -> Box<dyn BufRead> {
        Box::new(BufReader::new(self.clone()))
    }

    fn output(&mut self) -> Box<dyn Write> {
        Box::new(self.clone())
    }

    fn errors(&mut self) -> Box<dyn Write> {
        self.output()
    }

    fn open_file(&mut self, path: &str) -> io::Result<Box<dyn BufRead>> {
        if path == "missing" { Err(io::Error::other(self.tick().to_string())) } else { Ok(self.input()) }
    }

    fn create_file(&mut self, path: &str) -> io::Result<Box<dyn Write>> {
        write!(self, "<create {path}>").map(|()| self.output())
    }

    fn delete_file(&mut self, path: &str) -> io::Result<()> {
        write!(self, "<delete {path}>")
    }

    fn file_exists(&self, _: &str) -> bool {
        self.tick().is_multiple_of(2)
    }

    fn command_line(&self) -> Vec<String> {
        Vec::new()
    }

    fn environment(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    fn now(&self) -> Duration {
        Duration::from_secs(self.tick())
    }
}

const DENSE: TimelineLimits = TimelineLimits { min_spacing: 40, ..TimelineLimits::USUAL };

fn debug(text: &str, limits: TimelineLimits) -> (Debugger, Restless) {
    let (fixture, world) = (Fixture::new(text), Restless::default());
    let debugger =
        Debugger::new(&fixture.snapshot(), fixture.cursor.file, Box::new(world.clone()), Arc::default(), limits);
    (debugger.unwrap_or_else(|ending| panic!("{ending:?} in\n{text}")), world)
}

/// Nothing if the program ends.
fn go(debugger: &mut Debugger, motion: Motion) -> Option<StopReason> {
    debugger.start(motion);
    loop {
        match debugger.proceed() {
            Progress::Stopped(reason) => return Some(reason),
            Progress::Ended(_) => return None,
            _ => {}
        }
    }
}

/// The time, and all that the innermost frames show.
fn state(debugger: &mut Debugger) -> String {
    let (frames, total) = debugger.stack(0, 3);
    let mut text = format!("time {}, {total} frames\n", debugger.timeline.time);
    for (index, frame) in frames.iter().enumerate() {
        text += &format!("{} {:?} {:?}\n", frame.name, frame.spot.range, frame.permissions);
        let scopes = debugger.scopes(index).unwrap().into_iter();
        for (_, reference) in scopes.filter(|&(kind, _)| index == 0 || kind == ScopeKind::Locals) {
            let variables = debugger.variables(reference, WantedParts { named: true, members: 0..0 }).unwrap();
            text.extend(variables.iter().map(|variable| format!("  {} = {}\n", variable.name, variable.value)));
        }
    }
    text
}

/// They make symbols, garbage, random numbers, output and changes, and need parts of the prelude.
const MEDDLING: &[&str] = &[
    "(list (gensym) (random 100) 'unheard-of \"text\" (current-jiffy))",
    "(guard (e (#t (map list '(1 2)))) (car '()))",
    "(begin (set! g0 'meddled) (make-vector 70000 0) (read-line))",
];

/// Steps as far as it may, searches its way back to the start and runs on to the end. Gives the number of steps.
fn retrace(text: &str, most: usize) -> usize {
    // A program that has ended cannot go back, so a first run finds the last step.
    let (mut plain, plain_world) = debug(text, TimelineLimits::NO_HISTORY);
    let (mut seen, mut reason) = (Vec::new(), go(&mut plain, Motion::Enter));
    while seen.len() < most && !matches!(reason, None | Some(StopReason::Error(_))) {
        seen.push(state(&mut plain));
        reason = go(&mut plain, Motion::In);
    }
    let (mut debugger, world) = debug(text, DENSE);
    let expect = |debugger: &mut Debugger, motion, index: usize| {
        go(debugger, motion);
        assert_eq!(state(debugger), seen[index], "step {index}, after {motion:?}, in\n{text}");
    };
    expect(&mut debugger, Motion::Enter, 0);
    (1..seen.len()).for_each(|index| expect(&mut debugger, Motion::In, index));
    let effects = world.effects.borrow().clone();
    for index in (0..seen.len() - 1).rev() {
        if index % 7 == 0 {
            _ = debugger.evaluate(MEDDLING[index / 7 % MEDDLING.len()], Some(0), false);
        }
        debugger.trail.retain(|_| index % 5 > 0);
        expect(&mut debugger, Motion::Back, index);
    }
    (1..seen.len()).for_each(|index| expect(&mut debugger, Motion::In, index));
    assert_eq!(*world.effects.borrow(), effects, "in\n{text}");
    if seen.len() < most {
        while go(&mut debugger, Motion::Continue).is_some() {}
        assert_eq!(world.effects, plain_world.effects, "in\n{text}");
    }
    seen.len()
}

#[test]
fn going_back_gives_the_state_first_seen_in_generated_programs() {
    with_stack(|| {
        let seeds = 0..number_from_environment("SCHEMEFLOW_PROGRAMS", 100);
        let steps: usize = seeds.map(|seed| retrace(&generator::program(seed), 150)).sum();
        assert!(steps > 500, "only {steps} steps");
    });
}

#[test]
fn going_back_gives_what_the_world_and_eval_first_gave() {
    let text = r#"
        (define g0 0)
        (define table (make-equal-hash-table))
        (define out (open-output-file "out"))
        (define k #f)
        (define (note! x) (set! g0 (list x g0)) (write x out))
        (define (round i)
          (note! (list (read-line) (read (open-input-file "in")) (file-exists? "x") (current-second) (random 1000)))
          (note! (guard (e (#t (error-object-message e))) (open-input-file "missing")))
          (note! (list (gensym) (symbol-hash (string->symbol (number->string i))) (hash-by-identity (string #\a))))
          (eval `(define ,(gensym) (assoc ,i '((1 . one)))) (interaction-environment))
          (note! (eval `(force (delay (list ,i g0))) (interaction-environment)))
          (hash-table-set! table (list round i) i)
          (delete-file "old"))
        (round (call/cc (lambda (own) (set! k own) 0)))
        (if (< (hash-table-count table) 3) (k (hash-table-count table)))
        (display (hash-table-values table))"#;
    with_stack(|| assert!((100..1000).contains(&retrace(text, 1000))));
}

#[test]
fn history_stays_within_its_limit_and_what_is_left_is_right() {
    let text = "(define kept (make-vector 500 0))
        (define (loop i) (vector-set! kept (modulo i 500) (read-line)) (loop (+ i 1)))
        (loop 0)";
    with_stack(|| {
        let limits = TimelineLimits { bytes: 400_000, min_spacing: 100 };
        let (mut debugger, mut seen) = (debug(text, limits).0, std::collections::HashMap::new());
        go(&mut debugger, Motion::Enter);
        for _ in 0..8_000 {
            go(&mut debugger, Motion::In);
            assert!(debugger.timeline.bytes() <= limits.bytes * 3 / 4);
            if debugger.timeline.time % 16 == 0 {
                seen.insert(debugger.timeline.time, state(&mut debugger));
            }
        }
        let last = debugger.timeline.time;
        assert!(matches!(go(&mut debugger, Motion::Reverse), Some(StopReason::Start)));
        let (first, mut compared) = (debugger.timeline.time, 0);
        assert!(last / 4 < first && first < last, "{first} of {last}");
        while debugger.timeline.time < last {
            if let Some(expected) = seen.get(&debugger.timeline.time) {
                assert_eq!(&state(&mut debugger), expected);
                compared += 1;
            }
            go(&mut debugger, Motion::In);
        }
        assert!(compared > 20, "{compared}");
    });
}
