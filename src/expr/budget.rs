//! Arithmetic that counts its cost first, so that a short text cannot ask for a long computation.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use malachite::base::num::arithmetic::traits::{NegAssign, Pow, Reciprocal};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Natural, Rational};

use crate::collecting::Collect;
use crate::order::Monomial;
use crate::poly::arithmetic::try_power;
use crate::sorting::Arrange;
use crate::{Error, Polynomial, Result, limits};
use std::sync::LazyLock;

pub(crate) type Term = (Monomial, Rational);

/// A token may cause this many steps for free, so text that needs no expanding is never refused.
const FREE_STEPS: u64 = 64;

/// The steps to form one product of small terms and to find its like term.
const PAIR_STEPS: u64 = 24;

/// What reading one text has used of [`limits::TERMS`] and [`limits::WORK`].
#[derive(Default)]
pub(crate) struct Budget {
    terms: usize,
    steps: u64,
}

impl Budget {
    /// Pays for a number that may be far longer than its text of this `length`: `1e99999`.
    pub fn number(&mut self, value: &Rational, length: usize) -> Result<()> {
        self.spend_beyond(FREE_STEPS + length as u64, creation_cost(value))
    }

    /// The quotient of two numbers.
    pub fn divide(&mut self, above: Rational, below: Rational) -> Result<Rational> {
        if below == 0 {
            return Err(Error::DivisionByZero);
        }
        let factor = below.reciprocal();
        self.spend_beyond(FREE_STEPS, cost(&above, &factor))?;
        let quotient = above * factor;
        check_digits(&quotient).map(|()| quotient)
    }

    /// Pays for a copy of a number.
    pub fn copy(&mut self, value: &Rational) -> Result<()> {
        self.spend_beyond(FREE_STEPS / 4, 2 * words(value))
    }

    /// Pays for copies of a value.
    pub(super) fn copies(&mut self, value: &Polynomial, count: u64) -> Result<()> {
        let steps: u64 = value.terms().map(|(m, c)| 4 + length(m) + 2 * words(c)).sum();
        self.spend_beyond(0, steps.saturating_sub(FREE_STEPS).saturating_mul(count))
    }

    /// A copy of a named value, which may be far longer than its name.
    pub fn copy_of(&mut self, value: &Polynomial) -> Result<Polynomial> {
        self.copies(value, 1).map(|()| value.clone())
    }

    /// Pays for a root of a number.
    pub(super) fn root(&mut self, value: &Rational) -> Result<()> {
        self.spend_beyond(FREE_STEPS, 8 * creation_cost(value))
    }

    pub fn times_number(&mut self, product: &mut Rational, factor: Rational) -> Result<()> {
        if *product == 1u32 {
            *product = factor;
            return Ok(());
        }
        self.spend_beyond(FREE_STEPS, cost(product, &factor))?;
        *product *= factor;
        check_digits(product)
    }

    pub fn times_monomial(&mut self, product: &mut Monomial, factor: Monomial) -> Result<()> {
        if product.is_one() {
            *product = factor;
        } else if !factor.is_one() {
            self.spend_beyond(FREE_STEPS, 4 + length(product) + length(&factor))?;
            *product = &*product * &factor;
        }
        Ok(())
    }

    /// The sum of polynomials that have been counted as terms already.
    pub fn total(&mut self, summands: Vec<Polynomial>) -> Result<Polynomial> {
        let terms = summands.into_iter().flat_map(|summand| summand.terms).collect_vec();
        self.spend_beyond(FREE_STEPS, terms.iter().map(|term| 4 * length(&term.0)).sum())?;
        self.sum(terms)
    }

    pub fn negate(&mut self, terms: &mut [Term]) -> Result<()> {
        terms.iter_mut().for_each(|term| term.1.neg_assign());
        self.spend_beyond(FREE_STEPS, terms.len() as u64)
    }

    pub fn subtract(&mut self, a: Polynomial, b: Polynomial) -> Result<Polynomial> {
        self.total(vec![a, -b])
    }

    pub fn gather_term(&mut self, terms: &mut Vec<Term>, term: Term) -> Result<()> {
        self.terms += 1;
        limits::TERMS.check(self.terms)?;
        self.spend_beyond(FREE_STEPS, 4 * length(&term.0))?;
        terms.push(term);
        Ok(())
    }

    /// Appends the terms of `summand` to those of a sum.
    pub fn gather(&mut self, terms: &mut Vec<Term>, summand: Polynomial) -> Result<()> {
        self.terms += summand.terms.len();
        limits::TERMS.check(self.terms)?;
        self.spend_beyond(FREE_STEPS, summand.terms().map(|term| 4 * length(term.0)).sum())?;
        if terms.is_empty() {
            *terms = summand.terms;
        } else {
            terms.extend(summand.terms);
        }
        Ok(())
    }

    pub fn sum(&mut self, mut terms: Vec<Term>) -> Result<Polynomial> {
        terms.arrange_by(|a, b| b.0.cmp(&a.0));
        let mut outcome = Ok(());
        terms.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike && outcome.is_ok() {
                outcome = self.add(&mut kept.1, &next.1, FREE_STEPS);
            }
            alike
        });
        terms.retain(|term| term.1 != 0);
        outcome.map(|()| Polynomial { terms })
    }

    pub fn multiply(&mut self, a: Polynomial, b: Polynomial) -> Result<Polynomial> {
        limits::DEGREE.check(a.degree() + b.degree())?;
        match (a.terms.as_slice(), b.terms.as_slice()) {
            (_, [(monomial, factor)]) if monomial.is_one() && *factor == 1u32 => Ok(a),
            (_, [(monomial, factor)]) if monomial.is_one() && *factor == -1 => {
                let mut a = a;
                self.negate(&mut a.terms).map(|()| a)
            }
            ([_], [term]) => self.scale(a, term, FREE_STEPS),
            (_, [term]) => self.scale(a, term, 0),
            ([term], _) => self.scale(b, term, 0),
            _ => self.expand(&a, &b),
        }
    }

    /// `base` to a power, which is negative only if `base` is constant.
    pub(super) fn power(&mut self, base: &Polynomial, exponent: i64) -> Result<Polynomial> {
        let count = exponent.unsigned_abs();
        limits::DEGREE.check(count.saturating_mul(base.degree().into()))?;
        if let Some(variable) = base.as_variable() {
            let monomial = Monomial::power(variable, count as u32);
            return Ok(Polynomial { terms: vec![(monomial, Rational::ONE)] });
        }
        match base.terms.as_slice() {
            _ if exponent == 1 => self.copy_of(base),
            [] if exponent < 0 => Err(Error::DivisionByZero),
            [] => Ok(Polynomial::default()),
            [(monomial, coefficient)] => {
                let bits =
                    bits(coefficient.numerator_ref()).max(bits(coefficient.denominator_ref()));
                // A digit holds less than four bits, so this refuses only what is too long.
                limits::DIGITS.check((bits - 1).saturating_mul(count) / 4)?;
                let value = coefficient.pow(exponent);
                check_digits(&value)?;
                self.spend_beyond(FREE_STEPS, creation_cost(&value))?;
                let powers = monomial.powers().map(|(i, e)| Monomial::power(i, e * count as u32));
                self.spend_beyond(FREE_STEPS, length(monomial).pow(2) / 2)?;
                let monomial = powers.fold(Monomial::default(), |all, power| &all * &power);
                Ok(Polynomial { terms: vec![(monomial, value)] })
            }
            // These powers have few terms, so squaring forms the fewest pairs.
            terms if count > 3 && (terms.len() == 2 || base.occurring().len() == 1) => {
                try_power(base, count as u32, || Polynomial::constant(1), |a, b| self.expand(a, b))
            }
            // In several variables, one factor at a time forms fewer.
            _ => (0..count).try_fold(Polynomial::constant(1), |power, _| self.expand(&power, base)),
        }
    }

    fn scale(&mut self, mut a: Polynomial, by: &Term, free: u64) -> Result<Polynomial> {
        for (monomial, coefficient) in &mut a.terms {
            let arithmetic = if by.1 == 1 { 0 } else { cost(coefficient, &by.1) };
            self.spend_beyond(free, 4 + length(monomial) + length(&by.0) + arithmetic)?;
            if !by.0.is_one() {
                *monomial = &*monomial * &by.0;
            }
            if *coefficient == 1 {
                coefficient.clone_from(&by.1);
            } else if by.1 != 1 {
                *coefficient *= &by.1;
                check_digits(coefficient)?;
            }
        }
        Ok(a)
    }

    fn expand(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        let pairs = a.terms.len() as u64 * b.terms.len() as u64;
        self.spend_beyond(0, pairs * PAIR_STEPS)?;
        let mut terms = HashMap::new();
        for (left, right) in b.terms().flat_map(|right| a.terms().map(move |left| (left, right))) {
            self.spend_beyond(0, 2 * (length(left.0) + length(right.0)) + cost(left.1, right.1))?;
            let coefficient = left.1 * right.1;
            check_digits(&coefficient)?;
            match terms.entry(left.0 * right.0) {
                Entry::Occupied(mut like) => self.add(like.get_mut(), &coefficient, 0)?,
                Entry::Vacant(place) => {
                    // A new term has to be stored and sorted.
                    self.spend_beyond(0, 2 * PAIR_STEPS + 8 * length(place.key()))?;
                    place.insert(coefficient);
                }
            }
        }
        Ok(Polynomial::from_terms(terms))
    }

    fn add(&mut self, sum: &mut Rational, summand: &Rational, free: u64) -> Result<()> {
        self.spend_beyond(free, cost(sum, summand))?;
        *sum += summand;
        check_digits(sum)
    }

    fn spend_beyond(&mut self, free: u64, steps: u64) -> Result<()> {
        self.steps = self.steps.saturating_add(steps.saturating_sub(free));
        limits::WORK.check(self.steps)
    }
}

/// The steps to add or multiply two numbers. Fractions take greatest common divisors.
fn cost(a: &Rational, b: &Rational) -> u64 {
    let (short, long) = (words(a).min(words(b)), words(a).max(words(b)));
    if *a.denominator_ref() == 1u32 && *b.denominator_ref() == 1u32 {
        long * (1 + short.isqrt()) / 2 + short
    } else {
        4 * long * short.isqrt() + 16 * short
    }
}

fn creation_cost(value: &Rational) -> u64 {
    cost(value, value) + 2 * words(value)
}

fn bits(number: &Natural) -> u64 {
    number.significant_bits()
}

fn words(number: &Rational) -> u64 {
    1 + (bits(number.numerator_ref()) + bits(number.denominator_ref())) / 64
}

/// How many variables occur.
fn length(monomial: &Monomial) -> u64 {
    monomial.powers().count() as u64
}

pub(crate) fn check_digits(value: &Rational) -> Result<()> {
    static TOO_LONG: LazyLock<Natural> =
        LazyLock::new(|| Natural::from(10u32).pow(limits::DIGITS.maximum()));
    let largest = value.numerator_ref().max(value.denominator_ref());
    // A digit holds more than three bits.
    if largest.significant_bits() > 3 * limits::DIGITS.maximum() && *largest >= *TOO_LONG {
        return Err(Error::Limit(limits::DIGITS));
    }
    Ok(())
}
