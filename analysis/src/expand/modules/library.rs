//! R7RS's `define-library` and R6RS's `library`.

use std::rc::Rc;

use smol_str::ToSmolStr;

use super::LibraryName;
use crate::core::Constant;
use crate::expand::body::{Body, Item};
use crate::expand::expander::Context;
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::names::Alias;
use crate::expand::problems::{Expanded, Malformed};
use crate::expand::scope::{Dialect, Ident, Meaning, Name};
use crate::expand::syntax::{Form, Syntax};
use crate::expand::{BindingId, BindingKind, Expander, Keyword, Role, ScopeId};

pub(super) enum LibraryState<'a> {
    Expanding,
    Done(Rc<Exports<'a>>),
}

#[derive(Default)]
pub(super) struct Exports<'a> {
    pub(super) names: Vec<(Ident, BindingId)>,
    /// The library's own name for each export, and its scope.
    pub(super) specs: Vec<(Name<'a>, ScopeId)>,
    /// It may export more than we can see.
    pub(super) is_partial: bool,
}

/// A library whose declarations are being read.
struct Draft<'a> {
    body: Body<'a>,
    /// Each export's own name, and its outside name if that differs.
    exports: Vec<(Name<'a>, Option<Name<'a>>)>,
    /// Imports apply to the whole body, wherever they stand, so its forms wait for them.
    contents: Vec<Content<'a>>,
    is_partial: bool,
}

enum Content<'a> {
    Forms(&'a [Syntax<'a>]),
    Unseen(Form<'a>),
}

impl<'a> Expander<'a> {
    pub(super) fn library_name(&self, form: Option<Form<'a>>) -> Option<LibraryName> {
        let parts = form?.list()?;
        // A list after the parts is an R6RS version.
        let parts = parts.iter().take_while(|part| part.list().is_none()).map(|part| match self.constant_of(part) {
            Some(Constant::Number(number)) => Some(number.to_smolstr()),
            _ => self.word(part).map(Into::into),
        });
        parts.collect::<Option<LibraryName>>().filter(|name| !name.is_empty())
    }

    pub(super) fn declare_library(&mut self, form: Form<'a>) {
        if matches!(self.head_word(form), Some("define-library" | "library"))
            && let Some(name) = self.library_name(form.operands().first())
        {
            self.modules.declared.entry(name).or_insert(form);
        }
    }

    /// Expands a library if that has not been done. Gives nothing while it is being done.
    pub(super) fn library(&mut self, form: Form<'a>) -> Option<Rc<Exports<'a>>> {
        let site = form.origin.site()?;
        match self.modules.states.get(&site) {
            Some(LibraryState::Expanding) => return None,
            Some(LibraryState::Done(exports)) => return Some(Rc::clone(exports)),
            None => self.modules.states.insert(site, LibraryState::Expanding),
        };
        let context = Context { is_broken: form.is_broken, ..Context::default() };
        let exports = Rc::new(self.within(context, |this| this.expand_library(form)));
        self.modules.states.insert(site, LibraryState::Done(Rc::clone(&exports)));
        Some(exports)
    }

    fn expand_library(&mut self, form: Form<'a>) -> Exports<'a> {
        let top = self.new_top_level(Some(form), Dialect::Importing);
        let file = form.origin.site().map(|site| site.file);
        let mut draft =
            Draft { body: Body::new(top), exports: Vec::new(), contents: Vec::new(), is_partial: form.is_broken };
        let mut declarations = &form.operands()[1..];
        self.note_keyword_like(form);
        if self.head_word(form) == Some("library") {
            self.become_foreign(file, top);
            let count = declarations
                .iter()
                .take_while(|form| matches!(self.head_word(form), Some("import" | "export")))
                .count();
            draft.contents.push(Content::Forms(&declarations[count..]));
            declarations = &declarations[..count];
        }
        self.declarations(declarations, &mut draft);
        for content in draft.contents {
            match content {
                Content::Forms(forms) => self.scan_all(forms, top, &mut draft.body),
                Content::Unseen(form) => {
                    self.scopes[top].is_open = true;
                    self.push_item(Item::UnseenCode, form, top, &mut draft.body);
                }
            }
        }
        self.finish_top_level(draft.body);
        let mut exports = Exports { is_partial: draft.is_partial, ..Exports::default() };
        for (inside, outside) in draft.exports {
            let binding = self.export(inside, outside, top);
            exports.names.push((self.symbol(outside.unwrap_or(inside).ident), binding));
            exports.specs.push((inside, top));
        }
        exports
    }

    fn export(&mut self, inside: Name<'a>, outside: Option<Name<'a>>, top: ScopeId) -> BindingId {
        let binding = match self.resolve(inside.ident, top) {
            Ok(binding) => {
                self.occurs(inside.form, binding, Role::Use);
                binding
            }
            Err(unbound) => {
                self.unbound(inside, unbound, top);
                self.new_binding(self.name(inside.ident), BindingKind::Unknown, Meaning::Unknown)
            }
        };
        outside.map_or(binding, |name| self.new_alias(self.name(name.ident), Some(name.form), Alias::Renamed(binding)))
    }

    fn declarations(&mut self, forms: &'a [Syntax<'a>], draft: &mut Draft<'a>) {
        let top = draft.body.home;
        for form in forms {
            self.note_keyword_like(form);
            if let Err(malformed) = self.nested(1, |this| this.declaration(form, draft)) {
                let keyword =
                    if self.head_word(form) == Some("cond-expand") { Keyword::CondExpand } else { Keyword::Include };
                self.report_malformed(keyword, form, malformed, top);
                draft.is_partial = true;
                draft.contents.push(Content::Unseen(form));
            }
        }
    }

    fn declaration(&mut self, form: Form<'a>, draft: &mut Draft<'a>) -> Expanded<'a, ()> {
        let top = draft.body.home;
        self.expect_depth(form, DEPTH_LIMIT / 2)?;
        match self.head_word(form).unwrap_or_default() {
            "export" => form.operands().iter().try_for_each(|spec| self.export_spec(spec, draft))?,
            "import" => self.import(form, top),
            "begin" => draft.contents.push(Content::Forms(form.operands())),
            word @ ("include" | "include-ci") => {
                draft.contents.push(Content::Forms(self.include(form, word == "include-ci", top)?));
            }
            "include-library-declarations" => {
                let included = self.include(form, false, top)?;
                self.declarations(included, draft);
            }
            "cond-expand" => {
                let chosen = self.choose_clause(form, top)?;
                self.declarations(chosen, draft);
            }
            // Some implementations let definitions stand here.
            word if word.starts_with("define") => draft.contents.push(Content::Forms(std::slice::from_ref(form))),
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

    fn export_spec(&mut self, spec: Form<'a>, draft: &mut Draft<'a>) -> Expanded<'a, ()> {
        let renaming = |pair: &'a [Syntax<'a>]| match pair {
            [inside, outside] => Ok((self.expect_name(inside)?, Some(self.expect_name(outside)?))),
            _ => Err(Malformed::new(spec, "expected a name, or (rename inside outside)")),
        };
        match (self.head_word(spec), spec.operands()) {
            (Some("rename"), pairs) if pairs.iter().all(|pair| pair.list().is_some()) => {
                for pair in pairs {
                    draft.exports.push(renaming(pair.children())?);
                }
            }
            (Some("rename"), pair) => draft.exports.push(renaming(pair)?),
            _ => draft.exports.push((self.expect_name(spec)?, None)),
        }
        Ok(())
    }
}
