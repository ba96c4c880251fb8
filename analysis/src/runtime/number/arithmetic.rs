//! The operations that keep exact numbers exact.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_complex::Complex64;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Num, check_bits};
use crate::runtime::fault::{Fault, Result};

/// Two numbers, both raised to the higher of their levels in the tower.
enum SameLevel {
    Integers(BigInt, BigInt),
    Ratios(BigRational, BigRational),
    Reals(f64, f64),
    Complexes(Complex64, Complex64),
}

macro_rules! ring_operation {
    ($name:ident, $checked:ident, $operator:tt) => {
        pub(in crate::runtime) fn $name(self, other: Self) -> Result<Self> {
            if let (&Self::Small(a), &Self::Small(b)) = (&self, &other)
                && let Some(result) = a.$checked(b)
            {
                return Ok(Self::Small(result));
            }
            Ok(match self.level_with(other)? {
                SameLevel::Integers(a, b) => (a $operator b).into(),
                SameLevel::Ratios(a, b) => (a $operator b).into(),
                SameLevel::Reals(a, b) => Self::Real(a $operator b),
                SameLevel::Complexes(a, b) => Self::Complex(a $operator b),
            })
        }
    };
}

fn division_by_zero() -> Fault {
    Fault::new("division by zero")
}

impl Num {
    fn level_with(self, other: Self) -> Result<SameLevel> {
        check_bits(self.bits() + other.bits())?;
        Ok(match (&self, &other) {
            (Self::Complex(_), _) | (_, Self::Complex(_)) => {
                SameLevel::Complexes(self.to_complex(), other.to_complex())
            }
            (Self::Real(_), _) | (_, Self::Real(_)) => SameLevel::Reals(self.to_f64(), other.to_f64()),
            (Self::Ratio(_), _) | (_, Self::Ratio(_)) => SameLevel::Ratios(self.into_ratio()?, other.into_ratio()?),
            _ => SameLevel::Integers(self.into_integer()?, other.into_integer()?),
        })
    }

    ring_operation!(plus, checked_add, +);
    ring_operation!(minus, checked_sub, -);
    ring_operation!(times, checked_mul, *);

    pub(in crate::runtime) fn negated(self) -> Self {
        match self {
            Self::Small(integer) => integer.checked_neg().map_or_else(|| (-BigInt::from(integer)).into(), Self::Small),
            Self::Big(integer) => (-integer).into(),
            Self::Ratio(ratio) => (-*ratio).into(),
            Self::Real(real) => Self::Real(-real),
            Self::Complex(z) => Self::Complex(-z),
        }
    }

    pub(in crate::runtime) fn over(self, other: Self) -> Result<Self> {
        if matches!(other, Self::Small(0)) {
            return Err(division_by_zero());
        }
        Ok(match self.level_with(other)? {
            SameLevel::Integers(a, b) => BigRational::new(a, b).into(),
            SameLevel::Ratios(a, b) => (a / b).into(),
            SameLevel::Reals(a, b) => Self::Real(a / b),
            SameLevel::Complexes(a, b) => Self::Complex(a / b),
        })
    }

    /// An operation on two integers, exact or not.
    fn on_integers(self, other: Self, operation: impl FnOnce(&BigInt, &BigInt) -> BigInt) -> Result<Self> {
        let is_exact = self.is_exact() && other.is_exact();
        Ok(Self::from(operation(&self.into_integer()?, &other.into_integer()?)).inexact_unless(is_exact))
    }

    #[inline]
    fn divided(self, other: Self, small: fn(&i64, &i64) -> i64, big: fn(&BigInt, &BigInt) -> BigInt) -> Result<Self> {
        match (&self, &other) {
            (_, Self::Small(0) | Self::Real(0.0)) => Err(division_by_zero()),
            (Self::Small(a), Self::Small(b)) if *a != i64::MIN => Ok(Self::Small(small(a, b))),
            _ => self.on_integers(other, big),
        }
    }

    pub(crate) fn truncate_quotient(self, other: Self) -> Result<Self> {
        self.divided(other, |a, b| a / b, |a, b| a / b)
    }

    pub(crate) fn truncate_remainder(self, other: Self) -> Result<Self> {
        self.divided(other, |a, b| a % b, |a, b| a % b)
    }

    pub(crate) fn floor_quotient(self, other: Self) -> Result<Self> {
        self.divided(other, Integer::div_floor, Integer::div_floor)
    }

    pub(crate) fn floor_remainder(self, other: Self) -> Result<Self> {
        self.divided(other, Integer::mod_floor, Integer::mod_floor)
    }

    pub(crate) fn is_even(&self) -> Result<bool> {
        if let Self::Small(integer) = self { Ok(integer.is_even()) } else { Ok(self.clone().into_integer()?.is_even()) }
    }

    pub(crate) fn gcd(self, other: Self) -> Result<Self> {
        self.on_integers(other, Integer::gcd)
    }

    pub(crate) fn lcm(self, other: Self) -> Result<Self> {
        check_bits(self.bits() + other.bits())?;
        self.on_integers(other, Integer::lcm)
    }

    pub(crate) fn bitwise(self, other: Self, operation: fn(&BigInt, &BigInt) -> BigInt) -> Result<Self> {
        self.on_integers(other, operation)
    }

    pub(crate) fn shift(self, count: Self) -> Result<Self> {
        let (bits, integer, count) = (self.bits(), self.into_integer()?, count.into_integer()?);
        let distance = count.magnitude().to_u64().unwrap_or(u64::MAX);
        if count.is_negative() || integer.is_zero() {
            return Ok((integer >> distance.min(bits + 1)).into());
        }
        check_bits(bits.saturating_add(distance))?;
        Ok((integer << distance).into())
    }

    /// The greater or the lesser, inexact if either is.
    pub(crate) fn extreme(self, other: Self, wanted: Ordering) -> Result<Self> {
        let is_exact = self.is_exact() && other.is_exact();
        Ok(match other.clone().compare(self.clone())? {
            Some(order) => if order == wanted { other } else { self }.inexact_unless(is_exact),
            None => Self::Real(f64::NAN),
        })
    }

    pub(crate) fn fraction_part(self, part: fn(&BigRational) -> &BigInt) -> Result<Self> {
        let is_exact = self.is_exact();
        Ok(Self::from(part(&self.into_ratio()?).clone()).inexact_unless(is_exact))
    }

    fn rounded(self, real: fn(f64) -> f64, ratio: fn(&BigRational) -> BigRational) -> Result<Self> {
        Ok(match self.real()? {
            Self::Real(value) => Self::Real(real(value)),
            Self::Ratio(value) => ratio(&value).into(),
            whole => whole,
        })
    }

    pub(crate) fn floor(self) -> Result<Self> {
        self.rounded(f64::floor, BigRational::floor)
    }

    pub(crate) fn ceiling(self) -> Result<Self> {
        self.rounded(f64::ceil, BigRational::ceil)
    }

    pub(crate) fn truncate(self) -> Result<Self> {
        self.rounded(f64::trunc, BigRational::trunc)
    }

    pub(crate) fn round(self) -> Result<Self> {
        self.rounded(f64::round_ties_even, |ratio| {
            let away_from_zero = ratio.round();
            let is_tie = *ratio.denom() == BigInt::from(2);
            if is_tie && away_from_zero.numer().is_odd() { ratio.trunc() } else { away_from_zero }
        })
    }

    pub(crate) fn rationalize(self, tolerance: Self) -> Result<Self> {
        let (number, tolerance) = (self.real()?, tolerance.real()?);
        match (number.is_finite(), tolerance.is_finite()) {
            (true, true) => {}
            (true, false) if !tolerance.has_part(f64::is_nan) => return Ok(Self::Real(0.0)),
            (false, true) => return Ok(number),
            _ => return Ok(Self::Real(f64::NAN)),
        }
        let (is_exact, is_negative) = (number.is_exact() && tolerance.is_exact(), number.is_negative());
        let (middle, tolerance) = (number.into_ratio()?.abs(), tolerance.into_ratio()?.abs());
        let simplest = simplest_between(&middle - &tolerance, middle + tolerance);
        Ok(Self::from(if is_negative { -simplest } else { simplest }).inexact_unless(is_exact))
    }
}

/// The fraction with the least terms from `low` to `high`, by the part that their continued fractions share.
fn simplest_between(mut low: BigRational, mut high: BigRational) -> BigRational {
    if !low.is_positive() {
        return BigRational::zero();
    }
    let mut terms = Vec::new();
    while !low.is_integer() && low.floor() == high.floor() {
        let whole = low.floor();
        (low, high) = ((high - &whole).recip(), (low - &whole).recip());
        terms.push(whole);
    }
    terms.into_iter().rfold(low.ceil(), |rest, term| term + BigRational::one() / rest)
}
