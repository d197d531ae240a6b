//! Proofs that a problem's expressions are monotone on its graph, which their lifted
//! polynomials never are. `docs/proofs/expressions.md` has the argument.
//!
//! Each power in the Jacobian that is no polynomial becomes an unknown with a range, and the test
//! for polynomials does the rest.

use std::collections::BTreeMap;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Floor, Sign};

use super::binding::Monotone;
use super::calculus::{Calculus, Kink};
use super::jacobian::Jacobian;
use super::monotone::{self, Decomposition};
use super::sums::{Rows, fold};
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::expr::Operation;
use crate::order::Monomial;
use crate::problem::Problem;
use crate::{Bounds, Control, Polynomial, Result};

/// Differentiating a sum of more terms fills the Jacobian.
const LONG_SUM: usize = 12;

/// With long sums under powers kept as coordinates, and if that fails, differentiated.
pub(super) fn prove(problem: &Problem, control: &Control) -> Result<Option<Monotone>> {
    if problem.definitions.is_empty() {
        return Ok(None);
    }
    if problem.definitions.iter().any(|helper| {
        helper.operation != Operation::Sum && helper.argument.terms().len() > LONG_SUM
    }) && let Some(found) = unless_too_hard(prove_with(problem, LONG_SUM, control))?
    {
        return Ok(Some(found));
    }
    prove_with(problem, usize::MAX, control)
}

fn prove_with(
    problem: &Problem,
    longest_sum: usize,
    control: &Control,
) -> Result<Option<Monotone>> {
    let Some(mut calculus) = Calculus::new(problem, longest_sum, control)? else { return Ok(None) };
    let mut rows = Rows::new();
    for i in (0..problem.shown()).filter(|&i| !problem.bounds[i].is_fixed()) {
        let function = calculus.moving(&problem.functions[i]);
        let function = calculus.in_unknowns(&function)?;
        rows.insert(i, calculus.gradient(&function)?);
    }
    let alike = fold(&mut rows, &calculus);
    let mut found = decompose(&rows, &alike, &calculus, control)?;
    if found.is_none() && clear_denominators(&mut rows, &mut calculus)? {
        found = decompose(&rows, &alike, &calculus, control)?;
    }
    if found.is_none() {
        scale_by_coordinates(&mut rows, &mut calculus);
        // They vary and come arbitrarily near 0, so no more follows for J itself.
        found = decompose(&rows, &alike, &calculus, control)?.map(|_| Decomposition::default());
    }
    Ok(found.map(|Decomposition { parts, is_strict, .. }| Monotone {
        parts: parts
            .iter()
            .filter(|_| !is_strict)
            .filter_map(|(weight, matrix)| calculus.part(weight, matrix))
            .collect_vec(),
        walls: calculus.walls,
        equations: Vec::new(),
        is_strict,
        sought: problem.shown(),
    }))
}

/// Brings powers of one sum that differ by whole numbers to the lowest of them, by expanding the
/// difference. It tells whether that changed anything.
fn clear_denominators(rows: &mut Rows, calculus: &mut Calculus<'_>) -> Result<bool> {
    let class =
        |base: usize, exponent: &Rational| (base, exponent - Rational::from(exponent.floor()));
    let mut lowest = BTreeMap::new();
    for (monomial, _) in rows.values().flat_map(|row| row.values()).flat_map(Polynomial::terms) {
        for (base, exponent) in calculus.unknowns.factors(monomial) {
            if calculus.expansions.contains_key(&base)
                || exponent < 0 && calculus.form_of(base).is_some()
            {
                let least =
                    lowest.entry(class(base, &exponent)).or_insert_with(|| exponent.clone());
                *least = exponent.min(least.clone());
            }
        }
    }
    let mut has_changed = false;
    for (i, j, entry) in
        rows.iter_mut().flat_map(|(&i, row)| row.iter_mut().map(move |(&j, entry)| (i, j, entry)))
    {
        let (mut low, mut expansions) = (Vec::new(), BTreeMap::new());
        while !entry.is_zero() {
            let mut expanded = Vec::new();
            for (monomial, coefficient) in std::mem::take(entry).terms {
                let mut factors = calculus.unknowns.factors(&monomial).into_iter();
                let Some((base, _)) =
                    factors.rfind(|(base, e)| lowest.get(&class(*base, e)).is_some_and(|l| l < e))
                else {
                    low.push((monomial, coefficient));
                    continue;
                };
                let expansion = expansions
                    .entry(base)
                    .or_insert_with(|| calculus.expansion(base, (i == j).then_some(i)));
                calculus.spend(expansion.terms().len())?;
                let lowered = calculus.unknowns.raised(&monomial, base, -1);
                expanded.extend(calculus.unknowns.multiple(expansion, &lowered, &coefficient));
                has_changed = true;
            }
            *entry = Polynomial::from_terms(expanded);
        }
        *entry = Polynomial::from_terms(low);
    }
    Ok(has_changed)
}

/// From J to X·J·X, where X has the positive coordinates on its diagonal. That gives all second
/// derivatives of a product of powers the same monomial.
fn scale_by_coordinates(rows: &mut Rows, Calculus { unknowns, .. }: &mut Calculus<'_>) {
    for (&i, row) in rows {
        for (&j, entry) in row {
            let factor =
                unknowns.product([i, j].map(|k| (k, u32::from(unknowns.is_positive[k]).into())));
            *entry = Polynomial::from_terms(unknowns.multiple(entry, &factor, &1.into()));
        }
    }
}

/// `Some` if the matrix is proved semidefinite on P, with its rows scaled and each pair of `alike` by
/// one number.
fn decompose(
    rows: &Rows,
    alike: &[(usize, usize)],
    calculus: &Calculus<'_>,
    control: &Control,
) -> Result<Option<Decomposition>> {
    let (ranges, mut jacobian) = (&calculus.unknowns.ranges, Jacobian { rows: Vec::new() });
    let mut signs = ranges.iter().map(|range| i8::from(*range != Bounds::free())).collect_vec();
    let split = |entry: &Polynomial| {
        let kinks =
            entry.occurring().into_iter().filter_map(|i| Some((i, calculus.kinks.get(&i)?)));
        kinks.fold(entry.clone(), |entry, (variable, kink)| split_at_kink(&entry, variable, kink))
    };
    for (&i, row) in rows {
        control.check()?;
        let entries = row.iter().map(|(&j, entry)| (j, split(entry)));
        let entries = entries.filter(|entry| !entry.1.is_zero()).collect_vec();
        if signs[i] == 0 {
            let diagonal = entries.iter().find(|entry| entry.0 == i);
            signs[i] = diagonal
                .and_then(|entry| entry.1.terms().next_back())
                .map_or(0, |t| t.1.sign() as i8);
        }
        jacobian.rows.push((i, entries));
    }
    // The sign of a free variable's row is only a guess, so the other one is tried too.
    let flipped = signs
        .iter()
        .zip(ranges)
        .map(|(&s, range)| if *range == Bounds::free() { -s } else { s })
        .collect_vec();
    for signs in [&signs].into_iter().chain((flipped != signs).then_some(&flipped)) {
        if let Some(decomposition) = monotone::prove(&jacobian, signs, alike, ranges, control)? {
            return Ok(Some(decomposition));
        }
    }
    Ok(None)
}

/// Puts s − n for x, where s = max(x, 0) and n = max(−x, 0). Then s·n and step·n are 0, and step·s is
/// s, so no term grows into more than two.
fn split_at_kink(polynomial: &Polynomial, variable: usize, kink: &Kink) -> Polynomial {
    let mut terms = Vec::new();
    for (monomial, coefficient) in polynomial.terms() {
        let [x, part, step] = [variable, kink.part, kink.step].map(|i| monomial.exponent(i));
        if x + part == 0 {
            terms.push((monomial.clone(), coefficient.clone()));
            continue;
        }
        let rest = monomial.restricted(|i| ![variable, kink.part, kink.step].contains(&i));
        terms.push((&rest * &Monomial::power(kink.part, x + part), coefficient.clone()));
        if part + step == 0 {
            let signed = if x % 2 == 1 { -coefficient } else { coefficient.clone() };
            terms.push((&rest * &Monomial::power(kink.negative, x), signed));
        }
    }
    Polynomial::from_terms(terms)
}
