//! Edits that answer a diagnostic.

use schemeflow_syntax::{Revision, apply, closers, removal, replacement, write_symbol};

use super::Diagnostic;
use crate::core::Expr;
use crate::database::units::UnitProvider;
use crate::expand::{BindingKind, Keyword, Names, Units};
use crate::findings::Fix;
use crate::ide::{FilePosition, TextEdit};
use crate::source_map::{Node, Origin};
use crate::{Code, FileId, Snapshot};

#[derive(Debug, PartialEq, Eq)]
pub struct QuickFix {
    pub title: String,
    pub file: FileId,
    /// In order of position.
    pub edits: Vec<TextEdit>,
    /// It mends the code, where the others only silence the report or take a decision.
    pub is_preferred: bool,
}

impl QuickFix {
    pub(super) fn new(title: String, file: FileId, edit: TextEdit, is_preferred: bool) -> Self {
        Self { title, file, edits: vec![edit], is_preferred }
    }
}

impl Snapshot {
    pub fn quick_fixes(&self, file: FileId, diagnostic: &Diagnostic) -> Vec<QuickFix> {
        let mend = diagnostic.fix.as_ref().and_then(|fix| self.mend(file, diagnostic, fix));
        let mend = mend.or_else(|| self.unplanned_mend(file, diagnostic));
        let mend = mend.map(|(title, edit)| QuickFix::new(title, file, edit, true));
        let allow = (!matches!(diagnostic.code, Code::SyntaxError | Code::UnusedAllow)).then(|| {
            QuickFix::new(
                format!("Allow {} here", diagnostic.code.as_str()),
                file,
                self.allow_edit(file, diagnostic),
                false,
            )
        });
        self.import_fixes(file, diagnostic)
            .into_iter()
            .chain(self.load_fixes(file, diagnostic))
            .chain(mend)
            .chain(self.grant_fixes(diagnostic))
            .chain(allow)
            .filter(|fix| !self.is_installed(fix.file))
            .collect()
    }

    /// The fixes that take too long to work out with every diagnostic.
    fn unplanned_mend(&self, file: FileId, diagnostic: &Diagnostic) -> Option<(String, TextEdit)> {
        let (text, offset) = (self.text(file), diagnostic.range.start());
        match diagnostic.code {
            Code::UnusedVariable => {
                let edit = self.binding_removal(FilePosition { file, offset })?;
                Some((format!("Remove {}", &text[diagnostic.range]), edit))
            }
            Code::SyntaxError => {
                let closed = apply(text, &closers(self.parse(file), offset)?);
                Some(("Close the form where its indentation ends".to_owned(), TextEdit::between(text, &closed)))
            }
            _ => None,
        }
    }

    /// The same edit, with the lines that it writes or moves indented.
    fn laid_out(&self, file: FileId, edit: TextEdit) -> TextEdit {
        TextEdit::between(
            self.text(file),
            &Revision::of(self.parse(file)).edited(&[edit]).laid_out(&self.headers(file)),
        )
    }

    fn mend(&self, file: FileId, diagnostic: &Diagnostic, fix: &Fix) -> Option<(String, TextEdit)> {
        match fix {
            Fix::ReplaceWithLiveArm { conditional, test, live, keep_test } => {
                let edit = self.live_arm_edit(file, *conditional, keep_test.then_some(*test), *live)?;
                Some(("Replace the conditional by its live arm".to_owned(), self.laid_out(file, edit)))
            }
            Fix::Remove(first, last) => {
                let edit = removal(self.parse(file), self.range(*first).range.cover(self.range(*last).range), &[]);
                Some(("Remove this import".to_owned(), edit))
            }
            Fix::Rename(name) => {
                let text = write_symbol(name);
                Some((format!("Change to {text}"), TextEdit { range: diagnostic.range, text }))
            }
            Fix::Replace(node, text) => {
                let edit = TextEdit { range: self.range(*node).range, text: text.clone() };
                (node.file == file).then(|| (format!("Change to {text}"), self.laid_out(file, edit)))
            }
            Fix::Import(_) | Fix::Load(_) | Fix::Grant(_) => None,
        }
    }

    fn live_arm_edit(&self, file: FileId, form: Node, kept_test: Option<Node>, live: Option<Node>) -> Option<TextEdit> {
        if [Some(form), kept_test, live].into_iter().flatten().any(|node| node.file != file) {
            return None;
        }
        // A macro may also quote its operand, or take it apart.
        let mut around = std::iter::successors(self.parent(form), |&outer| self.parent(outer));
        let is_macro_use =
            |outer| self.operator_kind(outer).is_some_and(|it| matches!(it, BindingKind::Macro | BindingKind::Unknown));
        let lacks_begin = kept_test.is_some() && !self.means(form, "begin", Keyword::Begin);
        if around.any(is_macro_use) || lacks_begin || live.is_some_and(|live| self.would_splice(live)) {
            return None;
        }
        let source = |node: Node| &self.text(file)[self.range(node).range];
        let is_discarded = self.parent(form).is_none() && self.roots(file) == [file] || self.is_statement(form);
        let is_if = self.operator_kind(form) == Some(BindingKind::Keyword(Keyword::If));
        let conditional = if is_if { source(self.head(form)?) } else { "if" };
        if live.is_none() && !is_discarded && !is_if && !self.means(form, "if", Keyword::If) {
            return None;
        }
        let range = self.range(form).range;
        let text = match (kept_test, live) {
            (None, Some(live)) => source(live).to_owned(),
            (Some(test), Some(live)) => format!("(begin {} {})", source(test), source(live)),
            (None, None) if is_discarded => return Some(removal(self.parse(file), range, &[])),
            (Some(test), None) if is_discarded => source(test).to_owned(),
            // Something may use the form's value, which is unspecified.
            (None, None) => format!("({conditional} #f #f)"),
            (Some(test), None) => format!("(begin {} ({conditional} #f #f))", source(test)),
        };
        let kept: Vec<_> = kept_test.into_iter().chain(live).map(|node| self.range(node).range).collect();
        Some(replacement(self.parse(file), range, &text, &kept))
    }

    /// Whether another form follows it in a body, so that its value is of no use.
    fn is_statement(&self, form: Node) -> bool {
        let is_followed = self.parent(form).is_some_and(|body| self.items(body).last() != Some(&form));
        let mut units = self.units_of(form.file).into_iter().map(|unit| UnitProvider(&self.db).unit(unit));
        is_followed
            && units.any(|unit| {
                unit.program.exprs.iter().any(|(_, expr)| match expr {
                    Expr::Sequence(items) => {
                        items.iter().rev().skip(1).any(|&it| unit.map.exprs[it] == Origin::Written(form))
                    }
                    _ => false,
                })
            })
    }

    fn operator_kind(&self, form: Node) -> Option<BindingKind> {
        self.kind_at(self.head(form).filter(|&head| self.symbol_at(head).is_some())?)
    }

    /// Whether its definitions, which are its own in an arm, would join those of a body.
    fn would_splice(&self, arm: Node) -> bool {
        let splices = matches!(
            self.operator_kind(arm),
            Some(BindingKind::Macro | BindingKind::Keyword(Keyword::Begin | Keyword::CondExpand | Keyword::Include))
        );
        let defines = |names: &Names| {
            let own = names.scopes.iter().filter(|(_, scope)| scope.form == Some(arm));
            own.flat_map(|(_, scope)| &scope.bindings).any(|&id| names.bindings[id].definition.is_some())
        };
        splices && self.units_of(arm.file).into_iter().any(|unit| defines(self.names(unit)))
    }

    pub(super) fn means(&self, at: Node, word: &str, keyword: Keyword) -> bool {
        self.visible_at(at)
            .find(|binding| binding.name == word)
            .is_some_and(|it| it.kind == BindingKind::Keyword(keyword))
    }
}
