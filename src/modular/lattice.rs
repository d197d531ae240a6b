//! Finding a common denominator from fewer primes.
//!
//! One fraction of height H is determined by a modulus of H². For k fractions with one denominator
//! d, the vector (d, n_1, …, n_k) is the shortest with n_j ≡ d·x_j once the modulus passes
//! H^(1 + 1/k). The lattice of such vectors is kept reduced as primes arrive. Floating point steers
//! the reduction, and what it finds is only a suggestion.

use std::array::from_fn;

use malachite::base::num::arithmetic::traits::{AddMulAssign, ModInverse};
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

use super::{Field, Lanes};

/// More fractions save little, and cost more to reduce.
pub(super) const FRACTIONS: usize = 4;
const SIZE: usize = FRACTIONS + 1;

/// A vector this many bits shorter than every other is not so by chance.
const GAP_BITS: u64 = 16;

/// Far more swaps than one prime calls for; rounding might otherwise cycle.
const MAX_SWAPS: usize = 500;

type FloatBasis = [[f64; SIZE]; SIZE];

pub(super) struct Lattice([[Integer; SIZE]; SIZE]);

impl Lattice {
    pub fn new() -> Self {
        Self(from_fn(|i| from_fn(|j| Integer::from(i == j))))
    }

    /// The denominator, once one vector stands out.
    pub fn suggestion(&self) -> Option<Natural> {
        let sizes = self.0.each_ref().map(height);
        let stands_out = sizes[1..].iter().all(|&size| size > sizes[0] + GAP_BITS);
        (stands_out && self.0[0][0] != 0).then(|| self.0[0][0].unsigned_abs_ref().clone())
    }

    /// Keeps the vectors that also fit these images of the fractions.
    pub fn absorb(&mut self, field: &Field, fractions: [Lanes; FRACTIONS]) {
        for lane in field.lucky() {
            for (j, &x) in fractions.iter().enumerate() {
                if self.suggestion().is_some() {
                    return;
                }
                let defects = self.0.each_ref().map(|row| {
                    let defect =
                        field.sub(field.integer(&row[j + 1]), field.mul(field.integer(&row[0]), x));
                    u64::from(defect.0[lane])
                });
                self.restrict(defects, field.primes.0[lane].into());
            }
        }
    }

    /// Passes to the combinations of the rows whose `defects` cancel modulo `p`.
    fn restrict(&mut self, defects: [u64; SIZE], p: u64) {
        let Some(pivot) = defects.iter().position(|&defect| defect != 0) else { return };
        let inverse = defects[pivot].mod_inverse(p).unwrap_or(0);
        let mut change: FloatBasis = from_fn(|i| from_fn(|j| f64::from(i == j)));
        for (i, row) in change.iter_mut().enumerate() {
            row[pivot] = if i == pivot { p as f64 } else { -((defects[i] * inverse % p) as f64) };
        }
        let excess = self.0.iter().map(height).max().unwrap_or(0).saturating_sub(60);
        let leading = self
            .0
            .each_ref()
            .map(|row| row.each_ref().map(|x| i64::wrapping_from(&(x >> excess)) as f64));
        reduce(&mut change, &leading);
        self.0 = change.map(|factors| {
            from_fn(|j| {
                let mut sum = Integer::ZERO;
                for (factor, row) in factors.iter().zip(&self.0) {
                    sum.add_mul_assign(&row[j], Integer::from(*factor as i64));
                }
                sum
            })
        });
    }
}

fn height(row: &[Integer; SIZE]) -> u64 {
    row.iter().map(SignificantBits::significant_bits).max().unwrap_or(0)
}

/// Lenstra, Lenstra and Lovász's reduction of the rows of `change · basis`, done on `change`.
fn reduce(change: &mut FloatBasis, basis: &FloatBasis) {
    let dot = |a: &[f64; SIZE], b: &[f64; SIZE]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let subtract =
        |a: &mut [f64; SIZE], factor: f64, b: [f64; SIZE]| *a = from_fn(|j| a[j] - factor * b[j]);
    let vector = |factors: &[f64; SIZE]| from_fn(|j| dot(factors, &basis.map(|row| row[j])));
    let (mut orthogonal, mut norms): (FloatBasis, [f64; SIZE]) = Default::default();
    let (mut k, mut swaps) = (0, 0);
    while k < SIZE && swaps < MAX_SWAPS {
        let mut rest = vector(&change[k]);
        let mut projected = 0.0;
        for i in (0..k).rev() {
            let (factor, earlier) = ((dot(&rest, &orthogonal[i]) / norms[i]).round(), change[i]);
            subtract(&mut change[k], factor, earlier);
            subtract(&mut rest, factor, vector(&earlier));
        }
        for i in 0..k {
            let share = dot(&rest, &orthogonal[i]) / norms[i];
            subtract(&mut rest, share, orthogonal[i]);
            projected = share * share * norms[i];
        }
        (orthogonal[k], norms[k]) = (rest, dot(&rest, &rest));
        if k > 0 && norms[k] + projected < 0.75 * norms[k - 1] {
            change.swap(k - 1, k);
            (k, swaps) = (k - 1, swaps + 1);
        } else {
            k += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use malachite::Rational;
    use malachite::base::num::arithmetic::traits::Pow;

    use super::*;
    use crate::Control;
    use crate::modular::Primes;

    #[test]
    fn the_denominator_appears_well_before_twice_its_bits() {
        let denominator = Natural::from(7u32).pow(1000);
        let fractions = [(2u32, 2800), (3, 1770), (5, 1200), (11, 810)].map(|(base, power)| {
            Rational::from_naturals(Natural::from(base).pow(power), denominator.clone())
        });
        let (mut primes, mut lattice) = (Primes::new(&Control::new(), ()), Lattice::new());
        // The fractions have 2808 bits, and 17 fields about 3750.
        for _ in 0..17 {
            let field = primes.field();
            lattice.absorb(&field, fractions.each_ref().map(|x| field.rational(x)));
        }
        assert_eq!(lattice.suggestion(), Some(denominator));
    }
}
