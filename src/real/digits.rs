//! Correctly rounded forms of a number. They depend on its value alone, not on how it was found.

use std::fmt;

use malachite::base::num::arithmetic::traits::{Abs, Floor, FloorLogBase, Pow};
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Rational};

use super::Real;
use super::number::{NUMERIC_BITS, Repr, to_the_end};
use crate::{Control, Result, limits};

/// Significant digits that a number prints with unless told otherwise.
const DEFAULT_DIGITS: usize = 12;

impl Real {
    /// The nearest `f64`; an infinity past the largest.
    pub fn to_f64(&self) -> f64 {
        let round = |x: &Rational| {
            let size = if *x == 0 { 0 } else { x.floor_log_base_2_abs() };
            let unit = size.max(i64::from(f64::MIN_EXP) - 1) + 1 - i64::from(f64::MANTISSA_DIGITS);
            Rational::from(Integer::rounding_from(x >> unit, RoundingMode::Nearest).0) << unit
        };
        let value = to_the_end(|control| self.rounded(53, round, |a, b| (a + b) >> 1u32, control));
        f64::try_from(&value).unwrap_or(if value > 0 { f64::INFINITY } else { f64::NEG_INFINITY })
    }

    /// The number rounded to `digits` significant digits, ties to even; `"0"` for zero. The count
    /// is kept between 1 and [`limits::DIGITS`].
    ///
    /// ```
    /// use polycp::{Rational, Real};
    ///
    /// let third = Rational::from_signeds(1, 3);
    /// assert_eq!(Real::from(third.clone()).to_decimal(4), "0.3333");
    /// assert_eq!(Real::from(third << 100u32).to_decimal(4), "4.226e29");
    /// ```
    pub fn to_decimal(&self, digits: usize) -> String {
        to_the_end(|control| self.to_decimal_with(digits, control))
    }

    /// Neighbouring multiples of 2^-`bits` below and above the number; twice the number itself if
    /// it is such a multiple.
    ///
    /// ```
    /// use polycp::Rational;
    ///
    /// let sqrt2 = polycp::real::roots(&"t^2 - 2".parse()?)?.remove(1);
    /// assert_eq!(sqrt2.enclosure(2), (Rational::from_signeds(5, 4), Rational::from_signeds(3, 2)));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn enclosure(&self, bits: u32) -> (Rational, Rational) {
        let low = to_the_end(|control| self.floor(bits, control));
        let high = if *self == low { low.clone() } else { &low + (Rational::ONE >> bits) };
        (low, high)
    }

    /// The largest multiple of 2^-`bits` that is not above the number.
    pub(crate) fn floor(&self, bits: u32, control: &Control) -> Result<Rational> {
        let floor = |x: &Rational| Rational::from((x << bits).floor()) >> bits;
        self.rounded(bits.into(), floor, |_, b| b.clone(), control)
    }

    pub(super) fn truncated(&self) -> Integer {
        let (low, high) = self.enclosure(0);
        if low < 0 { high.floor() } else { low.floor() }
    }

    /// [`to_decimal`](Self::to_decimal), which `control` can stop. An exact zero or an exact tie
    /// may need algebra.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn to_decimal_with(&self, digits: usize, control: &Control) -> Result<String> {
        if self.known_rational().is_some_and(|value| *value == 0) {
            return Ok("0".into());
        }
        let digits = digits.clamp(1, limits::DIGITS.maximum() as usize);
        let (low, high) = self.doubles(&Control::new())?;
        if digits < 17 && low.is_normal() && high.is_normal() {
            let [low, high] = [low, high].map(|x| format!("{x:.*e}", digits - 1));
            if let Some((mantissa, exponent)) = low.split_once('e').filter(|_| low == high) {
                return Ok(layout(&mantissa.replace('.', ""), exponent.parse().unwrap_or(0)));
            }
        }
        let unit = |x: &Rational| {
            let exponent = x.abs().floor_log_base(10u64);
            (Rational::from(10).pow(exponent + 1 - digits as i64), exponent)
        };
        let count = |x: &Rational, unit: &Rational| {
            Integer::rounding_from(x / unit, RoundingMode::Nearest).0
        };
        let round = |x: &Rational| {
            if *x == 0 {
                return x.clone();
            }
            let unit = unit(x).0;
            Rational::from(count(x, &unit)) * unit
        };
        let value = self.rounded(digits as u64 * 10 / 3, round, |a, b| (a + b) >> 1u32, control)?;
        if value == 0 {
            return Ok("0".into());
        }
        let (unit, exponent) = unit(&value);
        Ok(layout(&count(&value, &unit).to_string(), exponent))
    }

    /// The fraction, if that is cheap to find and to prove.
    fn plain_fraction(&self) -> Option<Rational> {
        let find = || to_the_end(|control| self.simple_rational(control));
        let Repr::Value(value) = &self.0 else { return find() };
        if let Some(known) = value.plain_fraction.get() {
            return known.as_deref().cloned();
        }
        let (low, high) = to_the_end(|control| self.doubles(control));
        let found =
            (looks_rational(low, high) && value.point.is_algebra_cheap()).then(find).flatten();
        value.plain_fraction.get_or_init(|| found.map(Box::new)).as_deref().cloned()
    }

    /// Applies a monotone `round`, which jumps between neighbouring results at their `boundary`.
    fn rounded(
        &self,
        bits: u64,
        round: impl Fn(&Rational) -> Rational,
        boundary: impl Fn(&Rational, &Rational) -> Rational,
        control: &Control,
    ) -> Result<Rational> {
        if let Some(value) = self.known_rational() {
            return Ok(round(value));
        }
        if self.try_sign(control)?.is_eq() {
            return Ok(Rational::default());
        }
        let mut extra = 32;
        loop {
            let ball = self.enclose(bits + extra, control)?;
            let (low, high) = (round(&ball.lower()), round(&ball.upper()));
            if low == high {
                return Ok(low);
            }
            let boundary = boundary(&low, &high);
            if extra >= NUMERIC_BITS && self.is(&boundary, control)? {
                return Ok(round(&boundary));
            }
            extra *= 2;
        }
    }
}

/// Whether a fraction too short to be there by chance seems to lie between two doubles.
fn looks_rational(low: f64, high: f64) -> bool {
    let (x, slack) = (high.abs(), 2.0 * (high - low) + 4.0 * f64::EPSILON * high.abs());
    // The convergents of the continued fraction of x.
    let (mut rest, mut previous, mut current) = (x, (0.0, 1.0), (1.0, 0.0));
    while current.0 * current.1 < 1e13 {
        let whole = rest.floor();
        (previous, current) =
            (current, (whole * current.0 + previous.0, whole * current.1 + previous.1));
        if (current.0 / current.1 - x).abs() <= slack {
            return current.0 * current.1 < 1e13;
        }
        rest = 1.0 / (rest - whole);
    }
    false
}

/// Writes signed `digits` whose first stands for 10^`exponent`, with an exponent only if the
/// number would otherwise need many zeros.
fn layout(digits: &str, exponent: i64) -> String {
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let pointed = |whole: usize| match digits.split_at(whole) {
        (whole, "") => format!("{sign}{whole}"),
        (whole, fraction) => format!("{sign}{whole}.{fraction}"),
    };
    match exponent {
        -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
        _ if (0..digits.len() as i64).contains(&exponent) => pointed(exponent as usize + 1),
        _ => format!("{}e{exponent}", pointed(1)),
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(DEFAULT_DIGITS);
        let fraction = self.plain_fraction().map(|q| q.to_string());
        // A fraction much longer than its digits tells a reader less than they do.
        let short = fraction.filter(|text| text.len() <= 2 * digits.max(DEFAULT_DIGITS) + 8);
        let text = short.unwrap_or_else(|| self.to_decimal(digits));
        f.pad_integral(!text.starts_with('-'), "", text.trim_start_matches('-'))
    }
}

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
