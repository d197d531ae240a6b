//! Bernstein coefficients in fixed point, with a rigorous error bound.
//!
//! Each coefficient is a run of signed digits with room to grow, so that de Casteljau's averaging
//! needs no carries and is one flat loop.

use std::cmp::Ordering;

use malachite::Integer;
use malachite::base::num::arithmetic::traits::{DivExact, Sign};
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::WrappingFrom;
use malachite::base::num::logic::traits::{BitBlockAccess, SignificantBits};

use crate::collecting::Collect;
use crate::{Control, Result};

/// Each averaging adds under 2^40 to a digit, which leaves room for degrees in the millions.
const DIGIT_BITS: u64 = 40;

pub(super) struct Bernstein {
    /// `width` digits for each coefficient, lowest first.
    digits: Vec<i64>,
    width: usize,
    /// Each coefficient is within this many units of a common positive multiple of the truth.
    error: u64,
}

impl Bernstein {
    /// The coefficients of `polynomial` on (index, index + 1)/2^depth, with `precision` bits below
    /// the smaller end, and their exact signs.
    pub fn new(
        polynomial: &[Integer],
        (index, depth): (&Integer, u64),
        precision: u64,
        control: &Control,
    ) -> Result<(Self, Vec<Option<Ordering>>)> {
        let degree = polynomial.len() - 1;
        let scaled = polynomial.iter().enumerate().map(|(k, c)| c << (depth * (degree - k) as u64));
        let mut exact = scaled.collect_vec();
        translate(&mut exact, index, control)?;
        exact.reverse();
        translate(&mut exact, &Integer::ONE, control)?;
        exact.reverse();
        let signs = exact.iter().map(|c| Some(c.sign())).collect();

        let mut sizes =
            exact.iter().map(SignificantBits::significant_bits).filter(|&bits| bits > 0);
        let smaller = [sizes.next(), sizes.next_back()].into_iter().flatten().min().unwrap_or(0);
        let mut binomial = Integer::ONE;
        for (k, coefficient) in exact.iter_mut().enumerate() {
            *coefficient = (&*coefficient << (precision as i64 - smaller as i64)) / &binomial;
            binomial = (binomial * Integer::from(degree - k)).div_exact(Integer::from(k + 1));
        }
        let bits = exact.iter().map(SignificantBits::significant_bits).max().unwrap_or(0);
        let width = (bits / DIGIT_BITS + 1) as usize;
        let digits = exact.iter().flat_map(|c| {
            (0..width as u64).map(move |k| {
                let block = c.unsigned_abs_ref().get_bits(k * DIGIT_BITS, (k + 1) * DIGIT_BITS);
                if *c < 0 { -i64::wrapping_from(&block) } else { i64::wrapping_from(&block) }
            })
        });
        Ok((Self { digits: digits.collect(), width, error: 2 }.normalized(), signs))
    }

    /// The signs that the error bound leaves certain.
    pub fn signs(&self) -> Vec<Option<Ordering>> {
        let sign = |digits: &[i64]| {
            let value = digits.iter().rev().fold(0i128, |value, &digit| {
                (value.clamp(-1 << 80, 1 << 80) << DIGIT_BITS) + i128::from(digit)
            });
            (value.unsigned_abs() > u128::from(self.error)).then(|| value.cmp(&0))
        };
        self.digits.chunks_exact(self.width).map(sign).collect()
    }

    /// The coefficients on the two halves of the interval.
    pub fn split(self, control: &Control) -> Result<[Self; 2]> {
        let Self { digits: mut current, width, error } = self;
        let length = current.len();
        // A digit takes the bit that the next one drops, unless it is its coefficient's highest.
        let takes: Vec<i64> = (1..=length).map(|j| i64::from(j % width != 0)).collect();
        current.push(0);
        let mut next = current.clone();
        let (mut left, mut right) = (Vec::with_capacity(length), vec![0; length]);
        for (level, size) in (0..length / width).rev().map(|count| count * width).enumerate() {
            control.check_every(level)?;
            left.extend_from_slice(&current[..width]);
            right[size..][..width].copy_from_slice(&current[size..][..width]);
            control.isa.run(
                #[inline(always)]
                || average(&mut next[..size], &current, &takes, width),
            );
            std::mem::swap(&mut current, &mut next);
        }
        let error = error + (length / width) as u64;
        Ok([left, right].map(|digits| Self { digits, width, error }.normalized()))
    }

    /// Propagates carries, and drops top digits that no coefficient needs.
    fn normalized(mut self) -> Self {
        let mut needed = 1;
        for digits in self.digits.chunks_exact_mut(self.width) {
            for k in 1..digits.len() {
                // Balanced digits leave the top of a small number zero, whatever its sign.
                let carry = (digits[k - 1] + (1 << (DIGIT_BITS - 1))) >> DIGIT_BITS;
                digits[k - 1] -= carry << DIGIT_BITS;
                digits[k] += carry;
            }
            needed = needed.max(digits.iter().rposition(|&digit| digit != 0).unwrap_or(0) + 1);
        }
        if needed < self.width {
            let kept = self.digits.chunks_exact(self.width).flat_map(|digits| &digits[..needed]);
            (self.digits, self.width) = (kept.copied().collect(), needed);
        }
        self
    }
}

/// Each coefficient of `target` is the mean of two neighbours in `source`, rounded down.
#[inline(always)]
fn average(target: &mut [i64], source: &[i64], takes: &[i64], width: usize) {
    let size = target.len();
    let (a, b, takes) = (&source[..size], &source[width..][..size], &takes[..size]);
    let (above_a, above_b) = (&source[1..][..size], &source[width + 1..][..size]);
    for j in 0..size {
        let dropped = (above_a[j] ^ above_b[j]) & takes[j];
        target[j] = ((a[j] + b[j]) >> 1) + (dropped << (DIGIT_BITS - 1));
    }
}

/// Replaces p(t) by p(t + `offset`).
fn translate(p: &mut [Integer], offset: &Integer, control: &Control) -> Result<()> {
    for start in (1..p.len()).filter(|_| *offset != 0) {
        control.check()?;
        for k in (start..p.len()).rev() {
            let (lower, upper) = p.split_at_mut(k);
            if *offset == 1 {
                lower[k - 1] += &upper[0];
            } else {
                lower[k - 1] += &upper[0] * offset;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::Isa;

    #[test]
    fn certain_signs_after_splits_are_the_exact_signs() {
        let mut random = fastrand::Rng::with_seed(7);
        let (mut certain, mut uncertain) = (0, 0);
        for isa in Isa::available() {
            let mut control = Control::new();
            control.isa = isa;
            for precision in [1, 8, 50, 200].repeat(10) {
                let p: Vec<_> =
                    (0..25).map(|_| Integer::from(random.i64(..)) << random.u64(..60)).collect();
                let mut index = Integer::from(0);
                let mut node = Bernstein::new(&p, (&index, 0), precision, &control).unwrap().0;
                for depth in 1..12 {
                    let half = random.usize(..2);
                    node = node.split(&control).unwrap().into_iter().nth(half).unwrap();
                    index = (index << 1u32) + Integer::from(half);
                    let exact = Bernstein::new(&p, (&index, depth), 1, &control).unwrap().1;
                    for (sign, exact) in node.signs().into_iter().zip(exact) {
                        assert!(sign.is_none() || sign == exact);
                        *if sign.is_some() { &mut certain } else { &mut uncertain } += 1;
                    }
                }
            }
        }
        assert!(certain > uncertain && uncertain > 0);
    }
}
