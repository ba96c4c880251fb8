//! The patterns of `syntax-rules`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Fuel, RuleWords};
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{BindingId, BindingKind, ScopeId};
use crate::expand::scopes::{Form, Ident, Meaning, Name, NameEnv, Syntax, SyntaxShape};
use crate::source_map::{Node, Origin};

pub(super) enum Pattern<'a> {
    Anything,
    Variable(usize),
    Literal(Ident),
    Datum(Form<'a>),
    List(Box<PatternItems<'a>>),
    Vector(Box<PatternItems<'a>>),
}

#[derive(Default)]
pub(super) struct PatternItems<'a> {
    pub(super) before: Vec<Pattern<'a>>,
    /// The pattern before an ellipsis, and the variables in it.
    pub(super) repeated: Option<(Pattern<'a>, Range<usize>)>,
    pub(super) after: Vec<Pattern<'a>>,
    pub(super) tail: Option<Pattern<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct PatternVariable {
    pub(super) index: usize,
    /// How many ellipses follow it.
    pub(super) depth: usize,
    /// Variables of one group repeat under the same outermost ellipsis.
    pub(super) group: usize,
    pub(super) binding: Option<BindingId>,
}

pub(super) type PatternVariables = FxHashMap<Ident, PatternVariable>;

/// What a pattern variable stands for.
#[derive(Clone)]
pub(super) enum Match<'a> {
    One(Form<'a>),
    /// A run of forms, matched without visiting them.
    Each(&'a [Syntax<'a>]),
    Many(Vec<Match<'a>>),
}

pub(super) struct PatternCompiler<'e, 'a> {
    env: &'e mut NameEnv<'a>,
    vocabulary: &'e RuleWords,
    pub(super) variables: PatternVariables,
    group: usize,
}

impl<'e, 'a> PatternCompiler<'e, 'a> {
    pub(super) fn new(env: &'e mut NameEnv<'a>, vocabulary: &'e RuleWords) -> Self {
        Self { env, vocabulary, variables: PatternVariables::default(), group: 0 }
    }

    /// A whole rule's pattern, whose first item stands for the macro and is ignored.
    pub(super) fn compile_use(&mut self, form: Form<'a>) -> OrMalformed<'a, Pattern<'a>> {
        let (items, tail) = form.items_and_tail();
        // Portable pattern matchers rely on an ellipsis being allowed even after that item.
        let is_repeated = items.get(1).is_some_and(|second| self.vocabulary.is_ellipsis(second, self.env));
        let start = if is_repeated {
            PatternItems { repeated: Some((Pattern::Anything, 0..0)), ..PatternItems::default() }
        } else {
            PatternItems { before: vec![Pattern::Anything], ..PatternItems::default() }
        };
        Ok(Pattern::List(self.compile_items(start, &items[1 + usize::from(is_repeated)..], tail, 0)?))
    }

    pub(super) fn compile(&mut self, form: Form<'a>, depth: usize) -> OrMalformed<'a, Pattern<'a>> {
        Ok(match form.shape {
            SyntaxShape::Identifier(ident) if self.vocabulary.literals.contains(&ident) => Pattern::Literal(ident),
            SyntaxShape::Identifier(_) if self.vocabulary.is_ellipsis(form, self.env) => {
                return Err(Malformed::new(form, "an ellipsis must follow a pattern, and only one in each list"));
            }
            SyntaxShape::Identifier(ident) if self.env.name(ident) == "_" => Pattern::Anything,
            SyntaxShape::Identifier(ident) => self.variable(Name { form, ident }, depth)?,
            SyntaxShape::List(_) | SyntaxShape::Dotted(_) => {
                let (items, tail) = form.items_and_tail();
                Pattern::List(self.compile_items(PatternItems::default(), items, tail, depth)?)
            }
            SyntaxShape::Vector(items) => {
                Pattern::Vector(self.compile_items(PatternItems::default(), items, None, depth)?)
            }
            _ => Pattern::Datum(form),
        })
    }

    fn variable(&mut self, name: Name<'a>, depth: usize) -> OrMalformed<'a, Pattern<'a>> {
        let binding = self
            .vocabulary
            .is_written
            .then(|| self.env.new_binding_at(name, BindingKind::PatternVariable, Meaning::Unknown));
        self.env.note_data(name.form);
        let index = self.variables.len();
        match self.variables.insert(name.ident, PatternVariable { index, depth, group: self.group, binding }) {
            Some(_) => {
                Err(Malformed::new(name.form, format!("`{}` is in this pattern twice", self.env.name(name.ident))))
            }
            None => Ok(Pattern::Variable(index)),
        }
    }

    fn compile_items(
        &mut self,
        mut items: PatternItems<'a>,
        forms: &'a [Syntax<'a>],
        tail: Option<Form<'a>>,
        depth: usize,
    ) -> OrMalformed<'a, Box<PatternItems<'a>>> {
        let mut forms = forms.iter().peekable();
        while let Some(form) = forms.next() {
            if items.repeated.is_some() {
                items.after.push(self.compile(form, depth)?);
            } else if forms.next_if(|next| self.vocabulary.is_ellipsis(next, self.env)).is_some() {
                self.group += usize::from(depth == 0);
                let first = self.variables.len();
                items.repeated = Some((self.compile(form, depth + 1)?, first..self.variables.len()));
            } else {
                items.before.push(self.compile(form, depth)?);
            }
        }
        items.tail = tail.map(|tail| self.compile(tail, depth)).transpose()?;
        Ok(Box::new(items))
    }
}

pub(super) struct Matcher<'e, 'a> {
    pub(super) env: &'e mut NameEnv<'a>,
    /// The macro's own scope.
    pub(super) home: ScopeId,
    /// The scope of its use.
    pub(super) scope: ScopeId,
    pub(super) site: Node,
    pub(super) fuel: &'e mut Fuel,
}

impl<'a> Matcher<'_, 'a> {
    pub(super) fn run(
        mut self,
        pattern: &Pattern<'a>,
        variable_count: usize,
        form: Form<'a>,
    ) -> Option<Vec<Match<'a>>> {
        let mut matches = vec![Match::Each(&[]); variable_count];
        self.matches(pattern, form, &mut matches).then_some(matches)
    }

    fn matches(&mut self, pattern: &Pattern<'a>, form: Form<'a>, matches: &mut [Match<'a>]) -> bool {
        self.fuel.spend(1)
            && match (pattern, form.shape) {
                (Pattern::Anything, _) => true,
                (Pattern::Variable(index), _) => {
                    matches[*index] = Match::One(form);
                    true
                }
                (Pattern::Literal(literal), SyntaxShape::Identifier(ident)) => {
                    self.env.mean_the_same((*literal, self.home), (ident, self.scope))
                }
                (Pattern::Datum(datum), shape) => match (datum.shape, shape) {
                    (SyntaxShape::Constant(expected), SyntaxShape::Constant(found)) => expected == found,
                    (SyntaxShape::Bytevector(expected), SyntaxShape::Bytevector(found)) => expected == found,
                    (SyntaxShape::Directive(expected), SyntaxShape::Directive(found)) => expected == found,
                    _ => false,
                },
                (Pattern::List(items), _) => {
                    let (forms, tail) = form.items_and_tail();
                    self.matches_items(items, forms, tail, form, matches)
                }
                (Pattern::Vector(items), SyntaxShape::Vector(forms)) => {
                    self.matches_items(items, forms, None, form, matches)
                }
                _ => false,
            }
    }

    fn matches_items(
        &mut self,
        items: &PatternItems<'a>,
        forms: &'a [Syntax<'a>],
        tail: Option<Form<'a>>,
        whole: Form<'a>,
        matches: &mut [Match<'a>],
    ) -> bool {
        let Some(spare) = forms.len().checked_sub(items.before.len() + items.after.len()) else { return false };
        if items.tail.is_none() && (tail.is_some() || spare > 0 && items.repeated.is_none()) {
            return false;
        }
        let (before, rest) = forms.split_at(items.before.len());
        let (run, rest) = rest.split_at(if items.repeated.is_some() { spare } else { 0 });
        let (after, rest) = rest.split_at(items.after.len());
        let mut fixed = items.before.iter().zip(before).chain(items.after.iter().zip(after));
        fixed.all(|(pattern, form)| self.matches(pattern, form, matches))
            && items
                .repeated
                .as_ref()
                .is_none_or(|(pattern, variables)| self.matches_run(pattern, variables, run, matches))
            && items.tail.as_ref().is_none_or(|pattern| {
                let rest = self.remainder(whole, rest.len(), tail);
                self.matches(pattern, rest, matches)
            })
    }

    /// The last `count` items of a list, with its tail.
    fn remainder(&mut self, list: Form<'a>, count: usize, tail: Option<Form<'a>>) -> Form<'a> {
        let children = list.children();
        let shape = match tail {
            Some(tail) if count == 0 => return tail,
            Some(_) => SyntaxShape::Dotted(&children[children.len() - count - 1..]),
            None => SyntaxShape::List(&children[children.len() - count..]),
        };
        self.fuel.spend(1 + count / 8);
        self.env.arena.alloc(Syntax::new(shape, Origin::Template { written: self.site, used_at: self.site }))
    }

    fn matches_run(
        &mut self,
        pattern: &Pattern<'a>,
        variables: &Range<usize>,
        run: &'a [Syntax<'a>],
        matches: &mut [Match<'a>],
    ) -> bool {
        if let Pattern::Variable(index) = pattern {
            matches[*index] = Match::Each(run);
            return true;
        }
        let mut columns = vec![Vec::new(); variables.len()];
        for form in run {
            if !self.fuel.spend(variables.len()) || !self.matches(pattern, form, matches) {
                return false;
            }
            for (column, found) in columns.iter_mut().zip(&mut matches[variables.clone()]) {
                column.push(std::mem::replace(found, Match::Each(&[])));
            }
        }
        for (column, found) in columns.into_iter().zip(&mut matches[variables.clone()]) {
            *found = Match::Many(column);
        }
        true
    }
}
