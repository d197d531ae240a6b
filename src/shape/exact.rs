//! Exact substitution of a parametrisation into a polynomial.

use std::collections::BTreeMap;

use malachite::Integer;
use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;

use super::{Locus, Parametrization};
use crate::collecting::Collect;
use crate::modular::Primes;
use crate::parallel;
use crate::poly::arithmetic::{signed_numerator, try_power};
use crate::poly::integer;
use crate::{Control, Polynomial, Result};

/// The powers in a monomial, and its coefficient.
type IntegerTerm<'a> = (&'a [(usize, u32)], &'a Integer);

impl Parametrization {
    /// A positive multiple of `function` at the points, times the denominator to its degree. The
    /// variable after the last coordinate stands for t.
    pub(super) fn substituted(
        &self,
        function: &Polynomial,
        control: &Control,
    ) -> Result<IntegerPolynomial> {
        let function = function.primitive();
        let owned: Vec<(Vec<_>, _)> = (function.terms())
            .map(|(m, c)| (m.powers().collect_vec(), signed_numerator(c)))
            .collect_vec();
        let terms = owned.iter().map(|(powers, coefficient)| (powers.as_slice(), coefficient));
        self.horner(terms.collect_vec(), function.degree(), control)
    }

    /// Whether each of `equations` vanishes at every point. The variable after the last coordinate
    /// stands for t.
    pub(super) fn satisfy(&self, equations: &[Polynomial], control: &Control) -> Result<bool> {
        let holds = |equation| {
            Ok(integer::quotient(&self.substituted(equation, control)?, &self.w).is_some())
        };
        Ok(self.degree() == 0
            || parallel::try_map(equations, holds)?.into_iter().all(|holds| holds))
    }

    /// Terms that start with the same power share one large product.
    fn horner(
        &self,
        terms: Vec<IntegerTerm<'_>>,
        degree: u32,
        control: &Control,
    ) -> Result<IntegerPolynomial> {
        let mut groups: BTreeMap<(usize, u32), Vec<IntegerTerm<'_>>> = BTreeMap::new();
        let mut sum = IntegerPolynomial::default();
        for (powers, coefficient) in terms {
            match powers.split_first() {
                Some((&first, rest)) => groups.entry(first).or_default().push((rest, coefficient)),
                None => {
                    sum = integer::scaled(&power(&self.denominator, degree, control)?, coefficient)
                }
            }
        }
        for ((variable, exponent), rest) in groups {
            let factor = match self.numerators.get(variable) {
                Some(numerator) => power(numerator, exponent, control)?,
                None => power(&(IntegerPolynomial::x() * &self.denominator), exponent, control)?,
            };
            sum += integer::product(
                &factor,
                &self.horner(rest, degree - exponent, control)?,
                control,
            )?;
        }
        Ok(sum)
    }
}

pub(super) fn power(
    base: &IntegerPolynomial,
    exponent: u32,
    control: &Control,
) -> Result<IntegerPolynomial> {
    try_power(base, exponent, IntegerPolynomial::one, |a, b| integer::product(a, b, control))
}

impl Locus<'_> {
    /// The factors whose points `function` vanishes at, and does not.
    pub fn split(self, function: &Polynomial, control: &Control) -> Result<[IntegerPolynomial; 2]> {
        let zeros = self.zeros_of(function, control)?;
        let rest = (integer::degree(&zeros) > 0).then(|| integer::quotient(self.factor, &zeros));
        Ok([zeros, rest.flatten().unwrap_or_else(|| self.factor.clone())])
    }

    /// The factor whose points none of `functions` vanishes at.
    pub fn without_zeros_of(
        self,
        functions: &[Polynomial],
        control: &Control,
    ) -> Result<IntegerPolynomial> {
        functions.iter().try_fold(self.factor.clone(), |factor, function| {
            let [_, rest] = Locus { factor: &factor, ..self }.split(function, control)?;
            Ok(rest)
        })
    }

    /// The factor whose points `function` vanishes at.
    pub fn zeros_of(self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial> {
        if function.is_zero() || self.degree() == 0 {
            return Ok(self.factor.clone());
        }
        let field = Primes::new(control, (self, function)).field();
        let coprime = self.algebra(&field, control)?.map(|algebra| algebra.is_unit(function));
        if coprime.transpose()? == Some(true) && field.lucky().next().is_some() {
            return Ok(IntegerPolynomial::one());
        }
        Ok(integer::gcd(self.factor, &self.points.substituted(function, control)?))
    }
}
