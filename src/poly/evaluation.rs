//! The one evaluation of sums of products, in any kind of number.

use std::borrow::Borrow;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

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
        f64::rounding_from(value, RoundingMode::Nearest).0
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
