//! Correctly rounded forms of a number. They depend on its value alone, not on how it was found.

use std::fmt;

use malachite::base::num::arithmetic::traits::{Abs, Floor, FloorLogBase, Pow};
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Rational};

use super::Real;
use super::number::{NUMERIC_BITS, to_the_end};
use super::point::Effort;
use super::ties::PATIENT_BITS;
use crate::interval::DOUBLE_BITS;
use crate::{Control, Error, Result, limits};

/// Significant digits that a number prints with unless told otherwise.
const DEFAULT_DIGITS: usize = 12;

impl Real {
    /// The nearest `f64`; an infinity past the largest. A number that cannot be told from the
    /// middle between two doubles gives either.
    ///
    /// ```
    /// assert_eq!(polycp::Real::from(2).sqrt()?.to_f64(), std::f64::consts::SQRT_2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn to_f64(&self) -> f64 {
        let nearest = |x: &Rational| f64::rounding_from(x, RoundingMode::Nearest).0;
        let round = |x: &Rational| {
            let past_the_largest = |_| Rational::from(if *x > 0 { 1 } else { -1 }) << f64::MAX_EXP;
            Rational::try_from(nearest(x)).unwrap_or_else(past_the_largest)
        };
        let value = to_the_end(|control| {
            match self.rounded(53, round, |a, b| (a + b) >> 1u32, Effort::Rounding, control) {
                Err(Error::Limit(_)) => Ok(round(&self.enclose(PATIENT_BITS, control)?.middle())),
                value => value,
            }
        });
        nearest(&value)
    }

    /// [`to_f64`](Self::to_f64), but at a large point a double from the enclosure that is at hand, which
    /// is zero if that holds zero.
    pub(crate) fn close_double(&self) -> f64 {
        if !self.as_value().is_some_and(|value| value.point.is_large()) {
            return self.to_f64();
        }
        let ball = to_the_end(|control| self.enclose(DOUBLE_BITS, control));
        ball.sign().map_or(0.0, |_| f64::rounding_from(ball.middle(), RoundingMode::Nearest).0)
    }

    /// The number rounded to `digits` significant digits, ties to even; `"0"` for zero. The count
    /// is kept between 1 and [`limits::DIGITS`].
    ///
    /// Where only the algebra of a large face could tell the number from a tie, it gets one more
    /// digit. Where only that could tell it from zero, it is written like `0e-600`: zero to 600
    /// places.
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
        self.rounded(bits.into(), floor, |_, b| b.clone(), Effort::Full, control)
    }

    pub(super) fn truncated(&self) -> Integer {
        let (low, high) = self.enclosure(0);
        if low < 0 { high.floor() } else { low.floor() }
    }

    /// [`to_decimal`](Self::to_decimal), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    ///
    /// ```
    /// let (two, control) = (polycp::Real::from(2), polycp::Control::new());
    /// assert_eq!(two.sqrt()?.to_decimal_with(4, &control)?, "1.414");
    /// # Ok::<(), polycp::Error>(())
    /// ```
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
        let bits = digits as u64 * 10 / 3;
        let value =
            match self.rounded(bits, round, |a, b| (a + b) >> 1u32, Effort::Rounding, control) {
                Err(Error::Limit(_)) => {
                    let finest = if self.is_at_vast_point() {
                        NUMERIC_BITS.max(bits + 64)
                    } else {
                        PATIENT_BITS.max(bits + NUMERIC_BITS)
                    };
                    let ball = self.enclose(finest, control)?;
                    return Ok(shared_digits([ball.lower(), ball.upper()], digits));
                }
                value => value?,
            };
        if value == 0 {
            return Ok("0".into());
        }
        let (unit, exponent) = unit(&value);
        Ok(layout(&count(&value, &unit).to_string(), exponent))
    }

    /// What the number prints as. Once `control` stops the work, it is the digits that are known.
    pub(crate) fn text(&self, digits: Option<usize>, control: &Control) -> String {
        let digits = digits.unwrap_or(DEFAULT_DIGITS);
        let is_wanted = |_: &Rational| {
            self.as_value().is_none_or(|value| value.point.prints_fractions(control))
        };
        let fraction =
            self.evident_rational(control).ok().flatten().filter(is_wanted).map(|q| q.to_string());
        // A fraction much longer than its digits tells a reader less than they do.
        let short = fraction.filter(|text| text.len() <= 2 * digits.max(DEFAULT_DIGITS) + 8);
        short.or_else(|| self.to_decimal_with(digits, control).ok()).unwrap_or_else(|| {
            let ball = to_the_end(|control| self.enclose(64, control));
            shared_digits([ball.lower(), ball.upper()], digits.clamp(1, 20))
        })
    }

    /// [`to_decimal`](Self::to_decimal) with one digit before the point, and always with an exponent.
    fn scientific(&self, places: Option<usize>) -> String {
        let text = self.to_decimal(places.map_or(DEFAULT_DIGITS, |places| places + 1));
        if text == "0" {
            return format!("{:.*e}", places.unwrap_or(0), 0.0);
        }
        let (sign, unsigned) = text.split_at(usize::from(text.starts_with('-')));
        let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
        let all = mantissa.replace('.', "");
        let mut digits = all.trim_start_matches('0');
        if digits.is_empty() {
            return text;
        }
        let whole = mantissa.find('.').unwrap_or(mantissa.len()) as i64;
        let exponent =
            exponent.parse().unwrap_or(0) + whole - 1 - (all.len() - digits.len()) as i64;
        let is_exact = |fraction| crate::poly::rational(&text) == Ok(fraction);
        if places.is_none()
            && self.evident_rational(&Control::new()).ok().flatten().is_some_and(is_exact)
        {
            digits = digits.trim_end_matches('0');
        }
        let (first, rest) = digits.split_at(1);
        format!("{sign}{first}{}{rest}e{exponent}", if rest.is_empty() { "" } else { "." })
    }

    /// Applies a monotone `round`, which jumps between neighbouring results at their `boundary`.
    fn rounded(
        &self,
        bits: u64,
        round: impl Fn(&Rational) -> Rational,
        boundary: impl Fn(&Rational, &Rational) -> Rational,
        effort: Effort,
        control: &Control,
    ) -> Result<Rational> {
        if let Some(value) = self.or_learned_fraction().known_rational() {
            return Ok(round(value));
        }
        if self.compare_within(&Self::default(), effort, control)?.is_eq() {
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
            // A ball that is still wide has no one boundary to be tied with.
            let is_narrow =
                ball.error_exponent() + (bits + NUMERIC_BITS / 2) as i64 <= ball.size_exponent();
            if extra >= NUMERIC_BITS && is_narrow && self.is(&boundary, effort, control)? {
                return Ok(round(&boundary));
            }
            extra *= 2;
        }
    }
}

/// What every number between two `ends` rounds to, with `digits` digits if they agree on that many,
/// or else with one more or with fewer. Ends that agree on none give a zero with an exponent.
fn shared_digits(ends: [Rational; 2], digits: usize) -> String {
    let size = (&ends[0]).abs().max((&ends[1]).abs()) << 1u32;
    let has_one_sign = ends[0] > 0 || ends[1] < 0 || ends[0] == ends[1];
    let ends = ends.map(Real::from);
    let mut counts =
        [digits, digits + 1].into_iter().chain((1..digits).rev()).filter(|_| has_one_sign);
    let shared = counts.find_map(|count| {
        let [low, high] = ends.each_ref().map(|end| end.to_decimal(count));
        (low == high).then_some(low)
    });
    shared.unwrap_or_else(|| format!("0e{}", size.floor_log_base(10u64) + 1))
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
        write_signed(f, &self.text(f.precision(), &Control::new()))
    }
}

/// As for an `f64`, the precision counts the digits after the point. Without one there are 12 significant digits,
/// less the last zeros of a number that is seen to have no more.
///
/// ```
/// let large = 1000 * polycp::Real::from(2).sqrt()?;
/// assert_eq!(format!("{large:.3e} {large:E}"), "1.414e3 1.41421356237E3");
/// assert_eq!(format!("{:e}", large.pow(2)), "2e6");
/// # Ok::<(), polycp::Error>(())
/// ```
impl fmt::LowerExp for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_signed(f, &self.scientific(f.precision()))
    }
}

impl fmt::UpperExp for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_signed(f, &self.scientific(f.precision()).to_ascii_uppercase())
    }
}

fn write_signed(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    f.pad_integral(!text.starts_with('-'), "", text.trim_start_matches('-'))
}

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
