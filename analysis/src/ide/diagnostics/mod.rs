//! Everything to report in a file: the reader's errors, the expander's problems and the flow findings.

mod allow;
mod context;
mod exports;
mod grant_fixes;
mod hidden_names;
mod import_fixes;
mod natives;
mod quick_fixes;
mod siblings;
mod unused_imports;

pub use context::FileWorld;
pub use quick_fixes::QuickFix;
use rustc_hash::FxHashSet;
use schemeflow_syntax::TextRange;

use self::allow::Allowances;
use crate::database::{Db, File, flow, installed, membership, source, units, workspace, worlds};
use crate::findings::{Finding, Fix};
use crate::ide::FileRange;
use crate::implementations::Quirks;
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
    pub(in crate::ide) moved_from: Option<Node>,
}

impl Diagnostic {
    /// With the code's default severity.
    fn new(code: Code, range: TextRange, message: String) -> Self {
        Self {
            code,
            severity: code.default_severity(),
            range,
            message,
            related: Vec::new(),
            fix: None,
            moved_from: None,
        }
    }
}

impl Snapshot {
    /// In order of position.
    pub fn diagnostics(&self, file: FileId) -> &[Diagnostic] {
        diagnostics(&self.db, self.db.file(file))
    }

    /// How many of a file's imports and loads could not be followed, whether or not that is reported.
    pub fn unfollowed(&self, file: FileId) -> usize {
        let roots = membership::roots(&self.db, self.db.file(file));
        common_findings(&self.db, roots, file).iter().filter(|finding| finding.code == Code::UnresolvedImport).count()
    }
}

/// A query of its own, so that an edit elsewhere needs none of this file's large results.
#[salsa::tracked(returns(deref))]
fn diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    if installed::is_installed(db, file) {
        return Vec::new();
    }
    let text = match source::text(db, file) {
        Ok(text) => text,
        Err(reason) => return vec![syntax_error(TextRange::default(), format!("this file is not analysed: {reason}"))],
    };
    // A hover on another thread needs this only after the expansion, so the two are made side by side.
    workspace::header(db, file);
    let roots = membership::roots(db, file);
    let own_units = || roots.iter().flat_map(|root| units::of_root(db, root.id(db)));
    let is_lenient =
        || own_units().map(|it| units::parts(db, it)).any(|it| it.is_lenient && it.files.contains(&file.id(db)));
    let is_accepted_space = |range: TextRange| {
        text.get(usize::from(range.start())..)
            .is_some_and(|rest| rest.starts_with(|it: char| it.is_whitespace() && !it.is_ascii()))
            && worlds::world(db, roots[0]).scheme.implementation.is_some_and(|own| own.has(Quirks::UNICODE_SPACES))
    };
    let errors = source::parse(db, file).errors().iter();
    let errors = errors.filter(|error| !(error.foreign && is_lenient() || is_accepted_space(error.range)));
    let mut all: Vec<Diagnostic> = errors.map(|error| syntax_error(error.range, error.message.clone())).collect();
    let findings = common_findings(db, roots, file.id(db)).into_iter().filter(|it| !is_reported_deeper(db, it));
    all.extend(findings.map(|finding| positioned(db, finding)));
    if worlds::is_other_language(db, file) {
        all.clear();
    }
    natives::spare_native_names(db, file, &mut all);
    siblings::name_definers(db, file, &mut all);
    hidden_names::explain_hidden_names(db, file, &mut all);
    all.extend(context::unknown_context(db, file));

    let Project { severities, not_exercised, .. } = workspace::project(db, file);
    let stated = |code: Code| {
        let own = severities.iter().find(|(own, _)| *own == code).map(|&(_, severity)| severity);
        own.or(code.is_optional().then_some(None))
    };
    let is_off = |code| stated(code) == Some(None);
    if !is_off(Code::UnusedImport)
        && !all.iter().any(|it| matches!(it.code, Code::SyntaxError | Code::UnboundVariable | Code::UnresolvedImport))
    {
        all.extend(unused_imports::unused_imports(db, file));
    }
    if !is_off(Code::UnusedExport) {
        all.extend(exports::unused_exports(db, file));
    }
    Allowances::of(source::parse(db, file)).apply(&mut all, is_off);
    all.retain_mut(|diagnostic| {
        let is_unexercised = diagnostic.code == Code::UnreachableBranch && diagnostic.severity == Severity::Hint;
        let severity = match (not_exercised.filter(|_| is_unexercised), stated(diagnostic.code)) {
            (_, Some(None)) => None,
            (Some(Severity::Hint), _) => Some(Severity::Hint),
            (raised, stated) => stated.flatten().or(raised).or(Some(diagnostic.severity)),
        };
        diagnostic.severity = severity.unwrap_or(diagnostic.severity);
        severity.is_some()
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

/// Whether a library or an included file that it fails through has the mistake by itself.
fn is_reported_deeper(db: &dyn Db, finding: &Finding) -> bool {
    finding.through.chunk_by(|one, other| one.file == other.file).any(|places| {
        let theirs = common_findings(db, membership::roots(db, db.file(places[0].file)), places[0].file);
        let is_as_grave = |it: &Finding| it.severity <= finding.severity.max(Severity::Warning) && !it.code.is_faded();
        theirs.iter().any(|it| is_as_grave(it) && places.contains(&it.first))
    })
}

fn syntax_error(range: TextRange, message: String) -> Diagnostic {
    Diagnostic::new(Code::SyntaxError, range, message)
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
        moved_from: finding.moved_from,
    }
}
