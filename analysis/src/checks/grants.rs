//! `ineffective-grant`.

use crate::expand::{Keyword, PermissionMention, slips};
use crate::facts::Facts;
use crate::findings::{Code, Finding, Fix};

/// The permissions that a program's own code grants, and that no test in it or its libraries asks for.
pub(crate) fn ineffective_grants<'m>(
    facts: &Facts,
    own: &[PermissionMention],
    all: impl Iterator<Item = &'m PermissionMention>,
) -> Vec<Finding> {
    let program = facts.program();
    if facts.closed().meets_unknown_code || !program.exports.is_empty() || !program.restarts.is_empty() {
        return Vec::new();
    }
    let asked: Vec<_> = all.filter(|mention| mention.keyword == Keyword::Test).map(|mention| &mention.name).collect();
    let unasked = own.iter().filter(|mention| mention.keyword == Keyword::Grant && !asked.contains(&&mention.name));
    let finding = |PermissionMention { node, name, .. }: &PermissionMention| {
        let near = asked.iter().filter_map(|&other| Some((slips(name, other)?, other))).min().map(|(_, other)| other);
        let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        let message = format!("no test asks for `{name}`, so granting it does nothing{hint}");
        Finding { fix: near.cloned().map(Fix::Rename), ..Finding::new(Code::IneffectiveGrant, *node, message) }
    };
    unasked.map(finding).collect()
}
