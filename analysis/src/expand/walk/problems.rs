//! What is said about malformed forms.

use super::Expander;
use crate::core::ExprId;
use crate::expand::keyword::Keyword;
use crate::expand::limits::{DEPTH_LIMIT, MAX_CHAIN, WhyUnexpanded};
use crate::expand::malformed::{Malformed, OrMalformed, WhyMalformed, finding_at};
use crate::expand::names::{BindingId, ScopeId};
use crate::expand::scopes::{Dialect, Form, Name, Syntax, SyntaxShape, Unbound};
use crate::findings::{Code, Finding, Severity};
use crate::implementations::Implementation;
use crate::source_map::Origin;

fn depth_message() -> String {
    format!(
        "this is nested past the limit of {MAX_CHAIN} levels, where a clause or a binding in a chain is one level, and a form \
        such as `lambda` about ten"
    )
}

/// Reader syntax that we do not know may span more or fewer data than we take it to.
fn has_unknown_syntax(form: &Syntax) -> bool {
    matches!(form.shape, SyntaxShape::Unknown) || form.children().iter().any(has_unknown_syntax)
}

impl Keyword {
    /// Whether implementations agree that a form which lacks our shape is wrong.
    fn has_one_shape(self, form: Form) -> bool {
        match self {
            Self::Quote | Self::Lambda | Self::Let | Self::LetStar | Self::Letrec | Self::Do | Self::Case => true,
            Self::Set => form.operands().len() > 2,
            _ => false,
        }
    }
}

impl<'a> Expander<'a> {
    pub(super) fn expect_depth(&self, form: Form<'a>, levels: usize) -> OrMalformed<'a, ()> {
        if self.context.depth + levels > DEPTH_LIMIT + 50 {
            Err(Malformed::limit(form, depth_message()))
        } else {
            Ok(())
        }
    }

    /// Accounts for a chain of this many levels, until the current form ends.
    pub(super) fn deepen(&mut self, form: Form<'a>, levels: usize) -> OrMalformed<'a, ()> {
        self.expect_depth(form, levels)?;
        self.context.depth += levels;
        Ok(())
    }

    pub(super) fn too_deep(&mut self, form: Form<'a>, scope: ScopeId) -> ExprId {
        if let Origin::Template { used_at, .. } = form.origin {
            self.refuse(used_at, WhyUnexpanded::TooDeep);
            return self.core.unknown(&[], form.origin);
        }
        self.limit_error(form, depth_message());
        self.opaque(form, scope)
    }

    pub(super) fn limit_error(&mut self, form: Form<'a>, message: impl Into<String>) {
        self.problems.extend(finding_at(Code::SyntaxError, form, message.into()).filter(|_| !self.context.is_guessed));
    }

    /// Silent where the reader has already complained, and where the form may be another implementation's extension.
    pub(super) fn syntax_error(&mut self, form: Form<'a>, scope: ScopeId, message: impl Into<String>) {
        let has_foreign_template = form.text().is_some_and(|text| self.is_lenient_text(text));
        if !self.context.is_broken && !self.env.is_lenient(scope) && !has_foreign_template {
            self.limit_error(form, message);
        }
    }

    /// A mistake that is no implementation's extension. In the file of one that we know, it is a warning.
    pub(super) fn slip(&mut self, form: Form<'a>, scope: ScopeId, message: impl Into<String>) {
        if !self.env.is_lenient(scope) {
            self.syntax_error(form, scope, message);
        } else if self.knows_forms(scope) && !has_unknown_syntax(form) {
            self.warn(Code::SyntaxError, form, message.into());
        }
    }

    /// Whether the standard forms here are those of an implementation that we know, or the standard's own.
    pub(super) fn knows_forms(&self, scope: ScopeId) -> bool {
        !self.env.is_lenient(scope)
            || self.implementation().is_some_and(|own| own != Implementation::Schemeflow)
                && !self.modules.has_wild_import
    }

    /// Warns of something that the user wrote, if it surely means what we take it to.
    pub(super) fn warn(&mut self, code: Code, form: Form<'a>, message: String) -> Option<&mut Finding> {
        let node = form.written().filter(|_| !self.context.is_broken && !self.context.is_guessed)?;
        self.problems.push(Finding { severity: Severity::Warning, ..Finding::new(code, node, message) });
        self.problems.last_mut()
    }

    pub(super) fn report_malformed(
        &mut self,
        keyword: Keyword,
        form: Form<'a>,
        malformed: Malformed<'a>,
        scope: ScopeId,
    ) {
        let expected = || format!("expected {}", keyword.about().signature());
        match malformed.reason {
            WhyMalformed::Unsupported => {}
            WhyMalformed::Limit(_)
                if matches!(form.origin, Origin::Template { .. }) && self.context.depth > DEPTH_LIMIT / 2 =>
            {
                self.too_deep(form, scope);
            }
            WhyMalformed::Limit(message) => self.limit_error(malformed.at, message),
            _ if self.is_another_form(keyword, form, scope) => self.not_our_form(form, scope),
            // No implementation extends `if`.
            WhyMalformed::Shape if keyword == Keyword::If && !self.context.is_broken => {
                self.limit_error(form, expected())
            }
            WhyMalformed::Shape if keyword.has_one_shape(form) => self.slip(malformed.at, scope, expected()),
            WhyMalformed::Slip(message) => self.slip(malformed.at, scope, message),
            WhyMalformed::Shape => self.syntax_error(malformed.at, scope, expected()),
            WhyMalformed::Message(message) => self.syntax_error(malformed.at, scope, message),
        }
    }

    /// Says why a form is left opaque only if it passed a limit.
    pub(super) fn report_limit(&mut self, malformed: Malformed<'a>) {
        if let WhyMalformed::Limit(message) = malformed.reason {
            self.limit_error(malformed.at, message);
        }
    }

    /// Whether a file that imports nothing means something else by a keyword that it never asked for.
    fn is_another_form(&self, keyword: Keyword, form: Form<'a>, scope: ScopeId) -> bool {
        let permissions = form.operands().first().and_then(|first| first.list());
        self.env.dialect(scope) == Dialect::Importless
            && match keyword {
                Keyword::Frame | Keyword::Grant | Keyword::Test | Keyword::Principal => {
                    let is_quoted =
                        form.operands().first().is_some_and(|first| self.env.head_word(first) == Some("quote"));
                    is_quoted
                        // Test libraries have `(test expected actual)`.
                        || keyword == Keyword::Test && form.operands().len() < 3
                        || !permissions.is_some_and(|names| names.iter().all(|name| name.ident().is_some()))
                }
                Keyword::Fail => true,
                // Outside a template, it is an older program's procedure.
                Keyword::SyntaxError => form.written().is_some(),
                _ => false,
            }
    }

    fn not_our_form(&mut self, form: Form<'a>, scope: ScopeId) {
        if let Some(name) = form.head().and_then(Name::of) {
            self.unbound(name, Unbound { symbol: self.env.symbol(name.ident), scope }, scope);
        }
    }

    pub(super) fn syntax_as_variable(&mut self, name: Name<'a>, binding: BindingId, scope: ScopeId) {
        if self.env.is_standard(binding) && self.env.dialect(scope) == Dialect::Importless {
            // The file never asked for this keyword, and may mean a variable that another file defines.
            return self.unbound(name, Unbound { symbol: self.env.symbol(name.ident), scope }, scope);
        }
        self.syntax_error(name.form, scope, format!("`{}` is syntax, not a variable", self.env.name(name.ident)));
    }

    pub(super) fn misused_macro(&mut self, form: Form<'a>, binding: BindingId, problem: &str, scope: ScopeId) {
        let count = self.problems.len();
        let message = format!("this use of `{}` {problem}", self.env.names.bindings[binding].name);
        // Our rules for an implementation's macro may be narrower than its own, and a group may define one twice.
        if self.env.is_standard(self.env.names.origin(binding)) || self.world.is_shared() {
            self.syntax_error(form, scope, message);
        } else {
            self.slip(form, scope, message);
        }
        let definition = self.env.names.bindings[self.env.names.origin(binding)].site;
        if let (Some(finding), Some(site)) = (self.problems.get_mut(count), definition) {
            finding.related.push((site, "the macro is defined here".into()));
        }
    }

    /// The error that a `syntax-error` form asks for.
    pub(super) fn requested_error(&self, form: Form<'a>) -> Malformed<'a> {
        let Some(message) = form.operands().first().and_then(|message| self.core.string_of(message)) else {
            return Malformed::shape(form);
        };
        let irritants = form.operands()[1..].iter().filter_map(|irritant| self.env.word(irritant));
        Malformed::new(form, irritants.fold(message.to_owned(), |text, irritant| format!("{text} `{irritant}`")))
    }
}
