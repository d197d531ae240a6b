//! Proofs that a problem's expressions are monotone on its graph, which their lifted
//! polynomials never are. `docs/expressions.md` has the argument.
//!
//! Each power in the Jacobian that is no polynomial becomes an unknown with a range, and the test
//! for polynomials does the rest.

use std::collections::BTreeMap;
use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Floor, Sign};

use super::calculus::{Calculus, Kink};
use super::jacobian::Jacobian;
use super::monotone;
use super::sums::{Rows, fold};
use crate::answer::gate::meets;
use crate::expr::Operation;
use crate::interval::{ElementaryRow, System};
use crate::method::local::{Guess, Located};
use crate::order::Monomial;
use crate::problem::{Problem, Selection};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// The functions, with their rows scaled, are monotone where they have values and no wall is negative.
pub(crate) struct MonotoneGraph {
    /// Each is at least zero at every solution. The proof holds if all are positive at one.
    pub walls: Vec<Polynomial>,
    /// Whether they are strongly monotone, so that there is no second solution.
    pub is_strict: bool,
}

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
        let system = Arc::new(System::with(
            problem.functions.clone(),
            bounds.into(),
            ElementaryRow::all_of(problem),
        ));
        (system, Guess { point, face, unclear: Vec::new(), units })
    }

    pub fn prove(problem: &Problem, control: &Control) -> Result<Option<Self>> {
        if problem.definitions.is_empty() {
            return Ok(None);
        }
        let Some(mut calculus) = Calculus::new(problem, control)? else { return Ok(None) };
        let mut rows = Rows::new();
        for i in (0..problem.shown()).filter(|&i| !problem.bounds[i].is_fixed()) {
            let function = calculus.moving(&problem.functions[i]);
            let function = calculus.in_unknowns(&function)?;
            rows.insert(i, calculus.gradient(&function)?);
        }
        let alike = fold(&mut rows, &calculus);
        let mut is_strict = is_semidefinite(&rows, &alike, &calculus, control)?;
        if is_strict.is_none() && clear_denominators(&mut rows, &mut calculus)? {
            is_strict = is_semidefinite(&rows, &alike, &calculus, control)?;
        }
        if is_strict.is_none() {
            scale_by_coordinates(&mut rows, &mut calculus);
            // They come arbitrarily near 0, so nothing uniform follows for J itself.
            is_strict = is_semidefinite(&rows, &alike, &calculus, control)?.map(|_| false);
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
    for (monomial, _) in rows.values().flat_map(|row| row.values()).flat_map(Polynomial::terms) {
        for (base, exponent) in calculus.unknowns.factors(monomial) {
            if calculus.expansions.contains_key(&base) {
                let least =
                    lowest.entry(class(base, &exponent)).or_insert_with(|| exponent.clone());
                *least = exponent.min(least.clone());
            }
        }
    }
    let mut has_changed = false;
    for entry in rows.values_mut().flat_map(|row| row.values_mut()) {
        let mut low = Vec::new();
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
                let length = calculus.expansions[&base].terms().len();
                calculus.spend(length)?;
                let lowered = calculus.unknowns.raised(&monomial, base, -1);
                expanded.extend(calculus.unknowns.multiple(
                    &calculus.expansions[&base],
                    &lowered,
                    &coefficient,
                ));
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
/// one number. It says whether the matrix is uniformly definite.
fn is_semidefinite(
    rows: &Rows,
    alike: &[(usize, usize)],
    calculus: &Calculus<'_>,
    control: &Control,
) -> Result<Option<bool>> {
    let (ranges, mut jacobian) = (&calculus.unknowns.ranges, Jacobian { rows: Vec::new() });
    let mut signs: Vec<_> = ranges.iter().map(|range| i8::from(*range != Bounds::free())).collect();
    let split = |entry: &Polynomial| {
        let kinks =
            entry.occurring().into_iter().filter_map(|i| Some((i, calculus.kinks.get(&i)?)));
        kinks.fold(entry.clone(), |entry, (variable, kink)| split_at_kink(&entry, variable, kink))
    };
    for (&i, row) in rows {
        control.check()?;
        let entries = row.iter().map(|(&j, entry)| (j, split(entry)));
        let entries: Vec<_> = entries.filter(|entry| !entry.1.is_zero()).collect();
        if signs[i] == 0 {
            let diagonal = entries.iter().find(|entry| entry.0 == i);
            signs[i] = diagonal
                .and_then(|entry| entry.1.terms().next_back())
                .map_or(0, |t| t.1.sign() as i8);
        }
        jacobian.rows.push((i, entries));
    }
    // The sign of a free variable's row is only a guess, so the other one is tried too.
    let flipped: Vec<_> = signs
        .iter()
        .zip(ranges)
        .map(|(&s, range)| if *range == Bounds::free() { -s } else { s })
        .collect();
    for signs in [&signs].into_iter().chain((flipped != signs).then_some(&flipped)) {
        if let Some(decomposition) = monotone::prove(&jacobian, signs, alike, ranges, control)? {
            return Ok(Some(decomposition.is_strict));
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
