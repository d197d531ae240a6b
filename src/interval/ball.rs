//! Enclosures of any precision.

use std::cmp::Ordering;

use malachite::base::num::arithmetic::traits::{
    Abs, CeilingSqrt, DivRound, FloorSqrt, PowerOf2, Sign,
};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Natural, Rational};

use super::Interval;
use crate::poly::Arithmetic;
use crate::poly::arithmetic::{power, signed_numerator};
use crate::{Control, Polynomial, Result};
use malachite::base::num::conversion::traits::RoundingFrom;

/// The reals within `radius`·2^`exponent` of `middle`·2^`exponent`. Each operation encloses every
/// result on its operands, and keeps about `precision` bits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ball {
    middle: Integer,
    radius: Natural,
    exponent: i64,
}

/// More bits than this in a radius only slow the arithmetic.
const RADIUS_BITS: u64 = 30;

/// From this many bits on, reading the clock costs nothing beside a product.
const POLLED_BITS: u64 = 4096;

impl Ball {
    /// Exactly `middle`·2^`exponent`.
    pub fn dyadic(middle: Integer, exponent: i64) -> Self {
        Self { middle, radius: Natural::ZERO, exponent }
    }

    /// Within `radius`·2^`exponent` of `middle`·2^`exponent`.
    pub fn around(middle: Integer, radius: Natural, exponent: i64) -> Self {
        Self { middle, radius, exponent }
    }

    pub fn integer(value: &Integer, precision: u64) -> Self {
        let excess = value.significant_bits().saturating_sub(precision);
        let radius = Natural::from(excess > 0);
        Self { middle: value >> excess, radius, exponent: excess as i64 }
    }

    pub fn rational(value: &Rational, precision: u64) -> Self {
        let (above, below) = (signed_numerator(value), value.denominator_ref());
        let twos = below.trailing_zeros().unwrap_or(0);
        if twos + 1 == below.significant_bits() {
            return Self::dyadic(above, -(twos as i64)).rounded(precision);
        }
        let shift = (precision + below.significant_bits()).saturating_sub(above.significant_bits());
        let middle = (above << shift) / Integer::from(below);
        Self { middle, radius: Natural::ONE, exponent: -(shift as i64) }.rounded(precision)
    }

    /// A ball around the closed interval between two numbers.
    pub fn between(lower: &Rational, upper: &Rational, precision: u64) -> Self {
        let half = Self::rational(&((upper - lower).abs() >> 1u32), RADIUS_BITS);
        let radius = half.middle.unsigned_abs_ref() + half.radius;
        let spread = Self { middle: Integer::ZERO, radius, exponent: half.exponent };
        Self::rational(&((lower + upper) >> 1u32), precision).add(&spread, precision)
    }

    pub fn lower(&self) -> Rational {
        Rational::from(&self.middle - Integer::from(&self.radius)) << self.exponent
    }

    pub fn upper(&self) -> Rational {
        Rational::from(&self.middle + Integer::from(&self.radius)) << self.exponent
    }

    /// The nearest doubles around it.
    pub fn doubles(&self) -> Interval {
        let bits = self.middle.significant_bits().max(self.radius.significant_bits());
        // Within this range, scaling by a power of two is exact.
        if bits > 500 || self.exponent.abs() > 500 {
            return Interval::between(&self.lower(), &self.upper());
        }
        let (radius, scale) = (Integer::from(&self.radius), f64::power_of_2(self.exponent));
        Interval {
            low: f64::rounding_from(&(&self.middle - &radius), RoundingMode::Floor).0 * scale,
            high: f64::rounding_from(&(&self.middle + radius), RoundingMode::Ceiling).0 * scale,
        }
    }

    pub fn middle(&self) -> Rational {
        Rational::from(&self.middle) << self.exponent
    }

    /// The middle, as an exact ball.
    pub fn centre(&self) -> Self {
        Self::dyadic(self.middle.clone(), self.exponent)
    }

    /// The sign that every number in the ball has, if they agree.
    pub fn sign(&self) -> Option<Ordering> {
        let decided = self.radius == 0 || *self.middle.unsigned_abs_ref() > self.radius;
        decided.then(|| self.middle.sign())
    }

    /// An `e` such that the radius is below 2^`e`; very negative for an exact ball.
    pub fn error_exponent(&self) -> i64 {
        match self.radius.significant_bits() {
            0 => i64::MIN / 2,
            bits => bits as i64 + self.exponent,
        }
    }

    /// An `e` such that every number in the ball is below 2^`e` in size.
    pub fn size_exponent(&self) -> i64 {
        self.middle.significant_bits().max(self.radius.significant_bits()) as i64
            + 1
            + self.exponent
    }

    pub fn neg(&self) -> Self {
        Self { middle: -&self.middle, radius: self.radius.clone(), exponent: self.exponent }
    }

    pub fn add(&self, other: &Self, precision: u64) -> Self {
        if self.is_exactly_zero() || other.is_exactly_zero() {
            return if self.is_exactly_zero() { other } else { self }.clone().rounded(precision);
        }
        let needed = self.size_exponent().max(other.size_exponent()) - precision as i64 - 2;
        let exponent = self.exponent.min(other.exponent).max(needed);
        let (a, b) = (self.at_exponent(exponent), other.at_exponent(exponent));
        Self { middle: a.middle + b.middle, radius: a.radius + b.radius, exponent }
            .rounded(precision)
    }

    pub fn sub(&self, other: &Self, precision: u64) -> Self {
        self.add(&other.neg(), precision)
    }

    pub fn mul(&self, other: &Self, precision: u64) -> Self {
        let radius = self.middle.unsigned_abs_ref() * &other.radius
            + other.middle.unsigned_abs_ref() * &self.radius
            + &self.radius * &other.radius;
        let exponent = self.exponent + other.exponent;
        Self { middle: &self.middle * &other.middle, radius, exponent }.rounded(precision)
    }

    /// The quotient, unless `other` holds zero.
    pub fn div(&self, other: &Self, precision: u64) -> Option<Self> {
        other.sign().filter(|sign| sign.is_ne())?;
        let size = other.middle.unsigned_abs_ref();
        let shift = precision + size.significant_bits();
        // |1/(m + e) - 1/m| ≤ r / (|m| (|m| - r)) for |e| ≤ r.
        let spread =
            (&other.radius << shift).div_round(size * (size - &other.radius), RoundingMode::Up).0;
        let inverse = Self {
            middle: (Integer::ONE << shift) / &other.middle,
            radius: spread + Natural::ONE,
            exponent: -other.exponent - shift as i64,
        };
        Some(self.mul(&inverse, precision))
    }

    /// The square root, if the ball is positive.
    pub fn sqrt(&self, precision: u64) -> Option<Self> {
        self.sign().filter(|sign| sign.is_gt())?;
        let size = self.middle.unsigned_abs_ref();
        let shift = (2 * precision).saturating_sub(size.significant_bits());
        let shift = shift + (self.exponent - shift as i64).rem_euclid(2) as u64;
        let low = ((size - &self.radius) << shift).floor_sqrt();
        let high = ((size + &self.radius) << shift).ceiling_sqrt();
        let exponent = (self.exponent - shift as i64) / 2 - 1;
        Some(
            Self { middle: (&high + &low).into(), radius: high - low, exponent }.rounded(precision),
        )
    }

    /// Whether every number of `other` is in this ball.
    pub fn contains(&self, other: &Self) -> bool {
        self.lower() <= other.lower() && other.upper() <= self.upper()
    }

    /// An enclosure of `polynomial` on the box `point`.
    pub fn evaluate(polynomial: &Polynomial, point: &[Self], precision: u64) -> Self {
        polynomial.value(point, precision)
    }

    /// [`evaluate`](Self::evaluate), which `control` can stop.
    pub fn try_evaluate(
        polynomial: &Polynomial,
        point: &[Self],
        precision: u64,
        control: &Control,
    ) -> Result<Self> {
        let mut terms = polynomial.term_values::<Self, _>(|i| &point[i], precision);
        terms.try_fold(Self::default(), |sum, term| {
            if precision >= POLLED_BITS {
                control.check()?;
            }
            Ok(sum.add(&term, precision))
        })
    }

    /// An enclosure at `self` of the polynomial with these coefficients, lowest degree first.
    pub fn horner(&self, coefficients: &[Integer], precision: u64) -> Self {
        coefficients.iter().rev().fold(Self::default(), |value, coefficient| {
            value.mul(self, precision).add(&Self::integer(coefficient, precision), precision)
        })
    }

    fn pow(&self, exponent: u32, precision: u64) -> Self {
        let one = || Self::dyadic(Integer::ONE, 0);
        power(&self.rounded_copy(precision), exponent, one, |a, b| a.mul(b, precision))
    }

    /// Costs what `precision` does, however many bits the ball has.
    pub fn rounded_copy(&self, precision: u64) -> Self {
        match self.middle.significant_bits().saturating_sub(precision) {
            0 => self.clone(),
            excess => self.at_exponent(self.exponent + excess as i64),
        }
    }

    fn is_exactly_zero(&self) -> bool {
        self.middle == 0 && self.radius == 0
    }

    fn rounded(self, precision: u64) -> Self {
        let excess = (self.middle.significant_bits().saturating_sub(precision))
            .max(self.radius.significant_bits().saturating_sub(RADIUS_BITS));
        if excess == 0 { self } else { self.at_exponent(self.exponent + excess as i64) }
    }

    fn at_exponent(&self, exponent: i64) -> Self {
        let shift = exponent.abs_diff(self.exponent);
        if exponent <= self.exponent {
            return Self { middle: &self.middle << shift, radius: &self.radius << shift, exponent };
        }
        let cuts_middle = self.middle.trailing_zeros().is_some_and(|zeros| zeros < shift);
        let lost = u32::from(cuts_middle) + u32::from(self.radius != 0);
        let radius = (&self.radius >> shift) + Natural::from(lost);
        Self { middle: &self.middle >> shift, radius, exponent }
    }
}

impl Arithmetic for Ball {
    fn rounded(value: &Rational, bits: u64) -> Self {
        Self::rational(value, bits)
    }

    fn plus(self, other: &Self, bits: u64) -> Self {
        self.add(other, bits)
    }

    fn times_power(self, base: &Self, exponent: u32, bits: u64) -> Self {
        self.mul(&base.pow(exponent, bits), bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_enclose_exact_arithmetic() {
        let mut random = fastrand::Rng::with_seed(1);
        let holds = |ball: &Ball, value: Rational| ball.lower() <= value && value <= ball.upper();
        for _ in 0..4000 {
            let precision = random.u64(2..90);
            let [(a, x), (b, y)] = [(); 2].map(|()| {
                let value = Rational::from_signeds(random.i64(-999..999), random.i64(1..40))
                    << random.i64(-70..70);
                let other = &value + (Rational::from(random.i64(-3..4)) << random.i64(-90..9));
                (Ball::between(&value, &other, random.u64(2..90)), value)
            });
            assert!(holds(&a.add(&b, precision), &x + &y));
            assert!(holds(&a.sub(&b, precision), &x - &y));
            assert!(holds(&a.mul(&b, precision), &x * &y));
            assert!(a.div(&b, precision).is_none_or(|quotient| holds(&quotient, &x / &y)));
            assert!(a.sqrt(precision).is_none_or(|root| {
                let low = root.lower().max(Rational::ZERO);
                &low * &low <= x && x <= root.upper() * root.upper()
            }));
            assert!(a.sign().is_none_or(|sign| sign == x.sign()));
            assert_eq!(a.doubles(), Interval::between(&a.lower(), &a.upper()));
        }
    }
}
