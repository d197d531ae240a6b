//! Bounds on heights, in bits, which say how many primes prove a lifted result.
//! docs/proofs/exact-proofs.md derives them.

use malachite::base::num::arithmetic::traits::{Abs, Ceiling, Height, Lcm};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Natural, Rational};

use super::{Cover, Locus};
use crate::Polynomial;
use crate::groebner::Ideal;

/// The arithmetic Bézout inequality: a bound on the sum of the heights of the isolated roots.
pub(super) fn of_isolated_roots(ideal: &Ideal) -> Option<u64> {
    let degrees = || ideal.generators.iter().map(|g| u64::from(g.degree().max(1)));
    let product = degrees().try_fold(1, u64::checked_mul)?;
    let size = ideal.generators.iter().map(size).max().unwrap_or(0);
    let variables = ideal.variables as u64;
    let spread = product.checked_mul(2 * variables * (variables + 1).significant_bits())?;
    degrees().try_fold(spread, |sum, degree| sum.checked_add((product / degree).checked_mul(size)?))
}

impl Cover<'_> {
    /// A bound on the common denominator, and on each numerator, of the monic w and the numerators
    /// of `functions` over w'.
    pub(super) fn height(&self, functions: &[Polynomial]) -> u64 {
        // The square root of a function has half its height.
        let weighted =
            self.radicands.iter().map(|radicand| (radicand, 1)).chain([(&self.shift, 2)]);
        let values = self.locus.joint_height(weighted).saturating_mul(self.sheets() as u64);
        let coordinates = self.locus.joint_height(functions.iter().map(|function| (function, 2)));
        // What sums lose: each value has a few terms, and each coefficient at most D·2^D.
        let (degree, terms) = (self.degree() as u64, self.radicands.len() as u64 + 1);
        let sums = degree * (terms.significant_bits() + 1) + degree.significant_bits();
        values.saturating_add(coordinates).saturating_add(sums + 1)
    }
}

impl Locus<'_> {
    /// A bound on the sum over the points of the height of a list of values. Each is a function to
    /// the power of half its weight.
    fn joint_height<'a>(self, list: impl Iterator<Item = (&'a Polynomial, u64)>) -> u64 {
        let t = self.points.numerators.len();
        let (mut sizes, mut in_x, mut in_t) = (0, 0, 0);
        for (function, weight) in list {
            let degrees = function.terms().map(|term| term.0.degree() - term.0.exponent(t));
            sizes += weight * size(function);
            in_x = in_x.max(weight * u64::from(degrees.max().unwrap_or(0)));
            in_t = in_t.max(weight * u64::from(function.degree_in(t)));
        }
        let parts =
            [(sizes, self.degree() as u64), (in_x, self.height()), (in_t, norm(self.factor))];
        parts
            .iter()
            .fold(0u64, |sum, part| sum.saturating_add(part.0.saturating_mul(part.1).div_ceil(2)))
    }

    /// A bound on the sum of the heights of the points. Without their equations, they are only known
    /// to be values of polynomials at the roots, which gives about `degree` times too much.
    fn height(self) -> u64 {
        let polynomials = || self.points.numerators.iter().chain([&self.points.denominator]);
        let largest = polynomials().map(norm).max().unwrap_or(0);
        let longest = polynomials().map(IntegerPolynomial::len).max().unwrap_or(0);
        let plain = self.degree() as u64 * largest + longest * norm(self.factor);
        self.points.height.map_or(plain, |known| known.min(plain))
    }
}

/// A bound on the sum of the absolute values of the coefficients, and so on the Mahler measure.
fn norm(polynomial: &IntegerPolynomial) -> u64 {
    polynomial.height_significant_bits() + polynomial.len().significant_bits()
}

/// A bound on the common denominator, and on the sum of the absolute values of the numerators.
fn size(polynomial: &Polynomial) -> u64 {
    let coefficients = || polynomial.terms().map(|term| term.1);
    let denominator = coefficients().fold(Natural::ONE, |all, c| all.lcm(c.denominator_ref()));
    let sum: Rational = coefficients().map(Abs::abs).sum();
    (sum.max(Rational::ONE) * Rational::from(denominator)).ceiling().significant_bits()
}
