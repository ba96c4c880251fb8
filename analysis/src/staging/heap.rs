//! The machine's values, as the expander may see and make them.

use rustc_hash::FxHashSet;

use crate::builtins::Kinds;
use crate::core::{Constant, Expr, Layout, VarId};
use crate::expand::evaluator::{MachineValue, TransformerHeap, ValueView};
use crate::runtime::concrete::Concrete;
use crate::runtime::value::ConcreteValue;

pub(super) struct StagedHeap<'o, 'p> {
    pub(super) machine: &'o mut Concrete<'p>,
    pub(super) layout: &'o Layout,
    /// Those that the expander has been shown during this run.
    pub(super) values: &'o mut Vec<ConcreteValue>,
}

impl StagedHeap<'_, '_> {
    pub(super) fn object(&mut self, value: ConcreteValue) -> MachineValue {
        self.values.push(value);
        MachineValue(self.values.len() as u32 - 1)
    }

    pub(super) fn value(&self, object: MachineValue) -> ConcreteValue {
        self.values[object.0 as usize]
    }

    fn sets_part_of(&self, kind: Kinds) -> bool {
        let sets = |expr: &Expr| matches!(expr, Expr::Builtin(builtin) if builtin.get().sets_part_of(kind));
        let mut exprs = self.machine.runtime.program.exprs.iter();
        exprs.any(|(id, expr)| sets(expr) && self.layout.is_placed(id) && !self.machine.in_prelude(id))
    }

    /// Whether one of the variables that are bound together with this one is assigned.
    fn is_assigned(&self, group: VarId) -> bool {
        self.layout
            .bindings
            .iter()
            .any(|(_, binding)| binding.is_set && binding.owner.is_some() && binding.group == group)
    }
}

impl TransformerHeap for StagedHeap<'_, '_> {
    fn view(&mut self, object: MachineValue) -> ValueView {
        let (value, runtime) = (self.value(object), &self.machine.runtime);
        match value {
            ConcreteValue::Pair(address) if let Some((first, rest)) = runtime.parts(value) => {
                ValueView::Pair { address: address.0, first: self.object(first), rest: self.object(rest) }
            }
            ConcreteValue::Vector(address) => {
                let items = runtime.heap.block(address).to_vec();
                ValueView::Vector(items.into_iter().map(|item| self.object(item)).collect())
            }
            ConcreteValue::Bytevector(_) => {
                runtime.bytes(value).map_or(ValueView::Other, |bytes| ValueView::Bytevector(bytes.to_vec()))
            }
            ConcreteValue::Symbol(symbol) if runtime.is_generated(value) => {
                ValueView::Generated(symbol.0, runtime.name(symbol).into())
            }
            ConcreteValue::Syntax(number) => ValueView::Syntax(number),
            ConcreteValue::Closure(lambda, _) => ValueView::Procedure {
                required: runtime.program.lambdas[lambda].clauses.first().map_or(0, |it| it.required()),
            },
            _ => runtime.constant_of(value).map_or(ValueView::Other, ValueView::Constant),
        }
    }

    fn pair(&mut self, first: MachineValue, rest: MachineValue) -> (MachineValue, u32) {
        let pair = self.machine.runtime.cons(self.values[first.0 as usize], self.values[rest.0 as usize]);
        (self.object(pair), if let ConcreteValue::Pair(address) = pair { address.0 } else { 0 })
    }

    fn vector(&mut self, items: &[MachineValue]) -> MachineValue {
        let items: Vec<ConcreteValue> = items.iter().map(|&item| self.value(item)).collect();
        let vector = self.machine.runtime.vector(&items);
        self.object(vector)
    }

    fn bytevector(&mut self, bytes: &[u8]) -> MachineValue {
        let bytevector = self.machine.runtime.bytevector(bytes.to_vec());
        self.object(bytevector)
    }

    fn constant(&mut self, constant: &Constant) -> MachineValue {
        let value = self.machine.runtime.constant(constant);
        self.object(value)
    }

    fn generated(&mut self, name: &str) -> (MachineValue, u32) {
        let symbol = self.machine.runtime.uninterned(name.into());
        (self.object(ConcreteValue::Symbol(symbol)), symbol.0)
    }

    fn syntax(&mut self, number: u32) -> MachineValue {
        self.object(ConcreteValue::Syntax(number))
    }

    fn can_change(&mut self, object: MachineValue) -> bool {
        let (mut pending, mut seen) = (vec![self.value(object)], FxHashSet::default());
        let mut held = Kinds::empty();
        while let Some(value) = pending.pop() {
            held |= value.kind();
            match value {
                ConcreteValue::Pair(address) | ConcreteValue::Closure(_, address) if !seen.insert(address) => {}
                ConcreteValue::Pair(_) => {
                    pending.extend(self.machine.runtime.parts(value).into_iter().flat_map(<[ConcreteValue; 2]>::from))
                }
                ConcreteValue::Closure(_, env) => {
                    for (group, values) in self.machine.locals(env) {
                        if self.is_assigned(group) {
                            return true;
                        }
                        pending.extend(values);
                    }
                }
                ConcreteValue::Vector(_)
                | ConcreteValue::Record(_)
                | ConcreteValue::Promise(_)
                | ConcreteValue::Continuation(..) => return true,
                ConcreteValue::Bytevector(_) | ConcreteValue::Port(_) | ConcreteValue::Table(_) => return true,
                _ => {}
            }
        }
        [Kinds::PAIR, Kinds::STRING].into_iter().any(|kind| held.contains(kind) && self.sets_part_of(kind))
    }
}
