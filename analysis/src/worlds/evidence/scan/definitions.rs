//! The names that a form defines.

use schemeflow_syntax::NodeId;
use smol_str::SmolStr;

use super::Scanner;

pub(super) fn is_variable_definer(word: &str) -> bool {
    let rest = word.strip_prefix("define").map(|rest| rest.trim_start_matches('*'));
    matches!(rest, Some("" | "-public" | "-integrable" | "-inlinable" | "-inline" | "-constant"))
}

pub(super) fn is_macro_definer(word: &str) -> bool {
    word.starts_with("define-syntax") || word.starts_with("defmacro") || word == "define-macro"
}

pub(super) fn is_record_definer(word: &str) -> bool {
    matches!(word, "define-record-type" | "define-structure" | "define-record" | "define-struct" | "define-type")
}

impl<'f> Scanner<'f> {
    /// The names that a form defines, if it is a definition that we know.
    pub(super) fn defined_by(&self, word: &str, operands: &[NodeId]) -> Option<Vec<SmolStr>> {
        let (&target, rest) = operands.split_first()?;
        let mut names = Vec::new();
        if is_variable_definer(word) || is_macro_definer(word) {
            names.extend(self.innermost(target));
        } else if word == "define-values" {
            self.symbols_in(target, &mut names);
        } else if is_record_definer(word) {
            self.record_names(word, self.innermost(target)?, target, rest, &mut names);
        } else {
            return None;
        }
        Some(names)
    }

    fn record_names(&self, word: &str, name: SmolStr, target: NodeId, rest: &[NodeId], names: &mut Vec<SmolStr>) {
        let has_clauses = rest.iter().any(|&it| self.headed(it).is_some_and(|(word, _)| word == "fields"));
        if let ("define-record-type", [maker, test, fields @ ..], false) = (word, rest, has_clauses) {
            let procedures = fields.iter().flat_map(|&field| self.children(field).skip(1));
            names.extend([*maker, *test].into_iter().chain(procedures).filter_map(|it| self.innermost(it)));
            return names.push(name);
        }
        let mut parts = Vec::new();
        self.symbols_in(target, names);
        rest.iter().for_each(|&part| self.symbols_in(part, &mut parts));
        names.extend([format!("make-{name}"), format!("{name}?")].map(SmolStr::from));
        for part in parts {
            let derived = [format!("{name}-{part}"), format!("set-{name}-{part}!"), format!("{name}-{part}-set!")];
            names.extend(derived.map(SmolStr::from));
            names.extend(part.starts_with(name.as_str()).then_some(part));
        }
    }

    /// The forms that stand at top level inside one that does.
    pub(super) fn spliced(&self, word: &str, operands: &'f [NodeId]) -> Option<Vec<NodeId>> {
        match word {
            "begin" => Some(operands.to_vec()),
            "eval-when" | "let-syntax" | "letrec-syntax" => Some(operands.get(1..)?.to_vec()),
            "cond-expand" => Some(operands.iter().flat_map(|&clause| self.children(clause).skip(1)).collect()),
            _ => None,
        }
    }

    pub(super) fn declare(&mut self, form: NodeId) {
        let Some((word, operands)) = self.headed(form) else { return };
        if let Some(names) = self.defined_by(&word, operands) {
            self.macros.extend(names.iter().filter(|_| is_macro_definer(&word)).cloned());
            self.may_define.extend(names.iter().filter(|_| is_record_definer(&word)).cloned());
            self.defines.extend(names);
        } else if let Some(inner) = self.spliced(&word, operands) {
            inner.into_iter().for_each(|form| self.declare(form));
        } else if matches!(word.as_str(), "if" | "when" | "unless") {
            operands.iter().for_each(|&form| self.declare(form));
        } else if let Some(name) =
            operands.first().filter(|_| word.starts_with("def")).and_then(|&it| self.innermost(it))
        {
            self.may_define.insert(name);
        }
    }
}
