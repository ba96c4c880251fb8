//! Reads the patterns of `match`: those of Wright and Shinn that Guile and CHICKEN have, and Racket's.

use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Meaning, Name, Syntax, SyntaxShape};
use crate::expand::walk::Expander;
use crate::expand::walk::forms::record::Described;
use crate::implementations::Quirks;

pub(super) enum MatchPattern<'a> {
    Variable(Name<'a>),
    /// `equal?` to this datum.
    Datum(Form<'a>),
    Null,
    Pair(Box<[Self; 2]>),
    /// Any number of elements, followed by a tail that has this many more.
    Repeat {
        each: Box<Self>,
        tail: Box<Self>,
        left: usize,
    },
    Vector(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    Test(Form<'a>),
    Applied(Form<'a>, Box<Self>),
    /// Of a type that we may not be able to see.
    Record(Option<Described>, Vec<Self>),
}

impl<'a> MatchPattern<'a> {
    const ANYTHING: Self = Self::All(Vec::new());

    fn pair(first: Self, rest: Self) -> Self {
        Self::Pair([first, rest].into())
    }

    /// Adds the variables that it binds, each once.
    pub(super) fn variables(&self, found: &mut Vec<Name<'a>>) {
        match self {
            Self::Variable(name) if found.iter().all(|other| other.ident != name.ident) => found.push(*name),
            Self::Variable(_) | Self::Datum(_) | Self::Null | Self::Not(_) | Self::Test(_) => {}
            Self::Pair(parts) => parts.iter().for_each(|part| part.variables(found)),
            Self::Repeat { each, tail, .. } => [each, tail].iter().for_each(|part| part.variables(found)),
            Self::Vector(part) | Self::Applied(_, part) => part.variables(found),
            Self::All(parts) | Self::Any(parts) | Self::Record(_, parts) => {
                parts.iter().for_each(|part| part.variables(found))
            }
        }
    }

    pub(super) fn names(&self) -> Vec<Name<'a>> {
        let mut found = Vec::new();
        self.variables(&mut found);
        found
    }
}

/// Reads one element of a list.
type ElementReader<'a> = fn(&mut Expander<'a>, Form<'a>, ScopeId) -> Option<MatchPattern<'a>>;

impl<'a> Expander<'a> {
    /// Nothing, if it has a part that we do not know.
    pub(super) fn pattern(&mut self, form: Form<'a>, scope: ScopeId) -> Option<MatchPattern<'a>> {
        match form.shape {
            SyntaxShape::Identifier(ident) => match self.env.name(ident) {
                "_" => Some(MatchPattern::ANYTHING),
                word if word == "***" || word.starts_with("..") || word.starts_with("__") => None,
                _ => Some(MatchPattern::Variable(Name { form, ident })),
            },
            SyntaxShape::Constant(_) | SyntaxShape::Bytevector(_) => Some(MatchPattern::Datum(form)),
            SyntaxShape::Vector(items) => Some(MatchPattern::Vector(
                self.sequence_pattern(items, MatchPattern::Null, Self::pattern, scope)?.into(),
            )),
            SyntaxShape::List(_) | SyntaxShape::Dotted(_) => self.compound_pattern(form, scope),
            _ => None,
        }
    }

    fn patterns(&mut self, forms: &'a [Syntax<'a>], scope: ScopeId) -> Option<Vec<MatchPattern<'a>>> {
        forms.iter().map(|form| self.pattern(form, scope)).collect()
    }

    fn compound_pattern(&mut self, form: Form<'a>, scope: ScopeId) -> Option<MatchPattern<'a>> {
        let is_racket = self.has_quirk(Quirks::CONSTRUCTOR_PATTERNS);
        let is_variable = |head| !is_racket && matches!(self.env.meaning_of(head, scope), Some(Meaning::Variable(_)));
        let word = form.list().and(form.head()).filter(|head| !is_variable(head)).and_then(|head| self.env.word(head));
        Some(match (word, form.operands()) {
            (Some("quote"), [datum]) => MatchPattern::Datum(datum),
            (Some("quasiquote"), [template]) => self.quasi_pattern(template, scope)?,
            (Some("and"), parts) => MatchPattern::All(self.patterns(parts, scope)?),
            (Some("or"), parts) => {
                let options = self.patterns(parts, scope)?;
                let counts: Vec<usize> = options.iter().map(|option| option.names().len()).collect();
                let any = MatchPattern::Any(options);
                let count = any.names().len();
                counts.iter().all(|&own| own == count).then_some(any)?
            }
            (Some("not"), parts) => MatchPattern::All(
                self.patterns(parts, scope)?.into_iter().map(|part| MatchPattern::Not(part.into())).collect(),
            ),
            (Some("?"), [test, parts @ ..]) => {
                MatchPattern::All([MatchPattern::Test(test)].into_iter().chain(self.patterns(parts, scope)?).collect())
            }
            (Some(word @ ("=" | "app")), [procedure, part]) if is_racket == (word == "app") => {
                MatchPattern::Applied(procedure, self.pattern(part, scope)?.into())
            }
            _ if is_racket => self.racket_pattern(form, word?, scope)?,
            (Some("$" | "struct"), [name, fields @ ..]) => self.record_pattern(name, fields, scope)?,
            (Some("get!" | "set!" | "@" | "object"), _) => return None,
            _ => {
                let (items, tail) = form.items_and_tail();
                // `(a . (? test))` is read as `(a ? test)`.
                let starts_tail = |item: &'a Syntax<'a>| {
                    matches!(self.env.word(item), Some("quote" | "quasiquote" | "and" | "or" | "not" | "?" | "=" | "$"))
                        && !matches!(self.env.meaning_of(item, scope), Some(Meaning::Variable(_)))
                };
                match items.iter().skip(1).position(starts_tail).filter(|_| tail.is_none()) {
                    Some(before) => {
                        let rest =
                            self.env.arena.alloc(Syntax::new(SyntaxShape::List(&items[before + 1..]), form.derived()));
                        let tail = self.compound_pattern(rest, scope)?;
                        self.sequence_pattern(&items[..=before], tail, Self::pattern, scope)?
                    }
                    None => {
                        let tail = tail.map_or(Some(MatchPattern::Null), |tail| self.pattern(tail, scope))?;
                        self.sequence_pattern(items, tail, Self::pattern, scope)?
                    }
                }
            }
        })
    }

    fn racket_pattern(&mut self, form: Form<'a>, word: &str, scope: ScopeId) -> Option<MatchPattern<'a>> {
        match (word, form.operands()) {
            ("list", items) => self.sequence_pattern(items, MatchPattern::Null, Self::pattern, scope),
            ("cons" | "list*" | "list-rest", [items @ .., tail]) => {
                let tail = self.pattern(tail, scope)?;
                self.sequence_pattern(items, tail, Self::pattern, scope)
            }
            ("vector", items) => Some(MatchPattern::Vector(
                self.sequence_pattern(items, MatchPattern::Null, Self::pattern, scope)?.into(),
            )),
            ("struct", [name, fields]) => self.record_pattern(name, fields.list()?, scope),
            (_, fields) => self
                .record_pattern(form.head()?, fields, scope)
                .filter(|it| matches!(it, MatchPattern::Record(Some(_), _))),
        }
    }

    fn record_pattern(&mut self, name: Form<'a>, fields: &'a [Syntax<'a>], scope: ScopeId) -> Option<MatchPattern<'a>> {
        let described = self.record_type(Name::of(name)?, scope).filter(|it| fields.len() <= it.getters.len());
        Some(MatchPattern::Record(described, self.patterns(fields, scope)?))
    }

    fn quasi_pattern(&mut self, form: Form<'a>, scope: ScopeId) -> Option<MatchPattern<'a>> {
        let (items, tail) = form.items_and_tail();
        let is_splice = |item: Form<'a>| self.env.head_word(item) == Some("unquote-splicing");
        let (items, tail) = match (form.shape, items) {
            (SyntaxShape::Vector(items), _) => {
                return Some(MatchPattern::Vector(
                    self.sequence_pattern(items, MatchPattern::Null, Self::quasi_pattern, scope)?.into(),
                ));
            }
            (SyntaxShape::Identifier(_) | SyntaxShape::Constant(_) | SyntaxShape::Bytevector(_), _) => {
                return Some(MatchPattern::Datum(form));
            }
            (SyntaxShape::List(_), [items @ .., marker, tail]) if self.env.word(marker) == Some("unquote") => {
                (items, self.pattern(tail, scope)?)
            }
            (SyntaxShape::List(_), [items @ .., last]) if is_splice(last) => {
                (items, self.pattern(last.operands().first()?, scope)?)
            }
            _ if matches!(self.env.head_word(form), Some("unquote-splicing" | "quasiquote")) => return None,
            (SyntaxShape::List(_), _) => (items, MatchPattern::Null),
            (SyntaxShape::Dotted(_), _) => (items, self.quasi_pattern(tail?, scope)?),
            _ => return None,
        };
        self.sequence_pattern(items, tail, Self::quasi_pattern, scope)
    }

    fn sequence_pattern(
        &mut self,
        items: &'a [Syntax<'a>],
        tail: MatchPattern<'a>,
        element: ElementReader<'a>,
        scope: ScopeId,
    ) -> Option<MatchPattern<'a>> {
        // Only one repetition can be followed by a known number of elements.
        let mut left = matches!(tail, MatchPattern::Null).then_some(0);
        let (mut rest, mut items) = (tail, items.iter().rev());
        while let Some(item) = items.next() {
            let word = self.env.word(item);
            if !matches!(word, Some("..." | "___" | "..1")) {
                rest = MatchPattern::pair(element(self, item, scope)?, rest);
                left = left.map(|count| count + 1);
                continue;
            }
            let (each, left) = (element(self, items.next()?, scope)?.into(), left.take()?);
            rest = MatchPattern::Repeat { each, tail: rest.into(), left };
            if word == Some("..1") {
                let long_enough =
                    (0..=left).fold(MatchPattern::ANYTHING, |rest, _| MatchPattern::pair(MatchPattern::ANYTHING, rest));
                rest = MatchPattern::All(vec![long_enough, rest]);
            }
        }
        Some(rest)
    }
}
