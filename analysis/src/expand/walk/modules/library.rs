//! R7RS's `define-library` and R6RS's `library`.

use smol_str::ToSmolStr;

use crate::core::Constant;
use crate::expand::interface::UnitId;
use crate::expand::keyword::Keyword;
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{Alias, BindingId, BindingKind, Names, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Meaning, Name, Syntax};
use crate::expand::walk::body::{Item, ScannedBody};
use crate::expand::walk::{Expander, FormContext};
use crate::source_map::Node;
use crate::worlds::header::{LibraryName, library_forms, name_of_word};

/// A library whose declarations are being read.
pub(super) struct OpenLibrary<'a> {
    pub(super) body: ScannedBody<'a>,
    /// Each export's own name, and its outside name if that differs.
    exports: Vec<(Name<'a>, Option<Name<'a>>)>,
    /// Imports apply to the whole body, wherever they stand, so its forms wait for them.
    pub(super) contents: Vec<Content<'a>>,
    pub(super) is_partial: bool,
}

pub(super) enum Content<'a> {
    Forms(&'a [Syntax<'a>], FormContext),
    Unseen(Form<'a>),
}

impl<'a> Expander<'a> {
    pub(super) fn library_name(&self, form: Option<Form<'a>>) -> Option<LibraryName> {
        let parts = form?.list()?;
        // A list after the parts is an R6RS version.
        let parts =
            parts.iter().take_while(|part| part.list().is_none()).map(|part| match self.core.constant_of(part) {
                Some(Constant::Number(number)) => Some(number.to_smolstr()),
                _ => self.env.word(part).map(Into::into),
            });
        parts.collect::<Option<LibraryName>>().filter(|name| !name.is_empty())
    }

    /// A library's name, or the one word by which CHICKEN may know it.
    pub(super) fn module_name(&self, form: Form<'a>) -> Option<LibraryName> {
        self.env.word(form).map(name_of_word).or_else(|| self.library_name(Some(form)))
    }

    /// Lets this unit's imports find a library that it defines.
    pub(super) fn declare_library(&mut self, form: Form<'a>) -> Option<UnitId> {
        let Node { file, id } = form
            .written()
            .filter(|_| matches!(self.env.head_word(form), Some("define-library" | "library" | "module")))?;
        let numbers = self.modules.library_numbers.entry(file).or_insert_with(|| {
            library_forms(&self.task.sources.forms(file)).into_iter().map(|library| library.id).collect()
        });
        let unit = UnitId { file, library: Some(numbers.binary_search(&id).ok()? as u32) };
        let name = self.module_name(form.operands().first()?)?;
        self.modules.declared.entry(name).or_insert(unit);
        Some(unit)
    }

    pub(super) fn walk_library(&mut self) {
        let Some(form) = self.read_library() else {
            self.env.new_top_level(None, Dialect::Importing);
            return;
        };
        self.within(FormContext { is_broken: form.is_broken, ..FormContext::default() }, |this| {
            let draft = this.draft(form);
            this.expand_library(draft);
        });
    }

    /// The libraries that this one imports.
    pub(in crate::expand::walk) fn survey_library(mut self) -> Vec<UnitId> {
        self.modules.is_surveying = true;
        self.modules.abridges = Some(|word| word.starts_with("define") && word != "define-library");
        let contents = self.read_library().map(|form| self.draft(form).contents).unwrap_or_default();
        for content in contents {
            // Some implementations let imports stand among the definitions.
            let Content::Forms(forms, _) = content else { continue };
            self.survey_imports(forms);
        }
        self.modules.into_inner().imports.into_iter().collect()
    }

    fn survey_imports(&mut self, forms: &'a [Syntax<'a>]) {
        let mut pending: Vec<Form<'a>> = forms.iter().rev().collect();
        while let Some(form) = pending.pop() {
            match self.env.head_word(form) {
                Some("import" | "use" | "require-extension") => self.import(form, Names::ROOT),
                Some("cond-expand") => {
                    let choices = self.cond_expand(form, Names::ROOT).unwrap_or_default();
                    pending.extend(choices.iter().flat_map(|choice| choice.forms).rev());
                }
                _ => {}
            }
        }
    }

    /// Reads the library's declarations.
    fn draft(&mut self, form: Form<'a>) -> OpenLibrary<'a> {
        let top = self.env.new_top_level(Some(form), Dialect::Importing);
        let mut draft = OpenLibrary {
            body: ScannedBody::with_options(top),
            exports: Vec::new(),
            contents: Vec::new(),
            is_partial: form.is_broken,
        };
        let mut declarations = &form.operands()[1..];
        self.note_keyword_like(form);
        if self.env.head_word(form) == Some("module") {
            self.chicken_module(form, &mut draft);
            return draft;
        }
        self.modules.is_standard_library = true;
        if self.env.head_word(form) == Some("library") {
            self.modules.is_r6rs = true;
            self.turn_foreign(top);
            let count = declarations
                .iter()
                .take_while(|form| matches!(self.env.head_word(form), Some("import" | "export")))
                .count();
            draft.contents.push(Content::Forms(&declarations[count..], self.context));
            declarations = &declarations[..count];
        }
        self.declarations(declarations, &mut draft);
        draft
    }

    fn expand_library(&mut self, mut draft: OpenLibrary<'a>) {
        let top = draft.body.home;
        // A library that imports no `define` has its implementation's names, if its world allows for that.
        let define = self.env.intern("define");
        let lacks_base = self.env.bound_in(top, define).is_none() && !draft.contents.is_empty();
        if lacks_base && self.world.scheme.dialect == Dialect::Foreign {
            self.turn_foreign(top);
            self.assume_core(top);
            // The imports of a CHICKEN module are among its forms, and yet to come.
            self.env.scopes[top].is_open |= self.modules.is_standard_library;
        }
        for content in draft.contents {
            match content {
                Content::Forms(forms, context) => {
                    self.within(context, |this| this.scan_all(forms, top, &mut draft.body))
                }
                Content::Unseen(form) => {
                    self.lose_sight(top);
                    self.push_item(Item::UnseenCode, form, top, &mut draft.body);
                }
            }
        }
        self.finish_top_level(draft.body);
        self.modules.is_partial = draft.is_partial || self.modules.may_export_more && !self.has_fixed_names();
        self.open_to_world(top);
        self.check_exports(&draft.exports, top);
        for (inside, outside) in draft.exports {
            let binding = self.export(inside, outside, top);
            self.modules.exports.push((self.env.symbol(outside.unwrap_or(inside).ident), binding));
            self.open(inside, top);
        }
        self.finish_module(top);
    }

    pub(super) fn export(&mut self, inside: Name<'a>, outside: Option<Name<'a>>, top: ScopeId) -> BindingId {
        let binding = match self.env.resolve(inside.ident, top) {
            Ok(binding) => {
                self.env.occurs(inside.form, binding, Role::Use);
                binding
            }
            Err(unbound) => {
                self.unbound_export(inside, unbound, top);
                self.env.new_binding(self.env.name(inside.ident), BindingKind::Unknown, Meaning::Unknown)
            }
        };
        let exported = outside.map_or(binding, |name| {
            self.env.new_alias(self.env.name(name.ident), Some(name.form), Alias::Renamed(binding))
        });
        self.env.names.exports.extend(outside.unwrap_or(inside).form.written().map(|node| (node, exported)));
        exported
    }

    fn declarations(&mut self, forms: &'a [Syntax<'a>], draft: &mut OpenLibrary<'a>) {
        let top = draft.body.home;
        for form in forms {
            self.note_keyword_like(form);
            if self.context.is_guessed {
                self.mark_guessed(form);
            }
            if let Err(malformed) = self.nested(1, |this| this.declaration(form, draft)) {
                let keyword = if self.env.head_word(form) == Some("cond-expand") {
                    Keyword::CondExpand
                } else {
                    Keyword::Include
                };
                self.report_malformed(keyword, form, malformed, top);
                draft.is_partial = true;
                draft.contents.push(Content::Unseen(form));
            }
        }
    }

    fn declaration(&mut self, form: Form<'a>, draft: &mut OpenLibrary<'a>) -> OrMalformed<'a, ()> {
        let top = draft.body.home;
        self.expect_depth(form, DEPTH_LIMIT / 2)?;
        match self.env.head_word(form).unwrap_or_default() {
            "export" => form.operands().iter().try_for_each(|spec| self.export_spec(spec, draft))?,
            "import" => self.import(form, top),
            "begin" => draft.contents.push(Content::Forms(form.operands(), self.context)),
            word @ ("include" | "include-ci") => {
                draft.contents.push(Content::Forms(self.include(form, word == "include-ci", top)?, self.context));
            }
            "include-library-declarations" => {
                let included = self.include(form, false, top)?;
                self.declarations(included, draft);
            }
            "cond-expand" => {
                for choice in self.cond_expand(form, top)? {
                    self.within(choice.context(self.context), |this| this.declarations(choice.forms, draft));
                }
            }
            // Some implementations let definitions stand here.
            word if word.starts_with("define") => {
                draft.contents.push(Content::Forms(std::slice::from_ref(form), self.context))
            }
            "" => {
                return Err(Malformed::new(
                    form,
                    "expected a library declaration, such as (export ...) or (begin ...)",
                ));
            }
            _ => return Err(Malformed::unsupported(form)),
        }
        Ok(())
    }

    fn export_spec(&mut self, spec: Form<'a>, draft: &mut OpenLibrary<'a>) -> OrMalformed<'a, ()> {
        let renaming = |pair: &'a [Syntax<'a>]| match pair {
            [inside, outside] => Ok((expect_name(inside)?, Some(expect_name(outside)?))),
            _ => Err(Malformed::new(spec, "expected a name, or (rename inside outside)")),
        };
        match (self.env.head_word(spec), spec.operands()) {
            (Some("rename"), pairs) if pairs.iter().all(|pair| pair.list().is_some()) => {
                for pair in pairs {
                    draft.exports.push(renaming(pair.children())?);
                }
            }
            (Some("rename"), pair) => draft.exports.push(renaming(pair)?),
            _ => draft.exports.push((expect_name(spec)?, None)),
        }
        Ok(())
    }
}
