//! Functions on parametrised points, computed modulo primes and lifted.

use malachite::base::num::arithmetic::traits::Height;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;

use super::{Cover, Parametrization};
use crate::modular::{Field, Primes, lift, lift_proved};
use crate::poly::{Univariate, integer};
use crate::{Control, Polynomial, Result};

/// The points at the roots of one factor of w. In a function on them, the variable after the last
/// coordinate stands for t.
#[derive(Clone, Copy)]
pub(crate) struct Locus<'a> {
    pub points: &'a Parametrization,
    pub factor: &'a IntegerPolynomial,
}

impl Locus<'_> {
    pub fn degree(self) -> usize {
        integer::degree(self.factor)
    }

    /// The same t, with these functions as the coordinates.
    pub fn map(self, functions: &[Polynomial], control: &Control) -> Result<Parametrization> {
        let lifted = lift(self.primes(control), control, |field| {
            let Some(algebra) = self.algebra(field, control)? else { return Ok(None) };
            let mut image = algebra.modulus[..self.degree()].to_vec();
            for function in functions {
                image.extend(algebra.padded(algebra.weighted(function)?));
            }
            Ok(Some(image))
        })?;
        Ok(Parametrization::from_lifted(lifted, functions.len()))
    }

    /// Each coordinate as a polynomial in t, with no denominator.
    pub fn polynomials(self, control: &Control) -> Result<Vec<Univariate>> {
        let count = self.points.numerators.len();
        if self.degree() == 0 {
            return Ok(vec![Univariate::default(); count]);
        }
        let lifted = lift(self.primes(control), control, |field| {
            let Some(algebra) = self.algebra(field, control)? else { return Ok(None) };
            let coordinates = algebra.coordinates[..count].iter();
            Ok(Some(coordinates.flat_map(|x| algebra.padded(x.clone())).collect()))
        })?;
        let polynomials = lifted.numerators.chunks(self.degree()).map(|coefficients| {
            control.check()?;
            let numerator = IntegerPolynomial::from_coefficients_asc(coefficients.to_vec());
            Ok(Univariate::fraction(numerator, lifted.denominator.clone()))
        });
        polynomials.collect()
    }

    /// A polynomial that is proved to have exactly the values of `function` as its roots.
    pub fn values_of(self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial> {
        // With function = N/M, this is Res(w, M·T - N) up to a constant: Hadamard's bound applies.
        let points = self.points;
        let polynomials = || points.numerators.iter().chain([&points.denominator]);
        let norm = |p: &IntegerPolynomial| p.height_significant_bits() + p.len().significant_bits();
        let coefficients: u64 = function.terms().map(|term| term.1.significant_bits() + 1).sum();
        let degree = u64::from(function.degree());
        let bound = self.degree() as u64
            * (degree * polynomials().map(norm).max().unwrap_or(0) + coefficients + 1)
            + degree
                * polynomials().map(IntegerPolynomial::len).max().unwrap_or(0)
                * norm(self.factor);
        let cover = Cover { locus: self, shift: function.clone(), radicands: Vec::new() };
        let image = |field: &Field| cover.image(&[], field, control);
        let lifted = lift_proved(self.primes(control), control, bound, image)?;
        Ok(Parametrization::from_lifted(lifted, 0).w)
    }

    pub(super) fn primes(self, control: &Control) -> Primes {
        Primes::new(control, self.factor)
    }
}
