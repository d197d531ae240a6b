//! The exact real number type.

use std::sync::{Arc, OnceLock};

use malachite::base::num::arithmetic::traits::Height;
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::{Evaluate, Polynomial as _};
use malachite::base::rounding_modes::RoundingMode;
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;
use malachite::{Integer, Rational};

use super::{Root, isolate};
use crate::interval::Ball;
use crate::poly::{Univariate, integer};
use crate::{Control, Error, Polynomial, Result};

/// Enclosures are tried up to this many bits before any algebra is.
pub(super) const NUMERIC_BITS: u64 = 256;

/// A real point with algebraic coordinates, known in whatever way its finder knows it.
pub(crate) trait Point: Send + Sync {
    /// Balls around the coordinates, which shrink to them as `bits` grows.
    fn enclose(&self, bits: u64, control: &Control) -> Result<Arc<[Ball]>>;

    /// Doubles around one coordinate, where they come cheaper than from a ball.
    fn approximate(&self, _coordinate: usize) -> Option<(f64, f64)> {
        None
    }

    /// Whether `function` is exactly zero here.
    fn vanishes(&self, function: &Polynomial, control: &Control) -> Result<bool>;

    /// Whether [`vanishes`](Self::vanishes) is quick enough to be asked for the sake of printing.
    fn is_algebra_cheap(&self) -> bool {
        true
    }

    /// A square-free polynomial that has the value of `function` as a root.
    fn annihilator(&self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial>;
}

/// An exact real algebraic number. Clones are cheap, and share what has been learned about it.
///
/// Digits, and comparisons of different numbers, need only enclosures. Finding two numbers equal,
/// or asking for a fraction or a polynomial, may need the algebra of the face that the number came
/// from. That is done once, when first needed; [`resolve`](Self::resolve) does it under a deadline.
///
/// It prints as a fraction where it is cheaply seen to be a simple one, and otherwise to the formatter's precision in
/// significant digits (12 by default).
#[derive(Clone)]
pub struct Real(pub(super) Repr);

#[derive(Clone)]
pub(super) enum Repr {
    Rational(Rational),
    Root(Arc<Root>),
    Value(Arc<Value>),
}

/// The value of a function at a point.
pub(super) struct Value {
    pub point: Arc<dyn Point>,
    pub function: Arc<Polynomial>,
    pub doubles: OnceLock<(f64, f64)>,
    pub plain_fraction: OnceLock<Option<Box<Rational>>>,
    /// The same number as a fraction or a root.
    resolved: OnceLock<Real>,
}

/// The distinct real roots of a polynomial, in increasing order.
///
/// # Errors
/// If the polynomial is zero.
pub fn roots(polynomial: &Univariate) -> Result<Vec<Real>> {
    roots_with(polynomial, &Control::new())
}

/// [`roots`], which `control` can stop.
///
/// ```
/// use polycp::{Control, real::roots_with};
///
/// assert_eq!(roots_with(&"t^3 - t".parse()?, &Control::new())?, [-1, 0, 1]);
/// # Ok::<(), polycp::Error>(())
/// ```
pub fn roots_with(polynomial: &Univariate, control: &Control) -> Result<Vec<Real>> {
    if polynomial.is_zero() {
        return Err(Error::Invalid("every number is a root of the zero polynomial".into()));
    }
    let roots = isolate(&integer::square_free_part(polynomial.numerator()), control)?;
    Ok(roots.into_iter().map(|root| Real::root(Arc::new(root))).collect())
}

/// Runs a computation that nothing stops, and that can otherwise fail only by bad luck.
pub(crate) fn to_the_end<T>(compute: impl Fn(&Control) -> Result<T>) -> T {
    let mut seed = 0;
    loop {
        if let Ok(value) = compute(&Control::new().seed(seed)) {
            return value;
        }
        seed += 1;
    }
}

/// The simplest fraction in a ball of about `bits` bits, if it is too simple to be there by chance.
pub(crate) fn simple_guess(ball: &Ball, bits: u64) -> Option<Rational> {
    let guess = Rational::simplest_rational_in_closed_interval(&ball.lower(), &ball.upper());
    (3 * guess.height_significant_bits() < bits).then_some(guess)
}

impl Real {
    /// The value as a fraction, if it is rational.
    pub fn to_rational(&self) -> Option<Rational> {
        to_the_end(|control| self.rational(control))
    }

    /// A square-free polynomial with coprime integer coefficients that has this number as a root.
    /// It is linear for a rational number, but need not be irreducible otherwise.
    ///
    /// ```
    /// let root = polycp::real::roots(&"(3*t - 1)*(t^2 - 2)".parse()?)?.remove(1);
    /// assert_eq!(root.defining_polynomial().to_string(), "3*t - 1");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn defining_polynomial(&self) -> Univariate {
        to_the_end(|control| {
            let number =
                self.rational(control)?.map_or_else(|| self.resolved(control), |q| Ok(q.into()))?;
            Ok(match number.0 {
                Repr::Root(root) => Univariate::integral(root.polynomial().clone()),
                _ => {
                    let value = number.known_rational().cloned().unwrap_or_default();
                    (Univariate::variable() - &value) * Rational::from(value.denominator_ref())
                }
            })
        })
    }

    /// Does now, where `control` can stop it, the algebra that exact questions may need later.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn resolve(&self, control: &Control) -> Result<()> {
        self.resolved(control).map(drop)
    }

    pub(crate) fn root(root: Arc<Root>) -> Self {
        match root.interval() {
            (low, high) if low == high => low.into(),
            _ => Self(Repr::Root(root)),
        }
    }

    /// The value of `function` at `point`.
    pub(crate) fn value(point: Arc<dyn Point>, function: Arc<Polynomial>) -> Self {
        if let Some(constant) = function.to_constant() {
            return constant.into();
        }
        let (doubles, plain_fraction, resolved) = Default::default();
        Self(Repr::Value(Arc::new(Value { point, function, doubles, plain_fraction, resolved })))
    }

    /// The fraction, if the number is held as one.
    pub(crate) fn known_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Repr::Rational(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn enclose(&self, bits: u64, control: &Control) -> Result<Ball> {
        control.check()?;
        match &self.0 {
            Repr::Rational(value) => Ok(Ball::rational(value, bits)),
            Repr::Root(root) => root.enclose(bits, control),
            Repr::Value(value) => {
                Ok(Ball::evaluate(&value.function, &value.point.enclose(bits, control)?, bits + 8))
            }
        }
    }

    /// The fraction, if the number is one that an enclosure suggests. That is cheap when it is not.
    pub(crate) fn simple_rational(&self, control: &Control) -> Result<Option<Rational>> {
        if let Some(value) = self.known_rational() {
            return Ok(Some(value.clone()));
        }
        match simple_guess(&self.enclose(NUMERIC_BITS, control)?, NUMERIC_BITS) {
            Some(guess) if self.is(&guess, control)? => Ok(Some(guess)),
            _ => Ok(None),
        }
    }

    /// Exact equality with a fraction, with no enclosure tried first.
    pub(super) fn is(&self, fraction: &Rational, control: &Control) -> Result<bool> {
        match &self.0 {
            Repr::Rational(value) => Ok(value == fraction),
            Repr::Root(root) => {
                let (low, high) = root.interval();
                Ok((&low..=&high).contains(&fraction) && root.polynomial().evaluate(fraction) == 0)
            }
            Repr::Value(value) => value.point.vanishes(&(&*value.function - fraction), control),
        }
    }

    fn rational(&self, control: &Control) -> Result<Option<Rational>> {
        if let Some(value) = self.simple_rational(control)? {
            return Ok(Some(value));
        }
        let number = self.resolved(control)?;
        let Repr::Root(root) = &number.0 else { return Ok(number.known_rational().cloned()) };
        // A rational root's denominator divides the leading coefficient.
        let leading = root.polynomial().leading_coefficient();
        let size = root.enclose(2, control)?.size_exponent().max(0) as u64;
        let ball = root.enclose(size + leading.significant_bits() + 8, control)?;
        let scaled = ball.middle() * Rational::from(leading);
        let nearest = Integer::rounding_from(scaled, RoundingMode::Nearest).0;
        let candidate = Rational::from_integers_ref(&nearest, leading);
        Ok(number.is(&candidate, control)?.then_some(candidate))
    }

    /// The same number as a fraction or a root.
    pub(crate) fn resolved(&self, control: &Control) -> Result<Self> {
        let Repr::Value(value) = &self.0 else { return Ok(self.clone()) };
        if let Some(resolved) = value.resolved.get() {
            return Ok(resolved.clone());
        }
        let resolved = match self.simple_rational(control)? {
            Some(fraction) => fraction.into(),
            None => {
                self.among_roots(&value.point.annihilator(&value.function, control)?, control)?
            }
        };
        Ok(value.resolved.get_or_init(|| resolved).clone())
    }

    fn among_roots(&self, polynomial: &IntegerPolynomial, control: &Control) -> Result<Self> {
        let mut candidates = isolate(polynomial, control)?;
        let mut bits = 64;
        while candidates.len() > 1 {
            let ball = self.enclose(bits, control)?;
            candidates.retain(|root| {
                let (low, high) = root.interval();
                low <= ball.upper() && ball.lower() <= high
            });
            bits *= 2;
        }
        let lost = || Error::Invalid("a number is not a root of its polynomial".into());
        candidates.pop().map(|root| Self::root(Arc::new(root))).ok_or_else(lost)
    }
}

impl Default for Real {
    fn default() -> Self {
        Rational::ZERO.into()
    }
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self(Repr::Rational(value))
    }
}

impl From<i64> for Real {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl num_traits::ToPrimitive for Real {
    fn to_i64(&self) -> Option<i64> {
        i64::try_from(&self.truncated()).ok()
    }

    fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.truncated()).ok()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(Real::to_f64(self))
    }
}
