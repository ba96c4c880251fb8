//! Which Scheme a file is taken to be for, what is taken to share its top level, and what `check` says of that.

use crate::support::{Folder, items};

/// Each finding as `FILE:LINE CODE`, with `?` after a hint's code.
fn found(files: &[(&str, &str)]) -> Vec<String> {
    let output = Folder::with(files).run("check --format json .").json();
    let brief = |it: &serde_json::Value| {
        let mark = if it["severity"] == "hint" { "?" } else { "" };
        format!(
            "{}:{} {}{mark}",
            it["file"].as_str().unwrap().replace('\\', "/"),
            it["line"],
            it["code"].as_str().unwrap()
        )
    };
    items(&output).iter().filter(|it| it["code"] != "unused-variable").map(brief).collect()
}

fn warnings(files: &[(&str, &str)]) -> Vec<String> {
    found(files).into_iter().filter(|finding| !finding.ends_with('?')).collect()
}

/// The message of a file's `unknown-context`.
fn context(files: &[(&str, &str)], name: &str) -> String {
    let output = Folder::with(files).run(&format!("check --format json {name}")).json();
    let hint = items(&output).iter().find(|it| it["code"] == "unknown-context");
    hint.map_or(String::new(), |hint| hint["message"].as_str().unwrap().to_owned())
}

const NONE: [&str; 0] = [];
const SHAPES: (&str, &str) = ("shapes.scm", "(define (area w h) (* w h))\n");
const REPORT: (&str, &str) = ("report.scm", "(display (area 2 3))\n(display (area 2))\n");

#[test]
fn whatever_joins_files_lets_a_mistake_between_them_be_found() {
    let joiners = [
        ("all.scm", "(for-each load '(\"shapes\" \"report\"))"),
        ("all.scm", "(for-each (lambda (name) (load (symbol->string name))) '(shapes report))"),
        ("all.scm", "(define (start) (load \"shapes.scm\") (load \"report.scm\"))"),
        ("all.scm", "(define (need name) (load (string-append name \".scm\")))\n(need \"shapes\") (need \"report\")"),
        ("all.scm", "(for-each load (cdr (command-line)))"),
        ("Makefile", "run:\n\tcat shapes.scm report.scm > all\n"),
        ("load-order", "shapes\nreport\n"),
        ("schemeflow.toml", "loaded-together = [[\"*.scm\"]]"),
    ];
    for joiner in joiners {
        assert_eq!(warnings(&[SHAPES, REPORT, joiner]), ["report.scm:2 wrong-arity"], "{joiner:?}");
    }
    assert_eq!(warnings(&[SHAPES, REPORT]), ["report.scm:1 unbound-variable", "report.scm:2 unbound-variable"]);
}

#[test]
fn a_file_with_nothing_to_run_is_joined_to_those_that_it_needs() {
    let files = [SHAPES, ("deep/room.scm", "(define (floor-space w) (area w))")];
    assert_eq!(warnings(&files), ["deep/room.scm:1 wrong-arity"]);
    assert!(context(&files, "deep/room.scm").contains("it needs `area`, which shapes.scm defines"));
}

#[test]
fn separate_programs_stay_closed_although_a_makefile_lists_them() {
    let program = "(define quiet #t)\n(define (say) (if quiet 1 2))\n(say)";
    let other = "(define quiet (read))\n(define (say x) x)\n(say quiet)";
    let files = [("a.scm", program), ("b.scm", other), ("Makefile", "SOURCES = a.scm b.scm")];
    assert_eq!(found(&files), ["a.scm:2 unreachable-branch"]);
}

#[test]
fn fragments_run_in_any_order_and_a_name_is_all_its_definitions() {
    let loader = ("all.scm", "(for-each load (reverse '(\"a\" \"b\" \"c\")))");
    let early = ("a.scm", "(display (car table))\n(if verbose (note 1 2) (note 1))\n(define-thing width)\n(width 1)");
    let first = ("b.scm", "(define table '(1))\n(define verbose #f)\n(define (note x) x)\n(error \"stop\")");
    let macros = "(define-syntax define-thing (syntax-rules () ((_ name) (define (name) 0))))";
    let second = format!("(set! verbose #t)\n(define (note x y) y)\n(define (car x) 0)\n(car 5)\n{macros}");
    assert_eq!(warnings(&[loader, early, first, ("c.scm", &second)]), ["a.scm:4 wrong-arity"]);
}

#[test]
fn a_builtin_that_a_fragment_may_rebind_by_a_computed_name_refuses_nothing() {
    let install = "(define (install! name f) (environment-define system-global-environment name f))";
    let files = |names: &str| {
        let uses = format!("(for-each (lambda (name) (install! name list)) '({names}))\n(define (f) (+ 'x 1))");
        warnings(&[("install.scm", install), ("use.scm", &uses), ("all.scm", "(map load '(\"install\" \"use\"))")])
    };
    assert_eq!(files("+ -"), NONE);
    assert_eq!(files("* -"), ["use.scm:2 wrong-type"]);
}

#[test]
fn fragments_too_many_for_one_group_still_allow_for_each_other() {
    let texts: Vec<(String, String)> = (0..400)
        .map(|n| (format!("part{n:03}.scm"), format!("(define (f{n}) (if flag (f{}) 0))\n", (n + 1) % 400)))
        .collect();
    let mut files: Vec<(&str, &str)> = texts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    files.extend([("a.scm", "(define flag #f)\n(define (start) (f0 1))"), ("z.scm", "(define (on!) (set! flag #t))")]);
    assert_eq!(warnings(&files), ["a.scm:2 wrong-arity"]);
}

#[test]
fn files_that_lack_the_same_names_are_hosted_and_keep_their_plain_slips() {
    let script = |name: &str, call: &str| {
        format!("(define ({name} image) (tool-fill image ({call} '(1))))\n(tool-add \"{name}\")")
    };
    let (one, two) = (script("one", "length"), script("two", "length"));
    let three = format!("{}\n(three)\n(define (size x) (lenght x))", script("three", "car"));
    let files = [("one.scm", one.as_str()), ("two.scm", &two), ("three.scm", &three)];
    assert_eq!(warnings(&files), ["three.scm:3 wrong-arity", "three.scm:4 unbound-variable"]);
    assert!(context(&files, "one.scm").contains("a script inside a host"));
    assert_eq!(warnings(&files[..1]), ["one.scm:1 unbound-variable", "one.scm:2 unbound-variable"]);
}

#[test]
fn a_host_supplies_the_declared_names_and_no_others() {
    let script = "(define mode #f)\n(tool-show (if mode WIDTH HEIGHT))\n(with-canvas (c) (draw c))\n(test 1 2 3)";
    let config = "globals = [\"tool-*\", \"WIDTH\", \"with-*\", \"test\"]";
    assert_eq!(found(&[("script.scm", script), ("schemeflow.toml", config)]), ["script.scm:2 unbound-variable"]);
}

#[test]
fn stated_sets_report_every_missing_name_and_win_over_a_loader() {
    let loader = ("all.scm", "(for-each load '(\"shapes\" \"report\" \"other\"))");
    let other = ("other.scm", "(define (f) (area 1 2))\n(define (g) (volume))");
    let config = ("schemeflow.toml", "loaded-together = [[\"shapes.scm\", \"./other.scm\"], [\"report.scm\"]]");
    assert_eq!(
        warnings(&[SHAPES, REPORT, other, loader, config]),
        ["other.scm:2 unbound-variable", "report.scm:1 unbound-variable", "report.scm:2 unbound-variable"]
    );
}

#[test]
fn data_is_only_read() {
    let reader = ("main.scm", "(define (slurp name) (call-with-input-file name read))\n(slurp \"rules.scm\")");
    let files = [reader, ("rules.scm", "(rule (parent ?x ?y))\n(lambda)"), ("table.scm", "((1 . a) (2 . b)) (")];
    assert_eq!(warnings(&files), ["table.scm:1 syntax-error"]);
    let computing = (
        "main.scm",
        "(define (slurp name) (read (open-input-file (string-append name \".scm\"))))\n(map slurp '(\"rules\"))",
    );
    assert_eq!(warnings(&[computing, files[1]]), NONE);
    assert!(context(&files, "rules.scm").contains("taken for data, because main.scm reads it"));
}

/// In Guile, `list-index` takes a list and an item, and `string-index` has a name in no other of these.
const FOR_GUILE: (&str, &str) = ("src/main.scm", "(display (string-split \"a b\" #\\space 1))");

#[test]
fn a_project_shows_its_implementation() {
    let signs = [
        ("src/other.scm", "(use-modules (ice-9 match))"),
        ("src/tool", "#!/usr/bin/env guile\n!#\n(display 1)"),
        ("Makefile", "check:\n\t$(GUILE) -s src/main.scm"),
        ("guix.scm", "(list)"),
        ("schemeflow.toml", "implementation = \"guile\""),
    ];
    for sign in signs {
        assert_eq!(warnings(&[FOR_GUILE, sign]), ["src/main.scm:1 wrong-arity"], "{sign:?}");
    }
    assert_eq!(warnings(&[FOR_GUILE]), NONE);
    assert_eq!(warnings(&[FOR_GUILE, signs[0], ("src/third.scm", "(import (chicken base))")]), NONE);
}

#[test]
fn a_course_program_beside_another_scheme_keeps_its_dialect() {
    let course = ("ex.scm", "(define s (cons-stream 1 nil))\n(stream-car s 2)\n(stream-first-of s)");
    let guile = ("tool.scm", "(use-modules (ice-9 match))");
    assert_eq!(warnings(&[course, guile]), warnings(&[course]));
    assert!(warnings(&[course]).contains(&"ex.scm:3 unbound-variable".to_owned()));
}

#[test]
fn each_implementation_has_its_own_syntax() {
    let programs = [
        "(##declare (block))\n(define (f x #!key (y 1)) (##fx+ x y))\n(f 1 y: 2)",
        "(import (chezscheme))\n(define tag '#{tag abc123-0})\n(#%display (#3%car '(1)))\n#!eof\n)) notes",
        "(use-modules (guix gexp))\n(define (f a b) #~(#$a . #$@b))",
        "(use-modules (lily))\n(define music #{ c'4 \\( d\n e #})",
        "(declare (usual-integrations))\n(define Limit 1)\n(display limit)\n(set! limit)",
        "(import (chezscheme))\n(case (car (command-line)) ((\"-h\") 1) (else 2))",
    ];
    for program in programs {
        assert_eq!(warnings(&[("main.scm", program)]), NONE, "{program}");
    }
    assert_eq!(warnings(&[("main.scm", "(display #tru)")]), ["main.scm:1 syntax-error"]);
}

#[test]
fn a_script_without_an_extension_is_checked_and_its_entry_point_is_called() {
    let script = "#!/bin/sh\nexec guile -e start -s \"$0\" \"$@\"\n!#\n(define (say loud) (if loud 1 2))\n(say #f)\n\
        (define (start arguments) (say #t) (say))";
    let files = [("bin/tool", script), ("bin/other", "#!/bin/sh\nguile -c '(car)'\n"), ("bin/notes", "(car)")];
    assert_eq!(warnings(&files), ["bin/tool:6 wrong-arity"]);
}

#[test]
fn other_files_may_change_a_module() {
    let module = "(define-module (log) #:export (hook say))\n(define on #f)\n(define (hook) #f)\n\
        (define (say) (list (if (hook) 1 2)\n(if on 3 4)))";
    let with = |main: &str| warnings(&[("log.scm", module), ("main.scm", &format!("(use-modules (log))\n{main}"))]);
    assert_eq!(with("(say)"), ["log.scm:4 unreachable-branch", "log.scm:5 unreachable-branch"]);
    assert_eq!(with("(set! hook read)"), ["log.scm:5 unreachable-branch"]);
    assert_eq!(with("(module-set! (resolve-module (list 'log)) 'on #t)"), ["log.scm:4 unreachable-branch"]);
    assert_eq!(with("(variable-set! (module-variable (resolve-module '(log)) 'on) #t)"), NONE);
}

#[test]
fn what_is_not_found_is_a_warning_only_where_all_is_in_sight() {
    let library = ("shop/cart.sld", "(define-library (shop cart) (export) (import (scheme base)))");
    let with = |form: &str| {
        found(&[library, ("util.scm", ""), ("main.scm", &format!("(import (scheme base) (scheme load))\n{form}"))])
    };
    for mistake in ["(import (scheme wirte))", "(import (shop crat))", "(import (shop till))", "(include \"utli.scm\")"]
    {
        assert_eq!(with(mistake), ["main.scm:2 unresolved-import"], "{mistake}");
    }
    let unseen =
        ["(import (scheme comparator))", "(import (json))", "(load \"/opt/x.scm\")", "(load (car (features)))"];
    for form in unseen {
        assert_eq!(with(form), ["main.scm:2 unresolved-import?"], "{form}");
    }
    let template = ("shop/config.sld.in", "");
    assert_eq!(warnings(&[library, template, ("main.scm", "(import (scheme base) (shop config))")]), NONE);
}

#[test]
fn check_says_what_it_could_not_see() {
    let folder = Folder::with(&[("main.scm", "(use-modules (far) (away))"), ("empty/notes.txt", "")]);
    assert!(folder.run("check").stderr.contains("in 1 file; 2 imports and loads could not be followed"));
    folder.write("schemeflow.toml", "[severities]\nunresolved-import = \"off\"");
    assert!(
        folder.run("check").stderr.contains("nothing to report in 1 file; 2 imports and loads could not be followed")
    );
    for format in ["text", "json"] {
        let output = folder.run(&format!("check --format {format} empty"));
        assert!(output.stderr.contains("found no Scheme file in empty") && output.code == Some(0), "{output:?}");
    }
}

#[test]
fn an_import_that_is_not_found_may_replace_a_builtin() {
    let body = "(define (own x) x)\n(lambda () (length #(1)))\n(lambda () (own))\n(lambda () (car 5))";
    let with = |import: &str| warnings(&[("main.scm", &format!("(use-modules {import}) {body}"))]);
    let all = ["main.scm:2 wrong-type", "main.scm:3 wrong-arity", "main.scm:4 wrong-type"];
    assert_eq!(with("(sequences)"), all[1..]);
    assert_eq!(with("((sequences) #:select (size))"), all);
    assert_eq!(with("(ice-9 history)"), all);
}

#[test]
fn a_transcript_is_data_and_a_few_slips_are_not() {
    let session = |inputs: usize| "> (list 1 2)\n(1 2)\n".repeat(inputs);
    assert_eq!(warnings(&[("session.scm", &session(6))]), NONE);
    assert_eq!(warnings(&[("session.scm", &session(1))]), ["session.scm:2 not-a-procedure"]);
}

#[test]
fn a_scheme_system_s_own_files_have_its_primitives() {
    let base = ("scheme/base.sld", "(define-library (scheme base) (export car))");
    let write = ("out.sld", "(define-library (out) (export) (import (scheme base))\n(begin (prim-put (lenght '()))))");
    assert_eq!(warnings(&[write]), ["out.sld:2 unbound-variable"]);
    assert_eq!(warnings(&[write, base]), NONE);
    let rnrs = ("rnrs.sls", "(library (rnrs) (export) (import (core)))");
    assert_eq!(warnings(&[rnrs, ("core.sls", "(library (core) (export) (import (rnrs)))")]), NONE);
}

#[test]
fn a_name_that_an_import_may_give_joins_no_files() {
    let program = ("main.scm", "(use-modules (geometry))\n(define (f) (area 1))");
    assert_eq!((warnings(&[SHAPES, program]), context(&[SHAPES, program], "main.scm")), (Vec::new(), String::new()));
}

#[test]
fn another_scheme_s_way_to_load_may_change_anything() {
    assert_eq!(warnings(&[("main.scm", "(define x 1)\n(primitive-load (read))\n(string-length x)")]), NONE);
}

#[test]
fn files_that_mit_scheme_loads_together_share_names_in_any_case() {
    let script = ("run.sh", "mit-scheme --load shapes.scm main.scm");
    assert_eq!(warnings(&[SHAPES, script, ("main.scm", "(Area 1 2)\n(Area 1)")]), ["main.scm:2 wrong-arity"]);
}

#[test]
fn a_fragment_s_stand_in_for_an_implementation_s_procedure_may_not_be_loaded() {
    let loader = ("all.scm", "(require 'vicinity)\n(for-each load (cdr '(\"stubs\" \"use\")))");
    let stubs = ("stubs.scm", "(define (file-exists? name) #f)\n(define (getenv name) #f)\n(define (own? name) #f)");
    let uses = ("use.scm", "(if (file-exists? \"a\") 1 2)\n(if (getenv \"A\") 1 2)\n(if (own? \"a\") 1 2)");
    assert_eq!(warnings(&[loader, stubs, uses]), ["use.scm:3 unreachable-branch"]);
}

#[test]
fn a_load_whose_names_come_from_outside_may_change_the_fragments() {
    let flags = ("flags.scm", "(define loud #f)\n(define (say) (if loud 1 2))");
    let with = |loads: &str| warnings(&[flags, ("all.scm", &format!("{loads}\n(say)"))]);
    assert_eq!(with("(for-each load '(\"flags\"))"), ["flags.scm:2 unreachable-branch"]);
    assert_eq!(with("(for-each load (cons \"flags\" (cdr (command-line))))"), NONE);
    assert_eq!(with("(for-each load '(\"flags\")) (define (more name) (load name))"), NONE);
    assert_eq!(with("(when (read) (load \"flags.scm\") (load \"/etc/site.scm\"))"), NONE);
}

#[test]
fn a_test_library_s_forms_come_from_the_host_or_from_the_file_that_defines_them() {
    let suite = "(test \"adds\" (+ 1 2) 3)";
    let suites = [("a.scm", suite), ("b.scm", suite), ("c.scm", suite)];
    assert_eq!(warnings(&suites), NONE);
    let harness = ("check.scm", "(define (test actual expected) (printf \"~s\" (equal? actual expected)))");
    assert_eq!(warnings(&[suites[0], suites[1], suites[2], harness]).len(), 3);
    let template = "(define-syntax say (syntax-rules () ((_ x) (printf \"~s\" x))))\n(say 1)";
    assert_eq!(warnings(&[("main.scm", template)]), NONE);
}

#[test]
fn a_record_that_is_not_understood_may_define_what_another_fragment_does() {
    let record = ("a.scm", "(define-structure (cell (type vector) named) x)\n(make-cell 1)");
    let files = [record, ("b.scm", "(define (make-cell) 0)"), ("all.scm", "(map load '(\"a\" \"b\"))")];
    assert_eq!(warnings(&files), NONE);
}

#[test]
fn a_file_that_lacks_names_is_its_project_s_whatever_standard_names_it_has() {
    let plugin = ("plugin.scm", "(define-plugin \"sum\")\n(fold + 0 '(1))");
    assert_eq!(warnings(&[plugin, ("main.scm", "(use gauche.net)")]), NONE);
}

#[test]
fn a_file_of_another_language_is_not_checked() {
    let schematic = "v 2020 2\nC 100 200 1 0 0 coil.sym\n{\nT 5 10 1 1\nnote=(1 of 2) or 3)\n}";
    let state = "web:\n  pkg.installed:\n    - name: web\n  run:\n    - cmd: a b c) d e [f";
    assert_eq!(found(&[("amp.sch", schematic)]), ["amp.sch:1 unknown-context?"]);
    assert_eq!(found(&[("web.sls", state)]), ["web.sls:1 unknown-context?"]);
    let notes = "An answer in a dozen words or more, with no semicolon before it\n(define (f) 1))";
    assert!(warnings(&[("notes.scm", notes)]).contains(&"notes.scm:2 syntax-error".to_owned()));
}

#[test]
fn a_name_that_two_files_may_supply_is_unsure_when_one_is_too_large_to_join() {
    let large = format!("(define (area w h) (* w h))\n(define table '({}))", "1 ".repeat(50_000));
    let files = [
        ("load.scm", "(load \"lib/large.scm\")\n(load \"lib/small.scm\")\n(load \"app/load.scm\")"),
        ("lib/large.scm", large.as_str()),
        ("lib/small.scm", "(define (area r) (* r r))"),
        ("app/load.scm", "(for-each load '(\"room\"))"),
        ("app/room.scm", "(define (room) (area 2 3))\n(display (room))"),
    ];
    assert_eq!(warnings(&files), [""; 0]);
}

#[test]
fn an_arm_that_one_implementation_s_macro_rules_out_is_a_hint() {
    let flag = |value| {
        format!("(library (flag) (export fast?) (import (rnrs)) (define-syntax fast? (syntax-rules () ((_) {value}))))")
    };
    let (chez, other) = (flag("#t"), flag("#f"));
    let main = ("main.sps", "(import (chezscheme) (flag))\n(display (if (fast?) 1 2))");
    let twins = [main, ("flag.chezscheme.sls", &chez), ("flag.sls", &other)];
    assert_eq!(found(&twins), ["main.sps:2 unreachable-branch?"]);
    assert_eq!(found(&[main, ("flag.sls", &other)]), ["main.sps:2 unreachable-branch"]);
}

#[test]
fn one_keyword_in_capitals_does_not_make_a_file_fold_case() {
    let text = "(define n 1)\n(define (check) (IF 1 2 3))\n(CHECK (check) (1 2))";
    assert!(!warnings(&[("a.scm", text)]).iter().any(|it| it.starts_with("a.scm:3")));
}

#[test]
fn a_host_may_have_the_project_s_version_of_a_library_procedure() {
    let user = "(define (f xs) (list (h1) (h2) (h3) (h4) (h5) (h6) (h7) (h8) (h9) (first odd? xs)))";
    assert_eq!(warnings(&[("a/user.scm", user)]), ["a/user.scm:1 wrong-arity"]);
    assert_eq!(warnings(&[("a/user.scm", user), ("b/lists.scm", "(define (first ok? xs) (find ok? xs))")]), [""; 0]);
}

#[test]
fn a_definer_that_we_cannot_expand_turns_no_keyword_into_a_procedure() {
    for definer in ["(define-record 'point '((x 0)))", "(define-method (case (x <point>)) x)"] {
        let text = format!("(require-extension (srfi 1))\n{definer}\n(display '(1 2))\n(case (read) ((1 2) 3))");
        assert!(!warnings(&[("a.scm", &text)]).iter().any(|it| it.ends_with("not-a-procedure")), "{definer}");
    }
}

#[test]
fn a_name_that_several_exercises_of_another_folder_define_may_mean_something_else() {
    let files = [
        ("2/a.scm", "(define (multiplier p) (cadr p))"),
        ("2/b.scm", "(define (multiplier p) (car p))"),
        ("3/squarer.scm", "(define (squarer a b) (multiplier a a b))"),
    ];
    assert_eq!(warnings(&files), [""; 0]);
    assert_eq!(warnings(&[files[0], files[2]]), ["3/squarer.scm:1 wrong-arity"]);
}

#[test]
fn names_under_a_procedure_of_some_implementation_count_among_those_that_a_file_lacks() {
    let text = "(define glass (make medium n1 n2 n3 n4 n5 n6 n7 n8 n9))\n(display glass)";
    assert_eq!(found(&[("glass.scm", text)]), ["glass.scm:1 unknown-context?"]);
}

#[test]
fn a_unicode_space_is_an_error_only_where_the_implementation_refuses_it() {
    let checked = |header: &str| warnings(&[("a.scm", &format!("{header}\n(display\u{3000}1)"))]);
    assert_eq!(checked("(import (chezscheme))"), [""; 0]);
    assert_eq!(checked("(declare (usual-integrations))"), [""; 0]);
    assert_eq!(checked("(use-modules (srfi srfi-1))"), ["a.scm:2 syntax-error"]);
}
