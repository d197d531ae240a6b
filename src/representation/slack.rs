//! The paper's ideal I\[f, z\], for any bounds.

use malachite::Rational;

use crate::collecting::Collect;
use crate::problem::Problem;
use crate::{Bounds, Polynomial};

/// What the squares of z_1, …, z_2n are: on the orthant, x_1, …, x_n and then f_1, …, f_n.
///
/// All are at least zero exactly where a point of V(I\[f\]) is a solution, and at such a point one
/// of each pair is zero. A slack that a variable has no use for is zero.
pub(super) fn squares(problem: &Problem) -> Vec<Polynomial> {
    let pairs =
        problem.bounds.iter().zip(&problem.functions).enumerate().map(|(i, (bounds, f))| {
            let x = Polynomial::variable(i);
            match (bounds.lower(), bounds.upper()) {
                (Some(lower), None) => (x - lower, f.clone()),
                (None, Some(upper)) => (upper - x, -f),
                (Some(lower), Some(upper)) if lower < upper => {
                    // This factor is 1 at the lower bound and -1 at the upper.
                    let sign = (lower + upper - 2 * &x) * (Rational::from(1) / (upper - lower));
                    ((&x - lower) * (upper - &x), sign * f)
                }
                _ => Default::default(),
            }
        });
    let (of_x, of_f): (Vec<_>, Vec<_>) = pairs.unzip();
    [of_x, of_f].concat()
}

/// The generators of I\[f, z\] in the variables (x, z).
pub(super) fn generators(problem: &Problem) -> Vec<Polynomial> {
    let (size, squares) = (problem.size(), squares(problem));
    let product = |(i, bounds): (usize, &Bounds)| match bounds.lower() {
        Some(value) if bounds.is_fixed() => Polynomial::variable(i) - value,
        _ if squares[i].is_zero() => problem.functions[i].clone(),
        _ => &squares[i] * &problem.functions[i],
    };
    let slacks = squares
        .iter()
        .enumerate()
        .map(|(k, square)| Polynomial::variable(size + k).pow(2) - square);
    problem.bounds.iter().enumerate().map(product).chain(slacks).collect_vec()
}
