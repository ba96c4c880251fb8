//! Powers, roots, transcendental functions and the parts of complex numbers.

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;

use super::{Num, check_bits};
use crate::runtime::fault::Result;

impl Num {
    pub(crate) fn power(self, exponent: Self) -> Result<Self> {
        Ok(match (&self, &exponent) {
            (_, Self::Small(0)) => Self::Small(1).inexact_unless(self.is_exact()),
            (Self::Small(0 | 1), Self::Small(_) | Self::Big(_)) if !exponent.is_negative() => self,
            (Self::Small(1 | -1), Self::Small(_) | Self::Big(_)) if exponent.is_even()? => Self::Small(1),
            (Self::Small(1 | -1), Self::Small(_) | Self::Big(_)) => self,
            (_, Self::Small(_) | Self::Big(_)) if self.is_exact() && exponent.is_negative() => {
                Self::Small(1).over(self.power(exponent.negated())?)?
            }
            (_, Self::Small(_) | Self::Big(_)) if self.is_exact() => {
                // The cast saturates, and the check then fails.
                let times = exponent.to_f64() as u32;
                check_bits((self.bits() - 1) * u64::from(times))?;
                let (numerator, denominator) = self.into_ratio()?.into_raw();
                BigRational::new_raw(numerator.pow(times), denominator.pow(times)).into()
            }
            _ if self.is_real() && exponent.is_real() && (!self.is_negative() || exponent.is_integer()) => {
                Self::Real(self.to_f64().powf(exponent.to_f64()))
            }
            (Self::Complex(z), &Self::Small(times)) if let Ok(times) = i32::try_from(times) => {
                Self::Complex(z.powi(times))
            }
            _ if self.to_complex() == Complex64::ZERO => Self::Real(0.0),
            _ => Self::Complex(self.to_complex().powc(exponent.to_complex())),
        })
    }

    pub(crate) fn integer_sqrt(self) -> Result<Self> {
        if self.is_negative() {
            Err(self.unfit("an integer of 0 or more"))
        } else {
            Ok(self.into_integer()?.sqrt().into())
        }
    }

    /// Exact where the root is.
    pub(crate) fn sqrt(self) -> Self {
        let whole_root = |integer: &BigInt| Some(integer.sqrt()).filter(|root| root * root == *integer);
        match self {
            Self::Complex(z) => Self::Complex(z.sqrt()),
            _ if self.is_negative() => Self::Complex(Complex64::new(0.0, self.negated().sqrt().to_f64())),
            Self::Real(real) => Self::Real(real.sqrt()),
            Self::Small(integer) if integer.isqrt().pow(2) == integer => Self::Small(integer.isqrt()),
            Self::Big(ref integer) if let Some(root) = whole_root(integer) => root.into(),
            Self::Big(ref integer) if self.to_f64().is_infinite() => Self::from(integer.sqrt()).inexact(),
            Self::Ratio(ref ratio)
                if let (Some(top), Some(bottom)) = (whole_root(ratio.numer()), whole_root(ratio.denom())) =>
            {
                BigRational::new_raw(top, bottom).into()
            }
            _ => Self::Real(self.to_f64().sqrt()),
        }
    }

    /// Takes the complex function where the real one has no value.
    pub(crate) fn transcendental(self, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Self {
        let result = real(self.to_f64());
        let is_real = self.is_real() && !(result.is_nan() && self.is_finite());
        if is_real { Self::Real(result) } else { Self::Complex(complex(self.to_complex())) }
    }

    pub(in crate::runtime) fn ln(self) -> Self {
        match self {
            // Too large for a float, though its logarithm is not.
            Self::Big(ref integer) if self.to_f64() == f64::INFINITY => {
                let dropped = integer.bits() - u64::from(u64::BITS);
                Self::Real(Self::from(integer >> dropped).to_f64().ln() + dropped as f64 * std::f64::consts::LN_2)
            }
            _ => self.transcendental(f64::ln, Complex64::ln),
        }
    }

    pub(crate) fn rectangular(self, imaginary: Self) -> Result<Self> {
        Ok(match (self.real()?, imaginary.real()?) {
            (real, Self::Small(0)) => real,
            (real, imaginary) => Self::Complex(Complex64::new(real.to_f64(), imaginary.to_f64())),
        })
    }

    pub(crate) fn polar(self, angle: Self) -> Result<Self> {
        Ok(match (self.real()?, angle.real()?) {
            (magnitude, Self::Small(0)) => magnitude,
            (magnitude, angle) => Self::Complex(Complex64::from_polar(magnitude.to_f64(), angle.to_f64())),
        })
    }

    /// The real and imaginary parts.
    pub(crate) fn parts(self) -> (Self, Self) {
        if let Self::Complex(z) = self { (Self::Real(z.re), Self::Real(z.im)) } else { (self, Self::Small(0)) }
    }

    pub(crate) fn magnitude(self) -> Self {
        match self {
            Self::Complex(z) => Self::Real(z.norm()),
            Self::Real(real) => Self::Real(real.abs()),
            _ if self.is_negative() => self.negated(),
            _ => self,
        }
    }

    pub(crate) fn angle(self) -> Self {
        if self.is_exact() && !self.is_negative() { Self::Small(0) } else { Self::Real(self.to_complex().arg()) }
    }
}
