//! Hensel's lifting of coprime monic factors from a prime to a power of it, along a tree of products.

use malachite::base::num::arithmetic::traits::{BalancedMod, DivExact, Mod, ModInverse, Pow};
use malachite::base::polynomial::{DivPowerOfX, MulPowerOfX, MulTruncated, Polynomial as _};
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Integer, Natural};

use super::small::{SmallField, SmallPolynomial};
use crate::collecting::Collect;
use crate::poly::integer;
use crate::{Control, Result};

/// The monic factors modulo p^`exponent` of `whole` over its leading coefficient, in the order of `factors`.
pub(super) fn lifted(
    whole: &IntegerPolynomial,
    field: SmallField,
    factors: &[SmallPolynomial],
    exponent: u64,
    control: &Control,
) -> Result<Vec<IntegerPolynomial>> {
    let modulus = Natural::from(field.prime).pow(exponent);
    let inverse = whole
        .leading_coefficient()
        .unsigned_abs_ref()
        .mod_op(&modulus)
        .mod_inverse(&modulus)
        .unwrap_or_default();
    let (mut found, monic) =
        (Vec::new(), integer::scaled(whole, &inverse.into()).balanced_mod(Integer::from(modulus)));
    descend(monic, field, factors, exponent, &mut found, control).map(|()| found)
}

fn descend(
    whole: IntegerPolynomial,
    field: SmallField,
    factors: &[SmallPolynomial],
    exponent: u64,
    found: &mut Vec<IntegerPolynomial>,
    control: &Control,
) -> Result<()> {
    if factors.len() == 1 {
        found.push(whole);
        return Ok(());
    }
    let mut room = integer::degree(&whole) / 2;
    let count = factors
        .iter()
        .take_while(|factor| room.checked_sub(factor.len() - 1).map(|left| room = left).is_some())
        .count();
    let (first, second) = factors.split_at(count.clamp(1, factors.len() - 1));
    let halves = [first, second]
        .map(|list| list.iter().fold(vec![1], |all, factor| field.product(&all, factor)));
    let [a, b] = in_two(&whole, field, halves, exponent, control)?;
    descend(a, field, first, exponent, found, control)?;
    descend(b, field, second, exponent, found, control)
}

/// Each step doubles the digits. Its corrections are computed with only the digits that were known before it.
fn in_two(
    whole: &IntegerPolynomial,
    field: SmallField,
    halves: [SmallPolynomial; 2],
    exponent: u64,
    control: &Control,
) -> Result<[IntegerPolynomial; 2]> {
    let widened = |p: SmallPolynomial| {
        IntegerPolynomial::from_coefficients_asc(p.into_iter().map(Integer::from).collect_vec())
    };
    let [mut s, mut t] = field.cofactors(&halves[0], &halves[1]).map(widened);
    let ([mut a, mut b], power) =
        (halves.map(widened), |digits: u64| Integer::from(field.prime).pow(digits));
    let mut steps = Vec::from_iter(std::iter::successors(Some(exponent), |&digits| {
        (digits > 1).then(|| digits.div_ceil(2))
    }));
    while let (Some(known), Some(&wanted)) = (steps.pop(), steps.last()) {
        control.check()?;
        let (old, step) = (power(known), power(wanted - known));
        let divisors = [&a, &b].map(|factor| Divisor::new(factor.balanced_mod(&step), &step));
        let [short_s, short_t] = [&s, &t].map(|cofactor| cofactor.balanced_mod(&step));
        // u·a + v·b is the error, with u of lower degree than b and v than a.
        let corrections = |error: IntegerPolynomial| {
            let error = error.div_exact(&old).balanced_mod(&step);
            [(&short_s, &divisors[1]), (&short_t, &divisors[0])].map(|(cofactor, divisor)| {
                integer::scaled(
                    &divisor.remainder(divisor.remainder(error.clone()) * cofactor),
                    &old,
                )
            })
        };
        let [u, v] = corrections(whole.balanced_mod(power(wanted)) - &a * &b);
        (a, b) = (a + v, b + u);
        if steps.len() > 1 {
            let [u, v] = corrections(IntegerPolynomial::one() - &s * &a - &t * &b);
            (s, t) = (s + u, t + v);
        }
    }
    Ok([a, b])
}

/// A monic polynomial modulo a number, with the reciprocal series of its reversal.
struct Divisor<'a> {
    polynomial: IntegerPolynomial,
    reciprocal: IntegerPolynomial,
    modulus: &'a Integer,
}

impl<'a> Divisor<'a> {
    fn new(polynomial: IntegerPolynomial, modulus: &'a Integer) -> Self {
        Self {
            reciprocal: reciprocal(
                &polynomial.reverse(polynomial.len()),
                polynomial.len(),
                modulus,
            ),
            polynomial,
            modulus,
        }
    }

    /// As many of the highest terms go at once as it has.
    fn remainder(&self, dividend: IntegerPolynomial) -> IntegerPolynomial {
        let (mut rest, length) = (dividend.balanced_mod(self.modulus), self.polynomial.len());
        while rest.len() >= length {
            let count = (rest.len() - length + 1).min(length);
            let (shift, top) = (
                rest.len() - length + 1 - count,
                (&rest).div_power_of_x(rest.len() - count).reverse(count),
            );
            let quotient = top
                .mul_truncated(&self.reciprocal, count)
                .balanced_mod(self.modulus)
                .reverse(count);
            let low = rest.truncate(shift + length - 1)
                - quotient.mul_truncated(&self.polynomial, length - 1).mul_power_of_x(shift);
            rest = low.balanced_mod(self.modulus);
        }
        rest
    }
}

/// The first terms of 1/`series`, whose constant is 1, by Newton's method.
pub(super) fn reciprocal(
    series: &IntegerPolynomial,
    length: u64,
    modulus: &Integer,
) -> IntegerPolynomial {
    if length <= 1 {
        return IntegerPolynomial::one();
    }
    let half = reciprocal(series, length.div_ceil(2), modulus);
    let error = (IntegerPolynomial::one() - series.truncate(length).mul_truncated(&half, length))
        .balanced_mod(modulus);
    (error.mul_truncated(&half, length) + half).balanced_mod(modulus)
}
