//! `check`, `facts`, `graph`, `explain` and `completions`.

use serde_json::{Value, json};

use crate::support::{Folder, each, items};

const WARNING: &str = "(define verbose #f)\n(if verbose (display \"é\"))\n";
const ERROR: &str = "(display 1";
const CALLS: &str = "(define (inc n) (+ n 1))\n(define (use f) (f 1))\n(if (use inc) 'yes 'no)\n";

#[test]
fn missing_names_in_uncalled_code_make_one_warning() {
    let fragment = "(define (flip p) (transform p))\n(define (turn p) (transform p))\n(define (show p) (paint p))\n";
    let severities = |text: &str| {
        let found = Folder::with(&[("main.scm", text)]).run("check --format json").json();
        crate::support::each(&found, "severity").join(" ")
    };
    assert_eq!(severities(fragment), "warning information information");
    assert_eq!(severities(&format!("{fragment}(turn 1)")), "warning warning warning");
}

#[test]
fn the_exit_code_says_what_was_found() {
    let folder = Folder::with(&[("clean.scm", "(display 1)"), ("warning.scm", WARNING), ("error.scm", ERROR)]);
    for (arguments, code) in [
        ("check clean.scm", 0),
        ("check warning.scm", 0),
        ("check --deny-warnings warning.scm", 1),
        ("check clean.scm error.scm", 1),
        ("check", 1),
        ("check clean.scm missing.scm", 2),
        ("check --format xml clean.scm", 2),
        ("facts error.scm", 0),
        ("facts missing.scm", 2),
        ("facts .", 2),
    ] {
        assert_eq!(folder.run(arguments).code, Some(code), "{arguments}");
    }
}

#[test]
fn text_shows_the_source_with_labels_and_colour_only_when_asked() {
    let folder = Folder::with(&[("a.scm", WARNING)]);
    let output = folder.run("check a.scm");
    for part in ["warning[unreachable-branch]", "a.scm:2:13", "2 | (if verbose (display \"é\"))", "^^^^^^^^^^^^^"] {
        assert!(output.stdout.contains(part), "{part}: {}", output.stdout);
    }
    assert!(!output.stdout.contains('\u{1b}') && output.stderr.contains("1 warning in 1 file"));
    assert!(folder.run("check --color always a.scm").stdout.contains("\u{1b}["));
}

#[test]
fn json_has_byte_spans_and_character_columns() {
    let found = Folder::with(&[("a.scm", "(list \"😀\" gone)")]).run("check --format json a.scm").json();
    let expected = json!([{
        "file": "a.scm", "code": "unbound-variable", "severity": "warning", "message": found[0]["message"],
        "span": [13, 17], "line": 1, "column": 11,
    }]);
    assert_eq!(found, expected);
}

#[test]
fn a_folder_is_checked_in_order_without_what_git_ignores() {
    let names = ["b.scm", "a/z.sld", "built/x.scm", ".hidden/y.scm", "notes.txt", "c.SS"];
    let folder = Folder::with(&names.map(|name| (name, ERROR)));
    folder.write(".gitignore", "built/\n");
    assert_eq!(folder.findings(". b.scm"), ["a/z.sld", "b.scm", "c.SS"].map(|name| format!("{name}:1:1 syntax-error")));
    assert_eq!(folder.findings("built/x.scm notes.txt").len(), 2);
}

#[test]
fn standard_input_can_stand_for_a_file() {
    let folder = Folder::with(&[("sub/helper.scm", "(define helper 1)")]);
    let found = folder.run_with(&["check", "--format", "json", "-"], ERROR.as_bytes()).json();
    assert_eq!(each(&found, "file"), ["<stdin>"]);
    let arguments = ["check", "--format", "json", "--stdin-filename", "sub/main.scm", "-"];
    let found = folder.run_with(&arguments, b"(include \"helper.scm\") helper gone").json();
    assert_eq!((each(&found, "file"), &found[0]["column"]), (vec!["sub/main.scm"], &json!(31)));
}

#[test]
fn facts_give_references_calls_and_dead_code() {
    let facts = Folder::with(&[("a.scm", CALLS)]).run("facts a.scm").json();
    let reference = |start: u32| items(&facts["references"]).iter().find(|it| it["span"][0] == start).unwrap();
    assert_eq!(each(&facts["references"], "name"), ["+", "n", "f", "use", "inc"]);
    assert_eq!(reference(42)["values"], json!([{ "kind": "procedure", "name": "inc", "span": [0, 24] }]));
    assert_eq!(reference(17)["values"], json!([{ "kind": "procedure", "name": "+" }]));
    assert_eq!(reference(19)["values"], json!([{ "kind": "number", "value": "1" }]));
    assert_eq!(facts["calls"][1], json!({ "span": [41, 46], "callees": [[0, 24]], "returns": [[16, 23]] }));
    assert_eq!(facts["unreachable"], json!([[67, 70]]));
    assert_eq!([&facts["schema"], &facts["stats"]["references"], &facts["stats"]["refined_references"]], [1, 5, 5]);
}

#[test]
fn a_span_in_another_file_names_it() {
    let folder = Folder::with(&[("a.scm", "(include \"b.scm\") (one)"), ("b.scm", "(define (one) 1)")]);
    let facts = folder.run("facts a.scm").json();
    assert_eq!(facts["references"][0]["values"][0]["file"], "b.scm");
    assert_eq!(facts["calls"][0]["returns"], json!([{ "span": [14, 15], "file": "b.scm" }]));
}

#[test]
fn machine_options_imply_the_machine_and_nonsense_is_refused() {
    let folder = Folder::with(&[("a.scm", CALLS)]);
    let engine = |options: &str| folder.run(&format!("facts {options} a.scm")).json()["stats"]["engine"].take();
    assert_eq!(
        [engine(""), engine("--engine solver"), engine("--engine auto --fuel 900000")],
        ["auto", "solver", "auto"]
    );
    for options in ["--k 1", "--store global", "--no-gc", "--stack finite", "--fuel 900000", "--postpone-thunks"] {
        assert_eq!(engine(options), "machine", "{options}");
    }
    for options in ["--engine solver --k 1", "--engine auto --no-gc", "--k -1", "--store shared"] {
        let output = folder.run(&format!("check {options} a.scm"));
        assert!(output.code == Some(2) && output.stdout.is_empty() && !output.stderr.is_empty(), "{options}");
    }
}

#[test]
fn a_machine_out_of_fuel_says_so_and_yields_the_solvers_result() {
    let folder = Folder::with(&[("a.scm", CALLS)]);
    let output = folder.run("facts --fuel 1 a.scm");
    assert!(output.code == Some(0) && output.stderr.contains("out of fuel"), "{output:?}");
    assert_eq!(output.json()["references"], folder.run("facts --engine solver a.scm").json()["references"]);
    assert!(folder.run("check --fuel 1 a.scm").stderr.contains("out of fuel"));
    let graph = folder.run("graph --states --fuel 1 a.scm");
    assert!(graph.stderr.contains("out of fuel") && graph.stdout.starts_with("digraph calls"), "{graph:?}");
}

#[test]
fn graphs_are_dot() {
    let folder = Folder::with(&[("a.scm", CALLS)]);
    let calls = folder.run("graph a.scm").stdout;
    for line in ["n0 [label=\"inc\\nline 1\"];", "n1 -> n0 [style=dashed];", "n2 -> n1;"] {
        assert!(calls.starts_with("digraph") && calls.contains(line), "{calls}");
    }
    let states = folder.run("graph --states --k 1 a.scm").stdout;
    assert!(states.starts_with("digraph") && states.contains("s0 -> s1") && states.contains("(f 1)"), "{states}");
    assert_eq!(folder.run("graph --states --engine solver a.scm").code, Some(2));
}

#[test]
fn explain_prints_the_steps_of_a_value_a_finding_or_a_lambda() {
    let folder = Folder::with(&[("a.scm", CALLS)]);
    let text = folder.run("explain a.scm:2:18").stdout;
    assert!(text.starts_with("(inc n)\n  1. a.scm:1:1: ") && text.contains("a.scm:3:10: "), "{text}");
    let lines = |arguments: &str| -> Vec<Value> {
        let explained = folder.run(&format!("explain --format json {arguments}")).json();
        items(&explained).iter().flat_map(|it| items(&it["steps"])).map(|step| step["line"].clone()).collect()
    };
    assert_eq!(lines("a.scm:3:20").first(), Some(&json!(1)));
    assert!(lines("--flows-to a.scm:1:1").contains(&json!(2)));
    for (arguments, code) in
        [("a.scm:1:25", 1), ("--value 7 a.scm:2:18", 1), ("a.scm:9:1", 2), ("a.scm:0:1", 2), ("a.scm", 2)]
    {
        assert_eq!(folder.run(&format!("explain {arguments}")).code, Some(code), "{arguments}");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Folder::with(&[]).run(&format!("completions {shell}")).stdout.contains("deny-warnings"));
    }
}
