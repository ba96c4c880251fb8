//! Names that a program lacks only in code that nothing calls. Several have one cause: that code is not finished.

use crate::core::ExprId;
use crate::facts::Facts;
use crate::findings::{Code, Finding, Severity};
use crate::source_map::{Node, SourceMap};

/// With fewer such uses, each may be a slip of its own, unless they are of one name.
const MIN_GROUPED_USES: usize = 3;

/// Leaves the first a warning that links to the others, and makes those information.
pub(crate) fn group_missing_names(findings: &mut [Finding], facts: &Facts, map: &SourceMap) {
    let is_missing =
        |it: &&mut Finding| (it.code, it.severity, &it.fix) == (Code::UnboundVariable, Severity::Warning, &None);
    let mut missing: Vec<&mut Finding> = findings.iter_mut().filter(is_missing).collect();
    if missing.len() < 2 {
        return;
    }
    let mut sites: Vec<(Node, ExprId)> =
        map.exprs.iter().filter_map(|(id, origin)| Some((origin.site()?, id))).collect();
    sites.sort_unstable();
    // An operator that is unbound has no expression, but the form that it starts has.
    missing.retain(|finding| {
        let before = &sites[..sites.partition_point(|&(site, _)| site <= finding.first)];
        let nearest = before.iter().rev().take_while(|(site, _)| Some(site) == before.last().map(|(last, _)| last));
        !before.is_empty() && !nearest.into_iter().any(|&(_, expr)| facts.closed().reaches(expr))
    });
    missing.sort_by_key(|finding| finding.first);
    let is_one_name = matches!(&missing[..], [first, second] if first.message == second.message);
    let has_one_cause = is_one_name || missing.len() >= MIN_GROUPED_USES;
    let Some((first, others)) = missing.split_first_mut().filter(|_| has_one_cause) else { return };
    for other in others.iter_mut() {
        other.severity = Severity::Information;
        first.related.push((other.first, other.message.clone()));
    }
    if !is_one_name {
        first.message += &format!(", and code that nothing calls has {} more uses of missing names", others.len());
    }
}
