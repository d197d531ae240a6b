//! Buchberger's algorithm over the integers. It is far slower than F4 modulo primes, but all that
//! it holds at any moment is known to lie in the ideal.

use std::cmp::Ordering;

use malachite::base::num::arithmetic::traits::{DivExact, DivExactAssign, DivisibleBy, Gcd};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

use super::monomials::{Id, Monomials};
use super::pairs::{CriticalPair, CriticalPairs, Lead};
use super::{Ideal, staircase};
use crate::collecting::Collect;
use crate::order::{Monomial, Order};
use crate::poly::arithmetic::signed_numerator;
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Result, Stage, limits};

/// The steps that one term takes to be looked up, compared and allocated.
const STEPS_PER_TERM: u64 = 40;

/// Terms with integer coefficients, largest first.
type Terms = Vec<(Id, Integer)>;

/// Elements of an ideal, on their way to being a Gröbner basis.
pub(super) struct Buchberger<'a> {
    control: &'a Control,
    variables: usize,
    table: Monomials,
    /// Primitive and not zero.
    elements: Vec<Terms>,
    pairs: CriticalPairs,
    /// The pairs of one degree that are still to be reduced, last first, and that degree.
    batch: (u32, Vec<CriticalPair>),
}

impl<'a> Buchberger<'a> {
    /// The reduced Gröbner basis.
    pub fn basis(ideal: &'a Ideal, order: Order) -> Result<Self> {
        Self::run(ideal, order, None)
    }

    /// Generators with few enough standard monomials to show that the ideal has at most `count`
    /// roots with multiplicity, if it has. That spares the many pairs that reduce to zero at the end.
    pub fn bounding(ideal: &'a Ideal, count: usize) -> Result<Option<Self>> {
        let basis = Self::run(ideal, Order::Grevlex, Some(count))?;
        Ok(staircase::count(&basis.leading_monomials(), ideal.variables, count).map(|_| basis))
    }

    /// Works on the homogenised generators, degree by degree. What it holds then depends on the
    /// ideal alone, whereas an affine run meets numbers far larger than any in its result.
    fn run(ideal: &'a Ideal, order: Order, enough: Option<usize>) -> Result<Self> {
        ideal.check_limits()?;
        let (count, control) = (ideal.variables, &ideal.control);
        let mut affine = Self::empty(count, order, control);
        let mut generators = ideal.generators.clone();
        generators.arrange_by_key(|generator| (generator.degree(), generator.terms().len()));
        // In the other orders, a last variable that homogenises changes no leading monomial.
        if order == Order::GradedLex {
            generators.iter().try_for_each(|generator| affine.adjoin(generator))?;
            while affine.advance()? {}
            return Ok(affine);
        }
        let mut forms = Self::empty(count + 1, order, control);
        generators.iter().try_for_each(|generator| forms.adjoin(&homogenized(generator, count)))?;
        let plain = |monomial: &Monomial| monomial.restricted(|i| i < count);
        loop {
            let leading: Vec<_> = forms.leading_monomials().iter().map(plain).collect();
            // The ideal is the whole ring if it has no standard monomial.
            if staircase::count(&leading, count, enough.unwrap_or(0)).is_some()
                || !forms.advance()?
            {
                break;
            }
        }
        affine.dehomogenize(&forms)?;
        Ok(affine)
    }

    /// Takes those of `forms` whose leading monomials stay minimal when the last variable is 1.
    fn dehomogenize(&mut self, forms: &Self) -> Result<()> {
        let plain = |table: &mut Monomials, monomial: Id| {
            table.insert(&forms.table.get(monomial).restricted(|i| i + 1 < forms.variables))
        };
        let leads = forms.pairs.minimal.iter();
        let mut leads: Vec<_> =
            leads.map(|l| (plain(&mut self.table, l.monomial), l.polynomial)).collect();
        leads.arrange_by(|a, b| self.table.compare(a.0, b.0));
        for (monomial, element) in leads {
            if !self.pairs.minimal.iter().any(|old| self.table.divides(old.monomial, monomial)) {
                let terms = forms.elements[element as usize].iter();
                let terms =
                    terms.map(|(m, c)| (plain(&mut self.table, *m), c.clone())).collect_vec();
                self.insert(terms, 0)?;
            }
        }
        Ok(())
    }

    fn empty(variables: usize, order: Order, control: &'a Control) -> Self {
        Self {
            control,
            variables,
            table: Monomials::new(variables, order),
            elements: Vec::new(),
            pairs: CriticalPairs::default(),
            batch: Default::default(),
        }
    }

    fn adjoin(&mut self, generator: &Polynomial) -> Result<()> {
        let terms = self.terms_of(generator);
        self.insert(terms, generator.degree())
    }

    /// The minimal ones among the leading monomials, smallest first.
    pub fn leading_monomials(&self) -> Vec<Monomial> {
        self.minimal().iter().map(|lead| self.table.get(lead.monomial)).collect()
    }

    /// The monic, reduced elements that have those leading monomials.
    pub fn polynomials(&self) -> Vec<Polynomial> {
        let monic = |lead: &Lead| {
            let terms = &self.elements[lead.polynomial as usize];
            self.polynomial_of(terms, &Rational::from(&terms[0].1))
        };
        self.minimal().iter().map(monic).collect_vec()
    }

    /// A polynomial congruent to `polynomial` that no element reduces. Horner's rule in the last
    /// variable keeps a high power from spreading over all the monomials below it.
    pub fn remainder(&mut self, polynomial: &Polynomial) -> Result<Polynomial> {
        let last = polynomial.variable_count().saturating_sub(1);
        let mut coefficients = vec![Vec::new(); polynomial.degree_in(last) as usize + 1];
        for (monomial, value) in polynomial.terms() {
            let term = (monomial.restricted(|i| i != last), value.clone());
            coefficients[monomial.exponent(last) as usize].push(term);
        }
        let mut sum = Polynomial::default();
        for coefficient in coefficients.into_iter().rev() {
            sum = sum * Polynomial::variable(last) + Polynomial::from_terms(coefficient);
            let mut terms = self.terms_of(&sum);
            let Some((leading, value)) = terms.first() else { continue };
            let scale = Rational::from(value) / sum.coefficient(&self.table.get(*leading));
            let scale = scale * self.reduce(&mut terms, 0)?;
            self.control.spend(gcd_steps(&terms))?;
            sum = self.polynomial_of(&terms, &scale);
        }
        Ok(sum)
    }

    /// Reduces pairs until one gives a new element; false if there is none left.
    fn advance(&mut self) -> Result<bool> {
        let known = self.elements.len();
        while self.elements.len() == known {
            if self.pairs.minimal.iter().any(|lead| self.table.degree(lead.monomial) == 0) {
                return Ok(false);
            }
            let Some(CriticalPair { lcm, members }) = self.batch.1.pop() else {
                let Some(mut batch) = self.pairs.select(&self.table) else { return Ok(false) };
                batch.1.arrange_by(|a, b| self.table.compare(b.lcm, a.lcm));
                self.batch = batch;
                self.control.report(Stage::Proof, known as u64, None);
                continue;
            };
            let shift = self.table.quotient(lcm, members[0].monomial);
            let first = self.elements[members[0].polynomial as usize].iter();
            let mut terms =
                first.map(|(m, c)| (self.table.product(*m, shift), c.clone())).collect_vec();
            self.cancel(&mut terms, 0, members[1])?;
            self.insert(terms, self.batch.0)?;
        }
        Ok(true)
    }

    /// Adds what is left of `terms` after reduction, and reduces the other elements by it. That
    /// keeps their coefficients near those of the final basis.
    fn insert(&mut self, mut terms: Terms, sugar: u32) -> Result<()> {
        self.reduce(&mut terms, 0)?;
        let Some(&(monomial, _)) = terms.first() else { return Ok(()) };
        let degree = terms.iter().map(|term| self.table.degree(term.0)).fold(sugar, u32::max);
        let excess = degree - self.table.degree(monomial);
        let lead = Lead { monomial, polynomial: self.elements.len() as u32, excess };
        self.pairs.insert(lead, &mut self.table);
        self.elements.push(terms);
        for older in self.minimal() {
            let element = &mut self.elements[older.polynomial as usize];
            if element[1..].iter().any(|term| self.table.divides(monomial, term.0)) {
                let mut terms = element.clone();
                self.reduce(&mut terms, 1)?;
                self.elements[older.polynomial as usize] = terms;
            }
        }
        Ok(())
    }

    /// Reduces the terms from `position` on, and leaves them primitive. They are then congruent to
    /// the old ones times the factor that is returned.
    fn reduce(&mut self, terms: &mut Terms, mut position: usize) -> Result<Rational> {
        let (mut factor, mut growth) = (Rational::ONE, Natural::ONE);
        let mut patience = 2 * words(terms);
        while let Some(&(monomial, _)) = terms.get(position) {
            // This keeps every sum of exponents within 32 bits.
            limits::INTERMEDIATE_DEGREE.check(self.table.degree(monomial))?;
            let divides = |lead: &&Lead| self.table.divides(lead.monomial, monomial);
            let length = |lead: &&Lead| self.elements[lead.polynomial as usize].len();
            let Some(&lead) = self.pairs.minimal.iter().filter(divides).min_by_key(length) else {
                position += 1;
                continue;
            };
            growth *= self.cancel(terms, position, lead)?;
            // The content costs many products, so it is removed only when the numbers have doubled.
            if growth.significant_bits() > 64 * patience {
                let content = self.remove_content(terms)?;
                factor *=
                    Rational::from_naturals(std::mem::replace(&mut growth, Natural::ONE), content);
                patience = 2 * words(terms);
            }
        }
        Ok(factor * Rational::from_naturals(growth, self.remove_content(terms)?))
    }

    /// Cancels one term against a multiple of `lead`'s element. Returns the positive number that
    /// the terms had to be multiplied by.
    fn cancel(&mut self, terms: &mut Terms, position: usize, lead: Lead) -> Result<Natural> {
        let reducer = &self.elements[lead.polynomial as usize];
        let ((monomial, value), leading) = (&terms[position], &reducer[0].1);
        let common = value.unsigned_abs_ref().gcd(leading.unsigned_abs_ref());
        let scale = Integer::from(leading.unsigned_abs_ref().div_exact(&common));
        let multiplier = value.div_exact(Integer::from_sign_and_abs(*leading < 0, common));
        let shift = self.table.quotient(*monomial, lead.monomial);

        let size = |x: &Integer| x.significant_bits().div_ceil(64);
        let own = if scale == 1 { 10 } else { product_steps(words(terms), size(&scale)) };
        let other = product_steps(words(reducer), size(&multiplier));
        let gcd = 4 * product_steps(size(value), size(leading));
        self.control.spend(own * terms.len() as u64 + other * reducer.len() as u64 + gcd)?;

        if scale != 1 {
            terms.iter_mut().for_each(|term| term.1 *= &scale);
        }
        let mut rest = terms.split_off(position).into_iter().skip(1).peekable();
        for (monomial, value) in &reducer[1..] {
            let (monomial, mut sum) = (self.table.product(*monomial, shift), value * &multiplier);
            while let Some(term) =
                rest.next_if(|term| self.table.compare(term.0, monomial) != Ordering::Less)
            {
                if term.0 == monomial {
                    sum += term.1;
                    break;
                }
                terms.push(term);
            }
            terms.extend((sum != 0).then_some((monomial, sum)));
        }
        terms.extend(rest);
        Ok(scale.unsigned_abs_ref().clone())
    }

    fn remove_content(&self, terms: &mut Terms) -> Result<Natural> {
        let steps = product_steps(words(terms), words(terms));
        let mut content = Natural::ZERO;
        for value in terms.iter().map(|term| term.1.unsigned_abs_ref()) {
            if content == 1 {
                return Ok(content);
            }
            self.control.spend(steps)?;
            if !value.divisible_by(&content) {
                self.control.spend(4 * steps)?;
                content = content.gcd(value);
            }
        }
        let divisor = Integer::from(&content);
        terms.iter_mut().for_each(|term| term.1.div_exact_assign(&divisor));
        Ok(content.max(Natural::ONE))
    }

    fn minimal(&self) -> Vec<Lead> {
        let mut leads = self.pairs.minimal.clone();
        leads.arrange_by(|a, b| self.table.compare(a.monomial, b.monomial));
        leads
    }

    /// The terms of the primitive multiple.
    fn terms_of(&mut self, polynomial: &Polynomial) -> Terms {
        let mut terms: Terms = polynomial
            .primitive()
            .terms()
            .map(|(m, c)| (self.table.insert(m), signed_numerator(c)))
            .collect_vec();
        terms.arrange_by(|a, b| self.table.compare(b.0, a.0));
        terms
    }

    fn polynomial_of(&self, terms: &Terms, divisor: &Rational) -> Polynomial {
        let term = |(m, c): &(Id, Integer)| (self.table.get(*m), Rational::from(c) / divisor);
        Polynomial::from_terms(terms.iter().map(term))
    }
}

/// The 64-bit words of a typical coefficient.
fn words(terms: &Terms) -> u64 {
    let bits: u64 = terms.iter().map(|term| term.1.significant_bits()).sum();
    bits / (64 * terms.len().max(1) as u64) + 1
}

/// The steps to multiply numbers of these many words. Past 32 words, Karatsuba's method and its
/// successors take about the power 3/2.
fn product_steps(a: u64, b: u64) -> u64 {
    let (short, long) = (a.min(b), a.max(b));
    STEPS_PER_TERM + long * short.min((32 * short).isqrt())
}

/// The steps to put each coefficient in lowest terms, and to clear the denominators again.
fn gcd_steps(terms: &Terms) -> u64 {
    12 * terms.len() as u64 * product_steps(words(terms), words(terms))
}

/// `polynomial` as a form, with one more variable.
pub(super) fn homogenized(polynomial: &Polynomial, variable: usize) -> Polynomial {
    let power = |m: &Monomial| Monomial::power(variable, polynomial.degree() - m.degree());
    Polynomial::from_terms(polynomial.terms().map(|(m, c)| (m * &power(m), c.clone())))
}
