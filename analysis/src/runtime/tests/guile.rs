//! The concrete machine against another implementation.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use super::generator::{Language, forms};
use super::soundness::number_from_environment;
use super::{expanded, run, run_watched};

const DEFAULT_PROGRAMS: u64 = 1_000;
const MAX_STEPS: usize = 100_000;
const IMPORTS: &str =
    "(import (scheme base) (scheme case-lambda) (scheme lazy) (scheme read) (scheme write) (schemeflow security))";

fn guile(program: String) -> Output {
    let libraries = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/lib");
    let mut command = Command::new("guile");
    command.args(["--r7rs", "--no-auto-compile", "-L", libraries, "-s", "/dev/stdin"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().expect("guile");
    let mut input = child.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(program.as_bytes()));
    child.wait_with_output().unwrap()
}

/// Each program is one body, since implementations differ over continuations that span top-level forms.
fn agrees_on(language: Language) {
    let count = number_from_environment("SCHEMEFLOW_PROGRAMS", DEFAULT_PROGRAMS);
    let programs = (0..count).map(|seed| format!("(let ()\n{})", forms(seed, language)));
    let runs = programs
        .map(|text| (run_watched(&expanded(&format!("{IMPORTS}\n{text}")), false, MAX_STEPS, |_, _, _| {}), text));
    let finished: Vec<_> = runs.filter(|(run, _)| run.finished()).collect();
    assert!(finished.len() as u64 > count * 9 / 10, "only {} programs finished", finished.len());
    let theirs = guile(finished.iter().fold(IMPORTS.to_owned(), |all, (_, text)| all + text + "(newline)\n"));
    let (printed, errors) = (String::from_utf8_lossy(&theirs.stdout), String::from_utf8_lossy(&theirs.stderr));
    let mut lines = printed.lines();
    for (run, text) in &finished {
        assert_eq!(Some(run.output.as_str()), lines.next(), "on\n{text}\n{errors}");
    }
}

#[test]
#[ignore = "needs Guile"]
fn standard_programs_print_the_same() {
    agrees_on(Language::Standard);
}

#[test]
#[ignore = "needs Guile"]
fn the_portable_library_inspects_the_stack_as_the_machine_does() {
    agrees_on(Language::Inspecting);
}

#[test]
#[ignore = "needs Guile"]
fn the_portable_fail_passes_handlers_and_winders() {
    let text = format!(
        "{IMPORTS} (display 1) (guard (e (#t (display 2))) (dynamic-wind list (lambda () (frame () (test (p) 3 (fail)))) newline))"
    );
    let (ours, theirs) = (run(&text), guile(text.clone()));
    assert_eq!((ours.output.as_str(), ours.result.as_str()), ("1", "failed"));
    assert_eq!((theirs.stdout.as_slice(), theirs.status.code()), (&b"1"[..], Some(1)));
}
