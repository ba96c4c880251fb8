//! Other implementations' optional and keyword parameters. They are taken from a rest list.

use smol_str::SmolStr;

use super::procedure::Formals;
use crate::core::{Clause, Constant, ExprId, OptionNames, VarId};
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Form, Name, Syntax, SyntaxShape};
use crate::expand::walk::Expander;
use crate::implementations::Quirks;
use crate::source_map::Origin;

/// The core levels that each of these parameters puts around the body.
const LEVELS_PER_OPTION: usize = 3;

#[derive(Default)]
pub(super) struct OptionalParameters<'a> {
    /// In the order that they are bound.
    parameters: Vec<Parameter<'a>>,
    /// A keyword among the arguments ends the optional ones, as in Guile and Racket.
    ends_at_keyword: bool,
    /// It has a marker that is not followed by parameters of a known sort, such as `#:allow-other-keys`.
    has_other_marker: bool,
}

struct Parameter<'a> {
    name: Name<'a>,
    default: Option<Form<'a>>,
    source: OptionSource<'a>,
}

#[derive(Clone, Copy)]
enum OptionSource<'a> {
    Position,
    /// Named by this keyword, or else by its own name.
    Keyword(Option<Form<'a>>),
    Rest,
    /// Racket's rest list, which leaves the keywords out.
    Leftovers,
    Unknown,
}

impl OptionalParameters<'_> {
    pub(super) fn levels(&self) -> usize {
        (self.parameters.len() + 1) * LEVELS_PER_OPTION
    }
}

impl<'a> Expander<'a> {
    /// The word of `#:key`, `#!key` or `:key`.
    fn marker(&self, form: Form<'a>) -> Option<&str> {
        match (form.shape, self.core.constant_of(form)) {
            (SyntaxShape::Directive(word), _) => Some(self.env.name(word)),
            (_, Some(Constant::Keyword(word))) => Some(word),
            _ => self.env.word(form)?.strip_prefix(':').filter(|word| matches!(*word, "optional" | "key" | "rest")),
        }
    }

    pub(super) fn starts_options(&self, item: Form<'a>, has_defaults: bool) -> bool {
        self.marker(item).is_some() || has_defaults && matches!(item.list(), Some([_, _, ..]))
    }

    pub(super) fn parse_options(&self, items: &'a [Syntax<'a>], formals: &mut Formals<'a>) -> OrMalformed<'a, ()> {
        let is_free = self.has_quirk(Quirks::FREE_KEYWORDS);
        // Without a marker, we know what a default means only in Racket.
        let (mut options, mut section) =
            (OptionalParameters::default(), if is_free { OptionSource::Position } else { OptionSource::Unknown });
        for item in items {
            if let Some(word) = self.marker(item) {
                // A marker that is a symbol is a keyword only when the program runs.
                let is_known = item.ident().is_none();
                section = match word {
                    _ if is_free => OptionSource::Keyword(Some(item)),
                    "optional" if is_known => OptionSource::Position,
                    "key" if is_known => OptionSource::Keyword(None),
                    "rest" if is_known => OptionSource::Rest,
                    _ => OptionSource::Unknown,
                };
                options.has_other_marker |= matches!(section, OptionSource::Unknown);
                let is_dsssl = matches!(item.shape, SyntaxShape::Directive(_))
                    || self.has_quirk(Quirks::OPTIONALS_BEFORE_KEYWORDS);
                options.ends_at_keyword |= matches!(section, OptionSource::Keyword(_)) && !is_dsssl;
                continue;
            }
            let (name, default, source) = match (item.list(), section) {
                (Some([name, default, keyword]), OptionSource::Keyword(None)) if self.marker(keyword).is_some() => {
                    (name, Some(default), OptionSource::Keyword(Some(keyword)))
                }
                (Some([name, default]), _) => (name, Some(default), section),
                (Some(_), _) => return Err(Malformed::unsupported(item)),
                (None, OptionSource::Position)
                    if is_free && options.parameters.iter().all(|it| !matches!(it.source, OptionSource::Position)) =>
                {
                    formals.required.push(expect_name(item)?);
                    continue;
                }
                (None, _) => (item, None, section),
            };
            options.parameters.push(Parameter { name: expect_name(name)?, default, source });
            section = if is_free { OptionSource::Position } else { section };
        }
        let source = if is_free && options.ends_at_keyword { OptionSource::Leftovers } else { OptionSource::Rest };
        options.parameters.extend(formals.rest.take().map(|name| Parameter { name, default: None, source }));
        formals.options = Some(options);
        Ok(())
    }

    pub(super) fn clause_with_options(
        &mut self,
        form: Form<'a>,
        formals: &Formals<'a>,
        options: &OptionalParameters<'a>,
        scope: ScopeId,
        body: impl FnOnce(&mut Self, ScopeId) -> ExprId,
    ) -> Clause {
        let origin = form.derived();
        let mut parameters: Vec<_> =
            formals.required.iter().map(|&name| self.bind_variable(name, scope, BindingKind::Parameter)).collect();
        let mut further = self.core.new_variable("optional", origin);
        parameters.push(further);
        self.context.depth += options.levels();
        let (mut bindings, mut is_lost) = (Vec::new(), false);
        for parameter in &options.parameters {
            is_lost |= matches!(parameter.source, OptionSource::Leftovers | OptionSource::Unknown);
            if is_lost {
                // Its name may be a keyword of the callers'.
                self.env.note_uncertain(parameter.name.form, None);
            }
            let given = self.core.new_variable("given", origin);
            let found = match parameter.source {
                _ if is_lost => {
                    let arguments = self.core.variable(further, origin);
                    self.core.unknown(&[arguments], origin)
                }
                OptionSource::Keyword(written) => {
                    let keyword = Constant::Keyword(self.keyword_of(written, parameter.name));
                    let operands = [self.core.constant(keyword, origin), self.core.variable(further, origin)];
                    self.core.call_builtin("%after-keyword", operands, origin)
                }
                OptionSource::Position => self.next_argument(further, options.ends_at_keyword, origin),
                OptionSource::Rest | OptionSource::Leftovers | OptionSource::Unknown => {
                    self.core.variable(further, origin)
                }
            };
            bindings.push((given, found));
            let mut init = self.core.variable(given, origin);
            if is_lost || !matches!(parameter.source, OptionSource::Rest) {
                let (value, default) =
                    (self.core.call_on("car", &[given], origin), self.default_of(parameter, origin, scope));
                init = self.core.branch(init, value, default, origin);
            }
            bindings.push((self.bind_variable(parameter.name, scope, BindingKind::Parameter), init));
            if matches!(parameter.source, OptionSource::Position) {
                let test = self.core.variable(given, origin);
                let (after, same) = (self.core.call_on("cdr", &[given], origin), self.core.variable(further, origin));
                further = self.core.new_variable("optional", origin);
                bindings.push((further, self.core.branch(test, after, same, origin)));
            }
        }
        let body = body(self, scope);
        let body =
            bindings.into_iter().rfold(body, |body, (variable, init)| self.core.let_one(variable, init, body, origin));
        Clause { parameters: parameters.into(), has_rest: true, body }
    }

    fn keyword_of(&self, written: Option<Form<'a>>, name: Name<'a>) -> SmolStr {
        written.and_then(|form| self.marker(form)).unwrap_or(self.env.name(name.ident)).into()
    }

    pub(super) fn option_names(&self, required: usize, options: &OptionalParameters<'a>) -> OptionNames {
        let mut names = OptionNames::default();
        for &Parameter { name, source, .. } in &options.parameters {
            let word = self.env.name(name.ident).into();
            match source {
                OptionSource::Position | OptionSource::Unknown => names.optional.push(word),
                OptionSource::Keyword(written) => names.keywords.push(self.keyword_of(written, name)),
                OptionSource::Rest | OptionSource::Leftovers => names.rest = Some(word),
            }
        }
        // A rest parameter that Gambit meets before the keywords takes any.
        let is_checked = self.has_quirk(Quirks::REFUSES_OTHER_KEYWORDS)
            && !options.has_other_marker
            && (self.has_quirk(Quirks::FREE_KEYWORDS)
                || !names.keywords.is_empty() && (options.ends_at_keyword || names.rest.is_none()));
        let is_anywhere = options.ends_at_keyword || self.has_quirk(Quirks::FREE_KEYWORDS);
        names.checks_keywords_from = is_checked.then(|| required + if is_anywhere { 0 } else { names.optional.len() });
        names
    }

    /// The list, if it starts with an argument for an optional parameter. Otherwise false.
    fn next_argument(&mut self, list: VarId, ends_at_keyword: bool, origin: Origin) -> ExprId {
        let mut found = self.core.variable(list, origin);
        if ends_at_keyword {
            let first = self.core.call_on("car", &[list], origin);
            let (is_keyword, no) = (
                self.core.call_builtin("%keyword?", [first], origin),
                self.core.constant(Constant::Boolean(false), origin),
            );
            found = self.core.branch(is_keyword, no, found, origin);
        }
        let (is_pair, no) =
            (self.core.call_on("pair?", &[list], origin), self.core.constant(Constant::Boolean(false), origin));
        self.core.branch(is_pair, found, no, origin)
    }

    fn default_of(&mut self, parameter: &Parameter<'a>, origin: Origin, scope: ScopeId) -> ExprId {
        match parameter.default {
            Some(default) => self.expression(default, scope),
            None if self.has_quirk(Quirks::DEFAULTS_TO_FALSE) => self.core.constant(Constant::Boolean(false), origin),
            None => self.core.unknown(&[], origin),
        }
    }
}
