//! What a builtin's call costs, worked out before it is made, since one call can take any time.
//!
//! The unit is one step of the machine, or one item made.

use super::parts::parts;
use crate::builtins::{Builtin, Cost, Effect, Kinds, Leeway};
use crate::runtime::Runtime;
use crate::runtime::value::ConcreteValue;

/// The most that one call may cost. It bounds the memory that is taken between two collections.
pub(super) const MAX_CALL: u64 = 1 << 20;
/// The most parts of a value that is taken for a literal.
pub(super) const MAX_LITERAL: u64 = 100;
/// What it takes to work on a number that is not a machine word.
const NUMBER: u64 = 8;

/// Nothing, if the call is too large for any fuel.
#[inline]
pub(crate) fn of_call(builtin: &Builtin, arguments: &[ConcreteValue], runtime: &Runtime) -> Option<u64> {
    // A larger integer and a real are compared as fractions.
    let is_word = |it: &ConcreteValue| match *it {
        ConcreteValue::Integer(integer) => integer.unsigned_abs() < 1 << f64::MANTISSA_DIGITS,
        _ => !matches!(it, ConcreteValue::BigInteger(_) | ConcreteValue::OtherNumber(_)),
    };
    match measure_of(builtin, arguments) {
        Cost::Constant => Some(1 + arguments.len() as u64 / 4),
        Cost::Sum | Cost::Multiple if arguments.len() <= 2 && arguments.iter().all(is_word) => Some(1),
        Cost::Identity if !matches!(arguments, [a, b] if a != b && a.kind() == b.kind() && !a.is(Kinds::SYMBOL)) => {
            Some(1)
        }
        cost => Some(Meter { arguments, runtime }.charge(cost).saturating_add(1)).filter(|&it| it <= MAX_CALL),
    }
}

/// The row's cost, unless the call compares something that has no parts: then it looks into nothing else.
#[inline]
pub(super) fn measure_of(builtin: &Builtin, arguments: &[ConcreteValue]) -> Cost {
    const ATOMS: Kinds = Kinds::SYMBOL.union(Kinds::NUMBER).union(Kinds::CHAR).union(Kinds::BOOLEAN).union(Kinds::NULL);
    match (builtin.cost, builtin.leeway, builtin.effect, arguments) {
        (Cost::Parts, Leeway::Compares(_), Effect::Same, [a, b]) if a.is(ATOMS) || b.is(ATOMS) => Cost::Identity,
        (Cost::Parts, Leeway::Compares(_), _, [key, _]) if key.is(ATOMS) => Cost::Scan,
        (cost, ..) => cost,
    }
}

pub(crate) fn has_at_most(parts: u64, value: ConcreteValue, runtime: &Runtime) -> bool {
    Meter { arguments: &[], runtime }.size(value, parts) <= parts
}

fn of_multiplying(bits: u64) -> u64 {
    bits / 256 + (bits / 64).saturating_pow(2) / 16
}

fn of_gcd(bits: u64) -> u64 {
    bits.saturating_add(bits.saturating_pow(2) / 1_024)
}

struct Meter<'a> {
    arguments: &'a [ConcreteValue],
    runtime: &'a Runtime,
}

impl Meter<'_> {
    fn charge(&self, cost: Cost) -> u64 {
        let (arguments, count) = (self.arguments, self.arguments.len() as u64);
        let argument = |index: usize| arguments.get(index).copied().unwrap_or(ConcreteValue::Null);
        let lengths = |values: &[ConcreteValue]| total(values, |value| self.length(value));
        let bits = || total(arguments, |value| self.runtime.number_bits(value));
        let has_fractions = || arguments.iter().any(|it| matches!(it, ConcreteValue::OtherNumber(_)));
        let leading = arguments.len().saturating_sub(1);
        match cost {
            Cost::Constant => 0,
            Cost::Lengths => lengths(arguments),
            Cost::LeadingLengths => lengths(&arguments[..leading]),
            Cost::LastLength => count + lengths(&arguments[leading..]),
            Cost::Count(index) => self.count(argument(index)) / 4,
            Cost::Items(index) => self.count(argument(index)),
            Cost::Series => {
                let bits = total(arguments.get(1..).unwrap_or_default(), |it| self.runtime.number_bits(it));
                let each = if has_fractions() { 4 * of_gcd(bits + 64) } else { 2 + bits / 8 };
                self.count(argument(0)).saturating_mul(each)
            }
            Cost::Parts => total(arguments, |value| self.size(value, MAX_CALL)),
            Cost::Printing => 3 * self.charge(Cost::Parts),
            Cost::Identity if argument(0).is(Kinds::NUMBER) => bits() / 512,
            Cost::Identity => self.size(argument(0), MAX_LITERAL).min(MAX_LITERAL) / 2,
            Cost::Scan => self.length(argument(1)) * (1 + self.runtime.number_bits(argument(0)) / 512) / 2,
            Cost::Product => arguments.iter().fold(1, |all, &it| all.saturating_mul(self.size(it, MAX_CALL))),
            Cost::Lookup => self.lookup(argument(0), argument(1)),
            Cost::Unread(index) => self.runtime.held_by(arguments.get(index)).len() as u64 / 2,
            Cost::Text => match self.runtime.text(argument(0)) {
                Ok(text) => of_parsing(text.as_bytes()),
                Err(_) => of_parsing(self.runtime.held_by(arguments.first())),
            },
            Cost::Sum | Cost::Multiple if has_fractions() => count.saturating_mul(of_gcd(bits())),
            Cost::Sum => {
                let widest = arguments.iter().map(|&it| self.runtime.number_bits(it)).max().unwrap_or(0);
                let has_reals = arguments.iter().any(|it| matches!(it, ConcreteValue::Real(_)));
                count
                    * (2 + widest / 256
                        + if has_reals && widest >= u64::from(f64::MANTISSA_DIGITS) { 2 * NUMBER } else { 0 })
            }
            Cost::Multiple => count.saturating_mul(2 + bits() / 256).saturating_add(of_multiplying(bits())),
            Cost::Gcd => count.saturating_mul(NUMBER + of_gcd(bits())),
            Cost::GcdPerBit => (bits() + 128).saturating_mul(of_gcd(bits() + 128)),
            Cost::Power => {
                let base = self.runtime.number_bits(argument(0));
                let made = base.saturating_mul(self.count(argument(1)).min(u64::from(u32::MAX))).saturating_add(bits());
                let is_whole = !has_fractions() && !matches!(argument(1), ConcreteValue::Integer(..0));
                NUMBER.saturating_add(if is_whole { of_multiplying(made) } else { of_gcd(made) })
            }
            Cost::Shift => NUMBER + (bits() / 64).saturating_add(self.count(argument(1)) / 64),
        }
    }

    /// The magnitude of a number that counts something.
    fn count(&self, value: ConcreteValue) -> u64 {
        match value {
            ConcreteValue::Integer(count) => count.unsigned_abs(),
            ConcreteValue::Real(count) => count.abs() as u64,
            ConcreteValue::BigInteger(_) => u64::MAX,
            _ => 0,
        }
    }

    /// How many items a list or other sequence has.
    fn length(&self, value: ConcreteValue) -> u64 {
        match value {
            ConcreteValue::Pair(_) => {
                let rests = std::iter::successors(Some(value), |&rest| Some(self.runtime.parts(rest)?.1));
                rests.take(2 * MAX_CALL as usize + 2).count() as u64
            }
            ConcreteValue::Vector(block) => self.runtime.heap.block(block).len() as u64,
            ConcreteValue::Table(_) => self.runtime.table(value).map_or(0, |table| table.len() as u64),
            ConcreteValue::Port(_) => self.runtime.held_by(Some(&value)).len() as u64,
            _ => self.text_length(value),
        }
    }

    fn text_length(&self, value: ConcreteValue) -> u64 {
        (match value {
            ConcreteValue::String(_) => self.runtime.chars(value).map_or(0, <[char]>::len),
            ConcreteValue::Bytevector(_) => self.runtime.bytes(value).map_or(0, <[u8]>::len),
            ConcreteValue::Symbol(name) | ConcreteValue::Keyword(name) => self.runtime.name(name).len(),
            _ => 0,
        }) as u64
    }

    /// How many parts a value has, counting a shared one each time, or more than `limit` if it is that many.
    fn size(&self, value: ConcreteValue, limit: u64) -> u64 {
        let mut size = 0;
        for part in parts(value, self.runtime) {
            size += 1 + match part {
                ConcreteValue::Symbol(_) => self.text_length(part) / 4,
                ConcreteValue::BigInteger(_) | ConcreteValue::OtherNumber(_) => {
                    NUMBER + 4 * of_multiplying(self.runtime.number_bits(part))
                }
                ConcreteValue::Real(_) => NUMBER,
                _ => self.text_length(part),
            };
            if size > limit {
                break;
            }
        }
        size
    }

    fn lookup(&self, table: ConcreteValue, key: ConcreteValue) -> u64 {
        let Ok(table) = self.runtime.table(table) else { return 0 };
        let size = |key: ConcreteValue| match key {
            _ if table.is_by_identity() && !key.is(Kinds::NUMBER) => 1,
            _ => self.size(key, MAX_CALL),
        };
        let key_of = |entry| self.runtime.parts(entry).map_or(entry, |(key, _)| key);
        let rehashing = if table.is_stale { total(&table.entries(), |entry| size(key_of(entry))) } else { 0 };
        rehashing + size(key).saturating_mul(1 + table.most_alike as u64)
    }
}

/// The sum, as far as it takes to see that it is too much.
fn total(values: &[ConcreteValue], cost: impl Fn(ConcreteValue) -> u64) -> u64 {
    let mut total = 0;
    for &value in values {
        total += cost(value);
        if total > MAX_CALL {
            break;
        }
    }
    total
}

/// A long word may be a fraction to reduce, and one with a prefix may have a large exponent.
fn of_parsing(text: &[u8]) -> u64 {
    let of_word = |word: &[u8]| {
        let exponent = if word.windows(2).any(|pair| pair.eq_ignore_ascii_case(b"#e")) { 4_000 } else { 0 };
        NUMBER + of_gcd(4 * word.len() as u64 + exponent)
    };
    text.split(u8::is_ascii_whitespace).map(of_word).fold(0, u64::saturating_add)
}
