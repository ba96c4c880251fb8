//! `include`, and `load` of a file named by a literal.

use crate::expand::Absence;
use crate::expand::limits::{FUEL_PER_ADDED_DATUM, WhyUnexpanded};
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Meaning, Syntax, SyntaxShape};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Item, ScannedBody};
use crate::implementations::definitions_for_syntax;
use crate::source_map::FileId;
use crate::worlds::header::searched_paths;

impl<'a> Expander<'a> {
    /// The forms of all the files that `form` names.
    pub(in crate::expand::walk) fn include(
        &mut self,
        form: Form<'a>,
        folds_case: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a, &'a [Syntax<'a>]> {
        if form.operands().is_empty() {
            return Err(Malformed::shape(form));
        }
        let mut forms = Vec::new();
        for path in form.operands() {
            let included = self.included(form, path, folds_case, scope);
            forms.extend(included.inspect_err(|_| self.lose_sight(scope))?);
        }
        Ok(self.env.arena.alloc_slice_copy(&forms))
    }

    /// Takes an `eval-when` that runs with the program, and Guile's `include-from-path` or R6RS's customary
    /// `include/resolve` if its file can be found.
    pub(in crate::expand::walk) fn scan_foreign_splice(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> bool {
        let (folders, path) = match (self.env.head_word(form), form.operands()) {
            (Some("eval-when"), [phases, forms @ ..])
                if phases.children().iter().any(|it| self.env.word(it) == Some("load")) =>
            {
                self.nested(1, |this| this.scan_all(forms, scope, body));
                return true;
            }
            _ if let Some(forms) = self.definitions_for_syntax(form, scope) => {
                self.nested(1, |this| this.scan_all(forms, scope, body));
                return true;
            }
            (Some("include-from-path"), [path]) => (&[][..], path),
            (Some("include/resolve"), [folders, path]) => (folders.children(), path),
            _ => return false,
        };
        let Some(parts) =
            folders.iter().chain([path]).map(|part| self.core.string_of(part)).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let found = searched_paths(&parts).into_iter().find_map(|text| {
            let file = self.find_file(&text, path)?;
            self.included_file(file, &text, path, false, scope).ok()
        });
        found.map(|forms| self.nested(1, |this| this.scan_all(forms, scope, body))).is_some()
    }

    /// The definitions in a form that makes them for transformers, if it has nothing else and they hide no others.
    fn definitions_for_syntax(&mut self, form: Form<'a>, scope: ScopeId) -> Option<&'a [Syntax<'a>]> {
        let head = form.head().filter(|&it| matches!(self.env.meaning_of(it, scope), None | Some(Meaning::Unknown)))?;
        let arena = self.env.arena;
        let one = |items: &[Syntax<'a>]| {
            std::slice::from_ref(
                &*arena.alloc(Syntax::new(SyntaxShape::List(arena.alloc_slice_copy(items)), form.origin)),
            )
        };
        let forms = match self.env.word(head)? {
            "meta" => one(form.operands()),
            "define-for-syntax" => {
                let define = self.env.intern("define");
                one(&[&[*self.made_up(define, Some(form)).form], form.operands()].concat())
            }
            word => form.operands().get(definitions_for_syntax(word)?..)?,
        };
        let is_new_definition = |form: Form<'a>| {
            let name = form.operands().first().and_then(|target| target.head().unwrap_or(target).ident());
            let is_defined = |name| {
                self.env.resolve(name, scope).is_ok_and(|it| !self.env.is_standard(it) && !self.is_inherited(name, it))
            };
            matches!(form.head().and_then(|it| self.env.meaning_of(it, scope)), Some(Meaning::Keyword(it)) if it.defines())
                && !name.is_some_and(is_defined)
        };
        forms.iter().all(is_new_definition).then_some(forms)
    }

    /// `form` is the `include` or `load` that has `path`.
    fn included(
        &mut self,
        form: Form<'a>,
        path: Form<'a>,
        folds_case: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a, &'a [Syntax<'a>]> {
        let text = self.core.string_of(path).ok_or(Malformed::new(path, "expected the name of a file, as a string"))?;
        let text = String::from(text);
        match self.find_file(&text, path) {
            Some(file) => self.included_file(file, &text, path, folds_case, scope),
            None if self.is_for_run() => Err(Malformed::new(path, format!("cannot find the file {text:?}"))),
            None => {
                self.note_absent_file(form, path);
                Err(Malformed::unsupported(path))
            }
        }
    }

    fn find_file(&self, text: &str, path: Form<'a>) -> Option<FileId> {
        let site = path.origin.site()?;
        let from = self.file_of(path.text().unwrap_or(site));
        self.task.sources.file(from, text).or_else(|| self.task.sources.file(site.file, text))
    }

    fn included_file(
        &mut self,
        file: FileId,
        text: &str,
        path: Form<'a>,
        folds_case: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a, &'a [Syntax<'a>]> {
        if let Some(cycle) = self.cycle_through(path, file) {
            let message = format!("{text:?} includes itself");
            cycle.into_iter().for_each(|step| self.limit_error(step, message.clone()));
            return Err(Malformed::limit(path, message));
        }
        let is_repeat = self.modules.files.contains(&file);
        let forms = self.read_file(file, folds_case);
        if is_repeat && !forms.iter().all(|form| self.afford_copy(form)) {
            return Err(Malformed::limit(path, WhyUnexpanded::ProgramOutOfFuel.message()));
        }
        self.modules.included_by.insert(file, path);
        self.enter_file(file, self.env.top(scope));
        Ok(forms)
    }

    /// The paths that led from `file` to the file of `path`, if any did.
    fn cycle_through(&self, path: Form<'a>, file: FileId) -> Option<Vec<Form<'a>>> {
        let file_of = |path: Form<'a>| path.origin.site().map(|site| site.file);
        let chain =
            || std::iter::successors(Some(path), |&path| self.modules.included_by.get(&file_of(path)?).copied());
        chain().position(|step| file_of(step) == Some(file)).map(|last| chain().take(last + 1).collect())
    }

    /// Pays for expanding `form` once more.
    pub(in crate::expand::walk) fn afford_copy(&mut self, form: Form<'a>) -> bool {
        self.budget.spend(form.size as usize * FUEL_PER_ADDED_DATUM).is_ok()
    }

    /// Unless we have seen where the file should be, the run is left to look for it.
    fn refuse_absent_file(&mut self, form: Form<'a>, path: Form<'a>) -> bool {
        let (Some(site), Some(text)) = (path.origin.site(), self.core.string_of(path)) else { return false };
        let is_certain = self.task.sources.absent_file(self.file_of(site), text) == Absence::Certain;
        if is_certain {
            self.limit_error(form, format!("cannot find the file {text:?}"));
        }
        is_certain
    }

    /// Takes a top-level `(load "file")` as the forms of that file.
    pub(in crate::expand::walk) fn scan_load(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> bool {
        let Some([_, path]) =
            form.list().filter(|items| items.last().is_some_and(|path| self.core.string_of(path).is_some()))
        else {
            return false;
        };
        let file = self.core.string_of(path).and_then(|text| self.find_file(text, path));
        // In a group, loading a file again adds nothing that the analysis does not allow for.
        if self.world.group.is_some() && file.is_some_and(|file| self.has_read(file)) {
            return true;
        }
        if file.is_none() && self.is_input() {
            return self.refuse_absent_file(form, path);
        }
        match self.included(form, path, false, scope) {
            Ok(forms) => self.nested(1, |this| this.scan_all(forms, scope, body)),
            Err(malformed) => {
                self.report_limit(malformed);
                self.lose_sight(body.home);
                self.push_item(Item::UnseenCode, form, scope, body);
            }
        }
        true
    }
}
