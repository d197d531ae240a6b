//! Whether a number is a fraction, and which.

use malachite::base::num::arithmetic::traits::Height;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::Polynomial as _;
use malachite::base::rounding_modes::RoundingMode;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;
use malachite::{Integer, Rational};

use super::expansion::Keep;
use super::height::ZeroGap;
use super::number::{NUMERIC_BITS, Repr, to_the_end};
use super::point::Effort;
use super::ties::PATIENT_BITS;
use super::{Real, Root};
use crate::interval::Ball;
use crate::{Control, Error, Result, limits};

/// About one double in a hundred is as near as their last place to a fraction whose numerator times
/// denominator is below this.
pub(crate) const SHORT_FRACTION: f64 = 1e13;

/// The same for a few in a thousand million, so that no coordinate of a large point is by chance.
const VERY_SHORT_FRACTION: f64 = 1e6;

impl Real {
    /// The value as a fraction, if it is rational. To show that it is not takes a precision in
    /// proportion to the Bézout number of its face. A number that is not known to be algebraic gives
    /// `None` unless it is seen to be a fraction.
    ///
    /// ```
    /// let root = polycp::Real::from(2).sqrt()?;
    /// assert_eq!((root.to_rational(), root.pow(4).to_rational()), (None, Some(4.into())));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn to_rational(&self) -> Option<Rational> {
        to_the_end(|control| match self.to_rational_with(control) {
            Err(Error::NotAlgebraic | Error::Limit(limits::PRECISION)) => Ok(None),
            outcome => outcome,
        })
    }

    /// [`to_rational`](Self::to_rational), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted, or needs algebra that is past a [limit](crate::limits).
    ///
    /// ```
    /// let (two, control) = (polycp::Real::from(2), polycp::Control::new());
    /// assert_eq!(two.sqrt()?.to_rational_with(&control)?, None);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn to_rational_with(&self, control: &Control) -> Result<Option<Rational>> {
        if let Some(value) = self.simple_rational(control)? {
            return Ok(Some(value));
        }
        let mut number = self.simplest(Keep::Value, Effort::Full, control)?;
        match &number.0 {
            Repr::Rational(value) => return Ok(Some(value.clone())),
            Repr::Root(root) => return number.rational_root(root, control),
            Repr::Formula(_) => number = number.with_bounded_leaves(control)?,
            Repr::Value(_) => {}
        }
        match number.gap(2.0, Effort::Full, control)? {
            ZeroGap::Bits(gap) => {
                // No two fractions with denominators up to 2^gap fit in this ball.
                let guess = simplest_in(&number.enclose_within(2 * gap + 64, control)?);
                let is_short = guess.denominator_ref().significant_bits() <= gap + 1;
                return Ok((is_short && self.is(&guess, Effort::Full, control)?).then_some(guess));
            }
            ZeroGap::TooFine => {
                let doubled = |bits: &u64| bits.checked_mul(2).filter(|_| control.lifts_limits);
                for bits in std::iter::successors(Some(PATIENT_BITS), doubled) {
                    if let Some(value) = self.guessed(bits, Effort::Full, control)? {
                        return Ok(Some(value));
                    }
                }
            }
            ZeroGap::Unknown => {}
        }
        self.resolved(control)?.to_rational_with(control)
    }

    /// The value as a fraction, if that is quick to see and to prove. `None` tells nothing.
    ///
    /// # Errors
    /// If it is interrupted.
    ///
    /// ```
    /// use polycp::{Control, Rational};
    ///
    /// let root = polycp::real::roots(&"(3*t - 1)*(t^2 - 2)".parse()?)?.remove(1);
    /// assert_eq!(root.evident_rational(&Control::new())?, Some(Rational::from_signeds(1, 3)));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn evident_rational(&self, control: &Control) -> Result<Option<Rational>> {
        if let Some(value) = self.or_learned_fraction().known_rational() {
            return Ok(Some(value.clone()));
        }
        let Some(learned) = self.learned() else { return self.simple_rational(control) };
        if let Some(known) = learned.evident.get() {
            return Ok(known.as_deref().cloned());
        }
        if let Some(value) = self.as_value()
            && let Some(point) = value.point.fractions(control)?
        {
            let fraction =
                learned.resolved.get_or_init(|| Box::new(value.function.at(point).into()));
            return Ok(fraction.known_rational().cloned());
        }
        let is_large = self.as_value().is_some_and(|value| value.point.is_large());
        let shortness = if is_large { VERY_SHORT_FRACTION } else { SHORT_FRACTION };
        let (low, high) = self.doubles(control)?;
        // Doubles show nothing of a fraction that is very large or very small, like 2^100.
        let size = (low.abs().max(high.abs()).log2().abs().min(f64::MAX_EXP.into())) as u64;
        let is_extreme =
            !is_large && (low > 0.0 || high < 0.0) && size > SHORT_FRACTION.log2() as u64;
        let found = match is_extreme || looks_rational((low, high), shortness) {
            true => self.guessed(
                NUMERIC_BITS + if is_extreme { 3 * size } else { 0 },
                Effort::Glance,
                control,
            ),
            false => Ok(None),
        };
        let found = if matches!(found, Err(Error::Limit(_))) { None } else { found? };
        Ok(learned.evident.get_or_init(|| found.map(Box::new)).as_deref().cloned())
    }

    /// The fraction, if the number is one that an enclosure suggests. That is cheap when it is not.
    pub(crate) fn simple_rational(&self, control: &Control) -> Result<Option<Rational>> {
        self.guessed(NUMERIC_BITS, Effort::Full, control)
    }

    pub(super) fn guessed(
        &self,
        bits: u64,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Rational>> {
        if let Some(value) = self.or_learned_fraction().known_rational() {
            return Ok(Some(value.clone()));
        }
        match simple_guess(&self.enclose(bits, control)?, bits) {
            Some(guess) if self.is(&guess, effort, control)? => Ok(Some(guess)),
            _ => Ok(None),
        }
    }

    /// A rational root's denominator divides the leading coefficient.
    fn rational_root(&self, root: &Root, control: &Control) -> Result<Option<Rational>> {
        let leading = root.polynomial().leading_coefficient();
        let ball = self.enclose_within(leading.significant_bits() + 8, control)?;
        let scaled = ball.middle() * Rational::from(leading);
        let nearest = Integer::rounding_from(scaled, RoundingMode::Nearest).0;
        let candidate = Rational::from_integers_ref(&nearest, leading);
        Ok(self.is(&candidate, Effort::Full, control)?.then_some(candidate))
    }

    /// A ball with a radius below 2^-`places`.
    fn enclose_within(&self, places: u64, control: &Control) -> Result<Ball> {
        let mut bits = places + 64;
        loop {
            let ball = self.enclose(bits, control)?;
            match ball.error_exponent() + places as i64 {
                ..=0 => return Ok(ball),
                missing => bits += missing as u64 + bits / 16,
            }
        }
    }
}

/// The fraction with the least denominator.
fn simplest_in(ball: &Ball) -> Rational {
    Rational::simplest_rational_in_closed_interval(&ball.lower(), &ball.upper())
}

/// The simplest fraction in a ball of about `bits` bits, if it is too simple to be there by chance.
pub(crate) fn simple_guess(ball: &Ball, bits: u64) -> Option<Rational> {
    let guess = simplest_in(&ball.rounded_copy(bits));
    (3 * guess.height_significant_bits() < bits).then_some(guess)
}

/// Whether a fraction whose numerator times denominator is below `shortness` seems to lie between
/// two doubles.
pub(crate) fn looks_rational((low, high): (f64, f64), shortness: f64) -> bool {
    // Rounding keeps a quotient between the doubles that it is between.
    let (x, slack) = (high.abs(), high - low);
    // The convergents of the continued fraction of x.
    let (mut rest, mut previous, mut current) = (x, (0.0, 1.0), (1.0, 0.0));
    while current.0 * current.1 < shortness {
        let whole = rest.floor();
        (previous, current) =
            (current, (whole * current.0 + previous.0, whole * current.1 + previous.1));
        if (current.0 / current.1 - x).abs() <= slack {
            return current.0 * current.1 < shortness;
        }
        rest = 1.0 / (rest - whole);
    }
    false
}
