//! `check --format sarif`

use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::support::{Folder, items};

const VALIDATE: &str = "\
import json, sys, jsonschema
schema, log = (json.load(open(path, encoding='utf-8')) for path in sys.argv[1:])
jsonschema.validate(log, schema, format_checker=jsonschema.FormatChecker())";

fn findings() -> Folder {
    let program = "(define on #t)\n(define (f idle) (list \"😀\" (if on 1 2)))\n(f 1)\n(list |[a](b)|";
    Folder::with(&[("my é [1]/a.scm", program), ("clean.scm", "1")])
}

#[test]
fn a_result_names_its_rule_place_and_causes() {
    let log = findings().run("check --format sarif").json();
    let run = &log["runs"][0];
    let dead = items(&run["results"]).iter().find(|result| result["ruleId"] == "unreachable-branch").unwrap();
    assert_eq!(run["tool"]["driver"]["rules"][dead["ruleIndex"].as_u64().unwrap() as usize]["id"], dead["ruleId"]);
    let place = json!({
        "artifactLocation": { "uri": "my%20%C3%A9%20%5B1%5D/a.scm" },
        "region": { "startLine": 2, "startColumn": 37, "endLine": 2, "endColumn": 38 },
    });
    assert_eq!((&dead["level"], &dead["locations"][0]["physicalLocation"]), (&json!("warning"), &place));
    assert!(!items(&dead["relatedLocations"]).is_empty());
    for related in items(&dead["relatedLocations"]) {
        let link = format!("[{}]({})", related["message"]["text"].as_str().unwrap(), related["id"]);
        assert!(dead["message"]["text"].as_str().unwrap().contains(&link), "{dead}");
    }
}

#[test]
fn rules_have_help_and_paths_start_at_the_repository() {
    let folder = Folder::with(&[(".git/HEAD", ""), ("src/deep/a.scm", "gone")]);
    let mut command = Command::new(crate::support::BINARY);
    let output = command.args(["check", "--format", "sarif"]).current_dir(folder.path("src")).output().unwrap();
    let run = &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["runs"][0];
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "src/deep/a.scm");
    let has_texts =
        |rule: &serde_json::Value| ["fullDescription", "help"].iter().all(|it| rule[it]["text"].is_string());
    assert!(items(&run["tool"]["driver"]["rules"]).iter().all(has_texts));
}

#[test]
#[ignore = "needs Debian's python3-jsonschema, and the SARIF schema that .ci/run puts in target/"]
fn the_log_validates_against_the_schema() {
    let (folder, schema) = (findings(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/sarif-schema.json"));
    let validate = |log: &str| {
        folder.write("log.sarif", log);
        Command::new("/usr/bin/python3")
            .args(["-c", VALIDATE])
            .arg(&schema)
            .arg(folder.path("log.sarif"))
            .output()
            .unwrap()
    };
    for path in [".", "clean.scm", folder.root().to_str().unwrap()] {
        let log = folder.run_with(&["check", "--format", "sarif", path], b"").stdout;
        let output = validate(&log);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(!validate(&log.replace("\"warning\"", "\"dire\"")).status.success());
    }
}
