//! Proofs about the number of roots of an ideal. docs/proofs/exact-proofs.md has the arguments.

use super::buchberger::{Buchberger, homogenized};
use super::{F4, Ideal, radical, staircase};
use crate::collecting::Collect;
use crate::modular::Primes;
use crate::order::{Monomial, Order};
use crate::{Polynomial, Result, limits};

impl Ideal {
    /// Whether there are at most `distinct` roots, where primes suggest that they count as
    /// `multiplicity`. A yes is a proof. A no means that some primes were unlucky.
    pub(crate) fn has_at_most(&self, distinct: usize, multiplicity: usize) -> Result<bool> {
        if self.bezout_number() == Some(distinct) && self.has_no_root_at_infinity()? {
            return Ok(true);
        }
        if distinct == 0 && self.has_no_projective_root()? {
            return Ok(true);
        }
        let Some(mut basis) = Buchberger::bounding(self, multiplicity)? else { return Ok(false) };
        if distinct >= multiplicity {
            return Ok(true);
        }
        let Some(parts) = radical::repeated_parts(self, &mut basis)? else { return Ok(false) };
        // Monic elements with finitely many standard monomials let no root escape to infinity
        // modulo a prime, so the count there is an upper bound.
        let parts = parts.iter().filter(|part| !part.is_zero()).map(Polynomial::primitive);
        let generators = basis.polynomials().into_iter().chain(parts).collect_vec();
        let leading = self.leading_modulo_a_prime(&generators)?;
        Ok(leading
            .and_then(|leading| staircase::count(&leading, self.variables, distinct))
            .is_some())
    }

    /// The product of the degrees of a square system.
    pub(super) fn bezout_number(&self) -> Option<usize> {
        let mut degrees = self.generators.iter().map(|generator| generator.degree() as usize);
        let product = degrees.try_fold(1usize, usize::checked_mul);
        product.filter(|&product| product > 0 && self.generators.len() == self.variables)
    }

    /// Whether the leading forms vanish together only at the origin. A yes is a proof, and then a
    /// square system has as many roots with multiplicity as its Bézout number.
    pub(crate) fn has_no_root_at_infinity(&self) -> Result<bool> {
        let forms = self.generators.iter().map(|g| g.homogeneous_part(g.degree()));
        self.with_generators(forms).is_origin()
    }

    /// Whether there is no root, not even at infinity. A yes is a proof.
    pub(super) fn has_no_projective_root(&self) -> Result<bool> {
        let forms =
            self.with_generators(self.generators.iter().map(|g| homogenized(g, self.variables)));
        forms.in_variables(self.variables + 1).is_origin()
    }

    /// Whether homogeneous generators have no root but the origin. One prime proves a yes: all
    /// monomials of some degree are then in the ideal, and a rank can only fall modulo a prime.
    fn is_origin(&self) -> Result<bool> {
        if self.generators.len() < self.variables {
            return Ok(false);
        }
        let leading = self.leading_modulo_a_prime(&self.generators)?;
        Ok(leading.is_some_and(|leading| staircase::is_finite(&leading, self.variables)))
    }

    /// The leading monomials of some elements of the ideal of `generators`, modulo a prime that
    /// divides no denominator; `None` if no prime that was drawn is left.
    fn leading_modulo_a_prime(&self, generators: &[Polynomial]) -> Result<Option<Vec<Monomial>>> {
        limits::UNKNOWNS.check(self.variables)?;
        let field = Primes::new(&self.control, generators).field();
        let f4 = F4::run(generators, self.variables, Order::Grevlex, &field, &self.control)?;
        Ok(field.lucky().next().map(|_| f4.leading_monomials()))
    }
}
