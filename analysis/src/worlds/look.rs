//! What a Guile module seems to export, for an importer that cannot wait for its interface.

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Datum, Forms, NodeId};
use smol_str::SmolStr;

use super::header::headed;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Look {
    /// The word that each top-level form starts with, once. It is empty for a form that starts with none.
    pub(crate) heads: Vec<SmolStr>,
    pub(crate) exports: Vec<SeemingExport>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct SeemingExport {
    pub(crate) name: SmolStr,
    pub(crate) node: NodeId,
    /// The form that seems to define it, and the name in that.
    pub(crate) definition: Option<(NodeId, NodeId)>,
    /// It is no macro.
    pub(crate) is_value: bool,
}

pub(crate) fn is_export_option(option: &str) -> bool {
    matches!(
        option,
        "export" | "export-syntax" | "replace" | "re-export" | "re-export-syntax" | "re-export-and-replace"
    )
}

pub(crate) fn look(forms: &Forms) -> Look {
    let (mut heads, mut exported, mut definitions) = (Vec::new(), Vec::new(), FxHashMap::default());
    let outside = |&spec: &NodeId| match forms.get(spec) {
        Datum::Dotted(_, last) => *last,
        _ => forms.items(spec).last().copied().unwrap_or(spec),
    };
    let lists_exports = |option: NodeId| match forms.get(option) {
        Datum::Keyword(word) => is_export_option(word),
        Datum::Symbol(word) => word.strip_prefix(':').is_some_and(is_export_option),
        _ => false,
    };
    for &form in forms.top_level() {
        let (head, operands) = headed(forms, form).unwrap_or_default();
        heads.push(SmolStr::new(head));
        let target = operands.first().filter(|_| head.starts_with("def") && head != "define-module");
        let defined = target.map(|&target| forms.items(target).first().copied().unwrap_or(target));
        if let Some((node, name)) = defined.and_then(|node| Some((node, forms.symbol(node)?))) {
            definitions.entry(name).or_insert((form, node, head));
        }
        match head {
            "define-module" => {
                let lists = operands.windows(2).filter(|pair| lists_exports(pair[0]));
                exported.extend(lists.flat_map(|pair| forms.items(pair[1])).map(outside));
            }
            "export" | "export!" | "re-export" => exported.extend(operands.iter().map(outside)),
            "define-public" | "define*-public" => exported.extend(defined),
            _ => {}
        }
    }
    heads.sort_unstable();
    heads.dedup();
    let export = |node: NodeId| {
        let name = forms.symbol(node)?;
        let found = definitions.get(name);
        let is_value =
            found.is_some_and(|it| matches!(it.2, "define" | "define*" | "define-public" | "define*-public"));
        Some(SeemingExport { name: name.clone(), node, definition: found.map(|it| (it.0, it.1)), is_value })
    };
    Look { heads, exports: exported.into_iter().filter_map(export).collect() }
}
