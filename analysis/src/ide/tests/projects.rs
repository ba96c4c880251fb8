//! Libraries: what an edit costs, and that it leaves the answers of a fresh start.

use std::sync::Arc;

use fastrand::Rng;
use schemeflow_syntax::{TextRange, TextSize};

use crate::database::testing::Fixture;
use crate::database::units::UnitProvider;
use crate::expand::Sources;
use crate::{Callers, FilePosition, FileRange};

const TOOLS: &str = "(define-library (tools) (export twice swap! count) (import (scheme base))
  (begin
    (define (twice f x) (f (f x)))
    (define (private x) (list x))
    (define count 0)
    (define-syntax swap! (syntax-rules () ((_ a b) (let ((t a)) (set! count (+ count 1)) (set! a b) (set! b t)))))))";
const MIDDLE: &str = "(define-library (middle) (export double (rename swap! exchange!)) (import (scheme base) (tools))
  (begin (define (inc n) (+ n 1)) (define (double n) (twice inc n))))";
const MAIN: &str = "(import (scheme base) (scheme write) (prefix (tools) t:) (middle))
(define (halve n) (/ n 2))
(define one halve)
(define other double)
(exchange! one other)
(write (t:twice one (if t:count 8 'none)))";
const FILES: [(&str, &str); 3] = [("tools.sld", TOOLS), ("middle.sld", MIDDLE), ("main.scm", MAIN)];

fn expansions(fixture: &Fixture) -> usize {
    fixture.executed().iter().filter(|query| *query == "expansion").count()
}

/// Every answer about every file, with files named by path.
fn answers(fixture: &Fixture, names: &[&str]) -> String {
    let (snapshot, mut all) = (fixture.snapshot(), String::new());
    for name in names {
        let file = fixture.file(name);
        let text = snapshot.text(file);
        let whole = FileRange { file, range: TextRange::up_to(TextSize::of(text)) };
        let report = snapshot.report(file, Callers::Project);
        all += &format!("{:?}\n{report:?}\n{:?}\n", snapshot.diagnostics(file), snapshot.semantic_tokens(file));
        all += &format!("{:?}\n{:?}\n", snapshot.inlay_hints(whole), snapshot.caller_counts(file));
        for offset in text.match_indices(['(', ' ']).map(|(at, _)| at + 1).step_by(5) {
            let at = FilePosition { file, offset: TextSize::new(offset as u32) };
            all +=
                &format!("{:?} {:?} {:?}\n", snapshot.hover(at), snapshot.returns(at), snapshot.references(at, true));
        }
    }
    all
}

fn started(files: &[(&str, &str)]) -> Fixture {
    let fixture = Fixture::files(files);
    // Ids follow the order in which files are first named.
    files.iter().for_each(|(name, _)| _ = fixture.file(name));
    fixture
}

#[test]
fn an_edit_inside_a_procedure_expands_no_other_library() {
    let (mut fixture, names) = (started(&FILES), FILES.map(|(name, _)| name));
    answers(&fixture, &names);
    assert_eq!(expansions(&fixture), 5, "each library and each file's top level, once");
    fixture.host.set_buffer(fixture.file("tools.sld"), Some(TOOLS.into()));
    answers(&fixture, &names);
    assert_eq!(expansions(&fixture), 0, "opening a library expands nothing");

    // The macro and the later definitions move, since the procedure has more data now.
    let edited = TOOLS.replace("(f (f x))", "(f (f (f (car (private x)))))");
    fixture.host.set_buffer(fixture.file("tools.sld"), Some(edited.as_str().into()));
    let after = answers(&fixture, &names);
    assert_eq!(expansions(&fixture), 2, "the library and its file's top level");
    assert_eq!(after, answers(&started(&[("tools.sld", &edited), FILES[1], FILES[2]]), &names));

    fixture.host.set_buffer(fixture.file("tools.sld"), Some(edited.replace("count 1)", "count 2)").into()));
    answers(&fixture, &names);
    assert_eq!(expansions(&fixture), 4, "an exported macro is part of the interface");
}

#[test]
fn names_need_no_linked_program() {
    let fixture = Fixture::files(&[("main.scm", &MAIN.replace("t:twice", "t:tw$0ice")), FILES[0], FILES[1]]);
    let (snapshot, at) = (fixture.snapshot(), fixture.cursor);
    assert_eq!(snapshot.references(at, true).len(), 4);
    assert_eq!(snapshot.name_definition(at).len(), 1);
    assert!(snapshot.completions(at).unwrap().items.iter().any(|item| item.label == "t:twice"));
    assert_eq!(fixture.kept_analyses(), 0);
    // Renaming a procedure also asks whether its name is printed.
    assert_eq!(snapshot.rename(at, "again").unwrap().len(), 4);
}

#[test]
fn closing_a_library_frees_its_analyses() {
    let mut fixture = started(&FILES);
    for (name, text, parameter) in [("tools.sld", TOOLS, "f x)"), ("middle.sld", MIDDLE, "n) (twice")] {
        let (file, offset) = (fixture.file(name), TextSize::new(text.find(parameter).unwrap() as u32));
        fixture.host.set_buffer(file, Some(text.into()));
        assert!(fixture.snapshot().hover(FilePosition { file, offset }).unwrap().is_from_callers);
    }
    assert_eq!(fixture.kept_analyses(), 2, "one for each library");
    fixture.host.set_buffer(fixture.file("tools.sld"), None);
    assert_eq!(fixture.kept_analyses(), 1);
    fixture.host.set_buffer(fixture.file("middle.sld"), None);
    assert_eq!(fixture.kept_analyses(), 0);
}

#[test]
fn closing_a_large_document_frees_its_data() {
    let mut fixture = started(&FILES);
    let file = fixture.file("tools.sld");
    fixture.host.set_buffer(file, Some(format!("{TOOLS} {:?}", "x".repeat(2 << 20)).into()));
    let data = Arc::downgrade(&UnitProvider(&fixture.snapshot().db).forms(file));
    assert!(data.upgrade().is_some());
    fixture.host.set_buffer(file, None);
    assert!(data.upgrade().is_none());
}

#[test]
fn after_random_edits_across_files_the_answers_are_a_fresh_start_s() {
    const INSERTS: &[&str] = &[
        "(",
        ")",
        " ",
        "(middle)",
        "(tools)",
        "(import (middle))",
        "twice",
        "private",
        "count",
        "#f",
        "(set! count car)",
        "(define (twice f x) x)",
        "(eval 1 2)",
        "(export private)",
        "(include \"part.scm\")",
        "(swap! count count)",
        "(define-library (tools) (export twice))",
        "(define-syntax twice (syntax-rules () ((_ f x) (private f))))",
    ];
    let names = ["tools.sld", "middle.sld", "main.scm", "part.scm"];
    for seed in 0..12 {
        let originals = [TOOLS, MIDDLE, MAIN, "(define (part f) (twice f 1))"];
        let (mut random, mut texts) = (Rng::with_seed(seed), originals.map(str::to_owned));
        let mut fixture = started(&names.into_iter().zip(originals).collect::<Vec<_>>());
        for _ in 0..10 {
            let index = random.usize(..names.len());
            let gaps: Vec<usize> = texts[index].match_indices(['(', ' ']).map(|(at, _)| at).collect();
            let gap = random.usize(..gaps.len());
            let end = gaps[(gap + random.usize(..2)).min(gaps.len() - 1)];
            texts[index].replace_range(gaps[gap]..end, &format!(" {}", random.choice(INSERTS).unwrap()));
            let is_closed = random.u8(..4) == 0;
            if is_closed {
                texts[index] = originals[index].to_owned();
            }
            fixture.host.set_buffer(fixture.file(names[index]), (!is_closed).then(|| texts[index].as_str().into()));
            if random.u8(..8) == 0 {
                fixture.host.shed();
            }
            let fresh = started(&names.into_iter().zip(texts.iter().map(String::as_str)).collect::<Vec<_>>());
            assert!(answers(&fixture, &names) == answers(&fresh, &names), "seed {seed}: {texts:#?}");
        }
    }
}
