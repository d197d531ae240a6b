//! Lemke's method for linear complementarity problems.

use std::cmp::Ordering;

use malachite::base::num::arithmetic::traits::Sign;
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Rational};

use super::tableau::{BasicRow, Tableau, Unknown};
use crate::collecting::Collect;
use crate::problem::Problem;
use crate::{Bounds, Control, Polynomial, Result};

/// Paths that end in a solution usually take a few pivots for each variable, but some take
/// exponentially many. One that is only tried may take this many for each.
const PIVOTS_PER_VARIABLE: usize = 50;

/// What is known of a problem before its path is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    /// The path is followed to its end, where a ray proves that there is no solution.
    Monotone,
    /// The path is only tried.
    General,
}

/// One solution of any linear problem, if Lemke's path leads to one  within
/// a number of pivots proportional to the size. `None` proves nothing.
pub(crate) fn lemke(problem: &Problem, control: &Control) -> Result<Option<Vec<Rational>>> {
    let Problem { functions, bounds, .. } = problem;
    let is_free = |i: usize| bounds[i] == Bounds::free();
    let variables = Vec::from_iter(0..problem.size());

    // A path seldom gets past an equation, so as many as possible are solved for free variables.
    let mut tableau = Tableau::new(&variables, functions.iter().enumerate(), control)?;
    let mut solved = vec![false; problem.size()];
    for r in (0..problem.size()).filter(|&r| is_free(r)) {
        let is_usable = |&s: &usize| {
            matches!(tableau.columns[s], Unknown::Variable(i) if is_free(i))
                && tableau.rows[r].entries[s] != 0
        };
        if let Some(s) = (0..tableau.columns.len()).find(is_usable) {
            tableau.pivot(r, s, control)?;
            tableau.remove_column(s);
            solved[r] = true;
        }
    }
    // The equations that remain are as many as the free variables, and pair with them in any order.
    let mut equations = (0..problem.size()).filter(|&i| is_free(i) && !solved[i]);
    let expression = |label| control.check().map(|()| tableau.expression(label));
    let (mut rest, mut rest_bounds) = (Vec::new(), Vec::new());
    for &(Unknown::Variable(i) | Unknown::Slack(i)) in &tableau.columns {
        let partner = if is_free(i) { equations.next().unwrap_or(i) } else { i };
        rest.push(expression(Unknown::Slack(partner))?);
        rest_bounds.push(bounds[i].clone());
    }
    let x = variables.iter().map(|&i| expression(Unknown::Variable(i)));
    let x = x.try_collect_vec()?;
    drop(tableau);

    let Some(columns) = solve(&rest, &rest_bounds, Class::General, control)? else {
        return Ok(None);
    };
    let point = x.iter().map(|x| control.check().map(|()| x.at(&columns)));
    point.try_collect_vec().map(Some)
}

/// A solution of a monotone problem with any bounds, or `None` if it has none.
pub(super) fn solve_monotone(
    functions: &[Polynomial],
    bounds: &[Bounds],
    control: &Control,
) -> Result<Option<Vec<Rational>>> {
    solve(functions, bounds, Class::Monotone, control)
}

fn solve(
    functions: &[Polynomial],
    bounds: &[Bounds],
    class: Class,
    control: &Control,
) -> Result<Option<Vec<Rational>>> {
    // Write x in variables z ≥ 0. The new matrix is congruent to the old one, up to a skew part
    // from the multipliers of second bounds, so a monotone problem stays so.
    let (mut x, mut w) = (Vec::new(), Vec::new());
    let mut count = 0;
    for bounds in bounds {
        let z = |offset| Polynomial::variable(count + offset);
        let (image, used) = match (bounds.lower(), bounds.upper()) {
            (Some(lower), _) if bounds.is_fixed() => (lower.clone().into(), 0),
            (Some(lower), upper) => (z(0) + lower.clone(), 1 + usize::from(upper.is_some())),
            (None, Some(upper)) => (upper.clone() - z(0), 1),
            (None, None) => (z(0) - z(1), 2),
        };
        x.push(image);
        count += used;
    }
    let artificial = Polynomial::variable(count);
    for (function, bounds) in functions.iter().zip(bounds).filter(|pair| !pair.1.is_fixed()) {
        control.check()?;
        let f = function.compose(|i| x[i].clone());
        let [z, multiplier] = [w.len(), w.len() + 1].map(Polynomial::variable);
        match (bounds.lower(), bounds.upper()) {
            (Some(lower), Some(upper)) => {
                // A path that has to stay in the box cannot leave along a ray.
                let room = upper - lower - z;
                let room = if class == Class::Monotone { room + &artificial } else { room };
                w.extend([f + multiplier + &artificial, room]);
            }
            (Some(_), None) => w.push(f + &artificial),
            (None, Some(_)) => w.push(&artificial - f),
            (None, None) => w.extend([&artificial + &f, &artificial - f]),
        }
    }
    let pivots = match class {
        Class::Monotone => usize::MAX,
        Class::General => PIVOTS_PER_VARIABLE * (count + 1),
    };
    Ok(follow_path(&w, pivots, control)?.map(|z| x.iter().map(|x| x.at(&z)).collect_vec()))
}

/// Solves 0 ≤ z ⊥ w(z, 0) ≥ 0 in at most `pivots` pivots. The last variable of w is artificial,
/// and raises each w that is negative at the origin.
fn follow_path(
    w: &[Polynomial],
    pivots: usize,
    control: &Control,
) -> Result<Option<Vec<Rational>>> {
    let n = w.len();
    if w.iter().all(|w| w.constant_term() >= 0) {
        return Ok(Some(vec![Rational::ZERO; n]));
    }
    let artificial = Unknown::Variable(n);
    let mut tableau = Tableau::new(&Vec::from_iter(0..=n), w.iter().enumerate(), control)?;
    let mut entering = artificial;
    for _ in 0..pivots {
        let Some(s) = tableau.column(entering) else { break };
        let blocking = if entering == artificial { Ordering::Greater } else { Ordering::Less };
        let Some(r) = first_to_block(&tableau, s, blocking, control)? else { break };
        tableau.pivot(r, s, control)?;
        entering = match tableau.columns[s] {
            leaving if leaving == artificial => {
                let value = |i| control.check().map(|()| tableau.value(Unknown::Variable(i)));
                return (0..n).map(value).try_collect_vec().map(Some);
            }
            Unknown::Variable(i) => Unknown::Slack(i),
            Unknown::Slack(i) => Unknown::Variable(i),
        };
    }
    Ok(None)
}

/// Among the rows whose entry in column `s` has the given sign, that with the least
/// constant / |entry|, as if ε^(i+1) had been added to each w_i. No two rows then tie, so no basis
/// comes twice.
fn first_to_block(
    tableau: &Tableau,
    s: usize,
    sign: Ordering,
    control: &Control,
) -> Result<Option<usize>> {
    let rows = &tableau.rows;
    let mut tied: Vec<_> = (0..rows.len()).filter(|&r| rows[r].entries[s].sign() == sign).collect();
    let keep_least = |tied: &mut Vec<usize>, weight: &dyn Fn(&BasicRow) -> Integer| {
        let compare = |&a: &usize, &b: &usize| {
            let (a, b) = (&rows[a], &rows[b]);
            let order = (weight(a) * &b.entries[s]).cmp(&(weight(b) * &a.entries[s]));
            if sign.is_lt() { order.reverse() } else { order }
        };
        if let Some(least) = tied.iter().copied().min_by(compare) {
            tied.retain(|r| compare(r, &least).is_eq());
        }
    };
    keep_least(&mut tied, &|row| row.constant.clone());
    for slack in (0..rows.len()).map(Unknown::Slack) {
        if tied.len() < 2 {
            break;
        }
        control.check()?;
        let column = tableau.column(slack);
        keep_least(&mut tied, &|row| match column {
            Some(j) => -&row.entries[j],
            None if row.label == slack => row.denominator.clone(),
            None => Integer::ZERO,
        });
    }
    Ok(tied.first().copied())
}
