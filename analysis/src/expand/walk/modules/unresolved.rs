//! `unresolved-import`: libraries and files that are not found, and loads that are not followed.

use smol_str::SmolStr;

use crate::builtins::{BuiltinId, Kinds};
use crate::expand::Absence;
use crate::expand::malformed::finding_at;
use crate::expand::names::{BindingId, ScopeId};
use crate::expand::scopes::Form;
use crate::expand::walk::Expander;
use crate::findings::{Code, Finding, Fix, Severity};
use crate::implementations::{Implementation, Quirks};
use crate::worlds::is_loader;

impl<'a> Expander<'a> {
    pub(super) fn note_absent_library(&mut self, name: &[SmolStr], spec: Form<'a>) -> Option<Absence> {
        let missing = format!("cannot find the library ({})", name.join(" "));
        let site = spec.origin.site().filter(|_| !self.modules.is_surveying)?;
        if self.is_input() {
            self.limit_error(spec, missing);
            return None;
        }
        let absence = self.task.sources.absent_library(self.file_of(site), name);
        self.note_absence(missing, absence.clone(), "what it exports is unknown", spec, spec);
        Some(absence)
    }

    /// Notes a call of a builtin that a library which is not found may replace. None replaces the parts of a pair, and
    /// the standards let no two imports give one name.
    pub(in crate::expand::walk) fn note_replaceable(&mut self, call: Form<'a>, builtin: BuiltinId, scope: ScopeId) {
        let is_imported = || call.head().and_then(|it| self.env.bound_in(self.env.top(scope), it.ident()?)).is_some();
        if self.modules.has_wild_import
            && builtin.get().parameter(0) != Some(Kinds::PAIR)
            && (self.has_quirk(Quirks::NAMED_MODULES) || !is_imported())
        {
            let replaceable = &mut self.core.map.replaceable;
            replaceable.calls.extend(call.written());
            replaceable.operands.extend(call.operands().iter().filter_map(|operand| operand.written()));
        }
    }

    /// `form` is the `include`, `load` or `require` that has `path`.
    pub(super) fn note_absent_file(&mut self, form: Form<'a>, path: Form<'a>) {
        let (Some(site), Some(text)) = (path.origin.site(), self.core.string_of(path)) else { return };
        let absence = self.task.sources.absent_file(self.file_of(site), text);
        self.note_absence(format!("cannot find the file {text:?}"), absence, "what it defines is unknown", form, path);
    }

    /// Whether the program is to be run, and not only analysed.
    pub(super) fn is_for_run(&self) -> bool {
        self.implementation() == Some(Implementation::Schemeflow)
    }

    fn note_absence(&mut self, missing: String, absence: Absence, loss: &str, at: Form<'a>, name: Form<'a>) {
        let (severity, message, fix) = match absence {
            Absence::Near(near) => {
                let fix = name.written().map(|node| Fix::Replace(node, near.clone()));
                (Severity::Warning, format!("{missing}; did you mean {near}?"), fix)
            }
            Absence::Certain => (Severity::Warning, missing, None),
            Absence::Bundled | Absence::Unknown => {
                let whose =
                    if absence == Absence::Bundled { "if your Scheme has its source" } else { "if you have it" };
                let advice = format!("{whose}, add that folder to `library-paths`");
                (
                    Severity::Hint,
                    format!("{missing}, so {loss} and most missing names are not reported; {advice}"),
                    None,
                )
            }
        };
        let finding = finding_at(Code::UnresolvedImport, at, message).filter(|_| !self.context.is_broken);
        self.problems.extend(finding.map(|finding| Finding { severity, fix, ..finding }));
    }

    /// Notes a call of `operator` that loads a file, unless the group has that file.
    pub(in crate::expand::walk) fn note_late_load(&mut self, form: Form<'a>, operator: BindingId) {
        if !is_loader(&self.env.names.bindings[operator].name) || form.written().is_none() {
            return;
        }
        let Some((path, site)) = form.operands().first().zip(form.origin.site()) else { return };
        let file = self.core.string_of(path).map(|text| self.task.sources.file(site.file, text));
        let message = match (file, &self.world.group) {
            (Some(None), _) => return self.note_absent_file(form, path),
            (Some(Some(file)), Some(group)) if group.files.contains(&file) => return,
            (Some(Some(_)), _) => "this load is not followed, so the file's definitions are unknown here",
            (None, Some(_)) => {
                "the file's name is computed, so which files are loaded is a guess; `loaded-together` can say"
            }
            (None, None) => {
                "the file's name is computed, so what it defines is unknown; `loaded-together` can name the files"
            }
        };
        let finding = finding_at(Code::UnresolvedImport, form, message.to_owned());
        self.problems.extend(finding.map(|finding| Finding { severity: Severity::Hint, ..finding }));
    }
}
