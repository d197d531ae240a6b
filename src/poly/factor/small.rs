//! Polynomials modulo one small prime, and their factors. The engine's lanes do not serve here, since each prime has its own factors.

use malachite::Integer;
use malachite::base::num::arithmetic::traits::{Mod, ModInverse};
use malachite::integer_polynomial::IntegerPolynomial;

use crate::collecting::Collect;
use crate::control::Random;
use crate::{Control, Result};

/// Lowest degree first, with no zero last.
pub(super) type SmallPolynomial = Vec<u32>;

/// The degrees whose factors are looked for by one gcd.
const DEGREES_PER_GCD: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct SmallField {
    pub prime: u32,
    /// So many products fit in 32 bits; 0 if not one does.
    run: usize,
}

impl SmallField {
    pub fn new(prime: u32) -> Self {
        Self { prime, run: (u64::from(i32::MAX.unsigned_abs()) / u64::from(prime).pow(2)) as usize }
    }

    pub fn image(self, polynomial: &IntegerPolynomial) -> SmallPolynomial {
        let prime = Integer::from(self.prime);
        trimmed(
            polynomial
                .coefficients_asc()
                .iter()
                .map(|c| u32::try_from(&c.mod_op(&prime)).unwrap_or(0))
                .collect(),
        )
    }

    fn times(self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(self.prime)) as u32
    }

    fn minus(self, a: u32, b: u32) -> u32 {
        if a >= b { a - b } else { a + (self.prime - b) }
    }

    /// Over the length of the shorter.
    fn dot(self, a: &[u32], b: &[u32]) -> u32 {
        let sum: u64 = match self.run {
            0..16 => a.iter().zip(b).map(|(&x, &y)| u64::from(self.times(x, y))).sum(),
            // Both fit in 15 bits, which lets the compiler use its pairwise products.
            run => a
                .chunks(run)
                .zip(b.chunks(run))
                .map(|(a, b)| {
                    a.iter().zip(b).fold(0i32, |sum, (&x, &y)| {
                        sum.wrapping_add(i32::from(x as i16) * i32::from(y as i16))
                    }) as u64
                })
                .sum(),
        };
        (sum % u64::from(self.prime)) as u32
    }

    fn scaled(self, a: &[u32], factor: u32) -> SmallPolynomial {
        a.iter().map(|&c| self.times(c, factor)).collect()
    }

    fn inverse(self, value: u32) -> u32 {
        value.mod_inverse(self.prime).unwrap_or(0)
    }

    pub fn monic(self, a: SmallPolynomial) -> SmallPolynomial {
        a.last().map_or(Vec::new(), |&leading| self.scaled(&a, self.inverse(leading)))
    }

    fn difference(self, mut a: SmallPolynomial, b: &[u32]) -> SmallPolynomial {
        a.resize(a.len().max(b.len()), 0);
        a.iter_mut().zip(b).for_each(|(x, &y)| *x = self.minus(*x, y));
        trimmed(a)
    }

    pub fn product(self, a: &[u32], b: &[u32]) -> SmallPolynomial {
        let reversed = Vec::from_iter(b.iter().rev().copied());
        let coefficient = |k: usize| match (k + 1).checked_sub(b.len()) {
            Some(skipped) => self.dot(&a[skipped..], &reversed),
            None => self.dot(a, &reversed[b.len() - 1 - k..]),
        };
        trimmed((0..(a.len() + b.len()).saturating_sub(1)).map(coefficient).collect())
    }

    /// The quotient and the remainder, for a `b` that is not zero.
    pub fn divide(self, mut a: SmallPolynomial, b: &[u32]) -> (SmallPolynomial, SmallPolynomial) {
        let (degree, inverse) = (b.len() - 1, self.inverse(b[b.len() - 1]));
        let (reversed, mut quotient) = (
            Vec::from_iter(b[..degree].iter().rev().copied()),
            vec![0; a.len().saturating_sub(degree)],
        );
        for k in (0..quotient.len()).rev() {
            quotient[k] = self
                .times(self.minus(a[k + degree], self.dot(&quotient[k + 1..], &reversed)), inverse);
        }
        a.truncate(degree);
        if let (&[low, high], 16..) = (&quotient[..], self.run) {
            // Nearly every step of Euclid's has such a quotient.
            let (offset, mut before) = (2 * self.prime * self.prime, 0);
            a.iter_mut().zip(b).for_each(|(entry, &own)| {
                *entry = (*entry + offset - low * own - high * std::mem::replace(&mut before, own))
                    % self.prime
            });
        } else {
            a.iter_mut().zip((0..degree).rev()).for_each(|(entry, part)| {
                *entry = self.minus(*entry, self.dot(&quotient, &reversed[part..]))
            });
        }
        (quotient, trimmed(a))
    }

    fn product_modulo(self, a: &[u32], b: &[u32], modulus: &[u32]) -> SmallPolynomial {
        self.divide(self.product(a, b), modulus).1
    }

    fn power_modulo(self, base: &[u32], exponent: u32, modulus: &[u32]) -> SmallPolynomial {
        (0..exponent.ilog2()).rev().fold(self.divide(base.to_vec(), modulus).1, |power, bit| {
            let square = self.product_modulo(&power, &power, modulus);
            if exponent >> bit & 1 == 1 {
                self.product_modulo(&square, base, modulus)
            } else {
                square
            }
        })
    }

    /// It is monic.
    pub fn gcd(self, mut a: SmallPolynomial, mut b: SmallPolynomial) -> SmallPolynomial {
        while !b.is_empty() {
            (a, b) = (b.clone(), self.divide(a, &b).1);
        }
        self.monic(a)
    }

    /// s and t with s·a + t·b = 1, for coprime a and b, each of lower degree than the other polynomial.
    pub fn cofactors(self, a: &[u32], b: &[u32]) -> [SmallPolynomial; 2] {
        let ([mut older, mut newer], [mut own, mut next]) =
            ([a.to_vec(), b.to_vec()], [vec![1], Vec::new()]);
        while !newer.is_empty() {
            let (quotient, remainder) = self.divide(older, &newer);
            (older, newer, own, next) = (
                newer,
                remainder,
                next.clone(),
                self.difference(own, &self.product(&quotient, &next)),
            );
        }
        let own = self.scaled(&own, self.inverse(older[0]));
        let other = self.divide(self.difference(vec![1], &self.product(&own, a)), b).0;
        [own, other]
    }

    /// The rows of the matrix that raises to the power p modulo a monic polynomial.
    fn frobenius(self, modulus: &[u32], control: &Control) -> Result<Vec<Vec<u32>>> {
        let (degree, step) = (modulus.len() - 1, self.power_modulo(&[0, 1], self.prime, modulus));
        let (mut rows, mut power) = (vec![vec![0; degree]; degree], vec![1]);
        for column in 0..degree {
            control.check_every(column)?;
            rows.iter_mut().zip(&power).for_each(|(row, &entry)| row[column] = entry);
            power = match self.prime as usize {
                shift if shift < degree => self.divide([vec![0; shift], power].concat(), modulus).1,
                _ => self.product_modulo(&power, &step, modulus),
            };
        }
        Ok(rows)
    }

    fn raised(self, frobenius: &[Vec<u32>], a: &[u32]) -> SmallPolynomial {
        trimmed(frobenius.iter().map(|row| self.dot(row, a)).collect())
    }

    /// For each degree, the product of the irreducible factors of that degree of a monic, square-free polynomial.
    pub fn by_degrees(
        self,
        mut rest: SmallPolynomial,
        control: &Control,
    ) -> Result<Vec<(SmallPolynomial, usize)>> {
        let (frobenius, mut power, mut parts, mut done) =
            (self.frobenius(&rest, control)?, vec![0, 1], Vec::new(), 0);
        while 2 * (done + 1) < rest.len() {
            control.check()?;
            let (mut tests, mut all) = (Vec::new(), vec![1]);
            for degree in (done + 1..=(rest.len() - 1) / 2).take(DEGREES_PER_GCD) {
                power = self.raised(&frobenius, &power);
                let test = self.divide(self.difference(power.clone(), &[0, 1]), &rest).1;
                (all, done) = (self.product_modulo(&all, &test, &rest), degree);
                tests.push((test, degree));
            }
            let mut found = self.gcd(rest.clone(), all);
            rest = self.divide(rest, &found).0;
            for (test, degree) in tests {
                let part = self.gcd(found.clone(), test);
                found = self.divide(found, &part).0;
                parts.extend((part.len() > 1).then_some((part, degree)));
            }
        }
        parts.extend((rest.len() > 1).then(|| (rest.clone(), rest.len() - 1)));
        Ok(parts)
    }

    /// Adds the factors of a product of irreducible ones of `degree`. The trace of a random element is a number modulo
    /// each, and they fall into those where that is a square and the others.
    pub fn split(
        self,
        whole: SmallPolynomial,
        degree: usize,
        random: &mut Random,
        factors: &mut Vec<SmallPolynomial>,
        control: &Control,
    ) -> Result<()> {
        let frobenius =
            if whole.len() - 1 > degree { self.frobenius(&whole, control)? } else { Vec::new() };
        let mut pending = vec![whole];
        while pending.iter().any(|part| part.len() - 1 > degree) {
            control.check()?;
            let mut conjugate =
                trimmed((0..frobenius.len()).map(|_| random.u32(0..self.prime)).collect());
            let mut trace = Vec::new();
            for _ in 0..degree {
                (trace, conjugate) =
                    (self.difference(trace, &conjugate), self.raised(&frobenius, &conjugate));
            }
            let halves = |part: SmallPolynomial| {
                let squares = self.gcd(
                    part.clone(),
                    self.difference(
                        self.power_modulo(
                            &self.divide(trace.clone(), &part).1,
                            self.prime / 2,
                            &part,
                        ),
                        &[1],
                    ),
                );
                [self.divide(part, &squares).0, squares]
            };
            factors.extend(pending.extract_if(.., |part| part.len() - 1 == degree));
            pending =
                pending.into_iter().flat_map(halves).filter(|part| part.len() > 1).collect_vec();
        }
        factors.append(&mut pending);
        Ok(())
    }
}

fn trimmed(mut a: SmallPolynomial) -> SmallPolynomial {
    while a.pop_if(|last| *last == 0).is_some() {}
    a
}
