//! Program text stays text wherever it is shown.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, editing, items};

const NAME: &str = "|<img src=x> [a](command:b) `` {0} \"&amp;\\\\N|";

fn program() -> String {
    format!(
        ";; ``` <b>bold</b> [c](command:d)\n(define ({NAME}) \"\\x1b;[2J\")\n(define (use f) (if (f) 1 \"\u{1b}[31m\u{9b}\u{7}\"))\n\
         (use {NAME})\n(lambda () |[e](f){{1}}\\x1b;|)\n"
    )
}

/// What is left of Markdown without its code spans and blocks.
fn outside_code(markdown: &str) -> String {
    let (mut outside, mut open, mut rest) = (String::new(), None, markdown);
    while let Some(c) = rest.chars().next() {
        let run = rest.len() - rest.trim_start_matches('`').len();
        match open {
            None if run > 0 => open = Some(run),
            None => outside.push(c),
            Some(length) if length == run => open = None,
            Some(_) => {}
        }
        rest = &rest[run.max(c.len_utf8())..];
    }
    assert_eq!(open, None, "{markdown}");
    outside
}

fn has_controls(text: &str) -> bool {
    text.chars().any(|c| c.is_control() && c != '\n')
}

#[test]
fn hover_shows_program_text_only_as_code() {
    let (mut client, document) = editing(&program());
    for snippet in ["f@2", "|<img@2", "(f)"] {
        let hover = client.hover(&document, snippet);
        let outside = outside_code(&hover);
        assert!(hover.contains("<img src=x> [a](command:b)") && !has_controls(&hover), "{hover}");
        assert!(!outside.contains("command:") && !outside.contains('<'), "{hover}");
    }
}

#[test]
fn pop_up_messages_hold_no_link() {
    let (mut client, document) = editing("(define |[a](command:b)| 1)\n(define other |[a](command:b)|)");
    client.configure(json!({ "engine": "[a](command:b)" }));
    let mut rename = document.at("other");
    rename["newName"] = json!("|[a](command:b)|");
    let id = client.ask("textDocument/rename", rename);
    let refusal = client.take(|message| message["id"] == id)["error"].take();
    for shown in [refusal, client.receive("window/showMessage")] {
        assert!(shown["message"].as_str().unwrap().contains("[a] (command:b)"), "{shown}");
    }
}

#[test]
fn no_control_character_reaches_the_terminal() {
    let folder = Folder::with(&[("a.scm", &program())]);
    for arguments in ["check a.scm", "explain a.scm:3:21", "explain a.scm:3:22", "graph a.scm", "graph --states a.scm"]
    {
        let output = folder.run(arguments);
        assert!(
            !output.stdout.is_empty() && !has_controls(&(output.stdout.clone() + &output.stderr)),
            "{arguments}: {output:?}"
        );
    }
    assert!(!has_controls(&folder.run("check \u{1b}[2J.scm").stderr));
}

#[test]
fn sarif_messages_hold_no_link_or_placeholder() {
    let log = Folder::with(&[("a.scm", &program())]).run("check --format sarif a.scm").json();
    let unbound = items(&log["runs"][0]["results"]).iter().find(|result| result["ruleId"] == "unbound-variable");
    assert!(unbound.unwrap()["message"]["text"].as_str().unwrap().contains("\\[e\\](f){{1}}"), "{log}");
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_a_name_as_it_is() {
    let folder = Folder::with(&[("a.scm", &program())]);
    let drawn = |arguments: &str| {
        folder.write("graph.dot", folder.run(arguments).stdout);
        let output = Command::new("dot").arg("-Tjson").arg(folder.path("graph.dot")).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        serde_json::from_slice::<Value>(&output.stdout).unwrap()
    };
    let calls = drawn("graph a.scm");
    let texts: Vec<_> =
        items(&calls["objects"][0]["_ldraw_"]).iter().filter_map(|step| step["text"].as_str()).collect();
    assert_eq!(texts, ["<img src=x> [a](command:b) `` {0} \"&amp;\\N", "line 2"]);
    assert!(items(&drawn("graph --states a.scm")["objects"]).len() > 3);
}
