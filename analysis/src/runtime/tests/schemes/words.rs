//! Our values, held against the words in which `driver.scm` describes a real one.

use crate::builtins::Kinds;
use crate::domain::{self, Atom};
use crate::runtime::Runtime;
use crate::runtime::value::ConcreteValue;
use crate::solver::Solved;

/// What `driver.scm` cannot tell apart.
const OTHERS: Kinds = Kinds::UNSPECIFIED
    .union(Kinds::BYTEVECTOR)
    .union(Kinds::RECORD)
    .union(Kinds::PROMISE)
    .union(Kinds::TABLE)
    .union(Kinds::CONDITION)
    .union(Kinds::INSTANCE)
    .union(Kinds::OTHER);

/// The kinds that stand for what a word describes, and how many parts follow it. An unspecified value is said to be of
/// no use to a builtin, so it stands for nothing that one could use.
fn meaning(word: &str) -> (Kinds, usize) {
    let (tag, detail) = word.split_once(':').unwrap_or((word, ""));
    let kinds = match tag {
        "pair" => return (Kinds::PAIR, 2),
        "vector" => return (Kinds::VECTOR, detail.parse().unwrap()),
        "values" if detail == "0" => Kinds::VAGUE,
        "values" => return (Kinds::VALUES, detail.parse().unwrap()),
        "false" => Kinds::FALSE | Kinds::UNSPECIFIED,
        "true" => Kinds::TRUE | Kinds::UNSPECIFIED,
        "null" => Kinds::NULL,
        "integer" => Kinds::INTEGER,
        "real" | "fraction" | "complex" => Kinds::OTHER_NUMBER,
        "char" => Kinds::CHAR,
        "string" => Kinds::STRING,
        "symbol" => Kinds::SYMBOL,
        "procedure" => Kinds::PROCEDURE,
        "eof" => Kinds::EOF,
        "port" => Kinds::PORT,
        _ => OTHERS,
    };
    (kinds, 0)
}

/// The first word for which the abstract values have no member.
pub(super) fn uncovered<'w>(solved: &Solved, result: domain::Value, words: &'w [String]) -> Option<&'w str> {
    let (universe, mut pending) = (&solved.universe, vec![vec![result]]);
    for word in words.iter().take_while(|&word| word != "more") {
        let (values, (kinds, parts)) = (pending.pop()?, meaning(word));
        let integer = word.strip_prefix("integer:").and_then(|digits| digits.parse().ok());
        let covers = |&value: &domain::Value| match integer {
            Some(integer) => {
                value.any.intersects(kinds) || universe.atoms(value.constants).any(|it| it == Atom::Integer(integer))
            }
            None => universe.kinds(value).intersects(kinds),
        };
        if !values.iter().any(covers) {
            return Some(word);
        }
        for part in (0..parts as u32).rev() {
            let objects = values.iter().flat_map(|value| universe.members(value.objects)).copied();
            let mut inside: Vec<_> = objects
                .filter(|&id| universe.kind_of(id) == kinds)
                .filter_map(|id| {
                    Some(solved.closed.heap.field(id, part.min(universe.object(id).shape.fields.checked_sub(1)?)))
                })
                .collect();
            inside.extend(values.iter().any(|value| value.any.intersects(kinds)).then_some(domain::Value::UNKNOWN));
            inside.sort_unstable_by_key(|it| (it.any.bits(), it.objects, it.constants, it.procedures));
            inside.dedup();
            pending.push(inside);
        }
    }
    None
}

/// Whether the words describe the value. Anything may stand for an unspecified one.
pub(super) fn describes(words: &[String], value: ConcreteValue, runtime: &Runtime) -> bool {
    let mut pending = vec![value];
    words.iter().take_while(|&word| word != "more").all(|word| {
        let ((kinds, parts), value) = (meaning(word), pending.pop().unwrap_or(ConcreteValue::Unspecified));
        let detail = word.split_once(':').map_or("", |(_, detail)| detail);
        let inside = match value {
            ConcreteValue::Unspecified => vec![value; parts],
            ConcreteValue::Pair(_) => runtime.parts(value).into_iter().flat_map(<[ConcreteValue; 2]>::from).collect(),
            ConcreteValue::Vector(block) | ConcreteValue::Values(block) => runtime.heap.block(block).to_vec(),
            _ => Vec::new(),
        };
        pending.extend(inside.iter().rev());
        let is_same = match value {
            ConcreteValue::Unspecified => return true,
            // Libraries differ in the last digits.
            ConcreteValue::Real(ours) => match schemeflow_syntax::parse_number(detail, 10) {
                Some(schemeflow_syntax::Number::Real(theirs)) => {
                    ours == theirs
                        || (ours - theirs).abs() <= 1e-12 * ours.abs().max(1.0)
                        || ours.is_nan() && theirs.is_nan()
                }
                _ => false,
            },
            ConcreteValue::OtherNumber(_) if runtime.number_bits(value) == 0 => word == "complex",
            ConcreteValue::Integer(_) | ConcreteValue::BigInteger(_) | ConcreteValue::OtherNumber(_) => {
                runtime.displayed(value) == detail
            }
            ConcreteValue::Char(char) => u32::from(char).to_string() == detail,
            ConcreteValue::String(_) | ConcreteValue::Symbol(_) if !runtime.is_generated(value) => {
                runtime.text(value).unwrap().chars().map(|it| format!(".{}", u32::from(it))).collect::<String>()
                    == detail
            }
            _ => true,
        };
        value.is(kinds) && inside.len() == parts && is_same
    })
}
