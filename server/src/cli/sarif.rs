//! Findings as a SARIF 2.1.0 log.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use schemeflow_analysis::{Code, Severity};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::check::PlacedFinding;
use super::input::FilePlace;
use crate::printable::plain;

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub(super) fn log(findings: &[PlacedFinding]) -> Value {
    let rules = Code::ALL.map(|code| {
        json!({
            "id": code.as_str(),
            "shortDescription": { "text": description(code) },
            "fullDescription": { "text": format!("{} {}", description(code), advice(code)) },
            "help": { "text": format!("{} {}", advice(code), silencing(code)) },
            "defaultConfiguration": { "level": level(code.default_severity()), "enabled": !code.is_optional() },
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

fn result(finding: &PlacedFinding) -> Value {
    let related = finding.related.iter().enumerate().map(|(id, related)| {
        json!({ "id": id, "physicalLocation": location(&related.place), "message": { "text": escaped(&related.message) } })
    });
    // GitHub shows a related location only if the message links to it.
    let links =
        finding.related.iter().enumerate().map(|(id, related)| format!("\n[{}]({id})", escaped(&related.message)));
    json!({
        "ruleId": finding.code,
        "ruleIndex": Code::ALL.iter().position(|code| code.as_str() == finding.code),
        "level": level(finding.severity),
        "message": { "text": escaped(&finding.message) + &links.collect::<String>() },
        "locations": [{ "physicalLocation": location(&finding.place) }],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// Even in plain text, SARIF reads `[a](b)` as a link and `{0}` as a placeholder.
fn escaped(text: &str) -> String {
    let unlinked = plain(text).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    unlinked.replace('{', "{{").replace('}', "}}")
}

/// Code scanning wants paths from the root of the repository being checked, which may hold others.
fn in_repository(path: &Path) -> Option<&Path> {
    let root_of = |path: &Path| path.ancestors().find(|folder| folder.join(".git").exists()).map(Path::to_owned);
    let working =
        std::env::current_dir().ok().and_then(|folder| root_of(&folder)).filter(|root| path.starts_with(root));
    path.strip_prefix(working.or_else(|| root_of(path).filter(|_| path.is_absolute()))?).ok()
}

fn location(place: &FilePlace) -> Value {
    let path = in_repository(&place.path).unwrap_or(Path::new(&place.file));
    let slashed = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let relative = || utf8_percent_encode(&slashed, ESCAPED_IN_PATHS).to_string();
    let absolute =
        |uri: Url| uri.as_str().replace('[', "%5B").replace(']', "%5D").replace('|', "%7C").replace('^', "%5E");
    json!({
        "artifactLocation": { "uri": Url::from_file_path(path).map_or_else(|()| relative(), absolute) },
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
        Code::WrongType => "The callee refuses every possible value of the argument.",
        Code::CallAlwaysFails => "The procedure cannot finish with these arguments.",
        Code::UsedBeforeDefinition => "The variable is read before its definition has run.",
        Code::UnresolvedImport => "A library or file is not found, or a load is not followed.",
        Code::UnknownContext => "The file is taken for a fragment, a hosted script or data.",
        Code::MissingArm => "The conditional can give no value where one is needed.",
        Code::UncaughtException => "No stack has a handler for this exception.",
        Code::IneffectiveGrant => "No test asks for the permission that is granted.",
        Code::NeverForced => "The value of this by-need argument is never needed.",
        Code::UnusedVariable => "Nothing refers to the variable.",
        Code::DuplicateDefinition => "One body, library or R6RS program defines the name twice.",
        Code::MisplacedDefinition => "A definition stands where the Scheme allows none.",
        Code::ConflictingImport => "Two imports give one name different meanings.",
        Code::AssignedImport => "A variable that libraries share is assigned.",
        Code::DiscardedValue => "The expression has no effect, and its value is thrown away.",
        Code::LiteralChanged => "The call changes a literal constant.",
        Code::EqOnString => "A new string is compared by identity.",
        Code::HandlerReturns => "The handler returns from an error that cannot be continued.",
        Code::PossiblyFalse => "The #f of a failed lookup may reach something that refuses it.",
        Code::UnusedExport => "Nothing in the project uses the exported name.",
        Code::UnusedImport => "Nothing uses the import, and loading it has no effect.",
        Code::UnusedAllow => "The allow comment silences nothing.",
    }
}

fn advice(code: Code) -> &'static str {
    match code {
        Code::SyntaxError => "Mend the parentheses, or the shape of the form that the message names.",
        Code::UnboundVariable => "Check the spelling, or define, import or load the name.",
        Code::UnreachableBranch => {
            "Follow the related locations to the test's value, then mend the test or remove the arm."
        }
        Code::UnreachableCode => "See why the code before it never returns, or remove it.",
        Code::PermissionDenied | Code::PermissionMayBeDenied => {
            "The related locations show the frame that denies the permission, and the calls that lead here."
        }
        Code::WrongArity => "Compare the call with the parameters of its callees.",
        Code::NotAProcedure => "Look for an extra pair of parentheses, or a missing quote.",
        Code::WrongType => "Pass a value of the kind that the message names, or test for it first.",
        Code::CallAlwaysFails => "The related locations lead to the place that fails.",
        Code::UsedBeforeDefinition => "Move the definition before its use, or put the use inside a procedure.",
        Code::UnresolvedImport => "Check the spelling, or say where the code is with library-paths or loaded-together.",
        Code::UnknownContext => "Say how the file is run, with implementation, loaded-together or globals.",
        Code::MissingArm => "Add the other arm.",
        Code::UncaughtException => "Put a handler, such as guard, around the call.",
        Code::IneffectiveGrant => "Correct the name of the permission, or remove it.",
        Code::NeverForced => "Use the value, or remove the argument.",
        Code::UnusedVariable => "Remove the variable, or start its name with an underscore.",
        Code::DuplicateDefinition => "Rename or remove one of the definitions. To change a variable, use set!.",
        Code::MisplacedDefinition => "Move the definition to the start of a body, or use let.",
        Code::ConflictingImport => "Leave the name out of one import with except, or use rename or prefix.",
        Code::AssignedImport => "Keep the variable private, and export a procedure that changes it.",
        Code::DiscardedValue => "Use the value, or look for a misplaced parenthesis.",
        Code::LiteralChanged => "Make the data with list, vector or string-copy instead.",
        Code::EqOnString => "Compare with equal? or string=?, and search with member or assoc.",
        Code::HandlerReturns => "Use guard, or leave the handler through a continuation.",
        Code::PossiblyFalse => "Test the result before using it.",
        Code::UnusedExport => "Remove the name from the exports.",
        Code::UnusedImport => "Remove the import.",
        Code::UnusedAllow => "Remove the comment, or correct its code.",
    }
}

fn silencing(code: Code) -> String {
    match code {
        Code::SyntaxError => "Other top-level forms are still checked.".to_owned(),
        _ => format!("If the code is meant so, put the comment `;; schemeflow: allow {}` before it.", code.as_str()),
    }
}
