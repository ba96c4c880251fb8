//! Generated Guile programs: the analyses cover our run of each, and our run prints what Guile prints.

use std::process::Command;

use schemeflow_syntax::{parse, read};

use super::coverage::Case;
use super::guile_generator::{program, project};
use super::observe::observe;
use super::soundness::{Tally, engines, find_fault, number_from_environment, seeds};
use super::{MAX_STEPS, run, run_watched, with_stack};
use crate::Settings;
use crate::database::testing::Fixture;
use crate::facts::Facts;
use crate::solver::solve;

const PROJECTS_FOR_GUILE: u64 = 200;

/// What the project prints, once the analysis has been held to that run.
fn printed(files: &[(String, String)]) -> String {
    let files: Vec<(&str, &str)> = files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect();
    let (fixture, (main, text)) = (Fixture::files(&files), files[files.len() - 1]);
    let (linked, _) = fixture.snapshot().runnable(fixture.file(main));
    let (observed, run) = (observe(&linked, false).0, run_watched(&linked, false, MAX_STEPS, |_, _, _| {}));
    assert!(run.finished(), "{} in {files:#?}", run.result);
    let facts = Facts::refined(solve(linked.program.clone(), &|| {}), &Settings::default(), &|| {});
    let case = Case { text, expansion: &linked, spans: &read(&parse(text)).1, observed: &observed };
    assert_eq!(case.fault(&facts), None, "in {files:#?}");
    run.output
}

#[test]
fn every_analysis_covers_patterns_records_and_keywords() {
    with_stack(|| {
        for seed in seeds().step_by(2) {
            let text = program(seed);
            let fault = find_fault(&text, false, &engines(seed), &mut Tally::default());
            assert!(fault.is_none(), "{fault:?} in\n{text}");
            assert_eq!(printed(&project(seed)), run(&text).output, "as modules:\n{text}");
        }
    });
}

#[test]
#[ignore = "needs Guile"]
fn projects_print_the_same_in_guile() {
    with_stack(|| {
        let folder = tempfile::tempdir().unwrap();
        let projects: Vec<_> =
            (0..number_from_environment("SCHEMEFLOW_PROGRAMS", PROJECTS_FOR_GUILE)).map(project).collect();
        let mut driver = String::new();
        for files in &projects {
            for (path, text) in files {
                std::fs::create_dir_all(folder.path().join(path).parent().unwrap()).unwrap();
                std::fs::write(folder.path().join(path), text).unwrap();
            }
            let main = &files[files.len() - 1].0;
            driver += &format!("(eval '(primitive-load {main:?}) (make-fresh-user-module)) (newline)\n");
        }
        std::fs::write(folder.path().join("driver.scm"), driver).unwrap();
        let theirs = Command::new("guile")
            .args(["--no-auto-compile", "-L", ".", "driver.scm"])
            .current_dir(&folder)
            .output()
            .expect("guile");
        let (output, errors) = (String::from_utf8_lossy(&theirs.stdout), String::from_utf8_lossy(&theirs.stderr));
        let mut lines = output.lines();
        for files in &projects {
            assert_eq!(
                Some(printed(files).as_str()),
                lines.next(),
                "on {files:#?}\n{}",
                errors.lines().last().unwrap_or_default()
            );
        }
    });
}
