//! Findings as a SARIF 2.1.0 log.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use schemeflow_analysis::{Code, Severity};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::check::Finding;
use super::input::Place;
use crate::printable::plain;

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub(super) fn log(findings: &[Finding]) -> Value {
    let rules = Code::ALL.map(|code| {
        json!({
            "id": code.as_str(),
            "shortDescription": { "text": description(code) },
            "defaultConfiguration": { "level": level(code.default_severity()) },
        })
    });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "schemeflow", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": findings.iter().map(result).collect::<Vec<_>>(),
        }],
    })
}

fn result(finding: &Finding) -> Value {
    let related = finding.related.iter().enumerate().map(|(id, related)| {
        json!({ "id": id, "physicalLocation": location(&related.place), "message": message(&related.message) })
    });
    json!({
        "ruleId": finding.code,
        "ruleIndex": Code::ALL.iter().position(|code| code.as_str() == finding.code),
        "level": level(finding.severity),
        "message": message(&finding.message),
        "locations": [{ "physicalLocation": location(&finding.place) }],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// Even in plain text, SARIF reads `[a](b)` as a link and `{0}` as a placeholder.
fn message(text: &str) -> Value {
    let unlinked = plain(text).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({ "text": unlinked.replace('{', "{{").replace('}', "}}") })
}

fn location(place: &Place) -> Value {
    let relative =
        || utf8_percent_encode(&place.file.replace(std::path::MAIN_SEPARATOR, "/"), ESCAPED_IN_PATHS).to_string();
    let absolute =
        |uri: Url| uri.as_str().replace('[', "%5B").replace(']', "%5D").replace('|', "%7C").replace('^', "%5E");
    json!({
        "artifactLocation": { "uri": Url::from_file_path(Path::new(&place.file)).map_or_else(|()| relative(), absolute) },
        "region": { "startLine": place.line, "startColumn": place.column, "endLine": place.end.0, "endColumn": place.end.1 },
    })
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "note",
    }
}

fn description(code: Code) -> &'static str {
    match code {
        Code::SyntaxError => "The text cannot be read or expanded.",
        Code::UnboundVariable => "Nothing defines the name.",
        Code::UnreachableBranch => "The test is reached, and no run takes this arm.",
        Code::UnreachableCode => "No run reaches this code.",
        Code::PermissionDenied => "The permission test fails on every stack.",
        Code::PermissionMayBeDenied => "The permission test fails on some stack.",
        Code::WrongArity => "Every possible callee refuses this number of arguments.",
        Code::NotAProcedure => "No possible value of the operator is a procedure.",
        Code::WrongType => "The builtin refuses every possible value of the argument.",
        Code::CallAlwaysFails => "The procedure cannot finish with these arguments.",
        Code::UsedBeforeDefinition => "The variable is read before its definition has run.",
        Code::MissingArm => "The conditional can give no value where one is needed.",
        Code::UncaughtException => "No stack has a handler for this exception.",
        Code::NeverForced => "The value of this by-need argument is never needed.",
        Code::UnusedVariable => "Nothing refers to the variable.",
    }
}
