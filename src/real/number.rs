//! The exact real number type.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::basic::traits::Zero;
use malachite::integer_polynomial::IntegerPolynomial;

use super::expansion::Keep;
use super::formula::Formula;
use super::point::{Effort, Learned, Point, Value};
use super::ties::REFUSED;
use super::{Root, isolate};
use crate::collecting::Collect;
use crate::interval::Ball;
use crate::poly::{Univariate, integer};
use crate::{Control, Error, Polynomial, Result};

/// Enclosures are tried up to this many bits before anything exact is.
pub(crate) const NUMERIC_BITS: u64 = 256;

/// A seed is unlucky less than once in a million, so this many failures are not bad luck.
const SEEDS_TRIED: u64 = 8;

/// An exact real number: algebraic, unless its problem has an elementary function or a real exponent.
/// Clones are cheap, and share what has been learned about it.
///
/// `+`, `-` and `*` are exact and lazy, and take values, references, integers and fractions. `/`
/// and [`sqrt`](Self::sqrt) give a [`Result`]. A number compares with another, with an `i64`, with
/// a [`Rational`] and with the exact value of an `f64`.
///
/// ```
/// let set = "x: x^2 - x - 1".parse::<polycp::Pcp>()?.solutions()?;
/// let golden = &set.points()[0].coordinates()[0];
/// assert_eq!((1 / golden)?, golden - 1);
/// assert_eq!((2 * golden - 1).pow(2), 5);
/// assert!(*golden > 1.618);
/// # Ok::<(), polycp::Error>(())
/// ```
///
/// It prints as a fraction where it is cheaply seen to be a simple one, and otherwise to the
/// formatter's precision in significant digits (12 by default). `{:e}` works as for an `f64`.
///
/// # Cost
/// Digits, and comparisons of different numbers, need only enclosures. An exact tie is decided by
/// the structure of the problem where it can be, then by a precision in proportion to the Bézout
/// number of the face, and last by its algebra. `docs/reference/numbers.md` has the details.
///
/// A tie that none of these can decide within the [limits](crate::limits), as on a nonlinear face
/// with hundreds of variables, is an error of [`cmp_with`](Self::cmp_with) and of the other methods
/// that take a [`Control`]. `==`, `<` and the methods that cannot return an error work on instead,
/// which may take longer than anyone will wait. Digits always come quickly.
#[derive(Clone)]
pub struct Real(pub(super) Repr);

#[derive(Clone)]
pub(super) enum Repr {
    Rational(Rational),
    Root(Arc<Root>),
    Value(Arc<Value>),
    Formula(Arc<Formula>),
}

/// The distinct real roots of a polynomial, in increasing order.
///
/// # Errors
/// If the polynomial is zero.
///
/// ```
/// assert_eq!(polycp::real::roots(&"(t - 3)^2*(t^2 + 1)".parse()?)?, [3]);
/// # Ok::<(), polycp::Error>(())
/// ```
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
    Ok(roots.into_iter().map(|root| Real::root(Arc::new(root))).collect_vec())
}

/// Runs a computation that nothing stops, for a caller that cannot return an error. What the limits
/// refuse is tried again without them.
///
/// # Panics
/// If it fails with every seed even then, which is a fault here or an answer that no memory holds.
pub(crate) fn to_the_end<T>(compute: impl Fn(&Control) -> Result<T>) -> T {
    let mut control = Control::new();
    for _ in 0..SEEDS_TRIED {
        match compute(&control) {
            Ok(value) => return value,
            Err(Error::Limit(_)) if !control.lifts_limits => control.lifts_limits = true,
            Err(_) => control = control.reseeded(),
        }
    }
    compute(&control).unwrap_or_else(|error| panic!("polycp cannot go on: {error}"))
}

impl Real {
    /// A square-free polynomial with coprime integer coefficients that has this number as a root.
    /// It is linear for a rational number, but need not be irreducible otherwise. It needs the
    /// algebra of the number's face, and is zero for a number that is not known to be algebraic.
    ///
    /// ```
    /// let root = polycp::real::roots(&"(3*t - 1)*(t^2 - 2)".parse()?)?.remove(1);
    /// assert_eq!(root.defining_polynomial().to_string(), "3*t - 1");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn defining_polynomial(&self) -> Univariate {
        to_the_end(|control| self.defining_polynomial_with(control))
    }

    /// [`defining_polynomial`](Self::defining_polynomial), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted, or the algebra is past a [limit](crate::limits).
    ///
    /// ```
    /// let (two, control) = (polycp::Real::from(2), polycp::Control::new());
    /// assert_eq!(two.sqrt()?.defining_polynomial_with(&control)?.to_string(), "t^2 - 2");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn defining_polynomial_with(&self, control: &Control) -> Result<Univariate> {
        let number = match self.resolved(control) {
            Err(Error::NotAlgebraic) => return Ok(Univariate::default()),
            number => number?,
        };
        let number = number.to_rational_with(control)?.map_or(number, Self::from);
        Ok(Univariate::integral(number.annihilator(Effort::Full, control)?))
    }

    /// The irreducible polynomial with coprime integer coefficients that has this number as a root. It is zero for a
    /// number that is not known to be algebraic.
    ///
    /// ```
    /// use polycp::{poly::Univariate, real::roots};
    ///
    /// let root = &roots(&Univariate::new([6, 0, -5, 0, 1]))?[2];
    /// assert_eq!(root.minimal_polynomial().to_string(), "t^2 - 2");
    /// assert_eq!(root.minimal_polynomial_with(&polycp::Control::new())?.degree(), 2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn minimal_polynomial(&self) -> Univariate {
        to_the_end(|control| self.minimal_polynomial_with(control))
    }

    /// [`minimal_polynomial`](Self::minimal_polynomial), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted, or the algebra is past a [limit](crate::limits).
    pub fn minimal_polynomial_with(&self, control: &Control) -> Result<Univariate> {
        let defining = self.defining_polynomial_with(control)?;
        if defining.degree() <= 1 {
            return Ok(defining);
        }
        let Repr::Root(root) = self.resolved(control)?.0 else { return Ok(defining) };
        let own =
            Root::minimal_polynomials(std::slice::from_ref(&root), root.polynomial(), control);
        Ok(own?.pop().map_or(defining, Univariate::integral))
    }

    /// Does now, where `control` can stop it, the algebra that
    /// [`defining_polynomial`](Self::defining_polynomial) needs.
    ///
    /// # Errors
    /// If it is interrupted, or the algebra is past a [limit](crate::limits).
    ///
    /// ```
    /// let number = polycp::Real::from(2).sqrt()? + 1;
    /// number.resolve(&polycp::Control::new())?;
    /// assert_eq!(number.defining_polynomial().to_string(), "t^2 - 2*t - 1");
    /// # Ok::<(), polycp::Error>(())
    /// ```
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
        Self(Repr::Value(Arc::new(Value { point, function, learned: Learned::default() })))
    }

    /// The fraction, if the number is held as one.
    pub(crate) fn known_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Repr::Rational(value) => Some(value),
            _ => None,
        }
    }

    /// The point and the function, if the number is held as a value.
    pub(crate) fn as_value(&self) -> Option<&Value> {
        match &self.0 {
            Repr::Value(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn learned(&self) -> Option<&Learned> {
        match &self.0 {
            Repr::Value(value) => Some(&value.learned),
            Repr::Formula(formula) => Some(&formula.learned),
            _ => None,
        }
    }

    /// The number as a fraction if it has been found to be one, and otherwise as it is.
    pub(super) fn or_learned_fraction(&self) -> &Self {
        let resolved = self.learned().and_then(|learned| learned.resolved.get());
        resolved.filter(|number| number.known_rational().is_some()).map_or(self, |number| number)
    }

    pub(crate) fn enclose(&self, bits: u64, control: &Control) -> Result<Ball> {
        control.check()?;
        match &self.or_learned_fraction().0 {
            Repr::Rational(value) => Ok(Ball::rational(value, bits)),
            Repr::Root(root) => root.enclose(bits, control),
            Repr::Value(value) => {
                let point = value.point.enclose(bits, control)?;
                Ball::try_evaluate(&value.function, &point, bits + 8, control)
            }
            Repr::Formula(formula) => formula.enclose(bits, control),
        }
    }

    /// The same number as a fraction or a root.
    pub(crate) fn resolved(&self, control: &Control) -> Result<Self> {
        self.resolved_within(Effort::Full, control)
    }

    pub(super) fn resolved_within(&self, effort: Effort, control: &Control) -> Result<Self> {
        let Some(learned) = self.learned() else { return Ok(self.clone()) };
        if let Some(resolved) = learned.resolved.get() {
            return Ok((**resolved).clone());
        }
        // A formula's tie with a fraction may itself be what this is asked for.
        let fraction = match self.as_formula() {
            Some(_) => self.evident_rational(control)?,
            None => self.guessed(NUMERIC_BITS, effort, control)?,
        };
        let resolved = match fraction {
            Some(fraction) => fraction.into(),
            None => {
                let simplest = self.simplest(Keep::Value, effort, control)?;
                self.among_roots(&simplest.annihilator(effort, control)?, control)?
            }
        };
        Ok((**learned.resolved.get_or_init(|| Box::new(resolved))).clone())
    }

    /// A square-free polynomial that has the number as a root.
    fn annihilator(&self, effort: Effort, control: &Control) -> Result<IntegerPolynomial> {
        self.fold(
            |leaf| match &leaf.0 {
                Repr::Root(root) => Ok(root.polynomial().clone()),
                Repr::Value(value)
                    if control.lifts_limits || value.point.allows_algebra(effort) =>
                {
                    value.point.annihilator(&value.function, control)
                }
                Repr::Rational(value) => Ok((Univariate::variable() - value).numerator().clone()),
                _ => Err(REFUSED),
            },
            |formula, operands| formula.operation.eliminant(operands, control),
            control,
        )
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

impl num_traits::FromPrimitive for Real {
    fn from_i64(value: i64) -> Option<Self> {
        Some(value.into())
    }

    fn from_u64(value: u64) -> Option<Self> {
        Some(Rational::from(value).into())
    }

    /// The exact value of the double, if it is finite.
    fn from_f64(value: f64) -> Option<Self> {
        Rational::try_from(value).ok().map(Self::from)
    }
}
