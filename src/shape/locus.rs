//! Functions on parametrised points, computed modulo primes and lifted.

use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;

use super::{Cover, Parametrization};
use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::modular::lift;
use crate::poly::{Univariate, integer};
use crate::{Control, Polynomial, Result};

/// The points at the roots of one factor of w. In a function on them, the variable after the last
/// coordinate stands for t.
#[derive(Clone, Copy)]
pub(crate) struct Locus<'a> {
    pub points: &'a Parametrization,
    pub factor: &'a IntegerPolynomial,
}

impl Fingerprint for Locus<'_> {
    fn feed(&self, digest: &mut Digest) {
        let Self { points: Parametrization { w, denominator, numerators, height: _ }, factor } =
            self;
        ((w, denominator, numerators), factor).feed(digest);
    }
}

impl Locus<'_> {
    pub fn degree(self) -> usize {
        integer::degree(self.factor)
    }

    /// The same t, with these functions as the coordinates. It is proved if `control` insists.
    pub fn map(self, functions: &[Polynomial], control: &Control) -> Result<Parametrization> {
        let lifted =
            lift(&(self, functions), None, control, |&(locus, functions), field, control| {
                let Some(algebra) = locus.algebra(field, control)? else { return Ok(None) };
                let numerators = functions.iter().map(|function| algebra.weighted(function));
                let numerators = numerators.try_collect_vec()?;
                Ok(Some(Parametrization::image(&algebra.modulus, &numerators)))
            })?;
        let image = Parametrization::from_lifted(lifted, functions.len());
        if control.insists_on_proof && !self.maps_to(functions, &image, control)? {
            return self.map(functions, &control.clone().reseeded());
        }
        Ok(image)
    }

    /// Each coordinate as a polynomial in t, with no denominator. It is proved if `control` insists.
    pub fn polynomials(self, control: &Control) -> Result<Vec<Univariate>> {
        let count = self.points.numerators.len();
        if self.degree() == 0 {
            return Ok(vec![Univariate::default(); count]);
        }
        let lifted = lift(&self, None, control, |locus, field, control| {
            let Some(algebra) = locus.algebra(field, control)? else { return Ok(None) };
            let coordinates = algebra.coordinates[..locus.points.numerators.len()].iter();
            Ok(Some(coordinates.flat_map(|x| algebra.padded(x.clone())).collect_vec()))
        })?;
        let numerators = lifted.numerators.chunks(self.degree());
        let numerators = numerators.map(|c| IntegerPolynomial::from_coefficients_asc(c.to_vec()));
        let denominator = malachite::Integer::from(&lifted.denominator).into();
        let plain =
            Parametrization::new(self.factor.clone(), denominator, numerators.collect_vec());
        let coordinates = (0..count).map(Polynomial::variable).collect_vec();
        if control.insists_on_proof && !self.maps_to(&coordinates, &plain, control)? {
            return self.polynomials(&control.clone().reseeded());
        }
        let polynomials = plain.numerators.into_iter().map(|numerator| {
            control.check()?;
            Ok(Univariate::fraction(numerator, lifted.denominator.clone()))
        });
        polynomials.try_collect_vec()
    }

    /// A polynomial that is proved to have exactly the values of `function` as its roots.
    pub fn values_of(self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial> {
        let cover = Cover { locus: self, shift: function.clone(), radicands: Vec::new() };
        Ok(cover.lifted(&[], Some(cover.height(&[])), control)?.w)
    }

    /// Whether exact arithmetic shows `image` to have the same roots, and the values of `functions`
    /// there as its coordinates.
    fn maps_to(
        self,
        functions: &[Polynomial],
        image: &Parametrization,
        control: &Control,
    ) -> Result<bool> {
        if image.w != *self.factor {
            return Ok(false);
        }
        for (function, numerator) in functions.iter().zip(&image.numerators) {
            // The substitution is of the primitive multiple, and is over the denominator to the degree.
            let value = self.points.substituted(function, control)?;
            let scales =
                function.primitive().terms().zip(function.terms()).map(|(a, b)| a.1 / b.1).next();
            let (above, below) = scales.unwrap_or(1.into()).into_numerator_and_denominator();
            let power = super::exact::power(&self.points.denominator, function.degree(), control)?;
            let left = integer::product(&value, &image.denominator, control)?;
            let right = integer::product(numerator, &power, control)?;
            let difference =
                integer::scaled(&left, &below.into()) - integer::scaled(&right, &above.into());
            if integer::quotient(&difference, self.factor).is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
