//! The numeric tower: exact integers and fractions of any size, and inexact real and complex numbers.

mod arithmetic;
mod functions;

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use schemeflow_syntax::{Number, parse_number};

use super::fault::{Fault, Halt, Result};

/// The most bits in an exact number. Beyond it one multiplication takes seconds.
const MAX_BITS: u64 = 1 << 26;

/// A number in its simplest form: a `Big` does not fit 64 bits, and a `Ratio` is not whole.
#[derive(Clone, Debug)]
pub(crate) enum Num {
    Small(i64),
    Big(BigInt),
    Ratio(Box<BigRational>),
    Real(f64),
    Complex(Complex64),
}

impl From<BigInt> for Num {
    fn from(integer: BigInt) -> Self {
        integer.to_i64().map_or(Self::Big(integer), Self::Small)
    }
}

impl From<BigRational> for Num {
    fn from(ratio: BigRational) -> Self {
        if ratio.is_integer() { ratio.to_integer().into() } else { Self::Ratio(Box::new(ratio)) }
    }
}

impl From<&Number> for Num {
    fn from(literal: &Number) -> Self {
        match literal {
            Number::Integer(integer) => Self::Small(*integer),
            Number::Big(integer) => Self::Big(BigInt::clone(integer)),
            Number::Rational(ratio) => Self::Ratio(ratio.clone()),
            Number::Real(real) => Self::Real(*real),
            Number::Complex(parts) => {
                Self::Complex(Complex64::new(Self::from(&parts.0).to_f64(), Self::from(&parts.1).to_f64()))
            }
        }
    }
}

impl Num {
    pub(crate) fn parse(text: &str, radix: u32) -> Option<Self> {
        parse_number(text, radix).as_ref().map(Self::from)
    }

    /// An inexact number is always written in decimal.
    pub(crate) fn written(&self, radix: u32) -> String {
        match self {
            Self::Small(integer) if radix == 10 => integer.to_string(),
            Self::Small(integer) => BigInt::from(*integer).to_str_radix(radix),
            Self::Big(integer) => integer.to_str_radix(radix),
            Self::Ratio(ratio) => {
                format!("{}/{}", ratio.numer().to_str_radix(radix), ratio.denom().to_str_radix(radix))
            }
            _ if radix != 10 => format!("#d{}", self.written(10)),
            Self::Real(real) => Number::Real(*real).to_string(),
            Self::Complex(z) => Number::Complex(Box::new((Number::Real(z.re), Number::Real(z.im)))).to_string(),
        }
    }

    pub(crate) fn bits(&self) -> u64 {
        match self {
            Self::Small(integer) => u64::from(i64::BITS - integer.unsigned_abs().leading_zeros()),
            Self::Big(integer) => integer.bits(),
            Self::Ratio(ratio) => ratio.numer().bits() + ratio.denom().bits(),
            Self::Real(_) | Self::Complex(_) => 0,
        }
    }

    pub(crate) fn is_exact(&self) -> bool {
        !matches!(self, Self::Real(_) | Self::Complex(_))
    }

    pub(crate) fn is_real(&self) -> bool {
        !matches!(self, Self::Complex(_))
    }

    pub(crate) fn is_integer(&self) -> bool {
        matches!(self, Self::Small(_) | Self::Big(_)) || matches!(self, Self::Real(real) if real.fract() == 0.0)
    }

    /// Whether an inexact part passes the test.
    pub(crate) fn has_part(&self, test: fn(f64) -> bool) -> bool {
        match *self {
            Self::Real(real) => test(real),
            Self::Complex(z) => test(z.re) || test(z.im),
            _ => false,
        }
    }

    pub(crate) fn is_finite(&self) -> bool {
        !self.has_part(|part| !part.is_finite())
    }

    fn is_negative(&self) -> bool {
        match self {
            Self::Small(integer) => *integer < 0,
            Self::Big(integer) => integer.is_negative(),
            Self::Ratio(ratio) => ratio.is_negative(),
            Self::Real(real) => *real < 0.0,
            Self::Complex(_) => false,
        }
    }

    pub(crate) fn real(self) -> Result<Self> {
        if self.is_real() { Ok(self) } else { Err(self.unfit("a real number")) }
    }

    fn unfit(&self, wanted: &str) -> Fault {
        Fault::new(format!("expected {wanted}, but got {}", self.written(10)))
    }

    /// The nearest float to the real part.
    pub(super) fn to_f64(&self) -> f64 {
        match self {
            Self::Small(integer) => *integer as f64,
            Self::Big(integer) => integer.to_f64().unwrap_or(f64::NAN),
            Self::Ratio(ratio) => ratio.to_f64().unwrap_or(f64::NAN),
            Self::Real(real) => *real,
            Self::Complex(z) => z.re,
        }
    }

    fn to_complex(&self) -> Complex64 {
        if let Self::Complex(z) = self { *z } else { self.to_f64().into() }
    }

    fn into_ratio(self) -> Result<BigRational> {
        match self {
            Self::Small(integer) => Ok(BigInt::from(integer).into()),
            Self::Big(integer) => Ok(integer.into()),
            Self::Ratio(ratio) => Ok(*ratio),
            Self::Real(real) if let Some(ratio) = BigRational::from_float(real) => Ok(ratio),
            _ => Err(self.unfit("a finite real number")),
        }
    }

    pub(super) fn into_integer(self) -> Result<BigInt> {
        match self {
            Self::Small(integer) => Ok(integer.into()),
            Self::Big(integer) => Ok(integer),
            _ if self.is_integer() => Ok(self.into_ratio()?.to_integer()),
            _ => Err(self.unfit("an integer")),
        }
    }

    pub(crate) fn exact(self) -> Result<Self> {
        match self {
            Self::Complex(z) if z.im == 0.0 => Self::Real(z.re).exact(),
            _ if self.is_exact() => Ok(self),
            _ => self.into_ratio().map(Self::from),
        }
    }

    pub(crate) fn inexact(self) -> Self {
        if self.is_exact() { Self::Real(self.to_f64()) } else { self }
    }

    fn inexact_unless(self, is_exact: bool) -> Self {
        if is_exact { self } else { self.inexact() }
    }

    /// The order of two reals by their exact values, so that it is transitive. NaN has none.
    pub(super) fn compare(self, other: Self) -> Result<Option<Ordering>> {
        Ok(match (self.real()?, other.real()?) {
            (Self::Small(a), Self::Small(b)) => Some(a.cmp(&b)),
            (Self::Real(a), Self::Real(b)) => a.partial_cmp(&b),
            (Self::Real(a), Self::Small(b)) if b.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => {
                a.partial_cmp(&(b as f64))
            }
            (Self::Small(a), Self::Real(b)) if a.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => {
                (a as f64).partial_cmp(&b)
            }
            (Self::Real(a), _) if !a.is_finite() => a.partial_cmp(&0.0),
            (_, Self::Real(b)) if !b.is_finite() => 0.0.partial_cmp(&b),
            (a, b) => Some(a.into_ratio()?.cmp(&b.into_ratio()?)),
        })
    }

    pub(super) fn equals(self, other: Self) -> Result<bool> {
        if self.is_real() && other.is_real() {
            Ok(self.compare(other)? == Some(Ordering::Equal))
        } else {
            Ok(self.to_complex() == other.to_complex())
        }
    }

    /// `eqv?`.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a == b,
            (Self::Big(a), Self::Big(b)) => a == b,
            (Self::Ratio(a), Self::Ratio(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => same_float(*a, *b),
            (Self::Complex(a), Self::Complex(b)) => same_float(a.re, b.re) && same_float(a.im, b.im),
            _ => false,
        }
    }
}

pub(super) fn same_float(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}

fn check_bits(bits: u64) -> Result<()> {
    if bits > MAX_BITS { Err(Halt::NumberTooLarge(MAX_BITS).into()) } else { Ok(()) }
}
