//! Exact division and gcds of integer polynomials, through their values at a power of two.

use malachite::Integer;
use malachite::base::num::arithmetic::traits::{CanonicalPrimitivePart, DivRem, Gcd, Height};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::{
    BitPack, BitUnpack, Derivative, DivPowerOfX, MulPowerOfX, Polynomial as _,
};
use malachite::integer_polynomial::IntegerPolynomial;

use crate::collecting::Collect;
use crate::modular::Primes;
use crate::{Control, Result};

/// A gcd of numbers with this many bits takes less time than finding primes.
const CHEAPER_THAN_PRIMES: u64 = 2048;

/// A product with this many bits takes some tenths of a second.
const UNINTERRUPTED_BITS: u64 = 1 << 28;

/// The degree; 0 for the zero polynomial.
pub(crate) fn degree(p: &IntegerPolynomial) -> usize {
    p.coefficients_asc().len().saturating_sub(1)
}

pub(crate) fn scaled(p: &IntegerPolynomial, factor: &Integer) -> IntegerPolynomial {
    IntegerPolynomial::from_coefficients_asc(
        p.coefficients_asc().iter().map(|c| c * factor).collect_vec(),
    )
}

/// `a · b`, in pieces small enough that `control` is heard between them.
pub(crate) fn product(
    a: &IntegerPolynomial,
    b: &IntegerPolynomial,
    control: &Control,
) -> Result<IntegerPolynomial> {
    control.check()?;
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let bits = (a.len() + b.len()) * (a.height_significant_bits() + b.height_significant_bits());
    if bits <= UNINTERRUPTED_BITS || long.len() <= 1 {
        return Ok(a * b);
    }
    let half = long.len() / 2;
    let high = product(short, &long.div_power_of_x(half), control)?;
    Ok(product(short, &long.truncate(half), control)? + high.mul_power_of_x(half))
}

/// `a / b` for a primitive `b`, if that is a polynomial.
pub(crate) fn quotient(a: &IntegerPolynomial, b: &IntegerPolynomial) -> Option<IntegerPolynomial> {
    let heights = [a, b].map(Height::height_significant_bits);
    let carries = b.len().significant_bits() + 2;
    let mut bits = heights[0].max(heights[1]) + carries + 32;
    loop {
        let (packed, remainder) = a.bit_pack(bits).div_rem(b.bit_pack(bits));
        if remainder != 0 {
            return None;
        }
        // If no coefficient of the product can overflow its field, equal values are equal polynomials.
        let quotient = IntegerPolynomial::bit_unpack(packed, bits);
        if quotient.height_significant_bits() + heights[1] + carries < bits {
            return Some(quotient);
        }
        bits *= 2;
    }
}

/// The primitive gcd with a positive leading coefficient, by Char, Geddes and Gonnet's method: at a
/// point past twice the height, a common divisor read off the gcd of the values is the greatest.
pub(crate) fn gcd(a: &IntegerPolynomial, b: &IntegerPolynomial) -> IntegerPolynomial {
    if a.len() == 0 || b.len() == 0 || a == b {
        return if a.len() == 0 { b } else { a }.canonical_primitive_part();
    }
    let mut bits = a.height_significant_bits().max(b.height_significant_bits()) + 32;
    if bits * a.len().max(b.len()) > CHEAPER_THAN_PRIMES && coprime_modulo_primes(a, b) {
        return IntegerPolynomial::one();
    }
    loop {
        let [x, y] = [a, b].map(|p| p.bit_pack(bits).unsigned_abs_ref().clone());
        let guess = IntegerPolynomial::bit_unpack(Integer::from(x.gcd(y)), bits);
        let guess = guess.canonical_primitive_part();
        if quotient(a, &guess).is_some() && quotient(b, &guess).is_some() {
            return guess;
        }
        bits *= 2;
    }
}

/// A common factor keeps its degree modulo any prime that keeps the degree of `a`.
fn coprime_modulo_primes(a: &IntegerPolynomial, b: &IntegerPolynomial) -> bool {
    let field = Primes::new(&Control::new(), ()).field();
    field.monic_image(a.coefficients_asc()).is_some_and(|a| {
        let trivial = field.gcd(a, field.polynomial(b.coefficients_asc())).len() == 1;
        trivial && field.lucky().next().is_some()
    })
}

/// The primitive polynomial with the same roots, each once; zero for zero.
pub(crate) fn square_free_part(p: &IntegerPolynomial) -> IntegerPolynomial {
    let p = p.canonical_primitive_part();
    let repeated = gcd(&p, &(&p).derivative());
    if degree(&repeated) == 0 { p } else { quotient(&p, &repeated).unwrap_or(p) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planted_factors_are_found() {
        let mut random = fastrand::Rng::with_seed(5);
        let linear =
            |a: i64, b: i64| IntegerPolynomial::from_coefficients_asc(vec![b.into(), a.into()]);
        for _ in 0..100 {
            // Roots in disjoint ranges make the three factors coprime.
            let [a, b, c] = [1, 1000, 1_000_000].map(|low| {
                let roots = (0..random.i64(0..6)).map(|k| linear(2, 2 * (low + 7 * k) + 1));
                roots.fold(IntegerPolynomial::one(), |product, factor| product * factor)
            });
            assert_eq!(gcd(&scaled(&(&a * &c), &Integer::from(-6)), &(&b * &c)), c);
            assert_eq!(quotient(&(&a * &b), &b), Some(a.clone()));
            assert_eq!(quotient(&(&a * &b), &linear(1, 0)), None);
            assert_eq!(square_free_part(&(&a * &a * &b)), &a * &b);
        }
    }
}
