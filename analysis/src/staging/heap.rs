//! The machine's values, as the expander may see and make them.

use rustc_hash::FxHashSet;

use crate::builtins::Kinds;
use crate::core::{Constant, Expr, Layout, VarId};
use crate::expand::evaluator::{Heap, Object, View};
use crate::runtime::concrete::Concrete;
use crate::runtime::value::Value;

pub(super) struct Objects<'o, 'p> {
    pub(super) machine: &'o mut Concrete<'p>,
    pub(super) layout: &'o Layout,
    /// Those that the expander has been shown during this run.
    pub(super) values: &'o mut Vec<Value>,
}

impl Objects<'_, '_> {
    pub(super) fn object(&mut self, value: Value) -> Object {
        self.values.push(value);
        Object(self.values.len() as u32 - 1)
    }

    pub(super) fn value(&self, object: Object) -> Value {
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

impl Heap for Objects<'_, '_> {
    fn view(&mut self, object: Object) -> View {
        let (value, runtime) = (self.value(object), &self.machine.runtime);
        match value {
            Value::Pair(address) if let Some((first, rest)) = runtime.parts(value) => {
                View::Pair { address: address.0, first: self.object(first), rest: self.object(rest) }
            }
            Value::Vector(address) => {
                let items = runtime.heap.block(address).to_vec();
                View::Vector(items.into_iter().map(|item| self.object(item)).collect())
            }
            Value::Bytevector(_) => runtime.bytes(value).map_or(View::Other, |bytes| View::Bytevector(bytes.to_vec())),
            Value::Symbol(symbol) if runtime.is_generated(value) => {
                View::Generated(symbol.0, runtime.name(symbol).into())
            }
            Value::Syntax(number) => View::Syntax(number),
            Value::Closure(lambda, _) => View::Procedure {
                required: runtime.program.lambdas[lambda].clauses.first().map_or(0, |it| it.required()),
            },
            _ => runtime.constant_of(value).map_or(View::Other, View::Constant),
        }
    }

    fn pair(&mut self, first: Object, rest: Object) -> (Object, u32) {
        let pair = self.machine.runtime.cons(self.values[first.0 as usize], self.values[rest.0 as usize]);
        (self.object(pair), if let Value::Pair(address) = pair { address.0 } else { 0 })
    }

    fn vector(&mut self, items: &[Object]) -> Object {
        let items: Vec<Value> = items.iter().map(|&item| self.value(item)).collect();
        let vector = self.machine.runtime.vector(&items);
        self.object(vector)
    }

    fn bytevector(&mut self, bytes: &[u8]) -> Object {
        let bytevector = self.machine.runtime.bytevector(bytes.to_vec());
        self.object(bytevector)
    }

    fn constant(&mut self, constant: &Constant) -> Object {
        let value = self.machine.runtime.constant(constant);
        self.object(value)
    }

    fn generated(&mut self, name: &str) -> (Object, u32) {
        let symbol = self.machine.runtime.uninterned(name.into());
        (self.object(Value::Symbol(symbol)), symbol.0)
    }

    fn syntax(&mut self, number: u32) -> Object {
        self.object(Value::Syntax(number))
    }

    fn can_change(&mut self, object: Object) -> bool {
        let (mut pending, mut seen) = (vec![self.value(object)], FxHashSet::default());
        let mut held = Kinds::empty();
        while let Some(value) = pending.pop() {
            held |= value.kind();
            match value {
                Value::Pair(address) | Value::Closure(_, address) if !seen.insert(address) => {}
                Value::Pair(_) => {
                    pending.extend(self.machine.runtime.parts(value).into_iter().flat_map(<[Value; 2]>::from))
                }
                Value::Closure(_, env) => {
                    for (group, values) in self.machine.locals(env) {
                        if self.is_assigned(group) {
                            return true;
                        }
                        pending.extend(values);
                    }
                }
                Value::Vector(_) | Value::Record(_) | Value::Promise(_) | Value::Continuation(..) => return true,
                Value::Bytevector(_) | Value::Port(_) | Value::Table(_) => return true,
                _ => {}
            }
        }
        [Kinds::PAIR, Kinds::STRING].into_iter().any(|kind| held.contains(kind) && self.sets_part_of(kind))
    }
}
