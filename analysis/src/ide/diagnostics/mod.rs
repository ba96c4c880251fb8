//! Everything to report in a file: the reader's errors, the expander's problems and the flow findings.

mod allow;
mod import_fixes;
mod quick_fixes;
mod siblings;

pub use quick_fixes::QuickFix;
use rustc_hash::FxHashSet;
use schemeflow_syntax::TextRange;

use self::allow::Allowances;
use crate::database::{Db, File, flow, membership, source, units, workspace};
use crate::findings::{Finding, Fix};
use crate::ide::FileRange;
use crate::source_map::Node;
use crate::{Code, FileId, Project, Severity, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub range: TextRange,
    /// It may hold program text.
    pub message: String,
    pub related: Vec<(FileRange, String)>,
    pub(in crate::ide) fix: Option<Fix>,
}

impl Snapshot {
    /// In order of position.
    pub fn diagnostics(&self, file: FileId) -> &[Diagnostic] {
        diagnostics(&self.db, self.db.file(file))
    }
}

/// A query of its own, so that an edit elsewhere needs none of this file's large results.
#[salsa::tracked(returns(deref))]
fn diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    if let Err(reason) = source::text(db, file) {
        return vec![syntax_error(TextRange::default(), format!("this file is not analysed: {reason}"))];
    }
    let roots = membership::roots(db, file);
    let own_units = || roots.iter().flat_map(|root| units::of_root(db, root.id(db)));
    let is_foreign = || own_units().any(|unit| units::parts(db, unit).foreign_files.contains(&file.id(db)));
    let errors = source::parse(db, file).errors().iter().filter(|error| !(error.foreign && is_foreign()));
    let mut all: Vec<Diagnostic> = errors.map(|error| syntax_error(error.range, error.message.clone())).collect();
    all.extend(common_findings(db, roots, file.id(db)).into_iter().map(|finding| positioned(db, finding)));
    siblings::name_definers(db, file, &mut all);

    let allowances = Allowances::of(source::parse(db, file));
    let Project { severities, warns_of_unexercised, .. } = workspace::project(db, file);
    all.retain_mut(|diagnostic| {
        let configured = severities.iter().find(|(code, _)| *code == diagnostic.code);
        let is_unexercised = diagnostic.code == Code::UnreachableBranch && diagnostic.severity == Severity::Hint;
        let own = if is_unexercised { Severity::Warning } else { diagnostic.severity };
        let severity = configured.map_or(Some(own), |(_, severity)| *severity);
        let severity =
            severity.map(|severity| if is_unexercised && !warns_of_unexercised { Severity::Hint } else { severity });
        diagnostic.severity = severity.unwrap_or(diagnostic.severity);
        severity.is_some() && !allowances.cover(diagnostic)
    });
    all.sort_by_key(|diagnostic| (diagnostic.range.start(), diagnostic.code));
    all
}

/// The findings in `file` that hold in every program it is part of.
fn common_findings<'db>(db: &'db dyn Db, roots: &[File], file: FileId) -> Vec<&'db Finding> {
    let in_file =
        |root: &File| flow::verdict(db, *root).findings.iter().filter(move |finding| finding.first.file == file);
    // The expander and the flow analysis may both find that a clause never matches.
    let identity = |it: &'db Finding| (it.code, it.first, (it.code != Code::UnreachableBranch).then_some(&it.message));
    let mut seen = FxHashSet::default();
    let mut findings: Vec<&Finding> = in_file(&roots[0]).filter(|finding| seen.insert(identity(finding))).collect();
    for root in &roots[1..] {
        let also: FxHashSet<_> = in_file(root).map(|finding| (finding.code, finding.first)).collect();
        findings.retain(|finding| also.contains(&(finding.code, finding.first)));
    }
    findings
}

fn syntax_error(range: TextRange, message: String) -> Diagnostic {
    Diagnostic { code: Code::SyntaxError, severity: Severity::Error, range, message, related: Vec::new(), fix: None }
}

fn positioned(db: &dyn Db, finding: &Finding) -> Diagnostic {
    let place = |node: Node| FileRange { file: node.file, range: source::spans(db, db.file(node.file)).range(node.id) };
    let last = if finding.last.file == finding.first.file { finding.last } else { finding.first };
    Diagnostic {
        code: finding.code,
        severity: finding.severity,
        range: place(finding.first).range.cover(place(last).range),
        message: finding.message.clone(),
        related: finding.related.iter().map(|(node, message)| (place(*node), message.clone())).collect(),
        fix: finding.fix.clone(),
    }
}
