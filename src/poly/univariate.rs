//! Dense polynomials in one variable.

use std::fmt;
use std::str::FromStr;

use malachite::base::num::arithmetic::traits::{Height, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::{Derivative, Evaluate, MakeMonic, Polynomial as _};
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::rational::rational_polynomial::RationalPolynomial;
use malachite::{Natural, Rational};

use super::{Polynomial, display, integer};
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::{Error, Result};

/// About the most characters that a summary spells out.
const SUMMARY_LENGTH: usize = 400;

/// A polynomial in t with rational coefficients. It has the same operators as [`Polynomial`].
///
/// ```
/// use polycp::poly::Univariate;
///
/// let t = Univariate::variable();
/// let p = (&t - 1).pow(2) * (2 * &t + 1);
/// assert_eq!(p.square_free_part(), "t^2 - t/2 - 1/2".parse()?);
/// assert_eq!(p.gcd(&p.derivative()), &t - 1);
/// assert_eq!(p, Univariate::new([1, 0, -3, 2]));
/// assert!(p.coefficients() == [1, 0, -3, 2] && p.coefficient(2) == -3);
/// assert!(p.degree() == 3 && !p.is_zero() && p.evaluate(&2.into()) == 5);
/// assert_eq!(p.substitute(&Univariate::constant(2)), Univariate::constant(5));
/// assert_eq!(p.monic(), (&p / 2)?);
/// assert_eq!(p.div_rem(&t.pow(2))?, (2 * &t - 3, Univariate::constant(1)));
/// assert_eq!(p.to_polynomial(1).to_string(), "2*x2^3 - 3*x2^2 + 1");
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Univariate(RationalPolynomial);

impl Univariate {
    /// The polynomial with these coefficients, lowest degree first.
    pub fn new(coefficients: impl IntoIterator<Item = impl Into<Rational>>) -> Self {
        let coefficients = coefficients.into_iter().map(Into::into).collect_vec();
        Self(RationalPolynomial::from_coefficients_asc(coefficients))
    }

    /// The polynomial t.
    pub fn variable() -> Self {
        Self::new([0, 1])
    }

    /// A constant.
    pub fn constant(value: impl Into<Rational>) -> Self {
        Self::new([value])
    }

    /// The coefficients, lowest degree first; none for the zero polynomial.
    pub fn coefficients(&self) -> Vec<Rational> {
        self.0.to_coefficients_asc()
    }

    /// The coefficient of t to this power.
    pub fn coefficient(&self, power: usize) -> Rational {
        self.0.coefficient(power as u64)
    }

    /// The degree; 0 for every constant, zero included.
    pub fn degree(&self) -> usize {
        integer::degree(self.numerator())
    }

    /// Whether every coefficient is zero.
    pub fn is_zero(&self) -> bool {
        self.0.len() == 0
    }

    /// The value at `t`.
    pub fn evaluate(&self, t: &Rational) -> Rational {
        (&self.0).evaluate(t)
    }

    /// The result of putting `value` for t.
    pub fn substitute(&self, value: &Self) -> Self {
        self.coefficients().into_iter().rev().fold(Self::default(), |sum, c| sum * value + c)
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        Self((&self.0).derivative())
    }

    /// This polynomial to a power.
    pub fn pow(&self, exponent: u32) -> Self {
        Self((&self.0).pow(u64::from(exponent)))
    }

    /// The multiple with leading coefficient 1; zero for zero.
    pub fn monic(&self) -> Self {
        if self.is_zero() { Self::default() } else { Self((&self.0).make_monic()) }
    }

    /// The quotient and the remainder.
    ///
    /// # Errors
    /// If `divisor` is zero.
    pub fn div_rem(&self, divisor: &Self) -> Result<(Self, Self)> {
        let (mut remainder, divisor) = (self.coefficients(), divisor.coefficients());
        let (leading, lower) = divisor.split_last().ok_or(Error::DivisionByZero)?;
        let mut quotient = vec![Rational::ZERO; remainder.len().saturating_sub(lower.len())];
        for k in (0..quotient.len()).rev() {
            quotient[k] = &remainder[k + lower.len()] / leading;
            for (entry, coefficient) in remainder[k..].iter_mut().zip(lower) {
                *entry -= coefficient * &quotient[k];
            }
        }
        remainder.truncate(lower.len());
        Ok((Self::new(quotient), Self::new(remainder)))
    }

    /// The monic greatest common divisor; zero if both are zero.
    pub fn gcd(&self, other: &Self) -> Self {
        Self::integral(integer::gcd(self.numerator(), other.numerator())).monic()
    }

    /// The monic polynomial with the same roots, each once; zero for zero.
    pub fn square_free_part(&self) -> Self {
        Self::integral(integer::square_free_part(self.numerator())).monic()
    }

    /// The same polynomial in the variable with this index.
    pub fn to_polynomial(&self, variable: usize) -> Polynomial {
        let monomials = (0..).map(|exponent| Monomial::power(variable, exponent));
        Polynomial::from_terms(monomials.zip(self.coefficients()))
    }

    /// The polynomial if it is short, and otherwise its degree and the size of its coefficients.
    ///
    /// ```
    /// let t = polycp::poly::Univariate::variable();
    /// assert_eq!((t + 1).pow(100).summary(), "<degree 100, coefficients of up to 30 digits>");
    /// ```
    pub fn summary(&self) -> String {
        let bits =
            self.numerator().height_significant_bits().max(self.denominator().significant_bits());
        let digits = (bits as f64 * std::f64::consts::LOG10_2).ceil() as usize;
        match (self.degree() + 1) * (digits + 6) <= SUMMARY_LENGTH {
            true => self.to_string(),
            false => format!("<degree {}, coefficients of up to {digits} digits>", self.degree()),
        }
    }

    pub(crate) fn integral(numerator: IntegerPolynomial) -> Self {
        Self::fraction(numerator, Natural::ONE)
    }

    pub(crate) fn fraction(numerator: IntegerPolynomial, denominator: Natural) -> Self {
        Self(RationalPolynomial::from_numerator_and_denominator(numerator, denominator))
    }

    /// A positive multiple with integer coefficients.
    pub(crate) fn numerator(&self) -> &IntegerPolynomial {
        self.0.numerator_ref()
    }

    pub(crate) fn denominator(&self) -> &Natural {
        self.0.denominator_ref()
    }

    pub(super) fn plus(self, other: &Self) -> Self {
        Self(self.0 + &other.0)
    }

    pub(super) fn negated(self) -> Self {
        Self(-self.0)
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0)
    }
}

impl Polynomial {
    /// The same polynomial in t, if at most one variable occurs and the degree is within its limit.
    pub fn to_univariate(&self) -> Option<Univariate> {
        (self.occurring().len() <= 1 && self.validate(usize::MAX).is_ok()).then(|| self.dense())
    }

    /// The polynomial with t for every variable, where at most one occurs.
    pub(crate) fn dense(&self) -> Univariate {
        let mut coefficients = vec![Rational::ZERO; self.degree() as usize + 1];
        for (monomial, coefficient) in self.terms() {
            coefficients[monomial.degree() as usize] = coefficient.clone();
        }
        Univariate::new(coefficients)
    }
}

impl FromStr for Univariate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Polynomial::parse(text, &["t"])?.to_univariate().ok_or(Error::Limit(crate::limits::DEGREE))
    }
}

impl fmt::Display for Univariate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display::write_terms(f, self.to_polynomial(0).terms(), |f, _| f.write_str("t"))
    }
}

impl fmt::Debug for Univariate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<T: std::borrow::Borrow<Self>> std::iter::Sum<T> for Univariate {
    fn sum<I: Iterator<Item = T>>(summands: I) -> Self {
        summands.fold(Self::default(), |sum, summand| sum.plus(summand.borrow()))
    }
}

impl<T: std::borrow::Borrow<Self>> std::iter::Product<T> for Univariate {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.fold(Self::constant(1), |product, factor| product.times(factor.borrow()))
    }
}
