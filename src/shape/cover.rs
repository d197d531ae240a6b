//! Points with square roots adjoined, parametrised without a Gröbner basis.
//!
//! Adjoining k square roots puts 2^k points above each point of a locus, one for each choice of
//! signs. A choice of signs is a *sheet*, and the sheets together are a *cover* of the locus.

use super::algebra::Algebra;
use super::{Locus, Parametrization};
use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::modular::{Field, Lanes, Primes, lift};
use crate::{Control, Polynomial, Result};

/// To multiply by a function with fewer terms than one for this many roots, as a shift of t is, a
/// product of polynomials beats its matrix.
const ROOTS_PER_SHORT_TERM: usize = 8;

/// A locus with each point repeated for every choice of signs in `shift` + Σ ±√`radicands[i]`.
#[derive(Clone)]
pub(crate) struct Cover<'a> {
    pub locus: Locus<'a>,
    pub shift: Polynomial,
    pub radicands: Vec<Polynomial>,
}

impl Fingerprint for Cover<'_> {
    fn feed(&self, digest: &mut Digest) {
        let Self { locus, shift, radicands } = self;
        (locus, shift, radicands).feed(digest);
    }
}

impl Cover<'_> {
    pub fn degree(&self) -> usize {
        self.locus.degree() << self.radicands.len()
    }

    /// The points of the cover by their value, which must be different at each, with these
    /// functions of the point below as the coordinates. It is proved if `control` insists.
    pub fn parametrize(
        &self,
        functions: &[Polynomial],
        control: &Control,
    ) -> Result<Parametrization> {
        let bound = control.insists_on_proof.then(|| self.height(functions));
        self.lifted(functions, bound, control)
    }

    pub(super) fn lifted(
        &self,
        functions: &[Polynomial],
        bound: Option<u64>,
        control: &Control,
    ) -> Result<Parametrization> {
        let lifted =
            lift(&(self, functions), bound, control, |(cover, functions), field, control| {
                cover.image(functions, field, control)
            })?;
        Ok(Parametrization::from_lifted(lifted, functions.len()))
    }

    /// Whether no two points of these covers have the same value. A yes is a proof.
    pub fn separate(covers: &[Self], control: &Control) -> Result<bool> {
        let mut primes = Primes::new(control, covers);
        'fields: loop {
            control.check()?;
            let field = primes.field();
            let mut product = vec![field.one()];
            for cover in covers {
                let Some(mut w) = cover.image(&[], &field, control)? else { continue 'fields };
                w.reverse();
                w.push(field.one());
                if !field.is_square_free(&w) || field.gcd(product.clone(), w.clone()).len() > 1 {
                    product.clear();
                    break;
                }
                product = field.product(&product, &w);
            }
            if field.has_quorum() {
                return Ok(!product.is_empty());
            }
        }
    }

    /// Traces of the value's powers are the power sums of w's roots, and with a function inside the
    /// trace they give that function's numerator.
    fn image(
        &self,
        functions: &[Polynomial],
        field: &Field,
        control: &Control,
    ) -> Result<Option<Vec<Lanes>>> {
        let Some(algebra) = self.locus.algebra(field, control)? else { return Ok(None) };
        let mut traces = Vec::new();
        for function in [&Polynomial::constant(1)].into_iter().chain(functions) {
            traces.extend(
                field.series(&algebra.padded(algebra.weighted(function)?), &algebra.modulus),
            );
        }
        let mut powers = self.first_power_sums(&algebra)?;
        self.extend_power_sums(&mut powers, &algebra)?;
        let mut sums = Vec::new();
        powers
            .chunks(self.locus.degree())
            .for_each(|power| field.matrix_times(&traces, power, &mut sums));
        let sequence =
            |k: usize| sums[k..].iter().step_by(functions.len() + 1).copied().collect_vec();
        let w = field.with_power_sums(&sequence(0));
        let numerator = |k: usize| control.check().map(|()| field.numerator(&w, &sequence(k)));
        let numerators = (1..=functions.len()).map(numerator).try_collect_vec()?;
        Ok(Some(Parametrization::image(&w, &numerators)))
    }

    pub(super) fn sheets(&self) -> usize {
        1 << self.radicands.len()
    }

    /// The sums over the sheets of the value's powers, up to the number of sheets, as functions on
    /// the locus. Terms with a square root cancel in such a sum.
    fn first_power_sums(&self, algebra: &Algebra<'_>) -> Result<Vec<Lanes>> {
        let (field, size) = (algebra.field, self.locus.degree());
        let matrix =
            |function: &Polynomial| Result::<_>::Ok(algebra.matrix(algebra.evaluate(function)?));
        let shift = matrix(&self.shift)?;
        let radicands = self.radicands.iter().map(matrix).try_collect_vec()?;
        // Block s holds the coefficient of the product of the square roots in the set s.
        let mut power = vec![Lanes::default(); self.degree()];
        power[0] = field.small(self.sheets() as u32);
        let (mut sums, mut next, mut extra) = (power[..size].to_vec(), Vec::new(), Vec::new());
        for _ in 0..self.sheets() {
            algebra.control.check()?;
            let block = |set: usize| &power[set * size..][..size];
            next.clear();
            for set in 0..self.sheets() {
                field.matrix_times(&shift, block(set), &mut next);
                for (i, radicand) in radicands.iter().enumerate() {
                    let mut term = block(set ^ 1 << i);
                    if set >> i & 1 == 0 {
                        extra.clear();
                        field.matrix_times(radicand, term, &mut extra);
                        term = &extra;
                    }
                    field.add_all(&mut next[set * size..], term);
                }
            }
            std::mem::swap(&mut power, &mut next);
            sums.extend_from_slice(&power[..size]);
        }
        Ok(sums)
    }

    /// Goes on to the degree of the cover, by Newton's identities p_k = Σ a_j·p_(k-j) + k·a_k. The
    /// first sums give the a_j, and past the number of sheets the last term is gone.
    fn extend_power_sums(&self, sums: &mut Vec<Lanes>, algebra: &Algebra<'_>) -> Result<()> {
        let (field, size, width) = (algebra.field, self.locus.degree(), self.degree());
        // Multiplication by each a_j, side by side, with a_1 last.
        let (mut recurrence, mut products) = (vec![Lanes::default(); size * width], Vec::new());
        let mut coefficients = Vec::new();
        for k in (1..=self.sheets()).filter(|_| size > 1) {
            algebra.control.check()?;
            let start = width - (k - 1) * size;
            let rows = recurrence.chunks(width).zip(&sums[k * size..]);
            let mut a = rows
                .map(|(row, &p)| field.sub(p, field.dot(&row[start..], &sums[size..])))
                .collect_vec();
            field.scale(&mut a, field.inv(field.small(k as u32)));
            coefficients.push(field.trimmed(a.clone()));
            for (row, part) in recurrence.chunks_mut(width).zip(algebra.matrix(a).chunks(size)) {
                row[start - size..start].copy_from_slice(part);
            }
        }
        let longest = coefficients.iter().map(Vec::len).max().unwrap_or(0);
        for _ in self.sheets()..width {
            algebra.control.check()?;
            let recent = &sums[sums.len() - width..];
            if longest * ROOTS_PER_SHORT_TERM < size {
                products.resize(size + longest, Lanes::default());
                for (a, sum) in coefficients.iter().zip(recent.rchunks(size)) {
                    field.subtract_short_product(&mut products, a, sum);
                }
                field.divide(&mut products, &algebra.modulus);
                products = algebra.padded(products.into_iter().map(|x| field.neg(x)).collect_vec());
            } else {
                field.matrix_times(&recurrence, recent, &mut products);
            }
            sums.append(&mut products);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use malachite::integer_polynomial::IntegerPolynomial;

    use super::*;
    use crate::poly::Univariate;

    #[test]
    fn short_functions_on_many_roots_give_the_product_over_the_sheets() {
        let roots = || 1..=5 * ROOTS_PER_SHORT_TERM as i64;
        let product = |factor: fn(i64) -> Univariate| -> IntegerPolynomial {
            roots().map(factor).fold(Univariate::constant(1), |all, f| all * f).numerator().clone()
        };
        let points = Parametrization::of_roots(product(|r| Univariate::new([-r, 1])));
        let t = Polynomial::variable(1);
        let cover = Cover { locus: points.locus(), shift: &t + 3, radicands: vec![&t + 100] };
        // The values r + 3 ± √(r + 100).
        let expected = product(|r| Univariate::new([(r + 3).pow(2) - r - 100, -2 * (r + 3), 1]));
        assert_eq!(cover.parametrize(&[], &Control::new()).unwrap().w, expected);
    }
}
