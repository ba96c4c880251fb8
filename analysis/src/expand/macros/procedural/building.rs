//! Fills in the template of `syntax`. Its lists are real ones, with syntax objects for their atoms.

use super::{OrObstacle, TransformerRun, Wrapped};
use crate::core::Constant;
use crate::expand::evaluator::{MachineValue, Obstacle, TransformerHeap};
use crate::expand::macros::template::{Hole, Template, TemplateElement, TemplatePart};
use crate::expand::names::ScopeId;
use crate::expand::scopes::SyntaxShape;

struct Filling<'t> {
    holes: &'t [Hole],
    /// What each hole stands for, under the ellipses that are being repeated.
    current: Vec<MachineValue>,
    level: usize,
    home: ScopeId,
}

impl<'a> TransformerRun<'_, '_, 'a> {
    pub(super) fn built(
        &mut self,
        template: &Template<'a>,
        home: ScopeId,
        values: &[MachineValue],
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle {
        let current = template.holes.iter().map(|hole| values[hole.variable.index]).collect();
        self.build(&template.root, &mut Filling { holes: &template.holes, current, level: 0, home }, heap)
    }

    fn build(&mut self, part: &TemplatePart<'a>, filling: &mut Filling, heap: &mut dyn TransformerHeap) -> OrObstacle {
        self.pay(1)?;
        let (elements, tail, source) = match part {
            TemplatePart::Hole(index) => return Ok(filling.current[*index]),
            TemplatePart::Identifier { source, .. } | TemplatePart::Atom(source) => {
                return Ok(self.wrap(Wrapped::Quoted(source, filling.home), heap));
            }
            TemplatePart::Sequence { elements, tail, source } => (elements, tail, source),
        };
        let mut items = Vec::with_capacity(elements.len());
        for element in elements {
            self.repeat(element, element.ellipses, filling, &mut items, heap)?;
        }
        if matches!(source.shape, SyntaxShape::Vector(_)) {
            return Ok(heap.vector(&items));
        }
        let end = match tail {
            Some(tail) => self.build(tail, filling, heap)?,
            None => heap.constant(&Constant::Null),
        };
        let (whole, address) = items.iter().rfold((end, None), |(rest, _), &item| {
            let (pair, address) = heap.pair(item, rest);
            (pair, Some(address))
        });
        self.traces.templates.extend(address.map(|address| (address, *source)));
        Ok(whole)
    }

    fn repeat(
        &mut self,
        element: &TemplateElement<'a>,
        ellipses: usize,
        filling: &mut Filling,
        items: &mut Vec<MachineValue>,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<()> {
        if ellipses == 0 {
            return self.build(&element.part, filling, heap).map(|item| items.push(item));
        }
        let mut columns: Vec<(usize, MachineValue, Vec<MachineValue>)> = Vec::new();
        for hole in element.holes.clone().filter(|&hole| filling.holes[hole].repeats_at(filling.level)) {
            let column = self.items(filling.current[hole], heap)?;
            columns.push((
                hole,
                filling.current[hole],
                column.ok_or(Obstacle::Fails("it splices what is not a list".into()))?,
            ));
        }
        let count = columns.first().map_or(0, |(.., column)| column.len());
        if columns.iter().any(|(.., column)| column.len() != count) {
            return Err(Obstacle::Fails("it repeats lists of different lengths together".into()));
        }
        filling.level += 1;
        for turn in 0..count {
            columns.iter().for_each(|(hole, _, column)| filling.current[*hole] = column[turn]);
            self.repeat(element, ellipses - 1, filling, items, heap)?;
        }
        filling.level -= 1;
        columns.into_iter().for_each(|(hole, whole, _)| filling.current[hole] = whole);
        Ok(())
    }
}
