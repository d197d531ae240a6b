//! The one evaluation of sums of products, in any kind of number.

use std::borrow::Borrow;
use std::cmp::Ordering;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use num_traits::float::FloatCore;

use super::Polynomial;

/// A fraction, a double or an enclosure. Only a kind whose precision varies heeds `bits`.
pub(crate) trait Arithmetic: Sized {
    fn rounded(value: &Rational, bits: u64) -> Self;
    fn plus(self, other: &Self, bits: u64) -> Self;
    /// This times a power of `base`.
    fn times_power(self, base: &Self, exponent: u32, bits: u64) -> Self;

    /// This times some powers.
    #[inline(always)]
    fn times_powers<B: Borrow<Self>>(
        self,
        powers: impl Iterator<Item = (B, u32)>,
        bits: u64,
    ) -> Self {
        powers.fold(self, |product, (base, exponent)| {
            product.times_power(base.borrow(), exponent, bits)
        })
    }
}

impl Polynomial {
    /// The value of each term, where variable `i` is `point(i)`.
    pub(crate) fn term_values<S: Arithmetic, B: Borrow<S>>(
        &self,
        point: impl Fn(usize) -> B,
        bits: u64,
    ) -> impl Iterator<Item = S> {
        self.terms().map(move |(monomial, coefficient)| {
            S::rounded(coefficient, bits)
                .times_powers(monomial.powers().map(|(i, e)| (point(i), e)), bits)
        })
    }

    /// The value at a point that has a coordinate for every variable.
    pub(crate) fn value<S: Arithmetic>(&self, point: &[S], bits: u64) -> S {
        let terms = self.term_values::<S, _>(|i| &point[i], bits);
        terms.fold(S::rounded(&Rational::default(), bits), |sum, term| sum.plus(&term, bits))
    }

    /// [`value`](Self::value), where the precision is fixed.
    pub(crate) fn at<S: Arithmetic>(&self, point: &[S]) -> S {
        self.value(point, 0)
    }
}

impl Arithmetic for Rational {
    fn rounded(value: &Rational, _: u64) -> Self {
        value.clone()
    }

    fn plus(self, other: &Self, _: u64) -> Self {
        self + other
    }

    fn times_power(self, base: &Self, exponent: u32, _: u64) -> Self {
        self * base.pow(u64::from(exponent))
    }
}

impl Arithmetic for f64 {
    fn rounded(value: &Rational, _: u64) -> Self {
        nearest_double(value).0
    }

    #[inline(always)]
    fn plus(self, other: &Self, _: u64) -> Self {
        self + other
    }

    #[inline(always)]
    fn times_power(self, &base: &Self, exponent: u32, _: u64) -> Self {
        match exponent {
            0 => self,
            1 => self * base,
            2 => self * (base * base),
            _ => self * base.powi(exponent as i32),
        }
    }
}

/// A finite double. It is quicker than malachite's conversion, which cannot be inlined.
#[inline]
pub(crate) fn exact_double(value: f64) -> Rational {
    let (mantissa, exponent, sign) = FloatCore::integer_decode(value);
    let zeros = mantissa.trailing_zeros() % u64::BITS;
    let whole = Rational::from((mantissa >> zeros) as i64 * i64::from(sign));
    match i64::from(exponent) + i64::from(zeros) {
        shift @ 0.. => whole << shift.unsigned_abs(),
        shift => whole >> shift.unsigned_abs(),
    }
}

/// With how it compares to the fraction.
#[inline(always)]
pub(crate) fn nearest_double(value: &Rational) -> (f64, Ordering) {
    short_quotient(value).unwrap_or_else(|| f64::rounding_from(value, RoundingMode::Nearest))
}

/// The same for a fraction of two single words, as most models are written with, by one division.
#[inline]
fn short_quotient(value: &Rational) -> Option<(f64, Ordering)> {
    let (above, below) = value.numerator_and_denominator_ref();
    let (above, below) = (u64::try_from(above).ok()?, u64::try_from(below).ok()?);
    let power_of_two = |exponent: i64| f64::from_bits(((1023 + exponent) as u64) << 52);
    let (size, error) = if above >> 53 == 0 && below.is_power_of_two() {
        (above as f64 * power_of_two(-i64::from(below.ilog2())), Ordering::Equal)
    } else {
        // The quotient gets 61 or 62 bits, of which the last records a remainder.
        let shift = 61 + i64::from(below.ilog2()) - i64::from(above.ilog2());
        let (above, below) =
            (u128::from(above) << shift.max(0), u128::from(below) << (-shift).max(0));
        let quotient = (above / below) as u64;
        let marked = quotient | u64::from(u128::from(quotient) * below != above);
        (marked as f64 * power_of_two(-shift), (marked as f64 as u64).cmp(&marked))
    };
    Some(if *value < 0u32 { (-size, error.reverse()) } else { (size, error) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_quotients_are_the_general_ones() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let [above, below] = [(); 2].map(|()| match random.u8(..3) {
                0 => 1 << random.u32(..64),
                _ => random.u64(..) >> random.u32(..64),
            });
            let value = Rational::from_sign_and_unsigneds(random.bool(), above, below.max(1));
            assert_eq!(
                short_quotient(&value),
                Some(f64::rounding_from(&value, RoundingMode::Nearest))
            );
        }
    }
}
