//! Monotone problems, whose solution set is one polyhedron.

use super::pairs::{Pairs, force, gap};
use super::{Polyhedron, lemke};
use crate::collecting::Collect;
use crate::matrix::{Definiteness, Symmetric};
use crate::problem::Problem;
use crate::{Control, Polynomial, Result};

/// With f = Mx + q in the variables that are not fixed: the rows of M + M', if that is proved to be
/// positive semidefinite.
pub(super) fn symmetric_rows(
    problem: &Problem,
    control: &Control,
) -> Result<Option<Vec<Polynomial>>> {
    let is_moving = |i: &usize| !problem.bounds[*i].is_fixed();
    let entries = (0..problem.size()).filter(is_moving).flat_map(|i| {
        let terms = problem.functions[i].terms();
        terms.filter_map(move |(m, a)| {
            Some((i, Some(m.powers().next()?.0).filter(is_moving)?, a.clone()))
        })
    });
    let matrix = Symmetric::doubled(entries);
    Ok((matrix.definiteness(control)? > Definiteness::Unproved)
        .then(|| matrix.forms().collect_vec()))
}

/// Adds equations that cut the solution set of a monotone problem out of its feasible set;
/// false if there is no solution.
///
/// Given a solution y, the sum of gap · force at a feasible x is (x - y)'M(x - y) plus the sum of
/// gap(x) force(y) + gap(y) force(x). No term is negative, so x is a solution exactly where all
/// are zero, and the first is zero where (M + M')(x - y) is.
pub(super) fn restrict_to_solutions(
    system: &mut Pairs,
    problem: &Problem,
    symmetric_rows: Vec<Polynomial>,
    control: &Control,
) -> Result<bool> {
    let Some(y) = lemke::solve_monotone(&problem.functions, &problem.bounds, control)? else {
        return Ok(false);
    };
    let y = Pairs::lift(problem, &y);
    for k in 0..system.pairs.len() {
        for (slack, partner) in [(gap(k), force(k)), (force(k), gap(k))] {
            if system.slacks[slack].at(&y) > 0 {
                system.equations.push(system.slacks[partner].clone());
            }
        }
    }
    system.equations.extend(symmetric_rows.iter().map(|row| row - row.at(&y)));
    Ok(true)
}

/// Adds equations that leave the feasible points of least norm in the first `measured` variables.
pub(super) fn restrict_to_least_norm(
    system: &mut Pairs,
    measured: usize,
    control: &Control,
) -> Result<()> {
    let Pairs { variables, equations, slacks, .. } = system;
    let feasible =
        Polyhedron { variables: *variables, equations, nonnegative: slacks, positive: &[] };
    let coordinates = (0..measured).map(Polynomial::variable).collect_vec();
    if let Some(point) = feasible.nearest(&coordinates, control)? {
        equations.extend(coordinates.into_iter().zip(point).map(|(x, value)| x - value));
    }
    Ok(())
}
