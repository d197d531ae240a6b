//! Rational powers as unknowns of a polynomial, each with a range.

use std::collections::{BTreeMap, HashMap};

use malachite::base::num::arithmetic::traits::{Floor, FloorRoot, Height, Pow};
use malachite::{Natural, Rational};

use crate::collecting::Collect;
use crate::expr::Term;
use crate::order::Monomial;
use crate::{Bounds, Polynomial, limits};

/// The range of a power is rounded outward to this many bits of its root, if the numbers on the way
/// have no more than [`MAX_BITS`].
const ROOT_BITS: u64 = 40;
const MAX_BITS: u64 = 1 << 16;

/// A base and its exponent.
pub(super) type Factor = (usize, Rational);

/// Each is a base, or a power of one that no monomial can hold. A monomial that is made here has one
/// factor for each base, so like terms meet.
#[derive(Default)]
pub(super) struct Unknowns {
    pub ranges: Vec<Bounds>,
    /// Only a base that is above zero takes an exponent that is not natural.
    pub is_positive: Vec<bool>,
    powers: Vec<Option<Factor>>,
    known: HashMap<Factor, usize>,
}

impl Unknowns {
    pub fn add_base(&mut self, range: Bounds, is_positive: bool) -> usize {
        self.ranges.push(range);
        self.is_positive.push(is_positive);
        self.powers.push(None);
        self.ranges.len() - 1
    }

    pub fn factors(&self, monomial: &Monomial) -> Vec<Factor> {
        let factor =
            |(i, exponent): (usize, u32)| self.powers[i].clone().unwrap_or((i, exponent.into()));
        monomial.powers().map(factor).collect_vec()
    }

    pub fn product(&mut self, factors: impl IntoIterator<Item = Factor>) -> Monomial {
        let mut exponents = BTreeMap::<usize, Rational>::new();
        factors
            .into_iter()
            .for_each(|(base, exponent)| *exponents.entry(base).or_default() += exponent);
        exponents.into_iter().fold(Monomial::default(), |all, factor| &all * &self.power(factor))
    }

    /// `monomial` times one more factor.
    pub fn raised(&mut self, monomial: &Monomial, base: usize, by: i32) -> Monomial {
        self.product(self.factors(monomial).into_iter().chain([(base, by.into())]))
    }

    /// The terms of `polynomial` times one term.
    pub fn multiple(
        &mut self,
        polynomial: &Polynomial,
        monomial: &Monomial,
        coefficient: &Rational,
    ) -> Vec<Term> {
        let mut times = |own: &Monomial| match own.is_one() {
            true => monomial.clone(),
            false => self.product([self.factors(own), self.factors(monomial)].concat()),
        };
        polynomial.terms().map(|(own, c)| (times(own), c * coefficient)).collect_vec()
    }

    fn power(&mut self, factor: Factor) -> Monomial {
        let (base, exponent) = (factor.0, &factor.1);
        // Nested roots multiply exponents, far past what the test for polynomials expects.
        if let Ok(natural) = u32::try_from(exponent)
            && limits::DEGREE.check(natural).is_ok()
        {
            return Monomial::power(base, natural);
        }
        if !self.known.contains_key(&factor) {
            let is_positive = self.is_positive[base];
            let range = if is_positive {
                range_of_power(&self.ranges[base], exponent)
            } else {
                Bounds::free()
            };
            let unknown = self.add_base(range, is_positive);
            self.powers[unknown] = Some(factor.clone());
            self.known.insert(factor.clone(), unknown);
        }
        Monomial::power(self.known[&factor], 1)
    }
}

/// The range of a power of a positive number in `range`.
fn range_of_power(range: &Bounds, exponent: &Rational) -> Bounds {
    let [at_lower, at_upper] = [range.lower(), range.upper()]
        .map(|end| enclose_power(end.filter(|end| **end > 0)?, exponent));
    let (least, most) = if *exponent > 0 { (at_lower, at_upper) } else { (at_upper, at_lower) };
    Bounds {
        lower: Some(least.map(|ends| ends.0).unwrap_or_default()),
        upper: most.map(|ends| ends.1),
    }
}

/// Fractions below and above a power of a positive number, unless they would be too long.
fn enclose_power(number: &Rational, exponent: &Rational) -> Option<(Rational, Rational)> {
    let [p, q] =
        [exponent.numerator_ref(), exponent.denominator_ref()].map(|n| u16::try_from(n).ok());
    let (p, q) = (i64::from(p?), u64::from(q?));
    if number.height_significant_bits() * p.unsigned_abs() + ROOT_BITS * q > MAX_BITS {
        return None;
    }
    let whole = number.pow(if *exponent < 0 { -p } else { p });
    if q == 1 {
        return Some((whole.clone(), whole));
    }
    let scaled = &whole << (ROOT_BITS * q);
    let root = Natural::try_from((&scaled).floor()).ok()?.floor_root(q);
    let is_exact = (&root).pow(q) == scaled;
    let below = Rational::from(root);
    let above = &below + Rational::from(u32::from(!is_exact));
    Some((below >> ROOT_BITS, above >> ROOT_BITS))
}
