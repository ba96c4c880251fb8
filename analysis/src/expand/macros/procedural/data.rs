//! From code to plain data and back, keeping the places of what a transformer only passes along.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Answer, Session};
use crate::core::Constant;
use crate::expand::evaluator::{Heap, Object, Obstacle, View};
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::scopes::{Env, Form, Ident, Shape, Syntax};

/// What a bare symbol means when data become code.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    NoSymbols,
    AtUse,
    AtMacro,
    /// What it would, had it been written beside this identifier.
    Like(Ident),
    /// What the operands' identifier of that name does, or else as if it stood beside the macro's name.
    Unhygienic,
}

/// Where the pairs of one run came from, by their addresses.
#[derive(Default)]
pub(super) struct Traces<'a> {
    /// The template that a list was built from.
    pub(super) templates: FxHashMap<u32, Form<'a>>,
    /// The form that a pair's first part was made of, and the list that the pair started.
    firsts: FxHashMap<u32, Form<'a>>,
    lists: FxHashMap<u32, Form<'a>>,
    /// A symbol has no identity. These are the identifiers that each was made of, and how many have come back.
    symbols: FxHashMap<Ident, (Vec<Form<'a>>, usize)>,
    /// The pairs that have been searched for identifiers that are still in their places, and those identifiers.
    searched: FxHashSet<u32>,
    in_place: FxHashSet<*const Syntax<'a>>,
    /// The uninterned symbol for each identifier, and the form that one was made of.
    aliases: FxHashMap<Ident, Object>,
    /// The first place of each symbol in the transformer's own text.
    spelled: Option<FxHashMap<Ident, Form<'a>>>,
}

impl<'a> Session<'_, '_, 'a> {
    /// An identifier that `is_aliased` becomes a symbol of its own, and any other the symbol of its name.
    pub(super) fn data(
        &mut self,
        form: Form<'a>,
        is_aliased: fn(&Env<'a>, Ident) -> bool,
        heap: &mut dyn Heap,
    ) -> Answer {
        self.pay(1)?;
        let (items, tail) = match form.shape {
            Shape::Identifier(ident) => {
                let is_aliased = is_aliased(self.at.env, ident);
                let key = if is_aliased { ident } else { self.at.env.symbol(ident) };
                self.traces.symbols.entry(key).or_default().0.push(form);
                return Ok(if is_aliased { self.alias(ident, heap) } else { self.symbol(ident, heap) });
            }
            Shape::Constant(id) => return Ok(heap.constant(self.at.constants.constant(id))),
            Shape::Bytevector(bytes) => return Ok(heap.bytevector(bytes)),
            Shape::Reference(_) | Shape::Directive(_) | Shape::Unknown => return Err(Obstacle::Unseen(None)),
            Shape::Vector(items) => (items, None),
            Shape::List(_) | Shape::Dotted(_) => form.items_and_tail(),
        };
        let objects = items.iter().map(|item| self.data(item, is_aliased, heap)).collect::<Answer<Vec<_>>>()?;
        let mut rest = match tail {
            _ if matches!(form.shape, Shape::Vector(_)) => return Ok(heap.vector(&objects)),
            Some(tail) => self.data(tail, is_aliased, heap)?,
            None => heap.constant(&Constant::Null),
        };
        for (index, (item, object)) in items.iter().zip(objects).enumerate().rev() {
            let address;
            (rest, address) = heap.pair(object, rest);
            self.traces.firsts.insert(address, item);
            self.traces.lists.extend((index == 0).then_some((address, form)));
        }
        Ok(rest)
    }

    pub(super) fn symbol(&self, ident: Ident, heap: &mut dyn Heap) -> Object {
        heap.constant(&Constant::Symbol(self.at.env.name(ident).into()))
    }

    pub(super) fn alias(&mut self, ident: Ident, heap: &mut dyn Heap) -> Object {
        *self.traces.aliases.entry(ident).or_insert_with(|| {
            let (object, number) = heap.generated(self.at.env.name(ident));
            self.memory.aliases.insert(number, ident);
            object
        })
    }

    pub(super) fn code(&mut self, object: Object, reading: Reading, heap: &mut dyn Heap) -> Answer<Syntax<'a>> {
        if !self.traces.symbols.is_empty() {
            self.find_in_place(object, heap)?;
        }
        self.code_within(DEPTH_LIMIT, object, None, reading, heap)
    }

    /// An identifier that comes back in its own pair is not the one that a loose symbol was taken from.
    fn find_in_place(&mut self, whole: Object, heap: &mut dyn Heap) -> Answer<()> {
        let mut pending = vec![whole];
        while let Some(object) = pending.pop() {
            self.pay(1)?;
            if let View::Pair { address, first, rest } = heap.view(object)
                && self.traces.searched.insert(address)
            {
                self.traces.in_place.extend(self.traces.firsts.get(&address).map(|&form| std::ptr::from_ref(form)));
                pending.extend([first, rest]);
            }
        }
        Ok(())
    }

    /// `was` is the form that stood in its place when the data were made.
    fn code_within(
        &mut self,
        depth: usize,
        object: Object,
        was: Option<Form<'a>>,
        reading: Reading,
        heap: &mut dyn Heap,
    ) -> Answer<Syntax<'a>> {
        self.pay(1)?;
        let (depth, arena) = (depth.checked_sub(1).ok_or(Obstacle::OutOfFuel)?, self.at.env.arena);
        let shape = match heap.view(object) {
            View::Syntax(number) => return self.unwrap(number).copied(),
            View::Pair { address, .. } => return self.list_code(depth, object, address, reading, heap),
            View::Constant(Constant::Symbol(name)) => {
                let symbol = self.at.env.intern(&name);
                return self.symbol_code(symbol, was, reading);
            }
            View::Generated(number, name) => {
                let ident = self.generated(number, &name);
                let source = was.filter(|it| it.ident() == Some(ident)).or_else(|| self.source_of_loose(ident));
                return Ok(self.identifier_from(ident, source, self.first_made_of(ident)));
            }
            View::Constant(Constant::Null) => Shape::List(&[]),
            View::Constant(constant) => Shape::Constant(self.at.constants.intern(constant)),
            View::Bytevector(bytes) => Shape::Bytevector(arena.alloc_slice_copy(&bytes)),
            View::Vector(items) => {
                let items = items.into_iter().map(|item| self.code_within(depth, item, None, reading, heap));
                Shape::Vector(arena.alloc_slice_copy(&items.collect::<Answer<Vec<_>>>()?))
            }
            View::Procedure { .. } | View::Other => return Err(Obstacle::NotCode),
        };
        let is_same = |was: &Form<'a>| match (was.shape, shape) {
            (Shape::Constant(old), Shape::Constant(new)) => old == new,
            (Shape::List([]), Shape::List([])) | (Shape::Bytevector(_), Shape::Bytevector(_)) => true,
            (Shape::Vector(old), Shape::Vector(new)) => old.len() == new.len(),
            _ => false,
        };
        Ok(Syntax::new(shape, was.filter(is_same).map_or(self.origin_of(None), |was| was.origin)))
    }

    fn list_code(
        &mut self,
        depth: usize,
        whole: Object,
        start: u32,
        reading: Reading,
        heap: &mut dyn Heap,
    ) -> Answer<Syntax<'a>> {
        let (mut items, mut end) = (Vec::new(), whole);
        while let View::Pair { address, first, rest } = heap.view(end) {
            items.push(self.code_within(depth, first, self.traces.firsts.get(&address).copied(), reading, heap)?);
            end = rest;
        }
        let original = self.traces.lists.get(&start).copied();
        let tail = self.code_within(depth, end, original.and_then(|it| it.items_and_tail().1), reading, heap)?;
        match tail.shape {
            Shape::List(more) | Shape::Dotted(more) => items.extend(more),
            _ => items.push(tail),
        }
        self.pay(tail.children().len() as u64 / 4)?;
        // A transformer may have changed its pairs.
        let is_intact = |was: &Form<'a>| was.children().iter().map(|it| it.origin).eq(items.iter().map(|it| it.origin));
        let origin = original
            .filter(is_intact)
            .map_or(self.origin_of(self.traces.templates.get(&start).copied()), |it| it.origin);
        let items = self.at.env.arena.alloc_slice_copy(&items);
        Ok(Syntax::new(if tail.list().is_some() { Shape::List(items) } else { Shape::Dotted(items) }, origin))
    }

    fn symbol_code(&mut self, symbol: Ident, was: Option<Form<'a>>, reading: Reading) -> Answer<Syntax<'a>> {
        let was = was.filter(|form| form.ident().is_some_and(|it| self.at.env.symbol(it) == symbol));
        let is_of_use = !matches!(reading, Reading::AtMacro);
        let source = was.or_else(|| is_of_use.then(|| self.source_of_loose(symbol)).flatten());
        let namesake = self.first_made_of(symbol).filter(|_| is_of_use);
        let ident = match source.or(namesake).and_then(Syntax::ident) {
            Some(ident) if matches!(reading, Reading::Unhygienic) => ident,
            _ => self.read(symbol, reading)?,
        };
        Ok(self.identifier_from(ident, source, namesake))
    }

    pub(super) fn read(&mut self, symbol: Ident, reading: Reading) -> Answer<Ident> {
        Ok(match reading {
            Reading::NoSymbols => return Err(Obstacle::NotCode),
            Reading::AtUse => symbol,
            Reading::AtMacro => {
                self.at.env.allow_for_unlisted(symbol, self.at.home);
                self.at.env.marked(self.mark, symbol, self.at.home)
            }
            Reading::Like(model) => self.at.env.written_like(symbol, model),
            Reading::Unhygienic => self.at.env.written_like(symbol, self.at.keyword),
        })
    }

    /// The identifier that an uninterned symbol stands for.
    pub(super) fn generated(&mut self, number: u32, name: &str) -> Ident {
        *self.memory.aliases.entry(number).or_insert_with(|| self.at.env.fresh(name))
    }

    /// Which of the operands' identifiers a symbol in a new pair probably is: they tend to come back in their order.
    fn source_of_loose(&mut self, key: Ident) -> Option<Form<'a>> {
        let Traces { symbols, in_place, .. } = &mut self.traces;
        let (forms, next) = symbols.get_mut(&key)?;
        let is_loose = |form: Form<'a>| !in_place.contains(&std::ptr::from_ref(form));
        let latest = next.checked_sub(1).map(|index| forms[index]);
        let Some(ahead) = forms[*next..].iter().position(|&form| is_loose(form)) else { return latest };
        *next += ahead + 1;
        Some(forms[*next - 1])
    }

    fn first_made_of(&self, key: Ident) -> Option<Form<'a>> {
        self.traces.symbols.get(&key)?.0.first().copied()
    }

    /// Without a `source`, it is placed where the transformer quotes it, or else at a `namesake` among the operands.
    fn identifier_from(&mut self, ident: Ident, source: Option<Form<'a>>, namesake: Option<Form<'a>>) -> Syntax<'a> {
        let (env, transformer) = (&*self.at.env, self.at.source);
        let spelled = self.traces.spelled.get_or_insert_with(|| {
            let mut places = FxHashMap::default();
            quoted_identifiers(transformer, false, env, &mut |form, it| {
                _ = places.entry(env.symbol(it)).or_insert(form)
            });
            places
        });
        let template = spelled.get(&env.symbol(ident)).copied();
        let source = source.or(namesake.filter(|_| template.is_none()));
        Syntax::new(Shape::Identifier(ident), source.map_or(self.origin_of(template), |source| source.origin))
    }
}

fn quoted_identifiers<'a>(form: Form<'a>, is_quoted: bool, env: &Env<'a>, visit: &mut impl FnMut(Form<'a>, Ident)) {
    if let Some(ident) = form.ident().filter(|_| is_quoted) {
        return visit(form, ident);
    }
    let (parts, is_quoted) = match env.head_word(form) {
        Some("quote" | "quasiquote") if !is_quoted => (form.operands(), true),
        Some("unquote" | "unquote-splicing") => (form.operands(), false),
        _ => (form.children(), is_quoted),
    };
    parts.iter().for_each(|part| quoted_identifiers(part, is_quoted, env, visit));
}
