//! What the terms of a polynomial, taken one by one, tell of its values on a box.

use std::cmp::Ordering;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Height, Pow, Sign};
use malachite::base::num::basic::traits::Zero;

use super::Bounds;
use crate::Polynomial;
use crate::order::Monomial;

/// A bound whose power would have more bits than this is first rounded outward.
const MAX_BITS: u64 = 4096;

/// The sign that all the terms of a polynomial share.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Definite {
    Strictly(Ordering),
    Weakly(Ordering),
    Unknown,
}

impl Definite {
    /// Where some variables are positive, and the others have any sign.
    pub fn of(polynomial: &Polynomial, is_positive: impl Fn(usize) -> bool) -> Self {
        let Some(sign) = polynomial.terms().next().map(|term| term.1.sign()) else {
            return Self::Weakly(Ordering::Greater);
        };
        let is_nonnegative = |m: &Monomial| m.powers().all(|(i, e)| is_positive(i) || e % 2 == 0);
        if !polynomial.terms().all(|(m, c)| c.sign() == sign && is_nonnegative(m)) {
            Self::Unknown
        } else if polynomial.terms().any(|(m, _)| m.powers().all(|(i, _)| is_positive(i))) {
            Self::Strictly(sign)
        } else {
            Self::Weakly(sign)
        }
    }
}

/// Whether the affine part is at least 0 on the box, and so is each other term by its signs. This
/// decides the ranges of helpers, which users see, so it must not become sharper.
pub(crate) fn is_plainly_nonnegative(polynomial: &Polynomial, bounds: &[Bounds]) -> bool {
    let affine = polynomial.homogeneous_part(1) + polynomial.constant_term();
    let rest =
        Definite::of(&(polynomial - &affine), |i| bounds[i].lower().is_some_and(|l| *l >= 0));
    matches!(rest, Definite::Strictly(Ordering::Greater) | Definite::Weakly(Ordering::Greater))
        && termwise(&affine, bounds).is_some_and(|least| least >= 0)
}

/// The range of a monomial.
pub(crate) fn monomial_range(monomial: &Monomial, bounds: &[Bounds]) -> Bounds {
    let powers = monomial.powers().map(|(i, exponent)| power(&bounds[i], exponent));
    powers.reduce(|a, b| product(&a, &b)).unwrap_or_else(|| Bounds::fixed(1))
}

/// The least value of `coefficient` times a number in `range`.
fn least_multiple(coefficient: &Rational, range: &Bounds) -> Option<Rational> {
    if *coefficient == 0 {
        return Some(Rational::ZERO);
    }
    if *coefficient > 0 { range.lower() } else { range.upper() }.map(|end| coefficient * end)
}

fn negated(range: &Bounds) -> Bounds {
    Bounds { lower: range.upper().map(|x| -x), upper: range.lower().map(|x| -x) }
}

fn product(a: &Bounds, b: &Bounds) -> Bounds {
    let least = |b: &Bounds| {
        // Towards an infinite end of `a`, the product is bounded below only if `b` has the right sign.
        let at_lower = a.lower().map_or(b.upper().filter(|u| **u <= 0).map(|_| None), |l| {
            least_multiple(l, b).map(Some)
        })?;
        let at_upper = a.upper().map_or(b.lower().filter(|l| **l >= 0).map(|_| None), |u| {
            least_multiple(u, b).map(Some)
        })?;
        Some(at_lower.into_iter().chain(at_upper).min().unwrap_or_default())
    };
    Bounds { lower: least(b), upper: least(&negated(b)).map(|x| -x) }
}

fn power(range: &Bounds, exponent: u32) -> Bounds {
    let is_long = |x: &Rational| x.height_significant_bits() * u64::from(exponent) > MAX_BITS;
    let lower = range.lower().and_then(|l| {
        if is_long(l) { (*l >= 0).then_some(Rational::ZERO) } else { Some(l.clone()) }
    });
    let upper = range.upper().and_then(|u| {
        if is_long(u) { (*u <= 0).then_some(Rational::ZERO) } else { Some(u.clone()) }
    });
    let is_positive = lower.as_ref().is_some_and(|l| *l >= 0);
    let is_negative = upper.as_ref().is_some_and(|u| *u <= 0);
    let [lower, upper] = [lower, upper].map(|end| end.map(|x| x.pow(u64::from(exponent))));
    if exponent % 2 == 1 || is_positive {
        Bounds { lower, upper }
    } else if is_negative {
        Bounds { lower: upper, upper: lower }
    } else {
        Bounds { lower: Some(Rational::ZERO), upper: lower.zip(upper).map(|(a, b)| a.max(b)) }
    }
}

/// The sum of the least values of the terms, if each has one.
pub(crate) fn termwise(polynomial: &Polynomial, bounds: &[Bounds]) -> Option<Rational> {
    polynomial
        .terms()
        .map(|(monomial, coefficient)| {
            least_multiple(coefficient, &monomial_range(monomial, bounds))
        })
        .sum()
}
