//! The cost column against what a call makes.

use super::{expanded, run_watched, with_stack};
use crate::builtins::{BuiltinId, Kinds, Mutates};
use crate::exact::cost_of_call;
use crate::machine::Control;
use crate::runtime::Runtime;
use crate::runtime::value::ConcreteValue;

/// The first that fits is taken for each parameter.
const LARGE: &[(Kinds, &str)] = &[
    (Kinds::PAIR, "(make-list 3000 #\\a)"),
    (Kinds::INTEGER, "2000"),
    (Kinds::STRING, "(make-string 3000 #\\a)"),
    (Kinds::SYMBOL, "(string->symbol (make-string 3000 #\\a))"),
    (Kinds::VECTOR, "(make-vector 3000 #\\a)"),
    (Kinds::BYTEVECTOR, "(make-bytevector 3000 1)"),
    (Kinds::PORT, "(open-input-string (make-string 3000 #\\a))"),
    (Kinds::TABLE, "(alist->hash-table (map list (iota 300)))"),
    (Kinds::CHAR, "#\\a"),
];

/// What a value takes outside the heap's cells.
fn bulk(value: ConcreteValue, runtime: &Runtime) -> u64 {
    let text = runtime.text(value).map_or(0, |text| text.len()) + runtime.bytes(value).map_or(0, <[u8]>::len);
    text as u64 + runtime.number_bits(value) / 64
}

#[test]
fn no_call_makes_much_more_than_it_costs() {
    let (mut faults, mut large) = (Vec::new(), 0);
    with_stack(|| {
        for builtin in BuiltinId::all().map(BuiltinId::get) {
            let library = builtin.libraries.first().filter(|library| !library.starts_with("rnrs"));
            let sample = |index| LARGE.iter().find(|(kinds, _)| builtin.parameter(index).unwrap().contains(*kinds));
            let count = builtin.required.max(if builtin.rest.is_some() { 2 } else { builtin.parameters.len().min(1) });
            let arguments: Option<String> = (0..count).map(|index| Some(format!(" {}", sample(index)?.1))).collect();
            let Some(arguments) = arguments.filter(|_| library.is_some() && !builtin.effect.takes_steps()) else {
                continue;
            };
            if builtin.changes == Mutates::World {
                continue;
            }
            let linked = expanded(&format!("({}{arguments})", builtin.name));
            let (call, mut before) = (linked.program.forms[linked.program.forms.len() - 1], None);
            run_watched(&linked, false, super::MAX_STEPS, |_, machine, state| {
                let (runtime, cells) = (&machine.runtime, machine.runtime.heap.next_address().0);
                match (state.control, before) {
                    (Control::Apply(applied), _) if applied.site == call => {
                        before = cost_of_call(builtin, &state.operands[1..], runtime).map(|cost| (cost, cells));
                    }
                    (Control::Done(done), Some((cost, old))) if done == call => {
                        let made = u64::from(cells.saturating_sub(old)) + bulk(state.operands[0], runtime);
                        large += usize::from(made >= 1_000);
                        if made > 4 * cost + 16 {
                            faults.push(format!("{} makes {made} for a cost of {cost}", builtin.name));
                        }
                    }
                    _ => {}
                }
            });
        }
    });
    assert!(faults.is_empty() && large > 40, "{large} calls make much\n{}", faults.join("\n"));
}
