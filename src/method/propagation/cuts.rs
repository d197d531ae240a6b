//! Conditions that a search for the least cost may add. `docs/proofs/objectives.md` has the arguments.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

use crate::order::Monomial;
use crate::problem::{Problem, Relation, monomial_range};
use crate::{Bounds, Polynomial};

/// A problem with the same infimum, whose solutions hold every optimal one of `problem`.
pub(crate) fn strengthened(problem: &Problem) -> Problem {
    let (mut stronger, cost) = (problem.clone(), Polynomial::variable(problem.cost()));
    let objective = problem.objective();
    let below = separable_minorant(&objective, &problem.bounds);
    let mut is_used = vec![false; problem.size()];
    let others = problem.rows().into_iter().enumerate().filter(|(k, _)| *k != problem.cost());
    others.flat_map(|(_, row)| row.occurring()).for_each(|i| is_used[i] = true);
    let is_choice = |i: usize| !is_used[i] && i < problem.shown() && problem.functions[i].is_zero();
    let is_coercive = below.as_ref().is_some_and(|below| {
        objective
            .occurring()
            .into_iter()
            .all(|i| !is_choice(i) || grows(below, i, &problem.bounds[i]))
    });
    // A choice that only the objective feels is best where its slope has the sign of a function.
    for (i, slope) in objective
        .gradient()
        .into_iter()
        .filter(|&(i, _)| is_choice(i) && (is_coercive || is_bounded(&problem.bounds[i])))
    {
        stronger.functions[i] = slope;
    }
    if let Some(below) = below.filter(|below| *below != objective) {
        stronger.selection.require(cost - below, Relation::AtLeast);
    }
    stronger
}

/// If each free choice has a condition in the `stronger` problem: that problem without its cost. Its
/// solutions are then mostly finitely many.
pub(crate) fn stationary(problem: &Problem, stronger: &Problem) -> Option<Problem> {
    let functions = &stronger.functions[..problem.cost()];
    let is_square = problem.helpers == 1
        && functions.iter().zip(&problem.bounds).all(|(f, range)| !f.is_zero() || range.is_fixed());
    let (size, selection) = (functions.len(), problem.selection.clone());
    is_square.then(|| Problem {
        names: problem.names[..size].to_vec(),
        bounds: problem.bounds[..size].to_vec(),
        functions: functions.to_vec(),
        selection,
        ..Problem::default()
    })
}

fn is_bounded(range: &Bounds) -> bool {
    range.lower().is_some() && range.upper().is_some()
}

/// A polynomial that is nowhere above `objective` on the box, in which a variable with no bound shares no term.
fn separable_minorant(objective: &Polynomial, bounds: &[Bounds]) -> Option<Polynomial> {
    let mut terms = Vec::new();
    for (monomial, coefficient) in objective.terms() {
        let (far, range) =
            (monomial.restricted(|i| !is_bounded(&bounds[i])), monomial_range(monomial, bounds));
        let least = if *coefficient > 0 { range.lower() } else { range.upper() };
        if far.is_one() || monomial.powers().count() == 1 {
            terms.push((monomial.clone(), coefficient.clone()));
        } else if let Some(end) = least {
            terms.push((Monomial::default(), coefficient * end));
        } else {
            // A product is at most the weighted mean of the powers of its factors, and an odd power at most
            // the mean of the even ones beside it.
            let (near, degree) = (
                monomial_range(&monomial.restricted(|i| is_bounded(&bounds[i])), bounds),
                far.degree(),
            );
            let size = coefficient.abs() * near.lower()?.abs().max(near.upper()?.abs());
            for (i, exponent) in far.powers() {
                let half = -&size * Rational::from_unsigneds(exponent, 2 * degree);
                terms.extend(
                    [degree - degree % 2, degree + degree % 2]
                        .map(|even| (Monomial::power(i, even), half.clone())),
                );
            }
        }
    }
    Some(Polynomial::from_terms(terms))
}

/// Whether the terms of a separable polynomial in one variable grow without bound wherever that does.
fn grows(separable: &Polynomial, variable: usize, range: &Bounds) -> bool {
    let degree = separable.degree_in(variable);
    let leading = separable.coefficient(&Monomial::power(variable, degree));
    let rises = |sign: i32| {
        degree > 0 && leading.clone() * Rational::from(if degree % 2 == 1 { sign } else { 1 }) > 0
    };
    (range.upper().is_some() || rises(1)) && (range.lower().is_some() || rises(-1))
}
