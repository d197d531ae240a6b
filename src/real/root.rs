//! One real root of an integer polynomial, refined on demand.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use malachite::base::num::arithmetic::traits::{Abs, CanonicalPrimitivePart, FloorLogBase2, Sign};
use malachite::base::num::basic::traits::{One, OneHalf, Zero};
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Integer, Rational};

use crate::interval::Ball;
use crate::poly::arithmetic::signed_numerator;
use crate::poly::factor::irreducible_factors;
use crate::poly::integer;
use crate::{Control, Result};

/// The one root of a square-free polynomial in an interval. Either both ends are the root, or
/// neither is a root and zero is not between them.
#[derive(Debug)]
pub(crate) struct Root {
    polynomial: Arc<IntegerPolynomial>,
    /// The interval as isolation gave it, which does not depend on later questions.
    isolating: (Rational, Rational),
    refined: Mutex<(Rational, Rational)>,
}

impl Root {
    pub(super) fn new(polynomial: Arc<IntegerPolynomial>, low: Rational, high: Rational) -> Self {
        Self {
            polynomial,
            isolating: (low.clone(), high.clone()),
            refined: Mutex::new((low, high)),
        }
    }

    pub fn polynomial(&self) -> &IntegerPolynomial {
        &self.polynomial
    }

    pub fn isolating(&self) -> &(Rational, Rational) {
        &self.isolating
    }

    pub fn interval(&self) -> (Rational, Rational) {
        self.refined.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Whether this is a root of `factor`, which divides its polynomial.
    pub fn is_root_of(&self, factor: &IntegerPolynomial) -> bool {
        has_root(factor, &self.isolating.0, &self.isolating.1)
    }

    /// The irreducible factors of `factor`, a divisor of their one polynomial, that have
    /// one of `roots` for a root.
    pub fn minimal_polynomials(
        roots: &[Arc<Self>],
        factor: &IntegerPolynomial,
        control: &Control,
    ) -> Result<Vec<IntegerPolynomial>> {
        let mut factors = irreducible_factors(&factor.canonical_primitive_part(), control)?;
        factors.retain(|factor| roots.iter().any(|root| root.is_root_of(factor)));
        Ok(factors)
    }

    pub(super) fn equals(&self, other: &Self) -> bool {
        let (a, b) = (&self.isolating, &other.isolating);
        let (low, high) = ((&a.0).max(&b.0), (&a.1).min(&b.1));
        low <= high && has_root(&integer::gcd(&self.polynomial, &other.polynomial), low, high)
    }

    /// A ball around the root with about `bits` correct bits, by Abbott's quadratic refinement: try
    /// the secant's guess on a grid, and square the fineness of the grid after each success.
    pub fn enclose(&self, bits: u64, control: &Control) -> Result<Ball> {
        let (low, high) = self.interval();
        let size = if low == high { 0 } else { (&low).abs().min((&high).abs()).floor_log_base_2() };
        let target = size - bits as i64;
        let is_narrow = |low: &Rational, high: &Rational| high - low <= Rational::ONE << target;
        if is_narrow(&low, &high) {
            return Ok(Ball::between(&low, &high, bits + 2));
        }
        let mut evaluator =
            Evaluator { coefficients: self.polynomial.coefficients_asc(), lost: 64 };
        let known = (size - (&high - &low).floor_log_base_2()).max(0) as u64;
        let mut gain = (known / 2).max(2);
        let mut ends = [low, high].map(|t| (evaluator.at(&t, known + gain, gain), t));
        while !is_narrow(&ends[0].1, &ends[1].1) {
            control.check()?;
            let [(below, low), (above, high)] = &ends;
            let width = high - low;
            gain = gain.min((width.floor_log_base_2() - target + 1) as u64);
            let exponent = width.floor_log_base_2() - gain as i64;
            let share = below.div(&below.sub(above, gain + 8), gain + 8);
            let guess = low + width * share.map_or(Rational::ONE_HALF, |share| share.middle());
            let step = Rational::ONE << exponent;
            let nearest = Integer::rounding_from(guess >> exponent, RoundingMode::Nearest).0;
            let mut probe = Rational::from(nearest) << exponent;
            if probe <= *low {
                probe += &step;
            } else if probe >= *high {
                probe -= &step;
            }
            for _ in 0..2 {
                if probe <= ends[0].1 || probe >= ends[1].1 {
                    break;
                }
                let value = evaluator.at(&probe, (size - exponent).max(0) as u64, 2 * gain);
                if value.sign() == Some(Ordering::Equal) {
                    ends = [(); 2].map(|()| (Ball::default(), probe.clone()));
                    break;
                }
                let end = usize::from(value.sign() != ends[0].0.sign());
                ends[end] = (value, probe.clone());
                probe += if end == 0 { step.clone() } else { -&step };
            }
            gain = if &ends[1].1 - &ends[0].1 <= step { 2 * gain } else { gain.div_ceil(2) };
        }
        let [(_, low), (_, high)] = ends;
        let ball = Ball::between(&low, &high, bits + 2);
        *self.refined.lock().unwrap_or_else(PoisonError::into_inner) = (low, high);
        Ok(ball)
    }
}

/// For a polynomial with at most one simple root in the closed interval.
fn has_root(p: &IntegerPolynomial, low: &Rational, high: &Rational) -> bool {
    let [below, above] = [low, high].map(|t| sign_at(p.coefficients_asc(), t));
    below != above || below.is_eq()
}

/// The exact sign of a polynomial at `t`.
pub(super) fn sign_at(coefficients: &[Integer], t: &Rational) -> Ordering {
    let quick =
        |precision: u64| Ball::rational(t, precision).horner(coefficients, precision).sign();
    quick(128).or_else(|| quick(256 + 4 * coefficients.len() as u64)).unwrap_or_else(|| {
        let above = signed_numerator(t);
        let (below, mut power) = (Integer::from(t.denominator_ref()), Integer::ONE);
        let homogeneous = coefficients.iter().rev().fold(Integer::ZERO, |sum, coefficient| {
            let term = coefficient * &power;
            power *= &below;
            sum * &above + term
        });
        homogeneous.sign()
    })
}

/// Evaluates near a root, and remembers how many bits that loses.
struct Evaluator<'a> {
    coefficients: &'a [Integer],
    lost: u64,
}

impl Evaluator<'_> {
    /// The value to `bits` bits at a `t` that has about `known` bits of the root. It ends because
    /// `t` is not a root, or else is dyadic and so gives an exact ball at some precision.
    fn at(&mut self, t: &Rational, known: u64, bits: u64) -> Ball {
        let mut lost = self.lost;
        loop {
            let precision = known + bits + lost;
            let value = Ball::rational(t, precision).horner(self.coefficients, precision);
            if value.sign().is_some()
                && value.error_exponent() + bits as i64 + 4 < value.size_exponent()
            {
                self.lost = lost;
                return value;
            }
            lost *= 2;
        }
    }
}
