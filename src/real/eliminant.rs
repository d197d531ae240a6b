//! A polynomial for the result of an operation, from polynomials for its operands.

use malachite::Integer;
use malachite::base::num::arithmetic::traits::{AddMulAssign, DivExact};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;

use super::formula::Arithmetic;
use crate::collecting::Collect;
use crate::poly::integer;
use crate::{Control, Error, Result};

impl Arithmetic {
    /// A square-free polynomial that is zero at the result for any roots of the `operands`.
    pub(super) fn eliminant(
        &self,
        mut operands: Vec<IntegerPolynomial>,
        control: &Control,
    ) -> Result<IntegerPolynomial> {
        let last = operands.pop().expect("a formula has an operand");
        let coefficients = last.coefficients_asc().iter().cloned();
        let coefficients = match self {
            Self::Reciprocal(_) => coefficients.rev().collect_vec(),
            Self::SquareRoot(_) | Self::Call(..) => {
                let index = self.root_index().ok_or(Error::NotAlgebraic)? as usize;
                control.max_roots().check(index * integer::degree(&last))?;
                let mut spread = vec![Integer::ZERO; index * integer::degree(&last) + 1];
                spread
                    .iter_mut()
                    .step_by(index)
                    .zip(coefficients)
                    .for_each(|(place, c)| *place = c);
                spread
            }
            _ => return operands.iter().try_fold(last, |a, b| self.composed(&a, b, control)),
        };
        Ok(integer::square_free_part(&IntegerPolynomial::from_coefficients_asc(coefficients)))
    }

    /// The sums or products of all pairs of roots, through their power sums. The roots are scaled
    /// to algebraic integers, which keeps fractions out.
    fn composed(
        &self,
        a: &IntegerPolynomial,
        b: &IntegerPolynomial,
        control: &Control,
    ) -> Result<IntegerPolynomial> {
        let count = integer::degree(a) * integer::degree(b);
        control.max_roots().check(count)?;
        let scale = a.leading_coefficient() * b.leading_coefficient();
        let is_sum = matches!(self, Self::Sum);
        let [a, b] = [a, b].map(|p| {
            power_sums(p, if is_sum { &scale } else { p.leading_coefficient() }, count, control)
        });
        let (a, b) = (a?, b?);
        let sums = (0..=count).map(|k| {
            control.check()?;
            Ok(if is_sum { binomial_convolution(&a, &b, k) } else { &a[k] * &b[k] })
        });
        let sums = sums.try_collect_vec()?;
        // Newton's identities give the monic polynomial, highest degree first.
        let mut monic = vec![Integer::ONE];
        for k in 1..=count {
            control.check()?;
            let total: Integer = (1..=k).map(|i| &sums[i] * &monic[k - i]).sum();
            monic.push(-total.div_exact(Integer::from(k)));
        }
        let unscaled = monic.iter().rev().zip(powers(&scale)).map(|(c, power)| c * power);
        Ok(integer::square_free_part(&IntegerPolynomial::from_coefficients_asc(
            unscaled.collect_vec(),
        )))
    }
}

fn powers(base: &Integer) -> impl Iterator<Item = Integer> {
    std::iter::successors(Some(Integer::ONE), move |power| Some(power * base))
}

/// Σ C(k, i)·a_i·b_(k−i).
fn binomial_convolution(a: &[Integer], b: &[Integer], k: usize) -> Integer {
    let (mut sum, mut binomial) = (Integer::ZERO, Integer::ONE);
    for i in 0..=k {
        sum.add_mul_assign(&binomial * &a[i], &b[k - i]);
        binomial = (binomial * Integer::from(k - i)).div_exact(Integer::from(i + 1));
    }
    sum
}

/// The sums of the powers 0 to `count` of the roots times `scale`, which the leading coefficient
/// divides.
fn power_sums(
    p: &IntegerPolynomial,
    scale: &Integer,
    count: usize,
    control: &Control,
) -> Result<Vec<Integer>> {
    let descending = p.coefficients_asc().iter().rev().zip(powers(scale));
    let monic =
        descending.map(|(c, power)| (c * power).div_exact(p.leading_coefficient())).collect_vec();
    let mut sums = vec![Integer::from(integer::degree(p))];
    for k in 1..=count {
        control.check()?;
        let earlier: Integer = (1..k.min(monic.len())).map(|i| &monic[i] * &sums[k - i]).sum();
        sums.push(-(earlier + monic.get(k).map_or(Integer::ZERO, |c| c * Integer::from(k))));
    }
    Ok(sums)
}
