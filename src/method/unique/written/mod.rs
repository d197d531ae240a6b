//! Proofs that a problem's expressions are monotone as they were written, which their lifted
//! polynomials never are. `docs/expressions.md` has the argument.
//!
//! Each power in the Jacobian that is no polynomial becomes an unknown with a range, and the test
//! for polynomials does the rest.

mod calculus;
mod powers;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use malachite::base::num::arithmetic::traits::{Floor, FloorRoot, Height, Pow, Sign};
use malachite::base::num::basic::traits::One;
use malachite::{Natural, Rational};

use self::calculus::{Base, Calculus, Gradient, Kink};
use self::powers::{PowerSum, times_power};
use super::jacobian::Jacobian;
use super::monotone;
use crate::answer::gate::meets;
use crate::interval::System;
use crate::method::local::{Guess, Located};
use crate::order::Monomial;
use crate::problem::{Operation, Problem, Selection};
use crate::{Bounds, Control, Polynomial, Result, Side, limits};

/// The range of a power is rounded outward to this many bits of its root, if the numbers on the way
/// have no more than [`MAX_BITS`].
const ROOT_BITS: u64 = 40;
const MAX_BITS: u64 = 1 << 16;

/// The functions, with their rows scaled, are monotone where they have values and no wall is negative.
pub(crate) struct MonotoneGraph {
    /// Each is at least zero at every solution. The proof holds if all are positive at one.
    pub walls: Vec<Polynomial>,
    /// Whether they are strongly monotone, so that there is no second solution.
    pub is_strict: bool,
}

type Rows = Vec<(usize, Gradient)>;

impl MonotoneGraph {
    pub fn is_within_walls(&self, located: &Located, control: &Control) -> Result<bool> {
        let (sample, walls) =
            (located.sample(), Selection { positive: self.walls.clone(), ..Selection::default() });
        meets(&walls, &|wall| sample.value(wall), control)
    }

    /// A smaller problem, and a guess at it, whose solution is the only one if it is stable. A root of 0
    /// is degenerate in the lifted problem. But a variable that its function holds at a bound is there
    /// in every solution, so it can be fixed, and with it the roots that it makes 0.
    pub fn held(problem: &Problem, located: &Located) -> (Arc<System>, Guess) {
        let (mut bounds, mut face) = (problem.bounds.clone(), located.face.clone());
        let mut is_held = vec![true; problem.size()];
        located.degenerate.iter().for_each(|&i| is_held[i] = false);
        for i in (0..problem.shown()).filter(|&i| is_held[i]) {
            if let Some(value) = problem.bounds[i].value(face[i]) {
                (bounds[i], face[i]) = (Bounds::fixed(value.clone()), Side::Lower);
            }
        }
        for (i, definition) in (problem.shown()..).zip(&problem.definitions) {
            let fixed = |j: usize| bounds[j].lower().filter(|_| bounds[j].is_fixed());
            if matches!(definition.operation, Operation::Root(_) | Operation::PositivePart)
                && definition.argument.specialize(fixed).is_zero()
            {
                bounds[i] = Bounds::fixed(0);
            }
        }
        let point: Vec<_> = located.enclosure().iter().map(|x| x.middle()).collect();
        let units = point.iter().map(|x| if *x == 0.0 { 1.0 } else { x.abs() }).collect();
        let system = Arc::new(System::new(problem.functions[..].into(), bounds.into()));
        (system, Guess { point, face, units })
    }

    pub fn prove(problem: &Problem, control: &Control) -> Result<Option<Self>> {
        if problem.definitions.is_empty() {
            return Ok(None);
        }
        let Some(mut calculus) = Calculus::new(problem, control)? else { return Ok(None) };
        let mut rows = Rows::new();
        for i in (0..problem.shown()).filter(|&i| !problem.bounds[i].is_fixed()) {
            let function = calculus.moving(&problem.functions[i]);
            let sum = calculus.sum(&function)?;
            rows.push((i, calculus.gradient(&sum)?));
        }
        let mut is_strict = is_semidefinite(&rows, &calculus, control)?;
        if is_strict.is_none() && clear_denominators(&mut rows, &mut calculus)? {
            is_strict = is_semidefinite(&rows, &calculus, control)?;
        }
        if is_strict.is_none() {
            scale_by_variables(&mut rows, &calculus);
            // The variables come arbitrarily near 0, so nothing uniform follows for J itself.
            is_strict = is_semidefinite(&rows, &calculus, control)?.map(|_| false);
        }
        Ok(is_strict.map(|is_strict| Self { walls: calculus.walls, is_strict }))
    }
}

/// Brings powers of one sum that differ by whole numbers to the lowest of them, by expanding the
/// difference. It tells whether that changed anything.
fn clear_denominators(rows: &mut Rows, calculus: &mut Calculus<'_>) -> Result<bool> {
    let class =
        |base: usize, exponent: &Rational| (base, exponent - Rational::from(exponent.floor()));
    let mut lowest = BTreeMap::new();
    for powers in rows.iter().flat_map(|row| row.1.values()).flat_map(|entry| entry.0.keys()) {
        for (&base, exponent) in powers.iter().filter(|p| calculus.bases[*p.0].expansion.is_some())
        {
            let least = lowest.entry(class(base, exponent)).or_insert_with(|| exponent.clone());
            *least = exponent.min(least).clone();
        }
    }
    let mut has_changed = false;
    for entry in rows.iter_mut().flat_map(|row| row.1.values_mut()) {
        let mut pending = std::mem::take(entry);
        while let Some((powers, coefficient)) = pending.0.pop_first() {
            let is_high = |&(&base, e): &(&usize, &Rational)| {
                lowest.get(&class(base, e)).is_some_and(|l| l < e)
            };
            let Some((&base, _)) = powers.iter().rfind(is_high) else {
                entry.add_term(powers, coefficient);
                continue;
            };
            calculus.spend(calculus.bases[base].expansion.iter().map(PowerSum::len).sum())?;
            let lowered = times_power(powers, base, &-Rational::ONE);
            if let Some(expansion) = &calculus.bases[base].expansion {
                pending.add_multiple(&lowered, &coefficient, expansion);
            }
            has_changed = true;
        }
    }
    Ok(has_changed)
}

/// From J to X·J·X, where X has the positive variables on its diagonal. That gives all second
/// derivatives of a product of powers the same monomial.
fn scale_by_variables(rows: &mut Rows, calculus: &Calculus<'_>) {
    let factor = |i: usize| PowerSum::power(i, u32::from(calculus.bases[i].is_positive).into());
    for (i, row) in rows {
        row.iter_mut().for_each(|(&j, entry)| *entry = entry.times(&factor(*i).times(&factor(j))));
    }
}

/// `Some` if the scaled matrix is proved semidefinite on P, with whether it is uniformly definite.
fn is_semidefinite(
    rows: &Rows,
    calculus: &Calculus<'_>,
    control: &Control,
) -> Result<Option<bool>> {
    let mut unknowns = Unknowns::new(calculus);
    let mut jacobian = Jacobian { rows: Vec::new() };
    let mut signs: Vec<_> =
        unknowns.ranges.iter().map(|range| i8::from(*range != Bounds::free())).collect();
    for (i, row) in rows {
        control.check()?;
        let entries = row.iter().map(|(&j, entry)| (j, unknowns.polynomial(entry)));
        let entries: Vec<_> = entries.filter(|entry| !entry.1.is_zero()).collect();
        if signs[*i] == 0 {
            let diagonal = entries.iter().find(|entry| entry.0 == *i);
            signs[*i] = diagonal
                .and_then(|entry| entry.1.terms().next_back())
                .map_or(0, |t| t.1.sign() as i8);
        }
        jacobian.rows.push((*i, entries));
    }
    // The sign of a free variable's row is only a guess, so the other one is tried too.
    let is_free = |i: usize| unknowns.ranges[i] == Bounds::free();
    let flipped: Vec<_> =
        signs.iter().enumerate().map(|(i, &s)| if is_free(i) { -s } else { s }).collect();
    for signs in [&signs].into_iter().chain((flipped != signs).then_some(&flipped)) {
        if let Some(decomposition) = monotone::prove(&jacobian, signs, &unknowns.ranges, control)? {
            return Ok(Some(decomposition.is_strict));
        }
    }
    Ok(None)
}

/// The unknowns of the Jacobian as a polynomial: the bases, and then other quantities.
struct Unknowns<'a> {
    bases: &'a [Base],
    ranges: Vec<Bounds>,
    powers: HashMap<(usize, Rational), usize>,
    /// For each variable x that changes sign at a kink, the kink and the unknown max(−x, 0).
    kinks: HashMap<usize, (&'a Kink, usize)>,
}

impl<'a> Unknowns<'a> {
    fn new(calculus: &'a Calculus<'_>) -> Self {
        let mut ranges: Vec<_> = calculus.bases.iter().map(|base| base.range.clone()).collect();
        let mut kinks = HashMap::new();
        for kink in calculus.kinks.iter().filter(|kink| !calculus.bases[kink.variable].is_positive)
        {
            kinks.insert(kink.variable, (kink, ranges.len()));
            ranges.push(Bounds::at_least(0));
        }
        Self { bases: &calculus.bases, ranges, powers: HashMap::new(), kinks }
    }

    fn polynomial(&mut self, sum: &PowerSum) -> Polynomial {
        let terms = sum.0.iter().map(|(powers, coefficient)| {
            let factors = powers.iter().map(|(&base, exponent)| self.power(base, exponent));
            (factors.fold(Monomial::default(), |all, factor| &all * &factor), coefficient.clone())
        });
        let polynomial = Polynomial::from_terms(terms);
        let kinks = polynomial.occurring().into_iter().filter_map(|i| self.kinks.get(&i));
        kinks.fold(polynomial, |polynomial, &(kink, negative)| {
            split_at_kink(&polynomial, kink, negative)
        })
    }

    fn power(&mut self, base: usize, exponent: &Rational) -> Monomial {
        // Nested roots multiply exponents, far past what the test for polynomials expects.
        if let Ok(natural) = u32::try_from(exponent)
            && limits::DEGREE.check(natural).is_ok()
        {
            return Monomial::power(base, natural);
        }
        let unknown = *self.powers.entry((base, exponent.clone())).or_insert_with(|| {
            let Base { range, is_positive, .. } = &self.bases[base];
            self.ranges.push(if *is_positive {
                range_of_power(range, exponent)
            } else {
                Bounds::free()
            });
            self.ranges.len() - 1
        });
        Monomial::power(unknown, 1)
    }
}

/// Puts s − n for x, where s = max(x, 0) and n = max(−x, 0). Then s·n and step·n are 0, and step·s is
/// s, so no term grows into more than two.
fn split_at_kink(polynomial: &Polynomial, kink: &Kink, negative: usize) -> Polynomial {
    let mut terms = Vec::new();
    for (monomial, coefficient) in polynomial.terms() {
        let [x, part, step] = [kink.variable, kink.part, kink.step].map(|i| monomial.exponent(i));
        if x + part == 0 {
            terms.push((monomial.clone(), coefficient.clone()));
            continue;
        }
        let rest = monomial.restricted(|i| ![kink.variable, kink.part, kink.step].contains(&i));
        terms.push((&rest * &Monomial::power(kink.part, x + part), coefficient.clone()));
        if part + step == 0 {
            let signed = if x % 2 == 1 { -coefficient } else { coefficient.clone() };
            terms.push((&rest * &Monomial::power(negative, x), signed));
        }
    }
    Polynomial::from_terms(terms)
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
