//! Quoted data. A large literal is summarised: one pair and one vector for each depth of nesting.

use super::Solver;
use crate::core::{Expr, Quoted, QuotedCell};
use crate::domain::{AbstractHeap, Kinds, ObjectShape, Value};

/// Data nested deeper than this share their objects.
const MAX_DEPTH: u16 = 2;
/// The most pairs, vectors and atoms of a literal whose parts are all told apart.
const MAX_EXACT_CELLS: usize = 17;

impl Solver<'_> {
    pub(super) fn allocate_literals(&mut self) {
        for (site, expr) in self.program.exprs.iter() {
            if let Expr::Quoted(id) = *expr
                && self.literals[id].is_none()
            {
                self.site = site;
                self.literals[id] = self.allocate_literal(&self.program.quoted[id]);
            }
        }
    }

    fn allocate_literal(&mut self, quoted: &Quoted) -> Value {
        let mut values = vec![Value::NONE; quoted.cells.len()];
        let is_exact = quoted.cells.len() <= MAX_EXACT_CELLS;
        let mut containers = Vec::new();
        let mut pending = vec![(0, 0)];
        while let Some((index, depth)) = pending.pop() {
            if !values[index as usize].is_none() {
                continue;
            }
            let inner = MAX_DEPTH.min(depth + 1);
            let mut container = |solver: &mut Self, shape| {
                let object = solver.allocate(if is_exact { index as u16 } else { depth }, shape);
                containers.push((index, object));
                solver.universe.only_atom(object)
            };
            values[index as usize] = match quoted.cells[index as usize] {
                QuotedCell::Constant(constant) => self.universe.constant(constant),
                QuotedCell::Bytevector(_) => Value::any(Kinds::BYTEVECTOR),
                QuotedCell::Unknown => Value::UNKNOWN,
                QuotedCell::Pair(car, cdr) => {
                    pending.extend([(car, inner), (cdr, depth)]);
                    container(self, if is_exact { ObjectShape::PAIR } else { ObjectShape::PAIRS })
                }
                QuotedCell::Vector(ref items) => {
                    pending.extend(items.iter().map(|&item| (item, inner)));
                    container(
                        self,
                        if is_exact {
                            ObjectShape::exact(Kinds::VECTOR, items.len() as u32)
                        } else {
                            ObjectShape::ITEMS
                        },
                    )
                }
            };
        }
        for (index, object) in containers {
            match quoted.cells[index as usize] {
                QuotedCell::Pair(car, cdr) => {
                    self.initialise(object, 0, values[car as usize]);
                    self.initialise(object, 1, values[cdr as usize]);
                }
                QuotedCell::Vector(ref items) => {
                    for (field, &item) in (0..).zip(items) {
                        self.initialise(object, if is_exact { field } else { 0 }, values[item as usize]);
                    }
                }
                _ => {}
            }
        }
        values[0]
    }
}
