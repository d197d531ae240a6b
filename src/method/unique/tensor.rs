//! The ratio argument, which covers M-tensors with q < 0. It reads only signs and degrees.

use super::ranges::{origin, shifted_range, shifted_terms};
use crate::collecting::Collect;
use crate::{Bounds, Polynomial};

/// Moving the origin may bring the functions to this many terms.
const SHIFT_TERMS: f64 = 200_000.0;

/// Whether the box is in the orthant, each function grows along rays and falls with every other
/// variable, and no solution has a zero coordinate.
pub(super) fn holds(functions: &[Polynomial], bounds: &[Bounds]) -> bool {
    bounds.iter().all(|range| range.lower().is_some_and(|lower| *lower >= 0))
        && functions.iter().enumerate().all(|(i, function)| has_shape(i, function))
        && growth_is_strict(functions)
        && solutions_are_positive(functions, bounds)
}

/// The same, with each variable measured from its lower bound.
pub(super) fn holds_from_lower_bounds(functions: &[Polynomial], bounds: &[Bounds]) -> bool {
    let moved =
        |function: &Polynomial| function.compose(|i| Polynomial::variable(i) + origin(&bounds[i]));
    bounds.iter().all(|range| range.lower().is_some())
        && bounds.iter().any(|range| origin(range) != 0)
        && functions.iter().map(|function| shifted_terms(function, bounds)).sum::<f64>()
            <= SHIFT_TERMS
        && holds(
            &functions.iter().map(moved).collect_vec(),
            &bounds.iter().map(shifted_range).collect_vec(),
        )
}

/// The positive terms are powers of the function's own variable, and no negative term has a higher
/// degree than one of them.
fn has_shape(own: usize, function: &Polynomial) -> bool {
    let positive = || function.terms().filter(|term| *term.1 > 0).map(|term| term.0);
    let highest_negative =
        function.terms().filter(|term| *term.1 < 0).map(|term| term.0.degree()).max().unwrap_or(0);
    positive().all(|monomial| {
        monomial.powers().all(|(i, _)| i == own) && monomial.degree() >= highest_negative
    })
}

/// Each function has terms of two degrees, or holds a variable whose function does, and so on.
fn growth_is_strict(functions: &[Polynomial]) -> bool {
    let mut users = vec![Vec::new(); functions.len()];
    for (i, function) in functions.iter().enumerate() {
        function.occurring().into_iter().for_each(|j| users[j].push(i));
    }
    let is_mixed =
        |function: &Polynomial| function.terms().any(|term| term.0.degree() != function.degree());
    let mut pending = (0..functions.len()).filter(|&i| is_mixed(&functions[i])).collect_vec();
    let mut is_strict = vec![false; functions.len()];
    while let Some(j) = pending.pop() {
        is_strict[j] = true;
        pending.append(&mut users[j]);
    }
    !is_strict.contains(&false)
}

/// A variable is positive if its lower bound is, or if at zero its function has no positive
/// constant and a negative term in variables that are known to be positive.
fn solutions_are_positive(functions: &[Polynomial], bounds: &[Bounds]) -> bool {
    // For each such term: its function, and how many of its variables are not known yet.
    let (mut terms, mut users, mut pending) =
        (Vec::new(), vec![Vec::new(); bounds.len()], Vec::new());
    for (i, function) in functions.iter().enumerate() {
        let constant = function.constant_term();
        if origin(&bounds[i]) > 0 || constant < 0 && !bounds[i].is_fixed() {
            pending.push(i);
        } else if constant == 0 && !bounds[i].is_fixed() {
            for (monomial, _) in
                function.terms().filter(|term| *term.1 < 0 && term.0.exponent(i) == 0)
            {
                monomial.powers().for_each(|(j, _)| users[j].push(terms.len()));
                terms.push((i, monomial.powers().count()));
            }
        }
    }
    let mut is_positive = vec![false; bounds.len()];
    while let Some(j) = pending.pop() {
        is_positive[j] = true;
        for k in std::mem::take(&mut users[j]) {
            terms[k].1 -= 1;
            pending.extend((terms[k].1 == 0).then_some(terms[k].0));
        }
    }
    !is_positive.contains(&false)
}
