use crate::Code;
use crate::database::testing::Fixture;

const PROGRAM: &str = "(define (pick flag) (if flag 'on 'off))\n(display (pick #t))\n";

fn dead_arm(fixture: &Fixture) -> (u32, String) {
    let (snapshot, file) = (fixture.snapshot(), fixture.cursor.file);
    let dead = snapshot.diagnostics(file).iter().find(|it| it.code == Code::UnreachableBranch).unwrap();
    (dead.range.start().into(), snapshot.text(file)[dead.range].to_owned())
}

fn ran(executed: &[String], query: &str) -> bool {
    executed.iter().any(|name| name == query)
}

#[test]
fn an_edit_to_comments_or_whitespace_moves_positions_and_runs_no_analysis() {
    let mut fixture = Fixture::new(PROGRAM);
    fixture.host.set_buffer(fixture.cursor.file, Some(PROGRAM.into()));
    assert_eq!(dead_arm(&fixture), (33, "'off".to_owned()));
    let analyses = ["expansion", "own_recipe", "verdict"];
    let executed = fixture.executed();
    assert!(analyses.iter().all(|query| ran(&executed, query)), "{executed:?}");

    let edited = format!("; note\n#;(old)\n{}", PROGRAM.replace("'on ", "'on   "));
    fixture.host.set_buffer(fixture.cursor.file, Some(edited.into()));
    assert_eq!(dead_arm(&fixture), (50, "'off".to_owned()));
    let executed = fixture.executed();
    assert!(ran(&executed, "parse") && !analyses.iter().any(|query| ran(&executed, query)), "{executed:?}");

    fixture.host.set_buffer(fixture.cursor.file, Some(PROGRAM.replace("#t", "#f").into()));
    assert_eq!(dead_arm(&fixture), (29, "'on".to_owned()));
}

#[test]
fn an_edit_leaves_unrelated_files_alone() {
    let mut fixture = Fixture::files(&[("main.scm", PROGRAM), ("other.scm", "(display 1)")]);
    let other = fixture.file("other.scm");
    fixture.host.set_buffer(other, Some("(display 1)".into()));
    dead_arm(&fixture);
    fixture.executed();
    fixture.host.set_buffer(other, Some("(display 2)".into()));
    dead_arm(&fixture);
    assert_eq!(fixture.executed(), ["data", "forms", "own_evidence", "header"]);
}

#[test]
fn a_program_whose_libraries_are_where_their_names_say_needs_no_index() {
    let library = "(define-library (util one) (export one) (import (scheme base)) (begin (define one 1)))";
    let fixture = Fixture::files(&[("main.scm", "(import (scheme base) (util one)) one"), ("util/one.sld", library)]);
    assert_eq!(fixture.snapshot().diagnostics(fixture.cursor.file), []);
    assert_eq!(fixture.snapshot().runnable(fixture.cursor.file).1.len(), 2);
    assert!(!ran(&fixture.executed(), "listing"));
}

#[test]
fn a_library_is_found_under_any_file_name() {
    let library = "(define-library (util one) (export one) (import (scheme base)) (begin (define one 1)))";
    let fixture = Fixture::files(&[("main.scm", "(import (scheme base) (util one)) one"), ("vendor/all.scm", library)]);
    assert!(fixture.snapshot().runnable(fixture.cursor.file).1.contains(&fixture.file("vendor/all.scm")));
}

#[test]
fn an_included_file_is_reported_only_on_what_holds_for_every_includer() {
    let part = "(define (pick flag) (if flag 'on 'off))\n(if ready 'go 'wait)";
    let fixture = Fixture::files(&[
        ("part.scm", part),
        ("one.scm", "(define ready #t) (include \"part.scm\") (pick #t)"),
        ("two.scm", "(define ready #t) (include \"part.scm\") (pick #f)"),
    ]);
    let snapshot = fixture.snapshot();
    assert_eq!(snapshot.roots(fixture.cursor.file), [fixture.file("one.scm"), fixture.file("two.scm")]);
    let reported: Vec<&str> = snapshot.diagnostics(fixture.cursor.file).iter().map(|it| &part[it.range]).collect();
    assert_eq!(reported, ["'wait"]);
}

#[test]
fn files_that_include_each_other_are_each_their_own_root() {
    let fixture = Fixture::files(&[("one.scm", "(include \"two.scm\")"), ("two.scm", "(include \"one.scm\")")]);
    assert_eq!(fixture.snapshot().roots(fixture.cursor.file), [fixture.cursor.file]);
}

#[test]
fn a_change_cancels_a_question() {
    let mut fixture = Fixture::new(PROGRAM);
    let snapshot = fixture.snapshot();
    let asking = std::thread::spawn(move || {
        snapshot.run(|snapshot| {
            loop {
                snapshot.poll();
                std::thread::yield_now();
            }
        })
    });
    fixture.host.set_buffer(fixture.cursor.file, Some("1".into()));
    assert_eq!(asking.join().unwrap(), Err::<(), _>(crate::Cancelled));
}

#[test]
fn a_file_of_library_declarations_belongs_to_its_library() {
    let library = "(define-library (one) (include-library-declarations \"parts.scm\") (begin (define one 1)))";
    let fixture = Fixture::files(&[("parts.scm", "(import (scheme base)) (export one)"), ("one.sld", library)]);
    assert_eq!(fixture.snapshot().roots(fixture.cursor.file), [fixture.file("one.sld")]);
    assert_eq!(fixture.snapshot().diagnostics(fixture.cursor.file), []);
}

#[test]
fn an_import_that_leads_nowhere_leaves_no_input_behind() {
    let mut fixture = Fixture::new("");
    let (file, mut counts) = (fixture.cursor.file, Vec::new());
    for number in 0..20 {
        fixture.host.set_buffer(file, Some(format!("(import (no such-{number})) (include \"{number}\")").into()));
        fixture.snapshot().diagnostics(file);
        counts.push(fixture.file(&format!("probe-{number}")).0 - number);
    }
    assert!(counts.iter().all(|count| *count == counts[0]), "{counts:?}");
}

#[test]
fn an_edit_to_a_helper_expands_only_the_units_whose_macros_reach_it() {
    let helpers = "(library (helpers) (export twice thrice plain) (import (rnrs))
      (define (twice x) (list x x)) (define (thrice x) (list x x x)) (define (plain) 1))";
    let macros = "(library (macros) (export two three) (import (rnrs) (helpers))
      (define-syntax two (lambda (use) (cons #'list (twice 2))))
      (define-syntax three (lambda (use) (cons #'list (thrice 3)))))";
    let user = |name: &str| format!("(import (rnrs) (macros)) (display ({name}))");
    let (two, three) = (user("two"), user("three"));
    let mut fixture =
        Fixture::files(&[("two.sps", &two), ("three.sps", &three), ("helpers.sls", helpers), ("macros.sls", macros)]);
    let mut expansions_after = |text: String| {
        fixture.host.set_buffer(fixture.file("helpers.sls"), Some(text.into()));
        for name in ["two.sps", "three.sps"] {
            let uses = fixture.snapshot().transformed_uses(fixture.file(name));
            assert!(matches!(&uses[..], [only] if only.obstacle.is_none()), "{uses:?}");
        }
        fixture.executed().iter().filter(|query| *query == "expansion").count()
    };
    expansions_after(helpers.to_owned());
    let unreached = helpers.replace("(plain) 1", "(plain) (+ 1 1)");
    let of_the_library_alone = expansions_after(unreached.clone());
    assert!(of_the_library_alone <= 2, "{of_the_library_alone}");
    assert_eq!(expansions_after(unreached.replace("(list x x))", "(list x 0))")), of_the_library_alone + 1);
}

#[test]
fn a_batch_that_leaves_out_unspelled_imports_finds_the_same() {
    let library = "(define-library (all) (export first-job second-job third-job) (import (scheme base))
      (begin (define (first-job) 1) (define (second-job x) x) (define (third-job) 3)))";
    let programs = [
        ("(import (scheme base) (all)) (first-job 1)", Code::WrongArity),
        ("(import (scheme base) (all)) (secnod-job 1)", Code::UnboundVariable),
        ("(import (scheme base) (all)) (include \"part.scm\")", Code::WrongArity),
        ("(import (scheme base) (prefix (all) a:)) (a:third-job 1)", Code::WrongArity),
        ("(import (rnrs) (all) (rename (only (all) first-job) (first-job third-job)))", Code::ConflictingImport),
    ];
    for (program, code) in programs {
        let files = [("main.scm", program), ("all.sld", library), ("part.scm", "(second-job)")];
        let (whole, mut batch) = (Fixture::files(&files), Fixture::files(&files));
        batch.host.expect_batch();
        let [whole, batch] = [whole, batch].map(|fixture| {
            ["main.scm", "part.scm"].map(|name| fixture.snapshot().diagnostics(fixture.file(name)).to_vec()).concat()
        });
        assert!(whole.iter().any(|it| it.code == code), "{program}: {whole:?}");
        assert_eq!(whole, batch, "{program}");
    }
}
