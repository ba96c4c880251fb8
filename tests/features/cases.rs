//! Runs each annotated program under `tests/cases` against the server, with its folder as the workspace.
//!
//! A line that starts with `;;>` states what holds at a snippet of the code line above it. `` `x`@2 `` is the second
//! `x` there. Places are given by the text that they start with, in any order.
//!
//! ```text
//! ;;> reports `x` CODE              a diagnostic starts here
//! ;;> lambdas `f` = `a` `b`         go to implementation
//! ;;> definition `x` = `a`          go to definition
//! ;;> returns `(f` = `a` `b`        the same, on a call's parenthesis
//! ;;> returns-to `x` = `a`          schemeflow/returnsTo
//! ;;> hover `x` has `a` lacks `b`   words of the hover
//! ```
//!
//! Any other diagnostic above a hint fails the case. `CASE=word cargo test cases` runs those with `word` in their path.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Client, Document, Folder, find, items, occurrences, pulling};

const HINT: u64 = 4;

struct Claim<'a> {
    line: usize,
    verb: &'a str,
    offset: usize,
    rest: &'a str,
}

#[test]
fn annotated_programs_hold() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join("tests").join("cases");
    let word = std::env::var("CASE").unwrap_or_default();
    let paths = ignore::Walk::new(&root).map(|entry| entry.unwrap().into_path());
    let is_case = |path: &PathBuf| path.extension().is_some_and(|it| it == "scm" || it == "sld");
    let mut cases: Vec<PathBuf> = paths.filter(is_case).filter(|path| path.to_string_lossy().contains(&word)).collect();
    cases.sort();
    assert!(!cases.is_empty());
    let named = |case: &PathBuf| {
        let name = case.strip_prefix(&root).unwrap().display().to_string();
        failures(case).into_iter().map(move |failure| format!("{name}:{failure}"))
    };
    let failures: Vec<String> = cases.iter().flat_map(named).collect();
    assert!(failures.is_empty(), "\n{}\n", failures.join("\n"));
}

#[test]
fn a_false_claim_and_an_unclaimed_diagnostic_both_fail() {
    let text = "(define (f) 1)\n(f)\n;;> lambdas `f` = `(lambda`\n(missing)\n";
    let folder = Folder::with(&[("case.scm", text)]);
    let failures = failures(&folder.path("case.scm"));
    assert!(
        matches!(&failures[..], [a, b] if a.starts_with("3: lambdas") && b.starts_with("4: unexpected")),
        "{failures:?}"
    );
}

fn failures(case: &Path) -> Vec<String> {
    let mut client = Client::start_in(case.parent().unwrap(), pulling());
    let document = client.open(case.file_name().unwrap().to_str().unwrap());
    let mut unclaimed = items(&client.diagnostics(&document)).to_vec();
    let mut failures = Vec::new();
    for claim in claims(&document.text) {
        if let Err(failure) = check(&mut client, &document, &claim, &mut unclaimed) {
            failures.push(format!("{}: {}: {failure}", claim.line, claim.verb));
        }
    }
    for found in unclaimed.iter().filter(|found| found["severity"] != HINT) {
        let line = found["range"]["start"]["line"].as_u64().unwrap() + 1;
        failures.push(format!("{line}: unexpected {}: {}", found["code"], found["message"]));
    }
    failures
}

fn claims(text: &str) -> Vec<Claim<'_>> {
    let (mut claims, mut code, mut code_start, mut start) = (Vec::new(), "", 0, 0);
    for (index, line) in text.split_inclusive('\n').enumerate() {
        if let Some(claim) = line.strip_prefix(";;> ") {
            let [verb, snippet, rest] = claim.splitn(3, '`').collect::<Vec<_>>()[..] else {
                panic!("no snippet in {line}")
            };
            let (nth, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            let offset = code_start + find(code, &format!("{snippet}{nth}")).start;
            claims.push(Claim { line: index + 1, verb: verb.trim(), offset, rest: rest.trim() });
        } else {
            (code, code_start) = (line, start);
        }
        start += line.len();
    }
    claims
}

fn check(client: &mut Client, document: &Document, claim: &Claim, unclaimed: &mut Vec<Value>) -> Result<(), String> {
    let at = document.at_offset(claim.offset);
    let method = match claim.verb {
        "reports" => {
            let is_it = |found: &Value| found["code"] == claim.rest && found["range"]["start"] == at["position"];
            let index = unclaimed.iter().position(is_it).ok_or_else(|| format!("no {} starts here", claim.rest))?;
            unclaimed.remove(index);
            return Ok(());
        }
        "hover" => {
            let hover = client.request("textDocument/hover", at);
            let shown = hover["contents"]["value"].as_str().unwrap_or_default();
            let shows = |word| occurrences(shown, word).next().is_some();
            let (has, lacks) = claim.rest.split_once("lacks").unwrap_or((claim.rest, ""));
            let holds = snippets(has).all(shows) && !snippets(lacks).any(shows);
            return if holds { Ok(()) } else { Err(format!("got {shown:?}")) };
        }
        "lambdas" => "textDocument/implementation",
        "definition" | "returns" => "textDocument/definition",
        "returns-to" => "schemeflow/returnsTo",
        other => return Err(format!("there is no verb {other}")),
    };
    let answer = client.request(method, at);
    let from_start = |location: &Value| {
        let document = client.document(&location["uri"]);
        document.text[document.offset(&location["range"]["start"])..].to_owned()
    };
    let found: Vec<String> = items(&answer).iter().map(from_start).collect();
    let is_found = |wanted| found.iter().any(|text| text.starts_with(wanted));
    if found.len() == snippets(claim.rest).count() && snippets(claim.rest).all(is_found) {
        return Ok(());
    }
    Err(format!("got {:?}", found.iter().map(|text| text.lines().next().unwrap_or_default()).collect::<Vec<_>>()))
}

fn snippets(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}
