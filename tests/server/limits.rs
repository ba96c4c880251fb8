//! Input past every limit gets a message, and other files keep working.

use crate::support::{Client, Folder, each, requests, uri_of};

/// Each with whether it must be reported as an error.
fn hostile_programs() -> Vec<(&'static str, String, bool)> {
    let clauses: String = (0..20_000).map(|n| format!("((eqv? x {n}) {n})\n")).collect();
    vec![
        ("open", "(".repeat(200_000), true),
        ("nested", "(".repeat(200_000) + &")".repeat(200_000), true),
        ("quotes", "'".repeat(200_000) + "x", true),
        ("arguments", format!("(list {})", "1 ".repeat(300_000)), false),
        ("clauses", format!("(define x (read))\n(cond {clauses})"), false),
        ("doubling", "(define-syntax d (syntax-rules () ((_ x ...) (d x ... x ...))))\n(d 1)".to_owned(), true),
        ("endless", "(define-syntax s (syntax-rules () ((_) (s))))\n(s)".to_owned(), true),
        ("circular-data", "(define ring '#0=(1 . #0#))\n(display (cadr ring))".to_owned(), false),
        ("circular-code", "#0=(list #0#)".to_owned(), true),
        ("tower", "(display (expt 9 (expt 9 (expt 9 9))))".to_owned(), false),
        ("exponent", "(display #e1e999999999)".to_owned(), true),
        ("allowances", "; schemeflow: allow unbound-variable\n".repeat(50_000) + "gone", false),
        ("itself", "(include \"itself.scm\")".to_owned(), true),
    ]
}

#[test]
fn check_survives_hostile_programs() {
    for (name, text, is_error) in hostile_programs() {
        let name = format!("{name}.scm");
        let output = Folder::with(&[(&name, &text), ("other.scm", "gone")]).run("check");
        assert!(
            matches!(output.code, Some(0 | 1)) && output.stdout.contains("other.scm:1:1"),
            "{name}: {}",
            output.stderr
        );
        assert!(!is_error || output.code == Some(1), "{name}");
        assert!(output.stdout.len() < 100_000, "{name}");
    }
}

#[test]
fn the_server_answers_everything_about_hostile_programs() {
    let mut client = Client::start(Folder::with(&[]));
    for (name, text, is_error) in hostile_programs() {
        let document = client.open_text(&uri_of(&client.folder().path(&format!("{name}.scm"))), &text);
        assert!(!is_error || each(&client.diagnostics(&document), "code").contains(&"syntax-error"), "{name}");
        for (method, params) in requests(&document, text.len() / 2) {
            crate::support::answer_or_refusal(&mut client, method, params);
        }
        client.close(&document);
    }
}

#[test]
fn a_chain_within_the_stated_limit_is_taken() {
    let chain = |count| format!("(define x (read))\n(cond {})", "((eq? x (read)) 1)\n".repeat(count));
    assert_eq!(Folder::with(&[("a.scm", &chain(5_000))]).findings("--engine solver"), [""; 0]);
    assert!(Folder::with(&[("a.scm", &chain(5_300))]).run("check").stdout.contains("past the limit of 5000"));
}

#[test]
fn a_file_past_the_size_limit_gets_a_message() {
    let text = ";".repeat(schemeflow_analysis::MAX_FILE_BYTES + 1);
    let folder = Folder::with(&[("big.scm", &text), ("other.scm", "gone")]);
    let output = folder.run("check");
    assert!(output.stderr.contains("big.scm: skipped: it is larger than") && output.stdout.contains("other.scm"));
    assert_eq!(folder.run("facts big.scm").code, Some(2));

    let mut client = Client::start(folder);
    let mut document = client.open("big.scm");
    assert!(each(&client.diagnostics(&document), "message")[0].contains("larger than the limit"));
    assert!(client.request("textDocument/signatureHelp", document.at_offset(500)).is_null());
    client.edit(&mut document, 1..text.len(), "\ngone");
    assert_eq!(client.findings(&document), ["unbound-variable gone"]);
}
