//! Sparse polynomials in many variables.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Content, Pow, Reciprocal};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::rational::rational_vector::RationalVector;

use super::arithmetic;
use crate::collecting::Collect;
use crate::order::{Monomial, Order};
use crate::{Error, Result, limits};

/// A polynomial with rational coefficients in the variables x1, x2, …, which count from 0 as
/// indices.
///
/// `+`, `-` and `*` take values and references. A number on the right may be any integer or a
/// fraction. One on the left is a literal, an `i64`, an [`Integer`](crate::Integer) or a fraction:
/// with a second primitive type there, Rust could not tell the type of `(2 * x).pow(3)`. So write
/// `x * k` or `i64::from(k) * x` for an `i32` or a `usize`. `/` divides by a number, and gives
/// [`Error::DivisionByZero`] for zero.
///
/// ```
/// use polycp::{Polynomial, Rational, order::{Monomial, Order}};
///
/// let [x, y] = [0, 1].map(Polynomial::variable);
/// let p = ((2 * &x).pow(3) / 4)? + &x * &y * 3usize - 5;
/// assert_eq!(p.to_string(), "2*x1^3 + 3*x1*x2 - 5");
/// assert_eq!((p.degree(), p.degree_in(1), p.terms().len()), (3, 1, 3));
/// assert_eq!(p.coefficient(&Monomial::new([1, 1])), 3);
/// assert_eq!(p.leading_term(Order::Lex), Some((&Monomial::power(0, 3), &Rational::from(2))));
/// assert_eq!(p.derivative(1), 3 * &x);
/// assert_eq!(p.compose(|_| Polynomial::constant(1)).to_constant(), Some(0.into()));
/// assert_eq!(p.evaluate(&[2.into(), 0.into()])?, 11);
/// assert_eq!(p.homogeneous_part(2), Polynomial::from_terms([(Monomial::new([1, 1]), 3.into())]));
/// assert!([&p, &-&p].into_iter().sum::<Polynomial>().is_zero());
/// assert_eq!((y.pow(2) - 1).to_univariate(), Some("t^2 - 1".parse()?));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Polynomial {
    /// Descending in grevlex, with no zero coefficient.
    pub(crate) terms: Vec<(Monomial, Rational)>,
}

/// The first `N` variables.
///
/// ```
/// let [x, y] = polycp::variables();
/// assert_eq!((2 * x - y.pow(2)).to_string(), "-x2^2 + 2*x1");
/// ```
pub fn variables<const N: usize>() -> [Polynomial; N] {
    std::array::from_fn(Polynomial::variable)
}

impl Polynomial {
    /// The variable with this index, counted from 0.
    pub fn variable(index: usize) -> Self {
        Self { terms: vec![(Monomial::power(index, 1), Rational::ONE)] }
    }

    /// A constant.
    pub fn constant(value: impl Into<Rational>) -> Self {
        Self::merged(vec![(Monomial::default(), value.into())])
    }

    /// The sum of these terms, which may come in any order and repeat.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, Rational)>) -> Self {
        Self::merged(terms.into_iter().collect_vec())
    }

    /// Not generic, here and in the other inner functions of this file, so that it is compiled once.
    #[inline(never)]
    fn merged(mut terms: Vec<(Monomial, Rational)>) -> Self {
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 += &next.1;
            }
            alike
        });
        terms.retain(|term| term.1 != 0);
        Self { terms }
    }

    /// The non-zero terms, largest first in grevlex.
    pub fn terms(
        &self,
    ) -> impl ExactSizeIterator<Item = (&Monomial, &Rational)> + DoubleEndedIterator + Clone {
        self.terms.iter().map(|(monomial, coefficient)| (monomial, coefficient))
    }

    /// The coefficient of `monomial`.
    pub fn coefficient(&self, monomial: &Monomial) -> Rational {
        let found = self.terms.binary_search_by(|term| monomial.cmp(&term.0));
        found.map_or(Rational::ZERO, |index| self.terms[index].1.clone())
    }

    /// The largest term in `order`, unless the polynomial is zero.
    pub fn leading_term(&self, order: Order) -> Option<(&Monomial, &Rational)> {
        match order {
            Order::Grevlex => self.terms().next(),
            _ => self.terms().max_by(|a, b| order.compare(a.0, b.0)),
        }
    }

    /// Whether there is no term.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The value, if no variable occurs.
    pub fn to_constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.constant_term())
    }

    /// The total degree; 0 for every constant, zero included.
    pub fn degree(&self) -> u32 {
        self.terms.first().map_or(0, |term| term.0.degree())
    }

    /// The degree in one variable.
    pub fn degree_in(&self, variable: usize) -> u32 {
        self.terms().map(|term| term.0.exponent(variable)).max().unwrap_or(0)
    }

    /// The terms of total degree `degree`.
    pub fn homogeneous_part(&self, degree: u32) -> Self {
        Self { terms: self.terms.iter().filter(|t| t.0.degree() == degree).cloned().collect_vec() }
    }

    /// This polynomial to a power. The terms may grow as the exponent to the number of variables.
    pub fn pow(&self, exponent: u32) -> Self {
        arithmetic::power(self, exponent, || Self::constant(1), Self::times)
    }

    /// The partial derivative in `variable`.
    pub fn derivative(&self, variable: usize) -> Self {
        let divisor = Monomial::power(variable, 1);
        Self::from_terms(self.terms().filter_map(|(monomial, coefficient)| {
            let factor = Rational::from(monomial.exponent(variable));
            Some((monomial.checked_div(&divisor)?, coefficient * factor))
        }))
    }

    /// The derivatives that are not zero, each with its variable, in one pass over the terms.
    pub(crate) fn gradient(&self) -> Vec<(usize, Self)> {
        let mut terms = std::collections::BTreeMap::<usize, Vec<_>>::new();
        for (monomial, coefficient) in self.terms() {
            for (i, exponent) in monomial.powers() {
                let rest = monomial.checked_div(&Monomial::power(i, 1)).unwrap_or_default();
                terms.entry(i).or_default().push((rest, coefficient * Rational::from(exponent)));
            }
        }
        terms.into_iter().map(|(i, terms)| (i, Self::merged(terms))).collect_vec()
    }

    /// The value at `point`.
    ///
    /// # Errors
    /// If `point` has no coordinate for a variable that occurs, or the degree is past its limit.
    pub fn evaluate(&self, point: &[Rational]) -> Result<Rational> {
        self.validate(point.len())?;
        Ok(self.at(point))
    }

    /// The result of putting `value` for `variable`.
    ///
    /// ```
    /// let [x, y] = polycp::variables();
    /// assert_eq!((&x * &y).substitute(0, &(&y + 1)), y.pow(2) + y);
    /// ```
    pub fn substitute(&self, variable: usize, value: &Self) -> Self {
        self.compose(|i| if i == variable { value.clone() } else { Self::variable(i) })
    }

    /// The result of putting `image(i)` for each variable `i` at once.
    pub fn compose(&self, image: impl Fn(usize) -> Self) -> Self {
        self.composed(&image)
    }

    fn composed(&self, image: &dyn Fn(usize) -> Self) -> Self {
        let mut powers = std::collections::BTreeMap::new();
        let mut terms = Vec::with_capacity(self.terms.len());
        for (monomial, coefficient) in self.terms() {
            let mut product = Self::constant(coefficient.clone());
            for (variable, exponent) in monomial.powers() {
                let power = powers.entry((variable, exponent));
                product = &product * &*power.or_insert_with(|| image(variable).pow(exponent));
            }
            terms.extend(product.terms);
        }
        Self::merged(terms)
    }

    /// The composition with a map that has an image for every variable.
    pub(crate) fn after(&self, map: &[Self]) -> Self {
        self.compose(|i| map[i].clone())
    }

    /// At most the terms that it has once each variable `i` is a sum of `length(i)` terms.
    pub(crate) fn terms_after(&self, length: impl Fn(usize) -> f64) -> f64 {
        let expanded = |m: &Monomial| {
            m.powers().map(|(i, e)| arithmetic::terms_of_power(length(i), e)).product::<f64>()
        };
        self.terms().map(|term| expanded(term.0)).sum()
    }

    /// With the variables numbered anew, in the same order.
    pub(crate) fn renamed(&self, index: impl Fn(usize) -> usize) -> Self {
        self.renumbered(&index)
    }

    fn renumbered(&self, index: &dyn Fn(usize) -> usize) -> Self {
        Self { terms: self.terms().map(|(m, c)| (m.renamed(index), c.clone())).collect_vec() }
    }

    /// With `value(i)` put for each variable that has one.
    pub(crate) fn specialize<'a>(&self, value: impl Fn(usize) -> Option<&'a Rational>) -> Self {
        self.specialized(&value)
    }

    fn specialized<'a>(&self, value: &dyn Fn(usize) -> Option<&'a Rational>) -> Self {
        let survives = |m: &Monomial| m.powers().all(|(i, _)| value(i).is_none_or(|v| *v != 0));
        Self::from_terms(self.terms().filter(|term| survives(term.0)).map(|(m, c)| {
            let powers = m.powers().filter_map(|(i, e)| Some(value(i)?.pow(u64::from(e))));
            (m.restricted(|i| value(i).is_none()), powers.fold(c.clone(), |c, power| c * power))
        }))
    }

    /// The index, if this is a variable and nothing more.
    pub(crate) fn as_variable(&self) -> Option<usize> {
        match &self.terms[..] {
            [(m, c)] if m.degree() == 1 && *c == 1 => m.powers().next().map(|power| power.0),
            _ => None,
        }
    }

    pub(crate) fn constant_term(&self) -> Rational {
        self.coefficient(&Monomial::default())
    }

    /// One more than the largest index of a variable that occurs.
    pub(crate) fn variable_count(&self) -> usize {
        let last = self.terms().filter_map(|term| term.0.powers().next_back());
        last.map(|power| power.0.saturating_add(1)).max().unwrap_or(0)
    }

    /// The variables that occur, in order.
    pub(crate) fn occurring(&self) -> Vec<usize> {
        let mut all: Vec<_> = self.terms().flat_map(|t| t.0.powers().map(|p| p.0)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Checks that only the first `count` variables occur and that the degree is within its limit.
    pub(crate) fn validate(&self, count: usize) -> Result<()> {
        match self.variable_count() {
            used if used > count => Err(Error::UnknownVariable { index: used - 1, count }),
            _ => limits::DEGREE.check(self.degree()),
        }
    }

    /// The positive multiple whose coefficients are coprime integers.
    pub(crate) fn primitive(&self) -> Self {
        if self.is_zero() {
            return Self::default();
        }
        let coefficients: RationalVector = self.terms().map(|term| term.1.clone()).collect();
        self.times_term(&Monomial::default(), &coefficients.content().reciprocal())
    }

    pub(crate) fn times_term(&self, monomial: &Monomial, coefficient: &Rational) -> Self {
        let terms = self.terms().map(|(m, c)| (m * monomial, c * coefficient));
        Self { terms: terms.filter(|term| term.1 != 0).collect_vec() }
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        // The stable sort merges the two sorted runs in linear time.
        self.terms.extend_from_slice(&other.terms);
        Self::merged(self.terms)
    }

    pub(super) fn negated(mut self) -> Self {
        for term in &mut self.terms {
            term.1 = -std::mem::take(&mut term.1);
        }
        self
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let (short, long) =
            if self.terms.len() <= other.terms.len() { (self, other) } else { (other, self) };
        long.times_terms(&short.terms)
    }

    /// Halving keeps like terms merged, so memory follows the result and not the pairs of terms.
    fn times_terms(&self, terms: &[(Monomial, Rational)]) -> Self {
        match terms {
            [] => Self::default(),
            [(monomial, coefficient)] => self.times_term(monomial, coefficient),
            _ => {
                let (high, low) = terms.split_at(terms.len() / 2);
                let halves = [high, low].map(|half| self.times_terms(half).terms);
                Self::from_terms(halves.into_iter().flatten())
            }
        }
    }
}

impl std::iter::Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(summands: I) -> Self {
        Self::from_terms(summands.flat_map(|summand| summand.terms))
    }
}

impl std::iter::Product for Polynomial {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::constant(1), |product, factor| product.times(&factor))
    }
}

impl<'a> std::iter::Sum<&'a Self> for Polynomial {
    fn sum<I: Iterator<Item = &'a Self>>(summands: I) -> Self {
        summands.cloned().sum()
    }
}

impl<'a> std::iter::Product<&'a Self> for Polynomial {
    fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
        factors.fold(Self::constant(1), |product, factor| product.times(factor))
    }
}
