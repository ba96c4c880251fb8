//! Arithmetic on values, with short cuts for two small integers or two reals.

use num_bigint::{BigInt, BigUint};

use super::{Complex64, ConcreteValue, Num, Ordering, Result, Runtime};
use crate::runtime::fault::Fault;

pub(crate) fn radix(given: Option<&ConcreteValue>) -> Result<u32> {
    match given {
        None => Ok(10),
        Some(&ConcreteValue::Integer(radix @ 2..=36)) => Ok(radix as u32),
        Some(&other) => Err(Fault::expected("a radix from 2 to 36", other)),
    }
}

pub(crate) trait Combine: Fn(Num, Num) -> Result<Num> + Copy + Send + 'static {}

impl<F: Fn(Num, Num) -> Result<Num> + Copy + Send + 'static> Combine for F {}

impl Runtime {
    /// A function of one number, which may take long.
    pub(crate) fn compute<T: Send + 'static>(
        &self,
        number: ConcreteValue,
        work: impl FnOnce(Num) -> T + Send + 'static,
    ) -> Result<T> {
        let number = self.number(number)?;
        self.interrupt.compute(number.bits(), move || work(number))
    }

    #[inline]
    fn combined<T: Send + 'static>(
        &self,
        a: Num,
        b: ConcreteValue,
        work: impl FnOnce(Num, Num) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let b = self.number(b)?;
        if self.interrupt.0.is_none() {
            work(a, b)
        } else {
            self.interrupt.compute(a.bits() + b.bits(), move || work(a, b))?
        }
    }

    pub(crate) fn power(&self, base: ConcreteValue, exponent: ConcreteValue) -> Result<Num> {
        let (base, exponent) = (self.number(base)?, self.number(exponent)?);
        let bits = base.bits().saturating_mul(exponent.to_f64().abs() as u64);
        self.interrupt.compute(bits, move || base.power(exponent))?
    }

    pub(crate) fn rationalize(&self, number: ConcreteValue, tolerance: ConcreteValue) -> Result<Num> {
        let (number, tolerance) = (self.number(number)?, self.number(tolerance)?);
        // It takes a greatest common divisor for each term of a continued fraction.
        self.interrupt.compute(number.bits().pow(2) / 16, move || number.rationalize(tolerance))?
    }

    pub(crate) fn number_text(&self, number: ConcreteValue, radix: u32) -> Result<String> {
        self.compute(number, move |number| number.written(radix))
    }

    pub(crate) fn parsed_number(&self, text: ConcreteValue, radix: u32) -> Result<Option<Num>> {
        let text = self.text(text)?;
        self.interrupt.compute(4 * text.len() as u64, move || Num::parse(&text, radix))
    }

    #[inline]
    pub(crate) fn fold(&mut self, first: Num, rest: &[ConcreteValue], combine: impl Combine) -> Result<ConcreteValue> {
        let result = rest.iter().try_fold(first, |result, &next| self.combined(result, next, combine))?;
        Ok(self.store_number(result))
    }

    #[inline]
    pub(crate) fn reduce(&mut self, numbers: &[ConcreteValue], combine: impl Combine) -> Result<ConcreteValue> {
        self.fold(self.number(numbers[0])?, &numbers[1..], combine)
    }

    #[inline]
    pub(crate) fn sum(&mut self, numbers: &[ConcreteValue]) -> Result<ConcreteValue> {
        match *numbers {
            [ConcreteValue::Integer(a), ConcreteValue::Integer(b)] if let Some(sum) = a.checked_add(b) => {
                Ok(ConcreteValue::Integer(sum))
            }
            [ConcreteValue::Real(a), ConcreteValue::Real(b)] => Ok(ConcreteValue::Real(a + b)),
            [] => Ok(ConcreteValue::Integer(0)),
            _ => self.reduce(numbers, Num::plus),
        }
    }

    #[inline]
    pub(crate) fn difference(&mut self, numbers: &[ConcreteValue]) -> Result<ConcreteValue> {
        match *numbers {
            [ConcreteValue::Integer(a), ConcreteValue::Integer(b)] if let Some(rest) = a.checked_sub(b) => {
                Ok(ConcreteValue::Integer(rest))
            }
            [ConcreteValue::Real(a), ConcreteValue::Real(b)] => Ok(ConcreteValue::Real(a - b)),
            [only] => Ok(self.store_number(self.number(only)?.negated())),
            _ => self.reduce(numbers, Num::minus),
        }
    }

    #[inline]
    pub(crate) fn product(&mut self, numbers: &[ConcreteValue]) -> Result<ConcreteValue> {
        match *numbers {
            [ConcreteValue::Integer(a), ConcreteValue::Integer(b)] if let Some(product) = a.checked_mul(b) => {
                Ok(ConcreteValue::Integer(product))
            }
            [ConcreteValue::Real(a), ConcreteValue::Real(b)] => Ok(ConcreteValue::Real(a * b)),
            [] => Ok(ConcreteValue::Integer(1)),
            _ => self.reduce(numbers, Num::times),
        }
    }

    pub(crate) fn ratio(&mut self, numbers: &[ConcreteValue]) -> Result<ConcreteValue> {
        match *numbers {
            [ConcreteValue::Real(a), ConcreteValue::Real(b)] => Ok(ConcreteValue::Real(a / b)),
            [_] => self.fold(Num::Small(1), numbers, Num::over),
            _ => self.reduce(numbers, Num::over),
        }
    }

    #[inline]
    pub(crate) fn numbers_equal(&self, numbers: &[ConcreteValue]) -> Result<bool> {
        if let [ConcreteValue::Integer(a), ConcreteValue::Integer(b)] = *numbers {
            return Ok(a == b);
        }
        numbers
            .windows(2)
            .try_fold(true, |holds, pair| Ok(self.combined(self.number(pair[0])?, pair[1], Num::equals)? && holds))
    }

    #[inline]
    pub(crate) fn numbers_ordered(&self, numbers: &[ConcreteValue], wanted: impl Fn(Ordering) -> bool) -> Result<bool> {
        if let [ConcreteValue::Integer(a), ConcreteValue::Integer(b)] = *numbers {
            return Ok(wanted(a.cmp(&b)));
        }
        numbers.windows(2).try_fold(true, |holds, pair| {
            Ok(self.combined(self.number(pair[0])?, pair[1], Num::compare)?.is_some_and(&wanted) && holds)
        })
    }

    pub(crate) fn logarithm(&self, arguments: &[ConcreteValue]) -> Result<Num> {
        let logarithm = self.number(arguments[0])?.ln();
        match arguments.get(1) {
            Some(&base) => logarithm.over(self.number(base)?.ln()),
            None => Ok(logarithm),
        }
    }

    pub(crate) fn arctangent(&self, arguments: &[ConcreteValue]) -> Result<Num> {
        let y = self.number(arguments[0])?;
        match arguments.get(1) {
            Some(&x) => Ok(Num::Real(y.real()?.to_f64().atan2(self.number(x)?.real()?.to_f64()))),
            None => Ok(y.transcendental(f64::atan, Complex64::atan)),
        }
    }

    pub(crate) fn random(&mut self, limit: Option<&ConcreteValue>) -> Result<Num> {
        let limit = limit.copied().unwrap_or(ConcreteValue::Real(1.0));
        if !self.numbers_ordered(&[limit, ConcreteValue::Integer(0)], Ordering::is_gt)? {
            return Err(Fault::expected("a limit above zero", limit));
        }
        Ok(match self.number(limit)? {
            Num::Small(limit) => Num::Small(self.random.i64(0..limit)),
            Num::Big(limit) => {
                // The extra digits make the remainder's bias negligible.
                let digits = (0..limit.bits() / 32 + 3).map(|_| self.random.u32(..)).collect();
                (BigInt::from(BigUint::new(digits)) % limit).into()
            }
            limit => Num::Real(self.random.f64() * limit.to_f64()),
        })
    }
}
