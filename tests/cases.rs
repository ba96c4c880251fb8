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
//! Any other diagnostic above a hint fails the case. Each file is a test, named by its path:
//! `cargo test --test cases flow/narrowing` runs one.

#[allow(dead_code, unused_imports, reason = "the other tests use the rest")]
mod support;

use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;
use walkdir::WalkDir;

use crate::support::document::occurrences;
use crate::support::{Client, Document, Folder, find, items, pulling};

const HINT: u64 = 4;
const EXTENSIONS: [&str; 3] = ["scm", "sld", "sls"];

struct Claim<'a> {
    line: usize,
    verb: &'a str,
    offset: usize,
    rest: &'a str,
}

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join("tests").join("cases");
    let paths = WalkDir::new(&root).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let cases = paths.filter(|path| path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own == *it)));
    let mut trials: Vec<Trial> = cases
        .map(|case| {
            let name = case.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
            Trial::test(name, move || holds(&case))
        })
        .collect();
    assert!(!trials.is_empty());
    trials.push(Trial::test("a_false_claim_and_an_unclaimed_diagnostic_both_fail", a_wrong_case_fails));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn holds(case: &Path) -> Result<(), Failed> {
    let lines: Vec<String> = failures(case).iter().map(|failure| format!("{}:{failure}", case.display())).collect();
    if lines.is_empty() { Ok(()) } else { Err(lines.join("\n").into()) }
}

fn a_wrong_case_fails() -> Result<(), Failed> {
    let text = "(define (f) 1)\n(f)\n;;> lambdas `f` = `(lambda`\n(missing)\n";
    let folder = Folder::with(&[("case.scm", text)]);
    match &failures(&folder.path("case.scm"))[..] {
        [claim, finding] if claim.starts_with("3: lambdas") && finding.starts_with("4: unexpected") => Ok(()),
        other => Err(format!("{other:?}").into()),
    }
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
