//! The procedures on syntax objects.

use super::data::SymbolReading;
use super::matching::MatchedPart;
use super::{OrObstacle, TransformerRun, Wrapped, list};
use crate::core::Constant;
use crate::expand::evaluator::{MachineValue, Obstacle, TransformerHeap, ValueView};
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::scopes::{Ident, Syntax, SyntaxShape};
use crate::implementations::{Convention, SyntaxProcedure};

fn misuse() -> Obstacle {
    Obstacle::Fails("a procedure on syntax gets arguments that it does not take".into())
}

impl<'a> TransformerRun<'_, '_, 'a> {
    pub(super) fn call(
        &mut self,
        procedure: SyntaxProcedure,
        arguments: &[MachineValue],
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle {
        use SyntaxProcedure as P;
        let symbols = self.result_reading();
        let truth = match (procedure, arguments) {
            (P::Transformer(convention), &[transformer]) => {
                self.memory.convention = convention;
                return Ok(transformer);
            }
            (P::IsIdentifier, &[object]) => self.identifier(object, symbols, heap)?.is_some(),
            (P::IsKeyword, &[object]) => matches!(heap.view(object), ValueView::Constant(Constant::Keyword(_))),
            (P::IsSyntax, &[object]) => match heap.view(object) {
                ValueView::Pair { address, .. } => self.traces.templates.contains_key(&address),
                view => matches!(view, ValueView::Syntax(_)),
            },
            (P::MeanTheSame | P::Compare, &[one, other]) => {
                self.mean_the_same((one, symbols), (other, symbols), procedure == P::Compare, heap)?
            }
            (P::MeanTheSameIn, &[here, one, there, other]) => {
                let (here, there) = (self.reading_in(here, heap)?, self.reading_in(there, heap)?);
                self.mean_the_same((one, here), (other, there), false, heap)?
            }
            (P::BindTheSame, &[one, other]) => {
                let one = self.identifier(one, symbols, heap)?.ok_or_else(misuse)?;
                one == self.identifier(other, symbols, heap)?.ok_or_else(misuse)?
            }
            _ => return self.make(procedure, arguments, heap),
        };
        Ok(heap.constant(&Constant::Boolean(truth)))
    }

    fn make(
        &mut self,
        procedure: SyntaxProcedure,
        arguments: &[MachineValue],
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle {
        use SyntaxProcedure as P;
        match (procedure, arguments) {
            (P::ToDatum, &[object]) => self.stripped(object, DEPTH_LIMIT, heap),
            (P::FromDatum, &[model, datum, ..]) => {
                let model = self.model(model, heap)?;
                self.closed(datum, model.map_or(SymbolReading::AtUse, SymbolReading::Like), heap)
            }
            (P::ToList, &[object]) => {
                let items = self.items(object, heap)?;
                Ok(if let Some(items) = items { list(&items, heap) } else { heap.constant(&Constant::Boolean(false)) })
            }
            (P::Unwrap, &[object]) => self.unwrapped(object, heap),
            (P::Temporaries, &[object]) => {
                let count = self.items(object, heap)?.ok_or_else(misuse)?.len();
                let temporaries: Vec<MachineValue> = (0..count).map(|_| self.temporary(heap)).collect();
                Ok(list(&temporaries, heap))
            }
            (P::FreshSymbol, prefix) => {
                let prefix = match prefix.first().map(|&it| heap.view(it)) {
                    Some(ValueView::Constant(Constant::String(text))) => text.into(),
                    Some(ValueView::Constant(Constant::Symbol(name)) | ValueView::Generated(_, name)) => name,
                    _ => "g".into(),
                };
                let name = self.at.env.numbered(&prefix);
                Ok(heap.generated(&name).0)
            }
            (P::Close, &[form, environment]) => {
                let reading = self.reading_in(environment, heap)?;
                self.closed(form, reading, heap)
            }
            (P::Close, &[environment, free, form]) => self.closed_except(environment, free, form, heap),
            (P::Rename | P::Inject, &[object]) => {
                let reading = if procedure == P::Rename { SymbolReading::AtMacro } else { SymbolReading::AtUse };
                match self.identifier(object, reading, heap)? {
                    Some(ident) => Ok(self.alias(ident, heap)),
                    None if procedure == P::Inject => {
                        let code = self.code(object, reading, heap)?;
                        self.data(self.at.env.arena.alloc(code), |_, _| true, heap)
                    }
                    None => Err(misuse()),
                }
            }
            (P::KeywordName { as_symbol }, &[object])
                if let ValueView::Constant(Constant::Keyword(name)) = heap.view(object) =>
            {
                Ok(heap.constant(&if as_symbol {
                    Constant::Symbol(name)
                } else {
                    Constant::String(name.as_str().into())
                }))
            }
            (P::MakeKeyword, &[object]) => match heap.view(object) {
                ValueView::Constant(Constant::Symbol(name)) => Ok(heap.constant(&Constant::Keyword(name))),
                ValueView::Constant(Constant::String(name)) => Ok(heap.constant(&Constant::Keyword(name.into()))),
                _ => Err(misuse()),
            },
            (P::Complain, _) => {
                let text = |&object: &MachineValue| match heap.view(object) {
                    ValueView::Constant(Constant::String(text)) => Some(text.into_string()),
                    _ => None,
                };
                Err(Obstacle::Complains(arguments.iter().find_map(text).unwrap_or("bad syntax".into())))
            }
            _ => Err(misuse()),
        }
    }

    /// The identifier that an object is, where bare symbols are read in this way.
    fn identifier(
        &mut self,
        object: MachineValue,
        symbols: SymbolReading,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Option<Ident>> {
        Ok(match heap.view(object) {
            ValueView::Syntax(number) => self.unwrap(number)?.ident(),
            _ if matches!(symbols, SymbolReading::NoSymbols) => None,
            ValueView::Generated(number, name) => Some(self.generated(number, &name)),
            ValueView::Constant(Constant::Symbol(name)) => {
                let symbol = self.at.env.intern(&name);
                Some(self.read(symbol, symbols)?)
            }
            _ => None,
        })
    }

    /// With `takes_data`, other things than identifiers are compared as atoms.
    fn mean_the_same(
        &mut self,
        one: (MachineValue, SymbolReading),
        other: (MachineValue, SymbolReading),
        takes_data: bool,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<bool> {
        match (self.identifier(one.0, one.1, heap)?, self.identifier(other.0, other.1, heap)?) {
            (Some(one), Some(other)) => Ok(self.at.env.mean_the_same((one, self.at.scope), (other, self.at.scope))),
            (None, None) if takes_data => match (heap.view(one.0), heap.view(other.0)) {
                (ValueView::Constant(one), ValueView::Constant(other)) => Ok(one == other),
                _ => Err(misuse()),
            },
            _ if takes_data => Ok(false),
            _ => Err(misuse()),
        }
    }

    /// The identifier whose context a syntax object has: itself, or its operator. Nothing for `#f`.
    fn model(&mut self, object: MachineValue, heap: &mut dyn TransformerHeap) -> OrObstacle<Option<Ident>> {
        match heap.view(object) {
            ValueView::Constant(Constant::Boolean(false)) => Ok(None),
            ValueView::Syntax(number) => {
                let form = self.unwrap(number)?;
                // Only identifiers keep their context. That of a list which the user wrote is the plain one.
                match (form.ident(), form.written()) {
                    (Some(ident), _) => Ok(Some(ident)),
                    (None, Some(_)) => Ok(None),
                    (None, None) if std::ptr::eq(form, self.at.form) => Ok(Some(self.at.keyword)),
                    (None, None) => form.head().and_then(Syntax::ident).map(Some).ok_or_else(misuse),
                }
            }
            _ => Err(misuse()),
        }
    }

    fn reading_in(&mut self, environment: MachineValue, heap: &mut dyn TransformerHeap) -> OrObstacle<SymbolReading> {
        let ValueView::Syntax(number) = heap.view(environment) else { return Err(misuse()) };
        match self.memory.objects.get(number as usize) {
            Some(Wrapped::Environment { is_of_use }) => {
                Ok(if *is_of_use { SymbolReading::AtUse } else { SymbolReading::AtMacro })
            }
            _ => Err(misuse()),
        }
    }

    fn closed(&mut self, datum: MachineValue, reading: SymbolReading, heap: &mut dyn TransformerHeap) -> OrObstacle {
        let code = self.code(datum, reading, heap)?;
        Ok(self.wrap(Wrapped::Form(self.at.env.arena.alloc(code)), heap))
    }

    /// The names that are left free mean what the rest of the result's symbols do.
    fn closed_except(
        &mut self,
        environment: MachineValue,
        free: MachineValue,
        form: MachineValue,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle {
        let (reading, mut changes) = (self.reading_in(environment, heap)?, Vec::new());
        for name in self.items(free, heap)?.ok_or_else(misuse)? {
            let outside = self.identifier(name, self.result_reading(), heap)?;
            changes.push(self.identifier(name, reading, heap)?.zip(outside).ok_or_else(misuse)?);
        }
        let code = self.code(form, reading, heap)?;
        self.pay(u64::from(code.size) * changes.len() as u64)?;
        let code = if changes.is_empty() { code } else { self.respelled(code, &changes) };
        Ok(self.wrap(Wrapped::Form(self.at.env.arena.alloc(code)), heap))
    }

    fn respelled(&self, form: Syntax<'a>, changes: &[(Ident, Ident)]) -> Syntax<'a> {
        let arena = self.at.env.arena;
        let all =
            |items: &[Syntax<'a>]| &*arena.alloc_slice_fill_iter(items.iter().map(|&it| self.respelled(it, changes)));
        let shape = match form.shape {
            SyntaxShape::Identifier(own) => {
                SyntaxShape::Identifier(changes.iter().find(|it| it.0 == own).map_or(own, |it| it.1))
            }
            SyntaxShape::List(items) => SyntaxShape::List(all(items)),
            SyntaxShape::Dotted(items) => SyntaxShape::Dotted(all(items)),
            SyntaxShape::Vector(items) => SyntaxShape::Vector(all(items)),
            shape => shape,
        };
        Syntax { shape, ..form }
    }

    fn temporary(&mut self, heap: &mut dyn TransformerHeap) -> MachineValue {
        let name = self.at.env.numbered("t");
        let form = Syntax::new(SyntaxShape::Identifier(self.at.env.fresh(&name)), self.origin_of(None));
        self.wrap(Wrapped::Form(self.at.env.arena.alloc(form)), heap)
    }

    fn stripped(&mut self, object: MachineValue, depth: usize, heap: &mut dyn TransformerHeap) -> OrObstacle {
        self.pay(1)?;
        let depth = depth.checked_sub(1).ok_or(Obstacle::OutOfFuel)?;
        match heap.view(object) {
            ValueView::Syntax(number) => {
                let form = self.unwrap(number)?;
                self.data(form, |env, ident| env.is_fresh(ident), heap)
            }
            ValueView::Generated(number, _) => match self.memory.aliases.get(&number) {
                Some(&ident) if !self.at.env.is_fresh(ident) && self.memory.convention != Convention::Syntax => {
                    Ok(self.symbol(ident, heap))
                }
                _ => Ok(object),
            },
            ValueView::Pair { .. } => {
                let (mut items, mut end) = (Vec::new(), object);
                while let ValueView::Pair { first, rest, .. } = heap.view(end) {
                    items.push(self.stripped(first, depth, heap)?);
                    end = rest;
                }
                let end = self.stripped(end, depth, heap)?;
                Ok(items.into_iter().rfold(end, |rest, item| heap.pair(item, rest).0))
            }
            ValueView::Vector(items) => {
                let items =
                    items.into_iter().map(|item| self.stripped(item, depth, heap)).collect::<OrObstacle<Vec<_>>>()?;
                Ok(heap.vector(&items))
            }
            _ => Ok(object),
        }
    }

    fn unwrapped(&mut self, object: MachineValue, heap: &mut dyn TransformerHeap) -> OrObstacle {
        if let Some(parts) = self.vector_items(MatchedPart::Object(object), heap)? {
            let items: Vec<MachineValue> = parts.into_iter().map(|part| self.object_of(part, heap)).collect();
            return Ok(heap.vector(&items));
        }
        let (parts, end) = self.split_all(MatchedPart::Object(object), heap)?;
        if parts.is_empty() {
            return self.stripped(object, DEPTH_LIMIT, heap);
        }
        let end = self.object_of(end, heap);
        Ok(parts.into_iter().rfold(end, |rest, part| {
            let first = self.object_of(part, heap);
            heap.pair(first, rest).0
        }))
    }
}
