//! The exponential and the logarithm of a ball, by their series in ball arithmetic.
//!
//! At the few hundred bits that the digits of a root need, correctly rounded floats take several times as long.

use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

use super::Ball;

/// The cost of these series grows faster with the precision than that of floats.
pub(super) const MAX_BITS: u64 = 1024;

/// The argument of the exponential is halved until it is below 2 to minus this power.
const HALVED_BITS: u64 = 8;

const GUARD_BITS: u64 = 16;

/// For a ball whose members are at most about 10^6 in size.
pub(super) fn exp(b: &Ball, bits: u64) -> Option<Ball> {
    let halvings = (b.size_exponent() + HALVED_BITS as i64).max(0);
    let bits = bits + halvings as u64 + GUARD_BITS;
    let small = b.mul(&Ball::dyadic(Integer::ONE, -halvings), bits);
    // The terms from the n-th on add up to less than 2·|small|^n/n!.
    let (mut n, mut factorial) = (1, Natural::ONE);
    while HALVED_BITS * n + factorial.significant_bits() < bits + 2 {
        n += 1;
        factorial *= Natural::from(n);
    }
    let mut coefficients = vec![Integer::from(factorial)];
    (1..n).for_each(|k| coefficients.push(&coefficients[k as usize - 1] / Integer::from(k)));
    let sum =
        small.horner(&coefficients, bits).div(&Ball::integer(&coefficients[0], bits), bits)?;
    let start = sum.add(&within(-(bits as i64)), bits);
    Some((0..halvings).fold(start, |power, _| power.mul(&power, bits)))
}

/// As y + log(1 + d), where y is the logarithm in doubles. `None` unless d is tiny, which takes a narrow ball.
pub(super) fn log(b: &Ball, bits: u64) -> Option<Ball> {
    let bits = bits + GUARD_BITS;
    let y = Ball::rational(&Rational::try_from(b.doubles().middle().ln()).ok()?, bits);
    let d = b.mul(&exp(&y.neg(), bits)?, bits).sub(&Ball::dyadic(Integer::ONE, 0), bits);
    let gain = u64::try_from(-d.size_exponent()).ok().filter(|&gain| gain >= 32)?;
    // The terms from the n-th on add up to less than |d|^n.
    let n = (bits / gain + 1).max(2);
    let sum = (1..n).rev().fold(Ball::default(), |inner, k| {
        let reciprocal = Ball::rational(&Rational::from_unsigneds(1, k), bits);
        reciprocal.sub(&inner, bits).mul(&d, bits)
    });
    Some(y.add(&sum.add(&within(-((gain * n) as i64)), bits), bits))
}

/// The numbers of size at most 2^`exponent`.
fn within(exponent: i64) -> Ball {
    Ball::around(Integer::ZERO, Natural::ONE, exponent)
}

#[cfg(test)]
mod tests {
    use malachite::Float;

    use super::*;

    #[test]
    fn the_series_hold_the_correctly_rounded_values_tightly() {
        let mut random = fastrand::Rng::with_seed(1);
        let sizes = (0..40).map(|_| (random.f64() * 46.0 - 40.0).exp());
        for x in sizes.chain([1.0, 1f64.next_up(), 1f64.next_down(), 1e-300, 6e5]) {
            for bits in [30, 60, 300, MAX_BITS] {
                let check = |series: fn(&Ball, u64) -> Option<Ball>, x: f64, value: Float| {
                    let ball = series(&Ball::rational(&x.try_into().unwrap(), 53), bits);
                    let ball = ball.unwrap();
                    assert!(ball.lower() <= value && value <= ball.upper(), "{x:e}, {bits}");
                    assert!(ball.error_exponent() <= ball.size_exponent().max(0) - bits as i64);
                };
                check(log, x, Float::from(x).ln_prec(1200).0);
                for x in [x, -x].into_iter().filter(|x| x.abs() < 1e3) {
                    check(exp, x, Float::from(x).exp_prec(1200).0);
                }
            }
        }
        let wide = Ball::between(&1.into(), &2.into(), 99);
        assert!(log(&wide, 99).is_none());
        assert!(
            exp(&wide, 99)
                .unwrap()
                .doubles()
                .contains(crate::interval::Interval { low: 2.72, high: 7.389 })
        );
    }
}
