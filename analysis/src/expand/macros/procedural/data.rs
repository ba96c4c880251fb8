//! From code to plain data and back, keeping the places of what a transformer only passes along.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{OrObstacle, TransformerRun};
use crate::core::Constant;
use crate::expand::evaluator::{MachineValue, Obstacle, TransformerHeap, ValueView};
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::scopes::{Form, Ident, NameEnv, Syntax, SyntaxShape};

/// What a bare symbol means when data become code.
#[derive(Clone, Copy)]
pub(super) enum SymbolReading {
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
    aliases: FxHashMap<Ident, MachineValue>,
    /// The first place of each symbol in the transformer's own text.
    spelled: Option<FxHashMap<Ident, Form<'a>>>,
}

impl<'a> TransformerRun<'_, '_, 'a> {
    /// An identifier that `is_aliased` becomes a symbol of its own, and any other the symbol of its name.
    pub(super) fn data(
        &mut self,
        form: Form<'a>,
        is_aliased: fn(&NameEnv<'a>, Ident) -> bool,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle {
        self.pay(1)?;
        let (items, tail) = match form.shape {
            SyntaxShape::Identifier(ident) => {
                let is_aliased = is_aliased(self.at.env, ident);
                let key = if is_aliased { ident } else { self.at.env.symbol(ident) };
                self.traces.symbols.entry(key).or_default().0.push(form);
                return Ok(if is_aliased { self.alias(ident, heap) } else { self.symbol(ident, heap) });
            }
            SyntaxShape::Constant(id) => return Ok(heap.constant(self.at.constants.constant(id))),
            SyntaxShape::Bytevector(bytes) => return Ok(heap.bytevector(bytes)),
            SyntaxShape::Reference(_) | SyntaxShape::Directive(_) | SyntaxShape::Unknown => {
                return Err(Obstacle::Unseen(None));
            }
            SyntaxShape::Vector(items) => (items, None),
            SyntaxShape::List(_) | SyntaxShape::Dotted(_) => form.items_and_tail(),
        };
        let objects = items.iter().map(|item| self.data(item, is_aliased, heap)).collect::<OrObstacle<Vec<_>>>()?;
        let mut rest = match tail {
            _ if matches!(form.shape, SyntaxShape::Vector(_)) => return Ok(heap.vector(&objects)),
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

    pub(super) fn symbol(&self, ident: Ident, heap: &mut dyn TransformerHeap) -> MachineValue {
        heap.constant(&Constant::Symbol(self.at.env.name(ident).into()))
    }

    pub(super) fn alias(&mut self, ident: Ident, heap: &mut dyn TransformerHeap) -> MachineValue {
        *self.traces.aliases.entry(ident).or_insert_with(|| {
            let (object, number) = heap.generated(self.at.env.name(ident));
            self.memory.aliases.insert(number, ident);
            object
        })
    }

    pub(super) fn code(
        &mut self,
        object: MachineValue,
        reading: SymbolReading,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Syntax<'a>> {
        if !self.traces.symbols.is_empty() {
            self.find_in_place(object, heap)?;
        }
        self.code_within(DEPTH_LIMIT, object, None, reading, heap)
    }

    /// An identifier that comes back in its own pair is not the one that a loose symbol was taken from.
    fn find_in_place(&mut self, whole: MachineValue, heap: &mut dyn TransformerHeap) -> OrObstacle<()> {
        let mut pending = vec![whole];
        while let Some(object) = pending.pop() {
            self.pay(1)?;
            if let ValueView::Pair { address, first, rest } = heap.view(object)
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
        object: MachineValue,
        was: Option<Form<'a>>,
        reading: SymbolReading,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Syntax<'a>> {
        self.pay(1)?;
        let (depth, arena) = (depth.checked_sub(1).ok_or(Obstacle::OutOfFuel)?, self.at.env.arena);
        let shape = match heap.view(object) {
            ValueView::Syntax(number) => return self.unwrap(number).copied(),
            ValueView::Pair { address, .. } => return self.list_code(depth, object, address, reading, heap),
            ValueView::Constant(Constant::Symbol(name)) => {
                let symbol = self.at.env.intern(&name);
                return self.symbol_code(symbol, was, reading);
            }
            ValueView::Generated(number, name) => {
                let ident = self.generated(number, &name);
                let source = was.filter(|it| it.ident() == Some(ident)).or_else(|| self.source_of_loose(ident));
                return Ok(self.identifier_from(ident, source, self.first_made_of(ident)));
            }
            ValueView::Constant(Constant::Null) => SyntaxShape::List(&[]),
            ValueView::Constant(constant) => SyntaxShape::Constant(self.at.constants.intern(constant)),
            ValueView::Bytevector(bytes) => SyntaxShape::Bytevector(arena.alloc_slice_copy(&bytes)),
            ValueView::Vector(items) => {
                let items = items.into_iter().map(|item| self.code_within(depth, item, None, reading, heap));
                SyntaxShape::Vector(arena.alloc_slice_copy(&items.collect::<OrObstacle<Vec<_>>>()?))
            }
            ValueView::Procedure { .. } | ValueView::Other => return Err(Obstacle::NotCode),
        };
        let is_same = |was: &Form<'a>| match (was.shape, shape) {
            (SyntaxShape::Constant(old), SyntaxShape::Constant(new)) => old == new,
            (SyntaxShape::List([]), SyntaxShape::List([]))
            | (SyntaxShape::Bytevector(_), SyntaxShape::Bytevector(_)) => true,
            (SyntaxShape::Vector(old), SyntaxShape::Vector(new)) => old.len() == new.len(),
            _ => false,
        };
        Ok(Syntax::new(shape, was.filter(is_same).map_or(self.origin_of(None), |was| was.origin)))
    }

    fn list_code(
        &mut self,
        depth: usize,
        whole: MachineValue,
        start: u32,
        reading: SymbolReading,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Syntax<'a>> {
        let (mut items, mut end) = (Vec::new(), whole);
        while let ValueView::Pair { address, first, rest } = heap.view(end) {
            items.push(self.code_within(depth, first, self.traces.firsts.get(&address).copied(), reading, heap)?);
            end = rest;
        }
        let original = self.traces.lists.get(&start).copied();
        let tail = self.code_within(depth, end, original.and_then(|it| it.items_and_tail().1), reading, heap)?;
        match tail.shape {
            SyntaxShape::List(more) | SyntaxShape::Dotted(more) => items.extend(more),
            _ => items.push(tail),
        }
        self.pay(tail.children().len() as u64 / 4)?;
        // A transformer may have changed its pairs.
        let is_intact = |was: &Form<'a>| was.children().iter().map(|it| it.origin).eq(items.iter().map(|it| it.origin));
        let origin = original
            .filter(is_intact)
            .map_or(self.origin_of(self.traces.templates.get(&start).copied()), |it| it.origin);
        let items = self.at.env.arena.alloc_slice_copy(&items);
        Ok(Syntax::new(
            if tail.list().is_some() { SyntaxShape::List(items) } else { SyntaxShape::Dotted(items) },
            origin,
        ))
    }

    fn symbol_code(&mut self, symbol: Ident, was: Option<Form<'a>>, reading: SymbolReading) -> OrObstacle<Syntax<'a>> {
        let was = was.filter(|form| form.ident().is_some_and(|it| self.at.env.symbol(it) == symbol));
        let is_of_use = !matches!(reading, SymbolReading::AtMacro);
        let source = was.or_else(|| is_of_use.then(|| self.source_of_loose(symbol)).flatten());
        let namesake = self.first_made_of(symbol).filter(|_| is_of_use);
        let ident = match source.or(namesake).and_then(Syntax::ident) {
            Some(ident) if matches!(reading, SymbolReading::Unhygienic) => ident,
            _ => self.read(symbol, reading)?,
        };
        Ok(self.identifier_from(ident, source, namesake))
    }

    pub(super) fn read(&mut self, symbol: Ident, reading: SymbolReading) -> OrObstacle<Ident> {
        Ok(match reading {
            SymbolReading::NoSymbols => return Err(Obstacle::NotCode),
            SymbolReading::AtUse => symbol,
            SymbolReading::AtMacro => {
                self.at.env.allow_for_unlisted(symbol, self.at.home);
                self.at.env.marked(self.mark, symbol, self.at.home)
            }
            SymbolReading::Like(model) => self.at.env.written_like(symbol, model),
            SymbolReading::Unhygienic => self.at.env.written_like(symbol, self.at.keyword),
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
        Syntax::new(SyntaxShape::Identifier(ident), source.map_or(self.origin_of(template), |source| source.origin))
    }
}

fn quoted_identifiers<'a>(form: Form<'a>, is_quoted: bool, env: &NameEnv<'a>, visit: &mut impl FnMut(Form<'a>, Ident)) {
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
