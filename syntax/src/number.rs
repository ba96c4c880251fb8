//! Number literals: every R7RS form, and their written form.

use std::fmt;
use std::hash::{Hash, Hasher};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

/// The longest number literal, in bytes. Conversion takes quadratic time.
pub const MAX_NUMBER_LENGTH: usize = 20_000;
/// The largest power of ten in an exact literal such as `#e1e400`.
pub const MAX_EXACT_EXPONENT: u32 = 1_000;

/// A number in its simplest representation. Reals are compared by their bits.
#[derive(Clone, Debug)]
pub enum Number {
    Integer(i64),
    Big(Box<BigInt>),
    Rational(Box<BigRational>),
    Real(f64),
    /// The real and imaginary parts, neither of them complex.
    Complex(Box<(Number, Number)>),
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Big(a), Self::Big(b)) => a == b,
            (Self::Rational(a), Self::Rational(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::Complex(a), Self::Complex(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Integer(value) => value.hash(state),
            Self::Big(value) => value.hash(state),
            Self::Rational(value) => (value.numer(), value.denom()).hash(state),
            Self::Real(value) => value.to_bits().hash(state),
            Self::Complex(parts) => parts.hash(state),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::Big(value) => write!(f, "{value}"),
            Self::Rational(value) => write!(f, "{value}"),
            Self::Real(value) if value.is_nan() => f.write_str("+nan.0"),
            Self::Real(value) if value.is_infinite() => f.write_str(if *value > 0.0 { "+inf.0" } else { "-inf.0" }),
            Self::Real(value) if (1e-7..1e21).contains(&value.abs()) || *value == 0.0 => {
                write!(f, "{value}{}", if value.fract() == 0.0 { ".0" } else { "" })
            }
            Self::Real(value) => write!(f, "{value:e}"),
            Self::Complex(parts) => {
                let imaginary = parts.1.to_string();
                write!(f, "{}{}{imaginary}i", parts.0, if imaginary.starts_with(['+', '-']) { "" } else { "+" })
            }
        }
    }
}

impl Number {
    fn from_integer(value: BigInt) -> Self {
        value.to_i64().map_or_else(|| Self::Big(Box::new(value)), Self::Integer)
    }

    fn from_ratio(value: BigRational) -> Self {
        if value.is_integer() { Self::from_integer(value.to_integer()) } else { Self::Rational(Box::new(value)) }
    }

    fn to_real(&self) -> Option<f64> {
        match self {
            Self::Integer(value) => value.to_f64(),
            Self::Big(value) => value.to_f64(),
            Self::Rational(value) => value.to_f64(),
            Self::Real(value) => Some(*value),
            Self::Complex(_) => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Exactness {
    AsWritten,
    Exact,
    Inexact,
}

/// Reads a number, as `string->number` does. A prefix such as `#x` overrides `radix`.
pub fn parse_number(text: &str, radix: u32) -> Option<Number> {
    if !(2..=36).contains(&radix) || text.len() > MAX_NUMBER_LENGTH {
        return None;
    }
    if let Ok(value) = i64::from_str_radix(text, radix) {
        return Some(Number::Integer(value));
    }
    let is_plain_decimal = radix == 10 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'+' | b'-'));
    if is_plain_decimal && text.contains('.') {
        return text.parse().ok().map(Number::Real);
    }
    if !text.is_ascii() || matches!(text, "+" | "-" | "...") {
        return None;
    }
    let lower_case = text.to_ascii_lowercase();
    let mut body = lower_case.as_str();
    let (mut written_radix, mut exactness) = (None, Exactness::AsWritten);
    while let [b'#', letter, ..] = body.as_bytes() {
        match (letter, written_radix, exactness) {
            (b'b', None, _) => written_radix = Some(2),
            (b'o', None, _) => written_radix = Some(8),
            (b'd', None, _) => written_radix = Some(10),
            (b'x', None, _) => written_radix = Some(16),
            (b'e', _, Exactness::AsWritten) => exactness = Exactness::Exact,
            (b'i', _, Exactness::AsWritten) => exactness = Exactness::Inexact,
            _ => return None,
        }
        body = &body[2..];
    }
    let notation = Notation { radix: written_radix.unwrap_or(radix), exactness };
    notation.real(body).or_else(|| notation.rectangular(body)).or_else(|| notation.polar(body))
}

#[derive(Clone, Copy)]
struct Notation {
    radix: u32,
    exactness: Exactness,
}

impl Notation {
    const EXPONENT_MARKERS: [char; 5] = ['e', 's', 'f', 'd', 'l'];

    fn rectangular(self, text: &str) -> Option<Number> {
        let body = text.strip_suffix('i')?;
        // The imaginary part starts at the last sign, or at the one before if the last is an exponent's.
        body.rmatch_indices(['+', '-']).take(2).find_map(|(split, _)| {
            let real = self.real(if split == 0 { "0" } else { &body[..split] })?;
            let imaginary = self.real(match &body[split..] {
                "+" => "1",
                "-" => "-1",
                written => written,
            })?;
            Some(if imaginary == Number::Integer(0) { real } else { Number::Complex(Box::new((real, imaginary))) })
        })
    }

    fn polar(self, text: &str) -> Option<Number> {
        let (magnitude, angle) = text.split_once('@')?;
        let (magnitude, angle) = (self.real(magnitude)?, self.real(angle)?);
        if angle == Number::Integer(0) {
            return Some(magnitude);
        }
        let (magnitude, angle) = (magnitude.to_real()?, angle.to_real()?);
        let part = |value: f64| match self.exactness {
            Exactness::Exact => BigRational::from_float(value).map(Number::from_ratio),
            _ => Some(Number::Real(value)),
        };
        Some(Number::Complex(Box::new((part(magnitude * angle.cos())?, part(magnitude * angle.sin())?))))
    }

    fn real(self, text: &str) -> Option<Number> {
        let special = |value: f64| (self.exactness != Exactness::Exact).then_some(Number::Real(value));
        match text {
            "+inf.0" => return special(f64::INFINITY),
            "-inf.0" => return special(f64::NEG_INFINITY),
            "+nan.0" | "-nan.0" => return special(f64::NAN),
            _ => {}
        }
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let exact = if let Some((numerator, denominator)) = unsigned.split_once('/') {
            let denominator = self.natural(denominator).filter(|value| !value.is_zero())?;
            Number::from_ratio(BigRational::new(self.natural(numerator)? * sign, denominator))
        } else if let Some(magnitude) = self.natural(unsigned) {
            Number::from_integer(magnitude * sign)
        } else {
            return self.decimal(unsigned, sign);
        };
        match self.exactness {
            Exactness::Inexact => Some(Number::Real(exact.to_real()?.copysign(f64::from(sign)))),
            _ => Some(exact),
        }
    }

    fn natural(self, digits: &str) -> Option<BigInt> {
        let well_formed = digits.chars().all(|digit| digit.is_digit(self.radix));
        well_formed.then(|| BigInt::parse_bytes(digits.as_bytes(), self.radix)).flatten()
    }

    fn decimal(self, unsigned: &str, sign: i32) -> Option<Number> {
        let (mantissa, exponent) = unsigned.split_once(Self::EXPONENT_MARKERS).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}");
        if self.radix != 10 || digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        if self.exactness != Exactness::Exact {
            return Some(Number::Real(format!("{mantissa}e{exponent}").parse::<f64>().ok()? * f64::from(sign)));
        }
        let exponent = exponent.parse::<i32>().ok().filter(|power| power.unsigned_abs() <= MAX_EXACT_EXPONENT)?;
        let scale = BigRational::from_integer(10.into()).pow(exponent - fraction.len() as i32);
        Some(Number::from_ratio(scale * (self.natural(&digits)? * sign)))
    }
}
