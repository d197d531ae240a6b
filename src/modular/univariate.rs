//! Polynomials in one variable over lanes: coefficients lowest first, the last one non-zero.

use malachite::Integer;

use super::{Field, Lanes};
use crate::collecting::Collect;
use crate::{Control, Result};

/// Euclid's quotients are this short, and are best subtracted row by row.
const SHORT_QUOTIENT: usize = 4;

impl Field {
    pub fn polynomial(&self, coefficients: &[Integer]) -> Vec<Lanes> {
        self.trimmed(coefficients.iter().map(|c| self.integer(c)).collect())
    }

    /// The monic multiple of a non-zero integer polynomial, unless every prime lowers its degree.
    pub fn monic_image(&self, coefficients: &[Integer]) -> Option<Vec<Lanes>> {
        let image = self.polynomial(coefficients);
        (image.len() == coefficients.len()).then(|| self.monic(image))
    }

    pub fn trimmed(&self, mut a: Vec<Lanes>) -> Vec<Lanes> {
        while a.pop_if(|last| self.is_zero(*last)).is_some() {}
        a
    }

    pub fn monic(&self, mut a: Vec<Lanes>) -> Vec<Lanes> {
        if let Some(&leading) = a.last() {
            self.scale(&mut a, self.inv(leading));
        }
        a
    }

    pub fn derivative(&self, a: &[Lanes]) -> Vec<Lanes> {
        (1..a.len()).map(|k| self.mul(a[k], self.small(k as u32))).collect()
    }

    pub fn product(&self, a: &[Lanes], b: &[Lanes]) -> Vec<Lanes> {
        if a.is_empty() || b.is_empty() {
            return Vec::new();
        }
        let reversed: Vec<_> = b.iter().rev().copied().collect();
        let coefficient = |k: usize| match k.checked_sub(b.len() - 1) {
            Some(skipped) => self.dot(&a[skipped..], &reversed),
            None => self.dot(a, &reversed[b.len() - 1 - k..]),
        };
        (0..a.len() + b.len() - 1).map(coefficient).collect()
    }

    /// Replaces `a` by its remainder modulo the non-zero `b`, and returns the quotient.
    pub fn divide(&self, a: &mut Vec<Lanes>, b: &[Lanes]) -> Vec<Lanes> {
        let Some((&leading, lower)) = b.split_last() else { return Vec::new() };
        let inverse = if leading == self.one() { leading } else { self.inv(leading) };
        let mut quotient = vec![Lanes::default(); a.len().saturating_sub(lower.len())];
        if quotient.len() <= SHORT_QUOTIENT {
            for k in (0..quotient.len()).rev() {
                let mut rest = a[k + lower.len()];
                for (&q, &c) in quotient[k + 1..].iter().zip(lower.iter().rev()) {
                    rest = self.sub(rest, self.mul(q, c));
                }
                quotient[k] = self.mul(rest, inverse);
            }
            self.subtract_short_product(a, &quotient, lower);
        } else {
            // Scalar products reduce once for each coefficient, and not once for each term.
            let reversed: Vec<_> = lower.iter().rev().copied().collect();
            for k in (0..quotient.len()).rev() {
                let known = self.dot(&quotient[k + 1..], &reversed);
                quotient[k] = self.mul(self.sub(a[k + lower.len()], known), inverse);
            }
            for (entry, part) in a.iter_mut().zip((0..lower.len()).rev()) {
                *entry = self.sub(*entry, self.dot(&quotient, &reversed[part..]));
            }
        }
        a.truncate(lower.len());
        *a = self.trimmed(std::mem::take(a));
        quotient
    }

    /// `target -= short · long`, where `target` has room for that.
    pub fn subtract_short_product(&self, target: &mut [Lanes], short: &[Lanes], long: &[Lanes]) {
        let Some(last) = long.len().checked_sub(1) else { return };
        for (pair, k) in short.chunks(2).zip((0..).step_by(2)) {
            let (target, low) = (&mut target[k..], self.neg(pair[0]));
            let Some(high) = pair.get(1).map(|&c| self.neg(c)) else {
                return self.add_multiple(target, low, long);
            };
            self.add_multiple(target, low, &long[..1]);
            self.add_two_multiples(&mut target[1..], [(low, &long[1..]), (high, long)]);
            self.add_multiple(&mut target[last + 1..], high, &long[last..]);
        }
    }

    pub fn product_modulo(&self, a: &[Lanes], b: &[Lanes], modulus: &[Lanes]) -> Vec<Lanes> {
        let mut product = self.product(a, b);
        self.divide(&mut product, modulus);
        product
    }

    /// The monic greatest common divisor.
    pub fn gcd(&self, mut a: Vec<Lanes>, mut b: Vec<Lanes>) -> Vec<Lanes> {
        while !b.is_empty() {
            self.divide(&mut a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        self.monic(a)
    }

    pub fn square_free_part(&self, mut a: Vec<Lanes>) -> Vec<Lanes> {
        let repeated = self.gcd(a.clone(), self.derivative(&a));
        self.divide(&mut a, &repeated)
    }

    pub fn is_square_free(&self, a: &[Lanes]) -> bool {
        self.gcd(a.to_vec(), self.derivative(a)).len() == 1
    }

    /// The inverse of `a` modulo `modulus`, if they are coprime.
    pub fn inverse_modulo(&self, a: &[Lanes], modulus: &[Lanes]) -> Option<Vec<Lanes>> {
        // Each remainder is its cofactor times `a`.
        let mut remainders = [self.trimmed(a.to_vec()), modulus.to_vec()];
        let mut cofactors = [vec![self.one()], Vec::new()];
        while !remainders[1].is_empty() {
            let ([older, newer], [cofactor, next]) = (&mut remainders, &mut cofactors);
            let quotient = self.divide(older, newer);
            let length = cofactor.len().max((quotient.len() + next.len()).saturating_sub(1));
            cofactor.resize(length, Lanes::default());
            self.subtract_short_product(cofactor, &quotient, next);
            remainders.swap(0, 1);
            cofactors.swap(0, 1);
        }
        let ([gcd, _], [mut inverse, _]) = (remainders, cofactors);
        let &[unit] = gcd.as_slice() else { return None };
        self.scale(&mut inverse, self.inv(unit));
        Some(self.trimmed(inverse))
    }

    /// The monic recurrence of least order that these sequences of one length share, by Berlekamp
    /// and Massey's algorithm as Schmidt and Sidorenko extend it to several.
    pub fn recurrence(&self, sequences: &[Vec<Lanes>], control: &Control) -> Result<Vec<Lanes>> {
        let length = sequences.first().map_or(0, Vec::len);
        let reversed: Vec<Vec<_>> =
            sequences.iter().map(|s| s.iter().rev().copied().collect()).collect_vec();
        let (mut current, mut saved) = (vec![self.one()], Vec::new());
        // For each sequence: an earlier recurrence, the term after the one that it missed, and the
        // inverse of what it missed that by.
        let mut spares = vec![(Vec::new(), 0, self.one()); sequences.len()];
        for k in 0..length {
            control.check_every(k)?;
            for (reversed, (spare, since, inverse)) in reversed.iter().zip(&mut spares) {
                let order = current.len() - 1;
                let discrepancy = self.dot(&current, &reversed[length - 1 - k..]);
                if order > k || self.is_zero(discrepancy) {
                    continue;
                }
                let gap = k + 1 - *since;
                let needed = gap + spare.len().saturating_sub(1);
                if needed > order {
                    saved.clone_from(&current);
                }
                current.resize(order.max(needed) + 1, Lanes::default());
                self.add_multiple(
                    &mut current[gap..],
                    self.neg(self.mul(discrepancy, *inverse)),
                    spare,
                );
                if needed > order {
                    std::mem::swap(spare, &mut saved);
                    (*since, *inverse) = (k + 1, self.inv(discrepancy));
                }
            }
        }
        current.reverse();
        Ok(current)
    }

    /// The N with N/w = Σ `sequence[k]`/t^(k+1), where `w` is a recurrence of the sequence.
    pub fn numerator(&self, w: &[Lanes], sequence: &[Lanes]) -> Vec<Lanes> {
        (1..w.len()).map(|k| self.dot(&w[k..], sequence)).collect()
    }

    /// The [`numerator`](Self::numerator) of each sequence times `factor`, modulo `w`, which has the
    /// higher degree. That map's matrix is the Bézoutian (w(t)·f(z) - f(t)·w(z))/(t - z), each of
    /// whose rows follows from the one above.
    pub fn scaled_numerators(
        &self,
        w: &[Lanes],
        factor: &[Lanes],
        sequences: &[Vec<Lanes>],
        control: &Control,
    ) -> Result<Vec<Vec<Lanes>>> {
        let degree = w.len() - 1;
        let (mut factor, mut terms) =
            (factor.to_vec(), Vec::with_capacity(sequences.len() * degree));
        factor.resize(degree + 1, Lanes::default());
        sequences.iter().for_each(|sequence| terms.extend_from_slice(&sequence[..degree]));
        let mut numerators = vec![vec![Lanes::default(); degree]; sequences.len()];
        let (mut window, mut products) = (vec![Lanes::default(); 2 * degree], Vec::new());
        for k in (0..degree).rev() {
            control.check_every(k)?;
            let row = &mut window[k..k + degree];
            self.add_two_multiples(row, [(w[k + 1], &factor), (self.neg(factor[k + 1]), w)]);
            self.matrix_times(&terms, row, &mut products);
            numerators.iter_mut().zip(products.drain(..)).for_each(|(own, value)| own[k] = value);
        }
        Ok(numerators)
    }

    /// The monic polynomial whose roots have the power sums `sums[1..]`, by Newton's identities.
    pub fn with_power_sums(&self, sums: &[Lanes]) -> Vec<Lanes> {
        let degree = sums.len() - 1;
        let mut w = vec![self.one(); degree + 1];
        // With the factorials, one inversion gives every 1/k.
        let mut factorials = vec![self.one()];
        for k in 1..=degree {
            factorials.push(self.mul(factorials[k - 1], self.small(k as u32)));
        }
        let mut inverse = self.neg(self.inv(factorials[degree]));
        for k in (1..=degree).rev() {
            w[degree - k] = self.mul(inverse, factorials[k - 1]);
            inverse = self.mul(inverse, self.small(k as u32));
        }
        for k in (0..degree).rev() {
            w[k] = self.mul(w[k], self.dot(&w[k + 1..], &sums[1..]));
        }
        w
    }

    /// The inverse of [`numerator`](Self::numerator), to as many terms as the monic `w` has roots.
    pub fn series(&self, numerator: &[Lanes], w: &[Lanes]) -> Vec<Lanes> {
        let degree = w.len() - 1;
        let mut sums = Vec::with_capacity(degree);
        for k in (0..degree).rev() {
            sums.push(self.sub(numerator[k], self.dot(&w[k + 1..], &sums)));
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;

    #[test]
    fn planted_roots_are_recovered_from_their_power_sums() {
        let mut random = crate::control::Random::new(4, ());
        for field in Primes::field_on_each_isa() {
            let roots: Vec<_> = (0..9).map(|_| field.random(&mut random)).collect();
            let linear = |root: &Lanes| [field.neg(*root), field.one()];
            let w = roots.iter().fold(vec![field.one()], |w, r| field.product(&w, &linear(r)));
            let mut powers = vec![field.one(); 9];
            let mut sums = Vec::new();
            for _ in 0..24 {
                sums.push(field.dot(&powers, &[field.one(); 9]));
                powers = powers.iter().zip(&roots).map(|(&p, &r)| field.mul(p, r)).collect();
            }
            assert_eq!(field.series(&field.derivative(&w), &w), sums[..9]);
            assert_eq!(field.with_power_sums(&sums[..10]), w);
            assert_eq!(field.recurrence(&[sums.clone()], &Control::new()).unwrap(), w);
            // Three sequences need only a third as many terms beyond the order.
            let short = [(); 3].map(|()| {
                let numerator: Vec<_> = (0..9).map(|_| field.random(&mut random)).collect();
                let mut terms = field.series(&numerator, &w);
                (0..3).for_each(|k| terms.push(field.neg(field.dot(&w[..9], &terms[k..]))));
                terms
            });
            assert_eq!(field.recurrence(&short, &Control::new()).unwrap(), w);
            assert_eq!(field.numerator(&w, &sums), field.derivative(&w));
            assert_eq!(field.square_free_part(field.product(&w, &linear(&roots[0]))), w);
            let inverse = field.inverse_modulo(&sums, &w).unwrap();
            assert_eq!(field.product_modulo(&inverse, &sums, &w), [field.one()]);
            let scaled = field.scaled_numerators(&w, &inverse, &short, &Control::new()).unwrap();
            let naive = short.map(|s| field.product_modulo(&field.numerator(&w, &s), &inverse, &w));
            assert_eq!(scaled, naive);
            assert_eq!(field.inverse_modulo(&linear(&roots[1]), &w), None);
        }
    }
}
