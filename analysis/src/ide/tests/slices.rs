//! Questions that are answered from part of a project: what they find, and what they leave alone.

use crate::database::testing::Fixture;
use crate::{Callers, Hover};

const TOOLS: &str = "(define-library (tools) (export twice other with-twice) (import (scheme base))
  (begin (define (twice f) ($0f) (f))
         (define (other) 1)
         (define-syntax with-twice (syntax-rules () ((_ job) (twice job))))))";

fn hover(fixture: &Fixture) -> Hover {
    fixture.snapshot().hover(fixture.cursor).unwrap()
}

fn labels(hover: &Hover) -> Vec<&str> {
    let mut labels: Vec<&str> = hover.sections[0].values.iter().map(|value| value.label.as_str()).collect();
    labels.sort_unstable();
    labels
}

fn count(fixture: &Fixture, query: &str) -> usize {
    fixture.executed().iter().filter(|name| *name == query).count()
}

fn project(files: &[(String, String)]) -> Fixture {
    Fixture::files(&files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>())
}

#[test]
fn only_the_importers_that_spell_a_name_are_expanded() {
    let program = |body: &str| format!("(import (scheme base) (tools)) (define (ring) 1) {body}");
    let mut files = vec![("tools.sld".to_owned(), TOOLS.to_owned()), ("user.scm".to_owned(), program("(twice ring)"))];
    files.extend((0..20).map(|number| (format!("bystander-{number}.scm"), program("(other)"))));
    let mut fixture = project(&files);
    assert_eq!(labels(&hover(&fixture)), ["(ring)"]);
    assert_eq!(count(&fixture, "expansion"), 3, "the library, its file's top level and the one caller");

    fixture
        .host
        .set_buffer(fixture.cursor.file, Some(TOOLS.replace("$0", "").replace("(other) 1", "(other) 2").into()));
    assert_eq!(labels(&hover(&fixture)), ["(ring)"]);
    let executed = fixture.executed();
    assert_eq!(executed.iter().filter(|name| *name == "expansion").count(), 2);
    for query in ["verdict", "callers_recipe", "index", "circle", "decision"] {
        assert!(executed.iter().all(|name| name != query), "{query} ran");
    }
}

#[test]
fn a_caller_is_found_however_it_comes_to_the_name() {
    let fixture = Fixture::files(&[
        ("tools.sld", TOOLS),
        ("prefixed.scm", "(import (scheme base) (prefix (tools) t:)) (define (by-prefix) 1) (t:twice by-prefix)"),
        ("macro.scm", "(import (scheme base) (tools)) (define (by-macro) 1) (with-twice by-macro)"),
        ("facade.sld", "(define-library (facade) (export (rename twice again)) (import (tools)))"),
        ("renamed.scm", "(import (scheme base) (facade)) (define (by-renaming) 1) (again by-renaming)"),
        ("whole.sld", "(define-library (whole) (import (scheme base) (tools)) (include \"part.scm\"))"),
        ("part.scm", "(define (by-inclusion) 1) (twice by-inclusion)"),
        (
            "makers.sls",
            "(library (makers) (export with-ice) (import (rnrs))
               (define (iced name) (string->symbol (string-append (symbol->string name) \"ice\")))
               (define-syntax with-ice
                 (lambda (use)
                   (syntax-case use () ((_ name job) #`(#,(datum->syntax #'name (iced (syntax->datum #'name))) job))))))",
        ),
        ("made.sps", "(import (rnrs) (makers) (tools)) (define (by-making) 1) (with-ice tw by-making)"),
    ]);
    assert_eq!(
        labels(&hover(&fixture)),
        ["(by-inclusion)", "(by-macro)", "(by-making)", "(by-prefix)", "(by-renaming)"]
    );
}

#[test]
fn a_name_in_a_template_shows_what_importers_put_there() {
    let library = "(define-library (l) (export run start) (import (scheme base))
      (begin (define-syntax run (syntax-rules () ((_ job) (let ((held job)) (he$0ld)))))
             (define (start job) (run job))))";
    let program = "(import (scheme base) (l)) (define (direct) 1) (define (passed) 2) (run direct) (start passed)";
    assert_eq!(labels(&hover(&Fixture::files(&[("l.sld", library), ("main.scm", program)]))), ["(direct)", "(passed)"]);
}

#[test]
fn a_procedure_is_followed_up_a_long_chain_of_libraries() {
    const LENGTH: usize = 150;
    let library = |number: usize| {
        let (import, call) = match number.checked_sub(1) {
            Some(lower) => (format!("(l{lower})"), format!("(f{lower} job)")),
            None => (String::new(), "($0job)".to_owned()),
        };
        let body = format!("(begin (define (f{number} job) {call}))");
        (
            format!("l{number}.sld"),
            format!("(define-library (l{number}) (export f{number}) (import (scheme base) {import}) {body})"),
        )
    };
    let main = format!("(import (scheme base) (l{0})) (define (ring) 1) (f{0} ring)", LENGTH - 1);
    let files: Vec<_> = (0..LENGTH).map(library).chain([("main.scm".to_owned(), main)]).collect();
    let asking = std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(move || hover(&project(&files)));
    let hover = asking.unwrap().join().unwrap();
    assert_eq!((labels(&hover), hover.is_cut_short), (vec!["(ring)"], false));
}

#[test]
fn an_answer_that_leaves_callers_out_says_so() {
    let large = format!("(import (scheme base) (tools)) (define (hidden) '({})) (twice hidden)", "1 ".repeat(300_000));
    let small = "(import (scheme base) (tools)) (define (ring) 1) (twice ring)";
    let hover = hover(&Fixture::files(&[("tools.sld", TOOLS), ("large.scm", &large), ("small.scm", small)]));
    assert_eq!((labels(&hover), hover.is_cut_short), (vec!["(ring)", "unknown"], true));
}

#[test]
fn a_hover_that_stays_unknown_stops_where_callers_add_nothing_and_an_explanation_goes_on() {
    let filler = "(list x x) ".repeat(700);
    let relay = |number: usize| format!("(define (relay-{} job x) {filler} (relay-{number} job x))", number + 1);
    let program = |start: &str| {
        let relays: String = (0..8).map(relay).collect();
        format!(
            "(import (scheme base) (tools) (absent)) (define (near) 1) (define (far) 2) {start}
             (define (relay-0 job x) (twice job)) {relays} (relay-8 far 0)"
        )
    };
    let project = |start: &str| Fixture::files(&[("tools.sld", TOOLS), ("main.scm", &program(start))]);
    let stopped = project("(twice near) (twice mystery)");
    assert_eq!((labels(&hover(&stopped)), hover(&stopped).is_cut_short), (vec!["(near)", "unknown"], true));
    let explained = format!("{:?}", stopped.snapshot().explain(stopped.cursor, None, Callers::Project));
    assert!(explained.contains("(far)"), "{explained}");
    assert_eq!(labels(&hover(&project("(twice near)"))), ["(far)", "(near)"], "it may yet be exact");
    assert_eq!(labels(&hover(&project("(twice mystery)"))), ["(far)", "unknown"], "it has no procedure yet");
}

#[test]
fn the_users_of_a_macro_are_not_expanded_for_a_helper_that_only_its_transformer_calls() {
    let library = |template: &str| {
        format!(
            "(library (l) (export both) (import (rnrs))
               (define (each job form) ($0job form)) (define (doubled form) #`(list #,form #,form))
               (define-syntax both (lambda (use) (syntax-case use () ((_ e) (each doubled {template}))))))"
        )
    };
    let program = "(import (rnrs) (l)) (define (ring x) x) (both ring)";
    let fixture = Fixture::files(&[("l.sls", &library("#'e")), ("main.sps", program)]);
    assert_eq!(labels(&hover(&fixture)), ["(doubled form)", "unknown"]);
    assert_eq!(count(&fixture, "expansion"), 2, "the library and its file's top level");
    let fixture = Fixture::files(&[("l.sls", &library("#'(each e 1)")), ("main.sps", program)]);
    assert_eq!(labels(&hover(&fixture)), ["(doubled form)", "(ring x)", "unknown"]);
}

#[test]
fn a_first_answer_in_a_large_program_waits_for_no_analysis_and_says_so() {
    let filler: String = (0..600).map(|number| format!("(define (filler-{number} x) (list x x))\n")).collect();
    let text = format!(
        "{filler}(define (one) 1) (define (two) 2) (define (mode) #t)
         (define (run job) ($0job))
         (define (start flag) (run (if flag one two)))
         (start (mode))"
    );
    let fixture = Fixture::new(&text);
    let first = hover(&fixture);
    assert_eq!((labels(&first), first.is_provisional), (vec!["(one)", "(two)"], true));
    assert_eq!(count(&fixture, "verdict"), 0);
    fixture.snapshot().analyse(fixture.cursor.file);
    let last = hover(&fixture);
    assert_eq!((labels(&last), last.is_provisional), (vec!["(one)"], false));
}

#[test]
fn the_machine_narrows_what_callers_pass() {
    let library = "(define-library (l) (export choose) (import (scheme base))
      (begin (define (choose first second) (let ((job first)) (set! job second) ($0job)))))";
    let program = "(import (scheme base) (l)) (define (early) 1) (define (late) 2) (choose early late)";
    assert_eq!(labels(&hover(&Fixture::files(&[("l.sld", library), ("main.scm", program)]))), ["(late)"]);
}

#[test]
fn methods_that_a_slice_does_not_name_are_still_found() {
    let shapes = "(define-module (shapes) #:use-module (oop goops) #:export (<shape> drawer draw))
      (define-class <shape> ()) (define (outline) 1) (define-method (drawer (shape <shape>)) outline)
      (define (draw shape) (let ((job (drawer shape))) ($0job)))";
    let stars = "(use-modules (oop goops) (shapes))
      (define-class <star> (<shape>)) (define (twinkle) 2) (define-method (drawer (star <star>)) twinkle)
      (draw (make <star>))";
    assert!(labels(&hover(&Fixture::files(&[("shapes.scm", shapes), ("main.scm", stars)]))).contains(&"(twinkle)"));

    let suite = "(define-module (suite) #:use-module (oop goops) #:export (<suite> check))
      (define-class <suite> ()) (define (check job) ($0job)) (define (found) 1)
      (define-method (test-one (suite <suite>)) (check found))";
    let driver = "(use-modules (oop goops) (suite)) (define (named) 2) (check named)
      (for-each (lambda (it) ((method-generic-function it) (make <suite>))) (class-direct-methods <suite>))";
    assert_eq!(labels(&hover(&Fixture::files(&[("suite.scm", suite), ("main.scm", driver)]))), ["(found)", "(named)"]);
}

#[test]
fn libraries_with_no_state_are_linked_only_where_they_are_mentioned_and_still_follow_edits() {
    let lower =
        "(define-library (lower) (export job) (import (scheme base)) (begin (define (one) 1) (define job one)))";
    let mut fixture = Fixture::files(&[
        ("main.scm", "(import (scheme base) (upper)) ($0alias)"),
        (
            "upper.sld",
            "(define-library (upper) (export alias) (import (scheme base) (lower)) (begin (define alias job)))",
        ),
        ("lower.sld", lower),
    ]);
    let edits = [
        (lower.to_owned(), "(one)"),
        (lower.replace("one", "two"), "(two)"),
        (lower.replace("job one)", "job one) (define (late) 3) (set! job late)"), "(late)"),
    ];
    for (text, expected) in edits {
        fixture.host.set_buffer(fixture.file("lower.sld"), Some(text.into()));
        assert_eq!(fixture.snapshot().diagnostics(fixture.cursor.file), []);
        assert_eq!(labels(&hover(&fixture)), [expected]);
    }
}
