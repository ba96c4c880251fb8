//! The templates of `syntax-rules`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pattern::{Match, PatternVariable, PatternVariables};
use super::{Fuel, RuleWords};
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{Role, ScopeId};
use crate::expand::scopes::{Form, Ident, Mark, NameEnv, Syntax, SyntaxShape};
use crate::source_map::{Node, Origin};

pub(super) struct Template<'a> {
    pub(super) root: TemplatePart<'a>,
    pub(super) holes: Vec<Hole>,
    identifier_count: usize,
}

pub(super) enum TemplatePart<'a> {
    /// An index into `holes`.
    Hole(usize),
    /// Equal identifiers share a slot, and so a fresh name.
    Identifier {
        slot: usize,
        ident: Ident,
        source: Form<'a>,
    },
    Atom(Form<'a>),
    Sequence {
        elements: Vec<TemplateElement<'a>>,
        tail: Option<Box<TemplatePart<'a>>>,
        source: Form<'a>,
    },
}

pub(super) struct TemplateElement<'a> {
    pub(super) part: TemplatePart<'a>,
    pub(super) ellipses: usize,
    pub(super) holes: Range<usize>,
}

/// One occurrence of a pattern variable.
pub(super) struct Hole {
    pub(super) variable: PatternVariable,
    /// How many ellipses follow it in the template.
    nesting: usize,
    /// Which of those, from the outermost, is the first to step through its matches.
    pub(super) first_level: usize,
}

impl Hole {
    pub(super) fn repeats_at(&self, level: usize) -> bool {
        (self.first_level..self.first_level + self.variable.depth).contains(&level)
    }
}

struct Compiler<'e, 'a> {
    env: &'e mut NameEnv<'a>,
    variables: &'e PatternVariables,
    vocabulary: &'e RuleWords,
    holes: Vec<Hole>,
    slots: FxHashMap<Ident, usize>,
}

impl<'a> Compiler<'_, 'a> {
    /// Inside `(... template)`, which `is_escaped`, an ellipsis is an ordinary identifier.
    fn part(&mut self, form: Form<'a>, nesting: usize, is_escaped: bool) -> OrMalformed<'a, TemplatePart<'a>> {
        let (items, tail) = match form.shape {
            SyntaxShape::Identifier(ident) => return self.identifier(form, ident, nesting),
            SyntaxShape::List([first, escaped]) if !is_escaped && self.vocabulary.is_ellipsis(first, self.env) => {
                return self.part(escaped, nesting, true);
            }
            SyntaxShape::List(_) | SyntaxShape::Dotted(_) => form.items_and_tail(),
            SyntaxShape::Vector(items) => (items, None),
            _ => return Ok(TemplatePart::Atom(form)),
        };
        let mut elements = Vec::with_capacity(items.len());
        let mut rest = items;
        while let [item, after @ ..] = rest {
            let ellipses =
                after.iter().take_while(|next| !is_escaped && self.vocabulary.is_ellipsis(next, self.env)).count();
            let first_hole = self.holes.len();
            let part = self.part(item, nesting + ellipses, is_escaped)?;
            if ellipses > 0 {
                self.settle_repetition(item, first_hole, nesting..nesting + ellipses)?;
            }
            elements.push(TemplateElement { part, ellipses, holes: first_hole..self.holes.len() });
            rest = &after[ellipses..];
        }
        let tail = tail.map(|tail| self.part(tail, nesting, is_escaped).map(Box::new)).transpose()?;
        Ok(TemplatePart::Sequence { elements, tail, source: form })
    }

    fn identifier(&mut self, form: Form<'a>, ident: Ident, nesting: usize) -> OrMalformed<'a, TemplatePart<'a>> {
        let Some(&variable) = self.variables.get(&ident) else {
            let next = self.slots.len();
            return Ok(TemplatePart::Identifier {
                slot: *self.slots.entry(ident).or_insert(next),
                ident,
                source: form,
            });
        };
        match variable.binding {
            Some(binding) => self.env.occurs(form, binding, Role::Use),
            None => self.env.note_data(form),
        }
        let too_few =
            || Malformed::new(form, format!("`{}` needs as many ellipses as in the pattern", self.env.name(ident)));
        let first_level = nesting.checked_sub(variable.depth).ok_or_else(too_few)?;
        self.holes.push(Hole { variable, nesting, first_level });
        Ok(TemplatePart::Hole(self.holes.len() - 1))
    }

    /// A variable with ellipses to spare steps with the innermost, as in R6RS, unless it stands beside a
    /// deeper variable of its own group. Then it keeps in step with that one, as in SRFI 149.
    fn settle_repetition(&mut self, item: Form<'a>, first_hole: usize, levels: Range<usize>) -> OrMalformed<'a, ()> {
        let holes = &mut self.holes[first_hole..];
        let mut outermost = FxHashMap::default();
        for hole in holes.iter().filter(|hole| hole.nesting == levels.end && hole.variable.depth > 0) {
            let level = outermost.entry(hole.variable.group).or_insert(hole.first_level);
            *level = hole.first_level.min(*level);
        }
        for hole in holes.iter_mut().filter(|hole| hole.nesting == levels.end && hole.variable.depth > 0) {
            hole.first_level = outermost[&hole.variable.group];
        }
        if levels.into_iter().all(|level| holes.iter().any(|hole| hole.repeats_at(level))) {
            Ok(())
        } else {
            Err(Malformed::new(item, "an ellipsis follows this, but no pattern variable in it repeats"))
        }
    }
}

impl<'a> Template<'a> {
    /// Whether it writes a form of its own, rather than giving back an operand.
    pub(super) fn is_list(&self) -> bool {
        matches!(self.root, TemplatePart::Sequence { .. })
    }

    pub(super) fn compile(
        form: Form<'a>,
        variables: &PatternVariables,
        vocabulary: &RuleWords,
        env: &mut NameEnv<'a>,
    ) -> OrMalformed<'a, Self> {
        let mut compiler = Compiler { env, variables, vocabulary, holes: Vec::new(), slots: FxHashMap::default() };
        let root = compiler.part(form, 0, false)?;
        Ok(Self { root, holes: compiler.holes, identifier_count: compiler.slots.len() })
    }

    pub(super) fn instantiate(
        &self,
        matches: &[Match<'a>],
        home: ScopeId,
        site: Node,
        fuel: &mut Fuel,
        env: &mut NameEnv<'a>,
    ) -> Result<Syntax<'a>, &'static str> {
        let fresh = vec![None; self.identifier_count];
        let (holes, turns, built) = (&self.holes[..], Vec::new(), Vec::new());
        TemplateFiller { mark: env.next_mark(), env, holes, matches, home, site, fuel, fresh, turns, built }
            .build(&self.root)
    }
}

const OUT_OF_FUEL: &str = "expands to too much";

struct TemplateFiller<'e, 'a> {
    env: &'e mut NameEnv<'a>,
    holes: &'e [Hole],
    matches: &'e [Match<'a>],
    home: ScopeId,
    mark: Mark,
    site: Node,
    fuel: &'e mut Fuel,
    fresh: Vec<Option<Ident>>,
    /// Which repetition each enclosing ellipsis is on.
    turns: Vec<usize>,
    /// The items of the lists under construction.
    built: Vec<Syntax<'a>>,
}

/// A pattern variable's matches, narrowed by the enclosing ellipses.
enum Selected<'a> {
    Form(Form<'a>),
    Count(usize),
}

impl<'a> TemplateFiller<'_, 'a> {
    fn origin(&self, source: Form<'a>) -> Origin {
        source.text().map_or(Origin::Derived(self.site), |written| Origin::Template { written, used_at: self.site })
    }

    fn select(&self, hole: &Hole) -> Selected<'a> {
        let mut found = &self.matches[hole.variable.index];
        let mut turns = self.turns.iter().skip(hole.first_level);
        loop {
            match (found, turns.next()) {
                (Match::One(form), _) => return Selected::Form(form),
                (Match::Each(forms), Some(&turn)) => return Selected::Form(&forms[turn]),
                (Match::Each(forms), None) => return Selected::Count(forms.len()),
                (Match::Many(inner), Some(&turn)) => found = &inner[turn],
                (Match::Many(inner), None) => return Selected::Count(inner.len()),
            }
        }
    }

    fn build(&mut self, part: &TemplatePart<'a>) -> Result<Syntax<'a>, &'static str> {
        if !self.fuel.spend(1) {
            return Err(OUT_OF_FUEL);
        }
        Ok(match part {
            TemplatePart::Hole(index) => match self.select(&self.holes[*index]) {
                Selected::Form(form) => *form,
                Selected::Count(_) => return Err("has too few ellipses in its template"),
            },
            TemplatePart::Identifier { slot, ident, source } => {
                let fresh = *self.fresh[*slot].get_or_insert_with(|| self.env.rename_in(self.mark, *ident, self.home));
                Syntax::new(SyntaxShape::Identifier(fresh), self.origin(source))
            }
            TemplatePart::Atom(source) => Syntax::new(source.shape, self.origin(source)),
            TemplatePart::Sequence { elements, tail, source } => {
                let start = self.built.len();
                for element in elements {
                    self.repeat(element, element.ellipses)?;
                }
                let mut is_dotted = false;
                if let Some(tail) = tail {
                    let tail = self.build(tail)?;
                    match tail.shape {
                        _ if self.built.len() == start => return Ok(tail),
                        SyntaxShape::List(items) | SyntaxShape::Dotted(items) => self.built.extend(items),
                        _ => self.built.push(tail),
                    }
                    self.fuel.spend(tail.children().len());
                    is_dotted = tail.list().is_none();
                }
                let items = self.env.arena.alloc_slice_copy(&self.built[start..]);
                self.built.truncate(start);
                let shape = match source.shape {
                    SyntaxShape::Vector(_) => SyntaxShape::Vector(items),
                    _ if is_dotted => SyntaxShape::Dotted(items),
                    _ => SyntaxShape::List(items),
                };
                Syntax::new(shape, self.origin(source))
            }
        })
    }

    fn repeat(&mut self, element: &TemplateElement<'a>, ellipses: usize) -> Result<(), &'static str> {
        if ellipses == 0 {
            let item = self.build(&element.part)?;
            self.built.push(item);
            return Ok(());
        }
        if !self.fuel.spend(element.holes.len()) {
            return Err(OUT_OF_FUEL);
        }
        let mut count = None;
        for hole in self.holes[element.holes.clone()].iter().filter(|hole| hole.repeats_at(self.turns.len())) {
            if let Selected::Count(found) = self.select(hole)
                && *count.get_or_insert(found) != found
            {
                return Err("repeats lists of different lengths together");
            }
        }
        for turn in 0..count.unwrap_or(0) {
            self.turns.push(turn);
            self.repeat(element, ellipses - 1)?;
            self.turns.pop();
        }
        Ok(())
    }
}
